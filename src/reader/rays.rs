//! Per-ray values.

use std::ops::Range;

use super::Checked;
use super::segment::{Segment, room_for};
use crate::error::{Result, error};
use crate::format::ray::{ANGLES, RayHeader, STAMP};
use crate::format::ray_field::RayField;
use crate::format::slot::Slot;
use crate::intake::headers::Detail;
use crate::memory::filled;

fn detail_for(field: RayField) -> Detail {
    match field {
        RayField::Time | RayField::Transition | RayField::Angle(..) => Detail::StampAndAngles,
        RayField::Stored(_, offset) if STAMP.contains(&offset) || ANGLES.contains(&offset) => {
            Detail::StampAndAngles
        }
        RayField::Stored(..) | RayField::Physical(_) => Detail::Whole,
    }
}

impl Segment<'_> {
    /// Reads one value per ray; [`ray_fields`](crate::ray_fields) lists the names.
    ///
    /// A ray lost to damage gets NaN. The first request for `time` reads the whole file.
    pub fn read_ray_field(
        &self,
        name: &str,
        rays: Range<u64>,
        values: &mut [f64],
    ) -> Result<Checked> {
        self.write_ray_field(name, rays, values)
    }

    pub(crate) fn write_ray_field(
        &self,
        name: &str,
        rays: Range<u64>,
        values: &mut [impl Slot<f64>],
    ) -> Result<Checked> {
        let window = self.window(&rays)?;
        match RayField::named(name)? {
            RayField::Time => self.write_times(window, room_for(values, rays.end - rays.start)?),
            field => {
                let value_of = self.values_of(field)?;
                self.read_each(field, rays, values, f64::NAN, |ray, header| {
                    Ok(value_of(ray, header))
                })
            }
        }
    }

    /// [`Self::read_ray_field`] into a new vector.
    pub fn ray_field(&self, name: &str, rays: Range<u64>) -> Result<Checked<Vec<f64>>> {
        let window = self.window(&rays)?;
        let mut value = filled(0.0, (window.end - window.start) as usize)?;
        let warning = self.read_ray_field(name, rays, &mut value)?.warning;
        Ok(Checked { value, warning })
    }

    /// Reads a stored header field such as `ITime` without rounding. A lost ray gets `i64::MIN`.
    pub fn read_ray_integers(
        &self,
        name: &str,
        rays: Range<u64>,
        values: &mut [i64],
    ) -> Result<Checked> {
        self.write_ray_integers(name, rays, values)
    }

    pub(crate) fn write_ray_integers(
        &self,
        name: &str,
        rays: Range<u64>,
        values: &mut [impl Slot<i64>],
    ) -> Result<Checked> {
        self.check_decodable()?;
        let field @ RayField::Stored(scalar, offset) = RayField::named(name)? else {
            return Err(error!(
                Type,
                "{name} is a physical value, not a stored integer; read it as a double"
            ));
        };
        self.read_each(field, rays, values, i64::MIN, |_, header| {
            scalar.read(&header.bytes, offset, header.order).to_i64(name)
        })
    }

    fn read_each<T: Copy>(
        &self,
        field: RayField,
        rays: Range<u64>,
        values: &mut [impl Slot<T>],
        blank: T,
        value_of: impl Fn(u64, &RayHeader) -> Result<T>,
    ) -> Result<Checked> {
        let window = self.window(&rays)?;
        let values = room_for(values, rays.end - rays.start)?;
        self.reader.intake.visit_headers(window.clone(), detail_for(field), |ray, header| {
            values[(ray - window.start) as usize] =
                Slot::holding(header.map_or(Ok(blank), |header| value_of(ray, header))?);
            Ok(())
        })?;
        self.reader.checked((), self.reader.record_damage_in(&window)?)
    }
}
