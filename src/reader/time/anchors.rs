//! Ties a relative clock to UTC.
//!
//! A block's last ray falls in the second that its `Time` names, so each [`Mark`] asks for an
//! anchor in `[lead, lead + 1)`. A late writer raises single leads; a clock that stopped for a
//! while raises all the later ones.

use std::ops::Range;

use super::log::{Mark, Piece};

/// A lasting rise in the leads by this many seconds, over this many blocks, is a stopped clock.
const LASTING_RISE: (f64, usize) = (2.5, 3);
/// No writer is this many seconds late, however few blocks show it.
const CERTAIN_RISE: f64 = 15.0;
/// A rise beyond this with only one block on either side of it is that block's wrong `Time`.
const LONGEST_LONE_RISE: f64 = 6.0 * 3600.0;
/// Anchors on both sides of a gap that are this close belong to one running clock.
const SAME_CLOCK: f64 = 2.0;
/// Two anchors, each up to half a second off, can make time overlap by up to this much.
const LARGEST_OVERLAP: f64 = 1.5;

/// From `first_ray` on, UTC is the stamp plus `seconds`.
pub struct Anchor {
    pub first_ray: u64,
    pub seconds: f64,
}

/// Rays under one anchor.
struct Run {
    first_ray: u64,
    /// Indices of the first and last piece.
    pieces: (usize, usize),
    marks: Range<usize>,
    anchor: Option<f64>,
}

/// The middle of the anchors that satisfy the most marks; of equals the earliest, as writers
/// are late but never early.
fn best_anchor(marks: &[Mark]) -> Option<f64> {
    let mut leads: Vec<f64> = marks.iter().map(|mark| mark.lead).collect();
    leads.sort_unstable_by(f64::total_cmp);
    let satisfied =
        |low: usize| leads[low..].partition_point(|&lead| lead - leads[low] < 1.0 - 1e-6).max(1);
    let low = (0..leads.len()).rev().max_by_key(|&low| satisfied(low))?;
    Some((leads[low] + 1.0 + leads[low + satisfied(low) - 1]) / 2.0)
}

/// The indices of the marks before which the clock stood still, ascending.
fn pauses(marks: &[Mark]) -> Vec<usize> {
    let (mut found, mut level, mut lasted) = (Vec::new(), f64::INFINITY, 0);
    for (index, mark) in marks.iter().enumerate().rev() {
        let rise = level - mark.lead;
        let dips =
            index > 0 && rise > LASTING_RISE.0 && marks[index - 1].lead > level - LASTING_RISE.0;
        if dips || (index == 0 && rise > LONGEST_LONE_RISE) {
            // One block's Time is wrong.
            continue;
        }
        if lasted > usize::from(rise > LONGEST_LONE_RISE)
            && (rise > CERTAIN_RISE || (rise > LASTING_RISE.0 && lasted >= LASTING_RISE.1))
        {
            found.push(index + 1);
            lasted = 0;
        }
        (level, lasted) = (level.min(mark.lead), lasted + 1);
    }
    found.reverse();
    found
}

/// Splits pieces at pauses, and joins them across gaps that the clock ran through.
fn runs(pieces: &[Piece], marks: &[Mark], seconds: &impl Fn(u64, u64) -> f64) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut start = 0;
    for (index, piece) in pieces.iter().enumerate() {
        let end = start + marks[start..].partition_point(|mark| mark.ray <= piece.last.ray);
        let piece_start = start;
        for stop in
            pauses(&marks[start..end]).into_iter().map(|pause| piece_start + pause).chain([end])
        {
            let anchor = best_anchor(&marks[start..stop]);
            let kept_running = |before: f64| match anchor {
                Some(anchor) => (anchor - before).abs() <= SAME_CLOCK,
                None => piece.block_time.is_none_or(|time| {
                    before + seconds(piece.last.ray, piece.last.stamp) <= time + SAME_CLOCK
                }),
            };
            match runs.last_mut() {
                Some(run)
                    if start == piece_start
                        && piece.after_gap
                        && run.anchor.is_some_and(kept_running) =>
                {
                    (run.pieces.1, run.marks.end) = (index, stop);
                }
                _ => {
                    let first_ray = if start == piece_start {
                        piece.first.ray
                    } else {
                        marks[start - 1].ray + 1
                    };
                    runs.push(Run {
                        first_ray,
                        pieces: (index, index),
                        marks: start..stop,
                        anchor,
                    });
                }
            }
            start = stop;
        }
    }
    runs
}

/// The anchors, and whether any had to be estimated. `seconds` reads a ray's stamp.
pub fn fit(
    pieces: &[Piece],
    marks: &[Mark],
    seconds: impl Fn(u64, u64) -> f64,
) -> (Vec<Anchor>, bool) {
    let runs = runs(pieces, marks, &seconds);
    let first_seconds = |piece: &Piece| seconds(piece.first.ray, piece.first.stamp);
    let last_seconds = |piece: &Piece| seconds(piece.last.ray, piece.last.stamp);
    let pace = |piece: &Piece| match piece.last.ray - piece.first.ray {
        0 => piece.nominal_pace,
        steps => (last_seconds(piece) - first_seconds(piece)) / steps as f64,
    };

    // Backwards, since rays without a mark of their own lean on those after them in their block.
    let (mut anchors, mut estimated) = (Vec::<Anchor>::with_capacity(runs.len()), false);
    for run in runs.iter().rev() {
        let (piece, next) =
            (&pieces[run.pieces.1], pieces.get(run.pieces.1 + 1).zip(anchors.last()));
        let same_block = |(next, _): &(&Piece, &Anchor)| {
            piece.rays_cut_off == 0.0 && next.first.ray == piece.last.ray + 1
        };
        let seconds = best_anchor(&marks[run.marks.clone()]).unwrap_or_else(|| {
            match next.filter(same_block) {
                Some((next, anchor)) if next.after_gap => anchor.seconds,
                Some((next, anchor)) => {
                    anchor.seconds + first_seconds(next) - pace(next) - last_seconds(piece)
                }
                None => {
                    estimated = true;
                    piece.block_time.unwrap_or(0.0) + 0.5
                        - piece.rays_cut_off * pace(piece)
                        - last_seconds(piece)
                }
            }
        });
        anchors.push(Anchor { first_ray: run.first_ray, seconds });
    }
    anchors.reverse();

    for (index, pair) in
        runs.windows(2).enumerate().filter(|(_, pair)| pair[0].pieces.1 != pair[1].pieces.0)
    {
        let (before, after) = (&pieces[pair[0].pieces.1], &pieces[pair[1].pieces.0]);
        let overlap = anchors[index].seconds + last_seconds(before)
            - anchors[index + 1].seconds
            - first_seconds(after);
        if (-1e-4..=LARGEST_OVERLAP).contains(&overlap) {
            anchors[index + 1].seconds += overlap + pace(before).clamp(1e-3, 0.2);
        }
    }
    anchors.dedup_by_key(|anchor| anchor.seconds);
    (anchors, estimated)
}
