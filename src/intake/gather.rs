//! Brings a window of rays past a decoding function, from the cache or the file, on several threads.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::Intake;
use super::cache::Claim;
use super::ray_log::RayLog;
use super::workers::{Workload, on_threads, worker_count};
use crate::archive::batch::{Batch, Loader, Span, rays_per_piece, within};
use crate::error::Result;
use crate::format::layout::RayLayout;
use crate::memory::collect;
use crate::sync::lock;

/// Where the next rays of a read are.
pub(super) enum Place {
    Cache(Arc<Batch>),
    File(Span),
}

impl Place {
    fn end(&self) -> u64 {
        match self {
            Self::Cache(batch) => batch.span.rays.end,
            Self::File(span) => span.rays.end,
        }
    }
}

/// What one thread uses again from batch to batch.
#[derive(Default)]
pub(super) struct Scratch {
    loader: Option<Loader>,
    pub buffer: Vec<u8>,
}

/// The part of a read that has not been handed out yet.
struct Remaining<'a, T> {
    rays: Range<u64>,
    planes: Vec<&'a mut [T]>,
    per_ray: usize,
}

impl<'a, T> Remaining<'a, T> {
    /// Hands out the rays before `end`, with their share of each plane.
    fn take(&mut self, end: u64) -> Result<(Range<u64>, Vec<&'a mut [T]>)> {
        let rays = self.rays.start..end.min(self.rays.end);
        self.rays.start = rays.end;

        let len = (rays.end - rays.start) as usize * self.per_ray;
        let share = |plane: &mut &'a mut [T]| plane.split_off_mut(..len).expect("a whole plane");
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
        self.archive.ensure_unchanged()?;
        let (load, claim) = self.plan(rays.clone())?;

        let deliver = |batch: &Batch, rays: Range<u64>, mut planes: Vec<&mut [T]>| {
            decode(batch.bytes(&rays), batch.span.layout, &mut planes);
            let position =
                |ray: u64| (ray.clamp(rays.start, rays.end) - rays.start) as usize * per_ray;
            for loss in &batch.losses {
                let lost = position(loss.rays.start)..position(loss.rays.end);
                planes.iter_mut().for_each(|plane| plane[lost.clone()].fill(blank));
            }
        };
        let remaining = Mutex::new(Remaining { rays, planes, per_ray });
        let next_job = || -> Result<_> {
            let mut remaining = lock(&remaining);
            let Some(place) = self.place_of(remaining.rays.clone())? else { return Ok(None) };
            Ok(Some((remaining.take(place.end())?, place)))
        };

        on_threads(worker_count(&load, self.archive.options.threads), || {
            let mut scratch = Scratch::default();
            while let Some(((rays, planes), place)) = next_job()? {
                let batch = self.fetch(place, &claim, &mut scratch)?;
                deliver(&batch, rays, planes);
                if let Some(unkept) = Arc::into_inner(batch) {
                    scratch.buffer = unkept.buffer;
                }
            }
            Ok(())
        })
    }

    /// Inflates and checks the blocks of `rays`, and decodes nothing.
    pub fn read_through(&self, rays: Range<u64>) -> Result<()> {
        self.gather(rays, Vec::new(), 0, (), |_, _, _| ())
    }

    /// A batch that holds `ray`, if there is such a ray.
    pub fn batch_with(&self, ray: u64) -> Result<Option<Arc<Batch>>> {
        let (_, claim) = self.plan(ray..ray + 1)?;
        let blocks = &self.archive.index.blocks;
        let batch = match self.place_of(ray..ray + 1)? {
            None => return Ok(None),
            // It is cheap to read again, and samples from all over a file would fill the log.
            Some(Place::File(span)) if blocks[span.blocks.start].wrapper.is_none() => {
                Arc::new(self.archive.load(span, &mut Loader::new()?, Vec::new())?)
            }
            Some(place) => self.fetch(place, &claim, &mut Scratch::default())?,
        };
        Ok(Some(batch))
    }

    /// Each piece of a block counts as a block.
    pub(super) fn plan(&self, rays: Range<u64>) -> Result<(Workload, Claim)> {
        let index = &self.archive.index;
        let mut load = Workload::default();
        for block in index.blocks[index.blocks_of(&rays)].iter().filter(|block| block.ray_count > 0)
        {
            let layout = index.layout_of(block)?;
            let piece = rays_per_piece(block, layout);
            let wanted = within(block.rays(), &rays);
            let pieces = (wanted.end - block.first_ray).div_ceil(piece)
                - (wanted.start - block.first_ray) / piece;
            let ray_size = layout.ray_size() as u64;
            load.blocks += pieces as usize;
            load.bytes += (pieces * piece).min(block.ray_count.into()) * ray_size;
            load.largest_block = load.largest_block.max(piece * ray_size);
        }
        let claim = Claim::new(rays, load.bytes, load.blocks);
        load.kept = load.bytes.min(lock(&self.cache).budget(&claim));
        Ok((load, claim))
    }

    /// Where the first of `rays` is, unless there are none.
    pub(super) fn place_of(&self, rays: Range<u64>) -> Result<Option<Place>> {
        let cache = lock(&self.cache);
        if let Some(batch) = cache.holding(rays.start).filter(|_| !rays.is_empty()) {
            return Ok(Some(Place::Cache(Arc::clone(batch))));
        }
        let missing = rays.start..cache.next_kept(rays.start).unwrap_or(u64::MAX).min(rays.end);
        Ok(self.archive.first_span(&missing)?.map(Place::File))
    }

    /// The one way in which ray blocks are inflated, so that the log misses none.
    pub(super) fn fetch(
        &self,
        place: Place,
        claim: &Claim,
        scratch: &mut Scratch,
    ) -> Result<Arc<Batch>> {
        let span = match place {
            Place::File(span) => span,
            Place::Cache(batch) => {
                // The log may have had no room for it then.
                if !RayLog::always_logs(&batch.span.rays) {
                    self.log().add(&batch)?;
                }
                return Ok(batch);
            }
        };

        // Before loading, so that two large blocks are never held at once.
        let is_kept = lock(&self.cache).make_room(span.size() as u64, claim);
        let buffer = if is_kept { Vec::new() } else { std::mem::take(&mut scratch.buffer) };
        let mut loader = scratch.loader.take().map_or_else(Loader::new, Ok)?;
        let batch = Arc::new(self.archive.load(span, &mut loader, buffer)?);
        scratch.loader = Some(loader);

        self.log().add(&batch)?;
        if is_kept {
            lock(&self.cache).offer(&batch, claim);
        }
        Ok(batch)
    }
}
