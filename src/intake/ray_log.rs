//! What inflating a block leaves behind, so that times and angles need no second pass.

use std::ops::Range;

use crate::archive::batch::{Batch, Loss};
use crate::error::Result;
use crate::format::choices::Order;
use crate::format::ray::{ANGLES, RAY_HEADER_SIZE, RayHeader, STAMP, field};
use crate::memory::{filled, reserve, resize};

pub const PAGE_RAYS: u64 = 512;
/// The headers of this many rays are kept whole (23 MB), and of later ones only parts.
const WHOLE_HEADERS: u64 = 782 * PAGE_RAYS;
/// Beyond this many rays, a program that only streams moments leaves nothing behind.
const ALWAYS_LOGGED_RAYS: u64 = 4096 * PAGE_RAYS;
/// The most that such a program's log can take.
pub const MOST_DEFAULT_LOG_BYTES: u64 = WHOLE_HEADERS * record_size(0) as u64
    + (ALWAYS_LOGGED_RAYS - WHOLE_HEADERS) * record_size(WHOLE_HEADERS) as u64;

/// What is kept of a later ray, as stored: its stamp, its angles and then its burst power.
const BRIEF_SIZE: usize = BRIEF_ANGLES.end + (BURST_POWER.end - BURST_POWER.start);
const BRIEF_ANGLES: Range<usize> = STAMP_SIZE..STAMP_SIZE + (ANGLES.end - ANGLES.start);
const STAMP_SIZE: usize = STAMP.end - STAMP.start;
const BURST_POWER: Range<usize> = field::burstPower.bytes();

/// The first byte of a ray's record.
const UNREAD: u8 = 0;
const READ: u8 = 1;
const LOST: u8 = 2;

#[derive(Default)]
pub struct RayLog {
    /// Each is empty until it is needed, and then holds a record for each of its rays.
    pages: Vec<Vec<u8>>,
    /// In file order.
    losses: Vec<Loss>,
}

const fn record_size(ray: u64) -> usize {
    1 + if ray < WHOLE_HEADERS { RAY_HEADER_SIZE } else { BRIEF_SIZE }
}

fn place_in_page(ray: u64) -> Range<usize> {
    let start = (ray % PAGE_RAYS) as usize * record_size(ray);
    start..start + record_size(ray)
}

impl RayLog {
    /// Whether every byte of the headers of `rays` is kept, once they have been read.
    pub fn keeps_whole(rays: &Range<u64>) -> bool {
        rays.end <= WHOLE_HEADERS
    }

    /// Whether `rays` are kept even if [`Self::make_room`] has not been called for them.
    pub fn always_logs(rays: &Range<u64>) -> bool {
        rays.end <= ALWAYS_LOGGED_RAYS
    }

    fn record(&self, ray: u64) -> Option<&[u8]> {
        self.pages.get((ray / PAGE_RAYS) as usize)?.get(place_in_page(ray))
    }

    fn record_mut(&mut self, ray: u64) -> Option<&mut [u8]> {
        self.pages.get_mut((ray / PAGE_RAYS) as usize)?.get_mut(place_in_page(ray))
    }

    pub fn make_room(&mut self, rays: Range<u64>) -> Result<()> {
        if rays.is_empty() {
            return Ok(());
        }
        let pages = (rays.start / PAGE_RAYS) as usize..rays.end.div_ceil(PAGE_RAYS) as usize;
        let page_count = self.pages.len().max(pages.end);
        resize(&mut self.pages, page_count, Vec::new())?;

        for number in pages {
            if self.pages[number].is_empty() {
                let size = PAGE_RAYS as usize * record_size(number as u64 * PAGE_RAYS);
                self.pages[number] = filled(UNREAD, size)?;
            }
        }
        Ok(())
    }

    pub fn add(&mut self, batch: &Batch) -> Result<()> {
        let rays = &batch.span.rays;
        self.make_room(rays.start..rays.end.min(ALWAYS_LOGGED_RAYS))?;
        for loss in &batch.losses {
            self.add_loss(loss)?;
        }

        for ray in batch.intact().flatten() {
            let Some([state @ UNREAD, kept @ ..]) = self.record_mut(ray) else { continue };
            *state = READ;
            let header = batch.bytes(&(ray..ray + 1));
            if ray < WHOLE_HEADERS {
                kept.copy_from_slice(&header[..RAY_HEADER_SIZE]);
            } else {
                kept[..STAMP_SIZE].copy_from_slice(&header[STAMP]);
                kept[BRIEF_ANGLES].copy_from_slice(&header[ANGLES]);
                kept[BRIEF_ANGLES.end..].copy_from_slice(&header[BURST_POWER]);
            }
        }
        Ok(())
    }

    fn add_loss(&mut self, loss: &Loss) -> Result<()> {
        let place = self.losses.partition_point(|known| known.rays.end <= loss.rays.start);
        if self.losses.get(place).is_none_or(|known| known.rays.start >= loss.rays.end) {
            reserve(&mut self.losses, 1)?;
            self.losses.insert(place, loss.clone());
        }

        for ray in loss.rays.clone() {
            if let Some([state @ UNREAD, ..]) = self.record_mut(ray) {
                *state = LOST;
            }
        }
        Ok(())
    }

    /// The first run of `rays` that has not been read.
    pub fn first_unread(&self, rays: Range<u64>) -> Option<Range<u64>> {
        let is_unread = |ray: &u64| self.record(*ray).is_none_or(|record| record[0] == UNREAD);
        let start = rays.clone().find(is_unread)?;
        Some(start..(start..rays.end).find(|ray| !is_unread(ray)).unwrap_or(rays.end))
    }

    /// What is kept of the header of `ray`, with zeros for the rest. `None` if it is lost.
    #[inline]
    pub fn header(&self, ray: u64, order: Order) -> Option<RayHeader> {
        let [READ, kept @ ..] = self.record(ray)? else { return None };
        if ray < WHOLE_HEADERS {
            return Some(RayHeader::parse(kept, order));
        }

        let mut bytes = [0; RAY_HEADER_SIZE];
        bytes[STAMP].copy_from_slice(&kept[..STAMP_SIZE]);
        bytes[ANGLES].copy_from_slice(&kept[BRIEF_ANGLES]);
        bytes[BURST_POWER].copy_from_slice(&kept[BRIEF_ANGLES.end..]);
        Some(RayHeader { bytes, order })
    }

    pub fn stamp(&self, ray: u64, order: Order) -> Option<u64> {
        let [READ, kept @ ..] = self.record(ray)? else { return None };
        let place = if ray < WHOLE_HEADERS { STAMP.start } else { 0 };
        Some(order.uint(&kept[place..][..STAMP_SIZE]))
    }

    /// The losses that touch `rays`, of those that have been read.
    pub fn losses_among(&self, rays: &Range<u64>) -> &[Loss] {
        let first = self.losses.partition_point(|loss| loss.rays.end <= rays.start);
        let end = self.losses.partition_point(|loss| loss.rays.start < rays.end);
        if rays.is_empty() { &[] } else { &self.losses[first..end] }
    }

    pub fn forget_from(&mut self, ray: u64) {
        self.losses.truncate(self.losses.partition_point(|loss| loss.rays.start < ray));
        let page = (ray / PAGE_RAYS) as usize;
        self.pages.truncate(page + 1);
        let later =
            self.pages.get_mut(page).and_then(|page| page.get_mut(place_in_page(ray).start..));
        later.unwrap_or_default().fill(UNREAD);
    }
}
