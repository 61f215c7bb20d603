//! Chapter 29 and its page, with the real `slangc`.

mod editing;
mod page;

use std::fs;
use std::path::Path;
use std::process::Command;

use checks::{SMALL, Setup, chapter, run};
use inspector::call::{Shader, Stages};
use machine::{Environment, Machine};
use shaders::internal::{SLANG_OPTIONS, SLANG_VARIABLE, Store, sources_in};
use tempfile::TempDir;

/// The variables that put the tests' `slangc` on the `PATH`.
fn with_slangc() -> Environment {
    Machine::current().set_up_slangc().unwrap()
}

fn words(bytes: &[u8]) -> Vec<u32> {
    ash::util::read_spv(&mut std::io::Cursor::new(bytes)).unwrap()
}

/// The SPIR-V that `compiler` writes, when it is also given `-o`.
fn output_of(compiler: &mut Command) -> Vec<u32> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("out.spv");
    run(compiler.arg("-o").arg(&path)).assert_says(0, &[]);
    words(&fs::read(path).unwrap())
}

/// Compiles with the build's options, and `flags`.
fn slangc(file: &Path, stage: &str, flags: &[&str]) -> Vec<u32> {
    let mut command = Command::new("slangc");
    command.envs(with_slangc()).envs([SLANG_VARIABLE]);
    command.arg(file).args(SLANG_OPTIONS);
    output_of(
        command
            .args(flags)
            .args(["-entry", "main", "-stage", stage]),
    )
}

fn vertex_shader(text: &str) -> Vec<u32> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.slang");
    fs::write(&path, text).unwrap();
    slangc(&path, "vertex", &[])
}

fn reflect(code: &[u32], stage: Stages) -> Shader {
    let shader = inspector::reflect::shader("", stage, code, "main", &[]);
    assert_eq!(shader.unreadable, None);
    shader
}

/// What the inspector reads in a chapter's committed shader.
fn committed(number: &str, name: &str, stage: Stages) -> Shader {
    let sources = sources_in(&chapter(number).shader_folder).unwrap();
    let source = sources.iter().find(|it| it.name == name).unwrap();
    let bytes = fs::read(Store::committed().path_of(source)).unwrap();
    reflect(&words(&bytes), stage)
}

#[test]
#[ignore = "downloads slangc"]
fn slangc_gives_the_committed_spirv() {
    let sources = sources_in(&chapter("29").shader_folder).unwrap();
    assert_eq!(sources.len(), 2);
    for (source, stage) in sources.iter().zip(["fragment", "vertex"]) {
        let committed = words(&fs::read(Store::committed().path_of(source)).unwrap());
        assert!(slangc(&source.path, stage, &[]) == committed, "{stage}");
    }
}

/// Slang wraps arrays and matrices in structs, and adds to the names of types.
#[test]
fn the_inspector_finds_the_blocks_of_the_glsl_in_the_slang() {
    for (name, stage) in [
        ("scene.vert", Stages::VERTEX),
        ("scene.frag", Stages::FRAGMENT),
    ] {
        let [glsl, slang] = ["04", "29"].map(|number| {
            let shader = committed(number, name, stage);
            let blocks = shader.variables.into_iter().filter_map(|variable| {
                let fields = variable.block?.fields().to_vec();
                Some((variable.set, fields))
            });
            let inputs = shader.inputs.into_iter().map(|it| (it.location, it.glsl));
            (Vec::from_iter(blocks), Vec::from_iter(inputs))
        });
        assert!(glsl.0.len() >= 2);
        assert_eq!(slang, glsl, "{name}");
    }
}

#[test]
#[ignore = "downloads slangc"]
fn the_inspector_follows_an_index_through_a_wrapped_array() {
    let code = vertex_shader(
        "struct Data { float4 first; float powers[3]; };
        ConstantBuffer<Data> data;
        float4 main() : SV_Position { return data.powers[2]; }",
    );
    let accesses = &reflect(&code, Stages::VERTEX).variables[0].accesses;
    let found = accesses.iter().map(|it| (&*it.member, it.start..it.end));
    assert_eq!(Vec::from_iter(found), [("powers", 48..52)]);
}

#[test]
fn the_report_has_the_names_of_the_slang() {
    let mut command = Setup::usual().chapter(chapter("29"));
    let shot = checks::Shot::take(command.args(SMALL).arg("--explain"));
    let report = &shot.ended.assert_clean().out;
    for line in [
        "binding 1: uniform Lights frame.lights  (UNIFORM_BUFFER, fragment)",
        "binding 0: uniform Material material  (UNIFORM_BUFFER, fragment)",
        "binding 1: sampler2D material.albedo_map",
    ] {
        assert!(report.contains(line), "no {line:?} in\n{report}");
    }
    assert!(!report.contains("note:"), "{report}");
}
