//! Output that appears under its name only once it is complete.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempPath;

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
fn persist_as_new(file: TempPath, path: &Path) -> io::Result<()> {
    match file.persist_noclobber(path) {
        Ok(()) => Ok(()),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(failure.error),
        Err(failure) => claim_and_replace(failure.path, path),
    }
}

/// For a file system with neither hard links nor a rename that refuses to replace. Creating the
/// name fails if it is taken, and otherwise gives us something of our own to replace.
fn claim_and_replace(file: TempPath, path: &Path) -> io::Result<()> {
    File::create_new(path)?;
    let Err(failure) = file.persist(path) else { return Ok(()) };

    // Some such file systems never let a rename replace a file either.
    std::fs::remove_file(path)?;
    failure.path.persist(path).map_err(|failure| failure.error)
}

/// NFS and quotas may report a failed write only when the file is synchronised or closed.
fn finish(file: File) -> io::Result<()> {
    // On macOS `sync_all` is F_FULLFSYNC, which an SMB share refuses although it has fsync.
    // Only a refusal is tried again: Linux reports a failed write once, and then success.
    for synchronise in [File::sync_all, fsync] {
        match synchronise(&file) {
            Ok(()) => break,
            Err(cause) if is_refusal(&cause) => {}
            Err(cause) => return Err(cause),
        }
    }
    // Some file systems cannot synchronise at all.
    close(file)
}

/// Whether the file system lacks the call, as against having failed to write.
fn is_refusal(cause: &io::Error) -> bool {
    // Rust has no kind for ENOTTY, nor on macOS for ENOTSUP.
    #[cfg(unix)]
    if matches!(cause.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
        return true;
    }
    matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn fsync(file: &File) -> io::Result<()> {
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
    // SAFETY: the file keeps its descriptor open, and the call touches no memory of ours.
    if unsafe { libc::fsync(descriptor) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(unix))]
fn fsync(_file: &File) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Dropping a file would ignore the result.
#[cfg(unix)]
#[allow(unsafe_code)]
fn close(file: File) -> io::Result<()> {
    let descriptor = std::os::fd::IntoRawFd::into_raw_fd(file);
    // SAFETY: the file has given up its descriptor, so nothing else uses or closes that.
    if unsafe { libc::close(descriptor) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(unix))]
fn close(_file: File) -> io::Result<()> {
    Ok(())
}

/// Has `fill` write a temporary file beside `path`, and renames that.
pub fn write(path: &Path, force: bool, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let staged = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".gscan-").suffix(".partial");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let delay = interrupt::Delay::new();
        let temporary = builder.tempfile_in(path.parent().unwrap_or(".".as_ref()))?;
        delay.set_temporary(temporary.path());
        drop(delay);
        let (file, temporary) = temporary.into_parts();
        fill(&file)?;
        finish(file)?;

        // An interrupt must wait, or it could leave behind the claim on the name.
        let _delay = interrupt::Delay::new();
        if force {
            temporary.persist(path).map_err(|failure| failure.error)?;
        } else {
            persist_as_new(temporary, path)?;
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
            let ours = tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_temp_path();
            assert_eq!(persist(ours, &path).unwrap_err().kind(), ErrorKind::AlreadyExists);
            assert_eq!(std::fs::read_to_string(&path).unwrap(), "theirs");
        }
    }
}
