//! A summary of every ray stamp in a file, in a few bytes a block.

use super::ties::TieLog;
use crate::error::{Result, push};
use crate::format::choices::Clock;

/// A real clock does not jump this often, and noise must not fill the memory.
const MOST_PIECES: usize = 1 << 18;

#[derive(Clone, Copy)]
pub struct Stamped {
    pub ray: u64,
    pub stamp: u64,
}

/// Rays whose stamps advance without a jump.
#[derive(Clone)]
pub struct Piece {
    pub first: Stamped,
    pub last: Stamped,
    /// Whether the stamps went forward to here, so that the clock may just have kept running.
    pub after_gap: bool,
    /// The `Time` of the block with the last ray.
    pub block_time: Option<f64>,
    /// Roughly how many rays that block has lost from its end.
    pub rays_cut_off: f64,
    /// Seconds from ray to ray by the parameters, for when there is only one ray to go by.
    pub nominal_pace: f64,
}

/// The last ray of a block, which was written within the second that the block's `Time` names.
#[derive(Clone, Copy)]
pub struct Mark {
    pub ray: u64,
    /// `Time` less the ray's stamp, in seconds.
    pub lead: f64,
}

#[derive(Clone)]
pub struct StampLog {
    pub(super) clock: Clock,
    pub(super) pieces: Vec<Piece>,
    pub(super) marks: Vec<Mark>,
    pub(super) ties: TieLog,
    /// The last two steps from ray to ray, in ticks.
    steps: [u64; 2],
    /// The piece and block `Time` of the last two marks.
    marked: [Option<(usize, f64)>; 2],
}

impl StampLog {
    pub fn new(clock: Clock) -> Self {
        Self {
            clock,
            pieces: Vec::new(),
            marks: Vec::new(),
            ties: TieLog::default(),
            steps: [0; 2],
            marked: [None; 2],
        }
    }

    pub(super) fn is_erratic(&self) -> bool {
        self.pieces.len() > MOST_PIECES
    }

    /// Adds the next readable ray, from a block written at `block_time`.
    pub fn add_ray(&mut self, ray: u64, stamp: u64, block_time: Option<f64>) -> Result<()> {
        if self.is_erratic() {
            return Ok(());
        }
        self.ties.add(ray, stamp, self.clock)?;
        let here = Stamped { ray, stamp };
        let step = self
            .pieces
            .last()
            .and_then(|piece| Some(stamp.checked_sub(piece.last.stamp)? / (ray - piece.last.ray)));
        let usual = self.steps[0]
            .min(self.steps[1])
            .saturating_mul(2)
            .saturating_add(self.clock.ticks_per_second());
        self.steps = [self.steps[1], step.unwrap_or(0)];
        match self.pieces.last_mut() {
            Some(piece) if step.is_some_and(|step| step <= usual || !self.clock.is_relative()) => {
                (piece.last, piece.block_time, piece.rays_cut_off) = (here, block_time, 0.0);
                Ok(())
            }
            _ => {
                let piece = Piece {
                    first: here,
                    last: here,
                    after_gap: step.is_some(),
                    block_time,
                    rays_cut_off: 0.0,
                    nominal_pace: 1e-3,
                };
                push(&mut self.pieces, piece)
            }
        }
    }

    /// Says that the last ray added was the last of its block.
    pub fn end_block(&mut self) -> Result<()> {
        let Some(&Piece { last, block_time: Some(time), .. }) = self.pieces.last() else {
            return Ok(());
        };
        // Of the blocks within one second, the first and the last say all there is to know.
        let this = Some((self.pieces.len(), time));
        if self.marked == [this; 2] {
            self.marks.pop();
        }
        self.marked = [self.marked[1], this];
        push(&mut self.marks, Mark { ray: last.ray, lead: time - self.clock.seconds(last.stamp) })
    }

    /// Says that the block of the last ray added had about `rays` more.
    pub fn cut_block(&mut self, rays: f64, nominal_pace: Option<f64>) {
        if let Some(piece) = self.pieces.last_mut() {
            piece.rays_cut_off = rays;
            piece.nominal_pace = nominal_pace.unwrap_or(piece.nominal_pace);
        }
    }
}
