//! The library, through its C ABI, and the command.

use std::env::consts::EXE_SUFFIX;
use std::ffi::{CStr, CString};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use gamicscan::ffi::*;

use crate::seconds;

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

    /// The times of the first `times.len()` rays.
    pub fn read_times(&self, times: &mut [f64]) {
        let count = times.len() as i64;
        // SAFETY: the reader is open, the name ends in a NUL, and `times` has `count` elements.
        check(unsafe {
            gscan_read_ray_field(self.0, 0, c"time".as_ptr(), 0, count, times.as_mut_ptr(), count)
        });
    }

    pub fn rays_between(&self, start: f64, end: f64) -> Range<usize> {
        let mut first = 0;
        let mut count = 0;
        // SAFETY: the reader is open, and both outputs are writable.
        check(unsafe { gscan_find_rays(self.0, 0, start, end, &mut first, &mut count) });
        first as usize..(first + count) as usize
    }

    /// Z and V of every volume over intervals of `seconds`. Returns the number of intervals.
    pub fn read_all_means(&self, seconds: f64, values: &mut [f32]) -> i64 {
        // SAFETY: the reader is open.
        let count = unsafe { gscan_segment_count(self.0) };
        let mut volumes = vec![0; count as usize];
        // SAFETY: the reader is open, the names may be NULL, and `volumes` has `count` elements.
        check(unsafe {
            gscan_segment_groups(self.0, GSCAN_GROUP_VOLUME, null(), volumes.as_mut_ptr(), count)
        });

        let (start, end) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut next_volume, mut intervals) = (0, 0);
        for (segment, volume) in (0..).zip(volumes) {
            if volume != next_volume {
                continue;
            }
            next_volume += 1;
            let (names, out, room) = (c"Z,V".as_ptr(), values.as_mut_ptr(), values.len() as i64);
            // SAFETY: the reader is open, `names` ends in a NUL, and `out` has `room` elements.
            unsafe {
                intervals += gscan_interval_count(self.0, segment, seconds, start, end);
                check(gscan_read_means(self.0, segment, names, seconds, start, end, out, room));
            }
        }
        intervals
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

/// The seconds that `command` takes to succeed.
pub fn run(command: &mut Command) -> f64 {
    seconds(|| assert!(command.status().unwrap().success(), "{command:?} failed"))
}

/// The release build of the command, with its output dropped. The first call builds it.
pub fn gscan(verb: &str, path: &Path) -> Command {
    static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
        testkit::cargo::built_file(&["build", "--release"], &format!("gscan{EXE_SUFFIX}"))
    });
    let mut command = Command::new(&*PROGRAM);
    command.arg(verb).arg(path).stdout(Stdio::null()).stderr(Stdio::null());
    command
}
