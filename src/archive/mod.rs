//! The file: its source, framing, block index, inflation and recovery.

pub mod batch;
mod changes;
pub mod damage;
mod diagnosis;
pub mod framing;
mod headers;
pub mod index;
pub mod inflate;
mod payload;
mod ray_size;
pub mod refresh;
mod scan;
mod sniff;
pub mod source;
mod spool;

use self::damage::finding::Finding;
use self::framing::DecidedFraming;
use self::index::Index;
use self::inflate::GZIP_MAGIC;
use self::scan::{Checkpoint, Scanner};
use self::source::{Source, Window};
use self::spool::{SourceCondition, Spool};
use crate::error::{Error, Result};
use crate::format::choices::{Decided, WholeFile};
use crate::options::Options;

pub struct Archive {
    pub options: Options,
    /// The blocks' bytes, after any outer gzip.
    pub source: Source,
    spool: Option<Spool>,
    condition: SourceCondition,
    pub framing: DecidedFraming,
    pub index: Index,
    checkpoint: Checkpoint,
}

fn condition_of_plain(source: &Source) -> Result<SourceCondition> {
    let written_end = source.written_end()?;
    Ok(SourceCondition { written_end, zeros_from: Some(written_end), ..SourceCondition::default() })
}

/// The blocks' bytes, the outer gzip if there is one, and what is known of them as a whole.
type Unwrapped = (Source, Option<Spool>, SourceCondition);

/// Takes off an outer gzip, going by the leading bytes and never the file's name.
fn unwrap_whole_file(source: Source, options: &Options) -> Result<Unwrapped> {
    let gzipped = Window::new(&source).bytes(0, GZIP_MAGIC.len())? == GZIP_MAGIC;
    if !options.whole_file.map_or(gzipped, |forced| forced == WholeFile::Gzip) {
        let condition = condition_of_plain(&source)?;
        return Ok((source, None, condition));
    }

    let mut plain = Source::Memory(Vec::new());
    let mut spool = Spool::new(source);
    let condition = spool.advance(&mut plain)?;
    Ok((plain, Some(spool), condition))
}

/// A sentence on what is wrong with the outer gzip.
fn outer_damage(condition: SourceCondition, options: &Options) -> Option<String> {
    Some(Finding::outside_blocks(condition.fault?, 0..0).sentence(&Index::default(), options))
}

/// What a bug report needs to know about a file that does not open, or gives no rays.
pub fn diagnose(source: Source, options: &Options) -> Result<String> {
    let mut text = format!("size: {} bytes\n", source.len());
    let (source, spool, condition) = unwrap_whole_file(source, options)?;
    if spool.is_some() {
        text += &format!("gzipped; inflated size: {} bytes\n", source.len());
        text.extend(outer_damage(condition, options).map(|sentence| sentence + "\n"));
    }
    let report = match framing::detect(&source, condition.written_end, options) {
        Ok(framing) => {
            let archive = Archive::index((source, spool, condition), framing, options.clone())?;
            diagnosis::of_blocks(&archive)?
        }
        Err(_) => diagnosis::of_framings(&source)?,
    };
    Ok(text + &report)
}

impl Archive {
    pub fn open(source: Source, options: Options) -> Result<Self> {
        let (source, spool, condition) = unwrap_whole_file(source, &options)?;
        let framing =
            framing::detect(&source, condition.written_end, &options).map_err(|refusal| {
                if spool.is_none() {
                    return refusal;
                }
                let note = outer_damage(condition, &options);
                let note = note.as_deref().unwrap_or("after undoing its gzip compression");
                Error::new(refusal.kind(), format!("{refusal} ({note})"))
            })?;
        Self::index((source, spool, condition), framing, options)
    }

    fn index(
        (source, spool, condition): Unwrapped,
        framing: DecidedFraming,
        options: Options,
    ) -> Result<Self> {
        let mut index = Index::default();
        let scanner = Scanner::new(&source, framing.value(), condition, &options, &mut index);
        let checkpoint = scanner.run(Checkpoint::default())?.checkpoint;
        index.blocks.shrink_to_fit();
        Ok(Self { options, source, spool, condition, framing, index, checkpoint })
    }

    /// How many blocks, from the first on, more bytes could not change.
    pub fn final_blocks(&self) -> usize {
        self.checkpoint.index.blocks
    }

    pub fn whole_file(&self) -> Decided<WholeFile> {
        let found = if self.spool.is_some() { WholeFile::Gzip } else { WholeFile::Plain };
        Decided::from_evidence(found, true).unless_forced(self.options.whole_file)
    }

    /// The file as it is stored.
    pub fn stored(&self) -> &Source {
        self.spool.as_ref().map_or(&self.source, |spool| &spool.gzipped)
    }
}
