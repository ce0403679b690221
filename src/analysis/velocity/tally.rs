//! Sums up the sampled rays. A finding needs many of them to agree.

use super::beam::{Beam, Gate};
use super::profile::{Motion, judge};
use super::unfold::Unfolder;
use crate::error::Result;
use crate::memory::collect;

/// No weather gives more than this many dBZ.
const IMPOSSIBLE_DBZ: f32 = 80.0;
/// A sample with more than this share of such gates is a test signal or misread, and tells nothing.
const MOST_IMPOSSIBLE: f64 = 0.05;
/// A ray is clearly folded if this many of its gates are. Noise can be smooth by chance over fewer.
const FEWEST_FOLDED_GATES: usize = 10;
/// So many such rays are worth a note, however long the file is: they may be its only storm.
const FEWEST_FOLDED_RAYS: usize = 3;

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
    pub sampled_rays: usize,
    /// How many of those are clearly folded, if several are.
    pub folded_rays: Option<usize>,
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
    folded_rays: usize,
    all: Votes,
    with_precipitation: Votes,
    falling: Votes,
    rising: Votes,
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Whether unfolding changes many smooth `gates` under either sign of V, which is in question too.
fn is_clearly_folded(gates: &[Gate], beam: Beam) -> Result<bool> {
    let mut unfolder = Unfolder::new(beam, gates.len())?;
    for sign in [1.0, -1.0] {
        let mut signed =
            collect(gates.iter().map(|gate| Gate { velocity: sign * gate.velocity, ..*gate }))?;
        unfolder.unfold(&mut signed);
        let is_folded = |&at: &usize| signed[at].folds != 0 && unfolder.was_smooth(at);
        if (0..signed.len()).filter(is_folded).count() < FEWEST_FOLDED_GATES {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Tally {
    /// Adds a ray of `block` that is `tilt` degrees off the zenith. Blocks come in order.
    pub fn add(&mut self, block: usize, gates: &[Gate], beam: Beam, tilt: f32) -> Result<()> {
        self.gates += gates.len();
        self.impossible_gates += gates.iter().filter(|gate| gate.dbz > IMPOSSIBLE_DBZ).count();
        self.folded_rays += usize::from(is_clearly_folded(gates, beam)?);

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

    pub fn findings(&self) -> Findings {
        let sampled_rays = self.all.rays;
        if share(self.impossible_gates, self.gates) > MOST_IMPOSSIBLE {
            return Findings { motion: Motion::Unclear, sampled_rays, folded_rays: None };
        }

        let motion = if self.wins(&self.falling, &self.rising) {
            Motion::Falls
        } else if self.wins(&self.rising, &self.falling) {
            Motion::Rises
        } else {
            Motion::Unclear
        };

        let folded_rays = Some(self.folded_rays).filter(|&rays| rays >= FEWEST_FOLDED_RAYS);
        Findings { motion, sampled_rays, folded_rays }
    }

    fn wins(&self, votes: &Votes, against: &Votes) -> bool {
        votes.rays >= FEWEST_RAYS
            && votes.blocks >= FEWEST_BLOCKS.min(self.all.blocks)
            && share(votes.rays, self.with_precipitation.rays) >= LEAST_SUPPORT
            && share(against.rays, votes.rays) <= MOST_DISSENT
    }
}
