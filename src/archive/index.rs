//! Where every block, segment and ray is.
//!
//! Rays are numbered through the whole file here; only the reader counts them by segment.

use std::ops::Range;

use super::damage::finding::{Fault, Finding};
use crate::error::Result;
use crate::format::choices::{Decided, Order, ParamsLayout, Wrapper};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::layout::RayLayout;
use crate::format::params::Params;
use crate::memory::reserve;

/// How far a block's payload can be believed, going by the index alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Whole,
    /// Its stream was flushed and never finished, so it has no checksum.
    Unfinished,
    /// Complete as far as can be told, but nothing vouches for it.
    Unverified,
    /// Only its beginning is there.
    Cut,
    /// Known to be bad.
    SetAside,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub header: Header,
    pub offset: u64,
    /// The payload bytes that are really there.
    pub present: u64,
    pub first_ray: u64,
    pub ray_count: u32,
    /// Index into `segments`, or `NO_SEGMENT`.
    pub segment: u32,
    /// `None` if the block is not compressed, or its wrapper is unrecognised.
    pub wrapper: Option<Wrapper>,
    pub state: State,
    /// Whether rays may have been left out since the last block that has any.
    pub follows_loss: bool,
}

pub const NO_SEGMENT: u32 = u32::MAX;

// Leaves room for the list to grow within the 100 bytes a block that the docs promise.
const _: () = assert!(size_of::<Entry>() <= 80);

impl Entry {
    pub fn payload(&self) -> Range<u64> {
        self.offset + HEADER_SIZE..self.offset + HEADER_SIZE + self.present
    }

    pub fn rays(&self) -> Range<u64> {
        self.first_ray..self.first_ray + u64::from(self.ray_count)
    }

    pub fn segment(&self) -> Option<usize> {
        (self.segment != NO_SEGMENT).then_some(self.segment as usize)
    }
}

/// Where a parameter record is stored.
#[derive(Clone, Debug)]
pub struct StoredRecord {
    pub payload: Range<u64>,
    pub wrapper: Option<Wrapper>,
    pub size: usize,
}

pub struct SegmentEntry {
    pub params: Params,
    pub record: StoredRecord,
    /// Tells whether a later record says the same, without keeping this one whole.
    pub fingerprint: u64,
    pub params_order: Decided<Order>,
    pub params_layout: Decided<ParamsLayout>,
    /// The shape of the rays, or why they cannot be decoded.
    pub layout: Result<RayLayout>,
    pub first_ray: u64,
}

impl SegmentEntry {
    /// In bytes, and 0 unless its rays can be decoded.
    pub fn ray_size(&self) -> u64 {
        self.layout.as_ref().map_or(0, |layout| layout.ray_size() as u64)
    }
}

/// Those of `findings`, which are in file order, that begin at byte `offset`.
pub fn findings_at(findings: &[Finding], offset: u64) -> impl Iterator<Item = &Finding> {
    let first = findings.partition_point(|finding| finding.bytes.start < offset);
    findings[first..].iter().take_while(move |finding| finding.bytes.start == offset)
}

/// What is known of the blocks as a whole.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    /// The first plausible `Time`, unless the radar's date was never set.
    pub first_date: Option<i64>,
    /// How many records that differ were kept in one segment, as `join=1` asks.
    pub joined_records: u64,
}

#[derive(Default)]
pub struct Index {
    pub blocks: Vec<Entry>,
    pub segments: Vec<SegmentEntry>,
    /// What indexing found wrong, in file order.
    pub findings: Vec<Finding>,
    pub summary: Summary,
}

/// How long the index's lists were at some point, and its summary then.
#[derive(Clone, Copy, Default)]
pub struct IndexLengths {
    pub blocks: usize,
    segments: usize,
    pub findings: usize,
    summary: Summary,
}

impl Index {
    pub fn lengths(&self) -> IndexLengths {
        IndexLengths {
            blocks: self.blocks.len(),
            segments: self.segments.len(),
            findings: self.findings.len(),
            summary: self.summary,
        }
    }

    /// Takes out all that lies beyond `lengths`.
    pub fn split_off(&mut self, lengths: IndexLengths) -> Result<Self> {
        let mut tail = Self::default();
        reserve(&mut tail.blocks, self.blocks.len() - lengths.blocks)?;
        reserve(&mut tail.segments, self.segments.len() - lengths.segments)?;
        reserve(&mut tail.findings, self.findings.len() - lengths.findings)?;

        tail.blocks.extend(self.blocks.drain(lengths.blocks..));
        tail.segments.extend(self.segments.drain(lengths.segments..));
        tail.findings.extend(self.findings.drain(lengths.findings..));
        tail.summary = std::mem::replace(&mut self.summary, lengths.summary);
        Ok(tail)
    }

    /// Undoes [`Self::split_off`]. The lists have kept their room, so this cannot fail.
    pub fn put_back(&mut self, lengths: IndexLengths, tail: Self) {
        self.blocks.truncate(lengths.blocks);
        self.segments.truncate(lengths.segments);
        self.findings.truncate(lengths.findings);

        self.blocks.extend(tail.blocks);
        self.segments.extend(tail.segments);
        self.findings.extend(tail.findings);
        self.summary = tail.summary;
    }

    /// How many rays the first `blocks` blocks hold.
    pub fn rays_before(&self, blocks: usize) -> u64 {
        self.blocks[..blocks].last().map_or(0, |block| block.rays().end)
    }

    pub fn ray_count(&self) -> u64 {
        self.rays_before(self.blocks.len())
    }

    pub fn segment_rays(&self, segment: usize) -> Range<u64> {
        let next = self.segments.get(segment + 1);
        self.segments[segment].first_ray..next.map_or(self.ray_count(), |next| next.first_ray)
    }

    /// The blocks from the one that holds the first of `rays` to the one that holds the last.
    pub fn blocks_of(&self, rays: &Range<u64>) -> Range<usize> {
        if rays.is_empty() {
            return 0..0;
        }
        self.blocks.partition_point(|block| block.rays().end <= rays.start)
            ..self.blocks.partition_point(|block| block.first_ray < rays.end)
    }

    /// The blocks from a segment's parameters, or the file's start, up to those of the next.
    pub fn blocks_of_segment(&self, segment: usize) -> Range<usize> {
        let first_block = |number: usize| {
            let Some(segment) = self.segments.get(number) else { return self.blocks.len() };
            self.blocks.partition_point(|block| block.payload().end < segment.record.payload.end)
        };
        let start = if segment == 0 { 0 } else { first_block(segment) };
        start..first_block(segment + 1)
    }

    /// The layout of a block that has rays.
    pub fn layout_of(&self, block: &Entry) -> Result<RayLayout> {
        self.segments[block.segment as usize].layout.clone()
    }

    /// `rays`, counted from the start of the segment of `block`.
    pub fn within_segment(&self, block: &Entry, rays: Range<u64>) -> Range<u64> {
        let first = block.segment().map_or(rays.start, |segment| self.segments[segment].first_ray);
        rays.start - first..rays.end - first
    }

    /// A fault of block `index` that affects `rays`.
    pub fn finding(&self, fault: Fault, index: usize, rays: Range<u64>) -> Finding {
        let block = &self.blocks[index];
        Finding {
            fault,
            bytes: block.offset..block.payload().end,
            block: Some(index),
            segment: block.segment(),
            rays: self.within_segment(block, rays),
            count: 1,
        }
    }
}
