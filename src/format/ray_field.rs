//! Per-ray values by name: the physical ones, and the header's fields as stored.

use super::field::Field;
use super::ray::Axis::{self, Azimuth, Elevation};
use super::ray::{FIELDS, RayHeader, field};
use super::scalar::Scalar;
use crate::error::Result;
use crate::names::find_named;

/// Options that replace every ray's angles, in degrees.
#[derive(Clone, Copy, Debug, Default)]
pub struct GivenAngles {
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
}

impl GivenAngles {
    pub fn on(self, axis: Axis) -> Option<f64> {
        match axis {
            Azimuth => self.azimuth,
            Elevation => self.elevation,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum RayField {
    /// Needs the whole file's clock, not just one header.
    Time,
    /// Needs the whole segment's angles.
    Transition,
    Angle(Axis, fn(&RayHeader, Axis) -> f64),
    Physical(fn(&RayHeader) -> f64),
    Stored(Scalar, usize),
}

use RayField::{Angle, Physical, Time, Transition};

fn optional_temperature(header: &RayHeader, index: usize) -> f64 {
    Some(header.status(index)).filter(|&value| value != i8::MIN).map_or(f64::NAN, f64::from)
}

const PHYSICAL: &[(&str, &str, RayField)] = &[
    ("time", "s", Time),
    ("azimuth", "degrees", Angle(Azimuth, RayHeader::angle)),
    ("elevation", "degrees", Angle(Elevation, RayHeader::angle)),
    ("azimuth_start", "degrees", Angle(Azimuth, RayHeader::start)),
    ("azimuth_stop", "degrees", Angle(Azimuth, RayHeader::stop)),
    ("elevation_start", "degrees", Angle(Elevation, RayHeader::start)),
    ("elevation_stop", "degrees", Angle(Elevation, RayHeader::stop)),
    ("azimuth_speed", "degrees/s", Physical(|ray| ray.speed(Azimuth))),
    ("elevation_speed", "degrees/s", Physical(|ray| ray.speed(Elevation))),
    ("burst_power", "dB", Physical(|ray| ray.unsigned(field::burstPower) as f64 / 1000.0)),
    ("burst_frequency", "Hz", Physical(|ray| ray.unsigned(field::burstFreq) as f64)),
    ("afc_locked", "", Physical(|ray| ray.flag_bits(0, 1))),
    ("downlink_flag", "", Physical(|ray| ray.flag_bits(1, 1))),
    ("uplink_flag", "", Physical(|ray| ray.flag_bits(2, 1))),
    ("fifo_flag", "", Physical(|ray| ray.flag_bits(3, 1))),
    ("power_supply_flag", "", Physical(|ray| ray.flag_bits(4, 1))),
    ("afc_mode", "", Physical(|ray| ray.flag_bits(5, 3))),
    ("cpu_load", "%", Physical(|ray| ray.status(0).into())),
    ("free_memory", "%", Physical(|ray| ray.status(1).into())),
    ("cpu_temperature", "degC", Physical(|ray| ray.status(2).into())),
    // Unsigned, or more than 128 pulses would count as negative.
    ("pulse_count", "", Physical(|ray| f64::from(ray.status(3) as u8) + 1.0)),
    ("temperature_1", "degC", Physical(|ray| ray.status(4).into())),
    ("temperature_2", "degC", Physical(|ray| ray.status(5).into())),
    ("temperature_3", "degC", Physical(|ray| optional_temperature(ray, 6))),
    ("temperature_4", "degC", Physical(|ray| optional_temperature(ray, 7))),
    ("temperature_5", "degC", Physical(|ray| optional_temperature(ray, 8))),
    ("antenna_transition", "", Transition),
];

/// The name and unit of a per-ray value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RayFieldInfo {
    /// Such as `azimuth` or `sSDPStatus[2]`.
    pub name: String,
    /// Empty where there is none.
    pub unit: &'static str,
    field: RayField,
}

/// Every per-ray value, the physical ones first.
pub fn ray_fields() -> &'static [RayFieldInfo] {
    static ALL: std::sync::LazyLock<Vec<RayFieldInfo>> = std::sync::LazyLock::new(|| {
        let info = |name, unit, field| RayFieldInfo { name, unit, field };
        let physical = PHYSICAL.iter().map(|&(name, unit, field)| info(name.into(), unit, field));
        let stored = FIELDS.iter().flat_map(|&&Field { name, scalar, offset, count, .. }| {
            (0..count).map(move |element| {
                let name = if count == 1 { name.into() } else { format!("{name}[{element}]") };
                info(name, "", RayField::Stored(scalar, offset + element * scalar.size()))
            })
        });
        physical.chain(stored).collect()
    });
    &ALL
}

impl RayField {
    pub fn named(name: &str) -> Result<Self> {
        find_named("ray field", name, ray_fields().iter().map(|info| (&*info.name, info.field)))
    }

    /// `None` for the fields that need more than one header.
    pub fn of(self, header: &RayHeader, given: GivenAngles) -> Option<f64> {
        match self {
            Time | Transition => None,
            Angle(axis, derive) => Some(given.on(axis).unwrap_or_else(|| derive(header, axis))),
            Physical(derive) => Some(derive(header)),
            Self::Stored(scalar, offset) => {
                Some(scalar.read(&header.bytes, offset, header.order).to_f64())
            }
        }
    }
}
