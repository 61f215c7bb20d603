//! Compares the push constants that a draw or a dispatch reads with those that were pushed.

use super::findings::{Findings, Topic};
use super::pipeline_layout::spacing;
use crate::call::{Access, Shader};
use crate::model::{BoundPipeline, Model};

/// No device has this many bytes of push constants. It limits the work for a damaged shader.
const MAX_BYTES: usize = 1 << 16;

pub fn check(model: &Model, bound: BoundPipeline, out: &mut Findings) {
    for shader in &bound.pipeline.info.shaders {
        let mut accesses = shader.push_accesses.iter();
        // The first member that is missing stands for the rest: they usually share a push.
        if let Some((key, text)) = accesses.find_map(|it| problem(model, bound, shader, it)) {
            out.error(Topic::Push, key, text);
        }
    }
}

fn problem(
    model: &Model,
    bound: BoundPipeline,
    shader: &Shader,
    access: &Access,
) -> Option<(String, String)> {
    let (block, layout) = (shader.push_constants.as_ref()?, &bound.pipeline.layout);
    let word = |at: usize| bound.commands.push_constants.get(&(at as u32));
    let is_missing = |at: &usize| {
        let is_valid = word(*at).is_some_and(|word| {
            word.stages.contains(shader.stage) && word.layout.push_ranges == layout.push_ranges
        });
        !is_valid && block.part_at(*at, |_| false).is_some()
    };
    let mut words = (access.start / 4 * 4..access.end.min(MAX_BYTES)).step_by(4);
    let first = words.clone().find(is_missing)?;
    // Of an array that it indexes, the shader may read only the part that was pushed.
    let mut data = words
        .clone()
        .filter(|at| block.part_at(*at, |_| false).is_some());
    if access.indexed && !data.all(|at| is_missing(&at)) {
        return None;
    }
    let bytes = first..words.rfind(is_missing)? + 4;
    let (name, stage) = (&access.member, shader.stage);
    let field = block.fields().iter().find(|field| field.name == *name)?;
    let why = match word(first) {
        None if first > access.start => format!(
            "were never pushed{}. Push all {} bytes of `{name}`, from offset {}",
            spacing(field),
            field.layout.end(),
            field.offset
        ),
        None => "were never pushed. Push them first, in the same command buffer".to_owned(),
        Some(word) if word.layout.push_ranges != layout.push_ranges => format!(
            "were pushed with {}, whose ranges differ from those of {}. Push them again with this \
             pipeline's layout",
            model.the("layout", word.layout.id),
            model.last_label(layout.id)
        ),
        Some(word) => format!(
            "were pushed for {} only. Add {stage} to the stage flags of the push",
            word.stages
        ),
    };
    let (file, pipeline) = (
        shader.label(),
        model.the("pipeline", bound.pipeline.info.pipeline),
    );
    let text = format!(
        "push-constant bytes {bytes:?}, `{name}`, are read by {file} in {pipeline}, but {why}."
    );
    Some((format!("push {name} {first}"), text))
}
