//! Each kind of damage: what is kept, and how it is reported.

use gamicscan::{DamageKind, ErrorKind};
use testkit::writer::START;
use testkit::{Clock, Dialect, Settings, Wrapper, Writer};

use crate::support::{assert_fails, damage_kinds, open, surviving_rays, try_open};

/// Parameters, then three blocks of eight rays.
fn recording(wrapper: Wrapper) -> Writer {
    Writer::simple(Dialect::wrapped(wrapper), &Settings::new(7, 50), 24, 8)
}

fn survivors(file: &[u8], writer: &Writer, options: &str) -> Vec<usize> {
    surviving_rays(&open(file, options), writer, "")
}

#[test]
fn a_bad_checksum_is_reported_by_the_read_that_meets_it() {
    let mut writer = recording(Wrapper::Gzip);
    let reader = open(&writer.flip_bit_in(2).data, "fill=-1");
    let (segment, mut values) = (reader.segment(0).unwrap(), [0.0; 100]);
    assert_eq!(segment.read_moments(&["Z"], 6..8, &mut values).unwrap().warning, None);
    assert_eq!(reader.damage(), []);
    for _ in 0..2 {
        assert!(
            segment
                .read_moments(&["Z"], 7..9, &mut values)
                .unwrap()
                .warning
                .unwrap()
                .contains("block 2 at byte")
        );
        assert!(values[0] != -1.0 && values[50..] == [-1.0; 50]);
        assert!(segment.ray_field("time", 0..24).unwrap().warning.is_some());
    }
    assert_eq!(segment.ray_field("azimuth", 16..24).unwrap().warning, None);
    assert_eq!(reader.block_bytes(2).unwrap().value, b"");
    let [damage] = &reader.damage()[..] else { panic!("{:?}", reader.damage()) };
    assert_eq!(
        (damage.kind, damage.block, damage.segment, damage.rays.clone()),
        (DamageKind::Checksum, Some(2), Some(0), 8..16)
    );
    assert_eq!(
        damage.bytes,
        writer.blocks[2].bytes.start as u64..writer.blocks[2].bytes.end as u64
    );
}

#[test]
fn strict_turns_damage_into_failure() {
    let mut writer = recording(Wrapper::Gzip);
    assert_fails(
        try_open(&writer.data[..writer.data.len() - 1], "strict=1"),
        ErrorKind::Damaged,
        "cut short",
    );
    let reader = open(&writer.flip_bit_in(2).data, "strict=1");
    let segment = reader.segment(0).unwrap();
    assert!(segment.ray_field("time", 0..8).is_ok());
    assert_fails(segment.read_counts(&["Z"], 8..9, &mut [0; 50]), ErrorKind::Damaged, "checksum");
    assert_fails(reader.verify(), ErrorKind::Damaged, "strict=1");
}

#[test]
fn verify_finds_damage_in_blocks_of_any_type() {
    let mut writer = recording(Wrapper::Gzip);
    writer
        .block(3, b"some text to damage")
        .block(5, b"monitor data to damage")
        .flip_bit_in(4)
        .flip_bit_in(5);
    let reader = open(&writer.data, "");
    assert!(reader.verify().unwrap().warning.unwrap().contains("1 more"));
    assert_eq!(damage_kinds(&reader), [DamageKind::Checksum; 2]);
    assert_eq!(reader.block_text(4).unwrap().value, "");
}

#[test]
fn rays_from_a_cut_block_are_listed_as_unverified() {
    let writer = recording(Wrapper::Gzip);
    let reader = open(&writer.data[..writer.data.len() - 3], "");
    assert_eq!(damage_kinds(&reader), [DamageKind::Cut, DamageKind::Unverified]);
    assert_eq!(reader.damage()[1].rays, 16..24);
    let warning = |ray: u64| {
        reader.segment(0).unwrap().read_counts(&["Z"], ray..ray + 1, &mut [0; 50]).unwrap().warning
    };
    assert!(warning(15).is_none() && warning(16).unwrap().contains("unverified"));
}

#[test]
fn a_block_that_was_never_finished_keeps_its_written_rays() {
    for wrapper in [Wrapper::Gzip, Wrapper::Zlib, Wrapper::None] {
        let writer = recording(wrapper);
        let last = &writer.blocks[3].bytes;
        let cut = &writer.data[..last.end - last.len() / 3];
        let expected = survivors(cut, &writer, "");
        assert!((17..24).contains(&expected.len()));
        for zeros in [last.len() / 3, 5000] {
            assert_eq!(
                survivors(&[cut, &vec![0; zeros]].concat(), &writer, ""),
                expected,
                "{wrapper:?} {zeros}"
            );
        }
        let mut restarted = Writer::new(writer.dialect);
        restarted.now = writer.now + 60.0;
        restarted.params(&Settings::new(7, 50)).pattern_rays(24, 8);
        let reader = open(&[cut, &restarted.data].concat(), "");
        assert_eq!(reader.segment(0).unwrap().ray_count() as usize, expected.len() + 24);
    }
}

#[test]
fn a_block_of_another_size_than_it_states_gives_no_values() {
    for (wrapper, kind) in [(Wrapper::Gzip, DamageKind::Checksum), (Wrapper::Qt, DamageKind::Size)]
    {
        for stated_rays in [7, 9] {
            let mut writer = recording(wrapper);
            let (bytes, size) = (
                writer.blocks[2].bytes.clone(),
                (stated_rays * writer.settings().ray_size()) as u32,
            );
            let (at, size) = if wrapper == Wrapper::Qt {
                (bytes.start + 40, size.to_be_bytes())
            } else {
                (bytes.end - 4, size.to_le_bytes())
            };
            writer.data[at..at + 4].copy_from_slice(&size);
            let reader = open(&writer.data, "");
            assert_eq!(surviving_rays(&reader, &writer, ""), Vec::from_iter((0..8).chain(16..24)));
            assert_eq!(damage_kinds(&reader), [kind]);
        }
    }
}

#[test]
fn a_payload_that_is_not_whole_rays_is_not_decoded() {
    for wrapper in [Wrapper::Gzip, Wrapper::Zlib, Wrapper::None] {
        let mut writer = recording(wrapper);
        writer.block(0, &[1; 2000]).pattern_rays(8, 8);
        let reader = open(&writer.data, "");
        assert_eq!(damage_kinds(&reader), [DamageKind::PartialRay]);
        assert_eq!(surviving_rays(&reader, &writer, "").len(), 32);
    }
}

#[test]
fn rays_without_readable_parameters_are_reported_once_and_left_out() {
    let mut writer = recording(Wrapper::Gzip);
    let headless = open(&writer.data[writer.blocks[1].bytes.start..], "");
    assert_eq!(
        (headless.segment_count(), damage_kinds(&headless)),
        (0, vec![DamageKind::NoParameters])
    );
    assert!(headless.blocks().all(|block| block.segment.is_none() && block.rays.is_empty()));

    let settings = Settings::new(7, 50);
    let mut short = writer.clone();
    short.block(1, &[1; 100]).pattern_rays(16, 8).params(&settings).pattern_rays(8, 8);
    writer
        .params(&settings)
        .pattern_rays(16, 8)
        .params(&settings)
        .pattern_rays(8, 8)
        .flip_bit_in(4);
    for (writer, kind) in [(writer, DamageKind::Checksum), (short, DamageKind::BadParameters)] {
        assert_eq!(damage_kinds(&open(&writer.data, "")), [kind, DamageKind::NoParameters]);
        assert_eq!(survivors(&writer.data, &writer, ""), Vec::from_iter((0..24).chain(40..48)));
        assert_eq!(survivors(&writer.data, &writer, "reuse_params=1").len(), 48);
        assert_eq!(open(&writer.data, "reuse_params=1").damage()[1].rays, 24..40);
    }
}

#[test]
fn parameters_lost_in_a_gap_are_not_replaced_by_the_earlier_ones() {
    let changed = Settings { prf: 2000, ..Settings::new(7, 50) };
    let mut writer = recording(Wrapper::Gzip);
    let mut joined = writer.clone();
    writer.params(&changed).pattern_rays(24, 8);
    joined.data.extend(Writer::simple(Dialect::default(), &changed, 24, 8).data);
    for mut file in [writer.data.clone(), joined.data] {
        file[writer.blocks[4].bytes.start..][..100].fill(0);
        assert_eq!(survivors(&file, &writer, ""), Vec::from_iter(0..24));
    }
}

#[test]
fn parameters_behind_a_bad_header_are_used_if_their_checksum_holds() {
    let mut writer = recording(Wrapper::Gzip);
    writer.params(&Settings { prf: 2000, ..Settings::new(7, 50) }).pattern_rays(8, 8);
    writer.data[..40].fill(0xEE);
    writer.data[writer.blocks[4].bytes.start + 7] = 12;
    assert_eq!(survivors(&writer.data, &writer, "").len(), 32);
    assert_eq!(damage_kinds(&open(&writer.data, "")), [DamageKind::Junk, DamageKind::Header]);
}

#[test]
fn a_ray_block_with_another_type_costs_only_itself_and_is_reported() {
    for wrapper in [Wrapper::Gzip, Wrapper::Zlib, Wrapper::None] {
        for (block, code) in [1, 3]
            .into_iter()
            .flat_map(|block| [0, 1, 2, 3, 10, 11, 14, 74].map(|code| (block, code)))
        {
            let mut writer = recording(wrapper);
            let (type_byte, lost) =
                (writer.blocks[block].bytes.start + 7, writer.blocks[block].rays.clone());
            if std::mem::replace(&mut writer.pattern_rays(16, 8).data[type_byte], code) != code {
                let (reader, context) =
                    (open(&writer.data, ""), format!("{wrapper:?} {block} {code}"));
                let others = (0..40).filter(|ray| !lost.contains(ray));
                assert_eq!(
                    surviving_rays(&reader, &writer, &context),
                    Vec::from_iter(others),
                    "{context}"
                );
                assert!(reader.damage_count() > 0, "{context}");
            }
        }
    }
}

#[test]
fn noise_that_is_a_little_like_parameters_costs_no_ray() {
    let (mut writer, mut junk) = (recording(Wrapper::None), vec![0xEE; 3000]);
    junk[40 + 8] = 0x0A;
    junk[40 + 800..][..8].copy_from_slice(&1234.5_f64.to_be_bytes());
    let at = writer.blocks[2].bytes.start;
    writer.data.splice(at..at, junk);
    assert_eq!(survivors(&writer.data, &writer, "").len(), 24);
}

#[test]
fn zeros_are_neither_blocks_nor_rays() {
    let mut writer = recording(Wrapper::None);
    let reader = open(&[&writer.data[..], &[0; 40]].concat(), "");
    assert_eq!(reader.block_count(), 4);
    assert!(damage_kinds(&reader).contains(&DamageKind::Junk));
    let (start, ray) = (writer.blocks[2].bytes.start + 40, writer.settings().ray_size());
    writer.data[start + ray + 300..start + 3 * ray + 100].fill(0);
    let reader = open(&writer.data, "");
    assert_eq!(surviving_rays(&reader, &writer, ""), Vec::from_iter((0..9).chain(12..24)));
    assert_eq!(damage_kinds(&reader), [DamageKind::Zeroed]);
}

#[test]
fn rays_between_two_zeroed_ones_are_sound_before_and_after_any_other_call() {
    let mut writer = Writer::simple(Dialect::wrapped(Wrapper::None), &Settings::new(7, 50), 20, 20);
    let start = writer.blocks[1].bytes.start + 40;
    let size = writer.settings().ray_size();
    [2, 15].into_iter().for_each(|ray| writer.data[start + ray * size..][..size].fill(0));

    let reader = open(&writer.data, "");
    let segment = reader.segment(0).unwrap();
    assert_eq!(segment.ray_field("azimuth", 5..10).unwrap().warning, None);
    assert_eq!(segment.ray_field("time", 5..10).unwrap().warning, None);
    assert_eq!(reader.damage(), []);
    assert!(segment.ray_field("time", 0..20).unwrap().warning.is_some());
    assert_eq!(segment.ray_field("azimuth", 5..10).unwrap().warning, None);
    assert_eq!(Vec::from_iter(reader.damage().into_iter().map(|each| each.rays)), [2..3, 15..16]);
}

#[test]
fn verifying_again_or_in_parts_lists_nothing_twice() {
    let mut writer = recording(Wrapper::Gzip);
    for gates in [10, 11] {
        writer.params(&Settings { sdp: 0x0B, ..Settings::new(7, gates) }).pattern_rays(12, 4);
    }
    let reader = open(&writer.data, "");
    (0..reader.block_count())
        .rev()
        .for_each(|block| reader.verify_blocks(block..block + 1).unwrap());
    for _ in 0..2 {
        assert!(reader.verify().unwrap().warning.is_some());
        let listed = Vec::from_iter(
            reader.damage().into_iter().map(|each| (each.kind, each.block, each.bytes.end)),
        );
        let entry = |first, last: usize| {
            (DamageKind::Undecodable, Some(first), writer.blocks[last].bytes.end as u64)
        };
        assert_eq!(listed, [entry(9, 11), entry(5, 7)]);
    }
}

#[test]
fn under_strict_a_search_fails_where_lost_rays_may_belong_to_its_answer() {
    // Rays 8 to 15 are lost, which were those from 2 s up to 4 s.
    let mut writer = Writer::new(Dialect { clock: Clock::EpochMs, ..Dialect::default() });
    writer.params(&Settings::new(7, 50)).pattern_rays(24, 8).flip_bit_in(2);
    let reader = open(&writer.data, "strict=1");
    let segment = reader.segment(0).unwrap();
    let between = |start: f64, end: f64| segment.rays_between(START + start, START + end);

    for (start, end) in [(-9.0, 99.0), (1.0, 3.0), (2.5, 3.0), (3.0, 5.0)] {
        assert_fails(between(start, end), ErrorKind::Damaged, "checksum");
    }
    assert_eq!([between(0.0, 1.75), between(4.0, 99.0)].map(Result::unwrap), [0..7, 16..24]);
    assert_fails(reader.find_ray(START + 3.0), ErrorKind::Damaged, "checksum");
    assert_eq!(
        [1.75, 4.0].map(|time| reader.find_ray(START + time).unwrap()),
        [Some((0, 7)), Some((0, 16))]
    );
    assert_fails(segment.sweeps(), ErrorKind::Damaged, "checksum");
}
