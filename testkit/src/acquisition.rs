//! An acquisition program that writes its blocks late in the ways that real ones do.

use fastrand::Rng;

use crate::{Clock, Dialect, Settings, Writer};

/// When a buffer of rays is written.
#[derive(Clone, Copy, Debug)]
pub enum Flush {
    /// When it holds this many.
    Full(usize),
    /// Every so many seconds, whatever it holds.
    Timer(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Habits {
    pub clock: Clock,
    pub rays_per_second: f64,
    pub flush: Flush,
    /// Seconds for which the last buffer waits until the file is closed.
    pub late_close: f64,
    /// The writer hangs from the first of these seconds to the second, and then catches up.
    pub stall: [f64; 2],
    /// Whether `Time` is taken when a buffer is begun.
    pub time_at_open: bool,
}

pub const SECONDS: f64 = 1500.0;
/// What writing one block takes.
const WRITING: f64 = 0.02;

impl Habits {
    pub fn random(rng: &mut Rng) -> Self {
        let stall_from = 60.0 + (SECONDS - 120.0) * rng.f64();
        let flush = match rng.bool() {
            true => Flush::Timer(rng.choice([2.0, 10.0, 60.0]).unwrap()),
            false => Flush::Full(rng.choice([1, 16, 100]).unwrap()),
        };
        Self {
            clock: rng.choice([Clock::RelativeUs, Clock::EpochS, Clock::EpochMs]).unwrap(),
            rays_per_second: 1.0 + 9.0 * rng.f64(),
            flush,
            late_close: if rng.bool() { 20.0 + 600.0 * rng.f64() } else { 0.0 },
            stall: [stall_from, stall_from + if rng.bool() { 5.0 + 55.0 * rng.f64() } else { 0.0 }],
            time_at_open: matches!(flush, Flush::Full(100)) && rng.bool(),
        }
    }

    /// [`SECONDS`] of rays, which begin shortly after the parameters.
    pub fn record(&self, rng: &mut Rng) -> Writer {
        let mut writer = Writer::new(Dialect { clock: self.clock, ..Dialect::default() });
        writer.rays_per_second = self.rays_per_second;
        writer.now += rng.f64();
        let start = writer.now;
        writer.params(&Settings::new(0, 0)).now += 0.1 + 0.4 * rng.f64();
        writer.time_marks_first_ray = self.time_at_open;

        let mut free_at = 0.0_f64;
        let mut buffered = 0;
        let mut is_last = false;
        while !is_last {
            let taken = writer.now - start;
            let next = writer.ray([0.0, 90.0], [0.0; 2], |_, _| 0).now - start;
            buffered += 1;
            is_last = next > SECONDS;

            let mut due = match self.flush {
                Flush::Full(rays) if buffered == rays || is_last => taken,
                Flush::Timer(period) if (taken / period).ceil() < next / period || is_last => {
                    period * (taken / period).ceil()
                }
                _ => continue,
            };
            due += if is_last { self.late_close } else { 0.0 };
            if (self.stall[0]..self.stall[1]).contains(&due) {
                due = self.stall[1];
            }
            free_at = free_at.max(due) + WRITING;
            writer.lateness = if self.time_at_open { 0.0 } else { free_at - taken };
            writer.end_block();
            buffered = 0;
        }
        writer
    }
}
