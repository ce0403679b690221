//! Wrong stamps, a clock in another time zone, and a clock that was set late.

use std::cell::Cell;
use std::ops::Range;

use testkit::writer::START;
use testkit::{Clock, Dialect, Settings, Writer};

use crate::support::{assert_true_times, field, open};

const CLOCKS: [Clock; 4] = [Clock::RelativeUs, Clock::EpochS, Clock::EpochMs, Clock::EpochUs];

type Fault = fn(u64) -> u64;

/// Each turns a right stamp into one that is seconds away at least, in any of [`CLOCKS`].
const FAULTS: [Fault; 5] = [
    |_| 0,
    |_| u64::MAX,
    |_| 0x1234_5678_9abc_def0,
    |stamp| stamp + 5_000_000,
    |stamp| stamp - 5_000_000,
];

fn begin(clock: Clock) -> Writer {
    let mut writer = Writer::new(Dialect { clock, ..Dialect::default() });
    writer.rays_per_second = 6.0;
    writer
}

/// Appends `rays` rays, of which those with the numbers `wrong` have the `fault`.
fn record(writer: &mut Writer, rays: usize, per_block: usize, wrong: Range<usize>, fault: Fault) {
    for index in 0..rays {
        writer.stamps = wrong.contains(&writer.rays.len()).then_some(fault);
        writer.ray([0.0, 90.0], [0.0; 2], |_, _| 0);
        if (index + 1) % per_block == 0 {
            writer.end_block();
        }
    }
    writer.end_block();
}

fn with_parameters(clock: Clock) -> Writer {
    let mut writer = begin(clock);
    writer.params(&Settings::new(0, 0));
    writer
}

#[test]
fn one_wrong_stamp_anywhere_changes_neither_a_time_nor_the_clock() {
    for clock in CLOCKS {
        // The longest is timed in two batches, which meet at ray 384.
        for (rays, per_block) in [(60, 60), (120, 60), (96, 12), (420, 1)] {
            let mut sound = with_parameters(clock);
            let sound = open(&sound.pattern_rays(rays, per_block).data, "");
            let places = [0, 1, per_block - 1, per_block, 40, 383, 384, rays - 2, rays - 1];

            for ray in places.into_iter().filter(|&ray| ray < rays) {
                for (case, fault) in FAULTS.into_iter().enumerate() {
                    let context = format!("{clock:?}, fault {case} at {ray}, {per_block} a block");
                    let mut writer = with_parameters(clock);
                    record(&mut writer, rays, per_block, ray..ray + 1, fault);
                    let reader = open(&writer.data, "");

                    // A ray that changes its whole second is missed among those that share it.
                    let tolerance = if clock == Clock::EpochS { 0.4 } else { 2e-3 };
                    let pairs = field(&reader, "time").into_iter().zip(field(&sound, "time"));
                    let moved = pairs.map(|(time, was)| (time - was).abs()).fold(0.0, f64::max);
                    assert!(moved <= tolerance, "{context}: moved by {moved} s");
                    assert_true_times(&reader, &writer, 1.0, &context);
                    let [found, was] = [&reader, &sound].map(|each| each.reading("clock").unwrap());
                    assert_eq!((found.value, found.basis), (was.value, was.basis), "{context}");
                    let notes = reader.value_notes().unwrap();
                    assert_eq!(notes.len(), 1, "{context}: {notes:?}");
                    assert!(notes[0].contains(&format!("of 1 of {rays} rays")), "{context}");
                }
            }
        }
    }
}

#[test]
fn a_wrong_stamp_next_to_a_pause_or_a_restart_stays_on_its_side() {
    for (clock, restarts) in
        [(Clock::EpochUs, false), (Clock::RelativeUs, false), (Clock::RelativeUs, true)]
    {
        for per_block in [1, 12] {
            for ray in 118..122 {
                for fault in &FAULTS[..3] {
                    let mut writer = with_parameters(clock);
                    record(&mut writer, 120, per_block, ray..ray + 1, *fault);
                    writer.now += 600.0;
                    writer.clock_origin += if restarts { 4000.0 } else { 0.0 };
                    record(&mut writer, 120, per_block, ray..ray + 1, *fault);
                    let context = format!("{clock:?}, {restarts}, ray {ray}, {per_block} a block");
                    assert_true_times(&open(&writer.data, ""), &writer, 1.0, &context);
                }
            }
        }
    }
}

#[test]
fn a_ray_that_really_stands_alone_keeps_its_stamp() {
    for runs in [[1, 120, 120], [120, 1, 120], [120, 120, 1]] {
        for per_block in [1, 12] {
            let mut writer = with_parameters(Clock::EpochUs);
            runs.iter().for_each(|&rays| writer.pattern_rays(rays, per_block).now += 300.0);
            let reader = open(&writer.data, "");
            assert_true_times(&reader, &writer, 1e-5, &format!("{runs:?}, {per_block} a block"));
            assert_eq!(reader.notes().unwrap(), [""; 0]);
        }
    }
}

#[test]
fn a_few_wrong_stamps_in_a_row_stay_in_the_recording() {
    for clock in [Clock::RelativeUs, Clock::EpochUs] {
        for wrong in [0..2, 30..33, 58..60, 59..62, 597..600] {
            for fault in &FAULTS[..3] {
                let mut writer = with_parameters(clock);
                record(&mut writer, 600, 60, wrong.clone(), *fault);
                let reader = open(&writer.data, "");
                let context = format!("{clock:?}, rays {wrong:?} stamped {}", fault(0));
                assert_true_times(&reader, &writer, 1.5, &context);
                assert!(!reader.value_notes().unwrap().is_empty(), "{context}");
            }
        }
    }
}

#[test]
fn dates_in_another_time_zone_than_the_blocks_get_a_note_with_the_option() {
    let nanoseconds: Option<Fault> = Some(|microseconds| microseconds * 1000);
    for hours in [-5.0, -0.5, 1.0, 9.0] {
        let by_offset = format!("time_offset={}", -3600.0 * hours);
        for (clock, stamps, option) in [
            (Clock::EpochS, None, "clock=epoch_s"),
            (Clock::EpochMs, None, "clock=epoch_ms"),
            (Clock::EpochUs, None, "clock=epoch_us"),
            (Clock::EpochUs, nanoseconds, by_offset.as_str()),
        ] {
            let mut writer = begin(clock);
            (writer.stamps, writer.lateness) = (stamps, 3600.0 * hours);
            writer.params(&Settings::new(0, 0)).pattern_rays(700, 7);
            let notes = open(&writer.data, "").value_notes().unwrap();
            assert!(notes.len() == 1 && notes[0].contains(option), "{hours} h: {notes:?}");
            assert_true_times(&open(&writer.data, option), &writer, 0.5, option);
        }
    }
}

#[test]
fn rays_from_before_the_clock_was_set_are_dated_with_a_value_note() {
    const UNSET: f64 = 500.0 - START;
    // Dates that are taken from the same computer begin in 1970 too.
    let cases: [(Clock, Fault, Fault); 5] = [
        (Clock::RelativeUs, |stamp| stamp, |stamp| stamp),
        (Clock::RelativeUs, |stamp| stamp + 9_000_000_000, |stamp| stamp),
        (Clock::RelativeUs, |_| 0, |_| 0),
        (Clock::EpochS, |stamp| stamp - -UNSET as u64, |stamp| stamp),
        (Clock::EpochUs, |stamp| stamp - -UNSET as u64 * 1_000_000, |stamp| stamp),
    ];
    for (case, (clock, before, after)) in cases.into_iter().enumerate() {
        for (undated, per_block) in [(60, 1), (60, 60), (1200, 12)] {
            let mut writer = begin(clock);
            (writer.stamps, writer.lateness) = (Some(before), UNSET);
            writer.params(&Settings::new(0, 0)).pattern_rays(undated, per_block);
            (writer.stamps, writer.lateness) = (Some(after), 0.0);
            let reader = open(&writer.pattern_rays(600, per_block).data, "");

            let context = format!("case {case}, {undated} rays, {per_block} a block");
            assert_true_times(&reader, &writer, 1.5, &context);
            let found = format!("{undated} of {} rays are in blocks with an", undated + 600);
            assert!(reader.value_notes().unwrap().concat().contains(&found), "{context}");
        }
    }
}

#[test]
fn a_count_of_pulses_left_over_under_angle_sync_moves_no_ray() {
    for (sync_mode, pulses_per_ray) in [(2, 0), (2, 32), (8, 32), (2, 5000)] {
        let mut writer = Writer::new(Dialect::default());
        writer.stamps = Some(|_| 0);
        writer.rays_per_second = 1.0;
        writer.time_marks_first_ray = true;
        writer.params(&Settings { sync_mode, pulses_per_ray, ..Settings::new(0, 0) });
        let reader = open(&writer.pattern_rays(360, 36).data, "");
        assert_true_times(&reader, &writer, 1.0, &format!("{pulses_per_ray} pulses"));
    }
}

/// 1200 rays, of which those in `frozen` all have the stamp of the first of them.
fn with_frozen_stamps(clock: Clock, per_block: usize, frozen: Range<usize>) -> Writer {
    thread_local!(static HELD: Cell<u64> = const { Cell::new(0) });
    let mut writer = with_parameters(clock);
    for ray in 0..1200 {
        let is_repeated = frozen.contains(&ray) && ray > frozen.start;
        writer.stamps = is_repeated.then_some(|_| HELD.get());
        HELD.set(writer.ray([0.0, 90.0], [0.0; 2], |_, _| 0).rays[ray].stamp);
        if (ray + 1) % per_block == 0 {
            writer.end_block();
        }
    }
    writer
}

#[test]
fn stamps_that_stand_still_get_a_note_whose_option_gives_true_times() {
    for clock in CLOCKS {
        for per_block in [12, 100, 300] {
            for frozen in [0..60, 600..690, 630..648, 540..840, 1140..1200] {
                let context = format!("{clock:?}, rays {frozen:?}, {per_block} a block");
                let writer = with_frozen_stamps(clock, per_block, frozen.clone());
                let notes = open(&writer.data, "").value_notes().unwrap().concat();
                let found = format!("stand still for {} of 1200 rays", frozen.len());
                assert!(notes.contains(&found), "{context}: {notes}");
                assert_true_times(&open(&writer.data, "clock=block_time"), &writer, 1.5, &context);
            }
        }
    }
}

#[test]
fn stamps_that_are_only_coarse_or_briefly_repeated_get_no_note() {
    let mut coarse = with_parameters(Clock::EpochS);
    for rays_per_second in [0.5, 40.0, 6.0, 1.0, 20.0] {
        coarse.rays_per_second = rays_per_second;
        coarse.pattern_rays(240, 12).now += 100.0;
    }
    for writer in [coarse, with_frozen_stamps(Clock::RelativeUs, 100, 630..636)] {
        let reader = open(&writer.data, "");
        assert_eq!(reader.value_notes().unwrap(), [""; 0]);
        assert_true_times(&reader, &writer, 1.0, "");
    }
}
