//! Opening, refreshing and closing.

use std::path::Path;

use libc::c_char;

use super::arguments::{bytes_from, index_from, input_from, is_null, output, text_from};
use super::guard::{guard, status_of};
use super::status::GSCAN_OK;
use crate::error::Result;
use crate::memory::with_capacity;
use crate::{Options, Reader, Segment};

/// An open file. Made by gscan_open() or gscan_open_memory(), and freed by gscan_close().
#[derive(Debug)]
pub struct gscan_reader {
    pub(super) reader: Reader,
    pub(super) next_block: usize,
}

pub(super) unsafe fn exclusive<'a>(reader: *mut gscan_reader) -> Result<&'a mut gscan_reader> {
    // SAFETY: by the contract, a reader that is not NULL is open and in use by no other call.
    unsafe { reader.as_mut() }.ok_or_else(|| is_null("reader"))
}

pub(super) unsafe fn reader_from<'a>(reader: *const gscan_reader) -> Result<&'a Reader> {
    // SAFETY: by the contract, a reader that is not NULL is open and not being changed.
    unsafe { reader.as_ref() }.map(|handle| &handle.reader).ok_or_else(|| is_null("reader"))
}

pub(super) unsafe fn segment_from<'a>(
    reader: *const gscan_reader,
    segment: i64,
) -> Result<Segment<'a>> {
    // SAFETY: the contract is passed on.
    unsafe { reader_from(reader) }?.segment(index_from(segment, "segment")?)
}

/// Like [`segment_from`], for calls about rays: why they cannot be decoded comes before all else.
pub(super) unsafe fn decodable_from<'a>(
    reader: *const gscan_reader,
    segment: i64,
) -> Result<Segment<'a>> {
    // SAFETY: the contract is passed on.
    let segment = unsafe { segment_from(reader, segment) }?;
    segment.check_decodable().map(|()| segment)
}

#[cfg(unix)]
fn path_from(bytes: &[u8]) -> Result<&Path> {
    Ok(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)))
}

#[cfg(not(unix))]
fn path_from(bytes: &[u8]) -> Result<&Path> {
    str::from_utf8(bytes)
        .map(Path::new)
        .map_err(|_| crate::error::error!(Argument, "the path is not UTF-8"))
}

unsafe fn open_into(
    handle: *mut *mut gscan_reader,
    options: *const c_char,
    open: impl FnOnce(&Options) -> Result<Reader>,
) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers `handle`.
        let handle = unsafe { output(handle, "reader") }?.write(std::ptr::null_mut());
        let options = if options.is_null() { c"".as_ptr() } else { options };
        // SAFETY: the module's contract covers `options`.
        let options = unsafe { text_from(options, "options") }?;
        let reader = open(&options.parse()?)?;
        let status = status_of(reader.damage_summary());
        *handle = Box::into_raw(Box::new(gscan_reader { reader, next_block: 0 }));
        Ok(status)
    })
}

/// Opens a .scan or .scan.gz file and indexes its blocks.
///
/// `path` is the file name's own bytes on Unix, and UTF-8 on Windows. `options` is NULL, empty, or
/// key=value pairs separated by commas, such as "fill=-9999,threads=1"; docs/options.md lists them.
/// GSCAN_DAMAGED gives a working reader too. On failure the reader is set to NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_open(
    path: *const c_char,
    options: *const c_char,
    reader: *mut *mut gscan_reader,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    unsafe {
        open_into(reader, options, |options| {
            Reader::open_with(path_from(bytes_from(path, "path")?)?, options)
        })
    }
}

/// Like gscan_open(), for a file in memory. The bytes are copied, so they may be freed at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_open_memory(
    bytes: *const u8,
    size: i64,
    options: *const c_char,
    reader: *mut *mut gscan_reader,
) -> i32 {
    let open = |options: &Options| {
        // SAFETY: the module's contract covers `bytes`.
        let bytes = unsafe { input_from(bytes, index_from(size, "size")?, "bytes") }?;
        let mut copy = with_capacity(bytes.len())?;
        copy.extend_from_slice(bytes);
        Reader::from_bytes(copy, options)
    };
    // SAFETY: the module's contract covers both pointers.
    unsafe { open_into(reader, options, open) }
}

/// Frees a reader and closes its file. NULL is harmless.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_close(reader: *mut gscan_reader) {
    guard(|| {
        if !reader.is_null() {
            // SAFETY: an open reader came from `Box::into_raw`, and the caller gives it up here.
            drop(unsafe { Box::from_raw(reader) });
        }
        Ok(GSCAN_OK)
    });
}

/// Picks up what has been written to a growing file. The reader then gives what a new one would,
/// so the times of the last minutes can move, and all times while the file is young. After any
/// failure but GSCAN_E_DAMAGED the reader is as it was, and the call may be repeated.
///
/// gscan_next_block() goes back to a block that has gained bytes or rays, as a half-written one
/// does. GSCAN_DAMAGED means new damage, or a last block that is still half written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_refresh(reader: *mut gscan_reader) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers `reader`.
        let handle = unsafe { exclusive(reader) }?;
        let refreshed = handle.reader.refresh_leniently()?;
        handle.next_block = handle.next_block.min(refreshed.value);
        Ok(status_of(handle.reader.checked((), refreshed.warning)?.warning))
    })
}

/// A number below 2^53 that stands for the first `ray_count` rays of the file, counted through all
/// segments, or a negative status: GSCAN_E_RANGE if it has fewer. It reads nothing.
///
/// It stays the same while the file grows, and changes if any of those rays gains or loses its place.
/// So a program that opens a file again, with the same build of the library, can tell whether the
/// indices that it has kept still hold.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_ray_digest(reader: *const gscan_reader, ray_count: i64) -> i64 {
    guard(|| {
        // SAFETY: the module's contract covers `reader`.
        let reader = unsafe { reader_from(reader) }?;
        Ok(reader.ray_digest(index_from(ray_count, "ray_count")? as u64)? as i64)
    })
}

/// Frees the caches of all readers that have the option cache_bytes, and returns how many bytes they
/// held. Each then reads as if it lacked that option, until it is refreshed.
///
/// The library does this itself when it runs out of memory. Call it when your own allocation fails.
/// Other threads may be reading meanwhile.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_free_caches() -> i64 {
    guard(|| Ok(crate::spare::free_all() as i64))
}
