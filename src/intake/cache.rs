//! Inflated blocks that are kept for later reads.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::archive::batch::Batch;

/// Reads up to this size are kept unasked, so that reading a window moment by moment inflates
/// each block once.
const LARGEST_KEPT_UNASKED: u64 = 8 << 20;
/// Room beyond such a read, for the batches that stick out at its ends.
const SLACK: u64 = 1 << 20;
/// What a batch costs besides its bytes.
const OVERHEAD: u64 = 256;

/// The rays of one read, and how many bytes the cache may hold for it.
pub struct Claim {
    rays: Range<u64>,
    pub budget: u64,
}

impl Claim {
    /// `bytes` is the inflated size of the blocks that hold `rays`. A lone block is kept whatever
    /// its size, or every window in it would inflate it again.
    pub fn new(rays: Range<u64>, bytes: u64, blocks: usize, cache_bytes: u64) -> Self {
        let is_small = bytes <= LARGEST_KEPT_UNASKED || blocks == 1;
        let unasked = if is_small { bytes + bytes / 4 + SLACK } else { 0 };
        Self { rays, budget: unasked.max(cache_bytes) }
    }
}

#[derive(Default)]
pub struct Cache {
    /// By their first ray.
    batches: BTreeMap<u64, Arc<Batch>>,
    held: u64,
}

fn cost(batch: &Batch) -> u64 {
    batch.buffer.capacity() as u64 + OVERHEAD
}

impl Cache {
    pub fn holding(&self, ray: u64) -> Option<&Arc<Batch>> {
        let (_, batch) = self.batches.range(..=ray).next_back()?;
        batch.span.rays.contains(&ray).then_some(batch)
    }

    /// The first ray from `ray` on with which a kept batch begins.
    pub fn next_kept(&self, ray: u64) -> Option<u64> {
        self.batches.range(ray..).next().map(|(&first, _)| first)
    }

    /// Frees room for `bytes` more, and returns whether there is enough.
    ///
    /// Only batches that the read does not need give way, the last in the file first. So each pass
    /// over a file that is too large finds its beginning here. If the oldest gave way, it would
    /// find nothing.
    pub fn make_room(&mut self, bytes: u64, claim: &Claim) -> bool {
        while self.held + bytes > claim.budget {
            let later = self.batches.range(claim.rays.end..).next_back();
            let mut earlier = self.batches.range(..claim.rays.start).rev();
            let unneeded = later
                .or_else(|| earlier.find(|(_, batch)| batch.span.rays.end <= claim.rays.start));
            match unneeded {
                Some((&first, _)) if bytes <= claim.budget => self.remove(first),
                _ => return false,
            }
        }
        true
    }

    /// Keeps `batch` if there is room for it.
    pub fn offer(&mut self, batch: &Arc<Batch>, claim: &Claim) {
        // Another thread may have brought the same rays in.
        self.remove(batch.span.rays.start);
        if self.make_room(cost(batch), claim) {
            self.held += cost(batch);
            self.batches.insert(batch.span.rays.start, Arc::clone(batch));
        }
    }

    fn remove(&mut self, first_ray: u64) {
        self.held -= self.batches.remove(&first_ray).map_or(0, |batch| cost(&batch));
    }
}
