//! Layouts and pipelines, and the rule for when two layouts are compatible.

use std::sync::Arc;

use crate::call::{Binding, Id, Mapping, NewPipeline, PushRange, Stages, Variable};
use crate::util::sorted;

#[derive(Default)]
pub struct SetLayout {
    pub id: Id,
    /// The names of its create flags.
    pub flags: Vec<String>,
    /// Sorted by number.
    pub bindings: Vec<Binding>,
}

impl SetLayout {
    pub fn binding(&self, number: u32) -> Option<&Binding> {
        self.bindings.iter().find(|found| found.binding == number)
    }

    /// Whether the two are "identically defined", which is all that Vulkan asks of set layouts.
    ///
    /// Immutable samplers need only be made alike, and their settings are not recorded. So any two
    /// pass. So does a null layout, which a pipeline library has for the sets that it doesn't use.
    pub fn is_identical(&self, other: &Self) -> bool {
        if self.id == other.id || self.id == Id::NONE || other.id == Id::NONE {
            return true;
        }
        let is_same = |(a, b): (&Binding, &Binding)| {
            let numbers = |it: &Binding| (it.binding, it.count, it.immutable_samplers.len());
            (numbers(a), a.descriptor_type, a.stages, &a.flags)
                == (numbers(b), b.descriptor_type, b.stages, &b.flags)
        };
        self.flags == other.flags
            && self.bindings.len() == other.bindings.len()
            && self.bindings.iter().zip(&other.bindings).all(is_same)
    }
}

#[derive(Default)]
pub struct PipelineLayout {
    pub id: Id,
    /// The set layout of each set number.
    pub sets: Vec<Arc<SetLayout>>,
    /// Sorted by offset.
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

pub struct Pipeline {
    /// Its shaders and its vertex input.
    pub info: NewPipeline,
    pub layout: Arc<PipelineLayout>,
}

impl Pipeline {
    /// Its shaders' variables by set and binding, each once, with the stages that use it.
    pub fn variables(&self) -> Vec<(&Variable, Stages)> {
        fn key(it: &Variable) -> (u32, u32, &str, &str, Option<u32>, &Option<Mapping>) {
            (
                it.set,
                it.binding,
                &it.name,
                &it.glsl,
                it.count,
                &it.mapping,
            )
        }
        let mut merged: Vec<(&Variable, Stages)> = Vec::new();
        for shader in &self.info.shaders {
            for variable in &shader.variables {
                match merged.iter_mut().find(|it| key(it.0) == key(variable)) {
                    Some((_, stages)) => stages.0 |= shader.stage.0,
                    None => merged.push((variable, shader.stage)),
                }
            }
        }
        sorted(merged, |(variable, _)| (variable.set, variable.binding))
    }
}
