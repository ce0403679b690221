//! Allocation that fails without aborting the host.

use crate::error::{Error, Result};
use crate::spare::retry_after_freeing_caches;

/// More than a message, an inflater or any other allocation of a fixed size needs.
const HEADROOM: usize = 256 << 10;

/// A list starts with room for this many items, and doubles until it has the second number.
const FEWEST_ITEMS: usize = 4;
const DOUBLED_ITEMS: usize = 256;

/// Fails unless `bytes` could be allocated now, with some headroom to spare.
///
/// Small allocations, ours and those of our dependencies, abort the process when they fail. So
/// whatever grows with the file must never take the last of the memory.
pub fn ensure_room_for(bytes: usize) -> Result<()> {
    let bytes = bytes.saturating_add(HEADROOM);
    let mut trial = Vec::<u8>::new();
    let reserved = retry_after_freeing_caches(|| trial.try_reserve_exact(bytes));
    // The compiler may drop an allocation that is never used.
    std::hint::black_box(&trial);
    reserved.map_err(|_| Error::no_room_for(bytes))
}

/// Whether `bytes` of new memory could be had now, as a new thread needs. An allocation cannot
/// tell: it may be served from freed memory of this thread's heap.
#[cfg(unix)]
#[allow(unsafe_code)]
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
    ensure_room_for(bytes).is_ok()
}

/// Makes room for `more` items. A long list grows by an eighth, since those are most of our memory.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more) }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let capacity = items.capacity();
    let more = more.max(items.len() / 8).max(items.len().clamp(FEWEST_ITEMS, DOUBLED_ITEMS));
    let failure = || Error::no_room_for(more.saturating_mul(size_of::<T>()));
    retry_after_freeing_caches(|| items.try_reserve_exact(more)).map_err(|_| failure())?;
    ensure_room_for(0).map_err(|_| {
        items.shrink_to(capacity);
        failure()
    })
}

/// `Vec::with_capacity` that reports a failed allocation.
pub fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count).map(|()| items)
}

/// An empty string with room for `bytes`.
pub fn text_with_room(bytes: usize) -> Result<String> {
    let mut text = String::new();
    retry_after_freeing_caches(|| text.try_reserve_exact(bytes))
        .map_err(|_| Error::no_room_for(bytes))?;
    ensure_room_for(0).map(|()| text)
}

/// `Vec::push` that reports a failed allocation.
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1)?;
    items.push(item);
    Ok(())
}

/// `Vec::resize` that reports a failed allocation.
pub fn resize<T: Clone>(items: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    reserve(items, len.saturating_sub(items.len()))?;
    items.resize(len, value);
    Ok(())
}

/// `vec![value; len]` that reports a failed allocation.
pub fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    resize(&mut items, len, value)?;
    Ok(items)
}

/// `Iterator::collect` that reports a failed allocation.
pub fn collect<T>(source: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let source = source.into_iter();
    let mut items = with_capacity(source.size_hint().0)?;
    for item in source {
        push(&mut items, item)?;
    }
    Ok(items)
}
