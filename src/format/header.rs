//! The 40-byte header in front of every block.

use super::choices::{LengthRule, Order, choices};

pub const HEADER_SIZE: u64 = 40;

/// No real block or file comes near this many bytes.
const LARGEST_POSITION: i64 = 1 << 44;

/// In seconds.
pub const DAY: u64 = 86_400;

/// The years 1990 to 2099, in seconds since 1970.
pub const PLAUSIBLE_TIMES: std::ops::Range<i64> = 631_152_000..4_102_444_800;

choices! {
    /// What a block holds, whether compressed or not.
    #[non_exhaustive]
    Content {
        /// Rays (types 0 and 10).
        Rays = "rays",
        /// Signal processor and radar parameters (1 and 11).
        Parameters = "parameters",
        /// Radar control parameters (2 and 12); the layout is not described.
        RccParameters = "rcc_parameters",
        /// Built-in test equipment text (3 and 13).
        Bite = "bite",
        /// Test signal generator parameters (4 and 14); the layout is not described.
        Itsg = "itsg",
        /// Performance monitor (5 and 15); the layout is not described.
        PerformanceMonitor = "performance_monitor",
        /// Radar control limits (16); the layout is not described.
        Limits = "limits",
        /// A type that the description does not list.
        Unknown = "unknown",
    }
}

impl Content {
    /// The content of a block of the stored type `code`.
    pub fn of(code: i64) -> Self {
        match code {
            0 | 10 => Self::Rays,
            1 | 11 => Self::Parameters,
            2 | 12 => Self::RccParameters,
            3 | 13 => Self::Bite,
            4 | 14 => Self::Itsg,
            5 | 15 => Self::PerformanceMonitor,
            16 => Self::Limits,
            _ => Self::Unknown,
        }
    }
}

/// How headers are written in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    pub order: Order,
    pub length: LengthRule,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub code: i64,
    pub length: i64,
    pub time: i64,
    pub last_params: i64,
    pub last_block: i64,
}

impl Header {
    #[inline]
    pub fn parse(bytes: &[u8; HEADER_SIZE as usize], order: Order) -> Self {
        let fields = bytes.as_chunks().0;
        let field = |index: usize| match order {
            Order::Big => i64::from_be_bytes(fields[index]),
            Order::Little => i64::from_le_bytes(fields[index]),
        };
        Self {
            code: field(0),
            length: field(1),
            time: field(2),
            last_params: field(3),
            last_block: field(4),
        }
    }

    pub fn content(&self) -> Content {
        Content::of(self.code)
    }

    pub fn is_compressed(&self) -> bool {
        (10..=16).contains(&self.code)
    }

    /// Whether this could be a header at all. Zeros would otherwise read as an empty ray block.
    pub fn is_possible(&self) -> bool {
        (0..1 << 31).contains(&self.code) && (self.length != 0 || self.time != 0)
    }

    /// The payload's size, unless `Length` is impossible.
    pub fn payload_size(&self, rule: LengthRule) -> Option<u64> {
        let included = if rule == LengthRule::WithHeader { HEADER_SIZE as i64 } else { 0 };
        (included..LARGEST_POSITION).contains(&self.length).then(|| (self.length - included) as u64)
    }

    /// Whether `Length` is what a writer puts there until it closes the block.
    pub fn is_length_unset(&self) -> bool {
        matches!(self.length, -1 | 0)
    }

    /// Whether `Time` is a plausible date, or near that of a radar whose date was never set.
    pub fn has_sane_time(&self, earlier: Option<i64>) -> bool {
        PLAUSIBLE_TIMES.contains(&self.time) || earlier.is_some_and(|earlier| self.is_near(earlier))
    }

    /// Whether `Time` is within a day of `time`, as within one recording.
    pub fn is_near(&self, time: i64) -> bool {
        self.time.abs_diff(time) <= DAY
    }

    pub fn has_sane_links(&self) -> bool {
        [self.last_params, self.last_block].iter().all(|link| (-1..LARGEST_POSITION).contains(link))
    }
}
