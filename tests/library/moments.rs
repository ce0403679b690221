use gamicscan::{Basis, ErrorKind};
use testkit::{Dialect, Rng, Settings, Wrapper, Writer};

use crate::support::{assert_fails, bits, open, values};

/// One ray in which every moment has `counts`.
fn one_ray(settings: &Settings, counts: &[i32]) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { gates: counts.len() as u64, ..settings.clone() });
    writer.ray([0.0, 90.0], [0.0; 2], |_, gate| counts[gate]).end_block();
    writer
}

#[test]
fn every_count_of_every_format_is_within_a_rounding_of_its_exact_value() {
    for &format in Settings::FORMATS.iter().filter(|&&format| format != 0) {
        let settings = Settings { wavelength: 0.03186, ..Settings::new(format, 0) };
        let lowest = if settings.is_signed() { -32_768 } else { 0 };
        let counts: Vec<i32> = (lowest..lowest + (1 << (8 * settings.sample_size()))).collect();
        let reader = open(&one_ray(&settings, &counts).data, "");
        for name in settings.moments() {
            let scale = reader.segment(0).unwrap().scale(name).unwrap();
            for (&count, got) in counts.iter().zip(values(&reader, 0, name)) {
                let exact = settings.value(name, count);
                assert_eq!(exact.is_nan(), got.is_nan());
                assert_eq!(exact.is_nan(), scale.zero_is_missing && count == 0);
                if !exact.is_nan() {
                    assert!(
                        (f64::from(got) - exact).abs() <= exact.abs() * 6.2e-8 + 1e-12,
                        "{format} {name} {count}: {got}"
                    );
                    assert!((f64::from(count) * scale.gain + scale.offset - exact).abs() < 1e-10);
                }
            }
        }
    }
}

#[test]
fn options_change_the_scale_as_documented() {
    let file = one_ray(&Settings::new(1, 0), &[0, 1, 128, 255]).data;
    assert_eq!(values(&open(&file, "fill=-9999"), 0, "Z"), [-9999.0, -31.5, 32.0, 95.5]);
    assert_eq!(values(&open(&file, "mask=0"), 0, "Z"), [-32.0, -31.5, 32.0, 95.5]);
    assert_eq!(values(&open(&file, "lowest_count=1,fill=7"), 0, "Z"), [7.0, -32.0, 31.75, 95.5]);
    assert_eq!(values(&open(&file, "lowest_count=1,fill=7"), 0, "V"), [7.0, -10.0, 0.0, 10.0]);
    assert_eq!(
        values(&open(&file, "lowest_count=1,fill=7,flip_velocity=1"), 0, "V"),
        [7.0, 10.0, 0.0, -10.0]
    );
    assert_eq!(
        values(&open(&file, " NYQUIST = 51 , flip_velocity=1, mask=0"), 0, "W"),
        [0.0, 0.2, 25.6, 51.0]
    );
    let raw = one_ray(&Settings::new(2, 0), &[0, 1, 255]).data;
    assert_eq!(values(&open(&raw, "lowest_count=1,fill=7"), 0, "LOG"), [0.0, 1.0, 255.0]);
}

#[test]
fn dual_prf_extends_the_span_of_v_and_not_that_of_w() {
    // At 0.032 m and 1250 Hz, the high PRF alone gives 10 m/s.
    let cases = [
        (0, "", [10.0, 10.0]),
        (1, "", [20.0, 10.0]),
        (2, "", [30.0, 10.0]),
        (3, "", [40.0, 10.0]),
        (3, "width_scale=extended", [40.0, 40.0]),
        (2, "nyquist=24", [24.0, 8.0]),
        (2, "nyquist=24,width_scale=extended", [24.0, 24.0]),
        (4, "nyquist=50", [50.0, 10.0]),
        (4, "nyquist=8", [8.0, 8.0]),
    ];
    for (format, top_count) in [(1, 255), (6, 65_535), (7, 65_535)] {
        for (unfold, options, spans) in cases {
            let file = one_ray(&Settings { unfold, ..Settings::new(format, 0) }, &[top_count]).data;
            let reader = open(&file, options);
            let got = ["V", "W"].map(|name| values(&reader, 0, name)[0]);
            assert_eq!(got, spans, "format {format}, ucUnfold {unfold}, {options}");
        }
    }
}

#[test]
fn the_scale_of_w_is_reported_as_assumed_only_where_it_matters() {
    for (format, unfold, basis) in
        [(1, 0, Basis::Unused), (1, 2, Basis::Assumed), (4, 2, Basis::Unused)]
    {
        let file = one_ray(&Settings { unfold, ..Settings::new(format, 0) }, &[1]).data;
        let reading = open(&file, "").reading("width_scale").unwrap();
        assert_eq!((reading.value, reading.basis), ("high_prf", basis));
    }
}

#[test]
fn any_window_of_any_moments_matches_what_was_written() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let settings = Settings::new(rng.u8(1..8), rng.u64(30..1100));
        let writer = Writer::simple(
            Dialect::random(&mut rng),
            &settings,
            rng.usize(2..40),
            rng.usize(1..12),
        );
        let reader = open(&writer.data, if rng.bool() { "portable=1" } else { "" });
        let gates = settings.gates as usize;
        for _ in 0..4 {
            let first = rng.usize(..=writer.rays.len());
            let rays = &writer.rays[first..rng.usize(first..=writer.rays.len())];
            let picks: Vec<usize> =
                (0..rng.usize(1..5)).map(|_| rng.usize(..settings.moments().len())).collect();
            let names: Vec<&str> = picks.iter().map(|&pick| settings.moments()[pick]).collect();
            let mut expected: Vec<i32> = picks
                .iter()
                .flat_map(|pick| {
                    rays.iter().flat_map(move |ray| &ray.counts[pick * gates..][..gates])
                })
                .copied()
                .collect();
            expected.push(-7);
            let mut counts = vec![-7; expected.len()];
            let read = reader.segment(0).unwrap().read_counts(
                &names,
                first as u64..(first + rays.len()) as u64,
                &mut counts,
            );
            assert_eq!(read.unwrap().warning, None);
            assert!(counts == expected, "seed {seed}");
        }
    }
}

#[test]
fn results_are_bit_identical_for_any_threads_and_instruction_set() {
    for (format, per_block, wrapper) in
        [(7, 25, Wrapper::Gzip), (1, 1, Wrapper::Gzip), (6, 200, Wrapper::None)]
    {
        let settings = Settings::new(format, 1003);
        let mut writer = Writer::simple(Dialect::wrapped(wrapper), &settings, 2500, per_block);
        writer.flip_bit_in(3).flip_bit_in(9);
        let read = |options: &str| {
            let reader = open(&writer.data, options);
            let mut values = vec![0.0; settings.moments().len() * 2490 * 1003];
            let read = reader
                .segment(0)
                .unwrap()
                .read_moments(settings.moments(), 3..2493, &mut values)
                .unwrap();
            (bits(&values), read, reader.damage())
        };
        let single = read("threads=1,portable=1");
        let last_of_z = f32::from_bits(single.0[2490 * 1003 - 1]);
        assert!(
            (f64::from(last_of_z) - settings.value("Z", writer.rays[2492].counts[1002])).abs()
                < 1e-4
        );
        assert!(
            ["threads=1", "threads=2", "threads=7", ""]
                .iter()
                .all(|options| read(options) == single)
        );
    }
}

#[test]
fn threads_sharing_a_reader_get_the_single_threaded_result() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(7, 200), 3000, 20);
    writer.flip_bit_in(40);
    let read = |reader: &gamicscan::Reader, seed: u64| {
        let (mut rng, segment) = (Rng::with_seed(seed), reader.segment(0).unwrap());
        let window = |_| {
            let first = rng.u64(..3000);
            let rays = first..rng.u64(first..=3000);
            let mut values = vec![0.0; (rays.end - first) as usize * 200];
            let warning = segment.read_moments(&["V"], rays.clone(), &mut values).unwrap().warning;
            let times: Vec<u64> = segment
                .ray_field("time", rays)
                .unwrap()
                .value
                .iter()
                .map(|time| time.to_bits())
                .collect();
            (bits(&values), times, warning)
        };
        (0..20).map(window).collect::<Vec<_>>()
    };
    let (shared, alone) = (&open(&writer.data, ""), open(&writer.data, "threads=1"));
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..6).map(|seed| scope.spawn(move || read(shared, seed))).collect();
        assert!(
            (0..).zip(threads).all(|(seed, thread)| thread.join().unwrap() == read(&alone, seed))
        );
    });
    assert_eq!(shared.damage(), alone.damage());
}

#[test]
fn bad_requests_name_their_cause() {
    let reader = open(&Writer::simple(Dialect::default(), &Settings::new(1, 10), 8, 4).data, "");
    let (segment, mut values) = (reader.segment(0).unwrap(), [0.0; 80]);
    assert_fails(segment.read_moments(&["SNR"], 0..1, &mut values), ErrorKind::Name, "Z, V, UZ, W");
    assert_fails(segment.read_moments(&[], 0..1, &mut values), ErrorKind::Name, "no moment");
    assert_fails(segment.read_moments(&["z"], 4..9, &mut values), ErrorKind::Range, "has 8");
    assert_fails(
        segment.read_moments(&["z", "vradh"], 0..5, &mut values),
        ErrorKind::Capacity,
        "100 are needed",
    );
    assert_fails(reader.segment(1), ErrorKind::Range, "0 to 0");
    assert_eq!(values, [0.0; 80]);
}

#[test]
fn without_a_nyquist_velocity_only_v_and_w_fail() {
    let base = Settings::new(1, 0);
    let unusable = [
        (Settings { unfold: 4, ..base.clone() }, "ucUnfold"),
        (Settings { prf: 0, ..base.clone() }, "u64HighPrf"),
        (Settings { wavelength: f64::NAN, ..base.clone() }, "dRadarWaveLength"),
        (Settings { wavelength: 31.86, ..base }, "wavelength_unit"),
    ];
    for (settings, cause) in unusable {
        let file = one_ray(&settings, &[255]).data;
        let reader = open(&file, "");
        let segment = reader.segment(0).unwrap();
        assert_fails(segment.read_moments(&["V"], 0..1, &mut [0.0]), ErrorKind::NoValue, cause);
        assert_fails(
            segment.read_moments(&["W"], 0..1, &mut [0.0]),
            ErrorKind::NoValue,
            "option nyquist",
        );
        assert!(segment.read_counts(&["V"], 0..1, &mut [0]).is_ok());
        assert_eq!(values(&reader, 0, "Z"), [95.5]);
        assert_eq!(values(&open(&file, "nyquist=8"), 0, "V"), [8.0]);
    }
}

#[test]
fn another_processor_is_refused_until_an_option_overrides_it() {
    let file = one_ray(&Settings { sdp: 0x0B, ..Settings::new(1, 0) }, &[255]).data;
    let reader = open(&file, "");
    assert_fails(
        reader.segment(0).unwrap().read_moments(&["?"], 5..9, &mut []),
        ErrorKind::Unsupported,
        "ignore_sdp",
    );
    assert!(reader.verify().unwrap().warning.unwrap().contains("ucSDP"));
    assert_eq!(values(&open(&file, "ignore_sdp=1"), 0, "Z"), [95.5]);
}
