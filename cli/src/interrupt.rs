//! Ends the command cleanly on Ctrl-C, and on the signals that ask a process to end.
//!
//! On Unix the signal handler does this itself. A thread for it could fail to start under a cap on
//! memory, and would take 64 MiB of that cap for its heap.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};

const INTERRUPTED: i32 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);
/// Guards `TEMPORARY`. A signal handler may not use a mutex.
static LOCKED: AtomicBool = AtomicBool::new(false);
static TEMPORARY: AtomicPtr<system::FileName> = AtomicPtr::new(std::ptr::null_mut());

/// While this lives, an interrupt waits.
pub struct Delay(());

impl Delay {
    pub fn new() -> Self {
        static INSTALLED: Once = Once::new();
        INSTALLED.call_once(system::install_handler);

        // Only a handler on another thread can hold the lock, and that is ending the process.
        while LOCKED.swap(true, SeqCst) {
            std::thread::yield_now();
        }
        Self(())
    }

    /// Has an interrupt remove `path`, instead of the one named before.
    pub fn set_temporary(&self, path: &Path) {
        let name = Box::into_raw(Box::new(system::file_name(path)));
        let before = TEMPORARY.swap(name, SeqCst);
        if !before.is_null() {
            // SAFETY: it came from a box, and no handler reads it while we hold the lock.
            drop(unsafe { Box::from_raw(before) });
        }
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        LOCKED.store(false, SeqCst);
        if REQUESTED.load(SeqCst) {
            end_unless_delayed();
        }
    }
}

fn end_unless_delayed() {
    REQUESTED.store(true, SeqCst);
    if !LOCKED.swap(true, SeqCst) {
        // SAFETY: it is null or a box that is freed only under the lock, which we now keep.
        system::remove_and_exit(unsafe { TEMPORARY.load(SeqCst).as_ref() });
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::{CString, c_int};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    pub type FileName = CString;

    pub fn file_name(path: &Path) -> FileName {
        // No file has a NUL in its name.
        CString::new(path.as_os_str().as_bytes()).unwrap_or_default()
    }

    /// A signal that is ignored, as under `nohup`, stays so.
    pub fn install_handler() {
        extern "C" fn handler(_signal: c_int) {
            super::end_unless_delayed();
        }

        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            // SAFETY: all zeros are a valid value of this C struct.
            let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
            // SAFETY: without a new action this changes nothing, and only writes to `action`.
            unsafe { libc::sigaction(signal, std::ptr::null(), &mut action) };
            if action.sa_sigaction == libc::SIG_IGN {
                continue;
            }

            action.sa_sigaction = handler as extern "C" fn(c_int) as libc::sighandler_t;
            action.sa_flags = libc::SA_RESTART;
            // SAFETY: the handler uses only atomics, `unlink` and `_exit`, which a handler may.
            unsafe { libc::sigaction(signal, &action, std::ptr::null_mut()) };
        }
    }

    pub fn remove_and_exit(file: Option<&FileName>) -> ! {
        if let Some(file) = file {
            // SAFETY: the name ends with a NUL.
            unsafe { libc::unlink(file.as_ptr()) };
        }
        // SAFETY: this runs none of the process's code.
        unsafe { libc::_exit(super::INTERRUPTED) }
    }
}

#[cfg(not(unix))]
mod system {
    use std::path::{Path, PathBuf};

    pub type FileName = PathBuf;

    pub fn file_name(path: &Path) -> FileName {
        path.into()
    }

    pub fn install_handler() {
        // Without the handler an interrupt only leaves the temporary file behind.
        let _ = ctrlc::set_handler(super::end_unless_delayed);
    }

    pub fn remove_and_exit(file: Option<&FileName>) -> ! {
        let _ = file.map(std::fs::remove_file);
        std::process::exit(super::INTERRUPTED)
    }
}
