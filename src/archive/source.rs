//! The bytes of a file, read at a position.
//!
//! A memory map would be simpler, but would kill the host program if the file shrank.

use std::fs::File;
use std::io;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use crate::error::{Error, Result, error};
use crate::format::ray::is_zero;
use crate::memory::resize;

/// Runs of zeros are read in pieces of at least and at most this size.
const ZEROS_AT_ONCE: RangeInclusive<u64> = 512..=256 << 10;

pub enum Source {
    File { file: File, len: u64 },
    Memory(Vec<u8>),
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

fn size_of_file(file: &File) -> Result<u64> {
    Ok(file.metadata().map_err(|cause| Error::io("find the file's size", cause))?.len())
}

fn shrank(from: u64) -> Error {
    error!(Changed, "the file had {from} bytes and has shrunk since it was opened; open it again")
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |cause| Error::io(&format!("open {}", path.display()), cause);
        // Asked first because opening a pipe would wait for its writer.
        let metadata = path.metadata().map_err(failed)?;
        if !metadata.is_file() {
            let what = if metadata.is_dir() { "a directory" } else { "a pipe or device" };
            return Err(error!(Io, "cannot open {}: it is {what}, not a file", path.display()));
        }
        let file = File::open(path).map_err(failed)?;
        Ok(Self::File { len: size_of_file(&file)?, file })
    }

    /// The size when opened or last refreshed.
    pub fn len(&self) -> u64 {
        match self {
            Self::File { len, .. } => *len,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// The size now. Fails if the file has shrunk.
    pub fn current_len(&self) -> Result<u64> {
        match self {
            Self::File { file, len } => {
                Some(size_of_file(file)?).filter(|now| now >= len).ok_or_else(|| shrank(*len))
            }
            Self::Memory(_) => Ok(self.len()),
        }
    }

    pub fn refresh(&mut self) -> Result<()> {
        let now = self.current_len()?;
        if let Self::File { len, .. } = self {
            *len = now;
        }
        Ok(())
    }

    /// Forgets the bytes from `size` on, and leaves any file as it is.
    pub fn shorten(&mut self, size: u64) {
        match self {
            Self::File { len, .. } => *len = size.min(*len),
            Self::Memory(bytes) => bytes.truncate(size as usize),
        }
    }

    /// Where the zeros at the end of `range` begin.
    pub fn before_trailing_zeros(&self, range: Range<u64>) -> Result<u64> {
        let mut buffer = Vec::new();
        let mut end = range.end;
        while end > range.start {
            let piece = (range.end - end).clamp(*ZEROS_AT_ONCE.start(), *ZEROS_AT_ONCE.end());
            let start = end.saturating_sub(piece).max(range.start);
            let bytes = self.read_range(start..end, &mut buffer)?;
            if !is_zero(bytes) {
                let zeros = bytes.iter().rev().take_while(|&&byte| byte == 0).count();
                return Ok(end - zeros as u64);
            }
            end = start;
        }
        Ok(range.start)
    }

    /// The bytes before this position cannot change. A writer appends, or fills in the zeros of
    /// space that it has allocated ahead.
    pub fn written_end(&self) -> Result<u64> {
        self.before_trailing_zeros(0..self.len())
    }

    /// Fills `buffer`, which must lie within [`Self::len`].
    pub fn read(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        let file = match self {
            Self::File { file, .. } => file,
            Self::Memory(bytes) => {
                let range = offset as usize..offset as usize + buffer.len();
                buffer.copy_from_slice(bytes.get(range).ok_or_else(|| shrank(self.len()))?);
                return Ok(());
            }
        };
        while !buffer.is_empty() {
            match read_at(file, buffer, offset) {
                Ok(0) => return Err(shrank(self.len())),
                Ok(count) => (offset, buffer) = (offset + count as u64, &mut buffer[count..]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::io(&format!("read at byte {offset}"), cause)),
            }
        }
        Ok(())
    }

    pub fn bytes(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_range(range, &mut bytes)?;
        Ok(bytes)
    }

    /// Reads `range` into the front of `buffer`, which grows as needed and never shrinks.
    pub fn read_range<'a>(&self, range: Range<u64>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let len = (range.end - range.start) as usize;
        resize(buffer, len.max(buffer.len()), 0)?;
        self.read(range.start, &mut buffer[..len])?;
        Ok(&buffer[..len])
    }
}

/// Serves small reads near each other from one larger read.
pub struct Window<'a> {
    pub source: &'a Source,
    /// How much to read when a request misses.
    pub read_ahead: usize,
    buffer: Vec<u8>,
    held: Range<u64>,
}

impl<'a> Window<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, read_ahead: 0, buffer: Vec::new(), held: 0..0 }
    }

    /// Up to `len` bytes at `offset`: fewer only at the end of the file.
    #[inline]
    pub fn bytes(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        let mut wanted = offset..offset + len as u64;
        if !self.holds(&wanted) {
            wanted = self.fetch(wanted)?;
        }
        Ok(&self.buffer
            [(wanted.start - self.held.start) as usize..(wanted.end - self.held.start) as usize])
    }

    #[inline]
    fn holds(&self, range: &Range<u64>) -> bool {
        self.held.start <= range.start && range.end <= self.held.end
    }

    /// Makes sure that the part of `wanted` within the file is held, and returns that part.
    #[cold]
    fn fetch(&mut self, wanted: Range<u64>) -> Result<Range<u64>> {
        let file_end = self.source.len();
        let wanted = wanted.start.min(file_end)..wanted.end.min(file_end);
        if !self.holds(&wanted) {
            let read =
                wanted.start..wanted.end.max(wanted.start + self.read_ahead as u64).min(file_end);
            self.held = 0..0;
            self.source.read_range(read.clone(), &mut self.buffer)?;
            self.held = read;
        }
        Ok(wanted)
    }

    /// The first bytes of `range`: at least one unless it is empty, and as many as come cheaply.
    pub fn first_bytes(&mut self, range: Range<u64>) -> Result<&[u8]> {
        if range.is_empty() {
            return Ok(&[]);
        }
        self.bytes(range.start, 1)?;
        self.bytes(range.start, (range.end.min(self.held.end) - range.start) as usize)
    }
}
