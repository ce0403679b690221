//! CfRadial 1.4, as 64-bit-offset classic netCDF. The library says what the variables are.

mod front;
mod netcdf;
mod packing;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, bail};
use gamicscan::export::{self, Role, Variable};
use gamicscan::{Reader, Segment};
use indicatif::ProgressBar;
use netcdf3::DataType;

use self::front::{UNKNOWN, data_type, per_ray_variables};
use self::packing::Packing;
use super::plan::{Volume, WRITE_BUFFER};
use crate::part::Ray;

/// The `history` attribute: the input, and the library's account of it.
pub fn history(reader: &Reader, input: &Path, average: Option<f64>) -> Result<String> {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let version = env!("CARGO_PKG_VERSION");
    let means = average.map(|seconds| format!(", as means over {seconds} s")).unwrap_or_default();
    Ok(format!("Converted from {name} by gscan {version}{means}\n{}", export::history(reader)?))
}

/// Where the values of a variable that is stored with each ray come from.
#[derive(Clone, Copy)]
enum Column {
    SecondsSince(f64),
    OfRay(fn(&Ray) -> f64),
    OfSegment(f64),
}

impl Column {
    fn of(variable: &Variable, segment: &Segment, origin: f64) -> Result<Self> {
        Ok(match (variable.role, variable.name) {
            (Role::Instrument, _) => Self::OfSegment(variable.value(segment)?.unwrap_or(UNKNOWN)),
            (_, "time") => Self::SecondsSince(origin),
            (_, "azimuth") => Self::OfRay(|ray| ray.azimuth),
            (_, "elevation") => Self::OfRay(|ray| ray.elevation),
            (_, "antenna_transition") => Self::OfRay(|ray| ray.in_transition.into()),
            (_, name) => bail!("a bug in gscan: it has no values for {name}"),
        })
    }

    fn value(self, ray: &Ray) -> f64 {
        match self {
            Self::SecondsSince(origin) => ray.time - origin,
            Self::OfRay(value_of) => value_of(ray),
            Self::OfSegment(value) => value,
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
    let origin = volume.times()[0].floor();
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
        let column =
            |variable| Ok((Column::of(variable, &part.segment, origin)?, data_type(variable)));
        let mut columns: Vec<_> = per_ray_variables().map(column).collect::<Result<_>>()?;
        if volume.shape.average.is_some() {
            columns.push((Column::OfRay(|ray| ray.ray_count as f64), DataType::I32));
        }
        part.for_each_ray(rays, &mut buffer, |ray, rows| {
            record.clear();
            for (column, data_type) in &columns {
                append(column.value(ray), data_type, &mut record);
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
