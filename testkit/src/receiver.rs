//! What a radar makes of the weather when nothing is filtered: echo, receiver noise and ground
//! clutter together, as the pulse-pair estimator sees them.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

/// The pulses of one ray are worth this many independent samples.
const SAMPLES: f64 = 60.0;
/// Clutter at the antenna, and by how much it weakens with each metre.
const CLUTTER_DBZ: f64 = 45.0;
const CLUTTER_DB_PER_METRE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Receiver {
    /// The reflectivity of its noise at 1 km.
    pub noise_dbz: f64,
    pub nyquist: f64,
}

/// The moments at one gate.
pub struct Measured {
    pub z: f64,
    /// Folded.
    pub v: f64,
    pub w: f64,
    pub sqi: f64,
    pub snr: f64,
}

fn linear(decibels: f64) -> f64 {
    10_f64.powf(decibels / 10.0)
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

impl Receiver {
    fn noise(&self, height: f64) -> f64 {
        linear(self.noise_dbz) * (height / 1000.0).powi(2)
    }

    fn clutter(height: f64) -> f64 {
        linear(CLUTTER_DBZ - CLUTTER_DB_PER_METRE * height)
    }

    /// By how many dB an echo of `dbz` at `height` is stronger than the noise and the clutter.
    pub fn margin(&self, dbz: f64, height: f64) -> f64 {
        dbz - 10.0 * (self.noise(height) + Self::clutter(height)).log10()
    }

    /// Measures an echo of `dbz` that rises at `up` m/s and has a spectrum `width` m/s wide.
    pub fn measure(&self, [dbz, up, width]: [f64; 3], height: f64, rng: &mut Rng) -> Measured {
        let (noise, clutter) = (self.noise(height), Self::clutter(height));
        let power = linear(dbz) + noise + clutter;

        // The correlation of one pulse with the next. Clutter stands still, and noise has none.
        let coherent = linear(dbz) * (-0.5 * (PI * width / self.nyquist).powi(2)).exp();
        let (sine, cosine) = (PI * up / self.nyquist).sin_cos();
        let (real, imaginary) = (coherent * cosine + clutter, coherent * sine);
        let scatter = ((power.powi(2) - real.hypot(imaginary).powi(2)) / (2.0 * SAMPLES)).sqrt();
        let (real, imaginary) = (real + scatter * normal(rng), imaginary + scatter * normal(rng));

        let sqi = (real.hypot(imaginary) / power).min(1.0);
        let power = power * (normal(rng) / SAMPLES.sqrt()).exp();
        Measured {
            z: 10.0 * power.log10(),
            v: imaginary.atan2(real) / PI * self.nyquist,
            w: (-2.0 * sqi.ln()).sqrt() / PI * self.nyquist,
            sqi,
            snr: 10.0 * (power / noise).log10(),
        }
    }
}
