//! Sets the host's floating-point environment aside for the length of a call.
//!
//! Rust assumes the default one: no traps, rounding to nearest, and no flushing to zero. A thread
//! started meanwhile inherits it on Unix, and begins with it on Windows.
//!
//! This goes beyond what Rust guarantees. To the language, it is undefined behaviour for any Rust
//! code to run under another environment, and a little does: a call's entry before the reset, and
//! its return after the restoring. Nor does the compiler promise to keep arithmetic between the
//! two, since `black_box` is only a hint. We rely on that entry and return doing no arithmetic.
//!
//! What shows that it works is `floats` in `tests/c/host.c`. With traps on, another rounding and
//! tiny numbers flushed to zero, it reads moments, times, means and notes on several threads, and
//! requires the same bits as usual and an unchanged environment. That holds for the compiler and
//! the processor that ran it, so run it again when either is new.

use std::hint::black_box;

#[cfg(target_arch = "x86_64")]
mod environment {
    use std::arch::asm;

    /// Every exception masked, and no flag set.
    const DEFAULT_MXCSR: u32 = 0x1F80;

    /// Our own code uses SSE alone, but the C library's mathematics also uses the x87 unit.
    #[derive(Default)]
    pub struct Saved {
        mxcsr: u32,
        x87: [u32; 7],
    }

    pub fn reset() -> Saved {
        let mut saved = Saved::default();
        // SAFETY: the two stores fit their fields, and the state loaded is the one Rust assumes.
        // The x87 stack is empty between functions, so `fninit` loses nothing.
        unsafe {
            asm!(
                "stmxcsr [{mxcsr}]", "fnstenv [{x87}]", "fninit", "ldmxcsr [{default}]",
                mxcsr = in(reg) &raw mut saved.mxcsr,
                x87 = in(reg) &raw mut saved.x87,
                default = in(reg) &DEFAULT_MXCSR,
            );
        }
        saved
    }

    pub fn restore(saved: &Saved) {
        // SAFETY: this is what `reset` stored, and no arithmetic of ours follows.
        unsafe { asm!("fldenv [{}]", "ldmxcsr [{}]", in(reg) &saved.x87, in(reg) &saved.mxcsr) };
    }
}

#[cfg(target_arch = "aarch64")]
mod environment {
    use std::arch::asm;

    pub struct Saved {
        control: u64,
        status: u64,
    }

    pub fn reset() -> Saved {
        let (control, status);
        // SAFETY: any program may use these registers, and zero is the state that Rust assumes.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", "msr fpcr, xzr", out(reg) control, out(reg) status);
        }
        Saved { control, status }
    }

    pub fn restore(saved: &Saved) {
        // SAFETY: this is what `reset` read, and no arithmetic of ours follows.
        unsafe {
            asm!("msr fpsr, {}", "msr fpcr, {}", in(reg) saved.status, in(reg) saved.control)
        };
    }
}

/// The header promises nothing on other processors.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod environment {
    pub struct Saved;

    pub fn reset() -> Saved {
        Saved
    }

    pub fn restore(_: &Saved) {}
}

/// Runs `body`, which must not unwind, and leaves the caller's masks, modes and flags as they were.
pub fn with_default_floats<T>(body: impl FnOnce() -> T) -> T {
    let saved = environment::reset();
    // The compiler may move arithmetic past anything but what produces its inputs or uses its
    // result. So the arguments are hidden from it until now, and the result is used here.
    let result = black_box(black_box(body)());
    environment::restore(&saved);
    result
}
