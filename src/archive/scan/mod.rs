//! The walk from header to header that builds the index and finds its way through damage.

mod extent;
mod links;
mod parameters;
mod rays;

use std::ops::Range;

use self::extent::{Extent, Fit};
use self::links::{Continuity, Links};
use self::parameters::InForce;
use super::damage::{Damage, DamageKind, DamageLog};
use super::headers::{Candidate, HEADER_AND_LEAD, Headers};
use super::index::{Entry, Index, NO_SEGMENT, State};
use super::inflate::detect_wrapper;
use super::source::Source;
use super::spool::Trust;
use crate::error::{Result, push};
use crate::format::header::{Content, Framing, HEADER_SIZE, PLAUSIBLE_TIMES};
use crate::format::ray::is_zero;
use crate::options::Options;

/// Below this block size, reading every byte costs less than a system call for each header.
const SMALL_BLOCK: u64 = 4096;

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
        let here = self.headers.at(position)?;
        let (taken, next) = match here {
            Some(block) if self.is_believable(&block)? => {
                self.cursor.time = self.cursor.time.or(Some(block.header.time));
                let (fit, next) = self.fit(&block)?;
                let end = self.add_block(&block, fit)?;
                if fit == Fit::Exact {
                    self.cursor.position = end;
                    return Ok(true);
                }
                (end, next)
            }
            _ => (position, self.search(position + 1)?),
        };
        let resume = next.map_or(len, |next| next.offset);
        if taken < resume {
            self.cross_gap(taken..resume, next)?;
        }
        self.cursor.position = resume;
        Ok(next.is_some())
    }

    /// Whether `block` will do as a header in the place where one is due.
    fn is_believable(&mut self, block: &Candidate) -> Result<bool> {
        // The first header has no link to check, and in an undated file no plausible Time either.
        let points_back = match self.index.blocks.last() {
            Some(previous) => self.cursor.links.points_back(&block.header, previous.offset),
            None => block.header.has_sane_links() || self.headers.leads_on(block)?,
        };
        Ok(block.is_sane(self.cursor.time)
            || (points_back && self.headers.is_half_sane(block, self.cursor.time)?))
    }

    fn search(&mut self, from: u64) -> Result<Option<Candidate>> {
        if let Some(found) = self.found.filter(|found| found.is_none_or(|next| next.offset >= from))
        {
            return Ok(found);
        }
        Ok(*self.found.insert(self.headers.search(from..self.source.len(), self.cursor.time)?))
    }

    /// Whether `block` ends where it says, and if not, the next real header.
    fn fit(&mut self, block: &Candidate) -> Result<(Fit, Option<Candidate>)> {
        let (len, links) = (self.source.len(), self.cursor.links);
        let mut follower = None;
        if let Some(end) = block.end.filter(|&end| end <= len) {
            self.headers.window.read_ahead =
                if end - block.offset < SMALL_BLOCK { 128 << 10 } else { 0 };
            // One read serves this block's trailer and the next header.
            self.headers.window.bytes(end - 4, 4 + HEADER_AND_LEAD)?;
            follower = self.headers.at(end)?.filter(|next| next.header.is_possible());
            let time = Some(block.header.time);
            if let Some(next) = follower
                && ((links.points_back(&next.header, block.offset)
                    && self.headers.is_half_sane(&next, time)?)
                    || (next.is_sane(time) && !links.are_reliable()))
            {
                return Ok((Fit::Exact, None));
            }
        }
        let next = self.search(block.start())?;
        let resume = next.map_or(len, |next| next.offset);
        let restarts =
            |next: Candidate| next.header.last_block <= 0 && next.header.content() != Content::Rays;
        let ends_well = block.end == Some(len)
            || follower.is_some_and(|Candidate { header, end, .. }| {
                end.is_some()
                    && header.has_sane_links()
                    && header.time.abs_diff(block.header.time) <= 86_400
            });
        // A Length can end well and still swallow later blocks. A header that is merely part of
        // the payload does not point back at this one.
        let swallows = next.is_some_and(|next| {
            Some(next.offset) < block.end
                && (links.points_back(&next.header, block.offset)
                    || (follower.is_some() && restarts(next)))
        });
        if block.end == Some(resume) || (ends_well && !swallows) {
            return Ok((Fit::Exact, None));
        }
        // A block is cut, not missing bytes in its middle, if its writer never got further.
        Ok((Fit::Doubtful { resume, writer_stopped: next.is_none_or(restarts) }, next))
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

    /// Uses the links of `block` to check the block directly before it.
    fn check_predecessor(&mut self, block: &Candidate) -> Result<()> {
        let Some(previous) =
            self.index.blocks.last().filter(|last| last.payload().end == block.offset)
        else {
            return Ok(());
        };
        let (offset, header, payload) = (previous.offset, previous.header, previous.payload());
        let (links, had_rays) = (self.cursor.links, previous.ray_count > 0);
        self.cursor.links.learn(offset, &header, &block.header);
        if header.content() == Content::Parameters {
            if links.skips_predecessor(&block.header) {
                self.cursor.params.disregard_nonsense();
            }
        } else if !had_rays
            && links.follows_new_params(&block.header)
            && self.salvage_parameters(payload)?
        {
            self.report(
                DamageKind::Header,
                &format!("holds parameters, though its Type is {}", header.code),
            );
        }
        Ok(())
    }

    /// Reports bytes that belong to no block, and decides whether the parameters outlast them.
    fn cross_gap(&mut self, gap: Range<u64>, next: Option<Candidate>) -> Result<()> {
        let size = gap.end - gap.start;
        let zeros = is_zero(self.headers.window.bytes(gap.start, size.min(4096) as usize)?);
        let (kind, what) = match next {
            _ if zeros => (DamageKind::Junk, "are zeros where a block header should be"),
            None if size < HEADER_SIZE => (DamageKind::Cut, "are a block header cut short"),
            _ => (DamageKind::Junk, "belong to no block (a bad header, or junk)"),
        };
        let then = next.map_or("the file ends there".into(), |next| {
            format!("reading goes on at byte {}", next.offset)
        });
        let mut damage = Damage::new(
            kind,
            gap.clone(),
            format!("{size} bytes at byte {} {what}; {then}", gap.start),
        );
        damage.segment = self.cursor.params.segment();
        if let Some(segment) = damage.segment {
            let ray = self.index.ray_count() - self.index.segments[segment].first_ray;
            damage.rays = ray..ray;
        }
        let continuity =
            next.zip(self.index.blocks.last()).map_or(Continuity::Changed, |(next, last)| {
                self.cursor.links.cross_gap(last.offset, &last.header, size, &next.header)
            });
        if next.is_some_and(|next| next.header.content() != Content::Parameters) {
            if self.salvage_parameters((gap.start + HEADER_SIZE).min(gap.end)..gap.end)? {
                damage.message += "; they held parameters";
            } else if continuity == Continuity::Changed {
                self.cursor.params.lose();
            } else if continuity == Continuity::Unknown && size > HEADER_SIZE {
                damage.message += "; the headers do not tell whether the parameters changed there, and they are assumed not to have";
            }
        }
        self.log.add(damage);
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
