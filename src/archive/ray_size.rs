//! Finds the size that a segment's rays really have, where the layout in force gives another.
//!
//! The result is only ever told to the user. Several layouts can have one size, and nothing in the
//! file says which of them is right.

use super::Archive;
use super::damage::finding::Fault;
use super::index::{Entry, SegmentEntry, State, findings_at};
use super::inflate::load;
use crate::error::Result;
use crate::format::ray::{RAY_HEADER_SIZE, are_headers};
use crate::memory::reserve;

/// The first blocks are looked at, up to this many of them and of their bytes.
const SAMPLED_BLOCKS: usize = 8;
const SAMPLED_BYTES: u64 = 1 << 20;
/// A ray header that is shorter than described would still have this many bytes.
const SHORTEST_HEADER: usize = RAY_HEADER_SIZE / 2;

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}

/// Whether a ray header begins every `size` bytes of `rays`, and there are two at least.
fn has_headers_every(size: usize, rays: &[u8]) -> bool {
    are_headers(rays.chunks(size).filter_map(|ray| ray.get(..RAY_HEADER_SIZE)))
}

impl Archive {
    /// A sentence on the ray size that fits all blocks of `segment`, and on the options that would
    /// give it. `None` if there is no such size, or it is the one in force.
    pub fn other_ray_size(&self, segment: usize) -> Result<Option<String>> {
        let SegmentEntry { layout: Ok(layout), params, .. } = &self.index.segments[segment] else {
            return Ok(None);
        };
        let fitting = self.fitting_ray_size(segment, layout.ray_size() as u64)?;
        let Some(size) = fitting.filter(|&size| size != layout.ray_size()) else { return Ok(None) };

        let is_stored_usable = params.seem_in_place();
        let options =
            if is_stored_usable { layout.options_for(size) } else { layout.pairs_for(size) };
        let mut remedy = match options.is_empty() {
            true => "no one option gives that size, but ray_header_bytes, gate_count and data_format together may".into(),
            false => format!("the option {} gives that size", options.join(" or ")),
        };
        let header_size = layout.header_size_for(size);
        if is_stored_usable && (SHORTEST_HEADER..RAY_HEADER_SIZE).contains(&header_size) {
            remedy += &format!(
                ", unless the ray header has only {header_size} bytes, which no option reads"
            );
        }
        Ok(Some(format!(
            "rays of {size} bytes fit all ray blocks of segment {segment}, and {remedy}"
        )))
    }

    fn fitting_ray_size(&self, segment: usize, size_in_force: u64) -> Result<Option<usize>> {
        let mut common = 0;
        let mut rays = Vec::new();
        for (count, (block, size)) in self.sized_ray_blocks(segment, size_in_force).enumerate() {
            common = greatest_common_divisor(common, size);
            let wanted = size.min(SAMPLED_BYTES - rays.len() as u64);
            if count < SAMPLED_BLOCKS && wanted > 0 {
                let bytes = load(&self.source, block.payload(), block.wrapper, wanted)?;
                reserve(&mut rays, bytes.len())?;
                rays.extend(bytes);
            }
        }
        // Blocks of equal size have many divisors. Only the headers tell which is a ray.
        let mut sizes = RAY_HEADER_SIZE..=rays.len().min(common as usize);
        Ok(sizes.find(|&size| common.is_multiple_of(size as u64) && has_headers_every(size, &rays)))
    }

    /// The complete ray blocks of `segment`, each with its inflated size.
    fn sized_ray_blocks(
        &self,
        segment: usize,
        size_in_force: u64,
    ) -> impl Iterator<Item = (&Entry, u64)> {
        self.index.blocks_of_segment(segment).filter_map(move |index| {
            let block = &self.index.blocks[index];
            let misfit = findings_at(&self.index.findings, block.offset).find_map(|finding| {
                match finding.fault {
                    Fault::NotWholeRays { size } => Some(size),
                    _ => None,
                }
            });
            let size = misfit.unwrap_or(u64::from(block.ray_count) * size_in_force);
            (size > 0 && block.state != State::Cut).then_some((block, size))
        })
    }
}
