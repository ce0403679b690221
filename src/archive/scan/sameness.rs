//! Whether two parameter records belong in one segment.

use std::hash::{DefaultHasher, Hasher};

use crate::format::derived::Derived;
use crate::format::field::Field;
use crate::format::moment::DataFormat;
use crate::format::param_table::{FIELDS, field};
use crate::format::params::{ALIGNED_SIZE, Params};
use crate::format::scalar::Scalar;
use crate::format::site::Site;
use crate::options::Options;

fn is_reserved(field: &Field) -> bool {
    field.name.starts_with("ucReserved") || field.name == field::reserved.name
}

/// A hash of all that `record` says. Writers leave stale memory in reserved fields, in padding
/// and behind a name's NUL, and none of that counts.
pub fn fingerprint(params: &Params, record: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    if params.is_ignored() {
        hasher.write(record);
        return hasher.finish();
    }
    for field in FIELDS.iter().filter(|field| !is_reserved(field)) {
        let bytes = params.bytes_of(field);
        let name_length =
            || bytes.iter().position(|&byte| byte == 0).map_or(bytes.len(), |nul| nul + 1);
        hasher.write(if field.scalar == Scalar::Char { &bytes[..name_length()] } else { bytes });
    }
    // Whatever a later edition has added may be a setting.
    hasher.write(record.get(ALIGNED_SIZE..).unwrap_or_default());
    hasher.finish()
}

/// Whether rays under `one` and `other` have the same format, gates, scales and site, and
/// the same noise level if a threshold goes by it.
pub fn make_one_array(one: &Params, other: &Params, options: &Options) -> bool {
    let given = options.layout;
    let shape = |params: &Params| {
        (params.unsigned(field::ucSDP), given.format_code(params), given.gate_count(params))
    };
    // Options can hide a change of the stored shape, which then needs a segment to be noted.
    let stored_shape = |params: &Params| (params.sensible_format(), params.sensible_gate_count());
    if shape(one) != shape(other) || stored_shape(one) != stored_shape(other) {
        return false;
    }

    let format = DataFormat::with_code(given.format_code(one));
    let moments = format.map_or(&[][..], |format| format.moments);
    let derived_values = |params| {
        let derived = Derived { params, overrides: &options.derived };
        let site = Site { params, given: &options.site };
        let gates = [derived.gate_spacing(), derived.gate_centre(0)];
        let position = [site.latitude(), site.longitude(), site.altitude()];
        let scales = moments.iter().map(move |moment| derived.full_scale(moment));
        gates.into_iter().chain(position).chain(scales).map(Result::ok)
    };
    let noise_level = |params| Derived { params, overrides: &options.derived }.noise_level().ok();
    let noise_matters = format.is_some_and(|format| options.thresholds.need_noise_level(format));
    derived_values(one).eq(derived_values(other))
        && (!noise_matters || noise_level(one) == noise_level(other))
}
