//! The rest of the third column: what is not in a pool.

use std::collections::{BTreeSet, HashSet};

use super::scene::{Column, LAST, Node, Scene};
use super::sets::{SetBox, add_set};
use super::view::{View, pushed_id};
use crate::call::{Action, BufferPlace, Descriptor, DescriptorType, Id};
use crate::model::{Commands, Source};
use crate::util::count;

/// How many of the descriptors from `vkGetDescriptorEXT` get a row.
const MAX_FETCHED: usize = 8;
/// Push constants beyond this many words get no cell.
const MAX_WORDS: usize = 64;

/// Descriptors from `vkGetDescriptorEXT` get a box of their own, because it is not known where the
/// program puts them.
pub fn add_fetched(view: &View, scene: &mut Scene, fetched: &[(DescriptorType, &Descriptor)]) {
    if fetched.is_empty() {
        return;
    }
    let title = "descriptors as bytes";
    let group = Node::group(Column::Sets, "set", "fetched", title);
    // Resources whose names differ only in a number share one row.
    let (mut names, mut others) = (HashSet::new(), BTreeSet::new());
    for (index, (kind, descriptor)) in fetched.iter().enumerate() {
        let Some(resource) = view.model.resource_of(descriptor) else {
            continue;
        };
        let name = view.selection.name(resource).replace(char::is_numeric, "");
        if names.len() < MAX_FETCHED && names.insert(name) {
            let id = format!("fetched {index}");
            scene.add(group.row("set slot", &id, &kind.words()).order(index, 0));
            scene.link_resource(&id, resource);
        } else {
            others.insert(resource);
        }
    }
    if names.len() < fetched.len() {
        let text = count(fetched.len() - names.len(), "more descriptor");
        let row = group.row("set fold", "fetched others", &text);
        scene.folds.push((row.id.clone(), others));
        scene.add(row.order(LAST, 0));
    }
    scene.add(group.order(LAST, 2).key(title));
}

/// What the command buffer holds itself.
pub fn add(view: &View, scene: &mut Scene) {
    let Some(commands) = view.commands() else {
        return;
    };
    let group = Node::group(Column::Sets, "", "commands", "command buffer").order(LAST, 1);
    let before = scene.nodes.len();
    let add_buffer = |scene: &mut Scene, row: Node, place: &BufferPlace| {
        scene.link_resource(&row.id, place.buffer);
        scene.add(row.note(&format!("at byte {}", place.offset)));
    };
    for (number, source) in view.sources() {
        let id = view.source_id(number, source).unwrap_or_default();
        if let Source::Pushed(contents) = source {
            let card = group.card("set", &id, &id).order(number as usize, 0);
            let (set, bound) = (Id::NONE, Some((number, source)));
            add_set(
                view,
                scene,
                card.key(&id),
                &SetBox {
                    set,
                    contents,
                    bound,
                },
            );
        } else if let Source::DescriptorBuffer(place) = source {
            let row = group.row("slot", &id, &format!("set {number}")).key(&id);
            add_buffer(scene, row.order(number as usize, 0), place);
        }
    }
    add_push_constants(view, scene, &group, commands);
    if view.selection.shows_vertices() {
        for (number, place) in &commands.vertex_buffers {
            let id = format!("vertex buffer {number}");
            scene.highlight(&id, view.inputs.is_some());
            let row = group.row("slot", &id, &format!("binding {number}"));
            add_buffer(scene, row, place);
        }
        if let Some(place) = &commands.index_buffer {
            scene.highlight("indices", view.inputs.is_some());
            let row = group.row("slot", "indices", "indices").order(1, 0);
            add_buffer(scene, row, place);
        }
    }
    if scene.nodes.len() > before {
        scene.add(group);
    }
}

fn add_push_constants(view: &View, scene: &mut Scene, group: &Node, commands: &Commands) {
    let layout = view.model.pipeline_layout(view.focus.layout);
    let ranges = layout.map_or(&[][..], |layout| &layout.push_ranges);
    for range in ranges {
        let id = pushed_id(range);
        if scene.node(&id).is_some() {
            continue;
        }
        let mut row = group.row("slot", &id, &format!("{:?}", range.bytes()));
        for at in range.bytes().step_by(4).take(MAX_WORDS) {
            let word = commands.push_constants.get(&at);
            let word = word.filter(|word| word.layout.push_ranges == ranges);
            row.cells.push(word.is_some());
            let Some(place) = word.and_then(|word| word.pointer) else {
                continue;
            };
            let is_used = match view.action {
                Some(Action::PushConstants { pointers, .. }) => {
                    pointers.iter().any(|it| it.at == at)
                }
                _ => view.uses_range(range),
            };
            let id = format!("address {at}");
            scene.highlight(&id, is_used);
            scene.link_resource(&id, place.buffer);
            let row = group.row("slot", &id, &format!("address at {at}")).key(&id);
            let row = row.note(&format!("to byte {}", place.offset));
            scene.add(row.order(LAST, at as usize + 1));
        }
        scene.highlight(&id, view.uses_range(range));
        scene.add(row.order(LAST, range.offset as usize).key(&id));
    }
}
