//! Inflation: whole blocks by libdeflate, and anything of unknown size or state as a stream.

use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};

use super::source::{Source, Window};
use crate::error::Result;
use crate::format::choices::{Order, Wrapper};
use crate::format::header::{Content, Header};
use crate::format::ray::RAY_HEADER_SIZE;
use crate::memory::{ensure_room_for, filled, reserve};
use crate::options::Options;

pub const GZIP_MAGIC: [u8; 3] = [0x1F, 0x8B, 8];
/// The empty block with which a flush ends. No gzip or zlib trailer can end like it.
pub const FLUSH_MARK: [u8; 4] = [0, 0, 0xFF, 0xFF];
/// Deflate cannot expand data by more than this factor.
pub const MOST_EXPANSION: u64 = 1032;
pub const GZIP_TRAILER: usize = 8;
/// The size in front of Qt's streams, and at the end of gzip's.
pub const SIZE_FIELD: usize = 4;
/// An uncompressed block is bounded only by what its count of rays can hold: 240 GB.
const LARGEST_PLAIN: u64 = u32::MAX as u64 * RAY_HEADER_SIZE as u64;
const WINDOW_BITS: u8 = 15;
const CHUNK: u64 = 64 << 10;

/// The most that a block may hold once inflated, and the option that says so.
pub fn size_limit(header: &Header, options: &Options) -> (u64, &'static str) {
    let limits = &options.limits;
    let block_bytes = if header.is_compressed() { limits.block_bytes } else { LARGEST_PLAIN };
    match header.content() {
        Content::Parameters | Content::Bite if limits.text_bytes <= block_bytes => {
            (limits.text_bytes, "max_text_bytes")
        }
        _ => (block_bytes, "max_block_bytes"),
    }
}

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
        is_zlib(SIZE_FIELD).then_some(Wrapper::Qt)
    }
}

/// The inflated size that a payload states in its first or last four bytes, unchecked.
pub fn stated_size(wrapper: Wrapper, lead: &[u8], trailer: &[u8]) -> Option<u64> {
    match wrapper {
        Wrapper::Gzip => Some(Order::Little.uint(trailer.get(..SIZE_FIELD)?)),
        Wrapper::Qt => Some(Order::Big.uint(lead.get(..SIZE_FIELD)?)),
        Wrapper::Zlib => None,
    }
}

/// Inflates payloads of a known size.
pub struct Inflater(libdeflater::Decompressor);

impl Inflater {
    pub fn new() -> Result<Self> {
        ensure_room_for(0).map(|()| Self(libdeflater::Decompressor::new()))
    }

    /// Whether `payload` is one stream that fills `out` exactly and passes its checksum.
    /// When it is not, [`Stream`] can tell why.
    pub fn fill(&mut self, wrapper: Wrapper, payload: &[u8], out: &mut [u8]) -> bool {
        let full = Ok(out.len());
        match wrapper {
            Wrapper::Zlib => self.0.zlib_decompress(payload, out) == full,
            Wrapper::Qt => payload
                .get(SIZE_FIELD..)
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
    rest.split_at_checked(rest.len().checked_sub(GZIP_TRAILER)?)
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
    /// `None` before and between gzip members.
    state: Option<Decompress>,
    is_corrupt: bool,
    /// How many gzip members have begun.
    pub members: u64,
    /// The next input byte.
    pub position: u64,
    pub produced: u64,
    /// How much of the output has passed a checksum.
    pub verified: u64,
}

impl Stream {
    pub fn new(wrapper: Wrapper, start: u64) -> Self {
        let position = start + if wrapper == Wrapper::Qt { SIZE_FIELD as u64 } else { 0 };
        Self {
            wrapper,
            state: None,
            is_corrupt: false,
            members: 0,
            position,
            produced: 0,
            verified: 0,
        }
    }

    /// Inflates the input up to byte `end` into `sink`, which gets at most `limit` bytes in all.
    pub fn run(
        &mut self,
        source: &Source,
        end: u64,
        limit: u64,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<End> {
        // Both are sized by the work, since clearing 64 KiB costs more than inflating a small block.
        let stored = end.saturating_sub(self.position).min(limit);
        let mut output =
            filled(0, stored.saturating_mul(4).min(limit).clamp(4096, CHUNK) as usize)?;
        let mut input = Window::new(source);
        input.read_ahead = stored.clamp(1, CHUNK) as usize;

        while !self.is_corrupt {
            let Some(state) = &mut self.state else {
                if self.begin_member(&mut input, end)? {
                    continue;
                }
                return Ok(End::Verified);
            };

            let (taken_before, made_before) = (state.total_in(), state.total_out());
            let bytes = input.first_bytes(self.position..end)?;
            let status = state.decompress(bytes, &mut output, FlushDecompress::None);
            let taken = state.total_in() - taken_before;
            let made = state.total_out() - made_before;

            let allowed = made.min(limit - self.produced);
            sink(&output[..allowed as usize])?;
            self.position += taken;
            self.produced += allowed;

            match status {
                _ if allowed < made => return Ok(End::TooLarge),
                Err(_) => self.is_corrupt = true,
                Ok(Status::StreamEnd) => {
                    self.state = None;
                    self.verified = self.produced;
                }
                Ok(_) if taken == 0 && made == 0 => return Ok(End::Cut),
                Ok(_) => {}
            }
        }
        Ok(End::Corrupt)
    }

    /// Begins the first member, or a further one of gzip behind any zeros, if there is one.
    fn begin_member(&mut self, input: &mut Window, end: u64) -> Result<bool> {
        if self.members > 0 {
            let start = first_nonzero(input, self.position..end)?;
            let has_room = start + GZIP_MAGIC.len() as u64 <= end;
            if self.wrapper != Wrapper::Gzip
                || !has_room
                || input.bytes(start, GZIP_MAGIC.len())? != GZIP_MAGIC
            {
                return Ok(false);
            }
            self.position = start;
        }

        ensure_room_for(0)?;
        self.members += 1;
        self.state = Some(match self.wrapper {
            Wrapper::Gzip => Decompress::new_gzip(WINDOW_BITS),
            Wrapper::Zlib | Wrapper::Qt => Decompress::new(true),
        });
        Ok(true)
    }
}

/// The position of the first byte in `range` that is not zero, or else its end.
fn first_nonzero(input: &mut Window, mut range: Range<u64>) -> Result<u64> {
    while !range.is_empty() {
        let bytes = input.first_bytes(range.clone())?;
        match bytes.iter().position(|&byte| byte != 0) {
            Some(zeros) => return Ok(range.start + zeros as u64),
            None => range.start += bytes.len() as u64,
        }
    }
    Ok(range.end)
}

/// What a stream turned out to hold.
pub struct Measured {
    pub end: End,
    pub size: u64,
    /// Where the input stopped.
    pub position: u64,
    pub members: u64,
    /// What came out, if that was asked for.
    pub bytes: Vec<u8>,
}

/// What [`measure`] keeps of the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    Size,
    Bytes,
}

/// Inflates `range` to learn its size and state.
pub fn measure(
    source: &Source,
    wrapper: Wrapper,
    range: Range<u64>,
    limit: u64,
    keep: Keep,
) -> Result<Measured> {
    let mut stream = Stream::new(wrapper, range.start);
    let mut bytes = Vec::new();
    let end = stream.run(source, range.end, limit, |more| {
        if keep == Keep::Bytes {
            reserve(&mut bytes, more.len())?;
            bytes.extend_from_slice(more);
        }
        Ok(())
    })?;
    let position = stream.position.min(range.end);
    Ok(Measured { end, size: stream.produced, position, members: stream.members, bytes })
}

/// The first `size` inflated bytes of `payload`, or as many as it has.
pub fn load(
    source: &Source,
    payload: Range<u64>,
    wrapper: Option<Wrapper>,
    size: u64,
) -> Result<Vec<u8>> {
    match wrapper {
        Some(wrapper) => Ok(measure(source, wrapper, payload, size, Keep::Bytes)?.bytes),
        None => source.bytes(payload.start..payload.start + size),
    }
}
