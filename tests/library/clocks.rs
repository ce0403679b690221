//! Times are right whatever the stamps count, and whichever ray `Time` marks.

use gamicscan::{Basis, Reader};
use testkit::writer::START;
use testkit::{Clock, Dialect, Rng, Settings, Writer};

use crate::support::{assert_true_times, field, open};

const START_US: u64 = START as u64 * 1_000_000;

type Stamps = fn(u64) -> u64;

/// Each turns microseconds since the start into a stamp that counts seconds in a power of ten.
const TIMED: [(&str, Stamps); 7] = [
    ("microseconds", |us| us + 77),
    ("milliseconds", |us| us / 1000),
    ("nanoseconds", |us| us * 1000),
    ("epoch nanoseconds", |us| (START_US + us) * 1000),
    ("local milliseconds", |us| (START_US + us) / 1000 - 5 * 3_600_000),
    ("epoch microseconds, 18 s ahead", |us| START_US + us + 18_000_000),
    ("tenths of microseconds since 1601", |us| (START_US + us + 11_644_473_600_000_000) * 10),
];

const OTHERS: [(&str, Stamps); 11] = [
    ("seconds and microseconds in two halves", |us| {
        (((START_US + us) / 1_000_000) << 32) | (us % 1_000_000)
    }),
    ("milliseconds in 16 bits", |us| us / 1000 % 65_536),
    ("decimal minutes, seconds and milliseconds", |us| {
        us / 60_000_000 * 100_000 + us / 1000 % 60_000
    }),
    ("a countdown", |us| (1 << 40) - us),
    ("noise", |us| Rng::with_seed(us).u64(..1 << 40)),
    ("zero", |_| 0),
    ("whole seconds", |us| us / 1_000_000),
    ("pulses", |us| us / 800),
    ("rays", |us| (us * 6 + 500_000) / 1_000_000),
    ("cycles from a huge origin", |us| (1 << 63) + us * 36),
    ("a crystal that gains 0.1%", |us| us + us / 1000),
];

fn begin(stamps: Stamps) -> Writer {
    let mut writer = Writer::new(Dialect::default());
    writer.stamps = Some(stamps);
    writer.clock_origin = START;
    writer.rays_per_second = 6.0;
    writer.params(&Settings::new(0, 0));
    writer
}

/// Checks all that is promised of any sound file, and returns the times.
#[track_caller]
fn checked_times(writer: &Writer, options: &str, tolerance: f64, context: &str) -> Vec<f64> {
    let reader = open(&writer.data, options);
    assert_true_times(&reader, writer, tolerance, context);
    let times = field(&reader, "time");
    for &time in &times {
        assert_eq!((time * 1e6).round() / 1e6, time, "{context}");
    }

    for number in (0..times.len()).step_by(times.len() / 200 + 1) {
        for time in [times[number], times[number].next_up(), times[number].next_down()] {
            assert_eq!(reader.find_ray(time).unwrap(), Some((0, number as u64)), "{context}");
        }
    }
    times
}

fn reading(reader: &Reader, name: &str) -> (&'static str, Basis) {
    reader.reading(name).map(|reading| (reading.value, reading.basis)).unwrap()
}

#[test]
fn any_clock_gives_right_times_in_files_and_blocks_of_any_length() {
    for (name, stamps) in TIMED.into_iter().chain(OTHERS) {
        for (rays, per_block) in
            [(60, 60), (120, 60), (48, 12), (600, 12), (2000, 1), (3000, 7), (12_000, 60)]
        {
            let context = format!("{name}, {rays} rays, {per_block} a block");
            checked_times(begin(stamps).pattern_rays(rays, per_block), "", 1.5, &context);
        }
    }
}

#[test]
fn a_clock_that_fits_spaces_the_rays_evenly_for_five_hours() {
    for (name, stamps) in TIMED {
        let mut writer = begin(stamps);
        let times = checked_times(writer.pattern_rays(111_600, 60), "", 1.3, name);
        assert!(
            times.windows(2).all(|pair| ((pair[1] - pair[0]) * 6.0 - 1.0).abs() < 0.02),
            "{name}"
        );
        // Nothing shows which of two clocks in different time zones is UTC.
        let notes = open(&writer.data, "").value_notes().unwrap();
        assert_eq!(notes.len(), usize::from(name.starts_with("local")), "{name}: {notes:?}");
    }
}

#[test]
fn the_dialect_and_the_notes_say_how_the_rays_were_timed() {
    for (stamps, clock, basis, note) in [
        (TIMED[4].1, "relative_ms", Basis::Detected, "-18000 s from"),
        (OTHERS[7].1, "block_time", Basis::Assumed, "estimated"),
        (OTHERS[0].1, "block_time", Basis::Assumed, "estimated"),
        (OTHERS[4].1, "block_time", Basis::Assumed, "estimated"),
    ] {
        let reader = open(&begin(stamps).pattern_rays(600, 12).data, "");
        assert_eq!(reading(&reader, "clock"), (clock, basis));
        assert!(reader.value_notes().unwrap().concat().contains(note));
    }
}

#[test]
fn gaps_stay_gaps_whether_the_clock_runs_on_or_stands() {
    for (name, stamps) in TIMED.into_iter().chain(OTHERS) {
        // A clock that shows the date does not stand in a pause.
        for clock_stands in [false, !name.starts_with("epoch")] {
            let mut writer = begin(stamps);
            for gap in [600.0, 40.0, 7200.0] {
                writer.pattern_rays(600, 12).now += gap;
                writer.clock_origin += if clock_stands { gap } else { 0.0 };
            }
            checked_times(
                writer.pattern_rays(600, 12),
                "",
                1.5,
                &format!("{name}, {clock_stands}"),
            );
        }
    }
}

#[test]
fn repeated_and_wrong_stamps_move_no_other_ray() {
    let wrong: [Stamps; 5] = [
        |us| if us / 100_000 == 100 { 9_833_333 } else { us },
        |us| if (100..106).contains(&(us / 100_000)) { 9_833_333 } else { us },
        |us| if us / 100_000 == 110 { us + 5_000_000 } else { us },
        |us| if us / 100_000 == 118 { u64::MAX } else { us },
        |us| if us / 100_000 == 110 { us - 200_000 } else { us },
    ];
    for (case, stamps) in wrong.into_iter().enumerate() {
        let mut writer = begin(stamps);
        let times = checked_times(writer.pattern_rays(600, 12), "", 0.6, &format!("case {case}"));
        for ray in (0..55).chain(80..600) {
            assert!(
                (times[ray] - times[0] - ray as f64 / 6.0).abs() < 1e-4,
                "case {case}, ray {ray}"
            );
        }
    }
}

#[test]
fn the_first_parameters_or_dates_show_which_ray_time_marks() {
    let layouts: [&[usize]; 3] =
        [&[60, 120, 30, 90, 120, 45, 100, 20], &[[60; 150].as_slice(), &[20]].concat(), &[60; 10]];
    for (name, stamps) in TIMED.into_iter().chain([OTHERS[0], OTHERS[5]]) {
        for (marks, is_first) in [("first_ray", true), ("last_ray", false)] {
            for sizes in layouts {
                let mut writer = begin(stamps);
                writer.time_marks_first_ray = is_first;
                sizes.iter().for_each(|&size| _ = writer.pattern_rays(size, size));

                let context = format!("{name}, {marks}, {} blocks", sizes.len());
                checked_times(&writer, "", 1.5, &context);
                let reader = open(&writer.data, "");
                let is_sure = !is_first || name == "epoch nanoseconds";
                let basis = if is_sure { Basis::Detected } else { Basis::Assumed };
                assert_eq!(reading(&reader, "time_marks"), (marks, basis), "{context}");
                let notes = reader.value_notes().unwrap().concat();
                assert_eq!(notes.contains("time_marks"), !is_sure, "{context}");
            }
        }
    }

    let mut dated = Writer::new(Dialect { clock: Clock::EpochMs, ..Dialect::default() });
    dated.time_marks_first_ray = true;
    checked_times(dated.params(&Settings::new(0, 0)).pattern_rays(400, 40), "", 1e-6, "dates");
}

#[test]
fn a_named_clock_is_believed_against_the_blocks_times() {
    let mut local = begin(TIMED[4].1);
    let times = field(&open(&local.pattern_rays(600, 12).data, "clock=epoch_ms"), "time");
    assert_eq!(times[6], START + 1.0 - 5.0 * 3600.0);

    let mut fast = begin(|us| 2 * us);
    let times = field(&open(&fast.pattern_rays(3000, 12).data, "clock=relative_us"), "time");
    assert!((times[2999] - times[0] - 2.0 * 2999.0 / 6.0).abs() < 1e-3);

    checked_times(&fast, "clock=block_time", 1.5, "the stamps ignored");
}

#[test]
fn an_offset_moves_every_time_and_no_stored_field() {
    let mut writer = begin(|us| us);
    let plain = open(&writer.pattern_rays(60, 12).data, "");
    let moved = open(&writer.data, "time_offset=-18000.25");
    for (time, later) in field(&moved, "time").into_iter().zip(field(&plain, "time")) {
        assert!((later - time - 18_000.25).abs() < 1e-6);
    }
    assert_eq!(moved.find_ray(START - 18_000.0).unwrap(), plain.find_ray(START + 0.25).unwrap());
    assert_eq!(field(&moved, "ITime"), field(&plain, "ITime"));
    assert!(moved.blocks().eq(plain.blocks()));
}

#[test]
fn a_date_that_is_set_later_dates_the_earlier_rays() {
    let mut writer = Writer::new(Dialect::default());
    writer.lateness = 5000.0 - START;
    writer.params(&Settings::new(0, 0)).pattern_rays(4000, 7).lateness = 0.0;
    checked_times(writer.pattern_rays(400, 7), "", 0.2, "set later");
}

#[test]
fn rays_that_share_a_second_stay_in_it_however_many_pauses_there_are() {
    let bursts = [(6, 10.0); 20];
    let short_end = [(60, 0.0), (120, 0.0), (30, 100.0), (3, 0.0)];
    for blocks in [&bursts[..], &short_end] {
        let mut writer = Writer::new(Dialect { clock: Clock::EpochS, ..Dialect::default() });
        writer.rays_per_second = 6.0;
        writer.params(&Settings::new(0, 0));
        blocks.iter().for_each(|&(rays, pause)| writer.pattern_rays(rays, rays).now += pause);
        checked_times(&writer, "", 0.4, &format!("{blocks:?}"));
    }
}

#[test]
fn a_writer_that_stalls_and_catches_up_at_either_end_moves_no_ray() {
    for (first_late, delays) in
        [(0, [4.0, 2.0]), (98, [4.0, 2.0]), (98, [6.0, 4.0]), (98, [3.0, 9.0])]
    {
        let mut writer = begin(|us| us);
        for block in 0..100_usize {
            writer.lateness = *delays.get(block.wrapping_sub(first_late)).unwrap_or(&0.0);
            writer.pattern_rays(12, 12);
        }
        checked_times(&writer, "", 0.5, &format!("{delays:?} from block {first_late}"));
    }
}

#[test]
fn stamps_whose_low_half_never_moves_do_not_mislead_the_byte_order() {
    for stamps in [OTHERS[0].1, |us| (us / 1_000_000) << 32] {
        let mut writer = begin(stamps);
        writer.rays_per_second = 1.0;
        checked_times(writer.pattern_rays(240, 60), "", 1.5, "one ray a second");
        assert_eq!(field(&open(&writer.data, ""), "elevation"), [90.0; 240]);
    }
}

#[test]
fn a_time_that_stands_still_leaves_the_rays_to_their_stamps() {
    for (blocks, per_block) in [(6, 12), (200, 1), (50, 60)] {
        let mut writer = begin(|us| us);
        writer.time_marks_first_ray = true;
        for _ in 0..blocks {
            writer.pattern_rays(per_block, per_block).lateness -= per_block as f64 / 6.0;
        }
        checked_times(&writer, "", 1.0, &format!("{blocks} blocks of {per_block}"));
    }
}

#[test]
fn slow_rays_keep_their_stamps_after_time_has_gone_back() {
    let mut writer = Writer::new(Dialect { clock: Clock::EpochUs, ..Dialect::default() });
    writer.params(&Settings::new(0, 0)).pattern_rays(400, 16).now -= 3600.0;
    for (rays, rays_per_second) in [(400, 6.0), (64, 0.5), (400, 6.0)] {
        writer.rays_per_second = rays_per_second;
        writer.pattern_rays(rays, 16);
    }
    let times = field(&open(&writer.data, ""), "time");
    assert!(times.iter().zip(&writer.rays).all(|(time, ray)| (time - ray.time).abs() < 1e-3));
}

#[test]
fn true_stamps_get_a_value_note_however_far_the_blocks_are_from_them() {
    const DAY: f64 = 86_400.0;
    for error in [-45.0, -600.0, DAY, -DAY - 1.0, 2.0 * DAY, -400.0 * DAY] {
        let dialect = Dialect { clock: testkit::Clock::EpochUs, ..Dialect::default() };
        let mut writer = Writer::new(dialect);
        writer.lateness = error;
        writer.params(&Settings::new(0, 0)).pattern_rays(1200, 12);
        let notes = open(&writer.data, "").value_notes().unwrap().concat();
        assert!(notes.contains("clock=epoch_us"), "{error}: {notes}");
        assert_eq!(field(&open(&writer.data, "clock=epoch_us"), "time")[0], writer.rays[0].time);
    }
}

#[test]
fn the_note_on_true_stamps_gives_the_worst_error_of_a_clock_that_was_then_set() {
    for (before, after) in [(-18_000.0, -5.0), (-400.0 * 86_400.0, 0.0)] {
        let dialect = Dialect { clock: testkit::Clock::EpochUs, ..Dialect::default() };
        let mut writer = Writer::new(dialect);
        writer.lateness = before;
        writer.params(&Settings::new(0, 0)).pattern_rays(1200, 12).lateness = after;
        let notes = open(&writer.pattern_rays(1200, 12).data, "").value_notes().unwrap().concat();
        let stated = notes.split("as much as ").nth(1).and_then(|rest| rest.split(' ').next());
        let ahead: f64 = stated.expect(&notes).parse().unwrap();
        assert!((ahead + before).abs() <= 1.0, "{notes}");
    }
}

#[test]
fn stamps_that_are_ages_apart_do_not_add_up_to_ages() {
    let mut writer = Writer::new(Dialect::default());
    // Four rays in a row, and then a restart.
    writer.stamps = Some(|us| (us / 250_000 % 4) << 59);
    writer.params(&Settings::new(0, 0)).pattern_rays(200, 50);
    for time in field(&open(&writer.data, "clock=relative_us,ray_order=big"), "time") {
        assert!((time - writer.rays[0].time).abs() < 100.0, "{time}");
    }
}
