//! The reference corpus and the recordings, as a C program reads them.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use testkit::expected::{check_corpus, check_recordings};

use crate::support::{Workshop, run};

fn c_reader(shop: &Workshop) -> impl Fn(&Path, &str) -> Value {
    let program = shop.build("tests/c/dump.c");
    move |path, options| {
        serde_json::from_str(&run(Command::new(&program).arg(path).arg(options))).unwrap()
    }
}

#[test]
fn a_c_program_reads_every_file_of_the_corpus_as_expected() {
    check_corpus(c_reader(&Workshop::new()));
}

#[test]
fn a_c_program_reads_every_recording_as_expected() {
    check_recordings(c_reader(&Workshop::new()));
}
