//! The library's options on the command line: `-O`, and `gscan options`.

use anyhow::Result;
use gamicscan::{OPTIONS, Options};

use crate::{Outcome, console};

pub fn parse(given: &[String]) -> gamicscan::Result<Options> {
    let mut options: Options = given.join(",").parse()?;
    // Each output format has its own way of marking missing data.
    options.set("fill", "nan")?;
    Ok(options)
}

pub fn list() -> Result<Outcome> {
    let mut text = String::from("Every command takes these as -O KEY=VALUE,KEY=VALUE\n");
    for group in OPTIONS.chunk_by(|one, next| one.group == next.group) {
        text += &format!("\n{}:\n", group[0].group);
        for option in group {
            text += &format!("  {} ({})\n      {}\n", option.name, option.values, option.about);
        }
    }

    // As a page of help, it is wrapped to the terminal's width.
    let mut page = clap::Command::new("").help_template("{about}").about(text);
    console::page(page.render_help().to_string().trim_end())?;
    Ok(Outcome::Success)
}
