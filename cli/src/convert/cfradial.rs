//! CfRadial 1.4, as 64-bit-offset classic netCDF with the stored counts packed without loss.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use gamicscan::{Moment, Reader, Sample, Scale, ScanType, Segment};
use indicatif::ProgressBar;
use netcdf3::DataType;
use netcdf3::DataVector::{F32, F64, I32};

use super::netcdf::Attribute::{Double, Float, Int, Short, Text};
use super::netcdf::{Attribute, Layout};
use super::plan::{Volume, pulses_per_ray};
use super::{SPEED_OF_LIGHT, WRITE_BUFFER};
use crate::when;

/// Stands for an instrument parameter that the file does not give.
const UNKNOWN: f32 = -9999.0;
const INSTRUMENT: (&str, Attribute) = ("meta_group", Text("instrument_parameters"));

type Parameter = fn(Segment) -> Option<f64>;

/// Name, unit, long name and value of each instrument parameter that is written for every ray.
const PER_RAY: [(&str, &str, &str, Parameter); 6] = [
    ("nyquist_velocity", "m/s", "Unambiguous Doppler velocity", |segment| {
        segment.number("nyquist", 0).ok()
    }),
    ("prt", "seconds", "Pulse repetition time", |segment| {
        Some(1.0 / segment.number("prf", 0).ok()?)
    }),
    ("prt_ratio", "1", "Ratio of the short to the long pulse repetition time", |segment| {
        [1.0, 2.0 / 3.0, 3.0 / 4.0, 4.0 / 5.0]
            .get(segment.integer("ucUnfold", 0).ok()? as usize)
            .copied()
    }),
    ("pulse_width", "seconds", "Transmitter pulse width", |segment| {
        segment.number("pulse_width", 0).ok()
    }),
    ("unambiguous_range", "meters", "Unambiguous range", |segment| {
        Some(SPEED_OF_LIGHT / 2.0 / segment.number("prf", 0).ok()?)
    }),
    ("n_samples", "1", "Pulses in a ray", pulses_per_ray),
];

/// How a moment's counts are stored. Unsigned types are avoided, because LROSE ignores them.
#[derive(Clone, Copy)]
enum Packing {
    /// A short holds the count less `bias`, and `missing` becomes the fill value.
    Short { bias: i32, missing: i32 },
    /// All 65536 counts are values, which leaves a short no room for a fill value.
    Int,
}

impl Packing {
    fn of(moment: &Moment, scale: Scale) -> Self {
        match moment.sample {
            Sample::U8 => {
                Self::Short { bias: 0, missing: if scale.zero_is_missing { 0 } else { -1 } }
            }
            Sample::U16 if scale.zero_is_missing => Self::Short { bias: 32_768, missing: 0 },
            _ => Self::Int,
        }
    }

    fn append(self, counts: &[i32], record: &mut Vec<u8>) {
        let (start, size) = (record.len(), if matches!(self, Self::Int) { 4 } else { 2 });
        record.resize(start + (size * counts.len()).next_multiple_of(4), 0);
        match self {
            Self::Int => record[start..]
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(counts)
                .for_each(|(to, count)| *to = count.to_be_bytes()),
            Self::Short { bias, missing } => {
                for (to, &count) in record[start..].as_chunks_mut().0.iter_mut().zip(counts) {
                    *to = if count == missing { i16::MIN } else { count.wrapping_sub(bias) as i16 }
                        .to_be_bytes();
                }
            }
        }
    }
}

/// The `history` attribute: the input, how it was read, and what is wrong with it.
pub fn provenance(reader: &Reader, input: &Path) -> Result<String> {
    let spelled = |reading: &gamicscan::Reading| {
        format!("{}={} ({})", reading.name, reading.value, reading.basis.name())
    };
    let readings: Vec<String> = reader.readings()?.iter().map(spelled).collect();
    let (name, version) =
        (input.file_name().unwrap_or_default().to_string_lossy(), env!("CARGO_PKG_VERSION"));
    let mut lines = vec![format!(
        "Converted from {name} by gscan {version}, reading it as {}",
        readings.join(", ")
    )];
    lines.extend(reader.notes()?);
    lines.extend(reader.damage_summary().map(|summary| format!("The input is damaged: {summary}")));
    Ok(lines.join("\n"))
}

fn described<'a>(
    unit: &'a str,
    long_name: &'a str,
    more: impl IntoIterator<Item = (&'a str, Attribute<'a>)>,
) -> Vec<(&'a str, Attribute<'a>)> {
    [("long_name", Text(long_name)), ("units", Text(unit))].into_iter().chain(more).collect()
}

fn standard(name: &str) -> [(&str, Attribute<'_>); 1] {
    [("standard_name", Text(name))]
}

fn add_site_and_range(layout: &mut Layout, volume: &Volume) -> Result<()> {
    let shape = &volume.shape;
    let site = [
        ("latitude", "degrees_north", "Latitude"),
        ("longitude", "degrees_east", "Longitude"),
        ("altitude", "meters", "Altitude"),
    ];
    for ((name, unit, long_name), value) in site.into_iter().zip(shape.site) {
        layout.fixed(
            name,
            &[],
            F64(vec![value.unwrap_or(f64::NAN)]),
            &described(unit, long_name, standard(name)),
        )?;
    }
    let geometry = [
        ("standard_name", Text("projection_range_coordinate")),
        ("axis", Text("radial_range_coordinate")),
        ("spacing_is_constant", Text("true")),
        ("meters_to_center_of_first_gate", Float(shape.first_gate as f32)),
        ("meters_between_gates", Float(shape.gate_spacing as f32)),
    ];
    let ranges = volume.segment().ranges()?.into_iter().map(|range| range as f32).collect();
    layout.fixed(
        "range",
        &["range"],
        F32(ranges),
        &described("meters", "Range to the centre of each gate", geometry),
    )?;
    let known = |value: Option<f64>| F32(vec![value.map_or(UNKNOWN, |value| value as f32)]);
    let frequency = known(shape.wavelength.map(|wavelength| SPEED_OF_LIGHT / wavelength));
    layout.fixed(
        "frequency",
        &["frequency"],
        frequency,
        &described("s-1", "Frequency", [INSTRUMENT, ("_FillValue", Float(UNKNOWN))]),
    )?;
    for (name, width) in
        ["radar_beam_width_h", "radar_beam_width_v"].into_iter().zip(shape.beam_widths)
    {
        let more = [("meta_group", Text("radar_parameters")), ("_FillValue", Float(UNKNOWN))];
        layout.fixed(
            name,
            &[],
            known(width),
            &described("degrees", "Half-power beam width", more),
        )?;
    }
    Ok(())
}

fn add_sweeps(layout: &mut Layout, volume: &Volume) -> Result<()> {
    let (count, sweeps) = (volume.sweeps.len(), || volume.sweeps.iter());
    let ends: Vec<i32> = sweeps()
        .scan(0, |end, sweep| Some(*end + sweep.ray_count as i32).inspect(|next| *end = *next))
        .collect();
    let indices = [
        ("sweep_number", "Sweep number", (0..count as i32).collect()),
        (
            "sweep_start_ray_index",
            "Index of the first ray",
            [0].iter().chain(&ends[..count - 1]).copied().collect(),
        ),
        ("sweep_end_ray_index", "Index of the last ray", ends.iter().map(|end| end - 1).collect()),
    ];
    for (name, long_name, values) in indices {
        layout.fixed(name, &["sweep"], I32(values), &described("", long_name, []))?;
    }
    let angles = sweeps().map(|sweep| sweep.fixed_angle() as f32).collect();
    layout.fixed(
        "fixed_angle",
        &["sweep"],
        F32(angles),
        &described("degrees", "Target angle of the sweep", []),
    )?;
    let mode = match volume.shape.scan_type {
        ScanType::Vertical => "vertical_pointing",
        ScanType::Ppi => "azimuth_surveillance",
        ScanType::Rhi => "rhi",
        _ => "pointing",
    };
    layout.text("sweep_mode", &["sweep"], count, mode, &described("", "Scan mode", []))?;
    let prt_mode = if volume.shape.dual_prf { "dual" } else { "fixed" };
    layout.text(
        "prt_mode",
        &["sweep"],
        count,
        prt_mode,
        &described("", "Pulsing mode", [INSTRUMENT]),
    )
}

fn add_rays(layout: &mut Layout, volume: &Volume, start: &str) -> Result<()> {
    let unit = format!("seconds since {start}");
    let time = [("standard_name", Text("time")), ("calendar", Text("gregorian"))];
    layout.per_record("time", &[], DataType::F64, &described(&unit, "Time of each ray", time))?;
    layout.per_record(
        "azimuth",
        &[],
        DataType::F32,
        &described("degrees", "Azimuth", standard("ray_azimuth_angle")),
    )?;
    layout.per_record(
        "elevation",
        &[],
        DataType::F32,
        &described("degrees", "Elevation", standard("ray_elevation_angle")),
    )?;
    for (name, unit, long_name, _) in PER_RAY {
        layout.per_record(
            name,
            &[],
            DataType::F32,
            &described(unit, long_name, [INSTRUMENT, ("_FillValue", Float(UNKNOWN))]),
        )?;
    }
    for &(moment, scale) in &volume.shape.moments {
        let (kind, fill, bias) = match Packing::of(moment, scale) {
            Packing::Short { bias, .. } => (DataType::I16, Short(i16::MIN), bias),
            Packing::Int => (DataType::I32, Int(gamicscan::NO_COUNT), 0),
        };
        let quantity = moment.quantity;
        let more = [
            ("standard_name", Text(quantity.standard_name)),
            ("_FillValue", fill),
            ("scale_factor", Double(scale.gain)),
            ("add_offset", Double(scale.offset + f64::from(bias) * scale.gain)),
            ("coordinates", Text("elevation azimuth range")),
        ];
        layout.per_record(
            quantity.export_name,
            &["range"],
            kind,
            &described(quantity.unit, quantity.long_name, more),
        )?;
    }
    Ok(())
}

fn layout(volume: &Volume, history: &str, origin: f64) -> Result<Layout> {
    when::utc(origin)?;
    let (start, end) = (when::iso(origin), when::iso(volume.times()[1].floor()));
    let named = |key| {
        volume.segment().text(key).map(|name| if name.is_empty() { "unknown".into() } else { name })
    };
    let (radar, site) = (named("radarId")?, named("radarLoc")?);
    let globals = [
        ("Conventions", "CF/Radial instrument_parameters radar_parameters"),
        ("version", "1.4"),
        ("title", "GAMIC Enigma III radar data"),
        ("institution", "unknown"),
        ("references", "none"),
        ("source", "GAMIC Enigma III .scan file"),
        ("history", history),
        ("comment", "Rays are in time order; xradar keeps that order with first_dim='time'."),
        ("instrument_name", &radar),
        ("site_name", &site),
        ("platform_is_mobile", "false"),
        ("ray_times_increase", "true"),
    ];
    let dimensions =
        [("range", volume.shape.gates), ("sweep", volume.sweeps.len()), ("frequency", 1)];
    let mut layout = Layout::new(volume.ray_count, &dimensions, &globals)?;
    layout.fixed("volume_number", &[], I32(vec![0]), &described("", "Volume number", []))?;
    let texts = [
        ("time_coverage_start", &*start),
        ("time_coverage_end", &end),
        ("platform_type", "fixed"),
        ("instrument_type", "radar"),
        ("primary_axis", "axis_z"),
    ];
    texts.into_iter().try_for_each(|(name, text)| layout.text(name, &[], 1, text, &[]))?;
    add_site_and_range(&mut layout, volume)?;
    add_sweeps(&mut layout, volume)?;
    add_rays(&mut layout, volume, &start)?;
    Ok(layout)
}

pub fn write(volume: &Volume, history: &str, file: &File, bar: &ProgressBar) -> Result<()> {
    let origin = volume.times()[0].floor();
    layout(volume, history, origin)?.write_front(file)?;
    let packings: Vec<Packing> =
        volume.shape.moments.iter().map(|&(moment, scale)| Packing::of(moment, scale)).collect();
    let (mut out, mut buffer, mut record) =
        (BufWriter::with_capacity(WRITE_BUFFER, file), Vec::new(), Vec::new());
    for &(part, rays) in volume.pieces() {
        let parameters =
            PER_RAY.map(|(.., value)| value(part.segment).map_or(UNKNOWN, |value| value as f32));
        part.for_each_ray(
            rays,
            &mut buffer,
            |names, rays, out| part.segment.read_counts(names, rays, out),
            |ray, rows| {
                record.clear();
                record.extend((ray.time - origin).to_be_bytes());
                record.extend(
                    [ray.azimuth as f32, ray.elevation as f32]
                        .iter()
                        .chain(&parameters)
                        .flat_map(|value| value.to_be_bytes()),
                );
                packings
                    .iter()
                    .zip(rows)
                    .for_each(|(packing, counts)| packing.append(counts, &mut record));
                bar.inc(1);
                Ok(out.write_all(&record)?)
            },
        )?;
    }
    Ok(out.flush()?)
}
