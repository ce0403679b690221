//! The bytes of a file, read at a position.
//!
//! A memory map would be simpler, but would kill the host program if the file shrank.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::error::{Error, Result, error, resize};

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
    Ok(file.metadata().map_err(|cause| Error::io("find the file's size", &cause))?.len())
}

fn shrank(from: u64) -> Error {
    error!(Changed, "the file had {from} bytes and has shrunk since it was opened; open it again")
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |cause| Error::io(&format!("open {}", path.display()), &cause);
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

    /// Fills `buffer`, which must lie within [`Self::len`].
    pub fn read(&self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        let file = match self {
            Self::File { file, .. } => file,
            Self::Memory(bytes) => {
                buffer.copy_from_slice(&bytes[offset as usize..][..buffer.len()]);
                return Ok(());
            }
        };
        while !buffer.is_empty() {
            match read_at(file, buffer, offset) {
                Ok(0) => return Err(shrank(self.len())),
                Ok(count) => (offset, buffer) = (offset + count as u64, &mut buffer[count..]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::io(&format!("read at byte {offset}"), &cause)),
            }
        }
        Ok(())
    }

    /// Reads `range` into the front of `buffer`, which grows as needed and never shrinks.
    pub fn read_range<'a>(
        &self,
        range: std::ops::Range<u64>,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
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
    held: std::ops::Range<u64>,
}

impl<'a> Window<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, read_ahead: 0, buffer: Vec::new(), held: 0..0 }
    }

    /// Up to `len` bytes at `offset`: fewer only at the end of the file.
    #[inline]
    pub fn bytes(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        let clip = |position: u64| position.min(self.source.len());
        let (start, end) = (clip(offset), clip(offset + len as u64));
        if start < self.held.start || end > self.held.end {
            let wanted = start..clip(start + len.max(self.read_ahead) as u64);
            self.held = 0..0;
            self.source.read_range(wanted.clone(), &mut self.buffer)?;
            self.held = wanted;
        }
        Ok(&self.buffer[(start - self.held.start) as usize..(end - self.held.start) as usize])
    }
}
