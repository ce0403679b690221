//! Whether a file that is opened again still gives each ray the same number.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Reader;
use crate::error::{Result, error};

/// MATLAB holds every number as a double.
const BITS_OF_A_DOUBLE: u32 = f64::MANTISSA_DIGITS;

impl Reader {
    /// A digest of all that decides which rays the first `ray_count` of the file are, counted
    /// through all segments. It comes from the index, so it reads nothing.
    ///
    /// It stays the same while the file grows, and changes where a ray gains or loses its place, as
    /// when a damaged copy is replaced by a good one. Compare only those of one build of the library.
    pub fn ray_digest(&self, ray_count: u64) -> Result<u64> {
        let index = self.index();
        if ray_count > index.ray_count() {
            let held = index.ray_count();
            return Err(error!(Range, "the file has {held} rays, and not {ray_count}"));
        }

        let mut hasher = DefaultHasher::new();
        for block in &index.blocks[..index.blocks_of(&(0..ray_count)).end] {
            let header = &block.header;
            (block.offset, block.first_ray, block.segment).hash(&mut hasher);
            (header.code, header.time, header.last_block).hash(&mut hasher);
            // The last block may still have been growing.
            if block.rays().end < ray_count {
                header.length.hash(&mut hasher);
            }
        }
        for segment in index.segments.iter().take_while(|each| each.first_ray < ray_count) {
            (segment.fingerprint, segment.ray_size()).hash(&mut hasher);
        }
        Ok(hasher.finish() >> (u64::BITS - BITS_OF_A_DOUBLE))
    }
}
