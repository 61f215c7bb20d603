//! Reads Vulkan's names from ash's source, which is generated from the specification's registry
//! and formatted, so it can be read line by line.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use course::cargo::Metadata;

use super::{files, first_word};

/// What ash has.
#[derive(Default)]
pub struct Names {
    /// The reference page of each name that has one. Constants in C's spelling are [`normalized`].
    pages: HashMap<String, String>,
    /// Every name, with or without a page. Members in C's spelling are [`normalized`] too.
    known: BTreeSet<String>,
}

impl Names {
    /// Reads the version of ash that the workspace uses.
    pub fn load() -> Result<Self> {
        let folder = source_folder().context(
            "cannot find ash's source, which has Vulkan's names; run `cargo fetch`, and try again",
        )?;
        let mut names = Self::default();
        let mut constants = Vec::new();
        for (path, text) in files(&folder, &["rs"])? {
            if !path.ends_with("const_debugs.rs") && !path.ends_with("native.rs") {
                names.read(&text, path.starts_with(folder.join("vk")), &mut constants);
            }
        }
        for (owner, constant) in constants {
            let path = format!("vk::{owner}");
            let page = names.pages.get(&path).cloned();
            names.add(format!("{path}::{constant}"), page.as_deref());
            names.add(normalized(&c_constant(&owner, &constant)), page.as_deref());
        }
        ensure!(
            names.page("vk::DescriptorType::SAMPLER").is_some(),
            "the source in {} is laid out in a new way; adapt {} to it",
            folder.display(),
            file!()
        );
        Ok(names)
    }

    /// The name of the reference page that documents `name`.
    pub fn page(&self, name: &str) -> Option<&str> {
        self.pages.get(&key(name)).map(String::as_str)
    }

    /// Whether ash has `name`, in its own spelling or in C's.
    pub fn has(&self, name: &str) -> bool {
        self.known.contains(&key(name))
    }

    /// Whether some name begins with `start`.
    pub fn has_start(&self, start: &str) -> bool {
        let start = key(start);
        let next = self.known.range(start.clone()..).next();
        next.is_some_and(|name| name.starts_with(&start))
    }

    fn add(&mut self, name: String, page: Option<&str>) {
        if let Some(page) = page {
            // Where an extension and the core have a method of one name, the core's is shorter.
            let kept = (self.pages.entry(name.clone())).or_insert_with(|| page.to_owned());
            if page.len() < kept.len() {
                page.clone_into(kept);
            }
        }
        self.known.insert(name);
    }

    fn read(&mut self, source: &str, in_vk: bool, constants: &mut Vec<(String, String)>) {
        let (mut owner, mut page, mut previous) = ("", None, "");
        for whole in source.lines() {
            let line = whole.trim_start();
            let after = |start| line.strip_prefix(start).map(first_word);
            let at_top = line.len() == whole.len();
            if let Some((_, rest)) = line.split_once("/man/html/") {
                let name = first_word(rest);
                self.add(name.to_owned(), Some(name));
                if line.starts_with("doc =") || line.starts_with('"') {
                    // A handle, which a macro declares.
                    self.add(name.replacen("Vk", "vk::", 1), Some(name));
                } else if line.starts_with("#[doc") || !previous.starts_with("///") {
                    page = Some(name);
                }
            } else if let Some((_, rest)) = line.split_once("b\"") {
                // A function that is loaded by name, or an extension.
                let name = first_word(rest);
                self.add(name.to_owned(), Some(name));
            } else if line.starts_with("impl") {
                owner = first_word(line.split(' ').nth(1).unwrap_or_default());
            } else if let Some(name) = after("pub unsafe fn ").filter(|_| !in_vk) {
                self.add(name.to_owned(), page.take());
            } else if let Some(name) = ["pub fn ", "pub const fn "].into_iter().find_map(after) {
                let owner = if at_top { "" } else { &format!("{owner}::") };
                self.add(format!("vk::{owner}{name}"), None);
                page = None;
            } else if let Some(name) = after("pub const ") {
                if at_top {
                    self.add(format!("vk::{name}"), None);
                    self.add(normalized(&format!("VK_{name}")), None);
                } else {
                    constants.push((owner.to_owned(), name.to_owned()));
                }
                page = None;
            } else if let Some(name) = (["pub struct ", "pub union ", "pub type ", "pub trait "]
                .into_iter())
            .find_map(after)
            {
                self.add(format!("vk::{name}"), page.take());
                self.add(format!("Vk{name}"), None);
            } else if let Some(name) = after("pub ").or(after(""))
                && line.contains(": ")
            {
                // A struct's member, or a function's parameter.
                self.known.insert(normalized(name));
            }
            previous = line;
        }
    }
}

/// The key that `name` is stored under.
fn key(name: &str) -> String {
    let is_lower = |c: char| c.is_ascii_lowercase();
    // The `x` is in formats such as `ASTC_4x4`.
    let is_constant = name.starts_with("VK_") && !name.contains(|c| is_lower(c) && c != 'x');
    let is_member = name.starts_with(is_lower) && !name.starts_with("vk") && !name.contains('_');
    if is_constant || is_member {
        normalized(name)
    } else {
        name.to_owned()
    }
}

/// Drops what C's spelling and ash's disagree on: case, underscores and `_BIT`.
fn normalized(name: &str) -> String {
    let parts = name.split('_').filter(|part| *part != "BIT");
    format!("~{}", parts.collect::<String>().to_ascii_lowercase())
}

/// C's name for one of `owner`'s constants, up to what [`normalized`] drops.
fn c_constant(owner: &str, constant: &str) -> String {
    let vendor = ["KHR", "EXT", "NV", "AMD"]
        .into_iter()
        .find(|vendor| owner.ends_with(vendor));
    let stem = owner.strip_suffix(vendor.unwrap_or("")).unwrap_or(owner);
    let stem = if stem == "Result" { "" } else { stem }.replace("Flags", "");
    // A Rust name can't begin with a digit, so ash has `TYPE_2D` for `2D`.
    let digits = constant.strip_prefix("TYPE_");
    let digits = digits.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let vendor = vendor.filter(|_| !constant.ends_with("_KHR") && !constant.ends_with("_EXT"));
    let (constant, vendor) = (digits.unwrap_or(constant), vendor.unwrap_or(""));
    format!("VK_{stem}_{constant}_{vendor}")
}

fn source_folder() -> Result<PathBuf> {
    let packages = Metadata::of(Path::new(env!("CARGO_MANIFEST_DIR")))?.packages;
    let ash = packages.into_iter().find(|package| package.name == "ash");
    let manifest = ash.context("no package depends on ash")?.manifest_path;
    Ok(manifest.with_file_name("src"))
}
