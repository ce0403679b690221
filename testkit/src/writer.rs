//! Blocks and rays.

use std::io::Write;
use std::ops::Range;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use crate::dialect::{Clock, Dialect, Wrapper, encode};
use crate::settings::Settings;

pub type Wrap = fn(&[u8]) -> Vec<u8>;

/// 2018-04-03 21:25:00 UTC.
pub const START: f64 = 1_522_790_700.0;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zlib(prefix: Vec<u8>, bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(prefix, Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Counts that the C and Fortran tests can work out for themselves. Every seventh gate is 0.
pub fn pattern(settings: &Settings, ray: usize, moment: usize, gate: usize) -> i32 {
    let count = match settings.sample_size() {
        1 => 1 + (3 * ray + 40 * moment + gate) % 255,
        _ => 1 + (20_000 + 11 * ray + 3000 * moment + 37 * gate) % 65_535,
    } as i32;
    if gate % 7 == 6 { 0 } else { count - if settings.is_signed() { 32_768 } else { 0 } }
}

#[derive(Clone, Debug)]
pub struct Ray {
    pub segment: usize,
    pub time: f64,
    pub stamp: u64,
    pub azimuth: f64,
    pub elevation: f64,
    /// `[moment][gate]`.
    pub counts: Vec<i32>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub code: i64,
    pub bytes: Range<usize>,
    /// Indices into `Writer::rays`.
    pub rays: Range<usize>,
}

#[derive(Clone)]
pub struct Writer {
    pub dialect: Dialect,
    pub data: Vec<u8>,
    pub blocks: Vec<Block>,
    pub segments: Vec<Settings>,
    pub rays: Vec<Ray>,
    /// The time of the next ray.
    pub now: f64,
    /// When the relative clock read zero.
    pub clock_origin: f64,
    pub rays_per_second: f64,
    /// Seconds by which the next blocks' `Time` is late.
    pub lateness: f64,
    /// Whether to fill in `LastSDP` and `LastBlock`.
    pub links: bool,
    /// Turns a ray's microseconds on the relative clock into its stamp, in place of the dialect.
    pub stamps: Option<fn(u64) -> u64>,
    /// Whether a ray block's `Time` is that of its first ray.
    pub time_marks_first_ray: bool,
    /// Compresses payloads in place of the dialect.
    pub wrap: Option<Wrap>,
    /// How many bytes follow the described part of each ray header.
    pub longer_headers: usize,
    /// Of the next rays, in thousandths of a dB.
    pub burst_power: u32,
    last_params: usize,
    pending: Vec<u8>,
}

impl Writer {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            data: Vec::new(),
            blocks: Vec::new(),
            segments: Vec::new(),
            rays: Vec::new(),
            now: START,
            clock_origin: START - 4321.0,
            rays_per_second: 4.0,
            lateness: 0.0,
            links: true,
            stamps: None,
            time_marks_first_ray: false,
            wrap: None,
            longer_headers: 0,
            burst_power: 70_001,
            last_params: 0,
            pending: Vec::new(),
        }
    }

    /// Parameters followed by `rays` rays of the [`pattern`].
    pub fn simple(dialect: Dialect, settings: &Settings, rays: usize, per_block: usize) -> Self {
        let mut writer = Self::new(dialect);
        writer.params(settings).pattern_rays(rays, per_block);
        writer
    }

    pub fn settings(&self) -> &Settings {
        self.segments.last().expect("parameters come first")
    }

    /// Appends a block exactly as given.
    pub fn raw_block(&mut self, code: i64, payload: &[u8]) -> &mut Self {
        self.raw_block_at(self.now, code, payload)
    }

    fn raw_block_at(&mut self, time: f64, code: i64, payload: &[u8]) -> &mut Self {
        let (offset, last) = (self.data.len(), self.blocks.last());
        let length = payload.len() + if self.dialect.length_with_header { 40 } else { 0 };
        let links = [self.last_params, last.map_or(0, |last| last.bytes.start)]
            .map(|link| if self.links { link } else { 0 });
        let fields = [
            code as u64,
            length as u64,
            (time + self.lateness + 1e-5) as u64,
            links[0] as u64,
            links[1] as u64,
        ];
        let rays = last.map_or(0, |last| last.rays.end)..self.rays.len();
        self.data.extend(
            fields.into_iter().flat_map(|field| encode(field, 8, self.dialect.little_headers)),
        );
        self.data.extend(payload);
        self.blocks.push(Block { code, bytes: offset..self.data.len(), rays });
        if code == 1 || code == 11 {
            self.last_params = offset;
        }
        self
    }

    /// Appends a block of type 0 to 5, compressed as the dialect says.
    pub fn block(&mut self, code: i64, payload: &[u8]) -> &mut Self {
        self.block_at(self.now, code, payload)
    }

    fn block_at(&mut self, time: f64, code: i64, payload: &[u8]) -> &mut Self {
        if let Some(wrap) = self.wrap {
            return self.raw_block_at(time, code + 10, &wrap(payload));
        }
        let compressed = match self.dialect.wrapper {
            Wrapper::None => return self.raw_block_at(time, code, payload),
            Wrapper::Gzip => gzip(payload),
            Wrapper::Zlib => zlib(Vec::new(), payload),
            Wrapper::Qt => zlib((payload.len() as u32).to_be_bytes().into(), payload),
        };
        self.raw_block_at(time, code + 10, &compressed)
    }

    pub fn params(&mut self, settings: &Settings) -> &mut Self {
        if self.segments.last() != Some(settings) {
            self.segments.push(settings.clone());
        }
        self.block(1, &settings.record(&self.dialect))
    }

    /// Adds a ray to the block under way. It spans `sweep` degrees on each axis around `aim`.
    pub fn ray(
        &mut self,
        aim: [f64; 2],
        sweep: [f64; 2],
        mut count: impl FnMut(usize, usize) -> i32,
    ) -> &mut Self {
        let (settings, dialect) = (self.settings().clone(), self.dialect);
        let (origin, ticks) = match dialect.clock {
            Clock::RelativeUs => (self.clock_origin, 1e6),
            Clock::EpochS => (0.0, 1.0),
            Clock::EpochMs => (0.0, 1e3),
            Clock::EpochUs => (0.0, 1e6),
        };
        let stamp = ((self.now - origin) * ticks + 1e-3) as u64;
        let stamp = self.stamps.map_or(stamp, |stamps| stamps(stamp));
        let tag = |axis: usize, side: f64| {
            ((aim[axis] + side * sweep[axis] / 2.0) / 360.0 * 65536.0).round()
        };
        let middle = |axis: usize| (tag(axis, -1.0) + tag(axis, 1.0)) / 2.0 * 360.0 / 65536.0;
        let mut fields: Vec<(u64, usize)> = vec![
            (self.burst_power.into(), 4),
            (60_000_000, 4),
            (stamp, 8),
            (1, 2),
            (0b101_10101, 2),
        ];
        fields.extend((1..6).map(|flag| (flag, 2)));
        fields.extend(
            [26, 93, 35, 207, 43, -5, 36, 35, -128, 0, 0, 0, 0, 9]
                .map(|status: i64| (status as u64, 1)),
        );
        fields.extend(
            [-96.0, 32.0, tag(0, -1.0), tag(1, -1.0), tag(0, 1.0), tag(1, 1.0)]
                .map(|word| (word as i64 as u64, 2)),
        );
        let start = self.pending.len();
        self.pending.extend(
            fields.into_iter().flat_map(|(value, size)| encode(value, size, dialect.little_rays)),
        );
        self.pending.resize(start + settings.ray_size() + self.longer_headers, 0xA5);
        let bins = start + 56 + self.longer_headers;

        let (gates, size) = (settings.gates as usize, settings.sample_size());
        let counts: Vec<i32> =
            (0..settings.moments().len() * gates).map(|at| count(at / gates, at % gates)).collect();
        for (at, &count) in counts.iter().enumerate() {
            let place =
                &mut self.pending[bins + at % gates * settings.bin_size() + at / gates * size..];
            place
                .iter_mut()
                .zip(encode(count as u64, size, dialect.little_samples))
                .for_each(|(byte, value)| *byte = value);
        }
        let (segment, azimuth) = (self.segments.len() - 1, middle(0).rem_euclid(360.0));
        self.rays.push(Ray {
            segment,
            time: self.now,
            stamp,
            azimuth,
            elevation: middle(1),
            counts,
        });
        self.now += 1.0 / self.rays_per_second;
        self
    }

    /// Writes the rays added since the last block.
    pub fn end_block(&mut self) -> &mut Self {
        let payload = std::mem::take(&mut self.pending);
        let first = self.blocks.last().map_or(0, |block| block.rays.end);
        let marked =
            if self.time_marks_first_ray { self.rays.get(first) } else { self.rays.last() };
        match marked {
            Some(ray) if !payload.is_empty() => self.block_at(ray.time, 0, &payload),
            _ => self,
        }
    }

    /// Appends rays of the [`pattern`] at the angles that `aim` gives for each.
    pub fn aimed_rays(
        &mut self,
        rays: usize,
        per_block: usize,
        sweep: [f64; 2],
        aim: impl Fn(usize) -> [f64; 2],
    ) -> &mut Self {
        let settings = self.settings().clone();
        for index in 0..rays {
            let number = self.rays.len();
            self.ray(aim(index), sweep, |moment, gate| pattern(&settings, number, moment, gate));
            if (index + 1) % per_block == 0 {
                self.end_block();
            }
        }
        self.end_block()
    }

    pub fn pattern_rays(&mut self, rays: usize, per_block: usize) -> &mut Self {
        let elevation = self.settings().elevation;
        self.aimed_rays(rays, per_block, [0.0; 2], |_| [0.0, elevation])
    }

    /// Flips a bit in the middle of the payload of `block`.
    pub fn flip_bit_in(&mut self, block: usize) -> &mut Self {
        let bytes = &self.blocks[block].bytes;
        self.data[(bytes.start + 40 + bytes.end) / 2] ^= 0x10;
        self
    }
}
