//! Takes the rays of some intervals from their blocks to their means.
//!
//! One thread sums all the rays of an interval, in file order, so no mean depends on the threads.
//! It decodes a few rays at a time and sums them while they are still in the processor's cache.

use std::ops::Range;
use std::sync::Mutex;

use super::Means;
use crate::analysis::intervals::Run;
use crate::analysis::means::{CellSums, GateSums, NO_DATA, Rule, blank_without_echo, needs_echo};
use crate::error::Result;
use crate::format::decode::{AsCount, Decoder};
use crate::format::quantity::Quantity;
use crate::format::slot::Slot;
use crate::format::threshold::Threshold;
use crate::intake::cursor::Cursor;
use crate::memory::{collect, filled, push};
use crate::reader::moments::apply_thresholds;
use crate::reader::segment::Segment;
use crate::reader::unfolding::VerticalRayDecoder;
use crate::sync::lock;

/// A thread takes intervals with about this many gates at once. The block at each end of such a
/// job is inflated for its neighbour too.
const GATES_PER_JOB: u64 = 1 << 20;
/// About this many gates are decoded at a time.
const GATES_AT_A_TIME: usize = 8192;

/// Consecutive intervals, and the room for their means: `[interval][cell]` for each moment.
struct Job<'a, S> {
    intervals: Range<usize>,
    planes: Vec<&'a mut [S]>,
}

/// Decodes the wanted moments of one segment's rays, and sums them gate by gate.
struct SegmentSummer<'a> {
    segment: Segment<'a>,
    is_unfolded: bool,
    thresholds: Vec<Threshold>,
    /// For each wanted moment that the segment has, and then for Z if any of them needs its echo.
    decoder: Decoder<AsCount>,
    /// If V is wanted, and is to be unfolded.
    vertical: Option<VerticalRayDecoder<'a>>,
    /// For each of those moments, its place among the wanted ones and its sums.
    sums: Vec<(usize, GateSums)>,
    cell_of_gate: Vec<Option<usize>>,
    /// `[plane][ray][gate]`.
    counts: Vec<i32>,
    rays_at_a_time: usize,
}

impl<'a> SegmentSummer<'a> {
    fn new(
        means: &Means,
        segment: Segment<'a>,
        wanted: &[&Quantity],
        is_unfolded: bool,
    ) -> Result<Self> {
        let gates = segment.gate_count()?;
        let (mut moments, mut sums) = (Vec::new(), Vec::new());
        for (place, quantity) in wanted.iter().enumerate() {
            let Ok(moment) = segment.moment(quantity.name) else { continue };
            let scale = segment.scale(quantity.name)?;
            let terms = segment.reader.terms(moment, scale)?;
            let rule = Rule::of(quantity, is_unfolded);
            sums.push((place, GateSums::new(rule, moment, scale, terms, gates)?));
            moments.push((moment, AsCount));
        }
        if moments.iter().any(|(moment, _)| needs_echo(moment.quantity)) {
            moments.push((segment.moment("Z")?, AsCount));
        }

        let unfolds = is_unfolded && moments.iter().any(|(moment, _)| moment.is_velocity());
        // A short segment gets no more room than it needs, since a file can have thousands.
        let most_rays = segment.ray_count().max(1) as usize;
        let rays_at_a_time = GATES_AT_A_TIME.div_ceil(gates.max(1)).min(most_rays);
        Ok(Self {
            segment,
            is_unfolded,
            thresholds: segment.thresholds()?,
            counts: filled(0, moments.len() * rays_at_a_time * gates)?,
            decoder: segment.decoder(moments)?,
            vertical: unfolds.then(|| segment.vertical_ray_decoder()).transpose()?,
            sums,
            cell_of_gate: means.cell_of_each_gate(&segment)?,
            rays_at_a_time,
        })
    }

    /// `rays` are numbered through the whole file.
    fn add_run(&mut self, mut rays: Range<u64>, cursor: &mut Cursor, job_end: u64) -> Result<()> {
        let ray_size = self.decoder.layout.ray_size();
        while !rays.is_empty() {
            let bytes = cursor.next_bytes(rays.clone(), job_end)?;
            rays.start += (bytes.len() / ray_size) as u64;
            bytes.chunks(self.rays_at_a_time * ray_size).try_for_each(|few| self.add_rays(few))?;
        }
        Ok(())
    }

    fn add_rays(&mut self, rays: &[u8]) -> Result<()> {
        let layout = self.decoder.layout;
        let plane_size = rays.len() / layout.ray_size() * layout.gates;
        let planes = self.counts.chunks_exact_mut(plane_size.max(1));
        let mut planes: Vec<_> = planes.take(self.decoder.moments.len()).collect();

        let rays = apply_thresholds(&self.thresholds, rays, &self.decoder)?;
        self.decoder.decode(&rays, &mut planes);

        let (planes, echo) = planes.split_at_mut(self.sums.len());
        for ((_, sums), counts) in self.sums.iter_mut().zip(planes) {
            if needs_echo(sums.moment().quantity) {
                blank_without_echo(counts, echo[0]);
            }
            sums.add_rays(counts);

            let Some(vertical) = self.vertical.as_ref().filter(|_| sums.moment().is_velocity())
            else {
                continue;
            };
            let interval = f64::from(vertical.beam.interval());
            vertical.for_each_fold(&rays, |ray, gate| {
                if counts[ray * layout.gates + gate.index] != NO_DATA {
                    sums.shift(gate.index, f64::from(gate.folds) * interval);
                }
            })?;
        }
        Ok(())
    }
}

/// What one thread keeps from job to job.
struct Worker<'a> {
    means: &'a Means<'a>,
    wanted: &'a [&'static Quantity],
    cursor: Cursor<'a>,
    /// That of the last run.
    summer: Option<SegmentSummer<'a>>,
    /// For each wanted moment.
    cell_sums: Vec<CellSums>,
}

impl Worker<'_> {
    fn work_on<S: Slot<f32>>(&mut self, mut job: Job<S>) -> Result<()> {
        let (means, reader) = (self.means, self.means.reader);
        let job_end = means.span_of(job.intervals.clone())?.end;
        for interval in job.intervals {
            let is_unfolded = means.is_unfolded[interval];
            let nyquist = reader.segment(means.intervals[interval].segment)?.nyquist().ok();
            for run in means.runs_of(interval..interval + 1) {
                self.add_run(run, is_unfolded, nyquist, job_end)?;
            }

            let moments = self.wanted.iter().zip(&mut self.cell_sums);
            for ((quantity, sums), plane) in moments.zip(&mut job.planes) {
                let row = plane.split_off_mut(..means.cell_count).unwrap_or_default();
                let cells = sums.take_means(Rule::of(quantity, is_unfolded), nyquist);
                for (slot, mean) in row.iter_mut().zip(cells) {
                    *slot = S::holding(mean.unwrap_or(reader.options().fill()));
                }
            }
        }
        Ok(())
    }

    /// `is_unfolded` and `nyquist` are those of the run's interval.
    fn add_run(
        &mut self,
        run: &Run,
        is_unfolded: bool,
        nyquist: Option<f64>,
        job_end: u64,
    ) -> Result<()> {
        let segment = self.means.reader.segment(run.segment)?;
        let summer = match self.summer.take() {
            Some(last)
                if (last.segment.index(), last.is_unfolded) == (run.segment, is_unfolded) =>
            {
                last
            }
            _ => SegmentSummer::new(self.means, segment, self.wanted, is_unfolded)?,
        };
        let summer = self.summer.insert(summer);
        summer.add_run(segment.window(&run.rays)?, &mut self.cursor, job_end)?;

        let is_same_nyquist = segment.nyquist().ok() == nyquist;
        for (place, sums) in &mut summer.sums {
            // Angles on different Nyquist intervals have no common mean.
            if sums.rule() != Rule::Angle || is_same_nyquist {
                self.cell_sums[*place].add(sums, &summer.cell_of_gate);
            }
            sums.clear();
        }
        Ok(())
    }
}

impl Means<'_> {
    /// Writes the means of `wanted` in `intervals` to `values`, which has room for just those.
    pub(super) fn sum_into<S: Slot<f32>>(
        &self,
        wanted: &[&'static Quantity],
        intervals: Range<usize>,
        values: &mut [S],
    ) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        let jobs = self.jobs(intervals.clone(), values)?;
        let job_count = jobs.len();
        let queue = Mutex::new(jobs.into_iter());
        let next_job = || lock(&queue).next();

        self.reader.intake.with_cursors(self.span_of(intervals)?, job_count, |cursor| {
            let cell_sums = wanted.iter().map(|_| CellSums::new(self.cell_count));
            let cell_sums = cell_sums.collect::<Result<_>>()?;
            let mut worker = Worker { means: self, wanted, cursor, summer: None, cell_sums };
            std::iter::from_fn(next_job).try_for_each(|job| worker.work_on(job))
        })
    }

    fn jobs<'v, S>(&self, intervals: Range<usize>, values: &'v mut [S]) -> Result<Vec<Job<'v, S>>> {
        let mut unshared = collect(values.chunks_exact_mut(intervals.len() * self.cell_count))?;
        let mut jobs = Vec::new();
        let (mut first, mut gates) = (intervals.start, 0);
        for interval in intervals.clone() {
            gates += self.intervals[interval].ray_count * self.cell_count as u64;
            if gates >= GATES_PER_JOB || interval + 1 == intervals.end {
                let size = (interval + 1 - first) * self.cell_count;
                let share =
                    |plane: &mut &'v mut [S]| plane.split_off_mut(..size).unwrap_or_default();
                let planes = collect(unshared.iter_mut().map(share))?;
                push(&mut jobs, Job { intervals: first..interval + 1, planes })?;
                (first, gates) = (interval + 1, 0);
            }
        }
        Ok(jobs)
    }

    fn runs_of(&self, intervals: Range<usize>) -> &[Run] {
        let first_run = |interval| self.runs.partition_point(|run| run.interval < interval);
        &self.runs[first_run(intervals.start)..first_run(intervals.end)]
    }

    /// From the first ray of `intervals` in the file to the last.
    fn span_of(&self, intervals: Range<usize>) -> Result<Range<u64>> {
        let mut span: Option<Range<u64>> = None;
        for run in self.runs_of(intervals) {
            let rays = self.reader.segment(run.segment)?.window(&run.rays)?;
            let so_far = span.unwrap_or(rays.clone());
            span = Some(so_far.start.min(rays.start)..so_far.end.max(rays.end));
        }
        Ok(span.unwrap_or(0..0))
    }
}
