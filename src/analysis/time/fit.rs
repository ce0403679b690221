//! Lines from stamps to UTC, each through as long a run of marks as one line explains.
//!
//! A mark's ray falls in the second that its `Time` names. So at a given rate, each mark asks for
//! an offset in `[lead, lead + 1)`. A late writer raises single leads, and a clock that stood,
//! jumped or restarted changes all the later ones.

use std::ops::Range;

use super::excerpt::{Excerpt, Stamp};
use super::line::{Anchor, Line, Rate};
use super::rate::{self, Measured, REFUTING_STEPS, SHORTEST_MEASURE, Stamps, Step};
use crate::error::Result;
use crate::format::choices::TimeMarks;
use crate::memory::{collect, push};

/// The leads of one run lie within this many seconds: one for `Time`, and some for the writer.
const BAND: f64 = 1.4;
/// A run goes on behind up to this many marks that are off it.
const MOST_STRAYS: usize = 8;
/// A measured rate may just be an average, so its run needs this many marks for each stray.
const MARKS_PER_STRAY: usize = 6;
/// A rate that is not presumed needs this many marks.
const FEWEST_MARKS: usize = 4;
/// A measured rate has one more freedom, and must explain this share more than a round one.
const MARGIN_OF_MEASURED: f64 = 0.125;
/// A rate is measured over each of these numbers of steps, since it may change after any of them.
const HORIZONS: [usize; 3] = [8, 24, usize::MAX];
/// A unit is not presumed where the measured rate differs from it by this factor.
const REFUTING_FACTOR: f64 = 2.0;

/// No writer is more seconds late than this.
pub const LATEST_WRITER: f64 = 15.0;
/// So many late marks at the end of a piece are the writer's doing. More are a clock that stood.
const MOST_LATE_AT_END: usize = 2;
/// A single mark at the edge of a piece that is more seconds off than this has a wrong date.
const LONGEST_LONE_PAUSE: f64 = 6.0 * 3600.0;

/// Stamps that are dates are taken as they stand if the marks put them this few seconds away.
const DATE_ERROR: f64 = 1.0;
/// A line with a round rate goes on while it stays this few seconds from the best one.
const KEPT_ERROR: f64 = 0.75;
/// A line that is this few seconds from the best one is steered towards it, without a step.
const STEERED_ERROR: f64 = 1.1;
/// Steering takes at least this many seconds, so that it hardly shows in the spacing.
const SHORTEST_STEERING: f64 = 20.0;

/// A mark whose ray has a stamp.
#[derive(Clone, Copy)]
struct Point {
    ray: usize,
    stamp: Stamp,
    time: f64,
}

/// Rays that one line times.
pub struct Run {
    /// From its first mark to its last.
    pub rays: Range<usize>,
    pub line: Line,
    /// How many of its marks the line explains.
    support: usize,
}

/// How far a rate explains the points from the first on.
#[derive(Clone, Copy)]
struct Reach {
    rate: Rate,
    points: usize,
    support: usize,
}

/// The runs of `excerpt`, in order. The stamps of the rays between them do not fit.
pub fn runs(excerpt: &Excerpt, marks: TimeMarks, stamps: Stamps) -> Result<Vec<Run>> {
    let mut runs: Vec<Run> = Vec::new();
    if let Stamps::Dates(unit) = stamps {
        let line = excerpt.rays.iter().find_map(|ray| Some(Line::of_dates(ray.stamp?, unit)));
        return collect(line.map(|line| Run { rays: 0..excerpt.rays.len(), line, support: 0 }));
    }

    let points = points(excerpt, marks)?;
    let overall = rate::measure(steps(&points));
    let mut rest = &points[..];
    while !rest.is_empty() {
        let reach = match stamps {
            Stamps::Counting(unit) => Some(follow(rest, unit)),
            _ => best_reach(excerpt, rest, runs.last().map(|run| run.line.rate), overall),
        };
        let Some(Reach { rate, points, support }) = reach else {
            rest = &rest[1..];
            continue;
        };

        let (own, later) = rest.split_at(points);
        let line = best_line(own, rate, matches!(stamps, Stamps::Unknown))?;
        push(&mut runs, Run { rays: own[0].ray..own[points - 1].ray + 1, line, support })?;
        rest = later;
    }
    absorb_strays(&runs, excerpt)
}

/// Of the blocks within one second, the first and the last say all there is to know.
fn points(excerpt: &Excerpt, marks: TimeMarks) -> Result<Vec<Point>> {
    let mut points: Vec<Point> = Vec::new();
    for mark in excerpt.marks(marks) {
        let Some(stamp) = excerpt.rays[mark.ray].stamp else { continue };
        if let [.., first, _] = points[..]
            && first.time == mark.time
            && excerpt.are_in_one_piece(first.ray, mark.ray)
        {
            points.pop();
        }
        push(&mut points, Point { ray: mark.ray, stamp, time: mark.time })?;
    }
    Ok(points)
}

/// The steps from the last point of each second to that of the next.
fn steps(points: &[Point]) -> impl Iterator<Item = Step> + Clone {
    let ends_second =
        |&index: &usize| points.get(index + 1).is_none_or(|next| next.time != points[index].time);
    let ends = (0..points.len()).filter(ends_second).map(|index| points[index]);
    ends.clone().zip(ends.skip(1)).map(|(from, to)| Step {
        ticks: to.stamp.ticks_since(from.stamp),
        seconds: to.time - from.time,
    })
}

fn lead(point: &Point, first: &Point, rate: Rate) -> f64 {
    (point.time - first.time) - rate.seconds(point.stamp.ticks_since(first.stamp))
}

fn follow(points: &[Point], rate: Rate) -> Reach {
    let mut reach = Reach { rate, points: 1, support: 1 };
    let mut band = 0.0_f64..0.0;
    let mut support = 1;
    let mut strays_in_a_row = 0;

    for (index, point) in points.iter().enumerate().skip(1) {
        let lead = lead(point, &points[0], rate);
        let widened = band.start.min(lead)..band.end.max(lead);
        if widened.end - widened.start > BAND {
            strays_in_a_row += 1;
            if strays_in_a_row > MOST_STRAYS {
                break;
            }
            continue;
        }

        band = widened;
        support += 1;
        strays_in_a_row = 0;
        let strays = index + 1 - support;
        if rate.is_round || support >= MARKS_PER_STRAY * strays {
            reach = Reach { rate, points: index + 1, support };
        }
    }
    reach
}

/// The first of those with the most support.
fn best(reaches: impl Iterator<Item = Reach>) -> Option<Reach> {
    reaches.reduce(|best, next| if next.support > best.support { next } else { best })
}

/// The rate that explains most of `points` from the first on, if any deserves belief.
/// `previous` is that of the run before, and `overall` is measured from the excerpt's start.
fn best_reach(
    excerpt: &Excerpt,
    points: &[Point],
    previous: Option<Rate>,
    overall: Option<Measured>,
) -> Option<Reach> {
    let ray = points[0].ray;
    let measured = HORIZONS.map(|horizon| rate::measure(steps(points).take(horizon)));
    let longest = measured[HORIZONS.len() - 1];

    let refuting =
        [longest, overall].into_iter().flatten().find(|measured| measured.steps >= REFUTING_STEPS);
    let is_refuted = |unit: &Rate| {
        let ratio =
            refuting.map_or(1.0, |measured| measured.rate.ticks_per_second / unit.ticks_per_second);
        ratio.max(1.0 / ratio) > REFUTING_FACTOR
    };
    // Once a run has shown what the clock counts, nothing else is presumed.
    let presumed =
        rate::presumed(excerpt, ray).filter(|unit| previous.is_none() && !is_refuted(unit));
    let trusted = previous
        .filter(|rate| rate.is_round)
        .into_iter()
        .chain(presumed)
        .map(|rate| follow(points, rate));

    let prove = |rate: Rate| {
        Some(follow(points, rate))
            .filter(|reach| reach.support >= FEWEST_MARKS && rate::is_plausible(excerpt, ray, rate))
    };
    let nearest_round = longest.map(|measured| Rate::round_near(measured.rate.ticks_per_second));
    let round = best(trusted.chain(nearest_round.and_then(prove)));

    let measured_rates = measured.into_iter().rev().flatten().map(|measured| measured.rate);
    let other = best(measured_rates.chain(previous).filter_map(prove));
    let to_beat =
        round.map_or(0.0, |round| 1.0 + round.support as f64 * (1.0 + MARGIN_OF_MEASURED));
    other.filter(|other| other.support as f64 > to_beat).or(round)
}

/// The line of slope `rate` in the middle of those that satisfy the most points. Of equals it is
/// the earliest, as writers are late but never early.
fn best_line(points: &[Point], rate: Rate, may_be_dates: bool) -> Result<Line> {
    const WITHIN_A_SECOND: f64 = 1.0 - 1e-6;
    // A measured rate is itself a little out, which widens the leads as much on either side.
    let width = if rate.is_round { WITHIN_A_SECOND } else { BAND };
    let first = &points[0];
    let mut leads = collect(points.iter().map(|point| lead(point, first, rate)))?;
    leads.sort_unstable_by(f64::total_cmp);

    let satisfied =
        |low: usize| leads[low..].partition_point(|&lead| lead - leads[low] < width).max(1);
    let low = (0..leads.len()).rev().max_by_key(|&low| satisfied(low)).unwrap_or(0);
    let high = low + satisfied(low) - 1;
    let seconds = first.time + (leads[high] + leads[low] + 1.0) / 2.0;

    if may_be_dates && Rate::of_date(first.stamp, seconds) == Some(rate) {
        let dates = Line::of_dates(first.stamp, rate);
        if (dates.at(first.stamp) - seconds).abs() <= DATE_ERROR {
            return Ok(dates);
        }
    }
    let is_long = points[points.len() - 1].time - first.time >= SHORTEST_MEASURE;
    Ok(Line::through(
        first.stamp,
        seconds,
        rate,
        if is_long { Anchor::DistantMarks } else { Anchor::NearMarks },
    ))
}

/// A run cannot go on behind strays at the edge of a piece, so they have made runs of their own.
/// This hands their rays to the run next to them.
fn absorb_strays(runs: &[Run], excerpt: &Excerpt) -> Result<Vec<Run>> {
    let touch =
        |before: &Run, after: &Run| excerpt.are_in_one_piece(before.rays.end - 1, after.rays.start);
    // By how many seconds the marks of `stray` are later than `main` would have them.
    let lateness = |stray: &Run, main: &Run| {
        excerpt.rays[stray.rays.start]
            .stamp
            .map_or(0.0, |stamp| stray.line.at(stamp) - main.line.at(stamp))
    };
    let are_late = |strays: &[Run], main: &Run, most: usize| {
        let is_late = |stray: &Run| (0.0..=LATEST_WRITER).contains(&lateness(stray, main));
        strays.iter().map(|stray| stray.support).sum::<usize>() <= most
            && strays.iter().all(is_late)
    };
    let is_wrong_time = |stray: &Run, main: &Run| {
        let pause = if stray.rays.start < main.rays.start {
            -lateness(stray, main)
        } else {
            lateness(stray, main)
        };
        stray.support == 1 && main.support > 1 && !(0.0..=LONGEST_LONE_PAUSE).contains(&pause)
    };
    let are_strays = |strays: &[Run], main: &Run, most_late: usize| {
        are_late(strays, main, most_late) || matches!(strays, [only] if is_wrong_time(only, main))
    };

    let mut kept: Vec<Run> = Vec::new();
    for piece in runs.chunk_by(touch) {
        let last = piece.len() - 1;
        let leads = |&main: &usize| {
            are_strays(&piece[..main], &piece[main], MOST_STRAYS.min(piece[main].support))
        };
        let first_main = (1..=last.min(MOST_STRAYS)).rfind(leads).unwrap_or(0);
        let trails = |&main: &usize| are_strays(&piece[main + 1..], &piece[main], MOST_LATE_AT_END);
        let last_main = (last.saturating_sub(MOST_LATE_AT_END).max(first_main)..last)
            .find(trails)
            .unwrap_or(last);

        for index in first_main..=last_main {
            let start = piece[if index == first_main { 0 } else { index }].rays.start;
            let end = piece[if index == last_main { last } else { index }].rays.end;
            push(&mut kept, Run { rays: start..end, ..piece[index] })?;
        }
    }
    Ok(kept)
}

/// Makes the lines of the excerpt's own rays go on from `previous` without a needless step.
pub fn continue_lines(
    runs: &mut [Run],
    excerpt: &Excerpt,
    stamps: Stamps,
    mut previous: Option<Line>,
) {
    let own = &excerpt.own_rays;
    for run in runs.iter_mut().filter(|run| run.rays.start < own.end && own.start < run.rays.end) {
        let first = run.rays.start.max(own.start);
        let ends = excerpt.rays[first].stamp.zip(excerpt.rays[run.rays.end - 1].stamp);
        if let Some((line, ends)) = previous.zip(ends) {
            run.line = continued(line, run.line, ends, excerpt.follows_on(first), stamps);
        }
        previous = Some(run.line);
    }
}

/// The line to use between the stamps `first` and `last`, where `best` fits the marks.
fn continued(
    previous: Line,
    best: Line,
    (first, last): (Stamp, Stamp),
    follows_on: bool,
    stamps: Stamps,
) -> Line {
    let error_at = |stamp: Stamp| previous.at(stamp) - best.at(stamp);
    let still_fits =
        previous.rate.is_round && error_at(first).abs().max(error_at(last).abs()) <= KEPT_ERROR;
    let seconds = best.at(last) - previous.at(first);
    let is_same_clock = follows_on && previous.rate.is_near(best.rate);
    let can_steer =
        is_same_clock && error_at(first).abs() <= STEERED_ERROR && seconds >= SHORTEST_STEERING;

    match stamps {
        Stamps::Dates(_) => best,
        _ if still_fits => previous,
        // With its unit given, a clock that runs on never goes back.
        Stamps::Counting(_) if follows_on && error_at(first) > 0.0 => previous,
        Stamps::Unknown if can_steer && last.ticks_since(first) > 0.0 => {
            let rate = Rate::measured(last.ticks_since(first) / seconds);
            Line::through(first, previous.at(first), rate, Anchor::DistantMarks)
        }
        _ => best,
    }
}
