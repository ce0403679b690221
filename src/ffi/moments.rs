//! Moments and gate ranges.

use libc::c_char;

use super::arguments::{buffer_from, copy_out, rays_from, set_optional, text_from, text_out};
use super::guard::{guard, status_of};
use super::handle::{decodable_from, gscan_reader};
use super::status::GSCAN_OK;
use crate::names::find_named;

/// The count of every gate of a ray lost to damage.
pub const GSCAN_NO_COUNT: i32 = -2147483647 - 1;

/// Decodes moments for a window of rays, as `values[moment][ray][gate]`; Fortran and MATLAB see
/// (gate, ray, moment). `capacity` must be at least moments * ray_count * gate_count.
///
/// `names` is one moment, or several separated by commas and decoded in one pass: Z, UZ (dBZ),
/// V, W (m/s), SQI, CCOR, SNR (dB), I, Q, LOG (ADU), FFT (dBc). The key "moments" lists a segment's.
/// A gate without data gets NaN, or the option `fill`. GSCAN_DAMAGED means that the window has
/// rays that were filled likewise, or are unverified. A window that leaves the segment gives
/// GSCAN_E_RANGE. A segment that cannot be decoded reports why, ahead of any other error.
/// Under the option unfold=1, V of vertical rays is unfolded, whichever window is read.
/// Large reads use several threads, up to the option `threads`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_moments(
    reader: *const gscan_reader,
    segment: i64,
    names: *const c_char,
    first_ray: i64,
    ray_count: i64,
    values: *mut f32,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let names: Vec<&str> = text_from(names, "names")?.split(',').collect();
        let (rays, values) =
            (rays_from(first_ray, ray_count)?, buffer_from(values, capacity, "values")?);
        Ok(status_of(segment.write_moments(&names, rays, values)?.warning))
    })
}

/// Like gscan_read_moments(), for the stored counts, which need no Nyquist velocity.
/// A ray lost to damage gets GSCAN_NO_COUNT. Under the option unfold=1, V gives GSCAN_E_TYPE,
/// because unfolded values have no counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_counts(
    reader: *const gscan_reader,
    segment: i64,
    names: *const c_char,
    first_ray: i64,
    ray_count: i64,
    counts: *mut i32,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let names: Vec<&str> = text_from(names, "names")?.split(',').collect();
        let (rays, counts) =
            (rays_from(first_ray, ray_count)?, buffer_from(counts, capacity, "counts")?);
        Ok(status_of(segment.write_counts(&names, rays, counts)?.warning))
    })
}

/// Gets how one moment's counts become values, count * gain + offset, under the options in force,
/// and whether count 0 means "no data" (1) or not (0). Any output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_moment_scale(
    reader: *const gscan_reader,
    segment: i64,
    name: *const c_char,
    gain: *mut f64,
    offset: *mut f64,
    zero_is_missing: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers all five pointers.
    guard(|| unsafe {
        let scale = decodable_from(reader, segment)?.scale(text_from(name, "name")?)?;
        set_optional(gain, scale.gain);
        set_optional(offset, scale.offset);
        set_optional(zero_is_missing, scale.zero_is_missing.into());
        Ok(GSCAN_OK)
    })
}

/// Copies one moment's `attribute`: "unit", "name", "long_name", "export_name" (its name in
/// CfRadial, such as DBZH, which works wherever a moment is named), "standard_name" (CF's, or empty)
/// or "cell_methods" (CF's, for its means over time).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_moment_text(
    reader: *const gscan_reader,
    segment: i64,
    name: *const c_char,
    attribute: *const c_char,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all five pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            let (segment, name) = (decodable_from(reader, segment)?, text_from(name, "name")?);
            let quantity = segment.moment(name)?.quantity;
            let attributes = [
                ("unit", Some(quantity.unit)),
                ("name", Some(quantity.name)),
                ("long_name", Some(quantity.long_name)),
                ("export_name", Some(quantity.export_name)),
                ("standard_name", Some(quantity.standard_name)),
                ("cell_methods", None), // It may read the rays' angles, so only when asked for.
            ];
            let found = find_named("attribute", text_from(attribute, "attribute")?, attributes)?;
            Ok((found.map_or_else(|| segment.cell_methods(name), Ok)?.into(), GSCAN_OK))
        })
    })
}

/// Copies the range of each gate's centre, in metres. `capacity` must be at least gate_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_ranges(
    reader: *const gscan_reader,
    segment: i64,
    ranges: *mut f64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers both pointers.
    guard(|| unsafe {
        let centres = decodable_from(reader, segment)?.ranges()?;
        copy_out(&centres, buffer_from(ranges, capacity, "ranges")?, std::ptr::null_mut())
            .map(|()| GSCAN_OK)
    })
}
