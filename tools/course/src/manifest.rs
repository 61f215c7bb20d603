//! Edits the text of a `Cargo.toml`, and keeps its comments and its order.

use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path};

use anyhow::{Context, Result, anyhow};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::Course;
use crate::files::{read_text, save};

/// The way from an exercise's folder to the checkout's root.
pub const EXERCISE_TO_CHECKOUT: &str = "../..";

/// The libraries that a chapter uses, and the crates whose types are in their API. An exercise
/// builds only if it has the same ones as the checkout.
const SHARED: [&str; 8] = [
    "anyhow", "ash", "assets", "bytemuck", "common", "glam", "model", "shaders",
];

/// Keeps a stored exercise building after the checkout has moved a library or raised a version.
///
/// In the exercise's `Cargo.toml`, it sets the path or the version of each shared crate to the
/// checkout's, and changes nothing else. Returns a line about each change.
pub fn update_exercise(course: &Course, folder: &Path) -> Result<Vec<String>> {
    let path = folder.join("Cargo.toml");
    // Cargo explains a missing or broken manifest better than we could.
    let manifest = read_text(&path).unwrap_or_default();
    let Ok(stored) = parse(&manifest) else {
        return Ok(Vec::new());
    };
    let checkout = workspace_tables(course.root(), Path::new(EXERCISE_TO_CHECKOUT), &[])?;
    let current = parse(&checkout)?;
    let (mut changes, mut notes) = (Vec::new(), Vec::new());
    for (name, key) in (SHARED.iter()).flat_map(|name| [(name, "path"), (name, "version")]) {
        if let Some(((old, span), (new, _))) =
            dependency(&stored, name, key).zip(dependency(&current, name, key))
            && Path::new(old) != Path::new(new)
        {
            changes.push((span, quoted(new)));
            notes.push(format!("the {key} of `{name}` was {old}, and is now {new}"));
        }
    }
    if !changes.is_empty() {
        save(&path, splice(&manifest, changes))?;
    }
    Ok(notes)
}

/// The `path` or `version` of `name` in `[workspace.dependencies]`, and its place in the text.
fn dependency<'a>(
    manifest: &'a DeValue<'_>,
    name: &str,
    key: &str,
) -> Option<(&'a str, Range<usize>)> {
    let table = manifest.get("workspace")?.get_ref().get("dependencies")?;
    let entry = table.get_ref().get(name)?;
    // `ash = "0.38"` is short for `ash = { version = "0.38" }`.
    let short = Some(entry).filter(|_| key == "version");
    let value = entry.get_ref().get(key).or(short)?;
    Some((value.get_ref().as_str()?, value.span()))
}

/// A chapter's manifest, with `name` for its package and its binary.
pub(crate) fn renamed(manifest: &str, name: &str) -> Result<String> {
    let table = parse(manifest).context("the chapter's Cargo.toml is not valid")?;
    let binaries = table.get("bin").and_then(|bin| bin.get_ref().as_array());
    let named = (table.get("package").into_iter()).chain(binaries.into_iter().flatten());
    let names = named.filter_map(|item| item.get_ref().get("name"));
    let changes = names.map(|old| (old.span(), quoted(name)));
    Ok(splice(manifest, changes.collect()))
}

/// The checkout's root manifest, with other members, and its libraries found under `checkout`.
pub(crate) fn workspace_tables(root: &Path, checkout: &Path, members: &[&str]) -> Result<String> {
    let path = root.join("Cargo.toml");
    let unusable = || format!("cannot read the workspace in {}", path.display());
    let manifest = read_text(&path)?;
    let table = parse(&manifest).with_context(unusable)?;
    let workspace = table.get("workspace").with_context(unusable)?.get_ref();

    let lists = ["members", "default-members"].map(|key| workspace.get(key));
    let mut changes: Vec<_> = (lists.into_iter().flatten())
        .map(|list| (list.span(), format!("{members:?}")))
        .collect();
    let dependencies = workspace.get("dependencies").map(Spanned::get_ref);
    for (_, dependency) in dependencies
        .and_then(DeValue::as_table)
        .into_iter()
        .flatten()
    {
        if let Some(path) = dependency.get_ref().get("path") {
            let library = checkout.join(path.get_ref().as_str().with_context(unusable)?);
            // Cargo takes `/` on every system, so an exercise can move from Windows to another.
            let library = library.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            changes.push((path.span(), quoted(&library)));
        }
    }
    Ok(splice(&manifest, changes))
}

fn parse(manifest: &str) -> Result<DeValue<'_>> {
    let table = DeTable::parse(manifest).map_err(|error| anyhow!("{error}"))?;
    Ok(DeValue::Table(table.into_inner()))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn splice(text: &str, mut changes: Vec<(Range<usize>, String)>) -> String {
    changes.sort_by_key(|(range, _)| range.start);
    let mut text = text.to_owned();
    for (range, replacement) in changes.into_iter().rev() {
        text.replace_range(range, &replacement);
    }
    text
}
