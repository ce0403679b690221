//! Everything before the first ray: the library's description, declared in netCDF.

use anyhow::{Result, bail};
use gamicscan::export::{self, AttributeValue, Contents, Convention, Role, ValueType, Variable};
use gamicscan::{Reader, Segment};
use netcdf3::DataType;
use netcdf3::DataVector::{F32, F64, I32};

use super::netcdf::{Attribute, Layout, RECORD_DIMENSION};
use super::packing::{Packing, UNKNOWN};
use crate::convert::plan::{Shape, Sweep, Volume};
use crate::when;

/// The variables that open each record, in its order. The moments follow them.
pub fn per_ray_variables(shape: &Shape) -> impl Iterator<Item = &'static Variable> {
    let of_means = if shape.average.is_some() { export::variables_of_means() } else { &[] };
    let of_all = export::variables().iter().filter(|each| each.dimensions == [RECORD_DIMENSION]);
    of_all.chain(of_means)
}

/// CF allows such a variable no fill value, so it holds NaN where it is unknown.
fn is_coordinate(variable: &Variable) -> bool {
    variable.dimensions == [variable.name]
}

struct Front<'a> {
    reader: &'a Reader,
    volume: &'a Volume<'a>,
    segments: Vec<Segment<'a>>,
    layout: Layout,
}

impl Front<'_> {
    fn attributes(&self, variable: &Variable) -> Result<Vec<(&'static str, Attribute)>> {
        let Shape { contents, first_gate, gate_spacing, .. } = self.volume.shape;
        let mut attributes = Vec::new();
        for attribute in variable.attributes_for(Convention::CfRadial, contents, &self.segments)? {
            let value = match attribute.value(self.reader, &self.volume.segment())? {
                AttributeValue::Text(text) => Attribute::Text(text),
                AttributeValue::Number(number) => Attribute::Float(number as f32),
            };
            attributes.push((attribute.name, value));
        }
        if (variable.role, contents) == (Role::Range, Contents::Grid) {
            attributes
                .push(("meters_to_center_of_first_gate", Attribute::Float(first_gate as f32)));
            attributes.push(("meters_between_gates", Attribute::Float(gate_spacing as f32)));
        }
        attributes.extend(match (variable.role, variable.value_type) {
            _ if is_coordinate(variable) => None,
            (Role::Instrument, ValueType::Float32) => {
                Some(("_FillValue", Attribute::Float(UNKNOWN as f32)))
            }
            (Role::Instrument, ValueType::Int32) => {
                Some(("_FillValue", Attribute::Int(UNKNOWN as i32)))
            }
            _ => None,
        });
        Ok(attributes)
    }

    fn add_volume_variables(&mut self, start: &str) -> Result<()> {
        let called = |long_name: &str| [("long_name", Attribute::Text(long_name.into()))];
        let end = when::iso(self.volume.coverage()[1]);
        let texts = [
            ("time_coverage_start", "data_volume_start_time_utc", start),
            ("time_coverage_end", "data_volume_end_time_utc", &end),
            ("platform_type", "platform_type", "fixed"),
            ("instrument_type", "type_of_instrument", "radar"),
            ("primary_axis", "primary_axis_of_rotation", "axis_z"),
        ];

        let layout = &mut self.layout;
        layout.fixed("volume_number", &[], I32(vec![0]), &called("data_volume_index_number"))?;
        for (name, long_name, text) in texts {
            layout.text(name, &[], &[text], &called(long_name))?;
        }
        Ok(())
    }

    /// The values of a numeric variable that is not stored with each ray.
    fn numbers(&self, variable: &Variable) -> Result<Vec<f64>> {
        let segment = self.volume.segment();
        let sweeps = self.volume.sweeps.iter();
        let with_first_rays = sweeps.clone().scan(0, |next, sweep| {
            let first = *next;
            *next += sweep.ray_count;
            Some((first, sweep))
        });
        Ok(match (variable.role, variable.name) {
            (Role::Range, _) => self.volume.sweeps[0].first_part().ranges()?,
            (Role::Site, _) => vec![variable.value(&segment)?.unwrap_or(f64::NAN)],
            (Role::Instrument, _) => {
                let unknown = if is_coordinate(variable) { f64::NAN } else { UNKNOWN };
                vec![variable.value(&segment)?.unwrap_or(unknown)]
            }
            (_, "sweep_number") => (0..sweeps.len()).map(|number| number as f64).collect(),
            (_, "fixed_angle") => sweeps.map(|sweep| sweep.first_part().fixed_angle).collect(),
            (_, "sweep_start_ray_index") => {
                with_first_rays.map(|(first, _)| first as f64).collect()
            }
            (_, "sweep_end_ray_index") => {
                with_first_rays.map(|(first, sweep)| (first + sweep.ray_count - 1) as f64).collect()
            }
            (_, name) => bail!("a bug in gscan: it has no values for {name}"),
        })
    }

    fn add_fixed(&mut self, variable: &Variable) -> Result<()> {
        let attributes = self.attributes(variable)?;
        if variable.value_type == ValueType::Text {
            let sweeps = self.volume.sweeps.iter();
            let texts: Vec<_> =
                sweeps.map(|sweep| sweep_text(variable, sweep)).collect::<Result<_>>()?;
            return self.layout.text(variable.name, variable.dimensions, &texts, &attributes);
        }

        let numbers = self.numbers(variable)?.into_iter();
        let values = match variable.value_type {
            ValueType::Float32 => F32(numbers.map(|number| number as f32).collect()),
            ValueType::Int32 => I32(numbers.map(|number| number as i32).collect()),
            _ => F64(numbers.collect()),
        };
        self.layout.fixed(variable.name, variable.dimensions, values, &attributes)
    }

    fn add_records(&mut self, start: &str) -> Result<()> {
        let shape = &self.volume.shape;
        for variable in per_ray_variables(shape) {
            let mut attributes = self.attributes(variable)?;
            if variable.name == "time" {
                attributes.push(("units", Attribute::Text(format!("seconds since {start}"))));
            }
            let dimensions = &variable.dimensions[1..];
            self.layout.per_record(variable.name, dimensions, data_type(variable), &attributes)?;
        }

        for &(moment, scale) in &shape.moments {
            let variable = Variable::named(moment.name())?;
            let packing = Packing::of(moment, scale, shape);
            let mut attributes = self.attributes(variable)?;
            attributes.extend(packing.attributes());
            self.layout.per_record(variable.name, &["range"], packing.data_type(), &attributes)?;
        }
        Ok(())
    }
}

pub fn data_type(variable: &Variable) -> DataType {
    match variable.value_type {
        ValueType::Float32 => DataType::F32,
        ValueType::Int32 => DataType::I32,
        ValueType::Int8 => DataType::I8,
        _ => DataType::F64,
    }
}

fn sweep_text(variable: &Variable, sweep: &Sweep) -> Result<&'static str> {
    let part = sweep.first_part();
    match variable.name {
        "sweep_mode" => Ok(export::sweep_mode(&part.segment, part.sweep)?),
        "prt_mode" => Ok(export::prt_mode(&part.segment)),
        name => bail!("a bug in gscan: it has no values for {name}"),
    }
}

fn global_attributes(
    reader: &Reader,
    volume: &Volume,
    history: &str,
) -> Result<Vec<(&'static str, String)>> {
    let mut globals = Vec::new();
    for attribute in export::global_attributes(Convention::CfRadial) {
        let text = match attribute.name {
            "history" => history.into(),
            _ => attribute.value(reader, &volume.segment())?.to_string(),
        };
        globals.push((attribute.name, text));
    }

    let fields = volume.shape.moments.iter().map(|(moment, _)| moment.quantity.export_name);
    globals.push(("field_names", fields.collect::<Vec<_>>().join(",")));
    globals.push(("ray_times_increase", "true".into()));
    Ok(globals)
}

/// The layout of a file whose times count from `origin`.
pub fn layout(reader: &Reader, volume: &Volume, history: &str, origin: f64) -> Result<Layout> {
    when::utc(origin)?;
    let start = when::iso(origin);
    let mut dimensions =
        vec![("range", volume.shape.gates), ("sweep", volume.sweeps.len()), ("frequency", 1)];
    dimensions.extend(volume.shape.average.map(|_| ("nv", 2)));
    let globals = global_attributes(reader, volume, history)?;
    let layout = Layout::new(volume.ray_count, &dimensions, &globals)?;

    let mut front = Front { reader, volume, segments: volume.segments()?, layout };
    front.add_volume_variables(&start)?;
    for variable in export::variables() {
        if !variable.dimensions.contains(&RECORD_DIMENSION) {
            front.add_fixed(variable)?;
        }
    }
    front.add_records(&start)?;
    Ok(front.layout)
}
