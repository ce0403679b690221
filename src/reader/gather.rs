//! Brings a window of rays past a decoding function: from a small cache, or on several threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::thread;

use super::Reader;
use crate::archive::batch::{Batch, Loader, Span};
use crate::archive::damage::Damage;
use crate::archive::index::State;
use crate::archive::lock;
use crate::error::Result;
use crate::format::moment::RayLayout;

/// The name of worker threads.
pub const WORKER_NAME: &str = "gamicscan";

/// A thread is worth starting for this many inflated bytes.
const BYTES_PER_WORKER: u64 = 2 << 20;
/// Starting on a block, with its Huffman tables, takes about as long as inflating this many.
const BYTES_PER_BLOCK_START: u64 = 3 << 10;
/// What all workers together may hold when blocks are very large.
const WORKER_MEMORY: u64 = 256 << 20;
/// More threads than this are limited by memory bandwidth, and only add buffers.
const MOST_DEFAULT_WORKERS: usize = 32;
/// Reads up to this size are kept, so that reading moment by moment inflates each block once.
const LARGEST_CACHED_READ: u64 = 8 << 20;
const MOST_CACHED_BATCHES: usize = 64;

/// The batches of the last small reads, oldest first.
#[derive(Default)]
pub struct BatchCache {
    batches: VecDeque<Arc<Batch>>,
    spare_loader: Option<Loader>,
}

impl BatchCache {
    /// Makes room for `span` within `budget` bytes, and returns a buffer that this set free.
    fn make_room(&mut self, span: &Span, budget: u64) -> Vec<u8> {
        let mut held: usize = self.batches.iter().map(|batch| batch.buffer.len()).sum();
        let mut freed = Vec::new();
        while (held + span.size()) as u64 > budget || self.batches.len() >= MOST_CACHED_BATCHES {
            let Some(oldest) = self.batches.pop_front() else { break };
            held -= oldest.buffer.len();
            let reusable =
                Arc::into_inner(oldest).filter(|batch| batch.buffer.len() <= 2 * span.size());
            freed = reusable.map_or(freed, |batch| batch.buffer);
        }
        freed
    }
}

/// The part of a read that has not been handed out yet.
struct Remaining<'a, T> {
    blocks: Range<usize>,
    rays: Range<u64>,
    planes: Vec<&'a mut [T]>,
    per_ray: usize,
}

impl<'a, T> Remaining<'a, T> {
    /// Hands out the rays of `span` that are wanted, with their share of each plane.
    fn take(&mut self, span: &Span) -> (Range<u64>, Vec<&'a mut [T]>) {
        let rays = self.rays.start..span.rays.end.min(self.rays.end);
        (self.blocks.start, self.rays.start) = (span.blocks.end.min(self.blocks.end), rays.end);
        let len = (rays.end - rays.start) as usize * self.per_ray;
        let share = |plane: &mut &'a mut [T]| {
            let (front, back) = std::mem::take(plane).split_at_mut(len);
            *plane = back;
            front
        };
        (rays, self.planes.iter_mut().map(share).collect())
    }
}

/// Damage met by one thread.
#[derive(Default)]
struct Met {
    damage: Vec<Damage>,
    limit: usize,
}

impl Reader {
    /// Calls `decode` on runs of whole rays, with the part of each plane that they fill.
    /// Lost rays get `blank`. Returns a sentence on the first damage in the window.
    pub(super) fn gather<T: Copy + Send + Sync>(
        &self,
        rays: Range<u64>,
        planes: Vec<&mut [T]>,
        per_ray: usize,
        blank: T,
        decode: impl Fn(&[u8], RayLayout, &mut [&mut [T]]) + Sync,
    ) -> Result<Option<String>> {
        self.ensure_unshrunk()?;
        let index = &self.archive.index;
        let blocks = index.blocks_of(&rays);
        let Some(first) =
            self.archive.first_span(blocks.clone().start..blocks.end.min(blocks.start + 1))?
        else {
            return Ok(None);
        };
        let bytes = (index.blocks[blocks.end - 1].rays().end - first.rays.start)
            * first.layout.ray_size() as u64;
        let deliver =
            |batch: &Batch, rays: Range<u64>, mut planes: Vec<&mut [T]>, met: &mut Met| {
                decode(batch.bytes(&rays), batch.span.layout, &mut planes);
                let position =
                    |ray: u64| (ray.clamp(rays.start, rays.end) - rays.start) as usize * per_ray;
                for lost in &batch.lost {
                    planes.iter_mut().for_each(|plane| {
                        plane[position(lost.start)..position(lost.end)].fill(blank)
                    });
                }
                let hits = |damage: &&Damage| {
                    let first =
                        damage.segment.map_or(0, |segment| index.segments[segment].first_ray);
                    first + damage.rays.start < rays.end && rays.start < first + damage.rays.end
                };
                let room = met.limit - met.damage.len();
                met.damage.extend(batch.damage.iter().filter(hits).take(room).cloned());
            };
        let new_met =
            || Met { damage: Vec::new(), limit: self.options().limits.damage as usize + 1 };
        let mut remaining = Remaining { blocks: blocks.clone(), rays, planes, per_ray };
        let workers = self.worker_count(bytes, blocks.len());

        let mut damage = if workers == 1 && (bytes <= LARGEST_CACHED_READ || blocks.len() == 1) {
            let mut met = new_met();
            while let Some(batch) = self.cached_batch(remaining.blocks.clone(), bytes)? {
                let (rays, planes) = remaining.take(&batch.span);
                deliver(&batch, rays, planes, &mut met);
            }
            met.damage
        } else {
            let remaining = Mutex::new(remaining);
            let next_job = || -> Result<_> {
                let mut remaining = lock(&remaining);
                let span = self.archive.first_span(remaining.blocks.clone())?;
                Ok(span.map(|span| (remaining.take(&span), span)))
            };
            on_threads(workers, || {
                let (mut loader, mut buffer, mut met) = (Loader::default(), Vec::new(), new_met());
                while let Some(((rays, planes), span)) = next_job()? {
                    let batch = self.archive.load(span, &mut loader, buffer)?;
                    deliver(&batch, rays, planes, &mut met);
                    buffer = batch.buffer;
                }
                Ok(met.damage)
            })?
        };

        // Sorted, so that the list does not depend on which thread met what.
        damage.sort_by_key(|damage| damage.bytes.start);
        let warning = damage.first().map(|first| first.message.clone());
        damage.into_iter().for_each(|damage| self.archive.log().add(damage));
        Ok(warning.or_else(|| self.unverified_warning(blocks)))
    }

    /// A sentence on the first of `blocks` whose rays are unverified.
    pub(super) fn unverified_warning(&self, blocks: Range<usize>) -> Option<String> {
        let entries = blocks.clone().zip(&self.archive.index.blocks[blocks]);
        let (index, entry) = entries
            .into_iter()
            .find(|(_, entry)| entry.ray_count > 0 && entry.state != State::Whole)?;
        Some(format!(
            "block {index} at byte {} gives rays that are unverified; see the damage list",
            entry.offset
        ))
    }

    fn worker_count(&self, bytes: u64, blocks: usize) -> usize {
        let worthwhile = ((bytes + blocks as u64 * BYTES_PER_BLOCK_START) / BYTES_PER_WORKER)
            .min(WORKER_MEMORY / (bytes / blocks as u64).max(1));
        let allowed = || match self.options().threads {
            0 => thread::available_parallelism()
                .map_or(1, |count| count.get().min(MOST_DEFAULT_WORKERS)),
            threads => threads,
        };
        match blocks.min(worthwhile as usize) {
            0 | 1 => 1,
            useful => useful.min(allowed()),
        }
    }

    /// The batch that holds the first rays among `blocks`, as part of a read of `read_size` bytes.
    pub(super) fn cached_batch(
        &self,
        blocks: Range<usize>,
        read_size: u64,
    ) -> Result<Option<Arc<Batch>>> {
        let Some(span) = self.archive.first_span(blocks)? else { return Ok(None) };
        // Never waiting for the lock keeps threads apart, and a forked child out of deadlock.
        let cache = || self.cache.try_lock().ok();
        let (mut loader, mut buffer) = (None, Vec::new());
        if let Some(mut cache) = cache() {
            if let Some(held) = cache
                .batches
                .iter()
                .rev()
                .find(|batch| batch.span.blocks.contains(&span.blocks.start))
            {
                return Ok(Some(Arc::clone(held)));
            }
            (loader, buffer) = (
                cache.spare_loader.take(),
                cache.make_room(&span, read_size + read_size / 4 + (1 << 20)),
            );
        }
        let mut loader = loader.unwrap_or_default();
        let batch = Arc::new(self.archive.load(span, &mut loader, buffer)?);
        if let Some(mut cache) = cache() {
            cache.batches.push_back(Arc::clone(&batch));
            cache.spare_loader =
                (batch.buffer.len() as u64 <= LARGEST_CACHED_READ).then_some(loader);
        }
        Ok(Some(batch))
    }
}

/// Runs `work` on this thread and `count - 1` others, which have ended when this returns.
fn on_threads<T: Send>(count: usize, work: impl Fn() -> Result<Vec<T>> + Sync) -> Result<Vec<T>> {
    if count == 1 {
        return work();
    }
    thread::scope(|scope| {
        // A thread that cannot be started just leaves more to the others.
        let spawn =
            |_| thread::Builder::new().name(WORKER_NAME.into()).spawn_scoped(scope, &work).ok();
        let helpers: Vec<_> = (1..count).filter_map(spawn).collect();
        let mut results = vec![work()];
        results.extend(
            helpers.into_iter().map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
        );
        Ok(results.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    })
}
