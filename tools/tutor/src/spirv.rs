//! `cargo tutor shaders`, and which compilers a chapter's shaders need.

use anyhow::Result;
use course::{Chapter, Course};
use machine::{Machine, Need};
use shaders::internal::{Store, sources_in};

pub fn refresh(course: &Course) -> Result<()> {
    let store = store(course);
    let missing = store.staleness()?.missing;
    let needs = Vec::from_iter(missing.iter().map(|it| Need::compiler_for(&it.path)));
    Machine::current().provide(&needs, &[])?;
    let done = store.refresh()?;
    let compiled = done.missing.iter().map(|source| ("Compiled", &source.path));
    let removed = done.unused.iter().map(|path| ("Removed", path));
    for (verb, path) in compiled.chain(removed) {
        let path = path.strip_prefix(course.root()).unwrap_or(path);
        crate::print(&format!("{verb} {}\n", path.display()))?;
    }
    crate::print("The SPIR-V in shaders/spirv is up to date.\n")
}

/// The compiler of each shader that building `chapter` will compile, or with `all`, of every one.
/// A shader that cannot be read is left for the build to report.
pub fn compilers(course: &Course, chapter: &Chapter, all: bool) -> Vec<Need> {
    let store = store(course);
    let sources = sources_in(&chapter.shader_folder).unwrap_or_default();
    let compiled = (sources.iter()).filter(|source| all || !store.path_of(source).exists());
    compiled.map(|it| Need::compiler_for(&it.path)).collect()
}

fn store(course: &Course) -> Store {
    Store::at(&course.root().join("shaders"))
}
