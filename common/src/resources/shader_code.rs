//! The SPIR-V of each shader that the chapter has used, which `--watch` can replace.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::Cursor;
use std::sync::Once;

use anyhow::{Context, Result};
use shaders::Shader;

use crate::device::{Gpu, printf};
use crate::output::warn;

/// The code that a shader has now.
#[derive(Clone)]
pub struct ShaderCode {
    pub shader: Shader,
    /// Identifies the source that `spirv` came from.
    pub key: String,
    pub spirv: Cow<'static, [u8]>,
}

// A `Gpu` cannot leave its thread, so neither does the state that goes with it.
thread_local! {
    static IN_USE: RefCell<Vec<ShaderCode>> = const { RefCell::new(Vec::new()) };
    static REPLACED: Cell<bool> = const { Cell::new(false) };
}

impl Gpu {
    /// The words of a shader's SPIR-V: the embedded ones, or the latest under `--watch`.
    pub fn spirv(&self, shader: Shader) -> Result<Vec<u32>> {
        let (name, code) = (shader.name(), current(shader));
        if !self.has_printf() && printf::is_called_in(&code) {
            static NOTE: Once = Once::new();
            let advice = "run with --printf to see what it prints";
            NOTE.call_once(|| warn(format_args!("note: {name} calls debugPrintfEXT; {advice}.")));
        }
        // Embedded bytes have no alignment, so they are copied into words.
        let words = ash::util::read_spv(&mut Cursor::new(code));
        words.with_context(|| format!("the SPIR-V of {name} is damaged; restore shaders/spirv"))
    }
}

fn current(shader: Shader) -> Cow<'static, [u8]> {
    IN_USE.with_borrow_mut(|in_use| {
        let is_same = |code: &&ShaderCode| code.shader.path() == shader.path();
        if let Some(code) = in_use.iter().find(is_same) {
            return code.spirv.clone();
        }
        let spirv = Cow::Borrowed(shader.spirv());
        in_use.push(ShaderCode {
            shader,
            key: shader.key().to_owned(),
            spirv: spirv.clone(),
        });
        spirv
    })
}

/// Every shader that the chapter has asked for.
pub fn in_use() -> Vec<ShaderCode> {
    IN_USE.with_borrow(Vec::clone)
}

/// Makes later pipelines use this code.
pub fn replace(shaders: Vec<ShaderCode>) {
    IN_USE.set(shaders);
    REPLACED.set(true);
}

/// Whether pipelines are now made from shaders that were edited while the chapter ran.
pub fn is_replaced() -> bool {
    REPLACED.get()
}
