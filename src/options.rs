//! The options string.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, Result, error};
use crate::format::choices::{
    Choice, Clock, Encoding, LengthRule, Order, ParamsLayout, ScanType, TimeMarks, WholeFile,
    Wrapper,
};
use crate::format::derived::{Overrides, PULSE_SETTINGS};
use crate::format::layout::{GATE_CEILING, GivenLayout, LONGEST_HEADER};
use crate::format::moment::DataFormat;
use crate::format::noise::GivenCalibration;
use crate::format::ray::RAY_HEADER_SIZE;
use crate::format::ray_field::GivenAngles;
use crate::format::site::{ALTITUDES, GivenSite, LATITUDES, LONGITUDES};
use crate::format::threshold::GivenThresholds;

/// Two centuries, in seconds: enough to date a radar whose clock was never set.
const LARGEST_TIME_OFFSET: f64 = 6.4e9;

/// Beyond all that any moment holds.
const DECIBELS: RangeInclusive<f64> = -300.0..=300.0;

/// How to read a file. Parse one from `key=value` pairs separated by commas.
/// [The list of them](#the-options) follows below.
///
/// ```
/// let options: gamicscan::Options = "fill=-9999,threads=1".parse()?;
/// # Ok::<(), gamicscan::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    fill: Option<f32>,
    pub(crate) mask: Option<bool>,
    pub(crate) lowest_count: Option<bool>,
    pub(crate) flip_velocity: Option<bool>,
    pub(crate) unfold: bool,
    pub(crate) thresholds: GivenThresholds,
    pub(crate) derived: Overrides,
    pub(crate) site: GivenSite,
    pub(crate) angles: GivenAngles,
    pub(crate) scan_type: Option<ScanType>,
    pub(crate) layout: GivenLayout,
    pub(crate) whole_file: Option<WholeFile>,
    pub(crate) header_order: Option<Order>,
    pub(crate) length: Option<LengthRule>,
    pub(crate) compression: Option<Wrapper>,
    pub(crate) params_order: Option<Order>,
    pub(crate) params_layout: Option<ParamsLayout>,
    pub(crate) ray_order: Option<Order>,
    pub(crate) sample_order: Option<Order>,
    pub(crate) clock: Option<Clock>,
    pub(crate) time_marks: Option<TimeMarks>,
    /// Seconds.
    pub(crate) time_offset: f64,
    pub(crate) text_encoding: Option<Encoding>,
    pub(crate) strict: bool,
    pub(crate) reuse_params: bool,
    pub(crate) join: bool,
    pub(crate) measure_blocks: bool,
    pub(crate) limits: Limits,
    /// 0 means one per processor that this process may use.
    pub(crate) threads: usize,
    pub(crate) cache_bytes: u64,
    pub(crate) portable: bool,
    /// The last value given for each option, as it was written.
    given: BTreeMap<&'static str, String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub block_bytes: u64,
    pub text_bytes: u64,
    pub gates: u64,
    pub segments: u64,
    pub damage: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            block_bytes: 256 << 20,
            text_bytes: 16 << 20,
            gates: 65_536,
            segments: 262_144,
            damage: 1000,
        }
    }
}

/// A parsed value, or a phrase for what was expected.
type Parsed<T> = std::result::Result<T, String>;

/// One option, for help texts.
#[derive(Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The key.
    pub name: &'static str,
    /// The values it takes.
    pub values: &'static str,
    /// What it does.
    pub about: &'static str,
    /// A heading for the options that serve the same purpose.
    pub group: &'static str,
    set: fn(&mut Options, &str) -> Parsed<()>,
}

macro_rules! options {
    ($($group:literal {
        $($name:literal $values:literal $about:literal $($field:ident).+ = $parse:expr;)+
    })+) => {
        /// Every option, group by group.
        pub const OPTIONS: &[OptionInfo] = &[$($(OptionInfo {
            name: $name, values: $values, about: $about, group: $group,
            set: |options, text| $parse(text).map(|value| options.$($field).+ = value.into()),
        }),+),+];

        /// # The options
        ///
        /// `auto`, the default where it is listed, decides from the file.
        $(
            #[doc = concat!("\n## ", $group, "\n")]
            $(#[doc = concat!("- `", $name, "` (", $values, "): ", $about, ".")])+
        )+
        impl Options {}
    };
}

options! {
    "Values" {
        "unfold" "0, 1" "1 unfolds (dealiases) V of vertical rays. Default 0"
            unfold = flag;
        "min_snr" "dB" "A gate with a lower SNR, or none, has no data in any moment. Formats 1 and 6 get SNR from the calibration dbz0. Off by default"
            thresholds.snr = |text| real(text, DECIBELS);
        "dbz0" "dBZ, four such separated by /, or dCalibRef" "The calibration: Z at 1 km of an echo as strong as the noise, for all pulse settings or for each of 0 to 3. Default dCalibRef, the stored one"
            derived.dbz0 = calibration;
        "min_z_1km" "dBZ" "Like min_snr, for Z less 20 log10(range / 1 km), which is SNR up to a constant. Off by default"
            thresholds.z_at_1_km = |text| real(text, DECIBELS);
        "flip_velocity" "0, 1" "1 reverses the sign of V. Default 0"
            flip_velocity = flag;
        "fill" "a number, or nan" "The value of a gate without data. Default nan"
            fill = fill;
        "mask" "0, 1" "0 scales count 0 like any other count. Default 1"
            mask = flag;
        "lowest_count" "0, 1" "The count that stands for the low end of a moment's span. Default 0"
            lowest_count = flag;
        "nyquist" "m/s" "Replaces the Nyquist velocity: the largest V, as extended by dual PRF"
            derived.nyquist = positive;
        "width_scale" "auto, high_prf, extended" "Whether W spans the Nyquist velocity of the high PRF alone, or that of V"
            derived.width_scale = choice;
    }
    "Position and angles" {
        "latitude" "degrees north" "Replaces the radar's latitude"
            site.latitude = |text| real(text, LATITUDES);
        "longitude" "degrees east" "Replaces the radar's longitude"
            site.longitude = |text| real(text, LONGITUDES);
        "altitude" "metres" "Replaces the radar's height above sea level"
            site.altitude = |text| real(text, ALTITUDES);
        "elevation" "degrees" "Replaces every ray's elevation; 90 is the zenith"
            angles.elevation = |text| real(text, -90.0..=180.0);
        "azimuth" "degrees" "Replaces every ray's azimuth"
            angles.azimuth = azimuth;
        "scan_type" "auto, vertical, fixed, ppi, rhi" "Replaces the scan type of every segment and sweep"
            scan_type = choice;
    }
    "Time" {
        "time_offset" "seconds" "Is added to every ray's time. Default 0"
            time_offset = |text| real(text, -LARGEST_TIME_OFFSET..=LARGEST_TIME_OFFSET);
        "time_marks" "auto, last_ray, first_ray" "Which ray of a block its Time is that of"
            time_marks = choice;
        "clock" "auto, relative_us, relative_ms, relative_s, epoch_us, epoch_ms, epoch_s, block_time, fitted" "What ITime counts. fitted, like auto, leaves that to the blocks' times"
            clock = choice;
    }
    "Gates, units and segments" {
        "gate_spacing" "metres" "Replaces the gate spacing"
            derived.gate_spacing = positive;
        "range_step" "auto, times_samples, alone" "Whether the spacing is dRangeStep times u64RangeSample"
            derived.range_step = choice;
        "wavelength_unit" "auto, m, cm, mm" "The unit of dRadarWaveLength"
            derived.wavelength_unit = choice;
        "pulse_width_unit" "auto, us, s, ns" "The unit of dPulseWidth"
            derived.pulse_width_unit = choice;
        "join" "0, 1" "1 starts a segment only where the format, gates, a moment's scale, the position or the calibration that min_snr goes by change. Default 0"
            join = flag;
    }
    "Rays that are not as described" {
        "ray_header_bytes" "bytes" "The size of a ray header, of which all beyond the described part is skipped. Default 56"
            layout.header_size = |text| integer(text, RAY_HEADER_SIZE as u64..=LONGEST_HEADER as u64);
        "data_format" "a format's number" "Replaces ucDF. Together with gate_count, reads the rays whatever the parameters hold"
            layout.format = data_format;
        "gate_count" "a count" "Replaces u64RangeBins"
            layout.gates = |text| integer(text, 1..=GATE_CEILING);
        "ignore_sdp" "0, 1" "1 decodes rays as single polarisation whatever ucSDP says. Default 0"
            layout.ignore_sdp = flag;
    }
    "Damage" {
        "strict" "0, 1" "1 turns damage into failure. Default 0"
            strict = flag;
        "reuse_params" "0, 1" "1 decodes rays that have no readable parameters with the last readable ones, or else the file's first. Default 0"
            reuse_params = flag;
    }
    "Speed and memory" {
        "cache_bytes" "bytes" "How much of the inflated blocks a reader keeps for later reads. Default 0: only those of a small read"
            cache_bytes = |text| integer(text, 0..=1 << 50);
        "threads" "a count" "Most threads at work in one call. Default 0: one per usable processor, up to 32"
            threads = |text| integer(text, 0..=1 << 16).map(|count| count as usize);
        "portable" "0, 1" "1 decodes without the instruction sets chosen at run time. Default 0"
            portable = flag;
    }
    "How the file is stored" {
        "whole_file" "auto, plain, gzip" "Whether the whole file is gzipped"
            whole_file = choice;
        "header_order" "auto, big, little" "Byte order of block headers"
            header_order = choice;
        "length" "auto, payload, with_header" "What a header's Length counts"
            length = choice;
        "compression" "auto, gzip, zlib, qt" "The wrapper of compressed blocks"
            compression = choice;
        "measure_blocks" "0, 1" "1 inflates every ray block when opening, instead of going by the size that it states. Default 0"
            measure_blocks = flag;
        "params_order" "auto, big, little" "Byte order of the parameters"
            params_order = choice;
        "params_layout" "auto, aligned, packed" "Whether a padding byte precedes the AGC table"
            params_layout = choice;
        "ray_order" "auto, big, little" "Byte order of ray headers"
            ray_order = choice;
        "sample_order" "auto, big, little" "Byte order of 16-bit samples"
            sample_order = choice;
        "text_encoding" "auto, utf-8, latin-1, utf-16be, utf-16le" "The encoding of BITE text"
            text_encoding = choice;
    }
    "Limits" {
        "max_block_bytes" "bytes" "Largest size to which a compressed block may inflate. Default 268435456 (256 MiB)"
            limits.block_bytes = |text| integer(text, 1..=u32::MAX.into());
        "max_text_bytes" "bytes" "Largest inflated BITE text or parameter record. Default 16777216 (16 MiB)"
            limits.text_bytes = |text| integer(text, 1..=u32::MAX.into());
        "max_gates" "a count" "Most gates in a ray. Default 65536"
            limits.gates = |text| integer(text, 1..=GATE_CEILING);
        "max_segments" "a count" "Most segments in a file. Default 262144"
            limits.segments = |text| integer(text, 1..=1 << 30);
        "max_damage" "a count" "Most entries in the damage list. Default 1000"
            limits.damage = |text| integer(text, 1..=1 << 30);
    }
}

fn flag(text: &str) -> Parsed<bool> {
    match text.to_ascii_lowercase().as_str() {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err("0 or 1".into()),
    }
}

fn fill(text: &str) -> Parsed<f32> {
    let overflows =
        |value: &f32| value.is_infinite() && text.contains(|c: char| c.is_ascii_digit());
    let value = text.parse().ok().filter(|value| !overflows(value));
    value.ok_or_else(|| "a number that fits a 32-bit float, or nan".into())
}

fn real(text: &str, range: RangeInclusive<f64>) -> Parsed<f64> {
    let value = text.parse().ok().filter(|value| range.contains(value));
    value.ok_or_else(|| format!("a number from {} to {}", range.start(), range.end()))
}

fn positive(text: &str) -> Parsed<f64> {
    real(text, 1e-3..=1e6)
}

fn calibration(text: &str) -> Parsed<GivenCalibration> {
    if text.eq_ignore_ascii_case("dCalibRef") {
        return Ok(GivenCalibration::Stored);
    }
    let expected = |number: String| {
        format!("{number}, or {PULSE_SETTINGS} of them separated by /, one for each pulse setting")
    };
    if !text.contains('/') {
        return real(text, DECIBELS).map(GivenCalibration::ForAllSettings).map_err(expected);
    }
    let each: Parsed<Vec<_>> = text.split('/').map(|part| real(part.trim(), DECIBELS)).collect();
    let each = each.and_then(|each| each.try_into().map_err(|_| "one number".into()));
    each.map(GivenCalibration::BySetting).map_err(expected)
}

/// From 0 up to 360, like the azimuths of a file.
fn azimuth(text: &str) -> Parsed<f64> {
    real(text, -360.0..=360.0).map(|degrees| degrees.rem_euclid(360.0).abs() % 360.0)
}

/// Sizes are often written like 1e9.
fn integer(text: &str, range: RangeInclusive<u64>) -> Parsed<u64> {
    let whole = text.parse().ok().filter(|&number: &f64| number >= 0.0 && number.fract() == 0.0);
    let value = whole.map(|number| number as u64).filter(|value| range.contains(value));
    value.ok_or_else(|| format!("a whole number from {} to {}", range.start(), range.end()))
}

fn data_format(text: &str) -> Parsed<u64> {
    let code =
        integer(text, 0..=u64::MAX).ok().filter(|&code| DataFormat::with_code(code).is_some());
    code.ok_or_else(|| format!("one of {}", DataFormat::codes()))
}

fn choice<T: Choice>(text: &str) -> Parsed<Option<T>> {
    let found = T::ALL.iter().copied().find(|each| each.name().eq_ignore_ascii_case(text));
    if found.is_some() || text.eq_ignore_ascii_case("auto") {
        return Ok(found);
    }
    let names: Vec<_> = T::ALL.iter().map(|each| each.name()).collect();
    Err(format!("one of auto, {}", names.join(", ")))
}

/// The option that `key` may be a slip for, or a part of.
fn nearest_option(key: &str) -> Option<&'static str> {
    /// Below this, of 1 for the same name, a suggestion would be noise.
    const LEAST_LIKENESS: f64 = 0.7;
    let key = match key.to_ascii_lowercase().as_str() {
        "dealias" => return Some("unfold"),
        "height" => return Some("altitude"),
        // These choose rays in other calls, and only look like `strict`.
        "start" | "stop" => return None,
        other => other.to_owned(),
    };
    let likeness = |name: &str| match name.split('_').any(|word| word == key) {
        true => 1.0,
        false => strsim::jaro_winkler(name, &key),
    };
    let likenesses = OPTIONS.iter().rev().map(|option| (option.name, likeness(option.name)));
    let (name, likeness) = likenesses.max_by(|one, other| one.1.total_cmp(&other.1))?;
    (likeness >= LEAST_LIKENESS).then_some(name)
}

impl Options {
    /// Sets one option. Keys and values match in any letter case.
    pub fn set(&mut self, key: &str, value: &str) -> Result<&mut Self> {
        let (key, value) = (key.trim(), value.trim());
        let Some(option) = OPTIONS.iter().find(|option| option.name.eq_ignore_ascii_case(key))
        else {
            let guess = nearest_option(key).map(|name| format!("did you mean {name}? "));
            let guess = guess.unwrap_or_default();
            return Err(error!(
                Option,
                "unknown option {key:?}; {guess}`gscan options` lists them all"
            ));
        };
        (option.set)(self, value).map_err(|expected| {
            error!(Option, "the option {key} is given {value:?}; write {key}=VALUE with {expected}")
        })?;
        self.given.insert(option.name, value.into());
        Ok(self)
    }

    /// The options that were given, with their values, in the order of [`OPTIONS`].
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static OptionInfo, &str)> {
        OPTIONS.iter().filter_map(|option| Some((option, self.given.get(option.name)?.as_str())))
    }

    /// Whether damage is a failure.
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// The value that stands for a gate without data.
    pub fn fill(&self) -> f32 {
        self.fill.unwrap_or(f32::NAN)
    }
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut options = Self::default();
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            options.set(key, value)?;
        }
        Ok(options)
    }
}
