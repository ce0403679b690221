//! Some blocks and their readable rays, as far as times depend on them.

use std::ops::Range;

use crate::error::Result;
use crate::format::choices::{Clock, TimeMarks};
use crate::memory::{collect, push};

/// A step this many times the usual one is a gap in the rays or a jump of the clock.
const JUMP: f64 = 4.0;
/// Stamps that go back at one ray in so many, or once in so many seconds, are no clock.
const RAYS_PER_STEP_BACK: usize = 4;
const SECONDS_PER_STEP_BACK: f64 = 3.0;
/// So few steps back can be restarts, however short the excerpt is.
const FEW_STEPS_BACK: usize = 8;

/// A reading of the ray clock.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    pub ticks: u64,
    /// Ticks to add, where rays share a stamp.
    pub fraction: f64,
}

impl Stamp {
    /// The difference is taken first, because stamps have more digits than a float.
    pub fn ticks_since(self, earlier: Self) -> f64 {
        self.ticks.wrapping_sub(earlier.ticks) as i64 as f64 + (self.fraction - earlier.fraction)
    }
}

pub struct Ray {
    /// Within the file.
    pub number: u64,
    /// Index into the excerpt's blocks.
    pub block: usize,
    /// `None` where the stamp says nothing of the time.
    pub stamp: Option<Stamp>,
    /// Index into the excerpt's pieces.
    pub piece: usize,
}

/// A block with at least one readable ray.
pub struct Block {
    pub time: Option<f64>,
    /// Whether it has none because the writer's clock stood.
    pub time_stood: bool,
    /// Indices into the excerpt's rays.
    pub rays: Range<usize>,
    pub has_first_ray: bool,
    /// Roughly how many rays are lost or cut off after the last readable one.
    pub missing_at_end: f64,
    /// Whether rays may have been left out before it.
    pub follows_loss: bool,
    /// The seconds that a ray's pulses take, by the parameters.
    pub dwell: Option<f64>,
}

/// A ray that was recorded within the second `time`.
#[derive(Clone, Copy)]
pub struct Mark {
    pub ray: usize,
    pub time: f64,
}

impl Block {
    /// `None` if the block has no `Time`, or has lost the ray that it is of.
    pub fn mark(&self, marks: TimeMarks) -> Option<Mark> {
        let ray = match marks {
            TimeMarks::FirstRay => self.has_first_ray.then_some(self.rays.start),
            TimeMarks::LastRay => (self.missing_at_end == 0.0).then_some(self.rays.end - 1),
        };
        Some(Mark { ray: ray?, time: self.time? })
    }
}

#[derive(Default)]
pub struct Excerpt {
    pub rays: Vec<Ray>,
    pub blocks: Vec<Block>,
    /// The runs of rays whose stamps advance without a jump.
    pub pieces: Vec<Range<usize>>,
    /// The rays of the chapter that this is made for. The others only show what is around it.
    pub own_rays: Range<usize>,
    /// Ticks from one ray to the next.
    pub usual_step: Option<f64>,
    /// What an option says that the stamps count.
    pub forced: Option<Clock>,
    /// Whether the radar's date was ever set.
    pub is_dated: bool,
    /// The file's first `Time`, for rays that nothing else places.
    pub origin: f64,
}

impl Excerpt {
    pub fn block_of(&self, ray: usize) -> &Block {
        &self.blocks[self.rays[ray].block]
    }

    pub fn marks(&self, marks: TimeMarks) -> impl Iterator<Item = Mark> {
        self.blocks.iter().filter_map(move |block| block.mark(marks))
    }

    /// How many rays, readable or not, `later` comes after `earlier`.
    pub fn rays_between(&self, earlier: usize, later: usize) -> f64 {
        self.rays[later].number as f64 - self.rays[earlier].number as f64
    }

    pub fn ticks_between(&self, earlier: usize, later: usize) -> Option<f64> {
        Some(self.rays[later].stamp?.ticks_since(self.rays[earlier].stamp?))
    }

    pub fn are_in_one_piece(&self, one: usize, other: usize) -> bool {
        self.rays[one].piece == self.rays[other].piece
    }

    /// Whether the clock ran on without a jump from the ray before to `ray`.
    pub fn follows_on(&self, ray: usize) -> bool {
        ray > 0 && self.are_in_one_piece(ray - 1, ray)
    }

    /// Ticks per ray from the ray before to `ray`.
    fn step_to(&self, ray: usize) -> Option<f64> {
        Some(self.ticks_between(ray.checked_sub(1)?, ray)? / self.rays_between(ray - 1, ray))
    }

    fn is_noise(&self) -> bool {
        let goes_back = |&ray: &usize| self.step_to(ray).is_some_and(|step| step < 0.0);
        let steps_back = (0..self.rays.len()).filter(goes_back).count();
        let mut times = self.blocks.iter().filter_map(|block| block.time);
        let seconds =
            times.next().zip(times.next_back()).map_or(0.0, |(first, last)| (last - first).abs());

        let is_often = steps_back > self.rays.len() / RAYS_PER_STEP_BACK
            || steps_back as f64 > seconds / SECONDS_PER_STEP_BACK;
        steps_back > FEW_STEPS_BACK && is_often
    }

    /// Sets `usual_step` and `pieces`, having dropped stamps that are not to be used.
    pub fn find_pieces(&mut self) -> Result<()> {
        let all = 0..self.rays.len();
        if self.forced.map_or_else(|| self.is_noise(), |clock| clock == Clock::BlockTime) {
            self.rays.iter_mut().for_each(|ray| ray.stamp = None);
        }

        let steps = all.clone().filter_map(|ray| self.step_to(ray));
        self.usual_step = median(&mut collect(steps.filter(|&step| step > 0.0))?);
        let largest_step = JUMP * self.usual_step.unwrap_or(0.0);

        for ray in all {
            let follows_on =
                self.step_to(ray).is_some_and(|step| step > 0.0 && step <= largest_step);
            match self.pieces.last_mut() {
                Some(piece) if follows_on => piece.end += 1,
                _ => push(&mut self.pieces, ray..ray + 1)?,
            }
            self.rays[ray].piece = self.pieces.len() - 1;
        }
        Ok(())
    }
}

/// The lower of the two in the middle, if there are two.
pub fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
