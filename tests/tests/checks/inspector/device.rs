//! A bare device under the inspector and the validation layer, for tests that make their own calls.
//!
//! It runs in a process of its own, because the environment chooses the driver and the inspector is
//! global. Nothing is submitted, and nothing is destroyed before the process ends.

use std::ffi::{CStr, c_void};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs};

use ash::vk::{self, Handle};
use checks::{Setup, run};
use inspector::{Inspection, record};
use shaders::internal::{Source, compile};

/// Set in that process, to the number of the device.
const INSIDE: &str = "SET_AND_BINDING_DEVICE_TEST";

static ERRORS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Whether this is the child process that runs `test`. If not, the child has run and passed.
pub fn in_own_process(test: &str, setup: Setup) -> bool {
    if env::var_os(INSIDE).is_some() {
        return true;
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([test, "--include-ignored", "--nocapture"]);
    command
        .envs(setup.driver.set_up().unwrap())
        .envs(setup.layer.set_up().unwrap());
    // The layer would otherwise stop reporting after ten messages of a kind.
    command
        .env("VK_LAYER_DUPLICATE_MESSAGE_LIMIT", "0")
        .env("NODEVICE_SELECT", "1");
    let ended = run(command.env(INSIDE, setup.device_index().to_string()));
    assert!(ended.assert_says(0, &[]).out.contains(" 1 passed"));
    println!("{setup:?}:{}", ended.out);
    false
}

/// The validation errors since the last call.
pub fn errors() -> Vec<String> {
    std::mem::take(&mut ERRORS.lock().unwrap())
}

unsafe extern "system" fn on_error(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: `data` is valid until the callback returns.
    let message = unsafe { (*data).message_as_c_str().unwrap_or_default() };
    ERRORS
        .lock()
        .unwrap()
        .push(message.to_string_lossy().into_owned());
    // The layer then doesn't pass the invalid call to the driver.
    vk::TRUE
}

pub struct Device {
    pub instance: ash::Instance,
    pub raw: ash::Device,
    pub commands: vk::CommandBuffer,
}

impl Device {
    /// Makes the device with the extensions and features in `info`, and starts a command buffer.
    pub fn new(info: vk::DeviceCreateInfo) -> Self {
        record::start(Inspection::recording(0..inspector::MAX_FRAMES));
        let layers = [c"VK_LAYER_KHRONOS_validation"];
        let (entry, plain) = checks::instance(&layers, &[ash::ext::debug_utils::NAME]);
        let messenger = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(on_error));
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        // SAFETY: the loader is never unloaded, and the layer checks every call.
        unsafe {
            ash::ext::debug_utils::Instance::new(entry, &plain)
                .create_debug_utils_messenger(&messenger, None)
                .unwrap();
            let mut functions = plain.fp_v1_0().clone();
            functions.get_device_proc_addr = record::wrap(functions.get_device_proc_addr);
            let instance = ash::Instance::from_parts_1_3(
                plain.handle(),
                functions,
                plain.fp_v1_1().clone(),
                plain.fp_v1_3().clone(),
            );
            let index: usize = env::var(INSIDE).unwrap().parse().unwrap();
            let physical = instance.enumerate_physical_devices().unwrap()[index];
            let mut names: Vec<_> = (0..info.enabled_extension_count as usize)
                .map(|index| *info.pp_enabled_extension_names.add(index))
                .collect();
            // A device that offers this extension, as MoltenVK's does, must be made with it.
            let subset = ash::khr::portability_subset::NAME;
            let offered = instance.enumerate_device_extension_properties(physical);
            if (offered.unwrap().iter()).any(|it| it.extension_name_as_c_str() == Ok(subset)) {
                names.push(subset.as_ptr());
            }
            let info = (info.queue_create_infos(&queues)).enabled_extension_names(&names);
            let raw = instance.create_device(physical, &info, None).unwrap();
            let pool = vk::CommandPoolCreateInfo::default()
                .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            let pool = raw.create_command_pool(&pool, None).unwrap();
            let commands = vk::CommandBufferAllocateInfo::default()
                .command_pool(pool)
                .command_buffer_count(1);
            let commands = raw.allocate_command_buffers(&commands).unwrap()[0];
            raw.begin_command_buffer(commands, &Default::default())
                .unwrap();
            Self {
                instance,
                raw,
                commands,
            }
        }
    }

    fn memory(
        &self,
        needs: vk::MemoryRequirements,
        flags: vk::MemoryAllocateFlags,
    ) -> vk::DeviceMemory {
        let mut flags = vk::MemoryAllocateFlagsInfo::default().flags(flags);
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(needs.size)
            .memory_type_index(needs.memory_type_bits.trailing_zeros());
        // SAFETY: the layer checks the call.
        unsafe {
            self.raw
                .allocate_memory(&info.push_next(&mut flags), None)
                .unwrap()
        }
    }

    /// A buffer of 4096 bytes.
    pub fn buffer(&self, name: &str, usage: vk::BufferUsageFlags) -> vk::Buffer {
        let addressed = usage.contains(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS);
        let flags = if addressed {
            vk::MemoryAllocateFlags::DEVICE_ADDRESS
        } else {
            Default::default()
        };
        // SAFETY: the layer checks every call.
        unsafe {
            let buffer = self
                .raw
                .create_buffer(
                    &vk::BufferCreateInfo::default().size(4096).usage(usage),
                    None,
                )
                .unwrap();
            let memory = self.memory(self.raw.get_buffer_memory_requirements(buffer), flags);
            self.raw.bind_buffer_memory(buffer, memory, 0).unwrap();
            named(name, buffer)
        }
    }

    /// A view of an image of 4x2 texels.
    pub fn image(
        &self,
        name: &str,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
    ) -> vk::ImageView {
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .usage(usage);
        let info = info
            .extent(
                vk::Extent2D {
                    width: 4,
                    height: 2,
                }
                .into(),
            )
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1);
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(1)
            .layer_count(1);
        let view = vk::ImageViewCreateInfo::default()
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(format)
            .subresource_range(whole);
        // SAFETY: the layer checks every call.
        unsafe {
            let image = named(name, self.raw.create_image(&info, None).unwrap());
            let memory = self.memory(
                self.raw.get_image_memory_requirements(image),
                Default::default(),
            );
            self.raw.bind_image_memory(image, memory, 0).unwrap();
            self.raw
                .create_image_view(&view.image(image), None)
                .unwrap()
        }
    }

    pub fn set_layout(
        &self,
        info: vk::DescriptorSetLayoutCreateInfo,
        bindings: &[vk::DescriptorSetLayoutBinding],
    ) -> vk::DescriptorSetLayout {
        // SAFETY: the layer checks the call.
        unsafe {
            self.raw
                .create_descriptor_set_layout(&info.bindings(bindings), None)
                .unwrap()
        }
    }

    /// A pipeline layout with `push_bytes` of push constants for the compute stage.
    pub fn layout(&self, sets: &[vk::DescriptorSetLayout], push_bytes: u32) -> vk::PipelineLayout {
        let range = [vk::PushConstantRange::default()
            .stage_flags(vk::ShaderStageFlags::COMPUTE)
            .size(push_bytes)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(sets)
            .push_constant_ranges(&range[..usize::from(push_bytes > 0)]);
        // SAFETY: the layer checks the call.
        unsafe { self.raw.create_pipeline_layout(&info, None).unwrap() }
    }

    /// A set from a pool of its own, with `sizes`.
    pub fn set(
        &self,
        info: vk::DescriptorSetAllocateInfo,
        layout: vk::DescriptorSetLayout,
        sizes: &[(vk::DescriptorType, u32)],
    ) -> vk::DescriptorSet {
        let sizes: Vec<_> = sizes
            .iter()
            .map(|&(ty, descriptor_count)| vk::DescriptorPoolSize {
                ty,
                descriptor_count,
            })
            .collect();
        let mut inline = vk::DescriptorPoolInlineUniformBlockCreateInfo::default()
            .max_inline_uniform_block_bindings(1);
        let pool = vk::DescriptorPoolCreateInfo::default()
            .max_sets(1)
            .pool_sizes(&sizes)
            .push_next(&mut inline);
        // SAFETY: the layer checks every call.
        unsafe {
            let pool = self.raw.create_descriptor_pool(&pool, None).unwrap();
            self.raw
                .allocate_descriptor_sets(&info.descriptor_pool(pool).set_layouts(&[layout]))
                .unwrap()[0]
        }
    }

    /// Compiles `glsl` as the file `name`, for the compute stage unless the caller changes that.
    pub fn stage(&self, name: &str, glsl: &str) -> vk::PipelineShaderStageCreateInfo<'static> {
        const ENTRY: &CStr = c"main";
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, glsl).unwrap();
        let bytes = compile(&Source::read(&path).unwrap()).unwrap();
        let code = ash::util::read_spv(&mut std::io::Cursor::new(bytes)).unwrap();
        // SAFETY: the layer checks the call.
        let module = unsafe {
            self.raw
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)
        };
        vk::PipelineShaderStageCreateInfo::default()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(named(name, module.unwrap()))
            .name(ENTRY)
    }

    pub fn pipeline(
        &self,
        stage: vk::PipelineShaderStageCreateInfo,
        layout: vk::PipelineLayout,
        flags: vk::PipelineCreateFlags,
    ) -> vk::Pipeline {
        let info = vk::ComputePipelineCreateInfo::default()
            .stage(stage)
            .layout(layout)
            .flags(flags);
        // SAFETY: the layer checks the call.
        let created = unsafe {
            self.raw
                .create_compute_pipelines(vk::PipelineCache::null(), &[info], None)
        };
        created.unwrap_or_else(|_| panic!("{:#?}", errors()))[0]
    }

    pub fn dispatch(&self, pipeline: vk::Pipeline) {
        // SAFETY: the layer checks every call.
        unsafe {
            self.raw
                .cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::COMPUTE, pipeline);
            self.raw.cmd_dispatch(self.commands, 1, 1, 1);
        }
    }
}

/// Names an object without debug utils.
pub fn named<T: Handle + Copy>(name: &str, handle: T) -> T {
    record::name(T::TYPE, handle.as_raw(), name);
    handle
}

pub fn binding(
    number: u32,
    kind: vk::DescriptorType,
    count: u32,
) -> vk::DescriptorSetLayoutBinding<'static> {
    vk::DescriptorSetLayoutBinding::default()
        .binding(number)
        .descriptor_type(kind)
        .descriptor_count(count)
        .stage_flags(vk::ShaderStageFlags::ALL)
}

pub fn write(
    set: vk::DescriptorSet,
    binding: u32,
    kind: vk::DescriptorType,
) -> vk::WriteDescriptorSet<'static> {
    vk::WriteDescriptorSet::default()
        .dst_set(set)
        .dst_binding(binding)
        .descriptor_type(kind)
}
