//! The walk from header to header that builds the index and finds its way through damage.

mod extent;
mod fit;
mod gap;
mod links;
mod parameters;
mod rays;

use self::extent::Extent;
use self::fit::Fit;
use self::links::Links;
use self::parameters::InForce;
use super::damage::{Damage, DamageKind, DamageLog};
use super::headers::{Candidate, Headers};
use super::index::{Entry, Index, NO_SEGMENT, State};
use super::inflate::detect_wrapper;
use super::source::Source;
use super::spool::Trust;
use crate::error::{Result, push};
use crate::format::header::{Content, Framing, PLAUSIBLE_TIMES};
use crate::options::Options;

/// What the walk carries from block to block.
#[derive(Clone, Copy, Default)]
struct Cursor {
    position: u64,
    time: Option<i64>,
    links: Links,
    params: InForce,
    /// Whether the last block of rays or parameters was compressed.
    compressed: bool,
}

/// The last point that more bytes at the end of the file cannot change.
#[derive(Clone, Copy, Default)]
pub struct Checkpoint {
    cursor: Cursor,
    pub blocks: usize,
    segments: usize,
    losses: usize,
}

impl Checkpoint {
    pub fn position(&self) -> u64 {
        self.cursor.position
    }
}

pub struct Scanner<'a> {
    source: &'a Source,
    headers: Headers<'a>,
    options: &'a Options,
    trust: Trust,
    index: &'a mut Index,
    log: &'a mut DamageLog,
    cursor: Cursor,
    /// The result of the last search. Searching those bytes again could take quadratic time.
    found: Option<Option<Candidate>>,
}

impl<'a> Scanner<'a> {
    pub fn new(
        source: &'a Source,
        framing: Framing,
        trust: Trust,
        options: &'a Options,
        index: &'a mut Index,
        log: &'a mut DamageLog,
    ) -> Self {
        let headers = Headers::new(source, framing);
        Self { source, headers, options, trust, index, log, cursor: Cursor::default(), found: None }
    }

    /// Indexes from `checkpoint` to the end of the file, moving the checkpoint along.
    pub fn run(mut self, checkpoint: &mut Checkpoint) -> Result<()> {
        self.cursor = checkpoint.cursor;
        self.index.blocks.truncate(checkpoint.blocks);
        self.index.segments.truncate(checkpoint.segments);
        self.index.losses.truncate(checkpoint.losses);
        self.log.forget_from(self.cursor.position);
        while self.cursor.position < self.source.len() {
            if self.step()? {
                *checkpoint = Checkpoint {
                    cursor: self.cursor,
                    blocks: self.index.blocks.len(),
                    segments: self.index.segments.len(),
                    losses: self.index.losses.len(),
                };
            }
        }
        Ok(())
    }

    /// Takes one block and any gap behind it. Returns false if that ran into the end of the file.
    fn step(&mut self) -> Result<bool> {
        let (position, len) = (self.cursor.position, self.source.len());
        let mut taken = position;
        let next = match self.headers.at(position)? {
            Some(block) if self.is_believable(&block)? => {
                self.cursor.time = self.cursor.time.or(Some(block.header.time));
                let (fit, next) = self.fit(&block)?;
                if fit == Fit::Exact {
                    self.cursor.position = self.add_block(&block, fit)?;
                    return Ok(true);
                }
                // A header can be cut short too, with a new recording starting inside it.
                if next.is_none_or(|next| next.offset >= block.start()) {
                    taken = self.add_block(&block, fit)?;
                }
                next
            }
            _ => self.search(position + 1)?,
        };
        let resume = next.map_or(len, |next| next.offset);
        self.cross_gap(taken..resume, next)?;
        self.cursor.position = resume;
        Ok(next.is_some())
    }

    /// Indexes `block` and returns the position up to which its bytes are accounted for.
    fn add_block(&mut self, block: &Candidate, fit: Fit) -> Result<u64> {
        let header = block.header;
        self.check_predecessor(block)?;
        let wrapper = self
            .options
            .compression
            .or(detect_wrapper(&block.lead))
            .filter(|_| header.is_compressed());
        let extent = self.extent(block, wrapper, fit)?;
        let entry = Entry {
            header,
            offset: block.offset,
            present: extent.end - block.start(),
            first_ray: self.index.ray_count(),
            ray_count: 0,
            segment: self.cursor.params.segment().map_or(NO_SEGMENT, |segment| segment as u32),
            wrapper,
            state: extent.state,
        };
        push(&mut self.index.blocks, entry)?;
        match header.content() {
            Content::Rays => self.add_rays(block, &extent)?,
            Content::Parameters => self.add_parameters(&extent)?,
            _ => self.report_mislabelled_rays(block, &extent)?,
        }
        if matches!(header.content(), Content::Rays | Content::Parameters) {
            self.cursor.compressed = header.is_compressed();
        }
        self.report_extent(&extent)?;
        if header.has_sane_time(self.cursor.time) {
            self.cursor.time = Some(header.time);
        } else if self.cursor.time.is_some_and(|time| PLAUSIBLE_TIMES.contains(&time)) {
            self.report(
                DamageKind::Header,
                &format!("has the impossible Time {}, which is ignored", header.time),
            );
        }
        Ok(extent.accounted_end)
    }

    fn report_extent(&mut self, extent: &Extent) -> Result<()> {
        if let Some((kind, fault)) = &extent.fault {
            self.report(*kind, fault);
        }
        if extent.state == State::Whole {
            return Ok(());
        }
        let (index, rays) = (self.index.blocks.len() - 1, self.last_entry().rays());
        if !rays.is_empty() {
            let count = rays.end - rays.start;
            let fault = format!(
                "gives {count} rays that are unverified: no checksum vouches for them, and damage follows"
            );
            self.log.add(self.index.damage(DamageKind::Unverified, index, rays, &fault));
        }
        self.note_loss()
    }

    fn note_loss(&mut self) -> Result<()> {
        let ray = self.index.ray_count();
        if self.index.losses.last() == Some(&ray) {
            Ok(())
        } else {
            push(&mut self.index.losses, ray)
        }
    }

    fn last_entry(&mut self) -> &mut Entry {
        let last = self.index.blocks.len() - 1;
        &mut self.index.blocks[last]
    }

    /// Damage to the block just indexed, at the end of its rays.
    fn damage(&self, kind: DamageKind, fault: &str) -> Damage {
        let ray = self.index.ray_count();
        self.index.damage(kind, self.index.blocks.len() - 1, ray..ray, fault)
    }

    fn report(&mut self, kind: DamageKind, fault: &str) {
        let damage = self.damage(kind, fault);
        self.log.add(damage);
    }
}
