//! The mean of neighbouring gates of one ray, for a picture that has fewer rows than gates.

use std::f32::consts::{LN_10, PI};

use super::means::Rule;
use crate::format::moment::Moment;

/// The mean of the `gates` that have data, by the rule that `moment` has for means over time.
///
/// Gates without data do not count, so that a thin layer in a clear sky keeps its value.
/// `folded_at` is the Nyquist velocity, unless V is unfolded.
pub fn gate_mean(moment: &Moment, folded_at: Option<f32>, gates: &[f32]) -> f32 {
    let mut values = gates.iter().copied().filter(|value| !value.is_nan());
    let count = values.clone().count() as f32;
    match (Rule::of(moment.quantity, folded_at.is_none()), folded_at) {
        _ if count <= 1.0 => values.next().unwrap_or(f32::NAN),
        (Rule::Power, _) => {
            let powers = values.map(|decibels| (decibels * (LN_10 / 10.0)).exp());
            10.0 * (powers.sum::<f32>() / count).log10()
        }
        (Rule::Angle, Some(nyquist)) => {
            let angles = values.map(|velocity| (velocity * (PI / nyquist)).sin_cos());
            let (sines, cosines) =
                angles.fold((0.0, 0.0), |sum, (sine, cosine)| (sum.0 + sine, sum.1 + cosine));
            f32::atan2(sines, cosines) * (nyquist / PI)
        }
        _ => values.sum::<f32>() / count,
    }
}
