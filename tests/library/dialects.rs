use gamicscan::{Basis, ErrorKind, OPTIONS, Reader};
use testkit::{Clock, Dialect, Rng, Settings, Wrapper, Writer, gzip};

use crate::support::{assert_fails, assert_whole, field, open, try_open, values};

fn reading(reader: &Reader, name: &str) -> (&'static str, Basis) {
    reader.reading(name).map(|reading| (reading.value, reading.basis)).unwrap()
}

fn spelled(dialect: Dialect) -> Vec<(&'static str, &'static str)> {
    let order = |little| if little { "little" } else { "big" };
    let mut parts = vec![
        ("header_order", order(dialect.little_headers)),
        ("length", if dialect.length_with_header { "with_header" } else { "payload" }),
        ("params_order", order(dialect.little_params)),
        ("params_layout", if dialect.packed_params { "packed" } else { "aligned" }),
        ("ray_order", order(dialect.little_rays)),
        ("sample_order", order(dialect.little_samples)),
        ("clock", ["relative_us", "epoch_s", "epoch_ms", "epoch_us"][dialect.clock as usize]),
    ];
    parts.extend(
        ["gzip", "zlib", "qt"]
            .get(dialect.wrapper as usize)
            .map(|&wrapper| ("compression", wrapper)),
    );
    parts
}

#[test]
fn every_dialect_is_detected_and_reads_the_same_when_forced() {
    for number in 0..Dialect::COUNT {
        let (dialect, mut rng) = (Dialect::numbered(number), Rng::with_seed(number as u64));
        let settings = Settings::new([3, 5, 6, 7][rng.usize(..4)], rng.u64(10..60));
        let writer = Writer::simple(dialect, &settings, 40, rng.usize(1..10));
        let file = if rng.bool() { gzip(&writer.data) } else { writer.data.clone() };
        let options: Vec<_> =
            spelled(dialect).iter().map(|(name, value)| format!("{name}={value}")).collect();
        for (options, basis) in
            [(String::new(), Basis::Detected), (options.join(","), Basis::Option)]
        {
            let reader = open(&file, &options);
            assert_whole(&reader, &writer, &format!("{dialect:?}"));
            assert_eq!(reader.segment(0).unwrap().integer("usAGC", 255).unwrap(), 1255);
            for (name, value) in spelled(dialect) {
                assert_eq!(reading(&reader, name), (value, basis), "{name} of {dialect:?}");
            }
        }
    }
}

#[test]
fn a_file_of_one_ray_reads_in_every_dialect() {
    for dialect in (0..Dialect::COUNT).map(Dialect::numbered) {
        let writer = Writer::simple(dialect, &Settings::new(6, 60), 1, 1);
        assert_whole(&open(&writer.data, ""), &writer, &format!("{dialect:?}"));
        let reader = open(&writer.data[..writer.blocks[0].bytes.end], "");
        assert_eq!((reader.segment_count(), reader.damage_count()), (1, 0), "{dialect:?}");
    }
}

#[test]
fn an_option_wins_over_the_evidence() {
    let writer = Writer::simple(Dialect::default(), &Settings::new(3, 40), 8, 4);
    let swapped = f32::from((writer.rays[0].counts[0] as i16).swap_bytes());
    assert_eq!(values(&open(&writer.data, "sample_order=little"), 0, "I")[0], swapped);
    assert_eq!(field(&open(&writer.data, "ray_order=little"), "usOpMode")[0], 256.0);
    assert_eq!(field(&open(&writer.data, "clock=epoch_ms"), "time")[0], 4_321_000.0);
    assert_fails(try_open(&writer.data, "header_order=little"), ErrorKind::NotScan, "header_order");
    assert_fails(try_open(&gzip(&writer.data), "whole_file=plain"), ErrorKind::NotScan, "gzipped");
    assert_eq!(open(&writer.data, "compression=zlib").segment_count(), 0);
    assert_fails(
        open(&writer.data, "params_order=little").segment(0).unwrap().gate_count(),
        ErrorKind::Unsupported,
        "params_order",
    );
}

#[test]
fn every_reading_is_an_option_and_every_listed_value_is_taken() {
    let writer = Writer::simple(Dialect::default(), &Settings::new(7, 40), 8, 4);
    for reading in open(&writer.data, "").readings().unwrap() {
        let forced = open(&writer.data, &format!("{}={}", reading.name, reading.value))
            .reading(reading.name)
            .unwrap();
        assert_eq!((forced.value, forced.basis), (reading.value, Basis::Option));
    }
    for option in OPTIONS.iter().filter(|option| option.values.starts_with("auto")) {
        for value in option.values.split(", ") {
            assert!(gamicscan::Options::default().set(option.name, value).is_ok());
        }
    }
}

#[test]
fn bad_options_are_refused_with_what_would_do() {
    let cases = [
        ("colour=red", "gscan options"),
        ("strict", "0 or 1"),
        ("clock=sundial", "epoch_ms"),
        ("nyquist=-3", "0.001"),
        ("fill=1e99", "32-bit"),
        ("threads=-1", "whole number"),
        ("fill=1;mask=0", "fill"),
    ];
    for (options, names) in cases {
        assert_fails(options.parse::<gamicscan::Options>(), ErrorKind::Option, names);
    }
}

fn rays_of(
    dialect: Dialect,
    blocks: usize,
    mut count: impl FnMut(usize, usize, usize) -> i32,
) -> Writer {
    let mut writer = Writer::new(dialect);
    writer.params(&Settings::new(6, 100));
    for block in 0..blocks {
        for _ in 0..8 {
            writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| count(block, moment, gate));
        }
        writer.end_block();
    }
    writer
}

#[test]
fn sample_order_is_found_behind_clear_air_and_among_noise() {
    let (little, mut rng) =
        (Dialect { little_samples: true, ..Dialect::default() }, Rng::with_seed(1));
    let late_echo = rays_of(
        little,
        300,
        |block, _, gate| if block == 299 { 30_000 + 41 * gate as i32 } else { 0 },
    );
    let noisy =
        rays_of(
            little,
            3,
            |_, moment, _| if moment == 0 { rng.i32(20_000..21_000) } else { rng.i32(1..65_536) },
        );
    for writer in [late_echo, noisy] {
        assert_eq!(reading(&open(&writer.data, ""), "sample_order"), ("little", Basis::Detected));
    }
}

#[test]
fn without_clear_evidence_samples_follow_the_ray_headers() {
    for (little, order) in [(false, "big"), (true, "little")] {
        let (dialect, mut rng) = (
            Dialect { little_rays: little, little_samples: little, ..Dialect::default() },
            Rng::with_seed(2),
        );
        let noise = rays_of(dialect, 4, |_, _, _| rng.i32(1..65_536));
        let widened_bytes = rays_of(dialect, 4, |_, _, _| 256 * rng.i32(1..256));
        for writer in [noise, widened_bytes, rays_of(dialect, 4, |_, _, _| 0x1234)] {
            assert_eq!(reading(&open(&writer.data, ""), "sample_order"), (order, Basis::Assumed));
        }
    }
}

#[test]
fn blocks_may_mix_their_compression_and_gzip_may_have_members_names_or_padding() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(1, 30), 4, 4);
    for wrapper in [Wrapper::Zlib, Wrapper::None, Wrapper::Qt, Wrapper::None] {
        writer.dialect.wrapper = wrapper;
        writer.pattern_rays(4, 4);
    }
    let last = writer.blocks.pop().unwrap();
    let rays = writer.data.split_off(last.bytes.start).split_off(40);
    let mut named = gzip(&rays);
    named[3] = 8;
    named.splice(10..10, *b"rays\0");
    for payload in [
        [gzip(&rays[..100]), gzip(&rays[100..])].concat(),
        [gzip(&rays), vec![0; 5]].concat(),
        named,
    ] {
        let reader = open(&writer.clone().raw_block(10, &payload).data, "");
        assert_whole(&reader, &writer, "mixed");
        assert_eq!(reading(&reader, "compression").0, "mixed");
    }
}

#[test]
fn files_joined_with_cat_are_one_valid_file() {
    for wrapper in [Wrapper::Gzip, Wrapper::None] {
        let dialect = Dialect { wrapper, clock: Clock::RelativeUs, ..Dialect::default() };
        let mut whole = Writer::simple(dialect, &Settings::new(7, 20), 12, 4);
        let mut second = Writer::new(dialect);
        (second.now, second.clock_origin) = (whole.now + 3600.0, whole.now + 3590.0);
        second.params(&Settings::new(7, 20)).pattern_rays(12, 4);
        whole.rays.extend(second.rays);
        for file in [
            [whole.data.clone(), second.data.clone()].concat(),
            [gzip(&whole.data), gzip(&second.data)].concat(),
        ] {
            let reader = open(&file, "");
            assert_whole(&reader, &whole, "joined");
            assert_eq!(reader.segment_count(), 1);
        }
    }
}

#[test]
fn a_writer_may_leave_the_links_empty_or_never_have_set_its_date() {
    for (links, start) in [(false, testkit::writer::START), (true, 5000.0), (false, 5000.0)] {
        let mut writer = Writer::new(Dialect::wrapped(Wrapper::None));
        (writer.links, writer.now, writer.clock_origin) = (links, start, start - 99.0);
        writer
            .params(&Settings::new(1, 20))
            .pattern_rays(60, 4)
            .params(&Settings::new(6, 20))
            .pattern_rays(8, 4);
        let reader = open(&writer.data, "");
        assert_whole(&reader, &writer, "off the description");
        assert_eq!(reader.notes().unwrap().concat().contains("plausible date"), start == 5000.0);
    }
}
