//! Notices a file that has been overwritten while it is open.
//!
//! Another recording has other times in its headers, so those are compared with the index.

use super::Archive;
use crate::error::{Error, Result, error};
use crate::format::header::{HEADER_SIZE, Header};

pub fn overwritten(offset: u64) -> Error {
    error!(
        Changed,
        "the file has been overwritten at byte {offset} since it was opened; open it again"
    )
}

impl Archive {
    /// Fails if the file has shrunk, or begins otherwise than it did, whatever is still cached.
    pub fn ensure_unchanged(&self) -> Result<()> {
        self.stored().current_len()?;
        match &self.spool {
            Some(spool) => spool.ensure_same_opening(),
            None if self.index.blocks.is_empty() => Ok(()),
            None => self.ensure_same_header(0),
        }
    }

    pub(super) fn ensure_same_header(&self, index: usize) -> Result<()> {
        let mut bytes = [0; HEADER_SIZE as usize];
        self.source.read(self.index.blocks[index].offset, &mut bytes)?;
        self.compare_header(index, &bytes)
    }

    /// Fails unless `bytes` begin with the header of block `index`, as it was or since completed.
    pub(super) fn compare_header(&self, index: usize, bytes: &[u8]) -> Result<()> {
        let block = &self.index.blocks[index];
        let was_half_written = block.payload().start > self.condition.written_end;
        let was_open = index >= self.final_blocks() || block.header.is_length_unset();
        let is_same = |now: Header| {
            let has_new_length = now.code == block.header.code && now.length != block.header.length;
            now == block.header || was_half_written || (was_open && has_new_length)
        };
        let now = bytes.first_chunk().map(|bytes| Header::parse(bytes, self.framing.order.value));
        if now.is_some_and(is_same) { Ok(()) } else { Err(overwritten(block.offset)) }
    }
}
