//! Sums up what the sampled rays say about the sign of V. A finding needs many of them to agree.

use super::beam::{Beam, Gate};
use super::profile::{Motion, judge};
use crate::error::Result;

/// No weather gives more than this many dBZ.
const IMPOSSIBLE_DBZ: f32 = 80.0;
/// A sample with more than this share of such gates is a test signal or misread, and tells nothing.
const MOST_IMPOSSIBLE: f64 = 0.05;

/// A direction needs this many rays, from this many blocks if the sample has them.
const FEWEST_RAYS: usize = 5;
const FEWEST_BLOCKS: usize = 3;
/// It needs this share of the rays with precipitation.
const LEAST_SUPPORT: f64 = 0.3;
/// And the opposite direction may have this share of its rays.
const MOST_DISSENT: f64 = 0.1;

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
        self.gates += gates.len();
        self.impossible_gates += gates.iter().filter(|gate| gate.dbz > IMPOSSIBLE_DBZ).count();

        self.all.add(block);
        let Some(motion) = judge(gates, beam, tilt)? else { return Ok(()) };
        self.with_precipitation.add(block);
        match motion {
            Motion::Falls => self.falling.add(block),
            Motion::Rises => self.rising.add(block),
            Motion::Unclear => {}
        }
        Ok(())
    }

    /// Whether the sample is weather at all.
    pub fn is_weather(&self) -> bool {
        share(self.impossible_gates, self.gates) <= MOST_IMPOSSIBLE
    }

    pub fn motion(&self) -> Motion {
        if self.is_weather() && self.wins(&self.falling, &self.rising) {
            Motion::Falls
        } else if self.is_weather() && self.wins(&self.rising, &self.falling) {
            Motion::Rises
        } else {
            Motion::Unclear
        }
    }

    fn wins(&self, votes: &Votes, against: &Votes) -> bool {
        votes.rays >= FEWEST_RAYS
            && votes.blocks >= FEWEST_BLOCKS.min(self.all.blocks)
            && share(votes.rays, self.with_precipitation.rays) >= LEAST_SUPPORT
            && share(against.rays, votes.rays) <= MOST_DISSENT
    }
}
