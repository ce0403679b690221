//! Files as a reader meets them while they are written: any dialect, habit and damage.

use crate::streams::{Flush, members, padded, unfinished};
use crate::writer::{START, Wrap};
use crate::{Dialect, Rng, Settings, Writer, gzip};

/// The source of a test's decisions: a seeded generator, or a fuzzer's input.
pub trait Choices {
    /// A number below `count`, which is at least 1.
    fn below(&mut self, count: usize) -> usize;

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}

impl Choices for Rng {
    fn below(&mut self, count: usize) -> usize {
        self.usize(..count)
    }
}

/// A whole file, and where its blocks began before any damage or outer gzip.
pub struct Recording {
    pub bytes: Vec<u8>,
    pub block_starts: Vec<usize>,
}

fn settings(choices: &mut impl Choices) -> Settings {
    let format = choices.pick(&[1, 7, 0, 4, 6]);
    let sdp = if choices.one_in(12) { 0x0B } else { 0x0A };
    Settings { sdp, ..Settings::new(format, 1 + choices.below(12) as u64) }
}

fn take_up_habits(writer: &mut Writer, choices: &mut impl Choices) {
    const WRAPS: [Wrap; 3] =
        [members::<200>, padded::<3>, |payload| unfinished(payload, true, Flush::Sync)];
    const STAMPS: [fn(u64) -> u64; 4] =
        [|_| 7, |stamp| stamp / 800, |stamp| stamp * 1000, |stamp| stamp % 9_000_000];

    writer.links = !choices.one_in(8);
    writer.time_marks_first_ray = choices.one_in(4);
    writer.rays_per_second = choices.pick(&[4.0, 6.0, 0.7]);
    writer.wrap = choices.one_in(6).then(|| choices.pick(&WRAPS));
    writer.stamps = choices.one_in(3).then(|| choices.pick(&STAMPS));
    if choices.one_in(8) {
        // The date is not set yet.
        writer.lateness = 5000.0 - START;
    }
}

fn record_event(writer: &mut Writer, choices: &mut impl Choices) {
    match choices.below(12) {
        0..=4 => {
            let per_block = 1 + choices.below(9);
            writer.pattern_rays(per_block * (1 + choices.below(4)), per_block);
        }
        // Long enough for the earlier times to become final.
        5 => _ = writer.pattern_rays(3 * choices.below(200), 3),
        6 => _ = writer.params(&settings(choices)),
        7 => _ = writer.block(3, &b"Tx OK, Rx OK, AFC locked"[..choices.below(25)]),
        8 => writer.now += choices.pick(&[3.0, 700.0, -50.0]),
        9 => writer.clock_origin += choices.pick(&[-7.0, 20.0, 1000.0]),
        10 => writer.lateness = choices.pick(&[0.0, 0.0, 4.0, 1e12]),
        _ => _ = writer.aimed_rays(30, 10, [30.0, 0.0], |ray| [30.0 * ray as f64, 1.0]),
    }
}

fn damage(bytes: &mut Vec<u8>, block_starts: &[usize], choices: &mut impl Choices) {
    let header = choices.pick(block_starts);
    let in_header = header + choices.below(40);
    let at =
        if choices.one_in(3) { in_header } else { choices.below(bytes.len()) }.min(bytes.len() - 1);
    let end = bytes.len().min(at + 1 + choices.below(200));
    match choices.below(5) {
        0 => bytes[at] ^= 1 << choices.below(8),
        1 => bytes[at..end].fill(0),
        2 => drop(bytes.drain(at.max(1)..end)),
        // A Length that was never filled in.
        3 => bytes
            .get_mut(header + 8..header + 16)
            .unwrap_or_default()
            .fill(choices.pick(&[0, 0xFF])),
        _ => drop(bytes.splice(at..at, vec![choices.pick(&[0, 0xEE]); end - at])),
    }
}

pub fn recording(choices: &mut impl Choices) -> Recording {
    let mut writer = Writer::new(Dialect::numbered(choices.below(Dialect::COUNT)));
    take_up_habits(&mut writer, choices);
    writer.params(&settings(choices));
    for _ in 0..1 + choices.below(12) {
        record_event(&mut writer, choices);
    }

    // Some files lack their first parameters.
    let lacks_first = writer.blocks.len() > 1 && choices.one_in(6);
    let blocks = &writer.blocks[usize::from(lacks_first)..];
    let start = blocks[0].bytes.start;
    let block_starts: Vec<usize> = blocks.iter().map(|block| block.bytes.start - start).collect();
    let mut bytes = writer.data.split_off(start);
    for _ in 0..choices.pick(&[0, 0, 1, 3]) {
        damage(&mut bytes, &block_starts, choices);
    }

    if choices.one_in(3) {
        let member = choices.pick(&[usize::MAX, 3000]);
        bytes = bytes.chunks(member).flat_map(gzip).collect();
        if choices.one_in(4) {
            damage(&mut bytes, &[0], choices);
        }
    }
    Recording { bytes, block_starts }
}

impl Recording {
    /// How much of the file is there at the next look, when `written` bytes were at the last.
    pub fn next_size(&self, written: usize, choices: &mut impl Choices) -> usize {
        let later_starts =
            &self.block_starts[self.block_starts.partition_point(|&start| start <= written)..];
        let size = match choices.below(4) {
            0 if !later_starts.is_empty() => {
                let start = choices.pick(&later_starts[..later_starts.len().min(4)]);
                start.saturating_add_signed(choices.pick(&[0, -40, -4, 40, 46, 1]))
            }
            1 => written + choices.below(60),
            _ => written + 1 + choices.below(self.bytes.len() / 3 + 1),
        };
        size.clamp(written, self.bytes.len())
    }
}
