//! The inspector as a Vulkan layer, in programs that know nothing of it.

mod chapters;
#[cfg(target_os = "linux")]
mod presenting;
mod subject;

use std::env;
use std::ffi::OsString;
use std::ops::RangeBounds;
use std::path::Path;
use std::process::Command;

use checks::{Ended, run};
use course::inspect::{LAYER, MANIFEST, manifest};
use inspector::call::Id;
use inspector::journal::{self, FOLDER_VARIABLE, Recording};
use inspector::model::{Model, Target};
use inspector::trace::Trace;
use tempfile::TempDir;

/// Puts the layer into `command`, above the layers that it has. The layer prints its report.
fn enable(command: &mut Command) -> &mut Command {
    let folder = checks::inspect().parent().unwrap();
    course::files::save(&folder.join(MANIFEST), manifest()).unwrap();
    // If the first of these is set, the loader ignores the second.
    let search = match variable(command, "VK_LAYER_PATH") {
        Some(_) => "VK_LAYER_PATH",
        None => "VK_ADD_LAYER_PATH",
    };
    for (name, first) in [(search, folder), ("VK_INSTANCE_LAYERS", Path::new(LAYER))] {
        let rest = variable(command, name);
        let list = [first.into()].into_iter();
        let list = env::join_paths(list.chain(rest.iter().flat_map(env::split_paths)));
        command.env(name, list.unwrap());
    }
    command.env_remove(FOLDER_VARIABLE)
}

/// The value that `command` will see.
fn variable(command: &Command, name: &str) -> Option<OsString> {
    let given = command.get_envs().find(|(key, _)| *key == name);
    given.map_or(env::var_os(name), |(_, value)| value.map(Into::into))
}

/// The recordings in `folder` that have any call.
fn recordings(folder: &Path) -> Vec<Recording> {
    let paths = journal::recordings(folder);
    let all = paths.iter().map(|path| Recording::read(path).unwrap());
    all.filter(|it| !it.trace.calls.is_empty()).collect()
}

/// Runs `command` under the layer.
fn record(command: &mut Command) -> (Ended, Vec<Recording>) {
    let folder = TempDir::new().unwrap();
    let ended = run(enable(command).env(FOLDER_VARIABLE, folder.path()));
    (ended, recordings(folder.path()))
}

/// The only recording, which must have no finding.
#[track_caller]
fn clean(mut recordings: Vec<Recording>) -> Recording {
    assert_eq!(recordings.len(), 1);
    let only = recordings.remove(0);
    assert!(
        only.errors.is_empty() && only.notes.is_empty(),
        "{}",
        only.report
    );
    only
}

#[track_caller]
fn assert_has(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "no {part:?} in\n{report}");
    }
}

/// All that one draw, dispatch or trace of rays uses.
#[derive(Debug, PartialEq)]
struct Bindings {
    commands: Id,
    pipeline: Id,
    targets: Vec<Target>,
    /// The push constants, the vertex input and the index buffer.
    rest: String,
}

/// The bindings of each run in `frames`, where `None` is the time before the first.
fn bindings(trace: &Trace, frames: impl RangeBounds<Option<usize>>) -> Vec<Bindings> {
    let (mut model, mut all) = (Model::default(), Vec::new());
    for (index, call) in trace.calls.iter().enumerate() {
        let frame = trace.frame_of(index).map(|it| it + trace.first_frame);
        if let Some(bound) = model.pipeline_of(&call.action)
            && frames.contains(&frame)
        {
            let variables = model.inputs_of(&call.action).unwrap().variables;
            let (commands, ranges) = (bound.commands, &bound.pipeline.layout.push_ranges);
            let words = ranges.iter().flat_map(|range| bound.pushed(range));
            let words = Vec::from_iter(words.map(|word| word.map(|it| (it.value, it.pointer))));
            let vertices = (bound.vertex_bindings(), &commands.vertex_buffers);
            all.push(Bindings {
                commands: call.action.command_buffer().unwrap(),
                pipeline: bound.pipeline.info.pipeline,
                targets: variables.into_iter().map(|it| it.target).collect(),
                rest: format!("{words:?} {vertices:?} {:?}", commands.index_buffer),
            });
        }
        model.apply(call);
    }
    all
}
