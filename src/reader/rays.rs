//! Per-ray values, and finding rays by time.

use std::ops::Range;

use super::segment::{Segment, room_for};
use super::time::Timeline;
use super::{Checked, Reader};
use crate::error::{Error, Result, error, filled};
use crate::format::ray::RayHeader;
use crate::format::ray_field::RayField;
use crate::format::slot::Slot;

fn check_time(time: f64) -> Result<()> {
    if time.is_nan() {
        Err(error!(Argument, "the time is NaN; give UTC seconds since 1970"))
    } else {
        Ok(())
    }
}

impl Reader {
    pub(super) fn timeline(&self) -> Result<&Timeline> {
        self.survey()?.timeline.as_ref().map_err(Error::clone)
    }

    /// The first readable ray of `run`, in which time does not go back, at or after `time`.
    fn first_at_or_after(&self, run: &Range<u64>, time: f64) -> Result<u64> {
        let (survey, timeline, clock) = (self.survey()?, self.timeline()?, self.clock()?.value);
        let (mut low, mut high) = (run.start, run.end);
        while low < high {
            let middle = low + (high - low) / 2;
            let (ray, mut earlier) = (survey.skip_lost(middle), false);
            self.visit_headers(ray.min(high)..(ray + 1).min(high), |ray, header| {
                earlier = header.is_some_and(|header| {
                    timeline.time(ray, self.stamp(ray, header, clock)) < time
                });
                Ok(())
            })?;
            if earlier { low = ray + 1 } else { high = middle }
        }
        Ok(survey.skip_lost(low).min(run.end))
    }

    /// The segment and index of the first ray at or after `time`, in UTC seconds since 1970.
    pub fn find_ray(&self, time: f64) -> Result<Option<(usize, u64)>> {
        check_time(time)?;
        for segment in self.segments().filter(|segment| segment.ray_count() > 0) {
            let rays = segment.rays_between(time, f64::INFINITY)?;
            if !rays.is_empty() {
                return Ok(Some((segment.index(), rays.start)));
            }
        }
        Ok(None)
    }
}

impl Segment<'_> {
    /// The rays from `start` up to but not including `end`, in UTC seconds since 1970.
    ///
    /// Where time goes back within the segment, this is the shortest window with all of them.
    pub fn rays_between(&self, start: f64, end: f64) -> Result<Range<u64>> {
        self.check_decodable()?;
        check_time(start).and(check_time(end))?;
        let (reader, all) = (self.reader, self.file_rays());
        let mut found: Option<Range<u64>> = None;
        for run in reader.timeline()?.ordered_runs(all.clone(), start..end) {
            let rays =
                reader.first_at_or_after(&run, start)?..reader.first_at_or_after(&run, end)?;
            if !rays.is_empty() {
                found = Some(found.map_or(rays.start, |found| found.start)..rays.end);
            }
        }
        Ok(found.map_or(0..0, |rays| rays.start - all.start..rays.end - all.start))
    }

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
        self.window(&rays)?;
        let (reader, field) = (self.reader, RayField::named(name)?);
        if !matches!(field, RayField::Time) {
            let value_of = self.values_of(field)?;
            return self.read_each(rays, values, f64::NAN, |ray, header| Ok(value_of(ray, header)));
        }
        room_for(values, rays.end - rays.start)?;
        let (timeline, clock) = (reader.timeline()?, reader.clock()?.value);
        self.read_each(rays, values, f64::NAN, |ray, header| {
            Ok(timeline.time(ray, reader.stamp(ray, header, clock)))
        })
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
        let RayField::Stored(scalar, offset) = RayField::named(name)? else {
            return Err(error!(
                Type,
                "{name} is a physical value, not a stored integer; read it as a double"
            ));
        };
        self.read_each(rays, values, i64::MIN, |_, header| {
            scalar.read(&header.bytes, offset, header.order).to_i64(name)
        })
    }

    fn read_each<T: Copy>(
        &self,
        rays: Range<u64>,
        values: &mut [impl Slot<T>],
        blank: T,
        value_of: impl Fn(u64, &RayHeader) -> Result<T>,
    ) -> Result<Checked> {
        let window = self.window(&rays)?;
        let values = room_for(values, rays.end - rays.start)?;
        let warning = self.reader.visit_headers(window.clone(), |ray, header| {
            values[(ray - window.start) as usize] =
                Slot::holding(header.map_or(Ok(blank), |header| value_of(ray, header))?);
            Ok(())
        })?;
        self.reader.checked((), warning)
    }
}
