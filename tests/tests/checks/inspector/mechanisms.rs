//! Every way to bind, recorded on the one driver that has them all.

use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type};
use ash::{ext, khr};
use checks::Setup;
use inspector::record;
use inspector::trace::Trace;
use machine::{Driver, Layer};

use super::device::{Device, binding, errors, in_own_process, named, write};

const COMPUTE: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;

#[test]
#[ignore = "needs Debian 12"]
fn every_mechanism_is_explained_and_no_address_shows() {
    let setup = Setup::new(Driver::Mesa25, Layer::New);
    if !in_own_process("every_mechanism_is_explained_and_no_address_shows", setup) {
        return;
    }
    let device = create_device();
    let usage = Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
    let data = device.buffer("data", usage | Usage::SHADER_DEVICE_ADDRESS);
    sets(&device, data);
    descriptor_buffers(&device, data);
    rays(&device);
    assert_eq!(errors(), [""; 0]);

    let run = record::finish().unwrap();
    let (report, trace) = (run.report(true).unwrap(), run.trace().unwrap().clone());
    println!("{report}");
    assert_eq!(run.checks.findings.errors(), [""; 0]);
    for words in [
        r#"(UNIFORM_BUFFER_DYNAMIC, compute) "main" -> "data", bytes 320..336"#,
        r#"(STORAGE_BUFFER_DYNAMIC, compute) "main" -> "data", bytes 576..592"#,
        r#"sampler fixed_sampler (SAMPLER, compute) "main" -> "nearest""#,
        r#"texture2D some[2] (SAMPLED_IMAGE, compute) "main" -> [0] "picture", 4x2 [1] "picture", 4x2 binding"#,
        r#"uimage2D counts (STORAGE_IMAGE, compute) "main" -> "counts", 4x2"#,
        r#"uimageBuffer bins (STORAGE_TEXEL_BUFFER, compute) "main" -> "data", bytes 256..4096, as R32_UINT"#,
        "16 bytes in the set itself, 16 of them written",
        r#"texture2D many[] (SAMPLED_IMAGE, compute) "main" -> [3] "picture", 4x2 4 of 5 not written"#,
        r#"pushed -> "data", bytes 1024..1040"#,
        r#"pushed -> "data", bytes 2048..2064"#,
        r#"the address of "data", from byte 32"#,
        "can't follow a pointer",
        "7 of 7 SAMPLED_IMAGE",
        r#"descriptor buffer -> "descriptors", from byte 256"#,
        r#"STORAGE_BUFFER -> "data", bytes 64..96"#,
        r#"scene (ACCELERATION_STRUCTURE_KHR, ray generation) "rays" -> "top level""#,
        "1 trace (vkCmdTraceRaysKHR)",
    ] {
        let flat = report.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(flat.contains(words), "no {words:?}");
    }
    assert!(!report.contains("NOTHING") && !report.contains("missing here"));
    let json = trace.to_json();
    assert_eq!(Trace::from_json(&json).unwrap(), trace);
    // No number that belongs in this trace is as large as either half of an address.
    let mut numbers = json
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|text| text.parse::<u64>().ok());
    assert_eq!(numbers.find(|&number| number > 4096), None);
}

fn create_device() -> Device {
    let extensions = [
        khr::push_descriptor::NAME,
        ext::descriptor_buffer::NAME,
        khr::deferred_host_operations::NAME,
        khr::acceleration_structure::NAME,
        khr::ray_tracing_pipeline::NAME,
    ];
    let mut indexing = vk::PhysicalDeviceVulkan12Features::default()
        .buffer_device_address(true)
        .runtime_descriptor_array(true)
        .descriptor_binding_partially_bound(true)
        .descriptor_binding_variable_descriptor_count(true);
    Device::new(
        vk::DeviceCreateInfo::default()
            .enabled_extension_names(&extensions.map(|name| name.as_ptr()))
            .enabled_features(
                &vk::PhysicalDeviceFeatures::default()
                    .shader_sampled_image_array_dynamic_indexing(true),
            )
            .push_next(&mut indexing)
            .push_next(
                &mut vk::PhysicalDeviceVulkan13Features::default()
                    .inline_uniform_block(true)
                    .maintenance4(true),
            )
            .push_next(
                &mut vk::PhysicalDeviceDescriptorBufferFeaturesEXT::default()
                    .descriptor_buffer(true),
            )
            .push_next(
                &mut vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default()
                    .acceleration_structure(true),
            )
            .push_next(
                &mut vk::PhysicalDeviceRayTracingPipelineFeaturesKHR::default()
                    .ray_tracing_pipeline(true),
            ),
    )
}

fn address(device: &Device, buffer: vk::Buffer) -> u64 {
    // SAFETY: the layer checks the call.
    unsafe {
        device
            .raw
            .get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(buffer))
    }
}

/// An ordinary set with many types, an empty set layout, pushed descriptors and a pushed address.
fn sets(device: &Device, data: vk::Buffer) {
    let (raw, commands) = (&device.raw, device.commands);
    let picture = device.image(
        "picture",
        vk::Format::R8G8B8A8_UNORM,
        vk::ImageUsageFlags::SAMPLED,
    );
    let counts = device.image("counts", vk::Format::R32_UINT, vk::ImageUsageFlags::STORAGE);
    let image = |view| {
        [vk::DescriptorImageInfo::default()
            .image_view(view)
            .image_layout(vk::ImageLayout::GENERAL)]
    };
    let range = |offset| {
        vk::DescriptorBufferInfo::default()
            .buffer(data)
            .offset(offset)
            .range(16)
    };
    let sizes = [
        (Type::UNIFORM_BUFFER_DYNAMIC, 1),
        (Type::STORAGE_BUFFER_DYNAMIC, 1),
        (Type::SAMPLER, 1),
        (Type::SAMPLED_IMAGE, 2),
        (Type::STORAGE_IMAGE, 1),
        (Type::STORAGE_TEXEL_BUFFER, 1),
        (Type::INLINE_UNIFORM_BLOCK, 16),
        (Type::SAMPLED_IMAGE, 5),
    ];
    // SAFETY: the layer checks every call, and the templates' data is laid out as their entries say.
    unsafe {
        let samplers = [named(
            "nearest",
            raw.create_sampler(&Default::default(), None).unwrap(),
        )];
        let mut bindings: Vec<_> = (0..)
            .zip(sizes)
            .map(|(number, (kind, count))| binding(number, kind, count))
            .collect();
        bindings[2] = bindings[2].immutable_samplers(&samplers);
        bindings[7].descriptor_count = 12;
        let mut flags = [vk::DescriptorBindingFlags::empty(); 8];
        flags[7] = vk::DescriptorBindingFlags::PARTIALLY_BOUND
            | vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT;
        let mut flags =
            vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
        let main = device.set_layout(
            vk::DescriptorSetLayoutCreateInfo::default().push_next(&mut flags),
            &bindings,
        );
        let pushed = device.set_layout(
            vk::DescriptorSetLayoutCreateInfo::default()
                .flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR),
            &[
                binding(0, Type::UNIFORM_BUFFER, 1),
                binding(1, Type::UNIFORM_BUFFER, 1),
            ],
        );
        let layout = device.layout(
            &[main, device.set_layout(Default::default(), &[]), pushed],
            16,
        );
        let mut count =
            vk::DescriptorSetVariableDescriptorCountAllocateInfo::default().descriptor_counts(&[5]);
        let set = named(
            "main",
            device.set(
                vk::DescriptorSetAllocateInfo::default().push_next(&mut count),
                main,
                &sizes,
            ),
        );

        let bins = vk::BufferViewCreateInfo::default()
            .buffer(data)
            .format(vk::Format::R32_UINT)
            .offset(256)
            .range(vk::WHOLE_SIZE);
        let mut inline = vk::WriteDescriptorSetInlineUniformBlock::default().data(&[0; 16]);
        raw.update_descriptor_sets(
            &[
                write(set, 0, sizes[0].0).buffer_info(&[range(64)]),
                write(set, 1, sizes[1].0).buffer_info(&[range(64)]),
                write(set, 4, sizes[4].0).image_info(&image(counts)),
                write(set, 5, sizes[5].0)
                    .texel_buffer_view(&[raw.create_buffer_view(&bins, None).unwrap()]),
                write(set, 6, sizes[6].0)
                    .descriptor_count(16)
                    .push_next(&mut inline),
                write(set, 7, sizes[7].0)
                    .dst_array_element(3)
                    .image_info(&image(picture)),
            ],
            &[],
        );
        let template = |info: vk::DescriptorUpdateTemplateCreateInfo,
                        binding,
                        kind,
                        count,
                        size| {
            let entry = vk::DescriptorUpdateTemplateEntry::default()
                .dst_binding(binding)
                .descriptor_type(kind);
            let entries = [entry.descriptor_count(count).offset(size).stride(size)];
            raw.create_descriptor_update_template(&info.descriptor_update_entries(&entries), None)
                .unwrap()
        };
        let info = vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_set_layout(main);
        let images = [image(counts), image(picture), image(picture)];
        let for_images = template(info, 3, Type::SAMPLED_IMAGE, 2, size_of_val(&images[0]));
        raw.update_descriptor_set_with_template(set, for_images, images.as_ptr().cast());
        raw.cmd_bind_descriptor_sets(commands, COMPUTE, layout, 0, &[set], &[256, 512]);

        let push = khr::push_descriptor::Device::new(&device.instance, raw);
        let ranges = [range(1024), range(2048)];
        push.cmd_push_descriptor_set(
            commands,
            COMPUTE,
            layout,
            2,
            &[write(set, 0, Type::UNIFORM_BUFFER).buffer_info(&ranges[..1])],
        );
        let info = info
            .template_type(vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS_KHR)
            .pipeline_bind_point(COMPUTE)
            .pipeline_layout(layout)
            .set(2);
        let for_pushing = template(info, 1, Type::UNIFORM_BUFFER, 1, size_of_val(&ranges[0]));
        push.cmd_push_descriptor_set_with_template(
            commands,
            for_pushing,
            layout,
            2,
            ranges.as_ptr().cast(),
        );
        let bytes = [3, address(device, data) + 32].map(u64::to_ne_bytes);
        raw.cmd_push_constants(
            commands,
            layout,
            vk::ShaderStageFlags::COMPUTE,
            0,
            bytes.as_flattened(),
        );

        let (entries, two) = (
            [vk::SpecializationMapEntry::default().size(4)],
            2_u32.to_ne_bytes(),
        );
        let constants = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(&two);
        let stage = device.stage("sets.comp", include_str!("shaders/sets.comp"));
        device.dispatch(device.pipeline(
            stage.specialization_info(&constants),
            layout,
            Default::default(),
        ));
    }
}

fn descriptor_buffers(device: &Device, data: vk::Buffer) {
    let functions = ext::descriptor_buffer::Device::new(&device.instance, &device.raw);
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::DESCRIPTOR_BUFFER_EXT);
    let layout = device.layout(
        &[device.set_layout(info, &[binding(0, Type::STORAGE_BUFFER, 1)])],
        0,
    );
    let usage = Usage::RESOURCE_DESCRIPTOR_BUFFER_EXT | Usage::SHADER_DEVICE_ADDRESS;
    let descriptors = address(device, device.buffer("descriptors", usage));
    let range = vk::DescriptorAddressInfoEXT::default()
        .address(address(device, data) + 64)
        .range(32);
    let info = vk::DescriptorGetInfoEXT::default()
        .ty(Type::STORAGE_BUFFER)
        .data(vk::DescriptorDataEXT {
            p_storage_buffer: &range,
        });
    let mut sizes = vk::PhysicalDeviceDescriptorBufferPropertiesEXT::default();
    // SAFETY: the layer checks every call.
    unsafe {
        let physical = device.instance.enumerate_physical_devices().unwrap()[0];
        device.instance.get_physical_device_properties2(
            physical,
            &mut vk::PhysicalDeviceProperties2::default().push_next(&mut sizes),
        );
        functions.get_descriptor(&info, &mut vec![0; sizes.storage_buffer_descriptor_size]);
        functions.cmd_bind_descriptor_buffers(
            device.commands,
            &[vk::DescriptorBufferBindingInfoEXT::default()
                .address(descriptors)
                .usage(usage)],
        );
        functions.cmd_set_descriptor_buffer_offsets(
            device.commands,
            COMPUTE,
            layout,
            0,
            &[0],
            &[256],
        );
    }
    let glsl = "#version 450\nlayout(binding = 0) buffer Data { uint value; };\nvoid main() { value = 1; }";
    device.dispatch(device.pipeline(
        device.stage("bytes.comp", glsl),
        layout,
        vk::PipelineCreateFlags::DESCRIPTOR_BUFFER_EXT,
    ));
}

fn rays(device: &Device) {
    let (raw, commands, kind) = (
        &device.raw,
        device.commands,
        Type::ACCELERATION_STRUCTURE_KHR,
    );
    let point = vk::PipelineBindPoint::RAY_TRACING_KHR;
    let set_layout = device.set_layout(Default::default(), &[binding(0, kind, 1)]);
    let (layout, set) = (
        device.layout(&[set_layout], 0),
        named(
            "rays",
            device.set(Default::default(), set_layout, &[(kind, 1)]),
        ),
    );
    let usage = Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_BINDING_TABLE_KHR;
    let buffer = device.buffer("storage", usage | Usage::SHADER_DEVICE_ADDRESS);
    let structure = vk::AccelerationStructureCreateInfoKHR::default()
        .buffer(buffer)
        .size(2048);
    let stages = [device
        .stage("rays.rgen", include_str!("shaders/rays.rgen"))
        .stage(vk::ShaderStageFlags::RAYGEN_KHR)];
    let unused = vk::SHADER_UNUSED_KHR;
    let groups = [vk::RayTracingShaderGroupCreateInfoKHR::default()
        .closest_hit_shader(unused)
        .any_hit_shader(unused)
        .intersection_shader(unused)];
    let info = vk::RayTracingPipelineCreateInfoKHR::default()
        .stages(&stages)
        .groups(&groups)
        .layout(layout)
        .max_pipeline_ray_recursion_depth(1);
    let table = vk::StridedDeviceAddressRegionKHR {
        device_address: address(device, buffer) + 2048,
        stride: 64,
        size: 64,
    };
    let (tracing, none) = (
        khr::ray_tracing_pipeline::Device::new(&device.instance, raw),
        Default::default(),
    );
    // SAFETY: the layer checks every call.
    unsafe {
        let structure = khr::acceleration_structure::Device::new(&device.instance, raw)
            .create_acceleration_structure(&structure, None);
        let structures = [named("top level", structure.unwrap())];
        let mut more = vk::WriteDescriptorSetAccelerationStructureKHR::default()
            .acceleration_structures(&structures);
        raw.update_descriptor_sets(
            &[write(set, 0, kind).descriptor_count(1).push_next(&mut more)],
            &[],
        );
        let pipelines = tracing.create_ray_tracing_pipelines(
            Default::default(),
            Default::default(),
            &[info],
            None,
        );
        raw.cmd_bind_pipeline(commands, point, pipelines.unwrap()[0]);
        raw.cmd_bind_descriptor_sets(commands, point, layout, 0, &[set], &[]);
        tracing.cmd_trace_rays(commands, &table, &none, &none, &none, 4, 2, 1);
    }
}
