//! The thresholds that the options set for a segment.

use super::segment::Segment;
use crate::error::{Result, error};
use crate::format::threshold::{Threshold, z_at_range};
use crate::memory::{collect, filled};

impl Segment<'_> {
    /// Fails if its format lacks a moment that one of them goes by.
    pub(super) fn thresholds(&self) -> Result<Vec<Threshold>> {
        let given = self.reader.options().thresholds;
        let mut thresholds = Vec::new();
        if let Some(snr) = given.snr {
            let least = filled(snr as f32, self.gate_count()?)?;
            thresholds.push(self.threshold("min_snr", "SNR", least)?);
        }
        if let Some(dbz) = given.z_at_1_km {
            let least = self.ranges()?.into_iter().map(|range| z_at_range(dbz, range) as f32);
            thresholds.push(self.threshold("min_z_1km", "Z", collect(least)?)?);
        }
        Ok(thresholds)
    }

    fn threshold(&self, option: &str, name: &str, least: Vec<f32>) -> Result<Threshold> {
        let Ok(moment) = self.moment(name) else {
            let remedy = match self.moment("Z") {
                Ok(_) => "the option min_z_1km does the same by Z",
                Err(_) => "read it without that option",
            };
            return Err(error!(
                NoValue,
                "data format {} has no {name} for the option {option} to go by; {remedy}",
                self.data_format()
            ));
        };
        Ok(Threshold { moment, value_of: self.masked(name)?, least })
    }
}
