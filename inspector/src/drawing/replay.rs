//! Replays a trace, and makes a scene at each step.

use std::collections::HashSet;

use super::scene::{Column, Scene};
use super::selection::Selection;
use super::steps::{PlannedStep, Shows};
use super::view::{Focus, View};
use super::{commands, heaps, pipelines, resources, sets};
use crate::call::Action;
use crate::model::Model;
use crate::trace::Trace;
use crate::util::text_if;

pub fn scenes(trace: &Trace, selection: &Selection, steps: &[PlannedStep]) -> Vec<Scene> {
    let (mut scenes, mut fetched) = (Vec::new(), Vec::new());
    let (mut model, mut focus) = (Model::default(), Focus::default());
    let mut pending = steps.iter().peekable();
    for (index, call) in trace.calls.iter().enumerate() {
        if let Action::GetDescriptor {
            descriptor_type,
            descriptor,
        } = &call.action
        {
            fetched.push((*descriptor_type, descriptor));
        }
        move_focus(&mut focus, &model, &call.action);
        // The steps within an update show it half done. Together, their parts are the whole call.
        let next = pending.peek().filter(|next| next.step.call == index);
        if !next.is_some_and(|next| matches!(next.shows, Shows::Part(_))) {
            model.apply(call);
        }
        while let Some(planned) = pending.next_if(|next| next.step.call == index) {
            let action = match &planned.shows {
                Shows::Call => Some(&call.action),
                Shows::Part(part) => {
                    model.apply(&part.clone().into());
                    Some(part)
                }
                Shows::Summary => None,
            };
            let inputs = action.and_then(|action| model.inputs_of(action));
            let view = View {
                selection,
                model: &model,
                focus,
                action,
                inputs,
            };
            let mut scene = Scene::default();
            pipelines::add(&view, &mut scene);
            sets::add(&view, &mut scene);
            heaps::add(&view, &mut scene);
            commands::add_fetched(&view, &mut scene, &fetched);
            commands::add(&view, &mut scene);
            scenes.push(scene);
        }
    }
    resources::add(selection, steps, &mut scenes);
    highlight_changes(&mut scenes);
    scenes
}

fn move_focus(focus: &mut Focus, model: &Model, action: &Action) {
    if let Action::Begin { commands } = *action {
        (focus.commands, focus.point, focus.layout) = (commands, None, Default::default());
    } else if let Some((commands, point)) = action.bind_point() {
        let pipeline = match action {
            Action::BindPipeline { pipeline, .. } => model.pipeline(*pipeline).map(|it| &**it),
            _ => model.inputs_of(action).map(|inputs| inputs.pipeline),
        };
        let layout = action.pipeline_layout().or(pipeline.map(|it| it.layout.id));
        (focus.commands, focus.point) = (commands, Some(point));
        focus.layout = layout.unwrap_or(focus.layout);
    }
}

/// Highlights what has appeared since the step before, and the resources of highlighted rows.
fn highlight_changes(scenes: &mut [Scene]) {
    let mut before = HashSet::new();
    for scene in scenes {
        let mut now = HashSet::new();
        for node in &scene.nodes {
            // A row that counts things is new again when its count changes.
            let state = format!("{}\n{}", node.id, text_if(node.is_fold(), &node.text));
            if node.column != Column::Resources && !before.contains(&state) {
                scene.highlighted.insert(node.id.clone());
            }
            now.insert(state);
        }
        for link in &scene.links {
            if link.to.starts_with("resource ") && scene.highlighted.contains(&link.from) {
                scene.highlighted.insert(link.to.clone());
            }
        }
        before = now;
    }
}
