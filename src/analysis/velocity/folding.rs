//! Counts the sampled rays that are clearly folded.

use super::beam::{Beam, Gate};
use super::unfold::Unfolder;
use crate::error::Result;
use crate::memory::collect;

/// At least so many gates in a row, which span at least so many metres.
struct Run {
    gates: usize,
    metres: f32,
}

/// A ray is clearly folded if such a run of smooth gates is. Noise can be smooth by chance over
/// less, most of all where the gates are shorter than the pulse: 500 m gave false notes.
const DEEP_FOLD: Run = Run { gates: 10, metres: 600.0 };
/// Hail folds in shallower layers. They count where they cannot be noise: in echo of this many dBZ,
/// within a far deeper run of smooth gates.
const SHALLOW_FOLD: Run = Run { gates: 3, metres: 150.0 };
const STRONG_DBZ: f32 = 20.0;
const DEEP_ECHO: Run = Run { gates: 20, metres: 1500.0 };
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

/// Whether unfolding changes a layer of smooth `gates` under either sign of V, which is in
/// question too.
fn is_clearly_folded(gates: &[Gate], beam: Beam) -> Result<bool> {
    let mut unfolder = Unfolder::new(beam, gates.len())?;
    for sign in [1.0, -1.0] {
        let mut signed =
            collect(gates.iter().map(|gate| Gate { velocity: sign * gate.velocity, ..*gate }))?;
        unfolder.unfold(&mut signed);

        let indices = collect(0..signed.len())?;
        let smooth_layers = indices.split(|&at| !unfolder.was_smooth(at));
        let mut layers = smooth_layers.filter_map(|at| signed.get(*at.first()?..=*at.last()?));
        if !layers.any(|layer| is_layer_folded(layer, beam)) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_layer_folded(smooth: &[Gate], beam: Beam) -> bool {
    let has = |run: Run, holds: fn(&Gate) -> bool| {
        let fewest = run.gates.max((run.metres / beam.gate_spacing) as usize);
        smooth.split(|gate| !holds(gate)).any(|gates| gates.len() >= fewest)
    };
    let is_folded = |gate: &Gate| gate.folds != 0;
    let is_strong_and_folded = |gate: &Gate| gate.folds != 0 && gate.dbz >= STRONG_DBZ;
    has(DEEP_FOLD, is_folded)
        || (has(DEEP_ECHO, |_| true) && has(SHALLOW_FOLD, is_strong_and_folded))
}
