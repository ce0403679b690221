//! The gates of a vertical ray that have data, and how they were measured.

/// A gate that has both Z and V. In raw data most such gates are noise.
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
pub fn gates_with_data<'a>(dbz: &[f32], velocity: &[f32], room: &'a mut [Gate]) -> &'a mut [Gate] {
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
}
