//! Whether a block's `Time` is that of its first ray or of its last.
//!
//! From one `Time` to the next, the earlier block's length passes if `Time` marks first rays, and
//! the later block's if it marks last ones. Where the two differ, that shows which.

use super::excerpt::{Block, Excerpt};
use super::line::{Line, Rate};
use super::rate::{self, Step};
use crate::error::Result;
use crate::format::choices::{Basis, Decided, TimeMarks};
use crate::memory::collect;

/// In whole seconds a step is out by less than one.
const STEP_ERROR: f64 = 0.999;
/// Blocks whose lengths differ by fewer seconds than this are equal.
const UNEQUAL: f64 = 0.5;
/// A step that misses the other reading by this many seconds is no writer's slight delay.
const CLEAR_MISS: f64 = 2.0;
/// The votes of such a step, which alone settle the question. Any other has one.
const CLEAR_VOTES: u64 = 3;
/// It takes this many steps to measure a rate and have something left to test.
const FEWEST_STEPS: usize = 3;
/// A stamp that is a date can lie this many seconds outside its block's second.
const DATE_ERROR: f64 = 0.25;

const READINGS: [TimeMarks; 2] = [TimeMarks::LastRay, TimeMarks::FirstRay];

/// Each pair is in the order of [`READINGS`].
#[derive(Clone, Default)]
pub struct Votes {
    by_lengths: [u64; 2],
    /// Blocks whose stamps are dates, of which only that ray's lies in the block's second.
    by_dates: [u64; 2],
    /// Blocks of more than one ray.
    long_blocks: u64,
}

/// From the `Time` of one block to that of the next.
#[derive(Clone, Copy)]
struct Passage {
    seconds: f64,
    /// The ticks between the two marks, under each reading.
    ticks: [f64; 2],
}

impl Passage {
    fn errors(&self, rate: Rate) -> [f64; 2] {
        self.ticks.map(|ticks| (rate.seconds(ticks) - self.seconds).abs())
    }
}

impl Votes {
    pub fn count(&mut self, excerpt: &Excerpt) -> Result<()> {
        let own_blocks =
            excerpt.blocks.iter().filter(|block| excerpt.own_rays.contains(&block.rays.start));
        let long_before = self.long_blocks;
        for block in own_blocks.filter(|block| block.rays.len() > 1) {
            self.long_blocks += 1;
            self.count_dates(excerpt, block);
        }
        if self.long_blocks == long_before {
            return Ok(());
        }

        let by_stamps = passages(excerpt, |first, last| {
            excerpt.ticks_between(first, last).filter(|_| excerpt.are_in_one_piece(first, last))
        })?;
        if !by_stamps.is_empty() {
            self.count_lengths(&by_stamps, rate::presumed(excerpt, 0));
        } else {
            let by_rays = passages(excerpt, |first, last| {
                Some(excerpt.rays_between(first, last))
                    .filter(|_| !excerpt.block_of(last).follows_loss)
            })?;
            let by_dwell = excerpt.blocks[0].dwell.map(|dwell| Rate::measured(1.0 / dwell));
            self.count_lengths(&by_rays, by_dwell.into_iter());
        }
        Ok(())
    }

    fn count_dates(&mut self, excerpt: &Excerpt, block: &Block) {
        let is_in_second = READINGS.map(|reading| {
            let mark = block.mark(reading)?;
            let stamp = excerpt.rays[mark.ray].stamp?;
            let date = Line::of_dates(stamp, Rate::of_date(stamp, mark.time)?).at(stamp);
            Some((-DATE_ERROR..1.0 + DATE_ERROR).contains(&(date - mark.time)))
        });
        match is_in_second {
            [Some(true), Some(false)] => self.by_dates[0] += 1,
            [Some(false), Some(true)] => self.by_dates[1] += 1,
            _ => {}
        }
    }

    fn count_lengths(&mut self, passages: &[Passage], presumed: impl Iterator<Item = Rate>) {
        let measured =
            (0..READINGS.len()).filter(|_| passages.len() >= FEWEST_STEPS).filter_map(|side| {
                let steps = passages.iter().map(move |passage| Step {
                    ticks: passage.ticks[side],
                    seconds: passage.seconds,
                });
                rate::measure(steps).map(|measured| measured.rate)
            });
        let fitting = |rate: Rate| {
            let under = |side: usize| {
                passages.iter().filter(|passage| passage.errors(rate)[side] < STEP_ERROR).count()
            };
            (rate, under(0).max(under(1)))
        };
        let best = presumed
            .chain(measured)
            .map(fitting)
            .reduce(|best, next| if next.1 > best.1 { next } else { best });
        let Some((rate, _)) = best.filter(|&(_, fitting)| 2 * fitting > passages.len()) else {
            return;
        };

        for passage in passages
            .iter()
            .filter(|passage| rate.seconds(passage.ticks[0] - passage.ticks[1]).abs() >= UNEQUAL)
        {
            let errors = passage.errors(rate);
            for (side, other) in [(0, 1), (1, 0)] {
                if errors[side] < STEP_ERROR && errors[other] >= STEP_ERROR {
                    self.by_lengths[side] +=
                        if errors[other] >= CLEAR_MISS { CLEAR_VOTES } else { 1 };
                }
            }
        }
    }

    pub fn verdict(&self) -> Decided<TimeMarks> {
        let leads_by = |side: usize, votes: u64| {
            self.by_lengths[side] >= 2 * self.by_lengths[1 - side] + votes
        };
        let mut sides = 0..READINGS.len();
        let by_lengths = sides.clone().find(|&side| leads_by(side, CLEAR_VOTES));
        let by_dates = sides.find(|&side| 2 * self.by_dates[side] > self.long_blocks);

        match by_lengths.or(by_dates) {
            Some(side) => Decided::new(READINGS[side], Basis::Detected),
            None if self.long_blocks == 0 => Decided::new(TimeMarks::LastRay, Basis::Unused),
            // Slight evidence is enough for the reading that stands anyway.
            None => Decided::from_evidence(TimeMarks::LastRay, leads_by(0, 1)),
        }
    }
}

/// The passages between whole blocks, with lengths in whatever `distance` between two rays counts.
fn passages(
    excerpt: &Excerpt,
    distance: impl Fn(usize, usize) -> Option<f64>,
) -> Result<Vec<Passage>> {
    collect(excerpt.blocks.windows(2).filter_map(|pair| {
        let [last, first] = READINGS
            .map(|reading| distance(pair[0].mark(reading)?.ray, pair[1].mark(reading)?.ray));
        Some(Passage { seconds: pair[1].time? - pair[0].time?, ticks: [last?, first?] })
    }))
}
