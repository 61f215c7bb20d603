//! The two columns on the left: shader variables, and the layouts that they go through.

use super::scene::{Column, LAST, Node, Scene};
use super::view::{View, pushed_id};
use crate::call::{Action, Binding, DescriptorType, Id, PushRange};
use crate::model::{Pipeline, PipelineLayout};
use crate::util::{count, sorted, text_if};

/// A variable's order, the id of the row that it leads to, and its name.
type Variable = ((usize, usize), String, String);

fn describe(binding: &Binding) -> String {
    let (number, kind) = (binding.binding, binding.descriptor_type.words());
    let is_inline = binding.descriptor_type == DescriptorType::InlineUniformBlock;
    match binding.count {
        0 => format!("{number}  reserved, with count 0"),
        count if count == 1 || is_inline => format!("{number}  {kind}"),
        count => format!("{number}  {kind} ×{count}"),
    }
}

fn binding_id(layout: Id, set: u32, binding: u32) -> String {
    format!("layout {} set {set} binding {binding}", layout.0)
}

fn range_id(layout: Id, range: &PushRange) -> String {
    format!(
        "layout {} push {} {}",
        layout.0, range.offset, range.stages.0
    )
}

/// The row of a box that holds nothing.
fn empty_row(parent: &Node, text: &str) -> Node {
    parent.row("layout slot dashed", &format!("{} empty", parent.id), text)
}

pub fn add(view: &View, scene: &mut Scene) {
    let selection = view.selection;
    for (index, layout) in selection.layouts.iter().enumerate() {
        let (id, name) = (format!("layout {}", layout.id.0), selection.name(layout.id));
        let point = view.focus.point.filter(|_| layout.id == view.focus.layout);
        let group = Node::group(Column::Layouts, "layout", &id, &name)
            .order(index, 1)
            .key(&selection.key(layout.id))
            .note(&point.map(|point| point.words()).unwrap_or_default());
        let is_alive = view.model.pipeline_layout(layout.id).is_some();
        if is_alive {
            scene.add(group.clone());
            if !layout.push_ranges.is_empty() {
                add_push_ranges(view, scene, &group, layout);
            } else if layout.sets.is_empty() {
                scene.add(empty_row(&group, "no sets, no push constants"));
            }
        }
        for (number, set) in (0..).zip(&layout.sets) {
            if is_alive || view.model.set_layout(set.id).is_some() {
                add_set_layout(view, scene, &group, layout, number);
            }
        }
        add_shaders(view, scene, &group, layout);
    }
}

/// One set number of a pipeline layout. Until that layout exists, it is only a set layout.
fn add_set_layout(
    view: &View,
    scene: &mut Scene,
    group: &Node,
    layout: &PipelineLayout,
    number: u32,
) {
    let set = &layout.sets[number as usize];
    let (name, key) = (view.selection.name(set.id), view.selection.key(set.id));
    let card = group.card("layout", &format!("{} set {number}", group.id), &name);
    let mut card = card.order(0, number as usize).key(&key);
    if view.model.pipeline_layout(layout.id).is_some() {
        (card.text, card.note) = (format!("set {number}"), name.clone());
    }
    let is_current = layout.id == view.focus.layout;
    match (view.focus.point).and_then(|point| view.commands()?.sets.get(&(point, number))) {
        Some(bound) if bound.source.is_disturbed() => {
            (card.class, card.note) = ("layout dashed lost", "disturbed".to_owned());
        }
        Some(bound) if bound.layout.is_compatible(layout, number) => {
            // One arrow to a set is enough. A second, from another layout, would cross the first's.
            let mut drawn = view.selection.layouts.iter();
            let current = drawn.find(|it| it.id == view.focus.layout);
            let is_second =
                !is_current && current.is_some_and(|it| bound.layout.is_compatible(it, number));
            if let Some(target) = view.source_id(number, &bound.source).filter(|_| !is_second) {
                scene.link(&card.id, &target, !is_current);
                scene.highlight(&card.id, is_current && view.uses_set(number));
            }
        }
        Some(_) if is_current => {
            (card.class, card.note) = ("layout dashed lost", "not compatible".to_owned());
        }
        _ => {}
    }
    for binding in &set.bindings {
        let (id, text) = (
            binding_id(layout.id, number, binding.binding),
            describe(binding),
        );
        let row = match binding.count {
            0 => card.row("layout slot dashed", &id, &text),
            _ => card.row("layout slot", &id, &text),
        };
        let row = row.key(&format!("binding {name} {text}"));
        let stages = scene.abbreviate(binding.stages);
        scene.highlight(
            &id,
            is_current && view.uses_binding(number, binding.binding),
        );
        scene.add(row.order(binding.binding as usize, 0).note(&stages));
    }
    if set.bindings.is_empty() {
        scene.add(empty_row(&card, "no bindings"));
    }
    scene.add(card);
}

fn add_push_ranges(view: &View, scene: &mut Scene, group: &Node, layout: &PipelineLayout) {
    let card = group.card("layout", &format!("{} push", group.id), "push constants");
    for range in &layout.push_ranges {
        let (id, text) = (
            range_id(layout.id, range),
            format!("bytes {:?}", range.bytes()),
        );
        if layout.id == view.focus.layout {
            scene.link(&id, &pushed_id(range), false);
            scene.highlight(&id, view.uses_range(range));
        }
        let stages = scene.abbreviate(range.stages);
        let row = card.row("layout slot", &id, &text).note(&stages);
        let row = row.key(&format!("push range {text}"));
        scene.add(row.order(range.offset as usize, 0));
    }
    scene.add(card.order(1, 0).key("push ranges"));
}

/// The variables of all pipelines with this layout. Those that the bound one lacks are faded.
fn add_shaders(view: &View, scene: &mut Scene, layout_node: &Node, layout: &PipelineLayout) {
    let selection = view.selection;
    let mut pipelines: Vec<&Pipeline> = selection.pipelines.iter().map(|it| &**it).collect();
    pipelines
        .retain(|it| it.layout.id == layout.id && view.model.pipeline(it.info.pipeline).is_some());
    let bound = (view.focus.point).and_then(|point| view.commands()?.pipelines[point as usize]);
    let is_bound = |pipeline: &Pipeline| Some(pipeline.info.pipeline) == bound;
    let pipelines = sorted(pipelines, |pipeline| !is_bound(pipeline));
    let Some(first) = pipelines.first() else {
        return;
    };
    let title = match pipelines.len() {
        number if number == 1 || is_bound(first) => selection.name(first.info.pipeline),
        number => count(number, "pipeline"),
    };
    let id = format!("shaders {}", layout.id.0);
    let mut group = Node::group(Column::Shaders, "shader", &id, &title)
        .order(layout_node.order.0, 0)
        .note(text_if(is_bound(first), "bound"));
    group.beside = text_if(!selection.shows_vertices(), &layout_node.id).to_owned();
    let binds = matches!(view.action, Some(Action::BindPipeline { .. }));
    scene.highlight(&id, binds && is_bound(first));
    for pipeline in pipelines {
        let class = match bound.is_none() || is_bound(pipeline) {
            true => "shader slot",
            false => "shader slot faded",
        };
        let mut variables = variables(pipeline);
        let is_first = selection.pipelines[0].info.pipeline == pipeline.info.pipeline;
        if selection.shows_vertices() && is_first {
            variables.extend(add_vertex_input(view, scene, pipeline));
        }
        for (order, target, name) in variables {
            let id = format!("variable for {target}");
            if scene.node(&id).is_none() {
                scene.link(&id, &target, false);
                scene.highlight(&id, is_bound(pipeline) && (binds || view.inputs.is_some()));
                let mut row = group.row(class, &id, &name);
                (row.order, row.beside) = (order, target);
                scene.add(row.key(&format!("variable {name}")));
            }
        }
    }
    scene.add(group);
}

/// The pipeline's descriptor variables, and then its push constants.
fn variables(pipeline: &Pipeline) -> Vec<Variable> {
    let (layout, mut found) = (&pipeline.layout, Vec::new());
    for (variable, _) in pipeline.variables() {
        let order = (variable.set as usize, variable.binding as usize);
        let target = binding_id(layout.id, variable.set, variable.binding);
        found.push((
            order,
            target,
            variable.name_or_type().to_owned() + &variable.brackets(),
        ));
    }
    for range in &layout.push_ranges {
        let names = pipeline.info.push_constant_names(range);
        if !names.is_empty() {
            let order = (LAST, range.offset as usize);
            found.push((order, range_id(layout.id, range), names.join(", ")));
        }
    }
    found
}

/// Adds the vertex input bindings, and returns the shader's inputs.
fn add_vertex_input(view: &View, scene: &mut Scene, pipeline: &Pipeline) -> Vec<Variable> {
    let group = Node::group(Column::Layouts, "", "vertex input", "vertex input");
    let binds = matches!(view.action, Some(Action::BindVertexBuffers { .. }));
    let (draws, mut found) = (view.inputs.is_some(), Vec::new());
    for binding in &pipeline.info.vertex_bindings {
        let number = binding.binding;
        let id = format!("vertex input {number}");
        let card = group.card("", &id, &format!("binding {number}"));
        scene.link(&id, &format!("vertex buffer {number}"), false);
        scene.highlight(&id, draws || binds);
        for input in pipeline.info.vertex_inputs(binding) {
            let id = format!("location {}", input.location);
            scene.highlight(&id, draws);
            scene.add(card.row("slot", &id, &id));
            let order = (number as usize, input.location as usize);
            found.push((order, id, input.name.clone()));
        }
        scene.add(card.note(binding.rate()));
    }
    if !pipeline.info.vertex_bindings.is_empty() {
        scene.add(group);
    }
    found
}
