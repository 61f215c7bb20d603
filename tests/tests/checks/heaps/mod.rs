//! Descriptor heaps, on a driver that has them.

mod headers;

use std::fs;

use checks::{SMALL, Setup, Shot, chapter, edited};
use course::scratch::Edit;
use inspector::model::{Model, Target};
use inspector::trace::Trace;
use machine::{Driver, Layer};

const MESA26: Setup = Setup::new(Driver::Mesa26, Layer::Latest);
const INSPECTED: &[&str] = &[
    "--size",
    "16x10",
    "--frames",
    "3",
    "--explain",
    "--trace",
    "trace.json",
];

/// The name of the resource that each variable leads to, in each draw.
fn resources(shot: &Shot) -> Vec<(String, String)> {
    let trace = Trace::from_json(str::from_utf8(shot.file("trace.json")).unwrap()).unwrap();
    let (mut model, mut all) = (Model::default(), Vec::new());
    for call in &trace.calls {
        for bound in model
            .inputs_of(&call.action)
            .iter()
            .flat_map(|it| &it.variables)
        {
            let descriptor = match &bound.target {
                Target::Descriptors { elements, .. } => &elements[0].1,
                Target::Heaps(reads) => &reads[0].written().unwrap().descriptor,
                other => panic!("{other:?}"),
            };
            let resource = model.label(model.resource_of(descriptor).unwrap());
            let bytes = model.bytes_of(descriptor);
            all.push((bound.variable.name.clone(), format!("{resource} {bytes:?}")));
        }
        model.apply(call);
    }
    all
}

#[test]
fn the_shaders_are_the_bases_and_both_chapters_declare_the_same() {
    for file in ["scene.vert", "scene.frag"] {
        let [own, base] =
            ["28", "04"].map(|it| fs::read(chapter(it).shader_folder.join(file)).unwrap());
        assert!(own == base, "{file} differs");
    }
    let [own, copy] =
        ["28", "24"].map(|it| fs::read(chapter(it).rust_folder.join("src/ext.rs")).unwrap());
    assert!(own == copy, "ext.rs differs");
}

#[test]
#[ignore = "needs Debian 12"]
fn the_picture_is_the_bases_byte_for_byte() {
    let [own, base] = ["28", "04"].map(|it| MESA26.shot(chapter(it), SMALL).picture());
    assert!(own == base);
}

#[test]
#[ignore = "needs Debian 12"]
fn every_variable_leads_to_the_resource_that_it_has_with_sets() {
    let with_sets = resources(MESA26.shot(chapter("04"), INSPECTED));
    assert_eq!(with_sets.len(), 3 * 7 * 5);
    for setup in [MESA26, Setup::new(Driver::Radv, Layer::Latest)] {
        let shot = setup.shot(chapter("28"), INSPECTED);
        assert_eq!(resources(shot), with_sets);
        let report = &shot.ended.out;
        assert!(
            report.contains("-> \"wood finish\", bytes 0..12"),
            "{report}"
        );
        assert!(
            !report.contains("not known") && !report.contains("note:"),
            "{report}"
        );
    }
}

/// The stub runs no commands, so the wrong descriptor harms nothing.
#[test]
#[ignore = "needs Debian 12"]
fn an_index_past_the_heap_is_found() {
    let edit = Edit::new(
        "src/main.rs",
        "prop.material as u32",
        "prop.material as u32 + (1 << 24)",
    );
    let mut command = Setup::new(Driver::Radv, Layer::Latest).command(edited(
        chapter("28"),
        "past-the-heap",
        &[edit],
    ));
    Shot::take(command.args(SMALL))
        .ended
        .assert_says(1, &["`albedo_map`", "resource heap"]);
}
