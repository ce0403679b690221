//! Rays that share a stamp are spread evenly over the ticks that the stamp stands for.

use std::ops::Range;

use super::excerpt::Excerpt;
use super::line::Rate;
use crate::error::{Result, push};

/// Rays this many times further apart than their neighbours have a gap behind them.
const SLOWER: f64 = 1.5;
/// Rays this many times closer together than their neighbours were stamped by a clock that stood.
const FASTER: f64 = 4.0;
/// With no neighbours to go by, a stamp that lasts more seconds than this is of a clock that stood.
const LONGEST_TIE: f64 = 2.0;

/// Consecutive rays with one stamp.
struct Group {
    rays: Range<usize>,
    ticks: u64,
    /// The number of its rays, with any lost ones among them.
    size: f64,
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

    for (index, group) in groups.iter().enumerate() {
        let (first_slot, slots) = slots(excerpt, &groups, index);
        if slots == 1.0 {
            continue;
        }
        let span = span(excerpt, &groups, index);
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

/// How many ticks a group's stamp stands for, or `None` if the clock stood.
fn span(excerpt: &Excerpt, groups: &[Group], index: usize) -> Option<f64> {
    let group = &groups[index];
    let step_after = |index: usize| {
        let step = groups.get(index + 1)?.ticks.checked_sub(groups[index].ticks)?;
        Some(step as f64)
    };
    let own_step = step_after(index);

    // The very first group may be the end of a larger one, and says nothing of the pace.
    let neighbours = [index.saturating_sub(1), index + 1].into_iter().filter(|&other| other > 0);
    let steps = neighbours.filter_map(|other| Some((step_after(other)?, groups[other].size)));
    let Some(pace) = steps.clone().map(|(step, size)| step / size).reduce(f64::min) else {
        return lone_span(excerpt, group, own_step.or(step_after(index.saturating_sub(1))));
    };

    let smallest_step = steps.map(|(step, _)| step).fold(f64::INFINITY, f64::min);
    let span = own_step.filter(|step| step / group.size <= SLOWER * pace).unwrap_or(smallest_step);
    (span / group.size >= pace / FASTER).then_some(span)
}

/// The span of a group in a file too short to show a pace. `step` is the only one there is.
fn lone_span(excerpt: &Excerpt, group: &Group, step: Option<f64>) -> Option<f64> {
    let first_time = excerpt.block_of(group.rays.start).time;
    let last_time = excerpt.block_of(group.rays.end - 1).time;
    if first_time.zip(last_time).is_some_and(|(first, last)| last - first > LONGEST_TIE) {
        return None;
    }

    let as_date = || Rate::of_date(excerpt.rays[group.rays.start].stamp?, last_time?);
    let unit = excerpt.forced.and_then(Rate::of_clock).or_else(as_date);
    [step, unit.map(|unit| unit.ticks_per_second)].into_iter().flatten().reduce(f64::min)
}
