//! Copies the arguments of the calls that make layouts, pools and sets.
//!
//! Each `unsafe fn` here has the same rule: the pointers in its arguments must be null or valid.

use std::fmt::Debug;

use ash::vk;

use super::handles::Handles;
use super::pointers::{chained, items};
use crate::call::{Action, Allocation, Binding, DescriptorType, Id, PoolSize, PushRange, Stages};

/// The names of the bits that are set in one of ash's flag types.
fn flag_names(flags: &dyn Debug) -> Vec<String> {
    let text = format!("{flags:?}");
    let names = text.split(" | ").filter(|name| !name.is_empty());
    names.map(str::to_owned).collect()
}

impl Handles {
    pub unsafe fn set_layout(
        &self,
        layout: Id,
        info: &vk::DescriptorSetLayoutCreateInfo,
    ) -> Action {
        // SAFETY: passed on to the caller.
        let given = unsafe { items(info.p_bindings, info.binding_count) };
        // SAFETY: passed on to the caller.
        let flags = unsafe {
            let flags = chained::<vk::DescriptorSetLayoutBindingFlagsCreateInfo>(info.p_next);
            flags.map_or(&[][..], |it| items(it.p_binding_flags, it.binding_count))
        };
        let mut bindings = Vec::new();
        for (index, binding) in given.iter().enumerate() {
            let descriptor_type = DescriptorType::of(binding.descriptor_type);
            let samplers = match descriptor_type {
                // SAFETY: only for these two types must the pointer be null or valid.
                DescriptorType::Sampler | DescriptorType::CombinedImageSampler => unsafe {
                    items(binding.p_immutable_samplers, binding.descriptor_count)
                },
                _ => &[],
            };
            bindings.push(Binding {
                binding: binding.binding,
                descriptor_type,
                count: binding.descriptor_count,
                stages: Stages(binding.stage_flags.as_raw()),
                immutable_samplers: self.ids(samplers),
                flags: flag_names(&flags.get(index).copied().unwrap_or_default()),
            });
        }
        let flags = flag_names(&info.flags);
        Action::CreateSetLayout {
            layout,
            flags,
            bindings,
        }
    }

    pub unsafe fn pipeline_layout(
        &self,
        layout: Id,
        info: &vk::PipelineLayoutCreateInfo,
    ) -> Action {
        // SAFETY: passed on to the caller.
        let sets = unsafe { items(info.p_set_layouts, info.set_layout_count) };
        // SAFETY: passed on to the caller.
        let ranges = unsafe { items(info.p_push_constant_ranges, info.push_constant_range_count) };
        let push_ranges = ranges.iter().map(|range| PushRange {
            stages: Stages(range.stage_flags.as_raw()),
            offset: range.offset,
            size: range.size,
        });
        Action::CreatePipelineLayout {
            layout,
            set_layouts: self.ids(sets),
            push_ranges: push_ranges.collect(),
        }
    }

    pub unsafe fn pool(&self, pool: Id, info: &vk::DescriptorPoolCreateInfo) -> Action {
        // SAFETY: passed on to the caller.
        let sizes = unsafe { items(info.p_pool_sizes, info.pool_size_count) };
        // SAFETY: passed on to the caller.
        let inline: Option<&vk::DescriptorPoolInlineUniformBlockCreateInfo> =
            unsafe { chained(info.p_next) };
        let sizes = sizes.iter().map(|size| PoolSize {
            descriptor_type: DescriptorType::of(size.ty),
            count: size.descriptor_count,
        });
        Action::CreatePool {
            pool,
            flags: flag_names(&info.flags),
            max_sets: info.max_sets,
            sizes: sizes.collect(),
            max_inline_bindings: inline.map(|inline| inline.max_inline_uniform_block_bindings),
        }
    }

    pub unsafe fn allocation(
        &mut self,
        info: &vk::DescriptorSetAllocateInfo,
        output: *mut vk::DescriptorSet,
    ) -> Action {
        // SAFETY: passed on to the caller.
        let layouts = unsafe { items(info.p_set_layouts, info.descriptor_set_count) };
        // SAFETY: passed on to the caller.
        let counts = unsafe {
            chained::<vk::DescriptorSetVariableDescriptorCountAllocateInfo>(info.p_next)
                .map_or(&[][..], |it| {
                    items(it.p_descriptor_counts, it.descriptor_set_count)
                })
        };
        let mut sets = Vec::new();
        for (index, &layout) in layouts.iter().enumerate() {
            sets.push(Allocation {
                set: self.create(output.wrapping_add(index)),
                layout: self.id(layout),
                variable_count: counts.get(index).copied(),
            });
        }
        Action::AllocateSets {
            pool: self.id(info.descriptor_pool),
            sets,
        }
    }
}
