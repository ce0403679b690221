//! Rays for threads that each go through their own part of a read, in order.

use std::ops::Range;
use std::sync::Arc;

use super::Intake;
use super::cache::Claim;
use super::gather::Scratch;
use super::workers::{on_threads, worker_count};
use crate::archive::batch::Batch;
use crate::error::{Result, error};

/// One thread's place in a read. It holds its last batch, so that no step inflates that again.
pub struct Cursor<'a> {
    intake: &'a Intake,
    claim: &'a Claim,
    scratch: Scratch,
    batch: Option<Arc<Batch>>,
}

impl Cursor<'_> {
    /// The bytes of the first of `rays`, which are known not to be lost, and of as many after it as
    /// are at hand. Blocks that begin before the ray `needed_until` may be inflated along with it.
    pub fn next_bytes(&mut self, rays: Range<u64>, needed_until: u64) -> Result<&[u8]> {
        let batch = match self.batch.take() {
            Some(batch) if batch.span.rays.contains(&rays.start) => batch,
            last => {
                if let Some(unkept) = last.and_then(Arc::into_inner) {
                    self.scratch.buffer = unkept.buffer;
                }
                let place = self.intake.place_of(rays.start..needed_until.max(rays.end))?;
                let place = place.expect("rays that are in the file");
                self.intake.fetch(place, self.claim, &mut self.scratch)?
            }
        };
        let batch = self.batch.insert(batch);
        let intact = batch.intact().find(|run| run.contains(&rays.start)).ok_or_else(|| {
            error!(Changed, "rays that were read before can no longer be; open the file again")
        })?;
        Ok(batch.bytes(&(rays.start..intact.end.min(rays.end))))
    }
}

impl Intake {
    /// Runs `work` on as many threads as a read of `rays` is worth, but no more than `jobs`.
    pub fn with_cursors(
        &self,
        rays: Range<u64>,
        jobs: usize,
        work: impl Fn(Cursor) -> Result<()> + Sync,
    ) -> Result<()> {
        self.archive.ensure_unchanged()?;
        let (load, claim) = self.plan(rays)?;
        let threads = worker_count(&load, self.archive.options.threads).min(jobs.max(1));
        on_threads(threads, || {
            work(Cursor { intake: self, claim: &claim, scratch: Scratch::default(), batch: None })
        })
    }
}
