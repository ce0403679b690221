//! The inflated payload of one block, of any type, and a segment's parameter record.

use super::Archive;
use super::changes::overwritten;
use super::damage::finding::{Doubt, Fault};
use super::index::{SegmentEntry, State, StoredRecord};
use super::inflate::{End, Keep, load, measure, size_limit};
use super::scan::sameness::fingerprint;
use crate::error::Result;
use crate::format::params::Params;

/// How many bytes a block inflates to, and what is wrong with it. A bad block has none.
pub struct Examined {
    pub size: u64,
    /// Empty unless they were asked for.
    pub bytes: Vec<u8>,
    pub fault: Option<Fault>,
}

impl Examined {
    fn bad(fault: Fault) -> Self {
        Self { size: 0, bytes: Vec::new(), fault: Some(fault) }
    }
}

impl Archive {
    pub fn examine(&self, index: usize, keep: Keep) -> Result<Examined> {
        self.ensure_same_header(index)?;
        let block = &self.index.blocks[index];
        let limit = size_limit(&block.header, &self.options).0;
        let (end, size, bytes) = match block.wrapper {
            _ if block.present == 0 => (End::Verified, 0, Vec::new()),
            Some(wrapper) => {
                let measured = measure(&self.source, wrapper, block.payload(), limit, keep)?;
                (measured.end, measured.size, measured.bytes)
            }
            None if block.header.is_compressed() => return Ok(Examined::bad(Fault::NoWrapper)),
            None if self.condition.trust.condemns(block.payload().end) => {
                return Ok(Examined::bad(Fault::InCorruptGzip));
            }
            None if block.present > limit => return Ok(Examined::bad(Fault::TooLarge)),
            None if keep == Keep::Size => (End::Verified, block.present, Vec::new()),
            None => (End::Verified, block.present, self.source.bytes(block.payload())?),
        };

        let fault = match (end, block.state) {
            (End::Verified | End::Cut, State::Cut) => Some(Fault::Cut { at: block.payload().end }),
            (End::Cut, State::Unfinished) => Some(Fault::Unverified(Doubt::Unfinished)),
            (End::Verified, _) => None,
            (End::TooLarge, _) => return Ok(Examined::bad(Fault::TooLarge)),
            (End::Cut | End::Corrupt, _) => return Ok(Examined::bad(Fault::Checksum)),
        };
        Ok(Examined { size, bytes, fault })
    }

    /// The parameter record of `segment`, read again.
    pub fn record(&self, segment: &SegmentEntry) -> Result<Vec<u8>> {
        let StoredRecord { payload, wrapper, size } = &segment.record;
        let record = load(&self.source, payload.clone(), *wrapper, *size as u64)?;
        let params = match segment.params.is_ignored() {
            true => Some(Params::ignored()),
            false => {
                Params::parse(&record, segment.params_order.value, segment.params_layout.value)
            }
        };
        match params.is_some_and(|params| fingerprint(&params, &record) == segment.fingerprint) {
            true => Ok(record),
            false => Err(overwritten(payload.start)),
        }
    }
}
