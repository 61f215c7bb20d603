//! The first three columns for pipelines that use heaps: variables, mappings, and the heaps.

use std::collections::BTreeSet;

use super::scene::{Column, LAST, Node, Scene};
use super::view::View;
use crate::call::{Action, BufferPlace, HeapFormula, Id, Mapping};
use crate::model::{BoundPipeline, Pipeline, Slot, Target};
use crate::util::{count, text_if};

/// Further words of push data get no row.
const MAX_WORDS: usize = 8;

pub fn add(view: &View, scene: &mut Scene) {
    add_heaps(view, scene);
    add_push_data(view, scene);
    let bound =
        (view.focus.point).and_then(|point| view.model.bound_pipeline(view.focus.commands, point));
    for (index, pipeline) in view.selection.heap_pipelines.iter().enumerate() {
        let id = pipeline.info.pipeline;
        if view.model.pipeline(id).is_some() {
            let bound = bound.filter(|it| it.pipeline.info.pipeline == id);
            add_pipeline(view, scene, index, pipeline, bound);
        }
    }
}

/// The id of the row for a place: its own, or the one that counts it.
fn slot_id(view: &View, place: BufferPlace) -> String {
    match view.selection.slots.contains(&place) {
        true => format!("heap {} at {}", place.buffer.0, place.offset),
        false => format!("heap {} others", place.buffer.0),
    }
}

fn add_heaps(view: &View, scene: &mut Scene) {
    let selection = view.selection;
    for (index, &(buffer, start)) in selection.heaps.iter().enumerate() {
        let [first, last] = [start, u64::MAX].map(|offset| BufferPlace { buffer, offset });
        let mut writes = view.model.heap_writes().range(first..=last).peekable();
        let mut bound = view
            .commands()
            .into_iter()
            .flat_map(|it| it.heaps)
            .flatten();
        let is_bound = bound.any(|heap| heap.start.buffer == buffer);
        if writes.peek().is_none() && !is_bound {
            continue;
        }
        let id = format!("heap {}", buffer.0);
        let group = Node::group(Column::Sets, "pool", &id, &selection.name(buffer));
        if let Some(Action::BindHeap {
            heap: Some(heap), ..
        }) = view.action
        {
            scene.highlight(&id, heap.start.buffer == buffer);
        }
        let (mut hidden, mut others) = (0, BTreeSet::new());
        for (&place, write) in writes {
            let resource = write.descriptor.resource.filter(|id| *id != Id::NONE);
            if !selection.slots.contains(&place) {
                hidden += 1;
                others.extend(resource);
                continue;
            }
            let (id, offset) = (slot_id(view, place), place.offset - start);
            let row = group
                .row("set slot", &id, &offset.to_string())
                .key(&format!("heap slot {index} {offset}"));
            scene.add(
                row.note(&write.descriptor_type.words())
                    .order(offset as usize, 0),
            );
            resource.inspect(|resource| scene.link_resource(&id, *resource));
        }
        if hidden > 0 {
            let row = group.row(
                "set fold",
                &slot_id(view, last),
                &count(hidden, "more descriptor"),
            );
            scene.folds.push((row.id.clone(), others));
            scene.add(row.order(LAST, 0));
        }
        let group = group
            .key(&selection.key(buffer))
            .note(text_if(is_bound, "bound"));
        scene.add(group.order(index + 1, 0));
    }
}

fn add_push_data(view: &View, scene: &mut Scene) {
    let Some(commands) = view
        .commands()
        .filter(|it| it.uses_heaps && !it.push_constants.is_empty())
    else {
        return;
    };
    let group = Node::group(Column::Sets, "", "push data", "push data").key("push data");
    for (&at, word) in commands.push_constants.iter().take(MAX_WORDS) {
        let id = format!("push data {at}");
        let is_used = match view.action {
            Some(Action::PushData {
                offset: Some(offset),
                words,
                ..
            }) => at
                .checked_sub(*offset)
                .is_some_and(|it| it as usize / 4 < words.len()),
            _ => view.inputs.is_some(),
        };
        scene.highlight(&id, is_used);
        let is_address =
            (commands.push_constants.get(&(at / 8 * 8))).is_some_and(|it| it.pointer.is_some());
        let note = if is_address {
            "address".to_owned()
        } else {
            word.value.to_string()
        };
        let row = group.row("slot", &id, &format!("[{at}]")).note(&note);
        scene.add(row.order(at as usize, 0));
    }
    // Above the heaps, which can be tall, so that it is in view with the mappings that read it.
    scene.add(group.order(0, 0));
}

fn describe(formula: HeapFormula) -> String {
    match formula.push_offset {
        Some(at) => format!("{} + push[{at}] × {}", formula.offset, formula.index_stride),
        None => formula.offset.to_string(),
    }
}

fn add_pipeline(
    view: &View,
    scene: &mut Scene,
    index: usize,
    pipeline: &Pipeline,
    bound: Option<BoundPipeline>,
) {
    let number = pipeline.info.pipeline;
    let mappings = Node::group(
        Column::Layouts,
        "layout",
        &format!("mappings {}", number.0),
        "mappings",
    );
    let mut shaders = Node::group(
        Column::Shaders,
        "shader",
        &format!("heap shaders {}", number.0),
        &view.selection.name(number),
    );
    shaders.beside.clone_from(&mappings.id);
    let binds = bound.is_some() && matches!(view.action, Some(Action::BindPipeline { .. }));
    let draws = bound.is_some() && view.inputs.is_some();
    scene.highlight(&shaders.id, binds);
    for (order, (variable, stages)) in pipeline.variables().into_iter().enumerate() {
        let title = format!("set {}, binding {}", variable.set, variable.binding);
        let card = mappings.card("layout", &format!("{} {order}", mappings.id), &title);
        let formulas = variable
            .mapping
            .as_ref()
            .map(Mapping::formulas)
            .unwrap_or_default();
        let target = bound.map(|it| it.follow(view.model, variable, stages).target);
        for &(samplers, formula) in &formulas {
            let id = format!("{} {samplers}", card.id);
            let row = card.row("layout slot", &id, &describe(formula));
            scene.add(
                row.note(text_if(samplers, "sampler"))
                    .order(samplers.into(), 0),
            );
            scene.highlight(&id, draws);
            let Some(Target::Heaps(reads)) = &target else {
                continue;
            };
            for read in reads.iter().filter(|it| it.samplers == samplers) {
                if let Slot::At {
                    place,
                    written: Some(_),
                    ..
                } = read.slot
                {
                    scene.link(&id, &slot_id(view, place), false);
                    scene.highlight(&slot_id(view, place), draws);
                }
            }
        }
        if formulas.is_empty() {
            let text = match &variable.mapping {
                Some(it) if it.embedded_sampler => "embedded sampler",
                Some(_) => "not followed",
                None => "no mapping",
            };
            scene.add(card.row("layout slot dashed", &format!("{} empty", card.id), text));
        }
        let name = variable.name_or_type().to_owned() + &variable.brackets();
        let mut row = shaders.row("shader slot", &format!("variable for {}", card.id), &name);
        row.beside.clone_from(&card.id);
        scene.link(&row.id, &card.id, false);
        scene.highlight(&row.id, binds || draws);
        scene.highlight(&card.id, draws);
        scene.add(row.key(&format!("variable {name}")).order(order, 0));
        scene.add(card.key(&format!("mapping {title}")).order(order, 0));
    }
    scene.add(mappings.key("mappings").order(LAST, index));
    scene.add(
        shaders
            .note(text_if(bound.is_some(), "bound"))
            .order(LAST, index),
    );
}
