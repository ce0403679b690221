//! The library, through its C ABI.

use std::ffi::{CStr, CString};
use std::ops::Range;
use std::path::Path;
use std::ptr::null_mut;

use gamicscan::ffi::*;

pub struct Shape {
    pub rays: usize,
    pub gates: usize,
    pub moments: CString,
}

impl Shape {
    pub fn each_moment(&self) -> Vec<CString> {
        self.moments
            .to_bytes()
            .split(|&byte| byte == b',')
            .map(|name| CString::new(name).unwrap())
            .collect()
    }

    pub fn len(&self) -> usize {
        self.rays * self.gates * self.each_moment().len()
    }
}

pub struct Handle(*mut gscan_reader);

fn check(status: i32) {
    // SAFETY: the message is never NULL and ends in a NUL.
    assert_eq!(status, GSCAN_OK, "{:?}", unsafe { CStr::from_ptr(gscan_last_error()) });
}

impl Handle {
    pub fn open(path: &Path, options: &CStr) -> Self {
        let (path, mut reader) =
            (CString::new(path.as_os_str().as_encoded_bytes()).unwrap(), null_mut());
        // SAFETY: both texts end in a NUL, and `reader` is writable.
        check(unsafe { gscan_open(path.as_ptr(), options.as_ptr(), &mut reader) });
        Self(reader)
    }

    pub fn shape(&self) -> Shape {
        let (mut rays, mut gates, mut names) = (0, 0, [0_u8; 64]);
        // SAFETY: the reader is open, the keys end in a NUL, and each output has the stated size.
        unsafe {
            check(gscan_get_int64(self.0, 0, c"ray_count".as_ptr(), 0, &mut rays));
            check(gscan_get_int64(self.0, 0, c"gate_count".as_ptr(), 0, &mut gates));
            check(gscan_get_text(
                self.0,
                0,
                c"moments".as_ptr(),
                names.as_mut_ptr().cast(),
                64,
                null_mut(),
            ));
        }
        Shape {
            rays: rays as usize,
            gates: gates as usize,
            moments: CStr::from_bytes_until_nul(&names).unwrap().into(),
        }
    }

    pub fn read(&self, names: &CStr, rays: Range<usize>, values: &mut [f32]) {
        let (first, count, capacity) = (rays.start as i64, rays.len() as i64, values.len() as i64);
        // SAFETY: the reader is open, `names` ends in a NUL, and `values` has `capacity` elements.
        check(unsafe {
            gscan_read_moments(
                self.0,
                0,
                names.as_ptr(),
                first,
                count,
                values.as_mut_ptr(),
                capacity,
            )
        });
    }

    pub fn next_block(&mut self) -> Option<gscan_block> {
        let mut block = gscan_block::default();
        // SAFETY: the reader is open and not shared, and `block` is writable.
        (unsafe { gscan_next_block(self.0, &mut block) } == GSCAN_OK).then_some(block)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the reader is open, and is not used again.
        unsafe { gscan_close(self.0) }
    }
}

pub fn full_read(path: &Path, options: &CStr, shape: &Shape, values: &mut [f32]) {
    Handle::open(path, options).read(&shape.moments, 0..shape.rays, values);
}
