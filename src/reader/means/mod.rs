//! Means over time: of a segment and all that join it, or of all vertical rays on one grid.

mod cache;
mod grid;
mod left_out;
mod summing;

use std::fmt;
use std::ops::Range;

pub(super) use self::cache::MeansCache;
use self::left_out::LeftOut;
use super::instrument::n_samples;
use super::segment::{Segment, room_for};
use super::{Checked, Reader};
use crate::analysis::cells::Cells;
use crate::analysis::intervals::{Interval, Ray, Run, Sorter};
use crate::error::{Result, error};
use crate::format::choices::ScanType;
use crate::format::quantity::Quantity;
use crate::format::slot::Slot;
use crate::memory::{collect, resize};

/// The times and angles of this many rays are read at a time.
const HEADER_WINDOW: u64 = 1 << 16;

/// Means over intervals of time, for a vertical or fixed antenna.
///
/// [`Means::on_grid`] puts all the vertical rays of a file on one grid. [`Means::new`] keeps the
/// gates of one group of segments, and leaves out the intervals without rays.
///
/// Intervals begin at UTC multiples of their length. Lost rays and rays in transition do not count,
/// nor do those of a fixed antenna's other aim. A gate that has data in under a tenth of the rays
/// gets the option `fill`. See also [`Segment::cell_methods`].
///
/// # Example
///
/// Each group of segments is averaged once, so a file whose gates change is covered whole:
///
/// ```
/// use gamicscan::export::{Grouping, segment_groups};
/// use gamicscan::{Means, Reader};
///
/// let options = "unfold=1,min_z_1km=-23".parse()?;
/// let reader = Reader::open_with("samples/folded_storm.scan", &options)?;
/// let mut next_group = 0;
/// for (segment, group) in reader.segments().zip(segment_groups(&reader, Grouping::Volume, None)?) {
///     // Groups count up from 0, and any segment stands for its whole group.
///     if group != Some(next_group) {
///         continue;
///     }
///     next_group += 1;
///
///     let means = Means::new(&segment, 60.0, f64::NEG_INFINITY..f64::INFINITY)?;
///     let (minutes, gates) = (means.intervals(), segment.gate_count()?);
///     let mut v = vec![0.0; minutes.len() * gates];
///     if let Some(warning) = means.read(&["V"], 0..minutes.len(), &mut v)?.warning {
///         eprintln!("damaged: {warning}");
///     }
///     for (minute, profile) in minutes.iter().zip(v.chunks(gates)) {
///         println!("{}: {profile:.1?}", minute.time);
///     }
/// #   assert_eq!(minutes.len(), 30);
/// }
/// # Ok::<(), gamicscan::Error>(())
/// ```
pub struct Means<'a> {
    reader: &'a Reader,
    /// Those whose moments can be asked for. Never empty.
    segments: Vec<Segment<'a>>,
    /// Those of a grid. Without them, each gate is a cell, even where its range is unknown.
    cells: Option<Cells>,
    cell_count: usize,
    intervals: Vec<Interval>,
    /// For each interval, whether its V is unfolded.
    is_unfolded: Vec<bool>,
    runs: Vec<Run>,
    /// On the first damage among the rays within the bounds.
    pub(crate) warning: Option<String>,
    left_out: Vec<String>,
}

impl fmt::Debug for Means<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Means")
            .field("segment", &self.segments[0].index())
            .field("interval_count", &self.intervals.len())
            .finish_non_exhaustive()
    }
}

/// Adds those of `rays` that count, and returns the number that are in transition.
fn sort_rays(segment: Segment, rays: Range<u64>, sorter: &mut Sorter) -> Result<u64> {
    let mut in_transition = 0;
    let pulses = n_samples(&segment).map(|pulses| pulses as u64);
    for first in rays.clone().step_by(HEADER_WINDOW as usize) {
        let window = first..rays.end.min(first + HEADER_WINDOW);
        let field = |name| segment.ray_field(name, window.clone()).map(|field| field.value);
        let (time, transition) = (field("time")?, field("antenna_transition")?);
        let (azimuth, elevation) = (field("azimuth")?, field("elevation")?);
        in_transition += transition.iter().filter(|&&flag| flag == 1.0).count() as u64;
        for at in (0..time.len()).filter(|&at| !time[at].is_nan() && transition[at] == 0.0) {
            sorter.add(Ray {
                segment: segment.index(),
                index: first + at as u64,
                time: time[at],
                azimuth: azimuth[at],
                elevation: elevation[at],
                pulses,
            })?;
        }
    }
    Ok(in_transition)
}

impl<'a> Means<'a> {
    /// Finds the intervals of `seconds` for `segment` and all that join it under
    /// [`Grouping::Volume`](crate::export::Grouping::Volume). Only rays within `times` count, whose bounds may be infinite.
    pub fn new(segment: &Segment<'a>, seconds: f64, times: Range<f64>) -> Result<Self> {
        let mut sorter = Sorter::new(seconds, &times)?;
        let cell_count = segment.gate_count()?;
        let scan_type = segment.scan_type()?;
        if !matches!(scan_type, ScanType::Vertical | ScanType::Fixed) {
            return Err(error!(
                Argument,
                "means over time need a vertical or fixed antenna, and in segment {} it scans ({})",
                segment.index(),
                scan_type.name()
            ));
        }
        // Even where no segment has rays, bounds that are no times are refused.
        segment.rays_between(times.start, times.end)?;

        let reader = segment.reader;
        let (mut left_out, mut warning) = (LeftOut::default(), None);
        for &member in reader.volumes()?.members(segment.index()) {
            let member = reader.segment(member)?;
            let rays = member.find_rays(times.start, times.end)?;
            warning = warning.or(rays.warning);
            if rays.value.is_empty() {
                continue;
            }
            if let Err(cause) = member.thresholds() {
                left_out.add(member.index(), cause)?;
                continue;
            }
            sort_rays(member, rays.value, &mut sorter)?;
        }
        let sorted = sorter.finish(scan_type == ScanType::Fixed)?;
        if let Some(cause) = left_out.main_cause().filter(|_| sorted.intervals.is_empty()) {
            return Err(cause);
        }

        let mut is_unfolded = Vec::new();
        for alike in sorted.intervals.chunk_by(|one, next| one.segment == next.segment) {
            let so_far = is_unfolded.len() + alike.len();
            resize(&mut is_unfolded, so_far, reader.segment(alike[0].segment)?.is_unfolded()?)?;
        }
        Ok(Self {
            reader,
            segments: vec![*segment],
            cells: None,
            cell_count,
            intervals: sorted.intervals,
            is_unfolded,
            runs: sorted.runs,
            warning,
            left_out: left_out.sentences(),
        })
    }

    /// The intervals, in order of time.
    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    /// The range of each gate's centre, or of each cell's on a grid, in metres.
    pub fn ranges(&self) -> Result<Vec<f64>> {
        match self.cells {
            Some(cells) => collect((0..cells.count).map(|cell| cells.centre(cell))),
            None => self.segments[0].ranges(),
        }
    }

    /// The distance from each of [`Self::ranges`] to the next, in metres.
    pub fn range_spacing(&self) -> Result<f64> {
        self.cells.map_or_else(|| self.segments[0].gate_spacing(), |cells| Ok(cells.width))
    }

    /// Sentences on what is left out, and why: segments that lack what a threshold goes by. A grid
    /// also leaves out those without Z, rays that do not point up, and gates below its lowest cell.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Averages `names` over some of the intervals into `values`, as `[moment][interval][gate]`.
    /// On a grid, its cells take the place of the gates.
    pub fn read(
        &self,
        names: &[&str],
        intervals: Range<usize>,
        values: &mut [f32],
    ) -> Result<Checked> {
        self.write(names, intervals, values)
    }

    pub(crate) fn write<S: Slot<f32>>(
        &self,
        names: &[&str],
        intervals: Range<usize>,
        values: &mut [S],
    ) -> Result<Checked> {
        let wanted = self.quantities_named(names)?;
        if self.intervals.get(intervals.clone()).is_none() {
            let (Range { start, end }, count) = (intervals, self.intervals.len());
            return Err(error!(
                Range,
                "intervals {start} up to {end} are not all among the {count}"
            ));
        }
        let plane_size = intervals.len().saturating_mul(self.cell_count);
        let values = room_for(values, plane_size.saturating_mul(wanted.len()) as u64)?;
        self.sum_into(&wanted, intervals, values)?;
        self.reader.checked((), self.warning.clone())
    }

    /// Each of `names` must be a moment of at least one of its segments.
    fn quantities_named(&self, names: &[&str]) -> Result<Vec<&'static Quantity>> {
        if names.is_empty() {
            return Err(error!(Name, "no moment is named"));
        }
        let quantity_named = |name: &&str| {
            let found = self.segments.iter().find_map(|segment| segment.moment(name).ok());
            Ok(found.map_or_else(|| self.segments[0].moment(name), Ok)?.quantity)
        };
        names.iter().map(quantity_named).collect()
    }
}
