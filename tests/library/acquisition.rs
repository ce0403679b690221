//! A writer is often late and never early.

use gamicscan::Basis;
use testkit::acquisition::{Flush, Habits};
use testkit::{Clock, Dialect, Rng, Settings, Writer};

use crate::support::{field, open};

fn worst_error(writer: &Writer, options: &str) -> f64 {
    let times = field(&open(&writer.data, options), "time");
    assert_eq!(times.len(), writer.rays.len());
    assert!(times.is_sorted_by(|before, after| before < after));
    let errors = times.iter().zip(&writer.rays).map(|(time, ray)| (time - ray.time).abs());
    errors.fold(0.0, f64::max)
}

fn value_notes(writer: &Writer) -> String {
    open(&writer.data, "").value_notes().unwrap().concat()
}

#[test]
fn timers_late_closes_and_stalls_move_no_ray() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let habits = Habits::random(&mut rng);
        let writer = habits.record(&mut rng);

        let tolerance = if habits.clock == Clock::EpochMs { 1e-3 } else { 1.5 };
        let error = worst_error(&writer, "");
        assert!(error <= tolerance, "seed {seed}: {error} s off with {habits:?}");
        if !habits.time_at_open {
            assert_eq!(value_notes(&writer), "", "seed {seed}: {habits:?}");
        }
    }
}

#[test]
fn without_stamps_the_blocks_give_the_pace_whatever_the_dwell_time_says() {
    for (seed, flush) in (0..).zip([Flush::Full(1), Flush::Full(100), Flush::Timer(10.0)]) {
        for rays_per_second in [1.3, 6.0, 9.0] {
            let mut rng = Rng::with_seed(seed);
            let habits = Habits {
                clock: Clock::RelativeUs,
                rays_per_second,
                flush,
                late_close: 120.0,
                stall: [700.0, 730.0],
                time_at_open: false,
            };
            let error = worst_error(&habits.record(&mut rng), "clock=block_time");
            assert!(error <= 1.5, "{error} s off with {habits:?}");
        }
    }
}

#[test]
fn one_block_for_a_whole_recording_is_timed_from_either_end() {
    for time_marks_first_ray in [false, true] {
        let mut writer = Writer::new(Dialect::default());
        writer.time_marks_first_ray = time_marks_first_ray;
        writer.params(&Settings::new(0, 0)).pattern_rays(20_000, 20_000);
        assert!(worst_error(&writer, "") <= 0.5);
        assert_eq!(value_notes(&writer).contains("time_marks=last_ray"), time_marks_first_ray);
    }
}

#[test]
fn a_start_that_fits_both_readings_of_time_gets_a_value_note() {
    let mut writer = Writer::new(Dialect::default());
    writer.params(&Settings::new(0, 0)).now += 45.0;
    writer.pattern_rays(400, 40);
    assert!(worst_error(&writer, "") <= 0.5);
    assert!(value_notes(&writer).contains("time_marks=first_ray"));
    assert_eq!(open(&writer.data, "time_marks=last_ray").notes().unwrap(), [""; 0]);

    let sample = gamicscan::Reader::open("samples/simulated_storm.scan").unwrap();
    assert_eq!(sample.reading("time_marks").unwrap().basis, Basis::Detected);
    assert_eq!(sample.notes().unwrap(), [""; 0]);
}

#[test]
fn a_writers_clock_that_is_set_is_followed_with_a_value_note() {
    for step in [-40.0, 6.0, 40.0] {
        let mut writer = Writer::new(Dialect::default());
        writer.params(&Settings::new(0, 0)).pattern_rays(2000, 20).lateness = step;
        writer.pattern_rays(2000, 20);

        let times = field(&open(&writer.data, ""), "time");
        for (number, (time, ray)) in times.iter().zip(&writer.rays).enumerate() {
            let by_the_writer = ray.time + if number < 2000 { 0.0 } else { step };
            assert!((time - by_the_writer).abs() <= 0.5, "{step}: ray {number}");
        }
        assert!(value_notes(&writer).contains("disagrees with ITime"), "{step}");
    }
}

/// Twelve sweeps of 18 s, a minute apart, in blocks of `per_block` rays.
fn sweeps(
    clock: Clock,
    per_block: usize,
    mut before_each: impl FnMut(&mut Writer, usize),
) -> Writer {
    let mut writer = Writer::new(Dialect { clock, ..Dialect::default() });
    writer.rays_per_second = 20.0;
    writer.params(&Settings::new(0, 0));
    for sweep in 0..12 {
        before_each(&mut writer, sweep);
        writer.pattern_rays(360, per_block).now += 42.0;
    }
    writer
}

#[test]
fn stamps_that_restart_with_every_sweep_are_used() {
    for per_block in [30, 360] {
        let writer =
            sweeps(Clock::RelativeUs, per_block, |writer, _| writer.clock_origin = writer.now);
        assert!(worst_error(&writer, "") <= 0.6, "{per_block}");
        assert_eq!(open(&writer.data, "").reading("clock").unwrap().value, "relative_us");
    }
}

#[test]
fn dates_stay_exact_when_every_sweep_is_written_late() {
    let writer =
        sweeps(Clock::EpochUs, 360, |writer, sweep| writer.lateness = 42.0 - 3.0 * sweep as f64);
    assert!(worst_error(&writer, "") <= 1e-6);
    assert!(value_notes(&writer).contains("stays late"));
}
