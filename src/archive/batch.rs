//! Runs of ray blocks, read with one system call and inflated side by side.

use std::ops::Range;

use super::Archive;
use super::damage::{Damage, DamageKind};
use super::index::State;
use super::inflate::{End, Inflater, stream_into};
use crate::error::{Result, push, resize};
use crate::format::moment::RayLayout;
use crate::format::ray::zeroed_rays;

/// Small enough that a batch is still in the processor's cache when it is decoded.
const BATCH_BYTES: u64 = 256 << 10;

/// Consecutive blocks of one segment, the first and last of which have rays.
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

/// The rays of a [`Span`].
pub struct Batch {
    pub span: Span,
    /// Never shrinks, so that it can be used again without being cleared.
    pub buffer: Vec<u8>,
    /// Rays whose bytes in `buffer` mean nothing.
    pub lost: Vec<Range<u64>>,
    pub damage: Vec<Damage>,
}

impl Batch {
    pub fn bytes(&self, rays: &Range<u64>) -> &[u8] {
        let position =
            |ray: u64| (ray - self.span.rays.start) as usize * self.span.layout.ray_size();
        &self.buffer[position(rays.start)..position(rays.end)]
    }

    /// The runs of rays that are not lost.
    pub fn intact(&self) -> impl Iterator<Item = Range<u64>> {
        let starts =
            [self.span.rays.start].into_iter().chain(self.lost.iter().map(|lost| lost.end));
        let ends = self.lost.iter().map(|lost| lost.start).chain([self.span.rays.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|run| !run.is_empty())
    }
}

/// What one thread keeps from batch to batch.
#[derive(Default)]
pub struct Loader {
    inflater: Inflater,
    input: Vec<u8>,
}

impl Archive {
    /// The first batch among `blocks`, if any of them has rays.
    pub fn first_span(&self, blocks: Range<usize>) -> Result<Option<Span>> {
        let mut with_rays = blocks
            .map(|index| (index, &self.index.blocks[index]))
            .filter(|(_, block)| block.ray_count > 0);
        let Some((start, first)) = with_rays.next() else { return Ok(None) };
        let mut span = Span {
            blocks: start..start + 1,
            rays: first.rays(),
            layout: self.index.layout_of(first)?,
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
        let size = span.size().max(buffer.len());
        resize(&mut buffer, size, 0)?;
        let (ray_size, blocks) = (span.layout.ray_size(), &self.index.blocks[span.blocks.clone()]);
        let stored = blocks[0].payload().start..blocks[blocks.len() - 1].payload().end;
        // A lone plain block is read straight into place, and an outsized payload as a stream.
        let direct = blocks.len() == 1
            && (blocks[0].wrapper.is_none()
                || blocks[0].present > 2 * span.size() as u64 + BATCH_BYTES);
        let input = if direct {
            None
        } else {
            Some(self.source.read_range(stored.clone(), &mut loader.input)?)
        };
        let (mut lost, mut damage) = (Vec::new(), Vec::new());
        for (index, block) in
            span.blocks.clone().zip(blocks).filter(|(_, block)| block.ray_count > 0)
        {
            let out = &mut buffer[(block.first_ray - span.rays.start) as usize * ray_size..]
                [..block.ray_count as usize * ray_size];
            let payload = input.map(|input| {
                &input[(block.payload().start - stored.start) as usize..][..block.present as usize]
            });
            let Some(wrapper) = block.wrapper else {
                match payload {
                    Some(payload) => out.copy_from_slice(&payload[..out.len()]),
                    None => self.source.read(stored.start, out)?,
                }
                let zeroed = zeroed_rays(out, ray_size);
                let ray = |index: usize| block.first_ray + index as u64;
                if let (Some(first), Some(last)) = (zeroed.first(), zeroed.last()) {
                    let fault = "has rays that were overwritten with zeros; they are filled";
                    damage.push(self.index.damage(
                        DamageKind::Zeroed,
                        index,
                        ray(first.start)..ray(last.end),
                        fault,
                    ));
                }
                zeroed.iter().try_for_each(|run| push(&mut lost, ray(run.start)..ray(run.end)))?;
                continue;
            };
            if payload.is_some_and(|payload| loader.inflater.fill(wrapper, payload, out)) {
                continue;
            }
            let (end, filled) = stream_into(&self.source, wrapper, block.payload(), out)?;
            let as_expected =
                end == End::Verified || (block.state == State::Cut && end != End::Corrupt);
            if !as_expected || filled < out.len() {
                lost.push(block.rays());
                damage.push(self.explain_loss(index, out.len())?);
            }
        }
        Ok(Batch { span, buffer, lost, damage })
    }

    fn explain_loss(&self, index: usize, expected: usize) -> Result<Damage> {
        let rays = self.index.blocks[index].rays();
        let (size, damage) = self.examine(index)?;
        let mut damage = damage.unwrap_or_else(|| {
            let fault = format!("inflates to {size} bytes, not the {expected} that it states");
            self.index.damage(DamageKind::Size, index, rays, &fault)
        });
        damage.message += &format!("; its {} rays are filled", damage.rays.end - damage.rays.start);
        Ok(damage)
    }
}
