//! Holds a shader against a pipeline layout, before a pipeline is made of the two.

use crate::call::{DescriptorType, Id, Shader, Variable};
use crate::model::{Model, PipelineLayout};

/// Says in a sentence why `shader` does not fit the pipeline layout `layout`, if it does not.
pub fn layout_mismatch(model: &Model, shader: &Shader, layout: Id) -> Option<String> {
    let (label, layout) = (model.label(layout), model.pipeline_layout(layout)?);
    let (file, stage) = (&shader.name, shader.stage);
    for variable in &shader.variables {
        if let Some(fault) = fault(shader, variable, layout) {
            let Variable {
                name, set, binding, ..
            } = variable;
            return Some(format!(
                "{file} uses `{name}` at set {set}, binding {binding}, but the pipeline layout {label} {fault}"
            ));
        }
    }
    // A layout has at most one range for each stage.
    let range = layout
        .push_ranges
        .iter()
        .find(|range| range.stages.contains(stage));
    let bytes = range.map(|range| {
        (
            range.offset as usize,
            range.offset as usize + range.size as usize,
        )
    });
    for field in shader.push_constants.as_ref()?.fields() {
        let (name, start, end) = (
            &field.name,
            field.offset,
            field.offset + field.layout.size(),
        );
        let fault = match bytes {
            None => format!("has no range for the {stage} stage"),
            Some((first, last)) if start < first || end > last => {
                format!("gives the {stage} stage only bytes {first}..{last}")
            }
            Some(_) => continue,
        };
        return Some(format!(
            "{file} has the push constant `{name}` at bytes {start}..{end}, but the pipeline layout {label} {fault}"
        ));
    }
    None
}

fn fault(shader: &Shader, variable: &Variable, layout: &PipelineLayout) -> Option<String> {
    let binding = layout.binding(variable.set, variable.binding);
    let Some(binding) = binding.filter(|binding| binding.count > 0) else {
        return Some("has no descriptor there".to_owned());
    };
    let (kind, count, needed) = (
        binding.descriptor_type,
        binding.count,
        variable.count.unwrap_or(1),
    );
    let inline = kind == DescriptorType::InlineUniformBlock;
    let bytes = variable.block.as_ref().map_or(0, |block| block.size());
    Some(if !kind.serves(variable.descriptor_type) {
        format!(
            "has {kind} there, where `{}` needs {}",
            variable.glsl, variable.descriptor_type
        )
    } else if !binding.stages.contains(shader.stage) {
        format!(
            "does not make that binding visible to the {} stage",
            shader.stage
        )
    } else if inline && bytes > count as usize {
        format!("has only {count} of its {bytes} bytes there")
    } else if needed > if inline { 1 } else { count } {
        format!(
            "has only {} of its {needed} elements there",
            if inline { 1 } else { count }
        )
    } else {
        return None;
    })
}
