//! The licences of the crates that the programs are built from. Most must be shipped with a binary.

use std::fmt::Write;
use std::fs;

use anyhow::Result;
use course::cargo::{Build, Metadata};

use crate::archive::Archive;

const FILE_NAMES: [&str; 5] = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];

/// Adds a list, and each crate's own licence files.
pub fn add(archive: &mut Archive, metadata: &Metadata, build: &Build) -> Result<()> {
    let mut list = String::new();
    for package in &metadata.packages {
        let is_built = build.artifacts.iter().any(|it| it.package_id == package.id);
        if package.source.is_none() || !is_built {
            continue;
        }
        let name = format!("{}-{}", package.name, package.version);
        writeln!(list, "{name}: {}", package.license.as_deref().unwrap_or(""))?;

        let folder = package.manifest_path.with_file_name("");
        let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries.iter().filter(|entry| entry.path().is_file()) {
            let file = entry.file_name().to_string_lossy().into_owned();
            let upper = file.to_uppercase();
            if FILE_NAMES.iter().any(|start| upper.starts_with(start)) {
                archive.add_file(&format!("licences/{name}/{file}"), &entry.path())?;
            }
        }
    }
    archive.add("licences/list.txt", &list)
}
