//! Hands the lower layers the few settings that they need from the command line.

use std::ffi::c_char;
use std::rc::Rc;

use anyhow::{Result, bail};
use ash::vk;

use super::exit;
use super::options::Options;
use crate::device::{Gpu, Instance, InstanceSettings, Needs, Validation, selection};
use crate::error::Failure;
use crate::frames::{ChapterType, Renderer};
use crate::output::warn;
use crate::resources::texture;

/// `window_extensions` are the ones that a surface will need, if there is to be one.
pub fn create_instance(
    options: &Options,
    window_extensions: &[*const c_char],
) -> Result<Rc<Instance>> {
    if options.printf && options.validation == Validation::Off {
        let mistake = "--printf needs the validation layer; leave out --validation off";
        bail!(Failure::Usage(mistake.to_owned()));
    }
    Instance::new(&InstanceSettings {
        name: options.name,
        validation: options.validation,
        printf: options.printf,
        window_extensions,
        before_stop: exit::after_validation_error,
    })
}

/// Starts the best device that works, for drawing without a window.
pub fn create_offscreen_gpu(options: &Options, needs: &Needs) -> Result<Gpu> {
    let instance = create_instance(options, &[])?;
    let candidates = selection::list_devices(&instance, needs, None)?;
    selection::try_in_turn(candidates, options.gpu.as_deref(), |chosen, family| {
        Gpu::new(instance.clone(), chosen, family, needs, None)
    })
}

/// Sets up the chapter.
pub fn create_renderer<'c>(
    gpu: &Gpu,
    chapter: ChapterType<'c>,
    extent: vk::Extent2D,
) -> Result<Renderer<'c>> {
    let renderer = Renderer::new(gpu, chapter, extent)?;
    if texture::main_picture_is_unused() {
        warn("note: this chapter has no main texture, so --texture changes nothing.");
    }
    Ok(renderer)
}
