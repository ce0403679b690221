//! Sums up the sampled rays. A finding needs many of them to agree.

use super::layers::{Beam, Gate};
use super::profile::{Motion, judge};
use crate::error::Result;

/// No weather gives more than this many dBZ.
const IMPOSSIBLE_DBZ: f32 = 80.0;
/// A sample with more than this share of such gates is a test signal or misread, and tells nothing.
const MOST_IMPOSSIBLE: f64 = 0.05;
/// Where less than this share of the echo is smooth, that is the chance smoothness of noise.
const LEAST_SMOOTH: f64 = 0.1;
/// The share of smooth echo above which folding is worth a note.
const MUCH_FOLDED: f64 = 0.03;
/// Fewer folded gates than this may be a few wrong ones.
const FEWEST_FOLDED_GATES: usize = 20;

/// A direction needs this many rays, from this many blocks if the sample has them.
const FEWEST_RAYS: usize = 5;
const FEWEST_BLOCKS: usize = 3;
/// It needs this share of the rays with precipitation.
const LEAST_SUPPORT: f64 = 0.3;
/// And the opposite direction may have this share of its rays.
const MOST_DISSENT: f64 = 0.1;

/// What the sample says about V, as it is returned under the options in force.
#[derive(Clone, Copy)]
pub struct Findings {
    pub motion: Motion,
    /// The share of the echo that is beyond the Nyquist velocity at least, if it is large.
    pub folded: Option<f64>,
}

#[derive(Default)]
struct Votes {
    rays: usize,
    blocks: usize,
    last_block: Option<usize>,
}

impl Votes {
    fn add(&mut self, block: usize) {
        self.rays += 1;
        self.blocks += usize::from(self.last_block.replace(block) != Some(block));
    }
}

#[derive(Default)]
pub struct Tally {
    gates: usize,
    impossible_gates: usize,
    smooth_gates: usize,
    folded_gates: usize,
    all: Votes,
    with_precipitation: Votes,
    falling: Votes,
    rising: Votes,
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

impl Tally {
    /// Adds a ray of `block` that is `tilt` degrees off the zenith. Blocks come in order.
    pub fn add(&mut self, block: usize, gates: &[Gate], beam: Beam, tilt: f32) -> Result<()> {
        let verdict = judge(gates, beam, tilt)?;
        self.gates += gates.len();
        self.impossible_gates += gates.iter().filter(|gate| gate.dbz > IMPOSSIBLE_DBZ).count();
        self.smooth_gates += verdict.smooth_gates;
        self.folded_gates += verdict.folded_gates;

        self.all.add(block);
        let Some(motion) = verdict.motion else { return Ok(()) };
        self.with_precipitation.add(block);
        match motion {
            Motion::Falls => self.falling.add(block),
            Motion::Rises => self.rising.add(block),
            Motion::Unclear => {}
        }
        Ok(())
    }

    pub fn findings(&self) -> Findings {
        if share(self.impossible_gates, self.gates) > MOST_IMPOSSIBLE {
            return Findings { motion: Motion::Unclear, folded: None };
        }

        let motion = if self.wins(&self.falling, &self.rising) {
            Motion::Falls
        } else if self.wins(&self.rising, &self.falling) {
            Motion::Rises
        } else {
            Motion::Unclear
        };

        let folded = share(self.folded_gates, self.smooth_gates);
        let is_folded = folded > MUCH_FOLDED
            && self.folded_gates >= FEWEST_FOLDED_GATES
            && share(self.smooth_gates, self.gates) >= LEAST_SMOOTH;
        Findings { motion, folded: is_folded.then_some(folded) }
    }

    fn wins(&self, votes: &Votes, against: &Votes) -> bool {
        votes.rays >= FEWEST_RAYS
            && votes.blocks >= FEWEST_BLOCKS.min(self.all.blocks)
            && share(votes.rays, self.with_precipitation.rays) >= LEAST_SUPPORT
            && share(against.rays, votes.rays) <= MOST_DISSENT
    }
}
