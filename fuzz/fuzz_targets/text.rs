//! Any bytes as BITE text.
#![no_main]

use std::ffi::CStr;

use gamicscan::ffi::{GSCAN_OK, gscan_block_text};
use gamicscan_fuzz::with_reader;
use testkit::Writer;

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    let mut writer = Writer::new(Default::default());
    writer.raw_block(2, b"first").raw_block(3, payload).raw_block(2, b"last");
    for options in [c"", c"text_encoding=utf-8", c"text_encoding=utf-16le"] {
        with_reader(&writer.data, options, |reader| {
            let (mut text, mut needed) = (vec![1_u8; 3 * payload.len() + 1], 0);
            // SAFETY: the reader is open, and `text` has the stated capacity.
            let status = unsafe {
                gscan_block_text(
                    reader,
                    1,
                    text.as_mut_ptr().cast(),
                    text.len() as i64,
                    &mut needed,
                )
            };
            assert_eq!(status, GSCAN_OK);
            let text =
                CStr::from_bytes_with_nul(&text[..needed as usize]).unwrap().to_str().unwrap();
            if options.is_empty() && payload.iter().all(|byte| (0x20..0x7F).contains(byte)) {
                assert_eq!(text.as_bytes(), payload);
            }
        });
    }
});
