//! One pass: the rays until the fixed angle changes, the antenna turns back, or the circle closes.

use std::ops::Range;

use super::track::{FEWEST_RAYS, NEW_FIXED_ANGLE, Track, turn};

/// Degrees of steady movement that show a direction, or a change of it. Jitter stays below this.
const CLEAR_MOVEMENT: f32 = 1.0;
/// A ray further than this and two steps from where it was due has leapt.
const LEAP: f32 = 5.0;
/// How many rays are looked at to see which way the antenna goes on.
const LOOK_AHEAD: usize = 64;

#[derive(Clone, Debug)]
pub struct Pass {
    /// Never empty.
    pub rays: Range<usize>,
    /// Degrees covered on the moving axis, blanked sectors included; 0 if the antenna stood.
    pub travel: f32,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The antenna came round to where it began, and went straight on.
    Circle,
    /// It came round too, but by a leap: over a blanked sector, or back to the start of a sector.
    CircleByLeap,
    /// The fixed angle changed.
    NewLevel,
    /// The antenna turned back or leapt, or the rays ran out.
    Break,
}

/// The fixed angle of a pass: as given, or else the mean of the rays so far.
struct Level {
    angle: f32,
    is_given: bool,
    mean_offset: f32,
    rays: usize,
}

impl Level {
    fn admits(&self, angle: f32) -> bool {
        (turn(self.angle, angle) - self.mean_offset).abs() <= NEW_FIXED_ANGLE
    }

    fn add(&mut self, angle: f32) {
        if !self.is_given {
            self.rays += 1;
            self.mean_offset += (turn(self.angle, angle) - self.mean_offset) / self.rays as f32;
        }
    }
}

/// Adds up steps until they show a direction. No single step does, since it may be a leap.
#[derive(Default)]
struct Heading(f32);

impl Heading {
    fn add(&mut self, step: f32) {
        if self.sign().is_none() {
            self.0 += step.clamp(-CLEAR_MOVEMENT, CLEAR_MOVEMENT);
        }
    }

    fn sign(&self) -> Option<f32> {
        (self.0.abs() > CLEAR_MOVEMENT).then(|| self.0.signum())
    }
}

/// A pass under way.
struct Walk<'a> {
    track: Track<'a>,
    /// The rays that it may take.
    rays: Range<usize>,
    level: Level,
    heading: Heading,
    /// The last ray taken, and the step that led to it.
    last: usize,
    pace: f32,
    /// The signed sum of the steps.
    travelled: f32,
    /// The pass as it would be if it ended at its furthest ray, or before its last leap.
    to_furthest: Pass,
    to_leap: Option<Pass>,
}

/// The pass that begins `rays`, which are not empty, at the fixed angle `level` if that is known.
pub fn first_pass(track: Track, rays: Range<usize>, level: Option<f32>) -> Pass {
    let first = rays.start;
    let mut walk = Walk {
        track,
        rays: rays.clone(),
        level: Level {
            angle: level.unwrap_or(track.fixed(first)),
            is_given: level.is_some(),
            mean_offset: 0.0,
            rays: 1,
        },
        heading: Heading::default(),
        last: first,
        // The second step, so that a wrong first ray shows as a leap.
        pace: if rays.len() > 2 { track.step(first + 1, first + 2) } else { 0.0 },
        travelled: 0.0,
        to_furthest: Pass { rays: first..first + 1, travel: 0.0, end: End::Break },
        to_leap: None,
    };
    let ended = (first + 1..rays.end).find_map(|ray| walk.advance(ray));
    ended.unwrap_or_else(|| walk.ending_before(rays.end))
}

impl Walk<'_> {
    /// Takes `ray`, or returns the pass if `ray` shows that it is over.
    fn advance(&mut self, ray: usize) -> Option<Pass> {
        if self.is_wrong_reading(ray) {
            return None;
        }
        if !self.level.admits(self.track.fixed(ray)) {
            return Some(Pass { end: End::NewLevel, ..self.ending_before(ray) });
        }

        let leaps = self.leaps_to(ray);
        if leaps && ray - self.rays.start < FEWEST_RAYS {
            return Some(self.ending_before(ray));
        }
        if leaps {
            self.to_leap = Some(self.ending_before(ray));
        }
        let step = self.track.step(self.last, ray);
        let half_a_step = step.abs().min(self.pace.abs()) / 2.0;
        self.level.add(self.track.fixed(ray));
        self.heading.add(step);
        self.last = ray;
        self.pace = step;
        self.travelled += step;
        let direction = self.heading.sign()?;

        if self.travelled * direction < self.to_furthest.travel - CLEAR_MOVEMENT {
            let goes_on = self.direction_from(ray) == Some(direction);
            if !goes_on || (leaps && self.track.is_rhi) {
                return Some(self.without_leap_at_end(self.to_furthest.clone()));
            }
            // A blanked sector of over half a turn looks like a leap backwards.
            if leaps {
                self.travelled += 360.0 * direction;
            }
        }

        let travel = self.travelled * direction;
        if travel >= 360.0 - half_a_step {
            let circle = Pass { end: End::Circle, ..self.ending_before(ray) };
            let pass = self.without_leap_at_end(circle);
            let end = if pass.end == End::Circle { End::Circle } else { End::CircleByLeap };
            return Some(Pass { end, ..pass });
        }
        if travel > self.to_furthest.travel {
            self.to_furthest = Pass { travel, ..self.ending_before(ray + 1) };
        }
        None
    }

    fn ending_before(&self, ray: usize) -> Pass {
        Pass { rays: self.rays.start..ray, travel: self.to_furthest.travel, end: End::Break }
    }

    /// A leap just before the end was the way to the start of the next pass.
    fn without_leap_at_end(&self, pass: Pass) -> Pass {
        let is_at_end = |to_leap: &Pass| {
            to_leap.rays.end <= pass.rays.end && pass.rays.end < to_leap.rays.end + FEWEST_RAYS
        };
        self.to_leap.clone().filter(is_at_end).unwrap_or(pass)
    }

    fn leaps_to(&self, ray: usize) -> bool {
        let due = self.pace * (ray - self.last) as f32;
        (self.track.step(self.last, ray) - due).abs() > LEAP + 2.0 * self.pace.abs()
    }

    /// Whether `ray` is out of line, and one of the next few is back in line.
    fn is_wrong_reading(&self, ray: usize) -> bool {
        let is_in_line =
            |ray: usize| self.level.admits(self.track.fixed(ray)) && !self.leaps_to(ray);
        let mut next_few = ray + 1..self.rays.end.min(self.last + 1 + FEWEST_RAYS);
        !is_in_line(ray) && next_few.any(is_in_line)
    }

    fn direction_from(&self, ray: usize) -> Option<f32> {
        let mut heading = Heading::default();
        (ray + 1..self.rays.end.min(ray + LOOK_AHEAD)).find_map(|next| {
            heading.add(self.track.step(next - 1, next));
            heading.sign()
        })
    }
}
