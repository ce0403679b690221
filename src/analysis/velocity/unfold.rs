//! Unfolds V of one vertical ray.
//!
//! Each layer is moved by the whole Nyquist intervals that bring it nearest to the usual fall
//! speed where the air hardly moves: in weak echo at its top, and near the ground.

use std::f32::consts::LN_10;

use super::layers::{Beam, Gate};

/// The top of a layer is this many metres deep, and tells its V if it is weaker than this many dBZ.
/// Stronger echo there is a storm that goes on beyond the last gate.
const TOP_DEPTH: f32 = 500.0;
const STRONGEST_TOP: f32 = 25.0;
/// Likewise near the ground. Stronger echo there may be hail, which falls at any speed.
const GROUND_DEPTH: f32 = 800.0;
const STRONGEST_RAIN: f32 = 45.0;

/// The fall speed in m/s is a factor times Z to this power, as in Joss and Waldvogel's law.
const FALL_EXPONENT: f32 = 0.107;
/// The factor lies between those of rain and snow below this many metres, and is snow's above.
const HIGHEST_RAIN: f32 = 3000.0;
const LOW_FALL_FACTOR: f32 = 2.0;
const HIGH_FALL_FACTOR: f32 = 1.2;
/// Echo below 0 dBZ is cloud or insects, which float. From this many dBZ on, all of it falls.
const FALLING_DBZ: f32 = 15.0;

fn fall_speed(dbz: f32, height: f32) -> f32 {
    let factor = if height < HIGHEST_RAIN { LOW_FALL_FACTOR } else { HIGH_FALL_FACTOR };
    (dbz / FALLING_DBZ).clamp(0.0, 1.0) * factor * (dbz * (FALL_EXPONENT * LN_10 / 10.0)).exp()
}

/// The middle one of `values`, which are not empty.
pub fn median(values: &mut [f32]) -> f32 {
    *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// Sets the folds of `gates`. `scratch` has room for a number for each of them.
pub fn unfold(gates: &mut [Gate], beam: Beam, scratch: &mut Vec<f32>) {
    for layer in beam.layers(gates) {
        let top = beam.height(&layer[layer.len() - 1]);
        let at_ground = layer.iter().take_while(|gate| beam.height(gate) < GROUND_DEPTH);
        let at_top = layer[at_ground.clone().count()..].iter().rev();
        let at_top = at_top.take_while(|gate| top - beam.height(gate) < TOP_DEPTH);
        let air_motion =
            |gate: &Gate| beam.unfolded(gate) + fall_speed(gate.dbz, beam.height(gate));

        scratch.clear();
        scratch.extend(at_ground.filter(|gate| gate.dbz < STRONGEST_RAIN).map(air_motion));
        scratch.extend(at_top.filter(|gate| gate.dbz < STRONGEST_TOP).map(air_motion));
        if scratch.is_empty() {
            scratch.extend(layer.iter().map(air_motion));
        }
        let excess = (median(scratch) / beam.interval()).round() as i32;
        layer.iter_mut().for_each(|gate| gate.folds -= excess);
    }
}
