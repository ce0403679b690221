//! Parameter blocks that come again and again.

use testkit::{Dialect, Rng, Settings, Writer};

use crate::support::{assert_whole, open};

/// Parameters before each of `count` blocks of two rays, each changed by `edit`.
fn repeating(
    dialect: Dialect,
    format: u8,
    count: usize,
    mut edit: impl FnMut(&mut [u8], usize),
) -> Writer {
    let settings = Settings::new(format, 4);
    let mut writer = Writer::new(dialect);
    writer.rays_per_second = 2.0;
    writer.segments.push(settings.clone());
    for number in 0..count {
        let mut record = settings.record(&dialect);
        edit(&mut record, number);
        writer.block(1, &record).pattern_rays(2, 2);
    }
    writer
}

fn set_real(record: &mut [u8], offset: usize, value: f64) {
    record[offset..offset + 8].copy_from_slice(&value.to_be_bytes());
}

const LOG_THRESHOLD: usize = 904;

#[test]
fn stale_bytes_never_start_a_segment() {
    let reserved =
        [2..8, 9..16, 865..872, 1145..1152, 1171..1176, 1275..1280, 1507..1512, 2136..2191];
    let behind_names = [26..528, 529..784, 2010..2064, 2068..2128];
    for packed_params in [false, true] {
        let mut rng = Rng::with_seed(1);
        let padding = 2191..if packed_params { 2191 } else { 2192 };
        let writer =
            repeating(Dialect { packed_params, ..Dialect::default() }, 1, 10, |record, _| {
                for bytes in reserved.iter().chain(&behind_names).chain([&padding]) {
                    rng.fill(&mut record[bytes.clone()]);
                }
            });
        let reader = open(&writer.data, "");
        assert_eq!(reader.segment_count(), 1);
        assert_whole(&reader, &writer, "stale bytes");
    }
}

#[test]
fn any_byte_of_a_setting_or_a_name_starts_one() {
    for offset in [0, 16, 25, 897, LOG_THRESHOLD + 7, 1599, 2008, 2064, 2135, 2703] {
        let writer =
            repeating(Dialect::default(), 1, 3, |record, number| record[offset] += number as u8);
        assert_eq!(open(&writer.data, "").segment_count(), 3, "byte {offset}");
    }
}

#[test]
fn five_hours_with_other_parameters_every_second_read_whole() {
    let writer = repeating(Dialect::default(), 1, 18_600, |record, number| {
        set_real(record, LOG_THRESHOLD, number as f64);
    });
    for (options, segments) in [("", 18_600), ("join=1", 1)] {
        let reader = open(&writer.data, options);
        assert_eq!(reader.segment_count(), segments);
        assert_whole(&reader, &writer, options);
        assert_eq!(reader.notes().unwrap().concat().contains("18599 parameter"), segments == 1);
    }
}

#[test]
fn joining_stops_only_at_the_format_the_gates_a_scale_or_the_position() {
    let usual = Settings::new(6, 10);
    let without_velocity = Settings::new(4, 10);
    let cases = [
        (&usual, Settings { pulse_index: 2, ..usual.clone() }, "", 1),
        (&usual, Settings { elevation: 45.0, site: b"Renamed", ..usual.clone() }, "", 1),
        (&usual, Settings { range_step: Some(25.0), range_samples: 2, ..usual.clone() }, "", 1),
        (&usual, Settings::new(7, 10), "", 2),
        (&usual, Settings::new(6, 11), "", 2),
        (&usual, Settings { spacing: 25.0, ..usual.clone() }, "", 2),
        (&usual, Settings { range_start: 100.0, ..usual.clone() }, "", 2),
        (&usual, Settings { prf: 2000, ..usual.clone() }, "", 2),
        (&usual, Settings { prf: 2000, ..usual.clone() }, "nyquist=10", 1),
        // V has the same scale, and W has not.
        (&usual, Settings { prf: 625, unfold: 1, ..usual.clone() }, "", 2),
        (&without_velocity, Settings { prf: 2000, ..without_velocity.clone() }, "", 1),
        (&usual, Settings { position: [35.0, -86.0, 200.0], ..usual.clone() }, "", 2),
    ];
    for (first, second, options, segments) in cases {
        let mut writer = Writer::simple(Dialect::default(), first, 4, 4);
        writer.params(&second).pattern_rays(4, 4);
        let reader = open(&writer.data, &format!("join=1,{options}"));
        assert_eq!(reader.segment_count(), segments, "{second:?} {options}");
    }
}
