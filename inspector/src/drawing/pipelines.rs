//! The two columns on the left: shader variables, and the layouts that they go through.

use std::sync::Arc;

use super::captions;
use super::scene::{Column, Node, Scene, View};
use crate::call::{Action, Binding, DescriptorType, Id, Stages};
use crate::model::{Pipeline, PipelineLayout, Source};

/// The letter of each stage, in the order of their bits.
pub const STAGE_LETTERS: [&str; 14] = [
    "V", "Tc", "Te", "G", "F", "C", "T", "M", "R", "A", "H", "Mi", "I", "Ca",
];

fn letters(stages: Stages) -> String {
    if stages == Stages::ALL {
        return "all".to_owned();
    }
    let bits = (0..STAGE_LETTERS.len()).filter(|bit| stages.0 >> bit & 1 == 1);
    bits.map(|bit| STAGE_LETTERS[bit])
        .collect::<Vec<_>>()
        .join(" ")
}

fn describe(binding: &Binding) -> String {
    let (number, kind) = (binding.binding, captions::kind(binding.descriptor_type));
    match binding.count {
        0 => format!("{number}  reserved, with count 0"),
        1 => format!("{number}  {kind}"),
        _ if binding.descriptor_type == DescriptorType::InlineUniformBlock => {
            format!("{number}  {kind}")
        }
        count => format!("{number}  {kind} ×{count}"),
    }
}

fn binding_id(layout: Id, set: u32, binding: u32) -> String {
    format!("layout {} set {set} binding {binding}", layout.0)
}

fn range_id(layout: Id, offset: u32, stages: Stages) -> String {
    format!("layout {} push {offset} {}", layout.0, stages.0)
}

impl View<'_> {
    pub fn pipelines(&self, scene: &mut Scene) {
        for (index, layout) in self.cast.layouts.iter().enumerate() {
            let alive = self.model.pipeline_layout(layout.id).is_some();
            let group = Node {
                order: (index, 1),
                key: self.cast.key(layout.id),
                note: match self.point {
                    Some(point) if layout.id == self.layout => captions::point(point).to_owned(),
                    _ => String::new(),
                },
                ..Node::group(
                    Column::Layouts,
                    "layout",
                    &format!("layout {}", layout.id.0),
                    self.cast.name(layout.id),
                )
            };
            if alive {
                scene.nodes.push(group.clone());
                self.push_ranges(scene, &group, layout);
                if layout.sets.is_empty() && layout.push_ranges.is_empty() {
                    let text = "no sets, no push constants".to_owned();
                    scene.nodes.push(group.row(
                        "layout slot dashed",
                        &format!("{} empty", group.id),
                        text,
                    ));
                }
            }
            for (number, set) in (0..).zip(&layout.sets) {
                if alive || self.model.set_layout(set.id).is_some() {
                    self.slot(scene, &group, layout, number, alive);
                }
            }
            self.shaders(scene, index, layout);
        }
    }

    /// One set number of a pipeline layout. Until that exists, it is only a set layout.
    fn slot(
        &self,
        scene: &mut Scene,
        group: &Node,
        layout: &PipelineLayout,
        number: u32,
        numbered: bool,
    ) {
        let set = &layout.sets[number as usize];
        let name = self.cast.name(set.id);
        let mut card = Node {
            order: (0, number as usize),
            key: self.cast.key(set.id),
            ..group.card(
                "layout",
                &format!("{} set {number}", group.id),
                name.clone(),
            )
        };
        if numbered {
            (card.text, card.note) = (format!("set {number}"), name);
        }
        let bound = self
            .point
            .and_then(|point| self.commands?.sets.get(&(point, number)));
        let current = layout.id == self.layout;
        match bound {
            Some(bound) if matches!(bound.source, Source::Disturbed { .. }) => {
                (card.class, card.note) = ("layout dashed lost", "disturbed".to_owned());
            }
            Some(bound) if bound.layout.is_compatible(layout, number) => {
                if let Some(target) = self.source_id(number, &bound.source) {
                    scene.link(&card.id, &target, !current);
                    scene.light(&card.id, current && self.uses_set(number));
                }
            }
            Some(_) if current => {
                (card.class, card.note) = ("layout dashed lost", "not compatible".to_owned())
            }
            _ => {}
        }
        for binding in &set.bindings {
            let id = binding_id(layout.id, number, binding.binding);
            let class = if binding.count == 0 {
                "layout slot dashed"
            } else {
                "layout slot"
            };
            scene.light(&id, current && self.reaches(number, binding.binding));
            scene.nodes.push(Node {
                order: (binding.binding as usize, 0),
                key: format!("binding {} {}", self.cast.name(set.id), describe(binding)),
                note: letters(binding.stages),
                ..card.row(class, &id, describe(binding))
            });
        }
        if set.bindings.is_empty() {
            scene.nodes.push(card.row(
                "layout slot dashed",
                &format!("{} empty", card.id),
                "no bindings".to_owned(),
            ));
        }
        scene.nodes.push(card);
    }

    fn push_ranges(&self, scene: &mut Scene, group: &Node, layout: &PipelineLayout) {
        if layout.push_ranges.is_empty() {
            return;
        }
        let card = Node {
            order: (1, 0),
            key: "push ranges".to_owned(),
            ..group.card(
                "layout",
                &format!("{} push", group.id),
                "push constants".to_owned(),
            )
        };
        let current = layout.id == self.layout;
        for range in &layout.push_ranges {
            let id = range_id(layout.id, range.offset, range.stages);
            let text = format!(
                "bytes {}..{}",
                range.offset,
                range.offset.saturating_add(range.size)
            );
            if current {
                scene.link(&id, &super::commands::pushed_id(range), false);
                scene.light(&id, self.uses_range(range));
            }
            scene.nodes.push(Node {
                order: (range.offset as usize, 0),
                key: format!("push range {text}"),
                note: letters(range.stages),
                ..card.row("layout slot", &id, text)
            });
        }
        scene.nodes.push(card);
    }

    /// The variables of all pipelines with this layout. Those that the bound one lacks are faded.
    fn shaders(&self, scene: &mut Scene, index: usize, layout: &PipelineLayout) {
        let mut pipelines: Vec<&Arc<Pipeline>> = self.cast.pipelines.iter().collect();
        pipelines.retain(|each| {
            each.layout.id == layout.id && self.model.pipeline(each.info.pipeline).is_some()
        });
        let bound = self
            .point
            .and_then(|point| self.commands?.pipelines.get(&point))
            .copied();
        let is_bound = |pipeline: &Pipeline| Some(pipeline.info.pipeline) == bound;
        pipelines.sort_by_key(|pipeline| !is_bound(pipeline));
        let title = match pipelines[..] {
            [] => return,
            [first, ..] if pipelines.len() == 1 || is_bound(first) => {
                self.cast.name(first.info.pipeline)
            }
            _ => captions::count(pipelines.len(), "pipeline"),
        };
        let group = Node {
            order: (index, 0),
            beside: if self.cast.shows_vertices() {
                String::new()
            } else {
                format!("layout {}", layout.id.0)
            },
            note: if is_bound(pipelines[0]) { "bound" } else { "" }.to_owned(),
            ..Node::group(
                Column::Shaders,
                "shader",
                &format!("shaders {}", layout.id.0),
                title,
            )
        };
        let binds = matches!(self.action, Some(Action::BindPipeline { .. }));
        scene.light(&group.id, binds && is_bound(pipelines[0]));
        for pipeline in pipelines {
            let class = if bound.is_none() || is_bound(pipeline) {
                "shader slot"
            } else {
                "shader slot faded"
            };
            for (order, target, name) in self.variables(scene, pipeline) {
                let id = format!("variable for {target}");
                if scene.nodes.iter().any(|node| node.id == id) {
                    continue;
                }
                scene.link(&id, &target, false);
                scene.light(&id, is_bound(pipeline) && (binds || self.reach.is_some()));
                scene.nodes.push(Node {
                    order,
                    beside: target,
                    key: format!("variable {name}"),
                    ..group.row(class, &id, name)
                });
            }
        }
        scene.nodes.push(group);
    }

    /// Each variable's order, the id of the row that serves it, and its name.
    fn variables(
        &self,
        scene: &mut Scene,
        pipeline: &Pipeline,
    ) -> Vec<((usize, usize), String, String)> {
        let layout = &pipeline.layout;
        let mut found = Vec::new();
        for (variable, _) in pipeline.variables() {
            let name = match variable.count {
                Some(1) => variable.name.clone(),
                Some(count) => format!("{}[{count}]", variable.name),
                None => format!("{}[]", variable.name),
            };
            let order = (variable.set as usize, variable.binding as usize);
            found.push((
                order,
                binding_id(layout.id, variable.set, variable.binding),
                name,
            ));
        }
        for range in &layout.push_ranges {
            let bytes = range.offset as usize..range.offset.saturating_add(range.size) as usize;
            let mut names = Vec::new();
            for shader in pipeline
                .info
                .shaders
                .iter()
                .filter(|shader| range.stages.contains(shader.stage))
            {
                for field in shader
                    .push_constants
                    .iter()
                    .flat_map(|block| block.fields())
                {
                    if bytes.contains(&field.offset) && !names.contains(&field.name) {
                        names.push(field.name.clone());
                    }
                }
            }
            if !names.is_empty() {
                found.push((
                    (usize::MAX, bytes.start),
                    range_id(layout.id, range.offset, range.stages),
                    names.join(", "),
                ));
            }
        }
        if self.cast.shows_vertices()
            && self.cast.pipelines[0].info.pipeline == pipeline.info.pipeline
        {
            self.vertex_input(scene, pipeline, &mut found);
        }
        found
    }

    fn vertex_input(
        &self,
        scene: &mut Scene,
        pipeline: &Pipeline,
        found: &mut Vec<((usize, usize), String, String)>,
    ) {
        let group = Node::group(
            Column::Layouts,
            "",
            "vertex input",
            "vertex input".to_owned(),
        );
        for binding in &pipeline.info.vertex_bindings {
            let number = binding.binding;
            let card = Node {
                note: if binding.per_instance {
                    "per instance"
                } else {
                    "per vertex"
                }
                .to_owned(),
                ..group.card(
                    "",
                    &format!("vertex input {number}"),
                    format!("binding {number}"),
                )
            };
            scene.link(&card.id, &format!("vertex buffer {number}"), false);
            scene.light(
                &card.id,
                self.reach.is_some()
                    || matches!(self.action, Some(Action::BindVertexBuffers { .. })),
            );
            let inputs = pipeline
                .info
                .shaders
                .iter()
                .flat_map(|shader| &shader.inputs);
            for input in inputs.filter(|input| binding.locations.contains(&input.location)) {
                let id = format!("location {}", input.location);
                scene.light(&id, self.reach.is_some());
                scene.nodes.push(card.row("slot", &id, id.clone()));
                found.push((
                    (number as usize, input.location as usize),
                    id,
                    input.name.clone(),
                ));
            }
            scene.nodes.push(card);
        }
        scene
            .nodes
            .extend((!pipeline.info.vertex_bindings.is_empty()).then_some(group));
    }
}
