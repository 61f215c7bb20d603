//! Lists what each draw and dispatch of a trace uses.

use std::collections::BTreeMap;

use inspector::call::{Action, BufferPlace, Descriptor, DescriptorType, Id, Stages, Variable};
use inspector::model::{Model, Target};
use inspector::trace::Trace;

/// A draw, a dispatch or a trace of rays.
pub struct Draw {
    /// Its index among the trace's calls.
    pub call: usize,
    /// Counted from 0. `None` during set-up.
    pub frame: Option<usize>,
    /// Such as `the pipeline "scene"`.
    pub pipeline: String,
    /// Its numbers of vertices and instances, or of workgroups.
    pub counts: Vec<u32>,
    /// One for each stage, variable and array element.
    pub uses: Vec<Use>,
    /// The words of each member of the push constants that a shader reads.
    pub pushed: BTreeMap<String, Vec<Option<u32>>>,
}

/// One descriptor that one shader uses.
pub struct Use {
    /// The shader's stage.
    pub stage: Stages,
    /// What the shader declares.
    pub variable: Variable,
    /// The variable's name, with the element if it is an array.
    pub name: String,
    /// The buffer, image or sampler behind the descriptor, and its label.
    pub resource: (Id, String),
    /// The view that the descriptor reaches it through, or else the resource again.
    pub view: Option<Id>,
    /// The part of a buffer.
    pub bytes: Option<std::ops::Range<u64>>,
    /// The settings of its view and its sampler, by their names in ash.
    pub settings: BTreeMap<String, String>,
}

/// Every draw of `trace`, in order.
pub fn draws(trace: &Trace) -> Vec<Draw> {
    let (mut model, mut draws) = (Model::default(), Vec::new());
    for (index, call) in trace.calls.iter().enumerate() {
        model.apply(call);
        let (Action::Run { counts, .. }, Some(bound)) =
            (&call.action, model.pipeline_of(&call.action))
        else {
            continue;
        };
        let (mut uses, mut pushed) = (Vec::new(), BTreeMap::new());
        for shader in &bound.pipeline.info.shaders {
            for variable in &shader.variables {
                let descriptors = match bound.follow(&model, variable, shader.stage).target {
                    Target::Descriptors { elements, .. } => elements,
                    Target::Heaps(reads) => (0..)
                        .zip(reads.iter().filter_map(|it| it.written()))
                        .map(|(element, write)| (element, write.descriptor.clone()))
                        .collect(),
                    _ => Vec::new(),
                };
                let each = |it: &(_, _)| use_of(&model, shader.stage, variable, it.0, &it.1);
                uses.extend(descriptors.iter().filter_map(each));
            }
            for access in &shader.push_accesses {
                let word = |at: usize| Some(bound.commands.push_constants.get(&(at as u32))?.value);
                let words = (access.start..access.end).step_by(4).map(word);
                let first = bound.commands.push_constants.get(&(access.start as u32));
                let target = first.and_then(|word| word.pointer);
                uses.extend(
                    target.and_then(|it| pointer_use(&model, shader.stage, &access.member, it)),
                );
                pushed.insert(access.member.clone(), words.collect());
            }
        }
        draws.push(Draw {
            call: index,
            frame: trace.frame_of(index),
            pipeline: model.the("pipeline", bound.pipeline.info.pipeline),
            counts: counts.clone(),
            uses,
            pushed,
        });
    }
    draws
}

/// All that the draws of one frame use.
pub fn in_frame(draws: &[Draw], frame: usize) -> impl Iterator<Item = &Use> {
    let draws = draws.iter().filter(move |it| it.frame == Some(frame));
    draws.flat_map(|it| &it.uses)
}

/// A pushed device address, as if it were a storage buffer's descriptor that is only read.
fn pointer_use(model: &Model, stage: Stages, name: &str, target: BufferPlace) -> Option<Use> {
    let variable = Variable {
        name: name.to_owned(),
        glsl: String::new(),
        set: 0,
        binding: 0,
        descriptor_type: DescriptorType::StorageBuffer,
        count: Some(1),
        block: None,
        accesses: Vec::new(),
        input_index: None,
        written: false,
        write_only: false,
        mapping: None,
    };
    let descriptor = Descriptor {
        resource: Some(target.buffer),
        offset: Some(target.offset),
        ..Descriptor::default()
    };
    use_of(model, stage, &variable, 0, &descriptor)
}

fn use_of(
    model: &Model,
    stage: Stages,
    variable: &Variable,
    element: u32,
    descriptor: &Descriptor,
) -> Option<Use> {
    let (id, mut bytes) = (model.resource_of(descriptor)?, model.bytes_of(descriptor));
    let mut settings = BTreeMap::new();
    for part in [descriptor.resource, descriptor.sampler]
        .into_iter()
        .flatten()
    {
        match model.resource(part) {
            Some(Action::CreateBufferView {
                format,
                offset,
                range,
                ..
            }) => {
                bytes = model.bytes(id, *offset, *range);
                settings.insert("format".to_owned(), format.clone());
            }
            Some(Action::CreateImageView { format, .. }) => {
                settings.insert("format".to_owned(), format.clone());
            }
            Some(Action::CreateSampler { settings: all, .. }) => {
                let pairs = all.iter().filter_map(|it| it.split_once('='));
                settings.extend(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())));
            }
            _ => {}
        }
    }
    Some(Use {
        stage,
        name: match variable.count {
            Some(1) => variable.name.clone(),
            _ => format!("{}[{element}]", variable.name),
        },
        variable: variable.clone(),
        resource: (id, model.last_label(id)),
        view: descriptor.resource,
        bytes,
        settings,
    })
}
