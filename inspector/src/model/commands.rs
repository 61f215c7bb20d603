//! What is bound in a command buffer, and the rule by which one bind disturbs other sets.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::contents::Contents;
use super::layouts::PipelineLayout;
use crate::call::{BindPoint, BufferPlace, Heap, Id, Pointer, Stages, VertexBinding, Write};

/// What is bound in a command buffer.
#[derive(Clone, Default)]
pub struct Commands {
    /// The pipeline at each [`BindPoint`].
    pub pipelines: [Option<Id>; 3],
    /// What is at each set number of each bind point.
    pub sets: BTreeMap<(BindPoint, u32), Bound>,
    /// The push constants or the push data, by the offset of each four bytes. All bind points share
    /// them. Push data is for all stages, and has an empty layout.
    pub push_constants: BTreeMap<u32, PushedWord>,
    /// By vertex input binding.
    pub vertex_buffers: BTreeMap<u32, BufferPlace>,
    pub index_buffer: Option<BufferPlace>,
    pub descriptor_buffers: Vec<BufferPlace>,
    /// The resource heap and the sampler heap.
    pub heaps: [Option<Heap>; 2],
    /// Whether the last bind or push was one for heaps.
    pub uses_heaps: bool,
    /// The vertex input, for pipelines in which it is dynamic state.
    pub vertex_bindings: Vec<VertexBinding>,
    /// The strides that came with the vertex buffers, by binding.
    pub strides: BTreeMap<u32, u64>,
    /// The name of a command that the model can't follow. After one, nothing here is certain.
    pub not_followed: Option<String>,
    /// The number of the last command, among those of all command buffers.
    pub(super) serial: u64,
}

/// What is at one set number.
#[derive(Clone)]
pub struct Bound {
    /// The pipeline layout that it was bound with, or that disturbed it.
    pub layout: Arc<PipelineLayout>,
    pub source: Source,
    /// The same number means that nothing has been bound or pushed here in between.
    pub serial: u64,
}

/// Where the descriptors of a set number are.
#[derive(Clone)]
pub enum Source {
    /// In a set, which may have been freed since.
    Set {
        set: Id,
        /// The dynamic offset of each `(binding, element)` that has one.
        offsets: Vec<((u32, u32), u32)>,
    },
    /// In the command buffer: they were pushed.
    Pushed(Contents),
    /// In a descriptor buffer, from this place on.
    DescriptorBuffer(BufferPlace),
    /// Nowhere: binding the set number `by` with an incompatible layout disturbed them.
    Disturbed { by: u32 },
}

impl Source {
    /// The dynamic offset of one descriptor, if it has one.
    pub fn dynamic_offset(&self, binding: u32, element: u32) -> Option<u32> {
        let Self::Set { offsets, .. } = self else {
            return None;
        };
        let found = offsets.iter().find(|(at, _)| *at == (binding, element));
        found.map(|(_, offset)| *offset)
    }

    pub fn is_disturbed(&self) -> bool {
        matches!(self, Self::Disturbed { .. })
    }
}

/// Four bytes of push constants.
#[derive(Clone)]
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

type Layout = Arc<PipelineLayout>;

impl Commands {
    /// What is at each set number of one bind point.
    pub fn sources(&self, point: BindPoint) -> Vec<(u32, &Source)> {
        let sets = self.sets.iter().filter(|((at, _), _)| *at == point);
        sets.map(|(key, bound)| (key.1, &bound.source)).collect()
    }

    /// A command for heaps invalidates all that the other commands have set, and the other way round.
    pub(super) fn use_heaps(&mut self, uses_heaps: bool) {
        if std::mem::replace(&mut self.uses_heaps, uses_heaps) != uses_heaps {
            self.sets.clear();
            self.push_constants.clear();
            self.descriptor_buffers.clear();
            self.heaps = [None; 2];
        }
    }

    pub(super) fn push_words(
        &mut self,
        layout: &Layout,
        stages: Stages,
        offset: u32,
        words: &[u32],
        pointers: &[Pointer],
    ) {
        for (at, &value) in (offset..=u32::MAX).step_by(4).zip(words) {
            let pointer = pointers.iter().find(|pointer| pointer.at == at);
            let word = PushedWord {
                value,
                pointer: pointer.map(|pointer| pointer.target),
                stages,
                layout: layout.clone(),
            };
            self.push_constants.insert(at, word);
        }
    }

    pub(super) fn bind(&mut self, point: BindPoint, layout: &Layout, number: u32, new: Source) {
        let serial = self.serial;
        let bound = |source| Bound {
            layout: layout.clone(),
            source,
            serial,
        };
        // A lower set stays bound if the layouts are compatible for its own number, and a higher set
        // if they are for the number being bound. For higher sets, the specification compares with
        // the set that is replaced. The result is the same: two sets that are both still bound have
        // layouts that are compatible for the lower number.
        for (&(at, other), old) in &mut self.sets {
            let compatible = old.layout.is_compatible(layout, other.min(number));
            if at == point && !compatible && !old.source.is_disturbed() {
                *old = bound(Source::Disturbed { by: number });
            }
        }
        self.sets.insert((point, number), bound(new));
    }

    /// Pushed descriptors add to those that were pushed before with a compatible layout.
    pub(super) fn push(&mut self, point: BindPoint, layout: &Layout, number: u32, new: &[Write]) {
        let Some(set_layout) = layout.sets.get(number as usize) else {
            return;
        };
        let old = self.sets.remove(&(point, number));
        let old = old.filter(|old| old.layout.is_compatible(layout, number));
        let mut contents = match old.map(|old| old.source) {
            Some(Source::Pushed(contents)) => contents,
            _ => Contents::new(set_layout.clone(), 0),
        };
        new.iter().for_each(|write| contents.write(write));
        self.bind(point, layout, number, Source::Pushed(contents));
    }
}
