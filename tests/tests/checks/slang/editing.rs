//! A reader edits the Slang, in a copy of the chapter.

use std::fs;

use checks::{SMALL, Setup, Shot, binary, chapter, course, target_folder};
use course::cargo::Build;
use course::scratch::{ChapterCopy, Edit};
use machine::Environment;

use super::with_slangc;

fn copy(name: &str, edits: &[Edit]) -> ChapterCopy {
    let parent = target_folder().join("tmp");
    ChapterCopy::create(course(), chapter("29"), &parent, name, edits).unwrap()
}

fn build(copy: &ChapterCopy, environment: Environment) -> Build {
    binary(chapter("29"));
    Build::run(copy.build_command(&target_folder()).envs(environment)).unwrap()
}

#[test]
#[ignore = "downloads slangc"]
fn an_edit_to_an_imported_file_is_compiled_and_a_mistake_has_its_place() {
    const NAME: &str = "check-slang-edit";
    let edit = |to| [Edit::new("shaders/sets.slang", "    float4x4 model;", to)];
    let wrong = build(&copy(NAME, &edit("    mat4 model;")), with_slangc());
    let text = fs::read_to_string(chapter("29").shader_folder.join("sets.slang")).unwrap();
    let line = text.lines().position(|it| it.contains(" model;")).unwrap() + 1;
    assert!(!wrong.succeeded);
    for words in ["mat4", &format!("sets.slang:{line}")] {
        assert!(wrong.errors.contains(words), "{}", wrong.errors);
    }

    let copy = copy(NAME, &edit("    row_major float4x4 model;"));
    let built = build(&copy, with_slangc());
    assert!(built.succeeded, "{}", built.errors);
    let (setup, program) = (Setup::usual(), copy.binary(&target_folder()));
    let shot = Shot::take(setup.command(&program).args(SMALL));
    shot.ended.assert_clean();
    let usual = setup.shot(chapter("29"), SMALL).picture();
    assert!(!setup.draws_the_same(&shot.picture(), &usual));
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "downloads slangc"]
fn watch_reloads_slang_and_refuses_what_does_not_fit() {
    use checks::{display::X11, wait_until};

    let copy = copy("check-slang-watch", &[]);
    assert!(build(&copy, Vec::new()).succeeded);
    let x11 = X11::start();
    let command = || {
        let mut command = crate::x11::usual().command(&copy.binary(&target_folder()));
        command.args(["--watch", "--size", "160x100"]);
        command
    };
    let replace = |file: &str, find: &str, text: &str| {
        let path = copy.folder().join("shaders").join(file);
        let edited = fs::read_to_string(&path).unwrap().replace(find, text);
        fs::write(path, edited).unwrap();
    };
    let mut window = x11.open(command().envs(with_slangc()));
    wait_until("the watch", || window.program.out().contains("Watching"));
    let light = "1.0 - exp(-light * frame.lights.exposure)";
    replace("scene.frag.slang", light, "1.0, 0.0, 0.0");
    wait_until("red", || window.next_frame().pixel(80, 55) == [255, 0, 0]);

    let moved = "[[vk::binding(0, 3)]] ParameterBlock<Object>";
    replace("sets.slang", "ParameterBlock<Object>", moved);
    wait_until("the refusal", || window.program.err().contains("last good"));
    assert!(window.program.err().contains("`object` at set 3"));
    assert_eq!(window.next_frame().pixel(80, 55), [255, 0, 0]);
}
