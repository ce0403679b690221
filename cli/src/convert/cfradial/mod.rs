//! CfRadial 1.4, as 64-bit-offset classic netCDF. The library says what the variables are.

mod front;
mod netcdf;
mod packing;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, bail};
use gamicscan::export::{self, Role, Variable};
use gamicscan::{Interval, Reader};
use indicatif::ProgressBar;
use netcdf3::DataType;

use self::front::{data_type, per_ray_variables};
pub use self::packing::Packing;
use self::packing::UNKNOWN;
use super::plan::{Shape, Volume, WRITE_BUFFER};
use crate::args::Convert;
use crate::part::{Part, Ray};

/// The `history` attribute: the input, and the library's account of it.
pub fn history(reader: &Reader, input: &Path, args: &Convert) -> Result<String> {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let version = env!("CARGO_PKG_VERSION");
    let means = match (args.grid, args.average) {
        (Some(size), _) => format!(", as means over {} s on one grid", size.seconds),
        (None, Some(seconds)) => format!(", as means over {seconds} s"),
        (None, None) => String::new(),
    };
    Ok(format!("Converted from {name} by gscan {version}{means}\n{}", export::history(reader)?))
}

/// Where one value of each record comes from.
#[derive(Clone, Copy)]
enum Column {
    SecondsSince(f64),
    StartSince(f64),
    EndSince(f64),
    OfRay(fn(&Ray) -> f64),
    OfSegment(f64),
    /// The pulses of all the rays of a mean.
    Pulses,
}

impl Column {
    /// One for each value that `variable` has in a record.
    fn of(variable: &Variable, part: &Part, shape: &Shape, origin: f64) -> Result<Vec<Self>> {
        Ok(match (variable.role, variable.name) {
            (_, "n_samples") if shape.average.is_some() => vec![Self::Pulses],
            (Role::Instrument, _) => {
                vec![Self::OfSegment(variable.value(&part.segment)?.unwrap_or(UNKNOWN))]
            }
            (_, "time") => vec![Self::SecondsSince(origin)],
            (_, "time_bounds") => vec![Self::StartSince(origin), Self::EndSince(origin)],
            (_, "azimuth") => vec![Self::OfRay(|ray| ray.azimuth)],
            (_, "elevation") => vec![Self::OfRay(|ray| ray.elevation)],
            (_, "antenna_transition") => vec![Self::OfRay(|ray| ray.in_transition.into())],
            (_, "ray_count") => vec![Self::OfRay(|ray| ray.ray_count as f64)],
            (_, name) => bail!("a bug in gscan: it has no values for {name}"),
        })
    }

    fn value(self, ray: &Ray, interval: Option<&Interval>) -> f64 {
        match self {
            Self::SecondsSince(origin) => ray.time - origin,
            Self::StartSince(origin) => interval.map_or(ray.time, |it| it.start_time) - origin,
            Self::EndSince(origin) => interval.map_or(ray.time, |it| it.end_time) - origin,
            Self::OfRay(value_of) => value_of(ray),
            Self::OfSegment(value) => value,
            Self::Pulses => interval.and_then(|it| it.n_samples).map_or(UNKNOWN, f64::from),
        }
    }
}

fn append(value: f64, data_type: &DataType, record: &mut Vec<u8>) {
    match data_type {
        DataType::F32 => record.extend((value as f32).to_be_bytes()),
        DataType::I32 => record.extend((value as i32).to_be_bytes()),
        DataType::I8 => record.extend([value as u8, 0, 0, 0]),
        _ => record.extend(value.to_be_bytes()),
    }
}

pub fn write(
    reader: &Reader,
    volume: &Volume,
    history: &str,
    file: &File,
    bar: &ProgressBar,
) -> Result<()> {
    let origin = volume.coverage()[0];
    front::layout(reader, volume, history, origin)?.write_front(file)?;

    let packings: Vec<Packing> = volume
        .shape
        .moments
        .iter()
        .map(|&(moment, scale)| Packing::of(moment, scale, &volume.shape))
        .collect();
    let mut out = BufWriter::with_capacity(WRITE_BUFFER, file);
    let mut buffer = Vec::new();
    let mut record = Vec::new();

    for &(part, rays) in volume.pieces() {
        let mut columns = Vec::new();
        for variable in per_ray_variables(&volume.shape) {
            let of_variable = Column::of(variable, part, &volume.shape, origin)?;
            columns.extend(of_variable.into_iter().map(|column| (column, data_type(variable))));
        }
        part.for_each_ray(rays, &mut buffer, |ray, rows| {
            let interval = part.interval_of(ray);
            record.clear();
            for (column, data_type) in &columns {
                append(column.value(ray, interval), data_type, &mut record);
            }
            for (packing, values) in packings.iter().zip(rows) {
                packing.append(values, &mut record);
            }
            bar.inc(1);
            Ok(out.write_all(&record)?)
        })?;
    }
    Ok(out.flush()?)
}
