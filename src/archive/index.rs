//! Where every block, segment and ray is.
//!
//! Rays are numbered through the whole file here; only the reader counts them by segment.

use std::ops::Range;

use super::damage::{Damage, DamageKind};
use crate::error::Result;
use crate::format::choices::{Decided, Order, ParamsLayout, Wrapper};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::moment::RayLayout;
use crate::format::params::Params;

/// How far a block's payload can be believed, going by the index alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Whole,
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
}

pub const NO_SEGMENT: u32 = u32::MAX;

// Leaves room for the clock's marks within the 100 bytes a block that the docs promise.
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
    /// Tells whether a later record is identical, without keeping this one whole.
    pub fingerprint: u64,
    pub params_order: Decided<Order>,
    pub params_layout: Decided<ParamsLayout>,
    /// The shape of the rays, or why they cannot be decoded.
    pub layout: Result<RayLayout>,
    pub first_ray: u64,
}

#[derive(Default)]
pub struct Index {
    pub blocks: Vec<Entry>,
    pub segments: Vec<SegmentEntry>,
    /// The ray numbers before which some rays may have been left out, ascending.
    pub losses: Vec<u64>,
}

impl Index {
    pub fn ray_count(&self) -> u64 {
        self.blocks.last().map_or(0, |block| block.rays().end)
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

    /// The layout of a block that has rays.
    pub fn layout_of(&self, block: &Entry) -> Result<RayLayout> {
        self.segments[block.segment as usize].layout.clone()
    }

    /// `rays`, counted from the start of the segment of `block`.
    pub fn within_segment(&self, block: &Entry, rays: Range<u64>) -> Range<u64> {
        let first = block.segment().map_or(rays.start, |segment| self.segments[segment].first_ray);
        rays.start - first..rays.end - first
    }

    /// Damage to block `index` that affects `rays`. `fault` completes "block 3 at byte 80 ...".
    pub fn damage(&self, kind: DamageKind, index: usize, rays: Range<u64>, fault: &str) -> Damage {
        let block = &self.blocks[index];
        Damage {
            kind,
            bytes: block.offset..block.payload().end,
            block: Some(index),
            segment: block.segment(),
            rays: self.within_segment(block, rays),
            message: format!("block {index} at byte {} {fault}", block.offset),
        }
    }
}
