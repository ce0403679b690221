//! The simulated storm with its noise and clutter left in, as the XPR's files have them.

use fastrand::Rng;

use crate::receiver::{Measured, Receiver};
use crate::storm::{Draughts, SAMPLE_RAYS, SAMPLE_RAYS_PER_BLOCK, begin_sample, pass, weather};
use crate::{Settings, Writer};

/// Echo can be measured if it is this many dB above noise and clutter, and is lost this many below.
const CLEAR_MARGIN: f64 = 3.0;
const LOST_MARGIN: f64 = -10.0;
/// Clutter is no stronger than noise above this many metres.
const CLUTTER_TOP: f64 = 1000.0;

/// What is really at one gate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    /// It rises at this many m/s.
    Echo(f64),
    Noise,
    /// Clutter, or echo that is neither clear nor lost.
    Mixed,
}

impl Truth {
    /// Where `receiver` looks at weather with this Z, V and W.
    pub(crate) fn of([dbz, up, _]: [f64; 3], receiver: &Receiver, height: f64) -> Self {
        match receiver.margin(dbz, height) {
            CLEAR_MARGIN.. => Self::Echo(up),
            ..LOST_MARGIN if height > CLUTTER_TOP => Self::Noise,
            _ => Self::Mixed,
        }
    }

    pub fn velocity(self) -> Option<f64> {
        if let Self::Echo(up) = self { Some(up) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct RawStorm {
    pub draughts: Draughts,
    /// The reflectivity of the receiver's noise at 1 km.
    pub noise_dbz: f64,
    pub seed: u64,
}

impl RawStorm {
    /// That of the second bundled sample.
    pub const SAMPLE: Self = Self { draughts: Draughts::STRONG, noise_dbz: -26.0, seed: 2018 };

    /// Appends `rays` rays of format 1, 6 or 7, over which the storm passes once. Returns the
    /// truth as `[ray][gate]`.
    pub fn write(&self, writer: &mut Writer, rays: usize, per_block: usize) -> Vec<Truth> {
        let mut rng = Rng::with_seed(self.seed);
        let mut truth = Vec::new();
        pass(writer, rays, per_block, |settings, phase| {
            self.profile(settings, phase, &mut rng, &mut truth)
        });
        truth
    }

    /// One ray's counts as `[moment][gate]`.
    fn profile(
        &self,
        settings: &Settings,
        phase: f64,
        rng: &mut Rng,
        truth: &mut Vec<Truth>,
    ) -> Vec<i32> {
        let receiver = Receiver { noise_dbz: self.noise_dbz, nyquist: settings.nyquist() };
        let (gates, moments) = (settings.gates as usize, settings.moments());
        let mut counts = vec![0; moments.len() * gates];
        for gate in 0..gates {
            let height = (gate as f64 + 0.5) * settings.spacing;
            let echo = weather(phase, height, self.draughts);
            truth.push(Truth::of(echo, &receiver, height));

            // No clutter is filtered out, so UZ is Z and CCOR is 0.
            let Measured { z, v, w, sqi, snr } = receiver.measure(echo, height, rng);
            for (index, (moment, value)) in
                moments.iter().zip([z, v, z, w, sqi, 0.0, snr]).enumerate()
            {
                counts[index * gates + gate] = settings.count(moment, value);
            }
        }
        counts
    }
}

/// The second bundled sample, and its truth. At 1000 Hz the rain and the updraught of its cell fold.
pub fn folded_sample() -> (Writer, Vec<Truth>) {
    let mut writer = begin_sample(1000);
    let truth = RawStorm::SAMPLE.write(&mut writer, SAMPLE_RAYS, SAMPLE_RAYS_PER_BLOCK);
    (writer, truth)
}
