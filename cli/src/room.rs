//! A check before each large allocation, because one that fails would abort the command.

use anyhow::{Result, ensure};

/// Left over for the allocations that are not checked.
const HEADROOM: usize = 4 << 20;

/// Fails unless `count` items of type `T` could be allocated now.
pub fn ensure_room_for<T>(count: usize) -> Result<()> {
    let bytes = count.saturating_mul(size_of::<T>()).saturating_add(HEADROOM);
    let mut trial = Vec::<u8>::new();
    ensure!(trial.try_reserve_exact(bytes).is_ok(), "out of memory: cannot allocate {bytes} bytes");
    // The compiler may drop an allocation that is never used.
    std::hint::black_box(&trial);
    Ok(())
}

/// `vec![value; count]` that reports a failed allocation.
pub fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>> {
    ensure_room_for::<T>(count)?;
    Ok(vec![value; count])
}

/// `Vec::with_capacity` that reports a failed allocation.
pub fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    ensure_room_for::<T>(count)?;
    Ok(Vec::with_capacity(count))
}

/// `Iterator::collect` that reports a failed allocation. `items` must know a bound on its length.
pub fn collect<T>(items: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut collected = with_capacity(items.size_hint().1.unwrap_or(usize::MAX))?;
    collected.extend(items);
    Ok(collected)
}
