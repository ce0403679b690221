//! The third bundled sample: the squall line as a raw recording, during which the operator changes the pulse,
//! the PRF and the gates, and the radar is out for some minutes.

use std::ops::Range;

use fastrand::Rng;

use crate::calibration::Calibration;
use crate::raw_storm::Truth;
use crate::receiver::{Measured, Receiver};
use crate::squall::weather;
use crate::storm::SIMULATION_NOTICE;
use crate::writer::START;
use crate::{Settings, Writer};

const SECONDS_PER_RAY: usize = 3;
const RAYS_PER_BLOCK: usize = 20;
const CALIBRATION: Calibration =
    Calibration { dbz0: [-20.0, -28.0, -34.0], is_range_corrected: true, gas_attenuation: 0.016 };

/// A stretch of recording under one set of parameters.
struct Period {
    /// Counted from the start of the file.
    seconds: Range<usize>,
    pulse_index: u8,
    prf: u64,
    gates: u64,
    spacing: f64,
}

/// A long pulse for the weak echo at either end, and shorter ones for the heavy rain.
const PERIODS: [Period; 4] = [
    Period { seconds: 0..600, pulse_index: 2, prf: 1000, gates: 125, spacing: 100.0 },
    Period { seconds: 600..1680, pulse_index: 0, prf: 1250, gates: 250, spacing: 50.0 },
    Period { seconds: 1680..2400, pulse_index: 1, prf: 1000, gates: 250, spacing: 50.0 },
    Period { seconds: 2700..3600, pulse_index: 2, prf: 1000, gates: 125, spacing: 100.0 },
];

impl Period {
    fn settings(&self) -> Settings {
        Settings {
            pulse_index: self.pulse_index,
            prf: self.prf,
            spacing: self.spacing,
            ..Settings::new(1, self.gates)
        }
    }
}

/// The counts of Z, V, UZ and W at one gate, and what is really there.
fn bin(settings: &Settings, minute: f64, gate: u64, rng: &mut Rng) -> ([i32; 4], Truth) {
    let height = (gate as f64 + 0.5) * settings.spacing;
    let dbz0 = CALIBRATION.dbz0[usize::from(settings.pulse_index)];
    let noise_dbz = dbz0 + CALIBRATION.gas_attenuation * height / 1000.0;
    let receiver = Receiver { noise_dbz, nyquist: settings.nyquist() };
    let echo = weather(minute, height / 1000.0);
    let Measured { z, v, w, snr, .. } = receiver.measure(echo, height, rng);

    // The processor subtracts the noise, which leaves nothing in half the gates without echo.
    let signal_share = 1.0 - 10_f64.powf(-snr / 10.0);
    let z = match signal_share > 0.0 {
        true => settings.count("Z", z + 10.0 * signal_share.log10()),
        false => 0,
    };
    ([z, settings.count("V", v), z, settings.count("W", w)], Truth::of(echo, &receiver, height))
}

/// The sample, and the truth of each segment as `[ray][gate]`.
pub fn sample() -> (Writer, Vec<Vec<Truth>>) {
    let (mut writer, mut rng) = (Writer::new(Default::default()), Rng::with_seed(2018));
    writer.rays_per_second = 1.0 / SECONDS_PER_RAY as f64;

    let mut truths = Vec::new();
    for period in &PERIODS {
        writer.now = START + period.seconds.start as f64;
        CALIBRATION.begin_segment(&mut writer, &period.settings());
        if truths.is_empty() {
            writer.block(3, SIMULATION_NOTICE);
        }
        truths.push(record(&mut writer, period.seconds.clone(), &mut rng));
    }
    (writer, truths)
}

fn record(writer: &mut Writer, seconds: Range<usize>, rng: &mut Rng) -> Vec<Truth> {
    let settings = writer.settings().clone();
    let mut truth = Vec::new();
    for (ray, second) in seconds.step_by(SECONDS_PER_RAY).enumerate() {
        let minute = second as f64 / 60.0;
        let bins: Vec<_> = (0..settings.gates).map(|at| bin(&settings, minute, at, rng)).collect();
        truth.extend(bins.iter().map(|(_, truth)| truth));
        writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| bins[gate].0[moment]);
        if (ray + 1) % RAYS_PER_BLOCK == 0 {
            writer.end_block();
        }
    }
    writer.end_block();
    truth
}
