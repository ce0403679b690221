//! C arguments to Rust values, checked. The safety contract is that of the parent module.

use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::OnceLock;

use libc::c_char;

use crate::error::{Error, Result, error};
use crate::reader::segment::room_for;

pub fn is_null(name: &str) -> Error {
    error!(Argument, "the argument `{name}` is NULL")
}

/// An output, which the caller need not have initialised.
pub unsafe fn output<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: by the contract, a pointer that is not NULL is valid for writing and overlaps no
    // other argument. `MaybeUninit` asks nothing of the bytes there.
    unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() }.ok_or_else(|| is_null(name))
}

/// Writes an output that the caller may have left out.
pub unsafe fn set_optional<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        // SAFETY: by the contract, a pointer that is not NULL is valid for writing.
        unsafe { pointer.write(value) };
    }
}

pub unsafe fn bytes_from<'a>(text: *const c_char, name: &str) -> Result<&'a [u8]> {
    if text.is_null() {
        return Err(is_null(name));
    }
    // SAFETY: by the contract, text that is not NULL ends in a NUL.
    Ok(unsafe { CStr::from_ptr(text) }.to_bytes())
}

pub unsafe fn text_from<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the contract is passed on.
    str::from_utf8(unsafe { bytes_from(text, name) }?)
        .map_err(|_| error!(Argument, "the argument `{name}` is not UTF-8"))
}

pub fn index_from(value: i64, name: &str) -> Result<usize> {
    usize::try_from(value).map_err(|_| error!(Range, "`{name}` is {value}, and must be 0 or more"))
}

pub fn rays_from(first_ray: i64, ray_count: i64) -> Result<Range<u64>> {
    let first = index_from(first_ray, "first_ray")? as u64;
    Ok(first..first + index_from(ray_count, "ray_count")? as u64)
}

/// Fails if `items` is NULL or not aligned.
fn check_array<T>(items: *const T, name: &str) -> Result<()> {
    if items.is_null() {
        return Err(is_null(name));
    }
    if !items.is_aligned() {
        return Err(error!(Argument, "`{name}` is not aligned for its type"));
    }
    Ok(())
}

/// An array that the caller has filled.
pub unsafe fn input_from<'a, T>(items: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_array(items, name)?;
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(error!(Argument, "`{name}` cannot have {count} elements"));
    }
    // SAFETY: aligned and not NULL, and by the contract it holds `count` elements.
    Ok(unsafe { std::slice::from_raw_parts(items, count) })
}

pub unsafe fn buffer_from<'a, T>(
    buffer: *mut T,
    capacity: i64,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    match capacity {
        0 => Ok(&mut []),
        ..0 => Err(error!(Argument, "the capacity of `{name}` is {capacity}, which is negative")),
        _ => {
            check_array(buffer, name)?;
            let len = capacity.min((isize::MAX as usize / size_of::<T>()) as i64) as usize;
            // SAFETY: aligned and not NULL, and by the contract it holds `capacity` elements that
            // nothing else uses. `MaybeUninit` asks nothing of the bytes there.
            Ok(unsafe { std::slice::from_raw_parts_mut(buffer.cast(), len) })
        }
    }
}

/// The first `size` elements of `buffer`, having reported that number through `needed`.
unsafe fn claim<T>(buffer: &mut [T], size: usize, needed: *mut i64) -> Result<&mut [T]> {
    // SAFETY: the contract is passed on.
    unsafe { set_optional(needed, size as i64) };
    room_for(buffer, size as u64)
}

/// Copies `items` out, having reported their number through `needed`.
pub unsafe fn copy_out<T: Copy>(
    items: &[T],
    buffer: &mut [MaybeUninit<T>],
    needed: *mut i64,
) -> Result<()> {
    // SAFETY: the contract is passed on.
    unsafe { claim(buffer, items.len(), needed) }?.write_copy_of_slice(items);
    Ok(())
}

/// Fills a text output with what `produce` returns, and leaves it empty on any failure.
pub unsafe fn text_out(
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
    produce: impl FnOnce() -> Result<(String, i32)>,
) -> Result<i32> {
    // SAFETY: the contract is passed on.
    let mut buffer = unsafe { buffer_from(text.cast::<u8>(), capacity, "text") };
    if let Ok([first, ..]) = &mut buffer {
        first.write(0);
    }
    let (value, status) = produce()?;

    // SAFETY: the contract is passed on.
    let room = unsafe { claim(buffer?, value.len() + 1, needed) }?;
    room[..value.len()].write_copy_of_slice(value.as_bytes());
    room[value.len()].write(0);
    Ok(status)
}

/// A list of names that C can hold on to for good.
pub struct Names(OnceLock<Vec<CString>>);

impl Names {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The name at `index`, or NULL. `all` is used on the first call.
    pub fn get<'a>(&'static self, index: i64, all: impl Iterator<Item = &'a str>) -> *const c_char {
        let names =
            self.0.get_or_init(|| all.map(|name| CString::new(name).unwrap_or_default()).collect());
        usize::try_from(index)
            .ok()
            .and_then(|index| names.get(index))
            .map_or(std::ptr::null(), |name| name.as_ptr())
    }
}
