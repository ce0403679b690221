//! The table of exported variables. Names, types and long names are those of CfRadial 1.4.

use std::sync::LazyLock;

use super::attributes::{Attribute, Convention};
use super::contents::{Condition, Contents};
use crate::error::{Result, error};
use crate::format::choices::choices;
use crate::format::moment::DATA_FORMATS;
use crate::format::quantity::Scaling;
use crate::names::find_named;
use crate::reader::instrument;
use crate::{Quantity, Segment};

choices! {
    /// What a variable describes, which also says where its values come from.
    #[non_exhaustive]
    Role {
        /// When and where a ray pointed: the ray field of the same name.
        Ray = "ray",
        /// The gates' centres: [`Segment::ranges`].
        Range = "range",
        /// Where the radar stood: [`Variable::value`].
        Site = "site",
        /// How the rays divide into sweeps: [`Segment::sweeps`] and [`sweep_mode`](super::sweep_mode).
        Sweep = "sweep",
        /// How the radar was set: [`Variable::value`], and [`prt_mode`](super::prt_mode).
        Instrument = "instrument",
        /// What it measured: [`Segment::read_moments`].
        Moment = "moment",
        /// What a mean covers: its [`Interval`](crate::Interval). Only in [`variables_of_means`].
        Interval = "interval",
    }

    /// The type that CfRadial gives a variable's values; for a moment, once they are unpacked.
    #[non_exhaustive]
    ValueType {
        /// netCDF's double.
        Float64 = "float64",
        /// netCDF's float.
        Float32 = "float32",
        /// netCDF's int.
        Int32 = "int32",
        /// netCDF's byte.
        Int8 = "int8",
        /// Characters.
        Text = "text",
    }
}

type PerSegment = fn(&Segment) -> Option<f64>;

/// A variable of exported data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Its name in CfRadial and xarray.
    pub name: &'static str,
    /// Its name in Py-ART's own vocabulary, which differs only for moments.
    pub pyart_name: &'static str,
    /// What it describes.
    pub role: Role,
    /// Some of `time`, `range`, `sweep`, `frequency` and `nv`, the two ends of an interval.
    pub dimensions: &'static [&'static str],
    /// The type of its values.
    pub value_type: ValueType,
    /// What a moment measures.
    pub quantity: Option<&'static Quantity>,
    attributes: Vec<Attribute>,
    per_segment: Option<PerSegment>,
}

const SCALAR: &[&str] = &[];
const PER_RAY: &[&str] = &["time"];
const PER_SWEEP: &[&str] = &["sweep"];
const TIME_BOUNDS: &str = "time_bounds";

impl Variable {
    fn new(
        name: &'static str,
        role: Role,
        dimensions: &'static [&'static str],
        value_type: ValueType,
    ) -> Self {
        Self {
            name,
            pyart_name: name,
            role,
            dimensions,
            value_type,
            quantity: None,
            attributes: Vec::new(),
            per_segment: None,
        }
    }

    fn with(mut self, attribute: Attribute) -> Self {
        self.attributes.push(attribute);
        self
    }

    /// Adds an attribute, unless `text` is empty.
    fn text(self, name: &'static str, text: &'static str) -> Self {
        if text.is_empty() { self } else { self.with(Attribute::text(name, text)) }
    }

    /// Adds an attribute that CfRadial asks for, and that would be false or foreign in CF.
    fn cfradial(self, name: &'static str, text: &'static str) -> Self {
        self.with(Attribute::text(name, text).only_in(Convention::CfRadial))
    }

    fn described(self, long_name: &'static str, units: &'static str) -> Self {
        self.text("long_name", long_name).text("units", units)
    }

    fn valued(self, per_segment: PerSegment) -> Self {
        Self { per_segment: Some(per_segment), ..self }
    }

    /// The variable called `name` in any letter case. A moment also answers to its short name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let short_names = variables().iter().filter_map(|each| Some((each.quantity?.name, each)));
        let names = variables().iter().chain(variables_of_means()).map(|each| (each.name, each));
        find_named("variable", name, names.chain(short_names))
    }

    fn attributes_in(&self, convention: Convention) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().filter(move |attribute| attribute.belongs_in(convention))
    }

    /// The attributes that it has in every export of rays or means. Those that depend on how a writer stores it are
    /// the writer's to add: `_FillValue`, `scale_factor`, `add_offset`, and the `units` of `time`.
    pub fn attributes(&self, convention: Convention) -> impl Iterator<Item = &Attribute> {
        self.attributes_in(convention).filter(|attribute| {
            matches!(attribute.condition, Condition::Always | Condition::OnGates)
        })
    }

    /// [`Self::attributes`], with those that are true of an export of just these `segments`: where
    /// V folds, and for means the `bounds` of `time` and each moment's `cell_methods`.
    pub fn attributes_for(
        &self,
        convention: Convention,
        contents: Contents,
        segments: &[Segment],
    ) -> Result<Vec<&Attribute>> {
        let mut attributes = Vec::new();
        for attribute in self.attributes_in(convention) {
            if attribute.condition.holds(contents, segments)? {
                attributes.push(attribute);
            }
        }
        Ok(attributes)
    }

    /// Its value throughout `segment`, or `None` where the file does not give it.
    ///
    /// Only the site and the numeric instrument parameters have such a value.
    pub fn value(&self, segment: &Segment) -> Result<Option<f64>> {
        let per_segment = self.per_segment.ok_or_else(|| {
            error!(
                Type,
                "{} is not one number for each segment, as the site and the numeric instrument \
                 parameters are",
                self.name
            )
        })?;
        Ok(per_segment(segment))
    }
}

fn coordinates() -> [Variable; 5] {
    let per_ray = |name, value_type| Variable::new(name, Role::Ray, PER_RAY, value_type);
    let of_gates = |name, of| Attribute::number(name, of).only_if(Condition::OnGates);
    [
        per_ray("time", ValueType::Float64)
            .text("standard_name", "time")
            .cfradial("long_name", "time_in_seconds_since_volume_start")
            .cfradial("calendar", "gregorian")
            .with(Attribute::text("bounds", TIME_BOUNDS).only_if(Condition::Averaged)),
        Variable::new("range", Role::Range, &["range"], ValueType::Float32)
            .described("range_to_measurement_volume", "meters")
            .cfradial("standard_name", "projection_range_coordinate")
            .cfradial("axis", "radial_range_coordinate")
            .text("spacing_is_constant", "true")
            .with(of_gates("meters_to_center_of_first_gate", |segment| segment.first_gate()))
            .with(of_gates("meters_between_gates", |segment| segment.gate_spacing())),
        per_ray("azimuth", ValueType::Float32)
            .described("azimuth_angle_from_true_north", "degrees")
            .cfradial("standard_name", "ray_azimuth_angle")
            .cfradial("axis", "radial_azimuth_coordinate"),
        per_ray("elevation", ValueType::Float32)
            .described("elevation_angle_from_horizontal_plane", "degrees")
            .cfradial("standard_name", "ray_elevation_angle")
            .cfradial("axis", "radial_elevation_coordinate"),
        per_ray("antenna_transition", ValueType::Int8)
            .described("antenna_is_in_transition_between_sweeps", "1"),
    ]
}

fn site() -> [Variable; 3] {
    let place = |name, units| {
        Variable::new(name, Role::Site, SCALAR, ValueType::Float64)
            .described(name, units)
            .text("standard_name", name)
    };
    [
        place("latitude", "degrees_north").valued(instrument::latitude),
        place("longitude", "degrees_east").valued(instrument::longitude),
        place("altitude", "meters").text("positive", "up").valued(instrument::altitude),
    ]
}

fn sweeps() -> [Variable; 5] {
    let per_sweep = |name, value_type| Variable::new(name, Role::Sweep, PER_SWEEP, value_type);
    [
        per_sweep("sweep_number", ValueType::Int32).described("sweep_index_number_0_based", ""),
        per_sweep("sweep_mode", ValueType::Text).described("scan_mode_for_sweep", ""),
        per_sweep("fixed_angle", ValueType::Float32).described("target_fixed_angle", "degrees"),
        per_sweep("sweep_start_ray_index", ValueType::Int32)
            .described("index_of_first_ray_in_sweep", ""),
        per_sweep("sweep_end_ray_index", ValueType::Int32)
            .described("index_of_last_ray_in_sweep", ""),
    ]
}

fn instrument_parameters() -> [Variable; 10] {
    let parameter = |name, dimensions, value_type| {
        Variable::new(name, Role::Instrument, dimensions, value_type)
            .text("meta_group", "instrument_parameters")
    };
    let per_ray = |name| parameter(name, PER_RAY, ValueType::Float32);
    let of_the_radar = |name| {
        Variable::new(name, Role::Instrument, SCALAR, ValueType::Float32)
            .text("meta_group", "radar_parameters")
    };
    [
        per_ray("nyquist_velocity")
            .described("unambiguous_doppler_velocity", "m/s")
            .valued(|segment| segment.nyquist().ok()),
        per_ray("prt").described("pulse_repetition_time", "seconds").valued(instrument::prt),
        per_ray("prt_ratio")
            .described("multiple_pulse_repetition_frequency_ratio", "1")
            .valued(instrument::prt_ratio),
        per_ray("pulse_width")
            .described("transmitter_pulse_width", "seconds")
            .valued(|segment| segment.pulse_width().ok()),
        per_ray("unambiguous_range")
            .described("unambiguous_range", "meters")
            .valued(instrument::unambiguous_range),
        parameter("n_samples", PER_RAY, ValueType::Int32)
            .described("number_of_samples_used_to_compute_moments", "1")
            .valued(instrument::n_samples),
        parameter("prt_mode", PER_SWEEP, ValueType::Text).described("transmit_pulse_mode", ""),
        parameter("frequency", &["frequency"], ValueType::Float32)
            .described("radiation_frequency", "s-1")
            .text("standard_name", "radiation_frequency")
            .valued(instrument::frequency),
        of_the_radar("radar_beam_width_h")
            .described("half_power_radar_beam_width_h_channel", "degrees")
            .valued(instrument::horizontal_beam_width),
        of_the_radar("radar_beam_width_v")
            .described("half_power_radar_beam_width_v_channel", "degrees")
            .valued(instrument::vertical_beam_width),
    ]
}

fn moment(quantity: &'static Quantity) -> Variable {
    // UDUNITS, by which CF goes, knows no analogue-to-digital units.
    let units = if quantity.unit == "ADU" { "count" } else { quantity.unit };
    let mut variable =
        Variable::new(quantity.export_name, Role::Moment, &["time", "range"], ValueType::Float32)
            .described(quantity.long_name, units)
            .text("standard_name", quantity.standard_name)
            .text("proposed_standard_name", quantity.proposed_standard_name)
            .cfradial("coordinates", "elevation azimuth range")
            .with(Attribute::cell_methods(quantity.name))
            .with(Attribute::cell_methods_on_grid(quantity));
    if quantity.scaling == Scaling::Velocity {
        variable.attributes.push(Attribute::on_unfolding());
        variable.attributes.extend(Attribute::on_folding());
    }
    let pyart_name = quantity.pyart_name.unwrap_or(quantity.export_name);
    Variable { pyart_name, quantity: Some(quantity), ..variable }
}

/// The variables of every export: coordinates, site, sweeps, instrument parameters, then moments.
pub fn variables() -> &'static [Variable] {
    static ALL: LazyLock<Vec<Variable>> = LazyLock::new(|| {
        let mut all = [&coordinates()[..], &site(), &sweeps(), &instrument_parameters()].concat();
        for stored in DATA_FORMATS.iter().flat_map(|format| format.moments) {
            if all.iter().all(|variable| variable.quantity != Some(stored.quantity)) {
                all.push(moment(stored.quantity));
            }
        }
        all
    });
    &ALL
}

/// The variables that means and grids have besides [`variables`].
pub fn variables_of_means() -> &'static [Variable] {
    static ALL: LazyLock<[Variable; 2]> = LazyLock::new(|| {
        [
            // CF, section 7.1: it takes its units and all else from `time`.
            Variable::new(TIME_BOUNDS, Role::Interval, &["time", "nv"], ValueType::Float64),
            Variable::new("ray_count", Role::Interval, PER_RAY, ValueType::Int32)
                .described("number of rays averaged", "1")
                .text("comment", "Each time is the middle of the interval in time_bounds."),
        ]
    });
    &*ALL
}
