//! The note on rays whose transmitter was dead.

use super::Reader;
use crate::analysis::transmitter::{DEAD_BELOW_USUAL, DeadRays, dead_rays};
use crate::error::Result;
use crate::format::header::DAY;
use crate::format::ray_field::RayField;
use crate::intake::headers::Detail;
use crate::memory::with_capacity;

/// As `21:25:00`, for a `time` in seconds since 1970.
fn time_of_day(time: f64) -> String {
    let seconds = time.rem_euclid(DAY as f64) as u32;
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

impl Reader {
    pub(super) fn transmitter_note(&self) -> Result<Option<String>> {
        let powers = self.burst_powers()?;
        let Some(DeadRays { usual_power, count, first, last }) = dead_rays(&powers)? else {
            return Ok(None);
        };

        let timeline = self.timeline()?;
        let time_of = |ray: usize| timeline.table.time(ray as u64).map(time_of_day);
        Ok(time_of(first).zip(time_of(last)).map(|(first, last)| {
            format!(
                "the transmitter seems dead in {count} of {} rays, the first at {first} and the \
                 last at {last} UTC, as their burst power is over {DEAD_BELOW_USUAL} dB below the \
                 usual {usual_power:.0} dB; they read as clear sky and lower any mean that includes \
                 them, so find them by the ray field burst_power and leave them out",
                powers.len()
            )
        }))
    }

    /// For each ray of the file, in dB. A lost ray has NaN.
    fn burst_powers(&self) -> Result<Vec<f32>> {
        let field = RayField::named("burst_power")?;
        let ray_count = self.index().ray_count();
        let mut powers = with_capacity(ray_count as usize)?;
        self.intake.visit_headers(0..ray_count, Detail::BurstPower, |_, header| {
            let power = header.and_then(|header| field.of(header, self.options().angles));
            powers.push(power.map_or(f32::NAN, |power| power as f32));
            Ok(())
        })?;
        Ok(powers)
    }
}
