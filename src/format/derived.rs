//! Physical values that follow from a parameter record, in SI units.

use super::choices::{Basis, Decided, PulseWidthUnit, RangeStep, WavelengthUnit, WidthScale};
use super::moment::Moment;
use super::noise::GivenCalibration;
use super::param_table::field;
use super::params::Params;
use super::quantity::Scaling;
use crate::error::{Result, error};

/// In metres: all that a unit set by its option may give.
const WAVELENGTHS: std::ops::Range<f64> = 1e-4..100.0;

/// The processor keeps a pulse width and a calibration for each.
pub const PULSE_SETTINGS: usize = field::dPulseWidth.count;

/// Options that replace what would be derived.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub nyquist: Option<f64>,
    pub width_scale: Option<WidthScale>,
    pub gate_spacing: Option<f64>,
    pub range_step: Option<RangeStep>,
    pub wavelength_unit: Option<WavelengthUnit>,
    pub pulse_width_unit: Option<PulseWidthUnit>,
    pub dbz0: Option<GivenCalibration>,
}

#[derive(Clone, Copy)]
pub struct Derived<'a> {
    pub params: &'a Params,
    pub overrides: &'a Overrides,
}

impl Derived<'_> {
    pub fn wavelength_unit(self) -> Decided<WavelengthUnit> {
        let stored = self.params.real(field::dRadarWaveLength);
        let detected = if (0.3..=30.0).contains(&stored) {
            Decided::from_evidence(WavelengthUnit::Centimetres, true)
        } else {
            Decided::from_evidence(WavelengthUnit::Metres, (0.001..0.3).contains(&stored))
        };
        detected.unless_forced(self.overrides.wavelength_unit)
    }

    pub fn wavelength(self) -> Result<f64> {
        self.params.ensure_known(field::dRadarWaveLength)?;
        let (stored, unit) = (self.params.real(field::dRadarWaveLength), self.wavelength_unit());
        let metres = match unit.value {
            WavelengthUnit::Metres => stored,
            WavelengthUnit::Centimetres => stored / 100.0,
            WavelengthUnit::Millimetres => stored / 1000.0,
        };
        if unit.is_settled() && WAVELENGTHS.contains(&metres) {
            return Ok(metres);
        }
        let fits_some_unit =
            WAVELENGTHS.contains(&stored) || WAVELENGTHS.contains(&(stored / 1000.0));
        let remedy =
            if fits_some_unit { " (the option wavelength_unit sets its unit)" } else { "" };
        Err(error!(NoValue, "dRadarWaveLength is {stored:?}, which is no radar wavelength{remedy}"))
    }

    pub fn prf(self) -> Result<f64> {
        self.params.ensure_known(field::u64HighPrf)?;
        match self.params.unsigned(field::u64HighPrf) {
            prf @ 1..=1_000_000 => Ok(prf as f64),
            prf => Err(error!(NoValue, "u64HighPrf is {prf}, which is no pulse rate in Hz")),
        }
    }

    /// The seconds that the pulses of one ray take.
    pub fn dwell_time(self) -> Option<f64> {
        Some(self.params.real(field::u64TimeSample) / self.prf().ok()?)
            .filter(|time| self.params.is_free_running() && (1e-3..10.0).contains(time))
    }

    /// How many times dual PRF extends the unambiguous velocity: 1 for a single PRF.
    fn unfolding_factor(self) -> Result<f64> {
        match self.params.unsigned(field::ucUnfold) {
            unfold @ 0..=3 => Ok((unfold + 1) as f64),
            unfold => Err(error!(NoValue, "ucUnfold is {unfold}, and only 0 to 3 are described")),
        }
    }

    fn high_prf_nyquist(self) -> Result<f64> {
        Ok(self.wavelength()? * self.prf()? / 4.0)
    }

    /// The largest V, as extended by dual PRF.
    pub fn nyquist(self) -> Result<f64> {
        let from_file =
            || -> Result<f64> { Ok(self.unfolding_factor()? * self.high_prf_nyquist()?) };
        self.overrides.nyquist.map_or_else(from_file, Ok).map_err(|cause| {
            error!(
                NoValue,
                "the Nyquist velocity, which scales V and W, is unknown: {cause}; \
                 give it in m/s with the option nyquist"
            )
        })
    }

    pub fn width_scale(self) -> Decided<WidthScale> {
        let is_single_prf = self.params.unsigned(field::ucUnfold) == 0;
        let basis = if is_single_prf { Basis::Unused } else { Basis::Assumed };
        Decided::new(WidthScale::HighPrf, basis).unless_forced(self.overrides.width_scale)
    }

    /// The largest W. Dual PRF does not extend it.
    fn width_span(self) -> Result<f64> {
        let nyquist = self.nyquist()?;
        if self.width_scale().value == WidthScale::Extended {
            return Ok(nyquist);
        }

        match self.unfolding_factor() {
            Ok(factor) => Ok(nyquist / factor),
            // The option gave the Nyquist velocity, and nothing says how far that is extended.
            Err(_) => Ok(self.high_prf_nyquist().map_or(nyquist, |span| span.min(nyquist))),
        }
    }

    /// What the span of `moment` is multiplied by: V and W are stored as fractions.
    pub fn full_scale(self, moment: &Moment) -> Result<f64> {
        match moment.quantity.scaling {
            Scaling::Velocity => self.nyquist(),
            Scaling::Width => self.width_span(),
            Scaling::Fixed | Scaling::RawSignal => Ok(1.0),
        }
    }

    fn spacing_by(self, rule: RangeStep) -> f64 {
        let step = self.params.real(field::dRangeStep);
        match rule {
            RangeStep::TimesSamples => step * self.params.real(field::u64RangeSample).max(1.0),
            RangeStep::Alone => step,
        }
    }

    /// The spacing at which the bins would fill the stated range.
    pub fn spacing_from_span(self) -> f64 {
        let span = self.params.real(field::dRangeStop) - self.params.real(field::dRangeStart);
        span / self.params.real(field::u64RangeBins).max(1.0)
    }

    pub fn range_step(self) -> Decided<RangeStep> {
        let span = self.spacing_from_span();
        let miss = |rule| (self.spacing_by(rule) - span).abs();
        let alone = span > 0.0 && miss(RangeStep::Alone) < miss(RangeStep::TimesSamples);
        let rule = if alone { RangeStep::Alone } else { RangeStep::TimesSamples };
        let detected = if self.overrides.gate_spacing.is_some() {
            Decided::new(rule, Basis::Unused)
        } else {
            Decided::from_evidence(rule, miss(rule) <= 0.1 * span)
        };
        detected.unless_forced(self.overrides.range_step)
    }

    pub fn gate_spacing(self) -> Result<f64> {
        let spacing =
            self.overrides.gate_spacing.unwrap_or_else(|| self.spacing_by(self.range_step().value));
        if (1e-3..=1e6).contains(&spacing) {
            return Ok(spacing);
        }
        let cause = match self.params.ensure_known(field::dRangeStep) {
            Ok(()) => format!("dRangeStep and u64RangeSample give a gate spacing of {spacing:?} m"),
            Err(unknown) => unknown.to_string(),
        };
        Err(error!(NoValue, "{cause}; give the spacing in metres with the option gate_spacing"))
    }

    /// The range of the centre of `gate`.
    pub fn gate_centre(self, gate: usize) -> Result<f64> {
        let start = self.params.real(field::dRangeStart);
        if !(-1e7..=1e7).contains(&start) {
            return Err(error!(NoValue, "dRangeStart is {start:?}, which is no range in metres"));
        }
        Ok(start + (gate as f64 + 0.5) * self.gate_spacing()?)
    }

    /// Which of the [`PULSE_SETTINGS`] is in use.
    pub(super) fn pulse_setting(self) -> Result<usize> {
        self.params.ensure_known(field::ucPulseWidth)?;
        match self.params.unsigned(field::ucPulseWidth) as usize {
            index @ ..PULSE_SETTINGS => Ok(index),
            index => Err(error!(NoValue, "ucPulseWidth is {index}, and only 0 to 3 are described")),
        }
    }

    fn stored_pulse_width(self) -> Result<f64> {
        self.params.ensure_known(field::dPulseWidth)?;
        let index = self.pulse_setting()?;
        match self.params.element(field::dPulseWidth, index).to_f64() {
            width if (1e-12..1e6).contains(&width) => Ok(width),
            width => {
                Err(error!(NoValue, "dPulseWidth[{index}] is {width:?}, which is no duration"))
            }
        }
    }

    pub fn pulse_width_unit(self) -> Decided<PulseWidthUnit> {
        let detected = match self.stored_pulse_width() {
            Ok(width) if width < 0.001 => Decided::new(PulseWidthUnit::Seconds, Basis::Detected),
            Ok(_) => Decided::new(PulseWidthUnit::Microseconds, Basis::Assumed),
            Err(_) => Decided::new(PulseWidthUnit::Microseconds, Basis::Unused),
        };
        detected.unless_forced(self.overrides.pulse_width_unit)
    }

    pub fn pulse_width(self) -> Result<f64> {
        let per_second = match self.pulse_width_unit().value {
            PulseWidthUnit::Microseconds => 1e6,
            PulseWidthUnit::Seconds => 1.0,
            PulseWidthUnit::Nanoseconds => 1e9,
        };
        Ok(self.stored_pulse_width()? / per_second)
    }
}
