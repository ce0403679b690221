//! Damage as callers see it.

use std::ops::Range;

/// The kind of a [`Damage`]. The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DamageKind {
    /// A block or header stops short.
    Cut = 1,
    /// Bytes that belong to no block: a bad header, inserted junk or zeros.
    Junk = 2,
    /// A header's `Length`, `Time` or `Type` is wrong, but its block could be made out.
    Header = 3,
    /// A compressed block does not inflate, or fails its checksum.
    Checksum = 4,
    /// A block inflates to another size than it states.
    Size = 5,
    /// A ray block is not a whole number of rays.
    PartialRay = 6,
    /// Rays have no readable parameters.
    NoParameters = 7,
    /// A parameter block is unreadable.
    BadParameters = 8,
    /// A block is beyond a limit.
    Limit = 9,
    /// Rays or parameters are used, but nothing vouches for them.
    Unverified = 10,
    /// Rays of an uncompressed block were overwritten with zeros.
    Zeroed = 11,
    /// A segment's rays have a layout that is not described.
    Undecodable = 12,
    /// The list is full and further damage is not in it.
    ListFull = 13,
}

impl DamageKind {
    /// In the order of their numbers.
    pub(crate) const ALL: &[Self] = &[
        Self::Cut,
        Self::Junk,
        Self::Header,
        Self::Checksum,
        Self::Size,
        Self::PartialRay,
        Self::NoParameters,
        Self::BadParameters,
        Self::Limit,
        Self::Unverified,
        Self::Zeroed,
        Self::Undecodable,
        Self::ListFull,
    ];

    /// A short name, such as `cut` or `checksum`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cut => "cut",
            Self::Junk => "junk",
            Self::Header => "header",
            Self::Checksum => "checksum",
            Self::Size => "size",
            Self::PartialRay => "partial_ray",
            Self::NoParameters => "no_parameters",
            Self::BadParameters => "bad_parameters",
            Self::Limit => "limit",
            Self::Unverified => "unverified",
            Self::Zeroed => "zeroed",
            Self::Undecodable => "undecodable",
            Self::ListFull => "list_full",
        }
    }
}

/// One damaged part of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Damage {
    /// What is wrong.
    pub kind: DamageKind,
    /// Where, in the file; for a `.scan.gz`, in its inflated bytes.
    pub bytes: Range<u64>,
    /// The first block concerned, if the bytes are in one.
    pub block: Option<usize>,
    /// The segment that `rays` counts in.
    pub segment: Option<usize>,
    /// The rays that are filled or unverified. An empty range marks where any were left out.
    pub rays: Range<u64>,
    /// A sentence for a person.
    pub message: String,
}
