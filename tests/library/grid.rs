//! Means on one grid, against values worked out by hand.

use std::ops::Range;

use gamicscan::{ErrorKind, Means, Reader};
use testkit::writer::START;
use testkit::{Clock, Dialect, Settings, Writer};

use crate::support::{assert_fails, bits, open};

const ALWAYS: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;
const NONE: f64 = f64::NAN;

/// Its stamps are dates, so the rays' times are exact. There are four rays a second.
fn writer() -> Writer {
    Writer::new(Dialect { clock: Clock::EpochUs, ..Dialect::default() })
}

fn gates(count: u64, spacing: f64) -> Settings {
    Settings { spacing, range_start: 0.0, ..Settings::new(6, count) }
}

/// A segment whose rays all have `dbz`, gate by gate, and the velocity `v`. The rest is at mid-scale.
fn add(writer: &mut Writer, settings: &Settings, rays: usize, dbz: &[f64], v: f64) {
    writer.params(settings);
    for _ in 0..rays {
        writer.ray([0.0, settings.elevation], [0.0; 2], |moment, gate| {
            match settings.moments()[moment] {
                "Z" if dbz[gate].is_nan() => 0,
                "Z" => settings.count("Z", dbz[gate]),
                "V" => settings.count("V", v),
                _ => 1 << (8 * settings.sample_size() - 1),
            }
        });
    }
    writer.end_block();
}

fn grid_of(reader: &Reader, metres: Option<f64>) -> Means<'_> {
    Means::on_grid(reader, 60.0, metres, ALWAYS).unwrap()
}

fn read(grid: &Means, name: &str) -> Vec<f32> {
    let count = grid.intervals().len();
    let mut values = vec![0.0; count * grid.ranges().unwrap().len()];
    let _ = grid.read(&[name], 0..count, &mut values).unwrap();
    values
}

#[track_caller]
fn assert_values(got: &[f32], expected: &[f64]) {
    let is_near = |(&got, &expected): (&f32, &f64)| {
        (got.is_nan() && expected.is_nan()) || (f64::from(got) - expected).abs() < 0.06
    };
    assert!(got.len() == expected.len() && got.iter().zip(expected).all(is_near), "{got:?}");
}

fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}

#[test]
fn each_gate_is_one_sample_of_the_cell_that_holds_its_centre() {
    let mut writer = writer();
    add(&mut writer, &gates(2, 100.0), 10, &[10.0, 20.0], -1.0);
    add(&mut writer, &gates(5, 50.0), 30, &[20.0, 30.0, NONE, NONE, 0.0], -3.0);
    let reader = open(&writer.data, "unfold=1");

    let grid = grid_of(&reader, None);
    assert_eq!(
        (grid.ranges().unwrap(), grid.range_spacing().unwrap()),
        (vec![50.0, 150.0, 250.0], 100.0)
    );
    assert_eq!((grid.intervals()[0].ray_count, grid.intervals()[0].segment), (40, 1));
    let lowest = decibels((10.0 * 10.0 + 30.0 * 100.0 + 30.0 * 1000.0) / 70.0);
    assert_values(&read(&grid, "Z"), &[lowest, decibels(10.0 * 100.0 / 70.0), 0.0]);
    assert_values(&read(&grid, "V"), &[-190.0 / 70.0, -1.0, -3.0]);

    let wider = grid_of(&reader, Some(200.0));
    assert_eq!(wider.ranges().unwrap(), [100.0, 300.0]);
    assert_values(&read(&wider, "Z"), &[decibels(34_100.0 / 140.0), 0.0]);
    for metres in [99.0, 0.0, -100.0, f64::NAN, f64::INFINITY] {
        let narrower = Means::on_grid(&reader, 60.0, Some(metres), ALWAYS);
        assert_fails(narrower, ErrorKind::Argument, "widest gates, 100 m");
    }
}

#[test]
fn a_pause_is_intervals_without_data_and_a_window_has_its_own_cells() {
    let mut writer = writer();
    add(&mut writer, &gates(1, 100.0), 8, &[10.0], -1.0);
    writer.now = START + 190.0;
    add(&mut writer, &gates(2, 25.0), 4, &[20.0, 20.0], -1.0);
    let reader = open(&writer.data, "fill=-99");

    let grid = grid_of(&reader, None);
    let intervals: Vec<_> =
        grid.intervals().iter().map(|each| (each.time - START, each.ray_count)).collect();
    assert_eq!(intervals, [(30.0, 8), (90.0, 0), (150.0, 0), (210.0, 4)]);
    assert_values(&read(&grid, "Z"), &[10.0, -99.0, -99.0, 20.0]);
    let mut empty = [0.0];
    let _ = grid.read(&["V"], 1..2, &mut empty).unwrap();
    assert_eq!(empty, [-99.0]);

    let late = Means::on_grid(&reader, 60.0, None, START + 60.0..f64::INFINITY).unwrap();
    assert_eq!((late.intervals().len(), late.ranges().unwrap()), (1, vec![12.5, 37.5]));
    let between = Means::on_grid(&reader, 60.0, None, START + 60.0..START + 120.0);
    assert_fails(between, ErrorKind::Range, "start and end");
}

#[test]
fn a_ray_does_not_count_for_a_moment_that_it_lacks() {
    let mut writer = writer();
    add(&mut writer, &Settings { format: 1, ..gates(1, 50.0) }, 95, &[10.0], -2.0);
    add(&mut writer, &Settings { format: 7, ..gates(1, 50.0) }, 5, &[10.0], -2.0);
    let reader = open(&writer.data, "");
    let grid = grid_of(&reader, None);
    assert_values(&read(&grid, "SNR"), &[125.0]);
    assert_values(&read(&grid, "DBZH"), &[10.0]);
    assert_fails(grid.read(&["KDP"], 0..1, &mut [0.0]), ErrorKind::Name, "KDP");
}

#[test]
fn folded_v_is_that_of_the_intervals_nyquist_velocity_in_any_format() {
    let mut writer = writer();
    add(&mut writer, &gates(1, 50.0), 20, &[10.0], 9.0);
    add(&mut writer, &Settings { prf: 2000, ..gates(1, 50.0) }, 10, &[10.0], 0.0);
    add(&mut writer, &Settings { format: 1, ..gates(1, 50.0) }, 20, &[10.0], -8.0);
    assert_values(&read(&grid_of(&open(&writer.data, ""), None), "V"), &[-9.5]);
}

#[test]
fn with_one_setting_it_equals_the_means_on_any_number_of_threads() {
    let sample = std::fs::read("samples/folded_storm.scan").unwrap();
    for options in ["", "unfold=1,min_z_1km=-23"] {
        let alone = open(&sample, &format!("threads=1,{options}"));
        let means = Means::new(&alone.segment(0).unwrap(), 60.0, ALWAYS).unwrap();
        let reader = open(&sample, options);
        let grid = grid_of(&reader, None);
        assert_eq!(
            (grid.intervals(), grid.ranges().unwrap()),
            (means.intervals(), means.ranges().unwrap())
        );
        for name in ["Z", "V", "W"] {
            assert_eq!(bits(&read(&grid, name)), bits(&read(&means, name)), "{name}");
        }
    }
}

#[test]
fn no_cell_depends_on_the_threads() {
    let mut writer = writer();
    writer.params(&gates(1000, 25.0)).pattern_rays(1500, 70);
    writer.params(&Settings { format: 1, ..gates(700, 60.0) }).pattern_rays(3000, 900);
    let [alone, together] = ["threads=1", "threads=3"].map(|options| open(&writer.data, options));
    for name in ["Z", "V"] {
        let [alone, together] =
            [&alone, &together].map(|reader| read(&grid_of(reader, None), name));
        assert_eq!(bits(&alone), bits(&together));
    }
}

#[test]
fn what_cannot_be_in_it_is_left_out_and_said() {
    let mut writer = writer();
    writer.params(&Settings::new(3, 9)).pattern_rays(8, 8);
    add(&mut writer, &Settings { range_start: 100.0, ..gates(1, 100.0) }, 8, &[10.0], -1.0);
    writer.params(&Settings::new(0, 9)).pattern_rays(8, 8);
    add(&mut writer, &Settings { elevation: 30.0, ..gates(3, 500.0) }, 8, &[50.0; 3], -1.0);
    add(&mut writer, &gates(4, 50.0), 8, &[50.0, 50.0, 10.0, 10.0], -1.0);
    let reader = open(&writer.data, "min_z_1km=-23");

    let grid = grid_of(&reader, None);
    assert_eq!((grid.intervals()[0].ray_count, grid.ranges().unwrap()), (16, vec![150.0]));
    assert_values(&read(&grid, "Z"), &[10.0]);
    let [no_z, tilted, low] = grid.left_out() else { panic!("{:?}", grid.left_out()) };
    assert!(no_z.contains("segment 0 and 1 more") && no_z.contains("I, Q"), "{no_z}");
    assert!(tilted.contains("segment 3") && tilted.contains("vertical"), "{tilted}");
    assert!(low.contains("below 100 m"), "{low}");

    let only_iq = Means::on_grid(&reader, 60.0, None, START..START + 1.0);
    assert_fails(only_iq, ErrorKind::Name, "I, Q");
}

#[test]
fn a_stare_at_the_zenith_between_scans_is_in_it() {
    let mut writer = writer();
    writer.params(&Settings { elevation: 2.0, ..gates(2, 50.0) });
    writer.aimed_rays(360, 60, [1.0, 0.0], |ray| [ray as f64, 2.0]);
    writer.aimed_rays(120, 60, [0.0; 2], |_| [0.0, 90.0]);
    writer.aimed_rays(360, 60, [1.0, 0.0], |ray| [ray as f64, 2.0]);
    let reader = open(&writer.data, "");
    let grid = grid_of(&reader, None);
    assert_eq!(Vec::from_iter(grid.intervals().iter().map(|each| each.ray_count)), [120]);
    assert_eq!(
        grid.left_out(),
        ["720 rays that do not point up are left out, the first of them in segment 0"]
    );
}

#[test]
fn a_dish_that_sags_for_a_while_is_not_taken_for_an_outage() {
    let left_out = |tilted: Range<usize>| {
        let mut writer = writer();
        let elevation = |ray| if tilted.contains(&ray) { 86.0 } else { 90.0 };
        writer.params(&gates(2, 50.0)).aimed_rays(3000, 60, [0.0; 2], |ray| [0.0, elevation(ray)]);
        grid_of(&open(&writer.data, ""), None).left_out().join("")
    };
    assert_eq!(left_out(0..3), "");
    assert!(left_out(1000..1200).starts_with("200 rays that do not point up"));
}

#[test]
fn positions_within_100_m_are_one_site() {
    let moved = |by: [f64; 3], options| {
        let (mut writer, usual) = (writer(), gates(1, 50.0));
        add(&mut writer, &usual, 4, &[10.0], -1.0);
        let position = [0, 1, 2].map(|at| usual.position[at] + by[at]);
        add(&mut writer, &Settings { position, ..usual }, 4, &[10.0], -1.0);
        let reader = open(&writer.data, options);
        Means::on_grid(&reader, 60.0, None, ALWAYS).map(|grid| grid.intervals()[0].ray_count)
    };
    // At this latitude, 0.001 degrees are 111 m to the north and 91 m to the east.
    assert_eq!(moved([0.0, 0.001, 20.0], "").unwrap(), 8);
    assert_fails(moved([0.001, 0.0, 0.0], ""), ErrorKind::Argument, "111 m apart");
    assert_fails(moved([0.0, 0.0, 120.0], ""), ErrorKind::Argument, "altitude");
    assert_eq!(moved([0.001, 0.0, 0.0], "latitude=34.7").unwrap(), 8);
}

#[test]
fn a_stray_date_is_refused_and_a_window_leaves_it_out() {
    let mut writer = writer();
    add(&mut writer, &gates(1, 50.0), 8, &[10.0], -1.0);
    writer.now += 365.0 * 86_400.0;
    add(&mut writer, &gates(2, 50.0), 8, &[10.0; 2], -1.0);
    let reader = open(&writer.data, "");
    assert_fails(Means::on_grid(&reader, 60.0, None, ALWAYS), ErrorKind::Limit, "start and end");
    assert!(Means::on_grid(&reader, 60.0, None, START..START + 3600.0).is_ok());
}

#[test]
fn lost_rays_are_told_of_even_if_no_other_is_left() {
    let mut writer = writer();
    writer.params(&gates(1, 50.0)).pattern_rays(120, 40).flip_bit_in(2);
    let reader = open(&writer.data, "");
    let grid = Means::on_grid(&reader, 60.0, None, START + 15.0..START + 25.0).unwrap();
    assert!(grid.read(&["Z"], 0..1, &mut [0.0]).unwrap().warning.unwrap().contains("checksum"));
    let all_lost = Means::on_grid(&reader, 60.0, None, START + 12.0..START + 18.0);
    assert_fails(all_lost, ErrorKind::Range, "checksum");
}
