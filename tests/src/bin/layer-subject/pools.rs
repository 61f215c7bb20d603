//! Sets and command buffers, and the work that is recorded with them.

use ash::vk::{self, CommandBuffer, CommandBufferLevel as Level, DescriptorType as Type};

use crate::gpu::{AMOUNT_BYTES, COMPUTE, Gpu, STAGES, writes};

pub const MAX_SETS: u32 = 100;

/// The pools of one thread. Dropping them waits for the device, so only one thread may do that.
pub struct Pools<'a> {
    gpu: &'a Gpu,
    sets: vk::DescriptorPool,
    commands: vk::CommandPool,
}

impl<'a> Pools<'a> {
    pub unsafe fn new(gpu: &'a Gpu) -> Self {
        let size = |ty| vk::DescriptorPoolSize {
            ty,
            descriptor_count: MAX_SETS,
        };
        let sizes = [Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER].map(size);
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(MAX_SETS);
        // SAFETY: passed on to the caller.
        unsafe {
            let sets = (gpu.device).create_descriptor_pool(&info.pool_sizes(&sizes), None);
            let commands = gpu.device.create_command_pool(&Default::default(), None);
            Self {
                gpu,
                sets: sets.unwrap(),
                commands: commands.unwrap(),
            }
        }
    }

    pub unsafe fn empty_set(&self) -> vk::DescriptorSet {
        let layouts = [self.gpu.set_layout];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.sets);
        // SAFETY: passed on to the caller.
        unsafe { (self.gpu.device).allocate_descriptor_sets(&info.set_layouts(&layouts)) }.unwrap()
            [0]
    }

    /// A new set with `range` bytes of the amount in `slot`.
    pub unsafe fn set(&self, slot: u32, range: u64) -> vk::DescriptorSet {
        // SAFETY: passed on to the caller.
        unsafe {
            let (set, buffers) = (self.empty_set(), self.gpu.buffers(slot, range));
            (self.gpu.device).update_descriptor_sets(&writes(set, &buffers), &[]);
            set
        }
    }

    pub unsafe fn begin(&self, level: Level) -> CommandBuffer {
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.commands);
        let (device, inherited) = (&self.gpu.device, Default::default());
        let begin = vk::CommandBufferBeginInfo::default().inheritance_info(&inherited);
        // SAFETY: passed on to the caller.
        unsafe {
            let info = info.level(level).command_buffer_count(1);
            let commands = device.allocate_command_buffers(&info).unwrap()[0];
            device.begin_command_buffer(commands, &begin).unwrap();
            commands
        }
    }

    /// Binds `set`, and pushes the factor 10.
    pub unsafe fn bind(
        &self,
        commands: CommandBuffer,
        at: vk::PipelineBindPoint,
        set: vk::DescriptorSet,
    ) {
        let (device, layout) = (&self.gpu.device, self.gpu.layout);
        // SAFETY: passed on to the caller.
        unsafe {
            device.cmd_bind_descriptor_sets(commands, at, layout, 0, &[set], &[]);
            device.cmd_push_constants(commands, layout, STAGES, 0, &10_u32.to_ne_bytes());
        }
    }

    pub unsafe fn dispatch(&self, commands: CommandBuffer, set: vk::DescriptorSet) {
        // SAFETY: passed on to the caller.
        unsafe {
            (self.gpu.device).cmd_bind_pipeline(commands, COMPUTE, self.gpu.pipeline);
            self.bind(commands, COMPUTE, set);
            self.gpu.device.cmd_dispatch(commands, 1, 1, 1);
        }
    }

    /// Makes what the shaders wrote visible to the host and to later work, and ends `commands`.
    pub unsafe fn end(&self, commands: CommandBuffer) -> CommandBuffer {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
        let barrier = (vk::MemoryBarrier::default().src_access_mask(Access::SHADER_WRITE))
            .dst_access_mask(Access::HOST_READ | Access::SHADER_READ | Access::SHADER_WRITE);
        let (device, all) = (&self.gpu.device, Stage::ALL_COMMANDS);
        let (after, flags) = (all | Stage::HOST, Default::default());
        // SAFETY: passed on to the caller.
        unsafe {
            device.cmd_pipeline_barrier(commands, all, after, flags, &[barrier], &[], &[]);
            device.end_command_buffer(commands).unwrap();
        }
        commands
    }

    /// A complete command buffer that adds each of `slots`, through a new set.
    pub unsafe fn adding(&self, level: Level, slots: &[u32]) -> CommandBuffer {
        // SAFETY: passed on to the caller.
        unsafe {
            let commands = self.begin(level);
            for slot in slots {
                self.dispatch(commands, self.set(*slot, AMOUNT_BYTES));
            }
            self.end(commands)
        }
    }

    /// Submits `commands`, and waits for it.
    pub unsafe fn run(&self, commands: CommandBuffer) {
        let (Gpu { device, queue, .. }, commands) = (self.gpu, [commands]);
        let submit = vk::SubmitInfo::default().command_buffers(&commands);
        // SAFETY: passed on to the caller.
        unsafe {
            (device.queue_submit(*queue, &[submit], vk::Fence::null())).unwrap();
            device.queue_wait_idle(*queue).unwrap();
        }
    }

    /// Adds the amount in `slot` once.
    pub unsafe fn add(&self, slot: u32) {
        // SAFETY: passed on to the caller.
        unsafe { self.run(self.adding(Level::PRIMARY, &[slot])) }
    }
}

impl Drop for Pools<'_> {
    fn drop(&mut self) {
        let device = &self.gpu.device;
        // SAFETY: the device is idle after the first call.
        unsafe {
            device.device_wait_idle().unwrap();
            device.destroy_command_pool(self.commands, None);
            device.destroy_descriptor_pool(self.sets, None);
        }
    }
}
