//! The record of one ray.

use anyhow::{Result, ensure};
use gamicscan::ScanType;

use super::fields::{Field, Instrument, scaled};
use super::words::{FRACTION, MISSING, Words, rounded, sexagesimal, word};
use crate::convert::plan::{Shape, Sweep};
use crate::part::{Part, Ray};
use crate::when;

const MANDATORY_WORDS: usize = 45;
/// The local-use header holds a remark in ASCII, where the values are not those recorded.
const REMARK_WORDS: usize = 40;
/// The data header has these, and then a name and a position for each field.
const DATA_HEADER_WORDS: usize = 3;
const WORDS_TO_LIST_A_FIELD: usize = 2;

/// Where the words that differ from ray to ray begin.
const RECORD_NUMBER: usize = 6;
const DATE_AND_TIME: usize = 26;
const ANGLES: usize = 33;

/// Where the edit code lies in a field's header, counted from 0.
const EDIT_CODE: usize = 16;
/// Zero and not blank, because RSL reads the edit code as a calibration constant of Z.
const UNEDITED: i16 = 0;
const UNFOLDED: i16 = i16::from_be_bytes(*b"UN");

/// Degrees. RSL's look-up by angle crashes on a beam without width.
pub const STAND_IN_BEAM_WIDTH: f64 = 1.0;

fn remark_words(shape: &Shape) -> usize {
    if shape.is_derived() { REMARK_WORDS } else { 0 }
}

fn remark(shape: &Shape, ray: &Ray) -> Words {
    let mean =
        shape.average.map(|seconds| format!("Mean of {} rays in {seconds} s. ", ray.ray_count));
    let unfolding = if shape.unfolded { "V of vertical rays is unfolded." } else { "" };
    let mut words = Words::default();
    words.text(&(mean.unwrap_or_default() + unfolding), 2 * REMARK_WORDS);
    words
}

pub fn record_words(fields: &[Field], shape: &Shape) -> usize {
    let of_field = |field: &Field| WORDS_TO_LIST_A_FIELD + field.header_words() + shape.gates;
    let headers = MANDATORY_WORDS + remark_words(shape) + DATA_HEADER_WORDS;
    headers + fields.iter().map(of_field).sum::<usize>()
}

/// xradar ignores the kilometres, so they are used only when the metres cannot hold it all.
pub fn kilometres_to_first_gate(shape: &Shape) -> f64 {
    if word(shape.first_gate) == MISSING { (shape.first_gate / 1000.0).trunc() } else { 0.0 }
}

/// A stare among RHIs is written as one of them, so its fixed angle must be an azimuth too.
fn fixed_angle(shape: &Shape, part: &Part) -> f64 {
    let is_among_rhis = shape.scan_type == ScanType::Rhi && !part.is_scanning();
    if is_among_rhis { part.middle_ray().azimuth } else { part.fixed_angle }
}

/// The record of each ray of one piece of a sweep, with the parts that all share filled in.
pub struct Record<'a> {
    words: Words,
    shape: &'a Shape,
    fields: &'a [Field],
    /// Where each field's data start.
    data: Vec<usize>,
}

impl<'a> Record<'a> {
    pub fn new(
        shape: &'a Shape,
        fields: &'a [Field],
        sweep: &Sweep,
        sweep_number: usize,
        part: &Part,
    ) -> Result<Self> {
        let mut record = Self { words: Words::default(), shape, fields, data: Vec::new() };
        record.add_mandatory_header(sweep, sweep_number, part)?;
        record.words.add(&vec![0; remark_words(shape)]);
        record.add_data_header();

        let instrument = Instrument::of(&part.segment)?;
        for field in fields {
            record.add_field(field, &instrument, part)?;
        }
        Ok(record)
    }

    fn add_mandatory_header(&mut self, sweep: &Sweep, number: usize, part: &Part) -> Result<()> {
        let segment = &part.segment;
        // Py-ART applies the first mode to the whole file, and xradar fails on a vertical sweep.
        let (mode, speed_field) = match self.shape.scan_type {
            ScanType::Ppi => (1, "azimuth_speed"),
            ScanType::Rhi => (3, "elevation_speed"),
            ScanType::Vertical => (4, "azimuth_speed"),
            _ => (5, "azimuth_speed"),
        };
        let middle = part.middle_ray().index;
        let speed = match self.shape.average {
            Some(_) => 0.0,
            None => segment.ray_field(speed_field, middle..middle + 1)?.value[0],
        };
        let fixed_angle = fixed_angle(self.shape, sweep.first_part());
        let today = when::utc(jiff::Timestamp::now().as_second() as f64)?;
        let length = record_words(self.fields, self.shape) as i16;
        let after_header = MANDATORY_WORDS as i16 + 1;
        let after_remark = after_header + remark_words(self.shape) as i16;

        let words = &mut self.words;
        words.text("UF", 2).add(&[length, after_header, after_header, after_remark]);
        words.add(&[0, 1, 0, 1, number as i16]);
        words.text(&segment.radar_name(), 8).text(&segment.site_name(), 8);
        words.add(&sexagesimal(scaled(segment, "latitude", 1.0)?));
        words.add(&sexagesimal(scaled(segment, "longitude", 1.0)?));
        words.add(&[word(scaled(segment, "altitude", 1.0)?)]);
        words.add(&[0; 6]).text("UT", 2).add(&[0, 0]);
        words.add(&[mode, word(fixed_angle * FRACTION), word(speed * FRACTION)]);
        words.add(&[today.year(), today.month().into(), today.day().into()]);
        words.text("gscan", 8).add(&[MISSING]);
        Ok(())
    }

    fn add_data_header(&mut self) {
        let count = self.fields.len();
        self.words.add(&[count as i16, 1, count as i16]);

        let mut header = self.words.next_position() + WORDS_TO_LIST_A_FIELD * count;
        for field in self.fields {
            self.words.text(field.name, 2).add(&[header as i16]);
            header += field.header_words() + self.shape.gates;
        }
    }

    fn add_field(&mut self, field: &Field, instrument: &Instrument, part: &Part) -> Result<()> {
        let shape = self.shape;
        let start = self.words.next_position() + field.header_words();
        let scale = word(field.scale);
        let kilometres = kilometres_to_first_gate(shape);
        let metres = shape.first_gate - 1000.0 * kilometres;
        let or_stand_in =
            |width| if width == MISSING { word(STAND_IN_BEAM_WIDTH * FRACTION) } else { width };

        let words = &mut self.words;
        words.add(&[start as i16, scale, word(kilometres), word(metres), word(shape.gate_spacing)]);
        words.add(&[shape.gates as i16, instrument.pulse_length]);
        words.add(&instrument.beam_widths.map(or_stand_in));
        words.add(&[0, 0, instrument.wavelength, instrument.samples]).text("", 2);
        words.add(&[MISSING, scale, UNEDITED, instrument.repetition_time, 16]);
        if field.is_velocity() {
            words.add(&[word(scaled(&part.segment, "nyquist_velocity", field.scale)?), 0]);
        } else {
            words.add(&[MISSING; 5]).add(&[instrument.pulse_duration]);
        }

        words.add(&vec![MISSING; shape.gates]);
        self.data.push(start);
        Ok(())
    }

    /// The record of `ray`, which has these numbers, counted from 1, in its file and its sweep.
    pub fn of_ray(
        &mut self,
        in_file: usize,
        in_sweep: usize,
        ray: &Ray,
        rows: &[&[f32]],
    ) -> Result<&[u8]> {
        let time = when::utc(ray.time)?;
        let after_year = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
        let azimuth = word(ray.azimuth * FRACTION) % word(360.0 * FRACTION);

        let words = &mut self.words;
        words.set(RECORD_NUMBER, [in_file.min(i16::MAX as usize) as i16, 1, in_sweep as i16]);
        words.set(DATE_AND_TIME, [time.year()].into_iter().chain(after_year.map(i16::from)));
        words.set(ANGLES, [azimuth, word(ray.elevation * FRACTION)]);
        if self.shape.is_derived() {
            let remark = remark(self.shape, ray);
            let pairs = remark.bytes().as_chunks().0.iter();
            words.set(MANDATORY_WORDS + 1, pairs.copied().map(i16::from_be_bytes));
        }

        for (field, &start) in self.fields.iter().zip(&self.data) {
            let (scale, values) = (field.scale as f32, rows[field.row]);
            // The scale was chosen for the span of the first ray's counts.
            if self.shape.is_derived() {
                let most = f32::from(i16::MAX) / scale;
                ensure!(
                    !values.iter().any(|value| value.abs() > most),
                    "UF cannot hold the values beyond {most} at {}; convert to CfRadial (.nc) instead",
                    when::iso(ray.time)
                );
            }
            if field.is_velocity() {
                let edit_code = if ray.is_unfolded { UNFOLDED } else { UNEDITED };
                words.set(start - field.header_words() + EDIT_CODE, [edit_code]);
            }
            words.set(start, values.iter().map(|&value| rounded(value * scale)));
        }
        Ok(words.bytes())
    }
}
