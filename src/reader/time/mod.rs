//! From ray stamps to UTC. Rays are numbered through the whole file here.

mod anchors;
mod log;
mod ties;

use std::ops::Range;

use self::anchors::Anchor;
use self::log::Piece;
pub use self::log::StampLog;
use self::ties::Ties;
use crate::error::{Result, error};
use crate::format::choices::Clock;

/// The time of any ray, given its stamp.
pub struct Timeline {
    clock: Clock,
    ties: Ties,
    anchors: Vec<Anchor>,
    pieces: Vec<Piece>,
    /// Blocks whose `Time` is more than two seconds from their last ray's, and all with a `Time`.
    pub misfits: (usize, usize),
    /// Whether some rays had no block `Time` of their own to be anchored to.
    pub has_estimates: bool,
}

impl Timeline {
    /// `edges` are the ray numbers, ascending, next to which rays are lost.
    pub fn new(mut log: StampLog, edges: Vec<u64>) -> Result<Self> {
        if log.is_erratic() {
            return Err(error!(
                NoValue,
                "the rays' ITime jumps too often to be a clock; try the option ray_order, or clock=block_time"
            ));
        }
        let (clock, ties) = (log.clock, log.ties.finish(log.clock, edges)?);
        for mark in &mut log.marks {
            mark.lead -= ties.offset(mark.ray);
        }
        let (anchors, has_estimates) = if clock.is_relative() {
            anchors::fit(&log.pieces, &log.marks, |ray, stamp| {
                clock.seconds(stamp) + ties.offset(ray)
            })
        } else {
            (Vec::new(), false)
        };
        let mut timeline =
            Self { clock, ties, anchors, pieces: log.pieces, misfits: (0, 0), has_estimates };
        let misfits = log
            .marks
            .iter()
            .filter(|mark| (mark.lead + 0.5 - timeline.anchor(mark.ray)).abs() > 2.5);
        timeline.misfits = (misfits.count(), log.marks.len());
        Ok(timeline)
    }

    fn anchor(&self, ray: u64) -> f64 {
        let next = self.anchors.partition_point(|anchor| anchor.first_ray <= ray);
        next.checked_sub(1).map_or(0.0, |index| self.anchors[index].seconds)
    }

    /// UTC seconds since 1970.
    pub fn time(&self, ray: u64, stamp: u64) -> f64 {
        self.anchor(ray) + (self.clock.seconds(stamp) + self.ties.offset(ray))
    }

    /// How often the clock was anchored anew.
    pub fn restarts(&self) -> usize {
        self.anchors.len().saturating_sub(1)
    }

    /// How often a ray is earlier than the one before it.
    pub fn steps_back(&self) -> usize {
        let time = |at: log::Stamped| self.time(at.ray, at.stamp);
        self.pieces.windows(2).filter(|pair| time(pair[1].first) < time(pair[0].last)).count()
    }

    /// The runs within `rays` in which time does not go back, leaving out those outside `times`.
    pub fn ordered_runs(
        &self,
        rays: Range<u64>,
        times: Range<f64>,
    ) -> impl Iterator<Item = Range<u64>> {
        let first = self.pieces.partition_point(|piece| piece.last.ray < rays.start);
        self.pieces[first..]
            .iter()
            .take_while(move |piece| piece.first.ray < rays.end)
            .filter(move |piece| {
                self.time(piece.last.ray, piece.last.stamp) >= times.start
                    && self.time(piece.first.ray, piece.first.stamp) < times.end
            })
            .map(move |piece| piece.first.ray.max(rays.start)..(piece.last.ray + 1).min(rays.end))
    }
}
