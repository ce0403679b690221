use testkit::{Dialect, Settings, Writer};

use crate::support::open;

/// The scan type, and each sweep's first ray and fixed angle to a tenth of a degree.
fn scan(scan_mode: u64, aims: &[[f64; 2]]) -> (String, Vec<(u64, f64)>) {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings { scan_mode, ..Settings::new(0, 0) }).aimed_rays(
        aims.len(),
        50,
        [0.0; 2],
        |ray| aims[ray],
    );
    let reader = open(&writer.data, "");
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
