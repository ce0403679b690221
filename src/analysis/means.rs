//! The mean of a moment over the rays of one interval, gate by gate. NaN stands for no data.
//!
//! Rays are summed one after another, so a mean does not depend on how they are handed in.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::error::Result;
use crate::format::moment::{Moment, Scale};
use crate::format::quantity::Averaging;
use crate::memory::{collect, filled};

/// A gate needs data in one of this many rays, so that a speckle fills no interval.
const RAYS_PER_ECHO: u64 = 10;

/// How a moment is averaged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// Decibels, in linear units. A gate without data counts as zero.
    Power,
    /// As an angle, of which the Nyquist interval is one turn.
    Angle,
    /// Over the rays that have data.
    Plain,
}

impl Rule {
    pub fn of(moment: &Moment, is_unfolded: bool) -> Self {
        match moment.quantity.averaging {
            Averaging::Power => Self::Power,
            Averaging::Velocity if !is_unfolded => Self::Angle,
            Averaging::Velocity | Averaging::WhereEcho | Averaging::Plain => Self::Plain,
        }
    }
}

/// Whether `moment` is noise where Z has no echo, and so does not count there.
pub fn needs_echo(moment: &Moment) -> bool {
    matches!(moment.quantity.averaging, Averaging::Velocity | Averaging::WhereEcho)
}

/// CF's `cell_methods` for the means of `moment`.
pub fn cell_methods(moment: &Moment, is_unfolded: bool) -> &'static str {
    match (Rule::of(moment, is_unfolded), needs_echo(moment)) {
        (Rule::Power, _) => "time: mean (in linear units, with no echo as zero)",
        (Rule::Angle, _) => "time: mean (as an angle on the Nyquist interval, where Z has echo)",
        (Rule::Plain, true) => "time: mean (where Z has echo)",
        (Rule::Plain, false) => "time: mean",
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    /// Of an angle, whose cosines make the total.
    sines: f64,
    rays_with_data: u64,
}

/// The value of a moment's lowest count, and of its highest.
fn span(moment: &Moment, scale: Scale) -> [f64; 2] {
    let counts = moment.sample.counts();
    [*counts.start(), *counts.end()].map(|count| f64::from(count) * scale.gain + scale.offset)
}

/// What each count adds as a power, or as a cosine and a sine: too slow to work out per gate.
pub struct Terms(Vec<[f32; 2]>);

impl Terms {
    /// `scale` is that of any segment: they differ only by their Nyquist velocity.
    pub fn new(moment: &Moment, scale: Scale) -> Result<Self> {
        let values =
            moment.sample.counts().map(|count| f64::from(count) * scale.gain + scale.offset);
        let nyquist = span(moment, scale)[1].abs();
        Ok(Self(match Rule::of(moment, false) {
            Rule::Power => collect(values.map(|db| [10_f64.powf(db / 10.0) as f32, 0.0]))?,
            Rule::Angle => {
                let angles = values.map(|velocity| (PI * velocity / nyquist).sin_cos());
                collect(angles.map(|(sine, cosine)| [cosine as f32, sine as f32]))?
            }
            Rule::Plain => Vec::new(),
        }))
    }
}

/// The running sums of one moment.
pub struct Sums {
    moment: &'static Moment,
    terms: Arc<Terms>,
    gates: Vec<Sum>,
    rays: u64,
}

impl Sums {
    pub fn new(moment: &'static Moment, terms: Arc<Terms>, gates: usize) -> Result<Self> {
        Ok(Self { moment, terms, gates: filled(Sum::default(), gates)?, rays: 0 })
    }

    /// Adds one ray's `values` where `echo` is not NaN either.
    pub fn add(&mut self, rule: Rule, scale: Scale, values: &[f32], echo: &[f32]) {
        let lowest = span(self.moment, scale)[0] as f32;
        let per_value = scale.gain.recip() as f32;
        let terms = &self.terms.0[..];
        self.rays += 1;
        for ((sum, &value), &echo) in self.gates.iter_mut().zip(values).zip(echo) {
            if value.is_nan() || echo.is_nan() {
                continue;
            }
            sum.rays_with_data += 1;
            if rule == Rule::Plain {
                sum.total += f64::from(value);
            } else {
                let [term, sine] = terms[((value - lowest) * per_value + 0.5) as u16 as usize];
                sum.total += f64::from(term);
                sum.sines += f64::from(sine);
            }
        }
    }

    /// The mean at each gate, if it has one. The sums then start again.
    pub fn take(&mut self, rule: Rule, scale: Scale) -> impl Iterator<Item = Option<f32>> {
        let rays = std::mem::take(&mut self.rays);
        let nyquist = span(self.moment, scale)[1].abs();
        self.gates.iter_mut().map(std::mem::take).map(move |sum| {
            let mean = || match rule {
                Rule::Power => 10.0 * (sum.total / rays as f64).log10(),
                Rule::Angle => sum.sines.atan2(sum.total) / PI * nyquist,
                Rule::Plain => sum.total / sum.rays_with_data as f64,
            };
            (sum.rays_with_data * RAYS_PER_ECHO >= rays).then(|| mean() as f32)
        })
    }
}
