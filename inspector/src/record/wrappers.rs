//! The device functions that are wrapped, each with what is copied from its arguments.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use ash::vk::{self, CommandBuffer, Device, Handle};

use super::handles::{Handles, Module, Template};
use super::pipelines::code;
use super::pointers::{items, range};
use super::{CONTENTS, LOOK_UP, enter, leave, note};
use crate::call::BindPoint::{self, Compute, Graphics, RayTracing};
use crate::call::{Action, BufferPlace, Id, SetOffset, Stages};

/// A pointer that is passed on, and never read.
type Opaque = *const c_void;

/// What a command returns. Only a `VkResult` can be a failure.
trait Outcome: Copy {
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

/// For each command: its signature, then `before` with an expression for the call's `Option<Action>`,
/// or `after` with something to note once it has returned. `$handles` names the [`Handles`] in both.
macro_rules! wrappers {
    ($handles:ident; $(
        $name:ident($($argument:ident: $type:ty),*) $(-> $returns:ty)?
        $(, before $before:expr)? $(, after($outcome:ident) $after:expr)?;
    )*) => {
        pub unsafe extern "system" fn look_up(device: Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
            // SAFETY: the caller keeps the rules of `vkGetDeviceProcAddr`, so `name` is a C string.
            let (found, name) = unsafe { (LOOK_UP.get()?(device, name)?, CStr::from_ptr(name)) };
            let (real, wrapper): (&AtomicPtr<()>, *const ()) = match name.to_str() {
                $(Ok(stringify!($name)) => {
                    static REAL: AtomicPtr<()> = AtomicPtr::new(std::ptr::null_mut());
                    unsafe extern "system" fn wrapper($($argument: $type),*) $(-> $returns)? {
                        type Function = unsafe extern "system" fn($($type),*) $(-> $returns)?;
                        // SAFETY: `REAL` is this command, and its caller passes valid pointers.
                        unsafe {
                            $(enter(stringify!($name), &mut |$handles| $before);)?
                            let real = std::mem::transmute::<*mut (), Function>(REAL.load(Relaxed));
                            let outcome = real($($argument),*);
                            leave(Outcome::result(outcome));
                            $(let $outcome = outcome; note(&mut |$handles| $after);)?
                            outcome
                        }
                    }
                    (&REAL, wrapper as *const ())
                })*
                _ => return Some(found),
            };
            real.store(found as *mut (), Relaxed);
            // SAFETY: the caller casts the result back to the command's signature, which is the wrapper's.
            Some(unsafe { std::mem::transmute::<*const (), unsafe extern "system" fn()>(wrapper) })
        }
    };
}

fn run(
    handles: &Handles,
    commands: CommandBuffer,
    bind_point: BindPoint,
    counts: &[u32],
) -> Option<Action> {
    Some(Action::Run {
        commands: handles.id(commands),
        bind_point,
        counts: counts.to_vec(),
    })
}

fn note_address(handles: &mut Handles, id: Id, address: vk::DeviceAddress) {
    if id != Id::NONE && address != 0 {
        handles.addresses.insert(id, address);
    }
}

wrappers! {
    h;

    vkSetDebugUtilsObjectNameEXT(device: Device, info: *const vk::DebugUtilsObjectNameInfoEXT) -> vk::Result,
    before {
        let info = info.as_ref()?;
        h.name(info.object_type, info.object_handle, &info.object_name_as_c_str()?.to_string_lossy())
    };

    // Resources.

    vkCreateBuffer(device: Device, info: *const vk::BufferCreateInfo, allocator: Opaque, out: *mut vk::Buffer) -> vk::Result,
    before {
        let (size, buffer) = (info.as_ref()?.size, h.create(out));
        h.sizes.insert(buffer, size);
        Some(Action::CreateBuffer { buffer, size, contents: CONTENTS.take() })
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
    vkCreateSampler(device: Device, info: Opaque, allocator: Opaque, out: *mut vk::Sampler) -> vk::Result,
    before Some(Action::CreateSampler { sampler: h.create(out) });
    vkCreateAccelerationStructureKHR(device: Device, info: *const vk::AccelerationStructureCreateInfoKHR, allocator: Opaque, out: *mut vk::AccelerationStructureKHR) -> vk::Result,
    before info.as_ref().map(|info| Action::CreateAccelerationStructure {
        structure: h.create(out),
        buffer: h.id(info.buffer),
        top_level: info.ty == vk::AccelerationStructureTypeKHR::TOP_LEVEL,
    });
    vkGetBufferDeviceAddress(device: Device, info: *const vk::BufferDeviceAddressInfo) -> vk::DeviceAddress,
    after(address) note_address(h, h.id((*info).buffer), address);
    vkGetAccelerationStructureDeviceAddressKHR(device: Device, info: *const vk::AccelerationStructureDeviceAddressInfoKHR) -> vk::DeviceAddress,
    after(address) note_address(h, h.id((*info).acceleration_structure), address);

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
    vkCreateShaderModule(device: Device, info: *const vk::ShaderModuleCreateInfo, allocator: Opaque, out: *mut vk::ShaderModule) -> vk::Result,
    after(result) if result == vk::Result::SUCCESS {
        h.modules.insert((*out).as_raw(), Module { code: code(&*info).to_vec(), ..Module::default() });
    };
    vkDestroyShaderModule(device: Device, module: vk::ShaderModule, allocator: Opaque),
    before h.modules.remove(&module.as_raw()).and(None);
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
            pipelines.push(h.pipeline(out.add(pipelines.len()), Compute, info.layout, &[info.stage]));
        }
        Some(Action::CreatePipelines { pipelines })
    };
    vkCreateRayTracingPipelinesKHR(device: Device, deferred: vk::DeferredOperationKHR, cache: vk::PipelineCache, count: u32, infos: *const vk::RayTracingPipelineCreateInfoKHR, allocator: Opaque, out: *mut vk::Pipeline) -> vk::Result,
    before {
        let mut pipelines = Vec::new();
        for info in items(infos, count) {
            let stages = items(info.p_stages, info.stage_count);
            pipelines.push(h.pipeline(out.add(pipelines.len()), RayTracing, info.layout, stages));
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
    vkCreateDescriptorUpdateTemplate(device: Device, info: *const vk::DescriptorUpdateTemplateCreateInfo, allocator: Opaque, out: *mut vk::DescriptorUpdateTemplate) -> vk::Result,
    before {
        let (info, template) = (info.as_ref()?, h.create(out));
        let entries = items(info.p_descriptor_update_entries, info.descriptor_update_entry_count).to_vec();
        h.templates.insert(template, Template { entries, bind_point: BindPoint::from_vulkan(info.pipeline_bind_point) });
        Some(Action::CreateTemplate { template })
    };
    vkUpdateDescriptorSetWithTemplate(device: Device, set: vk::DescriptorSet, template: vk::DescriptorUpdateTemplate, data: Opaque),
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
    vkCmdBindDescriptorSets(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first_set: u32, count: u32, sets: *const vk::DescriptorSet, offset_count: u32, offsets: *const u32),
    before Some(Action::BindSets {
        commands: h.id(commands),
        bind_point: BindPoint::from_vulkan(point)?,
        layout: h.id(layout),
        first_set,
        sets: h.ids(items(sets, count)),
        dynamic_offsets: items(offsets, offset_count).to_vec(),
    });
    vkCmdPushDescriptorSetKHR(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, set_number: u32, count: u32, writes: *const vk::WriteDescriptorSet),
    before Some(Action::PushDescriptors {
        commands: h.id(commands),
        bind_point: BindPoint::from_vulkan(point)?,
        layout: h.id(layout),
        set_number,
        template: None,
        writes: h.writes(items(writes, count), true),
    });
    vkCmdPushDescriptorSetWithTemplateKHR(commands: CommandBuffer, template: vk::DescriptorUpdateTemplate, layout: vk::PipelineLayout, set_number: u32, data: Opaque),
    before Some(Action::PushDescriptors {
        commands: h.id(commands),
        bind_point: h.templates.get(&h.id(template))?.bind_point?,
        layout: h.id(layout),
        set_number,
        template: Some(h.id(template)),
        writes: h.template_writes(h.id(template), Id::NONE, data),
    });
    vkCmdBindDescriptorBuffersEXT(commands: CommandBuffer, count: u32, infos: *const vk::DescriptorBufferBindingInfoEXT),
    before Some(Action::BindDescriptorBuffers {
        commands: h.id(commands),
        buffers: items(infos, count).iter().map(|info| h.place(info.address).unwrap_or_default()).collect(),
    });
    vkCmdSetDescriptorBufferOffsetsEXT(commands: CommandBuffer, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first_set: u32, count: u32, indices: *const u32, offsets: *const u64),
    before Some(Action::SetDescriptorOffsets {
        commands: h.id(commands),
        bind_point: BindPoint::from_vulkan(point)?,
        layout: h.id(layout),
        first_set,
        offsets: items(indices, count).iter().zip(items(offsets, count)).map(|(&index, &offset)| SetOffset { index, offset }).collect(),
    });
    vkCmdPushConstants(commands: CommandBuffer, layout: vk::PipelineLayout, stages: vk::ShaderStageFlags, offset: u32, size: u32, bytes: *const u8),
    before {
        let (words, pointers) = h.pushed(offset, items(bytes, size));
        let (commands, layout, stages) = (h.id(commands), h.id(layout), Stages(stages.as_raw()));
        Some(Action::PushConstants { commands, layout, stages, offset, words, pointers })
    };
    vkCmdBindVertexBuffers(commands: CommandBuffer, first: u32, count: u32, buffers: *const vk::Buffer, offsets: *const u64),
    before Some(h.vertex_buffers(commands, first, items(buffers, count), items(offsets, count)));
    vkCmdBindVertexBuffers2(commands: CommandBuffer, first: u32, count: u32, buffers: *const vk::Buffer, offsets: *const u64, sizes: Opaque, strides: Opaque),
    before Some(h.vertex_buffers(commands, first, items(buffers, count), items(offsets, count)));
    vkCmdBindIndexBuffer(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, kind: vk::IndexType),
    before Some(Action::BindIndexBuffer { commands: h.id(commands), indices: BufferPlace { buffer: h.id(buffer), offset } });

    // Draws, dispatches and rays.

    vkCmdDraw(commands: CommandBuffer, vertices: u32, instances: u32, first_vertex: u32, first_instance: u32),
    before run(h, commands, Graphics, &[vertices, instances]);
    vkCmdDrawIndexed(commands: CommandBuffer, indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32),
    before run(h, commands, Graphics, &[indices, instances]);
    vkCmdDrawIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32),
    before run(h, commands, Graphics, &[]);
    vkCmdDrawIndexedIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, count: u32, stride: u32),
    before run(h, commands, Graphics, &[]);
    vkCmdDrawIndirectCount(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, counts: vk::Buffer, count_offset: u64, max: u32, stride: u32),
    before run(h, commands, Graphics, &[]);
    vkCmdDrawIndexedIndirectCount(commands: CommandBuffer, buffer: vk::Buffer, offset: u64, counts: vk::Buffer, count_offset: u64, max: u32, stride: u32),
    before run(h, commands, Graphics, &[]);
    vkCmdDispatch(commands: CommandBuffer, x: u32, y: u32, z: u32),
    before run(h, commands, Compute, &[x, y, z]);
    vkCmdDispatchBase(commands: CommandBuffer, base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32),
    before run(h, commands, Compute, &[x, y, z]);
    vkCmdDispatchIndirect(commands: CommandBuffer, buffer: vk::Buffer, offset: u64),
    before run(h, commands, Compute, &[]);
    vkCmdTraceRaysKHR(commands: CommandBuffer, generation: Opaque, miss: Opaque, hit: Opaque, callable: Opaque, x: u32, y: u32, z: u32),
    before run(h, commands, RayTracing, &[x, y, z]);

    // Destruction.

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
    vkDestroyDescriptorUpdateTemplate(device: Device, object: vk::DescriptorUpdateTemplate, allocator: Opaque), before h.destroy(object);
    vkDestroyCommandPool(device: Device, object: vk::CommandPool, allocator: Opaque), before h.destroy(object);
}
