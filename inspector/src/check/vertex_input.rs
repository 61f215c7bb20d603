//! Compares the inputs of a vertex shader with the attributes and the buffers that feed them.

use super::findings::{Findings, Topic};
use crate::format;
use crate::layout::Layout;
use crate::model::{BoundPipeline, Model};

pub fn check(model: &Model, bound: BoundPipeline, out: &mut Findings) {
    let (info, bindings) = (&bound.pipeline.info, bound.vertex_bindings());
    for input in info.shaders.iter().flat_map(|shader| &shader.inputs) {
        for (location, column) in (input.location..=u32::MAX).zip(&input.columns) {
            let Layout::Plain { size, scalar } = column else {
                continue;
            };
            let reads = || {
                let (glsl, name) = (input.glsl.as_deref().unwrap_or_default(), &input.name);
                let pipeline = model.the("pipeline", info.pipeline);
                format!("{pipeline} reads `{name}`, a `{glsl}`, from location {location}")
            };
            let key = |what| format!("input {} {what}", input.name);
            let found = bindings
                .iter()
                .find_map(|it| Some((it, it.format(location)?)));
            let Some((binding, format)) = found else {
                let text = format!(
                    "{}, but no vertex attribute has that location. Add one.",
                    reads()
                );
                out.error(Topic::Bind, key("attribute"), text);
                break;
            };
            let wanted = scalar.as_ref().and_then(|scalar| scalar.chars().next());
            if let Some(given) = format::scalar_kind(format).filter(|it| Some(*it) != wanted) {
                let kind = match given {
                    'i' => "signed integers",
                    'u' => "unsigned integers",
                    _ => "floats",
                };
                let text = format!(
                    "{}, but that attribute's format is {format}, which gives {kind}. Change the \
                     format or the type.",
                    reads()
                );
                out.error(Topic::Bind, key(format), text);
            // It is usual to leave out the fourth component, which then is 1.
            } else if let Some(given) =
                format::components(format).filter(|it| *it < (size / 4).min(3))
            {
                let text = format!(
                    "{}, but that attribute's format is {format}, which has only {given} of its {} \
                     components. A missing y or z reads as 0.",
                    reads(),
                    size / 4
                );
                out.note(key(format), text);
            }
            let number = binding.binding;
            if !bound.commands.vertex_buffers.contains_key(&number) {
                let text = format!(
                    "{}, but no vertex buffer is bound to vertex input binding {number}. Bind one \
                     first, in the same command buffer.",
                    reads()
                );
                out.error(Topic::Bind, format!("vertex buffer {number}"), text);
            }
        }
    }
}
