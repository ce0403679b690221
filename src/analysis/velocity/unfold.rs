//! Unfolds V of one vertical ray, by giving its gates the folds that cost least in all.
//!
//! There are two costs, both in m/s:
//!
//! - A step in V from one gate to the next costs its size, so echo is made continuous. Where V is
//!   noise a step is nearly free, so noise cannot pass its folds on to the echo beyond it.
//! - Air motion, which is V less the usual fall speed, costs a little. That decides between the
//!   ways of making an echo continuous. It costs least in strong echo aloft, where storms have
//!   their updraughts.
//!
//! The cheapest folds are found gate by gate, as in the Viterbi algorithm. Gates of noise then stay
//! as stored. docs/performance.md has the scores by which the numbers here were chosen.

use std::f32::consts::{LN_10, PI};

use super::beam::{Beam, Gate, STRONG_ECHO};
use crate::error::Result;
use crate::memory::filled;

/// Below this Nyquist velocity, in m/s, V can change by a whole interval from one gate of a strong
/// storm to the next. Nearly all wrong folds are made there.
pub const LEAST_SAFE_NYQUIST: f64 = 6.0;

/// Folds are tried that add up to this many m/s either way, but no more of them than this.
const FASTEST_MOTION: f32 = 35.0;
const MOST_FOLDS: usize = 15;

/// The smoothness of V at a gate is judged by this many steps below it, and as many above.
const STEPS_AROUND: usize = 5;
/// Even in noise a step costs something, so that folds do not change for nothing.
const LEAST_SMOOTHNESS: f32 = 0.02;
/// A gate is echo, and gets its folds, if V is smoother than this or Z is [`STRONG_ECHO`].
const SMOOTH_ECHO: f32 = 0.7;
/// A step between gates that are this many metres apart costs half its size.
const HALF_COST_DISTANCE: f32 = 100.0;
/// Air motion throughout this many metres of weak echo costs as much as one step of its size.
const AIR_MOTION_DEPTH: f32 = 1500.0;
/// The ground holds the air still. From this many metres up, a storm's air moves freely.
const FREE_AIR_HEIGHT: f32 = 3000.0;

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

/// What the costs of one gate are made of.
#[derive(Clone, Copy, Default)]
struct Costs {
    is_smooth: bool,
    /// From the gate below, as stored.
    step: f32,
    step_weight: f32,
    /// As stored.
    air_motion: f32,
    air_weight: f32,
}

/// Unfolds one ray after another, in the same memory.
pub struct Unfolder {
    beam: Beam,
    /// What each choice of folds adds to V, from the most negative up.
    shifts: Vec<f32>,
    /// For each gate, the sum of the smoothness of all steps up to it.
    smoothness_sums: Vec<f32>,
    costs: Vec<Costs>,
    /// As `[gate][choice]`: the least that a ray can cost up to that gate, given that choice.
    totals: Vec<f32>,
}

impl Unfolder {
    /// For rays of up to `gates` gates.
    pub fn new(beam: Beam, gates: usize) -> Result<Self> {
        let most = ((FASTEST_MOTION / beam.interval()).ceil() as usize).min(MOST_FOLDS) as i32;
        let shifts: Vec<_> = (-most..=most).map(|folds| folds as f32 * beam.interval()).collect();
        Ok(Self {
            beam,
            smoothness_sums: filled(0.0, gates)?,
            costs: filled(Costs::default(), gates)?,
            totals: filled(0.0, gates * shifts.len())?,
            shifts,
        })
    }

    /// Sets the folds of `gates`.
    pub fn unfold(&mut self, gates: &mut [Gate]) {
        self.measure(gates);
        // In most rays of a storm no fold lowers any cost, and then there is nothing to search for.
        if self.costs[..gates.len()].iter().any(|costs| costs.folding_may_lower(self.beam)) {
            self.weigh(gates);
            self.add_up(gates.len());
            self.choose(gates);
        }
    }

    /// Whether V was smooth around gate `at` of the last ray, if any of its gates was folded.
    pub fn was_smooth(&self, at: usize) -> bool {
        self.costs[at].is_smooth
    }

    /// Sets the steps and air motions, without their weights.
    fn measure(&mut self, gates: &[Gate]) {
        let mut velocity_below = gates.first().map_or(0.0, |lowest| lowest.velocity);
        for (gate, costs) in gates.iter().zip(&mut self.costs) {
            *costs = Costs {
                step: gate.velocity - velocity_below,
                air_motion: gate.velocity + fall_speed(gate.dbz, self.beam.height(gate)),
                ..Costs::default()
            };
            velocity_below = gate.velocity;
        }
    }

    fn weigh(&mut self, gates: &[Gate]) {
        let beam = self.beam;
        // A step is 1 if it is none or a whole interval, and steps of noise average 0.
        let mut sum = 0.0;
        for (costs, sum_so_far) in
            self.costs[1..gates.len()].iter().zip(&mut self.smoothness_sums[1..])
        {
            sum += (PI / beam.nyquist * costs.step).cos();
            *sum_so_far = sum;
        }

        for (at, (gate, costs)) in gates.iter().zip(&mut self.costs).enumerate() {
            let lowest = at.saturating_sub(STEPS_AROUND + 1);
            let highest = (at + STEPS_AROUND - 1).min(gates.len() - 1);
            let sum = self.smoothness_sums[highest] - self.smoothness_sums[lowest];
            let smoothness = (sum / (highest - lowest).max(1) as f32).max(LEAST_SMOOTHNESS);

            let below = &gates[at.saturating_sub(1)];
            let height = beam.height(gate);
            let distance = height - beam.height(below);
            let freedom = 1.0 + gate.dbz.max(0.0) * (height / FREE_AIR_HEIGHT).clamp(0.0, 1.0);
            costs.is_smooth = smoothness > SMOOTH_ECHO;
            costs.step_weight = smoothness * smoothness / (1.0 + distance / HALF_COST_DISTANCE);
            costs.air_weight = beam.gate_spacing / AIR_MOTION_DEPTH / freedom;
        }
    }

    /// Fills in the totals, from the lowest gate up.
    fn add_up(&mut self, gates: usize) {
        let choices = self.shifts.len();
        let mut below = &[0.0; 2 * MOST_FOLDS + 1][..choices];
        for (costs, totals) in self.costs[..gates].iter().zip(self.totals.chunks_exact_mut(choices))
        {
            let steps = costs.of_steps(self.beam);
            for (choice, (total, shift)) in totals.iter_mut().zip(&self.shifts).enumerate() {
                let air_cost = costs.air_weight * (costs.air_motion + shift).abs();
                *total = cheapest_way(below, steps, choice).0 + air_cost;
            }
            below = totals;
        }
    }

    /// Follows the cheapest way back down.
    fn choose(&self, gates: &mut [Gate]) {
        let choices = self.shifts.len();
        let totals_of = |gate: usize| &self.totals[gate * choices..][..choices];
        let top = totals_of(gates.len() - 1);
        let cheapest = (0..choices).min_by(|&one, &other| top[one].total_cmp(&top[other]));

        let unfolded_not_at_all = choices / 2;
        let mut choice = cheapest.unwrap_or(unfolded_not_at_all);
        for (at, (gate, costs)) in gates.iter_mut().zip(&self.costs).enumerate().rev() {
            if costs.is_smooth || gate.dbz > STRONG_ECHO {
                gate.folds = choice as i32 - unfolded_not_at_all as i32;
            }
            if at > 0 {
                let below = totals_of(at - 1);
                let steps @ [_, from_same, _] = costs.of_steps(self.beam);
                let (cost, choice_below) = cheapest_way(below, steps, choice);
                // Folds seldom change, and a processor that expects that need not wait for each gate.
                if cost < below[choice] + from_same {
                    std::hint::cold_path();
                    choice = choice_below;
                }
            }
        }
    }
}

impl Costs {
    fn folding_may_lower(&self, beam: Beam) -> bool {
        self.step.abs().max(self.air_motion.abs()) >= beam.nyquist
    }

    /// What the step to this gate costs if the gate below has a fold fewer, as many, or one more.
    /// A larger change takes several gates, which loses nothing in the scores.
    fn of_steps(&self, beam: Beam) -> [f32; 3] {
        [beam.interval(), 0.0, -beam.interval()].map(|by| self.step_weight * (self.step + by).abs())
    }
}

/// The least cost of coming to `choice` from a gate with the totals `below`, and its choice then.
#[inline(always)]
fn cheapest_way(
    below: &[f32],
    [from_fewer, from_same, from_more]: [f32; 3],
    choice: usize,
) -> (f32, usize) {
    let mut way = (below[choice] + from_same, choice);
    for (other, step) in [(choice.wrapping_sub(1), from_fewer), (choice + 1, from_more)] {
        let cost = below.get(other).map_or(f32::INFINITY, |total| total + step);
        if cost < way.0 {
            way = (cost, other);
        }
    }
    way
}
