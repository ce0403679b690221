//! Any bytes as a file.
#![no_main]

use gamicscan_fuzz::{OPTIONS, read_everything};

libfuzzer_sys::fuzz_target!(|file: &[u8]| read_everything(
    file,
    OPTIONS[file.len() % OPTIONS.len()]
));
