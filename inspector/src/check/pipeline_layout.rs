//! Compares a shader with a pipeline layout, before a pipeline is made from the two.

use crate::call::{DescriptorType, Id, Shader, Variable};
use crate::model::{Model, PipelineLayout};

/// Says in a sentence why `shader` does not fit the pipeline layout `layout`, if it does not.
pub fn layout_mismatch(model: &Model, shader: &Shader, layout: Id) -> Option<String> {
    let (label, layout) = (model.label(layout), model.pipeline_layout(layout)?);
    let (file, stage) = (&shader.name, shader.stage);
    for variable in &shader.variables {
        if let Some(problem) = binding_problem(shader, variable, layout) {
            let (name, set, binding) = (&variable.name, variable.set, variable.binding);
            return Some(format!(
                "{file} uses `{name}` at set {set}, binding {binding}, but the pipeline layout {label} {problem}"
            ));
        }
    }
    // A layout has at most one range for each stage.
    let mut ranges = layout.push_ranges.iter();
    let range = ranges.find(|range| range.stages.contains(stage));
    for field in shader.push_constants.as_ref()?.fields() {
        let (name, start) = (&field.name, field.offset);
        let end = start.saturating_add(field.layout.size());
        let problem = match range.map(|range| range.bytes()) {
            None => format!("has no range for the {stage} stage"),
            Some(bytes) if start < bytes.start as usize || end > bytes.end as usize => {
                format!("gives the {stage} stage only bytes {bytes:?}")
            }
            Some(_) => continue,
        };
        return Some(format!(
            "{file} has the push constant `{name}` at bytes {start}..{end}, but the pipeline layout {label} {problem}"
        ));
    }
    None
}

fn binding_problem(shader: &Shader, used: &Variable, layout: &PipelineLayout) -> Option<String> {
    let binding = layout.binding(used.set, used.binding);
    let Some(binding) = binding.filter(|binding| binding.count > 0) else {
        return Some("has no descriptor there".to_owned());
    };
    let (kind, count, stage) = (binding.descriptor_type, binding.count, shader.stage);
    let inline = kind == DescriptorType::InlineUniformBlock;
    let (elements, needed) = (if inline { 1 } else { count }, used.count.unwrap_or(1));
    let bytes = used.block.as_ref().map_or(0, |block| block.size());
    Some(if !kind.suits(used.descriptor_type) {
        let (glsl, wanted) = (&used.glsl, used.descriptor_type);
        format!("has {kind} there, where `{glsl}` needs {wanted}")
    } else if !binding.stages.contains(stage) {
        format!("does not make that binding visible to the {stage} stage")
    } else if inline && bytes > count as usize {
        format!("has only {count} of its {bytes} bytes there")
    } else if needed > elements {
        format!("has only {elements} of its {needed} elements there")
    } else {
        return None;
    })
}
