//! One set, bound again for every draw with another dynamic offset.

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type};
use common::{Gpu, Needs};

use super::sets::Sets;
use super::uniforms::Uniforms;
use super::{Kind, Setup, Strategy};
use crate::flower::Object;
use crate::pipeline::{GRAPHICS, Pass, Route};
use crate::shader;

pub const KIND: Kind = Kind {
    name: "dynamic-offsets",
    needs: Needs::default,
    route: Route::Descriptor(
        Type::UNIFORM_BUFFER_DYNAMIC,
        vk::DescriptorSetLayoutCreateFlags::empty(),
    ),
    shader: shader::UNIFORM_VERT,
    sets_per_draw: 1,
    new,
};

struct DynamicOffsets {
    uniforms: Uniforms,
    set: Sets,
}

fn new(setup: &Setup) -> Result<Box<dyn Strategy>> {
    let uniforms = Uniforms::new(setup, Usage::empty())?;
    // SAFETY: the route has this type, and the info covers one object of a uniform buffer.
    let set = unsafe { Sets::one(setup, Type::UNIFORM_BUFFER_DYNAMIC, uniforms.info(0))? };
    Ok(Box::new(DynamicOffsets { uniforms, set }))
}

impl Strategy for DynamicOffsets {
    unsafe fn update(&mut self, _: &Gpu, objects: &[Object]) -> Result<()> {
        // SAFETY: the last frame that read the buffer has finished.
        unsafe { self.uniforms.write(objects) }
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        let (device, commands, layout) = (pass.device, pass.commands, pass.layout);
        let set = &self.set.handles;
        for index in 0..objects.len() {
            let offset = self.uniforms.info(index).offset as u32;
            // SAFETY: the offset is aligned, and keeps the descriptor's range inside the buffer.
            unsafe {
                device.cmd_bind_descriptor_sets(commands, GRAPHICS, layout, 0, set, &[offset]);
                pass.draw(0);
            }
        }
    }
}
