//! What real programs do, one thing at a time, in the program `layer-subject`.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use checks::{Ended, Setup, run, target_folder};
use inspector::journal::{FOLDER_VARIABLE, FRAMES_VARIABLE, Recording};
use inspector::model::Target;
use machine::{Driver, Layer};
use shaders::internal::{compile, sources_in};
use tempfile::TempDir;

use super::{Bindings, assert_has, bindings, clean, enable, record, recordings};

/// It has every extension that the program uses.
const NEWER: Setup = Setup::new(Driver::Mesa25, Layer::New);

/// Runs one case under the validation layer, in a folder with the SPIR-V.
fn command(setup: Setup, case: &str) -> Command {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = target_folder().join("tmp/layer-subject");
        let glsl = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checks/layer/shaders");
        for source in sources_in(&glsl).unwrap() {
            let name = source.spirv_name();
            let name = format!("{}.spv", name.split('.').next().unwrap());
            course::files::save(&folder.join(name), compile(&source).unwrap()).unwrap();
        }
        folder
    });
    let program = Path::new(env!("CARGO_BIN_EXE_layer-subject"));
    let mut command = setup.driver.command(program).unwrap();
    command.args([case, &setup.device_index().to_string()]);
    command.envs(setup.layer.set_up().unwrap());
    command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
    command.env("NODEVICE_SELECT", "1").current_dir(&*FOLDER);
    command
}

/// What the shaders added up. Each dispatch adds ten times one more than its slot's number.
fn totals(ended: &Ended) -> Vec<u32> {
    let totals = ended.out.lines().filter_map(|it| it.strip_prefix("total "));
    totals.map(|total| total.parse().unwrap()).collect()
}

/// Runs a case that is valid, gives `total`, and has no finding.
#[track_caller]
fn valid(setup: Setup, case: &str, total: u32) -> Recording {
    let (ended, recordings) = record(&mut command(setup, case));
    assert_eq!(totals(ended.assert_clean()), [total]);
    clean(recordings)
}

/// The slot of the buffer that binding 0 leads to.
fn slot(bindings: &Bindings) -> u64 {
    match &bindings.targets[0] {
        Target::Descriptors { elements, .. } => elements[0].1.offset.unwrap() / 256,
        other => panic!("{other:?}"),
    }
}

fn slots(recording: &Recording) -> Vec<u64> {
    bindings(&recording.trace, ..).iter().map(slot).collect()
}

#[test]
fn threads_do_not_get_each_others_bindings() {
    let recording = valid(Setup::usual(), "threads", 100 * (10 + 20 + 30 + 40));
    let mut by_commands = HashMap::<_, Vec<_>>::new();
    for each in bindings(&recording.trace, ..) {
        by_commands
            .entry(each.commands)
            .or_default()
            .push(slot(&each));
    }
    let mut found = Vec::from_iter(by_commands.into_values());
    found.sort();
    assert_eq!(found, [0, 1, 2, 3].map(|slot| [slot; 100]));
    let parts = [
        "400 dispatches",
        "and 397 more. In all: 400 sets and 1 buffer",
        "all 400 sets ->",
    ];
    assert_has(&recording.report, &parts);
    assert!(
        recording.report.lines().count() < 40,
        "{}",
        recording.report
    );
}

#[test]
fn secondary_command_buffers_count_where_they_run() {
    let report = valid(Setup::usual(), "secondary", 10 + 20 + 30).report;
    let parts = [
        "0..20     dispatch 1",
        "256..276  dispatch 2",
        "512..532  dispatch 3",
    ];
    assert_has(&report, &parts);
}

#[test]
fn a_command_buffer_counts_each_time_that_it_is_submitted() {
    let report = valid(Setup::usual(), "resubmit", 10 * (10 + 20)).report;
    assert_has(
        &report,
        &[
            "20 dispatches (",
            "dispatches 2, 4, 6",
            "No present was recorded",
        ],
    );
}

#[test]
fn instances_that_overlap_share_a_recording_and_a_later_one_has_its_own() {
    let (ended, mut recordings) = record(&mut command(Setup::usual(), "instances"));
    assert_eq!(totals(ended.assert_clean()), [10, 20, 30 + 10, 40, 20]);
    let (later, first) = (clean(recordings.split_off(1)), clean(recordings));
    assert_eq!(
        (slots(&first), slots(&later)),
        (vec![0, 1, 2, 3, 0], vec![1])
    );
    // The third device is the only one that is used twice.
    let runs = bindings(&first.trace, ..);
    let same = runs.iter().map(|it| it.pipeline == runs[2].pipeline);
    assert!(same.eq([false, false, true, false, true]));
}

/// Mesa's layer for choosing a device is on in most Linux programs. It crashes if it sees an
/// instance destroyed twice.
#[test]
fn the_layer_may_be_the_last_in_the_chain() {
    let mut command = command(Setup::usual(), "instances");
    for name in [
        "VK_INSTANCE_LAYERS",
        "NODEVICE_SELECT",
        "DISPLAY",
        "WAYLAND_DISPLAY",
    ] {
        command.env_remove(name);
    }
    let (ended, recordings) = record(&mut command);
    assert_eq!(
        (totals(ended.assert_clean()).len(), recordings.len()),
        (5, 2)
    );
}

#[test]
fn stripped_blocks_are_told_by_their_members_and_objects_by_their_numbers() {
    let report = valid(Setup::usual(), "stripped", 10).report;
    let parts = [
        "An object with no name has a number",
        "binding 0: uniform { uvec4; uint; }  (UNIFORM_BUFFER, compute)",
        "-> buffer #1, bytes 0..20",
        "binding 1: buffer { uint; }  (STORAGE_BUFFER, compute)",
        "-> buffer #2, bytes 0..4",
        "bytes 0..4: member 0",
    ];
    assert_has(&report, &parts);
}

#[test]
fn names_stay_text() {
    let report = valid(Setup::usual(), "names", 10).report;
    assert!(
        !report.contains(['\x1b', '\u{202e}']) && report.len() < 2000,
        "{report}"
    );
    assert!(
        report.lines().all(|line| !line.starts_with("error")),
        "{report}"
    );
    assert!(!report.contains("for a while"), "{report}");
    assert_has(
        &report,
        &["<b>", "ééé", r#""twin" #1, bytes 0..20"#, r#""twin" #2"#],
    );
}

#[test]
fn a_program_may_exit_without_destroying_anything() {
    let (setup, part) = (Setup::usual(), "1 dispatch (vkCmdDispatch)");
    let printed = run(enable(&mut command(setup, "exit")));
    assert_eq!(totals(printed.assert_says(3, &[part])), [10]);

    // The program changes its current folder before it exits.
    let mut command = command(setup, "exit");
    let folder = TempDir::new_in(command.get_current_dir().unwrap()).unwrap();
    let relative = folder.path().file_name().unwrap();
    run(enable(&mut command).env(FOLDER_VARIABLE, relative)).assert_says(3, &[]);
    let report = clean(recordings(folder.path())).report;
    assert!(
        report.contains(part) && !report.contains("stopped"),
        "{report}"
    );
}

#[test]
fn the_report_covers_what_came_before_a_crash() {
    let (ended, recordings) = record(&mut command(Setup::usual(), "abort"));
    assert!(!ended.status.success() && !ended.err.contains("panicked"));
    assert_eq!(slots(&recordings[0]), [0, 1, 2]);
    let parts = [
        "is out of range",
        "bytes 512..528",
        "stopped without shutting Vulkan down",
    ];
    assert_has(&recordings[0].report, &parts);
}

#[test]
fn a_silent_mistake_comes_first_in_the_report() {
    let (ended, recordings) = record(&mut command(Setup::usual(), "short-range"));
    assert_eq!(totals(ended.assert_says(0, &[])), [0]);
    let Recording { errors, report, .. } = &recordings[0];
    assert_eq!(errors.len(), 1, "{report}");
    assert_has(
        &errors[0],
        &["`amount` at set 0, binding 0", "needs 20 bytes", "is 16"],
    );
    assert!(report.starts_with("error: inspector: "), "{report}");
}

#[test]
fn a_panic_does_not_reach_the_program() {
    let ended = run(&mut command(Setup::usual(), "panic"));
    assert!(
        ended.status.success() && ended.err.contains("planted"),
        "{}",
        ended.err
    );
    assert_eq!(totals(ended.assert_valid()), [10, 20]);
    assert_has(
        &ended.out,
        &["the inspector has stopped early", "1 dispatch ("],
    );
}

#[test]
fn a_wrong_setting_gets_a_warning_and_the_report() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "").unwrap();
    let mut command = command(Setup::usual(), "resubmit");
    enable(&mut command).env(FOLDER_VARIABLE, file);
    let ended = run(command.env(FRAMES_VARIABLE, "7"));
    ended.assert_says(
        0,
        &[
            "is not a range of frames",
            "cannot write to",
            "20 dispatches",
        ],
    );
}

#[test]
#[ignore = "needs Debian 12"]
fn the_khr_and_2_names_of_commands_are_followed() {
    let recording = valid(NEWER, "newer-names", 20 + 30);
    assert_eq!(slots(&recording), [1, 2]);
    assert_has(&recording.report, &["pushed", "factor", "10"]);
    let names = Vec::from_iter(recording.trace.calls.iter().map(|call| &*call.name));
    let wanted = [
        "vkUpdateDescriptorSetWithTemplate",
        "vkCmdBindDescriptorSets2",
        "vkCmdPushDescriptorSet2",
        "vkCmdPushConstants2",
        "vkQueueSubmit2",
    ];
    assert_has(&names.join(" "), &wanted);
}

#[test]
#[ignore = "needs Debian 12"]
fn a_linked_pipeline_has_the_shaders_and_the_vertex_input_of_its_libraries() {
    let report = valid(NEWER, "libraries", 2 * 3 * 10).report;
    let parts = [
        "uniform Amount amount  (UNIFORM_BUFFER, vertex)",
        "buffer Total  (STORAGE_BUFFER, fragment)",
        "binding 0: 4 bytes per vertex",
        "uint in_count      from R32_UINT",
        "-> buffer #1, from byte 512",
    ];
    assert_has(&report, &parts);
}

#[test]
#[ignore = "needs Debian 12"]
fn what_is_not_followed_is_said_and_not_guessed() {
    let recording = valid(NEWER, "shader-object", 10 + 20);
    assert_eq!(slots(&recording), [0]);
    let parts = [
        "1 dispatch (",
        "left out 1 recorded command",
        "can't follow vkCmdBindShadersEXT",
    ];
    assert_has(&recording.report, &parts);
}
