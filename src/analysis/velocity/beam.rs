//! The gates of a vertical ray that have data, and how they were measured.

/// Within the XPR's range, noise seldom reads above this many dBZ.
pub const STRONG_ECHO: f32 = 9.5;

/// A gate that has both a reflectivity and V. In raw data most such gates are noise.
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

/// Puts the gates of a ray that have a reflectivity and V into `room`, and returns them. No data is NaN.
///
/// The radar's own thresholds can take Z from hail and leave V, so UZ stands in where it is strong.
/// Weak UZ without Z is the noise that those thresholds are meant for.
pub fn gates_with_data<'a>([z, uz, velocity]: [&[f32]; 3], room: &'a mut [Gate]) -> &'a mut [Gate] {
    let mut count = 0;
    for (index, ((&z, &uz), &velocity)) in z.iter().zip(uz).zip(velocity).enumerate() {
        let dbz = if uz > STRONG_ECHO && z.is_nan() { uz } else { z };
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
}
