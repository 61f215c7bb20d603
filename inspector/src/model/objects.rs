//! The objects that the model knows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Commands, Contents};
use crate::Layout;
use crate::call::{Binding, DescriptorType, Id, NewPipeline, PushRange};

/// A live object.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// Its debug name, once it has one.
    pub name: Option<String>,
    /// What it is, and what it holds now.
    pub state: State,
}

/// What an object is, and what it holds.
#[derive(Clone, Debug, PartialEq)]
pub enum State {
    /// A buffer.
    Buffer {
        /// Its size in bytes.
        size: u64,
        /// The Rust type of which it holds one or more, if that is known.
        contents: Option<Layout>,
    },
    /// A buffer view.
    BufferView {
        /// Its buffer.
        buffer: Id,
        /// The name of its texels' format.
        format: String,
        /// Its first byte.
        offset: u64,
        /// Its length in bytes, with `VK_WHOLE_SIZE` worked out.
        range: u64,
    },
    /// An image.
    Image {
        /// Its width in texels.
        width: u32,
        /// Its height in texels.
        height: u32,
    },
    /// An image view.
    ImageView {
        /// Its image.
        image: Id,
        /// The name of its format.
        format: String,
    },
    /// A sampler.
    Sampler,
    /// An acceleration structure.
    AccelerationStructure {
        /// The buffer that stores it.
        buffer: Id,
        /// Whether it is a top-level structure.
        top_level: bool,
    },
    /// A set layout. What is made from it shares it, and so outlives its destruction.
    SetLayout(Arc<SetLayout>),
    /// A pipeline layout, shared likewise.
    PipelineLayout(Arc<PipelineLayout>),
    /// A pipeline.
    Pipeline(Arc<Pipeline>),
    /// A descriptor pool.
    Pool(Pool),
    /// A descriptor set.
    Set(Set),
    /// An update template.
    Template,
    /// A command pool, with its command buffers.
    CommandPool(BTreeSet<Id>),
    /// A command buffer.
    Commands(Commands),
}

/// A set layout.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetLayout {
    /// Its id.
    pub id: Id,
    /// The names of its create flags.
    pub flags: Vec<String>,
    /// Its bindings, by number.
    pub bindings: Vec<Binding>,
}

impl SetLayout {
    /// The binding of this number.
    pub fn binding(&self, number: u32) -> Option<&Binding> {
        self.bindings.iter().find(|found| found.binding == number)
    }

    /// Whether the two are "identically defined", which is all that Vulkan asks of set layouts.
    pub fn is_identical(&self, other: &Self) -> bool {
        self.id == other.id || (self.flags == other.flags && self.bindings == other.bindings)
    }
}

/// A pipeline layout.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PipelineLayout {
    /// Its id.
    pub id: Id,
    /// The set layout of each set number.
    pub sets: Vec<Arc<SetLayout>>,
    /// Its push-constant ranges, by offset.
    pub push_ranges: Vec<PushRange>,
}

impl PipelineLayout {
    /// Whether the two are "compatible for set `number`": their push-constant ranges are the same,
    /// and so are their set layouts from 0 to `number`.
    pub fn is_compatible(&self, other: &Self, number: u32) -> bool {
        let sets = ..=number as usize;
        let (Some(ours), Some(theirs)) = (self.sets.get(sets), other.sets.get(sets)) else {
            return false;
        };
        self.push_ranges == other.push_ranges
            && ours.iter().zip(theirs).all(|(a, b)| a.is_identical(b))
    }

    /// The binding at `layout(set = set, binding = binding)`.
    pub fn binding(&self, set: u32, binding: u32) -> Option<&Binding> {
        self.sets.get(set as usize)?.binding(binding)
    }
}

/// A pipeline.
#[derive(Clone, Debug, PartialEq)]
pub struct Pipeline {
    /// Its shaders and its vertex input.
    pub info: NewPipeline,
    /// Its pipeline layout.
    pub layout: Arc<PipelineLayout>,
}

/// Something of which a pool declares an amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    /// Sets.
    Sets,
    /// Descriptors of one type; bytes for inline uniform blocks.
    Descriptors(DescriptorType),
    /// Bindings of inline uniform blocks.
    InlineBindings,
}

/// A pool's use of one [`Supply`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    /// What the pool declared.
    pub capacity: u64,
    /// What its sets take now. A driver may let this exceed the capacity.
    pub used: u64,
    /// The most that they have taken at once.
    pub peak: u64,
}

/// A descriptor pool.
#[derive(Clone, Debug, PartialEq)]
pub struct Pool {
    /// The names of its create flags.
    pub flags: Vec<String>,
    /// Its live sets.
    pub sets: BTreeSet<Id>,
    /// All that it declared or has been asked for.
    pub usage: BTreeMap<Supply, Usage>,
}

/// A descriptor set.
#[derive(Clone, Debug, PartialEq)]
pub struct Set {
    /// Its pool.
    pub pool: Id,
    /// Its layout and its descriptors.
    pub contents: Contents,
}
