//! `gscan convert`: names the outputs and has them written.

mod cfradial;
mod joining;
mod names;
mod plan;
mod rounding;
mod uf;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use gamicscan::{Options, Reader};

use self::names::{numbered, output_name};
use crate::args::{Convert, Format};
use crate::part::Part;
use crate::selection::{self, Selection};
use crate::staged::has_extension;
use crate::{Outcome, console, differences, staged, with_reader, worst};

impl Format {
    fn extension(self) -> &'static str {
        if self == Self::Uf { "uf" } else { "nc" }
    }

    fn of(path: &Path) -> Option<Self> {
        [Self::Nc, Self::Uf].into_iter().find(|format| has_extension(path, format.extension()))
    }
}

fn chosen_parts<'a>(
    reader: &'a Reader,
    args: &Convert,
    format: Format,
) -> Result<(Vec<Part<'a>>, Outcome)> {
    if let Some(size) = args.grid {
        return selection::on_grid(reader, &args.filter, size);
    }
    let mut selection = Selection::new(reader, &args.filter, &[])?;
    if format == Format::Uf {
        selection.skip_raw_signals("UF cannot hold I/Q or spectra, though CfRadial (.nc) can");
    }
    let parts = match args.average {
        Some(seconds) => selection.means(seconds)?,
        None => selection.rays()?,
    };
    Ok((parts, selection.outcome))
}

struct Converter<'a> {
    args: &'a Convert,
    format: Format,
    /// What this run has written, which not even `--force` may overwrite.
    written: HashSet<PathBuf>,
    /// The names that those files were numbered from.
    outputs: HashSet<PathBuf>,
    held: joining::Outputs<'a>,
}

impl<'a> Converter<'a> {
    fn convert(&mut self, reader: &Reader, input: &'a Path, output: &Path) -> Result<Outcome> {
        let (parts, outcome) = chosen_parts(reader, self.args, self.format)?;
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
            Format::Nc => cfradial::history(reader, input, self.args)?,
            Format::Uf => String::new(),
        };
        for note in reader.value_notes()? {
            console::message(&format!("{}: note: {note}", input.display()));
        }
        let aspects = plan::differences(&volumes, self.args)?;
        if !aspects.is_empty() {
            console::message(&format!(
                "{}: note: the output is split, since its parts {}",
                input.display(),
                differences::in_words(&aspects)
            ));
        }
        joining::warn_of_holes(&volumes, &paths)?;
        let bar =
            console::progress("Converting", Some(parts.iter().map(|part| part.rays.len()).sum()));
        for (volume, path) in volumes.iter().zip(paths) {
            staged::write(&path, self.args.force, |file| match self.format {
                Format::Uf => uf::write(volume, file, &bar),
                Format::Nc => cfradial::write(reader, volume, &history, file, &bar),
            })?;
            self.outputs.insert(output.into());
            self.written.insert(path.clone());
            self.held.add(volume, input, self.format)?;
            bar.suspend(|| console::data(&path.to_string_lossy()))?;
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
    let mut converter = Converter {
        args,
        format,
        written: HashSet::new(),
        outputs: HashSet::new(),
        held: Default::default(),
    };
    let outcome = worst(args.files.iter().map(|input| {
        let output =
            if to_folder { output.join(output_name(input, format)) } else { output.clone() };
        with_reader(input, options, |reader| converter.convert(reader, input, &output))
    }));
    names::warn_of_leftovers(&converter.outputs, &converter.written);
    converter.held.warn();
    Ok(outcome)
}
