//! C programs, compiled with the cc crate and linked against the real shared library.
#![cfg(target_os = "linux")]

mod compatibility;
mod corpus;
mod examples;
mod follow;
mod header;
mod host;
mod memory;
mod support;

use std::process::Command;

use support::{Workshop, has_tool, run};

#[test]
fn the_harness_passes_and_the_library_prints_nothing() {
    let shop = Workshop::new();
    let output = run(Command::new(shop.build("tests/c/harness.c")).arg(shop.fixtures()));
    assert_eq!(output, "");
}

#[test]
fn the_harness_is_clean_under_valgrind() {
    if has_tool("valgrind") {
        let shop = Workshop::new();
        let flags = [
            "--quiet",
            "--error-exitcode=9",
            "--leak-check=full",
            "--errors-for-leak-kinds=definite,indirect",
        ];
        run(Command::new("valgrind")
            .args(flags)
            .arg(shop.build("tests/c/harness.c"))
            .arg(shop.fixtures()));
    }
}
