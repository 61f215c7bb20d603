//! Copies the arguments of binds, pushes, draws and submits.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use std::ffi::c_void;

use ash::vk::{self, CommandBuffer, ShaderStageFlags as Stage};

use super::handles::Handles;
use super::pointers::items;
use crate::call::{Action, BindPoint, BufferPlace, Id, Pointer, SetOffset, Stages, VertexBinding};

/// Where a command binds: at one bind point, or at those of some stages.
pub enum At {
    Point(vk::PipelineBindPoint),
    Stages(Stage),
}

impl At {
    fn each(self, action: &dyn Fn(BindPoint) -> Action) -> Vec<Action> {
        let graphics = Stage::ALL_GRAPHICS | Stage::TASK_EXT | Stage::MESH_EXT;
        let is_wanted = |point: &BindPoint| match (&self, point) {
            (Self::Point(raw), _) => BindPoint::from_vulkan(*raw) == Some(*point),
            (Self::Stages(stages), BindPoint::Graphics) => stages.intersects(graphics),
            (Self::Stages(stages), BindPoint::Compute) => stages.contains(Stage::COMPUTE),
            (Self::Stages(stages), _) => !(graphics | Stage::COMPUTE).contains(*stages),
        };
        let points = [
            BindPoint::Graphics,
            BindPoint::Compute,
            BindPoint::RayTracing,
        ];
        points.into_iter().filter(is_wanted).map(action).collect()
    }
}

/// What every bind and push of descriptors has.
pub struct Binds(pub CommandBuffer, pub At, pub vk::PipelineLayout, pub u32);

impl Handles {
    pub fn bind_sets(
        &self,
        binds: Binds,
        sets: &[vk::DescriptorSet],
        offsets: &[u32],
    ) -> Vec<Action> {
        let Binds(commands, at, layout, first_set) = binds;
        at.each(&|bind_point| Action::BindSets {
            commands: self.id(commands),
            bind_point,
            layout: self.id(layout),
            first_set,
            sets: self.ids(sets),
            dynamic_offsets: offsets.to_vec(),
        })
    }

    pub unsafe fn push_descriptors(
        &self,
        binds: Binds,
        writes: &[vk::WriteDescriptorSet],
    ) -> Vec<Action> {
        let Binds(commands, at, layout, set_number) = binds;
        at.each(&|bind_point| Action::PushDescriptors {
            commands: self.id(commands),
            bind_point,
            layout: self.id(layout),
            set_number,
            template: None,
            // SAFETY: passed on to the caller.
            writes: unsafe { self.writes(writes, true) },
        })
    }

    pub unsafe fn push_with_template(
        &self,
        commands: CommandBuffer,
        template: vk::DescriptorUpdateTemplate,
        layout: vk::PipelineLayout,
        set_number: u32,
        data: *const c_void,
    ) -> Option<Action> {
        let template = self.id(template);
        Some(Action::PushDescriptors {
            commands: self.id(commands),
            bind_point: self.templates.get(&template)?.bind_point?,
            layout: self.id(layout),
            set_number,
            template: Some(template),
            // SAFETY: passed on to the caller.
            writes: unsafe { self.template_writes(template, Id::NONE, data) },
        })
    }

    pub fn set_offsets(&self, binds: Binds, indices: &[u32], offsets: &[u64]) -> Vec<Action> {
        let Binds(commands, at, layout, first_set) = binds;
        let offset = |(&index, &offset)| SetOffset { index, offset };
        at.each(&|bind_point| Action::SetDescriptorOffsets {
            commands: self.id(commands),
            bind_point,
            layout: self.id(layout),
            first_set,
            offsets: indices.iter().zip(offsets).map(offset).collect(),
        })
    }

    /// The bytes as words, with every known device address taken out of them. `is_data` says which
    /// offsets hold no address.
    pub fn words(
        &self,
        offset: u32,
        bytes: &[u8],
        is_data: &dyn Fn(u32) -> bool,
    ) -> (Vec<u32>, Vec<Pointer>) {
        let words = bytes.as_chunks::<4>().0.iter();
        let mut words: Vec<_> = words.map(|word| u32::from_ne_bytes(*word)).collect();
        let mut pointers = Vec::new();
        // An address is at a multiple of 8 bytes, counted from the start of all push constants.
        let first = (offset % 8) as usize;
        let candidates = bytes.get(first..).unwrap_or_default().as_chunks::<8>().0;
        for (index, candidate) in candidates.iter().enumerate() {
            let start = first + 8 * index;
            let at = offset.saturating_add(start as u32);
            if let Some(target) = self
                .place(u64::from_ne_bytes(*candidate))
                .filter(|_| !is_data(at))
            {
                words[start / 4..][..2].fill(0);
                pointers.push(Pointer { at, target });
            }
        }
        (words, pointers)
    }

    pub fn push_constants(
        &self,
        commands: CommandBuffer,
        layout: vk::PipelineLayout,
        stages: Stage,
        offset: u32,
        bytes: &[u8],
    ) -> Option<Action> {
        let (words, pointers) = self.words(offset, bytes, &|_| false);
        Some(Action::PushConstants {
            commands: self.id(commands),
            layout: self.id(layout),
            stages: Stages(stages.as_raw()),
            offset,
            words,
            pointers,
        })
    }

    pub fn vertex_buffers(
        &self,
        commands: CommandBuffer,
        first_binding: u32,
        buffers: &[vk::Buffer],
        offsets: &[u64],
        strides: &[u64],
    ) -> Option<Action> {
        let buffers = self.ids(buffers).into_iter().zip(offsets);
        let places = buffers.map(|(buffer, &offset)| BufferPlace { buffer, offset });
        Some(Action::BindVertexBuffers {
            commands: self.id(commands),
            first_binding,
            buffers: places.collect(),
            strides: strides.to_vec(),
        })
    }

    pub fn index_buffer(
        &self,
        commands: CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
    ) -> Option<Action> {
        let (commands, buffer) = (self.id(commands), self.id(buffer));
        let indices = BufferPlace { buffer, offset };
        Some(Action::BindIndexBuffer { commands, indices })
    }

    pub fn vertex_input(
        &self,
        commands: CommandBuffer,
        bindings: &[vk::VertexInputBindingDescription2EXT],
        attributes: &[vk::VertexInputAttributeDescription2EXT],
    ) -> Option<Action> {
        let attributes = Vec::from_iter(
            attributes
                .iter()
                .map(|it| (it.binding, it.location, it.format)),
        );
        let bindings = (bindings.iter())
            .map(|it| vertex_binding(it.binding, it.stride, it.input_rate, &attributes));
        Some(Action::SetVertexInput {
            commands: self.id(commands),
            vertex_bindings: bindings.collect(),
        })
    }

    pub fn run(
        &self,
        commands: CommandBuffer,
        bind_point: BindPoint,
        counts: &[u32],
    ) -> Option<Action> {
        Some(Action::Run {
            commands: self.id(commands),
            bind_point,
            counts: counts.to_vec(),
        })
    }

    pub fn not_followed(&self, commands: CommandBuffer) -> Option<Action> {
        let commands = self.id(commands);
        Some(Action::NotFollowed { commands })
    }

    pub unsafe fn submit(&self, old: &[vk::SubmitInfo], new: &[vk::SubmitInfo2]) -> Option<Action> {
        let mut command_buffers = Vec::new();
        for it in old {
            // SAFETY: passed on to the caller.
            command_buffers
                .extend(self.ids(unsafe { items(it.p_command_buffers, it.command_buffer_count) }));
        }
        for it in new {
            // SAFETY: passed on to the caller.
            let infos = unsafe { items(it.p_command_buffer_infos, it.command_buffer_info_count) };
            command_buffers.extend(infos.iter().map(|info| self.id(info.command_buffer)));
        }
        Some(Action::Submit { command_buffers })
    }
}

/// `attributes` has the binding, the location and the format of each attribute of any binding.
pub fn vertex_binding(
    binding: u32,
    stride: u32,
    rate: vk::VertexInputRate,
    attributes: &[(u32, u32, vk::Format)],
) -> VertexBinding {
    let own = attributes.iter().filter(|it| it.0 == binding);
    VertexBinding {
        binding,
        stride,
        per_instance: rate == vk::VertexInputRate::INSTANCE,
        locations: own.clone().map(|it| it.1).collect(),
        formats: own.map(|it| format!("{:?}", it.2)).collect(),
    }
}
