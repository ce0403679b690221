//! A writer that begins a new file may carry its buffer over, so rays precede the parameters.

use testkit::{Clock, Dialect, Settings, Writer};

use crate::support::{assert_true_times, open};

const RAYS_PER_SECOND: usize = 6;

/// The parameters are written when the next `carried` rays are already in the buffer.
fn begin(clock: Clock, carried: usize) -> Writer {
    let mut writer = Writer::new(Dialect { clock, ..Dialect::default() });
    writer.rays_per_second = RAYS_PER_SECOND as f64;
    writer.params(&Settings::new(0, 0)).now += 0.2 - carried as f64 / writer.rays_per_second;
    writer
}

#[test]
fn rays_that_are_carried_over_keep_their_times() {
    for clock in [Clock::RelativeUs, Clock::EpochS, Clock::EpochMs] {
        for per_block in [20, 32, 60, 100, 360] {
            // Only dates tell a buffer that fills at once from one that is dated when it is begun.
            let to_fill = if clock == Clock::RelativeUs { 3 * RAYS_PER_SECOND } else { 0 };
            for carried in (1..per_block - to_fill).rev().step_by(per_block / 10) {
                for blocks in [1, 3, 12] {
                    let mut writer = begin(clock, carried);
                    writer.pattern_rays(blocks * per_block, per_block);
                    let context = format!("{clock:?}, {carried} of {per_block}, {blocks} blocks");
                    assert_true_times(&open(&writer.data, ""), &writer, 1.0, &context);
                }
            }
        }
    }
}

#[test]
fn a_shorter_block_settles_it_for_a_buffer_that_was_nearly_full() {
    for sizes in [&[100, 100, 100, 40][..], &[95, 130, 130, 130]] {
        let mut writer = begin(Clock::RelativeUs, 95);
        sizes.iter().for_each(|&size| _ = writer.pattern_rays(size, size));
        assert_true_times(&open(&writer.data, ""), &writer, 1.0, &format!("{sizes:?}"));
    }
}

#[test]
fn the_note_names_the_other_reading_and_the_option_ends_it() {
    for (carried, other) in [(60, "time_marks=first_ray"), (99, "time_marks=last_ray")] {
        let mut writer = begin(Clock::RelativeUs, carried);
        let notes = open(&writer.pattern_rays(1000, 100).data, "").value_notes().unwrap();
        assert!(notes.len() == 1 && notes[0].contains(other), "{notes:?}");

        let told = open(&writer.data, "time_marks=last_ray");
        assert_true_times(&told, &writer, 1.0, other);
        assert_eq!(told.notes().unwrap(), [""; 0]);
    }
}

#[test]
fn a_wait_that_is_short_beside_the_block_still_shows_the_first_ray() {
    let mut writer = begin(Clock::RelativeUs, 0);
    writer.now += 30.0;
    writer.time_marks_first_ray = true;
    writer.pattern_rays(20_000, 20_000);
    assert_true_times(&open(&writer.data, ""), &writer, 1.0, "one block");
}
