//! Output that appears under its name only once it is complete.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use anyhow::{Context, Result, bail, ensure};

const INTERRUPTED: i32 = 130;

/// The temporary file that an interrupt must remove.
fn under_way() -> MutexGuard<'static, Option<PathBuf>> {
    static PATH: Mutex<Option<PathBuf>> = Mutex::new(None);
    PATH.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_on_interrupt() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without the handler an interrupt only leaves the temporary file behind.
        let _ = ctrlc::try_set_handler(|| {
            let path = under_way();
            let _ = path.as_ref().map(std::fs::remove_file);
            std::process::exit(INTERRUPTED);
        });
    });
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

/// Has `fill` write a temporary file beside `path`, and renames that.
pub fn write(path: &Path, force: bool, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    clean_up_on_interrupt();
    let staged = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".gscan-").suffix(".partial");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut registered = under_way();
        let file = builder.tempfile_in(path.parent().unwrap_or(".".as_ref()))?;
        *registered = Some(file.path().into());
        drop(registered);
        fill(file.as_file())?;
        if force { file.persist(path) } else { file.persist_noclobber(path) }
            .map_err(|failure| failure.error)?;
        anyhow::Ok(())
    };
    staged().with_context(|| format!("cannot write {}", path.display()))
}
