use gamicscan::Reader;
use testkit::writer::START;
use testkit::{Clock, Dialect, Rng, Settings, Writer};

use crate::support::{field, open};

fn begin(clock: Clock) -> Writer {
    let mut writer = Writer::new(Dialect { clock, ..Dialect::default() });
    writer.params(&Settings::new(1, 4));
    writer
}

#[track_caller]
fn assert_times(writer: &Writer, tolerance: f64) -> Reader {
    let reader = open(&writer.data, "");
    let times = field(&reader, "time");
    assert_eq!(times.len(), writer.rays.len());
    let known =
        || times.iter().zip(&writer.rays).enumerate().filter(|(_, (time, _))| !time.is_nan());
    for (index, (time, ray)) in known() {
        let error = time - ray.time;
        assert!(error.abs() <= tolerance, "ray {index} is {error} s off");
    }
    assert!(known().map(|(_, (time, _))| time).is_sorted_by(|before, after| before < after));
    reader
}

#[test]
fn many_blocks_pin_the_anchor_and_spacing_stays_as_stamped() {
    let mut writer = begin(Clock::RelativeUs);
    (writer.rays_per_second, writer.clock_origin) = (6.1, START - 77.4);
    let times = field(&assert_times(writer.pattern_rays(2000, 7), 0.02), "time");
    for (time, ray) in times.iter().zip(&writer.rays) {
        assert!((time - times[0] - (ray.stamp - writer.rays[0].stamp) as f64 / 1e6).abs() < 1e-6);
    }
}

#[test]
fn a_writer_that_is_late_now_and_then_moves_no_ray() {
    for late_blocks in [&[0][..], &[29], &[28, 29], &[3, 4, 5, 6, 17], &[0, 1, 2, 3]] {
        let mut writer = begin(Clock::RelativeUs);
        for block in 0..30 {
            writer.lateness = if late_blocks.contains(&block) { 4.0 } else { 0.0 };
            writer.pattern_rays(7, 7);
        }
        assert_times(&writer, 0.2);
    }
}

#[test]
fn gaps_restarts_jumps_and_pauses_keep_true_times() {
    // Seconds that pass on the wall and on the ray clock.
    for (wall, clock) in [
        (600.0, 600.0),
        (60.0, -4000.0),
        (0.0, -4000.0),
        (0.0, 5000.0),
        (0.0, 7.0),
        (600.0, 0.0),
        (8.0, 0.0),
    ] {
        for rays_before in [40, 43, 2] {
            let mut writer = begin(Clock::RelativeUs);
            writer.pattern_rays(rays_before / 5 * 5, 5);
            let inside_block = rays_before % 5;
            if inside_block > 0
                && (wall != clock && wall != 0.0 || rays_before == 2 && clock > wall)
            {
                // No block Time shows how long a stopped clock stood, or that the first one jumped.
                continue;
            }
            for _ in 0..inside_block {
                writer.ray([0.0, 90.0], [0.0; 2], |_, _| 1);
            }
            writer.now += wall;
            writer.clock_origin += wall - clock;
            let notes = assert_times(writer.pattern_rays(40, 5), 1.5).notes().unwrap().concat();
            assert_eq!(notes.contains("restarts"), clock < 0.0, "{wall} {clock}");
        }
    }
}

#[test]
fn frequent_restarts_never_make_time_go_back() {
    for seed in 0..200 {
        let (mut writer, mut rng) = (begin(Clock::RelativeUs), Rng::with_seed(seed));
        writer.rays_per_second = 5.0 + 20.0 * rng.f64();
        for restart in 0..6 {
            writer.clock_origin = writer.now - 1000.0 + 100.0 * f64::from(restart);
            writer.pattern_rays(rng.usize(10..40), rng.usize(1..30));
        }
        assert_times(&writer, 1.5);
    }
}

#[test]
fn a_block_with_a_wrong_time_moves_no_ray() {
    for lateness in [-5000.0, -4.0, 5000.0, 1e12] {
        let mut writer = begin(Clock::RelativeUs);
        writer.pattern_rays(5, 5).lateness = lateness;
        writer.pattern_rays(5, 5).lateness = 0.0;
        assert_times(writer.pattern_rays(50, 5), 0.2);
    }
}

#[test]
fn a_first_or_last_block_with_a_wrong_date_moves_no_ray() {
    for (block, lateness) in [(0, -1e7), (0, 1e7), (9, -1e7), (9, 1e7)] {
        let mut writer = begin(Clock::RelativeUs);
        for index in 0..10 {
            writer.lateness = if index == block { lateness } else { 0.0 };
            writer.pattern_rays(5, 5);
        }
        let notes = assert_times(&writer, 0.2).value_notes().unwrap();
        // However late a block is, that is no cause for doubt.
        assert_eq!(notes.concat().contains("disagrees"), lateness < 0.0, "{notes:?}");
    }
}

#[test]
fn the_one_ray_left_of_a_first_block_is_timed_by_the_parameters() {
    for wrapper in [testkit::Wrapper::Gzip, testkit::Wrapper::None] {
        let mut writer = Writer::new(Dialect::wrapped(wrapper));
        writer.rays_per_second = 1250.0 / 208.0;
        writer.params(&Settings::new(7, 300)).pattern_rays(12, 12);
        let block = writer.blocks[1].bytes.clone();
        writer.data.truncate(block.start + block.len() * 3 / 24);
        writer.rays.truncate(1);
        assert!(assert_times(&writer, 0.6).notes().unwrap()[0].contains("estimates"));
    }
}

#[test]
fn rays_that_share_a_second_are_spread_across_blocks_and_segments() {
    let mut writer = begin(Clock::EpochS);
    writer.pattern_rays(10, 3).params(&Settings::new(1, 5)).pattern_rays(30, 3);
    writer.now += 100.0;
    writer.rays_per_second = 8.0;
    assert_times(writer.pattern_rays(32, 5), 1e-6);
    assert_times(writer.flip_bit_in(8), 1.0);
}

#[test]
fn whole_seconds_in_a_finer_clock_are_spread_too() {
    for clock in [Clock::EpochMs, Clock::EpochUs] {
        let mut writer = begin(clock);
        for ray in 0..24 {
            writer.now = START + f64::from(ray / 4);
            writer.pattern_rays(1, 1).rays[ray as usize].time = START + f64::from(ray) / 4.0;
        }
        assert_times(&writer, 1e-6);
    }
}

#[test]
fn an_uptime_that_looks_like_a_date_is_still_relative() {
    for ticks_per_second in [1.0, 1000.0] {
        let mut writer = begin(Clock::RelativeUs);
        writer.clock_origin = START - START * ticks_per_second / 1e6;
        assert_times(writer.pattern_rays(100, 5), 0.2);
    }
}

#[test]
fn other_units_and_a_stuck_clock_follow_the_blocks_times() {
    for (ticks_per_microsecond, clock, tolerance) in
        [(1e-3, "relative_ms", 0.2), (0.0, "block_time", 1.0)]
    {
        let mut writer = begin(Clock::RelativeUs);
        for ray in 1..=200 {
            writer.clock_origin = writer.now - 5.0 - (writer.now - START) * ticks_per_microsecond;
            writer.ray([0.0, 90.0], [0.0; 2], |_, _| 1);
            if ray % 9 == 0 || ray == 200 {
                writer.end_block();
            }
        }
        assert_eq!(assert_times(&writer, tolerance).reading("clock").unwrap().value, clock);
    }
}

#[test]
fn a_time_never_depends_on_the_window_even_beyond_the_kept_headers() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(0, 0), 420_000, 1001);
    writer.flip_bit_in(410);
    let all = field(&assert_times(&writer, 0.2), "time");
    let reader = open(&writer.data, "");
    let segment = reader.segment(0).unwrap();
    for first in [419_990, 5, 399_995] {
        assert_eq!(
            segment.ray_field("time", first..first + 10).unwrap().value,
            all[first as usize..][..10]
        );
        assert_eq!(reader.find_ray(all[first as usize]).unwrap(), Some((0, first)));
    }
}

#[test]
fn rays_are_found_by_time() {
    let mut writer = begin(Clock::EpochMs);
    writer.pattern_rays(20, 4).now += 100.0;
    writer.params(&Settings::new(1, 5)).pattern_rays(20, 4).flip_bit_in(8);
    let reader = open(&writer.data, "");
    let find = |seconds: f64| reader.find_ray(START + seconds).unwrap();
    assert_eq!([-9.0, 0.0, 0.1, 4.75].map(find), [(0, 0), (0, 0), (0, 1), (0, 19)].map(Some));
    assert_eq!(
        [50.0, 106.1, 109.75, 109.8].map(find),
        [Some((1, 0)), Some((1, 8)), Some((1, 19)), None]
    );
    let between = |start: f64, end: f64| {
        reader.segment(0).unwrap().rays_between(START + start, START + end).unwrap()
    };
    assert_eq!([between(1.0, 2.0), between(f64::NEG_INFINITY, f64::INFINITY)], [4..8, 0..20]);
    assert!(between(50.0, 60.0).is_empty() && between(2.0, 1.0).is_empty());
    assert!(reader.find_ray(f64::NAN).is_err());

    let mut backwards = begin(Clock::EpochMs);
    backwards.pattern_rays(8, 4).now = START - 100.0;
    let reader = open(&backwards.pattern_rays(8, 4).data, "");
    assert_eq!(
        reader.segment(0).unwrap().rays_between(START - 99.5, START - 99.0).unwrap(),
        10..12
    );
}
