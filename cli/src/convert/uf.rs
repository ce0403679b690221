//! Universal Format, laid out the way RSL, Py-ART and LROSE all read it: big-endian 16-bit words,
//! one ray a record, and each record between two 4-byte counts.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Result, bail, ensure};
use gamicscan::{Moment, ScanType};
use indicatif::ProgressBar;

use super::plan::{Shape, Sweep, Volume, pulses_per_ray};
use crate::selection::{Part, Ray};
use crate::{console, when};

const MISSING: i16 = i16::MIN;
const MANDATORY_WORDS: usize = 45;
/// RSL crashes on a longer record.
const MOST_WORDS: usize = 26_000;
/// Angles and some other reals are stored times this.
const FRACTION: f64 = 64.0;

/// In the order written: LROSE takes the pulse width from the first field, which VR does not hold.
const FIELDS: [(&str, &[u8; 2]); 7] = [
    ("Z", b"DZ"),
    ("UZ", b"ZT"),
    ("W", b"SW"),
    ("SQI", b"SQ"),
    ("SNR", b"SN"),
    ("CCOR", b"CC"),
    ("V", b"VR"),
];

struct Field {
    /// Its place among the chosen moments.
    row: usize,
    name: &'static [u8; 2],
    scale: f64,
}

impl Field {
    /// Py-ART finds the Nyquist velocity only in a header of exactly 21 words.
    fn header_words(&self) -> usize {
        if self.name == b"VR" { 21 } else { 25 }
    }
}

fn fields(shape: &Shape) -> Vec<Field> {
    let field = |&(moment, name): &(&str, &'static [u8; 2])| {
        let row = shape.moments.iter().position(|(chosen, _)| chosen.name() == moment)?;
        let (chosen, scale) = shape.moments[row];
        let largest = scale
            .offset
            .abs()
            .max((f64::from(*chosen.sample.counts().end()) * scale.gain + scale.offset).abs());
        let usual = if moment == "SQI" { 10_000.0 } else { 100.0 };
        let fitting =
            [usual, 10.0, 1.0].into_iter().find(|scale| largest * scale <= f64::from(i16::MAX));
        Some(Field { row, name, scale: fitting.unwrap_or(0.0) })
    };
    FIELDS.iter().filter_map(field).collect()
}

fn record_words(fields: &[Field], gates: usize) -> usize {
    MANDATORY_WORDS + 3 + fields.iter().map(|field| 2 + field.header_words() + gates).sum::<usize>()
}

/// Fails on what UF cannot take at all, and warns of what it can only approximate.
pub fn check(volume: &Volume) -> Result<()> {
    let (shape, fields) = (&volume.shape, fields(&volume.shape));
    let raw: Vec<&str> = shape
        .moments
        .iter()
        .map(|(moment, _)| *moment)
        .filter(|moment| moment.is_raw_signal())
        .map(Moment::name)
        .collect();
    ensure!(
        raw.is_empty(),
        "UF cannot hold I/Q or spectrum data ({}); convert to CfRadial (.nc) instead",
        raw.join(", ")
    );
    ensure!(
        fields.iter().all(|field| field.scale > 0.0),
        "UF cannot hold such a Nyquist velocity; convert to CfRadial (.nc) instead"
    );
    if record_words(&fields, shape.gates) > MOST_WORDS {
        let fitting = (0..fields.len())
            .rev()
            .find(|&count| record_words(&fields[..count], shape.gates) <= MOST_WORDS);
        bail!(
            "{} moments of {} gates make a UF record too long for RSL; choose at most {} with --moments, or convert to CfRadial (.nc)",
            fields.len(),
            shape.gates,
            fitting.unwrap_or(0)
        );
    }
    let (spacing, first) = (shape.gate_spacing, shape.first_gate);
    ensure!(
        (1.0..=32_767.0).contains(&spacing.round()),
        "UF cannot hold a gate spacing of {spacing} m; convert to CfRadial (.nc) instead"
    );
    if (spacing - spacing.round()).abs() > 1e-6 || (first - first.round()).abs() > 1e-6 {
        let drift =
            (first.round() - first + (spacing.round() - spacing) * (shape.gates - 1) as f64).abs();
        console::warn_once(&format!(
            "UF holds whole metres: a gate spacing of {spacing} m from {first} m becomes {} m from {} m, which moves the last gate by {drift:.1} m",
            spacing.round(),
            first.round()
        ));
    }
    if volume.rays().any(|ray| ray.time.fract() != 0.0) {
        console::warn_once(
            "UF holds whole seconds, so ray times lose their fractions; CfRadial keeps them",
        );
    }
    Ok(())
}

/// The nearest word, or `MISSING` if there is none.
fn word(value: impl Into<Option<f64>>) -> i16 {
    value
        .into()
        .map(f64::round)
        .filter(|value| value.abs() <= f64::from(i16::MAX))
        .map_or(MISSING, |value| value as i16)
}

/// Degrees, minutes and 64ths of a second, each with the sign.
fn sexagesimal(degrees: Option<f64>) -> [i16; 3] {
    let Some(degrees) = degrees else { return [MISSING; 3] };
    let parts = (degrees * 3600.0 * FRACTION).round() as i64;
    [parts / (3600 * 64), parts / (60 * 64) % 60, parts % (60 * 64)].map(|part| part as i16)
}

#[derive(Default)]
struct Words(Vec<u8>);

impl Words {
    fn add(&mut self, words: &[i16]) -> &mut Self {
        self.0.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        self
    }

    /// `text` as blank-padded ASCII.
    fn text(&mut self, text: &str, bytes: usize) -> &mut Self {
        let ascii = text
            .chars()
            .map(|each| if each == ' ' || each.is_ascii_graphic() { each as u8 } else { b'?' });
        self.0.extend(ascii.chain(std::iter::repeat(b' ')).take(bytes));
        self
    }

    /// Overwrites words from `position` on, counted from 1 as UF does.
    fn set(&mut self, position: usize, words: &[i16]) {
        for (target, word) in self.0.as_chunks_mut().0[position - 1..].iter_mut().zip(words) {
            *target = word.to_be_bytes();
        }
    }

    fn next_position(&self) -> usize {
        self.0.len() / 2 + 1
    }
}

/// The record of each ray of one piece of a sweep, with the parts that all share filled in.
struct Record {
    words: Words,
    /// Where each field's data start.
    data: Vec<usize>,
}

impl Record {
    fn new(
        shape: &Shape,
        fields: &[Field],
        sweep: &Sweep,
        sweep_number: usize,
        part: &Part,
    ) -> Result<Self> {
        let (segment, mut words) = (part.segment, Words::default());
        let known = |key| segment.number(key, 0).ok();
        let times = |value: Option<f64>, factor: f64| word(value.map(|value| value * factor));
        let (mode, speed) = match shape.scan_type {
            ScanType::Ppi => (1, "azimuth_speed"),
            ScanType::Rhi => (3, "elevation_speed"),
            ScanType::Vertical => (4, "azimuth_speed"),
            _ => (5, "azimuth_speed"),
        };
        let middle = part.rays[part.rays.len() / 2].index;
        let speed = segment.ray_field(speed, middle..middle + 1)?.value[0];
        let (after_header, today) =
            (MANDATORY_WORDS as i16 + 1, when::utc(jiff::Timestamp::now().as_second() as f64)?);
        words.text("UF", 2).add(&[
            record_words(fields, shape.gates) as i16,
            after_header,
            after_header,
            after_header,
        ]);
        words
            .add(&[0, 1, 0, 1, sweep_number as i16])
            .text(&segment.text("radarId")?, 8)
            .text(&segment.text("radarLoc")?, 8);
        words
            .add(&sexagesimal(shape.site[0]))
            .add(&sexagesimal(shape.site[1]))
            .add(&[word(shape.site[2])]);
        words.add(&[0; 6]).text("UT", 2).add(&[
            0,
            0,
            mode,
            word(sweep.fixed_angle() * FRACTION),
            word(speed * FRACTION),
        ]);
        words
            .add(&[today.year(), today.month().into(), today.day().into()])
            .text("gscan", 8)
            .add(&[MISSING]);

        words.add(&[fields.len() as i16, 1, fields.len() as i16]);
        let mut header = words.next_position() + 2 * fields.len();
        for field in fields {
            words.add(&[i16::from_be_bytes(*field.name), header as i16]);
            header += field.header_words() + shape.gates;
        }
        // xradar ignores the kilometres, so they are used only when the metres cannot hold it all.
        let kilometres = if shape.first_gate.abs() < 32_767.0 {
            0.0
        } else {
            (shape.first_gate / 1000.0).trunc()
        };
        let (pulse, mut data) = (known("pulse_width"), Vec::new());
        for field in fields {
            let (scale, start) = (word(field.scale), words.next_position() + field.header_words());
            words.add(&[
                start as i16,
                scale,
                word(kilometres),
                word(shape.first_gate - 1000.0 * kilometres),
                word(shape.gate_spacing),
            ]);
            words
                .add(&[shape.gates as i16, times(pulse, super::SPEED_OF_LIGHT)])
                .add(&shape.beam_widths.map(|width| word(width.unwrap_or(1.0) * FRACTION)));
            words
                .add(&[
                    0,
                    0,
                    times(shape.wavelength, 100.0 * FRACTION),
                    word(pulses_per_ray(segment)),
                ])
                .text("", 2);
            // Word 17 is zero and not blank, because RSL reads it as a calibration constant.
            words.add(&[MISSING, scale, 0, word(known("prf").map(|prf| 1e6 / prf)), 16]);
            if field.name == b"VR" {
                words.add(&[times(known("nyquist"), field.scale), 0]);
            } else {
                words.add(&[MISSING; 5]).add(&[times(pulse, 1e6 * FRACTION)]);
            }
            words.add(&vec![MISSING; shape.gates]);
            data.push(start);
        }
        Ok(Self { words, data })
    }

    fn fill(
        &mut self,
        numbers: [usize; 2],
        ray: &Ray,
        fields: &[Field],
        rows: &[&[f32]],
    ) -> Result<()> {
        let time = when::utc(ray.time)?;
        self.words.set(6, &[numbers[0].min(i16::MAX as usize) as i16, 1, numbers[1] as i16]);
        self.words.set(26, &[time.year()]);
        self.words.set(
            27,
            &[time.month(), time.day(), time.hour(), time.minute(), time.second()].map(i16::from),
        );
        self.words
            .set(33, &[word(ray.azimuth * FRACTION) % (360 * 64), word(ray.elevation * FRACTION)]);
        for (field, start) in fields.iter().zip(&self.data) {
            let (targets, scale) =
                (&mut self.words.0.as_chunks_mut().0[start - 1..], field.scale as f32);
            for (target, &value) in targets.iter_mut().zip(rows[field.row]) {
                *target = rounded(value * scale).to_be_bytes();
            }
        }
        Ok(())
    }
}

/// Adding 1.5 * 2^23 leaves the nearest integer in the low bits. Unlike a cast, that vectorises.
#[inline]
fn rounded(value: f32) -> i16 {
    if value.is_nan() { MISSING } else { (value + 12_582_912.0).to_bits() as i16 }
}

pub fn write(volume: &Volume, file: &File, bar: &ProgressBar) -> Result<()> {
    let (fields, mut out) =
        (fields(&volume.shape), BufWriter::with_capacity(super::WRITE_BUFFER, file));
    let (mut buffer, mut in_file) = (Vec::new(), 0);
    for (index, sweep) in volume.sweeps.iter().enumerate() {
        let mut in_sweep = 0;
        for &(part, rays) in &sweep.pieces {
            let mut record = Record::new(&volume.shape, &fields, sweep, index + 1, part)?;
            let size = (record.words.0.len() as u32).to_be_bytes();
            part.for_each_ray(
                rays,
                &mut buffer,
                |names, rays, out| part.segment.read_moments(names, rays, out),
                |ray, rows| {
                    (in_file, in_sweep) = (in_file + 1, in_sweep + 1);
                    record.fill([in_file, in_sweep], ray, &fields, rows)?;
                    bar.inc(1);
                    Ok([&size[..], &record.words.0, &size]
                        .iter()
                        .try_for_each(|bytes| out.write_all(bytes))?)
                },
            )?;
        }
    }
    Ok(out.flush()?)
}
