//! No size taken from a file can abort the process: `tests/c/memory.c` on a file for each size.

use std::process::Command;

use testkit::{Dialect, Settings, Wrapper, Writer, gzip};

use crate::support::{Workshop, run};

/// Raises the cap by `step` KiB at a time.
fn sweep(file: &[u8], step: u32) {
    sweep_from(None, file, step);
}

/// With `start`, it is a refresh from that many bytes on that is capped.
fn sweep_from(start: Option<usize>, file: &[u8], step: u32) {
    let shop = Workshop::new();
    let mut command = Command::new(shop.build("tests/c/memory.c"));
    command.arg(shop.write("a.scan", file)).arg(step.to_string());
    let too_low = run(command.args(start.map(|start| start.to_string())));
    assert!(too_low.parse::<u32>().unwrap() >= 10, "only {too_low} caps were too low");
}

fn small() -> Writer {
    Writer::simple(Dialect::default(), &Settings::new(1, 4), 4, 4)
}

#[test]
fn a_long_text() {
    // Each Latin-1 letter takes two bytes as UTF-8.
    sweep(&small().block(3, &vec![0xE9; 15 << 20]).data, 3001);
}

#[test]
fn many_segments() {
    let mut writer = small();
    for prf in 0..8000 {
        writer.params(&Settings { prf: 500 + prf, ..Settings::new(1, 4) }).pattern_rays(1, 1);
    }
    sweep(&writer.data, 1201);
}

#[test]
fn many_rays_in_small_blocks() {
    sweep(&small().aimed_rays(60_000, 3, [1.0, 0.0], |ray| [ray as f64, 1.0]).data, 211);
}

#[test]
fn many_rays_in_one_block() {
    sweep(&small().pattern_rays(100_000, 100_000).data, 1009);
}

#[test]
fn many_gates() {
    sweep(&small().params(&Settings::new(7, 300_000)).pattern_rays(2, 1).data, 509);
}

#[test]
fn much_damage() {
    let mut writer = Writer::simple(Dialect::default(), &Settings::new(1, 4), 10_000, 1);
    (1..10_000).for_each(|block| _ = writer.flip_bit_in(block));
    sweep(&writer.data, 151);
}

#[test]
fn a_gzipped_file() {
    let writer = Writer::simple(Dialect::wrapped(Wrapper::None), &Settings::new(7, 1000), 700, 70);
    sweep(&gzip(&writer.data), 401);
}

#[test]
fn a_refresh_that_brings_many_segments_and_much_damage() {
    let mut writer = small();
    let start = writer.data.len();
    for prf in 0..2000 {
        writer.block(1, b"no parameters").block(1, b"nor these");
        writer.params(&Settings { prf: 500 + prf, ..Settings::new(1, 4) }).pattern_rays(1, 1);
    }
    sweep_from(Some(start), &writer.data, 101);
}
