//! The third column: sets in their pools.

use std::collections::BTreeSet;

use super::scene::{Column, LAST, Node, Scene};
use super::selection::MAX_ELEMENTS;
use super::view::View;
use crate::call::{Action, Binding, Descriptor, DescriptorType, Id};
use crate::model::{Contents, Pool, Source, Supply};
use crate::util::{count, sorted, text_if};

/// The descriptors of one box.
pub struct SetBox<'a> {
    /// [`Id::NONE`] for pushed descriptors.
    pub set: Id,
    pub contents: &'a Contents,
    /// The set number that it is bound at, and how.
    pub bound: Option<(u32, &'a Source)>,
}

pub fn add(view: &View, scene: &mut Scene) {
    for (number, source) in view.sources() {
        if let Some(id) = view.source_id(number, source) {
            scene.highlight(&id, view.uses_set(number));
        }
    }
    for &id in &view.selection.pools {
        if let Some(pool) = view.model.pool(id) {
            add_pool(view, scene, id, pool);
        }
    }
}

fn add_pool(view: &View, scene: &mut Scene, id: Id, pool: &Pool) {
    let (selection, model) = (view.selection, view.model);
    let capacity = count(pool.usage[&Supply::Sets].capacity as usize, "set");
    let group = Node::group(
        Column::Sets,
        "pool",
        &format!("pool {}", id.0),
        &selection.name(id),
    )
    .order(LAST, 0)
    .key(&selection.key(id))
    .note(&format!("{} of {capacity}", pool.sets.len()));
    if let Some(Action::ResetPool { pool } | Action::Free { pool, .. }) = view.action {
        scene.highlight(&group.id, *pool == id);
    }
    let number = |layout| selection.set_number(layout).unwrap_or(LAST);
    // The layouts of the sets that are drawn. For each other layout: its row, sets and resources.
    let (mut drawn, mut folds) = (Vec::new(), Vec::<(Id, String, usize, BTreeSet<Id>)>::new());
    for &set in &pool.sets {
        let (Some(found), Some(node)) = (model.set(set), view.set_id(set)) else {
            continue;
        };
        let (contents, layout) = (&found.contents, found.contents.layout.id);
        if let Some(rank) = selection.rank(set) {
            drawn.push(layout);
            let card = group.card("set", &node, &selection.name(set));
            let card = card.order(number(layout), rank).key(&selection.key(set));
            let mut sources = view.sources().into_iter();
            let bound =
                sources.rfind(|it| matches!(it.1, Source::Set { set: id, .. } if *id == set));
            add_set(
                view,
                scene,
                card,
                &SetBox {
                    set,
                    contents,
                    bound,
                },
            );
            continue;
        }
        let index = folds.iter().position(|fold| fold.0 == layout);
        let index = index.unwrap_or_else(|| {
            folds.push((layout, node, 0, BTreeSet::new()));
            folds.len() - 1
        });
        let (_, _, sets, resources) = &mut folds[index];
        *sets += 1;
        for binding in &contents.layout.bindings {
            for (_, descriptor) in contents.descriptors(binding.binding) {
                resources.extend(model.resource_of(&descriptor));
            }
        }
    }
    for (layout, node, sets, resources) in sorted(folds, |fold| fold.0) {
        let more = text_if(drawn.contains(&layout), "more ");
        let text = count(sets, &format!("{more}{}", selection.set_noun(layout)));
        let row = group.row("set fold", &node, &text);
        scene.add(row.order(number(layout), LAST));
        scene.folds.push((node, resources));
    }
    scene.add(group);
}

/// Adds `card`, with a row for each descriptor of `set`.
pub fn add_set(view: &View, scene: &mut Scene, card: Node, set: &SetBox) {
    let (contents, touched) = (set.contents, touched(view, set));
    let layout = view.selection.name(contents.layout.id);
    let is_being_bound = view.inputs.is_none() && set.bound.is_some_and(|it| view.uses_set(it.0));
    for binding in &contents.layout.bindings {
        let (number, kind) = (binding.binding, binding.descriptor_type);
        let (length, written) = (contents.count(binding), contents.descriptors(number));
        let is_used = set.bound.is_some_and(|it| view.uses_binding(it.0, number));
        // Adds the row for the elements from `first` to `last`, and returns its id.
        let add_row = |scene: &mut Scene, first: u32, last: u32, text: &str, note: &str| {
            let id = format!("{} {number} {first}", card.id);
            let is_filled = written.iter().any(|(at, _)| (first..=last).contains(at));
            let is_touched = touched
                .iter()
                .any(|at| ((number, first)..=(number, last)).contains(at));
            scene.highlight(&id, is_touched || is_used && is_filled);
            let class = if is_filled {
                "set slot"
            } else {
                "set slot dashed"
            };
            let row = card.row(class, &id, text).note(note);
            let row = row.key(&format!("descriptor {layout} {number} {first} {kind}"));
            scene.add(row.order(number as usize, first as usize));
            id
        };
        if kind == DescriptorType::InlineUniformBlock {
            let note = format!("{} bytes of data", written.len());
            add_row(scene, 0, u32::MAX, &number.to_string(), &note);
            continue;
        }
        let rows = length.min(MAX_ELEMENTS - u32::from(length > MAX_ELEMENTS));
        for element in 0..rows {
            let found = written.iter().find(|it| it.0 == element).map(|it| &it.1);
            let offset = set
                .bound
                .and_then(|(_, it)| it.dynamic_offset(number, element));
            let text = format!(
                "{number}{}",
                text_if(binding.count != 1, &format!("[{element}]"))
            );
            let note = found.map(|found| detail(view, binding, found, offset));
            let note = note.as_deref().unwrap_or("not written");
            let id = add_row(scene, element, element, &text, note);
            scene.highlight(&id, offset.is_some() && is_being_bound);
            if let Some(resource) = found.and_then(|found| view.model.resource_of(found)) {
                scene.link_resource(&id, resource);
            }
        }
        if rows < length {
            let rest = &written[written.partition_point(|(at, _)| *at < rows)..];
            let text = format!("{number}[{rows}..{length}]");
            let id = add_row(
                scene,
                rows,
                u32::MAX,
                &text,
                &format!("{} written", rest.len()),
            );
            let mut resources = BTreeSet::new();
            resources.extend(rest.iter().filter_map(|it| view.model.resource_of(&it.1)));
            scene.folds.push((id, resources));
        }
    }
    scene.add(card);
}

/// The `(binding, element)` of each descriptor of `set` that the step writes, or copies from or to.
fn touched(view: &View, set: &SetBox) -> Vec<(u32, u32)> {
    let (writes, copies) = match view.action {
        Some(Action::UpdateSets { writes, copies, .. }) => (&writes[..], &copies[..]),
        Some(Action::PushDescriptors { writes, .. })
            if set.bound.is_some_and(|it| view.uses_set(it.0)) =>
        {
            (&writes[..], &[][..])
        }
        _ => return Vec::new(),
    };
    let mut touched = Vec::new();
    for write in writes.iter().filter(|write| write.set == set.set) {
        let count = write.descriptors.len().max(1);
        touched.extend(set.contents.span(write.binding, write.element, count));
    }
    for copy in copies {
        for end in [copy.source, copy.destination] {
            let count = if end.set == set.set { copy.count } else { 0 };
            touched.extend(set.contents.span(end.binding, end.element, count as usize));
        }
    }
    touched
}

/// What a descriptor says besides which resource it points to.
fn detail(view: &View, binding: &Binding, descriptor: &Descriptor, dynamic: Option<u32>) -> String {
    if let Some(bytes) = view.model.bytes_of(descriptor) {
        return match dynamic {
            Some(offset) => format!("{bytes:?}, moved by {offset}"),
            None => format!("bytes {bytes:?}"),
        };
    }
    let resource = descriptor.resource.and_then(|id| view.model.resource(id));
    match (resource, descriptor.sampler) {
        (Some(Action::CreateImageView { .. }), Some(sampler)) => {
            format!("with {}", view.selection.name(sampler))
        }
        (Some(Action::CreateImageView { format, .. }), _) => format.clone(),
        (Some(Action::CreateBufferView { format, .. }), _) => format.clone(),
        _ if !binding.immutable_samplers.is_empty() => "immutable sampler".to_owned(),
        _ => binding.descriptor_type.words(),
    }
}
