//! Other ways of reading, each against a full read in the same run.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::Read;
use std::path::Path;

use crate::ours::{Handle, Shape, full_read};
use crate::{blocks, medians, memory, report, seconds};

const RAYS_IN_A_MINUTE: usize = 360;

pub fn measure(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    partial_reads(path, shape, values);
    uncompressed(path, shape, values, &scratch.join("uncompressed.scan"));
    tenfold(path, shape, values, &scratch.join("tenfold.scan"));
}

/// Reads each moment of each block in a call of its own, to where a full read would put it.
fn walk(path: &Path, shape: &Shape, values: &mut [f32]) {
    let (mut reader, moments) = (Handle::open(path, c""), shape.each_moment());
    while let Some(block) = reader.next_block() {
        let rays = block.first_ray as usize..(block.first_ray + block.ray_count) as usize;
        for (name, plane) in moments.iter().zip(values.chunks_mut(shape.rays * shape.gates)) {
            reader.read(name, rays.clone(), &mut plane[rays.start * shape.gates..]);
        }
    }
}

fn partial_reads(path: &Path, shape: &Shape, values: &mut [f32]) {
    let middle = shape.rays / 2 + 7;
    let [full, open, minute, single, walked] = medians(|| {
        let reader = Handle::open(path, c"");
        [
            seconds(|| full_read(path, c"", shape, values)),
            seconds(|| drop(Handle::open(path, c""))),
            seconds(|| {
                reader.read(c"Z", middle..shape.rays.min(middle + RAYS_IN_A_MINUTE), values)
            }),
            seconds(|| full_read(path, c"threads=1", shape, values)),
            seconds(|| walk(path, shape, values)),
        ]
    });
    report("opening", format!("{:.2}% of a full read", 100.0 * open / full));
    report(
        "one minute of Z, as a reader's first read",
        format!("{:.2}% of a full read", 100.0 * minute / full),
    );
    report(
        "each moment of each block in its own call",
        format!("{:.2}x a read on one thread ({single:.3} s)", walked / single),
    );
}

fn uncompressed(path: &Path, shape: &Shape, values: &mut [f32], copy: &Path) {
    blocks::write_uncompressed(path, copy);
    let mut buffer = vec![0; 256 << 10];
    let [ours, copied] = medians(|| {
        let ours = seconds(|| full_read(copy, c"", shape, values));
        let copied = seconds(|| {
            let mut file = File::open(copy).unwrap();
            while file.read(&mut buffer).unwrap() > 0 {}
            black_box(&mut *values).fill(1.5);
        });
        [ours, copied]
    });
    report(
        "uncompressed",
        format!("{:.2}x copying the input and filling the output", ours / copied),
    );
    fs::remove_file(copy).unwrap();
}

/// The file joined to itself ten times, read into the same output ten times over.
fn tenfold(path: &Path, shape: &Shape, values: &mut [f32], long: &Path) {
    blocks::write_tenfold(path, long);
    let read_long = |values: &mut [f32]| {
        let reader = Handle::open(long, c"");
        (0..10).for_each(|part| {
            reader.read(&shape.moments, part * shape.rays..(part + 1) * shape.rays, values)
        });
    };
    let [once, ten] = medians(|| {
        [seconds(|| full_read(path, c"", shape, values)), seconds(|| read_long(values))]
    });
    report("ten times the rays", format!("{:.2}x the time per ray", ten / 10.0 / once));
    for (what, path, copies) in
        [("heap for all moments and times", path, 1), ("the same at ten times the rays", long, 10)]
    {
        let mut times = vec![0.0; copies * shape.rays];
        let peak = memory::peak_of(|| {
            let reader = gamicscan::Reader::open(path).unwrap();
            let segment = reader.segment(0).unwrap();
            let _ = segment.read_ray_field("time", 0..times.len() as u64, &mut times).unwrap();
            let names: Vec<_> = shape.moments.to_str().unwrap().split(',').collect();
            let _ = segment.read_moments(&names, 0..shape.rays as u64, values).unwrap();
        });
        let blocks = gamicscan::Reader::open(path).unwrap().block_count() as f64;
        report(
            what,
            format!("{peak:.1} MiB of {:.1} allowed", 64.0 + blocks * 100.0 / f64::from(1 << 20)),
        );
    }
    fs::remove_file(long).unwrap();
}
