//! What is converted or plotted: runs of rays, or of means that stand in for rays.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use anyhow::Result;
use gamicscan::export::{Contents, Grouping, segment_groups};
use gamicscan::{Interval, Means, Moment, Reader, ScanType, Segment, Unfolded, memory};

/// Windows of this many values keep memory bounded and are still worth several threads.
const WINDOW_VALUES: usize = 8 << 20;

pub fn is_scanning(scan_type: ScanType) -> bool {
    matches!(scan_type, ScanType::Ppi | ScanType::Rhi)
}

/// One ray, or the mean of an interval's rays.
#[derive(Clone, Copy)]
pub struct Ray {
    /// Among its segment's rays, or among the intervals.
    pub index: u64,
    pub time: f64,
    pub azimuth: f64,
    pub elevation: f64,
    /// Whether the antenna was on its way, and not where its sweep has it.
    pub in_transition: bool,
    /// Whether its V, if it has one, is unfolded.
    pub is_unfolded: bool,
    /// How many recorded rays it stands for.
    pub ray_count: u64,
}

/// The chosen rays of one sweep, without any that are lost to damage. Never empty.
pub struct Part<'a> {
    /// For means, the one whose settings describe them.
    pub segment: Segment<'a>,
    pub moments: Vec<&'static Moment>,
    /// The sweep's index within the segment.
    pub sweep: usize,
    pub scan_type: ScanType,
    pub fixed_angle: f64,
    pub rays: Vec<Ray>,
    pub contents: Contents,
    means: Option<Rc<Means<'a>>>,
}

impl<'a> Part<'a> {
    /// One for each sweep of `segment` that has rays within `times`.
    pub fn of_rays(
        segment: Segment<'a>,
        moments: &[&'static Moment],
        times: &Range<f64>,
    ) -> Result<Vec<Self>> {
        let window = segment.rays_between(times.start, times.end)?;
        let field = |name| segment.ray_field(name, window.clone()).map(|field| field.value);
        let time = field("time")?;
        let azimuth = field("azimuth")?;
        let elevation = field("elevation")?;
        let transition = field("antenna_transition")?;
        let unfolded = segment.unfolded_among(window.clone())?;
        let ray = |index: u64| {
            let at = (index - window.start) as usize;
            Ray {
                index,
                time: time[at],
                azimuth: azimuth[at],
                elevation: elevation[at],
                in_transition: transition[at] == 1.0,
                is_unfolded: unfolded == Unfolded::All,
                ray_count: 1,
            }
        };

        let mut parts = Vec::new();
        for (index, sweep) in segment.sweeps()?.iter().enumerate() {
            let chosen = sweep.rays.start.max(window.start)..sweep.rays.end.min(window.end);
            let mut rays =
                memory::collect(chosen.map(ray).filter(|ray| times.contains(&ray.time)))?;
            if unfolded == Unfolded::Some {
                for ray in &mut rays {
                    let alone = ray.index..ray.index + 1;
                    ray.is_unfolded = segment.unfolded_among(alone)? == Unfolded::All;
                }
            }
            if !rays.is_empty() {
                parts.push(Self {
                    segment,
                    moments: moments.into(),
                    sweep: index,
                    scan_type: sweep.scan_type,
                    fixed_angle: sweep.fixed_angle,
                    rays,
                    contents: Contents::Rays,
                    means: None,
                });
            }
        }
        Ok(parts)
    }

    /// The library's means over `segments` and those that join them.
    pub fn of_means(
        reader: &'a Reader,
        segments: &[(Segment<'a>, &[&'static Moment])],
        seconds: f64,
        times: &Range<f64>,
    ) -> Result<Vec<Self>> {
        let groups = segment_groups(reader, Grouping::Volume, None)?;
        let mut done = HashSet::new();
        let mut parts = Vec::new();
        for &(first, moments) in
            segments.iter().filter(|(first, _)| done.insert(groups[first.index()]))
        {
            let means = Means::new(&first, seconds, times.clone())?;
            parts.extend(Self::of_intervals(reader, means, moments, Contents::Means)?);
        }
        Ok(parts)
    }

    /// One for each run of intervals that one segment describes.
    pub fn of_intervals(
        reader: &'a Reader,
        means: Means<'a>,
        moments: &[&'static Moment],
        contents: Contents,
    ) -> Result<Vec<Self>> {
        let means = Rc::new(means);
        let mut indices = 0..;
        let mut parts = Vec::new();
        for run in means.intervals().chunk_by(|one, next| one.segment == next.segment) {
            let segment = reader.segment(run[0].segment)?;
            // A still antenna makes one sweep of a segment, but a grid also takes stares between scans.
            let sweeps = segment.sweeps()?;
            let sweep =
                sweeps.iter().position(|sweep| sweep.scan_type == ScanType::Vertical).unwrap_or(0);
            let is_unfolded = contents.has_unfolded_v(&segment)?;
            let as_ray = |(interval, index): (&Interval, u64)| Ray {
                index,
                time: interval.time,
                azimuth: interval.azimuth,
                elevation: interval.elevation,
                in_transition: false,
                is_unfolded,
                ray_count: interval.ray_count,
            };
            parts.push(Self {
                segment,
                moments: moments.into(),
                sweep,
                scan_type: sweeps[sweep].scan_type,
                fixed_angle: sweeps[sweep].fixed_angle,
                rays: memory::collect(run.iter().zip(&mut indices).map(as_ray))?,
                contents,
                means: Some(Rc::clone(&means)),
            });
        }
        Ok(parts)
    }

    /// The centres of its gates, or of a grid's cells, in metres.
    pub fn ranges(&self) -> Result<Vec<f64>> {
        Ok(self.means.as_ref().map_or_else(|| self.segment.ranges(), |means| means.ranges())?)
    }

    pub fn range_spacing(&self) -> Result<f64> {
        Ok(match &self.means {
            Some(means) => means.range_spacing()?,
            None => self.segment.gate_spacing()?,
        })
    }

    pub fn is_scanning(&self) -> bool {
        is_scanning(self.scan_type)
    }

    /// Whether V is unfolded in all its rays, apart from those in transition.
    pub fn is_unfolded(&self) -> bool {
        let mut steady = self.rays.iter().filter(|ray| !ray.in_transition).peekable();
        steady.peek().is_some() && steady.all(|ray| ray.is_unfolded)
    }

    /// The interval whose mean `ray` is, if this part holds means.
    pub fn interval_of(&self, ray: &Ray) -> Option<&Interval> {
        self.means.as_ref()?.intervals().get(ray.index as usize)
    }

    pub fn middle_ray(&self) -> &Ray {
        &self.rays[self.rays.len() / 2]
    }

    /// Reads `rays` window by window, and hands each ray and its rows of values, one for each
    /// moment, to `visit`.
    pub fn for_each_ray(
        &self,
        rays: &[Ray],
        buffer: &mut Vec<f32>,
        mut visit: impl FnMut(&Ray, &[&[f32]]) -> Result<()>,
    ) -> Result<()> {
        let names: Vec<_> = self.moments.iter().map(|moment| moment.name()).collect();
        let gates = match &self.means {
            Some(means) => means.ranges()?.len(),
            None => self.segment.gate_count()?,
        };
        let longest = (WINDOW_VALUES / (names.len() * gates)).max(1);
        let runs = rays.chunk_by(|before, after| before.index + 1 == after.index);
        for window in runs.flat_map(|run| run.chunks(longest)) {
            let plane = window.len() * gates;
            if buffer.len() < plane * names.len() {
                // Freed first, so that the two are never held together.
                *buffer = Vec::new();
                *buffer = memory::filled(0.0, plane * names.len())?;
            }

            let (first, end) = (window[0].index, window[0].index + window.len() as u64);
            // The reader keeps the damage list, which is reported at the end.
            let _ = match &self.means {
                Some(means) => means.read(&names, first as usize..end as usize, buffer)?,
                None => self.segment.read_moments(&names, first..end, buffer)?,
            };
            let mut rows = Vec::new();
            for (at, ray) in window.iter().enumerate() {
                rows.clear();
                rows.extend(
                    (0..names.len()).map(|moment| &buffer[moment * plane + at * gates..][..gates]),
                );
                visit(ray, &rows)?;
            }
        }
        Ok(())
    }
}
