//! What each call changes. A function here gives up, with `None`, when a call names a dead object.

use std::sync::Arc;

use super::commands::{Commands, Source};
use super::contents::Contents;
use super::layouts::{Pipeline, PipelineLayout, SetLayout};
use super::objects::{Model, Object, State};
use super::pools::{Pool, Set, Supply};
use crate::call::{Action, Allocation, Call, DescriptorCopy, DescriptorType, Id, Stages};
use crate::util::sorted;

impl Model {
    /// Applies the next call.
    pub fn apply(&mut self, call: &Call) {
        if call.error.is_some() {
            return;
        }
        let Some(id) = call.action.command_buffer() else {
            self.change_objects(&call.action);
            return;
        };
        if let Some(mut commands) = self.commands_mut(id).map(std::mem::take) {
            self.recorded += 1;
            self.record(&mut commands, call);
            *self.commands_mut(id).expect("recording removes no object") = commands;
        }
    }

    fn create(&mut self, id: Id, state: State) {
        self.objects.insert(id, Object { name: None, state });
    }

    fn change_objects(&mut self, action: &Action) -> Option<()> {
        match action {
            Action::Name {
                object,
                object_name,
            } => {
                // An empty name takes the name away.
                self.rename(
                    *object,
                    Some(object_name.clone()).filter(|it| !it.is_empty()),
                );
            }
            Action::CreateSetLayout {
                layout: id,
                flags,
                bindings,
            } => {
                let layout = SetLayout {
                    id: *id,
                    flags: flags.clone(),
                    bindings: sorted(bindings.clone(), |binding| binding.binding),
                };
                self.create(*id, State::SetLayout(Arc::new(layout)));
            }
            Action::CreatePipelineLayout {
                layout: id,
                set_layouts,
                push_ranges,
            } => {
                let set = |&id| self.set_layout(id).cloned().unwrap_or_default();
                let layout = PipelineLayout {
                    id: *id,
                    sets: set_layouts.iter().map(set).collect(),
                    push_ranges: sorted(push_ranges.clone(), |range| (range.offset, range.stages)),
                };
                self.create(*id, State::PipelineLayout(Arc::new(layout)));
            }
            Action::CreatePipelines { pipelines } => {
                for info in pipelines {
                    let layout = self.pipeline_layout(info.layout).cloned();
                    let (id, info, layout) =
                        (info.pipeline, info.clone(), layout.unwrap_or_default());
                    self.create(id, State::Pipeline(Arc::new(Pipeline { info, layout })));
                }
            }
            Action::CreatePool {
                pool: id,
                max_sets,
                sizes,
                max_inline_bindings,
                ..
            } => {
                let mut pool = Pool::default();
                pool.declare(Supply::Sets, *max_sets);
                for size in sizes {
                    pool.declare(Supply::Descriptors(size.descriptor_type), size.count);
                }
                if let Some(count) = max_inline_bindings {
                    pool.declare(Supply::InlineBindings, *count);
                }
                self.create(*id, State::Pool(pool));
            }
            Action::CreateTemplate { template } => self.create(*template, State::Template),
            Action::CreateCommandPool { pool } => self.create(*pool, State::CommandPool([].into())),
            Action::Destroy { object } => {
                self.free(*object, &self.members(*object));
                self.destroy(*object);
            }
            Action::AllocateSets { pool, sets } => {
                for allocation in sets {
                    self.allocate(*pool, allocation);
                }
            }
            Action::AllocateCommands {
                pool,
                command_buffers,
            } => {
                for &id in command_buffers {
                    self.command_pool_mut(*pool)?.insert(id);
                    self.create(id, State::Commands(Box::default()));
                }
            }
            Action::Free { pool, objects } => self.free(*pool, objects),
            Action::ResetPool { pool } => self.free(*pool, &self.members(*pool)),
            // All writes come before all copies, whatever sets they touch.
            Action::UpdateSets { writes, copies, .. } => {
                for write in writes {
                    if let Some(set) = self.set_mut(write.set) {
                        set.contents.write(write);
                    }
                }
                for copy in copies {
                    self.copy(copy);
                }
            }
            Action::WriteDescriptors { descriptors } => {
                for write in descriptors {
                    self.write_to_heap(write);
                }
            }
            _ => {
                let (id, _) = action.new_resource()?;
                self.create(id, State::Resource(Arc::new(action.clone())));
            }
        }
        Some(())
    }

    fn allocate(&mut self, pool: Id, allocation: &Allocation) -> Option<()> {
        let layout = self.set_layout(allocation.layout)?.clone();
        let contents = Contents::new(layout, allocation.variable_count.unwrap_or(0));
        let owner = self.pool_mut(pool)?;
        owner.sets.insert(allocation.set);
        owner.count(&contents, u64::saturating_add);
        self.create(allocation.set, State::Set(Set { pool, contents }));
        Some(())
    }

    /// Frees those sets or command buffers among `objects` that belong to `pool`.
    fn free(&mut self, pool: Id, objects: &[Id]) {
        for id in objects {
            let is_member = self.pool_mut(pool).is_some_and(|pool| pool.sets.remove(id))
                || (self.command_pool_mut(pool)).is_some_and(|pool| pool.remove(id));
            if is_member
                && let Some(State::Set(set)) = self.objects.remove(id).map(|object| object.state)
                && let Some(pool) = self.pool_mut(pool)
            {
                pool.count(&set.contents, u64::saturating_sub);
            }
        }
    }

    /// Copying a descriptor that was never written leaves the destination unwritten too.
    fn copy(&mut self, copy: &DescriptorCopy) -> Option<()> {
        let (from, to, count) = (copy.source, copy.destination, copy.count as usize);
        let source = &self.set(from.set)?.contents;
        let kind = source.type_at(from.binding)?;
        let places = source.span(from.binding, from.element, count);
        let copied: Vec<_> = places.into_iter().map(|place| source.get(place)).collect();
        let destination = &mut self.set_mut(to.set)?.contents;
        let kinds = [kind, destination.type_at(to.binding)?];
        // A mutable binding holds descriptors of many types.
        if kinds[0] == kinds[1] || kinds.contains(&DescriptorType::Other) {
            let places = destination.span(to.binding, to.element, count);
            for (place, descriptor) in places.into_iter().zip(copied) {
                destination.set(place, descriptor);
            }
        }
        Some(())
    }

    /// Applies an action that is recorded into `commands`.
    fn record(&self, commands: &mut Commands, call: &Call) -> Option<()> {
        let action = &call.action;
        commands.serial = self.recorded;
        let point = action.bind_point().map(|(_, point)| point);
        let layout = (action.pipeline_layout()).and_then(|id| self.pipeline_layout(id));
        if action.pipeline_layout().is_some() && layout.is_none() {
            commands.not_followed = Some(format!("{} with an unknown layout", call.name));
        }
        if layout.is_some() || matches!(action, Action::BindDescriptorBuffers { .. }) {
            commands.use_heaps(false);
        }
        let numbers = action.set_numbers();
        match action {
            Action::Begin { .. } | Action::Execute { .. } => *commands = Commands::default(),
            Action::SetVertexInput {
                vertex_bindings, ..
            } => {
                commands.vertex_bindings.clone_from(vertex_bindings);
                commands.strides.clear();
            }
            Action::BindPipeline { pipeline, .. } => {
                commands.pipelines[point? as usize] = Some(*pipeline);
            }
            Action::BindSets {
                sets,
                dynamic_offsets,
                ..
            } => {
                let mut offsets = dynamic_offsets.iter().copied();
                for (&number, &set) in numbers.iter().zip(sets) {
                    let places = self.set(set).map(|set| set.contents.dynamic_places());
                    let offsets = places.into_iter().flatten().zip(&mut offsets).collect();
                    commands.bind(point?, layout?, number, Source::Set { set, offsets });
                }
            }
            Action::PushDescriptors { writes, .. } => {
                commands.push(point?, layout?, numbers[0], writes);
            }
            Action::BindDescriptorBuffers { buffers, .. } => {
                commands.descriptor_buffers.clone_from(buffers);
                // Offsets into the buffers that were bound before are no longer valid.
                let sets = &mut commands.sets;
                sets.retain(|_, bound| !matches!(bound.source, Source::DescriptorBuffer(_)));
            }
            Action::SetDescriptorOffsets { offsets, .. } => {
                for (&number, set) in numbers.iter().zip(offsets) {
                    let mut place = *commands.descriptor_buffers.get(set.index as usize)?;
                    place.offset = place.offset.saturating_add(set.offset);
                    commands.bind(point?, layout?, number, Source::DescriptorBuffer(place));
                }
            }
            Action::PushConstants {
                stages,
                offset,
                words,
                pointers,
                ..
            } => commands.push_words(layout?, *stages, *offset, words, pointers),
            Action::BindHeap {
                heap: Some(heap), ..
            } => {
                commands.use_heaps(true);
                commands.heaps[usize::from(heap.samplers)] = Some(*heap);
            }
            Action::PushData {
                offset: Some(offset),
                words,
                pointers,
                ..
            } => {
                commands.use_heaps(true);
                commands.push_words(&Arc::default(), Stages::ALL, *offset, words, pointers);
            }
            Action::NotFollowed { .. } | Action::BindHeap { .. } | Action::PushData { .. } => {
                commands.not_followed = Some(call.name.clone());
            }
            Action::BindVertexBuffers {
                first_binding,
                buffers,
                strides,
                ..
            } => {
                let numbers = *first_binding..=u32::MAX;
                (commands.strides).extend(numbers.clone().zip(strides.iter().copied()));
                (commands.vertex_buffers).extend(numbers.zip(buffers.iter().copied()));
            }
            Action::BindIndexBuffer { indices, .. } => commands.index_buffer = Some(*indices),
            _ => {}
        }
        Some(())
    }
}
