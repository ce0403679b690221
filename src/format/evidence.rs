//! Weighs rays, one at a time, for their byte order and their samples' order.

use super::choices::{Basis, Choice, Decided, Order};
use super::header::{DAY, PLAUSIBLE_TIMES};
use super::layout::RayLayout;
use super::moment::Sample;
use super::ray::RayHeader;

/// The last is that of seconds and microseconds in two halves.
const USUAL_TICKS_PER_SECOND: [u64; 5] = [1, 1000, 1_000_000, 1_000_000_000, 1 << 32];

pub trait Evidence: Clone + Default {
    /// Whether rays of `layout` have any to give.
    fn is_found_in(layout: &RayLayout) -> bool;

    /// Weighs a ray of a block written at `block_time`, and returns whether that was enough.
    fn add(&mut self, ray: &[u8], layout: &RayLayout, block_time: i64) -> bool;
}

/// Whether `stamp` is a date near that of a block written at `time`.
pub fn is_date(stamp: u64, ticks_per_second: u64, time: i64) -> bool {
    let seconds = (stamp / ticks_per_second) as i64;
    match PLAUSIBLE_TIMES.contains(&time) {
        true => seconds.abs_diff(time) <= DAY,
        // Epoch seconds look just like half an hour of relative microseconds.
        false => ticks_per_second >= 1000 && PLAUSIBLE_TIMES.contains(&seconds),
    }
}

/// In the right order, stamps advance in small steps, and they and some other fields are small.
#[derive(Clone, Default)]
pub struct RayOrderEvidence {
    rays: u32,
    previous: [u64; 2],
    /// The bits needed to write all those down, in each order.
    cost: [u32; 2],
}

impl Evidence for RayOrderEvidence {
    fn is_found_in(_: &RayLayout) -> bool {
        true
    }

    fn add(&mut self, ray: &[u8], _: &RayLayout, block_time: i64) -> bool {
        const ENOUGH_RAYS: u32 = 16;
        let bits = |value: u64| u64::BITS - value.leading_zeros();
        for (side, &order) in Order::ALL.iter().enumerate() {
            let header = RayHeader::parse(ray, order);
            let stamp = header.stamp();
            self.cost[side] += header.small_fields().map(bits).iter().sum::<u32>();
            if !USUAL_TICKS_PER_SECOND.iter().any(|&ticks| is_date(stamp, ticks, block_time)) {
                self.cost[side] += bits(stamp);
            }
            if self.rays > 0 {
                self.cost[side] += bits(stamp.abs_diff(self.previous[side]));
            }
            self.previous[side] = stamp;
        }
        self.rays += 1;
        self.rays >= ENOUGH_RAYS
    }
}

impl RayOrderEvidence {
    pub fn verdict(&self) -> Decided<Order> {
        const CLEAR_BITS_PER_RAY: u32 = 4;
        if self.rays == 0 {
            return Decided::new(Order::Big, Basis::Unused);
        }
        let [big, little] = self.cost;
        let is_clear = big.abs_diff(little) >= CLEAR_BITS_PER_RAY * (self.rays + 1);
        Decided::from_evidence(if little < big { Order::Little } else { Order::Big }, is_clear)
    }
}

/// Pairs of neighbouring gates with echo: the fewest by which a moment is judged, the fewest that
/// decide, as many as end the search if they agree, and as many as end it anyway.
const FEWEST_PAIRS_OF_MOMENT: u64 = 8;
const FEWEST_PAIRS: u64 = 24;
const ENOUGH_PAIRS: u64 = 2000;
const MOST_PAIRS: u64 = 200_000;
/// How many times rougher a moment is in the wrong order, at least.
const ROUGHER: u64 = 3;
/// How many times more pairs must speak for one order than for the other.
const MAJORITY: u64 = 4;

#[derive(Clone, Copy, Default)]
struct Roughness {
    pairs: u64,
    /// The summed steps between neighbouring gates, in each order.
    steps: [u64; 2],
    /// Whether the byte that each order takes as the high one ever changed.
    high_byte_varies: [bool; 2],
}

impl Roughness {
    /// Counts with a constant low byte are smooth when swapped, hence the test of the high byte.
    fn favours(&self, side: usize) -> bool {
        self.pairs >= FEWEST_PAIRS_OF_MOMENT
            && self.high_byte_varies[side]
            && ROUGHER * self.steps[side] <= self.steps[1 - side]
    }
}

/// In the right order, neighbouring gates with echo differ several times less. Each moment is
/// weighed alone, because velocity in noise is rough either way and would drown out the rest.
#[derive(Clone, Default)]
pub struct SampleOrderEvidence {
    /// By their place in the bin.
    moments: Vec<Roughness>,
    has_rays: bool,
}

impl Evidence for SampleOrderEvidence {
    fn is_found_in(layout: &RayLayout) -> bool {
        layout.has_16_bit_samples()
    }

    fn add(&mut self, ray: &[u8], layout: &RayLayout, _: i64) -> bool {
        self.has_rays = true;
        let moments = layout.format.moments.iter().filter(|moment| moment.sample != Sample::U8);
        let count = moments.clone().count().max(self.moments.len());
        self.moments.resize(count, Roughness::default());
        for (moment, roughness) in moments.zip(&mut self.moments) {
            let bins = layout.bins(ray).chunks_exact(layout.format.bin_size);
            let samples = bins.map(|bin| [bin[moment.offset], bin[moment.offset + 1]]);
            for (near, far) in samples.clone().zip(samples.skip(1)) {
                if near == far || near == [0; 2] || far == [0; 2] {
                    continue;
                }
                roughness.pairs += 1;
                for (side, &order) in Order::ALL.iter().enumerate() {
                    let count = |bytes: [u8; 2]| {
                        order.uint(&bytes) ^ if moment.sample == Sample::I16 { 0x8000 } else { 0 }
                    };
                    roughness.steps[side] += count(near).abs_diff(count(far));
                    roughness.high_byte_varies[side] |= near[side] != far[side];
                }
            }
        }
        self.clear_order(ENOUGH_PAIRS).is_some()
            || self.moments.iter().any(|moment| moment.pairs > MOST_PAIRS)
    }
}

impl SampleOrderEvidence {
    fn clear_order(&self, least_pairs: u64) -> Option<Order> {
        let support = |side| {
            let favouring = self.moments.iter().filter(|moment| moment.favours(side));
            favouring.map(|moment| moment.pairs).sum::<u64>()
        };
        let is_clear =
            |&side: &usize| support(side) >= least_pairs.max(MAJORITY * support(1 - side));
        (0..Order::ALL.len()).find(is_clear).map(|side| Order::ALL[side])
    }

    /// `default` stands where the evidence is not clear.
    pub fn verdict(&self, default: Order) -> Decided<Order> {
        match self.clear_order(FEWEST_PAIRS) {
            Some(order) => Decided::new(order, Basis::Detected),
            None if self.has_rays => Decided::new(default, Basis::Assumed),
            None => Decided::new(default, Basis::Unused),
        }
    }
}
