//! A simulated storm over a zenith radar: snow aloft, a melting layer, and rain below it.

use fastrand::Rng;

use crate::settings::Settings;
use crate::writer::Writer;

const MELTING_HEIGHT: f64 = 3200.0;
pub(crate) const SAMPLE_RAYS: usize = 900;
pub(crate) const SAMPLE_RAYS_PER_BLOCK: usize = 30;
const SAMPLE_GATES: u64 = 200;
/// The self-test text of every bundled sample.
pub(crate) const SIMULATION_NOTICE: &[u8] =
    b"SIMULATED DATA: no radar recorded this file.\nTransmitter OK\nMagnetron 41 \xb0C";

/// How fast the air moves at the core of the cell, in m/s: up in its snow, and down in its rain.
#[derive(Clone, Copy, Debug)]
pub struct Draughts {
    pub up: f64,
    pub down: f64,
}

impl Draughts {
    pub const MILD: Self = Self { up: 4.5, down: 0.0 };
    pub const STRONG: Self = Self { up: 14.0, down: 5.0 };
}

pub(crate) fn bell(distance: f64, width: f64) -> f64 {
    (-(distance / width).powi(2)).exp()
}

/// Z, V and W at `height` metres and `phase`, which runs from 0 to 1 as the storm passes.
pub(crate) fn weather(phase: f64, height: f64, draughts: Draughts) -> [f64; 3] {
    // Wind shear tilts the streaks of falling snow; rain falls too fast to drift much.
    let drifted = phase + (height - MELTING_HEIGHT).max(0.0) / 45_000.0 + height / 200_000.0;
    let streaks =
        (drifted * 61.0).sin() * 2.0 + (drifted * 137.0).sin() * 1.3 + (drifted * 23.0).cos() * 1.6;
    let (shield, cell) = (bell(drifted - 0.6, 0.42), bell(drifted - 0.33, 0.06));
    let top = 4500.0 + 3600.0 * shield + 1500.0 * cell + 110.0 * streaks;
    let rain = 4.0 + 24.0 * shield + 19.0 * cell + streaks;
    let melted = 1.0 / (1.0 + ((height - MELTING_HEIGHT + 120.0) / 90.0).exp());
    let aloft = ((height - MELTING_HEIGHT) / (top - MELTING_HEIGHT)).max(0.0);
    let snow = (rain - 4.0) * (1.0 - aloft) - 10.0 * aloft.powi(4);
    let bright_band = 9.0 * bell(height - MELTING_HEIGHT + 60.0, 170.0) * (1.0 - 0.6 * cell);
    let fall = melted * (3.4 + 0.1 * rain) + (1.0 - melted) * (1.4 - 0.8 * aloft);
    let updraught = draughts.up * cell * bell(height - 5800.0, 1700.0);
    let downdraught = draughts.down * cell * bell(height - 1700.0, 1000.0);
    [
        melted * rain + (1.0 - melted) * snow + bright_band,
        updraught - downdraught - fall,
        0.3 + 0.8 * melted + 0.9 * cell,
    ]
}

/// One ray's counts as `[moment][gate]`, for formats 1, 6 and 7. Gates of noise have no data.
fn profile(settings: &Settings, phase: f64, rng: &mut Rng) -> Vec<i32> {
    let (gates, moments) = (settings.gates as usize, settings.moments());
    let mut counts = vec![0; moments.len() * gates];
    for gate in 0..gates {
        let height = (gate as f64 + 0.5) * settings.spacing;
        let mut noise = |size: f64| size * (rng.f64() + rng.f64() - 1.0);
        let [z, v, w] = weather(phase, height, Draughts::MILD);
        let z = z + noise(1.0);
        let snr = z + 26.0 - 20.0 * (height / 1000.0).log10();
        if snr < 0.0 {
            continue;
        }
        let clutter = 6.0 * bell(height, 200.0) + noise(0.3).abs();
        let (v, interval) = (v + noise(0.25), 2.0 * settings.nyquist());
        let folded = v - interval * (v / interval).round();
        let values = [z, folded, z + clutter, w + noise(0.15), snr / (snr + 4.0), -clutter, snr];
        for (index, (moment, value)) in moments.iter().zip(values).enumerate() {
            counts[index * gates + gate] = settings.count(moment, value);
        }
    }
    counts
}

/// Appends `rays` rays, over which the storm passes once.
pub fn write(writer: &mut Writer, rays: usize, per_block: usize) {
    let mut rng = Rng::with_seed(2018);
    pass(writer, rays, per_block, |settings, phase| profile(settings, phase, &mut rng));
}

/// Appends `rays` rays, whose counts `profile` gives for each phase of the storm.
pub(crate) fn pass(
    writer: &mut Writer,
    rays: usize,
    per_block: usize,
    mut profile: impl FnMut(&Settings, f64) -> Vec<i32>,
) {
    let settings = writer.settings().clone();
    for ray in 0..rays {
        let counts = profile(&settings, ray as f64 / rays as f64);
        writer.ray([0.0, 90.0], [0.0; 2], |moment, gate| {
            counts[moment * settings.gates as usize + gate]
        });
        // A long file's counts would take gigabytes, and nothing reads them back.
        writer.rays.last_mut().unwrap().counts = Vec::new();
        if (ray + 1) % per_block == 0 {
            writer.end_block();
        }
    }
    writer.end_block();
}

/// The start of a bundled sample: half an hour, with one ray every two seconds.
pub(crate) fn begin_sample(prf: u64) -> Writer {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = 0.5;
    writer.params(&Settings { prf, ..Settings::new(1, SAMPLE_GATES) });
    writer.block(3, SIMULATION_NOTICE);
    writer
}

/// The first bundled sample, which has no noise and in which nothing folds.
pub fn sample() -> Writer {
    let mut writer = begin_sample(1250);
    write(&mut writer, SAMPLE_RAYS, SAMPLE_RAYS_PER_BLOCK);
    writer
}

/// A radar without a position, whose rain rises at 6 m/s: two segments of 300 rays that differ
/// in their pulse. Ray 100 is off the zenith.
pub fn mobile_radar() -> Writer {
    let mut writer = Writer::new(Default::default());
    for pulse_index in [1, 2] {
        let settings = Settings { pulse_index, position: [0.0; 3], ..Settings::new(6, 100) };
        let counts = [settings.count("Z", 27.0), settings.count("V", 6.0), 0, 0];
        writer.params(&settings);
        for ray in 1..=300 {
            let elevation = if writer.rays.len() == 100 { 3.0 } else { 90.0 };
            writer.ray([0.0, elevation], [0.0; 2], |moment, _| counts[moment]);
            if ray % 6 == 0 {
                writer.end_block();
            }
        }
    }
    writer
}
