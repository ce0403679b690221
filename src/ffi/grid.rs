//! Means on one grid of time and range.

use libc::c_char;

use super::arguments::{buffer_from, output, text_from};
use super::guard::{guard, status_of};
use super::handle::{gscan_reader, reader_from};
use super::means::{INTERVAL_FIELDS, status_with_left_out};
use crate::error::Result;
use crate::memory::{collect, filled};
use crate::names::find_named;
use crate::reader::segment::room_for;
use crate::{Interval, Means, Reader};

fn grid_of(reader: &Reader, seconds: f64, metres: f64, start: f64, end: f64) -> Result<Means<'_>> {
    Means::on_grid(reader, seconds, (metres != 0.0).then_some(metres), start..end)
}

/// Gets the size of the grid for gscan_read_grid(): the means of all vertical rays in the file, on
/// one regular grid of time and range, whatever settings change.
///
/// Intervals last `seconds` and begin at UTC multiples of that. Every one from the first with rays
/// to the last is there. Only rays from `start_time` up to but not including `end_time` count, and
/// either may be infinite. If `metres` is 0, the cells are the widest gates of those rays, continued
/// to the furthest gate. Otherwise they are that wide, from the same lower edge; narrower ones are
/// refused, and so are positions over 100 m from the first. Beyond 500,000 intervals, or a hundred
/// million cells in all, the status is GSCAN_E_LIMIT. Without any ray to count, the call fails.
///
/// The status is GSCAN_LEFT_OUT if the grid lacks rays that do not point up, segments without Z or
/// without what a threshold goes by, or gates below its lowest cell. gscan_last_error() then says
/// which. Only this call tells of those, and only the other two of damage.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_grid_size(
    reader: *const gscan_reader,
    seconds: f64,
    metres: f64,
    start_time: f64,
    end_time: f64,
    interval_count: *mut i64,
    cell_count: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let interval_count = output(interval_count, "interval_count")?;
        let cell_count = output(cell_count, "cell_count")?;
        let grid = grid_of(reader_from(reader)?, seconds, metres, start_time, end_time)?;
        cell_count.write(grid.ranges()?.len() as i64);
        interval_count.write(grid.intervals().len() as i64);
        Ok(status_with_left_out(&grid, None))
    })
}

#[derive(Clone, Copy)]
enum GridField {
    OfInterval(fn(&Interval) -> f64),
    Range,
    CellWidth,
}

fn values_of(grid: &Means, name: &str) -> Result<Vec<f64>> {
    let of_intervals = INTERVAL_FIELDS.map(|(name, field)| (name, GridField::OfInterval(field)));
    let of_cells = [("range", GridField::Range), ("cell_width", GridField::CellWidth)];
    match find_named("field of a grid", name, of_intervals.into_iter().chain(of_cells))? {
        GridField::OfInterval(field) => collect(grid.intervals().iter().map(field)),
        GridField::Range => grid.ranges(),
        GridField::CellWidth => filled(grid.range_spacing()?, grid.ranges()?.len()),
    }
}

/// Reads an axis of the grid. For each cell, `name` is "range" (its centre) or "cell_width", in
/// metres. For each interval, it is one of the names of gscan_read_interval_field(), such as "time"
/// or "ray_count". An interval without rays has the segment and the angles of the one before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_grid_field(
    reader: *const gscan_reader,
    name: *const c_char,
    seconds: f64,
    metres: f64,
    start_time: f64,
    end_time: f64,
    values: *mut f64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let (reader, name) = (reader_from(reader)?, text_from(name, "name")?);
        let values = buffer_from(values, capacity, "values")?;
        let grid = grid_of(reader, seconds, metres, start_time, end_time)?;
        let found = values_of(&grid, name)?;
        for (value, found) in room_for(values, found.len() as u64)?.iter_mut().zip(found) {
            value.write(found);
        }
        Ok(status_of(grid.warning))
    })
}

/// Averages the moments `names` on the grid of gscan_grid_size(), as `values[moment][interval][cell]`.
/// `capacity` must be at least moments * interval_count * cell_count.
///
/// Each gate counts in the cell that holds its centre, as one sample under the rules of
/// gscan_read_means(). A ray does not count in cells that it does not reach, nor for a moment that
/// it lacks. Cells without data get NaN, or the option `fill`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_grid(
    reader: *const gscan_reader,
    names: *const c_char,
    seconds: f64,
    metres: f64,
    start_time: f64,
    end_time: f64,
    values: *mut f32,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let reader = reader_from(reader)?;
        let names: Vec<&str> = text_from(names, "names")?.split(',').collect();
        let values = buffer_from(values, capacity, "values")?;
        let grid = grid_of(reader, seconds, metres, start_time, end_time)?;
        Ok(status_of(grid.write(&names, 0..grid.intervals().len(), values)?.warning))
    })
}
