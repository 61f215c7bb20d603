//! The device functions that are wrapped, each with what is copied from its arguments.

use std::ffi::c_void;
use std::mem::transmute;

use ash::vk::{self, CommandBuffer, Device, Handle, Queue};

use super::commands::{At, Binds};
use super::dispatch::{self, dispatch_key};
use super::ext::{
    BindHeapInfoEXT, HostAddressRangeEXT, PushDataInfoEXT, ResourceDescriptorInfoEXT,
};
use super::handles::{Module, Template};
use super::pipelines::code;
use super::pointers::{items, range};
use super::{CONTENTS, forward, with};
use crate::call::Action;
use crate::call::BindPoint::{self, Compute, Graphics, RayTracing};

/// A pointer that is passed on, and never read.
type Opaque = *const c_void;

/// What a command returns. Only a `VkResult` can be a failure.
trait Outcome: Copy + Default {
    fn result(self) -> vk::Result {
        vk::Result::SUCCESS
    }
}

impl Outcome for () {}
impl Outcome for vk::DeviceAddress {}
impl Outcome for vk::Result {
    fn result(self) -> vk::Result {
        self
    }
}

/// What `before` may give.
trait Actions {
    fn list(self) -> Vec<Action>;
}

impl Actions for Option<Action> {
    fn list(self) -> Vec<Action> {
        Vec::from_iter(self)
    }
}

impl Actions for Vec<Action> {
    fn list(self) -> Vec<Action> {
        self
    }
}

/// For each command: its names, of which the first is the one in a trace, and its signature. Then
/// `before` with an expression for its [`Actions`], or `after` with something to do once it has
/// returned. `$handles` names the `Handles` in both, and `$inspection` the `Inspection` in `after`.
macro_rules! wrappers {
    ($handles:ident, $inspection:ident; $(
        $name:ident $(| $alias:ident)*
        ($first:ident: $first_type:ty $(, $argument:ident: $type:ty)*) $(-> $returns:ty)?
        $(, before $before:expr)? $(, after($outcome:pat) $after:expr)?;
    )*) => {
        pub const NAMES: &[&str] = &[$(stringify!($name), $(stringify!($alias),)*)*];

        /// The index of each name in [`NAMES`].
        #[expect(non_camel_case_types, reason = "these are Vulkan's names")]
        enum Index { $($name, $($alias,)*)* }

        pub fn find(name: &str) -> vk::PFN_vkVoidFunction {
            let wrapper = match name {
                $(stringify!($name) $(| stringify!($alias))* => {
                    unsafe extern "system" fn wrapper<const INDEX: usize>($first: $first_type $(, $argument: $type)*) $(-> $returns)? {
                        type Function = unsafe extern "system" fn($first_type $(, $type)*) $(-> $returns)?;
                        let mut outcome = Default::default();
                        // SAFETY: the function at `INDEX` is this command, and its caller passes valid
                        // handles and pointers.
                        unsafe {
                            let key = dispatch_key($first);
                            let real = transmute::<vk::PFN_vkVoidFunction, Option<Function>>(dispatch::function(key, INDEX));
                            if INDEX == Index::vkDestroyDevice as usize {
                                // A new device may get this key as soon as the driver has the call.
                                dispatch::remove_device(key);
                            }
                            let mut make = || {
                                outcome = real.map(|real| real($first $(, $argument)*)).unwrap_or_default();
                                Outcome::result(outcome)
                            };
                            $(
                                let describe = |$handles: &mut super::Handles| $before;
                                forward(stringify!($name), key, &mut |handles| describe(handles).list(), &mut make);
                            )?
                            $(
                                _ = make();
                                let $outcome = outcome;
                                with(|$handles, $inspection| {
                                    ($handles.device, _) = (key, &$inspection);
                                    $after
                                });
                            )?
                        }
                        outcome
                    }
                    match name {
                        $(stringify!($alias) => wrapper::<{ Index::$alias as usize }> as *const (),)*
                        _ => wrapper::<{ Index::$name as usize }> as *const (),
                    }
                })*
                _ => return None,
            };
            // SAFETY: the caller casts the result back to the command's signature, which is the wrapper's.
            Some(unsafe { transmute::<*const (), unsafe extern "system" fn()>(wrapper) })
        }
    };
}

wrappers! {
    h, inspection;

    vkSetDebugUtilsObjectNameEXT(device: Device, info: *const vk::DebugUtilsObjectNameInfoEXT) -> vk::Result,
    before {
        let info = info.as_ref()?;
        h.name(info.object_type, info.object_handle, &info.object_name_as_c_str().unwrap_or_default().to_string_lossy())
    };

    // Resources.

    vkCreateBuffer(device: Device, info: *const vk::BufferCreateInfo, allocator: Opaque, out: *mut vk::Buffer) -> vk::Result,
    before {
        let (size, buffer) = (info.as_ref()?.size, h.create(out));
        h.sizes.insert(buffer, size);
        h.note_usage(buffer, &*info);
        Some(Action::CreateBuffer { buffer, size, contents: CONTENTS.take().map(|layout| layout()) })
    };
    vkCreateBufferView(device: Device, info: *const vk::BufferViewCreateInfo, allocator: Opaque, out: *mut vk::BufferView) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateBufferView {
        view: h.create(out),
        buffer: h.id(info.buffer),
        format: format!("{:?}", info.format),
        offset: info.offset,
        range: range(info.range),
    });
    vkCreateImage(device: Device, info: *const vk::ImageCreateInfo, allocator: Opaque, out: *mut vk::Image) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateImage {
        image: h.create(out),
        width: info.extent.width,
        height: info.extent.height,
    });
    vkCreateImageView(device: Device, info: *const vk::ImageViewCreateInfo, allocator: Opaque, out: *mut vk::ImageView) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateImageView {
        view: h.create(out),
        image: h.id(info.image),
        format: format!("{:?}", info.format),
    });
    vkCreateSampler(device: Device, info: *const vk::SamplerCreateInfo, allocator: Opaque, out: *mut vk::Sampler) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateSampler {
        sampler: h.create(out),
        settings: vec![
            format!("mag_filter={:?}", info.mag_filter),
            format!("min_filter={:?}", info.min_filter),
            format!("mipmap_mode={:?}", info.mipmap_mode),
            format!("address_mode_u={:?}", info.address_mode_u),
            format!("address_mode_v={:?}", info.address_mode_v),
            format!("max_lod={}", info.max_lod),
        ],
    });
    vkCreateAccelerationStructureKHR(device: Device, info: *const vk::AccelerationStructureCreateInfoKHR, allocator: Opaque, out: *mut vk::AccelerationStructureKHR) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateAccelerationStructure {
        structure: h.create(out),
        buffer: h.id(info.buffer),
        top_level: info.ty == vk::AccelerationStructureTypeKHR::TOP_LEVEL,
    });
    vkGetBufferDeviceAddress | vkGetBufferDeviceAddressKHR | vkGetBufferDeviceAddressEXT(device: Device, info: *const vk::BufferDeviceAddressInfo) -> vk::DeviceAddress,
    after(address) h.set_address(h.id((*info).buffer), address);
    vkGetAccelerationStructureDeviceAddressKHR(device: Device, info: *const vk::AccelerationStructureDeviceAddressInfoKHR) -> vk::DeviceAddress,
    after(address) h.set_address(h.id((*info).acceleration_structure), address);

    // Layouts and pipelines.

    vkCreateDescriptorSetLayout(device: Device, info: *const vk::DescriptorSetLayoutCreateInfo, allocator: Opaque, out: *mut vk::DescriptorSetLayout) -> vk::Result,
    before {
        let layout = h.create(out);
        Some(h.set_layout(layout, info.as_ref()?))
    };
    vkCreatePipelineLayout(device: Device, info: *const vk::PipelineLayoutCreateInfo, allocator: Opaque, out: *mut vk::PipelineLayout) -> vk::Result,
    before {
        let layout = h.create(out);
        Some(h.pipeline_layout(layout, info.as_ref()?))
    };
    vkCreateRenderPass(device: Device, info: *const vk::RenderPassCreateInfo, allocator: Opaque, out: Opaque) -> vk::Result,
    before {
        let (info, _) = (info.as_ref()?, h);
        let inputs = |it: &vk::SubpassDescription| items(it.p_input_attachments, it.input_attachment_count).iter().map(|it| it.attachment).collect();
        Some(Action::CreateRenderPass { inputs: items(info.p_subpasses, info.subpass_count).iter().map(inputs).collect() })
    };
    vkCreateFramebuffer(device: Device, info: *const vk::FramebufferCreateInfo, allocator: Opaque, out: Opaque) -> vk::Result,
    before info.as_ref().map(|info| {
        let is_imageless = info.flags.contains(vk::FramebufferCreateFlags::IMAGELESS);
        Action::CreateFramebuffer { attachments: h.ids(items(info.p_attachments, if is_imageless { 0 } else { info.attachment_count })) }
    });
    vkCreateShaderModule(device: Device, info: *const vk::ShaderModuleCreateInfo, allocator: Opaque, out: *mut vk::ShaderModule) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS {
        h.modules.insert((h.device, (*out).as_raw()), Module { code: code(&*info), ..Module::default() });
    };
    vkDestroyShaderModule(device: Device, module: vk::ShaderModule, allocator: Opaque),
    before h.modules.remove(&(h.device, module.as_raw())).and(None::<Action>);
    vkCreateGraphicsPipelines(device: Device, cache: vk::PipelineCache, count: u32, infos: *const vk::GraphicsPipelineCreateInfo, allocator: Opaque, out: *mut vk::Pipeline) -> vk::Result,
    before {
        let mut pipelines = Vec::new();
        for info in items(infos, count) {
            pipelines.push(h.graphics_pipeline(out.add(pipelines.len()), info));
        }
        Some(Action::CreatePipelines { pipelines })
    };
    vkCreateComputePipelines(device: Device, cache: vk::PipelineCache, count: u32, infos: *const vk::ComputePipelineCreateInfo, allocator: Opaque, out: *mut vk::Pipeline) -> vk::Result,
    before {
        let mut pipelines = Vec::new();
        for info in items(infos, count) {
            pipelines.push(h.pipeline(out.add(pipelines.len()), Compute, info.layout, &[info.stage], info.p_next));
        }
        Some(Action::CreatePipelines { pipelines })
    };
    vkCreateRayTracingPipelinesKHR(device: Device, deferred: vk::DeferredOperationKHR, cache: vk::PipelineCache, count: u32, infos: *const vk::RayTracingPipelineCreateInfoKHR, allocator: Opaque, out: *mut vk::Pipeline) -> vk::Result,
    before {
        let mut pipelines = Vec::new();
        for info in items(infos, count) {
            pipelines.push(h.ray_tracing_pipeline(out.add(pipelines.len()), info));
        }
        Some(Action::CreatePipelines { pipelines })
    };

    // Pools and sets.

    vkCreateDescriptorPool(device: Device, info: *const vk::DescriptorPoolCreateInfo, allocator: Opaque, out: *mut vk::DescriptorPool) -> vk::Result,
    before {
        let pool = h.create(out);
        Some(h.pool(pool, info.as_ref()?))
    };
    vkAllocateDescriptorSets(device: Device, info: *const vk::DescriptorSetAllocateInfo, out: *mut vk::DescriptorSet) -> vk::Result,
    before Some(h.allocation(info.as_ref()?, out));
    vkFreeDescriptorSets(device: Device, pool: vk::DescriptorPool, count: u32, sets: *const vk::DescriptorSet) -> vk::Result,
    before Some(Action::Free { pool: h.id(pool), objects: h.ids(items(sets, count)) });
    vkResetDescriptorPool(device: Device, pool: vk::DescriptorPool, flags: vk::DescriptorPoolResetFlags) -> vk::Result,
    before Some(Action::ResetPool { pool: h.id(pool) });
    vkUpdateDescriptorSets(device: Device, write_count: u32, writes: *const vk::WriteDescriptorSet, copy_count: u32, copies: *const vk::CopyDescriptorSet),
    before Some(Action::UpdateSets {
        template: None,
        writes: h.writes(items(writes, write_count), false),
        copies: h.copies(items(copies, copy_count)),
    });
    vkCreateDescriptorUpdateTemplate | vkCreateDescriptorUpdateTemplateKHR(device: Device, info: *const vk::DescriptorUpdateTemplateCreateInfo, allocator: Opaque, out: *mut vk::DescriptorUpdateTemplate) -> vk::Result,
    before {
        let (info, template) = (info.as_ref()?, h.create(out));
        let entries = items(info.p_descriptor_update_entries, info.descriptor_update_entry_count).to_vec();
        h.templates.insert(template, Template { entries, bind_point: BindPoint::from_vulkan(info.pipeline_bind_point) });
        Some(Action::CreateTemplate { template })
    };
    vkUpdateDescriptorSetWithTemplate | vkUpdateDescriptorSetWithTemplateKHR(device: Device, set: vk::DescriptorSet, template: vk::DescriptorUpdateTemplate, data: Opaque),
    before Some(Action::UpdateSets {
        template: Some(h.id(template)),
        writes: h.template_writes(h.id(template), h.id(set), data),
        copies: Vec::new(),
    });
    vkGetDescriptorEXT(device: Device, info: *const vk::DescriptorGetInfoEXT, size: usize, out: Opaque),
    before h.get_descriptor(info.as_ref()?);

    // Command buffers, and what is bound in them.

    vkCreateCommandPool(device: Device, info: Opaque, allocator: Opaque, out: *mut vk::CommandPool) -> vk::Result,
    before Some(Action::CreateCommandPool { pool: h.create(out) });
    vkAllocateCommandBuffers(device: Device, info: *const vk::CommandBufferAllocateInfo, out: *mut CommandBuffer) -> vk::Result,
    before info.as_ref().map(|info| Action::AllocateCommands {
        pool: h.id(info.command_pool),
        command_buffers: (0..info.command_buffer_count as usize).map(|index| h.create(out.add(index))).collect(),
    });
    vkFreeCommandBuffers(device: Device, pool: vk::CommandPool, count: u32, buffers: *const CommandBuffer),
    before Some(Action::Free { pool: h.id(pool), objects: h.ids(items(buffers, count)) });
    vkBeginCommandBuffer(commands: CommandBuffer, info: Opaque) -> vk::Result,
    before Some(Action::Begin { commands: h.id(commands) });
    vkCmdBindPipeline(commands: CommandBuffer, point: vk::PipelineBindPoint, pipeline: vk::Pipeline),
    before Some(Action::BindPipeline {
        commands: h.id(commands),
        bind_point: BindPoint::from_vulkan(point)?,
        pipeline: h.id(pipeline),
    });
    vkCmdBindDescriptorSets(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first: u32, count: u32, sets: *const vk::DescriptorSet, offset_count: u32, offsets: *const u32),
    before h.bind_sets(Binds(commands, At::Point(point), layout, first), items(sets, count), items(offsets, offset_count));
    vkCmdBindDescriptorSets2 | vkCmdBindDescriptorSets2KHR(commands: CommandBuffer, it: &vk::BindDescriptorSetsInfoKHR),
    before h.bind_sets(
        Binds(commands, At::Stages(it.stage_flags), it.layout, it.first_set),
        items(it.p_descriptor_sets, it.descriptor_set_count),
        items(it.p_dynamic_offsets, it.dynamic_offset_count),
    );
    vkCmdPushDescriptorSetKHR | vkCmdPushDescriptorSet(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, set: u32, count: u32, writes: *const vk::WriteDescriptorSet),
    before h.push_descriptors(Binds(commands, At::Point(point), layout, set), items(writes, count));
    vkCmdPushDescriptorSet2 | vkCmdPushDescriptorSet2KHR(commands: CommandBuffer, it: &vk::PushDescriptorSetInfoKHR),
    before h.push_descriptors(Binds(commands, At::Stages(it.stage_flags), it.layout, it.set), items(it.p_descriptor_writes, it.descriptor_write_count));
    vkCmdPushDescriptorSetWithTemplateKHR | vkCmdPushDescriptorSetWithTemplate(commands: CommandBuffer, template: vk::DescriptorUpdateTemplate, layout: vk::PipelineLayout, set: u32, data: Opaque),
    before h.push_with_template(commands, template, layout, set, data);
    vkCmdPushDescriptorSetWithTemplate2 | vkCmdPushDescriptorSetWithTemplate2KHR(commands: CommandBuffer, it: &vk::PushDescriptorSetWithTemplateInfoKHR),
    before h.push_with_template(commands, it.descriptor_update_template, it.layout, it.set, it.p_data);
    vkCmdBindDescriptorBuffersEXT(commands: CommandBuffer, count: u32, infos: *const vk::DescriptorBufferBindingInfoEXT),
    before Some(Action::BindDescriptorBuffers {
        commands: h.id(commands),
        buffers: items(infos, count).iter().map(|info| h.place(info.address).unwrap_or_default()).collect(),
    });
    vkCmdSetDescriptorBufferOffsetsEXT(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first: u32, count: u32, indices: *const u32, offsets: *const u64),
    before h.set_offsets(Binds(commands, At::Point(point), layout, first), items(indices, count), items(offsets, count));
    vkCmdSetDescriptorBufferOffsets2EXT(commands: CommandBuffer, it: &vk::SetDescriptorBufferOffsetsInfoEXT),
    before h.set_offsets(Binds(commands, At::Stages(it.stage_flags), it.layout, it.first_set), items(it.p_buffer_indices, it.set_count), items(it.p_offsets, it.set_count));
    vkCmdPushConstants(commands: CommandBuffer, layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, offset: u32, size: u32, bytes: *const u8),
    before h.push_constants(commands, layout, stages, offset, items(bytes, size));
    vkCmdPushConstants2 | vkCmdPushConstants2KHR(commands: CommandBuffer, it: &vk::PushConstantsInfoKHR),
    before h.push_constants(commands, it.layout, it.stage_flags, it.offset, items(it.p_values.cast(), it.size));
    vkCmdBindVertexBuffers(commands: CommandBuffer, first: u32, count: u32, buffers: *const vk::Buffer, offsets: *const u64),
    before h.vertex_buffers(commands, first, items(buffers, count), items(offsets, count), &[]);
    vkCmdBindVertexBuffers2 | vkCmdBindVertexBuffers2EXT(commands: CommandBuffer, first: u32, count: u32, buffers: *const vk::Buffer, offsets: *const u64, sizes: Opaque, strides: *const u64),
    before h.vertex_buffers(commands, first, items(buffers, count), items(offsets, count), items(strides, count));
    vkCmdSetVertexInputEXT(commands: CommandBuffer, count: u32, bindings: *const vk::VertexInputBindingDescription2EXT, attribute_count: u32, attributes: *const vk::VertexInputAttributeDescription2EXT),
    before h.vertex_input(commands, items(bindings, count), items(attributes, attribute_count));
    vkCmdBindIndexBuffer(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, kind: vk::IndexType),
    before h.index_buffer(commands, buffer, offset);
    vkCmdBindIndexBuffer2 | vkCmdBindIndexBuffer2KHR(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, size: u64, kind: vk::IndexType),
    before h.index_buffer(commands, buffer, offset);
    vkCmdPipelineBarrier2 | vkCmdPipelineBarrier2KHR(commands: CommandBuffer, info: &vk::DependencyInfo),
    before Some(h.barriers(commands, info));
    vkCmdPipelineBarrier(commands: CommandBuffer, src: vk::PipelineStageFlags, dst: vk::PipelineStageFlags, flags: vk::DependencyFlags, count: u32, memory: *const vk::MemoryBarrier, buffer_count: u32, buffers: *const vk::BufferMemoryBarrier, image_count: u32, images: *const vk::ImageMemoryBarrier),
    before Some(h.older_barriers(commands, [src, dst], (items(memory, count), items(buffers, buffer_count), items(images, image_count))));

    // Heaps. Descriptors are written to an address, so it has to be known which buffer is mapped there.

    vkBindBufferMemory(device: Device, buffer: vk::Buffer, memory: vk::DeviceMemory, offset: u64) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS { h.bind_memory(buffer, memory, offset) };
    vkBindBufferMemory2 | vkBindBufferMemory2KHR(device: Device, count: u32, infos: *const vk::BindBufferMemoryInfo) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS {
        for it in items(infos, count) { h.bind_memory(it.buffer, it.memory, it.memory_offset) }
    };
    vkMapMemory(device: Device, memory: vk::DeviceMemory, offset: u64, size: u64, flags: vk::MemoryMapFlags, out: *mut Opaque) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS { h.map(memory, (*out).addr(), offset, size) };
    vkMapMemory2 | vkMapMemory2KHR(device: Device, it: &vk::MemoryMapInfoKHR, out: *mut Opaque) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS { h.map(it.memory, (*out).addr(), it.offset, it.size) };
    vkUnmapMemory(device: Device, memory: vk::DeviceMemory),
    before { h.unmap(memory); None::<Action> };
    vkUnmapMemory2 | vkUnmapMemory2KHR(device: Device, it: &vk::MemoryUnmapInfoKHR) -> vk::Result,
    before { h.unmap(it.memory); None::<Action> };
    vkFreeMemory(device: Device, memory: vk::DeviceMemory, allocator: Opaque),
    before { h.unmap(memory); None::<Action> };
    vkWriteResourceDescriptorsEXT(device: Device, count: u32, infos: *const ResourceDescriptorInfoEXT, places: *const HostAddressRangeEXT) -> vk::Result,
    before h.write_descriptors(items(infos, count), items(places, count));
    vkWriteSamplerDescriptorsEXT(device: Device, count: u32, infos: Opaque, places: *const HostAddressRangeEXT) -> vk::Result,
    before h.write_descriptors(&[], items(places, count));
    vkCmdBindResourceHeapEXT(commands: CommandBuffer, info: *const BindHeapInfoEXT),
    before h.bind_heap(commands, false, info.as_ref());
    vkCmdBindSamplerHeapEXT(commands: CommandBuffer, info: *const BindHeapInfoEXT),
    before h.bind_heap(commands, true, info.as_ref());
    vkCmdPushDataEXT(commands: CommandBuffer, info: *const PushDataInfoEXT),
    before h.push_data(commands, info.as_ref()?);

    // Ways to bind that the model doesn't have.

    vkCmdBindShadersEXT(commands: CommandBuffer, count: u32, stages: Opaque, shaders: Opaque), before h.not_followed(commands);
    vkCmdBindPipelineShaderGroupNV(commands: CommandBuffer, point: vk::PipelineBindPoint, pipeline: vk::Pipeline, group: u32), before h.not_followed(commands);
    vkCmdBindDescriptorBufferEmbeddedSamplersEXT(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, set: u32), before h.not_followed(commands);
    vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(commands: CommandBuffer, info: Opaque), before h.not_followed(commands);
    vkCmdExecuteGeneratedCommandsNV(commands: CommandBuffer, is_preprocessed: vk::Bool32, info: Opaque), before h.not_followed(commands);
    vkCmdExecuteGeneratedCommandsEXT(commands: CommandBuffer, is_preprocessed: vk::Bool32, info: Opaque), before h.not_followed(commands);
    vkCmdBindVertexBuffers3KHR(commands: CommandBuffer, first: u32, count: u32, infos: Opaque), before h.not_followed(commands);
    vkCmdBindIndexBuffer3KHR(commands: CommandBuffer, info: Opaque), before h.not_followed(commands);

    // Draws, dispatches and rays.

    vkCmdDraw(commands: CommandBuffer, vertices: u32, instances: u32, first_vertex: u32, first_instance: u32),
    before h.run(commands, Graphics, &[vertices, instances]);
    vkCmdDrawIndexed(commands: CommandBuffer, indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32),
    before h.run(commands, Graphics, &[indices, instances]);
    vkCmdDrawIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawIndexedIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawIndirectCount | vkCmdDrawIndirectCountKHR | vkCmdDrawIndirectCountAMD(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, counts: vk::Buffer, count_offset: u64, max: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawIndexedIndirectCount | vkCmdDrawIndexedIndirectCountKHR | vkCmdDrawIndexedIndirectCountAMD(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, counts: vk::Buffer, count_offset: u64, max: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawIndirectByteCountEXT(commands: CommandBuffer, instances: u32, first_instance: u32, counter: vk::Buffer, counter_at: u64, offset: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawMultiEXT(commands: CommandBuffer, count: u32, infos: Opaque, instances: u32, first_instance: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawMultiIndexedEXT(commands: CommandBuffer, count: u32, infos: Opaque, instances: u32, first_instance: u32, stride: u32, vertex_offset: Opaque),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawMeshTasksEXT(commands: CommandBuffer, x: u32, y: u32, z: u32),
    before h.run(commands, Graphics, &[x, y, z]);
    vkCmdDrawMeshTasksIndirectEXT(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDrawMeshTasksIndirectCountEXT(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, counts: vk::Buffer, count_offset: u64, max: u32, stride: u32),
    before h.run(commands, Graphics, &[]);
    vkCmdDispatch(commands: CommandBuffer, x: u32, y: u32, z: u32),
    before h.run(commands, Compute, &[x, y, z]);
    vkCmdDispatchBase | vkCmdDispatchBaseKHR(commands: CommandBuffer, base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32),
    before h.run(commands, Compute, &[x, y, z]);
    vkCmdDispatchIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64),
    before h.run(commands, Compute, &[]);
    vkCmdTraceRaysKHR(commands: CommandBuffer, generation: Opaque, miss: Opaque, hit: Opaque, callable: Opaque, x: u32, y: u32, z: u32),
    before h.run(commands, RayTracing, &[x, y, z]);
    vkCmdTraceRaysIndirectKHR(commands: CommandBuffer, generation: Opaque, miss: Opaque, hit: Opaque, callable: Opaque, address: u64),
    before h.run(commands, RayTracing, &[]);
    vkCmdTraceRaysIndirect2KHR(commands: CommandBuffer, address: u64),
    before h.run(commands, RayTracing, &[]);
    vkCmdDrawIndirect2KHR(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDrawIndexedIndirect2KHR(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDrawIndirectCount2KHR(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDrawIndexedIndirectCount2KHR(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDrawMeshTasksIndirect2EXT(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDrawMeshTasksIndirectCount2EXT(commands: CommandBuffer, info: Opaque), before h.run(commands, Graphics, &[]);
    vkCmdDispatchIndirect2KHR(commands: CommandBuffer, info: Opaque), before h.run(commands, Compute, &[]);

    // Submits and frames.

    vkCmdExecuteCommands(commands: CommandBuffer, count: u32, secondaries: *const CommandBuffer),
    before Some(Action::Execute { commands: h.id(commands), command_buffers: h.ids(items(secondaries, count)) });
    vkQueueSubmit(queue: Queue, count: u32, infos: *const vk::SubmitInfo, fence: vk::Fence) -> vk::Result,
    before h.submit(items(infos, count), &[]);
    vkQueueSubmit2 | vkQueueSubmit2KHR(queue: Queue, count: u32, infos: *const vk::SubmitInfo2, fence: vk::Fence) -> vk::Result,
    before h.submit(&[], items(infos, count));
    vkAcquireNextImageKHR(device: Device, swapchain: vk::SwapchainKHR, timeout: u64, semaphore: vk::Semaphore, fence: vk::Fence, out: *mut u32) -> vk::Result,
    after(_) if h.presents_end_frames && inspection.frame().is_none() { inspection.begin_frame() };
    vkAcquireNextImage2KHR(device: Device, info: Opaque, out: *mut u32) -> vk::Result,
    after(_) if h.presents_end_frames && inspection.frame().is_none() { inspection.begin_frame() };
    vkQueuePresentKHR(queue: Queue, info: Opaque) -> vk::Result,
    after(_) if h.presents_end_frames { inspection.begin_frame() };

    // Destruction.

    vkDestroyDevice(device: Device, allocator: Opaque),
    before {
        h.forget_device();
        None::<Action>
    };
    vkDestroyBuffer(device: Device, object: vk::Buffer, allocator: Opaque), before h.destroy(object);
    vkDestroyBufferView(device: Device, object: vk::BufferView, allocator: Opaque), before h.destroy(object);
    vkDestroyImage(device: Device, object: vk::Image, allocator: Opaque), before h.destroy(object);
    vkDestroyImageView(device: Device, object: vk::ImageView, allocator: Opaque), before h.destroy(object);
    vkDestroySampler(device: Device, object: vk::Sampler, allocator: Opaque), before h.destroy(object);
    vkDestroyAccelerationStructureKHR(device: Device, object: vk::AccelerationStructureKHR, allocator: Opaque), before h.destroy(object);
    vkDestroyDescriptorSetLayout(device: Device, object: vk::DescriptorSetLayout, allocator: Opaque), before h.destroy(object);
    vkDestroyPipelineLayout(device: Device, object: vk::PipelineLayout, allocator: Opaque), before h.destroy(object);
    vkDestroyPipeline(device: Device, object: vk::Pipeline, allocator: Opaque), before h.destroy(object);
    vkDestroyDescriptorPool(device: Device, object: vk::DescriptorPool, allocator: Opaque), before h.destroy(object);
    vkDestroyDescriptorUpdateTemplate | vkDestroyDescriptorUpdateTemplateKHR(device: Device, object: vk::DescriptorUpdateTemplate, allocator: Opaque), before h.destroy(object);
    vkDestroyCommandPool(device: Device, object: vk::CommandPool, allocator: Opaque), before h.destroy(object);
}
