//! Segments and their keys.

use libc::c_char;

use super::arguments::{
    Names, buffer_from, copy_out, index_from, output, set_optional, text_from, text_out,
};
use super::guard::guard;
use super::handle::{gscan_reader, reader_from, segment_from};
use super::status::GSCAN_OK;
use crate::{Key, keys};

/// A key for gscan_get_int64() or gscan_get_double().
pub const GSCAN_TYPE_INTEGER: i32 = 1;
/// A key for gscan_get_double().
pub const GSCAN_TYPE_DOUBLE: i32 = 2;
/// A key for gscan_get_text().
pub const GSCAN_TYPE_TEXT: i32 = 3;

/// The number of segments, or a negative status. A segment may have no rays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_segment_count(reader: *const gscan_reader) -> i64 {
    // SAFETY: the module's contract covers `reader`.
    guard(|| Ok(unsafe { reader_from(reader) }?.segment_count() as i64))
}

/// Gets any numeric key of a segment. `element` is 0 unless the key is an array.
///
/// The keys are the parameter fields as stored, such as "u64HighPrf" and "usAGC", and these:
/// ray_count, gate_count, data_format, gate_spacing (m), first_gate (m, its centre), nyquist (m/s),
/// wavelength (m), prf (Hz), pulse_width (s), latitude, longitude (degrees), altitude (m),
/// position_known (0 if the position is unset or impossible), unfolded (the option `unfold`), and
/// dbz0 (dBZ, the noise at 1 km; NaN if it is unset or implausible).
/// One that cannot be derived gives GSCAN_E_NO_VALUE. ray_count is 0 if rays cannot be decoded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_double(
    reader: *const gscan_reader,
    segment: i64,
    key: *const c_char,
    element: i64,
    value: *mut f64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let number = segment_from(reader, segment)?
            .number(text_from(key, "key")?, index_from(element, "element")?)?;
        output(value, "value")?.write(number);
        Ok(GSCAN_OK)
    })
}

/// Like gscan_get_double(), exactly, for keys of GSCAN_TYPE_INTEGER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_int64(
    reader: *const gscan_reader,
    segment: i64,
    key: *const c_char,
    element: i64,
    value: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let integer = segment_from(reader, segment)?
            .integer(text_from(key, "key")?, index_from(element, "element")?)?;
        output(value, "value")?.write(integer);
        Ok(GSCAN_OK)
    })
}

/// Copies a text key: a stored name such as "radarLoc"; "moments", such as "Z,V,UZ,W"; or
/// "scan_type", one of vertical, fixed, ppi and rhi, for which the segment's rays are read once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_get_text(
    reader: *const gscan_reader,
    segment: i64,
    key: *const c_char,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all four pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            Ok((segment_from(reader, segment)?.text(text_from(key, "key")?)?, GSCAN_OK))
        })
    })
}

/// The number of keys. They are the same for every segment and file.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_key_count() -> i64 {
    keys().len() as i64
}

/// The name of the key at `index`, or NULL if there is none. Indices may differ between releases.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_key_name(index: i64) -> *const c_char {
    static NAMES: Names = Names::new();
    NAMES.get(index, keys().iter().map(|key| key.name))
}

/// The unit of the key at `index`: empty if it has none or it is not known, NULL if there is no key.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_key_unit(index: i64) -> *const c_char {
    static UNITS: Names = Names::new();
    UNITS.get(index, keys().iter().map(|key| key.unit))
}

/// Gets a key's GSCAN_TYPE_ and its number of elements (1 for text). Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_key_info(
    key: *const c_char,
    key_type: *mut i32,
    length: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let key = Key::named(text_from(key, "key")?)?;
        set_optional(key_type, key.kind as i32);
        set_optional(length, key.length as i64);
        Ok(GSCAN_OK)
    })
}

/// Copies a segment's parameter record as stored, inflated, with any part of a later edition.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_params_bytes(
    reader: *const gscan_reader,
    segment: i64,
    bytes: *mut u8,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let record = segment_from(reader, segment)?.params_bytes()?;
        copy_out(&record, buffer_from(bytes, capacity, "bytes")?, needed).map(|()| GSCAN_OK)
    })
}
