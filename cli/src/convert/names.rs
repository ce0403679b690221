//! The names of the outputs, and of what an earlier run has left beside them.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::args::Format;
use crate::console;
use crate::staged::has_extension;

const FEWEST_DIGITS: usize = 3;
/// A warning names no more files than this.
const MOST_NAMED: usize = 20;

/// `storm.scan.gz` becomes `storm.nc`.
pub fn output_name(input: &Path, format: Format) -> OsString {
    let mut name = Path::new(input.file_name().unwrap_or_default());
    for extension in ["gz", "scan"] {
        name = name.file_stem().filter(|_| has_extension(name, extension)).map_or(name, Path::new);
    }
    [name.as_os_str(), format.extension().as_ref()].join(".".as_ref())
}

/// `storm.nc` for one file, and `storm_001.nc` onwards for several.
pub fn numbered(path: &Path, count: usize) -> Vec<PathBuf> {
    let width = count.to_string().len().max(FEWEST_DIGITS);
    let name = |number: usize| {
        let mut stem = path.file_stem().unwrap_or_default().to_owned();
        stem.push(format!("_{number:0width$}"));
        let pieces: Vec<&OsStr> = [stem.as_os_str()].into_iter().chain(path.extension()).collect();
        path.with_file_name(pieces.join(".".as_ref()))
    };
    if count == 1 { vec![path.into()] } else { (1..=count).map(name).collect() }
}

/// Whether [`numbered`] gives `name` for `output` at some count.
fn is_part_of(name: &Path, output: &Path) -> bool {
    let [stem, output_stem] =
        [name, output].map(|path| path.file_stem().unwrap_or_default().as_encoded_bytes());
    let is_numbered = match stem.strip_prefix(output_stem) {
        Some([]) => true,
        Some([b'_', digits @ ..]) => {
            digits.len() >= FEWEST_DIGITS && digits.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    };
    is_numbered && name.extension() == output.extension()
}

/// Warns of files that look like parts of `outputs`, which share a folder, and are not among those
/// `written`. They are never removed: the name alone does not show that they are ours.
pub fn warn_of_leftovers(outputs: &HashSet<PathBuf>, written: &HashSet<PathBuf>) {
    let Some(beside) = outputs.iter().next() else { return };
    let written: HashSet<_> = written.iter().map(|path| path.file_name()).collect();
    // A folder may be writable and yet not readable.
    let entries = beside.with_file_name(".").read_dir().into_iter().flatten().flatten();
    let mut leftovers: Vec<String> = entries
        .map(|entry| beside.with_file_name(entry.file_name()))
        .filter(|path| !written.contains(&path.file_name()))
        .filter(|path| outputs.iter().any(|output| is_part_of(path, output)))
        .map(|path| path.display().to_string())
        .collect();
    leftovers.sort();

    if leftovers.len() > MOST_NAMED {
        let unnamed = MOST_NAMED - 1..leftovers.len() - 1;
        let summary = format!("{} others", unnamed.len());
        leftovers.splice(unnamed, [summary]);
    }
    if !leftovers.is_empty() {
        console::message(&format!(
            "warning: not written by this run, and perhaps left from an earlier one: {}",
            leftovers.join(", ")
        ));
    }
}
