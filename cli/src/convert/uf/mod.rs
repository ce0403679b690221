//! Universal Format, laid out the way RSL, Py-ART and LROSE all read it: big-endian 16-bit words,
//! one ray a record, and each record between two 4-byte counts.

mod check;
mod fields;
mod record;
mod words;

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;
use indicatif::ProgressBar;

pub use self::check::check;
use self::record::Record;
use super::plan::{Volume, WRITE_BUFFER};

/// The advice wherever UF falls short.
const INSTEAD: &str = "convert to CfRadial (.nc) instead";

pub fn write(volume: &Volume, file: &File, bar: &ProgressBar) -> Result<()> {
    let fields = fields::fields(&volume.shape)?;
    let mut out = BufWriter::with_capacity(WRITE_BUFFER, file);
    let mut buffer = Vec::new();
    let mut in_file = 0;

    for (index, sweep) in volume.sweeps.iter().enumerate() {
        let mut in_sweep = 0;
        for &(part, rays) in &sweep.pieces {
            let mut record = Record::new(&volume.shape, &fields, sweep, index + 1, part)?;
            part.for_each_ray(rays, &mut buffer, |ray, rows| {
                in_file += 1;
                in_sweep += 1;
                let bytes = record.of_ray(in_file, in_sweep, ray, rows)?;
                let size = (bytes.len() as u32).to_be_bytes();
                bar.inc(1);
                Ok([&size, bytes, &size].iter().try_for_each(|bytes| out.write_all(bytes))?)
            })?;
        }
    }
    Ok(out.flush()?)
}
