//! Chooses the objects that are drawn. A few sets of each layout are drawn as examples of the rest.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::call::{Action, Binding, BufferPlace, DescriptorType, Id};
use crate::model::{Model, Pipeline, PipelineLayout, SetLayout};
use crate::trace::Trace;
use crate::util::printable;

const MAX_LAYOUTS: usize = 4;
const MAX_PIPELINES: usize = 12;
const MAX_POOLS: usize = 8;
const MAX_HEAPS: usize = 4;
/// In each heap.
const MAX_SLOTS: usize = 32;
const MAX_SETS: usize = 12;
/// A set with more rows than this is too tall to be drawn twice.
const SMALL_SET: u32 = 3;
/// A longer array shows its first elements, and one row for the rest.
pub const MAX_ELEMENTS: u32 = 5;

/// The [key](super::Shape::key) of the box for the object with this name.
pub fn object_key(name: &str) -> String {
    format!("object {name}")
}

/// What is known about a whole trace before any of it is drawn.
#[derive(Default)]
pub struct Selection {
    names: HashMap<Id, String>,
    /// See [`Self::original`].
    originals: HashMap<Id, Id>,
    /// The sets that are drawn in full, in order.
    sets: Vec<Id>,
    pub layouts: Vec<Arc<PipelineLayout>>,
    pub pipelines: Vec<Arc<Pipeline>>,
    pub pools: Vec<Id>,
    pub heap_pipelines: Vec<Arc<Pipeline>>,
    /// The buffer of each heap, and where the heap starts in it when it is first bound.
    pub heaps: Vec<(Id, u64)>,
    /// The places in heaps that get a row of their own.
    pub slots: Vec<BufferPlace>,
    /// The kind of each resource, and the calls during which it is alive.
    pub resources: HashMap<Id, (&'static str, Range<usize>)>,
}

impl Selection {
    pub fn of(trace: &Trace) -> Self {
        let mut selection = Self::default();
        for call in &trace.calls {
            if let Action::Name {
                object,
                object_name,
            } = &call.action
            {
                selection.names.insert(*object, printable(object_name));
            }
        }
        let mut model = Model::default();
        let (mut latest_by_name, mut layouts) = (HashMap::new(), HashMap::new());
        let (mut copied, mut bound, mut allocated, mut freed) = (vec![], vec![], vec![], None);
        for (index, call) in trace.calls.iter().enumerate() {
            model.apply(call);
            for id in call.action.created() {
                let label = || model.last_label(id);
                selection.names.entry(id).or_insert_with(label);
            }
            match &call.action {
                _ if call.error.is_some() => {}
                Action::AllocateSets { pool, sets } => {
                    for new in sets {
                        let key = (*pool, selection.name(new.set));
                        let latest = latest_by_name.entry(key).or_insert(new.set);
                        if model.set(*latest).is_none() {
                            let original = selection.original(*latest);
                            selection.originals.insert(new.set, original);
                            *latest = new.set;
                        }
                        allocated.push(new.set);
                        if let Some(layout) = model.set_layout(new.layout) {
                            layouts.insert(new.set, layout.clone());
                        }
                    }
                }
                Action::UpdateSets { copies, .. } if copied.is_empty() => {
                    // The destination goes between its sources, so that few arrows cross.
                    for copy in copies {
                        if copy.source.set != copy.destination.set {
                            copied.extend([copy.source.set, copy.destination.set]);
                        }
                    }
                }
                Action::BindSets { sets, .. } => bound.extend_from_slice(sets),
                Action::Free { pool, objects } if model.pool(*pool).is_some() => {
                    freed = freed.or(objects.first().copied().zip(allocated.last().copied()));
                }
                action => selection.add_object(&model, action, index),
            }
        }
        // A copy's sources make the column tall, and their arrows cross those of the destination.
        // So they are left out if the column must also hold a second pool or push constants.
        let has_ranges = (selection.layouts.iter()).any(|it| !it.push_ranges.is_empty());
        if selection.pools.len() > 1 || has_ranges {
            copied = copied.into_iter().skip(1).step_by(2).collect();
        }
        let (freed, newest) = freed.unzip();
        copied.extend(freed);
        selection.add_sets(&copied, &[bound, allocated].concat(), &layouts);
        // The newest set at the time of the first free is often the one that replaces the freed set.
        selection.add_sets(newest.as_slice(), &[], &layouts);
        selection
    }

    fn add_object(&mut self, model: &Model, action: &Action, index: usize) {
        if let Some((id, kind)) = action.new_resource() {
            self.resources.insert(id, (kind, index..usize::MAX));
        }
        match action {
            Action::Destroy { object } => {
                if let Some((_, life)) = self.resources.get_mut(object) {
                    life.end = index;
                }
            }
            Action::CreatePool { pool, .. } if self.pools.len() < MAX_POOLS => {
                self.pools.push(*pool)
            }
            Action::CreatePipelineLayout { layout, .. } if self.layouts.len() < MAX_LAYOUTS => {
                self.layouts.extend(model.pipeline_layout(*layout).cloned());
            }
            Action::CreatePipelines { pipelines } => {
                for new in pipelines {
                    if self.pipelines.len() < MAX_PIPELINES && self.has_layout(new.layout) {
                        self.pipelines.extend(model.pipeline(new.pipeline).cloned());
                    } else if new.uses_heaps && self.heap_pipelines.len() < MAX_LAYOUTS {
                        (self.heap_pipelines).extend(model.pipeline(new.pipeline).cloned());
                    }
                }
            }
            Action::BindHeap {
                heap: Some(heap), ..
            } => {
                let BufferPlace { buffer, offset } = heap.start;
                if self.heaps.len() < MAX_HEAPS && self.heaps.iter().all(|it| it.0 != buffer) {
                    self.heaps.push((buffer, offset));
                }
            }
            Action::WriteDescriptors { descriptors } => {
                for place in descriptors.iter().filter_map(|it| it.place) {
                    let taken = self.slots.iter().filter(|it| it.buffer == place.buffer);
                    let has_room =
                        taken.count() < MAX_SLOTS && self.slots.len() < MAX_HEAPS * MAX_SLOTS;
                    if has_room && !self.slots.contains(&place) {
                        self.slots.push(place);
                    }
                }
            }
            _ => {}
        }
    }

    /// Takes every `needed` set, and then `others` until each layout has enough.
    fn add_sets(&mut self, needed: &[Id], others: &[Id], layouts: &HashMap<Id, Arc<SetLayout>>) {
        let mut taken = Vec::new();
        for (index, &set) in [needed, others].concat().iter().enumerate() {
            let Some(layout) = layouts.get(&set) else {
                continue;
            };
            let rows: u32 = layout.bindings.iter().map(rows).sum();
            let enough = if rows <= SMALL_SET { 2 } else { 1 };
            let is_full = taken.iter().filter(|id| **id == layout.id).count() >= enough;
            let wanted = index < needed.len() || !is_full;
            if wanted && self.rank(set).is_none() && self.sets.len() < MAX_SETS {
                taken.push(layout.id);
                self.sets.push(self.original(set));
            }
        }
    }

    pub fn name(&self, id: Id) -> String {
        let name = self.names.get(&id).cloned();
        name.unwrap_or_else(|| format!("object #{}", id.0))
    }

    /// What the sets of a layout are called: those of "object layout" are "object sets".
    pub fn set_noun(&self, layout: Id) -> String {
        let name = self.name(layout);
        let name = name.strip_suffix("layout").unwrap_or_default();
        format!("{}set", name.strip_suffix("set ").unwrap_or(name))
    }

    pub fn key(&self, id: Id) -> String {
        object_key(&self.name(id))
    }

    /// A set with the name and the pool of a freed one reuses its box. This is the box's first set.
    pub fn original(&self, set: Id) -> Id {
        self.originals.get(&set).copied().unwrap_or(set)
    }

    /// The set's index among those that are drawn in full, if it is one of them.
    pub fn rank(&self, set: Id) -> Option<usize> {
        let original = self.original(set);
        self.sets.iter().position(|&each| each == original)
    }

    pub fn has_layout(&self, id: Id) -> bool {
        self.layouts.iter().any(|layout| layout.id == id)
    }

    /// The set number at which a set layout is first used.
    pub fn set_number(&self, set_layout: Id) -> Option<usize> {
        let mut layouts = self.layouts.iter();
        layouts.find_map(|layout| layout.sets.iter().position(|set| set.id == set_layout))
    }

    /// Vertex input is drawn only if the shaders have no other input.
    pub fn shows_vertices(&self) -> bool {
        let mut layouts = self.layouts.iter();
        self.heap_pipelines.is_empty()
            && layouts.all(|layout| layout.sets.is_empty() && layout.push_ranges.is_empty())
    }
}

fn rows(binding: &Binding) -> u32 {
    match binding.descriptor_type {
        DescriptorType::InlineUniformBlock => 1,
        _ => binding.count.min(MAX_ELEMENTS),
    }
}
