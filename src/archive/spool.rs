//! A `.scan.gz`, inflated to where it can be read at any position.

use std::io::{self, Seek, SeekFrom, Write};

use super::damage::{Damage, DamageKind};
use super::inflate::{End, Stream};
use super::source::Source;
use crate::error::{Error, Result, reserve};
use crate::format::choices::{Order, Wrapper};
use crate::format::ray::is_zero;

/// Anything larger goes to a temporary file that has no name, so none can be left behind.
const KEPT_IN_MEMORY: usize = 8 << 20;

/// What the outer gzip says about the inflated bytes from some position on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    Whole,
    /// Cut short, so the checksum is gone.
    UnverifiedFrom(u64),
    CorruptFrom(u64),
}

pub struct Spool {
    pub gzipped: Source,
    stream: Stream,
    pub trust: Trust,
}

impl Spool {
    pub fn new(gzipped: Source) -> Self {
        Self { gzipped, stream: Stream::new(Wrapper::Gzip, 0), trust: Trust::Whole }
    }

    /// Appends to `plain` whatever can now be inflated.
    pub fn advance(&mut self, plain: &mut Source) -> Result<()> {
        if matches!(self.trust, Trust::CorruptFrom(_)) {
            return Ok(());
        }
        let end = self
            .stream
            .run(&self.gzipped, self.gzipped.len(), u64::MAX, |bytes| append(plain, bytes))?;
        self.trust = match end {
            End::Verified => Trust::Whole,
            End::Cut if !self.ends_in_its_trailer()? => Trust::UnverifiedFrom(self.stream.verified),
            _ => Trust::CorruptFrom(self.stream.verified),
        };
        Ok(())
    }

    /// Corrupt data can run past the end as if cut. A cut file, though, does not end in its size.
    fn ends_in_its_trailer(&self) -> Result<bool> {
        let Some(start) = self.gzipped.len().checked_sub(4) else { return Ok(false) };
        let stated =
            Order::Little.uint(self.gzipped.read_range(start..start + 4, &mut Vec::new())?);
        let member = self.stream.produced - self.stream.verified;
        Ok(stated > 0 && stated.abs_diff(member) <= (member / 2).min(1 << 16))
    }

    /// What is wrong with the outer gzip, as damage at the end of the inflated bytes.
    pub fn damage(&self) -> Result<Option<Damage>> {
        let (stopped, len) = (self.stream.position, self.gzipped.len());
        let (kind, message) = match self.trust {
            Trust::UnverifiedFrom(_) => (
                DamageKind::Cut,
                format!(
                    "the gzipped file is cut short at its byte {len}; its uncompressed blocks are unverified"
                ),
            ),
            Trust::CorruptFrom(_) => (
                DamageKind::Checksum,
                format!(
                    "the gzipped file is corrupt at or before its byte {stopped}; \
                     only blocks with a checksum of their own are used"
                ),
            ),
            Trust::Whole => {
                let mut buffer = Vec::new();
                if is_zero(
                    self.gzipped.read_range(stopped..len.min(stopped + 65_536), &mut buffer)?,
                ) {
                    return Ok(None);
                }
                let extra = len - stopped;
                (
                    DamageKind::Junk,
                    format!("{extra} bytes follow the end of the gzipped data and are ignored"),
                )
            }
        };
        Ok(Some(Damage::new(kind, self.stream.produced..self.stream.produced, message)))
    }
}

fn append(plain: &mut Source, bytes: &[u8]) -> Result<()> {
    let failed = |cause: io::Error| {
        let folder = tempfile::env::temp_dir();
        let action =
            format!("inflate the gzipped file in {} (TMPDIR chooses the folder)", folder.display());
        Error::io(&action, &io::Error::other(cause))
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
