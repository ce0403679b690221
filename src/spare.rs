//! Memory that its owners can do without, and give up when an allocation fails.
//!
//! The list is the process's, because one reader's cache can be what another reader lacks.

use std::sync::{Mutex, MutexGuard, Weak};
use std::thread;

/// How often a lock is tried. Its holders keep it for microseconds.
const LOCK_ATTEMPTS: usize = 1000;

pub trait Spare: Send + Sync {
    /// Frees all it can, and returns how many bytes that was.
    fn give_up(&self) -> u64;
}

static SPARES: Mutex<Vec<Weak<dyn Spare>>> = Mutex::new(Vec::new());

/// Locks `mutex` unless it stays locked, as one does for good if it was held during a `fork`.
pub fn try_lock_briefly<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    (0..LOCK_ATTEMPTS).find_map(|_| mutex.try_lock().inspect_err(|_| thread::yield_now()).ok())
}

/// Lists `spare` for as long as it lives.
pub fn list(spare: Weak<dyn Spare>) {
    if let Some(mut spares) = try_lock_briefly(&SPARES) {
        spares.retain(|each| each.strong_count() > 0);
        spares.push(spare);
    }
}

/// Frees all that is listed, and returns how many bytes that was.
pub fn free_all() -> u64 {
    // Freeing is slow, so the list is unlocked meanwhile. Its entries then move only towards the
    // front, and a walk from the back misses none.
    let count = try_lock_briefly(&SPARES).map_or(0, |spares| spares.len());
    let spare_at = |place: usize| try_lock_briefly(&SPARES)?.get(place)?.upgrade();
    (0..count).rev().filter_map(spare_at).map(|spare| spare.give_up()).sum()
}

/// Calls `allocate`, and if that fails, once more after freeing what can be spared.
pub fn retry_after_freeing_caches<E>(mut allocate: impl FnMut() -> Result<(), E>) -> Result<(), E> {
    allocate().or_else(|failure| if free_all() > 0 { allocate() } else { Err(failure) })
}
