//! `gscan check`.

use std::path::Path;

use anyhow::Result;
use gamicscan::{Basis, ErrorKind, Options, Reader};

use crate::{Outcome, console};

/// Verifies every block behind a progress bar.
fn verify(reader: &Reader) -> Result<()> {
    let (count, bar) =
        (reader.block_count(), console::progress("Checking", Some(reader.block_count())));
    let step = count.div_ceil(reader.file_size() as usize / (16 << 20) + 1).max(1);
    for first in (0..count).step_by(step) {
        reader.verify_blocks(first..count.min(first + step))?;
        bar.inc(step as u64);
    }
    Ok(())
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
    let (damage, rays) =
        (reader.damage(), reader.segments().map(|segment| segment.ray_count()).sum::<u64>());
    let verdict = if damage.is_empty() { "intact" } else { "DAMAGED" };
    let (blocks, segments) = (reader.block_count(), reader.segment_count());
    console::data(&format!(
        "{}: {verdict}; {blocks} blocks, {segments} segment(s), {rays} rays",
        path.display()
    ))?;
    for damage in &damage {
        console::data(&format!("  damage ({}): {}", damage.kind.name(), damage.message))?;
    }
    let readings = reader.readings()?;
    for basis in [Basis::Detected, Basis::Assumed, Basis::Option] {
        let of_basis = readings.iter().filter(|reading| reading.basis == basis);
        let spelled: Vec<_> =
            of_basis.map(|reading| format!("{}={}", reading.name, reading.value)).collect();
        if !spelled.is_empty() {
            console::data(&format!("  {}: {}", basis.name(), spelled.join(", ")))?;
        }
    }
    for segment in reader.segments().filter(|segment| segment.ray_count() > 0) {
        let unreadable = segment
            .ranges()
            .err()
            .or(segment.moment("V").ok().and_then(|_| segment.scale("V").err()));
        unreadable.into_iter().try_for_each(|cause| {
            console::data(&format!("  note: in segment {}, {cause}", segment.index()))
        })?;
    }
    reader.notes()?.iter().try_for_each(|note| console::data(&format!("  note: {note}")))?;
    if damage.is_empty() {
        return Ok(Outcome::Success);
    }
    if rays == 0 {
        print_diagnosis(path, options, "gives no rays")?;
    }
    anyhow::ensure!(
        !options.is_strict(),
        "the file is damaged, which the option strict=1 makes a failure"
    );
    Ok(Outcome::Damaged)
}
