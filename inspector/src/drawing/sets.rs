//! The third column: sets in their pools.

use std::collections::{BTreeMap, BTreeSet};

use super::captions::{self, count};
use super::cast::MOST_ELEMENTS;
use super::scene::{Column, Node, Scene, View};
use crate::call::{Action, Binding, Descriptor, DescriptorType, Id, PushRange};
use crate::model::{Contents, Pool, Source, State, Supply};

/// A set's descriptors, and how it is bound, if it is.
pub struct Holder<'a> {
    pub set: Id,
    pub contents: &'a Contents,
    pub number: Option<u32>,
    pub offsets: Option<&'a BTreeMap<(u32, u32), u32>>,
}

impl View<'_> {
    /// Whether the step draws with a variable at this binding.
    pub fn reaches(&self, set: u32, binding: u32) -> bool {
        let mut variables = self.reach.iter().flat_map(|reach| &reach.variables);
        variables.any(|each| (each.variable.set, each.variable.binding) == (set, binding))
    }

    /// Whether the step binds this set number, or draws with it.
    pub fn uses_set(&self, number: u32) -> bool {
        let among = |first: &u32, length| {
            number
                .checked_sub(*first)
                .is_some_and(|at| (at as usize) < length)
        };
        match self.action {
            Some(Action::BindSets {
                first_set, sets, ..
            }) => among(first_set, sets.len()),
            Some(Action::SetDescriptorOffsets {
                first_set, offsets, ..
            }) => among(first_set, offsets.len()),
            Some(Action::PushDescriptors { set_number, .. }) => number == *set_number,
            _ => self
                .reach
                .iter()
                .flat_map(|reach| &reach.variables)
                .any(|each| each.variable.set == number),
        }
    }

    /// Whether the step pushes into this range, or draws with it.
    pub fn uses_range(&self, range: &PushRange) -> bool {
        if let Some(Action::PushConstants { offset, words, .. }) = self.action {
            let end = *offset as usize + 4 * words.len();
            return *offset < range.offset.saturating_add(range.size)
                && (range.offset as usize) < end;
        }
        let mut shaders = self
            .reach
            .iter()
            .flat_map(|reach| &reach.pipeline.info.shaders);
        shaders.any(|shader| shader.push_constants.is_some() && range.stages.contains(shader.stage))
    }

    /// The id of the node that stands for what is bound at a set number.
    pub fn source_id(&self, number: u32, source: &Source) -> Option<String> {
        match source {
            Source::Set { set, .. } => self.set_id(*set),
            Source::Pushed(_) => Some(format!("pushed set {number}")),
            Source::DescriptorBuffer(_) => Some(format!("offset of set {number}")),
            Source::Disturbed { .. } => None,
        }
    }

    fn set_id(&self, id: Id) -> Option<String> {
        let set = self.model.set(id)?;
        Some(match self.cast.rank(id) {
            Some(_) => format!("set {}", self.cast.seat(id).0),
            None => format!("others {} {}", set.pool.0, set.contents.layout.id.0),
        })
    }

    /// What is bound at the bind point that was last used, by set number.
    pub fn sources(&self) -> Vec<(u32, &Source)> {
        let all = self.commands.iter().flat_map(|commands| &commands.sets);
        let here = all.filter(|((point, _), _)| Some(*point) == self.point);
        here.map(|((_, number), bound)| (*number, &bound.source))
            .collect()
    }

    pub fn sets(&self, scene: &mut Scene) {
        for (number, source) in self.sources() {
            scene.lit.extend(
                self.source_id(number, source)
                    .filter(|_| self.uses_set(number)),
            );
        }
        for &id in &self.cast.pools {
            if let Some(pool) = self.model.pool(id) {
                self.pool(scene, id, pool);
            }
        }
        self.fetched(scene);
        if let Some(commands) = self.commands {
            self.command_buffer(scene, commands);
        }
    }

    fn pool(&self, scene: &mut Scene, id: Id, pool: &Pool) {
        let capacity = pool
            .usage
            .get(&Supply::Sets)
            .map_or(0, |usage| usage.capacity);
        let group = Node {
            order: (usize::MAX, 0),
            key: self.cast.key(id),
            note: format!("{} of {}", pool.sets.len(), count(capacity as usize, "set")),
            ..Node::group(
                Column::Sets,
                "pool",
                &format!("pool {}", id.0),
                self.cast.name(id),
            )
        };
        let emptied = matches!(self.action, Some(Action::ResetPool { pool } | Action::Free { pool, .. }) if *pool == id);
        scene.light(&group.id, emptied);
        let mut folded = BTreeMap::<Id, (String, usize)>::new();
        let mut drawn = BTreeSet::new();
        for &member in &pool.sets {
            let (Some(set), Some(node)) = (self.model.set(member), self.set_id(member)) else {
                continue;
            };
            let (contents, layout) = (&set.contents, set.contents.layout.id);
            let Some(rank) = self.cast.rank(member) else {
                let resources = scene.folds.entry(node.clone()).or_default();
                for binding in &contents.layout.bindings {
                    for (_, descriptor) in contents.descriptors(binding.binding) {
                        resources.extend(captions::resource(self.model, &descriptor));
                    }
                }
                folded.entry(layout).or_insert((node, 0)).1 += 1;
                continue;
            };
            drawn.insert(layout);
            let card = Node {
                order: (self.cast.number(layout).unwrap_or(usize::MAX), rank),
                key: self.cast.key(member),
                ..group.card("set", &node, self.cast.name(member))
            };
            let mut holder = Holder {
                set: member,
                contents,
                number: None,
                offsets: None,
            };
            for (number, source) in self.sources() {
                if let Source::Set {
                    set,
                    dynamic_offsets,
                } = source
                    && *set == member
                {
                    (holder.number, holder.offsets) = (Some(number), Some(dynamic_offsets));
                }
            }
            self.contents(scene, card, &holder);
        }
        for (layout, (node, number)) in folded {
            let more = if drawn.contains(&layout) { "more " } else { "" };
            let text = count(number, &format!("{more}{}", self.cast.family(layout)));
            let order = (self.cast.number(layout).unwrap_or(usize::MAX), usize::MAX);
            scene.nodes.push(Node {
                order,
                ..group.row("set fold", &node, text)
            });
        }
        scene.nodes.push(group);
    }

    pub fn contents(&self, scene: &mut Scene, card: Node, holder: &Holder) {
        let contents = holder.contents;
        let touched = self.touched(holder);
        for binding in &contents.layout.bindings {
            let (number, length) = (binding.binding, contents.count(binding));
            let written = contents.descriptors(number);
            let reached = holder.number.is_some_and(|set| self.reaches(set, number));
            let add = |scene: &mut Scene, element: u32, text, note: String, filled, lit| {
                let id = format!("{} {number} {element}", card.id);
                let class = if filled {
                    "set slot"
                } else {
                    "set slot dashed"
                };
                let layout = self.cast.name(contents.layout.id);
                scene.light(&id, lit || reached && filled);
                scene.nodes.push(Node {
                    order: (number as usize, element as usize),
                    key: format!(
                        "descriptor {layout} {number} {element} {}",
                        binding.descriptor_type
                    ),
                    note,
                    ..card.row(class, &id, text)
                });
                id
            };
            let touches = |from: u32| {
                touched
                    .range((number, from)..=(number, u32::MAX))
                    .next()
                    .is_some()
            };
            if binding.descriptor_type == DescriptorType::InlineUniformBlock {
                let note = format!("{} bytes of data", written.len());
                add(
                    scene,
                    0,
                    number.to_string(),
                    note,
                    !written.is_empty(),
                    touches(0),
                );
                continue;
            }
            let rows = if length > MOST_ELEMENTS {
                MOST_ELEMENTS - 1
            } else {
                length
            };
            for element in 0..rows {
                let found = written
                    .iter()
                    .find(|(at, _)| *at == element)
                    .map(|(_, found)| found);
                let offset = holder
                    .offsets
                    .and_then(|offsets| offsets.get(&(number, element)));
                let text = if binding.count == 1 {
                    number.to_string()
                } else {
                    format!("{number}[{element}]")
                };
                let note = found.map_or("not written".to_owned(), |found| {
                    self.detail(binding, found, offset)
                });
                let moved = offset.is_some()
                    && self.reach.is_none()
                    && holder.number.is_some_and(|set| self.uses_set(set));
                let id = add(
                    scene,
                    element,
                    text,
                    note,
                    found.is_some(),
                    moved || touched.contains(&(number, element)),
                );
                if let Some(resource) =
                    found.and_then(|found| captions::resource(self.model, found))
                {
                    scene.link_resource(&id, resource);
                }
            }
            if rows < length {
                let rest: Vec<_> = written.iter().filter(|(at, _)| *at >= rows).collect();
                let note = format!("{} written", rest.len());
                let id = add(
                    scene,
                    rows,
                    format!("{number}[{rows}..{length}]"),
                    note,
                    !rest.is_empty(),
                    touches(rows),
                );
                let resources = rest
                    .iter()
                    .filter_map(|(_, each)| captions::resource(self.model, each));
                scene.folds.insert(id, resources.collect());
            }
        }
        scene.nodes.push(card);
    }

    /// The descriptors of a set that the step writes, or copies from or to.
    fn touched(&self, holder: &Holder) -> BTreeSet<(u32, u32)> {
        let (writes, copies) = match self.action {
            Some(Action::UpdateSets { writes, copies, .. }) => (&writes[..], &copies[..]),
            Some(Action::PushDescriptors {
                writes, set_number, ..
            }) if holder.number == Some(*set_number) => (&writes[..], &[][..]),
            _ => return BTreeSet::new(),
        };
        let mut touched = BTreeSet::new();
        for write in writes.iter().filter(|write| write.set == holder.set) {
            touched.extend(holder.contents.span(
                write.binding,
                write.element,
                write.descriptors.len().max(1),
            ));
        }
        for copy in copies {
            for end in [copy.source, copy.destination] {
                if end.set == holder.set {
                    touched.extend(holder.contents.span(
                        end.binding,
                        end.element,
                        copy.count as usize,
                    ));
                }
            }
        }
        touched
    }

    /// What a descriptor says besides which resource it means.
    fn detail(&self, binding: &Binding, descriptor: &Descriptor, dynamic: Option<&u32>) -> String {
        let fixed = !binding.immutable_samplers.is_empty();
        match (
            descriptor.resource.and_then(|id| self.model.state(id)),
            descriptor.sampler,
        ) {
            (Some(State::Buffer { size, .. }), _) => {
                let start = descriptor.offset.unwrap_or(0);
                let end = descriptor
                    .range
                    .map_or(*size, |range| start.saturating_add(range));
                match dynamic {
                    Some(offset) => format!("{start}..{end}, moved by {offset}"),
                    None => format!("bytes {start}..{end}"),
                }
            }
            (Some(State::ImageView { .. }), Some(sampler)) => {
                format!("with {}", self.cast.name(sampler))
            }
            (Some(State::BufferView { format, .. } | State::ImageView { format, .. }), _) => {
                format.clone()
            }
            _ if fixed => "immutable sampler".to_owned(),
            _ => captions::kind(binding.descriptor_type),
        }
    }
}
