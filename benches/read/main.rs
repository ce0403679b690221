//! Times a full read against two peers and the floor, and other calls against a full read.
//!
//! `scripts/benchmark [FILE...]` runs it. Files must have one segment of format 1, 6 or 7 in
//! big-endian gzip blocks, which is all that the peers know.
#![allow(unsafe_code)]

mod blocks;
mod calls;
mod convert;
mod dealias;
mod following;
mod memory;
mod ours;
mod patterns;
mod peer;
mod profiles;
mod segments;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Instant;

use testkit::calibration::Calibration;
use testkit::raw_storm::RawStorm;
use testkit::{Settings, Writer, storm};

use crate::ours::{Handle, Shape};
use crate::peer::Peer;

/// Five hours of the XPR.
const RAYS: usize = 111_600;
const GATES: u64 = 400;

const USUAL_ROUNDS: usize = 7;
static ROUNDS: OnceLock<usize> = OnceLock::new();

fn rounds() -> usize {
    *ROUNDS.get().unwrap_or(&USUAL_ROUNDS)
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn medians<const N: usize>(round: impl FnMut() -> [f64; N]) -> [f64; N] {
    medians_of(rounds(), round)
}

/// Runs the contestants of `round` in turn, once to warm up and then `count` times, and returns
/// each one's median.
fn medians_of<const N: usize>(count: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let rounds: Vec<[f64; N]> = (0..=count).map(|_| round()).skip(1).collect();
    std::array::from_fn(|contestant| {
        let mut times: Vec<f64> = rounds.iter().map(|round| round[contestant]).collect();
        times.sort_by(f64::total_cmp);
        times[count / 2]
    })
}

fn report(what: &str, figure: String) {
    println!("  {what:<58}{figure}");
}

fn simulated(folder: &Path, format: u8, rays_per_block: usize) -> PathBuf {
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = 6.0;
    storm::write(writer.params(&Settings::new(format, GATES)), RAYS, rays_per_block);
    let path = folder.join(format!("simulated_format{format}.scan"));
    std::fs::write(&path, writer.data).unwrap();
    path
}

/// The same with noise in every gate, as a real recording will have, and its calibration.
fn simulated_raw(folder: &Path, format: u8, rays_per_block: usize) -> PathBuf {
    const RAYS_PER_PASS: usize = 1200;
    let dbz0 = [RawStorm::SAMPLE.noise_dbz; 3];
    let calibration = Calibration { dbz0, is_range_corrected: true, gas_attenuation: 0.0 };
    let mut writer = Writer::new(Default::default());
    writer.rays_per_second = 6.0;
    calibration.begin_segment(&mut writer, &Settings::new(format, GATES));
    for _ in 0..RAYS / RAYS_PER_PASS {
        RawStorm::SAMPLE.write(&mut writer, RAYS_PER_PASS, rays_per_block);
    }
    let path = folder.join(format!("raw_format{format}.scan"));
    std::fs::write(&path, writer.data).unwrap();
    path
}

fn compare(path: &Path, shape: &Shape, values: &mut [f32], scratch: &Path) {
    let (mut c, mut numpy) = (Peer::c(path, shape, scratch), Peer::numpy(path, shape));
    let [ours, floor, c_time, numpy_time] = medians(|| {
        [
            seconds(|| ours::full_read(path, c"", shape, values)),
            seconds(|| blocks::floor(path)),
            c.run(),
            numpy.run(),
        ]
    });
    c.assert_agrees(values);
    numpy.assert_agrees(values);
    report("gamicscan, from gscan_open to gscan_close", format!("{ours:.3} s"));
    report(
        "C with zlib (every value agrees)",
        format!("{c_time:.3} s, {:.2}x ours", c_time / ours),
    );
    report(
        "numpy with zlib (every value agrees)",
        format!("{numpy_time:.3} s, {:.2}x ours", numpy_time / ours),
    );
    report(
        "floor: libdeflate on all cores, decoding nothing",
        format!("{floor:.3} s; ours is {:.2}x", ours / floor),
    );
}

#[derive(Clone, Copy)]
enum Part {
    /// Measures a file of a shape, with room for its values and a scratch folder.
    OfEachFile(fn(&Path, &Shape, &mut [f32], &Path)),
    /// Writes its own files in a scratch folder.
    Alone(fn(&Path)),
}

const PARTS: [(&str, Part); 8] = [
    ("peers", Part::OfEachFile(compare)),
    ("patterns", Part::OfEachFile(patterns::measure)),
    ("calls", Part::OfEachFile(calls::measure)),
    ("profiles", Part::OfEachFile(profiles::measure)),
    ("convert", Part::OfEachFile(convert::measure)),
    ("segments", Part::Alone(segments::measure)),
    ("following", Part::Alone(following::measure)),
    ("dealias", Part::Alone(dealias::measure)),
];

/// `--no-PART` leaves a part out, and `--only-PART` all that are not so named.
fn chosen_parts(flags: &[String]) -> Vec<Part> {
    let named_by = |prefix: &str| -> Vec<&str> {
        flags.iter().filter_map(|flag| flag.strip_prefix(prefix)).collect()
    };
    let left_out = named_by("--no-");
    let only = named_by("--only-");
    for name in left_out.iter().chain(&only) {
        assert!(PARTS.iter().any(|(known, _)| known == name), "no part is called {name}");
    }

    let is_chosen =
        |name: &&str| !left_out.contains(name) && (only.is_empty() || only.contains(name));
    PARTS.iter().filter(|(name, _)| is_chosen(name)).map(|&(_, part)| part).collect()
}

fn main() {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (flags, mut files): (Vec<PathBuf>, Vec<PathBuf>) = std::env::args_os()
        .skip(1)
        .map(PathBuf::from)
        .partition(|each| each.to_string_lossy().starts_with("--"));
    let flags: Vec<_> = flags.iter().map(|flag| flag.display().to_string()).collect();
    if let Some(count) = flags.iter().find_map(|flag| flag.strip_prefix("--rounds=")) {
        let count: std::num::NonZero<usize> = count.parse().expect("--rounds takes a count");
        ROUNDS.set(count.get()).unwrap();
    }
    let parts = chosen_parts(&flags);
    if !parts.iter().any(|part| matches!(part, Part::OfEachFile(_))) {
        files.clear();
    } else if files.is_empty() {
        eprintln!("writing four simulated files");
        for write in [simulated_raw, simulated] {
            files.extend([write(scratch.path(), 7, 60), write(scratch.path(), 1, 1)]);
        }
    }

    let cores = std::thread::available_parallelism().unwrap();
    println!("medians of {} rounds on {cores} cores", rounds());
    for path in &files {
        let shape = Handle::open(path, c"").shape();
        println!(
            "{}: {} rays of {} gates, {:?}",
            path.display(),
            shape.rays,
            shape.gates,
            shape.moments
        );
        let mut values = vec![1.0; shape.len()];
        for part in &parts {
            if let Part::OfEachFile(measure) = part {
                measure(path, &shape, &mut values, scratch.path());
            }
        }
    }
    for part in &parts {
        if let Part::Alone(measure) = part {
            measure(scratch.path());
        }
    }
}
