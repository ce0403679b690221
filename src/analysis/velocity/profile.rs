//! What one vertical ray says about V: whether it is folded, and which way its precipitation moves.
//!
//! V is followed from gate to gate through each layer of echo, which unfolds it up to a multiple of
//! the Nyquist interval. A direction counts only if no multiple makes the opposite one possible.

use crate::error::Result;
use crate::memory::{push, reserve};

/// A step between gates above this share of the Nyquist velocity is rough. Two in three are, in noise.
const ROUGH_STEP: f32 = 0.35;
/// A step above this share could as well have gone the other way round.
const AMBIGUOUS_STEP: f32 = 0.8;
/// A gate is noise if, of this many steps on each side, more than [`MOST_ROUGH_STEPS`] are rough.
const STEPS_AROUND: usize = 3;
const MOST_ROUGH_STEPS: usize = 2;
/// A layer goes on across this many gates without data.
const WIDEST_GAP: usize = 2;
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

/// A gate that has both Z and V.
#[derive(Clone, Copy)]
pub struct Gate {
    pub index: usize,
    pub dbz: f32,
    pub velocity: f32,
}

/// How a ray was measured. Lengths are in metres.
#[derive(Clone, Copy)]
pub struct Beam {
    pub nyquist: f32,
    pub first_gate: f32,
    pub gate_spacing: f32,
    pub degrees_off_zenith: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Falls,
    Rises,
    Unclear,
}

#[derive(Default)]
pub struct Verdict {
    /// Gates in layers whose V is smooth.
    pub smooth_gates: usize,
    /// The fewest of them that can be beyond the Nyquist velocity.
    pub folded_gates: usize,
    /// That of the lowest layer of precipitation, if there is one.
    pub motion: Option<Motion>,
}

/// Judges the `gates` of a ray, from the lowest up. V is positive upward.
pub fn judge(gates: &[Gate], beam: Beam) -> Result<Verdict> {
    let mut smooth = beam.smooth_gates(gates)?;
    let mut verdict = Verdict::default();
    let layers = smooth.chunk_by_mut(|below, above| beam.are_linked(below, above));
    for layer in layers.filter(|layer| layer.len() >= FEWEST_GATES) {
        beam.unfold(layer);
        verdict.smooth_gates += layer.len();
        verdict.folded_gates += beam.folded_gates(layer)?;
        if verdict.motion.is_none() {
            verdict.motion = beam.motion(layer)?;
        }
    }
    Ok(verdict)
}

fn median<'a>(gates: impl Iterator<Item = &'a Gate>, value: fn(&Gate) -> f32) -> Result<f32> {
    let mut values = Vec::new();
    gates.map(value).try_for_each(|value| push(&mut values, value))?;
    let middle = values.len() / 2;
    Ok(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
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
    nyquist: f32,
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
        let interval = 2.0 * self.nyquist;
        let shift = interval * ((sign * self.base_velocity + slowest) / interval).ceil();
        let is_too_fast = |gate: &&Gate| shift - sign * gate.velocity > limit(gate.dbz);
        self.gates.iter().filter(is_too_fast).count() * OUTLIERS <= self.gates.len()
    }
}

impl Beam {
    /// The short way from one gate's V to another's.
    fn step(self, from: &Gate, to: &Gate) -> f32 {
        let interval = 2.0 * self.nyquist;
        let step = to.velocity - from.velocity;
        step - interval * (step / interval).round()
    }

    fn is_rough(self, from: &Gate, to: &Gate) -> bool {
        self.step(from, to).abs() > ROUGH_STEP * self.nyquist
    }

    fn are_linked(self, below: &Gate, above: &Gate) -> bool {
        above.index - below.index <= 1 + WIDEST_GAP
            && self.step(below, above).abs() <= AMBIGUOUS_STEP * self.nyquist
    }

    /// `gates` without noise and lone spikes.
    fn smooth_gates(self, gates: &[Gate]) -> Result<Vec<Gate>> {
        let mut smooth = Vec::new();
        reserve(&mut smooth, gates.len())?;
        for (at, gate) in gates.iter().enumerate() {
            let around =
                &gates[at.saturating_sub(STEPS_AROUND)..gates.len().min(at + 1 + STEPS_AROUND)];
            let rough_steps = around.windows(2).filter(|two| self.is_rough(&two[0], &two[1]));
            let is_noise = rough_steps.count() > MOST_ROUGH_STEPS;

            let is_spike = smooth.last().zip(gates.get(at + 1)).is_some_and(|(below, above)| {
                self.is_rough(below, gate) && !self.is_rough(below, above)
            });
            if !is_noise && !is_spike {
                smooth.push(*gate);
            }
        }
        Ok(smooth)
    }

    fn unfold(self, layer: &mut [Gate]) {
        for at in 1..layer.len() {
            layer[at].velocity = layer[at - 1].velocity + self.step(&layer[at - 1], &layer[at]);
        }
    }

    fn folded_gates(self, layer: &[Gate]) -> Result<usize> {
        let interval_of = |velocity: f32| (velocity / (2.0 * self.nyquist)).round();
        let usual = interval_of(median(layer.iter(), |gate| gate.velocity)?);
        Ok(layer.iter().filter(|gate| interval_of(gate.velocity) != usual).count())
    }

    /// `None` unless `layer` holds precipitation that comes near the ground.
    fn motion(self, layer: &[Gate]) -> Result<Option<Motion>> {
        let precipitation = || layer.iter().filter(|gate| gate.dbz >= PRECIPITATION_DBZ);
        let count = precipitation().count();
        let is_deep = count >= FEWEST_GATES && count as f32 * self.gate_spacing >= LEAST_DEPTH;
        let is_low = precipitation().next().is_some_and(|lowest| {
            self.first_gate + lowest.index as f32 * self.gate_spacing <= HIGHEST_BASE
        });
        if !is_deep || !is_low {
            return Ok(None);
        }

        let base = || precipitation().take(count / 3);
        let top = layer.iter().rev().take(layer.len() / 3);
        let column = Column {
            gates: layer,
            base_dbz: median(base(), |gate| gate.dbz)?,
            base_velocity: median(base(), |gate| gate.velocity)?,
            top_velocity: median(top, |gate| gate.velocity)?,
            nyquist: self.nyquist,
        };

        let slowest = SLOWEST_FALL + WIND * self.degrees_off_zenith.to_radians().sin();
        let is_clear = |sign: f32| {
            column.can_fall(sign, slowest, 0.0) && !column.can_fall(-sign, 0.0, UNUSUAL_FALL)
        };
        Ok(Some(match (is_clear(1.0), is_clear(-1.0)) {
            (true, _) => Motion::Falls,
            (_, true) => Motion::Rises,
            _ => Motion::Unclear,
        }))
    }
}
