//! Status codes, messages and the version.

use libc::c_char;

use super::message::last_message;
use crate::ErrorKind;

/// The version of this header. gscan_version_number() gives that of the library.
pub const GSCAN_VERSION_MAJOR: i32 = 1;
/// Rises when something is added.
pub const GSCAN_VERSION_MINOR: i32 = 4;
/// Rises when something is corrected.
pub const GSCAN_VERSION_PATCH: i32 = 0;

/// Success.
pub const GSCAN_OK: i32 = 0;
/// There is no further block, or no ray that late.
pub const GSCAN_END: i32 = 1;
/// The result is usable, but part of the file was not. See gscan_damage_at().
pub const GSCAN_DAMAGED: i32 = 2;
/// The result is usable, but leaves out part of the file. Only gscan_grid_size() and
/// gscan_read_means() return it.
pub const GSCAN_LEFT_OUT: i32 = 3;
/// An argument is NULL or malformed.
pub const GSCAN_E_ARGUMENT: i32 = -1;
/// An option is unknown or has a bad value.
pub const GSCAN_E_OPTION: i32 = -2;
/// The file does not exist.
pub const GSCAN_E_NOT_FOUND: i32 = -3;
/// The operating system refused to open or read the file.
pub const GSCAN_E_IO: i32 = -4;
/// The file is something other than a .scan.
pub const GSCAN_E_NOT_SCAN: i32 = -5;
/// An index or ray window lies outside what exists, or a value outside its C type.
pub const GSCAN_E_RANGE: i32 = -6;
/// No key, moment, field or part of the dialect has that name.
pub const GSCAN_E_NAME: i32 = -7;
/// The key, field or block holds another type of value.
pub const GSCAN_E_TYPE: i32 = -8;
/// The buffer is too small.
pub const GSCAN_E_CAPACITY: i32 = -9;
/// The segment's rays have a layout that is not described.
pub const GSCAN_E_UNSUPPORTED: i32 = -10;
/// The value cannot be derived from this file; an option may supply it.
pub const GSCAN_E_NO_VALUE: i32 = -11;
/// Damage was met under the option strict=1.
pub const GSCAN_E_DAMAGED: i32 = -12;
/// The segment is beyond a limit that an option can raise, or the grid is too large.
pub const GSCAN_E_LIMIT: i32 = -13;
/// Memory ran out.
pub const GSCAN_E_MEMORY: i32 = -14;
/// The file has shrunk or been overwritten since it was opened.
pub const GSCAN_E_CHANGED: i32 = -15;
/// A bug in the library. Please report it.
pub const GSCAN_E_INTERNAL: i32 = -16;

pub(super) fn code_of(kind: ErrorKind) -> i32 {
    match kind {
        ErrorKind::Argument => GSCAN_E_ARGUMENT,
        ErrorKind::Option => GSCAN_E_OPTION,
        ErrorKind::NotFound => GSCAN_E_NOT_FOUND,
        ErrorKind::Io => GSCAN_E_IO,
        ErrorKind::NotScan => GSCAN_E_NOT_SCAN,
        ErrorKind::Range => GSCAN_E_RANGE,
        ErrorKind::Name => GSCAN_E_NAME,
        ErrorKind::Type => GSCAN_E_TYPE,
        ErrorKind::Capacity => GSCAN_E_CAPACITY,
        ErrorKind::Unsupported => GSCAN_E_UNSUPPORTED,
        ErrorKind::NoValue => GSCAN_E_NO_VALUE,
        ErrorKind::Damaged => GSCAN_E_DAMAGED,
        ErrorKind::Limit => GSCAN_E_LIMIT,
        ErrorKind::Memory => GSCAN_E_MEMORY,
        ErrorKind::Changed => GSCAN_E_CHANGED,
        ErrorKind::Internal => GSCAN_E_INTERNAL,
    }
}

/// The library's version, such as "1.0.0".
#[unsafe(no_mangle)]
pub extern "C" fn gscan_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The library's version as major * 10000 + minor * 100 + patch.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_version_number() -> i32 {
    GSCAN_VERSION_MAJOR * 10_000 + GSCAN_VERSION_MINOR * 100 + GSCAN_VERSION_PATCH
}

/// A few words for any status. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_status_text(status: i32) -> *const c_char {
    let text = match status {
        GSCAN_OK => c"success",
        GSCAN_END => c"end reached",
        GSCAN_DAMAGED => c"usable, but the file is damaged",
        GSCAN_LEFT_OUT => c"usable, but part of the file is left out",
        GSCAN_E_ARGUMENT => c"bad argument",
        GSCAN_E_OPTION => c"bad option",
        GSCAN_E_NOT_FOUND => c"file not found",
        GSCAN_E_IO => c"input or output error",
        GSCAN_E_NOT_SCAN => c"not a .scan file",
        GSCAN_E_RANGE => c"out of range",
        GSCAN_E_NAME => c"unknown name",
        GSCAN_E_TYPE => c"wrong type",
        GSCAN_E_CAPACITY => c"buffer too small",
        GSCAN_E_UNSUPPORTED => c"unsupported ray layout",
        GSCAN_E_NO_VALUE => c"value cannot be derived",
        GSCAN_E_DAMAGED => c"damage under strict=1",
        GSCAN_E_LIMIT => c"limit exceeded",
        GSCAN_E_MEMORY => c"out of memory",
        GSCAN_E_CHANGED => c"file has changed",
        GSCAN_E_INTERNAL => c"internal error",
        _ => c"unknown status",
    };
    text.as_ptr()
}

/// A sentence on this thread's last failure, GSCAN_DAMAGED or GSCAN_LEFT_OUT; empty if there was
/// none. Never NULL. It stays until the next such status in this thread: a call that succeeds does
/// not clear it.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_last_error() -> *const c_char {
    last_message()
}
