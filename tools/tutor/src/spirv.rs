//! `cargo tutor shaders`, and the check whether a chapter's committed SPIR-V is up to date.

use anyhow::Result;
use course::{Chapter, Course};
use machine::{Machine, Need};
use shaders::internal::{Store, sources_in};

pub fn refresh(course: &Course) -> Result<()> {
    let store = store(course);
    if !store.staleness()?.missing.is_empty() {
        Machine::current().provide(&[Need::Glslc], &[])?;
    }
    let done = store.refresh()?;
    let compiled = done.missing.iter().map(|source| ("Compiled", &source.path));
    let removed = done.unused.iter().map(|path| ("Removed", path));
    for (verb, path) in compiled.chain(removed) {
        let path = path.strip_prefix(course.root()).unwrap_or(path);
        crate::print(&format!("{verb} {}\n", path.display()))?;
    }
    crate::print("The SPIR-V in shaders/spirv is up to date.\n")
}

/// Whether building `chapter` will compile GLSL. GLSL that cannot be read is left for the build to
/// report.
pub fn needs_compiler(course: &Course, chapter: &Chapter) -> bool {
    let store = store(course);
    let sources = sources_in(&chapter.shader_folder).unwrap_or_default();
    sources.iter().any(|source| !store.path_of(source).exists())
}

fn store(course: &Course) -> Store {
    Store::at(&course.root().join("shaders"))
}
