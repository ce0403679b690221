//! One answer to each question that the format's description leaves open.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrapper {
    #[default]
    Gzip,
    Zlib,
    Qt,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    RelativeUs,
    EpochS,
    EpochMs,
    EpochUs,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    pub little_headers: bool,
    pub little_params: bool,
    pub little_rays: bool,
    pub little_samples: bool,
    pub length_with_header: bool,
    pub packed_params: bool,
    pub wrapper: Wrapper,
    pub clock: Clock,
}

impl Dialect {
    pub const COUNT: usize = 1024;

    /// Every dialect is `numbered(n)` for one `n` below `COUNT`.
    pub fn numbered(number: usize) -> Self {
        let bit = |place: usize| number >> place & 1 == 1;
        Self {
            wrapper: [Wrapper::Gzip, Wrapper::Zlib, Wrapper::Qt, Wrapper::None][number & 3],
            little_headers: bit(2),
            length_with_header: bit(3),
            little_rays: bit(4),
            little_params: bit(5),
            little_samples: bit(6),
            packed_params: bit(7),
            clock: [Clock::RelativeUs, Clock::EpochS, Clock::EpochMs, Clock::EpochUs]
                [number >> 8 & 3],
        }
    }

    pub fn random(rng: &mut Rng) -> Self {
        Self::numbered(rng.usize(..Self::COUNT))
    }

    pub fn wrapped(wrapper: Wrapper) -> Self {
        Self { wrapper, ..Self::default() }
    }
}

/// The low `size` bytes of `value`.
pub fn encode(value: u64, size: usize, little: bool) -> impl Iterator<Item = u8> {
    (0..size).map(move |index| (value >> (8 * if little { index } else { size - 1 - index })) as u8)
}
