//! Copies the arguments of the calls that make pipelines.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use ash::vk::{self, Handle};

use super::handles::Handles;
use super::pointers::{chained, items};
use crate::call::{BindPoint, NewPipeline, Shader, Stages, VertexBinding};
use crate::reflect;

impl Handles {
    pub unsafe fn pipeline(
        &mut self,
        output: *mut vk::Pipeline,
        bind_point: BindPoint,
        layout: vk::PipelineLayout,
        stages: &[vk::PipelineShaderStageCreateInfo],
    ) -> NewPipeline {
        // SAFETY: passed on to the caller.
        let shaders = stages.iter().map(|stage| unsafe { self.shader(stage) });
        NewPipeline {
            shaders: shaders.collect(),
            pipeline: self.create(output),
            bind_point,
            layout: self.id(layout),
            vertex_bindings: Vec::new(),
        }
    }

    pub unsafe fn graphics_pipeline(
        &mut self,
        output: *mut vk::Pipeline,
        info: &vk::GraphicsPipelineCreateInfo,
    ) -> NewPipeline {
        // SAFETY: passed on to the caller. Without a vertex shader the vertex input is ignored.
        unsafe {
            let stages = items(info.p_stages, info.stage_count);
            let mut pipeline = self.pipeline(output, BindPoint::Graphics, info.layout, stages);
            let mut stages = pipeline.shaders.iter().map(|shader| shader.stage);
            if stages.any(|stage| stage == Stages::VERTEX)
                && let Some(input) = info.p_vertex_input_state.as_ref()
            {
                pipeline.vertex_bindings = vertex_bindings(input);
            }
            pipeline
        }
    }

    pub unsafe fn shader(&self, stage: &vk::PipelineShaderStageCreateInfo) -> Shader {
        // SAFETY: passed on to the caller.
        unsafe {
            let (name, code) = match self.modules.get(&stage.module.as_raw()) {
                Some(module) => (module.name.as_str(), module.code.as_slice()),
                None => ("", chained(stage.p_next).map_or(&[][..], |info| code(info))),
            };
            let mut constants = Vec::new();
            if let Some(info) = stage.p_specialization_info.as_ref() {
                let data = items(info.p_data.cast::<u8>(), info.data_size as u32);
                for entry in items(info.p_map_entries, info.map_entry_count) {
                    let rest = data.get(entry.offset as usize..).unwrap_or_default();
                    constants.extend(
                        rest.get(..entry.size)
                            .map(|bytes| (entry.constant_id, bytes)),
                    );
                }
            }
            let entry = stage.name_as_c_str().unwrap_or_default().to_string_lossy();
            reflect::shader(name, Stages(stage.stage.as_raw()), code, &entry, &constants)
        }
    }
}

unsafe fn vertex_bindings(input: &vk::PipelineVertexInputStateCreateInfo) -> Vec<VertexBinding> {
    let count = input.vertex_attribute_description_count;
    // SAFETY: passed on to the caller.
    let attributes = unsafe { items(input.p_vertex_attribute_descriptions, count) };
    let count = input.vertex_binding_description_count;
    // SAFETY: passed on to the caller.
    let bindings = unsafe { items(input.p_vertex_binding_descriptions, count) };
    let bindings = bindings.iter().map(|binding| {
        let own = attributes.iter().filter(|it| it.binding == binding.binding);
        VertexBinding {
            binding: binding.binding,
            stride: binding.stride,
            per_instance: binding.input_rate == vk::VertexInputRate::INSTANCE,
            locations: own.map(|attribute| attribute.location).collect(),
        }
    });
    bindings.collect()
}

pub unsafe fn code<'a>(info: &vk::ShaderModuleCreateInfo<'a>) -> &'a [u32] {
    // SAFETY: passed on to the caller.
    unsafe { items(info.p_code, (info.code_size / 4) as u32) }
}
