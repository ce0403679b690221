//! Rays that share a stamp are spread evenly over the ticks that the stamp stands for.

use std::ops::Range;

use super::excerpt::{Excerpt, median};
use super::line::Rate;
use crate::error::Result;
use crate::memory::{collect, push};

/// Rays this many times further apart than their neighbours have a gap behind them.
const SLOWER: f64 = 1.5;
/// Rays this many times closer together than their neighbours were stamped by a clock that stood.
const FASTER: f64 = 4.0;
/// Rays that take more seconds than this were not all recorded in the second that they are stamped.
const LONGEST_TIE: f64 = 2.0;

/// Consecutive rays with one stamp.
struct Group {
    rays: Range<usize>,
    ticks: u64,
    /// The number of its rays, with any lost ones among them.
    size: f64,
}

/// In ticks: from one stamp to the next, and from ray to ray.
#[derive(Clone, Copy)]
struct Spacing {
    step: f64,
    pace: f64,
}

pub fn spread(excerpt: &mut Excerpt) -> Result<()> {
    let ticks_of = |ray: usize| excerpt.rays[ray].stamp.map_or(0, |stamp| stamp.ticks);
    if (1..excerpt.rays.len()).all(|ray| ticks_of(ray - 1) != ticks_of(ray)) {
        return Ok(());
    }

    let mut groups: Vec<Group> = Vec::new();
    for ray in 0..excerpt.rays.len() {
        match groups.last_mut() {
            Some(group) if group.ticks == ticks_of(ray) => {
                group.rays.end += 1;
                group.size = 1.0 + excerpt.rays_between(group.rays.start, ray);
            }
            _ => push(&mut groups, Group { rays: ray..ray + 1, ticks: ticks_of(ray), size: 1.0 })?,
        }
    }

    let usual = usual_spacing(&groups)?;
    for (index, group) in groups.iter().enumerate() {
        let (first_slot, slots) = slots(excerpt, &groups, index);
        if slots == 1.0 {
            continue;
        }
        let span = span(excerpt, &groups, index, usual);
        for ray in group.rays.clone() {
            let slot = first_slot + excerpt.rays_between(group.rays.start, ray);
            let stamp = &mut excerpt.rays[ray].stamp;
            match (stamp.as_mut(), span) {
                (Some(stamp), Some(span)) => stamp.fraction = span * slot / slots,
                _ => *stamp = None,
            }
        }
    }
    Ok(())
}

/// The place of a group's first ray among all that had its stamp, and the number of those.
/// A group that damage has bitten into had as many as its whole neighbour.
fn slots(excerpt: &Excerpt, groups: &[Group], index: usize) -> (f64, f64) {
    let group = &groups[index];
    let follows_loss = |ray: usize| {
        let block = excerpt.block_of(ray);
        (block.follows_loss && block.rays.start == ray)
            || (ray > 0 && excerpt.rays_between(ray - 1, ray) > 1.0)
    };
    let larger = |neighbour: Option<&Group>| {
        neighbour.map(|other| other.size).filter(|&size| size > group.size)
    };
    let next = groups.get(index + 1);

    if follows_loss(group.rays.start)
        && let Some(whole) = larger(next)
    {
        return (whole - group.size, whole);
    }

    let last_block = excerpt.block_of(group.rays.end - 1);
    let is_cut = last_block.rays.end == group.rays.end && last_block.missing_at_end > 0.0;
    let precedes_loss = is_cut || next.is_some_and(|next| follows_loss(next.rays.start));
    let whole = larger(groups[..index].last()).filter(|_| precedes_loss);
    (0.0, whole.unwrap_or(group.size))
}

/// The ticks from a group's stamp to the next, unless the stamps go back there.
fn step_after(groups: &[Group], index: usize) -> Option<Spacing> {
    let group = groups.get(index)?;
    let step = groups.get(index + 1)?.ticks.checked_sub(group.ticks)? as f64;
    Some(Spacing { step, pace: step / group.size })
}

/// The very first group may be the end of a larger one, and so says nothing of the pace.
fn usual_spacing(groups: &[Group]) -> Result<Option<Spacing>> {
    let spacings = || (1..groups.len()).filter_map(|index| step_after(groups, index));
    let step = median(&mut collect(spacings().map(|spacing| spacing.step))?);
    let pace = median(&mut collect(spacings().map(|spacing| spacing.pace))?);
    Ok(step.zip(pace).map(|(step, pace)| Spacing { step, pace }))
}

/// How many ticks a group's stamp stands for, or `None` if the clock stood.
fn span(excerpt: &Excerpt, groups: &[Group], index: usize, usual: Option<Spacing>) -> Option<f64> {
    let group = &groups[index];
    let own = step_after(groups, index);
    let second = whole_second(excerpt, group);
    let Some(usual) = usual else {
        let only_step = step_after(groups, 0).map(|spacing| spacing.step);
        let span = [only_step, second].into_iter().flatten().reduce(f64::min);
        return span.filter(|_| seconds_of_blocks(excerpt, group) <= LONGEST_TIE);
    };

    // Gaps only ever lengthen a step, so the smallest says most.
    let neighbours = [index.saturating_sub(1), index + 1].into_iter().filter(|&other| other > 0);
    let near =
        neighbours.filter_map(|other| step_after(groups, other)).fold(usual, |one, other| {
            Spacing { step: one.step.min(other.step), pace: one.pace.min(other.pace) }
        });
    let span = own.filter(|own| own.pace <= SLOWER * near.pace).map_or(near.step, |own| own.step);
    let has_stood = span / group.size < near.pace / FASTER;

    let dwell = excerpt.block_of(group.rays.start).dwell.unwrap_or(0.0);
    let most = second.filter(|_| group.size * dwell <= LONGEST_TIE);
    (!has_stood).then_some(most.map_or(span, |most| span.min(most)))
}

/// The ticks in a second, if the stamps' unit is known and that of `group` is a whole second.
fn whole_second(excerpt: &Excerpt, group: &Group) -> Option<f64> {
    let first = group.rays.start;
    let as_date = || Rate::of_date(excerpt.rays[first].stamp?, excerpt.block_of(first).time?);
    let second = excerpt.forced.and_then(Rate::of_clock).or_else(as_date)?.ticks_per_second;
    group.ticks.is_multiple_of(second as u64).then_some(second)
}

/// From the `Time` of the group's first block to that of its last.
fn seconds_of_blocks(excerpt: &Excerpt, group: &Group) -> f64 {
    let first = excerpt.block_of(group.rays.start).time;
    let last = excerpt.block_of(group.rays.end - 1).time;
    first.zip(last).map_or(0.0, |(first, last)| last - first)
}
