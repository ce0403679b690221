//! What an export holds, on which some of its attributes depend.

use crate::error::Result;
use crate::{Segment, Unfolded};

/// What lies along an export's `time`. The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contents {
    /// The rays as recorded.
    Rays = 1,
    /// The intervals of [`Means`](crate::Means).
    Means = 2,
    /// Those of [`Means::on_grid`](crate::Means::on_grid). The writer adds the `range` attributes
    /// `meters_to_center_of_first_gate` and `meters_between_gates`, since no segment gives them.
    Grid = 3,
}

impl Contents {
    /// Whether any V that such an export has of `segment` is unfolded.
    pub fn has_unfolded_v(self, segment: &Segment) -> Result<bool> {
        match self {
            Self::Rays => Ok(segment.unfolded_among(0..segment.ray_count())? != Unfolded::None),
            Self::Means => segment.is_unfolded(),
            // Every ray of a grid is vertical.
            Self::Grid => Ok(segment.unfolded()),
        }
    }
}

/// The exports of which an attribute is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Always,
    /// Times are the middles of intervals.
    Averaged,
    /// Ranges are the segments' own gates.
    OnGates,
    Of(Contents),
    /// All V is folded, and at one Nyquist velocity.
    OneFold,
}

impl Condition {
    pub(super) fn holds(self, contents: Contents, segments: &[Segment]) -> Result<bool> {
        match self {
            Self::Always => Ok(true),
            Self::Averaged => Ok(contents != Contents::Rays),
            Self::OnGates => Ok(contents != Contents::Grid),
            Self::Of(only) => Ok(contents == only),
            Self::OneFold => has_one_fold(contents, segments),
        }
    }
}

fn has_one_fold(contents: Contents, segments: &[Segment]) -> Result<bool> {
    let nyquist = segments.first().and_then(|first| first.nyquist().ok());
    for segment in segments {
        if contents.has_unfolded_v(segment)? || segment.nyquist().ok() != nyquist {
            return Ok(false);
        }
    }
    Ok(nyquist.is_some())
}
