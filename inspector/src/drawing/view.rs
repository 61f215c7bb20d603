//! The state that one scene shows, and the questions that several columns ask about it.

use super::selection::Selection;
use crate::call::{Action, BindPoint, Id, PushRange, Variable};
use crate::model::{Commands, Model, PipelineInputs, Source};

/// The command buffer, the bind point and the pipeline layout that were last used.
#[derive(Clone, Copy, Default)]
pub struct Focus {
    pub commands: Id,
    pub point: Option<BindPoint>,
    pub layout: Id,
}

pub struct View<'a> {
    pub selection: &'a Selection,
    pub model: &'a Model,
    pub focus: Focus,
    /// The call that the step is about, if it is about one.
    pub action: Option<&'a Action>,
    /// What that call uses, if it is a draw, a dispatch or a trace of rays.
    pub inputs: Option<PipelineInputs<'a>>,
}

/// The id of the command buffer's row for a push-constant range.
pub fn pushed_id(range: &PushRange) -> String {
    format!("pushed {} {}", range.offset, range.size)
}

impl View<'_> {
    pub fn commands(&self) -> Option<&Commands> {
        self.model.commands(self.focus.commands)
    }

    /// What is bound at the bind point that was last used, by set number.
    pub fn sources(&self) -> Vec<(u32, &Source)> {
        let both = self.commands().zip(self.focus.point);
        both.map_or(Vec::new(), |(commands, point)| commands.sources(point))
    }

    fn draws_with(&self, is_wanted: &dyn Fn(&Variable) -> bool) -> bool {
        let variables = self.inputs.as_ref().map_or(&[][..], |it| &it.variables);
        variables.iter().any(|bound| is_wanted(bound.variable))
    }

    /// Whether the step draws with a variable at this binding.
    pub fn uses_binding(&self, set: u32, binding: u32) -> bool {
        self.draws_with(&|variable| (variable.set, variable.binding) == (set, binding))
    }

    /// Whether the step binds this set number, or draws with it.
    pub fn uses_set(&self, number: u32) -> bool {
        (self.action).is_some_and(|action| action.set_numbers().contains(&number))
            || self.draws_with(&|variable| variable.set == number)
    }

    /// Whether the step pushes into this range, or draws with it.
    pub fn uses_range(&self, range: &PushRange) -> bool {
        if let Some(Action::PushConstants { offset, words, .. }) = self.action {
            let end = *offset as usize + 4 * words.len();
            return *offset < range.bytes().end && (range.offset as usize) < end;
        }
        let mut shaders = self.inputs.iter().flat_map(|it| &it.pipeline.info.shaders);
        shaders.any(|shader| shader.push_constants.is_some() && range.stages.contains(shader.stage))
    }

    /// The id of the node for what is bound at a set number.
    pub fn source_id(&self, number: u32, source: &Source) -> Option<String> {
        match source {
            Source::Set { set, .. } => self.set_id(*set),
            Source::Pushed(_) => Some(format!("pushed set {number}")),
            Source::DescriptorBuffer(_) => Some(format!("offset of set {number}")),
            Source::Disturbed { .. } => None,
        }
    }

    /// The id of a set's box, or of the row that counts it.
    pub fn set_id(&self, id: Id) -> Option<String> {
        let set = self.model.set(id)?;
        Some(match self.selection.rank(id) {
            Some(_) => format!("set {}", self.selection.original(id).0),
            None => format!("others {} {}", set.pool.0, set.contents.layout.id.0),
        })
    }
}
