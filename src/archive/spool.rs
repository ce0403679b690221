//! A `.scan.gz`, inflated to where it can be read at any position.

use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use super::changes::overwritten;
use super::damage::finding::Fault;
use super::inflate::{End, SIZE_FIELD, Stream};
use super::source::Source;
use crate::error::{Error, Result};
use crate::format::choices::{Order, Wrapper};
use crate::format::ray::is_zero;
use crate::memory::reserve;

/// Anything larger goes to a temporary file that has no name, so none can be left behind.
const KEPT_IN_MEMORY: usize = 8 << 20;
/// A gzip stream can end in this many zeros. More are padding, or space allocated ahead.
const MOST_FINAL_ZEROS: u64 = 16;
/// Corruption seldom changes a member's inflated size by more than this.
const MOST_SIZE_ERROR: u64 = 1 << 16;
/// This many stored bytes hold the first block's header, which tells one recording from another.
const OPENING: u64 = 1024;
/// The variable that chooses the folder of temporary files.
const TEMPORARY_FOLDER: &str = if cfg!(windows) { "TMP" } else { "TMPDIR" };

/// What the outer gzip says about the inflated bytes from some position on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trust {
    #[default]
    Whole,
    /// Cut short, so the checksum is gone.
    UnverifiedFrom(u64),
    CorruptFrom(u64),
}

impl Trust {
    /// Whether the bytes before `end` have passed a checksum, or need none.
    pub fn vouches_for(self, end: u64) -> bool {
        match self {
            Self::Whole => true,
            Self::UnverifiedFrom(from) | Self::CorruptFrom(from) => end <= from,
        }
    }

    /// Whether the bytes before `end` include some that failed the checksum.
    pub fn condemns(self, end: u64) -> bool {
        matches!(self, Self::CorruptFrom(from) if end > from)
    }
}

/// What is known of the blocks' bytes as a whole.
#[derive(Clone, Copy, Default)]
pub struct SourceCondition {
    /// The bytes before this cannot change.
    pub written_end: u64,
    /// Where the zeros at the end begin, if that is known.
    pub zeros_from: Option<u64>,
    pub trust: Trust,
    /// What is wrong with the outer gzip.
    pub fault: Option<Fault>,
}

/// Inflation that can go on when the file has grown.
struct Paused {
    stream: Stream,
    /// A forked process shares the temporary file with its parent, and must not write to it.
    process: u32,
    /// The zeros at the end of the input, which the writer may yet have filled in.
    zeros: Range<u64>,
    /// How much had come out before those.
    written_end: u64,
}

pub struct Spool {
    pub gzipped: Source,
    paused: Option<Paused>,
    /// The first bytes of `gzipped`, as far as they were written.
    opening: Vec<u8>,
}

impl Spool {
    pub fn new(gzipped: Source) -> Self {
        Self { gzipped, paused: None, opening: Vec::new() }
    }

    pub fn ensure_same_opening(&self) -> Result<()> {
        let now = self.gzipped.bytes(0..self.opening.len() as u64)?;
        if now == self.opening { Ok(()) } else { Err(overwritten(0)) }
    }

    /// Makes the next [`Self::advance`] begin at the first byte.
    pub fn forget_progress(&mut self) {
        self.paused = None;
    }

    /// Makes `plain` all that can now be inflated. After a failure it still begins as it did.
    pub fn advance(&mut self, plain: &mut Source) -> Result<SourceCondition> {
        if let Some(paused) = self.paused.take()
            && paused.process == std::process::id()
            && self.gzipped.before_trailing_zeros(paused.zeros.clone())? == paused.zeros.start
        {
            return self.inflate(paused.stream, paused.written_end, plain);
        }

        let mut fresh = Source::Memory(Vec::new());
        let condition = self.inflate(Stream::new(Wrapper::Gzip, 0), 0, &mut fresh)?;
        *plain = fresh;
        Ok(condition)
    }

    /// Goes on with `stream`, of whose output the first `written_end` bytes cannot change.
    fn inflate(
        &mut self,
        mut stream: Stream,
        mut written_end: u64,
        plain: &mut Source,
    ) -> Result<SourceCondition> {
        let stored_size = self.gzipped.len();
        let input_end = self.gzipped.written_end()?;
        self.opening = self.gzipped.bytes(0..input_end.min(OPENING))?;
        let zeros = input_end..stored_size.min(input_end + MOST_FINAL_ZEROS);
        let mut run = |stream: &mut Stream, end| {
            stream.run(&self.gzipped, end, u64::MAX, |bytes| append(plain, bytes))
        };

        // First what has surely been written, and then the zeros that may be part of it.
        let mut needs_zeros = true;
        if stream.position <= input_end {
            needs_zeros = run(&mut stream, input_end)? == End::Cut;
            written_end = stream.produced;
        }
        let end = run(&mut stream, zeros.end)?;
        let fails_in_zeros = needs_zeros && end != End::Verified;
        let is_allocated_ahead = fails_in_zeros && zeros.end < stored_size;

        let (trust, fault) = if end == End::Verified {
            let count = stored_size - stream.position;
            (Trust::Whole, (stream.position < input_end).then_some(Fault::BytesAfterGzip { count }))
        } else if is_allocated_ahead || (end == End::Cut && !self.ends_in_trailer(&stream)?) {
            (Trust::UnverifiedFrom(stream.verified), Some(Fault::GzipCut { stored_size }))
        } else {
            (Trust::CorruptFrom(stream.verified), Some(Fault::GzipCorrupt))
        };

        // A stream that unwritten zeros have gone into, or may have broken, cannot go on.
        if is_allocated_ahead {
            plain.shorten(written_end);
        } else if !(fails_in_zeros && end == End::Corrupt) {
            self.paused = Some(Paused { stream, process: std::process::id(), zeros, written_end });
        }
        Ok(SourceCondition { written_end, zeros_from: None, trust, fault })
    }

    /// Corrupt data can run past the end as if cut. A cut file, though, does not end in its size.
    fn ends_in_trailer(&self, stream: &Stream) -> Result<bool> {
        let mut last_bytes = [0; SIZE_FIELD];
        let Some(start) = self.gzipped.len().checked_sub(SIZE_FIELD as u64) else {
            return Ok(false);
        };
        self.gzipped.read(start, &mut last_bytes)?;

        let stated = Order::Little.uint(&last_bytes);
        let member = stream.produced - stream.verified;
        Ok(stated > 0 && stated.abs_diff(member) <= (member / 2).min(MOST_SIZE_ERROR))
    }
}

fn append(plain: &mut Source, bytes: &[u8]) -> Result<()> {
    let failed = |cause: io::Error| {
        let folder = tempfile::env::temp_dir();
        let action = format!(
            "inflate the gzipped file in {} ({TEMPORARY_FOLDER} chooses the folder)",
            folder.display()
        );
        Error::io(&action, io::Error::other(cause))
    };
    match plain {
        Source::Memory(held) if held.len() + bytes.len() <= KEPT_IN_MEMORY => {
            reserve(held, bytes.len())?;
            held.extend_from_slice(bytes);
        }
        Source::Memory(held) => {
            let mut file = tempfile::tempfile().map_err(failed)?;
            file.write_all(held).and_then(|()| file.write_all(bytes)).map_err(failed)?;
            *plain = Source::File { file, len: (held.len() + bytes.len()) as u64 };
        }
        Source::File { file, len } => {
            let grown = *len + bytes.len() as u64;
            // Zeros become a hole, so that a small file of them cannot fill the disk.
            let written = if is_zero(bytes) {
                file.set_len(grown)
            } else {
                file.seek(SeekFrom::Start(*len)).and_then(|_| file.write_all(bytes))
            };
            written.map_err(failed)?;
            *len = grown;
        }
    }
    Ok(())
}
