//! Elements of the caller's memory, which need not have been initialised.

use std::mem::MaybeUninit;

/// Somewhere to write a `T`: one, or the room for one.
pub trait Slot<T>: Copy + Send + Sync {
    fn holding(value: T) -> Self;
}

impl<T: Copy + Send + Sync> Slot<T> for T {
    #[inline(always)]
    fn holding(value: T) -> Self {
        value
    }
}

impl<T: Copy + Send + Sync> Slot<T> for MaybeUninit<T> {
    #[inline(always)]
    fn holding(value: T) -> Self {
        Self::new(value)
    }
}
