//! Drives the C ABI over a file, asserting what must hold for any bytes at all.

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use gamicscan::ffi::*;

/// Small limits keep each run short; the same code enforces the large ones.
pub const OPTIONS: [&CStr; 13] = [
    c"max_block_bytes=400000,max_gates=2000",
    c"max_block_bytes=400000,max_gates=2000,portable=1,reuse_params=1,ignore_sdp=1,nyquist=9,max_damage=3",
    c"max_block_bytes=400000,max_gates=2000,clock=block_time,params_order=little,length=with_header",
    c"max_block_bytes=400000,max_gates=2000,clock=relative_s,compression=qt,max_segments=2",
    c"max_block_bytes=400000,max_gates=2000,unfold=1",
    c"max_block_bytes=400000,max_gates=2000,unfold=1,scan_type=vertical,flip_velocity=1,mask=0",
    c"max_block_bytes=400000,max_gates=2000,min_snr=3,unfold=1,nyquist=0.5",
    c"max_block_bytes=400000,max_gates=2000,min_z_1km=-10,mask=0",
    c"max_block_bytes=400000,max_gates=2000,ray_header_bytes=64",
    c"max_block_bytes=400000,max_gates=2000,gate_count=4,reuse_params=1,join=1",
    c"max_block_bytes=400000,max_gates=2000,data_format=1,gate_count=4,gate_spacing=50,nyquist=8,unfold=1,min_z_1km=0",
    c"max_block_bytes=400000,max_gates=2000,min_snr=3,unfold=1",
    c"max_block_bytes=400000,max_gates=2000,min_snr=-2,dbz0=-20/-28/-34/-40,unfold=1,lowest_count=1",
];

/// Means with more values are not read, which keeps each run short.
const MOST_VALUES: i64 = 1 << 20;

/// Whether a call gave a result. A caught panic is a finding too.
pub fn usable(status: impl Into<i64>) -> bool {
    let status = status.into();
    // SAFETY: the message is never NULL and ends in a NUL.
    let message = unsafe { CStr::from_ptr(gscan_last_error()) }.to_str().unwrap();
    assert_ne!(status, i64::from(GSCAN_E_INTERNAL), "{message}");
    assert!(status >= 0 || !message.is_empty());
    status >= 0
}

/// Opens `file`, hands the reader to `visit`, and closes it.
pub fn with_reader(file: &[u8], options: &CStr, visit: impl FnOnce(*mut gscan_reader)) {
    let mut reader = null_mut();
    // SAFETY: `file` has the stated size, `options` ends in a NUL, and `reader` is writable.
    let opened = usable(unsafe {
        gscan_open_memory(file.as_ptr(), file.len() as i64, options.as_ptr(), &mut reader)
    });
    assert_eq!(opened, !reader.is_null());
    if opened {
        visit(reader);
    }
    // SAFETY: the reader is open or NULL, and is not used again.
    unsafe { gscan_close(reader) };
}

/// Calls every reading function on `file`.
pub fn read_everything(file: &[u8], options: &CStr) {
    let (mut text, mut bytes) = ([0 as c_char; 4096], [0; 4096]);
    // SAFETY: the reader is open, each name ends in a NUL, and each buffer has its stated size.
    with_reader(file, options, |reader| unsafe {
        let (mut block, mut end, mut damage) = (gscan_block::default(), 0, gscan_damage::default());
        while gscan_next_block(reader, &mut block) == GSCAN_OK {
            assert!(block.offset >= end);
            end = block.offset + 40;
            usable(gscan_block_text(reader, block.index, text.as_mut_ptr(), 4096, null_mut()));
            usable(gscan_block_bytes(reader, block.index, bytes.as_mut_ptr(), 4096, null_mut()));
        }
        (0..gscan_segment_count(reader)).for_each(|segment| read_segment(reader, segment));
        read_grid(reader);
        for name in (0..).map(|index| gscan_dialect_name(index)).take_while(|name| !name.is_null())
        {
            assert!(usable(gscan_get_dialect(
                reader,
                name,
                text.as_mut_ptr(),
                4096,
                null_mut(),
                null_mut()
            )));
        }
        usable(gscan_get_notes(reader, text.as_mut_ptr(), 4096, null_mut()));
        usable(gscan_find_ray(reader, 1_522_790_703.0, &mut 0, &mut 0));
        assert_eq!(gscan_verify(reader) == GSCAN_DAMAGED, gscan_damage_count(reader) > 0);
        for index in 0..gscan_damage_count(reader) {
            assert!(
                usable(gscan_damage_at(reader, index, &mut damage))
                    && damage.length >= 0
                    && damage.ray_count >= 0
            );
        }
        let blocks = gscan_block_count(reader);
        assert!(usable(gscan_refresh(reader)) && gscan_block_count(reader) == blocks);
    });
}

/// `reader` must be open, and `names` must end in a NUL.
unsafe fn read_means(reader: *const gscan_reader, segment: i64, names: *const c_char, gates: i64) {
    let (start, end) = (f64::NEG_INFINITY, f64::INFINITY);
    for seconds in [0.7, 60.0] {
        // SAFETY: the contract is passed on, and each buffer has its stated size.
        unsafe {
            let count = gscan_interval_count(reader, segment, seconds, start, end);
            let size = 7 * count * gates;
            if !usable(count) || size > MOST_VALUES {
                continue;
            }
            let (mut times, mut means) = (vec![0.0; count as usize], vec![0.0; size as usize]);
            let (name, out) = (c"time".as_ptr(), times.as_mut_ptr());
            assert!(usable(gscan_read_interval_field(
                reader, segment, name, seconds, start, end, out, count
            )));
            assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()));
            let out = means.as_mut_ptr();
            usable(gscan_read_means(reader, segment, names, seconds, start, end, out, size));
            assert!(!means.iter().any(|mean| mean.is_infinite()));
        }
    }
}

/// `reader` must be open.
unsafe fn read_grid(reader: *const gscan_reader) {
    let (start, end) = (f64::NEG_INFINITY, f64::INFINITY);
    for (seconds, metres) in [(1.0, 0.0), (60.0, 333.0)] {
        let (mut intervals, mut cells) = (0, 0);
        // SAFETY: the reader is open, each name ends in a NUL, and each buffer has its stated size.
        unsafe {
            let status =
                gscan_grid_size(reader, seconds, metres, start, end, &mut intervals, &mut cells);
            let size = 3 * intervals * cells;
            if !usable(status) || size > MOST_VALUES {
                continue;
            }
            let (mut counts, mut means) = (vec![0.0; intervals as usize], vec![0.0; size as usize]);
            let (name, out) = (c"ray_count".as_ptr(), counts.as_mut_ptr());
            assert!(usable(gscan_read_grid_field(
                reader, name, seconds, metres, start, end, out, intervals
            )));
            assert!(counts[0] > 0.0 && counts[counts.len() - 1] > 0.0);
            let (names, out) = (c"Z,V,W".as_ptr(), means.as_mut_ptr());
            usable(gscan_read_grid(reader, names, seconds, metres, start, end, out, size));
            assert!(!means.iter().any(|mean| mean.is_infinite()));
        }
    }
}

/// `reader` must be open.
unsafe fn read_segment(reader: *const gscan_reader, segment: i64) {
    let (mut rays, mut gates, mut names) = (0, 0, [0 as c_char; 64]);
    // SAFETY: the reader is open, each name ends in a NUL, and each buffer has its stated size.
    unsafe {
        for key in (0..15).map(|index| gscan_key_name(index)) {
            usable(gscan_get_double(reader, segment, key, 0, &mut 0.0));
        }
        usable(gscan_get_text(
            reader,
            segment,
            c"radarLoc".as_ptr(),
            names.as_mut_ptr(),
            64,
            null_mut(),
        ));
        if !usable(gscan_get_text(
            reader,
            segment,
            c"moments".as_ptr(),
            names.as_mut_ptr(),
            64,
            null_mut(),
        )) {
            return;
        }
        gscan_get_int64(reader, segment, c"ray_count".as_ptr(), 0, &mut rays);
        gscan_get_int64(reader, segment, c"gate_count".as_ptr(), 0, &mut gates);
        let (first, count) = (rays / 3, (rays - rays / 3).min(40));
        let mut values = vec![0.0; (7 * count * gates) as usize];
        usable(gscan_read_moments(
            reader,
            segment,
            names.as_ptr(),
            first,
            count,
            values.as_mut_ptr(),
            values.len() as i64,
        ));
        assert!(!values.iter().any(|value| value.is_infinite()));
        read_means(reader, segment, names.as_ptr(), gates);
        let mut times = vec![0.0; rays as usize];
        if usable(gscan_read_ray_field(
            reader,
            segment,
            c"time".as_ptr(),
            0,
            rays,
            times.as_mut_ptr(),
            rays,
        )) {
            let (mut start, mut found, time) =
                (0, 0, times.get(first as usize).copied().unwrap_or(0.0));
            if usable(gscan_find_rays(reader, segment, time, f64::INFINITY, &mut start, &mut found))
            {
                assert!(start + found <= rays && times.iter().all(|time| !time.is_infinite()));
            }
        }
        let mut next = 0;
        for sweep in 0..gscan_sweep_count(reader, segment) {
            let (mut start, mut length) = (0, 0);
            assert!(
                usable(gscan_sweep_at(reader, segment, sweep, &mut start, &mut length, null_mut()))
                    && start == next
            );
            next += length;
        }
        assert_eq!(next, rays);
    }
}
