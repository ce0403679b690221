//! Damage as it is recorded: a fault and its place, without words.

use std::ops::Range;

use super::entry::DamageKind;

/// What bytes that belong to no block look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapContent {
    Zeros,
    CutHeader,
    Junk,
}

/// What is worth saying about the parameters in a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapParameters {
    Nothing,
    Held,
    AssumedUnchanged,
}

/// Why nothing vouches for a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It has no checksum, or has lost it, and damage follows.
    DamageFollows,
    /// Its own parameters are lost, and `reuse_params=1` asks for others.
    OtherParameters,
    /// It has no checksum, and that of the gzipped file is cut off.
    GzipCut,
    /// Its stream was flushed and never finished.
    Unfinished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Gap { content: GapContent, parameters: GapParameters, ends_file: bool },

    GzipCut { stored_size: u64 },
    GzipCorrupt,
    BytesAfterGzip { count: u64 },

    Cut { at: u64 },
    EndsElsewhere { at: u64 },
    ImpossibleTime,
    CompressedAsPlain,
    ParametersAsOther,
    RaysAsOther,

    NoWrapper,
    Checksum,
    InCorruptGzip,
    TooLarge,
    OtherSize { size: u64 },
    Unverified(Doubt),

    NotWholeRays { size: u64 },
    DamagedInside,
    Zeroed,
    NoParameters,
    Undecodable,

    ShortParameters { size: u64 },
    SenselessParameters,
    TooManySegments,
    TooManyGates,

    ListFull,
}

impl Fault {
    pub fn kind(self) -> DamageKind {
        match self {
            Self::Gap { content: GapContent::CutHeader, .. }
            | Self::GzipCut { .. }
            | Self::Cut { .. } => DamageKind::Cut,
            Self::Gap { .. } | Self::BytesAfterGzip { .. } => DamageKind::Junk,
            Self::EndsElsewhere { .. }
            | Self::ImpossibleTime
            | Self::CompressedAsPlain
            | Self::ParametersAsOther
            | Self::RaysAsOther => DamageKind::Header,
            Self::GzipCorrupt | Self::NoWrapper | Self::Checksum | Self::InCorruptGzip => {
                DamageKind::Checksum
            }
            Self::OtherSize { .. } => DamageKind::Size,
            Self::NotWholeRays { .. } | Self::DamagedInside => DamageKind::PartialRay,
            Self::NoParameters => DamageKind::NoParameters,
            Self::ShortParameters { .. } | Self::SenselessParameters => DamageKind::BadParameters,
            Self::TooLarge | Self::TooManySegments | Self::TooManyGates => DamageKind::Limit,
            Self::Unverified(_) => DamageKind::Unverified,
            Self::Zeroed => DamageKind::Zeroed,
            Self::Undecodable => DamageKind::Undecodable,
            Self::ListFull => DamageKind::ListFull,
        }
    }

    /// Whether it befalls block after block for one cause, of which `next` is one more. Such a run
    /// is one entry of the list.
    pub fn runs_on_with(self, next: Self) -> bool {
        match (self, next) {
            (Self::Unverified(doubt), _) => doubt != Doubt::DamageFollows && self == next,
            (Self::NotWholeRays { .. }, Self::NotWholeRays { .. }) => true,
            (Self::NoParameters | Self::NoWrapper | Self::TooLarge | Self::RaysAsOther, _) => {
                self == next
            }
            _ => false,
        }
    }
}

/// One fault in one place. Most members are those of [`Damage`](super::entry::Damage).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub fault: Fault,
    pub bytes: Range<u64>,
    pub block: Option<usize>,
    pub segment: Option<usize>,
    pub rays: Range<u64>,
    /// How many blocks have the fault, where a run of findings has been made one.
    pub count: usize,
}

impl Finding {
    pub fn outside_blocks(fault: Fault, bytes: Range<u64>) -> Self {
        Self { fault, bytes, block: None, segment: None, rays: 0..0, count: 1 }
    }
}
