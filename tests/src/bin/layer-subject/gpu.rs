//! A device with a compute pipeline that adds `amount * factor` to a total.

use std::ffi::CStr;
use std::path::Path;
use std::{env, fs, io};

use ash::vk::{self, DescriptorType as Type};

/// The buffer of amounts has this many slots. Slot `n` holds the amount `n + 1`.
pub const SLOTS: u32 = 4;
const SLOT_BYTES: u64 = 256;
/// The size of the block `Amount`.
pub const AMOUNT_BYTES: u64 = 20;
pub const COMPUTE: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;
pub const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::ALL;

pub struct Gpu {
    pub device: ash::Device,
    pub queue: vk::Queue,
    pub amounts: vk::Buffer,
    pub total: vk::Buffer,
    pub set_layout: vk::DescriptorSetLayout,
    pub layout: vk::PipelineLayout,
    pub pipeline: vk::Pipeline,
    memory: [vk::DeviceMemory; 2],
}

/// The SPIR-V that the test has put into the current folder.
pub fn spirv(name: &str) -> Vec<u32> {
    let bytes = fs::read(Path::new(name).with_extension("spv")).unwrap();
    ash::util::read_spv(&mut io::Cursor::new(bytes)).unwrap()
}

impl Gpu {
    pub unsafe fn plain(instance: &ash::Instance) -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self::new(instance, &[], Default::default(), &spirv("add")) }
    }

    /// `info` has the features.
    pub unsafe fn new(
        instance: &ash::Instance,
        extensions: &[&CStr],
        info: vk::DeviceCreateInfo,
        code: &[u32],
    ) -> Self {
        let index: usize = env::args().nth(2).unwrap().parse().unwrap();
        let mut names = Vec::from_iter(extensions.iter().map(|name| name.as_ptr()));
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        // SAFETY: the tests run this under the validation layer.
        unsafe {
            let physical = instance.enumerate_physical_devices().unwrap()[index];
            // A device that offers this extension, as MoltenVK's does, must be made with it.
            let subset = ash::khr::portability_subset::NAME;
            let offered = instance.enumerate_device_extension_properties(physical);
            if (offered.unwrap().iter()).any(|it| it.extension_name_as_c_str() == Ok(subset)) {
                names.push(subset.as_ptr());
            }
            let info = (info.queue_create_infos(&queues)).enabled_extension_names(&names);
            let device = instance.create_device(physical, &info, None).unwrap();

            let types = instance.get_physical_device_memory_properties(physical);
            let mut words = vec![0; (SLOT_BYTES / 4) as usize * SLOTS as usize];
            for (slot, amount) in words.chunks_mut(SLOT_BYTES as usize / 4).zip(1..) {
                slot[..5].fill(amount);
            }
            let (amounts, first) = buffer(&device, &types, &words);
            let (total, second) = buffer(&device, &types, &[0]);

            let set_layout = set_layout(&device, Default::default());
            let layout = pipeline_layout(&device, set_layout);
            Self {
                queue: device.get_device_queue(0, 0),
                pipeline: compute_pipeline(&device, layout, code),
                device,
                amounts,
                total,
                set_layout,
                layout,
                memory: [first, second],
            }
        }
    }

    /// What the two bindings point to, with `range` bytes of the amount in `slot`.
    pub fn buffers(&self, slot: u32, range: u64) -> [vk::DescriptorBufferInfo; 2] {
        let info = |buffer| vk::DescriptorBufferInfo::default().buffer(buffer);
        let amount = info(self.amounts).offset(u64::from(slot) * SLOT_BYTES);
        [amount.range(range), info(self.total).range(vk::WHOLE_SIZE)]
    }

    /// Prints the total, once all work is done.
    pub unsafe fn print_total(&self) {
        // SAFETY: the memory holds one word, and nothing else uses it by then.
        unsafe {
            self.device.device_wait_idle().unwrap();
            let word = (self.device).map_memory(self.memory[1], 0, 4, Default::default());
            println!("total {}", word.unwrap().cast::<u32>().read());
            self.device.unmap_memory(self.memory[1]);
        }
    }

    /// Prints the total, and destroys everything.
    pub unsafe fn finish(self) {
        let device = &self.device;
        // SAFETY: the device is idle after the first call.
        unsafe {
            self.print_total();
            device.destroy_pipeline(self.pipeline, None);
            device.destroy_pipeline_layout(self.layout, None);
            device.destroy_descriptor_set_layout(self.set_layout, None);
            for (buffer, memory) in [self.amounts, self.total].into_iter().zip(self.memory) {
                device.destroy_buffer(buffer, None);
                device.free_memory(memory, None);
            }
            device.destroy_device(None);
        }
    }
}

pub fn writes(
    set: vk::DescriptorSet,
    buffers: &[vk::DescriptorBufferInfo; 2],
) -> [vk::WriteDescriptorSet<'_>; 2] {
    [(0, Type::UNIFORM_BUFFER), (1, Type::STORAGE_BUFFER)].map(|(binding, kind)| {
        let write = vk::WriteDescriptorSet::default().dst_set(set);
        let info = std::slice::from_ref(&buffers[binding as usize]);
        (write.dst_binding(binding).descriptor_type(kind)).buffer_info(info)
    })
}

unsafe fn buffer(
    device: &ash::Device,
    types: &vk::PhysicalDeviceMemoryProperties,
    words: &[u32],
) -> (vk::Buffer, vk::DeviceMemory) {
    use vk::{BufferUsageFlags as Usage, MemoryPropertyFlags as Memory};
    let size = size_of_val(words) as u64;
    let usage = Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER | Usage::VERTEX_BUFFER;
    // SAFETY: the memory is large enough for `words`, and is mapped while they are copied.
    unsafe {
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        let buffer = device.create_buffer(&info, None).unwrap();
        let needs = device.get_buffer_memory_requirements(buffer);
        let fits = |index: &u32| {
            let flags = types.memory_types[*index as usize].property_flags;
            needs.memory_type_bits >> index & 1 == 1
                && flags.contains(Memory::HOST_VISIBLE | Memory::HOST_COHERENT)
        };
        let info = (vk::MemoryAllocateInfo::default().allocation_size(needs.size))
            .memory_type_index((0..types.memory_type_count).find(fits).unwrap());
        let memory = device.allocate_memory(&info, None).unwrap();
        device.bind_buffer_memory(buffer, memory, 0).unwrap();
        let start = device.map_memory(memory, 0, size, Default::default());
        (start.unwrap().cast::<u32>()).copy_from(words.as_ptr(), words.len());
        device.unmap_memory(memory);
        (buffer, memory)
    }
}

pub unsafe fn set_layout(
    device: &ash::Device,
    flags: vk::DescriptorSetLayoutCreateFlags,
) -> vk::DescriptorSetLayout {
    let bindings = [(0, Type::UNIFORM_BUFFER), (1, Type::STORAGE_BUFFER)].map(|(number, kind)| {
        let binding = vk::DescriptorSetLayoutBinding::default().binding(number);
        (binding.descriptor_type(kind).descriptor_count(1)).stage_flags(STAGES)
    });
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: passed on to the caller.
    unsafe { device.create_descriptor_set_layout(&info.flags(flags), None) }.unwrap()
}

pub fn push_ranges() -> [vk::PushConstantRange; 1] {
    [vk::PushConstantRange::default().stage_flags(STAGES).size(4)]
}

pub unsafe fn pipeline_layout(
    device: &ash::Device,
    set: vk::DescriptorSetLayout,
) -> vk::PipelineLayout {
    let (sets, ranges) = ([set], push_ranges());
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
    // SAFETY: passed on to the caller.
    unsafe { device.create_pipeline_layout(&info.push_constant_ranges(&ranges), None) }.unwrap()
}

pub unsafe fn compute_pipeline(
    device: &ash::Device,
    layout: vk::PipelineLayout,
    code: &[u32],
) -> vk::Pipeline {
    // SAFETY: passed on to the caller. A pipeline does not need its module once it is made.
    unsafe {
        let info = vk::ShaderModuleCreateInfo::default().code(code);
        let module = device.create_shader_module(&info, None).unwrap();
        let stage = vk::PipelineShaderStageCreateInfo::default().module(module);
        let stage = stage.stage(vk::ShaderStageFlags::COMPUTE).name(c"main");
        let info = vk::ComputePipelineCreateInfo::default().stage(stage);
        let made =
            device.create_compute_pipelines(Default::default(), &[info.layout(layout)], None);
        device.destroy_shader_module(module, None);
        made.unwrap()[0]
    }
}
