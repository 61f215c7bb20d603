//! What is bound in a command buffer, and the rule by which one bind disturbs other sets.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Contents, Model, PipelineLayout, State};
use crate::call::{Action, BindPoint, BufferPlace, Id, Stages, Write};

/// What is bound in a command buffer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Commands {
    /// The pipeline at each bind point.
    pub pipelines: BTreeMap<BindPoint, Id>,
    /// What is at each set number of each bind point.
    pub sets: BTreeMap<(BindPoint, u32), Bound>,
    /// The push constants, by the offset of each four bytes. All bind points share them.
    pub push_constants: BTreeMap<u32, PushedWord>,
    /// The vertex buffers, by vertex input binding.
    pub vertex_buffers: BTreeMap<u32, BufferPlace>,
    /// The index buffer.
    pub index_buffer: Option<BufferPlace>,
    /// The descriptor buffers.
    pub descriptor_buffers: Vec<BufferPlace>,
}

/// What is at one set number.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// The pipeline layout that it was bound with, or that disturbed it.
    pub layout: Arc<PipelineLayout>,
    /// Where its descriptors are.
    pub source: Source,
}

/// Where the descriptors of a set number are.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// In a set.
    Set {
        /// The set, which may since have been freed.
        set: Id,
        /// The dynamic offset of each `(binding, element)` that has one.
        dynamic_offsets: BTreeMap<(u32, u32), u32>,
    },
    /// In the command buffer: they were pushed.
    Pushed(Contents),
    /// In a descriptor buffer, from this place on.
    DescriptorBuffer(BufferPlace),
    /// Nowhere: a bind with an incompatible layout disturbed them.
    Disturbed {
        /// The set number whose binding did it.
        by: u32,
    },
}

/// Four bytes of push constants.
#[derive(Clone, Debug, PartialEq)]
pub struct PushedWord {
    /// The bytes; 0 for half of a device address.
    pub value: u32,
    /// What the device address that starts here points to.
    pub pointer: Option<BufferPlace>,
    /// The stages that they were pushed for.
    pub stages: Stages,
    /// The pipeline layout that they were pushed with.
    pub layout: Arc<PipelineLayout>,
}

impl Commands {
    fn bind(&mut self, point: BindPoint, layout: &Arc<PipelineLayout>, number: u32, new: Source) {
        let bound = |source| Bound {
            layout: layout.clone(),
            source,
        };
        // A lower set survives if the layouts are compatible for its own number, and a higher one if
        // they are for the number being bound. The specification asks the second of the set that is
        // replaced; had that one's layout differed from the higher set's, one would be disturbed.
        for (&(_, other), old) in self.sets.range_mut((point, 0)..=(point, u32::MAX)) {
            let live = !matches!(old.source, Source::Disturbed { .. });
            if live && !old.layout.is_compatible(layout, other.min(number)) {
                *old = bound(Source::Disturbed { by: number });
            }
        }
        self.sets.insert((point, number), bound(new));
    }

    /// Pushed descriptors add to those that were pushed before with a compatible layout.
    fn push(&mut self, point: BindPoint, layout: &Arc<PipelineLayout>, number: u32, new: &[Write]) {
        let Some(set_layout) = layout.sets.get(number as usize) else {
            return;
        };
        let mut contents = match self.sets.remove(&(point, number)) {
            Some(Bound {
                layout: old,
                source: Source::Pushed(contents),
            }) if old.is_compatible(layout, number) => contents,
            _ => Contents::new(set_layout.clone(), 0),
        };
        new.iter().for_each(|write| contents.write(write));
        self.bind(point, layout, number, Source::Pushed(contents));
    }
}

impl Model {
    /// Applies an action that is recorded into a command buffer. `None` if it names a dead object.
    pub(super) fn record(&mut self, action: &Action) -> Option<()> {
        match action {
            Action::Begin { commands } => *self.commands_mut(*commands)? = Commands::default(),
            Action::BindPipeline {
                commands,
                bind_point,
                pipeline,
            } => {
                self.commands_mut(*commands)?
                    .pipelines
                    .insert(*bind_point, *pipeline);
            }
            Action::BindSets {
                commands,
                bind_point,
                layout,
                first_set,
                sets,
                dynamic_offsets,
            } => {
                let layout = self.pipeline_layout(*layout)?.clone();
                let mut offsets = dynamic_offsets.iter().copied();
                for (number, &set) in (*first_set..=u32::MAX).zip(sets) {
                    let places = self.set(set).map(|set| set.contents.dynamic_places());
                    let dynamic_offsets = places.into_iter().flatten().zip(&mut offsets).collect();
                    let source = Source::Set {
                        set,
                        dynamic_offsets,
                    };
                    self.commands_mut(*commands)?
                        .bind(*bind_point, &layout, number, source);
                }
            }
            Action::PushDescriptors {
                commands,
                bind_point,
                layout,
                set_number,
                writes,
                ..
            } => {
                let layout = self.pipeline_layout(*layout)?.clone();
                self.commands_mut(*commands)?
                    .push(*bind_point, &layout, *set_number, writes);
            }
            Action::BindDescriptorBuffers { commands, buffers } => {
                let commands = self.commands_mut(*commands)?;
                commands.descriptor_buffers.clone_from(buffers);
                // Offsets into the buffers that were bound before are no longer valid.
                commands
                    .sets
                    .retain(|_, bound| !matches!(bound.source, Source::DescriptorBuffer(_)));
            }
            Action::SetDescriptorOffsets {
                commands,
                bind_point,
                layout,
                first_set,
                offsets,
            } => {
                let layout = self.pipeline_layout(*layout)?.clone();
                let commands = self.commands_mut(*commands)?;
                for (number, set) in (*first_set..=u32::MAX).zip(offsets) {
                    let mut place = *commands.descriptor_buffers.get(set.index as usize)?;
                    place.offset = place.offset.saturating_add(set.offset);
                    commands.bind(
                        *bind_point,
                        &layout,
                        number,
                        Source::DescriptorBuffer(place),
                    );
                }
            }
            Action::PushConstants {
                commands,
                layout,
                stages,
                offset,
                words,
                pointers,
            } => {
                let layout = self.pipeline_layout(*layout)?.clone();
                let pushed = &mut self.commands_mut(*commands)?.push_constants;
                for (at, &value) in (*offset..=u32::MAX).step_by(4).zip(words) {
                    let pointer = pointers.iter().find(|pointer| pointer.at == at);
                    let word = PushedWord {
                        value,
                        pointer: pointer.map(|pointer| pointer.target),
                        stages: *stages,
                        layout: layout.clone(),
                    };
                    pushed.insert(at, word);
                }
            }
            Action::BindVertexBuffers {
                commands,
                first_binding,
                buffers,
            } => {
                let numbered = (*first_binding..=u32::MAX).zip(buffers.iter().copied());
                self.commands_mut(*commands)?
                    .vertex_buffers
                    .extend(numbered);
            }
            Action::BindIndexBuffer { commands, indices } => {
                self.commands_mut(*commands)?.index_buffer = Some(*indices);
            }
            _ => {}
        }
        Some(())
    }

    fn commands_mut(&mut self, id: Id) -> Option<&mut Commands> {
        match self.state_mut(id)? {
            State::Commands(commands) => Some(commands),
            _ => None,
        }
    }
}
