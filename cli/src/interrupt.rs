//! A handler for Ctrl-C, and for the signals that ask a process to end.
#![allow(unsafe_code)]

/// Has `handler` called on an interrupt. A signal that is ignored, as under `nohup`, stays so.
#[cfg(unix)]
pub fn set_handler(handler: fn()) -> Result<(), ctrlc::Error> {
    let signals = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
    let ignored: Vec<_> = signals.into_iter().filter(|&signal| is_ignored(signal)).collect();

    // It takes all three signals or none.
    let outcome = ctrlc::set_handler(handler);
    for signal in ignored {
        // SAFETY: an ignored signal runs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
    outcome
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid value of this C struct.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    // SAFETY: without a new action this changes nothing, and only writes to `action`.
    unsafe { libc::sigaction(signal, std::ptr::null(), &mut action) };
    action.sa_sigaction == libc::SIG_IGN
}

#[cfg(not(unix))]
pub use ctrlc::set_handler;
