//! The cases of `tests/c/follow.c`, each in a process of its own.

use std::process::Command;

use testkit::{Dialect, Settings, Wrapper, Writer, gzip};

use crate::support::{Workshop, run};

fn follow(cases: &[&str], file: &[u8]) {
    let shop = Workshop::new();
    let program = shop.build("tests/c/follow.c");
    let whole = shop.write("whole", file);
    for case in cases {
        run(Command::new(&program)
            .arg(case)
            .arg(&whole)
            .arg(shop.path(case))
            .env("TMPDIR", shop.path("")));
    }
}

#[test]
fn a_gzipped_file_is_followed_through_a_fork_and_a_failed_refresh() {
    // Half of it inflates to more than is kept in memory.
    let writer = Writer::simple(Dialect::wrapped(Wrapper::None), &Settings::new(6, 1000), 3000, 20);
    follow(&["fork", "retry"], &gzip(&writer.data));
}

#[test]
fn a_text_block_is_returned_again_once_it_is_finished() {
    for wrapper in [Wrapper::None, Wrapper::Gzip] {
        let mut writer = Writer::simple(Dialect::wrapped(wrapper), &Settings::new(1, 9), 8, 4);
        follow(&["text", "allocated"], &writer.block(3, b"Transmitter OK").data);
    }
}
