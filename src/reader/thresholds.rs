//! The thresholds that the options set for a segment, and the calibration that they may go by.

use super::Reader;
use super::segment::Segment;
use crate::error::{Result, error};
use crate::format::noise::Level;
use crate::format::param_table::field;
use crate::format::threshold::Threshold;

impl Reader {
    /// The pulse setting and `dbz0` of each segment whose rays `min_snr` judges by that.
    pub(crate) fn calibrations_in_use(&self) -> impl Iterator<Item = (u64, f64)> {
        let judged =
            self.segments().filter(|each| each.ray_count() > 0 && each.needs_noise_level());
        judged.filter_map(|segment| {
            let level = segment.derived().noise_level().ok()?;
            Some((segment.entry().params.unsigned(field::ucPulseWidth), level.dbz_at_1_km))
        })
    }
}

impl Segment<'_> {
    /// The calibration: the reflectivity at 1 km of an echo as strong as the noise, in dBZ.
    ///
    /// Fails with [`ErrorKind::NoValue`](crate::ErrorKind::NoValue) if it is unset or implausible.
    /// The key `dbz0` is then NaN.
    pub fn dbz0(&self) -> Result<f64> {
        self.derived().dbz0()
    }

    /// Fails if it lacks a moment or the calibration that one of them goes by.
    pub(super) fn thresholds(&self) -> Result<Vec<Threshold>> {
        let given = self.reader.options().thresholds;
        let by_snr = given.snr.map(|snr| self.snr_threshold(snr));
        let by_z = given.z_at_1_km.map(|dbz_at_1_km| {
            self.ensure_moment_for("min_z_1km", "Z")?;
            self.reflectivity_threshold("Z", Level { dbz_at_1_km, gas_attenuation: 0.0 })
        });
        by_snr.into_iter().chain(by_z).collect()
    }

    fn needs_noise_level(&self) -> bool {
        let given = self.reader.options().thresholds;
        self.layout().is_ok_and(|layout| given.need_noise_level(layout.format))
    }

    fn snr_threshold(&self, snr: f64) -> Result<Threshold> {
        if self.needs_noise_level() {
            return self.reflectivity_threshold("UZ", self.noise_level()?.raised_by(snr));
        }
        self.ensure_moment_for("min_snr", "SNR")?;
        let least = std::iter::repeat_n(snr, self.gate_count()?);
        Threshold::new([self.moment("SNR")?; 2], self.scale("SNR")?, least)
    }

    /// Goes by the moment `name`, and by Z where a gate lacks it.
    fn reflectivity_threshold(&self, name: &str, least: Level) -> Result<Threshold> {
        let least = self.ranges()?.into_iter().map(|range| least.at(range));
        Threshold::new([self.moment(name)?, self.moment("Z")?], self.scale(name)?, least)
    }

    fn noise_level(&self) -> Result<Level> {
        self.derived().noise_level().map_err(|cause| {
            error!(
                NoValue,
                "data format {} has no SNR, and min_snr cannot work it out because {cause}; \
                 the option min_z_1km needs no calibration",
                self.data_format()
            )
        })
    }

    fn ensure_moment_for(&self, option: &str, name: &str) -> Result<()> {
        self.moment(name).map(drop).map_err(|_| {
            error!(
                NoValue,
                "data format {} has no {name} for the option {option} to go by; read it without \
                 that option only if you need these rays",
                self.data_format()
            )
        })
    }
}
