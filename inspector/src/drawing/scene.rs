//! What there is to see at each step: boxes within boxes, and links between them. Nothing here has a
//! position.

use std::collections::{BTreeMap, BTreeSet};

use super::captions::count;
use super::cast::Cast;
use super::story::{self, Beat};
use crate::call::{Action, BindPoint, Descriptor, DescriptorType, Id};
use crate::model::{Commands, Model, PipelineInputs};
use crate::trace::Trace;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    #[default]
    Shaders,
    Layouts,
    Sets,
    Resources,
}

/// A box with a line of text.
#[derive(Clone, Default)]
pub struct Node {
    /// The same at every step.
    pub id: String,
    /// The id of the box that it is in, if any.
    pub parent: String,
    pub column: Column,
    /// Among its siblings.
    pub order: (usize, usize),
    /// The id of a node, in an earlier column, that it should be level with.
    pub beside: String,
    /// See [`Shape::key`](super::Shape::key).
    pub key: String,
    pub class: &'static str,
    /// Whether it is a box for others, under a title.
    pub group: bool,
    /// At the left.
    pub text: String,
    /// At the right.
    pub note: String,
    /// In place of the note: which words of push constants are filled.
    pub cells: Vec<bool>,
}

impl Node {
    pub fn group(column: Column, class: &'static str, id: &str, text: String) -> Self {
        Self {
            id: id.to_owned(),
            column,
            class,
            group: true,
            text,
            ..Self::default()
        }
    }

    /// A group inside this one.
    pub fn card(&self, class: &'static str, id: &str, text: String) -> Self {
        Self {
            parent: self.id.clone(),
            ..Self::group(self.column, class, id, text)
        }
    }

    /// A row inside this one.
    pub fn row(&self, class: &'static str, id: &str, text: String) -> Self {
        Self {
            group: false,
            ..self.card(class, id, text)
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub from: String,
    pub to: String,
    pub dashed: bool,
}

#[derive(Default)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The ids of the nodes that the step is about. A link between two of them is lit too.
    pub lit: BTreeSet<String>,
    resources: BTreeSet<Id>,
    /// The rows that stand for sets that are not drawn, with the resources of those sets.
    pub folds: BTreeMap<String, BTreeSet<Id>>,
}

impl Scene {
    pub fn link(&mut self, from: &str, to: &str, dashed: bool) {
        self.links.push(Link {
            from: from.to_owned(),
            to: to.to_owned(),
            dashed,
        });
    }

    pub fn link_resource(&mut self, from: &str, resource: Id) {
        self.resources.insert(resource);
        self.link(from, &format!("resource {}", resource.0), false);
    }

    pub fn light(&mut self, id: &str, lit: bool) {
        self.lit.extend(lit.then(|| id.to_owned()));
    }
}

/// The state that a scene shows.
pub struct View<'a> {
    pub cast: &'a Cast,
    pub model: &'a Model,
    /// The call that the step is about, if it is about one.
    pub action: Option<&'a Action>,
    /// The command buffer, bind point and pipeline layout that were last used.
    pub commands: Option<&'a Commands>,
    pub point: Option<BindPoint>,
    pub layout: Id,
    /// What the step reaches, if it is a draw or the like.
    pub reach: Option<PipelineInputs<'a>>,
    /// The descriptors that have been asked for as bytes.
    pub fetched: &'a [(DescriptorType, &'a Descriptor)],
}

pub fn all(trace: &Trace, cast: &Cast, beats: &[Beat]) -> Vec<Scene> {
    let mut scenes = Vec::new();
    let mut model = Model::default();
    let (mut commands, mut point, mut layout) = (Id::NONE, None, Id::NONE);
    let mut fetched = Vec::new();
    let mut pending = beats.iter().peekable();
    for (index, call) in trace.calls.iter().enumerate() {
        match call.action {
            Action::Begin { commands: id } => (commands, point, layout) = (id, None, Id::NONE),
            Action::BindPipeline {
                commands: id,
                bind_point,
                pipeline,
            } => {
                (commands, point) = (id, Some(bind_point));
                layout = model
                    .pipeline(pipeline)
                    .map_or(layout, |pipeline| pipeline.layout.id);
            }
            Action::Run {
                commands: id,
                bind_point,
                ..
            } => {
                (commands, point) = (id, Some(bind_point));
                layout = model
                    .pipeline_inputs(id, bind_point)
                    .map_or(layout, |reach| reach.pipeline.layout.id);
            }
            Action::GetDescriptor {
                descriptor_type,
                ref descriptor,
            } => fetched.push((descriptor_type, descriptor)),
            ref action => {
                if let Some((id, bind_point, used)) = story::binding(action) {
                    (commands, point, layout) = (id, Some(bind_point), used);
                }
            }
        }
        let mut draw = |model: &Model, action: Option<&Action>| {
            let runs = matches!(action, Some(Action::Run { .. }));
            let view = View {
                cast,
                model,
                action,
                commands: model.commands(commands),
                point,
                layout,
                reach: point
                    .filter(|_| runs)
                    .and_then(|point| model.pipeline_inputs(commands, point)),
                fetched: &fetched,
            };
            let mut scene = Scene::default();
            view.pipelines(&mut scene);
            view.sets(&mut scene);
            scenes.push(scene);
        };
        // The steps within an update show it half done, so each applies its part to a copy.
        let (mut partial, mut done) = (None, 0);
        while let Some(beat) =
            pending.next_if(|beat| beat.step.call == index && beat.copies.is_some())
        {
            if let (Action::UpdateSets { writes, copies, .. }, Some(end)) =
                (&call.action, beat.copies)
            {
                let part = Action::UpdateSets {
                    template: None,
                    writes: if end == 0 { writes.clone() } else { Vec::new() },
                    copies: copies[done..end].to_vec(),
                };
                let partial = partial.get_or_insert_with(|| model.clone());
                partial.apply(&part.clone().into());
                draw(partial, Some(&part));
                done = end;
            }
        }
        model.apply(call);
        while let Some(beat) = pending.next_if(|beat| beat.step.call == index) {
            draw(&model, beat.own.then_some(&call.action));
        }
    }
    add_resources(cast, beats, &mut scenes);
    light_changes(&mut scenes);
    scenes
}

/// A resource that anything ever points to is shown for as long as it exists. Those of pushed
/// descriptors are a chance few of many, so each is shown only while it is pointed to.
fn add_resources(cast: &Cast, beats: &[Beat], scenes: &mut [Scene]) {
    let drawn: BTreeSet<Id> = scenes
        .iter()
        .flat_map(|scene| scene.resources.clone())
        .collect();
    let resource = |class, id: &str, text| Node {
        group: false,
        ..Node::group(Column::Resources, class, id, text)
    };
    let mut pushed = BTreeSet::new();
    for link in scenes.iter().flat_map(|scene| &scene.links) {
        pushed.extend(link.from.starts_with("pushed set").then(|| link.to.clone()));
    }
    for (scene, beat) in scenes.iter_mut().zip(beats) {
        for &id in &drawn {
            let known = cast.resources.get(&id);
            let (class, kind) = match known.filter(|(_, life)| life.contains(&beat.step.call)) {
                Some((kind, _)) => ("resource", *kind),
                None if scene.resources.contains(&id) => ("resource dashed faded", "gone"),
                None => continue,
            };
            if pushed.contains(&format!("resource {}", id.0)) && !scene.resources.contains(&id) {
                continue;
            }
            let node = resource(class, &format!("resource {}", id.0), cast.name(id));
            scene.nodes.push(Node {
                key: cast.key(id),
                note: kind.to_owned(),
                ..node
            });
        }
        for (row, resources) in std::mem::take(&mut scene.folds) {
            let others = resources.difference(&drawn).count();
            if others > 0 {
                let id = format!("resources of {row}");
                scene.nodes.push(resource(
                    "resource fold",
                    &id,
                    count(others, "more resource"),
                ));
                scene.link(&row, &id, true);
            }
        }
    }
}

/// Lights what has appeared since the step before, and whatever a lit row of a set points to.
fn light_changes(scenes: &mut [Scene]) {
    let mut before = BTreeMap::new();
    for scene in scenes {
        let mut now = BTreeMap::new();
        for node in scene
            .nodes
            .iter()
            .filter(|node| node.column != Column::Resources)
        {
            let counted = if node.class.contains("fold") {
                node.text.clone()
            } else {
                String::new()
            };
            if before.get(&node.id) != Some(&counted) {
                scene.lit.insert(node.id.clone());
            }
            now.insert(node.id.clone(), counted);
        }
        for link in &scene.links {
            if link.to.starts_with("resource ") && scene.lit.contains(&link.from) {
                scene.lit.insert(link.to.clone());
            }
        }
        before = now;
    }
}
