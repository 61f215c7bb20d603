//! Copies the arguments of the calls that make pipelines.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use std::ffi::c_void;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Part, Handle};

use super::commands::vertex_binding;
use super::handles::Handles;
use super::heaps;
use super::pointers::{chained, items};
use crate::call::{BindPoint, Id, Mapping, NewPipeline, Shader, Stages, VertexBinding};
use crate::reflect;

impl Handles {
    pub unsafe fn pipeline(
        &mut self,
        output: *mut vk::Pipeline,
        bind_point: BindPoint,
        layout: vk::PipelineLayout,
        stages: &[vk::PipelineShaderStageCreateInfo],
        next: *const c_void,
    ) -> NewPipeline {
        // SAFETY: passed on to the caller.
        let uses_heaps = unsafe { heaps::uses_heaps(next) };
        // SAFETY: passed on to the caller.
        let shaders = stages
            .iter()
            .map(|stage| unsafe { self.shader(stage, uses_heaps) });
        let shaders: Vec<_> = shaders.collect();
        for variable in shaders.iter().flat_map(|shader| &shader.variables) {
            for (_, formula) in variable.mapping.iter().flat_map(Mapping::formulas) {
                self.index_offsets.extend(formula.push_offset);
            }
        }
        NewPipeline {
            uses_heaps,
            ..NewPipeline::new(self.create(output), bind_point, self.id(layout), shaders)
        }
    }

    pub unsafe fn graphics_pipeline(
        &mut self,
        output: *mut vk::Pipeline,
        info: &vk::GraphicsPipelineCreateInfo,
    ) -> NewPipeline {
        // SAFETY: passed on to the caller. Vulkan ignores the pointers for the parts that this call
        // doesn't make, and for dynamic state, so those are not read.
        unsafe {
            let (library, linked) = (
                is_library(info.flags, info.p_next),
                libraries(chained(info.p_next)),
            );
            let parts = match chained::<vk::GraphicsPipelineLibraryCreateInfoEXT>(info.p_next) {
                Some(given) => given.flags,
                None if library || !linked.is_empty() => Part::empty(),
                None => !Part::empty(),
            };
            let stages =
                match parts.intersects(Part::PRE_RASTERIZATION_SHADERS | Part::FRAGMENT_SHADER) {
                    true => items(info.p_stages, info.stage_count),
                    false => &[],
                };
            let mut pipeline = self.pipeline(
                output,
                BindPoint::Graphics,
                info.layout,
                stages,
                info.p_next,
            );
            let has_meshes = (stages.iter()).any(|it| it.stage == vk::ShaderStageFlags::MESH_EXT);
            if parts.contains(Part::VERTEX_INPUT_INTERFACE) && !has_meshes {
                let dynamic = info.p_dynamic_state.as_ref();
                let dynamic = dynamic.map_or(&[][..], |it| {
                    items(it.p_dynamic_states, it.dynamic_state_count)
                });
                pipeline.dynamic_vertex_input =
                    dynamic.contains(&vk::DynamicState::VERTEX_INPUT_EXT);
                pipeline.dynamic_strides =
                    dynamic.contains(&vk::DynamicState::VERTEX_INPUT_BINDING_STRIDE);
                if !pipeline.dynamic_vertex_input
                    && let Some(input) = info.p_vertex_input_state.as_ref()
                {
                    pipeline.vertex_bindings = vertex_bindings(input);
                }
            }
            self.link(pipeline, linked, library)
        }
    }

    pub unsafe fn ray_tracing_pipeline(
        &mut self,
        output: *mut vk::Pipeline,
        info: &vk::RayTracingPipelineCreateInfoKHR,
    ) -> NewPipeline {
        // SAFETY: passed on to the caller.
        unsafe {
            let stages = items(info.p_stages, info.stage_count);
            let pipeline = self.pipeline(
                output,
                BindPoint::RayTracing,
                info.layout,
                stages,
                info.p_next,
            );
            let linked = libraries(info.p_library_info.as_ref());
            self.link(pipeline, linked, is_library(info.flags, info.p_next))
        }
    }

    /// Adds the parts in `linked` to `new`, and keeps the result if it is a library itself.
    fn link(
        &mut self,
        mut new: NewPipeline,
        linked: &[vk::Pipeline],
        library: bool,
    ) -> NewPipeline {
        for part in linked
            .iter()
            .filter_map(|it| self.libraries.get(&self.id(*it)))
        {
            new.shaders.extend_from_slice(&part.shaders);
            new.vertex_bindings.extend_from_slice(&part.vertex_bindings);
            new.dynamic_vertex_input |= part.dynamic_vertex_input;
            new.dynamic_strides |= part.dynamic_strides;
            if new.layout == Id::NONE {
                new.layout = part.layout;
            }
        }
        new.library = library;
        if library {
            self.libraries.insert(new.pipeline, new.clone());
        }
        new
    }

    pub unsafe fn shader(
        &self,
        stage: &vk::PipelineShaderStageCreateInfo,
        uses_heaps: bool,
    ) -> Shader {
        // SAFETY: passed on to the caller.
        unsafe {
            let inline = chained(stage.p_next).map_or(Vec::new(), |info| code(info));
            let (name, code) = match self.modules.get(&(self.device, stage.module.as_raw())) {
                Some(module) => (module.name.as_str(), &module.code),
                None => ("", &inline),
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
            let mut shader =
                reflect::shader(name, Stages(stage.stage.as_raw()), code, &entry, &constants);
            for variable in shader.variables.iter_mut().filter(|_| uses_heaps) {
                variable.mapping = heaps::mapping(stage.p_next, variable);
            }
            shader
        }
    }
}

unsafe fn is_library(flags: vk::PipelineCreateFlags, next: *const c_void) -> bool {
    // SAFETY: passed on to the caller.
    match unsafe { chained::<vk::PipelineCreateFlags2CreateInfoKHR>(next) } {
        Some(newer) => newer.flags.contains(vk::PipelineCreateFlags2KHR::LIBRARY),
        None => flags.contains(vk::PipelineCreateFlags::LIBRARY_KHR),
    }
}

unsafe fn libraries<'a>(info: Option<&vk::PipelineLibraryCreateInfoKHR<'a>>) -> &'a [vk::Pipeline] {
    // SAFETY: passed on to the caller.
    info.map_or(&[], |it| unsafe { items(it.p_libraries, it.library_count) })
}

unsafe fn vertex_bindings(input: &vk::PipelineVertexInputStateCreateInfo) -> Vec<VertexBinding> {
    let count = input.vertex_attribute_description_count;
    // SAFETY: passed on to the caller.
    let attributes = unsafe { items(input.p_vertex_attribute_descriptions, count) };
    let count = input.vertex_binding_description_count;
    // SAFETY: passed on to the caller.
    let bindings = unsafe { items(input.p_vertex_binding_descriptions, count) };
    let attributes = Vec::from_iter(
        attributes
            .iter()
            .map(|it| (it.binding, it.location, it.format)),
    );
    let copy = |it: &vk::VertexInputBindingDescription| {
        vertex_binding(it.binding, it.stride, it.input_rate, &attributes)
    };
    bindings.iter().map(copy).collect()
}

/// Programs often embed SPIR-V as bytes that are not aligned, and most drivers accept that.
pub unsafe fn code(info: &vk::ShaderModuleCreateInfo) -> Vec<u32> {
    // SAFETY: passed on to the caller.
    let words = unsafe { items(info.p_code.cast::<[u8; 4]>(), (info.code_size / 4) as u32) };
    words.iter().map(|word| u32::from_ne_bytes(*word)).collect()
}
