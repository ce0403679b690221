//! `gscan check`.

use std::path::Path;

use anyhow::Result;
use gamicscan::{Basis, Damage, ErrorKind, Options, Reader, Segment};

use crate::{Outcome, console};

/// Bytes of the file between two steps of the progress bar.
const BYTES_PER_STEP: u64 = 16 << 20;

/// In a file without rays the first faults are the cause, and the rest would bury the report.
const RUNS_BEFORE_A_DIAGNOSIS: usize = 4;

/// Verifies every block behind a progress bar.
fn verify(reader: &Reader) -> Result<()> {
    let count = reader.block_count();
    let bar = console::progress("Checking", Some(count));
    // Each step ends with threads waiting for the slowest, so there is one unless the bar shows.
    let steps = if bar.is_hidden() { 1 } else { reader.file_size() / BYTES_PER_STEP + 1 };
    let step = count.div_ceil(steps as usize).max(1);

    for first in (0..count).step_by(step) {
        reader.verify_blocks(first..count.min(first + step))?;
        bar.inc(step as u64);
    }
    Ok(())
}

/// Why the ranges or the moments of a segment cannot be read, if so.
fn unreadable(segment: Segment) -> Option<gamicscan::Error> {
    let has_gates = segment.gate_count().is_ok_and(|gates| gates > 0);
    let of_ranges = segment.first_gate().err().filter(|_| has_gates);
    let mut moments = segment.moments().unwrap_or_default().iter();
    of_ranges.or_else(|| {
        moments.find_map(|moment| segment.read_moments(&[moment.name()], 0..0, &mut []).err())
    })
}

/// One note for each run of segments that cannot be read for the same cause.
fn notes_on_segments(reader: &Reader) -> Vec<String> {
    let with_rays = reader.segments().filter(|segment| segment.ray_count() > 0);
    let causes: Vec<(usize, String)> = with_rays
        .filter_map(|segment| Some((segment.index(), unreadable(segment)?.to_string())))
        .collect();

    let note = |run: &[(usize, String)]| {
        let (first, cause) = &run[0];
        match run.len() - 1 {
            0 => format!("in segment {first}, {cause}"),
            more => format!("in segment {first} and {more} more, {cause}"),
        }
    };
    causes.chunk_by(|one, next| one.1 == next.1).map(note).collect()
}

/// Prints a line for each run of neighbouring blocks with one kind of damage, up to `most_runs`.
fn print_damage(damage: &[Damage], most_runs: usize) -> Result<()> {
    let runs_on = |one: &Damage, next: &Damage| {
        one.kind == next.kind && one.bytes.end == next.bytes.start && one.segment == next.segment
    };
    let mut runs = damage.chunk_by(runs_on);
    for run in runs.by_ref().take(most_runs) {
        let others = match run {
            [_, .., last] => {
                format!(" (and {} more like it, up to byte {})", run.len() - 1, last.bytes.end)
            }
            _ => String::new(),
        };
        console::data(&format!("  damage ({}): {}{others}", run[0].kind.name(), run[0].message))?;
    }
    match runs.flatten().count() {
        0 => Ok(()),
        more => console::data(&format!("  and {more} more; gscan info --json lists them")),
    }
}

fn print_diagnosis(path: &Path, options: &Options, verdict: &str) -> Result<()> {
    let diagnosis = gamicscan::diagnose(path, options)?;
    console::data(&format!(
        "{}: {verdict}; for a bug report on gscan {}:",
        path.display(),
        env!("CARGO_PKG_VERSION")
    ))?;
    diagnosis.lines().try_for_each(|line| console::data(&format!("  {line}")))
}

pub fn check(path: &Path, options: &Options) -> Result<Outcome> {
    let reader = match Reader::open_with(path, options) {
        Err(failure) if failure.kind() == ErrorKind::NotScan => {
            print_diagnosis(path, options, "does not open")?;
            return Err(failure.into());
        }
        opened => opened?,
    };
    verify(&reader)?;

    let damage = reader.damage();
    let rays: u64 = reader.segments().map(|segment| segment.ray_count()).sum();
    let verdict = if damage.is_empty() { "intact" } else { "DAMAGED" };
    let blocks = reader.block_count();
    let segments = reader.segment_count();
    console::data(&format!(
        "{}: {verdict}; {blocks} blocks, {segments} segment(s), {rays} rays",
        path.display()
    ))?;
    print_damage(&damage, if rays == 0 { RUNS_BEFORE_A_DIAGNOSIS } else { usize::MAX })?;

    let readings = reader.readings()?;
    for basis in [Basis::Detected, Basis::Assumed, Basis::Option] {
        let of_basis = readings.iter().filter(|reading| reading.basis == basis);
        let spelled: Vec<_> =
            of_basis.map(|reading| format!("{}={}", reading.name, reading.value)).collect();
        if !spelled.is_empty() {
            console::data(&format!("  {}: {}", basis.name(), spelled.join(", ")))?;
        }
    }

    for note in reader.notes()?.into_iter().chain(notes_on_segments(&reader)) {
        console::data(&format!("  note: {note}"))?;
    }

    if rays == 0 {
        print_diagnosis(path, options, "gives no rays")?;
    }
    if damage.is_empty() {
        return Ok(Outcome::Success);
    }
    anyhow::ensure!(
        !options.is_strict(),
        "the file is damaged, which the option strict=1 makes a failure"
    );
    Ok(Outcome::Damaged)
}
