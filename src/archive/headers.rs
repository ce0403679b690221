//! Finding block headers: at a known position, or by searching through damage.

use super::inflate::detect_wrapper;
use super::source::{Source, Window};
use crate::error::Result;
use crate::format::choices::Order;
use crate::format::header::{Content, Framing, HEADER_SIZE, Header};
use crate::format::params::is_record_size;
use crate::format::ray::{RAY_HEADER_SIZE, is_zero};

const LEAD: usize = 6;
pub const HEADER_AND_LEAD: usize = HEADER_SIZE as usize + LEAD;
const SEARCH_CHUNK: usize = 64 << 10;
const LARGE_BLOCK: u64 = 1 << 24;

/// Forty bytes read as a header, which they may not be.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub offset: u64,
    pub header: Header,
    /// The first bytes of the payload, zero where the file has ended.
    pub lead: [u8; LEAD],
    /// Where `Length` says the block ends, unless it is impossible.
    pub end: Option<u64>,
}

impl Candidate {
    /// `None` if `bytes` are too few for a header.
    #[inline]
    pub fn parse(bytes: &[u8], offset: u64, framing: Framing) -> Option<Self> {
        let (header, rest) = bytes.split_first_chunk()?;
        let header = Header::parse(header, framing.order);
        let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        let lead = rest.first_chunk().copied().unwrap_or_else(padded);
        let end = header.payload_size(framing.length).map(|size| offset + HEADER_SIZE + size);
        Some(Self { offset, header, lead, end })
    }

    pub fn start(&self) -> u64 {
        self.offset + HEADER_SIZE
    }

    /// Whether type, `Length` and `Time` all make sense.
    pub fn is_sane(&self, earlier_time: Option<i64>) -> bool {
        let has_sane_length = self.end.is_some() || self.header.is_length_unset();
        self.header.is_possible() && has_sane_length && self.header.has_sane_time(earlier_time)
    }
}

pub struct Headers<'a> {
    pub window: Window<'a>,
    pub framing: Framing,
    /// The search's own window, which checking a candidate's far end must not evict.
    haystack: Window<'a>,
    /// The end of the furthest bytes that any answer so far rests on, whether they exist or not.
    pub reach: u64,
    /// Whether the writer leaves noise in its links, so that noise there speaks against no header.
    pub has_noisy_links: bool,
}

impl<'a> Headers<'a> {
    pub fn new(source: &'a Source, framing: Framing) -> Self {
        let mut haystack = Window::new(source);
        haystack.read_ahead = SEARCH_CHUNK;
        Self { window: Window::new(source), framing, haystack, reach: 0, has_noisy_links: false }
    }

    #[inline]
    pub fn at(&mut self, offset: u64) -> Result<Option<Candidate>> {
        self.reach = self.reach.max(offset + HEADER_AND_LEAD as u64);
        Ok(Candidate::parse(self.window.bytes(offset, HEADER_AND_LEAD)?, offset, self.framing))
    }

    /// Whether `candidate` ends at the end of the file or at another sane header.
    pub fn leads_on(&mut self, candidate: &Candidate) -> Result<bool> {
        let Some(end) = candidate.end else { return Ok(false) };
        // Small numbers are everywhere, so two headers without a date must be sound in all else.
        let sound = |block: &Candidate| {
            let header = &block.header;
            block.end > Some(block.start())
                && header.content() != Content::Unknown
                && header.has_sane_links()
        };
        let follows = |next: Candidate| {
            next.is_sane(None)
                || (next.is_sane(Some(candidate.header.time)) && sound(candidate) && sound(&next))
        };
        Ok(self.at(end)?.is_some_and(follows) || end == self.window.source.len())
    }

    /// Whether `Time` makes sense or `Length` leads on, so that at most one of them is wrong.
    #[inline]
    pub fn is_half_sane(
        &mut self,
        candidate: &Candidate,
        earlier_time: Option<i64>,
    ) -> Result<bool> {
        let header = &candidate.header;
        Ok(header.is_possible()
            && (header.has_sane_time(earlier_time) || self.leads_on(candidate)?))
    }

    /// Whether a sane candidate has enough more going for it to stand without a block before it.
    /// Sparse radar data can imitate a sane header, but not these.
    fn is_real(&mut self, candidate: &Candidate, last_time: Option<i64>) -> Result<bool> {
        let header = &candidate.header;
        let size = header.payload_size(self.framing.length).unwrap_or(0);
        let recent = last_time.is_some_and(|time| header.is_near(time));
        let links = header.has_sane_links() || self.has_noisy_links;
        let is_empty = size == 0 && header.length >= 0;
        Ok(match header.content() {
            _ if header.is_compressed() && detect_wrapper(&candidate.lead).is_some() => true,
            Content::Parameters if is_record_size(size) => true,
            content if content == Content::Unknown || is_empty => {
                recent && links && self.leads_on(candidate)?
            }
            _ => (recent && links && size <= LARGE_BLOCK) || self.leads_on(candidate)?,
        })
    }

    /// The first real header in `range`, after a block written at `last_time`. Each byte is looked at once.
    pub fn search(
        &mut self,
        range: std::ops::Range<u64>,
        last_time: Option<i64>,
    ) -> Result<Option<Candidate>> {
        // Where the upper halves of Type and Time lie: both are zero in every real header.
        let upper = if self.framing.order == Order::Big { 0 } else { 4 };
        const STRIDE: usize = 1024;
        let mut position = range.start;
        self.window.read_ahead = 0;
        while position < range.end {
            let bytes = self.haystack.bytes(position, STRIDE + HEADER_AND_LEAD)?;
            if bytes.len() < HEADER_SIZE as usize {
                break;
            }
            let sane = |(at, header): (usize, &[u8])| {
                let zero = |field: usize| header[field + upper..][..4] == [0; 4];
                (zero(0) && zero(16))
                    .then(|| Candidate::parse(&bytes[at..], position + at as u64, self.framing))?
                    .filter(|candidate| candidate.is_sane(last_time))
            };
            let places = if is_zero(bytes) { 0 } else { STRIDE };
            match bytes.windows(HEADER_SIZE as usize).take(places).enumerate().find_map(sane) {
                Some(found) if found.offset >= range.end => break,
                Some(found) if self.is_real(&found, last_time)? => {
                    // Its first ray can vouch for the rays before the damage.
                    self.reach = self.reach.max(found.start() + RAY_HEADER_SIZE as u64);
                    return Ok(Some(found));
                }
                Some(found) => position = found.offset + 1,
                None => position += STRIDE as u64,
            }
        }
        self.reach = self.reach.max(range.end + HEADER_AND_LEAD as u64);
        Ok(None)
    }
}
