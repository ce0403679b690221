//! The description of exported data.

use libc::c_char;

use super::arguments::{
    Names, buffer_from, index_from, input_from, output, set_optional, text_from, text_out,
};
use super::guard::guard;
use super::handle::{decodable_from, gscan_reader, reader_from, segment_from};
use super::keys::{GSCAN_TYPE_DOUBLE, GSCAN_TYPE_TEXT};
use super::status::{GSCAN_END, GSCAN_OK};
use crate::Segment;
use crate::error::{Result, error};
use crate::export::{self, Attribute, AttributeValue, Contents, Convention, Grouping, Variable};
use crate::memory::with_capacity;
use crate::names::find_named;
use crate::reader::segment::room_for;

/// Attributes under CF alone, as for xarray: no standard name or axis that CF lacks.
pub const GSCAN_CONVENTION_CF: i32 = 1;
/// Attributes under CfRadial 1.4, which is also Py-ART's model.
pub const GSCAN_CONVENTION_CFRADIAL: i32 = 2;

/// Segments with the same moments, gates and site, whose values make one array.
pub const GSCAN_GROUP_ARRAY: i32 = 1;
/// Those that also have the same scan type, whose sweeps make one volume.
pub const GSCAN_GROUP_VOLUME: i32 = 2;
/// Those that also have the same scales, frequency, beam widths and pulsing mode, which make one
/// CfRadial or UF file.
pub const GSCAN_GROUP_FILE: i32 = 3;

/// An export of rays as they were recorded.
pub const GSCAN_CONTENTS_RAYS: i32 = 1;
/// An export of means over time.
pub const GSCAN_CONTENTS_MEANS: i32 = 2;
/// An export of means on one grid.
pub const GSCAN_CONTENTS_GRID: i32 = 3;

fn contents_from(code: i32) -> Result<Contents> {
    match code {
        GSCAN_CONTENTS_RAYS => Ok(Contents::Rays),
        GSCAN_CONTENTS_MEANS => Ok(Contents::Means),
        GSCAN_CONTENTS_GRID => Ok(Contents::Grid),
        _ => Err(error!(Argument, "`contents` is {code}, and no GSCAN_CONTENTS_ constant")),
    }
}

fn convention_from(code: i32) -> Result<Convention> {
    match code {
        GSCAN_CONVENTION_CF => Ok(Convention::Cf),
        GSCAN_CONVENTION_CFRADIAL => Ok(Convention::CfRadial),
        _ => Err(error!(Argument, "`convention` is {code}, and no GSCAN_CONVENTION_ constant")),
    }
}

fn grouping_from(code: i32) -> Result<Grouping> {
    match code {
        GSCAN_GROUP_ARRAY => Ok(Grouping::Array),
        GSCAN_GROUP_VOLUME => Ok(Grouping::Volume),
        GSCAN_GROUP_FILE => Ok(Grouping::File),
        _ => Err(error!(Argument, "`grouping` is {code}, and no GSCAN_GROUP_ constant")),
    }
}

/// The names in `moments`, which may be NULL.
unsafe fn names_from<'a>(moments: *const c_char) -> Result<Option<Vec<&'a str>>> {
    if moments.is_null() {
        return Ok(None);
    }
    // SAFETY: the contract is passed on.
    Ok(Some(unsafe { text_from(moments, "moments") }?.split(',').collect()))
}

/// The name of the exported variable at `index`, or NULL after the last. These are CfRadial's names,
/// such as "azimuth", "nyquist_velocity" and "DBZH", and are the same for every file.
/// Means also have "time_bounds" and "ray_count", which are not listed here.
#[unsafe(no_mangle)]
pub extern "C" fn gscan_variable_name(index: i64) -> *const c_char {
    static NAMES: Names = Names::new();
    NAMES.get(index, export::variables().iter().map(|variable| variable.name))
}

fn property_of(variable: &Variable, property: &str) -> Result<String> {
    let properties = [
        ("role", variable.role.name()),
        ("dimensions", &variable.dimensions.join(",")),
        ("type", variable.value_type.name()),
        ("moment", variable.quantity.map_or("", |quantity| quantity.name)),
        ("pyart_name", variable.pyart_name),
    ];
    find_named("property of a variable", property, properties).map(String::from)
}

/// Copies one `property` of an exported variable. A moment may also be named as in "Z".
///
/// "role" says where its values are: ray (the ray field of that name), range, site or instrument
/// (gscan_read_variable()), sweep (gscan_sweep_at() and gscan_sweep_text()), moment, or, for the two
/// that only means have, interval (gscan_read_interval_field()).
/// "dimensions" is such as "time,range", and empty for a scalar. "type" is float64, float32, int32,
/// int8 or text. "moment" is a moment's short name, and otherwise empty. "pyart_name" is its name in
/// Py-ART's own vocabulary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_variable_text(
    variable: *const c_char,
    property: *const c_char,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all four pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            let variable = Variable::named(text_from(variable, "variable")?)?;
            Ok((property_of(variable, text_from(property, "property")?)?, GSCAN_OK))
        })
    })
}

/// Copies out the attribute that `find` gives, with its value for the segment that it gives.
unsafe fn attribute_out<'a>(
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
    value_type: *mut i32,
    find: impl FnOnce() -> Result<(Option<&'static Attribute>, Segment<'a>)>,
) -> Result<i32> {
    let mut found_type = GSCAN_TYPE_TEXT;
    let produce = || {
        let (Some(attribute), segment) = find()? else { return Ok((String::new(), GSCAN_END)) };
        let value = attribute.value(segment.reader, &segment)?;
        if matches!(value, AttributeValue::Number(_)) {
            found_type = GSCAN_TYPE_DOUBLE;
        }
        Ok((format!("{}={value}", attribute.name), GSCAN_OK))
    };
    // SAFETY: the contract is passed on.
    let status = unsafe { text_out(text, capacity, needed, produce) }?;
    if status == GSCAN_OK {
        // SAFETY: the contract is passed on.
        unsafe { set_optional(value_type, found_type) };
    }
    Ok(status)
}

/// Copies a variable's attribute at `index` as "name=value", for data that begins in `segment`.
/// After the last, the text is empty and the status GSCAN_END.
///
/// An empty `variable` stands for the whole file, whose "history" reads the file once. `value_type`
/// may be NULL; it gets GSCAN_TYPE_TEXT, or GSCAN_TYPE_DOUBLE if the value is a decimal number.
/// _FillValue, scale_factor, add_offset and the units of time are the writer's to add.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_attribute_at(
    reader: *const gscan_reader,
    segment: i64,
    convention: i32,
    variable: *const c_char,
    index: i64,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
    value_type: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers all five pointers.
    guard(|| unsafe {
        attribute_out(text, capacity, needed, value_type, || {
            let segment = segment_from(reader, segment)?;
            let convention = convention_from(convention)?;
            let index = index_from(index, "index")?;
            let attribute = match text_from(variable, "variable")? {
                "" => export::global_attributes(convention).nth(index),
                name => Variable::named(name)?.attributes(convention).nth(index),
            };
            Ok((attribute, segment))
        })
    })
}

/// Like gscan_attribute_at(), with the further attributes that are true of one export. That holds
/// `contents`, a GSCAN_CONTENTS_ constant, of the `segment_count` segments listed in `segments`.
///
/// V has field_folds and its limits if it is folded at one Nyquist velocity in all of them. For
/// means, list the intervals' segments: time then has bounds, and each moment its cell_methods.
/// So it is for a grid, whose range lacks meters_to_center_of_first_gate and meters_between_gates:
/// those are the writer's to add, from its cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_export_attribute_at(
    reader: *const gscan_reader,
    segments: *const i64,
    segment_count: i64,
    contents: i32,
    convention: i32,
    variable: *const c_char,
    index: i64,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
    value_type: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers all six pointers.
    guard(|| unsafe {
        attribute_out(text, capacity, needed, value_type, || {
            let reader = reader_from(reader)?;
            let indices =
                input_from(segments, index_from(segment_count, "segment_count")?, "segments")?;
            let mut segments = with_capacity(indices.len())?;
            for &index in indices {
                segments.push(reader.segment(index_from(index, "segments")?)?);
            }
            let no_segment =
                || error!(Argument, "`segment_count` is 0, and an export needs a segment");
            let first = *segments.first().ok_or_else(no_segment)?;

            let contents = contents_from(contents)?;
            let convention = convention_from(convention)?;
            let index = index_from(index, "index")?;
            let attributes = match text_from(variable, "variable")? {
                "" => export::global_attributes(convention).collect(),
                name => Variable::named(name)?.attributes_for(convention, contents, &segments)?,
            };
            Ok((attributes.get(index).copied(), first))
        })
    })
}

/// Reads a numeric variable of the role site or instrument: one value for each of `segment_count`
/// segments from `first_segment` on, and NaN where the file does not give it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_read_variable(
    reader: *const gscan_reader,
    variable: *const c_char,
    first_segment: i64,
    segment_count: i64,
    values: *mut f64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let reader = reader_from(reader)?;
        let variable = Variable::named(text_from(variable, "variable")?)?;
        let first = index_from(first_segment, "first_segment")?;
        let count = index_from(segment_count, "segment_count")?;

        let values = room_for(buffer_from(values, capacity, "values")?, count as u64)?;
        for (value, index) in values.iter_mut().zip(first..) {
            value.write(variable.value(&reader.segment(index)?)?.unwrap_or(f64::NAN));
        }
        Ok(GSCAN_OK)
    })
}

/// Says which segments belong together under `grouping`, a GSCAN_GROUP_ constant. `groups` gets a
/// number for every segment: from 0 in the order of first appearance, or -1 if it has no rays.
///
/// If `moments` is NULL, a group has one data format. If it is such as "Z,V", its segments need
/// agree only in which of those they hold. All but GSCAN_GROUP_ARRAY read the rays' angles once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_segment_groups(
    reader: *const gscan_reader,
    grouping: i32,
    moments: *const c_char,
    groups: *mut i64,
    capacity: i64,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let reader = reader_from(reader)?;
        let grouping = grouping_from(grouping)?;
        let names = names_from(moments)?;

        let groups = buffer_from(groups, capacity, "groups")?;
        let groups = room_for(groups, reader.segment_count() as u64)?;
        let found = export::segment_groups(reader, grouping, names.as_deref())?;
        for (group, found) in groups.iter_mut().zip(found) {
            group.write(found.map_or(-1, |number| number as i64));
        }
        Ok(GSCAN_OK)
    })
}

/// Sets `joined` to 1 if gscan_segment_groups() would put two segments in one group, and to 0 if not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_segments_join(
    reader: *const gscan_reader,
    segment: i64,
    other_segment: i64,
    grouping: i32,
    moments: *const c_char,
    joined: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers all three pointers.
    guard(|| unsafe {
        let one = segment_from(reader, segment)?;
        let other = segment_from(reader, other_segment)?;
        let names = names_from(moments)?;
        let alike = export::segments_join(&one, &other, grouping_from(grouping)?, names.as_deref());
        output(joined, "joined")?.write(alike?.into());
        Ok(GSCAN_OK)
    })
}

/// Copies the text called `name` of a segment's sweep: "scan_type", which is the segment's except for
/// a vertical or fixed stare between scans; CfRadial's "sweep_mode", which is vertical_pointing,
/// pointing, azimuth_surveillance, sector (a PPI that does not go round) or rhi; or its "prt_mode".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_sweep_text(
    reader: *const gscan_reader,
    segment: i64,
    sweep: i64,
    name: *const c_char,
    text: *mut c_char,
    capacity: i64,
    needed: *mut i64,
) -> i32 {
    // SAFETY: the module's contract covers all four pointers.
    guard(|| unsafe {
        text_out(text, capacity, needed, || {
            let segment = decodable_from(reader, segment)?;
            let index = index_from(sweep, "sweep")?;
            let texts = [
                ("scan_type", export::sweep_at(&segment, index)?.scan_type.name()),
                ("sweep_mode", export::sweep_mode(&segment, index)?),
                ("prt_mode", export::prt_mode(&segment)),
            ];
            Ok((find_named("text of a sweep", text_from(name, "name")?, texts)?.into(), GSCAN_OK))
        })
    })
}

/// Sets `joined` to 1 if the later sweep continues the exported sweep that began with the first, and
/// to 0 if not. A still antenna's sweep runs on through segments, unless its aim or prt_mode changes.
/// An aim is the same within half a degree on each axis, and at the zenith azimuth does not count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gscan_sweeps_join(
    reader: *const gscan_reader,
    segment: i64,
    sweep: i64,
    later_segment: i64,
    later_sweep: i64,
    joined: *mut i32,
) -> i32 {
    // SAFETY: the module's contract covers both pointers.
    guard(|| unsafe {
        let first = (&decodable_from(reader, segment)?, index_from(sweep, "sweep")?);
        let later =
            (&decodable_from(reader, later_segment)?, index_from(later_sweep, "later_sweep")?);
        output(joined, "joined")?.write(export::sweeps_join(first, later)?.into());
        Ok(GSCAN_OK)
    })
}
