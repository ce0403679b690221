//! The damage list.

use libc::c_char;

use super::arguments::{Names, index_from, output, text_out};
use super::guard::{guard, status_of};
use super::handle::{gscan_reader, reader_from};
use super::status::GSCAN_OK;
use crate::DamageKind;
use crate::format::choices::Choice;

/// Damage: a block or header stops short.
pub const GSCAN_DAMAGE_CUT: i32 = 1;
/// Damage: bytes that belong to no block: a bad header, inserted junk or zeros.
pub const GSCAN_DAMAGE_JUNK: i32 = 2;
/// Damage: a header's Length, Time or Type is wrong, but its block could be made out.
pub const GSCAN_DAMAGE_HEADER: i32 = 3;
/// Damage: a compressed block does not inflate, or fails its checksum.
pub const GSCAN_DAMAGE_CHECKSUM: i32 = 4;
/// Damage: a block inflates to another size than it states.
pub const GSCAN_DAMAGE_SIZE: i32 = 5;
/// Damage: a ray block is not a whole number of rays.
pub const GSCAN_DAMAGE_PARTIAL_RAY: i32 = 6;
/// Damage: rays have no readable parameters.
pub const GSCAN_DAMAGE_NO_PARAMETERS: i32 = 7;
/// Damage: a parameter block is unreadable.
pub const GSCAN_DAMAGE_BAD_PARAMETERS: i32 = 8;
/// Damage: a block is beyond a limit.
pub const GSCAN_DAMAGE_LIMIT: i32 = 9;
/// Damage: rays or parameters are used, but nothing vouches for them.
pub const GSCAN_DAMAGE_UNVERIFIED: i32 = 10;
/// Damage: rays of an uncompressed block were overwritten with zeros.
pub const GSCAN_DAMAGE_ZEROED: i32 = 11;
/// Damage: a segment's rays have a layout that is not described.
pub const GSCAN_DAMAGE_UNDECODABLE: i32 = 12;
/// Damage: the list is full and further damage is not in it.
pub const GSCAN_DAMAGE_LIST_FULL: i32 = 13;

/// One damaged part of a file.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct gscan_damage {
    /// A GSCAN_DAMAGE_ constant. Later releases may add kinds.
    pub kind: i64,
    /// Its first byte; for a .scan.gz, in the inflated bytes.
    pub offset: i64,
    /// Its size in bytes.
    pub length: i64,
    /// The first block concerned, or -1 if the bytes are in none.
    pub block: i64,
    /// The segment that first_ray counts in, or -1.
    pub segment: i64,
    /// The first ray that is filled or unverified, or the place where any rays were left out.
    pub first_ray: i64,
    /// How many rays are filled or unverified.
    pub ray_count: i64,
    /// Set to zero.
    pub reserved: [i64; 5],
}

/// Reads and checks every block, which completes the damage list.
/// Returns GSCAN_OK only if the whole file is intact and all its rays can be decoded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_verify(reader: *const gscan_reader) -> i32 {
    // SAFETY: the module's contract covers `reader`.
    guard(|| Ok(status_of(unsafe { reader_from(reader) }?.verify()?.warning)))
}

/// The length of the damage list, or a negative status. Opening finds damage to the file's
/// structure; a bad checksum joins the end of the list when a call first asks for its block or rays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_damage_count(reader: *const gscan_reader) -> i64 {
    // SAFETY: the module's contract covers `reader`.
    guard(|| Ok(unsafe { reader_from(reader) }?.damage_count() as i64))
}

/// Describes the entry at `index` of the damage list. Only gscan_refresh() renumbers entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_damage_at(
    reader: *const gscan_reader,
    index: i64,
    damage: *mut gscan_damage,
) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers both pointers.
        let (reader, out) = unsafe { (reader_from(reader)?, output(damage, "damage")?) };
        let found = reader.damage_at(index_from(index, "index")?)?;
        out.write(gscan_damage {
            kind: found.kind as i64,
            offset: found.bytes.start as i64,
            length: (found.bytes.end - found.bytes.start) as i64,
            block: found.block.map_or(-1, |block| block as i64),
            segment: found.segment.map_or(-1, |segment| segment as i64),
            first_ray: found.rays.start as i64,
            ray_count: (found.rays.end - found.rays.start) as i64,
            reserved: [0; 5],
        });
        Ok(GSCAN_OK)
    })
}

/// Copies a sentence for a person on the entry at `index` of the damage list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_damage_text(
    reader: *const gscan_reader,
    index: i64,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            Ok((reader_from(reader)?.damage_at(index_from(index, "index")?)?.message, GSCAN_OK))
        })
    })
}

/// A short name for a kind of damage, such as "checksum", or NULL if there is no such kind.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_damage_kind_name(kind: i64) -> *const c_char {
    static NAMES: Names = Names::new();
    NAMES.get(kind.saturating_sub(1), DamageKind::ALL.iter().map(|kind| kind.name()))
}
