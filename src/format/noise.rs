//! The receiver's noise, as the reflectivity of an echo that is as strong.
//!
//! The processor makes Z from SNR and a calibration, so the calibration gives SNR back in the
//! formats that lack it. docs/format.md has the evidence.

use std::ops::RangeInclusive;

use super::derived::{Derived, PULSE_SETTINGS};
use super::param_table::field;
use crate::error::{Result, error};

/// In dBZ at 1 km, from the best cloud radar to a poor boat radar. An unset one is 0.
const CALIBRATIONS: RangeInclusive<f64> = -70.0..=-1.0;
/// In dB/km. Weather radars use under a twentieth of the upper end.
const GAS_ATTENUATIONS: RangeInclusive<f64> = 0.0..=1.0;

/// The option `dbz0`, in dBZ.
#[derive(Clone, Copy, Debug)]
pub enum GivenCalibration {
    /// The one that the parameters hold, as by default.
    Stored,
    ForAllSettings(f64),
    BySetting([f64; PULSE_SETTINGS]),
}

/// How the reflectivity of echoes that are equally strong grows with range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Level {
    /// Without the attenuation.
    pub dbz_at_1_km: f64,
    /// In dB/km.
    pub gas_attenuation: f64,
}

impl Level {
    /// In dBZ, at `range` metres.
    pub fn at(self, range: f64) -> f64 {
        let kilometres = range.max(0.0) / 1000.0;
        self.dbz_at_1_km + 20.0 * kilometres.log10() + self.gas_attenuation * kilometres
    }

    pub fn raised_by(self, decibels: f64) -> Self {
        Self { dbz_at_1_km: self.dbz_at_1_km + decibels, ..self }
    }
}

impl Derived<'_> {
    /// The reflectivity at 1 km of an echo as strong as the noise.
    pub fn dbz0(self) -> Result<f64> {
        self.plausible_dbz0().map_err(|cause| {
            error!(
                NoValue,
                "the calibration is unknown: {cause}; give it in dBZ with the option dbz0"
            )
        })
    }

    fn plausible_dbz0(self) -> Result<f64> {
        let (dbz, source) = match self.overrides.dbz0 {
            Some(GivenCalibration::ForAllSettings(dbz)) => (dbz, "the given dbz0".into()),
            Some(GivenCalibration::BySetting(each)) => {
                let setting = self.pulse_setting()?;
                (each[setting], format!("the given dbz0 of pulse setting {setting}"))
            }
            None | Some(GivenCalibration::Stored) => {
                let setting = self.pulse_setting()?;
                (
                    self.params.element(field::dCalibRef, setting).to_f64(),
                    format!("dCalibRef[{setting}]"),
                )
            }
        };
        let (lowest, highest) = CALIBRATIONS.into_inner();
        match dbz {
            dbz if CALIBRATIONS.contains(&dbz) => Ok(dbz),
            0.0 => Err(error!(NoValue, "{source} is 0, so it was never set")),
            other => Err(error!(
                NoValue,
                "{source} is {other:?}, which is no noise level at 1 km: that is from {lowest} to {highest} dBZ"
            )),
        }
    }

    /// The level of the noise in Z and UZ.
    pub fn noise_level(self) -> Result<Level> {
        let gas_attenuation = self.range_correction().map_err(|cause| {
            error!(NoValue, "{cause}, and no calibration (dbz0) can make up for that")
        })?;
        Ok(Level { dbz_at_1_km: self.dbz0()?, gas_attenuation })
    }

    /// The gas attenuation for which Z is corrected, if it is corrected for range at all.
    fn range_correction(self) -> Result<f64> {
        self.params.ensure_known(field::ucRangeNorm)?;
        if self.params.unsigned(field::ucRangeNorm) == 0 {
            return Err(error!(NoValue, "ucRangeNorm is 0, so Z is not corrected for range"));
        }
        match self.params.real(field::dGasAtt) {
            attenuation if GAS_ATTENUATIONS.contains(&attenuation) => Ok(attenuation),
            other => Err(error!(NoValue, "dGasAtt is {other:?}, which is no loss in dB/km")),
        }
    }
}
