//! The rays and moments that `--start`, `--end` and `--moments` choose.

use std::ops::{Range, RangeInclusive};

use anyhow::{Result, bail, ensure};
use gamicscan::memory;
use gamicscan::{Content, Moment, Reader, ScanType, Segment};

use crate::args::Filter;
use crate::when::When;
use crate::{Outcome, console, when};

/// Windows of this many values keep memory bounded and are still worth several threads.
const WINDOW_VALUES: usize = 8 << 20;

#[derive(Clone, Copy)]
pub struct Ray {
    /// Within its segment.
    pub index: u64,
    pub time: f64,
    pub azimuth: f64,
    pub elevation: f64,
    /// Whether the antenna was on its way, and not where its sweep has it.
    pub in_transition: bool,
}

/// The chosen rays of one sweep, without any that are lost to damage. Never empty.
pub struct Part<'a> {
    pub segment: Segment<'a>,
    pub moments: Vec<&'static Moment>,
    /// The sweep's index within the segment.
    pub sweep: usize,
    pub scan_type: ScanType,
    pub fixed_angle: f64,
    pub rays: Vec<Ray>,
}

impl Part<'_> {
    pub fn is_scanning(&self) -> bool {
        matches!(self.scan_type, ScanType::Ppi | ScanType::Rhi)
    }

    pub fn middle_ray(&self) -> &Ray {
        &self.rays[self.rays.len() / 2]
    }

    /// Reads `rays` window by window with `read`, and hands each ray and its rows, one for each
    /// moment, to `visit`.
    pub fn for_each_ray<T: Copy + Default>(
        &self,
        rays: &[Ray],
        buffer: &mut Vec<T>,
        read: impl Fn(&[&str], Range<u64>, &mut [T]) -> gamicscan::Result<gamicscan::Checked>,
        mut visit: impl FnMut(&Ray, &[&[T]]) -> Result<()>,
    ) -> Result<()> {
        let (names, gates): (Vec<_>, _) =
            (self.moments.iter().map(|moment| moment.name()).collect(), self.segment.gate_count()?);
        let runs = rays.chunk_by(|before, after| before.index + 1 == after.index);
        for window in
            runs.flat_map(|run| run.chunks((WINDOW_VALUES / (names.len() * gates)).max(1)))
        {
            let plane = window.len() * gates;
            if buffer.len() < plane * names.len() {
                // Freed first, so that the two are never held together.
                *buffer = Vec::new();
                *buffer = memory::filled(T::default(), plane * names.len())?;
            }
            // The reader keeps the damage list, which is reported at the end.
            let _ = read(&names, window[0].index..window[0].index + window.len() as u64, buffer)?;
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

/// The earliest and latest of `times`, passing over NaN.
pub fn span(times: impl Iterator<Item = f64>) -> Option<RangeInclusive<f64>> {
    let (first, last) = times.fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), time| {
        (first.min(time), last.max(time))
    });
    (first <= last).then_some(first..=last)
}

/// The times of the earliest and the latest of some rays, unless there are none.
pub type TimeSpan = Option<RangeInclusive<f64>>;

pub fn segment_spans(reader: &Reader) -> Result<Vec<TimeSpan>> {
    // The reader keeps the damage list, which is reported at the end.
    let of_segment = |segment: Segment| match segment.ray_count() {
        0 => Ok(None),
        _ => Ok(segment.time_span()?.value),
    };
    reader.segments().map(of_segment).collect()
}

pub fn span_of_all(spans: &[TimeSpan]) -> TimeSpan {
    span(spans.iter().flatten().flat_map(|span| [*span.start(), *span.end()]))
}

fn file_span(reader: &Reader) -> Result<TimeSpan> {
    Ok(span_of_all(&segment_spans(reader)?))
}

fn time_window(reader: &Reader, filter: &Filter) -> Result<Range<f64>> {
    let everything = f64::NEG_INFINITY..f64::INFINITY;
    if filter.start.or(filter.end).is_none() {
        return Ok(everything);
    }
    let Some(span) = file_span(reader)? else { return Ok(everything) };
    let window = when::window(filter.start, filter.end, &span);

    let overlaps =
        |shift: f64| window.start + shift <= *span.end() && window.end + shift > *span.start();
    let is_daily =
        [filter.start, filter.end].iter().all(|time| matches!(time, Some(When::TimeOfDay(_))));
    if is_daily && (overlaps(-when::DAY) || overlaps(when::DAY)) {
        console::warn_once(&format!(
            "the file has these hours on more than one day, and those from {} are taken; give \
             --start a date to choose others",
            when::iso(window.start)
        ));
    }
    Ok(window)
}

/// Warns of segments whose rays cannot be decoded, or fails if there are no others.
fn skip_undecodable(reader: &Reader) -> Result<Outcome> {
    let with_rays = reader
        .blocks()
        .filter(|block| block.content() == Content::Rays)
        .filter_map(|block| block.segment);
    let any_decodable = reader.segments().any(|segment| segment.ray_count() > 0);
    let mut outcome = Outcome::Success;
    for index in with_rays.collect::<std::collections::BTreeSet<_>>() {
        if let Err(cause) = reader.segment(index)?.check_decodable() {
            ensure!(any_decodable, cause);
            console::message(&format!("warning: segment {index} is left out: {cause}"));
            outcome = Outcome::Damaged;
        }
    }
    ensure!(any_decodable, "the file holds no rays");
    Ok(outcome)
}

/// The moments of `segment` among `names`, each once, or else its `default` ones.
fn chosen_moments(
    segment: Segment,
    names: &[String],
    default: &[&str],
) -> Result<Vec<&'static Moment>> {
    let wanted: Vec<&str> =
        if names.is_empty() { default.into() } else { names.iter().map(String::as_str).collect() };
    let mut moments = Vec::new();
    for moment in wanted.iter().filter_map(|name| segment.moment(name).ok()) {
        if !moments.contains(&moment) {
            moments.push(moment);
        }
    }
    Ok(if moments.is_empty() && names.is_empty() {
        segment.moments()?.iter().collect()
    } else {
        moments
    })
}

/// The chosen parts in file order, never none. Without `--moments`, a segment gives those of
/// `default` that it has, or failing that all of its own.
pub fn select<'a>(
    reader: &'a Reader,
    filter: &Filter,
    default: &[&str],
) -> Result<(Vec<Part<'a>>, Outcome)> {
    let outcome = skip_undecodable(reader)?;
    let segments: Vec<Segment> =
        reader.segments().filter(|segment| segment.ray_count() > 0).collect();
    for name in filter
        .moments
        .iter()
        .filter(|name| segments.iter().all(|segment| segment.moment(name).is_err()))
    {
        segments[0].moment(name)?;
    }
    let times = time_window(reader, filter)?;
    let spinner = console::progress("Reading ray times", None);
    let (mut parts, mut any_in_time) = (Vec::new(), false);
    for segment in segments {
        let (window, moments) = (
            segment.rays_between(times.start, times.end)?,
            chosen_moments(segment, &filter.moments, default)?,
        );
        if window.is_empty() {
            continue;
        }
        any_in_time = true;
        if moments.is_empty() {
            let held = Some(segment.text("moments")?)
                .filter(|held| !held.is_empty())
                .unwrap_or("angles".into());
            spinner.suspend(|| {
                console::message(&format!(
                    "warning: segment {} is left out: it holds only {held}",
                    segment.index()
                ))
            });
            continue;
        }
        let field = |name| segment.ray_field(name, window.clone()).map(|field| field.value);
        let time = field("time")?;
        let azimuth = field("azimuth")?;
        let elevation = field("elevation")?;
        let transition = field("antenna_transition")?;
        let ray = |index: u64| {
            let at = (index - window.start) as usize;
            Ray {
                index,
                time: time[at],
                azimuth: azimuth[at],
                elevation: elevation[at],
                in_transition: transition[at] == 1.0,
            }
        };
        for (index, sweep) in segment.sweeps()?.iter().enumerate() {
            let chosen = sweep.rays.start.max(window.start)..sweep.rays.end.min(window.end);
            let rays = memory::collect(chosen.map(ray).filter(|ray| times.contains(&ray.time)))?;
            if !rays.is_empty() {
                parts.push(Part {
                    segment,
                    moments: moments.clone(),
                    sweep: index,
                    scan_type: sweep.scan_type,
                    fixed_angle: sweep.fixed_angle,
                    rays,
                });
            }
        }
    }
    if !parts.is_empty() {
        return Ok((parts, outcome));
    }
    ensure!(!any_in_time, "the chosen rays hold none of the moments wanted");
    match file_span(reader)? {
        Some(span) => bail!(
            "no ray lies between --start and --end; the file runs from {} to {}",
            when::iso(*span.start()),
            when::iso(*span.end())
        ),
        None => bail!("every ray is lost to damage"),
    }
}
