//! Puts into words all that one draw, dispatch or trace of rays uses.

use std::collections::HashMap;
use std::rc::Rc;

use super::{heaps, words};
use crate::call::{BufferPlace, Call, Id, PushRange, VertexBinding};
use crate::model::{BoundPipeline, BoundVariable, Model, State, Target};
use crate::util::{printable, text_if};

/// A table lists at most this many different things for one variable.
pub const MAX_ROWS: usize = 12;
/// Or this many, if they have no names. A long list of numbers tells no more than a short one.
const MAX_UNNAMED_ROWS: usize = 4;

pub struct Run {
    /// The Vulkan command.
    pub command: String,
    pub rows: Vec<Rc<Row>>,
}

/// What a variable, a push-constant range or a vertex input binding leads to.
#[derive(Default)]
pub struct Row {
    pub heading: String,
    pub title: String,
    /// How many different rows with this title are worth showing.
    pub limit: usize,
    /// The set that it goes through, if any.
    pub source: String,
    pub lines: Vec<String>,
    /// The first buffer or image that it leads to, if any, and the word for it.
    pub resource: Option<(Id, &'static str)>,
    pub is_in_descriptor_buffer: bool,
}

impl Row {
    fn leading_to(model: &Model, resource: Option<Id>) -> Self {
        let is_unnamed = resource.is_some_and(|id| model.name(id).is_none());
        let noun = |id| model.state(id).map_or("resource", State::noun);
        Self {
            limit: if is_unnamed {
                MAX_UNNAMED_ROWS
            } else {
                MAX_ROWS
            },
            resource: resource.map(|id| (id, noun(id))),
            ..Self::default()
        }
    }
}

/// Makes rows. A set stays bound for many draws, so it remembers each variable's last row.
#[derive(Default)]
pub struct Finder {
    last: HashMap<(Id, usize), (u64, Rc<Row>)>,
}

impl Finder {
    pub fn run(&mut self, model: &Model, call: &Call, bound: BoundPipeline) -> Run {
        let (info, mut rows) = (&bound.pipeline.info, Vec::new());
        for (index, (variable, stages)) in bound.pipeline.variables().into_iter().enumerate() {
            let serial = bound.set(variable.set).map_or(0, |set| set.serial);
            // With heaps, any push or write may change what the variable leads to.
            let last = self
                .last
                .get(&(info.pipeline, index))
                .filter(|_| !info.uses_heaps);
            let row = match last.filter(|(known, _)| *known == serial) {
                Some((_, row)) => row.clone(),
                None => Rc::new(variable_row(
                    model,
                    bound,
                    &bound.follow(model, variable, stages),
                )),
            };
            self.last
                .insert((info.pipeline, index), (serial, row.clone()));
            rows.push(row);
        }
        for range in &push_ranges(bound) {
            let names = printable(&info.push_constant_names(range).join(", "));
            if !names.is_empty() {
                let lines = words::pushed(model, &bound.pushed(range));
                rows.push(Rc::new(Row {
                    heading: "Push constants".to_owned(),
                    title: format!("bytes {:?}: {names}  ({})", range.bytes(), range.stages),
                    // A matrix for every draw would hide the rest of the report.
                    limit: (8 / lines.len().max(1)).max(1),
                    lines,
                    ..Row::default()
                }));
            }
        }
        for binding in bound.vertex_bindings() {
            let place = bound.commands.vertex_buffers.get(&binding.binding);
            rows.push(buffer_row(model, vertex_title(bound, binding), place));
        }
        if call.name.contains("Indexed") {
            let place = bound.commands.index_buffer.as_ref();
            rows.push(buffer_row(model, "indices".to_owned(), place));
        }
        let command = call.name.clone();
        Run { command, rows }
    }
}

/// With heaps there are no ranges: each shader reads the push data that its block covers.
fn push_ranges(bound: BoundPipeline) -> Vec<PushRange> {
    let (info, mut ranges) = (
        &bound.pipeline.info,
        bound.pipeline.layout.push_ranges.clone(),
    );
    for shader in info.shaders.iter().filter(|_| info.uses_heaps) {
        ranges.extend(shader.push_constants.as_ref().map(|block| PushRange {
            stages: shader.stage,
            offset: 0,
            size: block.end() as u32,
        }));
    }
    ranges
}

fn variable_row(model: &Model, pipeline: BoundPipeline, bound: &BoundVariable) -> Row {
    let (variable, stages) = (bound.variable, bound.stages);
    let (set, binding, glsl) = (variable.set, variable.binding, &variable.glsl);
    let layout = &pipeline.pipeline.layout;
    let heading = match (layout.sets.get(set as usize)).and_then(|layout| model.name(layout.id)) {
        Some(layout) => format!("Set {set}, {layout:?}"),
        None => format!("Set {set}"),
    };
    let kind = (bound.binding).map_or(variable.descriptor_type, |found| found.descriptor_type);
    // A block without a name of its own has the name of its type.
    let name = format!(" {}", variable.name);
    let name = text_if(!glsl.ends_with(&name), name.trim_end());
    let glsl = match (glsl.strip_suffix(" block"), &variable.block) {
        (Some(qualifier), Some(block)) => &format!("{qualifier} {}", words::members(block)),
        _ => glsl,
    };
    let declaration = printable(&format!("{glsl}{name}{}", variable.brackets()));
    let (source, lines) = match (&bound.target, layout.id) {
        (Target::Heaps(reads), _) => (String::new(), heaps::lines(model, variable, reads)),
        (Target::NotInLayout, Id::NONE) => (
            String::new(),
            vec!["not known: the pipeline has no layout".to_owned()],
        ),
        _ => words::target(model, bound),
    };
    let resource = match &bound.target {
        Target::Descriptors { elements, .. } => {
            elements.first().and_then(|it| model.resource_of(&it.1))
        }
        Target::DescriptorBuffer(place) => Some(place.buffer),
        Target::Heaps(reads) => reads
            .iter()
            .find_map(|it| it.written()?.descriptor.resource),
        _ => None,
    };
    let mapping = variable
        .mapping
        .as_ref()
        .map(heaps::mapping)
        .unwrap_or_default();
    Row {
        heading,
        title: format!("binding {binding}: {declaration}  ({kind}, {stages}){mapping}"),
        source,
        lines,
        is_in_descriptor_buffer: matches!(bound.target, Target::DescriptorBuffer(_)),
        ..Row::leading_to(model, resource)
    }
}

/// A line for the binding, and one for each input with the format of its attribute.
fn vertex_title(bound: BoundPipeline, binding: &VertexBinding) -> String {
    let (number, stride, rate) = (binding.binding, bound.stride(binding), binding.rate());
    let mut title = format!("binding {number}: {stride} bytes {rate}");
    for input in bound.pipeline.info.vertex_inputs(binding) {
        let glsl = input.glsl.as_deref().unwrap_or_default();
        let declaration = printable(format!("{glsl} {}", input.name).trim_start());
        let format = printable(binding.format(input.location).unwrap_or_default());
        title += &format!("\n      {declaration:<18} from {format}");
    }
    title
}

fn buffer_row(model: &Model, title: String, place: Option<&BufferPlace>) -> Rc<Row> {
    let line = match place {
        Some(place) => words::place(model, *place),
        None => "NOTHING: no buffer is bound".to_owned(),
    };
    Rc::new(Row {
        heading: "Vertex input".to_owned(),
        title,
        lines: vec![line],
        ..Row::leading_to(model, place.map(|place| place.buffer))
    })
}
