//! Ways of compressing a payload that are sound, or nearly so, without being the usual one.

use flate2::{Compress, Compression, FlushCompress};

use crate::writer::gzip;

/// A gzip member for every `SIZE` bytes.
pub fn members<const SIZE: usize>(payload: &[u8]) -> Vec<u8> {
    payload.chunks(SIZE).flat_map(gzip).collect()
}

/// One gzip member with `ZEROS` zeros behind it.
pub fn padded<const ZEROS: usize>(payload: &[u8]) -> Vec<u8> {
    [gzip(payload), vec![0; ZEROS]].concat()
}

/// A gzip or zlib stream that is flushed in the given way and never finished.
pub fn unfinished(payload: &[u8], is_gzip: bool, flush: Flush) -> Vec<u8> {
    let level = Compression::default();
    let mut stream =
        if is_gzip { Compress::new_gzip(level, 15) } else { Compress::new(level, true) };
    let flush = match flush {
        Flush::Sync => FlushCompress::Sync,
        Flush::Full => FlushCompress::Full,
        Flush::Partial => FlushCompress::Partial,
    };
    let mut stored = Vec::with_capacity(2 * payload.len() + 100);
    stream.compress_vec(payload, &mut stored, flush).unwrap();
    stored
}

pub enum Flush {
    Sync,
    Full,
    /// The one that leaves no mark.
    Partial,
}
