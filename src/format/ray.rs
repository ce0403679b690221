//! The header in front of every ray, and what it says about the bytes around it.

use std::ops::Range;

use super::choices::{Choice, Order};
use super::field::{Field, fields};
use crate::error::Result;
use crate::memory::push;

// The one table of the header's layout.
fields! {
    burstPower    0 U32  1 ""
    burstFreq     4 U32  1 ""
    ITime         8 U64  1 ""
    usOpMode     16 U16  1 ""
    usSDPFlags   18 U16  6 ""
    sSDPStatus   30 I8  14 ""
    usAzimSpeed  44 U16  1 ""
    usElevSpeed  46 U16  1 ""
    usAzimStart  48 U16  1 ""
    usElevStart  50 U16  1 ""
    usAzimStop   52 U16  1 ""
    usElevStop   54 U16  1 ""
}

/// As described. The option `ray_header_bytes` can say that more bytes follow.
pub const RAY_HEADER_SIZE: usize = FIELDS[FIELDS.len() - 1].bytes().end;

pub const STAMP: Range<usize> = field::ITime.bytes();
const MODE_AND_FLAGS: Range<usize> = field::usOpMode.offset..field::usSDPFlags.bytes().end;
/// Where both axes start and stop.
pub const ANGLES: Range<usize> = field::usAzimStart.offset..field::usElevStop.bytes().end;
const DEGREES_PER_COUNT: f64 = 360.0 / 65536.0;

/// One of the antenna's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Azimuth,
    Elevation,
}

impl Axis {
    /// Azimuth in [0, 360), elevation in [-90, 270).
    fn degrees(self, counts: f64) -> f64 {
        let lowest = if self == Self::Azimuth { 0.0 } else { -90.0 };
        (counts * DEGREES_PER_COUNT - lowest).rem_euclid(360.0) + lowest
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RayHeader {
    pub bytes: [u8; RAY_HEADER_SIZE],
    pub order: Order,
}

impl RayHeader {
    pub fn parse(ray: &[u8], order: Order) -> Self {
        let mut bytes = [0; RAY_HEADER_SIZE];
        bytes.copy_from_slice(&ray[..RAY_HEADER_SIZE]);
        Self { bytes, order }
    }

    #[inline]
    pub fn unsigned(&self, field: &Field) -> u64 {
        field.unsigned(&self.bytes, self.order)
    }

    pub fn stamp(&self) -> u64 {
        self.unsigned(field::ITime)
    }

    /// Those whose high bits are unused.
    pub fn small_fields(&self) -> [u64; 3] {
        [field::burstPower, field::usOpMode, field::usSDPFlags].map(|field| self.unsigned(field))
    }

    /// Bits `first..first + count` of `usSDPFlags[0]`.
    pub fn flag_bits(&self, first: u32, count: u32) -> f64 {
        (self.unsigned(field::usSDPFlags) >> first & ((1 << count) - 1)) as f64
    }

    pub fn status(&self, index: usize) -> i8 {
        self.bytes[field::sSDPStatus.bytes()][index] as i8
    }

    /// The count in the one of two fields that belongs to `axis`.
    #[inline]
    fn count_on(&self, axis: Axis, azimuth: &Field, elevation: &Field) -> u16 {
        match axis {
            Axis::Azimuth => self.unsigned(azimuth) as u16,
            Axis::Elevation => self.unsigned(elevation) as u16,
        }
    }

    fn start_count(&self, axis: Axis) -> u16 {
        self.count_on(axis, field::usAzimStart, field::usElevStart)
    }

    fn stop_count(&self, axis: Axis) -> u16 {
        self.count_on(axis, field::usAzimStop, field::usElevStop)
    }

    pub fn speed(&self, axis: Axis) -> f64 {
        let count = self.count_on(axis, field::usAzimSpeed, field::usElevSpeed);
        f64::from(count as i16) * DEGREES_PER_COUNT
    }

    pub fn start(&self, axis: Axis) -> f64 {
        axis.degrees(self.start_count(axis).into())
    }

    pub fn stop(&self, axis: Axis) -> f64 {
        axis.degrees(self.stop_count(axis).into())
    }

    /// Halfway along the short way from start to stop.
    pub fn angle(&self, axis: Axis) -> f64 {
        let (start, stop) = (self.start_count(axis), self.stop_count(axis));
        axis.degrees(f64::from(start) + f64::from(stop.wrapping_sub(start) as i16) / 2.0)
    }
}

pub fn is_zero(bytes: &[u8]) -> bool {
    // Folding whole chunks vectorises, which an early exit per byte would not.
    bytes.chunks(256).all(|chunk| chunk.iter().fold(0, |any, byte| any | byte) == 0)
}

/// Whether the ray header `after` can come a little later than `before` in one recording.
pub fn continues(before: &[u8], after: &[u8], order: Order) -> bool {
    let step = order.uint(&after[STAMP]).wrapping_sub(order.uint(&before[STAMP]));
    let flags = &after[MODE_AND_FLAGS];
    let burst_megahertz = |header: &[u8]| field::burstFreq.unsigned(header, order) / 1_000_000;
    // Where the clock jumps, the rest of the header has to speak for it.
    let same_radar = *flags == before[MODE_AND_FLAGS]
        && !is_zero(flags)
        && burst_megahertz(before).abs_diff(burst_megahertz(after)) <= 5;
    (step < 1 << 32 && !is_zero(after)) || same_radar
}

/// Like `continues`, for headers of unknown byte order.
pub fn can_follow(before: &[u8], after: &[u8]) -> bool {
    Order::ALL.iter().any(|&order| continues(before, after, order))
}

/// Whether there are two `candidates` at least, and they are ray headers in a row. A quarter of
/// them may be damaged.
pub fn are_headers<'a>(candidates: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
    let pairs = candidates.clone().zip(candidates.skip(1));
    let following = pairs.clone().filter(|(before, after)| can_follow(before, after)).count();
    following > 0 && 4 * following >= 3 * pairs.count()
}

/// Whether `header` is zeros from its stamp's end on, as where a writer stopped in or before it.
fn is_torn(header: &[u8]) -> bool {
    is_zero(&header[STAMP.end..RAY_HEADER_SIZE])
}

/// Whether zeros begin in `header` and no sooner, so that the `ray` before it is whole.
pub fn zeros_begin_behind(ray: &[u8], header: &[u8]) -> bool {
    is_torn(header) && (ray.last() != Some(&0) || !is_zero(&header[..STAMP.end]))
}

/// Whether `bytes`, which no header calls rays, are whole rays whose stamps advance.
pub fn are_unmistakably_rays(bytes: &[u8], ray_size: usize) -> bool {
    let headers = || bytes.chunks_exact(ray_size).map(|ray| &ray[..RAY_HEADER_SIZE]);
    let advance = |&order: &Order| {
        let stamps = || headers().map(|header| order.uint(&header[STAMP]));
        stamps().next() < stamps().next_back()
            && headers().zip(headers().skip(1)).all(|(before, after)| {
                continues(before, after, order)
                    && before[field::usOpMode.bytes()] == after[field::usOpMode.bytes()]
            })
    };
    bytes.len().is_multiple_of(ray_size) && Order::ALL.iter().any(advance)
}

/// The rays of an uncompressed block that a run of zeros has overwritten, wholly or in part.
pub fn zeroed_rays(rays: &[u8], ray_size: usize) -> Result<Vec<Range<usize>>> {
    let count = rays.len() / ray_size;
    let ray = |index: usize| &rays[index * ray_size..][..ray_size];
    // A writer that fills in only stamps and angles may leave a real header blank.
    let headers_are_filled = (0..count).any(|index| !is_zero(&ray(index)[MODE_AND_FLAGS]));
    let is_blank = |index: usize| match headers_are_filled {
        true => is_torn(ray(index)),
        false => is_zero(ray(index)),
    };

    let mut zeroed: Vec<Range<usize>> = Vec::new();
    for index in 0..count {
        let run_starts_inside = index + 1 < count
            && is_blank(index + 1)
            && !zeros_begin_behind(ray(index), ray(index + 1));
        let run_ends_inside =
            index > 0 && is_blank(index - 1) && is_zero(&ray(index)[..STAMP.start]);
        if is_blank(index) || run_starts_inside || run_ends_inside {
            match zeroed.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => push(&mut zeroed, index..index + 1)?,
            }
        }
    }
    Ok(zeroed)
}
