//! Files whose rays or parameters are not laid out as described, and the options that read them.

use gamicscan::{DamageKind, ErrorKind, Options, Reader, diagnose};
use testkit::{Dialect, Rng, Settings, Wrapper, Writer};

use crate::support::{assert_fails, assert_whole, damage_kinds, field, open, values};

const WRAPPERS: [Wrapper; 3] = [Wrapper::Gzip, Wrapper::Zlib, Wrapper::None];
const RAYS: usize = 240;
const PARAMETERS: i64 = 1;

/// Rays under `settings`, behind the parameter block `record` if there is one.
fn recording(wrapper: Wrapper, settings: &Settings, record: Option<&[u8]>) -> Writer {
    let mut writer = Writer::new(Dialect::wrapped(wrapper));
    writer.segments.push(settings.clone());
    if let Some(record) = record {
        writer.block(PARAMETERS, record);
    }
    writer
}

fn record_of(settings: &Settings) -> Vec<u8> {
    settings.record(&Dialect::default())
}

fn with_longer_headers(
    wrapper: Wrapper,
    settings: &Settings,
    by: usize,
    per_block: usize,
) -> Writer {
    let mut writer = recording(wrapper, settings, Some(&record_of(settings)));
    writer.longer_headers = by;
    writer.pattern_rays(RAYS, per_block);
    writer
}

fn messages(reader: &Reader) -> String {
    Vec::from_iter(reader.damage().into_iter().map(|damage| damage.message)).join("\n")
}

#[test]
fn a_longer_ray_header_is_named_in_one_entry_and_read_by_its_option() {
    for wrapper in WRAPPERS {
        for (format, by, per_block) in [(1, 8, 12), (7, 4, 1), (6, 3, 60), (7, 200, 5)] {
            let settings = Settings::new(format, 21);
            let writer = with_longer_headers(wrapper, &settings, by, per_block);
            let option = format!("ray_header_bytes={}", 56 + by);

            let reader = open(&writer.data, "");
            let said = messages(&reader);
            assert_eq!(damage_kinds(&reader), [DamageKind::PartialRay], "{said}");
            let size = format!("rays of {} bytes fit all", settings.ray_size() + by);
            let count = format!("{} more block(s)", RAYS / per_block - 1);
            assert!([&option, &size, &count].iter().all(|part| said.contains(*part)), "{said}");

            assert_whole(&open(&writer.data, &option), &writer, &option);
        }
    }
}

#[test]
fn blocks_that_are_whole_rays_of_the_wrong_size_get_a_value_note() {
    // Nine rays of 80 bytes are as long as ten of 72.
    let mut writer =
        recording(Wrapper::Gzip, &Settings::new(1, 4), Some(&record_of(&Settings::new(1, 4))));
    writer.longer_headers = 8;
    for stamps in [None, Some((|_| 0) as fn(u64) -> u64)] {
        let mut writer = writer.clone();
        writer.stamps = stamps;
        writer.pattern_rays(90, 9);
        let notes = |options| open(&writer.data, options).value_notes().unwrap().concat();
        assert!(notes("").contains("ray_header_bytes=64"), "{}", notes(""));
        assert!(!notes("ray_header_bytes=64").contains("wrong size"));
    }
}

#[test]
fn a_wrong_gate_count_or_format_is_named_and_replaced() {
    let truth = Settings::new(6, 201);
    for (stored, option) in
        [(Settings::new(6, 200), "gate_count=201"), (Settings::new(1, 201), "data_format=6")]
    {
        let mut writer = recording(Wrapper::Gzip, &truth, Some(&record_of(&stored)));
        writer.pattern_rays(21, 7);
        assert!(messages(&open(&writer.data, "")).contains(option));

        // With both options too, the rest of a sound record is believed.
        for options in [option, "gate_count=201,data_format=6"] {
            let reader = open(&writer.data, options);
            assert_whole(&reader, &writer, options);
            let key = |name| reader.segment(0).unwrap().integer(name, 0).unwrap();
            assert_eq!([key("gate_count"), key("data_format")], [201, 6]);
            assert_eq!(
                [key("u64RangeBins"), key("ucDF")],
                [stored.gates as i64, stored.format.into()]
            );
        }
    }
}

#[test]
fn every_option_that_is_named_gives_whole_rays() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let [truth, stored] = [(); 2].map(|()| Settings::new(rng.u8(1..8), rng.u64(1..60)));
        let mut writer = recording(Wrapper::Gzip, &truth, Some(&record_of(&stored)));
        writer.pattern_rays(33, 11).pattern_rays(7, 7);
        let said = messages(&open(&writer.data, ""));
        assert_eq!(said.contains("fit all"), truth.ray_size() % stored.ray_size() != 0, "{said}");
        for option in said.split(' ').filter(|word| word.contains('=')) {
            assert_eq!(open(&writer.data, option).segment(0).unwrap().ray_count(), 40, "{said}");
        }
    }
}

#[test]
fn one_odd_block_among_sound_ones_gets_no_hint() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(1, 20), 24, 8);
    writer.block(0, &[1; 2000]).pattern_rays(8, 8);
    let said = messages(&open(&writer.data, ""));
    assert!(said.contains("2000 bytes") && !said.contains("option"), "{said}");
}

/// Parameter blocks that are of no use, and none at all.
fn odd_records(settings: &Settings) -> Vec<Option<Vec<u8>>> {
    let record = record_of(settings);
    let shifted = [&record[..784], &[0; 8], &record[784..]].concat();
    // Its dEleStep of 1.0 stands where the gate count should, and is a small number if swapped.
    let mut stepped = shifted.clone();
    stepped[848..856].copy_from_slice(&1_f64.to_be_bytes());
    let odd = [
        &shifted[..],
        &stepped,
        &shifted[..2704],
        &record[8..],
        &record[..900],
        &[],
        &[0xEE; 2704],
    ];
    odd.map(|record| Some(record.to_vec())).into_iter().chain([None]).collect()
}

#[test]
fn format_and_gate_count_together_read_rays_whatever_the_parameters_hold() {
    const LAYOUT: &str = "data_format=7,gate_count=21";
    let settings = Settings::new(7, 21);
    for wrapper in WRAPPERS {
        for record in odd_records(&settings) {
            let mut writer = recording(wrapper, &settings, record.as_deref());
            writer.pattern_rays(24, 8);
            let unaided = open(&writer.data, "");
            let said = unaided.verify().unwrap().warning.unwrap() + &messages(&unaided);
            assert!(said.contains("data_format and gate_count") || said.contains(LAYOUT), "{said}");
            assert!(!said.contains("reuse_params") && !said.contains("params_order"), "{said}");

            let reader =
                open(&writer.data, &format!("{LAYOUT},gate_spacing=50,nyquist=10,strict=1"));
            let segment = reader.segment(0).unwrap();
            for (moment, name) in settings.moments().iter().enumerate() {
                let counts = writer.rays.iter().flat_map(|ray| &ray.counts[moment * 21..][..21]);
                let expected = counts.map(|&count| settings.value(name, count) as f32);
                let got = values(&reader, 0, name);
                let is_right = |(got, expected): (&f32, f32)| {
                    (got - expected).abs() < 1e-4 || (got.is_nan() && expected.is_nan())
                };
                assert!(got.len() == 24 * 21 && got.iter().zip(expected).all(is_right), "{name}");
            }
            assert!((field(&reader, "time")[23] - writer.rays[23].time).abs() < 1.0);
            assert_eq!(segment.ranges().unwrap()[..2], [25.0, 75.0]);
            assert_eq!(segment.params_bytes().unwrap(), record.unwrap_or_default());

            for key in ["prf", "wavelength", "pulse_width", "latitude", "u64HighPrf", "ucDF"] {
                assert_fails(segment.number(key, 0), ErrorKind::NoValue, "not as described");
            }
            assert_fails(segment.text("radarId"), ErrorKind::NoValue, "not as described");
            assert!(reader.value_notes().unwrap()[0].contains("are ignored"));

            let bare = open(&writer.data, LAYOUT);
            assert_fails(bare.segment(0).unwrap().scale("V"), ErrorKind::NoValue, "option nyquist");
            assert_fails(
                bare.segment(0).unwrap().ranges(),
                ErrorKind::NoValue,
                "option gate_spacing",
            );
        }
    }
}

#[test]
fn a_wrong_guess_without_parameters_is_told_every_format_that_fits() {
    let mut writer = recording(Wrapper::Gzip, &Settings::new(7, 200), None);
    let said = messages(&open(&writer.pattern_rays(24, 8).data, "data_format=1,gate_count=99"));
    let pairs = ["1,gate_count=700", "6,gate_count=350", "7,gate_count=200"];
    assert!(pairs.iter().all(|pair| said.contains(&format!("data_format={pair}"))), "{said}");
}

#[test]
fn a_hint_admits_that_the_header_may_be_shorter() {
    let mut writer =
        recording(Wrapper::Gzip, &Settings::new(1, 199), Some(&record_of(&Settings::new(1, 200))));
    let said = messages(&open(&writer.pattern_rays(24, 8).data, ""));
    assert!(said.contains("gate_count=199") && said.contains("has only 52 bytes"), "{said}");
}

#[test]
fn parameters_of_another_size_get_a_value_note() {
    let record = record_of(&Settings::new(1, 4));
    let longer = [&record[..1976], &[0; 8], &record[1976..]].concat();
    let mut writer = recording(Wrapper::Gzip, &Settings::new(1, 4), Some(&longer));
    let notes = open(&writer.pattern_rays(8, 8).data, "").value_notes().unwrap();
    assert!(notes[0].contains("2712 bytes") && notes[0].contains("latitude"), "{notes:?}");
}

#[test]
fn the_byte_order_is_named_only_where_it_would_help() {
    let writer = Writer::simple(
        Dialect { little_params: true, ..Dialect::default() },
        &Settings::new(1, 4),
        8,
        8,
    );
    let reader = open(&writer.data, "params_order=big");
    assert_fails(
        reader.segment(0).unwrap().ranges(),
        ErrorKind::Unsupported,
        "params_order=little",
    );
}

#[test]
fn impossible_layouts_are_refused_as_options() {
    for option in ["ray_header_bytes=48", "data_format=200", "gate_count=0"] {
        assert_fails(
            option.parse::<Options>(),
            ErrorKind::Option,
            option.split('=').next().unwrap(),
        );
    }
}

fn diagnosis(writer: &Writer) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &writer.data).unwrap();
    diagnose(&file, &Options::default()).unwrap()
}

#[test]
fn the_diagnosis_shows_the_inflated_bytes_of_the_step_that_failed() {
    let settings = Settings::new(1, 21);
    // A burst power of 70001 and a frequency of 60 MHz begin the first ray.
    let of_rays = diagnosis(&with_longer_headers(Wrapper::Gzip, &settings, 8, 12));
    assert!(of_rays.contains("byte   0: 00 01 11 71 03 93 87 00"), "{of_rays}");

    // The 21 gates stand 8 bytes later than described, at the end of a line.
    let mut shifted = recording(Wrapper::Gzip, &settings, odd_records(&settings)[0].as_deref());
    let of_parameters = diagnosis(shifted.pattern_rays(8, 8));
    assert!(of_parameters.contains("00 00 00 00 00 00 00 15\nbyte 864"), "{of_parameters}");

    for report in [of_rays, of_parameters] {
        assert!(!report.contains("tried") && report.lines().count() <= 15, "{report}");
    }
}

#[test]
fn an_option_that_fits_only_some_segments_gets_a_value_note() {
    let notes = |shapes: [(u8, u64, usize); 2], options: &str| {
        let mut writer = Writer::new(Dialect::default());
        for (format, gates, rays) in shapes {
            writer.params(&Settings::new(format, gates)).pattern_rays(rays, 12);
        }
        open(&writer.data, options).value_notes().unwrap().concat()
    };

    // The rays of each pair have one size, so no damage is found.
    let both = [(6, 200, 24), (1, 400, 24)];
    for (shapes, options, option, stored) in [
        (both, "data_format=6,gate_count=200", "data_format=6", "segment 1 say 1,"),
        (both, "data_format=1,gate_count=400", "gate_count=400", "segment 0 say 200,"),
        (both, "data_format=6,gate_count=200,join=1", "data_format=6", "segment 1 say 1,"),
        ([(1, 200, 24), (3, 200, 24)], "data_format=1", "data_format=1", "segment 1 say 3,"),
        ([(4, 200, 24), (4, 199, 24)], "gate_count=200", "gate_count=200", "segment 1 say 199,"),
    ] {
        let notes = notes(shapes, options);
        assert!(notes.contains(&format!("{option} agrees")) && notes.contains(stored), "{notes}");
    }

    assert!(!notes(both, "").contains("agrees"));
    assert!(!notes([(4, 200, 24); 2], "gate_count=199").contains("agrees"));
    assert!(!notes([(1, 400, 0), (6, 200, 24)], "data_format=6,gate_count=200").contains("agrees"));
}
