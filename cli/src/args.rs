//! The command line.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::limits::Limits;
use crate::when::When;

const EXAMPLES: &str = "\
Examples:
  gscan info storm.scan
  gscan check *.scan
  gscan convert storm.scan -o storm.nc
  gscan plot storm.scan -o storm.png --start 23:30 --end 00:45

Exit codes:
  0 success, 1 failure, 2 bad usage, 3 done, but an input is damaged";

const COMMON_OPTIONS: &str = "\
How to read the file. The usual ones are:
  unfold=1         unfolds V of vertical rays
  flip_velocity=1  reverses the sign of V
  latitude=34.7,longitude=-86.6,altitude=207
                   replace the radar's position
`gscan options` lists them all";

/// Inspects, checks, converts and plots GAMIC Enigma III .scan radar files
#[derive(Parser)]
#[command(name = "gscan", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[arg(
        short = 'O',
        long,
        visible_alias = "option",
        global = true,
        value_name = "KEY=VALUE,..."
    )]
    #[arg(help = COMMON_OPTIONS, help_heading = "Reading")]
    pub options: Vec<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Shows the site, time span, segments, dialect and damage
    #[command(after_help = "Example:\n  gscan info --json *.scan")]
    Info {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print a JSON array with an object for each file
        #[arg(long)]
        json: bool,
    },
    /// Lists the blocks
    #[command(after_help = "Example:\n  gscan blocks storm.scan | head")]
    Blocks(Listing),
    /// Lists each segment's parameters, with units
    #[command(after_help = "Example:\n  gscan params storm.scan | grep Prf")]
    Params(Listing),
    /// Prints the radar's self-test (BITE) text
    #[command(after_help = "Example:\n  gscan bite --json storm.scan")]
    Bite(Listing),
    /// Verifies every block, and lists damage and what was assumed
    #[command(after_help = "Example, for a bug report:\n  gscan check storm.scan > report.txt")]
    Check {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Converts to CfRadial 1.4 (.nc) or Universal Format (.uf), and lists the files written
    #[command(after_help = "Examples:\n  gscan convert storm.scan -o storm.nc\n  \
        gscan convert storm.scan -o minutes.nc --grid 60 -O unfold=1,min_snr=3\n  \
        gscan convert storm.scan -o storm.uf --moments Z,V --rays-per-file 20000\n  \
        gscan convert *.scan -o converted/ --format uf")]
    Convert(Convert),
    /// Draws time-height panels, or a plan or section view of a PPI or RHI sweep
    #[command(
        after_help = "Examples:\n  gscan plot storm.scan -o storm.png -O unfold=1 --top 12\n  \
        gscan plot storm.scan -o storm.png --moments Z,SNR --start 23:30\n  \
        gscan plot volume.scan -o third.png --sweep 2"
    )]
    Plot(Plot),
    /// Lists every option of -O, grouped by purpose
    #[command(after_help = "Example:\n  gscan options | less")]
    Options,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&number: &f64| number.is_finite() && number > 0.0);
    number.ok_or("write a number above 0")
}

#[derive(Args)]
pub struct Listing {
    pub file: PathBuf,
    /// Print a JSON array
    #[arg(long)]
    pub json: bool,
}

/// Which part of a file to use.
#[derive(Args)]
pub struct Filter {
    /// Skip rays before this: ISO 8601 (UTC unless it has an offset), 2018/04/03 2125Z,
    /// 20180403x212500, or a UTC time of day
    #[arg(long, value_name = "TIME")]
    pub start: Option<When>,
    /// Skip rays at or after this
    #[arg(long, value_name = "TIME")]
    pub end: Option<When>,
    /// The moments to use, such as Z,V,W
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    pub moments: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[value(alias = "cfradial")]
    Nc,
    Uf,
}

/// The argument of `--grid`.
#[derive(Clone, Copy)]
pub struct GridSize {
    pub seconds: f64,
    /// Without it, the cells are the widest gates.
    pub metres: Option<f64>,
}

impl FromStr for GridSize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| {
            positive(text.trim())
                .map_err(|_| "write SECONDS or SECONDS,METRES, such as 60 or 60,100")
        };
        Ok(match text.split_once(',') {
            Some((seconds, metres)) => {
                Self { seconds: number(seconds)?, metres: Some(number(metres)?) }
            }
            None => Self { seconds: number(text)?, metres: None },
        })
    }
}

#[derive(Args)]
pub struct Convert {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A file ending in .nc or .uf, or a folder
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The format, where OUT does not show it. A folder gets nc by default
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub filter: Filter,
    /// Write the means of all vertical rays on one grid, whatever settings change. Its cells are
    /// the widest gates, unless METRES makes them wider
    #[arg(long, value_name = "SECONDS[,METRES]", conflicts_with = "average")]
    pub grid: Option<GridSize>,
    /// Write means over this many seconds, in a file for each set of gates
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    pub average: Option<f64>,
    /// Start a new numbered file after this many rays
    #[arg(long, value_name = "COUNT")]
    pub rays_per_file: Option<std::num::NonZeroUsize>,
    /// Overwrite files that exist
    #[arg(long)]
    pub force: bool,
}

impl Convert {
    /// The seconds that each mean covers, if means are asked for.
    pub fn interval_length(&self) -> Option<f64> {
        self.grid.map(|size| size.seconds).or(self.average)
    }
}

#[derive(Args)]
pub struct Plot {
    pub file: PathBuf,
    /// A file ending in .png
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub filter: Filter,
    /// The top of the height axis. By default it is the last gate
    #[arg(long, value_name = "KM", value_parser = positive)]
    pub top: Option<f64>,
    /// Colour limits instead of the fixed ones, such as Z=-10:50,V=-8:8. Z=auto follows the data
    #[arg(long, value_delimiter = ',', value_name = "SPANS")]
    pub limits: Vec<Limits>,
    /// Which sweep of PPI or RHI data to draw, counted from 0
    #[arg(long, value_name = "INDEX")]
    pub sweep: Option<usize>,
    /// Overwrite a file that exists
    #[arg(long)]
    pub force: bool,
}
