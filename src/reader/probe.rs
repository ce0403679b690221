//! What only the rays can tell: their byte order, their samples' order and their clock.
//!
//! Each is worked out on first need, from the start of the file, so no answer depends on which
//! rays a caller happens to ask for.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::OnceLock;

use super::{Reader, cached};
use crate::archive::index::{Entry, State};
use crate::error::Result;
use crate::format::choices::{Basis, Clock, Decided, Order};
use crate::format::evidence::{ClockEvidence, RayOrderEvidence, SampleOrderEvidence};
use crate::format::header::PLAUSIBLE_TIMES;
use crate::format::moment::RayLayout;
use crate::format::ray::RayHeader;

#[derive(Default)]
pub struct Probes {
    ray_order: OnceLock<Decided<Order>>,
    /// With whether any echo was seen.
    sample_order: OnceLock<(Decided<Order>, bool)>,
    /// The blocks before this one are known to hold no echo.
    first_echo_block: usize,
    clock: OnceLock<Decided<Clock>>,
}

impl Probes {
    /// Forgets what more of the file could change. The first `kept` blocks are as before.
    pub fn reconsider(&mut self, kept: usize) {
        if let Some((_, false)) = self.sample_order.get() {
            self.first_echo_block = kept;
        }
        self.first_echo_block = self.first_echo_block.min(kept);
        self.ray_order = self
            .ray_order
            .take()
            .filter(Decided::is_settled)
            .map_or_else(OnceLock::new, OnceLock::from);
        self.clock = self
            .clock
            .take()
            .filter(Decided::is_settled)
            .map_or_else(OnceLock::new, OnceLock::from);
        if self.sample_order.get().is_some_and(|(order, _)| !order.is_settled()) {
            self.sample_order.take();
        }
    }
}

impl Reader {
    /// Visits the intact rays under `wanted` layouts from block `first` on, each with its block
    /// if it is that block's last ray.
    fn probe(
        &self,
        first: usize,
        wanted: impl Fn(&RayLayout) -> bool,
        mut visit: impl FnMut(&[u8], &RayLayout, Option<&Entry>) -> ControlFlow<()>,
    ) -> Result<()> {
        let index = &self.archive.index;
        for (at, block) in index.blocks.iter().enumerate().skip(first) {
            if block.ray_count == 0 || !wanted(&index.layout_of(block)?) {
                continue;
            }
            let Some(batch) = self.cached_batch(at..at + 1, 0)? else { continue };
            for ray in batch
                .intact()
                .flat_map(|run| run.start.max(block.first_ray)..run.end.min(block.rays().end))
            {
                let ends_block = ray + 1 == block.rays().end && block.state != State::Cut;
                if visit(
                    batch.bytes(&(ray..ray + 1)),
                    &batch.span.layout,
                    ends_block.then_some(block),
                )
                .is_break()
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The first plausible `Time` of a ray block, or 0.
    fn first_date(&self) -> i64 {
        let times = self
            .archive
            .index
            .blocks
            .iter()
            .filter(|block| block.ray_count > 0)
            .map(|block| block.header.time);
        times.into_iter().find(|time| PLAUSIBLE_TIMES.contains(time)).unwrap_or(0)
    }

    pub(super) fn ray_order(&self) -> Result<Decided<Order>> {
        if let Some(order) = self.options().ray_order {
            return Ok(Decided::new(order, Basis::Option));
        }
        cached(&self.probes.ray_order, || {
            let mut evidence = RayOrderEvidence::new(self.first_date());
            self.probe(0, |_| true, |ray, _, _| stop_if(evidence.add(ray)))?;
            Ok(evidence.verdict())
        })
        .copied()
    }

    pub(super) fn sample_order(&self) -> Result<Decided<Order>> {
        if let Some(order) = self.options().sample_order {
            return Ok(Decided::new(order, Basis::Option));
        }
        let probed = cached(&self.probes.sample_order, || {
            let (mut evidence, default) = (SampleOrderEvidence::default(), self.ray_order()?.value);
            let first = self.probes.first_echo_block;
            self.probe(first, RayLayout::has_16_bit_samples, |ray, layout, _| {
                stop_if(evidence.add(ray, layout))
            })?;
            let index = &self.archive.index;
            let is_used = |segment: usize| {
                !index.segment_rays(segment).is_empty()
                    && index.segments[segment]
                        .layout
                        .as_ref()
                        .is_ok_and(RayLayout::has_16_bit_samples)
            };
            let order = match evidence.verdict() {
                Some(order) => Decided::new(order, Basis::Detected),
                None if (0..index.segments.len()).any(is_used) => {
                    Decided::new(default, Basis::Assumed)
                }
                None => Decided::new(default, Basis::Unused),
            };
            Ok((order, evidence.has_echo()))
        });
        Ok(probed?.0)
    }

    pub(super) fn clock(&self) -> Result<Decided<Clock>> {
        if let Some(clock) = self.options().clock {
            return Ok(Decided::new(clock, Basis::Option));
        }
        cached(&self.probes.clock, || {
            let (mut evidence, order) =
                (ClockEvidence::new(self.first_date()), self.ray_order()?.value);
            self.probe(
                0,
                |_| true,
                |ray, _, ends| {
                    stop_if(evidence.add(
                        RayHeader::parse(ray, order).stamp(),
                        ends.map(|block| block.header.time),
                    ))
                },
            )?;
            Ok(evidence.verdict())
        })
        .copied()
    }
}

fn stop_if(enough: bool) -> ControlFlow<()> {
    if enough { Break(()) } else { Continue(()) }
}
