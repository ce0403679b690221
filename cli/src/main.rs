//! The `gscan` command.

mod args;
mod console;
mod convert;
mod dates;
mod differences;
mod inspect;
mod interrupt;
mod limits;
mod options;
mod part;
mod pauses;
mod plot;
mod selection;
mod staged;
mod when;
mod wildcards;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use gamicscan::{Options, Reader};

use crate::args::{Cli, Command};

/// How work on an input ended, the worst last. A batch ends as its worst input did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Success,
    Damaged,
    Failed,
}

const BAD_USAGE: u8 = 2;

fn with_causes(failure: &anyhow::Error) -> String {
    let mut sentences = Vec::new();
    for cause in failure.chain() {
        sentences.push(cause.to_string());
        // The library's sentence has its own cause in it.
        if cause.is::<gamicscan::Error>() {
            break;
        }
    }
    sentences.join(": ")
}

/// Reports a failure on `path`, so that a batch can go on.
fn attempt(path: &Path, work: impl FnOnce() -> Result<Outcome>) -> Outcome {
    work().unwrap_or_else(|failure| {
        console::message(&format!("{}: error: {}", path.display(), with_causes(&failure)));
        Outcome::Failed
    })
}

/// Opens `path` for `work`, and afterwards warns of the damage that this has met.
fn with_reader(
    path: &Path,
    options: &Options,
    work: impl FnOnce(&Reader) -> Result<Outcome>,
) -> Outcome {
    attempt(path, || {
        let reader = Reader::open_with(path, options)?;
        let outcome = work(&reader);
        let Some(summary) = reader.damage_summary() else { return outcome };
        console::message(&format!(
            "{}: damaged: {summary}; gscan check has the details",
            path.display()
        ));
        Ok(outcome?.max(Outcome::Damaged))
    })
}

fn worst(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    outcomes.max().unwrap_or(Outcome::Success)
}

/// The command line, or else the end of the program with help or a usage error.
fn parse_arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|failure| {
        // clap quotes an argument as it is, so it is asked again with ones that are fit to show.
        let shown = std::env::args_os().map(|each| console::escaped(&each.to_string_lossy()));
        Cli::try_parse_from(shown).err().unwrap_or(failure).exit()
    })
}

fn main() -> ExitCode {
    let mut cli = parse_arguments();
    if cfg!(windows) {
        wildcards::expand(&mut cli.command);
    }

    let options = match options::parse(&cli.options) {
        Ok(options) => options,
        Err(failure) => {
            console::message(&format!("error: {failure}"));
            return BAD_USAGE.into();
        }
    };
    let outcome = match &cli.command {
        Command::Info { files, json } => inspect::info(files, *json, &options),
        Command::Blocks(listing) => {
            with_reader(&listing.file, &options, |reader| inspect::blocks(reader, listing.json))
        }
        Command::Params(listing) => {
            with_reader(&listing.file, &options, |reader| inspect::params(reader, listing.json))
        }
        Command::Bite(listing) => {
            with_reader(&listing.file, &options, |reader| inspect::bite(reader, listing.json))
        }
        Command::Check { files } => {
            worst(files.iter().map(|file| attempt(file, || inspect::check(file, &options))))
        }
        Command::Convert(convert) => attempt(&convert.output, || convert::run(convert, &options)),
        Command::Plot(plot) => with_reader(&plot.file, &options, |reader| plot::run(reader, plot)),
        Command::Options => attempt("options".as_ref(), options::list),
    };
    match outcome {
        Outcome::Success => 0,
        Outcome::Failed => 1,
        Outcome::Damaged => 3,
    }
    .into()
}
