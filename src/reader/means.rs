//! Means over time of a segment and all that join it.

use std::fmt;
use std::ops::Range;
use std::sync::Mutex;

use super::instrument::n_samples;
use crate::analysis::intervals::{Interval, Ray, Run, Sorter};
use crate::analysis::means::{Rule, Sums, needs_echo};
use crate::error::{Result, error};
use crate::format::slot::Slot;
use crate::intake::workers::{Workload, on_threads, worker_count};
use crate::memory::resize;
use crate::reader::segment::room_for;
use crate::sync::lock;
use crate::{Checked, Moment, ScanType, Segment};

/// Rays are read in windows of about this many gates, which keep several threads busy.
const WINDOW_GATES: usize = 1 << 20;
/// Their times and angles are read this many at a time.
const HEADER_WINDOW: u64 = 1 << 16;

/// Means over intervals of time, for a vertical or fixed antenna.
///
/// Intervals begin at UTC multiples of their length, and those without rays are left out. Lost rays
/// and rays in transition do not count, nor do those of a fixed antenna's other aim. A gate that
/// has data in under a tenth of the rays gets the option `fill`. See also [`Segment::cell_methods`].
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
    segment: Segment<'a>,
    intervals: Vec<Interval>,
    runs: Vec<Run>,
    /// On the first damage among the rays within the bounds.
    pub(crate) warning: Option<String>,
}

impl fmt::Debug for Means<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Means")
            .field("segment", &self.segment.index())
            .field("interval_count", &self.intervals.len())
            .finish_non_exhaustive()
    }
}

/// One moment on its way from windows of rays to the caller's means.
struct Averaged<'a, S> {
    moment: &'static Moment,
    sums: Sums,
    /// The means that are still to come.
    out: &'a mut [S],
}

/// The values of some rays of a segment, as `[moment][ray][gate]`, with NaN for no data.
struct Window<'a> {
    segment: Segment<'a>,
    rays: Range<u64>,
    gates: usize,
    moments: &'a [&'static str],
    values: &'a [f32],
}

impl Window<'_> {
    fn ray(&self, name: &str, ray: u64) -> &[f32] {
        let plane = self.moments.iter().take_while(|&&each| each != name).count();
        let row = plane as u64 * (self.rays.end - self.rays.start) + ray - self.rays.start;
        &self.values[row as usize * self.gates..][..self.gates]
    }
}

fn rays_in_window(gates: usize) -> u64 {
    WINDOW_GATES.div_ceil(gates.max(1)) as u64
}

/// Adds the rays of `segment` that count, and returns the warning on its damage within `times`.
fn sort_rays(segment: Segment, times: &Range<f64>, sorter: &mut Sorter) -> Result<Option<String>> {
    let Checked { value: rays, warning } = segment.find_rays(times.start, times.end)?;
    let pulses = n_samples(&segment).map(|pulses| pulses as u64);
    for first in rays.clone().step_by(HEADER_WINDOW as usize) {
        let window = first..rays.end.min(first + HEADER_WINDOW);
        let field = |name| segment.ray_field(name, window.clone()).map(|field| field.value);
        let (time, transition) = (field("time")?, field("antenna_transition")?);
        let (azimuth, elevation) = (field("azimuth")?, field("elevation")?);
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
    Ok(warning)
}

impl<'a> Means<'a> {
    /// Finds the intervals of `seconds` for `segment` and all that join it under
    /// [`Grouping::Volume`](crate::export::Grouping::Volume). Only rays within `times` count, whose bounds may be infinite.
    pub fn new(segment: &Segment<'a>, seconds: f64, times: Range<f64>) -> Result<Self> {
        let mut sorter = Sorter::new(seconds, &times, rays_in_window(segment.gate_count()?))?;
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
        let volumes = reader.volumes()?;
        let mut warning = None;
        for &member in volumes.members(segment.index()) {
            warning = warning.or(sort_rays(reader.segment(member)?, &times, &mut sorter)?);
        }
        let (intervals, runs) = sorter.finish(scan_type == ScanType::Fixed)?;
        Ok(Self { segment: *segment, intervals, runs, warning })
    }

    /// The intervals that have rays, in order of time.
    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    /// Averages `names` over some of the intervals into `values`, as `[moment][interval][gate]`.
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
        let reader = self.segment.reader;
        let moments = self.segment.moments_named(names)?;
        let gates = self.segment.gate_count()?;
        if self.intervals.get(intervals.clone()).is_none() {
            let (Range { start, end }, count) = (intervals, self.intervals.len());
            return Err(error!(
                Range,
                "intervals {start} up to {end} are not all among the {count}"
            ));
        }
        let plane_size = intervals.len().saturating_mul(gates);
        let values = room_for(values, plane_size.saturating_mul(moments.len()) as u64)?;
        let mut averaged = Vec::new();
        for (&moment, out) in moments.iter().zip(values.chunks_exact_mut(plane_size.max(1))) {
            let first = reader.segment(self.intervals[intervals.start].segment)?;
            let terms = reader.terms(moment, first.scale(moment.name())?)?;
            averaged.push(Averaged { moment, sums: Sums::new(moment, terms, gates)?, out });
        }

        let mut needed: Vec<_> = moments.iter().map(|moment| moment.name()).collect();
        needed.extend(moments.iter().any(|moment| needs_echo(moment)).then_some("Z"));
        needed.sort_unstable();
        needed.dedup();

        let first_run = |interval| self.runs.partition_point(|run| run.interval < interval);
        let mut pending = first_run(intervals.start)..first_run(intervals.end);
        let (mut buffer, mut warning) = (Vec::new(), self.warning.clone());
        while !pending.is_empty() {
            let runs = self.runs_in_window(pending.clone(), rays_in_window(gates));
            pending.start = runs.end;
            let segment = reader.segment(self.runs[runs.start].segment)?;
            let rays = self.runs[runs.start].rays.start..self.runs[runs.end - 1].rays.end;
            let size = needed.len() * (rays.end - rays.start) as usize * gates;
            if buffer.len() < size {
                resize(&mut buffer, size, 0.0)?;
            }
            warning = warning.or(segment.read_masked(&needed, rays.clone(), &mut buffer)?.warning);

            let window = Window { segment, rays, gates, moments: &needed, values: &buffer };
            let bytes = (size * size_of::<f32>()) as u64;
            let load = Workload { blocks: averaged.len(), bytes, ..Workload::default() };
            let queue = Mutex::new(averaged.iter_mut());
            let next = || lock(&queue).next();
            on_threads(worker_count(&load, reader.options().threads), || {
                std::iter::from_fn(next).try_for_each(|each| self.add(each, runs.clone(), &window))
            })?;
        }
        reader.checked((), warning)
    }

    /// The first of the `pending` runs, and those after it that fit in the same window.
    fn runs_in_window(&self, pending: Range<usize>, most_rays: u64) -> Range<usize> {
        let first = &self.runs[pending.start];
        let following = self.runs[pending.clone()].windows(2).take_while(|pair| {
            pair[1].segment == first.segment
                && pair[1].rays.start >= pair[0].rays.end
                && pair[1].rays.end - first.rays.start <= most_rays
        });
        pending.start..pending.start + 1 + following.count()
    }

    /// Adds `runs` to the sums of one moment, and writes the means of the intervals that end.
    fn add<S: Slot<f32>>(
        &self,
        averaged: &mut Averaged<S>,
        runs: Range<usize>,
        window: &Window,
    ) -> Result<()> {
        let Averaged { moment, sums, out } = averaged;
        let (reader, name) = (self.segment.reader, moment.name());
        let echo = if needs_echo(moment) { "Z" } else { name };
        let scale = window.segment.scale(name)?;

        for (index, run) in runs.clone().zip(&self.runs[runs]) {
            let described_by = reader.segment(self.intervals[run.interval].segment)?;
            let rule = Rule::of(moment, described_by.is_unfolded()?);
            let interval_scale = described_by.scale(name)?;
            // Angles on different Nyquist intervals have no common mean.
            if rule != Rule::Angle || scale == interval_scale {
                for ray in run.rays.clone() {
                    sums.add(rule, scale, window.ray(name, ray), window.ray(echo, ray));
                }
            }
            if self.runs.get(index + 1).is_none_or(|next| next.interval != run.interval) {
                let row = out.split_off_mut(..window.gates).unwrap_or_default();
                for (slot, mean) in row.iter_mut().zip(sums.take(rule, interval_scale)) {
                    *slot = S::holding(mean.unwrap_or(reader.options().fill()));
                }
            }
        }
        Ok(())
    }
}
