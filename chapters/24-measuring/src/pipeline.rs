//! A strategy's layouts and pipeline, and the commands that all strategies record alike.

use anyhow::Result;
use ash::vk::{self, DescriptorSetLayoutCreateFlags as Flags};
use common::{Frame, Gpu, GraphicsPipeline, Owned};
use glam::Vec3;
use shaders::Shader;

use crate::flower::{INDICES, Mesh};
use crate::{ext, shader};

pub const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;
pub const VERTEX: vk::ShaderStageFlags = vk::ShaderStageFlags::VERTEX;

/// How an object reaches the vertex shader.
#[derive(Clone, Copy)]
pub enum Route {
    /// The only binding of set 0, whose layout has these flags.
    Descriptor(vk::DescriptorType, Flags),
    /// This many bytes of push constants, and no set.
    Push(usize),
    /// Binding 0 of set 0, mapped to the resource heap at a pushed index. There is no layout.
    Heap,
}

pub struct Pipeline {
    pub set_layout: Option<Owned<vk::DescriptorSetLayout>>,
    layout: Option<Owned<vk::PipelineLayout>>,
    handle: Owned<vk::Pipeline>,
}

impl Pipeline {
    /// # Safety
    ///
    /// The device has what `route` and `vertex_shader` need, and `route` provides all that the
    /// shader declares.
    pub unsafe fn new(gpu: &Gpu, name: &str, route: Route, vertex_shader: Shader) -> Result<Self> {
        let (mut set_layout, mut range, mut mapping) = (None, None, None);
        let mut flags = vk::PipelineCreateFlags::empty();
        match route {
            Route::Descriptor(ty, layout_flags) => {
                // SAFETY: the caller promises that the device has what this route needs.
                set_layout = Some(unsafe { create_set_layout(gpu, ty, layout_flags)? });
                if layout_flags.contains(Flags::DESCRIPTOR_BUFFER_EXT) {
                    flags = vk::PipelineCreateFlags::DESCRIPTOR_BUFFER_EXT;
                }
            }
            Route::Push(size) => {
                let stage = vk::PushConstantRange::default().stage_flags(VERTEX);
                range = Some(stage.size(size as u32));
            }
            // SAFETY: the caller promises that the device has the extension.
            Route::Heap => mapping = Some(heap_mapping(&unsafe { heap_properties(gpu) })),
        }
        let set_layouts = set_layout.as_deref().copied();
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(set_layouts.as_slice())
            .push_constant_ranges(range.as_slice());
        let layout = match route {
            Route::Heap => None,
            // SAFETY: the layout is within the limits that every device has, and has no other owner.
            _ => unsafe {
                let layout = gpu.device().create_pipeline_layout(&info, None)?;
                Some(gpu.own("pipeline layout", layout))
            },
        };
        let stride = size_of::<Vec3>() as u32;
        let bindings = [vk::VertexInputBindingDescription::default().stride(stride)];
        let format = vk::Format::R32G32B32_SFLOAT;
        let attributes = [vk::VertexInputAttributeDescription::default().format(format)];
        let shaders = [vertex_shader, shader::PETAL_FRAG];
        let pipeline = GraphicsPipeline::new(name, &shaders)
            .vertex_input(&bindings, &attributes)
            .cull_mode(vk::CullModeFlags::NONE)
            .flags(flags);
        let mappings =
            mapping
                .as_ref()
                .map(|mapping| ext::ShaderDescriptorSetAndBindingMappingInfoEXT {
                    mapping_count: 1,
                    p_mappings: mapping,
                    ..Default::default()
                });
        let pipeline = match &mappings {
            Some(info) => pipeline
                .flags2(ext::PIPELINE_CREATE_2_DESCRIPTOR_HEAP)
                .stage_next(info),
            None => pipeline,
        };
        Ok(Self {
            // SAFETY: the route and the attribute provide all that the shader declares.
            handle: unsafe {
                pipeline.create(gpu, layout.as_deref().copied().unwrap_or_default())?
            },
            set_layout,
            layout,
        })
    }

    /// Binds the pipeline and the mesh, once for all the draws.
    pub fn bind<'a>(&self, gpu: &'a Gpu, frame: &Frame, mesh: &Mesh) -> Pass<'a> {
        let (device, commands) = (gpu.device(), frame.commands);
        // SAFETY: each buffer has the usage that it is bound for, and outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands, GRAPHICS, *self.handle);
            device.cmd_bind_vertex_buffers(commands, 0, &[mesh.vertices.handle()], &[0]);
            device.cmd_bind_index_buffer(commands, mesh.indices.handle(), 0, vk::IndexType::UINT16);
        }
        Pass {
            device,
            commands,
            layout: self.layout.as_deref().copied().unwrap_or_default(),
        }
    }
}

/// A command buffer in which everything is bound except the object.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub device: &'a ash::Device,
    pub commands: vk::CommandBuffer,
    pub layout: vk::PipelineLayout,
}

impl Pass<'_> {
    /// # Safety
    ///
    /// The pass is inside rendering, and the vertex shader can reach its object.
    pub unsafe fn draw(&self, first_instance: u32) {
        let (device, count) = (self.device, INDICES.len() as u32);
        // SAFETY: the indices are within their buffer; the rest is passed on to the caller.
        unsafe { device.cmd_draw_indexed(self.commands, count, 1, 0, 0, first_instance) };
    }
}

/// # Safety
///
/// One descriptor of the type `ty` is valid in a set layout with `flags`, and the device has the
/// extension that those belong to.
pub unsafe fn create_set_layout(
    gpu: &Gpu,
    ty: vk::DescriptorType,
    flags: Flags,
) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [vk::DescriptorSetLayoutBinding::default()
        .binding(0)
        .descriptor_type(ty)
        .descriptor_count(1)
        .stage_flags(VERTEX)];
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(flags)
        .bindings(&bindings);
    // SAFETY: the caller promises that the type and the flags are valid. The layout is new.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own("object layout", layout))
    }
}

/// # Safety
///
/// The device has `VK_EXT_descriptor_heap`.
pub unsafe fn heap_properties(gpu: &Gpu) -> ext::PhysicalDeviceDescriptorHeapPropertiesEXT {
    let mut properties = ext::PhysicalDeviceDescriptorHeapPropertiesEXT::default();
    let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
    let instance = gpu.instance();
    // SAFETY: passed on to the caller.
    unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };
    properties
}

/// The heap is one array of buffer descriptors, and the push data starts with the index.
fn heap_mapping(
    properties: &ext::PhysicalDeviceDescriptorHeapPropertiesEXT,
) -> ext::DescriptorSetAndBindingMappingEXT {
    let push_index = ext::DescriptorMappingSourcePushIndexEXT {
        heap_index_stride: properties.buffer_descriptor_size as u32,
        ..Default::default()
    };
    ext::DescriptorSetAndBindingMappingEXT {
        binding_count: 1,
        resource_mask: ext::SPIRV_RESOURCE_TYPE_ALL,
        source: ext::DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX,
        source_data: ext::DescriptorMappingSourceDataEXT { push_index },
        ..Default::default()
    }
}
