//! The limits that a program needs beyond those that every Vulkan 1.3 device has.

use std::collections::BTreeMap;

use crate::call::DescriptorType::{self, *};
use crate::call::{Action, Binding, Id, PushRange, Write};
use crate::format;
use crate::model::Model;

/// The name of a limit, and the value that Vulkan guarantees.
type Limit = (&'static str, u64);

/// The types that count towards a pair of limits: for one stage, and for a whole pipeline layout.
#[rustfmt::skip]
const COUNTS: [(&[DescriptorType], Option<Limit>, Option<Limit>); 10] = [
    (&[Sampler, CombinedImageSampler], Some(("maxPerStageDescriptorSamplers", 16)), Some(("maxDescriptorSetSamplers", 96))),
    (&[UniformBuffer, UniformBufferDynamic], Some(("maxPerStageDescriptorUniformBuffers", 12)), Some(("maxDescriptorSetUniformBuffers", 72))),
    (&[StorageBuffer, StorageBufferDynamic], Some(("maxPerStageDescriptorStorageBuffers", 4)), Some(("maxDescriptorSetStorageBuffers", 24))),
    (&[CombinedImageSampler, SampledImage, UniformTexelBuffer], Some(("maxPerStageDescriptorSampledImages", 16)), Some(("maxDescriptorSetSampledImages", 96))),
    (&[StorageImage, StorageTexelBuffer], Some(("maxPerStageDescriptorStorageImages", 4)), Some(("maxDescriptorSetStorageImages", 24))),
    (&[InputAttachment], Some(("maxPerStageDescriptorInputAttachments", 4)), Some(("maxDescriptorSetInputAttachments", 4))),
    (&[InlineUniformBlock], Some(("maxPerStageDescriptorInlineUniformBlocks", 4)), Some(("maxDescriptorSetInlineUniformBlocks", 4))),
    (&[UniformBufferDynamic], None, Some(("maxDescriptorSetUniformBuffersDynamic", 8))),
    (&[StorageBufferDynamic], None, Some(("maxDescriptorSetStorageBuffersDynamic", 4))),
    (
        &[CombinedImageSampler, SampledImage, StorageImage, UniformTexelBuffer, StorageTexelBuffer,
          UniformBuffer, StorageBuffer, UniformBufferDynamic, StorageBufferDynamic, InputAttachment],
        Some(("maxPerStageResources", 128)),
        None,
    ),
];

/// No device asks for a larger alignment of a buffer's offset.
const ALIGNMENT: u64 = 256;

#[derive(Default)]
pub struct Limits {
    /// For each limit: what is guaranteed, the most that is needed, and the object that needs it.
    needs: BTreeMap<&'static str, (u64, u64, Id)>,
    /// For each alignment: the largest that all offsets have, and an object with such an offset.
    alignments: BTreeMap<&'static str, (u64, Id)>,
}

impl Limits {
    pub fn observe(&mut self, model: &Model, action: &Action) {
        match action {
            Action::CreatePipelineLayout {
                layout,
                set_layouts,
                push_ranges,
            } => self.pipeline_layout(model, *layout, set_layouts, push_ranges),
            Action::CreateSetLayout {
                layout,
                flags,
                bindings,
            } => {
                for binding in bindings
                    .iter()
                    .filter(|it| it.descriptor_type == InlineUniformBlock)
                {
                    self.need(
                        ("maxInlineUniformBlockSize", 256),
                        binding.count.into(),
                        *layout,
                    );
                }
                if flags.iter().any(|flag| flag.starts_with("PUSH_DESCRIPTOR")) {
                    self.need(
                        ("maxPushDescriptors", 32),
                        bindings.iter().map(length).sum(),
                        *layout,
                    );
                }
            }
            Action::CreatePipelines { pipelines } => {
                for new in pipelines {
                    let locations = new.vertex_bindings.iter().flat_map(|it| &it.locations);
                    let count = locations.max().map_or(0, |last| u64::from(*last) + 1);
                    self.need(("maxVertexInputAttributes", 16), count, new.pipeline);
                }
            }
            &Action::CreateBufferView {
                buffer,
                ref format,
                offset,
                range,
                ..
            } => {
                self.align("minTexelBufferOffsetAlignment", offset, buffer);
                if let Some((bytes, size)) =
                    model.bytes(buffer, offset, range).zip(format::size(format))
                {
                    let texels = (bytes.end - bytes.start) / size;
                    self.need(("maxTexelBufferElements", 65_536), texels, buffer);
                }
            }
            Action::UpdateSets { writes, .. } | Action::PushDescriptors { writes, .. } => {
                writes.iter().for_each(|write| self.write(model, write));
            }
            Action::BindSets {
                sets,
                dynamic_offsets,
                ..
            } if dynamic_offsets
                .iter()
                .any(|it| u64::from(*it) % ALIGNMENT != 0) =>
            {
                let mut offsets = dynamic_offsets.iter();
                for set in sets.iter().filter_map(|id| model.set(*id)) {
                    let bindings = set.contents.layout.bindings.iter();
                    for binding in bindings.filter(|it| it.descriptor_type.is_dynamic()) {
                        let limits = buffer_limits(binding.descriptor_type);
                        for (element, offset) in (0..binding.count).zip(&mut offsets) {
                            let found = set.contents.get((binding.binding, element));
                            let both = limits.zip(found.and_then(|it| it.resource));
                            both.inspect(|(it, buffer)| {
                                self.align(it.1, (*offset).into(), *buffer)
                            });
                        }
                    }
                }
            }
            _ => {}
        }
    }

    fn pipeline_layout(&mut self, model: &Model, id: Id, sets: &[Id], ranges: &[PushRange]) {
        self.need(("maxBoundDescriptorSets", 4), sets.len() as u64, id);
        let end = ranges.iter().map(|range| range.bytes().end).max();
        self.need(("maxPushConstantsSize", 128), end.unwrap_or(0).into(), id);
        // Sets that can be updated after they are bound have limits of their own, which are large.
        let layouts = sets.iter().filter_map(|set| model.set_layout(*set));
        let counted =
            layouts.filter(|it| !it.flags.iter().any(|it| it == "UPDATE_AFTER_BIND_POOL"));
        let bindings: Vec<_> = counted.flat_map(|layout| &layout.bindings).collect();
        for (kinds, per_stage, per_layout) in COUNTS {
            let total = |stages: u32| {
                let counts = |it: &&&Binding| {
                    kinds.contains(&it.descriptor_type) && it.stages.0 & stages != 0
                };
                bindings.iter().filter(counts).map(|it| length(it)).sum()
            };
            let busiest_stage = (0..u32::BITS).map(|bit| total(1 << bit)).max().unwrap_or(0);
            per_stage.inspect(|limit| self.need(*limit, busiest_stage, id));
            per_layout.inspect(|limit| self.need(*limit, total(u32::MAX), id));
        }
    }

    fn write(&mut self, model: &Model, write: &Write) {
        let Some((range, alignment)) = buffer_limits(write.descriptor_type) else {
            return;
        };
        for descriptor in &write.descriptors {
            if let Some((buffer, bytes)) = descriptor.resource.zip(model.bytes_of(descriptor)) {
                self.need(range, bytes.end - bytes.start, buffer);
                self.align(alignment, bytes.start, buffer);
            }
        }
    }

    fn need(&mut self, (name, guaranteed): Limit, amount: u64, object: Id) {
        if amount > guaranteed && self.needs.get(name).is_none_or(|known| known.1 < amount) {
            self.needs.insert(name, (guaranteed, amount, object));
        }
    }

    fn align(&mut self, name: &'static str, offset: u64, object: Id) {
        let alignment = 1 << (offset | ALIGNMENT).trailing_zeros();
        if alignment < self.alignments.get(name).map_or(ALIGNMENT, |known| known.0) {
            self.alignments.insert(name, (alignment, object));
        }
    }

    /// `None` if the program needs no more than is guaranteed.
    pub fn text(&self, model: &Model) -> Option<String> {
        let mut text = String::new();
        for (name, (guaranteed, amount, object)) in &self.needs {
            let object = model.last_label(*object);
            text += &format!(
                "  {name}: {amount}, for {object}.\n    This will not run on a device with {guaranteed}.\n"
            );
        }
        for (name, (alignment, object)) in &self.alignments {
            let object = model.last_label(*object);
            text += &format!(
                "  {name}: {alignment} or less, for {object}.\n    This will not run on a device with {ALIGNMENT}.\n"
            );
        }
        (!text.is_empty()).then(|| {
            format!(
                "Limits beyond those that Vulkan 1.3 guarantees\n{text}  \
                 That is no problem if the program asks each device for its limit, and adapts.\n"
            )
        })
    }
}

/// How many descriptors a binding counts as. An inline uniform block is one, whatever its size.
fn length(binding: &Binding) -> u64 {
    match binding.descriptor_type {
        InlineUniformBlock => binding.count.min(1).into(),
        _ => binding.count.into(),
    }
}

/// The limit on a buffer descriptor's range, and the name of the one on its offset.
fn buffer_limits(kind: DescriptorType) -> Option<(Limit, &'static str)> {
    match kind {
        UniformBuffer | UniformBufferDynamic => Some((
            ("maxUniformBufferRange", 16_384),
            "minUniformBufferOffsetAlignment",
        )),
        StorageBuffer | StorageBufferDynamic => Some((
            ("maxStorageBufferRange", 1 << 27),
            "minStorageBufferOffsetAlignment",
        )),
        _ => None,
    }
}
