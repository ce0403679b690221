//! Whether the process may still grow. An allocation cannot tell: it may be served from freed
//! memory of this thread's heap, which is of no use to another thread.
#![allow(unsafe_code)]

/// Whether `bytes` of new memory could be had now.
#[cfg(unix)]
pub fn can_grow_by(bytes: usize) -> bool {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: the system chooses the address, so no mapping is replaced.
    let trial = unsafe { libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0) };
    if trial == libc::MAP_FAILED {
        return false;
    }
    // SAFETY: this is the whole of the mapping just made, and nothing refers to it.
    unsafe { libc::munmap(trial, bytes) };
    true
}

/// Here all threads share one heap.
#[cfg(not(unix))]
pub fn can_grow_by(bytes: usize) -> bool {
    crate::error::ensure_room_for(bytes).is_ok()
}
