//! Copies the arguments of the calls that make pipelines.
//!
//! Each `unsafe fn` here asks one thing: that the pointers among its arguments are null or valid.

use ash::vk::{self, Handle};

use super::handles::Handles;
use super::{chained, items};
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
        NewPipeline {
            pipeline: self.create(output),
            bind_point,
            layout: self.id(layout),
            // SAFETY: passed on to the caller.
            shaders: stages
                .iter()
                .map(|stage| unsafe { self.shader(stage) })
                .collect(),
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
            if pipeline
                .shaders
                .iter()
                .any(|shader| shader.stage == Stages::VERTEX)
                && let Some(input) = info.p_vertex_input_state.as_ref()
            {
                let attributes = items(
                    input.p_vertex_attribute_descriptions,
                    input.vertex_attribute_description_count,
                );
                for binding in items(
                    input.p_vertex_binding_descriptions,
                    input.vertex_binding_description_count,
                ) {
                    let own = attributes
                        .iter()
                        .filter(|attribute| attribute.binding == binding.binding);
                    pipeline.vertex_bindings.push(VertexBinding {
                        binding: binding.binding,
                        stride: binding.stride,
                        per_instance: binding.input_rate == vk::VertexInputRate::INSTANCE,
                        locations: own.map(|attribute| attribute.location).collect(),
                    });
                }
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
                    let bytes = data
                        .get(entry.offset as usize..)
                        .and_then(|rest| rest.get(..entry.size));
                    constants.extend(bytes.map(|bytes| (entry.constant_id, bytes)));
                }
            }
            let entry = stage.name_as_c_str().unwrap_or_default().to_string_lossy();
            reflect::shader(name, Stages(stage.stage.as_raw()), code, &entry, &constants)
        }
    }
}

pub unsafe fn code<'a>(info: &vk::ShaderModuleCreateInfo<'a>) -> &'a [u32] {
    // SAFETY: passed on to the caller.
    unsafe { items(info.p_code, (info.code_size / 4) as u32) }
}
