//! The safe API: segments, keys, windows of moments and ray times.

pub mod blocks;
pub mod gather;
pub mod keys;
pub mod moments;
mod notes;
mod probe;
mod rays;
pub mod readings;
pub mod segment;
mod survey;
pub mod sweeps;
mod time;
mod velocity;

use std::path::Path;
use std::sync::{Mutex, OnceLock};

use self::gather::BatchCache;
use self::probe::Probes;
use self::segment::Segment;
use self::survey::Survey;
use self::sweeps::Pointing;
use crate::archive::damage::Damage;
use crate::archive::source::Source;
use crate::archive::{self, Archive, lock};
use crate::error::{Result, collect, error};
use crate::options::Options;

/// A usable result, with a warning if part of the file behind it was not usable.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the warning says whether rays were filled or are unverified"]
pub struct Checked<T = ()> {
    /// The result.
    pub value: T,
    /// A sentence on the first damage met. [`Reader::damage`] has the details.
    pub warning: Option<String>,
}

/// An open `.scan` file. Any number of threads may read through one at once.
pub struct Reader {
    archive: Archive,
    cache: Mutex<BatchCache>,
    probes: Probes,
    survey: OnceLock<Survey>,
    /// The survey from before the last refresh. Held while a survey is made.
    earlier_survey: Mutex<Option<Survey>>,
    /// One per segment.
    pointing: Vec<OnceLock<Pointing>>,
    velocity: OnceLock<velocity::Findings>,
}

/// Fills `cell` on first use. Threads that race compute the same value.
fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}

/// What a bug report needs about a file that does not open: its size, its first headers, and
/// why each way of reading them was rejected.
pub fn diagnose(path: impl AsRef<Path>, options: &Options) -> Result<String> {
    archive::diagnose(Source::open(path.as_ref())?, options)
}

impl Reader {
    /// Opens a file with the default options.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &Options::default())
    }

    /// Opens a file and indexes its blocks. Damage fails it only under `strict=1`.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::new(Source::open(path.as_ref())?, options)
    }

    /// Like [`Self::open_with`], for a file that is in memory.
    pub fn from_bytes(bytes: Vec<u8>, options: &Options) -> Result<Self> {
        Self::new(Source::Memory(bytes), options)
    }

    fn new(source: Source, options: &Options) -> Result<Self> {
        let archive = Archive::open(source, options.clone())?;
        let reader = Self {
            pointing: collect(archive.index.segments.iter().map(|_| OnceLock::new()))?,
            archive,
            cache: Mutex::default(),
            velocity: OnceLock::new(),
            probes: Probes::default(),
            survey: OnceLock::new(),
            earlier_survey: Mutex::default(),
        };
        let _ = reader.checked((), reader.damage_summary())?;
        Ok(reader)
    }

    /// Picks up blocks appended since the file was opened, and finishes a half-written last one.
    ///
    /// Returns the index of the first block that is new or may have changed. The warning is
    /// about damage from there on.
    pub fn refresh(&mut self) -> Result<Checked<usize>> {
        let (kept_blocks, kept_bytes) = self.archive.settled();
        let open_segment =
            self.archive.index.blocks[..kept_blocks].iter().rev().find_map(|block| block.segment());
        let refreshed = self.archive.refresh();
        // Even a failed refresh may have moved the index.
        let kept = *refreshed.as_ref().unwrap_or(&0);
        self.cache = Mutex::default();
        self.velocity.take();
        self.probes.reconsider(kept);
        let mut earlier = lock(&self.earlier_survey);
        *earlier = self.survey.take().or(earlier.take()).filter(|_| kept > 0);
        drop(earlier);
        self.pointing.truncate(open_segment.filter(|_| kept > 0).unwrap_or(0));
        self.pointing.resize_with(self.archive.index.segments.len(), OnceLock::new);
        refreshed?;
        let is_new = |damage: &&Damage| kept == 0 || damage.bytes.start >= kept_bytes;
        let warning =
            self.archive.log().entries().iter().find(is_new).map(|damage| damage.message.clone());
        self.checked(kept, warning)
    }

    /// The size of the file in bytes, when opened or last refreshed.
    pub fn file_size(&self) -> u64 {
        self.archive.stored().len()
    }

    /// The number of segments.
    pub fn segment_count(&self) -> usize {
        self.archive.index.segments.len()
    }

    /// The segment at `index`.
    pub fn segment(&self, index: usize) -> Result<Segment<'_>> {
        match self.segment_count() {
            count if index < count => Ok(Segment::new(self, index)),
            0 => Err(error!(
                Range,
                "there is no segment {index}: the file has no readable parameters"
            )),
            count => Err(error!(
                Range,
                "there is no segment {index}: the file has segments 0 to {}",
                count - 1
            )),
        }
    }

    /// Every segment, in file order.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment<'_>> {
        (0..self.segment_count()).map(|index| Segment::new(self, index))
    }

    /// The damage found so far, in the order found. Checksums are tested as blocks are read;
    /// [`Self::verify`] tests them all.
    pub fn damage(&self) -> Vec<Damage> {
        self.archive.log().entries().to_vec()
    }

    /// The length of [`Self::damage`].
    pub fn damage_count(&self) -> usize {
        self.archive.log().entries().len()
    }

    /// One entry of [`Self::damage`].
    pub fn damage_at(&self, index: usize) -> Result<Damage> {
        let log = self.archive.log();
        let missing = || {
            error!(Range, "there is no damage entry {index}: the list has {}", log.entries().len())
        };
        log.entries().get(index).cloned().ok_or_else(missing)
    }

    /// One sentence on the damage found so far, if there is any.
    pub fn damage_summary(&self) -> Option<String> {
        match self.archive.log().entries() {
            [] => None,
            [only] => Some(only.message.clone()),
            [first, rest @ ..] => {
                Some(format!("{} (and {} more in the damage list)", first.message, rest.len()))
            }
        }
    }

    fn options(&self) -> &Options {
        &self.archive.options
    }

    /// The one place where `strict=1` turns damage into failure.
    fn checked<T>(&self, value: T, warning: Option<String>) -> Result<Checked<T>> {
        match warning {
            Some(warning) if self.options().strict => {
                Err(error!(Damaged, "{warning} (a failure because of the option strict=1)"))
            }
            warning => Ok(Checked { value, warning }),
        }
    }

    /// Fails if the file has shrunk, even when what is asked for is still cached.
    fn ensure_unshrunk(&self) -> Result<()> {
        self.archive.stored().current_len().map(drop)
    }
}
