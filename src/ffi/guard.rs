//! Turns results and panics into a status and this thread's message.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use libc::c_char;

use super::status::{GSCAN_DAMAGED, GSCAN_OK, code_of};
use crate::error::{Result, error};
use crate::reader::gather::WORKER_NAME;

/// Enough for the list of all keys.
const MESSAGE_SIZE: usize = 4096;

thread_local! {
    // A plain array needs no destructor, so it works in a thread that is shutting down.
    static MESSAGE: RefCell<[u8; MESSAGE_SIZE]> = const { RefCell::new([0; MESSAGE_SIZE]) };
    static INSIDE: Cell<bool> = const { Cell::new(false) };
}

pub fn last_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}

fn set_message(text: &str) {
    let text = &text.as_bytes()[..text.floor_char_boundary(MESSAGE_SIZE - 1)];
    MESSAGE.with_borrow_mut(|message| {
        message[..text.len()].copy_from_slice(text);
        message[text.len()] = 0;
    });
}

/// The status for a usable result that came with `warning`.
pub fn status_of(warning: Option<String>) -> i32 {
    warning.inspect(|warning| set_message(warning)).map_or(GSCAN_OK, |_| GSCAN_DAMAGED)
}

/// Keeps a panic of ours from printing. A Rust host's own panics still reach its hook.
fn silence_panics() {
    static INSTALLED: Once = Once::new();
    if INSTALLED.is_completed() || std::thread::panicking() {
        return;
    }
    INSTALLED.call_once(|| {
        let host_hook = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !INSIDE.get() && std::thread::current().name() != Some(WORKER_NAME) {
                host_hook(panic);
            }
        }));
    });
}

/// Runs the body of an exported function. A failure becomes its negative status.
pub fn guard<T: From<i32>>(body: impl FnOnce() -> Result<T>) -> T {
    silence_panics();
    INSIDE.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    INSIDE.set(false);
    let result = outcome.unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(error!(
            Internal,
            "a bug in gamicscan, please report it: {}",
            cause.unwrap_or("a panic")
        ))
    });
    result.unwrap_or_else(|failure| {
        set_message(&failure.to_string());
        code_of(failure.kind()).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::GSCAN_E_INTERNAL;

    fn message() -> String {
        MESSAGE.with_borrow(|bytes| {
            std::ffi::CStr::from_bytes_until_nul(bytes).unwrap().to_str().unwrap().into()
        })
    }

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard::<i32>(|| panic!("index {} is odd", 7)), GSCAN_E_INTERNAL);
        assert!(message().ends_with("index 7 is odd"));
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        set_message(&"é".repeat(MESSAGE_SIZE));
        assert_eq!(message(), "é".repeat(MESSAGE_SIZE / 2 - 1));
    }
}
