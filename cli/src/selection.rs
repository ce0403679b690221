//! The rays and moments that `--start`, `--end` and `--moments` choose.

use std::collections::HashSet;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use anyhow::{Result, anyhow, ensure};
use gamicscan::export::Contents;
use gamicscan::{Content, ErrorKind, Means, Moment, Reader, Segment};

use crate::args::{Filter, GridSize};
use crate::part::{Part, is_scanning};
use crate::when::When;
use crate::{Outcome, console, when};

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

type WithMoments<'a> = (Segment<'a>, Vec<&'static Moment>);

fn warn_left_out(segment: usize, why: impl Display) {
    console::message(&format!("warning: segment {segment} is left out: {why}"));
}

/// The segments whose rays cannot be decoded, and why. Fails if there are no others.
fn undecodable(reader: &Reader) -> Result<Vec<(usize, gamicscan::Error)>> {
    let with_rays = reader
        .blocks()
        .filter(|block| block.content() == Content::Rays)
        .filter_map(|block| block.segment);
    let any_decodable = reader.segments().any(|segment| segment.ray_count() > 0);
    let mut found = Vec::new();
    for index in with_rays.collect::<std::collections::BTreeSet<_>>() {
        if let Err(cause) = reader.segment(index)?.check_decodable() {
            ensure!(any_decodable, cause);
            found.push((index, cause));
        }
    }
    ensure!(any_decodable, "the file holds no rays");
    Ok(found)
}

fn outcome_of(undecodable: &[(usize, gamicscan::Error)]) -> Outcome {
    if undecodable.is_empty() { Outcome::Success } else { Outcome::Damaged }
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

/// Why `moments` of `segment` cannot be read, such as a threshold that has nothing to go by.
fn lack(segment: Segment, moments: &[&Moment]) -> Result<Option<gamicscan::Error>> {
    let names: Vec<_> = moments.iter().map(|moment| moment.name()).collect();
    // Reading no rays meets the same refusals as reading all of them.
    match segment.read_moments(&names, 0..0, &mut []) {
        Ok(_) => Ok(None),
        Err(cause) if cause.kind() == ErrorKind::NoValue => Ok(Some(cause)),
        Err(cause) => Err(cause.into()),
    }
}

/// Warns of segments that lack what their moments need, or fails if there are no others.
fn skip_lacking(chosen: Vec<WithMoments>) -> Result<Vec<WithMoments>> {
    let (mut kept, mut lacking) = (Vec::new(), Vec::new());
    for (segment, moments) in chosen {
        match lack(segment, &moments)? {
            Some(cause) => lacking.push((segment, cause)),
            None => kept.push((segment, moments)),
        }
    }
    if kept.is_empty() {
        // The advice that helps is that for the bulk of the file.
        return Err(match lacking.into_iter().max_by_key(|(segment, _)| segment.ray_count()) {
            Some((_, cause)) => cause.into(),
            None => anyhow!("the chosen rays hold none of the moments wanted"),
        });
    }
    for (segment, cause) in lacking {
        warn_left_out(segment.index(), cause);
    }
    Ok(kept)
}

/// The segments that have rays in the chosen time, and can give some of the chosen moments.
pub struct Selection<'a> {
    reader: &'a Reader,
    /// In file order, each with its moments. Never empty.
    pub segments: Vec<WithMoments<'a>>,
    pub times: Range<f64>,
    pub outcome: Outcome,
}

/// Why nothing is left to convert or plot.
fn no_rays(reader: &Reader) -> anyhow::Error {
    match file_span(reader) {
        Ok(Some(span)) => anyhow!(
            "no usable ray lies between --start and --end; the file runs from {} to {}",
            when::iso(*span.start()),
            when::iso(*span.end())
        ),
        Ok(None) => anyhow!("every ray is lost to damage"),
        Err(cause) => cause,
    }
}

impl<'a> Selection<'a> {
    /// Without `--moments`, a segment gives those of `default` that it has, or failing that all of
    /// its own.
    pub fn new(reader: &'a Reader, filter: &Filter, default: &[&str]) -> Result<Self> {
        let undecodable = undecodable(reader)?;
        let outcome = outcome_of(&undecodable);
        undecodable.into_iter().for_each(|(index, cause)| warn_left_out(index, cause));
        let all: Vec<Segment> =
            reader.segments().filter(|segment| segment.ray_count() > 0).collect();
        for name in &filter.moments {
            if all.iter().all(|segment| segment.moment(name).is_err()) {
                all[0].moment(name)?;
            }
        }

        let times = time_window(reader, filter)?;
        let (mut segments, mut any_in_time) = (Vec::new(), false);
        for segment in all {
            if segment.rays_between(times.start, times.end)?.is_empty() {
                continue;
            }
            any_in_time = true;
            let moments = chosen_moments(segment, &filter.moments, default)?;
            if moments.is_empty() {
                let held = segment.text("moments")?;
                let held = if held.is_empty() { "angles" } else { &held };
                warn_left_out(segment.index(), format!("it holds only {held}"));
            } else {
                segments.push((segment, moments));
            }
        }
        ensure!(any_in_time, no_rays(reader));
        Ok(Self { reader, segments: skip_lacking(segments)?, times, outcome })
    }

    /// Leaves out the segments of I/Q or spectra, unless there are no others.
    pub fn skip_raw_signals(&mut self, why: &str) {
        let is_raw = |(_, moments): &WithMoments| moments.iter().any(|each| each.is_raw_signal());
        if self.segments.iter().all(is_raw) {
            return;
        }
        for (segment, _) in self.segments.extract_if(.., |chosen| is_raw(chosen)) {
            warn_left_out(segment.index(), why);
        }
    }

    /// The chosen rays in file order, never none.
    pub fn rays(&self) -> Result<Vec<Part<'a>>> {
        let _spinner = console::progress("Reading ray times", None);
        let mut parts = Vec::new();
        for (segment, moments) in &self.segments {
            parts.extend(Part::of_rays(*segment, moments, &self.times)?);
        }
        ensure!(!parts.is_empty(), no_rays(self.reader));
        Ok(parts)
    }

    /// Means over `seconds`, never none. A scanning antenna is left out, or refused if there is no
    /// other.
    pub fn means(&self, seconds: f64) -> Result<Vec<Part<'a>>> {
        let _spinner = console::progress("Reading ray times", None);
        let (mut scanning, mut still) = (Vec::new(), Vec::new());
        for (segment, moments) in &self.segments {
            let kind = if is_scanning(segment.scan_type()?) { &mut scanning } else { &mut still };
            kind.push((*segment, &moments[..]));
        }

        // The library words the refusal.
        let averaged = if still.is_empty() { &scanning } else { &still };
        let parts = Part::of_means(self.reader, averaged, seconds, &self.times)?;
        ensure!(!parts.is_empty(), no_rays(self.reader));
        if let Some((first, _)) = scanning.first() {
            console::message(&format!(
                "warning: a scanning antenna has no means, so {} of the segments are left out, \
                 from segment {} on",
                scanning.len(),
                first.index()
            ));
        }
        Ok(parts)
    }
}

/// The moments called `names`, or else all that the segments of the `grid`'s intervals have.
fn moments_on_grid(
    reader: &Reader,
    grid: &Means,
    names: &[String],
) -> Result<Vec<&'static Moment>> {
    let mut found: Vec<&Moment> = Vec::new();
    if names.is_empty() {
        for run in grid.intervals().chunk_by(|one, next| one.segment == next.segment) {
            found.extend(reader.segment(run[0].segment)?.moments()?);
        }
    }
    for name in names {
        // Reading no intervals refuses a moment that none of the grid's rays has.
        let _ = grid.read(&[name], 0..0, &mut [])?;
        found.extend(reader.segments().find_map(|segment| segment.moment(name).ok()));
    }

    let mut seen = HashSet::new();
    found.retain(|moment| seen.insert(moment.name()));
    Ok(found)
}

/// The chosen rays as means on one grid. The library chooses the segments.
pub fn on_grid<'a>(
    reader: &'a Reader,
    filter: &Filter,
    size: GridSize,
) -> Result<(Vec<Part<'a>>, Outcome)> {
    let _spinner = console::progress("Reading ray times", None);
    let outcome = outcome_of(&undecodable(reader)?);
    let times = time_window(reader, filter)?;
    let grid = match Means::on_grid(reader, size.seconds, size.metres, times) {
        Err(cause) if cause.kind() == ErrorKind::Range => return Err(no_rays(reader)),
        grid => grid?,
    };
    for sentence in grid.left_out() {
        console::message(&format!("warning: {sentence}"));
    }
    let moments = moments_on_grid(reader, &grid, &filter.moments)?;
    Ok((Part::of_intervals(reader, grid, &moments, Contents::Grid)?, outcome))
}
