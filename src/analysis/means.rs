//! The mean of a moment over the rays of one interval, from their stored counts.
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

/// The count of a gate without data, in every moment but the raw signals.
pub const NO_DATA: i32 = 0;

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

/// Takes the data from `counts` where `echo` has none.
pub fn blank_without_echo(counts: &mut [i32], echo: &[i32]) {
    for (count, &echo) in counts.iter_mut().zip(echo) {
        *count = if echo == NO_DATA { NO_DATA } else { *count };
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

fn has_data(moment: &Moment, count: i32) -> bool {
    count != NO_DATA || moment.is_raw_signal()
}

/// What each count of a moment adds to its sums, from the lowest count up: too slow to work out for
/// each gate. A count without data adds nothing. The table that its rule does not need is empty.
#[derive(Default)]
pub struct Terms {
    powers: Vec<f32>,
    cosines_and_sines: Vec<[f32; 2]>,
}

impl Terms {
    /// `scale` is that of any segment: they differ only by their Nyquist velocity.
    pub fn new(moment: &Moment, scale: Scale) -> Result<Self> {
        let value_of = |count: i32| f64::from(count) * scale.gain + scale.offset;
        let counts = moment.sample.counts();
        let nyquist = value_of(*counts.end()).abs();
        let values = counts.map(|count| has_data(moment, count).then(|| value_of(count)));

        let power = |decibels: f64| 10_f64.powf(decibels / 10.0) as f32;
        let cosine_and_sine = |velocity: f64| {
            let (sine, cosine) = (PI * velocity / nyquist).sin_cos();
            [cosine as f32, sine as f32]
        };
        let mut terms = Self::default();
        match Rule::of(moment.quantity, false) {
            Rule::Power => terms.powers = collect(values.map(|value| value.map_or(0.0, power)))?,
            Rule::Angle => {
                terms.cosines_and_sines =
                    collect(values.map(|value| value.map_or([0.0; 2], cosine_and_sine)))?;
            }
            Rule::Plain => {}
        }
        Ok(terms)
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
    /// Of the powers, the cosines or the counts, as the rule has it.
    totals: Vec<f64>,
    sines: Vec<f64>,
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
            sines: filled(0.0, gates)?,
        })
    }

    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn moment(&self) -> &'static Moment {
        self.moment
    }

    /// Adds `counts`, which are `[ray][gate]`. Noise comes and goes at random, so no loop branches.
    pub fn add_rays(&mut self, counts: &[i32]) {
        let (moment, lowest) = (self.moment, *self.moment.sample.counts().start());
        let (powers, angles) = (&self.terms.powers[..], &self.terms.cosines_and_sines[..]);
        for ray in counts.chunks_exact(self.totals.len()) {
            self.rays += 1;
            for (rays, &count) in self.rays_with_data.iter_mut().zip(ray) {
                *rays += u32::from(has_data(moment, count));
            }

            let totals = self.totals.iter_mut().zip(ray);
            match self.rule {
                Rule::Plain => totals.for_each(|(total, &count)| *total += f64::from(count)),
                Rule::Power => totals.for_each(|(total, &count)| {
                    *total += f64::from(powers[(count - lowest) as usize]);
                }),
                Rule::Angle => {
                    totals.zip(&mut self.sines).for_each(|((cosines, &count), sines)| {
                        let [cosine, sine] = angles[(count - lowest) as usize];
                        *cosines += f64::from(cosine);
                        *sines += f64::from(sine);
                    })
                }
            }
        }
    }

    /// Moves a V that has been added by `change` m/s, as unfolding does.
    pub fn shift(&mut self, gate: usize, change: f64) {
        self.totals[gate] += change / self.scale.gain;
    }

    /// The sum of the powers, the cosines or the values.
    fn total(&self, gate: usize) -> f64 {
        let (total, rays) = (self.totals[gate], f64::from(self.rays_with_data[gate]));
        match self.rule {
            Rule::Plain => total * self.scale.gain + rays * self.scale.offset,
            Rule::Power | Rule::Angle => total,
        }
    }

    pub fn clear(&mut self) {
        self.rays = 0;
        self.rays_with_data.fill(0);
        self.totals.fill(0.0);
        self.sines.fill(0.0);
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
            sum.samples += sums.rays;
            sum.samples_with_data += u64::from(sums.rays_with_data[gate]);
            sum.total += sums.total(gate);
            sum.sines += sums.sines[gate];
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
