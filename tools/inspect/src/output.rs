//! Where the results go.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path};

use anyhow::{Context, Result, ensure};
use course::Usage;
use tempfile::TempDir;

/// Prints to standard error, because standard output belongs to the program. A closed pipe, as
/// after Ctrl+C in a pipeline, must not keep the files from being saved.
pub fn say(text: &str) {
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

/// Fails now if a file could not be saved after the run, which may be long. It changes nothing.
pub fn check_files(trace: Option<&Path>, page: Option<&Path>) -> Result<()> {
    if let Some((trace, page)) = trace.zip(page) {
        let same = Usage("--trace and --html name the same file; give each its own".into());
        ensure!(path::absolute(trace)? != path::absolute(page)?, same);
    }
    for path in trace.into_iter().chain(page) {
        let advice = || format!("cannot write {}, so choose another file", path.display());
        check_file(path).with_context(advice)?;
    }
    Ok(())
}

fn check_file(path: &Path) -> Result<()> {
    let is_folder = path.is_dir() || path.to_string_lossy().ends_with(path::is_separator);
    ensure!(!is_folder, "it is a folder");
    match fs::symlink_metadata(path) {
        Ok(old) => {
            // Saving renames a new file to this name, which would replace a link or a device.
            ensure!(old.is_file(), "it is a link or a device");
            ensure!(!old.permissions().readonly(), "it is read-only");
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(error.into()),
    }
    // Saving makes the folders that are missing.
    let path = path::absolute(path)?;
    let folder = path.ancestors().skip(1).find(|folder| folder.exists());
    let trial = TempDir::with_prefix_in(".draft-", folder.context("its drive does not exist")?);
    trial.map_err(|error| io::Error::from(error.kind()))?;
    Ok(())
}
