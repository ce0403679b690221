//! Per-ray values, rays by time, and sweeps.

use libc::c_char;

use super::arguments::{
    Names, buffer_from, index_from, output, rays_from, set_optional, text_from,
};
use super::guard::{guard, status_of};
use super::handle::{decodable_from, gscan_reader, reader_from};
use super::status::{GSCAN_END, GSCAN_OK};
use crate::export::sweep_at;
use crate::{Checked, ray_fields};

/// Reads one value for each ray of a window. `capacity` must be at least ray_count.
///
/// `name` is "time" (UTC seconds since 1970), "azimuth" (degrees, 0 up to 360), "elevation"
/// (degrees, -90 up to 270), another physical value such as "burst_power", or a stored header field
/// such as `ITime` or `sSDPStatus[2]`; gscan_ray_field_name() lists them. A ray lost to damage gets
/// NaN whatever the option `fill`, and the status is GSCAN_DAMAGED. The first request for a time
/// reads every block that no call has read yet, so that no time depends on the window asked for.
/// Times are whole microseconds, and increase strictly unless the blocks' times go back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_ray_field(
    reader: *const gscan_reader,
    segment: i64,
    name: *const c_char,
    first_ray: i64,
    ray_count: i64,
    values: *mut f64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let (segment, name) = (decodable_from(reader, segment)?, text_from(name, "name")?);
        let (rays, values) =
            (rays_from(first_ray, ray_count)?, buffer_from(values, capacity, "values")?);
        Ok(status_of(segment.write_ray_field(name, rays, values)?.warning))
    })
}

/// Like gscan_read_ray_field(), exactly, for stored header fields. A lost ray gets INT64_MIN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_ray_int64(
    reader: *const gscan_reader,
    segment: i64,
    name: *const c_char,
    first_ray: i64,
    ray_count: i64,
    values: *mut i64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let (segment, name) = (decodable_from(reader, segment)?, text_from(name, "name")?);
        let (rays, values) =
            (rays_from(first_ray, ray_count)?, buffer_from(values, capacity, "values")?);
        Ok(status_of(segment.write_ray_integers(name, rays, values)?.warning))
    })
}

/// The name of the ray field at `index`, or NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_ray_field_name(index: i64) -> *const c_char {
    static NAMES: Names = Names::new();
    NAMES.get(index, ray_fields().iter().map(|field| field.name.as_str()))
}

/// The unit of the ray field at `index`: empty if it has none, NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_ray_field_unit(index: i64) -> *const c_char {
    static UNITS: Names = Names::new();
    UNITS.get(index, ray_fields().iter().map(|field| field.unit))
}

/// Finds the file's first ray at or after `time`, in UTC seconds since 1970.
/// Returns GSCAN_END, and leaves the outputs alone, if every ray is earlier. `time` is taken to the
/// nearest microsecond. If a ray is found, but a damaged one is or may have been the first, the
/// status is GSCAN_DAMAGED. If only lost rays may be that late, it is GSCAN_END, and the damage list
/// has them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_find_ray(
    reader: *const gscan_reader,
    time: f64,
    segment: *mut i64,
    ray: *mut i64,
) -> i32 {
    guard(|| {
        // SAFETY: the module's contract covers all three pointers.
        let (reader, segment, ray) =
            unsafe { (reader_from(reader)?, output(segment, "segment")?, output(ray, "ray")?) };
        let Checked { value, warning } = reader.find_first_ray(time)?;
        let Some(found) = value else { return Ok(GSCAN_END) };
        segment.write(found.0 as i64);
        ray.write(found.1 as i64);
        Ok(status_of(warning))
    })
}

/// Finds the window of a segment's rays from `start_time` up to but not including `end_time`, which
/// may be infinite. ray_count is 0 if there are none. Where time goes back within the segment, as
/// in files joined out of order, this is the shortest window that holds them all.
///
/// The status is GSCAN_DAMAGED if damaged rays are, or may have been, within those times. Lost rays
/// have no time, so those at either end lie outside the window, and only this call tells of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_find_rays(
    reader: *const gscan_reader,
    segment: i64,
    start_time: f64,
    end_time: f64,
    first_ray: *mut i64,
    ray_count: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let (first_ray, ray_count) =
            (output(first_ray, "first_ray")?, output(ray_count, "ray_count")?);
        let Checked { value: rays, warning } = segment.find_rays(start_time, end_time)?;
        first_ray.write(rays.start as i64);
        ray_count.write((rays.end - rays.start) as i64);
        Ok(status_of(warning))
    })
}

/// The number of sweeps in a segment, or a negative status. Together they hold each ray once.
/// A vertical or fixed antenna makes one sweep; PPI and RHI are split by the rays' angles.
/// Under strict=1, the calls on sweeps fail if any ray of the segment is damaged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_sweep_count(reader: *const gscan_reader, segment: i64) -> i64 {
    // SAFETY: the module's contract covers `reader`.
    guard(|| Ok(unsafe { decodable_from(reader, segment) }?.sweeps()?.len() as i64))
}

/// Gets a sweep's window of rays and its fixed angle in degrees: the median azimuth of an RHI, and
/// the median elevation otherwise. Any output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_sweep_at(
    reader: *const gscan_reader,
    segment: i64,
    index: i64,
    first_ray: *mut i64,
    ray_count: *mut i64,
    fixed_angle: *mut f64,
) -> i32 {
    // SAFETY: the module's contract covers all four pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let sweep = sweep_at(&segment, index_from(index, "index")?)?;
        set_optional(first_ray, sweep.rays.start as i64);
        set_optional(ray_count, (sweep.rays.end - sweep.rays.start) as i64);
        set_optional(fixed_angle, sweep.fixed_angle);
        Ok(GSCAN_OK)
    })
}
