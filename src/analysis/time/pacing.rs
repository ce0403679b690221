//! Where the stamps are of no use: the rays' pace, and the pauses between bursts of them.

use super::clock::USUAL_PACES;
use super::offset::{BLOCKS_AHEAD, Nearby};
use super::spacing::{Part, STAMP_MASK, Step};
use super::{Ray, SLOW_FLUSH, StampedBlock, TOLERANCE, median};
use crate::error::Result;
use crate::format::choices::TimeMarks;
use crate::memory::collect;

/// The pace of rays of which nothing at all is known: the slowest that the XPR's documents imply.
const GUESSED_PACE: f64 = 1e5;

/// What is carried from each block to the next.
#[derive(Clone, Default)]
pub struct Pacing {
    /// Microseconds from ray to ray in the last block.
    pace: Option<f64>,
    /// The same, if the rays since the last break come in bursts.
    pace_in_bursts: Option<f64>,
    /// `None` unless the last block began a burst.
    last_burst: Option<Burst>,
}

#[derive(Clone, Copy)]
enum Burst {
    AfterBreak { rays: usize },
    AfterPause,
}

impl Pacing {
    /// The microseconds from ray to ray in `part`, which follows the last one asked for.
    pub fn pace_of(
        &mut self,
        part: &Part,
        blocks: &[StampedBlock],
        rays: &[Ray],
        marks: TimeMarks,
    ) -> f64 {
        let ahead = &blocks[part.block..blocks.len().min(part.block + BLOCKS_AHEAD)];
        if part.step == Step::Restart {
            self.pace = None;
            self.pace_in_bursts = pace_in_bursts(ahead, rays);
        }
        let by_blocks = || pace(ahead, rays, marks, self.pace.or(ahead[0].dwell));
        let pace = self.pace_in_bursts.unwrap_or_else(by_blocks);
        *self.pace.insert(pace)
    }

    /// The offset of `part` if it begins a burst. `previous` is the offset of the rays before it.
    pub fn offset_of_burst(
        &mut self,
        part: &Part,
        block: &StampedBlock,
        nearby: &Nearby,
        previous: Option<i64>,
    ) -> Option<i64> {
        let last_burst = self.last_burst.take();
        let Some(previous) = previous else {
            self.last_burst = Some(Burst::AfterBreak { rays: part.rays.len() });
            // A first `Time` far before the others is not wrong, if the parameters bear it out.
            return nearby.by_first_block().filter(|_| block.time >= block.params_time);
        };

        // A last block that is late was held until the file was closed, unless it is one more burst.
        let is_one_more = match last_burst {
            Some(Burst::AfterPause) => true,
            Some(Burst::AfterBreak { rays }) => part.rays.len() >= rays,
            None => false,
        };
        let offset = nearby.after_pause(previous).filter(|_| is_one_more || !nearby.is_lone())?;
        self.last_burst = Some(Burst::AfterPause);
        Some(offset)
    }
}

/// What stands in for the stamp of ray `number`.
pub fn paced(number: u64, pace: f64) -> i64 {
    (number as f64 * pace) as i64 & STAMP_MASK as i64
}

/// Without stamps, the count of rays stands in for them up to the next break.
pub fn parts_by_count(blocks: &[StampedBlock]) -> Result<Vec<Part>> {
    collect(blocks.iter().enumerate().map(|(block, StampedBlock { rays, follows_break, .. })| {
        let step = if *follows_break { Step::Restart } else { Step::RunsOn };
        Part { block, rays: rays.clone(), step }
    }))
}

/// The time and the number of rays from each of `blocks` to the next, up to the next break.
fn steps(
    blocks: &[StampedBlock],
    rays: &[Ray],
    marks: TimeMarks,
) -> impl Iterator<Item = (f64, f64)> + Clone {
    let unbroken = 1 + blocks[1..].iter().take_while(|block| !block.follows_break).count();
    let marked = blocks[..unbroken].iter().filter_map(move |block| block.marked(marks));
    marked.clone().zip(marked.skip(1)).map(|((from, start), (to, end))| {
        ((end - start) as f64, (rays[to].number - rays[from].number) as f64)
    })
}

/// The microseconds from ray to ray in the first of `blocks`: `expected`, unless the blocks up to
/// the next break show another pace. The dwell time may be unset or wrong.
fn pace(blocks: &[StampedBlock], rays: &[Ray], marks: TimeMarks, expected: Option<f64>) -> f64 {
    let steps = steps(blocks, rays, marks);
    let mut paces: Vec<f64> = steps.clone().map(|(time, count)| time / count).collect();
    // A single step may be a pause.
    let is_enough = paces.len() > usize::from(expected.is_some());
    let Some(usual) = median(&mut paces).filter(|&usual| is_enough && USUAL_PACES.contains(&usual))
    else {
        return expected.unwrap_or(GUESSED_PACE);
    };
    let is_usual =
        |&(time, count): &(f64, f64)| (time - count * usual).abs() <= 2.0 * TOLERANCE as f64;
    let (time, count) =
        steps.filter(is_usual).fold((0.0, 0.0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
    expected.filter(|pace| (time - count * pace).abs() <= TOLERANCE as f64).unwrap_or(time / count)
}

/// The pace at the start of a file, before it is known which ray `Time` marks.
pub fn first_pace(blocks: &[StampedBlock], rays: &[Ray]) -> f64 {
    let by_blocks = || pace(blocks, rays, TimeMarks::LastRay, blocks[0].dwell);
    pace_in_bursts(blocks, rays).unwrap_or_else(by_blocks)
}

/// The dwell time, if the rays from the first of `blocks` on come in bursts at that pace.
///
/// The blocks' times alone cannot tell bursts from slow rays. But the first block shows bursts if it
/// filled since its parameters as the dwell time allows, and much sooner than many later ones.
fn pace_in_bursts(blocks: &[StampedBlock], rays: &[Ray]) -> Option<f64> {
    let first = &blocks[0];
    let dwell = first.dwell?;
    let filling = first.time? - first.params_time?;
    let lasts = |pace: f64| (first.rays.len() as f64 * pace) as i64;
    let steps = steps(blocks, rays, TimeMarks::LastRay);
    let is_pause = |&(time, count): &(f64, f64)| lasts(time / count) > filling + SLOW_FLUSH;
    // Fewer pauses do not mislead the median in `pace`.
    let has_many_pauses = 3 * steps.clone().filter(is_pause).count() > steps.count();
    (lasts(dwell) <= filling + TOLERANCE && has_many_pauses).then_some(dwell)
}
