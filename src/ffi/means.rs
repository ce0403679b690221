//! Means over time.

use libc::c_char;

use super::arguments::{buffer_from, text_from};
use super::guard::{guard, status_of};
use super::handle::{decodable_from, gscan_reader};
use super::message::set_message;
use super::status::{GSCAN_DAMAGED, GSCAN_LEFT_OUT, GSCAN_OK};
use crate::names::find_named;
use crate::reader::segment::room_for;
use crate::{Interval, Means};

/// The status for a usable result of `means`. The message has all that there is to say.
pub(super) fn status_with_left_out(means: &Means, damage: Option<String>) -> i32 {
    let sentences = Vec::from_iter(damage.iter().chain(means.left_out()).map(String::as_str));
    if sentences.is_empty() {
        return GSCAN_OK;
    }
    set_message(sentences.join("; also, "));
    if damage.is_some() { GSCAN_DAMAGED } else { GSCAN_LEFT_OUT }
}

/// The number of intervals for gscan_read_means(), or a negative status.
///
/// Means cover `segment` and all that join it under GSCAN_GROUP_VOLUME. A scanning antenna gives
/// GSCAN_E_ARGUMENT. Intervals last `seconds`, from 0.001 up, and begin at UTC multiples of that;
/// those without rays are left out. Only rays from `start_time` up to but not including `end_time`
/// count, and either may be infinite. Lost rays and rays in transition do not count. Where a fixed
/// antenna changes its aim within an interval, only the aim of the interval's "segment" counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_interval_count(
    reader: *const gscan_reader,
    segment: i64,
    seconds: f64,
    start_time: f64,
    end_time: f64,
) -> i64 {
    guard(|| {
        // SAFETY: the module's contract covers `reader`.
        let segment = unsafe { decodable_from(reader, segment) }?;
        Ok(Means::new(&segment, seconds, start_time..end_time)?.intervals().len() as i64)
    })
}

type IntervalField = fn(&Interval) -> f64;

pub(super) const INTERVAL_FIELDS: [(&str, IntervalField); 8] = [
    ("time", |interval| interval.time),
    ("start_time", |interval| interval.start_time),
    ("end_time", |interval| interval.end_time),
    ("ray_count", |interval| interval.ray_count as f64),
    ("n_samples", |interval| interval.n_samples.map_or(f64::NAN, f64::from)),
    ("azimuth", |interval| interval.azimuth),
    ("elevation", |interval| interval.elevation),
    ("segment", |interval| interval.segment as f64),
];

/// Reads one value for each interval that gscan_interval_count() counts. `name` is "time" (its
/// middle), "start_time", "end_time", "ray_count", "n_samples" (the pulses of all its rays, or NaN),
/// "azimuth" or "elevation" (the means of its rays), or "segment": the one with most of its rays,
/// whose settings, such as the Nyquist velocity, describe it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_interval_field(
    reader: *const gscan_reader,
    segment: i64,
    name: *const c_char,
    seconds: f64,
    start_time: f64,
    end_time: f64,
    values: *mut f64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let field = find_named("field of an interval", text_from(name, "name")?, INTERVAL_FIELDS)?;
        let values = buffer_from(values, capacity, "values")?;
        let means = Means::new(&segment, seconds, start_time..end_time)?;
        let values = room_for(values, means.intervals().len() as u64)?;
        for (value, interval) in values.iter_mut().zip(means.intervals()) {
            value.write(field(interval));
        }
        Ok(status_of(means.warning))
    })
}

/// Averages the moments `names` over the intervals that gscan_interval_count() counts, as
/// `values[moment][interval][gate]`. `capacity` must be at least moments * intervals * gate_count.
///
/// Z, UZ, SNR and FFT are averaged in linear units, with no echo as zero. V is averaged as an
/// angle while it is folded, over the rays that have the Nyquist velocity of the interval's
/// "segment". Unfolded V and the other moments get the plain mean of the rays with data. V and W
/// count only where Z has echo. A gate with data in under a tenth of the rays gets NaN, or the
/// option `fill`. The option `mask` has no effect.
///
/// If some of the segments lack the calibration for the option `min_snr`, their rays do not count,
/// and the status is GSCAN_LEFT_OUT unless it is GSCAN_DAMAGED. gscan_last_error() tells of both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_means(
    reader: *const gscan_reader,
    segment: i64,
    names: *const c_char,
    seconds: f64,
    start_time: f64,
    end_time: f64,
    values: *mut f32,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let segment = decodable_from(reader, segment)?;
        let names: Vec<&str> = text_from(names, "names")?.split(',').collect();
        let values = buffer_from(values, capacity, "values")?;
        let means = Means::new(&segment, seconds, start_time..end_time)?;
        let damage = means.write(&names, 0..means.intervals().len(), values)?.warning;
        Ok(status_with_left_out(&means, damage))
    })
}
