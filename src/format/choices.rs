//! The points that the format's description leaves open, each with its possible readings.

/// A closed set of readings, spelled as in the options.
pub trait Choice: Copy + 'static {
    /// Every reading, the default first.
    const ALL: &'static [Self];

    fn name(self) -> &'static str;
}

macro_rules! choices {
    ($($(#[$doc:meta])* $choice:ident { $($variant:ident = $name:literal),+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice { $($variant),+ }

        impl Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }
    )+};
}

choices! {
    Order { Big = "big", Little = "little" }
    /// What a block header's `Length` counts.
    LengthRule { Payload = "payload", WithHeader = "with_header" }
    /// What surrounds the deflate stream of a compressed block.
    Wrapper { Gzip = "gzip", Zlib = "zlib", Qt = "qt" }
    WholeFile { Plain = "plain", Gzip = "gzip" }
    /// Whether the compiler padded the parameter record before its AGC table.
    ParamsLayout { Aligned = "aligned", Packed = "packed" }
    /// What `ITime` counts. `BlockTime` ignores it, and spaces rays by the blocks' times.
    /// `Fitted` is any other power of ten that those times show.
    Clock {
        RelativeUs = "relative_us", RelativeMs = "relative_ms", RelativeS = "relative_s",
        EpochUs = "epoch_us", EpochMs = "epoch_ms", EpochS = "epoch_s", BlockTime = "block_time",
        Fitted = "fitted"
    }
    /// Which ray of a block was recorded within the second that its `Time` names.
    TimeMarks { LastRay = "last_ray", FirstRay = "first_ray" }
    Encoding { Utf8 = "utf-8", Latin1 = "latin-1", Utf16Be = "utf-16be", Utf16Le = "utf-16le" }
    WavelengthUnit { Metres = "m", Centimetres = "cm", Millimetres = "mm" }
    PulseWidthUnit { Microseconds = "us", Seconds = "s", Nanoseconds = "ns" }
    /// How `dRangeStep` gives the gate spacing.
    RangeStep { TimesSamples = "times_samples", Alone = "alone" }
    /// Which unambiguous velocity W spans under dual PRF.
    WidthScale { HighPrf = "high_prf", Extended = "extended" }
}

impl Clock {
    /// `None` for those that name no unit.
    pub fn ticks_per_second(self) -> Option<u64> {
        match self {
            Self::RelativeUs | Self::EpochUs => Some(1_000_000),
            Self::RelativeMs | Self::EpochMs => Some(1000),
            Self::RelativeS | Self::EpochS => Some(1),
            Self::BlockTime | Self::Fitted => None,
        }
    }

    pub fn is_epoch(self) -> bool {
        matches!(self, Self::EpochUs | Self::EpochMs | Self::EpochS)
    }
}

/// How the antenna moved during a segment or a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScanType {
    /// Within 2 degrees of the zenith.
    Vertical,
    /// Standing still elsewhere.
    Fixed,
    /// Turning in azimuth.
    Ppi,
    /// Moving in elevation.
    Rhi,
}

impl ScanType {
    /// `vertical`, `fixed`, `ppi` or `rhi`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertical => "vertical",
            Self::Fixed => "fixed",
            Self::Ppi => "ppi",
            Self::Rhi => "rhi",
        }
    }
}

impl Choice for ScanType {
    const ALL: &'static [Self] = &[Self::Vertical, Self::Fixed, Self::Ppi, Self::Rhi];

    fn name(self) -> &'static str {
        Self::name(self)
    }
}

/// How a reading was arrived at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The file gave clear evidence.
    Detected,
    /// The file gave no clear evidence, so the default stands.
    Assumed,
    /// An option set it.
    Option,
    /// Nothing in this file depends on it.
    Unused,
}

impl Basis {
    /// `detected`, `assumed`, `option` or `unused`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Detected => "detected",
            Self::Assumed => "assumed",
            Self::Option => "option",
            Self::Unused => "unused",
        }
    }
}

/// A reading together with how it was arrived at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decided<T> {
    pub value: T,
    pub basis: Basis,
}

impl<T> Decided<T> {
    pub fn new(value: T, basis: Basis) -> Self {
        Self { value, basis }
    }

    /// `value` as detected where the evidence is `clear`, and as assumed otherwise.
    pub fn from_evidence(value: T, clear: bool) -> Self {
        Self::new(value, if clear { Basis::Detected } else { Basis::Assumed })
    }

    pub fn unless_forced(self, forced: Option<T>) -> Self {
        forced.map_or(self, |value| Self::new(value, Basis::Option))
    }

    /// Whether more of the file could no longer change it.
    pub fn is_settled(&self) -> bool {
        matches!(self.basis, Basis::Detected | Basis::Option)
    }
}
