//! `debugPrintfEXT` and GPU-assisted validation work as the book's page on debugging says.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use checks::{Ended, SMALL, Setup, Shot, binary, chapter, course, edited};
use course::Chapter;
use course::scratch::Edit;
use machine::{Driver, Layer};

const EXTENSION: &str = "#extension GL_EXT_debug_printf : require";

/// Each validation layer, on a driver that can run every chapter.
const EVERY_LAYER: [Setup; 3] = [
    Setup::new(Driver::Mesa25, Layer::Old),
    Setup::new(Driver::Mesa25, Layer::New),
    Setup::new(Driver::Mesa26, Layer::Latest),
];

/// A file that the page includes.
fn shown(name: &str) -> String {
    let folder = course().root().join("book/src/reference/debugging");
    fs::read_to_string(folder.join(name)).unwrap()
}

/// Chapter 06, with the page's edit.
fn printing_fireflies() -> &'static Path {
    let index = "uint index = gl_GlobalInvocationID.x;";
    let additions = [
        ("#version 450", EXTENSION.into()),
        (index, shown("print.glsl")),
    ];
    let edits = additions
        .map(|(line, text)| Edit::new("shaders/flight.comp", line, &format!("{line}\n{text}")));
    edited(chapter("06"), "printf", &edits)
}

/// What the shaders printed. The layer may warn about its own settings, but must find no error.
#[track_caller]
fn printed(ended: &Ended) -> Vec<&str> {
    let lines = ended.assert_says(0, &[]).out.lines();
    lines.filter(|line| line.starts_with("printf: ")).collect()
}

fn assert_prints_what_the_page_shows(setup: Setup) {
    let mut command = setup.command(printing_fireflies());
    let ended = Shot::take(command.args(["--printf", "--frames", "3"])).ended;
    let page = shown("print.txt");
    assert_eq!(printed(&ended), Vec::from_iter(page.lines()), "{setup:?}");
}

#[test]
fn a_shader_prints_what_the_page_shows() {
    assert_prints_what_the_page_shows(Setup::usual());
}

#[test]
#[ignore = "needs Debian 12"]
fn every_layer_prints_the_same() {
    for setup in EVERY_LAYER {
        assert_prints_what_the_page_shows(setup);
    }
}

#[test]
fn without_the_flag_there_is_one_note_and_nothing_is_printed() {
    let ended = Shot::take(Setup::usual().command(printing_fireflies()).args(SMALL)).ended;
    ended.assert_says(0, &["flight.comp", "--printf"]);
    assert_eq!((ended.messages().len(), printed(&ended).len()), (1, 0));
}

#[test]
fn the_flag_needs_the_layer() {
    let mut command = Setup::usual().chapter(chapter("06"));
    let ended = Shot::take(command.args(["--printf", "--validation", "off"])).ended;
    ended.assert_says(2, &["--printf", "--validation off"]);
}

#[test]
fn synchronization_is_still_checked_with_the_flag() {
    let program = crate::planted_bugs::without_a_barrier();
    let ended = Shot::take(Setup::usual().command(program).args(SMALL).arg("--printf")).ended;
    ended.assert_says(1, &["SYNC-HAZARD-READ-AFTER-WRITE"]);
}

/// Makes each of the chapter's shaders print its name. Returns the program and the names.
fn printing_everywhere(chapter: &Chapter) -> (&'static Path, Vec<String>) {
    let (mut edits, mut names) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(&chapter.shader_folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let condition = match name.rsplit_once('.').unwrap().1 {
            "glsl" => continue,
            "vert" => "gl_VertexIndex == 0 && gl_InstanceIndex == 0",
            "comp" => "gl_GlobalInvocationID == uvec3(0)",
            _ => "true",
        };
        let main = "void main() {";
        let text = format!("{EXTENSION}\n{main} if ({condition}) debugPrintfEXT(\"{name}\");");
        edits.push(Edit::new(&format!("shaders/{name}"), main, &text));
        names.push(name);
    }
    let name = format!("printf-{}", chapter.package);
    (edited(chapter, &name, &edits), names)
}

/// These chapters have every kind of shader, reflection, and each way to bind descriptors.
#[test]
#[ignore = "slow, and needs Debian 12"]
fn every_shader_prints_under_every_layer() {
    let settings = tempfile::tempdir().unwrap();
    let file = settings.path().join("vk_layer_settings.txt");
    fs::write(&file, "khronos_validation.printf_buffer_size = 1000000\n").unwrap();
    for number in ["13", "16", "19", "22", "23"] {
        let (program, names) = printing_everywhere(chapter(number));
        for setup in EVERY_LAYER {
            let mut command = setup.command(program);
            command.args(["--printf", "--size", "40x25", "--frames", "1"]);
            let ended = Shot::take(command.env("VK_LAYER_SETTINGS_PATH", &file)).ended;
            let mut expected = BTreeSet::from_iter(names.iter().map(String::as_str));
            // The page names this gap of Mesa 25's.
            if number == "22" && setup == Setup::new(Driver::Mesa25, Layer::New) {
                expected.remove("scene.frag");
            }
            let found = printed(&ended).into_iter();
            let found = found.map(|line| line.trim_start_matches("printf: "));
            assert_eq!(BTreeSet::from_iter(found), expected, "{number} {setup:?}");
        }
    }
}

/// The words `NAME=VALUE` of `recent` or `old`, as the layer needs. The page must have them.
fn variables<'a>(setup: Setup, recent: &'a str, old: &'a str) -> Vec<(&'a str, &'a str)> {
    let page = shown("../debugging.md");
    let words = if setup.layer == Layer::Old {
        old
    } else {
        recent
    }
    .split(' ');
    let words = words.inspect(|word| assert!(page.contains(word), "{word}"));
    words.map(|word| word.split_once('=').unwrap()).collect()
}

#[test]
#[ignore = "needs Debian 12"]
fn variables_alone_make_a_program_print() {
    let recent = "VK_LAYER_PRINTF_ENABLE=1 VK_LAYER_PRINTF_TO_STDOUT=1";
    let old = "VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_DEBUG_PRINTF_EXT \
        DEBUG_PRINTF_TO_STDOUT=1";
    for setup in EVERY_LAYER {
        // The chapter does not ask for the layer, so it stands for any program.
        let mut command = setup.command(printing_fireflies());
        command.args(SMALL).args(["--validation", "off"]);
        command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
        let ended = Shot::take(command.envs(variables(setup, recent, old))).ended;
        let lines = ended.assert_says(0, &[]).out.lines();
        let lines = lines.filter(|line| *line == "200 fireflies, delta 0.0167");
        assert_eq!(lines.count(), 5, "{setup:?}: {}", ended.out);
    }
}

/// Runs chapter 20 under GPU-assisted validation, with `offset` added to the texture's index.
fn run_with_index_offset(setup: Setup, offset: u32) -> Ended {
    let index = "albedo_maps[nonuniformEXT(object.material";
    let edits = [Edit::new(
        "shaders/scene.frag",
        index,
        &format!("{index} + {offset}"),
    )];
    let program = match offset {
        0 => binary(chapter("20")),
        _ => edited(chapter("20"), &format!("index-{offset}"), &edits),
    };
    let recent = "VK_LAYER_GPUAV_ENABLE=1 VK_LAYER_GPUAV_SAFE_MODE=1";
    let old = "VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_GPU_ASSISTED_EXT";
    let mut command = setup.command(program);
    Shot::take(command.args(SMALL).envs(variables(setup, recent, old))).ended
}

#[test]
#[ignore = "needs Debian 12"]
fn gpu_assisted_validation_finds_a_wrong_index() {
    for setup in EVERY_LAYER {
        let run = |offset| run_with_index_offset(setup, offset);
        run(0).assert_says(0, &[]);
        run(4).assert_says(1, &["Descriptor index 4 is uninitialized"]);
        if setup.layer == Layer::Old {
            run(16).assert_says(1, &["Index of 16 used", "of length 16."]);
            run(1000).assert_says(1, &["Index of 1000 used", "of length 16."]);
        } else {
            run(16).assert_says(1, &["Descriptor index 16 is uninitialized"]);
            run(1000).assert_says(1, &[&shown("index.txt")]);
        }
    }
}
