//! Tests that cannot run everywhere say so.

use std::io::Write;
use std::path::PathBuf;

use serde_json::Value;

/// Reports a skipped test, which in CI is a failure.
pub fn skipped(missing: &str) {
    assert!(std::env::var_os("CI").is_none(), "{missing} is missing");
    announce(missing);
}

fn announce(missing: &str) {
    // Straight to the stream, because the test runner hides what `eprintln!` prints.
    let _ = writeln!(std::io::stderr(), "SKIPPED: a test that needs {missing}");
}

/// The folder that `GSCAN_CORPUS` names. It is no part of the project, so it may be absent even
/// in CI.
fn corpus_folder() -> Option<PathBuf> {
    let folder = std::env::var_os("GSCAN_CORPUS").map(PathBuf::from);
    if folder.is_none() {
        announce("the reference corpus in GSCAN_CORPUS");
    }
    folder
}

/// The folder `name` that lies beside the corpus.
pub fn beside_corpus(name: &str) -> Option<PathBuf> {
    let folder = corpus_folder()?.join("..").join(name);
    if !folder.is_dir() {
        announce(&format!("the folder {name} beside GSCAN_CORPUS"));
    }
    folder.is_dir().then_some(folder)
}

fn with_expected(folder: PathBuf) -> (PathBuf, Value) {
    let json = std::fs::read(folder.join("expected.json")).unwrap();
    let expected: Value = serde_json::from_slice(&json).unwrap();
    assert!(!expected.as_object().unwrap().is_empty());
    (folder, expected)
}

/// The corpus and its `expected.json`.
pub fn corpus() -> Option<(PathBuf, Value)> {
    corpus_folder().map(with_expected)
}

/// The recordings beside the corpus, and their `expected.json`.
pub fn recordings() -> Option<(PathBuf, Value)> {
    beside_corpus("recordings").map(with_expected)
}
