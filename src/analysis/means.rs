//! The mean of a moment over the rays of one interval. NaN stands for no data.
//!
//! The rays of one segment are summed gate by gate, and those sums are then added to the cells that
//! hold the gates. Rays are summed one after another, so a mean does not depend on how they are
//! handed in.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::error::Result;
use crate::format::moment::{Moment, Scale};
use crate::format::quantity::{Averaging, Quantity};
use crate::memory::{collect, filled};

/// A cell needs data in one of this many samples, so that a speckle fills no interval.
const SAMPLES_PER_ECHO: u64 = 10;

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
    pub fn of(quantity: &Quantity, is_unfolded: bool) -> Self {
        match quantity.averaging {
            Averaging::Power => Self::Power,
            Averaging::Velocity if !is_unfolded => Self::Angle,
            Averaging::Velocity | Averaging::WhereEcho | Averaging::Plain => Self::Plain,
        }
    }
}

/// Whether `quantity` is noise where Z has no echo, and so does not count there.
pub fn needs_echo(quantity: &Quantity) -> bool {
    matches!(quantity.averaging, Averaging::Velocity | Averaging::WhereEcho)
}

/// Takes the data from `values` where `echo` has none.
pub fn blank_without_echo(values: &mut [f32], echo: &[f32]) {
    for (value, echo) in values.iter_mut().zip(echo) {
        *value = if echo.is_nan() { f32::NAN } else { *value };
    }
}

/// CF's `cell_methods` for the means of `quantity`.
pub fn cell_methods(quantity: &Quantity, is_unfolded: bool) -> &'static str {
    match (Rule::of(quantity, is_unfolded), needs_echo(quantity)) {
        (Rule::Power, _) => "time: mean (in linear units, with no echo as zero)",
        (Rule::Angle, _) => "time: mean (as an angle on the Nyquist interval, where Z has echo)",
        (Rule::Plain, true) => "time: mean (where Z has echo)",
        (Rule::Plain, false) => "time: mean",
    }
}

/// The value of a moment's lowest count, and of its highest.
fn span(moment: &Moment, scale: Scale) -> [f64; 2] {
    let counts = moment.sample.counts();
    [*counts.start(), *counts.end()].map(|count| f64::from(count) * scale.gain + scale.offset)
}

/// What each count adds as a power, or as a cosine and a sine: too slow to work out per gate.
/// The first entry stands for no data and adds nothing, and those of the counts follow.
pub struct Terms(Vec<[f32; 2]>);

impl Terms {
    /// `scale` is that of any segment: they differ only by their Nyquist velocity.
    pub fn new(moment: &Moment, scale: Scale) -> Result<Self> {
        let values =
            moment.sample.counts().map(|count| f64::from(count) * scale.gain + scale.offset);
        let nyquist = span(moment, scale)[1].abs();
        let no_data = [[0.0; 2]].into_iter();
        Ok(Self(match Rule::of(moment.quantity, false) {
            Rule::Power => {
                collect(no_data.chain(values.map(|db| [10_f64.powf(db / 10.0) as f32, 0.0])))?
            }
            Rule::Angle => {
                let angles = values.map(|velocity| (PI * velocity / nyquist).sin_cos());
                collect(no_data.chain(angles.map(|(sine, cosine)| [cosine as f32, sine as f32])))?
            }
            Rule::Plain => Vec::new(),
        }))
    }
}

/// The sums of one moment over some rays of one segment, gate by gate.
pub struct GateSums {
    rule: Rule,
    moment: &'static Moment,
    scale: Scale,
    terms: Arc<Terms>,
    rays: u64,
    rays_with_data: Vec<u32>,
    /// Of the values, under [`Rule::Plain`].
    totals: Vec<f64>,
    /// Of the [`Terms`], under the other rules.
    term_totals: Vec<[f64; 2]>,
}

impl GateSums {
    pub fn new(
        rule: Rule,
        moment: &'static Moment,
        scale: Scale,
        terms: Arc<Terms>,
        gates: usize,
    ) -> Result<Self> {
        Ok(Self {
            rule,
            moment,
            scale,
            terms,
            rays: 0,
            rays_with_data: filled(0, gates)?,
            totals: filled(0.0, gates)?,
            term_totals: filled([0.0; 2], gates)?,
        })
    }

    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn quantity(&self) -> &'static Quantity {
        self.moment.quantity
    }

    /// Adds `values`, which are `[ray][gate]`. Noise comes and goes at random, so no loop branches.
    pub fn add_rays(&mut self, values: &[f32]) {
        for ray in values.chunks_exact(self.totals.len()) {
            self.rays += 1;
            for (count, value) in self.rays_with_data.iter_mut().zip(ray) {
                *count += u32::from(!value.is_nan());
            }
            match self.rule {
                Rule::Plain => self.add_values(ray),
                Rule::Power | Rule::Angle => self.add_terms(ray),
            }
        }
    }

    fn add_values(&mut self, ray: &[f32]) {
        for (total, &value) in self.totals.iter_mut().zip(ray) {
            *total += f64::from(if value.is_nan() { 0.0 } else { value });
        }
    }

    fn add_terms(&mut self, ray: &[f32]) {
        let lowest = span(self.moment, self.scale)[0] as f32;
        let per_value = self.scale.gain.recip() as f32;
        let terms = &self.terms.0[..];
        for (total, &value) in self.term_totals.iter_mut().zip(ray) {
            // The lowest count rounds to entry 1, and NaN becomes 0.
            let [first, second] = terms[((value - lowest) * per_value + 1.5) as u32 as usize];
            *total = [total[0] + f64::from(first), total[1] + f64::from(second)];
        }
    }

    pub fn clear(&mut self) {
        self.rays = 0;
        self.rays_with_data.fill(0);
        self.totals.fill(0.0);
        self.term_totals.fill([0.0; 2]);
    }
}

#[derive(Clone, Copy, Default)]
struct CellSum {
    samples: u64,
    samples_with_data: u64,
    total: f64,
    /// Of an angle, whose cosines make the total.
    sines: f64,
}

/// The sums of one moment in one interval, cell by cell.
pub struct CellSums(Vec<CellSum>);

impl CellSums {
    pub fn new(cells: usize) -> Result<Self> {
        Ok(Self(filled(CellSum::default(), cells)?))
    }

    /// Each gate of each ray of `sums` is one sample of its cell.
    pub fn add(&mut self, sums: &GateSums, cell_of_gate: &[Option<usize>]) {
        for (gate, cell) in cell_of_gate.iter().enumerate() {
            let Some(sum) = cell.map(|cell| &mut self.0[cell]) else { continue };
            let [term, sine] = sums.term_totals[gate];
            sum.samples += sums.rays;
            sum.samples_with_data += u64::from(sums.rays_with_data[gate]);
            sum.total += if sums.rule == Rule::Plain { sums.totals[gate] } else { term };
            sum.sines += sine;
        }
    }

    /// The mean in each cell, if it has one. The sums then start again.
    pub fn take_means(
        &mut self,
        rule: Rule,
        nyquist: Option<f64>,
    ) -> impl Iterator<Item = Option<f32>> {
        self.0.iter_mut().map(std::mem::take).map(move |sum| {
            let with_data = sum.samples_with_data;
            if with_data == 0 || with_data * SAMPLES_PER_ECHO < sum.samples {
                return None;
            }
            let mean = match rule {
                Rule::Power => 10.0 * (sum.total / sum.samples as f64).log10(),
                Rule::Angle => sum.sines.atan2(sum.total) / PI * nyquist?,
                Rule::Plain => sum.total / with_data as f64,
            };
            Some(mean as f32)
        })
    }
}
