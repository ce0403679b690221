//! The layers of echo in a vertical ray, and V followed through each from gate to gate.
//!
//! This serves the check of the sign of V. Unlike unfolding, it does not take that sign for granted.

use super::beam::{Beam, Gate};

/// A layer goes on across this many metres without echo. V seldom changes much within them.
const WIDEST_GAP: f32 = 400.0;
/// Each gate is compared with a running mean of V below it, so that one noisy gate does not lead
/// the rest astray. The mean moves this share of the way to each gate, and less for gates so short
/// that it would catch up within this many metres. A slower one loses V at the edge of hail.
const GREATEST_WEIGHT: f32 = 0.5;
const SMOOTHING_DEPTH: f32 = 50.0;
/// V is followed as an angle of this many bits, in which integers wrap as V folds.
const TURN_BITS: u32 = u16::BITS;
const TURN: f32 = (1 << TURN_BITS) as f32;

impl Beam {
    /// Splits `gates` into layers, from the lowest up, and sets the folds that make V continuous
    /// in each. That unfolds a layer up to one multiple of the Nyquist interval.
    pub fn layers(self, gates: &mut [Gate]) -> impl Iterator<Item = &mut [Gate]> {
        let longest_step = ((WIDEST_GAP / self.gate_spacing) as usize).max(1);
        let layers =
            gates.chunk_by_mut(move |below, above| above.index - below.index <= longest_step);
        layers.map(move |layer| self.follow(layer))
    }

    fn follow(self, layer: &mut [Gate]) -> &mut [Gate] {
        let per_velocity = TURN / self.interval();
        let angle_of = |gate: &Gate| (gate.velocity * per_velocity) as i64;
        let weight = (TURN * (self.gate_spacing / SMOOTHING_DEPTH).min(GREATEST_WEIGHT)) as i64;

        let mut mean = angle_of(&layer[0]);
        for gate in &mut *layer {
            let angle = angle_of(gate);
            let short_way = i64::from((angle - mean) as i16);
            gate.folds = ((mean + short_way - angle) >> TURN_BITS) as i32;
            mean += (short_way * weight) >> TURN_BITS;
        }
        layer
    }
}
