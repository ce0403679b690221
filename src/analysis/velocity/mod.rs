//! V at the zenith, where precipitation falls: unfolding it, and checking its sign.

mod layers;
mod profile;
mod tally;
mod unfold;

pub use self::layers::{Beam, Gate, echo};
pub use self::profile::Motion;
pub use self::tally::{Findings, Tally};
pub use self::unfold::unfold;
