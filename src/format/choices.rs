//! The points that the format's description leaves open, each with its possible readings.

/// A closed set of readings, spelled as in the options.
pub trait Choice: Copy + 'static {
    /// Every reading, the default first.
    const ALL: &'static [Self];

    fn name(self) -> &'static str;
}

/// Declares enums whose variants have names, and may have numbers.
macro_rules! choices {
    ($($(#[$about:meta])* $choice:ident {
        $($(#[$doc:meta])* $variant:ident $(($number:literal))? = $name:literal),+ $(,)?
    })+) => {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice { $($(#[$doc])* $variant $(= $number)?),+ }

        impl $choice {
            #[doc = concat!("Its name, which is one of:" $(, " `", $name, "`")+)]
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }

        impl $crate::format::choices::Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                Self::name(self)
            }
        }
    )+};
}
pub(crate) use choices;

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

choices! {
    /// How the antenna moved during a segment or a sweep.
    #[non_exhaustive]
    ScanType {
        /// Within 2 degrees of the zenith.
        Vertical = "vertical",
        /// Standing still elsewhere.
        Fixed = "fixed",
        /// Turning in azimuth.
        Ppi = "ppi",
        /// Moving in elevation.
        Rhi = "rhi",
    }

    /// How a reading was arrived at.
    #[non_exhaustive]
    Basis {
        /// The file gave clear evidence.
        Detected = "detected",
        /// The file gave no clear evidence, so the default stands.
        Assumed = "assumed",
        /// An option set it.
        Option = "option",
        /// Nothing in this file depends on it.
        Unused = "unused",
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
