//! This thread's sentence on its last failure or damage.

use std::cell::RefCell;
use std::fmt::{self, Display, Write};

use libc::c_char;

/// Enough for the list of all keys.
const MESSAGE_SIZE: usize = 4096;

thread_local! {
    // A plain array needs no destructor, so it works in a thread that is shutting down.
    static MESSAGE: RefCell<[u8; MESSAGE_SIZE]> = const { RefCell::new([0; MESSAGE_SIZE]) };
}

/// Writes as many whole characters as fit, and a NUL.
struct Cutting<'a>(&'a mut [u8]);

impl Write for Cutting<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fitting = text.floor_char_boundary(self.0.len() - 1);
        let (written, rest) = std::mem::take(&mut self.0).split_at_mut(fitting);
        written.copy_from_slice(&text.as_bytes()[..fitting]);
        rest[0] = 0;
        self.0 = rest;
        if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

pub fn last_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}

/// Allocates nothing, so that it can report that memory has run out.
pub fn set_message(text: impl Display) {
    MESSAGE.with_borrow_mut(|message| {
        message[0] = 0;
        let _cut_short = write!(Cutting(message), "{text}");
    });
}

#[cfg(test)]
pub fn message() -> String {
    MESSAGE.with_borrow(|bytes| {
        std::ffi::CStr::from_bytes_until_nul(bytes).unwrap().to_str().unwrap().into()
    })
}

#[test]
fn a_long_message_is_cut_between_characters() {
    set_message("é".repeat(MESSAGE_SIZE));
    assert_eq!(message(), "é".repeat(MESSAGE_SIZE / 2 - 1));
}
