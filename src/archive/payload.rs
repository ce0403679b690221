//! The inflated payload of one block, of any type.

use std::ops::Range;

use super::Archive;
use super::damage::{Damage, DamageKind};
use super::index::State;
use super::inflate::{End, measure, stream_into};
use super::source::Source;
use crate::error::{Result, filled};
use crate::format::choices::Wrapper;
use crate::format::header::Content;
use crate::options::Options;

/// Completes "block 3 at byte 80 ...", like the other faults here.
pub const NO_WRAPPER: &str = "starts like neither gzip nor zlib data";

/// The most that a block of `content` may inflate to, and the option that says so.
pub fn size_limit(content: Content, options: &Options) -> (u64, &'static str) {
    let limits = &options.limits;
    match content {
        Content::Parameters | Content::Bite if limits.text_bytes <= limits.block_bytes => {
            (limits.text_bytes, "max_text_bytes")
        }
        _ => (limits.block_bytes, "max_block_bytes"),
    }
}

pub fn too_large(limit: u64, option: &str) -> (DamageKind, String) {
    (
        DamageKind::Limit,
        format!("holds more than the limit of {limit} bytes (the option {option} raises it)"),
    )
}

/// What is wrong with a complete block whose stream did not end well.
pub fn fault_of(end: End, limit: u64, option: &str) -> (DamageKind, String) {
    match end {
        End::TooLarge => too_large(limit, option),
        _ => (DamageKind::Checksum, "fails its checksum or does not inflate".into()),
    }
}

/// The first `size` inflated bytes of `payload`, which is known to have that many.
pub fn load(
    source: &Source,
    payload: Range<u64>,
    wrapper: Option<Wrapper>,
    size: usize,
) -> Result<Vec<u8>> {
    let mut bytes = filled(0, size)?;
    match wrapper {
        Some(wrapper) => drop(stream_into(source, wrapper, payload, &mut bytes)?),
        None => source.read(payload.start, &mut bytes)?,
    }
    Ok(bytes)
}

impl Archive {
    /// How many bytes block `index` inflates to, and any damage. A bad block has none.
    pub fn examine(&self, index: usize) -> Result<(usize, Option<Damage>)> {
        let block = &self.index.blocks[index];
        let (limit, option) = size_limit(block.header.content(), &self.options);
        let damaged = |size: u64, (kind, fault): (DamageKind, String)| {
            Ok((size as usize, Some(self.index.damage(kind, index, block.rays(), &fault))))
        };
        let (end, size) = match block.wrapper {
            _ if block.present == 0 => (End::Verified, 0),
            Some(wrapper) => measure(&self.source, wrapper, block.payload(), limit)
                .map(|found| (found.end, found.size))?,
            None if block.header.is_compressed() => {
                return damaged(0, (DamageKind::Checksum, NO_WRAPPER.into()));
            }
            None if self.is_in_corrupt_gzip(block) => (End::Corrupt, 0),
            None if block.present > limit => (End::TooLarge, 0),
            None => (End::Verified, block.present),
        };
        match end {
            End::Verified | End::Cut if block.state == State::Cut => damaged(
                size,
                (DamageKind::Cut, "is cut short; what is left of it is unverified".into()),
            ),
            End::Verified => Ok((size as usize, None)),
            _ => damaged(0, fault_of(end, limit, option)),
        }
    }

    /// The inflated bytes of block `index`, and any damage.
    pub fn payload(&self, index: usize) -> Result<(Vec<u8>, Option<Damage>)> {
        let (size, damage) = self.examine(index)?;
        let block = &self.index.blocks[index];
        Ok((load(&self.source, block.payload(), block.wrapper.filter(|_| size > 0), size)?, damage))
    }
}
