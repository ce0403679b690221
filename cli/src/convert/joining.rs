//! Warns where the outputs of one run look as if they could simply be joined, and cannot.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use gamicscan::memory;

use super::cfradial::Packing;
use super::plan::Volume;
use crate::args::Format;
use crate::{console, when};

/// Consecutive intervals that one input has means of.
struct Stretch<'a> {
    times: Range<f64>,
    input: &'a Path,
}

/// What the outputs written so far hold.
#[derive(Default)]
pub struct Outputs<'a> {
    /// How the first output that has each moment stores it.
    first_packings: HashMap<&'static str, Packing>,
    /// The moments that a later output stores otherwise.
    repacked: Vec<&'static str>,
    stretches: Vec<Stretch<'a>>,
}

impl<'a> Outputs<'a> {
    pub fn add(&mut self, volume: &Volume, input: &'a Path, format: Format) -> Result<()> {
        // Each record of UF states its own scales.
        if format == Format::Nc {
            for &(moment, scale) in &volume.shape.moments {
                let name = moment.quantity.export_name;
                let packing = Packing::of(moment, scale, &volume.shape);
                let first = *self.first_packings.entry(name).or_insert(packing);
                if packing != first && !self.repacked.contains(&name) {
                    self.repacked.push(name);
                }
            }
        }

        for interval in volume.intervals() {
            let times = interval.start_time..interval.end_time;
            match self.stretches.last_mut() {
                Some(last) if (last.input, last.times.end) == (input, times.start) => {
                    last.times.end = times.end;
                }
                _ => memory::push(&mut self.stretches, Stretch { times, input })?,
            }
        }
        Ok(())
    }

    pub fn warn(mut self) {
        if !self.repacked.is_empty() {
            console::message(&format!(
                "warning: the outputs pack {} on different scales, so joining them with ncrcat \
                 gives wrong values; unpack each with `ncpdq -U` first, or open the input in \
                 xarray, which joins the values",
                self.repacked.join(" and ")
            ));
        }

        self.stretches.sort_by(|one, other| one.times.start.total_cmp(&other.times.start));
        let mut shared = overlaps(&self.stretches);
        if let Some((earlier, later)) = shared.next() {
            let others = if shared.next().is_some() { ", and other means overlap too" } else { "" };
            console::message(&format!(
                "warning: {} and {} both have rays in the interval from {}{others}, so each output \
                 has the mean of only its own rays there; for one mean of them all, join the \
                 inputs first, as in `cat a.scan b.scan > both.scan`",
                earlier.input.display(),
                later.input.display(),
                when::iso(later.times.start)
            ));
        }
    }
}

/// The first gap in the means of `volume` that holds one of the sorted `starts`.
fn first_hole(volume: &Volume, starts: &[f64]) -> Option<Range<f64>> {
    let neighbours = volume.intervals().zip(volume.intervals().skip(1));
    neighbours.map(|(before, after)| before.end_time..after.start_time).find(|hole| {
        let next = starts.partition_point(|&start| start < hole.start);
        starts.get(next).is_some_and(|start| hole.contains(start))
    })
}

/// Warns if one of an input's `volumes`, written to `paths`, skips means that are in another.
pub fn warn_of_holes(volumes: &[Volume], paths: &[PathBuf]) -> Result<()> {
    let intervals = volumes.iter().flat_map(Volume::intervals);
    let mut starts = memory::collect(intervals.map(|interval| interval.start_time))?;
    starts.sort_unstable_by(f64::total_cmp);

    let mut outputs = volumes.iter().zip(paths);
    let found = outputs.find_map(|(volume, path)| Some((path, first_hole(volume, &starts)?)));
    if let Some((path, hole)) = found {
        console::message(&format!(
            "warning: {} has a hole from {} to {}, whose means are in another output, and Py-ART \
             paints over such holes; --grid in place of --average puts all vertical rays in one file",
            path.display(),
            when::iso(hole.start),
            when::iso(hole.end)
        ));
    }
    Ok(())
}

/// Each of the `sorted` stretches that begins within one of another input, after that one.
fn overlaps<'s, 'a>(
    sorted: &'s [Stretch<'a>],
) -> impl Iterator<Item = (&'s Stretch<'a>, &'s Stretch<'a>)> {
    let mut open: Vec<&Stretch> = Vec::new();
    sorted.iter().filter_map(move |later| {
        open.retain(|earlier| earlier.times.end > later.times.start);
        let earlier = open.iter().copied().find(|earlier| earlier.input != later.input);
        open.push(later);
        Some((earlier?, later))
    })
}
