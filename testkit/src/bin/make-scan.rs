//! Writes a bundled sample, or the files that the tests in other languages read.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use testkit::{changing_storm, raw_storm, scenarios, storm};

fn main() -> std::io::Result<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.as_slice() {
        [what, file] if what == "sample" => fs::write(file, storm::sample().data)?,
        [what, file] if what == "folded" => fs::write(file, raw_storm::folded_sample().0.data)?,
        [what, file] if what == "storm" => fs::write(file, changing_storm::sample().0.data)?,
        [what, folder] if what == "fixtures" => {
            scenarios::write_all(folder.as_ref())?;
            fs::write(Path::new(folder).join("mobile.scan"), storm::mobile_radar().data)?;
        }
        _ => {
            eprintln!("usage: make-scan sample|folded|storm FILE | make-scan fixtures FOLDER");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
