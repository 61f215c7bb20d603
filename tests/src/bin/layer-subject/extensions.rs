//! The cases that need extensions.

use std::slice::from_ref;

use ash::vk::{self, CommandBufferLevel as Level, GraphicsPipelineLibraryFlagsEXT as Part};
use ash::{ext, khr};

use crate::gpu::{self, AMOUNT_BYTES, COMPUTE, Gpu, STAGES, spirv};
use crate::pools::Pools;

/// Adds slot 1 through a set and slot 2 through pushed descriptors, with the KHR and `2` commands.
pub unsafe fn newer_names(instance: &ash::Instance) {
    let names = [
        khr::maintenance6::NAME,
        khr::push_descriptor::NAME,
        khr::descriptor_update_template::NAME,
        khr::synchronization2::NAME,
    ];
    let mut sixth = vk::PhysicalDeviceMaintenance6FeaturesKHR::default().maintenance6(true);
    let mut core = vk::PhysicalDeviceVulkan13Features::default().synchronization2(true);
    let info = (vk::DeviceCreateInfo::default().push_next(&mut sixth)).push_next(&mut core);
    let (stage, factor) = (vk::ShaderStageFlags::COMPUTE, 10_u32.to_ne_bytes());
    // SAFETY: passed on to the caller.
    unsafe {
        let gpu = Gpu::new(instance, &names, info, &spirv("add"));
        let (device, pools) = (&gpu.device, Pools::new(&gpu));
        let sixth = khr::maintenance6::Device::new(instance, device);
        let templates = khr::descriptor_update_template::Device::new(instance, device);
        let (sixth, templates) = (sixth.fp(), templates.fp());

        let (set, buffers) = (pools.empty_set(), gpu.buffers(1, AMOUNT_BYTES));
        let entries = gpu::writes(set, &buffers).map(|it| vk::DescriptorUpdateTemplateEntry {
            dst_binding: it.dst_binding,
            descriptor_count: 1,
            descriptor_type: it.descriptor_type,
            offset: it.dst_binding as usize * size_of_val(&buffers[0]),
            ..Default::default()
        });
        let info = (vk::DescriptorUpdateTemplateCreateInfo::default())
            .descriptor_update_entries(&entries)
            .descriptor_set_layout(gpu.set_layout);
        let (raw, null, mut template) = (device.handle(), std::ptr::null(), Default::default());
        let made =
            (templates.create_descriptor_update_template_khr)(raw, &info, null, &mut template);
        made.result().unwrap();
        let data = buffers.as_ptr().cast();
        (templates.update_descriptor_set_with_template_khr)(raw, set, template, data);
        (templates.destroy_descriptor_update_template_khr)(raw, template, null);

        let commands = pools.begin(Level::PRIMARY);
        let constants = (vk::PushConstantsInfoKHR::default().layout(gpu.layout))
            .stage_flags(STAGES)
            .values(&factor);
        let bind = (vk::BindDescriptorSetsInfoKHR::default().stage_flags(stage))
            .layout(gpu.layout)
            .descriptor_sets(from_ref(&set));
        device.cmd_bind_pipeline(commands, COMPUTE, gpu.pipeline);
        (sixth.cmd_bind_descriptor_sets2_khr)(commands, &bind);
        (sixth.cmd_push_constants2_khr)(commands, &constants);
        device.cmd_dispatch(commands, 1, 1, 1);

        let pushed = vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR;
        let set_layout = gpu::set_layout(device, pushed);
        let layout = gpu::pipeline_layout(device, set_layout);
        let pipeline = gpu::compute_pipeline(device, layout, &spirv("add"));
        let buffers = gpu.buffers(2, AMOUNT_BYTES);
        let writes = gpu::writes(vk::DescriptorSet::null(), &buffers);
        let push = (vk::PushDescriptorSetInfoKHR::default().stage_flags(stage))
            .layout(layout)
            .descriptor_writes(&writes);
        device.cmd_bind_pipeline(commands, COMPUTE, pipeline);
        (sixth.cmd_push_descriptor_set2_khr)(commands, &push);
        (sixth.cmd_push_constants2_khr)(commands, &constants.layout(layout));
        device.cmd_dispatch(commands, 1, 1, 1);

        let ended = [vk::CommandBufferSubmitInfo::default().command_buffer(pools.end(commands))];
        let submit = vk::SubmitInfo2::default().command_buffer_infos(&ended);
        let submits = khr::synchronization2::Device::new(instance, device);
        (submits.queue_submit2(gpu.queue, &[submit], vk::Fence::null())).unwrap();
        drop(pools);
        device.destroy_pipeline(pipeline, None);
        device.destroy_pipeline_layout(layout, None);
        device.destroy_descriptor_set_layout(set_layout, None);
        gpu.finish();
    }
}

/// Draws a point with a pipeline that is linked from four libraries, and has dynamic vertex input.
pub unsafe fn libraries(instance: &ash::Instance) {
    let names = [
        khr::pipeline_library::NAME,
        ext::graphics_pipeline_library::NAME,
        ext::vertex_input_dynamic_state::NAME,
    ];
    let mut library = vk::PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT::default()
        .graphics_pipeline_library(true);
    let mut input = vk::PhysicalDeviceVertexInputDynamicStateFeaturesEXT::default()
        .vertex_input_dynamic_state(true);
    let mut core = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
    let features = vk::PhysicalDeviceFeatures::default().fragment_stores_and_atomics(true);
    let info = (vk::DeviceCreateInfo::default().enabled_features(&features))
        .push_next(&mut library)
        .push_next(&mut input)
        .push_next(&mut core);
    let binding = (vk::VertexInputBindingDescription2EXT::default().stride(4)).divisor(1);
    let attribute = vk::VertexInputAttributeDescription2EXT::default().format(vk::Format::R32_UINT);
    let area = vk::Extent2D::default().width(1).height(1).into();
    let graphics = vk::PipelineBindPoint::GRAPHICS;
    // SAFETY: passed on to the caller.
    unsafe {
        let gpu = Gpu::new(instance, &names, info, &spirv("add"));
        let (device, pools) = (&gpu.device, Pools::new(&gpu));
        let parts = [
            Part::VERTEX_INPUT_INTERFACE,
            Part::PRE_RASTERIZATION_SHADERS,
            Part::FRAGMENT_SHADER,
            Part::FRAGMENT_OUTPUT_INTERFACE,
        ];
        let parts = parts.map(|part| library_for(&gpu, part, area));
        let mut linked = vk::PipelineLibraryCreateInfoKHR::default().libraries(&parts);
        let info =
            (vk::GraphicsPipelineCreateInfo::default().layout(gpu.layout)).push_next(&mut linked);
        let pipeline = device.create_graphics_pipelines(Default::default(), &[info], None);
        let (pipeline, commands) = (pipeline.unwrap()[0], pools.begin(Level::PRIMARY));

        let rendering = vk::RenderingInfo::default().render_area(area);
        device.cmd_begin_rendering(commands, &rendering.layer_count(1));
        device.cmd_bind_pipeline(commands, graphics, pipeline);
        pools.bind(commands, graphics, pools.set(1, AMOUNT_BYTES));
        let input = ext::vertex_input_dynamic_state::Device::new(instance, device);
        (input.fp().cmd_set_vertex_input_ext)(commands, 1, &binding, 1, &attribute);
        device.cmd_bind_vertex_buffers(commands, 0, &[gpu.amounts], &[512]);
        device.cmd_draw(commands, 1, 1, 0, 0);
        device.cmd_end_rendering(commands);
        pools.run(pools.end(commands));
        drop(pools);
        for pipeline in [pipeline].into_iter().chain(parts) {
            device.destroy_pipeline(pipeline, None);
        }
        gpu.finish();
    }
}

/// Its shader has no module, and its SPIR-V is not aligned.
unsafe fn library_for(gpu: &Gpu, part: Part, area: vk::Rect2D) -> vk::Pipeline {
    let (name, stage) = match part {
        Part::PRE_RASTERIZATION_SHADERS => ("point", vk::ShaderStageFlags::VERTEX),
        _ => ("pixel", vk::ShaderStageFlags::FRAGMENT),
    };
    let words = spirv(name).into_iter().flat_map(u32::to_ne_bytes);
    let bytes = Vec::from_iter([0].into_iter().chain(words));
    let mut module = vk::ShaderModuleCreateInfo {
        code_size: bytes.len() - 1,
        p_code: bytes[1..].as_ptr().cast(),
        ..Default::default()
    };
    let stage = (vk::PipelineShaderStageCreateInfo::default().stage(stage)).name(c"main");
    let stages = [stage.push_next(&mut module)];
    let viewports = [(vk::Viewport::default().width(1.0)).height(1.0)];
    let viewport = (vk::PipelineViewportStateCreateInfo::default().viewports(&viewports))
        .scissors(from_ref(&area));
    let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VERTEX_INPUT_EXT]);
    let (assembly, depth, blend) = Default::default();
    let mut parts = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(part);
    let info = (vk::GraphicsPipelineCreateInfo::default().push_next(&mut parts))
        .flags(vk::PipelineCreateFlags::LIBRARY_KHR);
    let shaded = info.stages(&stages).layout(gpu.layout);
    let info = match part {
        Part::VERTEX_INPUT_INTERFACE => {
            info.input_assembly_state(&assembly).dynamic_state(&dynamic)
        }
        Part::PRE_RASTERIZATION_SHADERS => shaded
            .viewport_state(&viewport)
            .rasterization_state(&raster),
        Part::FRAGMENT_SHADER => shaded
            .multisample_state(&samples)
            .depth_stencil_state(&depth),
        _ => info.multisample_state(&samples).color_blend_state(&blend),
    };
    // SAFETY: passed on to the caller.
    unsafe { (gpu.device).create_graphics_pipelines(Default::default(), &[info], None) }.unwrap()[0]
}

/// Adds slot 0 with a pipeline, and then slot 1 with a shader object.
pub unsafe fn shader_object(instance: &ash::Instance) {
    let mut objects = vk::PhysicalDeviceShaderObjectFeaturesEXT::default().shader_object(true);
    let info = vk::DeviceCreateInfo::default().push_next(&mut objects);
    let (code, stage, ranges) = (
        spirv("add"),
        vk::ShaderStageFlags::COMPUTE,
        gpu::push_ranges(),
    );
    // SAFETY: passed on to the caller. Any word is also four bytes.
    unsafe {
        let gpu = Gpu::new(instance, &[ext::shader_object::NAME], info, &code);
        let (objects, pools) = (
            ext::shader_object::Device::new(instance, &gpu.device),
            Pools::new(&gpu),
        );
        let info = (vk::ShaderCreateInfoEXT::default().stage(stage))
            .code_type(vk::ShaderCodeTypeEXT::SPIRV)
            .code(code.align_to().1)
            .name(c"main")
            .set_layouts(from_ref(&gpu.set_layout))
            .push_constant_ranges(&ranges);
        let shaders = objects.create_shaders(&[info], None).unwrap();
        let commands = pools.begin(Level::PRIMARY);
        pools.dispatch(commands, pools.set(0, AMOUNT_BYTES));
        objects.cmd_bind_shaders(commands, &[stage], &shaders);
        pools.bind(commands, COMPUTE, pools.set(1, AMOUNT_BYTES));
        gpu.device.cmd_dispatch(commands, 1, 1, 1);
        pools.run(pools.end(commands));
        drop(pools);
        objects.destroy_shader(shaders[0], None);
        gpu.finish();
    }
}
