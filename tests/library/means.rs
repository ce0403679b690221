//! Means over time, against sums of the counts that the test writer stored.

use std::f64::consts::PI;
use std::ops::Range;

use gamicscan::export::sweeps_join;
use gamicscan::{ErrorKind, Means, Reader};
use testkit::calibration::Calibration;
use testkit::writer::{Ray, START};
use testkit::{Clock, Dialect, Rng, Settings, Writer, scenarios};

use crate::support::{assert_fails, bits, open, values};

const ALWAYS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;

/// Its stamps are dates, so the rays' times are exact.
fn writer(settings: &Settings) -> Writer {
    let mut writer = Writer::new(Dialect { clock: Clock::EpochUs, ..Dialect::default() });
    writer.params(settings);
    writer
}

/// Random counts, of which ever fewer have data towards the last gate.
fn add_random_rays(writer: &mut Writer, rays: usize) {
    let settings = writer.settings().clone();
    let mut rng = Rng::with_seed(writer.rays.len() as u64);
    let top = if settings.sample_size() == 1 { 255 } else { 65_535 };
    let lowest = if settings.is_signed() { -32_768 } else { 0 };
    for ray in 0..rays {
        writer.ray([0.0, settings.elevation], [0.0; 2], |_, gate| {
            let has_data = rng.u64(0..settings.gates) >= gate as u64;
            lowest + if has_data { rng.i32(1..=top) } else { 0 }
        });
        if ray % 25 == 24 {
            writer.end_block();
        }
    }
    writer.end_block();
}

/// Each ray has one Z and one V at every gate. NaN is no data.
fn add_rays(writer: &mut Writer, rays: usize, z_and_v: [f64; 2]) {
    let settings = writer.settings().clone();
    for _ in 0..rays {
        writer.ray([0.0, settings.elevation], [0.0; 2], |moment, _| match z_and_v.get(moment) {
            Some(value) if !value.is_nan() => settings.count(settings.moments()[moment], *value),
            _ => 0,
        });
    }
    writer.end_block();
}

fn means_of(reader: &Reader, seconds: f64) -> Means<'_> {
    Means::new(&reader.segment(0).unwrap(), seconds, ALWAYS).unwrap()
}

fn read(reader: &Reader, seconds: f64, name: &str) -> Vec<f32> {
    let means = means_of(reader, seconds);
    let count = means.intervals().len();
    let mut values = vec![0.0; count * reader.segment(0).unwrap().gate_count().unwrap()];
    let _ = means.read(&[name], 0..count, &mut values).unwrap();
    values
}

fn ray_counts(means: &Means) -> Vec<u64> {
    means.intervals().iter().map(|interval| interval.ray_count).collect()
}

fn expected_mean(settings: &Settings, rays: &[Ray], moment: usize, gate: usize) -> f64 {
    let name = settings.moments()[moment];
    let counted = rays.iter().filter(|ray| !["V", "W"].contains(&name) || ray.counts[gate] != 0);
    let values: Vec<f64> = counted
        .map(|ray| settings.value(name, ray.counts[moment * settings.gates as usize + gate]))
        .filter(|value| !value.is_nan())
        .collect();
    let sum = |term: &dyn Fn(f64) -> f64| values.iter().map(|&value| term(value)).sum::<f64>();
    let radians = PI / settings.nyquist();
    match name {
        _ if (values.len() as f64) < rays.len() as f64 / 10.0 => f64::NAN,
        "Z" | "UZ" | "SNR" | "FFT" => {
            10.0 * (sum(&|db| 10_f64.powf(db / 10.0)) / rays.len() as f64).log10()
        }
        "V" => sum(&|v| (v * radians).sin()).atan2(sum(&|v| (v * radians).cos())) / radians,
        _ => sum(&|value| value) / values.len() as f64,
    }
}

#[track_caller]
fn assert_near(got: f32, expected: f64) {
    let is_near = (f64::from(got) - expected).abs() < 1e-3 + 1e-6 * expected.abs();
    assert!(is_near || (got.is_nan() && expected.is_nan()), "{got} is not {expected}");
}

#[test]
fn every_moment_of_every_format_follows_its_rule_whatever_the_mask() {
    for (format, options) in Settings::FORMATS
        .iter()
        .filter(|&&format| format != 0)
        .flat_map(|&format| [(format, ""), (format, "mask=0")])
    {
        let settings = Settings::new(format, 30);
        let mut writer = writer(&settings);
        add_random_rays(&mut writer, 130);
        let reader = open(&writer.data, options);
        for (moment, name) in settings.moments().iter().enumerate() {
            let means = read(&reader, 10.0, name);
            assert_eq!(means.len(), 4 * 30);
            for (rays, row) in writer.rays.chunks(40).zip(means.chunks(30)) {
                for (gate, &mean) in row.iter().enumerate() {
                    assert_near(mean, expected_mean(&settings, rays, moment, gate));
                }
            }
        }
    }
}

#[test]
fn intervals_begin_at_utc_multiples_and_empty_ones_are_left_out() {
    let mut writer = writer(&Settings::new(6, 2));
    writer.now += 50.0;
    add_rays(&mut writer, 60, [20.0, -1.0]);
    writer.now += 300.0;
    add_rays(&mut writer, 8, [20.0, -1.0]);
    let reader = open(&writer.data, "");
    let means = means_of(&reader, 60.0);
    let middles: Vec<_> = means.intervals().iter().map(|each| each.time - START).collect();
    assert_eq!((middles, ray_counts(&means)), (vec![30.0, 90.0, 390.0], vec![40, 20, 8]));
    assert_eq!(ray_counts(&means_of(&reader, 0.05)), [1; 68]);

    let segment = reader.segment(0).unwrap();
    let between = |times| ray_counts(&Means::new(&segment, 60.0, times).unwrap());
    assert_eq!(between(START + 59.0..START + 61.0), [4, 4]);
    assert_eq!(between(START + 100.0..f64::MAX), [8]);
    assert_eq!(between(START..START), [0; 0]);
}

#[test]
fn a_speckle_fills_no_interval_and_gets_the_fill() {
    for (echoes, z, v) in [(3, -99.0, -99.0), (4, 20.0, 2.0)] {
        let mut writer = writer(&Settings::new(6, 1));
        add_rays(&mut writer, echoes, [30.0, 2.0]);
        add_rays(&mut writer, 40 - echoes, [f64::NAN, -7.0]);
        let reader = open(&writer.data, "fill=-99");
        assert!((read(&reader, 60.0, "Z")[0] - z).abs() < 0.01);
        assert_near(read(&reader, 60.0, "V")[0], v);
    }
}

#[test]
fn v_is_an_angle_unless_it_is_unfolded() {
    // At a Nyquist velocity of 10 m/s, rain that falls at 9 and at 12 m/s.
    let at = |elevation| {
        let mut writer = writer(&Settings { elevation, ..Settings::new(6, 20) });
        add_rays(&mut writer, 10, [40.0, -9.0]);
        add_rays(&mut writer, 10, [40.0, 8.0]);
        writer.data
    };
    for (elevation, options, expected, is_angle) in [
        (90.0, "", 9.5, true),
        (90.0, "flip_velocity=1", -9.5, true),
        (90.0, "unfold=1", -10.5, false),
        (45.0, "unfold=1", 9.5, true),
        (90.0, "unfold=1,scan_type=fixed", -10.5, false),
    ] {
        let reader = open(&at(elevation), options);
        assert_near(read(&reader, 60.0, "V")[3], expected);
        let method = reader.segment(0).unwrap().cell_methods("V").unwrap();
        assert!(method.starts_with("time: mean") && method.contains("angle") == is_angle);
    }
}

#[test]
fn an_interval_spans_segments_that_join() {
    let usual = Settings::new(6, 20);
    let mut writer = writer(&usual);
    add_rays(&mut writer, 8, [20.0, -3.0]);
    add_rays(writer.params(&Settings { prf: 2000, ..usual.clone() }), 12, [20.0, -1.0]);
    add_rays(writer.params(&Settings::new(6, 21)), 50, [50.0, 5.0]);
    add_rays(writer.params(&Settings { prf: 2000, pulse_index: 2, ..usual }), 12, [20.0, -2.0]);

    let reader = open(&writer.data, "");
    let means = means_of(&reader, 60.0);
    assert_eq!((ray_counts(&means), means.intervals()[0].segment), (vec![32], 1));
    // Folded V leaves out the rays of the other Nyquist velocity.
    assert_near(read(&reader, 60.0, "V")[0], -1.5);
    assert_near(read(&open(&writer.data, "unfold=1"), 60.0, "V")[0], -60.0 / 32.0);
}

#[test]
fn rays_of_another_aim_are_not_mixed_in() {
    let at = |elevation| Settings { elevation, ..Settings::new(6, 1) };
    let mut writer = writer(&at(30.0));
    add_rays(&mut writer, 50, [10.0, 1.0]);
    add_rays(writer.params(&at(60.0)), 60, [10.0, 2.0]);
    let reader = open(&writer.data, "");
    let means = means_of(&reader, 10.0);
    assert_eq!(ray_counts(&means), [40, 30, 30]);
    assert!((means.intervals()[1].elevation - 60.0).abs() < 0.01);
    assert_near(read(&reader, 10.0, "V")[1], 2.0);
}

#[test]
fn means_and_sweeps_agree_on_what_is_the_same_aim() {
    for (first, later, is_same) in [
        ([10.0, 30.0], [190.0, 30.0], false),
        ([10.0, 30.0], [10.8, 30.0], false),
        ([10.0, 30.0], [10.0, 30.8], false),
        ([359.9, 30.0], [0.2, 30.3], true),
        ([10.0, 90.0], [190.0, 90.0], true),
    ] {
        let mut writer = writer(&Settings::new(6, 1));
        writer.aimed_rays(30, 10, [0.0; 2], |_| first);
        writer.params(&Settings { prf: 2000, ..Settings::new(6, 1) });
        writer.aimed_rays(20, 10, [0.0; 2], |_| later);
        for options in ["", "scan_type=fixed"] {
            let reader = open(&writer.data, options);
            let [one, other] = [0, 1].map(|index| reader.segment(index).unwrap());
            assert_eq!(sweeps_join((&one, 0), (&other, 0)).unwrap(), is_same, "{later:?}");
            let rays = if is_same { 50 } else { 30 };
            assert_eq!(ray_counts(&means_of(&reader, 60.0)), [rays], "{later:?} {options}");
        }
    }
}

#[test]
fn the_mean_azimuth_goes_the_short_way_round() {
    let mut writer = writer(&Settings { elevation: 30.0, ..Settings::new(6, 1) });
    writer.aimed_rays(40, 10, [0.0; 2], |ray| [[0.02, 359.9][ray % 2], 30.0]);
    let azimuth = means_of(&open(&writer.data, ""), 60.0).intervals()[0].azimuth;
    assert!((azimuth - 359.96).abs() < 0.01, "{azimuth}");
}

#[test]
fn files_joined_out_of_order_fall_into_the_same_intervals() {
    let part = |start, v| {
        let mut writer = writer(&Settings::new(6, 1));
        writer.now += start;
        add_rays(&mut writer, 240, [10.0, v]);
        writer.data
    };
    let reader = open(&[part(90.0, 3.0), part(30.0, 1.0)].concat(), "");
    assert_eq!(ray_counts(&means_of(&reader, 60.0)), [120, 240, 120]);
    for (mean, expected) in read(&reader, 60.0, "V").into_iter().zip([1.0, 2.0, 3.0]) {
        assert_near(mean, expected);
    }
}

#[test]
fn lost_rays_and_rays_in_transition_do_not_count() {
    let mut writer = writer(&Settings::new(6, 1));
    (0..3).for_each(|_| add_rays(&mut writer, 40, [20.0, 1.0]));
    writer.ray([0.0, 40.0], [0.0; 2], |_, _| 65_535).end_block();
    (0..2).for_each(|_| add_rays(&mut writer, 40, [20.0, 1.0]));
    writer.flip_bit_in(6);

    let reader = open(&writer.data, "");
    let (means, mut z) = (means_of(&reader, 60.0), [0.0]);
    assert_eq!(ray_counts(&means), [160]);
    assert!(means.read(&["Z"], 0..1, &mut z).unwrap().warning.unwrap().contains("checksum"));
    assert!((z[0] - 20.0).abs() < 0.01);

    let strict = open(&writer.data, "strict=1");
    let refused = Means::new(&strict.segment(0).unwrap(), 60.0, ALWAYS);
    assert_fails(refused, ErrorKind::Damaged, "strict=1");
}

#[test]
fn no_mean_depends_on_threads_windows_or_the_other_moments() {
    const GATES: usize = 1000;
    let settings = Settings::new(6, GATES as u64);
    let mut writer = writer(&settings);
    writer.dialect.wrapper = testkit::Wrapper::None;
    // More rays than are read at a time, in one interval.
    add_random_rays(&mut writer, 2500);
    let alone = open(&writer.data, "threads=1");
    assert_near(read(&alone, 3600.0, "V")[5], expected_mean(&settings, &writer.rays, 1, 5));

    let reader = open(&writer.data, "threads=3");
    let (means, mut some) = (means_of(&reader, 60.0), vec![0.0; 4 * 7 * GATES]);
    let _ = means.read(settings.moments(), 3..10, &mut some).unwrap();
    for (name, plane) in settings.moments().iter().zip(some.chunks(7 * GATES)) {
        assert_eq!(bits(plane), bits(&read(&alone, 60.0, name)[3 * GATES..10 * GATES]), "{name}");
    }
}

#[test]
fn the_mean_of_one_ray_is_that_ray() {
    let mut writer = writer(&Settings::new(7, 1));
    add_random_rays(&mut writer, 300);
    let reader = open(&writer.data, "lowest_count=1,flip_velocity=1");
    for name in ["Z", "V", "SNR"] {
        for (mean, ray) in read(&reader, 0.25, name).into_iter().zip(values(&reader, 0, name)) {
            assert!((mean - ray).abs() < 5e-5, "{name}: {mean} is not {ray}");
        }
    }
}

#[test]
fn what_cannot_be_averaged_is_refused() {
    let reader = open(&scenarios::pattern().data, "");
    let segment = reader.segment(0).unwrap();
    for seconds in [0.0, -60.0, 1e-9, f64::NAN, f64::INFINITY] {
        assert_fails(Means::new(&segment, seconds, ALWAYS), ErrorKind::Argument, "from 0.001");
    }
    assert_fails(Means::new(&segment, 60.0, f64::NAN..0.0), ErrorKind::Argument, "NaN");
    let (means, mut room) = (means_of(&reader, 3600.0), [0.0; 21]);
    assert_fails(means.read(&["KDP"], 0..1, &mut room), ErrorKind::Name, "KDP");
    assert_fails(means.read(&["Z"], 0..2, &mut room), ErrorKind::Range, "0 up to 2");
    assert_fails(means.read(&["Z", "V"], 0..1, &mut room), ErrorKind::Capacity, "42");
    assert!(means.read(&["Z"], 1..1, &mut []).is_ok());

    let mut ppi = writer(&Settings { elevation: 2.0, ..Settings::new(1, 4) });
    ppi.aimed_rays(360, 60, [1.0, 0.0], |ray| [ray as f64, 2.0]);
    let reader = open(&ppi.data, "");
    assert_fails(Means::new(&reader.segment(0).unwrap(), 60.0, ALWAYS), ErrorKind::Argument, "ppi");
}

#[test]
fn each_of_many_volumes_gets_its_own_rays_whichever_is_asked_first() {
    const VOLUMES: usize = 7;
    let mut writer = writer(&Settings::new(6, 100));
    for index in 0..5 * VOLUMES {
        let volume = index % VOLUMES;
        let format = [1, 6, 7][volume % 3];
        let prf = 1000 + 100 * volume as u64;
        writer.params(&Settings { prf, ..Settings::new(format, 1 + volume as u64) });
        add_rays(&mut writer, 4, [10.0 + volume as f64, -(volume as f64)]);
    }

    let means_in = |reader: &Reader, segment: usize| {
        let segment = reader.segment(segment).unwrap();
        let means = Means::new(&segment, 3600.0, ALWAYS).unwrap();
        assert_eq!(ray_counts(&means), [20]);
        let mut values = vec![0.0; 2 * segment.gate_count().unwrap()];
        let _ = means.read(&["Z", "V"], 0..1, &mut values).unwrap();
        values
    };
    let reader = open(&writer.data, "");
    assert_eq!(ray_counts(&means_of(&reader, 3600.0)), [0; 0], "segment 0 has no rays");
    for segment in (1..=5 * VOLUMES).rev() {
        let volume = ((segment - 1) % VOLUMES) as f32;
        let values = means_in(&reader, segment);
        let (z, v) = (values[0], values[values.len() - 1]);
        assert!((z - 10.0 - volume).abs() < 0.01 && (v + volume).abs() < 0.06, "{z}, {v}");
        assert_eq!(bits(&values), bits(&means_in(&open(&writer.data, ""), segment)));
    }
}

#[test]
fn a_refresh_brings_new_segments_into_the_means() {
    let usual = Settings::new(6, 1);
    let mut writer = writer(&usual);
    add_rays(&mut writer, 8, [20.0, -3.0]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &writer.data).unwrap();
    let mut reader = Reader::open(&file).unwrap();
    assert_eq!(ray_counts(&means_of(&reader, 60.0)), [8]);

    add_rays(writer.params(&Settings { pulse_index: 2, ..usual }), 12, [20.0, -3.0]);
    std::fs::write(&file, &writer.data).unwrap();
    let _ = reader.refresh().unwrap();
    assert_eq!(ray_counts(&means_of(&reader, 60.0)), [20]);
}

#[test]
fn an_interval_has_its_bounds_and_the_pulses_of_all_its_rays() {
    let usual = Settings::new(6, 1);
    let mut writer = writer(&usual);
    writer.now += 50.0;
    add_rays(&mut writer, 8, [20.0, -3.0]);
    add_rays(writer.params(&Settings { prf: 2000, ..usual }), 42, [20.0, -3.0]);
    let reader = open(&writer.data, "");
    let found: Vec<_> = (means_of(&reader, 60.0).intervals().iter())
        .map(|each| (each.start_time - START, each.end_time - START, each.n_samples))
        .collect();
    assert_eq!(found, [(0.0, 60.0, Some(40 * 208)), (60.0, 120.0, Some(10 * 208))]);
}

#[test]
fn a_segment_without_a_calibration_is_left_out_unless_all_are() {
    let usual = Settings::new(6, 1);
    let calibration =
        Calibration { dbz0: [-20.0, -28.0, 0.0], is_range_corrected: true, gas_attenuation: 0.0 };
    let mut writer = Writer::new(Dialect { clock: Clock::EpochUs, ..Dialect::default() });
    calibration.begin_segment(&mut writer, &Settings { pulse_index: 2, ..usual.clone() });
    add_rays(&mut writer, 8, [40.0, -3.0]);
    calibration.begin_segment(&mut writer, &usual);
    add_rays(&mut writer, 12, [20.0, -3.0]);

    let reader = open(&writer.data, "min_snr=3");
    for means in [means_of(&reader, 60.0), Means::on_grid(&reader, 60.0, None, ALWAYS).unwrap()] {
        let (mut z, [sentence]) = ([0.0], means.left_out()) else { panic!("{means:?}") };
        let _ = means.read(&["Z"], 0..1, &mut z).unwrap();
        assert!((z[0] - 20.0).abs() < 0.01, "{z:?}");
        assert!(sentence.contains("segment 0") && sentence.contains("dbz0"), "{sentence}");
    }
    let only_the_first = Means::new(&reader.segment(1).unwrap(), 60.0, START..START + 1.0);
    assert_fails(only_the_first, ErrorKind::NoValue, "dbz0");
}
