//! The inflated payload of one block, of any type, and a segment's parameter record.

use super::Archive;
use super::changes::overwritten;
use super::damage::finding::{Doubt, Fault};
use super::index::{SegmentEntry, State, StoredRecord};
use super::inflate::{End, load, measure, size_limit};
use super::scan::sameness::fingerprint;
use crate::error::Result;
use crate::format::params::Params;

/// How many bytes a block inflates to, and what is wrong with it. A bad block has none.
pub struct Examined {
    pub size: u64,
    pub fault: Option<Fault>,
}

impl Examined {
    fn bad(fault: Fault) -> Self {
        Self { size: 0, fault: Some(fault) }
    }
}

impl Archive {
    pub fn examine(&self, index: usize) -> Result<Examined> {
        self.ensure_same_header(index)?;
        let block = &self.index.blocks[index];
        let limit = size_limit(&block.header, &self.options).0;
        let (end, size) = match block.wrapper {
            _ if block.present == 0 || block.state == State::Empty => (End::Verified, 0),
            Some(wrapper) => {
                let measured = measure(&self.source, wrapper, block.payload(), limit)?;
                (measured.end, measured.size)
            }
            None if block.header.is_compressed() => return Ok(Examined::bad(Fault::NoWrapper)),
            None if self.condition.trust.condemns(block.payload().end) => {
                return Ok(Examined::bad(Fault::InCorruptGzip));
            }
            None if block.present > limit => (End::TooLarge, 0),
            None => (End::Verified, block.present),
        };

        let fault = match (end, block.state) {
            (End::Verified | End::Cut, State::Cut) => Some(Fault::Cut { at: block.payload().end }),
            (End::Cut, State::Unfinished) => Some(Fault::Unverified(Doubt::Unfinished)),
            (End::Verified, _) => None,
            (End::TooLarge, _) => return Ok(Examined::bad(Fault::TooLarge)),
            (End::Cut | End::Corrupt, _) => return Ok(Examined::bad(Fault::Checksum)),
        };
        Ok(Examined { size, fault })
    }

    /// The inflated bytes of block `index`, and what is wrong with it.
    pub fn payload(&self, index: usize) -> Result<(Vec<u8>, Option<Fault>)> {
        let Examined { size, fault } = self.examine(index)?;
        let block = &self.index.blocks[index];
        let wrapper = block.wrapper.filter(|_| size > 0);
        Ok((load(&self.source, block.payload(), wrapper, size as usize)?, fault))
    }

    /// The parameter record of `segment`, read again.
    pub fn record(&self, segment: &SegmentEntry) -> Result<Vec<u8>> {
        let StoredRecord { payload, wrapper, size } = &segment.record;
        let record = load(&self.source, payload.clone(), *wrapper, *size)?;
        let params =
            Params::parse(&record, segment.params_order.value, segment.params_layout.value);
        match params.is_some_and(|params| fingerprint(&params, &record) == segment.fingerprint) {
            true => Ok(record),
            false => Err(overwritten(payload.start)),
        }
    }
}
