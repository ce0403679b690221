//! The walk from header to header that builds the index and finds its way through damage.
//!
//! Each step gathers [`facts`], has [`verdict`] decide on them, and records the result.

mod facts;
mod gap;
mod links;
mod parameters;
mod rays;
pub mod sameness;
mod stated;
mod verdict;

use self::links::Links;
use self::parameters::InForce;
use self::stated::Habits;
use self::verdict::{Extent, Facts, Verdict, verdict};
use super::damage::finding::{Doubt, Fault, Finding};
use super::headers::{Candidate, Headers};
use super::index::{Entry, Index, IndexLengths, NO_SEGMENT, State, Summary};
use super::source::Source;
use super::spool::SourceCondition;
use crate::error::Result;
use crate::format::header::{Content, Framing, PLAUSIBLE_TIMES};
use crate::memory::push;
use crate::options::Options;

/// What the walk carries from block to block.
#[derive(Clone, Copy, Default)]
struct Cursor {
    position: u64,
    /// The last sane `Time`.
    time: Option<i64>,
    /// By how many seconds it last moved.
    time_step: u64,
    links: Links,
    params: InForce,
    habits: Habits,
    /// Whether the last block of rays or parameters was compressed.
    compressed: bool,
    /// Whether rays may have been left out since the last that were indexed.
    has_lost_rays: bool,
    /// Where the last search found a header or the end of the file. Searching the bytes before
    /// that again could take quadratic time.
    searched_to: u64,
}

/// The state of the walk after the last verdict that more bytes could not change.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    cursor: Cursor,
    pub index: IndexLengths,
    /// The end of the bytes that it rests on.
    pub reach: u64,
}

pub struct Scanned {
    pub checkpoint: Checkpoint,
    /// Where a last block or gap begins that runs into the end of the file; otherwise that end.
    pub unfinished_from: u64,
}

pub struct Scanner<'a> {
    source: &'a Source,
    headers: Headers<'a>,
    options: &'a Options,
    condition: SourceCondition,
    index: &'a mut Index,
    cursor: Cursor,
    /// What the block at the cursor inflated to, if it holds parameters.
    record: Vec<u8>,
}

impl<'a> Scanner<'a> {
    pub fn new(
        source: &'a Source,
        framing: Framing,
        condition: SourceCondition,
        options: &'a Options,
        index: &'a mut Index,
    ) -> Self {
        let headers = Headers::new(source, framing);
        Self {
            source,
            headers,
            options,
            condition,
            index,
            cursor: Cursor::default(),
            record: Vec::new(),
        }
    }

    /// Indexes from `checkpoint`, at which the index must end, to the end of the file.
    pub fn run(mut self, mut checkpoint: Checkpoint) -> Result<Scanned> {
        let file_end = self.source.len();
        let mut unfinished_from = file_end;
        self.cursor = checkpoint.cursor;
        self.headers.reach = checkpoint.reach;

        while self.cursor.position < file_end {
            let offset = self.cursor.position;
            let awaits_params = self.options.reuse_params && self.index.segments.is_empty();
            let verdict = self.step()?;
            if awaits_params && !self.index.segments.is_empty() && self.cursor.has_lost_rays {
                self.start_again_with_first_params();
                continue;
            }
            if self.headers.reach <= self.condition.written_end && !awaits_params {
                let index = self.index.lengths();
                checkpoint = Checkpoint { cursor: self.cursor, index, reach: self.headers.reach };
            }
            if verdict.gap.is_some_and(|gap| gap.end == file_end) {
                unfinished_from = offset;
            }
        }

        if let Some(fault) = self.condition.fault {
            push(&mut self.index.findings, Finding::outside_blocks(fault, file_end..file_end))?;
        }
        Ok(Scanned { checkpoint, unfinished_from })
    }

    /// Goes back for the rays before the first parameters. The reach stays, since all that is said
    /// of those rays rests on the parameters too.
    fn start_again_with_first_params(&mut self) {
        self.index.blocks.clear();
        self.index.findings.clear();
        self.index.segments.truncate(1);
        self.index.summary = Summary::default();
        self.cursor = Cursor::default();
        self.cursor.params.last_readable = Some(0);
        self.cursor.params.lose();
    }

    /// Takes one block and any gap behind it.
    fn step(&mut self) -> Result<Verdict> {
        let block = self.believable_header()?;
        if let Some(block) = &block {
            self.cursor.time = self.cursor.time.or(Some(block.header.time));
        }
        let (bounds, next) = self.bounds(block.as_ref())?;
        let mut payload = None;
        if let (Some(block), Some(room)) = (&block, bounds.room()) {
            // This can bring other parameters into force, by which the payload is then measured.
            self.check_predecessor(block)?;
            self.stand_in_for_parameters(block)?;
            payload = Some(self.payload(block, room)?);
        }

        let verdict = verdict(&Facts { bounds, payload, trust: self.condition.trust });

        if let (Some(block), Some(extent)) = (&block, &verdict.block) {
            self.add_block(block, extent, next.as_ref())?;
        }
        if let Some(gap) = &verdict.gap {
            self.cross_gap(gap.clone(), next)?;
        }
        self.cursor.position = verdict.resume;
        Ok(verdict)
    }

    fn add_block(
        &mut self,
        block: &Candidate,
        extent: &Extent,
        next: Option<&Candidate>,
    ) -> Result<()> {
        let header = block.header;
        let entry = Entry {
            header,
            offset: block.offset,
            present: extent.end - block.start(),
            first_ray: self.index.ray_count(),
            ray_count: 0,
            segment: self.cursor.params.segment().map_or(NO_SEGMENT, |segment| segment as u32),
            wrapper: self.wrapper_of(block),
            state: extent.state,
            follows_loss: self.cursor.has_lost_rays,
        };
        push(&mut self.index.blocks, entry)?;

        match header.content() {
            Content::Rays => self.add_rays(block, extent, next)?,
            Content::Parameters => self.add_parameters(extent)?,
            _ => self.report_mislabelled_rays(block, extent)?,
        }
        if matches!(header.content(), Content::Rays | Content::Parameters) {
            self.cursor.compressed = header.is_compressed();
        }
        self.report_extent(extent)?;
        self.take_time(block)
    }

    fn report_extent(&mut self, extent: &Extent) -> Result<()> {
        let has_rays = self.last_entry().ray_count > 0;
        self.cursor.has_lost_rays &= !has_rays;
        if let Some(fault) = extent.fault {
            self.report(fault)?;
        }

        match extent.state {
            State::Whole => Ok(()),
            State::Unfinished => {
                self.cursor.habits.leaves_streams_unfinished = true;
                self.report_unverified(Doubt::Unfinished)
            }
            State::Unverified | State::Cut | State::SetAside => {
                self.cursor.has_lost_rays = true;
                if has_rays { self.report_unverified(Doubt::DamageFollows) } else { Ok(()) }
            }
        }
    }

    fn take_time(&mut self, block: &Candidate) -> Result<()> {
        let time = block.header.time;
        if PLAUSIBLE_TIMES.contains(&time) {
            self.index.summary.first_date.get_or_insert(time);
        }

        if block.header.has_sane_time(self.cursor.time) {
            let earlier = self.cursor.time.replace(time).filter(|&earlier| earlier != time);
            self.cursor.time_step =
                earlier.map_or(self.cursor.time_step, |earlier| earlier.abs_diff(time));
        } else if self.cursor.time.is_some_and(|earlier| PLAUSIBLE_TIMES.contains(&earlier)) {
            self.report(Fault::ImpossibleTime)?;
        }
        Ok(())
    }

    fn last_entry(&mut self) -> &mut Entry {
        let last = self.index.blocks.len() - 1;
        &mut self.index.blocks[last]
    }

    /// Records a fault of the block just indexed, at the end of its rays.
    fn report(&mut self, fault: Fault) -> Result<()> {
        let ray = self.index.ray_count();
        let finding = self.index.finding(fault, self.index.blocks.len() - 1, ray..ray);
        push(&mut self.index.findings, finding)
    }

    /// Records that nothing vouches for the block just indexed, or for its rays.
    fn report_unverified(&mut self, doubt: Doubt) -> Result<()> {
        let rays = self.last_entry().rays();
        let finding =
            self.index.finding(Fault::Unverified(doubt), self.index.blocks.len() - 1, rays);
        push(&mut self.index.findings, finding)
    }
}
