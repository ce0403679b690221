//! What only the rays can tell: their byte order, and their samples'.
//!
//! Each is worked out on first need, from the start of the file, so no answer depends on which
//! rays a caller happens to ask for.

use std::sync::Mutex;

use super::Intake;
use crate::archive::batch::within;
use crate::error::Result;
use crate::format::choices::{Basis, Decided, Order};
use crate::format::evidence::{Evidence, RayOrderEvidence, SampleOrderEvidence};
use crate::sync::lock;

/// The evidence of the blocks before `next_block`.
#[derive(Clone, Default)]
struct Weighed<E> {
    evidence: E,
    next_block: usize,
    is_enough: bool,
}

#[derive(Default)]
pub struct Probe<E> {
    /// From final blocks alone, so that it outlasts a refresh.
    checkpoint: Weighed<E>,
    /// From the file as it is now, once that has been asked for.
    current: Option<E>,
}

impl<E: Default> Probe<E> {
    /// Forgets all that rests on more than the first `kept_blocks` blocks.
    pub fn keep_only(&mut self, kept_blocks: usize) {
        self.current = None;
        if self.checkpoint.next_block > kept_blocks {
            self.checkpoint = Weighed::default();
        }
    }

    /// Whether more bytes could not change the evidence.
    pub fn is_final(&self) -> bool {
        self.checkpoint.is_enough
    }
}

impl Intake {
    fn probe<E: Evidence>(&self, probe: &Mutex<Probe<E>>) -> Result<E> {
        let mut probe = lock(probe);
        if let Some(evidence) = &probe.current {
            return Ok(evidence.clone());
        }

        self.weigh_up_to(self.archive.final_blocks(), &mut probe.checkpoint)?;
        let mut all = probe.checkpoint.clone();
        self.weigh_up_to(self.archive.index.blocks.len(), &mut all)?;
        Ok(probe.current.insert(all.evidence).clone())
    }

    fn weigh_up_to<E: Evidence>(&self, end: usize, weighed: &mut Weighed<E>) -> Result<()> {
        while weighed.next_block < end && !weighed.is_enough {
            weighed.is_enough = self.weigh_block(weighed.next_block, &mut weighed.evidence)?;
            weighed.next_block += 1;
        }
        Ok(())
    }

    /// Adds the intact rays of block `index`, and returns whether that was enough.
    fn weigh_block<E: Evidence>(&self, index: usize, evidence: &mut E) -> Result<bool> {
        let block = &self.archive.index.blocks[index];
        if block.ray_count == 0 || !E::is_found_in(&self.archive.index.layout_of(block)?) {
            return Ok(false);
        }

        let mut unread = block.rays();
        while !unread.is_empty()
            && let Some(batch) = self.batch_with(unread.start)?
        {
            let mut rays = batch.intact().flat_map(|run| within(run, &unread));
            let layout = &batch.span.layout;
            if rays.any(|ray| evidence.add(batch.bytes(&(ray..ray + 1)), layout, block.header.time))
            {
                return Ok(true);
            }
            unread.start = batch.span.rays.end;
        }
        Ok(false)
    }

    pub fn ray_order(&self) -> Result<Decided<Order>> {
        match self.archive.options.ray_order {
            Some(order) => Ok(Decided::new(order, Basis::Option)),
            None => Ok(self.probe::<RayOrderEvidence>(&self.ray_order)?.verdict()),
        }
    }

    pub fn sample_order(&self) -> Result<Decided<Order>> {
        match self.archive.options.sample_order {
            Some(order) => Ok(Decided::new(order, Basis::Option)),
            None => Ok(self
                .probe::<SampleOrderEvidence>(&self.sample_order)?
                .verdict(self.ray_order()?.value)),
        }
    }
}
