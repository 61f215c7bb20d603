//! The instructions on the page "What a descriptor really is".

use std::fs;
use std::path::{Path, PathBuf};

use checks::course;
use machine::Driver;
use shaders::internal::{Source, compile};
use tempfile::TempDir;

use super::{ask, compare_or_write, has_the_books_mesa};

/// Edits to chapter 01's vertex shader: three ways for its camera to arrive.
const WAYS: [(&str, &[(&str, &str)]); 3] = [
    ("A uniform buffer", &[]),
    (
        "Push constants",
        &[(UNIFORM, "layout(push_constant) uniform")],
    ),
    (
        "A device address, in a push constant",
        &[
            (
                "#version 450",
                "#version 450\n#extension GL_EXT_buffer_reference : require",
            ),
            (UNIFORM, "layout(buffer_reference) readonly buffer"),
            (
                "} camera;",
                "};\nlayout(push_constant) uniform Draw { Camera camera; };",
            ),
        ],
    ),
];
const UNIFORM: &str = "layout(set = 0, binding = 0) uniform";

/// For each driver: what marks an instruction that reads the data, and how many of a kind to show.
const LOADS: [(Driver, &str, &[&str], usize); 3] = [
    (Driver::Radv, "amd", &["_load_", "image_sample"], usize::MAX),
    (Driver::Nvk, "nvidia", &["= ldc.", "= ld.", "c[0x"], 1),
    (
        Driver::Turnip,
        "adreno",
        &["ldc.", "stsc.", "ldg.", "@tex"],
        1,
    ),
];

/// Compiles `glsl` in `folder`, as the file `name`.
fn spirv(folder: &Path, name: &str, glsl: &str) -> PathBuf {
    let (source, output) = (folder.join(name), folder.join(format!("{name}.spv")));
    fs::write(&source, glsl).unwrap();
    fs::write(&output, compile(&Source::read(&source).unwrap()).unwrap()).unwrap();
    output
}

/// The lines of `stage` that have one of `marks`, without the disassembler's comments.
fn loads(output: &str, stage: &str, marks: &[&str], most: usize) -> String {
    let mut stages = output.split("STAGE ");
    let code = stages.find(|it| it.starts_with(stage)).expect(stage);
    let (mut shown, mut text) = (vec![0; marks.len()], String::new());
    for line in code.lines() {
        let line = line.split(';').next().unwrap().split("//").next().unwrap();
        let line = Vec::from_iter(line.split_whitespace()).join(" ");
        if let Some(kind) = marks.iter().position(|mark| line.contains(mark))
            && shown[kind] < most
        {
            shown[kind] += 1;
            text += &format!("    {line}\n");
        }
    }
    assert!(!text.is_empty(), "no line has one of {marks:?}:\n{code}");
    text
}

#[test]
#[ignore = "needs Debian 12"]
fn the_instructions_are_what_the_drivers_compile() {
    if !has_the_books_mesa("instructions") {
        return;
    }
    let folder = TempDir::new().unwrap();
    let chapter = course().root().join("shaders/01-uniform-buffer");
    let glsl = |name| fs::read_to_string(chapter.join(name)).unwrap();
    let fragment = spirv(folder.path(), "scene.frag", &glsl("scene.frag"));
    let mut cases = Vec::new();
    for (index, (title, edits)) in WAYS.into_iter().enumerate() {
        let mut text = glsl("scene.vert");
        for (old, new) in edits {
            assert!(text.contains(old), "chapter 01's shader has no `{old}`");
            text = text.replace(old, new);
        }
        let vertex = spirv(folder.path(), &format!("{index}.vert"), &text);
        cases.push((title, "VERTEX", vertex, fragment.clone()));
    }
    let texture = spirv(folder.path(), "texture.frag", include_str!("texture.frag"));
    cases.push(("A texture", "FRAGMENT", cases[0].2.clone(), texture));

    for (driver, gpu, marks, most) in LOADS {
        let parts = cases.iter().map(|(title, stage, vertex, fragment)| {
            let output = ask(driver, &[vertex, fragment]);
            format!("{title}\n{}", loads(&output, stage, marks, most))
        });
        let text = Vec::from_iter(parts).join("\n");
        compare_or_write(&format!("driver-output/{gpu}-code.txt"), &text);
    }
}
