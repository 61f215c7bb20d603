//! Reads a glTF file into plain meshes, materials and images. Nothing here calls Vulkan.
//!
//! The book's page "Your own models" lists what is read, what is left out, and the limits.

mod accessor;
mod built_in;
mod data;
mod document;
mod files;
mod fit;
mod images;
mod limits;
mod load;
mod materials;
mod messages;
mod nodes;
mod primitive;
mod tangents;

use std::path::Path;

use anyhow::{Context, Result};

pub use data::{Draw, Filter, Image, Material, Model, Sampler, Texture, Vertex, Wrap};

use crate::messages::Progress;

impl Model {
    /// Reads a `.gltf` or `.glb` file, and moves and scales it so that the chapters' camera frames
    /// it. If that takes long, it prints its progress to standard error.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            let progress = Progress::start();
            let bytes = files::read(path, 0)?;
            let folder = path.parent().unwrap_or(Path::new(""));
            let mut model = load::load(&bytes, folder, &progress)?;
            fit::fit(&mut model, &progress)?;
            Ok(model)
        };
        open().with_context(|| format!("cannot load the model {}", path.display()))
    }

    /// A still life that is made by code, written as a `.glb` file in memory, and read back.
    pub fn built_in() -> Result<Self> {
        load::load(&built_in::glb()?, Path::new(""), &Progress::silent())
    }
}
