//! Following a file that grows.
//!
//! One rule holds here and in the reader: a conclusion is kept only if more bytes could not change
//! it. All else is worked out again by the code that opens a file, so the two cannot disagree.

use super::damage::finding::{Fault, Finding};
use super::framing::{self, DecidedFraming};
use super::index::{Entry, Index, IndexLengths, findings_at};
use super::scan::{Checkpoint, Scanner};
use super::spool::SourceCondition;
use super::{Archive, condition_of_plain};
use crate::error::Result;

/// What a refresh did.
pub struct Changes {
    /// How many blocks were final, and were not looked at again.
    pub kept_blocks: usize,
    /// The first block that is new, or whose bytes or rays differ.
    pub first_changed: usize,
    /// The first damage that is new, or belongs to a last block that is still half written.
    pub news: Option<Finding>,
}

fn has_same_content(before: &Entry, now: &Entry) -> bool {
    before.header == now.header
        && before.payload() == now.payload()
        && before.rays() == now.rays()
        && before.segment == now.segment
}

/// Whether `finding` is among `findings`, which are in file order.
fn is_among(finding: &Finding, findings: &[Finding]) -> bool {
    findings_at(findings, finding.bytes.start).any(|other| other == finding)
}

impl Archive {
    /// Indexes what has been written since. After a failure all is as it was before.
    ///
    /// `prepare` is shown the new index and how much of it was kept, for the caller to get
    /// whatever else can fail.
    pub fn refresh(
        &mut self,
        prepare: impl FnOnce(&Index, IndexLengths) -> Result<()>,
    ) -> Result<Changes> {
        self.ensure_unchanged()?;
        if let Some(last_kept) = self.final_blocks().checked_sub(1) {
            self.ensure_same_header(last_kept)?;
        }
        let stored_size = self.stored().len();
        let size = self.source.len();

        let refreshed =
            self.look_again().and_then(|condition| self.index_again(condition, prepare));
        if refreshed.is_err() {
            self.source.shorten(size);
            if let Some(spool) = &mut self.spool {
                spool.gzipped.shorten(stored_size);
                spool.forget_progress();
            }
        }
        refreshed
    }

    fn look_again(&mut self) -> Result<SourceCondition> {
        match &mut self.spool {
            Some(spool) => spool.gzipped.refresh().and_then(|()| spool.advance(&mut self.source)),
            None => self.source.refresh().and_then(|()| condition_of_plain(&self.source)),
        }
    }

    /// The checkpoint, if what it took for granted still holds, and otherwise the file's start.
    fn restart_point(&self, framing: DecidedFraming, condition: SourceCondition) -> Checkpoint {
        let trusts = [self.condition.trust, condition.trust];
        let is_trusted_alike = trusts[0] == trusts[1]
            || trusts.iter().all(|trust| trust.vouches_for(self.checkpoint.reach));
        let holds = framing.value() == self.framing.value() && is_trusted_alike;
        if holds { self.checkpoint } else { Checkpoint::default() }
    }

    fn index_again(
        &mut self,
        condition: SourceCondition,
        prepare: impl FnOnce(&Index, IndexLengths) -> Result<()>,
    ) -> Result<Changes> {
        let framing = match self.framing.is_final {
            true => self.framing,
            false => framing::detect(&self.source, condition.written_end, &self.options)?,
        };
        let start = self.restart_point(framing, condition);
        let first_filled_in = self.first_block_filled_in(start.index.blocks)?;

        let earlier = self.index.split_off(start.index)?;
        let scanner =
            Scanner::new(&self.source, framing.value(), condition, &self.options, &mut self.index);
        let scanned = scanner.run(start);
        let scanned =
            match scanned.and_then(|scanned| prepare(&self.index, start.index).map(|()| scanned)) {
                Ok(scanned) => scanned,
                Err(failure) => {
                    self.index.put_back(start.index, earlier);
                    return Err(failure);
                }
            };
        self.framing = framing;
        self.condition = condition;
        self.checkpoint = scanned.checkpoint;

        Ok(Changes {
            kept_blocks: start.index.blocks,
            first_changed: self.first_difference(start, &earlier).min(first_filled_in),
            news: self.news(start, &earlier, scanned.unfinished_from),
        })
    }

    /// The first block from `first` on whose bytes were not all written, and may differ now.
    fn first_block_filled_in(&self, first: usize) -> Result<usize> {
        for (index, block) in self.index.blocks.iter().enumerate().skip(first) {
            let unwritten =
                self.condition.written_end.max(block.payload().start)..block.payload().end;
            let may_differ = match self.spool {
                Some(_) => !unwritten.is_empty(),
                None => self.source.before_trailing_zeros(unwritten.clone())? > unwritten.start,
            };
            if may_differ {
                return Ok(index);
            }
        }
        Ok(self.index.blocks.len())
    }

    fn first_difference(&self, start: Checkpoint, earlier: &Index) -> usize {
        let pairs = earlier.blocks.iter().zip(&self.index.blocks[start.index.blocks..]);
        start.index.blocks + pairs.take_while(|(before, now)| has_same_content(before, now)).count()
    }

    fn news(&self, start: Checkpoint, earlier: &Index, unfinished_from: u64) -> Option<Finding> {
        let is_half_written = |finding: &Finding| {
            let is_last_block =
                finding.block.is_some_and(|block| block + 1 == self.index.blocks.len());
            finding.bytes.start >= unfinished_from
                || (is_last_block && matches!(finding.fault, Fault::Cut { .. }))
        };
        let mut findings = self.index.findings[start.index.findings..].iter();
        findings
            .find(|finding| is_half_written(finding) || !is_among(finding, &earlier.findings))
            .cloned()
    }
}
