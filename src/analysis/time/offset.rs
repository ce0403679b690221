//! The offset from stamps to UTC: the earliest that the blocks nearby allow.

use super::spacing::{Part, Step};
use super::{SECOND, SLOW_FLUSH, StampedBlock, TOLERANCE};
use crate::format::choices::TimeMarks;

/// An offset depends on no more blocks ahead than this. As their times differ, they span [`NEARBY`].
pub const BLOCKS_AHEAD: usize = 64;
/// A writer is taken to be prompt at least once in this time and this many blocks.
const NEARBY: i64 = 60 * SECOND;
const NEARBY_BLOCKS: usize = 12;
/// A backlog shrinks from block to block. So this many blocks that agree are not late, unless it
/// is by as little as any flush can take.
const STEADY_BLOCKS: usize = 3;
/// An offset stays while it misses by less than this, which keeps the spacing exactly as stamped.
const SLACK: i64 = SECOND / 4;

/// The offsets that put a marked ray within its block's `Time`. A late block's are too high.
#[derive(Clone, Copy)]
pub struct OffsetRange {
    low: i64,
    high: i64,
}

impl OffsetRange {
    fn allows(self, offset: i64) -> bool {
        (self.low - SLACK..=self.high + SLACK).contains(&offset)
    }

    fn middle(self) -> i64 {
        self.low.midpoint(self.high)
    }
}

/// The offset ranges from the first of `parts` on, up to where they say nothing more of its offset.
pub struct Nearby {
    ranges: Vec<OffsetRange>,
    /// Whether there are enough of them for one to be prompt.
    is_full: bool,
}

impl Nearby {
    pub fn of(
        parts: &[Part],
        blocks: &[StampedBlock],
        marks: TimeMarks,
        stamp: impl Fn(usize) -> i64,
    ) -> Self {
        let mut ranges = Vec::new();
        let mut first_time = None;
        for (index, part) in parts.iter().enumerate().take(2 * BLOCKS_AHEAD) {
            // A lone block before a gap may have been held back through it, so it sets no offset.
            let needs_more = parts[0].step != Step::RunsOn && ranges.len() < 2;
            let ends = part.step == Step::Restart || (part.step == Step::Gap && !needs_more);
            if index > 0 && ends {
                break;
            }
            let block = &blocks[part.block];
            let marked = block.marked(marks).filter(|(ray, _)| part.rays.contains(ray));
            let Some((ray, time)) = marked else { continue };

            // Of several blocks in one second, the last is near its end and the first near its start.
            let width = SECOND / block.sharing;
            let low =
                time - stamp(ray) + if marks == TimeMarks::LastRay { SECOND - width } else { 0 };
            ranges.push(OffsetRange { low, high: low + width });
            let elapsed = time - *first_time.get_or_insert(time);
            if ranges.len() >= NEARBY_BLOCKS && elapsed >= NEARBY {
                return Self { ranges, is_full: true };
            }
        }
        Self { ranges, is_full: false }
    }

    /// What the least late blocks allow, and how many agree on it, among those above `floor`.
    fn least_late(&self, floor: i64) -> Option<(OffsetRange, usize)> {
        let high = self.ranges.iter().map(|each| each.high).filter(|&high| high > floor).min()?;
        let agreeing =
            self.ranges.iter().filter(|each| each.high > floor && each.low <= high + SLACK);
        let low = agreeing.clone().map(|each| each.low).filter(|&low| low <= high).max()?;
        Some((OffsetRange { low, high }, agreeing.count()))
    }

    /// Like [`Self::least_late`], but one `Time` far before steady ones is wrong, and not prompt.
    fn best(&self) -> Option<(OffsetRange, usize)> {
        let (lowest, agreeing) = self.least_late(i64::MIN)?;
        let others = self.least_late(lowest.high).filter(|&(others, steady)| {
            agreeing == 1 && steady >= STEADY_BLOCKS && others.high - lowest.high > SLOW_FLUSH
        });
        others.or(Some((lowest, agreeing)))
    }

    /// The offset after `step`, where `previous` has held so far. `None` if nothing anchors it.
    ///
    /// An example, in seconds. `Time` is cut to a whole second, so a block whose last ray is stamped
    /// 10.3 and whose `Time` is 1010 allows offsets from 999.7 to 1000.7.
    ///
    /// | Block | Stamp | `Time` | Allows           |                          |
    /// |-------|-------|--------|------------------|--------------------------|
    /// | A     | 10.3  | 1010   | 999.7 to 1000.7  |                          |
    /// | B     | 20.6  | 1027   | 1006.4 to 1007.4 | The disk stalled for 7 s |
    /// | C     | 30.9  | 1031   | 1000.1 to 1001.1 |                          |
    /// | D     | 41.2  | 1041   | 999.8 to 1000.8  |                          |
    ///
    /// - At A there is no previous offset. The lowest upper bound is 1000.7, and A, C and D agree on
    ///   1000.1 to 1000.7. The offset is the middle of that, 1000.4.
    /// - B does not allow 1000.4. But C and D, the least late from there on, do. So B was written
    ///   late, and the offset stays. C and D allow it themselves, and nothing more is asked.
    /// - Had C and D been 7 s later too, three blocks would agree on a rise of over [`SLOW_FLUSH`].
    ///   No backlog stays so steady, so a clock was set: the offset follows at B, and is doubtful.
    /// - Had C and D been 7 s earlier, the offset would follow at C, as a writer is never early.
    /// - Had the file ended with B, it would be a last buffer that waited, and would move nothing.
    pub fn choose(&self, previous: Option<i64>, step: Step) -> Option<Chosen> {
        let Some(own) = self.ranges.first() else { return previous.map(Chosen::sure) };
        if let Some(previous) = previous.filter(|&previous| own.allows(previous)) {
            return Some(Chosen::sure(previous));
        }

        let (best, agreeing) = self.best()?;
        let is_early = |offset: i64| own.high < offset - TOLERANCE;
        let Some(previous) = previous else {
            return Some(Chosen { offset: best.middle(), is_doubtful: is_early(best.middle()) });
        };

        let rise = best.middle() - previous;
        let is_steady = agreeing >= STEADY_BLOCKS && rise > SLOW_FLUSH;
        let is_new_clock = step == Step::Gap && rise > TOLERANCE;
        // Where the stamps run on, a last block alone moves nothing far.
        let is_fall = rise < 0 && (step != Step::RunsOn || !self.is_lone() || -rise <= SLOW_FLUSH);
        if !best.allows(previous)
            && (is_fall || (rise > 0 && self.is_full) || is_steady || is_new_clock)
        {
            // Where the stamps run on, one of the two clocks has stood or was set.
            let is_unexplained = step == Step::RunsOn || self.is_lone();
            let is_doubtful = is_unexplained && rise.abs() > TOLERANCE;
            return Some(Chosen { offset: best.middle(), is_doubtful });
        }

        // One late block is the last buffer. Several may as well be a clock that was set.
        let ends_late = best.low > previous + SECOND && !self.is_lone();
        Some(Chosen { offset: previous, is_doubtful: ends_late || is_early(previous) })
    }

    /// The offset, if the first block and all after it are later than a slow flush makes them under
    /// `previous`. Without stamps, that is all that a pause shows.
    pub fn after_pause(&self, previous: i64) -> Option<i64> {
        let (least_late, _) = self.least_late(i64::MIN)?;
        Some(least_late.middle()).filter(|offset| offset - previous > SLOW_FLUSH)
    }

    /// The offset, if the first block is the least late of all.
    pub fn by_first_block(&self) -> Option<i64> {
        let (least_late, _) = self.least_late(i64::MIN)?;
        Some(least_late.middle()).filter(|&offset| self.ranges[0].allows(offset))
    }

    pub fn is_lone(&self) -> bool {
        self.ranges.len() == 1
    }
}

pub struct Chosen {
    pub offset: i64,
    /// Whether another offset, over [`TOLERANCE`] away, is plausible too.
    pub is_doubtful: bool,
}

impl Chosen {
    pub fn sure(offset: i64) -> Self {
        Self { offset, is_doubtful: false }
    }
}
