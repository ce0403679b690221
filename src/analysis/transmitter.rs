//! Finds the rays for which the transmitter did not fire. Their moments look like a clear sky.

use crate::error::Result;
use crate::memory::collect;

/// A burst this many dB below the usual level is no change of pulse width, which makes about 7.
pub const DEAD_BELOW_USUAL: f32 = 20.0;
/// More dB than this are no burst power: the field is unset, misread or in another unit.
const HIGHEST_POWER: f32 = 200.0;
/// The usual level is what one ray in this many reaches, so that the transmitter may be dead for
/// nearly all of the file. It takes a few rays even in a short file, and seconds' worth in a long one.
const ONE_RAY_IN: usize = 100;
const FEWEST_USUAL_RAYS: usize = 3;
const ENOUGH_USUAL_RAYS: usize = 100;

pub struct DeadRays {
    /// The burst power of a working transmitter, in dB.
    pub usual_power: f32,
    pub count: usize,
    pub first: usize,
    pub last: usize,
}

/// `powers` has each ray's burst power in dB, or NaN. A constant one, such as 0, shows nothing.
pub fn dead_rays(powers: &[f32]) -> Result<Option<DeadRays>> {
    let mut sensible = collect(powers.iter().copied().filter(|&power| power <= HIGHEST_POWER))?;
    let usual_rays = (sensible.len() / ONE_RAY_IN).clamp(FEWEST_USUAL_RAYS, ENOUGH_USUAL_RAYS);
    let Some(rank) = sensible.len().checked_sub(usual_rays) else { return Ok(None) };
    let usual_power = *sensible.select_nth_unstable_by(rank, f32::total_cmp).1;

    let is_dead = |power: &f32| *power < usual_power - DEAD_BELOW_USUAL;
    let ends = powers.iter().position(is_dead).zip(powers.iter().rposition(is_dead));
    Ok(ends.map(|(first, last)| {
        let count = powers.iter().filter(|power| is_dead(power)).count();
        DeadRays { usual_power, count, first, last }
    }))
}
