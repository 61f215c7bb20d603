//! Vulkan's descriptor rules, as a pure function of the calls.
//!
//! Give a [`Model`] the calls in order, and look at it between any two:
//!
//! ```
//! use inspector::call::Action;
//! use inspector::model::Model;
//! # let trace = inspector::trace::Trace::default();
//!
//! let mut model = Model::default();
//! for call in &trace.calls {
//!     model.apply(call);
//!     if let Action::Run { commands, bind_point, .. } = call.action {
//!         for reached in model.pipeline_inputs(commands, bind_point).unwrap().variables {
//!             println!("{} reaches {:?}", reached.variable.name, reached.target);
//!         }
//!     }
//! }
//! ```
//!
//! The model holds live objects only, so its size does not grow with the length of a run. It is no
//! validator: of an invalid call it applies what makes sense, and ignores the rest.

mod commands;
mod contents;
mod inputs;
mod objects;
mod pools;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use self::commands::{Bound, Commands, PushedWord, Source};
pub use self::contents::Contents;
pub use self::inputs::{BoundVariable, PipelineInputs, Target};
pub use self::objects::*;
use crate::call::{Action, Call, Id};

/// The objects that are alive after some calls, and what each holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    objects: BTreeMap<Id, Object>,
}

macro_rules! getters {
    ($($name:ident: $variant:ident($type:ty),)*) => {$(
        #[doc = concat!("The object `id`, if it is alive and is a [`State::", stringify!($variant), "`].")]
        pub fn $name(&self, id: Id) -> Option<&$type> {
            match self.state(id)? {
                State::$variant(found) => Some(found),
                _ => None,
            }
        }
    )*};
}

impl Model {
    /// Takes the next call into account.
    pub fn apply(&mut self, call: &Call) {
        if call.error.is_none() {
            self.act(&call.action);
        }
    }

    /// Every live object, in the order of creation.
    pub fn objects(&self) -> impl Iterator<Item = (Id, &Object)> {
        self.objects.iter().map(|(&id, object)| (id, object))
    }

    /// What the object `id` is and holds, if it is alive.
    pub fn state(&self, id: Id) -> Option<&State> {
        Some(&self.objects.get(&id)?.state)
    }

    /// The debug name of the object `id`, if it is alive and has one.
    pub fn name(&self, id: Id) -> Option<&str> {
        self.objects.get(&id)?.name.as_deref()
    }

    /// How a sentence refers to the object `id`: by its name in quotes, if it has one.
    pub fn label(&self, id: Id) -> String {
        match (self.name(id), self.state(id)) {
            (Some(name), _) => format!("{name:?}"),
            (None, Some(_)) => format!("unnamed object {}", id.0),
            (None, None) if id == Id::NONE => "a null or invalid handle".to_owned(),
            (None, None) => format!("destroyed object {}", id.0),
        }
    }

    getters! {
        set_layout: SetLayout(Arc<SetLayout>),
        pipeline_layout: PipelineLayout(Arc<PipelineLayout>),
        pipeline: Pipeline(Arc<Pipeline>),
        pool: Pool(Pool),
        set: Set(Set),
        commands: Commands(Commands),
    }

    fn state_mut(&mut self, id: Id) -> Option<&mut State> {
        Some(&mut self.objects.get_mut(&id)?.state)
    }

    fn create(&mut self, id: Id, state: State) {
        self.objects.insert(id, Object { name: None, state });
    }

    /// `None` if the action names a dead object.
    fn act(&mut self, action: &Action) -> Option<()> {
        match action {
            Action::Name {
                object,
                object_name,
            } => {
                self.objects.get_mut(object)?.name = Some(object_name.clone());
            }
            Action::CreatePipelines { pipelines } => {
                for info in pipelines {
                    let layout = self
                        .pipeline_layout(info.layout)
                        .cloned()
                        .unwrap_or_default();
                    let pipeline = Pipeline {
                        info: info.clone(),
                        layout,
                    };
                    self.create(info.pipeline, State::Pipeline(Arc::new(pipeline)));
                }
            }
            Action::Destroy { object } => {
                self.empty(*object);
                self.objects.remove(object);
            }
            Action::AllocateSets { pool, sets } => {
                for allocation in sets {
                    self.allocate(*pool, allocation);
                }
            }
            Action::Free { pool, objects } => {
                for object in objects {
                    self.free(*pool, *object);
                }
            }
            Action::ResetPool { pool } => self.empty(*pool),
            Action::UpdateSets { writes, copies, .. } => self.update(writes, copies),
            Action::AllocateCommands {
                pool,
                command_buffers,
            } => {
                if let State::CommandPool(members) = self.state_mut(*pool)? {
                    members.extend(command_buffers);
                }
                for id in command_buffers {
                    self.create(*id, State::Commands(Commands::default()));
                }
            }
            _ => match self.created_by(action) {
                Some((id, state)) => self.create(id, state),
                None => self.record(action)?,
            },
        }
        Some(())
    }

    /// The new object, if `action` is one that creates a single object.
    fn created_by(&self, action: &Action) -> Option<(Id, State)> {
        Some(match *action {
            Action::CreateBuffer {
                buffer,
                size,
                ref contents,
            } => {
                let contents = contents.clone();
                (buffer, State::Buffer { size, contents })
            }
            Action::CreateBufferView {
                view,
                buffer,
                ref format,
                offset,
                range,
            } => {
                let range = range.unwrap_or(match self.state(buffer) {
                    Some(State::Buffer { size, .. }) => size.saturating_sub(offset),
                    _ => 0,
                });
                let format = format.clone();
                (
                    view,
                    State::BufferView {
                        buffer,
                        format,
                        offset,
                        range,
                    },
                )
            }
            Action::CreateImage {
                image,
                width,
                height,
            } => (image, State::Image { width, height }),
            Action::CreateImageView {
                view,
                image,
                ref format,
            } => {
                let format = format.clone();
                (view, State::ImageView { image, format })
            }
            Action::CreateSampler { sampler } => (sampler, State::Sampler),
            Action::CreateAccelerationStructure {
                structure,
                buffer,
                top_level,
            } => (
                structure,
                State::AccelerationStructure { buffer, top_level },
            ),
            Action::CreateSetLayout {
                layout: id,
                ref flags,
                ref bindings,
            } => {
                let mut layout = SetLayout {
                    id,
                    flags: flags.clone(),
                    bindings: Vec::new(),
                };
                for binding in bindings {
                    let at = layout
                        .bindings
                        .partition_point(|b| b.binding <= binding.binding);
                    layout.bindings.insert(at, binding.clone());
                }
                (id, State::SetLayout(Arc::new(layout)))
            }
            Action::CreatePipelineLayout {
                layout: id,
                ref set_layouts,
                ref push_ranges,
            } => {
                let set = |&id| self.set_layout(id).cloned().unwrap_or_default();
                let sets = set_layouts.iter().map(set).collect();
                let mut layout = PipelineLayout {
                    id,
                    sets,
                    push_ranges: Vec::new(),
                };
                for range in push_ranges {
                    let key = (range.offset, range.stages);
                    let at = layout
                        .push_ranges
                        .partition_point(|r| (r.offset, r.stages) <= key);
                    layout.push_ranges.insert(at, range.clone());
                }
                (id, State::PipelineLayout(Arc::new(layout)))
            }
            Action::CreatePool {
                pool,
                ref flags,
                max_sets,
                ref sizes,
                max_inline_bindings,
            } => (
                pool,
                State::Pool(Pool::new(flags, max_sets, sizes, max_inline_bindings)),
            ),
            Action::CreateTemplate { template } => (template, State::Template),
            Action::CreateCommandPool { pool } => (pool, State::CommandPool(BTreeSet::new())),
            _ => return None,
        })
    }
}
