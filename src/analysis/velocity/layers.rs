//! The layers of echo in a vertical ray, and V followed through each from gate to gate.

/// A layer goes on across this many metres without echo. V seldom changes much within them.
const WIDEST_GAP: f32 = 400.0;
/// Each gate is compared with a running mean of V below it, so that one noisy gate does not lead
/// the rest astray. The mean moves this share of the way to each gate, and less for gates so short
/// that it would catch up within this many metres. A slower one loses V at the edge of hail.
const GREATEST_WEIGHT: f32 = 0.5;
const SMOOTHING_DEPTH: f32 = 50.0;
/// V is followed as an angle of this many bits, in which integers wrap as V folds.
const TURN_BITS: u32 = u16::BITS;
const TURN: f32 = (1 << TURN_BITS) as f32;

/// A gate that has both Z and V.
#[derive(Clone, Copy, Default)]
pub struct Gate {
    pub index: usize,
    pub dbz: f32,
    /// As measured, and positive upward.
    pub velocity: f32,
    /// The Nyquist intervals to add to `velocity`.
    pub folds: i32,
}

/// How a ray was measured. Lengths are in metres.
#[derive(Clone, Copy)]
pub struct Beam {
    pub nyquist: f32,
    pub first_gate: f32,
    pub gate_spacing: f32,
}

/// Puts the gates at which neither `dbz` nor `velocity` is NaN into `room`, and returns them.
pub fn echo<'a>(dbz: &[f32], velocity: &[f32], room: &'a mut [Gate]) -> &'a mut [Gate] {
    let mut count = 0;
    for (index, (&dbz, &velocity)) in dbz.iter().zip(velocity).enumerate() {
        room[count] = Gate { index, dbz, velocity, folds: 0 };
        count += usize::from(!(dbz + velocity).is_nan());
    }
    &mut room[..count]
}

impl Beam {
    pub fn interval(self) -> f32 {
        2.0 * self.nyquist
    }

    pub fn height(self, gate: &Gate) -> f32 {
        self.first_gate + gate.index as f32 * self.gate_spacing
    }

    /// The gate's V with its folds.
    pub fn unfolded(self, gate: &Gate) -> f32 {
        gate.velocity + gate.folds as f32 * self.interval()
    }

    /// Splits `gates` into layers, from the lowest up, and sets the folds that make V continuous
    /// in each. That unfolds a layer up to one multiple of the Nyquist interval.
    pub fn layers(self, gates: &mut [Gate]) -> impl Iterator<Item = &mut [Gate]> {
        let longest_step = ((WIDEST_GAP / self.gate_spacing) as usize).max(1);
        let layers =
            gates.chunk_by_mut(move |below, above| above.index - below.index <= longest_step);
        layers.map(move |layer| self.follow(layer))
    }

    fn follow(self, layer: &mut [Gate]) -> &mut [Gate] {
        let per_velocity = TURN / self.interval();
        let angle_of = |gate: &Gate| (gate.velocity * per_velocity) as i64;
        let weight = (TURN * (self.gate_spacing / SMOOTHING_DEPTH).min(GREATEST_WEIGHT)) as i64;

        let mut mean = angle_of(&layer[0]);
        for gate in &mut *layer {
            let angle = angle_of(gate);
            let short_way = i64::from((angle - mean) as i16);
            gate.folds = ((mean + short_way - angle) >> TURN_BITS) as i32;
            mean += (short_way * weight) >> TURN_BITS;
        }
        layer
    }
}
