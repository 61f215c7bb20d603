//! Turns one folder of GLSL or Slang into SPIR-V that a chapter embeds.
//!
//! A chapter's build script calls [`build`], and its `main.rs` calls [`embed!`]. That gives it a
//! module `shader` with one [`Shader`] for each file: `scene.vert` becomes `shader::SCENE_VERT`.
//!
//! SPIR-V is committed in this crate's `spirv` folder, under a hash of the GLSL that it came from,
//! so a fresh clone needs no compiler. GLSL with any other hash is compiled during the build: by
//! the shaderc crate if the feature `shaderc` is on, and otherwise by the program `glslc`.
//!
//! A Slang shader has its stage before its extension: `scene.vert.slang` also becomes
//! `shader::SCENE_VERT`, and its entry point is `main`. The program `slangc` compiles an edited one.

mod build_script;
mod compiler;
mod slang;
mod source;
mod store;

pub use build_script::build;

/// What the other crates of this workspace need. Not part of the public API: it may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::compiler::{compile, compiler_version};
    pub use crate::slang::{
        OPTIONS as SLANG_OPTIONS, VARIABLE as SLANG_VARIABLE, is_slang, slangc_version,
    };
    pub use crate::source::{Source, decode, sources_in};
    pub use crate::store::{Staleness, Store};
}

use std::path::Path;

/// One compiled shader, and the file that it came from.
#[derive(Clone, Copy, Debug)]
pub struct Shader {
    name: &'static str,
    path: &'static str,
    key: &'static str,
    spirv: &'static [u8],
}

impl Shader {
    /// For the code that [`build`] generates.
    #[doc(hidden)]
    pub const fn new(
        name: &'static str,
        path: &'static str,
        key: &'static str,
        spirv: &'static [u8],
    ) -> Self {
        Self {
            name,
            path,
            key,
            spirv,
        }
    }

    /// Identifies the source that the embedded SPIR-V came from.
    #[doc(hidden)]
    pub fn key(&self) -> &'static str {
        self.key
    }

    /// The file's name without any `.slang`, such as `scene.vert`. Its extension gives the stage.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Where the source was when the program was built. The program runs without it.
    pub fn path(&self) -> &'static Path {
        Path::new(self.path)
    }

    /// The SPIR-V that was embedded when the program was built.
    pub fn spirv(&self) -> &'static [u8] {
        self.spirv
    }
}

/// Declares the module `shader`, with a constant for each shader that [`build`] found.
#[macro_export]
macro_rules! embed {
    () => {
        mod shader {
            include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
        }
    };
}
