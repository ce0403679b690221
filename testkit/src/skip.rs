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

/// The folder that `GSCAN_CORPUS` names and its `expected.json`. The corpus is no part of the
/// project, so it may be absent even in CI.
pub fn corpus() -> Option<(PathBuf, Value)> {
    let Some(folder) = std::env::var_os("GSCAN_CORPUS").map(PathBuf::from) else {
        announce("the reference corpus in GSCAN_CORPUS");
        return None;
    };
    let expected = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap());
    Some((folder, expected.unwrap()))
}
