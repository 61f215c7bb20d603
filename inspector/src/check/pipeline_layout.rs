//! Compares a shader with a pipeline layout, before a pipeline is made from the two.

use crate::call::{DescriptorType, Id, Shader, Variable};
use crate::layout::{Field, Layout};
use crate::model::{Model, PipelineLayout};

/// Says in a sentence why `shader` does not fit the pipeline layout `layout`, if it does not.
pub fn layout_mismatch(model: &Model, shader: &Shader, layout: Id) -> Option<String> {
    let (label, layout) = (
        model.the("pipeline layout", layout),
        model.pipeline_layout(layout)?,
    );
    let (file, stage) = (shader.label(), shader.stage);
    for variable in &shader.variables {
        // Variables of different types may share a binding, if only the right one is really read.
        let place = |it: &Variable| (it.set, it.binding);
        let mut twins = (shader.variables.iter()).filter(|it| place(it) == place(variable));
        if let Some(problem) = binding_problem(shader, variable, layout)
            && twins.all(|twin| binding_problem(shader, twin, layout).is_some())
        {
            let (name, (set, binding)) = (variable.name_or_type(), place(variable));
            return Some(format!(
                "{file} uses `{name}` at set {set}, binding {binding}, but {label} {problem}"
            ));
        }
    }
    // A layout has at most one range for each stage.
    let mut ranges = layout.push_ranges.iter();
    let range = ranges.find(|range| range.stages.contains(stage));
    for field in shader.push_constants.as_ref()?.fields() {
        let (name, start) = (&field.name, field.offset);
        if shader.push_accesses.iter().all(|it| it.member != *name) {
            continue;
        }
        let end = start.saturating_add(field.layout.end());
        let problem = match range.map(|range| range.bytes()) {
            None => format!("has no range for the {stage} stage"),
            Some(bytes) if start < bytes.start as usize || end > bytes.end as usize => {
                format!(
                    "gives the {stage} stage only bytes {bytes:?}{}",
                    spacing(field)
                )
            }
            Some(_) => continue,
        };
        return Some(format!(
            "in {file}, the push constant `{name}` needs bytes {start}..{end}, but {label} {problem}"
        ));
    }
    None
}

/// A sentence to add about a matrix or an array that has gaps, which is the usual surprise.
pub fn spacing(field: &Field) -> String {
    match &field.layout {
        Layout::Array {
            stride, element, ..
        } if element.end() < *stride => format!(
            ". The columns or elements of `{}` are {stride} bytes apart, though each has {}",
            field.name,
            element.end()
        ),
        _ => String::new(),
    }
}

fn binding_problem(shader: &Shader, used: &Variable, layout: &PipelineLayout) -> Option<String> {
    let binding = layout.binding(used.set, used.binding);
    let Some(binding) = binding.filter(|binding| binding.count > 0) else {
        return Some("has no descriptor there".to_owned());
    };
    let (kind, count, stage) = (binding.descriptor_type, binding.count, shader.stage);
    let inline = kind == DescriptorType::InlineUniformBlock;
    let (elements, needed) = (if inline { 1 } else { count }, used.count.unwrap_or(1));
    let bytes = used.block.as_ref().map_or(0, |block| block.end());
    Some(if !kind.suits(used.descriptor_type) {
        let (name, glsl, wanted) = (used.name_or_type(), &used.glsl, used.descriptor_type);
        format!("has {kind} there. `{name}` is a `{glsl}`, which needs {wanted}")
    } else if !binding.stages.contains(stage) {
        let stages = binding.stages;
        format!("gives that binding the stage flags for {stages}, and not for {stage}")
    } else if inline && bytes > count as usize {
        format!("has only {count} of its {bytes} bytes there")
    } else if needed > elements {
        format!("has only {elements} of its {needed} elements there")
    } else {
        return None;
    })
}
