//! Prints messages and saves files, without a panic and without a half-written file.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Prints a line. Unlike `println!`, it does not panic when the pipe that it feeds is closed.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Prints a line to standard error.
pub fn warn(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Finds out whether [`save`] could write to `path`, so that a long run does not end in vain.
pub fn check_writable(path: &Path) -> io::Result<()> {
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if names_folder || path.is_dir() {
        return Err(io::Error::new(
            io::ErrorKind::IsADirectory,
            "that names a folder, not a file",
        ));
    }
    if path.is_file() {
        File::options().append(true).open(path)?;
    }
    match draft_for(path) {
        Some((draft, _)) => File::create(&draft)
            .map(drop)
            .and_then(|()| fs::remove_file(&draft)),
        None => Ok(()),
    }
}

/// Writes all of `bytes` to `path`, or else leaves what was there.
pub fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Some((draft, destination)) = draft_for(path) else {
        return fs::write(path, bytes);
    };
    let outcome = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, destination));
    if outcome.is_err() {
        let _ = fs::remove_file(&draft);
    }
    outcome
}

/// A file to write first, and the one that it then replaces: for a link, the file behind it.
/// A pipe or a device has none, because it must be written to and never replaced.
fn draft_for(path: &Path) -> Option<(PathBuf, PathBuf)> {
    if path.exists() && !path.is_file() {
        return None;
    }
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    Some((
        destination.with_file_name(format!(".{}.partial", std::process::id())),
        destination,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saving_replaces_the_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("picture.png");
        fs::write(&path, "old").unwrap();
        check_writable(&path).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        save(&path, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_folder_or_a_file_in_a_missing_one_is_not_writable() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["", "new/", "missing/picture.png"] {
            assert!(check_writable(&folder.path().join(name)).is_err(), "{name}");
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn saving_through_a_link_keeps_the_link() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        save(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"new");
    }
}
