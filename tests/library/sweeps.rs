use std::f64::consts::PI;

use gamicscan::ScanType::{self, Fixed, Ppi, Rhi, Vertical};
use gamicscan::{ErrorKind, Options, Reader, Sweep};
use testkit::{Dialect, Rng, Settings, Writer};

use crate::support::{assert_fails, field, open};

fn written(scan_mode: u64, aims: &[[f64; 2]]) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { scan_mode, ..Settings::new(0, 0) });
    writer.aimed_rays(aims.len(), 50, [0.0; 2], |ray| aims[ray]);
    writer
}

fn recorded(scan_mode: u64, aims: &[[f64; 2]], options: &str) -> Reader {
    open(&written(scan_mode, aims).data, options)
}

/// The scan type, and each sweep's first ray and fixed angle to a tenth of a degree.
fn scan(scan_mode: u64, aims: &[[f64; 2]]) -> (String, Vec<(u64, f64)>) {
    let reader = recorded(scan_mode, aims, "");
    let segment = reader.segment(0).unwrap();
    let sweeps = segment.sweeps().unwrap();
    assert!(sweeps.iter().flat_map(|sweep| sweep.rays.clone()).eq(0..aims.len() as u64));
    let starts =
        sweeps.iter().map(|sweep| (sweep.rays.start, (sweep.fixed_angle * 10.0).round() / 10.0));
    (segment.text("scan_type").unwrap(), starts.collect())
}

/// `count` rays that move by `step` from `first` on one axis, with jitter on the other.
fn pass(axis: usize, fixed: f64, first: f64, step: f64, count: usize) -> Vec<[f64; 2]> {
    let aim = |ray: usize| {
        let mut aim = [fixed + 0.04 * ((ray % 3) as f64 - 1.0); 2];
        aim[axis] = first + step * ray as f64;
        aim
    };
    (0..count).map(aim).collect()
}

#[test]
fn a_still_or_vertical_antenna_makes_one_sweep() {
    assert_eq!(scan(0, &pass(0, 88.5, 0.0, 1.0, 800)), ("vertical".into(), vec![(0, 88.5)]));
    assert_eq!(scan(1, &pass(1, 0.0, 30.0, 0.0, 20)), ("fixed".into(), vec![(0, 30.0)]));
    assert_eq!(scan(0, &[]), ("vertical".into(), vec![]));
}

#[test]
fn a_ppi_splits_at_new_elevations_full_turns_and_reversals() {
    let volume =
        [pass(0, 0.5, 100.0, 1.0, 362), pass(0, 1.5, 102.0, 1.0, 1), pass(0, 2.5, 103.0, 1.0, 360)]
            .concat();
    assert_eq!(scan(0, &volume), ("ppi".into(), vec![(0, 0.5), (362, 2.5)]));
    assert_eq!(scan(0, &pass(0, 1.0, 0.0, -2.0, 540)).1, [(0, 1.0), (180, 1.0), (360, 1.0)]);
    let sectors =
        [pass(0, 1.0, 340.0, 1.0, 50), pass(0, 1.0, 28.5, -1.0, 50), pass(0, 1.0, 30.0, -1.0, 50)]
            .concat();
    assert_eq!(scan(0, &sectors).1, [(0, 1.0), (50, 1.0), (100, 1.0)]);
}

#[test]
fn an_rhi_splits_at_new_azimuths_and_at_the_way_back() {
    let aims = [
        pass(1, 0.0, -1.0, 1.0, 150),
        pass(1, 0.0, -1.0, 1.0, 150),
        pass(1, 270.0, 148.0, -1.0, 150),
    ]
    .concat();
    assert_eq!(scan(1, &aims), ("rhi".into(), vec![(0, 0.0), (150, 0.0), (300, 270.0)]));
}

/// Rays at `aims`, with up to `jitter` degrees added on each axis.
fn shaken(aims: &[[f64; 2]], jitter: f64, seed: u64) -> Vec<[f64; 2]> {
    let mut rng = Rng::with_seed(seed);
    aims.iter().map(|aim| aim.map(|angle| angle + jitter * (2.0 * rng.f64() - 1.0))).collect()
}

/// `count` rays on a straight line between two aims, both left out.
fn line(from: [f64; 2], to: [f64; 2], count: usize) -> Vec<[f64; 2]> {
    let share = |ray: usize| (ray as f64 + 0.5) / count as f64;
    (0..count).map(|ray| [0, 1].map(|at| from[at] + (to[at] - from[at]) * share(ray))).collect()
}

fn stare(aim: [f64; 2], count: usize) -> Vec<[f64; 2]> {
    vec![aim; count]
}

fn circle(elevation: f64) -> Vec<[f64; 2]> {
    line([0.0, elevation], [360.0, elevation], 360)
}

fn sweeps(reader: &Reader) -> Vec<Sweep> {
    reader.segment(0).unwrap().sweeps().unwrap().to_vec()
}

fn types(reader: &Reader) -> Vec<ScanType> {
    sweeps(reader).iter().map(|sweep| sweep.scan_type).collect()
}

fn in_transition(reader: &Reader) -> Vec<usize> {
    let flags = field(reader, "antenna_transition");
    (0..flags.len()).filter(|&ray| flags[ray] == 1.0).collect()
}

#[track_caller]
fn assert_fixed_angles(reader: &Reader, expected: &[f64], context: &str) {
    let sweeps = sweeps(reader);
    let is_near = |(sweep, angle): (&Sweep, &f64)| (sweep.fixed_angle - angle).abs() < 0.1;
    assert!(
        sweeps.len() == expected.len() && sweeps.iter().zip(expected).all(is_near),
        "{context}: {sweeps:?}"
    );
}

#[test]
fn a_few_rays_off_the_zenith_are_marked_and_leave_a_recording_vertical() {
    let up = |count| stare([0.0, 90.0], count);
    let cases = [
        ([up(300), stare([0.0, 0.0], 1), up(299)].concat(), 300..301),
        ([stare([77.0, 200.0], 1), up(20)].concat(), 0..1),
        ([line([0.0, 80.0], [0.0, 90.0], 5), up(595)].concat(), 0..4),
        ([line([0.0, 0.0], [0.0, 90.0], 45), up(595)].concat(), 0..44),
        ([up(600), line([0.0, 88.0], [90.0, 0.0], 40)].concat(), 600..640),
        ([up(300), stare([0.0, 0.0], 50), up(300)].concat(), 300..350),
        ([up(40), stare([0.0, 0.0], 20), up(40)].concat(), 40..60),
    ];
    for scan_mode in [0, 1] {
        for (aims, off) in &cases {
            let reader = recorded(scan_mode, aims, "");
            assert_eq!(reader.segment(0).unwrap().scan_type().unwrap(), Vertical, "{off:?}");
            assert_fixed_angles(&reader, &[90.0], "");
            assert_eq!(in_transition(&reader), Vec::from_iter(off.clone()));
        }
    }
}

#[test]
fn wrong_readings_leave_a_stare_fixed_and_a_sweep_whole() {
    let mut aims = stare([120.0, 45.0], 100);
    aims[40] = [0.0, 0.0];
    let reader = recorded(0, &aims, "");
    assert_eq!((types(&reader), in_transition(&reader)), (vec![Fixed], vec![40]));

    for wrong in [0, 1, 2, 100, 200, 358, 359, 360, 361] {
        for reading in [[0.0, 0.0], [300.0, 1.5], [20.0, 90.0]] {
            let mut aims = [circle(1.5), circle(2.5)].concat();
            aims[wrong] = reading;
            assert_fixed_angles(
                &recorded(0, &aims, ""),
                &[1.5, 2.5],
                &format!("{wrong} {reading:?}"),
            );
        }
    }
}

/// Sweeps of `width` degrees with a climb of `climb` rays between them, in which the antenna
/// turns on by `pace` degrees a ray.
fn volume(elevations: &[f64], width: f64, climb: usize, pace: f64) -> Vec<[f64; 2]> {
    let mut aims = Vec::new();
    let mut azimuth = 33.0;
    for (index, &elevation) in elevations.iter().enumerate() {
        aims.extend(line([azimuth, elevation], [azimuth + width, elevation], width.abs() as usize));
        azimuth += width;
        if let Some(&next) = elevations.get(index + 1) {
            let turned = width.signum() * pace * climb as f64;
            aims.extend(line([azimuth, elevation], [azimuth + turned, next], climb));
            azimuth += turned;
        }
    }
    aims
}

#[test]
fn climbs_and_overlap_make_no_sweeps_of_their_own() {
    for elevations in [&[0.5, 1.5, 2.5][..], &[12.0, 6.0, 5.5, 0.0], &[1.0, 30.0, 90.0, 1.0]] {
        for width in [360.0, -360.0, 367.0, -380.0, 405.0] {
            for (climb, pace) in [(0, 0.0), (7, 1.0), (20, 1.0), (20, 0.0), (60, 1.0), (120, 0.5)] {
                for jitter in [0.0, 0.03, 0.1] {
                    let aims =
                        shaken(&volume(elevations, width, climb, pace), jitter, climb as u64);
                    let context =
                        format!("{width} degrees, climb {climb} at {pace}, jitter {jitter}");
                    let reader = recorded(0, &aims, "");
                    assert_fixed_angles(&reader, elevations, &context);
                    assert!(sweeps(&reader).iter().all(|sweep| !sweep.is_sector), "{context}");
                }
            }
        }
    }
}

#[test]
fn an_antenna_that_eases_into_each_elevation_makes_one_sweep_of_it() {
    let elevations = [0.5, 3.0, 9.0, 20.0];
    for climb in [20, 60, 90] {
        let mut angles = vec![elevations[0]; 362];
        for pair in elevations.windows(2) {
            let eased = |ray| (1.0 - (f64::from(ray) / f64::from(climb) * PI).cos()) / 2.0;
            angles.extend((0..climb).map(|ray| pair[0] + (pair[1] - pair[0]) * eased(ray)));
            angles.extend([pair[1]; 362]);
        }
        let aims: Vec<_> = (0..).zip(angles).map(|(ray, angle)| [f64::from(ray), angle]).collect();
        assert_fixed_angles(&recorded(0, &shaken(&aims, 0.04, 5), ""), &elevations, "");
    }
}

#[test]
fn half_a_turn_at_the_end_of_steady_turning_is_a_sweep() {
    assert_eq!(scan(0, &pass(0, 1.0, 0.0, 1.0, 900)).1, [(0, 1.0), (360, 1.0), (720, 1.0)]);
}

#[test]
fn the_rays_between_sweeps_are_marked_and_go_to_the_next() {
    let reader = recorded(0, &volume(&[0.5, 1.5, 2.5], 360.0, 20, 1.0), "");
    assert_eq!(in_transition(&reader), Vec::from_iter((360..380).chain(740..760)));
    let rays: Vec<_> = sweeps(&reader).into_iter().map(|sweep| sweep.rays).collect();
    assert_eq!(rays, [0..360, 360..740, 740..1120]);
}

#[test]
fn jitter_wobble_drift_and_a_small_step_mark_no_ray() {
    let disturbances: [fn(f64) -> f64; 3] = [
        |azimuth| 0.15 * azimuth.to_radians().cos(),
        |azimuth| 0.2 * azimuth / 360.0,
        |azimuth| if azimuth < 50.0 { 0.1 } else { 0.0 },
    ];
    let disturbed =
        disturbances.map(|by| circle(1.0).iter().map(|&[az, el]| [az, el + by(az)]).collect());
    for aims in disturbed.into_iter().chain([shaken(&circle(1.0), 0.14, 1)]) {
        let reader = recorded(0, &aims, "");
        assert_eq!((types(&reader), in_transition(&reader)), (vec![Ppi], vec![]));
    }
}

#[test]
fn a_blanked_sector_of_any_width_does_not_split_a_turn() {
    for blanked in [80..90, 80..250, 80..280, 10..350, 2..200, 150..358, 0..200, 200..360] {
        for direction in [1.0, -1.0] {
            for elevations in [&[0.5][..], &[0.5, 1.5, 2.5], &[0.5, 0.5, 0.5]] {
                let turn = |&elevation: &f64| {
                    let shown = (0..360).filter(|ray| !blanked.contains(ray));
                    shown.map(move |ray| [direction * (f64::from(ray) + 0.5), elevation])
                };
                let aims: Vec<_> = elevations.iter().flat_map(turn).collect();
                let reader = recorded(0, &shaken(&aims, 0.1, 7), "");
                assert_fixed_angles(&reader, elevations, &format!("{blanked:?} {direction}"));
            }
        }
    }
}

#[test]
fn a_sector_is_told_from_a_full_circle() {
    let to_and_fro = [line([300.0, 1.0], [400.0, 1.0], 100), line([400.0, 1.0], [300.0, 1.0], 100)];
    let blanked = [line([0.0, 2.0], [80.0, 2.0], 80), line([280.0, 2.0], [360.0, 2.0], 80)];
    let coarse = line([0.0, 3.0], [360.0, 3.0], 24);
    let reader = recorded(0, &[to_and_fro.concat(), blanked.concat(), coarse].concat(), "");
    let sectors: Vec<_> = sweeps(&reader).iter().map(|sweep| sweep.is_sector).collect();
    assert_eq!(sectors, [true, true, false, false]);
}

#[test]
fn slow_turns_gaps_and_fast_returns_make_no_rhi_of_their_own() {
    let rise = |azimuth| line([azimuth, 0.0], [azimuth, 90.0], 180);
    let fall = |azimuth| line([azimuth, 90.0], [azimuth, 0.0], 180);
    let over = |azimuth| line([azimuth, 0.0], [azimuth, 180.0], 1800);
    let gapped = [&rise(20.0)[..40], &rise(20.0)[150..]].concat();
    let cases = [
        ([rise(20.0), line([20.0, 90.0], [22.0, 90.0], 20), fall(22.0)].concat(), [20.0, 22.0]),
        ([fall(20.0), line([20.0, 0.0], [22.0, 0.0], 60), rise(22.0)].concat(), [20.0, 22.0]),
        ([rise(20.0), line([20.0, 90.0], [23.0, 0.0], 40), rise(23.0)].concat(), [20.0, 23.0]),
        ([rise(20.0), line([20.0, 90.0], [20.0, 0.0], 12), rise(20.0)].concat(), [20.0, 20.0]),
        ([gapped, rise(20.0)].concat(), [20.0, 20.0]),
        ([rise(20.0), line([20.0, 90.0], [110.0, 90.0], 90), fall(110.0)].concat(), [20.0, 110.0]),
        ([over(359.0), over(1.0)].concat(), [359.0, 1.0]),
    ];
    for (case, (aims, azimuths)) in cases.iter().enumerate() {
        for jitter in [0.0, 0.1] {
            let reader = recorded(1, &shaken(aims, jitter, 3), "");
            assert_fixed_angles(&reader, azimuths, &format!("case {case}, jitter {jitter}"));
            assert_eq!(types(&reader), [Rhi, Rhi]);
        }
    }
}

#[test]
fn a_stare_between_scans_is_a_sweep_of_its_own_type() {
    let birdbath = [circle(0.5), circle(90.0), circle(90.0), circle(1.5), stare([10.0, 30.0], 90)];
    let reader = recorded(0, &birdbath.concat(), "");
    assert_eq!(reader.segment(0).unwrap().scan_type().unwrap(), Ppi);
    assert_eq!(types(&reader), [Ppi, Vertical, Ppi, Fixed]);
    assert_fixed_angles(&reader, &[0.5, 90.0, 1.5, 30.0], "");

    let one_turn = [stare([0.0, 90.0], 5000), circle(2.0), stare([0.0, 90.0], 5000)];
    assert_eq!(types(&recorded(0, &one_turn.concat(), "")), [Vertical, Ppi, Vertical]);

    let reader = recorded(1, &[line([5.0, 0.0], [5.0, 90.0], 90), circle(90.0)].concat(), "");
    assert_eq!(types(&reader), [Rhi, Vertical]);
    assert_fixed_angles(&reader, &[5.0, 90.0], "");
}

#[test]
fn lost_rays_keep_their_place_among_sweeps_and_transitions() {
    let mut writer = written(0, &volume(&[0.5, 1.5], 360.0, 20, 1.0));
    writer.flip_bit_in(1).flip_bit_in(4);
    let reader = open(&writer.data, "");
    assert_eq!(in_transition(&reader), Vec::from_iter(360..380));
    assert!(field(&reader, "antenna_transition")[150..200].iter().all(|flag| flag.is_nan()));
    let rays: Vec<_> = sweeps(&reader).into_iter().map(|sweep| sweep.rays).collect();
    assert_eq!(rays, [0..360, 360..740]);

    let strict = open(&writer.data, "strict=1");
    assert_fails(strict.segment(0).unwrap().sweeps(), ErrorKind::Damaged, "strict=1");
}

#[test]
fn any_angles_give_sweeps_that_hold_every_ray_once() {
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let mut aims = stare([0.0, 90.0], 1);
        for _ in 0..rng.usize(..8) {
            let from = aims[aims.len() - 1];
            let to = from
                .map(|angle| angle + [0.0, 0.4, 3.0, 500.0][rng.usize(..4)] * (rng.f64() - 0.5));
            let rays = [1, 4, 6, 40][rng.usize(..4)];
            aims.extend(shaken(&line(from, to, rays), [0.0, 0.3, 200.0][rng.usize(..3)], seed));
        }

        let options = ["", "", "scan_type=ppi", "scan_type=rhi", "scan_type=fixed"][rng.usize(..5)];
        let sweeps = sweeps(&recorded(rng.u64(..2), &aims, options));
        assert!(sweeps.iter().all(|sweep| !sweep.rays.is_empty()), "seed {seed}");
        assert!(sweeps.into_iter().flat_map(|sweep| sweep.rays).eq(0..aims.len() as u64));
    }
}

#[test]
fn options_replace_the_angles_and_leave_the_stored_ones() {
    let aims = stare([0.0, 0.0], 12);
    let as_read = recorded(0, &aims, "");
    assert_eq!(types(&as_read), [Fixed]);
    assert!(as_read.value_notes().unwrap()[0].contains("elevation=90"));

    let reader = recorded(0, &aims, "elevation=89.7,azimuth=-10");
    for (axis, angle) in [("elevation", 89.7), ("azimuth", 350.0)] {
        for suffix in ["", "_start", "_stop"] {
            assert_eq!(field(&reader, &format!("{axis}{suffix}")), [angle; 12]);
        }
    }
    assert_eq!([field(&reader, "usElevStart"), field(&reader, "usAzimStop")], [[0.0; 12]; 2]);
    assert_eq!((types(&reader), sweeps(&reader)[0].fixed_angle), (vec![Vertical], 89.7));
    assert!(reader.value_notes().unwrap().is_empty());

    assert_eq!(types(&recorded(0, &circle(1.0), "azimuth=5")), [Fixed]);
    assert_eq!(recorded(0, &[], "elevation=3").segment(0).unwrap().scan_type().unwrap(), Ppi);
    assert_fails("elevation=nan".parse::<Options>(), ErrorKind::Option, "-90 to 180");
}

#[test]
fn an_option_replaces_the_scan_type() {
    let rhis = [line([20.0, 0.0], [20.0, 60.0], 60), line([40.0, 60.0], [40.0, 0.0], 60)].concat();
    let reader = recorded(0, &rhis, "scan_type=rhi");
    assert_eq!(reader.segment(0).unwrap().text("scan_type").unwrap(), "rhi");
    assert_fixed_angles(&reader, &[20.0, 40.0], "");

    assert_eq!(
        types(&recorded(0, &[circle(90.0), circle(90.0)].concat(), "scan_type=ppi")),
        [Ppi, Ppi]
    );
    let fixed = recorded(0, &rhis, "scan_type=fixed");
    assert_eq!((types(&fixed), in_transition(&fixed)), (vec![Fixed], vec![]));

    let vertical = recorded(0, &stare([0.0, 10.0], 9), "scan_type=vertical");
    assert_eq!((types(&vertical), in_transition(&vertical)), (vec![Vertical], vec![]));
    assert!(vertical.value_notes().unwrap()[0].contains("reads 10.0 degrees"));
}

#[test]
fn overlap_behind_a_blanked_sector_belongs_to_its_sweep() {
    let sweep =
        |elevation| [pass(0, elevation, 0.5, 1.0, 330), pass(0, elevation, 0.5, 1.0, 7)].concat();
    let aims = [sweep(0.5), sweep(1.5), sweep(2.5)].concat();
    assert_eq!(scan(0, &aims), ("ppi".into(), vec![(0, 0.5), (337, 1.5), (674, 2.5)]));
}

#[test]
fn a_dish_that_is_nudged_before_it_rises_makes_a_vertical_recording() {
    let aims = [pass(0, 0.0, 0.0, 0.1, 60), pass(0, 90.0, 6.0, 0.0, 2000)].concat();
    assert_eq!(scan(0, &aims), ("vertical".into(), vec![(0, 90.0)]));
}
