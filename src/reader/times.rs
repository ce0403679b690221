//! Ray times, and finding rays by time.

use std::ops::{Range, RangeInclusive};
use std::sync::MutexGuard;

use super::segment::Segment;
use super::{Checked, Reader};
use crate::error::{Result, error};
use crate::format::slot::Slot;
use crate::intake::timeline::Timeline;
use crate::sync::lock;

fn check_time(time: f64) -> Result<()> {
    if time.is_nan() {
        return Err(error!(Argument, "the time is NaN; give UTC seconds since 1970"));
    }
    Ok(())
}

impl Reader {
    /// The time of every ray. The first call reads the blocks that no other call has read.
    pub(super) fn timeline(&self) -> Result<MutexGuard<'_, Timeline>> {
        // Other threads wait here instead of inflating the file as well.
        let mut timeline = lock(&self.timeline);
        timeline.update(&self.intake)?;
        Ok(timeline)
    }

    /// [`Self::find_first_ray`] without its warning. The damage is still listed.
    pub fn find_ray(&self, time: f64) -> Result<Option<(usize, u64)>> {
        Ok(self.find_first_ray(time)?.value)
    }

    /// The segment and index of the first ray at or after `time`, in UTC seconds since 1970.
    /// There is a warning if a damaged ray is, or may have been, the one.
    pub fn find_first_ray(&self, time: f64) -> Result<Checked<Option<(usize, u64)>>> {
        check_time(time)?;
        self.intake.archive.ensure_unchanged()?;
        let index = self.index();
        let found = self.timeline()?.table.find(0..index.ray_count(), time..f64::INFINITY);

        let first = found.rays.clone().next();
        let passed_over = found.candidates.start..first.map_or(found.candidates.end, |ray| ray + 1);
        let place = first.map(|ray| {
            let segment = index.blocks[index.blocks_of(&(ray..ray + 1)).start].segment as usize;
            (segment, ray - index.segments[segment].first_ray)
        });
        self.checked(place, self.record_damage_in(&passed_over)?)
    }
}

impl Segment<'_> {
    /// [`Self::find_rays`] without its warning. The damage is still listed.
    pub fn rays_between(&self, start: f64, end: f64) -> Result<Range<u64>> {
        Ok(self.find_rays(start, end)?.value)
    }

    /// The rays from `start` up to but not including `end`, in UTC seconds since 1970.
    ///
    /// Where time goes back within the segment, this is the shortest window with all of them.
    /// There is a warning if a damaged ray is, or may have been, among them. Lost rays have no
    /// time, so those at either end lie outside the window, and reading it will not warn of them.
    pub fn find_rays(&self, start: f64, end: f64) -> Result<Checked<Range<u64>>> {
        self.check_decodable()?;
        check_time(start).and(check_time(end))?;
        let reader = self.reader;
        reader.intake.archive.ensure_unchanged()?;

        let first = self.file_rays().start;
        let found = reader.timeline()?.table.find(self.file_rays(), start..end);
        let rays = found.rays.start.saturating_sub(first)..found.rays.end.saturating_sub(first);
        reader.checked(rays, reader.record_damage_in(&found.candidates)?)
    }

    /// The earliest and the latest time of its rays, unless none of them can be read.
    pub fn time_span(&self) -> Result<Checked<Option<RangeInclusive<f64>>>> {
        let reader = self.reader;
        reader.intake.archive.ensure_unchanged()?;
        let span = reader.timeline()?.table.span(self.file_rays());
        reader.checked(span, reader.record_damage_in(&self.file_rays())?)
    }

    /// `rays` are numbered through the whole file, and `times` has room for just those.
    pub(super) fn write_times(
        &self,
        rays: Range<u64>,
        times: &mut [impl Slot<f64>],
    ) -> Result<Checked> {
        let reader = self.reader;
        reader.intake.archive.ensure_unchanged()?;
        let timeline = reader.timeline()?;
        for (ray, time) in rays.clone().zip(times) {
            *time = Slot::holding(timeline.table.time(ray).unwrap_or(f64::NAN));
        }
        drop(timeline);
        reader.checked((), reader.record_damage_in(&rays)?)
    }
}
