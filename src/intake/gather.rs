//! Brings a window of rays past a decoding function: from a small cache, or on several threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::Intake;
use super::ray_log::RayLog;
use super::workers::{Workload, on_threads, worker_count};
use crate::archive::batch::{Batch, Loader, Span};
use crate::error::Result;
use crate::format::moment::RayLayout;
use crate::memory::collect;
use crate::sync::lock;

/// Reads up to this size are kept, so that reading moment by moment inflates each block once.
const LARGEST_CACHED_READ: u64 = 8 << 20;
const MOST_CACHED_BATCHES: usize = 64;
/// The cache holds this much beyond a read and a quarter, for the blocks at the read's ends.
const CACHE_SLACK: u64 = 1 << 20;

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
    fn take(&mut self, span: &Span) -> Result<(Range<u64>, Vec<&'a mut [T]>)> {
        let rays = self.rays.start..span.rays.end.min(self.rays.end);
        self.blocks.start = span.blocks.end.min(self.blocks.end);
        self.rays.start = rays.end;

        let len = (rays.end - rays.start) as usize * self.per_ray;
        let share = |plane: &mut &'a mut [T]| {
            let (front, back) = std::mem::take(plane).split_at_mut(len);
            *plane = back;
            front
        };
        Ok((rays, collect(self.planes.iter_mut().map(share))?))
    }
}

impl Intake {
    /// Calls `decode` on runs of whole rays, with the part of each plane that they fill.
    /// Lost rays get `blank`, and the ray log knows of them afterwards.
    pub fn gather<T: Copy + Send + Sync>(
        &self,
        rays: Range<u64>,
        planes: Vec<&mut [T]>,
        per_ray: usize,
        blank: T,
        decode: impl Fn(&[u8], RayLayout, &mut [&mut [T]]) + Sync,
    ) -> Result<()> {
        self.ensure_unshrunk()?;
        let blocks = self.archive.index.blocks_of(&rays);
        let load = self.workload(blocks.clone())?;

        let deliver = |batch: &Batch, rays: Range<u64>, mut planes: Vec<&mut [T]>| {
            decode(batch.bytes(&rays), batch.span.layout, &mut planes);
            let position =
                |ray: u64| (ray.clamp(rays.start, rays.end) - rays.start) as usize * per_ray;
            for loss in &batch.losses {
                let lost = position(loss.rays.start)..position(loss.rays.end);
                planes.iter_mut().for_each(|plane| plane[lost.clone()].fill(blank));
            }
        };
        let mut remaining = Remaining { blocks, rays, planes, per_ray };
        let workers = worker_count(&load, self.archive.options.threads);

        if workers == 1 && (load.bytes <= LARGEST_CACHED_READ || load.blocks == 1) {
            while let Some(batch) = self.cached_batch(remaining.blocks.clone(), load.bytes)? {
                let (rays, planes) = remaining.take(&batch.span)?;
                deliver(&batch, rays, planes);
            }
            return Ok(());
        }

        let remaining = Mutex::new(remaining);
        let next_job = || -> Result<_> {
            let mut remaining = lock(&remaining);
            let Some(span) = self.archive.first_span(remaining.blocks.clone())? else {
                return Ok(None);
            };
            Ok(Some((remaining.take(&span)?, span)))
        };
        on_threads(workers, || {
            let mut loader = Loader::new()?;
            let mut buffer = Vec::new();
            while let Some(((rays, planes), span)) = next_job()? {
                let batch = self.load(span, &mut loader, buffer)?;
                deliver(&batch, rays, planes);
                buffer = batch.buffer;
            }
            Ok(())
        })
    }

    fn workload(&self, blocks: Range<usize>) -> Result<Workload> {
        let index = &self.archive.index;
        let mut load = Workload { blocks: blocks.len(), bytes: 0, largest_block: 0 };
        for block in index.blocks[blocks].iter().filter(|block| block.ray_count > 0) {
            let size = u64::from(block.ray_count) * index.layout_of(block)?.ray_size() as u64;
            load.bytes += size;
            load.largest_block = load.largest_block.max(size);
        }
        Ok(load)
    }

    /// Inflates and checks the blocks of `rays`, and decodes nothing.
    pub fn read_through(&self, rays: Range<u64>) -> Result<()> {
        self.gather(rays, Vec::new(), 0, (), |_, _, _| ())
    }

    /// The one way in which ray blocks are inflated, so that the log misses none.
    fn load(&self, span: Span, loader: &mut Loader, buffer: Vec<u8>) -> Result<Batch> {
        let batch = self.archive.load(span, loader, buffer)?;
        self.log().add(&batch)?;
        Ok(batch)
    }

    /// The batch that holds the first rays among `blocks`, as part of a read of `read_size` bytes.
    pub fn cached_batch(&self, blocks: Range<usize>, read_size: u64) -> Result<Option<Arc<Batch>>> {
        let Some(span) = self.archive.first_span(blocks)? else { return Ok(None) };
        // Never waiting for the cache keeps threads apart.
        let cache = || self.cache.try_lock().ok();
        let mut loader = None;
        let mut buffer = Vec::new();
        if let Some(mut cache) = cache() {
            let held = cache
                .batches
                .iter()
                .rev()
                .find(|batch| batch.span.blocks.contains(&span.blocks.start));
            if let Some(batch) = held {
                // The log may have had no room for it then.
                if !RayLog::keeps_unasked(&batch.span.rays) {
                    self.log().add(batch)?;
                }
                return Ok(Some(Arc::clone(batch)));
            }
            loader = cache.spare_loader.take();
            buffer = cache.make_room(&span, read_size + read_size / 4 + CACHE_SLACK);
        }

        let mut loader = loader.map_or_else(Loader::new, Ok)?;
        let batch = Arc::new(self.load(span, &mut loader, buffer)?);
        if let Some(mut cache) = cache() {
            cache.batches.push_back(Arc::clone(&batch));
            cache.spare_loader =
                (batch.buffer.len() as u64 <= LARGEST_CACHED_READ).then_some(loader);
        }
        Ok(Some(batch))
    }
}
