//! What all the means of a reader share, so that each costs no more than its own rays do.

use std::sync::{Arc, Mutex, OnceLock};

use crate::analysis::means::Terms;
use crate::error::Result;
use crate::format::moment::{Moment, Scale};
use crate::memory::collect;
use crate::reader::Reader;
use crate::reader::groups::{Grouping, segment_groups};
use crate::sync::{cached, lock};

#[derive(Default)]
pub struct MeansCache {
    volumes: OnceLock<Volumes>,
    terms: Mutex<Vec<(&'static Moment, Arc<Terms>)>>,
}

/// The segments that are averaged together.
pub(super) struct Volumes {
    /// For each segment its volume, unless it has no rays.
    numbers: Vec<Option<usize>>,
    /// Every segment, sorted by volume.
    segments: Vec<usize>,
}

impl Volumes {
    fn new(numbers: Vec<Option<usize>>) -> Result<Self> {
        let mut segments = collect(0..numbers.len())?;
        segments.sort_unstable_by_key(|&segment| (numbers[segment], segment));
        Ok(Self { numbers, segments })
    }

    /// The segments in the volume of `segment`, in file order. One without rays is in none.
    pub fn members(&self, segment: usize) -> &[usize] {
        let number @ Some(_) = self.numbers[segment] else { return &[] };
        let start = self.segments.partition_point(|&other| self.numbers[other] < number);
        let end = self.segments.partition_point(|&other| self.numbers[other] <= number);
        &self.segments[start..end]
    }
}

impl Reader {
    pub(super) fn volumes(&self) -> Result<&Volumes> {
        cached(&self.means_cache.volumes, || {
            Volumes::new(segment_groups(self, Grouping::Volume, None)?)
        })
    }

    /// The table by which `moment` is summed, given its `scale` in any segment.
    pub(super) fn terms(&self, moment: &'static Moment, scale: Scale) -> Result<Arc<Terms>> {
        let mut known = lock(&self.means_cache.terms);
        if let Some((_, terms)) = known.iter().find(|(other, _)| *other == moment) {
            return Ok(Arc::clone(terms));
        }

        // Every segment's scale gives the same table but for rounding. The first one's is taken,
        // so that not even the last bit of a mean depends on which call came first.
        let name = moment.name();
        let mut alike = self.segments().filter(|each| each.moment(name).ok() == Some(moment));
        let first_scale = alike.find_map(|each| each.scale(name).ok()).unwrap_or(scale);
        let terms = Arc::new(Terms::new(moment, first_scale)?);
        known.push((moment, Arc::clone(&terms)));
        Ok(terms)
    }
}
