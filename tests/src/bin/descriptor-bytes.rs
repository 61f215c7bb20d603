//! Prints the bytes that the first device's driver makes for two descriptors. Given the SPIR-V files
//! of a vertex and a fragment shader, it prints their machine code instead.
//!
//! It is a program, so that it can be started on a stubbed driver. The validation layer checks its
//! calls. Nothing is submitted, and nothing is destroyed before the process ends.

use std::env;
use std::error::Error;
use std::ffi::CStr;
use std::fs::File;

use ash::{Device, Instance, ext, khr, vk};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// As large as chapter 01's camera.
const RANGE: u32 = 128;

fn main() -> Result<()> {
    let (_, instance) = checks::instance(&[c"VK_LAYER_KHRONOS_validation"], &[]);
    let extensions = [
        ext::descriptor_buffer::NAME.as_ptr(),
        ext::vertex_input_dynamic_state::NAME.as_ptr(),
        khr::pipeline_executable_properties::NAME.as_ptr(),
    ];
    let mut v12 = vk::PhysicalDeviceVulkan12Features::default().buffer_device_address(true);
    let mut v13 = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
    let mut bytes =
        vk::PhysicalDeviceDescriptorBufferFeaturesEXT::default().descriptor_buffer(true);
    let mut input = vk::PhysicalDeviceVertexInputDynamicStateFeaturesEXT::default()
        .vertex_input_dynamic_state(true);
    let mut code = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
        .pipeline_executable_info(true);
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .push_next(&mut v12)
        .push_next(&mut v13)
        .push_next(&mut bytes)
        .push_next(&mut input)
        .push_next(&mut code);
    // SAFETY: the handles come from this instance, and the device has what both functions need.
    unsafe {
        let physical = instance.enumerate_physical_devices()?[0];
        let device = instance.create_device(physical, &info, None)?;
        match &Vec::from_iter(env::args().skip(1))[..] {
            [] => print_descriptors(&instance, physical, &device),
            [vertex, fragment] => print_code(&instance, &device, [vertex, fragment]),
            _ => Err("give no arguments, or a vertex and a fragment shader's SPIR-V".into()),
        }
    }
}

/// # Safety
/// The device needs `descriptorBuffer` and `bufferDeviceAddress`.
unsafe fn print_descriptors(
    instance: &Instance,
    physical: vk::PhysicalDevice,
    device: &Device,
) -> Result<()> {
    let buffer = vk::BufferCreateInfo::default()
        .size(RANGE.into())
        .usage(vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS);
    let image = vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(vk::Format::R8G8B8A8_SRGB)
        .extent(vk::Extent3D::default().width(512).height(256).depth(1))
        .mip_levels(10)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
        .usage(vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST);
    let whole = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(image.mip_levels)
        .layer_count(1);
    let view = vk::ImageViewCreateInfo::default()
        .view_type(vk::ImageViewType::TYPE_2D)
        .format(image.format)
        .subresource_range(whole);
    let sampler = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .max_lod(vk::LOD_CLAMP_NONE);

    // SAFETY: each resource has memory before it is described, and the sizes are the driver's own.
    unsafe {
        let allocate = |needs: vk::MemoryRequirements| {
            let mut flags = vk::MemoryAllocateFlagsInfo::default()
                .flags(vk::MemoryAllocateFlags::DEVICE_ADDRESS);
            let info = vk::MemoryAllocateInfo::default()
                .allocation_size(needs.size)
                .memory_type_index(needs.memory_type_bits.trailing_zeros());
            device.allocate_memory(&info.push_next(&mut flags), None)
        };
        let buffer = device.create_buffer(&buffer, None)?;
        let memory = allocate(device.get_buffer_memory_requirements(buffer))?;
        device.bind_buffer_memory(buffer, memory, 0)?;
        let address = device
            .get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(buffer));
        let image = device.create_image(&image, None)?;
        let memory = allocate(device.get_image_memory_requirements(image))?;
        device.bind_image_memory(image, memory, 0)?;

        let mut sizes = vk::PhysicalDeviceDescriptorBufferPropertiesEXT::default();
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut sizes);
        instance.get_physical_device_properties2(physical, &mut all);
        let extension = ext::descriptor_buffer::Device::new(instance, device);
        let print = |name, ty, data, size| {
            let mut bytes = vec![0; size];
            let info = vk::DescriptorGetInfoEXT::default().ty(ty).data(data);
            extension.get_descriptor(&info, &mut bytes);
            println!("{name}: {bytes:?}");
        };
        println!("address: {address}");
        let range = vk::DescriptorAddressInfoEXT::default()
            .address(address)
            .range(RANGE.into());
        print(
            "buffer",
            vk::DescriptorType::UNIFORM_BUFFER,
            vk::DescriptorDataEXT {
                p_uniform_buffer: &range,
            },
            sizes.uniform_buffer_descriptor_size,
        );
        let texture = vk::DescriptorImageInfo::default()
            .image_view(device.create_image_view(&view.image(image), None)?)
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)
            .sampler(device.create_sampler(&sampler, None)?);
        print(
            "texture",
            vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            vk::DescriptorDataEXT {
                p_combined_image_sampler: &texture,
            },
            sizes.combined_image_sampler_descriptor_size,
        );
    }
    Ok(())
}

/// Chapter 03's set, and push constants that are large enough for its camera.
fn create_layout(device: &Device) -> Result<vk::PipelineLayout> {
    let binding = |number, ty, stage| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(number)
            .descriptor_type(ty)
            .descriptor_count(1)
            .stage_flags(stage)
    };
    let (vertex, fragment) = (vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT);
    let bindings = [
        binding(0, vk::DescriptorType::UNIFORM_BUFFER, vertex),
        binding(1, vk::DescriptorType::COMBINED_IMAGE_SAMPLER, fragment),
    ];
    let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    let ranges = [vk::PushConstantRange::default()
        .stage_flags(vertex)
        .size(RANGE)];
    // SAFETY: every device allows a layout of this size.
    unsafe {
        let sets = [device.create_descriptor_set_layout(&set, None)?];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&ranges);
        Ok(device.create_pipeline_layout(&info, None)?)
    }
}

/// # Safety
/// The device needs the features that `main` enables, and the shaders must fit [`create_layout`].
unsafe fn print_code(instance: &Instance, device: &Device, paths: [&String; 2]) -> Result<()> {
    let mut stages = Vec::new();
    let kinds = [vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT];
    for (path, kind) in paths.into_iter().zip(kinds) {
        let code = ash::util::read_spv(&mut File::open(path)?)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: the file holds SPIR-V.
        let module = unsafe { device.create_shader_module(&info, None)? };
        let stage = vk::PipelineShaderStageCreateInfo::default().stage(kind);
        stages.push(stage.module(module).name(c"main"));
    }
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default();
    let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let writes = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
    // With dynamic vertex input, RADV leaves the loads of the vertices out of the shader.
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
        vk::DynamicState::VERTEX_INPUT_EXT,
        vk::DynamicState::VIEWPORT_WITH_COUNT,
        vk::DynamicState::SCISSOR_WITH_COUNT,
    ]);
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&[vk::Format::R8G8B8A8_SRGB]);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .flags(vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR)
        .stages(&stages)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&raster)
        .multisample_state(&samples)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(create_layout(device)?)
        .push_next(&mut rendering);

    let extension = khr::pipeline_executable_properties::Device::new(instance, device);
    // SAFETY: the pipeline keeps its code, and each text gets as many bytes as the driver asks for.
    unsafe {
        let made = device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
        let pipeline = made.map_err(|(_, error)| error)?[0];
        let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
        for (index, executable) in (0..).zip(extension.get_pipeline_executable_properties(&info)?) {
            let info = vk::PipelineExecutableInfoKHR::default()
                .pipeline(pipeline)
                .executable_index(index);
            // ash gets only the sizes. The last form of a shader is its machine code.
            let mut forms = extension.get_pipeline_executable_internal_representations(&info)?;
            let mut texts = Vec::from_iter(forms.iter().map(|it| vec![0_u8; it.data_size]));
            for (form, text) in forms.iter_mut().zip(&mut texts) {
                form.p_data = text.as_mut_ptr().cast();
            }
            let get = (extension.fp()).get_pipeline_executable_internal_representations_khr;
            let mut count = forms.len() as u32;
            get(device.handle(), &info, &mut count, forms.as_mut_ptr()).result()?;
            let code = CStr::from_bytes_until_nul(texts.last().ok_or("the driver has no code")?)?;
            println!("STAGE {:?}\n{}", executable.stages, code.to_str()?);
        }
    }
    Ok(())
}
