//! The parameter record, and the meaning of counts under it.

use crate::dialect::{Dialect, encode};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub format: u8,
    pub gates: u64,
    pub sdp: u8,
    pub scan_mode: u64,
    /// `u64Mode`: 1 for free run, 2 for angle sync.
    pub sync_mode: u64,
    pub pulses_per_ray: u64,
    pub range_start: f64,
    pub spacing: f64,
    pub range_step: Option<f64>,
    pub range_samples: u64,
    pub elevation: f64,
    pub prf: u64,
    pub unfold: u8,
    pub wavelength: f64,
    pub pulse_widths: [f64; 3],
    pub pulse_index: u8,
    pub site: &'static [u8],
    /// Latitude, longitude and altitude.
    pub position: [f64; 3],
}

impl Settings {
    /// Every data format, those with Z first.
    pub const FORMATS: &[u8] = &[1, 6, 7, 4, 2, 3, 5, 0];

    /// Like the XPR's.
    pub fn new(format: u8, gates: u64) -> Self {
        Self {
            format,
            gates,
            sdp: 0x0A,
            scan_mode: 0,
            sync_mode: 1,
            pulses_per_ray: 208,
            range_start: 0.0,
            spacing: 50.0,
            range_step: None,
            range_samples: 1,
            elevation: 90.0,
            prf: 1250,
            unfold: 0,
            wavelength: 0.032,
            pulse_widths: [0.2, 0.5, 1.0],
            pulse_index: 1,
            site: b"Simulated",
            position: [34.712, -87.706, 165.0],
        }
    }

    pub fn nyquist(&self) -> f64 {
        self.wavelength * self.prf as f64 / 4.0 * f64::from(self.unfold + 1)
    }

    pub fn moments(&self) -> &'static [&'static str] {
        match self.format {
            1 | 6 => &["Z", "V", "UZ", "W"],
            2 => &["I", "Q", "LOG"],
            3 => &["I", "Q"],
            4 => &["SQI", "CCOR"],
            5 => &["FFT"],
            7 => &["Z", "V", "UZ", "W", "SQI", "CCOR", "SNR"],
            _ => &[],
        }
    }

    pub fn sample_size(&self) -> usize {
        if [1, 2, 4].contains(&self.format) { 1 } else { 2 }
    }

    pub fn bin_size(&self) -> usize {
        if self.format == 2 { 4 } else { self.moments().len() * self.sample_size() }
    }

    pub fn ray_size(&self) -> usize {
        56 + (self.bin_size() * self.gates as usize).div_ceil(4) * 4
    }

    pub fn is_signed(&self) -> bool {
        [3, 5].contains(&self.format)
    }

    fn top_count(&self) -> f64 {
        if self.sample_size() == 1 { 255.0 } else { 65535.0 }
    }

    /// The values of count 0 and of the top count, for formats 1, 4, 6 and 7.
    fn span(&self, moment: &str) -> (f64, f64) {
        match moment {
            "Z" | "UZ" if self.format == 1 => (-32.0, 95.5),
            "Z" | "UZ" => (-64.0, 128.0),
            "V" => (-self.nyquist(), self.nyquist()),
            "W" => (0.0, self.wavelength * self.prf as f64 / 4.0),
            "SQI" => (0.0, 1.0),
            "CCOR" => (-90.0, 0.0),
            _ => (0.0, 250.0),
        }
    }

    pub fn value(&self, moment: &str, count: i32) -> f64 {
        let (count, (low, high)) = (f64::from(count), self.span(moment));
        match self.format {
            2 | 3 => count,
            5 => count / 100.0,
            _ if count == 0.0 => f64::NAN,
            _ => low + count / self.top_count() * (high - low),
        }
    }

    /// The nearest count that is not "no data", for formats 1, 4, 6 and 7.
    pub fn count(&self, moment: &str, value: f64) -> i32 {
        let (low, high) = self.span(moment);
        ((value - low) / (high - low) * self.top_count()).round().clamp(1.0, self.top_count())
            as i32
    }

    pub fn record(&self, dialect: &Dialect) -> Vec<u8> {
        let mut record = vec![0; 2704];
        for (offset, byte) in [
            (0, 1),
            (1, 2),
            (8, self.sdp),
            (864, self.format),
            (896, self.pulse_index),
            (1144, self.unfold),
        ] {
            record[offset] = byte;
        }
        for (offset, text) in [(16, &b"simulator"[..]), (2000, self.site), (2064, b"SIM")] {
            record[offset..][..text.len()].copy_from_slice(text);
        }
        let integers = [
            (784, self.scan_mode),
            (848, self.gates),
            (872, self.sync_mode),
            (880, self.pulses_per_ray),
            (888, self.range_samples),
            (1152, self.prf),
            (1160, self.prf),
        ];
        let reals = [
            (792, self.range_start),
            (800, self.range_start + self.spacing * self.gates as f64),
            (808, self.range_step.unwrap_or(self.spacing)),
            (824, self.elevation),
            (832, self.elevation),
            (1720, self.position[2]),
            (1864, self.wavelength),
            (1880, self.pulse_widths[0]),
            (1888, self.pulse_widths[1]),
            (1896, self.pulse_widths[2]),
            (1944, 1.2),
            (1952, 1.25),
            (1984, self.position[1]),
            (1992, self.position[0]),
        ];
        let words =
            integers.into_iter().chain(reals.map(|(offset, value)| (offset, f64::to_bits(value))));
        for (offset, value) in words {
            record.splice(offset..offset + 8, encode(value, 8, dialect.little_params));
        }
        record.truncate(if dialect.packed_params { 2191 } else { 2192 });
        record.extend((0..256).flat_map(|index| encode(1000 + index, 2, dialect.little_params)));
        record
    }
}
