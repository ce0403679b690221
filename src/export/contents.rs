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
}

/// The exports of which an attribute is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Always,
    OfMeans,
    /// All V is folded, and at one Nyquist velocity.
    OneFold,
}

impl Condition {
    pub(super) fn holds(self, contents: Contents, segments: &[Segment]) -> Result<bool> {
        match self {
            Self::Always => Ok(true),
            Self::OfMeans => Ok(contents == Contents::Means),
            Self::OneFold => has_one_fold(contents, segments),
        }
    }
}

fn has_one_fold(contents: Contents, segments: &[Segment]) -> Result<bool> {
    let nyquist = segments.first().and_then(|first| first.nyquist().ok());
    for segment in segments {
        let is_unfolded = match contents {
            Contents::Rays => segment.unfolded_among(0..segment.ray_count())? != Unfolded::None,
            Contents::Means => segment.is_unfolded()?,
        };
        if is_unfolded || segment.nyquist().ok() != nyquist {
            return Ok(false);
        }
    }
    Ok(nyquist.is_some())
}
