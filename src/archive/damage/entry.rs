//! Damage as callers see it.

use std::ops::Range;

use crate::format::choices::choices;

choices! {
    /// The kind of a [`Damage`]. The numbers are those of the C ABI.
    #[derive(Hash)]
    #[non_exhaustive]
    DamageKind {
        /// A block or header stops short.
        Cut(1) = "cut",
        /// Bytes that belong to no block: a bad header, inserted junk or zeros.
        Junk(2) = "junk",
        /// A header's `Length`, `Time` or `Type` is wrong, but its block could be made out.
        Header(3) = "header",
        /// A compressed block does not inflate, or fails its checksum.
        Checksum(4) = "checksum",
        /// A block inflates to another size than it states.
        Size(5) = "size",
        /// A ray block is not a whole number of rays.
        PartialRay(6) = "partial_ray",
        /// Rays have no readable parameters.
        NoParameters(7) = "no_parameters",
        /// A parameter block is unreadable.
        BadParameters(8) = "bad_parameters",
        /// A block is beyond a limit.
        Limit(9) = "limit",
        /// Rays or parameters are used, but nothing vouches for them.
        Unverified(10) = "unverified",
        /// Rays of an uncompressed block were overwritten with zeros.
        Zeroed(11) = "zeroed",
        /// A segment's rays have a layout that is not described.
        Undecodable(12) = "undecodable",
        /// The list is full and further damage is not in it.
        ListFull(13) = "list_full",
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
