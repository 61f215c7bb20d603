//! The rest of the third column: what is in no pool.

use std::collections::BTreeSet;

use super::captions::{self, count};
use super::scene::{Column, Node, Scene, View};
use super::sets::Holder;
use crate::call::{Action, BufferPlace, Id, PushRange};
use crate::model::{Commands, Source};

/// How many of the descriptors that were asked for as bytes get a row.
const MOST_FETCHED: usize = 8;
/// Push constants beyond this many words get no cell.
const MOST_WORDS: usize = 64;

pub fn pushed_id(range: &PushRange) -> String {
    format!("pushed {} {}", range.offset, range.size)
}

impl View<'_> {
    /// Where the program puts these can't be seen, so they have a box of their own.
    pub fn fetched(&self, scene: &mut Scene) {
        let Some(last) = self.fetched.len().checked_sub(1) else {
            return;
        };
        let group = Node {
            order: (usize::MAX, 2),
            key: "descriptors as bytes".to_owned(),
            ..Node::group(
                Column::Sets,
                "set",
                "fetched",
                "descriptors as bytes".to_owned(),
            )
        };
        // One stands for all whose names differ only in a number.
        let (mut families, mut others) = (BTreeSet::new(), BTreeSet::new());
        for (index, (kind, descriptor)) in self.fetched.iter().enumerate() {
            let Some(resource) = captions::resource(self.model, descriptor) else {
                continue;
            };
            if families.len() < MOST_FETCHED
                && families.insert(self.cast.name(resource).replace(char::is_numeric, ""))
            {
                let id = format!("fetched {index}");
                scene.nodes.push(Node {
                    order: (index, 0),
                    ..group.row("set slot", &id, captions::kind(*kind))
                });
                scene.link_resource(&id, resource);
            } else {
                others.insert(resource);
            }
        }
        if families.len() <= last {
            let text = count(last + 1 - families.len(), "more descriptor");
            scene.nodes.push(Node {
                order: (usize::MAX, 0),
                ..group.row("set fold", "fetched others", text)
            });
            scene.folds.insert("fetched others".to_owned(), others);
        }
        scene.nodes.push(group);
    }

    pub fn command_buffer(&self, scene: &mut Scene, commands: &Commands) {
        let group = Node {
            order: (usize::MAX, 1),
            ..Node::group(Column::Sets, "", "commands", "command buffer".to_owned())
        };
        let before = scene.nodes.len();
        let point = |scene: &mut Scene, row: Node, place: BufferPlace| {
            scene.link_resource(&row.id, place.buffer);
            scene.nodes.push(Node {
                note: format!("at byte {}", place.offset),
                ..row
            });
        };
        for (number, source) in self.sources() {
            let id = self.source_id(number, source).unwrap_or_default();
            let (order, key) = ((number as usize, 0), id.clone());
            match source {
                Source::Pushed(contents) => {
                    let card = Node {
                        order,
                        key,
                        ..group.card("set", &id, id.clone())
                    };
                    self.contents(
                        scene,
                        card,
                        &Holder {
                            set: Id::NONE,
                            contents,
                            number: Some(number),
                            offsets: None,
                        },
                    );
                }
                Source::DescriptorBuffer(place) => {
                    point(
                        scene,
                        Node {
                            order,
                            key,
                            ..group.row("slot", &id, format!("set {number}"))
                        },
                        *place,
                    );
                }
                _ => {}
            }
        }
        let ranges = self
            .model
            .pipeline_layout(self.layout)
            .map(|layout| &layout.push_ranges[..]);
        for range in ranges.unwrap_or_default() {
            let id = pushed_id(range);
            if scene.nodes.iter().any(|node| node.id == id) {
                continue;
            }
            let bytes = range.offset..range.offset.saturating_add(range.size);
            let text = format!("{}..{}", bytes.start, bytes.end);
            let mut cells = Vec::new();
            for at in bytes.step_by(4).take(MOST_WORDS) {
                let word = commands
                    .push_constants
                    .get(&at)
                    .filter(|word| Some(&word.layout.push_ranges[..]) == ranges);
                cells.push(word.is_some());
                if let Some(place) = word.and_then(|word| word.pointer) {
                    let id = format!("address {at}");
                    let lit = match self.action {
                        Some(Action::PushConstants { pointers, .. }) => {
                            pointers.iter().any(|each| each.at == at)
                        }
                        _ => self.uses_range(range),
                    };
                    scene.light(&id, lit);
                    scene.link_resource(&id, place.buffer);
                    let row = group.row("slot", &id, format!("address at {at}"));
                    scene.nodes.push(Node {
                        order: (usize::MAX, at as usize + 1),
                        key: id,
                        note: format!("to byte {}", place.offset),
                        ..row
                    });
                }
            }
            scene.light(&id, self.uses_range(range));
            scene.nodes.push(Node {
                order: (usize::MAX, range.offset as usize),
                key: id.clone(),
                cells,
                ..group.row("slot", &id, text)
            });
        }
        if self.cast.shows_vertices() {
            let lit = self.reach.is_some();
            for (number, place) in &commands.vertex_buffers {
                let id = format!("vertex buffer {number}");
                scene.light(&id, lit);
                point(
                    scene,
                    group.row("slot", &id, format!("binding {number}")),
                    *place,
                );
            }
            if let Some(place) = commands.index_buffer {
                scene.light("indices", lit);
                point(
                    scene,
                    Node {
                        order: (1, 0),
                        ..group.row("slot", "indices", "indices".to_owned())
                    },
                    place,
                );
            }
        }
        if scene.nodes.len() > before {
            scene.nodes.push(group);
        }
    }
}
