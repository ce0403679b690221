//! Where a block really ends, and what state its payload is in.

use std::ops::Range;

use super::Scanner;
use super::fit::Fit;
use crate::archive::damage::DamageKind;
use crate::archive::headers::Candidate;
use crate::archive::index::State;
use crate::archive::inflate::{End, measure, stated_size};
use crate::archive::payload::{NO_WRAPPER, fault_of, size_limit, too_large};
use crate::archive::spool::Trust;
use crate::error::Result;
use crate::format::choices::Wrapper;
use crate::format::header::Content;

/// Deflate cannot expand data by more than this factor.
pub const MOST_EXPANSION: u64 = 1032;

pub struct Extent {
    /// The end of the payload bytes worth reading.
    pub end: u64,
    /// The end of the bytes that `fault` accounts for. Any gap starts here.
    pub accounted_end: u64,
    pub state: State,
    /// The inflated size, for rays and parameters that are not set aside.
    pub size: u64,
    pub fault: Option<(DamageKind, String)>,
}

impl Extent {
    fn new(end: u64, state: State, size: u64) -> Self {
        Self { end, accounted_end: end, state, size, fault: None }
    }

    fn set_aside(end: u64, (kind, fault): (DamageKind, String)) -> Self {
        Self::new(end, State::SetAside, 0).with(kind, format!("{fault}, and is set aside"))
    }

    fn with(self, kind: DamageKind, fault: String) -> Self {
        Self { fault: Some((kind, fault)), ..self }
    }
}

fn cut_fault(block: &Candidate, end: u64) -> String {
    format!("is cut short at byte {end}, or its Length {} is wrong", block.header.length)
}

impl Scanner<'_> {
    pub(super) fn extent(
        &mut self,
        block: &Candidate,
        wrapper: Option<Wrapper>,
        fit: Fit,
    ) -> Result<Extent> {
        let declared = block.end.unwrap_or(u64::MAX);
        let (resume, writer_stopped) = match fit {
            Fit::Exact => (declared, declared == self.source.len()),
            Fit::Doubtful { resume, writer_stopped } => (resume, writer_stopped),
        };
        // A corrupt gzipped file also stops early, but its last bytes are noise.
        let writer_stopped =
            writer_stopped && !matches!(self.trust, Trust::CorruptFrom(from) if resume > from);
        let end = declared.min(resume);
        if !block.header.is_compressed() {
            return Ok(self.plain_extent(block, end, fit));
        }
        let needed_now = matches!(block.header.content(), Content::Rays | Content::Parameters);
        if fit == Fit::Exact && (!needed_now || end == block.start()) {
            return Ok(Extent::new(end, State::Whole, 0));
        }
        let Some(wrapper) = wrapper else {
            return Ok(if declared > resume {
                Extent::new(end, State::Cut, 0).with(DamageKind::Cut, cut_fault(block, end))
            } else {
                Extent::set_aside(end, (DamageKind::Checksum, NO_WRAPPER.into()))
            });
        };
        if fit == Fit::Exact && block.header.content() == Content::Rays {
            // Without parameters there is nothing to learn from inflating the rays.
            let Some(layout) = self.current_layout() else {
                return Ok(Extent::new(end, State::Whole, 0));
            };
            let most = self.options.limits.block_bytes.min((end - block.start()) * MOST_EXPANSION);
            let stated = stated_size(wrapper, &block.lead, self.headers.window.bytes(end - 4, 4)?);
            let plausible = |size: &u64| {
                (1..=most).contains(size) && size.is_multiple_of(layout.ray_size() as u64)
            };
            if let Some(size) = stated.filter(plausible) {
                return Ok(Extent::new(end, State::Whole, size));
            }
        }
        self.inflated_extent(block, wrapper, resume, writer_stopped)
    }

    fn plain_extent(&self, block: &Candidate, end: u64, fit: Fit) -> Extent {
        let size = end - block.start();
        let content = block.header.content();
        let (limit, option) = size_limit(content, self.options);
        match self.trust {
            Trust::CorruptFrom(from) if end > from => {
                let fault = "has no checksum, lies in a corrupt gzipped file";
                Extent::set_aside(end, (DamageKind::Checksum, fault.into()))
            }
            _ if size > limit && matches!(content, Content::Rays | Content::Parameters) => {
                Extent::set_aside(end, too_large(limit, option))
            }
            _ if block.end != Some(end) => {
                Extent::new(end, State::Cut, size).with(DamageKind::Cut, cut_fault(block, end))
            }
            _ if fit != Fit::Exact => Extent::new(end, State::Unverified, size),
            _ => Extent::new(end, State::Whole, size),
        }
    }

    /// Inflates the block, which may run up to `resume`, to see what is there.
    fn inflated_extent(
        &mut self,
        block: &Candidate,
        wrapper: Wrapper,
        resume: u64,
        writer_stopped: bool,
    ) -> Result<Extent> {
        let (start, declared) = (block.start(), block.end.unwrap_or(u64::MAX));
        let end = declared.min(resume);
        let (limit, option) = size_limit(block.header.content(), self.options);
        // Space that was allocated but never written reads as zeros, which would inflate to noise.
        let written = if writer_stopped { self.before_trailing_zeros(start..end)? } else { end };
        let mut measured = measure(self.source, wrapper, start..resume, limit)?;
        let never_finished = end - written > 8 && measured.end != End::Verified;
        if never_finished {
            measured = measure(self.source, wrapper, start..written, limit)?;
        }
        let extent = match measured.end {
            End::Verified => {
                let stop = measured.position;
                let padded = stop <= declared
                    && declared <= resume
                    && self.before_trailing_zeros(stop..end)? == stop;
                if padded {
                    return Ok(Extent::new(end, State::Whole, measured.size));
                }
                let fault = format!(
                    "passes its checksum, but ends at byte {stop} and not where its Length {} says",
                    block.header.length
                );
                let accounted_end = if declared == resume { end } else { stop };
                Extent {
                    accounted_end,
                    ..Extent::new(stop, State::Whole, measured.size).with(DamageKind::Header, fault)
                }
            }
            End::Cut
                if writer_stopped
                    && (never_finished
                        || (declared > resume
                            && !self.ends_in_trailer(wrapper, end, measured.size)?)) =>
            {
                let stop = if never_finished { written } else { end };
                Extent {
                    accounted_end: end,
                    ..Extent::new(stop, State::Cut, measured.size)
                        .with(DamageKind::Cut, cut_fault(block, stop))
                }
            }
            other => Extent::set_aside(end, fault_of(other, limit, option)),
        };
        Ok(extent)
    }

    /// Whether a stream that gave `size` bytes and ran out at `end` has its gzip trailer there.
    /// It has then lost bytes from its middle, not its end, and what it gave is partly noise.
    fn ends_in_trailer(&mut self, wrapper: Wrapper, end: u64, size: u64) -> Result<bool> {
        let Some(layout) = self.current_layout().filter(|_| wrapper == Wrapper::Gzip) else {
            return Ok(false);
        };
        let stated = stated_size(wrapper, &[], self.headers.window.bytes(end - 4, 4)?).unwrap_or(0);
        Ok(stated > 0
            && stated.is_multiple_of(layout.ray_size() as u64)
            && (size / 2..=size * 16).contains(&stated))
    }

    /// Where the zeros at the end of `range` begin.
    fn before_trailing_zeros(&mut self, range: Range<u64>) -> Result<u64> {
        let mut end = range.end;
        while end > range.start {
            let start = end.saturating_sub(4096).max(range.start);
            self.headers.window.read_ahead = 0;
            let bytes = self.headers.window.bytes(start, (end - start) as usize)?;
            if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
                return Ok(start + last as u64 + 1);
            }
            end = start;
        }
        Ok(range.start)
    }
}
