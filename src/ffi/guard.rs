//! Turns results and panics into a status and this thread's message.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::floats::with_default_floats;
use super::message::set_message;
use super::status::{GSCAN_DAMAGED, GSCAN_OK, code_of};
use crate::error::{Result, error};
use crate::intake::workers::WORKER_NAME;

thread_local! {
    static INSIDE: Cell<bool> = const { Cell::new(false) };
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
/// All arithmetic and every comparison of reals belong inside `body`.
pub fn guard<T: From<i32>>(body: impl FnOnce() -> Result<T>) -> T {
    silence_panics();
    INSIDE.set(true);
    let outcome = with_default_floats(|| panic::catch_unwind(AssertUnwindSafe(body)));
    INSIDE.set(false);
    let result = outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref().copied()).unwrap_or("a panic");
        Err(error!(Internal, "a bug in gamicscan, please report it: {cause}"))
    });
    result.unwrap_or_else(|failure| {
        set_message(&failure);
        code_of(failure.kind()).into()
    })
}

#[test]
fn a_panic_becomes_a_status_and_a_message() {
    assert_eq!(guard::<i32>(|| panic!("index {} is odd", 7)), super::status::GSCAN_E_INTERNAL);
    assert!(super::message::message().ends_with("index 7 is odd"));
}

/// The hook is the process's, so the test runs again in a process of its own and reads its output.
#[test]
fn our_panics_print_nothing_and_those_of_the_host_still_do() {
    use std::thread;

    const IS_CHILD: &str = "GAMICSCAN_TEST_PANICS";
    if std::env::var_os(IS_CHILD).is_some() {
        guard::<i32>(|| panic!("panic in a call"));
        let worker = thread::Builder::new().name(WORKER_NAME.into());
        worker.spawn(|| panic!("panic in a worker")).unwrap().join().unwrap_err();
        panic::catch_unwind(|| panic!("panic in the host")).unwrap_err();
        return;
    }

    // An ARM program that runs in an emulator needs it to start another.
    let emulator = std::env::var_os("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER")
        .filter(|_| cfg!(target_arch = "aarch64"));
    let mut words = emulator.into_iter().chain([std::env::current_exe().unwrap().into()]);
    let child = std::process::Command::new(words.next().unwrap())
        .args(words)
        .args(["our_panics_print_nothing", "--nocapture"])
        .env(IS_CHILD, "1")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&child.stderr);
    assert!(child.status.success() && printed.contains("panic in the host"), "{printed}");
    assert!(!printed.contains("panic in a"), "{printed}");
}
