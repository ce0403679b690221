//! Output that appears under its name only once it is complete.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use crate::interrupt;

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Fails if writing `path` would destroy something that it may not.
pub fn ensure_writable(path: &Path, inputs: &[PathBuf], force: bool) -> Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    let target = path.canonicalize().ok();
    if target.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == target) {
        bail!("{} is an input, and is never overwritten", path.display());
    }
    ensure!(force, "{} exists; --force overwrites it", path.display());
    ensure!(path.is_file() || target.is_none(), "{} is not a regular file", path.display());
    Ok(())
}

/// Gives `file` the name `path`, unless something has that name by now.
fn persist_as_new(file: NamedTempFile, path: &Path) -> io::Result<()> {
    match file.persist_noclobber(path) {
        Ok(_) => Ok(()),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(failure.error),
        Err(failure) => claim_and_replace(failure.file, path),
    }
}

/// For a file system with neither hard links nor a rename that refuses to replace. Creating the
/// name fails if it is taken, and otherwise gives us something of our own to replace.
fn claim_and_replace(file: NamedTempFile, path: &Path) -> io::Result<()> {
    File::create_new(path)?;
    let Err(failure) = file.persist(path) else { return Ok(()) };

    // Some such file systems never let a rename replace a file either.
    std::fs::remove_file(path)?;
    failure.file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Has `fill` write a temporary file beside `path`, and renames that.
pub fn write(path: &Path, force: bool, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let staged = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".gscan-").suffix(".partial");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let delay = interrupt::Delay::new();
        let file = builder.tempfile_in(path.parent().unwrap_or(".".as_ref()))?;
        delay.set_temporary(file.path());
        drop(delay);
        fill(file.as_file())?;

        // An interrupt must wait, or it could leave behind the claim on the name.
        let _delay = interrupt::Delay::new();
        if force {
            file.persist(path).map_err(|failure| failure.error)?;
        } else {
            persist_as_new(file, path)?;
        }
        anyhow::Ok(())
    };
    staged().with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_was_taken_meanwhile_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("storm.nc");
        std::fs::write(&path, "theirs").unwrap();

        for persist in [persist_as_new, claim_and_replace] {
            let ours = NamedTempFile::new_in(folder.path()).unwrap();
            assert_eq!(persist(ours, &path).unwrap_err().kind(), ErrorKind::AlreadyExists);
            assert_eq!(std::fs::read_to_string(&path).unwrap(), "theirs");
        }
    }
}
