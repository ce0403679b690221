//! Weighs rays, one at a time, for their byte order, sample order and clock.
//!
//! Each `add` returns true once it has seen enough.

use super::choices::{Basis, Clock, Decided, Order};
use super::header::PLAUSIBLE_TIMES;
use super::moment::{RayLayout, Sample};
use super::ray::RayHeader;

const ORDERS: [Order; 2] = [Order::Big, Order::Little];
const EPOCH_CLOCKS: [Clock; 3] = [Clock::EpochUs, Clock::EpochMs, Clock::EpochS];

/// Whether `stamp` is a date near that of a block written at `time`.
fn is_date(clock: Clock, stamp: u64, time: i64) -> bool {
    let seconds = clock.seconds(stamp);
    if PLAUSIBLE_TIMES.contains(&time) {
        return (seconds - time as f64).abs() <= 86_400.0;
    }
    // Epoch seconds look just like half an hour of relative microseconds.
    clock != Clock::EpochS && PLAUSIBLE_TIMES.contains(&(seconds as i64))
}

/// In the right order, stamps are small and advance in small steps.
pub struct RayOrderEvidence {
    block_time: i64,
    rays: u32,
    previous: [u64; 2],
    /// The bits needed to write stamps, steps and modes down, in each order.
    cost: [u32; 2],
}

impl RayOrderEvidence {
    pub fn new(block_time: i64) -> Self {
        Self { block_time, rays: 0, previous: [0; 2], cost: [0; 2] }
    }

    pub fn add(&mut self, ray: &[u8]) -> bool {
        let bits = |value: u64| u64::BITS - value.leading_zeros();
        for (side, order) in ORDERS.into_iter().enumerate() {
            let header = RayHeader::parse(ray, order);
            let stamp = header.stamp();
            let dated = EPOCH_CLOCKS.iter().any(|&clock| is_date(clock, stamp, self.block_time));
            self.cost[side] +=
                if dated { 0 } else { bits(stamp) } + bits(header.operating_mode().into());
            if self.rays > 0 {
                self.cost[side] += bits(stamp.abs_diff(self.previous[side]));
            }
            self.previous[side] = stamp;
        }
        self.rays += 1;
        self.rays >= 16
    }

    pub fn verdict(&self) -> Decided<Order> {
        let [big, little] = self.cost;
        match self.rays {
            0 => Decided::new(Order::Big, Basis::Unused),
            rays => Decided::from_evidence(
                ORDERS[usize::from(little < big)],
                big.abs_diff(little) >= 4 * rays + 4,
            ),
        }
    }
}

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
        self.pairs >= 8
            && self.high_byte_varies[side]
            && 3 * self.steps[side] <= self.steps[1 - side]
    }
}

/// In the right order, neighbouring gates with echo differ several times less. Each moment is
/// weighed alone, because velocity in noise is rough either way and would drown out the rest.
#[derive(Default)]
pub struct SampleOrderEvidence([Roughness; 7]);

impl SampleOrderEvidence {
    pub fn add(&mut self, ray: &[u8], layout: &RayLayout) -> bool {
        for (moment, roughness) in layout.format.moments.iter().zip(&mut self.0) {
            let bins = layout.bins(ray).chunks_exact(layout.format.bin_size);
            let samples = bins.map(|bin| [bin[moment.offset], bin[moment.offset + 1]]);
            for (near, far) in samples.clone().zip(samples.skip(1)) {
                if near == far || near == [0; 2] || far == [0; 2] {
                    continue;
                }
                roughness.pairs += 1;
                for (side, order) in ORDERS.into_iter().enumerate() {
                    let count = |bytes: [u8; 2]| {
                        order.uint(&bytes) ^ if moment.sample == Sample::I16 { 0x8000 } else { 0 }
                    };
                    roughness.steps[side] += count(near).abs_diff(count(far));
                    roughness.high_byte_varies[side] |= near[side] != far[side];
                }
            }
        }
        self.verdict_on(2000).is_some() || self.0.iter().any(|moment| moment.pairs > 200_000)
    }

    fn verdict_on(&self, least_pairs: u64) -> Option<Order> {
        let support = |side| {
            self.0
                .iter()
                .filter(|moment| moment.favours(side))
                .map(|moment| moment.pairs)
                .sum::<u64>()
        };
        let clear = |side: usize| support(side) >= least_pairs.max(4 * support(1 - side));
        (0..2).find(|&side| clear(side)).map(|side| ORDERS[side])
    }

    pub fn verdict(&self) -> Option<Order> {
        self.verdict_on(24)
    }

    pub fn has_echo(&self) -> bool {
        self.0.iter().any(|moment| moment.pairs > 0)
    }
}

/// The size of the stamps tells a date from a relative count; their pace tells the unit.
pub struct ClockEvidence {
    block_time: i64,
    rays: u32,
    /// How many of the first stamps are dates by each of `EPOCH_CLOCKS`.
    dates: [u32; 3],
    /// The last stamp and the `Time` of blocks some seconds apart.
    marks: Vec<(u64, i64)>,
}

impl ClockEvidence {
    const DATED_RAYS: u32 = 16;

    pub fn new(block_time: i64) -> Self {
        Self { block_time, rays: 0, dates: [0; 3], marks: Vec::new() }
    }

    /// `block_time` is given for the last ray of a block.
    pub fn add(&mut self, stamp: u64, block_time: Option<i64>) -> bool {
        if self.rays < Self::DATED_RAYS {
            for (clock, dates) in EPOCH_CLOCKS.into_iter().zip(&mut self.dates) {
                *dates += u32::from(is_date(clock, stamp, self.block_time));
            }
        }
        self.rays += 1;
        if let Some(time) = block_time
            && PLAUSIBLE_TIMES.contains(&time) == PLAUSIBLE_TIMES.contains(&self.block_time)
            && self.marks.last().is_none_or(|last| time.abs_diff(last.1) >= 3)
        {
            self.marks.push((stamp, time));
        }
        self.marks.len() > 8 || self.rays > 20_000
    }

    /// How many steps from mark to mark take as long by `clock` as by the blocks' times.
    fn fits(&self, clock: Clock) -> usize {
        let fits = |pair: &&[(u64, i64)]| {
            let elapsed = pair[1].1 as f64 - pair[0].1 as f64;
            (clock.seconds(pair[1].0.wrapping_sub(pair[0].0)) - elapsed).abs() < 1.0 + elapsed / 4.0
        };
        self.marks.windows(2).filter(fits).count()
    }

    pub fn verdict(&self) -> Decided<Clock> {
        if self.rays == 0 {
            return Decided::new(Clock::RelativeUs, Basis::Unused);
        }
        // Two marks with one date between them are more likely one wrong Time.
        let least_marks = if self.dates == [0; 3] { 2 } else { 3 };
        let stuck = self.marks.len() >= least_marks
            && self.marks.iter().all(|mark| mark.0 == self.marks[0].0);
        if stuck {
            return Decided::new(Clock::BlockTime, Basis::Assumed);
        }
        let microseconds = self.fits(Clock::RelativeUs);
        let dated = |&(clock, dates): &(Clock, u32)| {
            2 * dates > self.rays.min(Self::DATED_RAYS) && self.fits(clock) >= microseconds
        };
        if let Some((clock, _)) = EPOCH_CLOCKS.into_iter().zip(self.dates).find(dated) {
            return Decided::new(clock, Basis::Detected);
        }
        let coarser = [Clock::RelativeMs, Clock::RelativeS]
            .into_iter()
            .find(|&clock| self.fits(clock) > 2 * microseconds);
        Decided::from_evidence(
            coarser.unwrap_or(Clock::RelativeUs),
            coarser.is_some() || microseconds > 0,
        )
    }
}
