//! The file: its source, framing, block index, inflation and recovery.

pub mod batch;
pub mod damage;
pub mod framing;
mod headers;
pub mod index;
mod inflate;
pub mod payload;
mod scan;
mod sniff;
pub mod source;
mod spool;

use std::sync::{Mutex, MutexGuard, PoisonError};

use self::damage::DamageLog;
use self::framing::DecidedFraming;
use self::index::{Entry, Index};
use self::inflate::GZIP_MAGIC;
use self::scan::{Checkpoint, Scanner};
use self::source::{Source, Window};
use self::spool::{Spool, Trust};
use crate::error::Result;
use crate::format::choices::{Decided, WholeFile};
use crate::options::Options;

pub struct Archive {
    pub options: Options,
    /// The blocks' bytes, after any outer gzip.
    pub source: Source,
    spool: Option<Spool>,
    pub framing: DecidedFraming,
    pub index: Index,
    checkpoint: Checkpoint,
    log: Mutex<DamageLog>,
}

/// Locks `mutex`. A panic under it has already been reported, and leaves the data usable.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes off an outer gzip, going by the leading bytes and never the file's name.
fn unwrap_whole_file(source: Source, options: &Options) -> Result<(Source, Option<Spool>)> {
    let gzipped = Window::new(&source).bytes(0, GZIP_MAGIC.len())? == GZIP_MAGIC;
    if !options.whole_file.map_or(gzipped, |forced| forced == WholeFile::Gzip) {
        return Ok((source, None));
    }
    let (mut plain, mut spool) = (Source::Memory(Vec::new()), Spool::new(source));
    spool.advance(&mut plain)?;
    Ok((plain, Some(spool)))
}

/// What a bug report needs to know about a file that does not open.
pub fn diagnose(source: Source, options: &Options) -> Result<String> {
    let mut text = format!("size: {} bytes\n", source.len());
    let (source, spool) = unwrap_whole_file(source, options)?;
    if let Some(spool) = spool {
        text += &format!("gzipped; inflated size: {} bytes\n", source.len());
        text.extend(spool.damage()?.map(|damage| damage.message + "\n"));
    }
    Ok(text + &framing::report(&source)?)
}

impl Archive {
    pub fn open(source: Source, options: Options) -> Result<Self> {
        let (source, spool) = unwrap_whole_file(source, &options)?;
        let framing = framing::detect(&source, &options).map_err(|refusal| {
            let outer = spool.as_ref().map(|spool| spool.damage().ok().flatten());
            let note = match outer {
                None => return refusal,
                Some(None) => "after undoing its gzip compression".into(),
                Some(Some(damage)) => damage.message,
            };
            crate::error::Error::new(refusal.kind(), format!("{refusal} ({note})"))
        })?;
        let log = Mutex::new(DamageLog::new(options.limits.damage));
        let (index, checkpoint) = Default::default();
        let mut archive = Self { options, source, spool, framing, index, checkpoint, log };
        archive.scan()?;
        archive.index.blocks.shrink_to_fit();
        Ok(archive)
    }

    /// Indexes what has been appended, and returns how many blocks were left as they were.
    pub fn refresh(&mut self) -> Result<usize> {
        let trust = self.trust();
        match &mut self.spool {
            Some(spool) => {
                spool.gzipped.refresh()?;
                spool.advance(&mut self.source)?;
            }
            None => self.source.refresh()?,
        }
        if !(self.framing.order.is_settled() && self.framing.length.is_settled()) {
            self.framing = framing::detect(&self.source, &self.options)?;
            self.checkpoint = Checkpoint::default();
        }
        // An outer checksum that has come in, good or bad, bears on blocks indexed without it.
        if trust != Trust::Whole && trust != self.trust() {
            self.checkpoint = Checkpoint::default();
        }
        let kept = self.checkpoint.blocks;
        self.scan()?;
        Ok(kept)
    }

    fn scan(&mut self) -> Result<()> {
        let (trust, framing) = (self.trust(), self.framing.value());
        let mut log = lock(&self.log);
        Scanner::new(&self.source, framing, trust, &self.options, &mut self.index, &mut log)
            .run(&mut self.checkpoint)?;
        if let Some(damage) = self.spool.as_ref().map(Spool::damage).transpose()?.flatten() {
            log.add(damage);
        }
        Ok(())
    }

    /// How many blocks and bytes a refresh will leave as they are.
    pub fn settled(&self) -> (usize, u64) {
        (self.checkpoint.blocks, self.checkpoint.position())
    }

    fn trust(&self) -> Trust {
        self.spool.as_ref().map_or(Trust::Whole, |spool| spool.trust)
    }

    fn is_in_corrupt_gzip(&self, block: &Entry) -> bool {
        matches!(self.trust(), Trust::CorruptFrom(from) if block.payload().end > from)
    }

    pub fn whole_file(&self) -> Decided<WholeFile> {
        let found = if self.spool.is_some() { WholeFile::Gzip } else { WholeFile::Plain };
        Decided::from_evidence(found, true).unless_forced(self.options.whole_file)
    }

    /// The file as it is stored.
    pub fn stored(&self) -> &Source {
        self.spool.as_ref().map_or(&self.source, |spool| &spool.gzipped)
    }

    pub fn log(&self) -> MutexGuard<'_, DamageLog> {
        lock(&self.log)
    }
}
