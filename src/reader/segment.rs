//! The rays recorded under one parameter set.

use std::fmt;
use std::ops::Range;

use super::Reader;
use crate::archive::index::SegmentEntry;
use crate::error::{Result, error};
use crate::format::derived::Derived;
use crate::format::layout::RayLayout;
use crate::memory::filled;

/// The rays recorded under one parameter set. Rays and gates count from 0.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub(crate) reader: &'a Reader,
    index: usize,
}

impl fmt::Debug for Segment<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Segment")
            .field("index", &self.index)
            .field("ray_count", &self.ray_count())
            .finish_non_exhaustive()
    }
}

impl<'a> Segment<'a> {
    pub(super) fn new(reader: &'a Reader, index: usize) -> Self {
        Self { reader, index }
    }

    pub(super) fn entry(&self) -> &'a SegmentEntry {
        &self.reader.index().segments[self.index]
    }

    pub(super) fn derived(&self) -> Derived<'a> {
        Derived { params: &self.entry().params, overrides: &self.reader.options().derived }
    }

    pub(super) fn layout(&self) -> Result<RayLayout> {
        self.entry().layout.clone()
    }

    /// All its rays, numbered through the whole file.
    pub(super) fn file_rays(&self) -> Range<u64> {
        self.reader.index().segment_rays(self.index)
    }

    /// Checks a window of `rays`, and numbers it through the whole file.
    pub(super) fn window(&self, rays: &Range<u64>) -> Result<Range<u64>> {
        self.check_decodable()?;
        let first = self.file_rays().start;
        let count = self.ray_count();
        if rays.start > rays.end || rays.end > count {
            let (Range { start, end }, index) = (rays, self.index);
            return Err(error!(
                Range,
                "rays {start} up to {end} are not all in segment {index}, which has {count}"
            ));
        }
        Ok(first + rays.start..first + rays.end)
    }

    /// Its position among the segments.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Fails with the cause if its rays cannot be decoded. Its parameters read either way.
    pub fn check_decodable(&self) -> Result<()> {
        self.layout().map(drop)
    }

    /// The number of rays; 0 if they cannot be decoded.
    pub fn ray_count(&self) -> u64 {
        let rays = self.file_rays();
        rays.end - rays.start
    }

    /// The number of gates in each ray.
    pub fn gate_count(&self) -> Result<usize> {
        Ok(self.layout()?.gates)
    }

    /// The range of each gate's centre, in metres.
    pub fn ranges(&self) -> Result<Vec<f64>> {
        let mut ranges = filled(0.0, self.gate_count()?)?;
        for (gate, range) in ranges.iter_mut().enumerate() {
            *range = self.derived().gate_centre(gate)?;
        }
        Ok(ranges)
    }

    /// The parameter record as stored, inflated.
    pub fn params_bytes(&self) -> Result<Vec<u8>> {
        self.reader.intake.archive.ensure_unchanged()?;
        self.reader.intake.archive.record(self.entry())
    }
}

/// The first `needed` elements of `out`, or an error if it has fewer.
pub fn room_for<T>(out: &mut [T], needed: u64) -> Result<&mut [T]> {
    let capacity = out.len();
    let room = usize::try_from(needed).ok().and_then(|needed| out.get_mut(..needed));
    room.ok_or_else(|| {
        error!(
            Capacity,
            "the output has a capacity of {capacity} elements, and {needed} are needed"
        )
    })
}
