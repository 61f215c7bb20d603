//! Chapter 16 finds the layouts that chapter 12 writes by hand, and refuses what it cannot know.

use std::collections::HashMap;

use checks::{SMALL, Setup, Shot, chapter, edited};
use course::scratch::Edit;
use inspector::call::{Action, Binding, DescriptorType, PushRange, Stages};
use inspector::trace::Trace;

const TRACED: &[&str] = &["--size", "160x100", "--frames", "2", "--trace", "trace"];

/// Lines of the chapter, for a copy to add its own before.
const NEW_LAYOUTS: &str = "let mut layouts = unsafe { Layouts::new(interface) };";
const NEW_PIPELINES: &str = "let pipelines = Pipelines::new(gpu, &mut layouts)?;";
const LAMPS: &str = "const int LAMPS = 3;";

/// What a run creates, in order, with each set layout's id replaced by its bindings.
#[derive(Debug, Default, PartialEq)]
struct Layouts {
    sets: Vec<Vec<Binding>>,
    pipelines: Vec<(Vec<Vec<Binding>>, Vec<PushRange>)>,
}

impl Layouts {
    fn of(shot: &Shot) -> Self {
        let trace = Trace::from_json(str::from_utf8(shot.file("trace")).unwrap()).unwrap();
        let (mut layouts, mut by_id) = (Self::default(), HashMap::new());
        for call in trace.calls {
            match call.action {
                Action::CreateSetLayout {
                    layout, bindings, ..
                } => {
                    layouts.sets.push(bindings.clone());
                    by_id.insert(layout, bindings);
                }
                Action::CreatePipelineLayout {
                    set_layouts,
                    push_ranges,
                    ..
                } => {
                    let sets = set_layouts.iter().map(|id| by_id[id].clone());
                    layouts.pipelines.push((sets.collect(), push_ranges));
                }
                _ => {}
            }
        }
        layouts
    }

    fn of_chapter(number: &str) -> Self {
        Self::of(Setup::usual().shot(chapter(number), TRACED))
    }
}

fn before(file: &str, line: &str, text: &str) -> Edit {
    Edit::new(file, line, &format!("{text}\n{line}"))
}

fn run_copy(name: &str, edits: &[Edit], flags: &[&str]) -> Shot {
    let program = edited(chapter("16"), name, edits);
    Shot::take(Setup::usual().command(program).args(flags))
}

#[test]
fn the_layouts_are_those_that_chapter_12_writes_by_hand() {
    let reflected = Layouts::of_chapter("16");
    assert_eq!((reflected.sets.len(), reflected.pipelines.len()), (4, 2));
    assert_eq!(reflected, Layouts::of_chapter("12"));
}

#[test]
fn every_run_makes_and_destroys_them_in_the_same_order() {
    let first = Setup::usual().shot(chapter("16"), TRACED);
    let second = Shot::take(Setup::usual().chapter(chapter("16")).args(TRACED));
    assert!(first.file("trace") == second.file("trace"));
}

#[test]
fn two_stages_that_disagree_are_both_named() {
    let storage = "readonly buffer Object";
    let edits = [Edit::new("shaders/scene.frag", "uniform Object", storage)];
    let words = [
        "set 2, binding 0",
        "UNIFORM_BUFFER in scene.vert",
        "STORAGE_BUFFER in scene.frag",
    ];
    let ended = run_copy("disagreement", &edits, SMALL).ended;
    ended.assert_says(1, &words);
}

#[test]
fn identical_layouts_are_shared() {
    let twin = "let object = interface.sets[&2].clone(); interface.sets.insert(3, object);";
    let again = r#"
        assert_eq!(layouts.get(gpu, "a", 3)?, layouts.get(gpu, "b", 2)?);"#;
    let edits = [
        before("src/main.rs", NEW_LAYOUTS, twin),
        before("src/main.rs", NEW_PIPELINES, again),
    ];
    let layouts = Layouts::of(&run_copy("shared-layouts", &edits, TRACED));
    assert_eq!((layouts.sets.len(), layouts.pipelines.len()), (4, 2));
}

#[test]
fn a_runtime_array_without_a_length_is_refused_with_advice() {
    let array = "#extension GL_EXT_nonuniform_qualifier : require
        layout(set = 1, binding = 2) uniform sampler2D maps[];";
    let edits = [
        before("shaders/scene.frag", LAMPS, array),
        Edit::new(
            "shaders/scene.frag",
            "texture(albedo_map,",
            "texture(maps[int(finish.gloss)],",
        ),
    ];
    let words = [r#"binding 2 of "material layout""#, "set its `count`"];
    let ended = run_copy("runtime-array", &edits, SMALL).ended;
    ended.assert_says(1, &words);
}

/// The declarations are never used, so the copy needs no set for them.
#[test]
fn shaders_may_differ_in_length_and_in_which_half_of_a_texture_they_use() {
    let vertex = "layout(set = 3, binding = 0) uniform sampler2D longer[3];
        layout(set = 3, binding = 1) uniform texture2D images[2];
        layout(set = 3, binding = 2) uniform texture2D half_image;";
    let fragment = "layout(set = 3, binding = 0) uniform sampler shorter[2];
        layout(set = 3, binding = 1) uniform sampler2D textures[3];
        layout(set = 3, binding = 2) uniform sampler half_sampler;
        layout(set = 3, binding = 3) uniform Extra { vec4 value; } extra;";
    let dynamic = "interface.binding_mut(3, 3).ty = vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC;";
    let edits = [
        before("shaders/scene.vert", "void main()", vertex),
        before("shaders/scene.frag", LAMPS, fragment),
        before("src/main.rs", NEW_LAYOUTS, dynamic),
    ];
    let layouts = Layouts::of(&run_copy("merged", &edits, TRACED));
    let (sets, _) = &layouts.pipelines[0];
    let merged = sets[3].iter().map(|it| (it.descriptor_type, it.count));
    let combined = DescriptorType::CombinedImageSampler;
    let dynamic = (DescriptorType::UniformBufferDynamic, 1);
    assert_eq!(
        merged.collect::<Vec<_>>(),
        [(combined, 3), (combined, 3), (combined, 1), dynamic]
    );
    assert_eq!(sets[3][3].stages, Stages::FRAGMENT);
}

#[test]
fn a_push_range_covers_members_in_any_order() {
    let edits = [Edit::new(
        "shaders/outline.vert",
        "    vec3 color;\n    float width;",
        "    layout(offset = 12) float width;\n    layout(offset = 0) vec3 color;",
    )];
    let layouts = Layouts::of(&run_copy("reordered-pen", &edits, TRACED));
    assert_eq!(layouts, Layouts::of_chapter("12"));
}
