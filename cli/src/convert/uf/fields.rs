//! The fields of a record, and what their headers say of the instrument.

use anyhow::{Result, bail};
use gamicscan::Segment;
use gamicscan::export::{SPEED_OF_LIGHT, Variable};

use super::INSTEAD;
use super::words::{FRACTION, MISSING, word};
use crate::convert::plan::Shape;

/// The order in which fields are written. Any others follow, and VR comes last: LROSE takes the
/// pulse width from the first field, which VR does not hold.
const ORDER: [&str; 6] = ["DZ", "ZT", "SW", "SQ", "SN", "CC"];

pub struct Field {
    /// Its place among the chosen moments.
    pub row: usize,
    pub name: &'static str,
    /// 0 if its values fit a word at no scale.
    pub scale: f64,
}

impl Field {
    pub fn is_velocity(&self) -> bool {
        self.name == "VR"
    }

    /// Py-ART finds the Nyquist velocity only in a header of exactly 21 words.
    pub fn header_words(&self) -> usize {
        if self.is_velocity() { 21 } else { 25 }
    }
}

/// Fails for a moment that UF has no name for.
pub fn fields(shape: &Shape) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for (row, (moment, scale)) in shape.moments.iter().enumerate() {
        let Some(name) = moment.quantity.uf_name else {
            let what = if moment.is_raw_signal() { "I/Q or spectrum data" } else { "this moment" };
            bail!("UF cannot hold {what} ({}); {INSTEAD}", moment.name());
        };
        let top = f64::from(*moment.sample.counts().end()) * scale.gain + scale.offset;
        let largest = scale.offset.abs().max(top.abs());

        let is_share = moment.quantity.unit == "1";
        let usual = if is_share { 10_000.0 } else { 100.0 };
        let fitting =
            [usual, 10.0, 1.0].into_iter().find(|scale| largest * scale <= f64::from(i16::MAX));
        fields.push(Field { row, name, scale: fitting.unwrap_or(0.0) });
    }
    let place = |field: &Field| ORDER.iter().take_while(|&&name| name != field.name).count();
    fields.sort_by_key(|field| (field.is_velocity(), place(field)));
    Ok(fields)
}

/// The value of one of the library's variables in `segment`, times `factor`.
pub fn scaled(segment: &Segment, variable: &str, factor: f64) -> Result<Option<f64>> {
    Ok(Variable::named(variable)?.value(segment)?.map(|value| value * factor))
}

/// The words that every field header has alike. Each is `MISSING` if it is unknown or too large.
pub struct Instrument {
    /// In metres. RSL and Py-ART divide it by the speed of light, so it is not halved.
    pub pulse_length: i16,
    /// In 64ths of a microsecond.
    pub pulse_duration: i16,
    /// Horizontal and vertical, in 64ths of a degree.
    pub beam_widths: [i16; 2],
    /// In 64ths of a centimetre.
    pub wavelength: i16,
    pub samples: i16,
    /// In microseconds.
    pub repetition_time: i16,
}

impl Instrument {
    pub fn of(segment: &Segment) -> Result<Self> {
        let word_of = |variable, factor| scaled(segment, variable, factor).map(word);
        let wavelength = segment.wavelength().ok();
        Ok(Self {
            pulse_length: word_of("pulse_width", SPEED_OF_LIGHT)?,
            pulse_duration: word_of("pulse_width", 1e6 * FRACTION)?,
            beam_widths: [
                word_of("radar_beam_width_h", FRACTION)?,
                word_of("radar_beam_width_v", FRACTION)?,
            ],
            wavelength: word(wavelength.map(|metres| metres * 100.0 * FRACTION)),
            samples: word_of("n_samples", 1.0)?,
            repetition_time: word_of("prt", 1e6)?,
        })
    }

    /// What is written as the missing value, in words for a person.
    pub fn missing(&self) -> Vec<&'static str> {
        let named = [
            ("pulse width", self.pulse_length),
            ("wavelength", self.wavelength),
            ("number of samples", self.samples),
            ("pulse repetition time", self.repetition_time),
        ];
        named.into_iter().filter(|&(_, word)| word == MISSING).map(|(name, _)| name).collect()
    }
}
