//! Holds: the stretches in which the antenna keeps its fixed angle. Between them it is on its way.

use std::ops::Range;

use super::pass::{End, Pass, first_pass};
use super::track::{FEWEST_RAYS, NEAR_ZENITH, NEW_FIXED_ANGLE, Track, turn};
use crate::error::Result;
use crate::format::choices::ScanType;
use crate::memory::push;

/// An antenna that stands for fewer rays than this only pauses.
const FEWEST_STARING_RAYS: usize = 30;
/// Between two RHIs, fewer rays than this at the zenith are the turn to the next azimuth.
const LONGEST_TURN: usize = 120;
/// Overlap past a full circle is less than this share of the circle's rays, unless a new fixed
/// angle follows. More is the start of another turn.
const MOST_OVERLAP: f32 = 0.45;
/// Degrees of overlap at most, where a blanked sector ends the circle.
const LONGEST_LEAPT_OVERLAP: f32 = 60.0;
/// Degrees that a full circle may lack.
const CIRCLE_SLACK: f32 = 10.0;
/// Degrees of travel below which a pass may be no more than a manoeuvre.
const SHORT_TRAVEL: f32 = 30.0;
/// A pass is brief if the longest has this many times its rays.
const BRIEF: usize = 8;
/// The way back to a sweep's start is at least this many times as fast as a sweep.
const RETURN_SPEED: f32 = 4.0;
/// In a climb, each third of a pass lies this many degrees beyond the third before. A steady climb
/// gives two thirds of [`NEW_FIXED_ANGLE`], and jitter takes some of that away.
const CLIMB_PER_THIRD: f32 = 0.1;
/// Degrees from its level within which a ray has always arrived: a few counts of the encoder.
const ARRIVED: f32 = 0.02;
/// The ends of a hold may stray this many times as far as its middle half. Drift alone gives 2.
const END_TOLERANCE: f32 = 2.5;
/// A pass settles on its level within this many walks, if it has one.
const MOST_REFINEMENTS: usize = 10;

pub struct Hold {
    pub rays: Range<usize>,
    pub scan_type: ScanType,
    pub is_full_circle: bool,
    /// Whether it covers more than a manoeuvre would.
    pub is_wide: bool,
}

/// A pass that may be a sweep, with the overlap or overshoot that follows it.
struct Candidate {
    pass: Pass,
    level: f32,
    end: usize,
}

/// The holds of a scanning antenna, with its stays at the zenith.
pub fn all(track: Track) -> Result<Vec<Hold>> {
    let mut holds = Vec::new();
    let mut start = 0;
    for stay in zenith_stays(track)? {
        add_passes(track, start..stay.start, &mut holds)?;
        start = stay.end;
        let scan_type = ScanType::Vertical;
        push(&mut holds, Hold { rays: stay, scan_type, is_full_circle: false, is_wide: false })?;
    }
    add_passes(track, start..track.aims.len(), &mut holds)?;
    Ok(holds)
}

/// Like [`all`], taking the zenith for an angle like any other.
pub fn passes(track: Track) -> Result<Vec<Hold>> {
    let mut holds = Vec::new();
    add_passes(track, 0..track.aims.len(), &mut holds)?;
    Ok(holds)
}

fn zenith_stays(track: Track) -> Result<Vec<Range<usize>>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for ray in (0..track.aims.len()).filter(|&ray| track.aims[ray].is_vertical()) {
        match runs.last_mut() {
            Some(run) if ray - run.end < FEWEST_RAYS => run.end = ray + 1,
            _ => push(&mut runs, ray..ray + 1)?,
        }
    }

    runs.retain(|run| run.len() >= FEWEST_RAYS && !(track.is_rhi && passes_through(track, run)));
    Ok(runs)
}

/// Whether an RHI is at the zenith only on its way over, back or round to the next azimuth.
fn passes_through(track: Track, run: &Range<usize>) -> bool {
    let is_beside = |&ray: &usize| {
        let aim = track.aims[ray];
        !aim.is_vertical() && aim.zenith_distance() <= 3.0 * NEAR_ZENITH
    };
    let before = (0..run.start).rev().take_while(is_beside).count();
    let after = (run.end..track.aims.len()).take_while(is_beside).count();
    let rays_to_cross = before.max(after);

    let steps = (run.start + 1..run.end).map(|ray| turn(track.fixed(ray - 1), track.fixed(ray)));
    let goes_round = steps.sum::<f32>().abs() >= 360.0 - CIRCLE_SLACK;
    let is_between_rhis = run.start > 0 && run.end < track.aims.len();
    let fewest = if is_between_rhis { LONGEST_TURN } else { FEWEST_STARING_RAYS };
    !goes_round && run.len() < fewest.max(BRIEF * rays_to_cross)
}

fn add_passes(track: Track, rays: Range<usize>, holds: &mut Vec<Hold>) -> Result<()> {
    let candidates = candidates(track, rays)?;
    let passes = candidates.iter().map(|candidate| &candidate.pass);
    let longest = passes.filter(|pass| pass.travel > 0.0).max_by_key(|pass| pass.rays.len());

    for (index, Candidate { pass, end, .. }) in candidates.iter().enumerate() {
        let is_between_others = index > 0 && index + 1 < candidates.len();
        let is_manoeuvre = is_between_others && longest.is_some_and(|it| is_manoeuvre(pass, it));
        let is_pause = pass.travel == 0.0 && pass.rays.len() < FEWEST_STARING_RAYS;
        if is_manoeuvre || is_pause || is_climb(track, pass, longest)? {
            continue;
        }

        let scan_type = match (pass.travel > 0.0, track.is_rhi) {
            (false, _) => ScanType::Fixed,
            (true, false) => ScanType::Ppi,
            (true, true) => ScanType::Rhi,
        };
        let rays = arrived(track, pass.rays.start..*end)?;
        let is_wide = pass.travel >= SHORT_TRAVEL;
        push(holds, Hold { rays, scan_type, is_full_circle: goes_round(pass), is_wide })?;
    }
    Ok(())
}

fn candidates(track: Track, rays: Range<usize>) -> Result<Vec<Candidate>> {
    let mut found: Vec<Candidate> = Vec::new();
    let mut start = rays.start;
    while start < rays.end {
        let rough = first_pass(track, start..rays.end, None);
        let level = track.level(rough.rays.clone())?;
        if let Some(last) = found.last_mut().filter(|last| last.takes(&rough, level)) {
            last.end = rough.rays.end;
            start = last.end;
            continue;
        }

        let pass = refined(track, rough, rays.end)?;
        start = pass.rays.end;
        if pass.rays.len() >= FEWEST_RAYS {
            let level = track.level(pass.rays.clone())?;
            push(&mut found, Candidate { end: pass.rays.end, level, pass })?;
        }
    }
    Ok(found)
}

/// `pass` walked again at its median fixed angle, from where the antenna has arrived there, and at
/// most up to `end`. The last of a climb drags the mean, and would count towards the circle.
fn refined(track: Track, mut pass: Pass, end: usize) -> Result<Pass> {
    for _ in 0..MOST_REFINEMENTS {
        let level = track.level(pass.rays.clone())?;
        let arrival = arrived(track, pass.rays.clone())?.start;
        let start =
            past_last_excursion(track, arrival..pass.rays.start.midpoint(pass.rays.end), level);
        let again = first_pass(track, start..end, Some(level));
        if again.rays == pass.rays || again.rays.end < pass.rays.end {
            break;
        }
        pass = again;
    }
    Ok(pass)
}

/// The first of `rays` after the last stretch that lies off `level` for long enough to end a pass.
fn past_last_excursion(track: Track, rays: Range<usize>, level: f32) -> usize {
    let is_off = |ray| turn(level, track.fixed(ray)).abs() > NEW_FIXED_ANGLE;
    let mut ends = rays.start + FEWEST_RAYS..=rays.end;
    ends.rfind(|&end| (end - FEWEST_RAYS..end).all(is_off)).unwrap_or(rays.start)
}

impl Candidate {
    /// Whether `next`, whose fixed angle is `level`, is this one's overshoot or overlap.
    fn takes(&self, next: &Pass, level: f32) -> bool {
        let follows =
            next.rays.start == self.end && turn(self.level, level).abs() <= NEW_FIXED_ANGLE;
        let extra_rays = (next.rays.end - self.pass.rays.end) as f32;
        let is_small = extra_rays < MOST_OVERLAP * self.pass.rays.len() as f32;
        let leads_away = next.end == End::NewLevel && !goes_round(next);
        let is_overlap = match self.pass.end {
            End::Circle => is_small || leads_away,
            // Anything longer may be the next sweep of a sector.
            End::CircleByLeap => is_small && next.travel < LONGEST_LEAPT_OVERLAP,
            End::NewLevel | End::Break => false,
        };
        follows && (is_overlap || next.rays.len() < FEWEST_RAYS)
    }
}

/// Degrees a ray.
fn speed(pass: &Pass) -> f32 {
    pass.travel / (pass.rays.len() - 1).max(1) as f32
}

fn goes_round(pass: &Pass) -> bool {
    pass.travel + speed(pass) >= 360.0 - CIRCLE_SLACK
}

/// Whether a pass between others only settles the antenna, or brings it back to a sweep's start.
fn is_manoeuvre(pass: &Pass, longest: &Pass) -> bool {
    let is_brief = pass.rays.len() * BRIEF <= longest.rays.len();
    is_brief && (pass.travel < SHORT_TRAVEL || speed(pass) > RETURN_SPEED * speed(longest))
}

/// Whether the fixed angle moves all through a pass that is too short for the turn of a spiral.
fn is_climb(track: Track, pass: &Pass, longest: Option<&Pass>) -> Result<bool> {
    let Range { start, end } = pass.rays;
    let is_minor = longest.is_some_and(|longest| 2 * pass.rays.len() < longest.rays.len());
    if !is_minor && pass.travel >= SHORT_TRAVEL {
        return Ok(false);
    }

    let third = pass.rays.len() / 3;
    let middle = track.level(start + third..end - third)?;
    let early_rise = turn(track.level(start..start + third)?, middle);
    let late_rise = turn(middle, track.level(end - third..end)?);
    Ok(early_rise * late_rise > 0.0 && early_rise.abs().min(late_rise.abs()) > CLIMB_PER_THIRD)
}

/// `rays` without those at either end in which the antenna still nears its level, or leaves it.
fn arrived(track: Track, rays: Range<usize>) -> Result<Range<usize>> {
    let level = track.level(rays.clone())?;
    let offset = |ray: usize| turn(level, track.fixed(ray)).abs();

    let quarter = rays.len() / 4;
    let in_middle = (rays.start + quarter..rays.end - quarter).map(offset);
    let unrest = in_middle.filter(|&offset| offset <= NEW_FIXED_ANGLE).fold(0.0, f32::max);
    let tolerance = (END_TOLERANCE * unrest).clamp(ARRIVED, NEW_FIXED_ANGLE);

    let leading = rays_on_the_way(rays.clone().map(offset), tolerance);
    let trailing = rays_on_the_way(rays.clone().rev().map(offset), tolerance);
    Ok(rays.start + leading..rays.end - trailing)
}

/// How many of the first `offsets` exceed `tolerance`; 0 if they stay put instead of shrinking.
fn rays_on_the_way(offsets: impl Iterator<Item = f32> + Clone, tolerance: f32) -> usize {
    let count = offsets.clone().take_while(|&offset| offset > tolerance).count();
    let outermost = offsets.clone().next().unwrap_or(0.0);
    let halfway = offsets.clone().nth(count.div_ceil(2)).unwrap_or(0.0);
    if outermost - halfway > ARRIVED { count } else { 0 }
}
