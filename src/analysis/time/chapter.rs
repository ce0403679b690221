//! The file in chapters, each of which is timed together with its two neighbours.

use std::ops::Range;
use std::sync::Mutex;

use super::excerpt::{Block, Excerpt, Ray, Stamp};
use super::{standstill, ties};
use crate::archive::index::{Entry, Index, State};
use crate::error::Result;
use crate::format::choices::{Clock, Order};
use crate::format::derived::Derived;
use crate::format::header::PLAUSIBLE_TIMES;
use crate::intake::ray_log::RayLog;
use crate::memory::{push, reserve};
use crate::options::Options;
use crate::sync::lock;

/// A chapter has this many different values of `Time`. With its neighbours that is enough to fix
/// a clock to a few hundredths of a second.
const TIMES_PER_CHAPTER: usize = 48;
/// A cut block whose `Length` promises more than this many times its rays has a wrong `Length`.
const MOST_CUT_OFF: f64 = 1000.0;

/// All that ray times depend on.
pub struct Recording<'a> {
    pub index: &'a Index,
    /// How many blocks more bytes could not change.
    pub final_blocks: usize,
    pub log: &'a Mutex<RayLog>,
    pub order: Order,
    pub options: &'a Options,
}

pub struct Chapter {
    pub blocks: Range<usize>,
    /// Its blocks and those of its neighbours.
    context: Range<usize>,
}

/// A pass over the chapters, as it stood after the last that is final.
#[derive(Default)]
pub struct Pass<S> {
    /// The blocks of that chapter.
    last: Range<usize>,
    /// How many blocks the state rests on.
    blocks_used: usize,
    state: S,
}

impl<S: Clone> Pass<S> {
    pub fn final_blocks(&self) -> usize {
        self.last.end
    }

    pub fn blocks_used(&self) -> usize {
        self.blocks_used
    }

    /// Takes the chapters that are not final through `step`, and returns the state after the last.
    pub fn run(
        &mut self,
        recording: &Recording,
        mut step: impl FnMut(&mut S, &Chapter) -> Result<()>,
    ) -> Result<S> {
        let mut state = self.state.clone();
        let mut previous = self.last.clone();
        let mut blocks = recording.chapter_from(previous.end);

        while !blocks.is_empty() {
            let next = recording.chapter_from(blocks.end);
            step(
                &mut state,
                &Chapter { blocks: blocks.clone(), context: previous.start..next.end },
            )?;

            // It takes the block after the next chapter to show where that ends.
            let blocks_used = next.end + 1;
            if blocks_used <= recording.final_blocks {
                *self = Self { last: blocks.clone(), blocks_used, state: state.clone() };
            }
            previous = blocks;
            blocks = next;
        }
        Ok(state)
    }
}

impl Recording<'_> {
    /// The `Time` of `block`, unless it is one that the radar's clock cannot have shown.
    fn time_of(&self, block: &Entry) -> Option<i64> {
        let believed = match self.index.summary.first_date {
            Some(_) => PLAUSIBLE_TIMES,
            None => -PLAUSIBLE_TIMES.end..PLAUSIBLE_TIMES.end,
        };
        Some(block.header.time).filter(|time| believed.contains(time))
    }

    fn chapter_from(&self, start: usize) -> Range<usize> {
        let mut times = 0;
        let mut last_time = None;
        for (index, block) in self.index.blocks.iter().enumerate().skip(start) {
            let time = self.time_of(block).filter(|_| block.ray_count > 0);
            if time.is_some() && time != last_time {
                last_time = time;
                times += 1;
            }
            if times > TIMES_PER_CHAPTER {
                return start..index;
            }
        }
        start..self.index.blocks.len()
    }

    /// The rays of `chapter` and of its neighbours.
    pub fn excerpt(&self, chapter: &Chapter) -> Result<Excerpt> {
        self.excerpt_of(chapter.context.clone(), &chapter.blocks)
    }

    /// Whether any block of `chapter` has a first ray that is not also its last.
    pub fn has_long_blocks(&self, chapter: &Chapter) -> bool {
        self.index.blocks[chapter.blocks.clone()].iter().any(|block| block.ray_count > 1)
    }

    /// The rays of `chapter` and of the one block before it.
    pub fn excerpt_of_steps(&self, chapter: &Chapter) -> Result<Excerpt> {
        let mut earlier = chapter.context.start..chapter.blocks.start;
        let start = earlier.rfind(|&index| self.index.blocks[index].ray_count > 0);
        self.excerpt_of(start.unwrap_or(chapter.blocks.start)..chapter.blocks.end, &chapter.blocks)
    }

    fn excerpt_of(&self, blocks: Range<usize>, own: &Range<usize>) -> Result<Excerpt> {
        let index = self.index;
        let first_time = index.blocks.first().and_then(|block| self.time_of(block));
        let mut excerpt = Excerpt {
            forced: self.options.clock.filter(|&clock| clock != Clock::Fitted),
            is_dated: index.summary.first_date.is_some(),
            origin: index.summary.first_date.or(first_time).unwrap_or(0) as f64,
            ..Excerpt::default()
        };
        let ray_count = index.rays_before(blocks.end) - index.rays_before(blocks.start);
        reserve(&mut excerpt.rays, ray_count as usize)?;

        let log = lock(self.log);
        let mut segment = None;
        let mut dwell = None;
        for entry in index.blocks[blocks].iter().filter(|entry| entry.ray_count > 0) {
            if segment.replace(entry.segment) != Some(entry.segment) {
                let params = &index.segments[entry.segment as usize].params;
                dwell = Derived { params, overrides: &self.options.derived }.dwell_time();
            }

            let first = excerpt.rays.len();
            let block = excerpt.blocks.len();
            excerpt.rays.extend(entry.rays().filter_map(|number| {
                let stamp = Stamp { ticks: log.stamp(number, self.order)?, fraction: 0.0 };
                Some(Ray { number, block, stamp: Some(stamp), piece: 0 })
            }));
            if excerpt.rays.len() > first {
                let block = self.block_of(entry, first..excerpt.rays.len(), &excerpt.rays, dwell);
                push(&mut excerpt.blocks, block)?;
            }
        }
        drop(log);

        let position = |block: usize| {
            excerpt.rays.partition_point(|ray| ray.number < index.rays_before(block))
        };
        excerpt.own_rays = position(own.start)..position(own.end);
        ties::spread(&mut excerpt)?;
        excerpt.find_pieces()?;
        standstill::drop_times(&mut excerpt);
        Ok(excerpt)
    }

    /// `readable` are the positions in `rays` of those of `entry`.
    fn block_of(
        &self,
        entry: &Entry,
        readable: Range<usize>,
        rays: &[Ray],
        dwell: Option<f64>,
    ) -> Block {
        let segment = &self.index.segments[entry.segment as usize];
        let lost_at_end = entry.rays().end - 1 - rays[readable.end - 1].number;
        let ray_size = segment.layout.as_ref().map_or(1, |layout| layout.ray_size());
        Block {
            time: self.time_of(entry).map(|time| time as f64),
            time_stood: false,
            has_first_ray: rays[readable.start].number == entry.first_ray,
            missing_at_end: lost_at_end as f64 + rays_cut_off(entry, ray_size),
            follows_loss: entry.follows_loss,
            dwell,
            rays: readable,
        }
    }
}

/// Roughly how many rays a cut block has lost, going by its `Length`.
fn rays_cut_off(block: &Entry, ray_size: usize) -> f64 {
    if block.state != State::Cut {
        return 0.0;
    }

    let rays = f64::from(block.ray_count);
    // On average half a ray of what is left is no whole one.
    let stored_per_ray =
        if block.wrapper.is_some() { block.present as f64 / (rays + 0.5) } else { ray_size as f64 };
    let missing = block.header.length as f64 / stored_per_ray - rays;
    if missing < MOST_CUT_OFF * rays { missing.max(1.0) } else { 1.0 }
}
