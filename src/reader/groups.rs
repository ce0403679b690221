//! Which segments belong together.

use std::collections::HashMap;

use super::Reader;
use super::instrument;
use super::segment::Segment;
use crate::error::{Error, Result};
use crate::format::moment::{DATA_FORMATS, Moment};
use crate::format::quantity::Quantity;
use crate::memory::{ensure_room_for, with_capacity};
use crate::names::find_named;
use crate::spare::retry_after_freeing_caches;

/// What segments must share to be joined. Each asks for all that the one before it does.
/// The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Grouping {
    /// The moments, the gates and the site: their values make one array.
    Array = 1,
    /// The scan type too: their sweeps make one volume.
    Volume = 2,
    /// Also what CfRadial or UF states once in a file: the moments' scales, the frequency, the
    /// beam widths and the pulsing mode.
    File = 3,
}

/// One value that a grouping compares. A real is held as its bits, so that it can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Name(&'static str),
    Number(Option<u64>),
}

/// Everything that a grouping compares, each with the aspect of the segment that it belongs to.
#[derive(Default, PartialEq, Eq, Hash)]
struct Likeness(Vec<(&'static str, Fact)>);

impl Likeness {
    fn add_name(&mut self, aspect: &'static str, name: &'static str) {
        self.0.push((aspect, Fact::Name(name)));
    }

    fn add(&mut self, aspect: &'static str, number: Option<f64>) {
        // Adding zero makes -0 and 0 alike.
        self.0.push((aspect, Fact::Number(number.map(|number| (number + 0.0).to_bits()))));
    }

    fn facts_on(&self, aspect: &str) -> impl Iterator<Item = Fact> {
        self.0.iter().filter(move |(other, _)| *other == aspect).map(|&(_, fact)| fact)
    }

    fn of(segment: &Segment, grouping: Grouping, wanted: Option<&[&Quantity]>) -> Result<Self> {
        let is_wanted = |moment: &&Moment| wanted.is_none_or(|all| all.contains(&moment.quantity));
        let moments = segment.moments()?.iter().filter(is_wanted);
        let mut likeness = Self::default();

        for moment in moments.clone() {
            likeness.add_name("data format", moment.name());
        }
        if wanted.is_none() {
            likeness.add("data format", Some(segment.data_format() as f64));
        }
        likeness.add("gates", Some(segment.gate_count()? as f64));
        likeness.add("gates", segment.first_gate().ok());
        likeness.add("gates", segment.gate_spacing().ok());
        likeness.add("position", instrument::latitude(segment));
        likeness.add("position", instrument::longitude(segment));
        likeness.add("position", instrument::altitude(segment));

        if grouping >= Grouping::Volume {
            likeness.add_name("scan type", segment.scan_type()?.name());
        }

        if grouping >= Grouping::File {
            for moment in moments {
                let scale = segment.scale(moment.name()).ok();
                likeness.add("scales", Some((*moment.sample.counts().end()).into()));
                likeness.add("scales", scale.map(|scale| scale.gain));
                likeness.add("scales", scale.map(|scale| scale.offset));
            }
            likeness.add("frequency", instrument::frequency(segment));
            likeness.add("beam width", instrument::horizontal_beam_width(segment));
            likeness.add("beam width", instrument::vertical_beam_width(segment));
            likeness.add_name("pulsing mode", instrument::prt_mode(segment));
        }
        Ok(likeness)
    }
}

fn moment_named(name: &str) -> Result<&'static Quantity> {
    let mut known: Vec<&Quantity> = Vec::new();
    for moment in DATA_FORMATS.iter().flat_map(|format| format.moments) {
        if !known.contains(&moment.quantity) {
            known.push(moment.quantity);
        }
    }
    let names = known.iter().flat_map(|&each| [(each.name, each), (each.export_name, each)]);
    find_named("moment", name, names)
}

fn moments_named(names: Option<&[&str]>) -> Result<Option<Vec<&'static Quantity>>> {
    names.map(|names| names.iter().map(|name| moment_named(name)).collect()).transpose()
}

/// Whether [`segment_groups`] would put the two in one group, at the cost of those two alone.
pub fn segments_join(
    one: &Segment,
    other: &Segment,
    grouping: Grouping,
    moments: Option<&[&str]>,
) -> Result<bool> {
    let wanted = moments_named(moments)?;
    let likeness = |segment| Likeness::of(segment, grouping, wanted.as_deref());
    Ok(one.ray_count() > 0 && other.ray_count() > 0 && likeness(one)? == likeness(other)?)
}

/// What keeps `segments`, which have rays, from being one group: aspects such as `gates`, each once.
pub fn group_differences(
    segments: &[Segment],
    grouping: Grouping,
    moments: Option<&[&str]>,
) -> Result<Vec<&'static str>> {
    let wanted = moments_named(moments)?;
    let likeness = |segment| Likeness::of(segment, grouping, wanted.as_deref());
    let Some((first, others)) = segments.split_first() else { return Ok(Vec::new()) };
    let first = likeness(first)?;

    let mut aspects = Vec::new();
    for other in others {
        let other = likeness(other)?;
        for &(aspect, _) in first.0.iter().chain(&other.0) {
            if !aspects.contains(&aspect) && first.facts_on(aspect).ne(other.facts_on(aspect)) {
                aspects.push(aspect);
            }
        }
    }
    Ok(aspects)
}

/// The group of each segment, or `None` for one without rays. Groups count from 0 in the order in
/// which they first appear, and the segments of one need not be neighbours.
///
/// With `moments`, segments need agree only in which of those they hold, whatever their format.
pub fn segment_groups(
    reader: &Reader,
    grouping: Grouping,
    moments: Option<&[&str]>,
) -> Result<Vec<Option<usize>>> {
    let wanted = moments_named(moments)?;
    let mut numbers = HashMap::new();
    let mut groups = with_capacity(reader.segment_count())?;

    for segment in reader.segments() {
        if segment.ray_count() == 0 {
            groups.push(None);
            continue;
        }
        ensure_room_for(0)?;
        let likeness = Likeness::of(&segment, grouping, wanted.as_deref())?;
        let next = numbers.len();
        retry_after_freeing_caches(|| numbers.try_reserve(1))
            .map_err(|_| Error::no_room_for((next + 1) * size_of::<Likeness>()))?;
        groups.push(Some(*numbers.entry(likeness).or_insert(next)));
    }
    Ok(groups)
}
