//! Compares the variables that a draw or a dispatch uses with the descriptors that are bound.

use std::collections::HashSet;

use super::blocks;
use super::findings::{Findings, Topic};
use crate::call::{Action, Descriptor, DescriptorType, Id, Variable};
use crate::layout::Layout;
use crate::model::{BoundPipeline, BoundVariable, Model, Target};
use crate::util::QuickHash;

/// How many answers are remembered. After that they are forgotten, and worked out again.
const MAX_REMEMBERED: usize = 4096;

#[derive(Default)]
pub struct DescriptorCheck {
    /// Each pipeline, set number and bind that has been checked.
    binds: HashSet<(Id, u32, u64), QuickHash>,
    /// Each pipeline, variable, buffer and offset into its type that was found to match.
    types: HashSet<(Id, usize, Id, u64), QuickHash>,
}

/// One variable at one draw.
pub struct Subject<'a> {
    pub model: &'a Model,
    pub pipeline: Id,
    pub variable: &'a Variable,
    /// Its place among the variables of all the pipeline's shaders.
    pub index: usize,
}

impl DescriptorCheck {
    pub fn check(&mut self, model: &Model, bound: BoundPipeline, findings: &mut Findings) {
        if self.binds.len() + self.types.len() > MAX_REMEMBERED {
            self.binds.clear();
            self.types.clear();
        }
        let (info, mut checked, mut index) = (&bound.pipeline.info, Vec::new(), 0);
        for shader in &info.shaders {
            for variable in &shader.variables {
                index += 1;
                let serial = bound.set(variable.set).map_or(0, |set| set.serial);
                let bind = (info.pipeline, variable.set, serial);
                if self.binds.contains(&bind) {
                    continue;
                }
                checked.push(bind);
                let subject = Subject {
                    model,
                    pipeline: info.pipeline,
                    variable,
                    index,
                };
                let found = bound.follow(model, variable, shader.stage);
                self.check_variable(&subject, &found, findings);
            }
        }
        self.binds.extend(checked);
    }

    fn check_variable(&mut self, subject: &Subject, found: &BoundVariable, out: &mut Findings) {
        let (model, variable) = (subject.model, subject.variable);
        if let Some(problem) = found.target.problem(model, variable.set) {
            let advice = advice(subject, &found.target);
            let text = format!("{}, but {problem}. {advice}", subject.uses());
            return out.error(Topic::Bind, format!("set {} {advice}", variable.set), text);
        }
        let (
            Some(binding),
            Target::Descriptors {
                set,
                count,
                elements,
            },
        ) = (found.binding, &found.target)
        else {
            return;
        };
        // With these flags, what is there now need not be what the shader reads.
        let kind = binding.descriptor_type;
        if binding.has_flag("PARTIALLY_BOUND")
            || binding.has_flag("UPDATE_AFTER_BIND")
            || matches!(kind, DescriptorType::Other)
            || !kind.suits(variable.descriptor_type)
        {
            return;
        }
        let place = || set.map_or("the pushed set".to_owned(), |set| model.the("set", set));
        let key = |what| format!("set {} {what}", variable.set);
        if kind == DescriptorType::InlineUniformBlock {
            let is_written = |at: usize| elements.binary_search_by_key(&at, |it| it.0 as usize);
            let mut certain = variable.accesses.iter().filter(|it| !it.indexed);
            let missing =
                certain.find(|it| is_written(it.start).and(is_written(it.end - 1)).is_err());
            if let Some(access) = missing {
                let (member, bytes) = (&access.member, access.start..access.end);
                let (uses, place) = (subject.uses(), place());
                let text = format!(
                    "{uses}, but bytes {bytes:?}, `{member}`, were never written in {place}. For an \
                     inline uniform block, the descriptor count of a write is its number of bytes."
                );
                out.error(Topic::Write, key("inline"), text);
            }
            return;
        }
        // The shader's array may be shorter than the binding, and it may leave elements unread.
        let count = variable.count.map_or(*count, |length| length.min(*count));
        let elements = &elements[..elements.partition_point(|(at, _)| *at < count)];
        let is_array = variable.count != Some(1);
        let mut report = |what, text: String| match is_array && !elements.is_empty() {
            true => out.note(key(what), text),
            false => out.error(Topic::Write, key(what), text),
        };
        if elements.len() < count as usize {
            let (uses, place, missing) = (subject.uses(), place(), count as usize - elements.len());
            let what = match is_array {
                true => format!("{missing} of its {count} descriptors were"),
                false => "its descriptor was".to_owned(),
            };
            let text = format!(
                "{uses}, but {what} never written in {place}. Write it before the set is used."
            );
            report("unwritten", text);
        }
        if let Some(id) = elements.iter().find_map(|it| destroyed_part(model, &it.1)) {
            let (uses, place, label) = (subject.uses(), place(), model.last_label(id));
            let text = format!(
                "{uses}, but its descriptor in {place} points to {label}, which has been destroyed. \
                 A descriptor keeps nothing alive: keep that object for as long as the set is used."
            );
            report("destroyed", text);
        }
        if let Some(block) = &variable.block {
            for (_, descriptor) in elements {
                self.check_buffer(subject, block, descriptor, out);
            }
        }
    }

    pub fn check_buffer(
        &mut self,
        subject: &Subject,
        block: &Layout,
        descriptor: &Descriptor,
        out: &mut Findings,
    ) -> Option<()> {
        let (model, variable, buffer) = (subject.model, subject.variable, descriptor.resource?);
        let Action::CreateBuffer { size, contents, .. } = model.resource(buffer)? else {
            return None;
        };
        let (offset, range) = (descriptor.offset?, descriptor.range?);
        if let Some(rust) = contents {
            let within = offset.checked_rem(rust.size() as u64)?;
            let pair = (subject.pipeline, subject.index, buffer, within);
            if !self.types.contains(&pair) {
                if let Some(found) = blocks::compare(rust, offset, block, &variable.accesses) {
                    let text = format!(
                        "{} does not match `{}` (set {}, binding {}) in {}: {}.",
                        model.the("buffer", buffer),
                        variable.glsl,
                        variable.set,
                        variable.binding,
                        model.the("pipeline", subject.pipeline),
                        found.text,
                    );
                    if found.is_certain {
                        out.error(Topic::Block, found.key, text);
                        return None;
                    }
                    out.note(found.key, text);
                }
                if self.types.len() > MAX_REMEMBERED {
                    self.types.clear();
                }
                self.types.insert(pair);
            }
        }
        let key = || format!("range of set {} binding {}", variable.set, variable.binding);
        if offset.saturating_add(range) > *size {
            let (uses, buffer) = (subject.uses(), model.the("buffer", buffer));
            let bytes = offset..offset.saturating_add(range);
            let text = format!(
                "{uses}, but its descriptor covers bytes {bytes:?} of {buffer}, which has {size}. \
                 The offset, any dynamic offset and the range together must fit in the buffer."
            );
            out.error(Topic::Write, key(), text);
            return None;
        }
        let mut cut = (variable.accesses.iter()).filter(|it| it.end as u64 > range);
        let certain = cut
            .clone()
            .find(|it| !it.indexed || it.start as u64 >= range);
        let first = certain.or_else(|| cut.next())?;
        // A shader may read only the start of an array, if the buffer has no more.
        let is_whole = |rust: &Layout| !rust.fields().is_empty() && rust.size() >= block.end();
        let is_certain = certain.is_some() || contents.as_ref().is_some_and(is_whole);
        if !is_certain && block.fields().len() == 1 {
            return None;
        }
        let name = Some(block.name()).filter(|name| !name.is_empty());
        let text = format!(
            "{}. {} needs {} bytes, but its range in {} is {range}. So `{}`, which ends at byte {}, \
             is out of range{}. What a shader reads there differs from driver to driver. Make the \
             range cover the whole block.",
            subject.uses(),
            name.map_or("Its block".to_owned(), |name| format!("`{name}`")),
            block.size(),
            model.the("buffer", buffer),
            first.member,
            first.end,
            if is_certain { "" } else { " if it is all read" },
        );
        match is_certain {
            true => out.error(Topic::Write, key(), text),
            false => out.note(key(), text),
        }
        Some(())
    }
}

impl Subject<'_> {
    /// The start of a finding.
    pub fn uses(&self) -> String {
        let (pipeline, variable) = (self.model.the("pipeline", self.pipeline), self.variable);
        let (name, set, binding) = (variable.name_or_type(), variable.set, variable.binding);
        format!("{pipeline} uses `{name}` at set {set}, binding {binding}")
    }
}

fn advice(subject: &Subject, target: &Target) -> String {
    let (model, number) = (subject.model, subject.variable.set);
    match target {
        Target::WrongSet(_) => {
            let sets = model.pipeline(subject.pipeline).map(|it| &it.layout.sets);
            let wanted = sets.and_then(|sets| sets.get(number as usize));
            let wanted = model.last_label(wanted.map_or(Id::NONE, |layout| layout.id));
            format!("Bind a set that was allocated with {wanted}.")
        }
        Target::Freed => "Allocate the set again, and write it.".to_owned(),
        Target::NotBound => "Bind it first, in the same command buffer.".to_owned(),
        _ => {
            "Bind it again with this pipeline's layout, or make the layouts compatible.".to_owned()
        }
    }
}

/// An object that `descriptor` needs, and that no longer exists.
pub fn destroyed_part(model: &Model, descriptor: &Descriptor) -> Option<Id> {
    let parts = [
        descriptor.resource,
        model.resource_of(descriptor),
        descriptor.sampler,
    ];
    let mut known = parts.into_iter().flatten().filter(|id| *id != Id::NONE);
    known.find(|id| model.state(*id).is_none())
}
