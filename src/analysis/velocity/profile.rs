//! What one vertical ray says about the sign of V: which way its precipitation moves.
//!
//! A layer's V is known up to a multiple of the Nyquist interval. A direction counts only if no
//! multiple makes the opposite one possible.

use super::beam::{Beam, Gate};
use crate::error::Result;
use crate::memory::collect;

/// A step between gates above this share of the Nyquist velocity is rough. Two in three are, in noise.
const ROUGH_STEP: f32 = 0.35;
/// A gate is noise if, of this many steps on each side, more than [`MOST_ROUGH_STEPS`] are rough.
const STEPS_AROUND: usize = 3;
const MOST_ROUGH_STEPS: usize = 2;
/// Noise is seldom smooth over this many gates.
const FEWEST_GATES: usize = 8;

/// Weaker echo may be cloud or insects, which need not fall.
const PRECIPITATION_DBZ: f32 = 5.0;
/// Metres of precipitation that a layer needs.
const LEAST_DEPTH: f32 = 500.0;
/// Precipitation that stays above this many metres may be held up by a storm's updraught.
const HIGHEST_BASE: f32 = 3000.0;
/// Precipitation falls at least this many m/s: light snow.
const SLOWEST_FALL: f32 = 0.5;
/// A beam off the zenith sees a share of the wind, which is taken to be this many m/s.
const WIND: f32 = 15.0;

/// The usual limits of fall speed, in m/s: of echo below 0 dBZ, of rain, and what each dB above
/// [`HAIL_DBZ`] adds for hail.
const CLOUD_FALL: f32 = 3.0;
const RAIN_FALL: f32 = 8.0;
const HAIL_FALL_PER_DB: f32 = 1.5;
const HAIL_DBZ: f32 = 35.0;
/// What a downdraught or a wrong calibration may add to those limits, in m/s.
const UNUSUAL_FALL: f32 = 3.0;
/// One gate in this many may pass its limit.
const OUTLIERS: usize = 10;
/// Precipitation gains speed on its way down, or loses at most this share of its limit.
const MOST_SLOWING: f32 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Falls,
    Rises,
    Unclear,
}

/// The middle one of `values`, which are not empty.
fn median(values: &mut [f32]) -> f32 {
    *values.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1
}

/// `gates` without those whose V is noise.
fn smooth_gates(gates: &[Gate], beam: Beam) -> Result<Vec<Gate>> {
    let is_rough = |pair: &&[Gate]| {
        let step = (pair[1].velocity - pair[0].velocity).abs();
        step.min(beam.interval() - step) > ROUGH_STEP * beam.nyquist
    };
    let is_smooth = |&at: &usize| {
        let around = at.saturating_sub(STEPS_AROUND)..gates.len().min(at + 1 + STEPS_AROUND);
        gates[around].windows(2).filter(is_rough).count() <= MOST_ROUGH_STEPS
    };
    let smooth = collect((0..gates.len()).filter(is_smooth))?;
    let runs = smooth.chunk_by(|below, above| below + 1 == *above);
    collect(runs.filter(|run| run.len() >= FEWEST_GATES).flatten().map(|&at| gates[at]))
}

/// The motion of the lowest layer of precipitation, if there is one, in a ray that is `tilt`
/// degrees off the zenith.
pub fn judge(gates: &[Gate], beam: Beam, tilt: f32) -> Result<Option<Motion>> {
    let mut smooth = smooth_gates(gates, beam)?;
    beam.layers(&mut smooth).find_map(|layer| motion(layer, beam, tilt).transpose()).transpose()
}

fn usual_fall_limit(dbz: f32) -> f32 {
    if dbz < 0.0 { CLOUD_FALL } else { RAIN_FALL + HAIL_FALL_PER_DB * (dbz - HAIL_DBZ).max(0.0) }
}

/// An unfolded layer of precipitation, with the medians of its lowest and highest third.
struct Column<'a> {
    gates: &'a [Gate],
    base_dbz: f32,
    base_velocity: f32,
    top_velocity: f32,
    beam: Beam,
}

impl Column<'_> {
    /// Whether V times `sign` can be a fall: of at least `slowest` at the base, and nowhere more
    /// than `allowance` beyond the usual limits.
    fn can_fall(&self, sign: f32, slowest: f32, allowance: f32) -> bool {
        let limit = |dbz: f32| usual_fall_limit(dbz) + allowance;
        let slowing = sign * (self.base_velocity - self.top_velocity);
        if slowing > MOST_SLOWING * limit(self.base_dbz) {
            return false;
        }

        // Of all multiples of the interval, the one that gives the slowest fall fits best.
        let interval = self.beam.interval();
        let shift = interval * ((sign * self.base_velocity + slowest) / interval).ceil();
        let is_too_fast = |gate: &&Gate| shift - sign * self.beam.unfolded(gate) > limit(gate.dbz);
        self.gates.iter().filter(is_too_fast).count() * OUTLIERS <= self.gates.len()
    }
}

/// `None` unless `layer` holds precipitation that comes near the ground.
fn motion(layer: &[Gate], beam: Beam, tilt: f32) -> Result<Option<Motion>> {
    let precipitation = || layer.iter().filter(|gate| gate.dbz >= PRECIPITATION_DBZ);
    let count = precipitation().count();
    let is_deep = count >= FEWEST_GATES && count as f32 * beam.gate_spacing >= LEAST_DEPTH;
    let is_low = precipitation().next().is_some_and(|lowest| beam.height(lowest) <= HIGHEST_BASE);
    if !is_deep || !is_low {
        return Ok(None);
    }

    let base = || precipitation().take(count / 3);
    let top = layer.iter().rev().take(layer.len() / 3);
    let column = Column {
        gates: layer,
        base_dbz: median(&mut collect(base().map(|gate| gate.dbz))?),
        base_velocity: median(&mut collect(base().map(|gate| beam.unfolded(gate)))?),
        top_velocity: median(&mut collect(top.map(|gate| beam.unfolded(gate)))?),
        beam,
    };

    let slowest = SLOWEST_FALL + WIND * tilt.to_radians().sin();
    let is_clear = |sign: f32| {
        column.can_fall(sign, slowest, 0.0) && !column.can_fall(-sign, 0.0, UNUSUAL_FALL)
    };
    Ok(Some(match (is_clear(1.0), is_clear(-1.0)) {
        (true, _) => Motion::Falls,
        (_, true) => Motion::Rises,
        _ => Motion::Unclear,
    }))
}
