//! Rays without stamps that come in bursts keep the gaps between them.

use testkit::{Dialect, Settings, Writer};

use crate::support::{assert_true_times, open};

fn without_stamps() -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.stamps = Some(|_| 0);
    writer.rays_per_second = 6.0;
    writer.params(&Settings::new(0, 0));
    writer
}

#[test]
fn short_bursts_without_stamps_are_not_spread_over_their_gaps() {
    for (rays, per_block) in [(6, 6), (6, 1), (12, 6), (60, 60), (60, 30), (60, 12)] {
        for bursts in [2, 3, 5, 150] {
            for gap in [10.0, 100.0, 3000.0] {
                let mut writer = without_stamps();
                (0..bursts).for_each(|_| writer.pattern_rays(rays, per_block).now += gap);
                let context = format!("{bursts} of {rays} rays, {per_block} a block, {gap} s");
                assert_true_times(&open(&writer.data, ""), &writer, 1.0, &context);
            }
        }
    }
}

#[test]
fn bursts_may_differ_in_length_and_distance() {
    let layouts: [&[(usize, f64)]; 2] = [
        &[(30, 50.0), (6, 700.0), (90, 8.0), (18, 60.0), (3, 0.0)],
        &[(12, 300.0), (600, 20.0), (120, 0.0)],
    ];
    for bursts in layouts {
        let mut writer = without_stamps();
        bursts.iter().for_each(|&(rays, gap)| writer.pattern_rays(rays, 30).now += gap);
        assert_true_times(&open(&writer.data, ""), &writer, 1.0, &format!("{bursts:?}"));
    }
}

#[test]
fn neither_slow_rays_nor_a_late_last_buffer_pass_for_bursts() {
    let mut slow = without_stamps();
    slow.rays_per_second = 0.5;
    slow.pattern_rays(240, 12);
    assert_true_times(&open(&slow.data, ""), &slow, 1.0, "slow rays");

    for full_blocks in [1, 2, 20] {
        let mut writer = without_stamps();
        writer.pattern_rays(60 * full_blocks, 60).lateness = 100.0;
        writer.pattern_rays(25, 60);
        assert_true_times(&open(&writer.data, ""), &writer, 1.0, &format!("{full_blocks} blocks"));
    }
}
