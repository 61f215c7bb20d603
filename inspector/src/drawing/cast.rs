//! Chooses the objects that are drawn. A few sets of each layout stand for the rest.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::call::{Action, Binding, DescriptorType, Id};
use crate::model::{Model, Pipeline, PipelineLayout, SetLayout, State};
use crate::trace::Trace;

const MOST_LAYOUTS: usize = 4;
const MOST_PIPELINES: usize = 12;
const MOST_POOLS: usize = 8;
const MOST_SETS: usize = 12;
/// A set with more rows than this is too tall to be drawn twice.
const SMALL_SET: u32 = 3;
/// A longer array shows its first elements, and one row for the rest.
pub const MOST_ELEMENTS: u32 = 5;

/// What is known of a whole trace before any of it is drawn.
#[derive(Default)]
pub struct Cast {
    names: BTreeMap<Id, String>,
    /// A set that takes the name and the pool of a dead one takes its place in the picture too.
    seats: BTreeMap<Id, Id>,
    featured: Vec<Id>,
    pub layouts: Vec<Arc<PipelineLayout>>,
    pub pipelines: Vec<Arc<Pipeline>>,
    pub pools: Vec<Id>,
    /// What kind each resource is, and the calls during which it is alive.
    pub resources: BTreeMap<Id, (&'static str, Range<usize>)>,
}

impl Cast {
    pub fn of(trace: &Trace) -> Self {
        let mut cast = Self::default();
        for call in &trace.calls {
            if let Action::Name {
                object,
                object_name,
            } = &call.action
            {
                cast.names
                    .insert(*object, object_name.replace(char::is_control, "?"));
            }
        }
        let mut model = Model::default();
        let mut holders = BTreeMap::new();
        let mut layouts = BTreeMap::new();
        let (mut copied, mut bound, mut freed) = (Vec::new(), Vec::<Id>::new(), None);
        for (index, call) in trace.calls.iter().enumerate() {
            model.apply(call);
            match &call.action {
                _ if call.error.is_some() => {}
                Action::AllocateSets { pool, sets } => {
                    for new in sets {
                        let holder = holders
                            .entry((*pool, cast.name(new.set)))
                            .or_insert(new.set);
                        if model.set(*holder).is_none() {
                            cast.seats.insert(new.set, cast.seat(*holder));
                            *holder = new.set;
                        }
                        if let Some(layout) = model.set_layout(new.layout) {
                            layouts.insert(new.set, layout.clone());
                        }
                    }
                }
                Action::UpdateSets { copies, .. } if copied.is_empty() => {
                    // The destination stands between its sources, where its arrows cross the fewest.
                    for copy in copies {
                        if copy.source.set != copy.destination.set {
                            copied.extend([copy.source.set, copy.destination.set]);
                        }
                    }
                }
                Action::BindSets { sets, .. } => bound.extend(sets),
                Action::Free { pool, objects } if model.pool(*pool).is_some() => {
                    freed = freed.or(objects.first().copied());
                }
                action => cast.meet(&model, action, index),
            }
        }
        copied.extend(freed);
        bound.extend(layouts.keys());
        cast.feature(&copied, &bound, &layouts);
        cast
    }

    fn meet(&mut self, model: &Model, action: &Action, index: usize) {
        let (id, kind) = match *action {
            Action::CreateBuffer { buffer, .. } => (buffer, "buffer"),
            Action::CreateImage { image, .. } => (image, "image"),
            Action::CreateImageView { view, .. } => (view, "view"),
            Action::CreateSampler { sampler } => (sampler, "sampler"),
            Action::CreateAccelerationStructure { structure, .. } => (structure, "structure"),
            Action::Destroy { object } => {
                if let Some((_, life)) = self.resources.get_mut(&object) {
                    life.end = index;
                }
                return;
            }
            Action::CreatePool { pool, .. } if self.pools.len() < MOST_POOLS => {
                return self.pools.push(pool);
            }
            Action::CreatePipelineLayout { layout, .. } if self.layouts.len() < MOST_LAYOUTS => {
                return self.layouts.extend(model.pipeline_layout(layout).cloned());
            }
            Action::CreatePipelines { ref pipelines } => {
                for new in pipelines {
                    if self.pipelines.len() < MOST_PIPELINES && self.has_layout(new.layout) {
                        self.pipelines.extend(model.pipeline(new.pipeline).cloned());
                    }
                }
                return;
            }
            _ => return,
        };
        self.resources.insert(id, (kind, index..usize::MAX));
    }

    /// Takes every `needed` set, and then `others` until each layout has enough.
    fn feature(&mut self, needed: &[Id], others: &[Id], layouts: &BTreeMap<Id, Arc<SetLayout>>) {
        let mut taken = BTreeMap::<Id, usize>::new();
        for (index, &set) in needed.iter().chain(others).enumerate() {
            let Some(layout) = layouts.get(&set) else {
                continue;
            };
            let rows: u32 = layout.bindings.iter().map(rows).sum();
            let taken = taken.entry(layout.id).or_default();
            let wanted = index < needed.len() || *taken < if rows <= SMALL_SET { 2 } else { 1 };
            if wanted && self.rank(set).is_none() && self.featured.len() < MOST_SETS {
                *taken += 1;
                self.featured.push(self.seat(set));
            }
        }
    }

    pub fn name(&self, id: Id) -> String {
        match self.names.get(&id) {
            Some(name) => name.clone(),
            None => format!("object {}", id.0),
        }
    }

    /// What the sets of a layout are called: those of "object layout" are "object sets".
    pub fn family(&self, layout: Id) -> String {
        let name = self
            .names
            .get(&layout)
            .and_then(|name| name.strip_suffix("layout"));
        let name = name.unwrap_or_default();
        format!("{}set", name.strip_suffix("set ").unwrap_or(name))
    }

    /// The key of the box that stands for an object.
    pub fn key(&self, id: Id) -> String {
        format!("object {}", self.name(id))
    }

    pub fn seat(&self, set: Id) -> Id {
        self.seats.get(&set).copied().unwrap_or(set)
    }

    /// The set's place in the order of those that are drawn in full, if it is one.
    pub fn rank(&self, set: Id) -> Option<usize> {
        let seat = self.seat(set);
        self.featured.iter().position(|&each| each == seat)
    }

    pub fn has_layout(&self, id: Id) -> bool {
        self.layouts.iter().any(|layout| layout.id == id)
    }

    /// The set number at which a set layout is first used.
    pub fn number(&self, set_layout: Id) -> Option<usize> {
        let mut layouts = self.layouts.iter();
        layouts.find_map(|layout| layout.sets.iter().position(|set| set.id == set_layout))
    }

    /// Vertex input is drawn only where nothing else feeds the shaders.
    pub fn shows_vertices(&self) -> bool {
        let mut layouts = self.layouts.iter();
        layouts.all(|layout| layout.sets.is_empty() && layout.push_ranges.is_empty())
    }
}

fn rows(binding: &Binding) -> u32 {
    match binding.descriptor_type {
        DescriptorType::InlineUniformBlock => 1,
        _ => binding.count.min(MOST_ELEMENTS),
    }
}

/// The buffer or image behind a view, or else `id` itself.
pub fn behind(model: &Model, id: Id) -> Id {
    match model.state(id) {
        Some(State::BufferView { buffer, .. }) => *buffer,
        Some(State::ImageView { image, .. }) if *image != Id::NONE => *image,
        _ => id,
    }
}
