//! Inflated blocks that are kept for later reads.
//!
//! The cache that the option `cache_bytes` asks for is optional, and gives way in two ways. It is
//! not begun where memory is short, and it is given up when an allocation fails.

use std::collections::BTreeMap;
use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::archive::Archive;
use crate::archive::batch::Batch;
use crate::memory::can_grow_by;
use crate::spare::{self, Spare, try_lock_briefly};

/// Reads up to this size are kept even without that option, so that reading a window moment by
/// moment inflates each block once.
const LARGEST_KEPT_BY_DEFAULT: u64 = 8 << 20;
/// Room beyond such a read, for the batches that stick out at its ends.
const SLACK: u64 = 1 << 20;
/// What a batch costs besides its bytes.
const OVERHEAD: u64 = 256;
/// The caller's own allocations cannot make the cache give way. So it must leave room for all its
/// rays as floats, which take up to four times their bytes.
const ROOM_PER_CACHED_BYTE: u64 = 1 + size_of::<f32>() as u64;

/// The rays of one read, and how many bytes the cache may hold for it without `cache_bytes`.
pub struct Claim {
    rays: Range<u64>,
    default_budget: u64,
}

impl Claim {
    /// `bytes` is the inflated size of the blocks that hold `rays`. A lone block is kept whatever
    /// its size, or every window in it would inflate it again.
    pub fn new(rays: Range<u64>, bytes: u64, blocks: usize) -> Self {
        let is_small = bytes <= LARGEST_KEPT_BY_DEFAULT || blocks == 1;
        let default_budget = if is_small { bytes + bytes / 4 + SLACK } else { 0 };
        Self { rays, default_budget }
    }
}

#[derive(Default)]
pub struct Cache {
    /// By their first ray.
    batches: BTreeMap<u64, Arc<Batch>>,
    held: u64,
    /// The option `cache_bytes`, or 0 if memory is short.
    allowed: u64,
}

fn cost(batch: &Batch) -> u64 {
    batch.buffer.capacity() as u64 + OVERHEAD
}

/// The size of all the rays of `archive` once they are inflated.
fn inflated_bytes(archive: &Archive) -> u64 {
    let index = &archive.index;
    let of_segments = index.segments.iter().enumerate().map(|(number, segment)| {
        let rays = index.segment_rays(number);
        (rays.end - rays.start).saturating_mul(segment.ray_size())
    });
    of_segments.fold(0, u64::saturating_add)
}

/// A reader's cache, behind a lock that nothing but the reader's own calls can be holding.
///
/// Any thread may free the first cache, and a `fork` at that moment leaves it locked in the child
/// for good. So the reader turns to the second as soon as freeing begins.
#[derive(Default)]
pub struct ReaderCache {
    first: Arc<SpareCache>,
    after_freeing: Mutex<Cache>,
}

#[derive(Default)]
struct SpareCache {
    is_given_up: AtomicBool,
    cache: Mutex<Cache>,
}

impl Spare for SpareCache {
    fn give_up(&self) -> u64 {
        self.is_given_up.store(true, Ordering::SeqCst);
        try_lock_briefly(&self.cache).map_or(0, |mut cache| std::mem::take(&mut *cache).held)
    }
}

impl ReaderCache {
    pub fn new(archive: &Archive) -> Self {
        let cache = Mutex::new(Cache::new(archive));
        let first = Arc::new(SpareCache { is_given_up: AtomicBool::new(false), cache });
        if archive.options.cache_bytes > 0 {
            spare::list(Arc::<SpareCache>::downgrade(&first));
        }
        Self { first, after_freeing: Mutex::default() }
    }
}

impl Deref for ReaderCache {
    type Target = Mutex<Cache>;

    fn deref(&self) -> &Mutex<Cache> {
        let is_given_up = self.first.is_given_up.load(Ordering::SeqCst);
        if is_given_up { &self.after_freeing } else { &self.first.cache }
    }
}

impl Cache {
    fn new(archive: &Archive) -> Self {
        let asked = archive.options.cache_bytes;
        let has_room = || {
            let room = asked.min(inflated_bytes(archive)) * ROOM_PER_CACHED_BYTE;
            usize::try_from(room).is_ok_and(can_grow_by)
        };
        Self { allowed: if asked > 0 && has_room() { asked } else { 0 }, ..Self::default() }
    }

    /// How many bytes it may hold during the read that `claim` is for.
    pub fn budget(&self, claim: &Claim) -> u64 {
        claim.default_budget.max(self.allowed)
    }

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
        let budget = self.budget(claim);
        while self.held + bytes > budget {
            let later = self.batches.range(claim.rays.end..).next_back();
            let mut earlier = self.batches.range(..claim.rays.start).rev();
            let unneeded = later
                .or_else(|| earlier.find(|(_, batch)| batch.span.rays.end <= claim.rays.start));
            match unneeded {
                Some((&first, _)) if bytes <= budget => self.remove(first),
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
