//! Blocks.

use libc::c_char;

use super::arguments::{buffer_from, copy_out, index_from, output, text_out};
use super::guard::{guard, status_of};
use super::handle::{exclusive, gscan_reader, reader_from};
use super::status::{GSCAN_END, GSCAN_OK};
use crate::Block;

/// A block's header as stored, and its place among the segments.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct gscan_block {
    /// Position in the list of blocks.
    pub index: i64,
    /// 0 rays, 1 parameters, 3 BITE text; 2, 4 and 5 have no described layout. 10 to 15 are the
    /// same, compressed, and 16 is compressed too. Any other type is passed through.
    pub r#type: i64,
    /// Where the header starts; for a .scan.gz, in its inflated bytes.
    pub offset: i64,
    /// Length, in bytes before inflation.
    pub length: i64,
    /// Time, in seconds since 1970 UTC.
    pub time: i64,
    /// LastSDP: where the writer had put the last parameter block.
    pub last_params: i64,
    /// LastBlock: where the writer had put the block before.
    pub last_block: i64,
    /// -1 where no readable parameters apply.
    pub segment: i64,
    /// Index of its first ray within the segment.
    pub first_ray: i64,
    /// 0 unless it holds rays that can be decoded.
    pub ray_count: i64,
    /// Set to zero.
    pub reserved: [i64; 6],
}

impl From<Block> for gscan_block {
    fn from(block: Block) -> Self {
        Self {
            index: block.index as i64,
            r#type: block.code,
            offset: block.offset as i64,
            length: block.length,
            time: block.time,
            last_params: block.last_params,
            last_block: block.last_block,
            segment: block.segment.map_or(-1, |segment| segment as i64),
            first_ray: block.rays.start as i64,
            ray_count: (block.rays.end - block.rays.start) as i64,
            reserved: [0; 6],
        }
    }
}

/// Describes the next block and returns GSCAN_OK, or returns GSCAN_END after the last.
/// It reads nothing, so it never returns GSCAN_DAMAGED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_next_block(
    reader: *mut gscan_reader,
    block: *mut gscan_block,
) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers both pointers.
        let (handle, block) = unsafe { (exclusive(reader)?, output(block, "block")?) };
        if handle.next_block >= handle.reader.block_count() {
            return Ok(GSCAN_END);
        }
        block.write(handle.reader.block(handle.next_block)?.into());
        handle.next_block += 1;
        Ok(GSCAN_OK)
    })
}

/// Makes gscan_next_block() start again at the first block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_rewind(reader: *mut gscan_reader) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers `reader`.
        unsafe { exclusive(reader) }?.next_block = 0;
        Ok(GSCAN_OK)
    })
}

/// The number of blocks, or a negative status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_block_count(reader: *const gscan_reader) -> i64 {
    // SAFETY: the module's contract covers `reader`.
    guard(|| Ok(unsafe { reader_from(reader) }?.block_count() as i64))
}

/// Describes the block at `index`, without moving gscan_next_block().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_block_at(
    reader: *const gscan_reader,
    index: i64,
    block: *mut gscan_block,
) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers both pointers.
        let (reader, block) = unsafe { (reader_from(reader)?, output(block, "block")?) };
        block.write(reader.block(index_from(index, "index")?)?.into());
        Ok(GSCAN_OK)
    })
}

/// Copies the text of a BITE block (type 3 or 13), whatever its stored encoding.
/// Other blocks give GSCAN_E_TYPE. A bad or oversized one gives GSCAN_DAMAGED and empty text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_block_text(
    reader: *const gscan_reader,
    block: i64,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            let read = reader_from(reader)?.block_text(index_from(block, "block")?)?;
            Ok((read.value, status_of(read.warning)))
        })
    })
}

/// Copies the inflated payload of any block.
/// A bad or oversized one gives GSCAN_DAMAGED and no bytes; a cut one, the bytes that are left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_block_bytes(
    reader: *const gscan_reader,
    block: i64,
    bytes: *mut u8,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let read = reader_from(reader)?.block_bytes(index_from(block, "block")?)?;
        copy_out(&read.value, buffer_from(bytes, capacity, "bytes")?, needed)?;
        Ok(status_of(read.warning))
    })
}
