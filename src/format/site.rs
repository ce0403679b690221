//! Where the radar stood: as the parameter record says, or as the options do.

use std::ops::RangeInclusive;

use super::field::Field;
use super::param_table::field;
use super::params::Params;
use crate::error::{Result, error};

pub const LATITUDES: RangeInclusive<f64> = -90.0..=90.0;
pub const LONGITUDES: RangeInclusive<f64> = -360.0..=360.0;
/// From below the lowest land to above any aircraft. Placeholders such as -999 lie outside.
pub const ALTITUDES: RangeInclusive<f64> = -500.0..=30_000.0;

/// Smaller than this, a stored coordinate is what a record holds before one is entered.
const NEVER_ENTERED: f64 = 1e-9;

const REMEDY: &str = "give the radar's position with the options latitude, longitude and altitude";

/// Options that replace the stored position.
#[derive(Clone, Debug, Default)]
pub struct GivenSite {
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub altitude: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub params: &'a Params,
    pub given: &'a GivenSite,
}

impl Site<'_> {
    pub fn latitude(self) -> Result<f64> {
        self.given.latitude.map_or_else(|| self.stored(field::dRadLocLatitude, LATITUDES), Ok)
    }

    pub fn longitude(self) -> Result<f64> {
        self.given.longitude.map_or_else(|| self.stored(field::dRadLocLongitude, LONGITUDES), Ok)
    }

    pub fn altitude(self) -> Result<f64> {
        self.given.altitude.map_or_else(|| self.stored(field::dRadLocHeight, ALTITUDES), Ok)
    }

    /// Fails with the cause if any part of the position is impossible or unset.
    pub fn check(self) -> Result<()> {
        self.latitude()?;
        self.longitude()?;
        self.altitude()?;

        let is_replaced = self.given.latitude.is_some() && self.given.longitude.is_some();
        if self.is_stored_unset() && !is_replaced {
            return Err(error!(
                NoValue,
                "the stored latitude and longitude are both 0, so the position is unset; {REMEDY}"
            ));
        }
        Ok(())
    }

    /// A height of 0 is a real one, unless the rest of the stored position is 0 too.
    pub fn altitude_may_be_unset(self) -> bool {
        self.given.altitude.is_none()
            && self.is_stored_unset()
            && self.is_zero(field::dRadLocHeight)
    }

    fn is_stored_unset(self) -> bool {
        self.is_zero(field::dRadLocLatitude) && self.is_zero(field::dRadLocLongitude)
    }

    fn is_zero(self, field: &Field) -> bool {
        self.params.real(field).abs() < NEVER_ENTERED
    }

    fn stored(self, field: &Field, possible: RangeInclusive<f64>) -> Result<f64> {
        self.params
            .ensure_known(field)
            .map_err(|unknown| error!(NoValue, "{unknown}; {REMEDY}"))?;
        let value = self.params.real(field);
        if possible.contains(&value) {
            return Ok(value);
        }
        Err(error!(NoValue, "{} is {value:?}, which is no place on Earth; {REMEDY}", field.name))
    }
}
