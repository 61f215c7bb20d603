//! The committed SPIR-V: one file for each distinct shader, shared by the chapters that have it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::compiler::compile;
use crate::source::{Source, sources_in};

/// Lists the SPIR-V that is never deleted. A reader's stored exercise may still have the GLSL that it
/// came from, and must go on building without a compiler.
const RELEASED: &str = "spirv/released.txt";

/// A folder of shader folders, with their SPIR-V in `spirv`.
pub struct Store {
    root: PathBuf,
}

/// How the committed SPIR-V differs from what the source calls for.
#[derive(Debug)]
pub struct Staleness {
    /// Shaders that have no SPIR-V.
    pub missing: Vec<Source>,
    /// SPIR-V that belongs to no shader.
    pub unused: Vec<PathBuf>,
}

impl Store {
    /// The store in this crate's own folder.
    pub fn committed() -> Self {
        Self::at(Path::new(env!("CARGO_MANIFEST_DIR")))
    }

    /// The store in `root`.
    pub fn at(root: &Path) -> Self {
        Self {
            root: root.to_owned(),
        }
    }

    /// Where the SPIR-V of `source` is, if the store has it.
    pub fn path_of(&self, source: &Source) -> PathBuf {
        self.root.join("spirv").join(source.spirv_name())
    }

    /// Compares the SPIR-V with the shaders of every folder.
    pub fn staleness(&self) -> Result<Staleness> {
        let mut wanted = BTreeMap::new();
        for folder in entries(&self.root)?.iter().filter(|path| path.is_dir()) {
            wanted.extend(
                sources_in(folder)?
                    .into_iter()
                    .map(|s| (self.path_of(&s), s)),
            );
        }
        let mut unused = entries(&self.root.join("spirv"))?;
        unused.retain(|path| path.extension().is_some_and(|extension| extension == "spv"));
        unused.retain(|path| wanted.remove(path).is_none());
        let released = fs::read_to_string(self.root.join(RELEASED)).unwrap_or_default();
        unused.retain(|path| {
            !released
                .lines()
                .any(|name| path.file_name() == Some(name.as_ref()))
        });
        Ok(Staleness {
            missing: wanted.into_values().collect(),
            unused,
        })
    }

    /// Compiles what is missing and then removes what is unused. Returns what it did.
    pub fn refresh(&self) -> Result<Staleness> {
        let stale = self.staleness()?;
        fs::create_dir_all(self.root.join("spirv"))?;
        for source in &stale.missing {
            let path = self.path_of(source);
            // A half-written file under the final name would pass for good SPIR-V ever after.
            let partial = path.with_extension("partial.spv");
            let spirv = compile(source)?;
            fs::write(&partial, spirv)
                .and_then(|()| fs::rename(&partial, &path))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        for path in stale.unused.iter().filter(|path| path.exists()) {
            fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))?;
        }
        Ok(stale)
    }
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    entries.map(|entry| Ok(entry?.path())).collect()
}
