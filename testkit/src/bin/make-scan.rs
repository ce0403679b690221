//! Writes the bundled sample, or the files that the tests in other languages read.

use std::process::ExitCode;

fn main() -> std::io::Result<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.as_slice() {
        [what, file] if what == "sample" => std::fs::write(file, testkit::storm::sample().data)?,
        [what, folder] if what == "fixtures" => testkit::scenarios::write_all(folder.as_ref())?,
        _ => {
            eprintln!("usage: make-scan sample FILE | make-scan fixtures FOLDER");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
