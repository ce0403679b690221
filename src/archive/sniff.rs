//! Says what a file is when it is not a `.scan`.

use crate::format::ray::is_zero;

/// Offset, signature and description of formats that are never searched for blocks.
const SIGNATURES: &[(usize, &[u8], &str)] = &[
    (
        0,
        b"\x89HDF\r\n\x1a\n",
        "an HDF5 or netCDF-4 file; Py-ART and xradar read GAMIC's HDF5 export",
    ),
    (0, b"\x0e\x03\x13\x01", "an HDF4 file"),
    (0, b"CDF\x01", "a netCDF file"),
    (0, b"CDF\x02", "a netCDF file"),
    (0, b"CDF\x05", "a netCDF file"),
    (0, b"PK\x03\x04", "a zip archive; unpack it first"),
    (257, b"ustar", "a tar archive; unpack it first"),
    (0, b"BZh", "a bzip2 file; unpack it first"),
    (0, b"\xfd7zXZ\0", "an xz file; unpack it first"),
    (0, b"\x28\xb5\x2f\xfd", "a zstd file; unpack it first"),
    (0, b"\x1f\x8b\x08", "gzipped data; unpack it first"),
    (0, b"AR2V", "a NEXRAD Level II file"),
    (4, b"UF", "a Universal Format file"),
    (0, b"%PDF", "a PDF document"),
    (0, b"\x89PNG", "a PNG image"),
];

/// How much of a file's start the functions here want.
pub const SNIFF_SIZE: usize = 512;

pub fn other_format(start: &[u8]) -> Option<&'static str> {
    let matches = |offset: usize, signature: &[u8]| {
        start.get(offset..).is_some_and(|rest| rest.starts_with(signature))
    };
    SIGNATURES
        .iter()
        .find(|(offset, signature, _)| matches(*offset, signature))
        .map(|found| found.2)
}

/// Completes "it looks like ..." for a file in which no block was found.
pub fn describe(start: &[u8]) -> &'static str {
    let text =
        crate::format::text::decode_bite(start, None).unwrap_or_default().to_ascii_lowercase();
    if is_zero(start) {
        "zeros: space that was never written"
    } else if ["<!doctype html", "<html", "<head", "<body"].iter().any(|tag| text.contains(tag)) {
        "an HTML page, perhaps from a failed download"
    } else if text.starts_with("version https://git-lfs") {
        "a Git LFS pointer; fetch the file with git lfs pull"
    } else if text.trim_start().starts_with("<?xml") {
        "an XML document"
    } else if !start.contains(&0)
        && text.chars().all(|each| !each.is_control() || each.is_whitespace())
    {
        "plain text"
    } else {
        "binary data of another kind"
    }
}
