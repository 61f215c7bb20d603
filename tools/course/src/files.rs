//! Reads and writes files for all tools. A write that fails leaves the old file as it was.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::TempDir;

/// The bytes of each file in a folder, by its path inside the folder.
pub type Files = BTreeMap<String, Vec<u8>>;

/// Reads a text file. An error names the file.
pub fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Lets `write` make a file or a folder under a temporary name, and then renames that to `path`.
/// It replaces a file, but never a folder that has anything in it. Missing parent folders are made.
pub fn write_then_rename(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let attempt = || {
        let path = std::path::absolute(path)?;
        let parent = path.parent().unwrap_or(&path);
        fs::create_dir_all(parent)?;
        let drafts = TempDir::with_prefix_in(".draft-", parent)?;
        let draft = drafts.path().join(path.file_name().unwrap_or_default());
        write(&draft)?;
        anyhow::Ok(fs::rename(draft, &path)?)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// Saves `bytes` with [`write_then_rename`], unless the file has them already: cargo would rebuild
/// whatever reads it. Returns whether it changed.
pub fn save(path: &Path, bytes: impl AsRef<[u8]>) -> Result<bool> {
    let changed = !fs::read(path).is_ok_and(|old| old == bytes.as_ref());
    if changed {
        write_then_rename(path, |draft| Ok(fs::write(draft, bytes)?))?;
    }
    Ok(changed)
}

/// The files under `folder`, except for hidden ones and cargo's output.
pub fn read_tree(folder: &Path) -> Result<Files> {
    let unreadable = |path: &Path| format!("cannot read {}", path.display());
    let mut files = Files::new();
    for entry in fs::read_dir(folder).with_context(|| unreadable(folder))? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name());
        let name = name.to_string_lossy();
        // Editors keep lock files, such as `.#main.rs`, beside the real ones.
        if name.starts_with('.') || name == "target" {
            continue;
        }
        if path.is_dir() {
            files.extend(inside(&name, read_tree(&path)?));
        } else {
            let bytes = fs::read(&path).with_context(|| unreadable(&path))?;
            files.insert(name.into(), bytes);
        }
    }
    Ok(files)
}

/// `files`, moved into the subfolder `folder`.
pub fn inside(folder: &str, files: Files) -> Files {
    let moved = |(name, bytes)| (format!("{folder}/{name}"), bytes);
    files.into_iter().map(moved).collect()
}

/// Makes `folder` hold `files`, and no others. Files that are right already are not touched.
pub fn write_tree(folder: &Path, files: &Files) -> Result<()> {
    fs::create_dir_all(folder)?;
    let found = read_tree(folder)?;
    for name in found.keys().filter(|name| !files.contains_key(*name)) {
        fs::remove_file(folder.join(name))?;
    }
    for (name, bytes) in files {
        if found.get(name) != Some(bytes) {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, bytes)?;
        }
    }
    Ok(())
}
