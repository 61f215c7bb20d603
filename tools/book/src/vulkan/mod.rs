//! Vulkan's names: which exist, and where each is documented.

mod ash;
pub mod check;
pub mod link;

use std::path::{Path, PathBuf};

use anyhow::Result;
use walkdir::WalkDir;

/// The path and the text of each file under `folder` that has one of `extensions`.
fn files(folder: &Path, extensions: &[&str]) -> Result<Vec<(PathBuf, String)>> {
    let mut files = Vec::new();
    if !folder.is_dir() {
        return Ok(files);
    }
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        let extension = path.extension().unwrap_or_default();
        if extensions.iter().any(|each| *each == extension) {
            files.push((path.clone(), course::files::read_text(&path)?));
        }
    }
    Ok(files)
}

/// The identifier that `text` begins with.
fn first_word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    &text[..end.unwrap_or(text.len())]
}
