//! Blocks: their headers, bytes and text.

use std::ops::Range;

use super::{Checked, Reader};
use crate::archive::index::Entry;
use crate::archive::inflate::Keep;
use crate::error::{Result, error};
use crate::format::header::Content;
use crate::format::text::decode_bite;

/// A block's header as stored, and its place among the segments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Position in the list of blocks.
    pub index: usize,
    /// `Type`.
    pub code: i64,
    /// Where the header starts; for a `.scan.gz`, in its inflated bytes.
    pub offset: u64,
    /// `Length`.
    pub length: i64,
    /// `Time`, in seconds since 1970 UTC.
    pub time: i64,
    /// `LastSDP`.
    pub last_params: i64,
    /// `LastBlock`.
    pub last_block: i64,
    /// `None` where no readable parameters apply.
    pub segment: Option<usize>,
    /// Its rays, counted within the segment.
    pub rays: Range<u64>,
}

impl Block {
    /// What the block holds.
    pub fn content(&self) -> Content {
        Content::of(self.code)
    }
}

impl Reader {
    /// The number of blocks.
    pub fn block_count(&self) -> usize {
        self.index().blocks.len()
    }

    pub(super) fn entry(&self, index: usize) -> Result<&Entry> {
        let missing =
            || error!(Range, "there is no block {index}: the file has {}", self.block_count());
        self.index().blocks.get(index).ok_or_else(missing)
    }

    fn describe(&self, index: usize, entry: &Entry) -> Block {
        let header = &entry.header;
        Block {
            index,
            code: header.code,
            offset: entry.offset,
            length: header.length,
            time: header.time,
            last_params: header.last_params,
            last_block: header.last_block,
            segment: entry.segment(),
            rays: self.index().within_segment(entry, entry.rays()),
        }
    }

    /// The block at `index`.
    pub fn block(&self, index: usize) -> Result<Block> {
        Ok(self.describe(index, self.entry(index)?))
    }

    /// Every block, in file order.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Block> {
        self.index().blocks.iter().enumerate().map(|(index, entry)| self.describe(index, entry))
    }

    /// A block's inflated payload. One that fails its checksum has none.
    pub fn block_bytes(&self, index: usize) -> Result<Checked<Vec<u8>>> {
        self.entry(index)?;
        self.intake.archive.ensure_unchanged()?;
        let examined = self.intake.archive.examine(index, Keep::Bytes)?;
        self.checked(examined.bytes, self.record_fault_of(index, examined.fault)?)
    }

    /// The text of a BITE block.
    pub fn block_text(&self, index: usize) -> Result<Checked<String>> {
        let code = self.entry(index)?.header.code;
        if Content::of(code) != Content::Bite {
            return Err(error!(
                Type,
                "block {index} has type {code}; only BITE blocks (3 and 13) hold text"
            ));
        }
        let Checked { value, warning } = self.block_bytes(index)?;
        Ok(Checked { value: decode_bite(&value, self.options().text_encoding)?, warning })
    }
}
