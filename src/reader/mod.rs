//! The safe API: segments, keys, windows of moments and ray times.

pub mod blocks;
mod damage;
mod digest;
pub mod groups;
pub mod instrument;
pub mod keys;
pub mod means;
pub mod moments;
mod notes;
mod rays;
pub mod readings;
pub mod segment;
mod settings;
mod sweeps;
mod thresholds;
mod times;
mod transmitter;
pub mod unfolding;
mod velocity;

use std::fmt;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use self::means::MeansCache;
use self::segment::Segment;
use self::velocity::Findings;
use crate::analysis::sweeps::Pointing;
use crate::archive::damage::list::DamageList;
use crate::archive::index::{Index, IndexLengths};
use crate::archive::source::Source;
use crate::archive::{self, Archive};
use crate::error::{Result, error};
use crate::intake::Intake;
use crate::intake::timeline::Timeline;
use crate::memory::reserve;
use crate::options::Options;
use crate::sync::lock;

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
    intake: Intake,
    damage: Mutex<DamageList>,
    // The rest is worked out on first need, and depends on nothing but the file and the options.
    timeline: Mutex<Timeline>,
    /// One per segment.
    pointing: Vec<OnceLock<Checked<Pointing>>>,
    velocity: OnceLock<Findings>,
    means_cache: MeansCache,
}

impl fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Reader")
            .field("file_size", &self.file_size())
            .field("block_count", &self.block_count())
            .field("segment_count", &self.segment_count())
            .finish_non_exhaustive()
    }
}

/// Makes room in `pointing` for the segments of `index`, and then lists its damage.
fn prepare_for(
    index: &Index,
    kept: IndexLengths,
    pointing: &mut Vec<OnceLock<Checked<Pointing>>>,
    damage: &Mutex<DamageList>,
) -> Result<()> {
    reserve(pointing, index.segments.len().saturating_sub(pointing.len()))?;
    lock(damage).set_indexed(&index.findings, kept.findings)
}

/// What a bug report needs about a file that does not open or gives no rays: its first headers,
/// and either why each way of reading them was rejected or the bytes of its first parameters or rays.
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
        let mut reader = Self {
            intake: Intake::new(Archive::open(source, options.clone())?),
            damage: Mutex::new(DamageList::new(options.limits.damage)),
            timeline: Mutex::default(),
            pointing: Vec::new(),
            velocity: OnceLock::new(),
            means_cache: MeansCache::default(),
        };
        let index = &reader.intake.archive.index;
        prepare_for(index, IndexLengths::default(), &mut reader.pointing, &reader.damage)?;
        reader.fill_up_pointing();
        let _ = reader.checked((), reader.damage_summary())?;
        Ok(reader)
    }

    /// Picks up what has been written since the file was opened or last refreshed. The reader then
    /// gives what a new one would. If that fails, it stays as it was.
    ///
    /// Returns the index of the first block that is new, or whose bytes or rays have changed. The
    /// warning is about new damage, or a last block that is still half written.
    ///
    /// # Example
    ///
    /// Following a file that the radar is still writing:
    ///
    /// ```
    /// # use std::io::Write;
    /// # let whole = std::fs::read("samples/simulated_storm.scan")?;
    /// # let mut radar = tempfile::NamedTempFile::new()?;
    /// # let (path, mut pieces) = (radar.path().to_owned(), whole.chunks(50_000));
    /// # radar.write_all(pieces.next().unwrap())?;
    /// # let mut wait_for_more = || pieces.next().is_some_and(|piece| radar.write_all(piece).is_ok());
    /// let mut reader = gamicscan::Reader::open(path)?;
    /// // For each segment, the number of rays that have been read.
    /// let mut done: Vec<u64> = Vec::new();
    /// loop {
    ///     done.resize(reader.segment_count(), 0);
    ///     for segment in reader.segments().filter(|segment| segment.ray_count() > 0) {
    ///         let new = done[segment.index()].min(segment.ray_count())..segment.ray_count();
    ///         let times = segment.ray_field("time", new)?.value;
    ///         println!("{} new rays in segment {}", times.len(), segment.index());
    ///         done[segment.index()] = segment.ray_count();
    ///     }
    ///     if !wait_for_more() {
    ///         break;
    ///     }
    ///     // A warning is usual here: the last block is half written.
    ///     let _ = reader.refresh()?;
    /// }
    /// assert_eq!(done, [900]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn refresh(&mut self) -> Result<Checked<usize>> {
        let refreshed = self.refresh_leniently()?;
        self.checked(refreshed.value, refreshed.warning)
    }

    /// [`Self::refresh`] as it is without `strict=1`.
    pub(crate) fn refresh_leniently(&mut self) -> Result<Checked<usize>> {
        let changes = self
            .intake
            .archive
            .refresh(|index, kept| prepare_for(index, kept, &mut self.pointing, &self.damage))?;

        // Nothing fails from here on.
        self.keep_only(changes.kept_blocks);
        self.fill_up_pointing();
        self.forget_damage_from(changes.first_changed);
        let warning = changes.news.map(|finding| self.sentence_on(&finding));
        Ok(Checked { value: changes.first_changed, warning })
    }

    fn fill_up_pointing(&mut self) {
        self.pointing.resize_with(self.index().segments.len(), OnceLock::new);
    }

    /// Forgets all that rests on more than the first `kept_blocks` blocks.
    fn keep_only(&mut self, kept_blocks: usize) {
        self.intake.keep_only(kept_blocks);
        self.velocity.take();
        self.means_cache = MeansCache::default();
        lock(&self.timeline).keep_only(kept_blocks);

        // The last segment of those blocks can still gain rays.
        let open_segment =
            self.index().blocks[..kept_blocks].iter().rev().find_map(|block| block.segment());
        let are_angles_final = self.intake.is_ray_order_final();
        self.pointing.truncate(open_segment.filter(|_| are_angles_final).unwrap_or(0));
    }

    /// The size of the file in bytes, when opened or last refreshed.
    pub fn file_size(&self) -> u64 {
        self.intake.archive.stored().len()
    }

    /// The number of segments.
    pub fn segment_count(&self) -> usize {
        self.index().segments.len()
    }

    /// The segment at `index`.
    pub fn segment(&self, index: usize) -> Result<Segment<'_>> {
        let held = match self.segment_count() {
            count if index < count => return Ok(Segment::new(self, index)),
            0 => "no readable parameters".into(),
            count => format!("segments 0 to {}", count - 1),
        };
        Err(error!(Range, "there is no segment {index}: the file has {held}"))
    }

    /// Every segment, in file order.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment<'_>> {
        (0..self.segment_count()).map(|index| Segment::new(self, index))
    }

    fn index(&self) -> &Index {
        &self.intake.archive.index
    }

    pub(crate) fn options(&self) -> &Options {
        &self.intake.archive.options
    }

    /// The one place where `strict=1` turns damage into failure.
    pub(crate) fn checked<T>(&self, value: T, warning: Option<String>) -> Result<Checked<T>> {
        match warning {
            Some(warning) if self.options().strict => {
                Err(error!(Damaged, "{warning} (a failure because of the option strict=1)"))
            }
            warning => Ok(Checked { value, warning }),
        }
    }
}
