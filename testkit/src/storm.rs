//! A simulated storm over a zenith radar: snow aloft, a melting layer, and rain below it.

use fastrand::Rng;

use crate::settings::Settings;
use crate::writer::Writer;

const MELTING_HEIGHT: f64 = 3200.0;
/// In m/s, at the core of the cell.
const MILD_UPDRAUGHT: f64 = 4.5;
const STRONG_UPDRAUGHT: f64 = 11.0;
const SAMPLE_RAYS: usize = 900;
const SAMPLE_GATES: u64 = 200;

fn bell(distance: f64, width: f64) -> f64 {
    (-(distance / width).powi(2)).exp()
}

/// Z, V and W at `height` metres and `phase`, which runs from 0 to 1 as the storm passes.
fn weather(phase: f64, height: f64, updraught: f64) -> [f64; 3] {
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
    let updraught = updraught * cell * bell(height - 5800.0, 1700.0);
    [
        melted * rain + (1.0 - melted) * snow + bright_band,
        updraught - fall,
        0.3 + 0.8 * melted + 0.9 * cell,
    ]
}

/// One ray's counts as `[moment][gate]`, for formats 1, 6 and 7.
fn profile(settings: &Settings, phase: f64, updraught: f64, rng: &mut Rng) -> Vec<i32> {
    let (gates, moments) = (settings.gates as usize, settings.moments());
    let mut counts = vec![0; moments.len() * gates];
    for gate in 0..gates {
        let height = (gate as f64 + 0.5) * settings.spacing;
        let mut noise = |size: f64| size * (rng.f64() + rng.f64() - 1.0);
        let [z, v, w] = weather(phase, height, updraught);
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
    pass(writer, rays, per_block, MILD_UPDRAUGHT);
}

fn pass(writer: &mut Writer, rays: usize, per_block: usize, updraught: f64) {
    let (settings, mut rng) = (writer.settings().clone(), Rng::with_seed(2018));
    for ray in 0..rays {
        let counts = profile(&settings, ray as f64 / rays as f64, updraught, &mut rng);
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

/// Half an hour, one ray every two seconds.
fn half_hour(prf: u64, updraught: f64) -> Writer {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = 0.5;
    writer.params(&Settings { prf, ..Settings::new(1, SAMPLE_GATES) });
    writer.block(
        3,
        b"SIMULATED DATA: no radar recorded this file.\nTransmitter OK\nMagnetron 41 \xb0C",
    );
    pass(&mut writer, SAMPLE_RAYS, 30, updraught);
    writer
}

/// The first bundled sample, in which nothing folds.
pub fn sample() -> Writer {
    half_hour(1250, MILD_UPDRAUGHT)
}

/// The second: at a Nyquist velocity of 4 m/s, both its rain and its updraught fold.
pub fn folded_sample() -> Writer {
    half_hour(500, STRONG_UPDRAUGHT)
}

/// The true V of [`folded_sample`] without its noise, as `[ray][gate]`.
pub fn folded_sample_velocities() -> impl Iterator<Item = f64> {
    let spacing = Settings::new(1, SAMPLE_GATES).spacing;
    (0..SAMPLE_RAYS).flat_map(move |ray| {
        let phase = ray as f64 / SAMPLE_RAYS as f64;
        let heights = (0..SAMPLE_GATES).map(move |gate| (gate as f64 + 0.5) * spacing);
        heights.map(move |height| weather(phase, height, STRONG_UPDRAUGHT)[1])
    })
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
