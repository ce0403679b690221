//! V at the zenith, where precipitation falls: unfolding it, and checking its sign.

mod beam;
mod folding;
mod layers;
mod profile;
mod tally;
mod unfold;

pub use self::beam::{Beam, Gate, gates_with_data};
pub use self::folding::{FEWEST_FOLDED_RAYS, Folding};
pub use self::profile::Motion;
pub use self::tally::Tally;
pub use self::unfold::{LEAST_SAFE_NYQUIST, Unfolder};
