//! The objects that are alive, and how to look them up.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::commands::Commands;
use super::layouts::{Pipeline, PipelineLayout, SetLayout};
use super::pools::{Pool, Set};
use crate::call::{Action, Binding, BufferPlace, Descriptor, HeapWrite, Id, Write};

/// The objects that are alive after some calls, and what each holds.
#[derive(Clone, Default)]
pub struct Model {
    pub(super) objects: BTreeMap<Id, Object>,
    /// The labels of the objects that were destroyed last. A set may still point to one.
    destroyed: VecDeque<(Id, String)>,
    /// How many live buffers and images have each name.
    namesakes: BTreeMap<String, usize>,
    pub(super) heap_writes: BTreeMap<BufferPlace, HeapWrite>,
    /// How many commands have been recorded.
    pub(super) recorded: u64,
}

/// How many destroyed objects keep their names.
const MAX_DESTROYED: usize = 4096;

#[derive(Clone)]
pub struct Object {
    /// Its debug name, once it has one.
    pub name: Option<String>,
    pub state: State,
}

/// What an object is, and what it holds now.
#[derive(Clone)]
pub enum State {
    /// A resource never changes, so the action that created it describes it.
    Resource(Arc<Action>),
    /// A layout is shared with what is made from it, which can outlive it.
    SetLayout(Arc<SetLayout>),
    PipelineLayout(Arc<PipelineLayout>),
    Pipeline(Arc<Pipeline>),
    Pool(Pool),
    Set(Set),
    /// An update template.
    Template,
    /// A command pool, with its command buffers.
    CommandPool(BTreeSet<Id>),
    /// A command buffer.
    Commands(Box<Commands>),
}

impl State {
    fn has_data(&self) -> bool {
        matches!(self.noun(), "buffer" | "image")
    }

    /// What a sentence calls an object of this kind.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Resource(action) => action.new_resource().map_or("resource", |it| it.1),
            Self::SetLayout(_) => "set layout",
            Self::PipelineLayout(_) => "layout",
            Self::Pipeline(_) => "pipeline",
            Self::Pool(_) => "pool",
            Self::Set(_) => "set",
            Self::Template => "template",
            Self::CommandPool(_) => "command pool",
            Self::Commands(_) => "command buffer",
        }
    }
}

macro_rules! getters {
    ($($name:ident $(, $name_mut:ident)?: $variant:ident($type:ty);)*) => {$(
        #[doc = concat!("The object `id`, if it is alive and is a [`State::", stringify!($variant), "`].")]
        pub fn $name(&self, id: Id) -> Option<&$type> {
            match self.state(id)? {
                State::$variant(found) => Some(found),
                _ => None,
            }
        }

        $(pub(super) fn $name_mut(&mut self, id: Id) -> Option<&mut $type> {
            match &mut self.objects.get_mut(&id)?.state {
                State::$variant(found) => Some(found),
                _ => None,
            }
        })?
    )*};
}

impl Model {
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

    /// How a sentence refers to the object `id`: by its name in quotes, or by its kind and number.
    pub fn label(&self, id: Id) -> String {
        match self.state(id) {
            None if id == Id::NONE => "a null or unknown handle".to_owned(),
            None => format!("{} (destroyed)", self.last_label(id)),
            Some(_) => self.last_label(id),
        }
    }

    /// The label that the object `id` has, or had until it was destroyed. Buffers and images that
    /// share a name get their numbers too.
    pub fn last_label(&self, id: Id) -> String {
        match (self.name(id), self.state(id)) {
            (Some(name), Some(state))
                if state.has_data() && self.namesakes.get(name) > Some(&1) =>
            {
                format!("{name:?} #{}", id.0)
            }
            (Some(name), _) => format!("{name:?}"),
            (None, Some(state)) => format!("{} #{}", state.noun(), id.0),
            (None, None) => match self.destroyed.iter().rfind(|(known, _)| *known == id) {
                Some((_, label)) => label.clone(),
                None => format!("object #{}", id.0),
            },
        }
    }

    /// "the pool "main"", or "pool #7" if it has no name.
    pub fn the(&self, noun: &str, id: Id) -> String {
        let label = self.last_label(id);
        match label.starts_with('"') {
            true => format!("the {noun} {label}"),
            false => label,
        }
    }

    pub(super) fn rename(&mut self, id: Id, name: Option<String>) -> Option<()> {
        let object = self.objects.get_mut(&id)?;
        let old = std::mem::replace(&mut object.name, name.clone());
        if object.state.has_data() {
            if let Some(name) = name {
                *self.namesakes.entry(name).or_default() += 1;
            }
            if let Some((old, count @ 2..)) = self.namesakes.remove_entry(&old?) {
                self.namesakes.insert(old, count - 1);
            }
        }
        Some(())
    }

    pub(super) fn destroy(&mut self, id: Id) {
        if self.destroyed.len() == MAX_DESTROYED {
            self.destroyed.pop_front();
        }
        self.destroyed.push_back((id, self.last_label(id)));
        self.rename(id, None);
        self.forget_heap(id);
        self.objects.remove(&id);
    }

    getters! {
        resource: Resource(Action);
        set_layout: SetLayout(Arc<SetLayout>);
        pipeline_layout: PipelineLayout(Arc<PipelineLayout>);
        pipeline: Pipeline(Arc<Pipeline>);
        pool, pool_mut: Pool(Pool);
        set, set_mut: Set(Set);
        command_pool, command_pool_mut: CommandPool(BTreeSet<Id>);
        commands, commands_mut: Commands(Commands);
    }

    /// The sets of a descriptor pool, or the command buffers of a command pool.
    pub fn members(&self, pool: Id) -> Vec<Id> {
        let sets = self.pool(pool).map(|pool| &pool.sets);
        let members = sets.or(self.command_pool(pool));
        members.map_or(Vec::new(), |ids| ids.iter().copied().collect())
    }

    /// The first binding that `write` goes to.
    pub fn binding_of(&self, write: &Write) -> Option<&Binding> {
        self.set(write.set)?.contents.layout.binding(write.binding)
    }

    /// `range` bytes of a live buffer, from `offset` on. `None` for `range` is `VK_WHOLE_SIZE`.
    pub fn bytes(&self, buffer: Id, offset: u64, range: Option<u64>) -> Option<Range<u64>> {
        let Action::CreateBuffer { size, .. } = self.resource(buffer)? else {
            return None;
        };
        Some(offset..offset.saturating_add(range.unwrap_or(size.saturating_sub(offset))))
    }

    /// The bytes that a buffer's descriptor covers. `None` for any other descriptor.
    pub fn bytes_of(&self, descriptor: &Descriptor) -> Option<Range<u64>> {
        let offset = descriptor.offset.unwrap_or(0);
        self.bytes(descriptor.resource?, offset, descriptor.range)
    }

    /// The resource or the sampler that a descriptor points to. For a view, its buffer or image.
    pub fn resource_of(&self, descriptor: &Descriptor) -> Option<Id> {
        let id = descriptor.resource.or(descriptor.sampler)?;
        Some(match self.resource(id) {
            Some(Action::CreateBufferView { buffer, .. }) => *buffer,
            Some(Action::CreateImageView { image, .. }) if *image != Id::NONE => *image,
            _ => id,
        })
    }
}
