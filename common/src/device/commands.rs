//! Command buffers, and running commands outside a frame.

use anyhow::Result;
use ash::vk;

use super::{Gpu, Owned};

impl Gpu {
    /// Runs the commands that `record` records, and waits for them. This stalls the GPU, so it is
    /// for setting up and not for frames.
    pub fn submit_and_wait(&self, record: impl FnOnce(vk::CommandBuffer)) -> Result<()> {
        let device = self.device();
        let (_pool, commands) = self.create_command_buffer("set-up")?;
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the command buffer is new, and its pool lives until the queue is idle.
        unsafe {
            device.begin_command_buffer(commands, &begin)?;
            record(commands);
            device.end_command_buffer(commands)?;
            let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            let submit = vk::SubmitInfo2::default().command_buffer_infos(&buffers);
            device.queue_submit2(self.queue(), &[submit], vk::Fence::null())?;
            // If the wait itself fails, a second one is the last chance to keep the pool from
            // being destroyed under the GPU.
            Ok(device
                .queue_wait_idle(self.queue())
                .inspect_err(|_| self.wait_before_destroying())?)
        }
    }

    /// Makes a command buffer in a pool of its own, which frees it.
    pub(crate) fn create_command_buffer(
        &self,
        name: &str,
    ) -> Result<(Owned<vk::CommandPool>, vk::CommandBuffer)> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(self.queue_family());
        // SAFETY: the device has this queue family, and both objects are new.
        unsafe {
            let pool = self.own(
                &format!("{name} command pool"),
                self.device().create_command_pool(&info, None)?,
            );
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(*pool)
                .command_buffer_count(1);
            let commands = self.device().allocate_command_buffers(&info)?[0];
            self.name(&format!("{name} commands"), commands);
            Ok((pool, commands))
        }
    }
}
