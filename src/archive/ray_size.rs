//! Finds the size that a segment's rays really have, where the layout in force gives another.
//!
//! The result is only ever told to the user. Several layouts can have one size, and nothing in the
//! file says which of them is right.

use super::Archive;
use super::damage::finding::Fault;
use super::index::{Entry, SegmentEntry, State};
use super::inflate::load;
use crate::error::Result;
use crate::format::layout::WITHOUT_PARAMETERS;
use crate::format::ray::{RAY_HEADER_SIZE, can_follow};
use crate::memory::reserve;

/// The first blocks are looked at, up to this many of them and of their bytes.
const SAMPLED_BLOCKS: usize = 8;
const SAMPLED_BYTES: u64 = 1 << 20;

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}

/// Whether a ray header begins every `size` bytes of `rays`, and there are two at least.
fn has_headers_every(size: usize, rays: &[u8]) -> bool {
    let headers = || rays.chunks(size).filter_map(|ray| ray.get(..RAY_HEADER_SIZE));
    headers().nth(1).is_some()
        && headers().zip(headers().skip(1)).all(|(before, after)| can_follow(before, after))
}

impl Archive {
    /// A sentence on the ray size that fits all blocks of `segment`, and on the options that would
    /// give it. `None` if there is no such size, or it is the one in force.
    pub fn other_ray_size(&self, segment: usize) -> Result<Option<String>> {
        let SegmentEntry { layout: Ok(layout), params, .. } = &self.index.segments[segment] else {
            return Ok(None);
        };
        let Some(size) = self.fitting_ray_size(segment, layout.ray_size() as u64)? else {
            return Ok(None);
        };
        let remedy = match layout.options_for(size).as_slice() {
            _ if size == layout.ray_size() => return Ok(None),
            _ if !params.seem_in_place() && !self.options.layout.is_complete() => {
                format!("the parameters make little sense; {WITHOUT_PARAMETERS}")
            }
            [] => "no one option gives that size, but ray_header_bytes, gate_count and data_format together may".into(),
            [option] => format!("the option {option} gives that size"),
            options => format!("the option {} gives that size", options.join(" or ")),
        };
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
            let misfit =
                self.index.findings_at(block.offset).find_map(|finding| match finding.fault {
                    Fault::NotWholeRays { size } => Some(size),
                    _ => None,
                });
            let size = misfit.unwrap_or(u64::from(block.ray_count) * size_in_force);
            (size > 0 && block.state != State::Cut).then_some((block, size))
        })
    }
}
