//! `gscan convert`: names the outputs and has them written.

mod cfradial;
mod plan;
mod uf;

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use gamicscan::{Options, Reader};

use crate::args::{Convert, Format};
use crate::staged::has_extension;
use crate::{Outcome, console, selection, staged, with_reader, worst};

impl Format {
    fn extension(self) -> &'static str {
        if self == Self::Uf { "uf" } else { "nc" }
    }

    fn of(path: &Path) -> Option<Self> {
        [Self::Nc, Self::Uf].into_iter().find(|format| has_extension(path, format.extension()))
    }
}

/// `storm.scan.gz` becomes `storm.nc`.
fn output_name(input: &Path, format: Format) -> OsString {
    let mut name = Path::new(input.file_name().unwrap_or_default());
    for extension in ["gz", "scan"] {
        name = name.file_stem().filter(|_| has_extension(name, extension)).map_or(name, Path::new);
    }
    [name.as_os_str(), format.extension().as_ref()].join(".".as_ref())
}

/// `storm.nc` for one file, and `storm_001.nc` onwards for several.
fn numbered(path: &Path, count: usize) -> Vec<PathBuf> {
    let name = |number: usize| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{number:0width$}", width = count.to_string().len().max(3)));
        path.with_file_name(
            [name.as_os_str()]
                .into_iter()
                .chain(path.extension())
                .collect::<Vec<_>>()
                .join(".".as_ref()),
        )
    };
    if count == 1 { vec![path.into()] } else { (1..=count).map(name).collect() }
}

struct Converter<'a> {
    args: &'a Convert,
    format: Format,
    /// What this run has written, which not even `--force` may overwrite.
    written: HashSet<PathBuf>,
}

impl Converter<'_> {
    fn convert(&mut self, reader: &Reader, input: &Path, output: &Path) -> Result<Outcome> {
        let (parts, outcome) = selection::select(reader, &self.args.filter, &[])?;
        let volumes = plan::volumes(reader, &parts, self.format, self.args)?;
        let paths = numbered(output, volumes.len());
        for (volume, path) in volumes.iter().zip(&paths) {
            ensure!(
                !self.written.contains(path),
                "{} was just written from another input of the same name",
                path.display()
            );
            staged::ensure_writable(path, &self.args.files, self.args.force)?;
            if self.format == Format::Uf {
                uf::check(volume)?;
            }
        }
        let history = match self.format {
            Format::Nc => cfradial::history(reader, input)?,
            Format::Uf => String::new(),
        };
        for note in reader.value_notes()? {
            console::message(&format!("{}: note: {note}", input.display()));
        }
        let bar =
            console::progress("Converting", Some(parts.iter().map(|part| part.rays.len()).sum()));
        for (volume, path) in volumes.iter().zip(paths) {
            staged::write(&path, self.args.force, |file| match self.format {
                Format::Uf => uf::write(volume, file, &bar),
                Format::Nc => cfradial::write(reader, volume, &history, file, &bar),
            })?;
            bar.suspend(|| console::data(&path.to_string_lossy()))?;
            self.written.insert(path);
        }
        Ok(outcome)
    }
}

pub fn run(args: &Convert, options: &Options) -> Result<Outcome> {
    let output = &args.output;
    let names_folder =
        output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    let to_folder = names_folder || args.files.len() > 1;
    let format = match (Format::of(output).filter(|_| !names_folder), args.format) {
        (Some(_), _) if to_folder => {
            bail!("several inputs go to a folder; give one with -o, and the format with --format")
        }
        (Some(named), Some(asked)) if named != asked => bail!("the name and --format disagree"),
        (Some(format), _) | (None, Some(format)) => format,
        (None, None) if to_folder => Format::Nc,
        (None, None) => bail!("the name must end in .nc or .uf, or in a slash for a folder"),
    };
    if to_folder {
        std::fs::create_dir_all(output).context("cannot create the folder")?;
    }
    let mut converter = Converter { args, format, written: HashSet::new() };
    Ok(worst(args.files.iter().map(|input| {
        let output =
            if to_folder { output.join(output_name(input, format)) } else { output.clone() };
        with_reader(input, options, |reader| converter.convert(reader, input, &output))
    })))
}
