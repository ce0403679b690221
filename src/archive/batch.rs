//! Runs of ray blocks, read with one system call and inflated side by side.

use std::ops::Range;

use super::Archive;
use super::damage::finding::Fault;
use super::index::{Entry, State};
use super::inflate::{End, Inflater, Keep, Stream};
use crate::error::Result;
use crate::format::choices::Wrapper;
use crate::format::header::HEADER_SIZE;
use crate::format::layout::RayLayout;
use crate::format::ray::zeroed_rays;
use crate::memory::{push, resize};

/// Small enough that a batch is still in the processor's cache when it is decoded.
const BATCH_BYTES: u64 = 256 << 10;

/// Consecutive blocks of one segment, the first and last of which have rays, or a piece of one.
#[derive(Clone)]
pub struct Span {
    pub blocks: Range<usize>,
    pub rays: Range<u64>,
    pub layout: RayLayout,
}

impl Span {
    pub fn size(&self) -> usize {
        (self.rays.end - self.rays.start) as usize * self.layout.ray_size()
    }
}

/// Rays of one block that keep their place, but cannot be read.
#[derive(Clone)]
pub struct Loss {
    pub block: usize,
    pub rays: Range<u64>,
    pub fault: Fault,
}

/// The rays of a [`Span`].
pub struct Batch {
    pub span: Span,
    /// Never shrinks, so that it can be used again without being cleared.
    pub buffer: Vec<u8>,
    /// The ray with which `buffer` begins.
    first_held: u64,
    /// Their bytes in `buffer` mean nothing.
    pub losses: Vec<Loss>,
}

impl Batch {
    pub fn bytes(&self, rays: &Range<u64>) -> &[u8] {
        let position = |ray: u64| (ray - self.first_held) as usize * self.span.layout.ray_size();
        &self.buffer[position(rays.start)..position(rays.end)]
    }

    pub fn is_intact(&self, ray: u64) -> bool {
        self.intact().any(|run| run.contains(&ray))
    }

    /// The runs of rays that are not lost.
    pub fn intact(&self) -> impl Iterator<Item = Range<u64>> {
        let lost = || self.losses.iter().map(|loss| &loss.rays);
        let starts = [self.span.rays.start].into_iter().chain(lost().map(|rays| rays.end));
        let ends = lost().map(|rays| rays.start).chain([self.span.rays.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|run| !run.is_empty())
    }
}

/// What one thread keeps from batch to batch.
pub struct Loader {
    inflater: Inflater,
    input: Vec<u8>,
}

impl Loader {
    pub fn new() -> Result<Self> {
        Ok(Self { inflater: Inflater::new()?, input: Vec::new() })
    }
}

/// The part of `rays` that lies within `bounds`.
pub fn within(rays: Range<u64>, bounds: &Range<u64>) -> Range<u64> {
    rays.start.max(bounds.start)..rays.end.min(bounds.end)
}

/// How many rays of `block` are brought in at once. A large uncompressed block is read in pieces,
/// which lie at fixed places so that what is found in them depends on no window.
pub fn rays_per_piece(block: &Entry, layout: RayLayout) -> u64 {
    let most = match block.wrapper {
        Some(_) => u64::MAX,
        None => (BATCH_BYTES / layout.ray_size() as u64).max(1),
    };
    most.min(block.ray_count.into())
}

impl Archive {
    /// The batch that holds the first of `rays`, unless there are none.
    pub fn first_span(&self, rays: &Range<u64>) -> Result<Option<Span>> {
        let mut with_rays = (self.index.blocks_of(rays))
            .map(|index| (index, &self.index.blocks[index]))
            .filter(|(_, block)| block.ray_count > 0);
        let Some((start, first)) = with_rays.next() else { return Ok(None) };
        let layout = self.index.layout_of(first)?;
        let piece = rays_per_piece(first, layout);
        let first_ray = rays.start - (rays.start - first.first_ray) % piece;
        let mut span = Span {
            blocks: start..start + 1,
            rays: first_ray..first.rays().end.min(first_ray + piece),
            layout,
        };

        let most_rays = BATCH_BYTES / span.layout.ray_size() as u64;
        for (index, block) in with_rays {
            let fits = block.rays().end - first.first_ray <= most_rays
                && block.payload().end - first.offset <= 2 * BATCH_BYTES;
            if !fits || block.segment != first.segment {
                break;
            }
            (span.blocks.end, span.rays.end) = (index + 1, block.rays().end);
        }
        Ok(Some(span))
    }

    /// Reads, inflates and checks `span` into `buffer`.
    pub fn load(&self, span: Span, loader: &mut Loader, mut buffer: Vec<u8>) -> Result<Batch> {
        let ray_size = span.layout.ray_size();
        let blocks = &self.index.blocks[span.blocks.clone()];
        // A piece comes with the rays beside it, which show whether zeros reach into it.
        let all = blocks[0].first_ray..blocks[blocks.len() - 1].rays().end;
        let held = within(span.rays.start.saturating_sub(1)..span.rays.end + 1, &all);
        let position = |ray: u64| (ray - held.start) as usize * ray_size;
        let size = position(held.end).max(buffer.len());
        resize(&mut buffer, size, 0)?;

        // A lone plain block is read straight into place, and an outsized payload as a stream.
        let is_outsized = blocks[0].present > 2 * span.size() as u64 + BATCH_BYTES;
        let is_direct = blocks.len() == 1 && (blocks[0].wrapper.is_none() || is_outsized);
        let stored = blocks[0].offset..blocks[blocks.len() - 1].payload().end;
        let input = match is_direct {
            true => None,
            false => Some(self.source.read_range(stored.clone(), &mut loader.input)?),
        };

        let mut losses = Vec::new();
        for (index, block) in
            span.blocks.clone().zip(blocks).filter(|(_, block)| block.ray_count > 0)
        {
            let rays = within(block.rays(), &held);
            let out = &mut buffer[position(rays.start)..position(rays.end)];
            let bytes = input.map(|input| &input[(block.offset - stored.start) as usize..]);
            let payload =
                bytes.map(|bytes| &bytes[HEADER_SIZE as usize..][..block.present as usize]);
            bytes.map_or(Ok(()), |bytes| self.compare_header(index, bytes))?;

            if let Some(wrapper) = block.wrapper {
                let is_filled =
                    payload.is_some_and(|payload| loader.inflater.fill(wrapper, payload, out));
                if !is_filled && !self.stream_rays(block, wrapper, out)? {
                    let fault = self.cause_of_loss(index)?;
                    push(&mut losses, Loss { block: index, rays: block.rays(), fault })?;
                }
                continue;
            }

            match payload {
                Some(payload) => out.copy_from_slice(&payload[..out.len()]),
                None => {
                    let skipped = (rays.start - block.first_ray) * ray_size as u64;
                    self.source.read(block.payload().start + skipped, out)?;
                }
            }
            for run in zeroed_rays(out, ray_size)? {
                let rays =
                    within(rays.start + run.start as u64..rays.start + run.end as u64, &span.rays);
                if !rays.is_empty() {
                    push(&mut losses, Loss { block: index, rays, fault: Fault::Zeroed })?;
                }
            }
        }
        if is_direct {
            self.ensure_same_header(span.blocks.start)?;
        }
        Ok(Batch { span, buffer, first_held: held.start, losses })
    }

    /// The slow way, for all but a single finished stream. Returns whether `out` holds the rays.
    fn stream_rays(&self, block: &Entry, wrapper: Wrapper, out: &mut [u8]) -> Result<bool> {
        let payload = block.payload();
        let size = out.len() as u64;
        let mut written = 0;
        let end =
            Stream::new(wrapper, payload.start).run(&self.source, payload.end, size, |bytes| {
                out[written..][..bytes.len()].copy_from_slice(bytes);
                written += bytes.len();
                Ok(())
            })?;
        let lacks_checksum = matches!(block.state, State::Cut | State::Unfinished);
        let ends_as_expected = end == End::Verified || (lacks_checksum && end != End::Corrupt);
        Ok(ends_as_expected && written == out.len())
    }

    fn cause_of_loss(&self, index: usize) -> Result<Fault> {
        let examined = self.examine(index, Keep::Size)?;
        Ok(examined.fault.unwrap_or(Fault::OtherSize { size: examined.size }))
    }
}
