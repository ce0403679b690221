//! Counts the sampled rays that are clearly folded.

use super::beam::{Beam, Gate};
use super::unfold::Unfolder;
use crate::error::Result;
use crate::memory::collect;

/// A ray is clearly folded if this many gates in a row are, and they span this many metres. Noise
/// can be smooth by chance over less, most of all where the gates are shorter than the pulse. On
/// simulated noise 500 m gave false notes, and on measured hail 700 m missed true ones.
const FEWEST_GATES: usize = 10;
const LEAST_DEPTH: f32 = 600.0;
/// So many such rays are worth a note, however long the file is: they may be its only storm.
pub const FEWEST_FOLDED_RAYS: u64 = 3;

#[derive(Clone, Copy, Default)]
pub struct Folding {
    pub sampled_rays: u64,
    pub folded_rays: u64,
}

impl Folding {
    pub fn add(&mut self, gates: &[Gate], beam: Beam) -> Result<()> {
        self.sampled_rays += 1;
        self.folded_rays += u64::from(is_clearly_folded(gates, beam)?);
        Ok(())
    }

    pub fn is_clear(&self) -> bool {
        self.folded_rays >= FEWEST_FOLDED_RAYS
    }
}

/// Whether unfolding changes a deep layer of smooth `gates` under either sign of V, which is in
/// question too.
fn is_clearly_folded(gates: &[Gate], beam: Beam) -> Result<bool> {
    let fewest = FEWEST_GATES.max((LEAST_DEPTH / beam.gate_spacing) as usize);
    let mut unfolder = Unfolder::new(beam, gates.len())?;
    for sign in [1.0, -1.0] {
        let mut signed =
            collect(gates.iter().map(|gate| Gate { velocity: sign * gate.velocity, ..*gate }))?;
        unfolder.unfold(&mut signed);
        let is_folded = |at: usize| signed[at].folds != 0 && unfolder.was_smooth(at);
        if !(fewest..=signed.len()).any(|top| (top - fewest..top).all(is_folded)) {
            return Ok(false);
        }
    }
    Ok(true)
}
