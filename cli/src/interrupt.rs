//! Removes the unfinished output on Ctrl-C and the other signals that ask a process to end, and
//! then dies by that signal: a shell leaves its loop only if the child did.
//!
//! On Unix the signal handler does this itself. A thread for it could fail to start under a cap on
//! memory, and would take 64 MiB of that cap for its heap.
#![allow(unsafe_code)]

use std::path::Path;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

/// A shell reports death by a signal as this plus the signal's number.
const BY_SIGNAL: i32 = 128;

/// The signal that has come, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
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
        let signal = RECEIVED.load(SeqCst);
        if signal != 0 {
            end_unless_delayed(signal);
        }
    }
}

fn end_unless_delayed(signal: i32) {
    RECEIVED.store(signal, SeqCst);
    if !LOCKED.swap(true, SeqCst) {
        // SAFETY: it is null or a box that is freed only under the lock, which we now keep.
        system::remove_and_die(unsafe { TEMPORARY.load(SeqCst).as_ref() }, signal);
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
        extern "C" fn handler(signal: c_int) {
            super::end_unless_delayed(signal);
        }

        let from_people = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
        let from_batch_systems = [libc::SIGXCPU, libc::SIGXFSZ, libc::SIGUSR1, libc::SIGUSR2];
        for signal in from_people.into_iter().chain(from_batch_systems) {
            // SAFETY: all zeros are a valid value of this C struct.
            let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
            // SAFETY: without a new action this changes nothing, and only writes to `action`.
            unsafe { libc::sigaction(signal, std::ptr::null(), &mut action) };
            if action.sa_sigaction == libc::SIG_IGN {
                continue;
            }

            action.sa_sigaction = handler as extern "C" fn(c_int) as libc::sighandler_t;
            // The handler raises its own signal, which must not be blocked meanwhile.
            action.sa_flags = libc::SA_RESTART | libc::SA_NODEFER;
            // SAFETY: the handler uses only atomics and system calls that a handler may.
            unsafe { libc::sigaction(signal, &action, std::ptr::null_mut()) };
        }
    }

    pub fn remove_and_die(file: Option<&FileName>, signal: i32) -> ! {
        if let Some(file) = file {
            // SAFETY: the name ends with a NUL.
            unsafe { libc::unlink(file.as_ptr()) };
        }
        // SAFETY: these run none of the process's code.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
            // The first process of a container survives its own signals.
            libc::_exit(super::BY_SIGNAL + signal)
        }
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
        const SIGINT: i32 = 2;
        // Without the handler an interrupt only leaves the temporary file behind.
        let _ = ctrlc::set_handler(|| super::end_unless_delayed(SIGINT));
    }

    pub fn remove_and_die(file: Option<&FileName>, signal: i32) -> ! {
        let _ = file.map(std::fs::remove_file);
        std::process::exit(super::BY_SIGNAL + signal)
    }
}
