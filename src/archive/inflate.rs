//! Inflation: whole blocks by libdeflate, and anything of unknown size or state as a stream.

use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};

use super::source::Source;
use crate::error::{Result, resize};
use crate::format::choices::{Order, Wrapper};

pub const GZIP_MAGIC: [u8; 3] = [0x1F, 0x8B, 8];
const QT_PREFIX: usize = 4;
const CHUNK: usize = 64 << 10;

/// The wrapper that `lead`, the first six or more bytes of a payload, announces.
pub fn detect_wrapper(lead: &[u8]) -> Option<Wrapper> {
    let is_zlib = |at: usize| {
        lead.get(at..at + 2)
            .is_some_and(|pair| pair[0] & 0x8F == 8 && Order::Big.uint(pair).is_multiple_of(31))
    };
    if lead.starts_with(&GZIP_MAGIC) {
        Some(Wrapper::Gzip)
    } else if is_zlib(0) {
        Some(Wrapper::Zlib)
    } else {
        is_zlib(QT_PREFIX).then_some(Wrapper::Qt)
    }
}

/// The inflated size that a payload states in its first or last four bytes, unchecked.
pub fn stated_size(wrapper: Wrapper, lead: &[u8], trailer: &[u8]) -> Option<u64> {
    match wrapper {
        Wrapper::Gzip => Some(Order::Little.uint(trailer.get(..4)?)),
        Wrapper::Qt => Some(Order::Big.uint(lead.get(..QT_PREFIX)?)),
        Wrapper::Zlib => None,
    }
}

/// Inflates payloads of a known size.
#[derive(Default)]
pub struct Inflater(libdeflater::Decompressor);

impl Inflater {
    /// Whether `payload` is one stream that fills `out` exactly and passes its checksum.
    /// When it is not, [`Stream`] can tell why.
    pub fn fill(&mut self, wrapper: Wrapper, payload: &[u8], out: &mut [u8]) -> bool {
        let full = Ok(out.len());
        match wrapper {
            Wrapper::Zlib => self.0.zlib_decompress(payload, out) == full,
            Wrapper::Qt => payload
                .get(QT_PREFIX..)
                .is_some_and(|rest| self.0.zlib_decompress(rest, out) == full),
            // The checksum is taken from the payload's very end. libdeflate's own gzip call would
            // stop after one member and drop any second one without a word.
            Wrapper::Gzip => gzip_body(payload).is_some_and(|(body, trailer)| {
                self.0.deflate_decompress(body, out) == full
                    && trailer[..4] == libdeflater::crc32(out).to_le_bytes()
                    && trailer[4..] == (out.len() as u32).to_le_bytes()
            }),
        }
    }
}

/// The deflate stream and trailer behind a gzip header that has no optional fields but a name.
fn gzip_body(payload: &[u8]) -> Option<(&[u8], &[u8])> {
    const HAS_NAME: u8 = 8;
    let (header, rest) =
        payload.split_at_checked(10).filter(|_| payload.starts_with(&GZIP_MAGIC))?;
    let rest = match header[3] {
        0 => rest,
        HAS_NAME => &rest[rest.iter().position(|&byte| byte == 0)? + 1..],
        _ => return None,
    };
    rest.split_at_checked(rest.len().checked_sub(8)?)
}

/// How a stream stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At its end, with a good checksum.
    Verified,
    /// The input ran out first.
    Cut,
    /// At bad data or a bad checksum.
    Corrupt,
    /// The output passed the limit.
    TooLarge,
}

/// A compressed stream in a source, inflated in bounded memory. It can go on after a cut.
pub struct Stream {
    wrapper: Wrapper,
    /// `None` between gzip members.
    state: Option<Decompress>,
    /// The next input byte.
    pub position: u64,
    pub produced: u64,
    /// How much of the output has passed a checksum.
    pub verified: u64,
}

impl Stream {
    pub fn new(wrapper: Wrapper, start: u64) -> Self {
        let (state, skip) = match wrapper {
            Wrapper::Gzip => (Decompress::new_gzip(15), 0),
            Wrapper::Zlib => (Decompress::new(true), 0),
            Wrapper::Qt => (Decompress::new(true), QT_PREFIX as u64),
        };
        Self { wrapper, state: Some(state), position: start + skip, produced: 0, verified: 0 }
    }

    /// Inflates the input up to byte `end` into `sink`, which gets at most `limit` bytes in all.
    pub fn run(
        &mut self,
        source: &Source,
        end: u64,
        limit: u64,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<End> {
        let (mut buffer, mut output, mut held) = (Vec::new(), Vec::new(), 0..0);
        // Sized by the input, since clearing 64 KiB would cost more than inflating a small block.
        let room = end.saturating_sub(self.position).saturating_mul(4).clamp(4096, CHUNK as u64);
        resize(&mut output, room as usize, 0)?;
        loop {
            let wanted = self.position.min(end)..end.min(self.position + CHUNK as u64);
            if held.end < wanted.end.min(wanted.start + GZIP_MAGIC.len() as u64) || held.is_empty()
            {
                source.read_range(wanted.clone(), &mut buffer)?;
                held = wanted.clone();
            }
            let input =
                &buffer[(wanted.start - held.start) as usize..(held.end - held.start) as usize];
            let state = match &mut self.state {
                Some(state) => state,
                None if self.wrapper == Wrapper::Gzip && input.starts_with(&GZIP_MAGIC) => {
                    self.state.insert(Decompress::new_gzip(15))
                }
                None => return Ok(End::Verified),
            };
            let before = (state.total_in(), state.total_out());
            let status = state.decompress(input, &mut output, FlushDecompress::None);
            let (taken, made) = (state.total_in() - before.0, state.total_out() - before.1);
            let allowed = made.min(limit - self.produced);
            sink(&output[..allowed as usize])?;
            self.position += taken;
            self.produced += allowed;
            match status {
                _ if allowed < made => return Ok(End::TooLarge),
                Err(_) => return Ok(End::Corrupt),
                Ok(Status::StreamEnd) => (self.state, self.verified) = (None, self.produced),
                Ok(_) if taken == 0 && made == 0 => return Ok(End::Cut),
                Ok(_) => {}
            }
        }
    }
}

/// What a stream turned out to hold.
pub struct Measured {
    pub end: End,
    pub size: u64,
    /// Where the input stopped.
    pub position: u64,
}

/// Inflates `range` only to learn its size and state.
pub fn measure(
    source: &Source,
    wrapper: Wrapper,
    range: Range<u64>,
    limit: u64,
) -> Result<Measured> {
    let mut stream = Stream::new(wrapper, range.start);
    let end = stream.run(source, range.end, limit, |_| Ok(()))?;
    Ok(Measured { end, size: stream.produced, position: stream.position.min(range.end) })
}

/// Inflates `range` into `out`, and says how the stream ended and how much it filled.
pub fn stream_into(
    source: &Source,
    wrapper: Wrapper,
    range: Range<u64>,
    out: &mut [u8],
) -> Result<(End, usize)> {
    let mut filled = 0;
    let end =
        Stream::new(wrapper, range.start).run(source, range.end, out.len() as u64, |bytes| {
            out[filled..][..bytes.len()].copy_from_slice(bytes);
            filled += bytes.len();
            Ok(())
        })?;
    Ok((end, filled))
}
