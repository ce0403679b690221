//! The dialect, and notes on the file.

use libc::c_char;

use super::arguments::{Names, set_optional, text_from, text_out};
use super::guard::guard;
use super::handle::{gscan_reader, reader_from};
use super::status::GSCAN_OK;
use crate::{Basis, reading_names};

/// The file gave clear evidence for a part of the dialect.
pub const GSCAN_BASIS_DETECTED: i32 = 1;
/// It gave none, so the default stands.
pub const GSCAN_BASIS_ASSUMED: i32 = 2;
/// An option set it.
pub const GSCAN_BASIS_OPTION: i32 = 3;
/// Nothing in this file depends on it.
pub const GSCAN_BASIS_UNUSED: i32 = 4;

fn code_of(basis: Basis) -> i32 {
    match basis {
        Basis::Detected => GSCAN_BASIS_DETECTED,
        Basis::Assumed => GSCAN_BASIS_ASSUMED,
        Basis::Option => GSCAN_BASIS_OPTION,
        Basis::Unused => GSCAN_BASIS_UNUSED,
    }
}

/// The name of the part of the dialect at `index`, such as "sample_order", or NULL after the last.
/// Each is also the name of the option that overrides it.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_dialect_name(index: i64) -> *const c_char {
    static NAMES: Names = Names::new();
    NAMES.get(index, reading_names())
}

/// Copies how one part of the dialect is read: a value of its option, such as "big", or "mixed"
/// where the file's blocks differ. `basis` may be NULL; it gets a GSCAN_BASIS_ constant.
/// "clock" and "time_marks" read the whole file once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_dialect(
    reader: *const gscan_reader,
    name: *const c_char,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
    basis: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers all five pointers.
    guard(|| unsafe {
        let mut found = GSCAN_BASIS_UNUSED;
        text_out(text, capacity, needed, || {
            let reading = reader_from(reader)?.reading(text_from(name, "name")?)?;
            found = code_of(reading.basis);
            Ok((reading.value.into(), GSCAN_OK))
        })
        .inspect(|_| set_optional(basis, found))
    })
}

/// Copies sentences, one a line, on what is unusual about the file without being damage, such as a
/// clock restart or a longer parameter record. Empty if nothing is. Reads the whole file once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_notes(
    reader: *const gscan_reader,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            Ok((reader_from(reader)?.notes()?.join("\n"), GSCAN_OK))
        })
    })
}

/// Like gscan_get_notes(), for those notes by which values, times or the position may be wrong or
/// only estimated. A program should show them unasked. An ordinary file has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_value_notes(
    reader: *const gscan_reader,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            Ok((reader_from(reader)?.value_notes()?.join("\n"), GSCAN_OK))
        })
    })
}
