//! Compiles and reflects each declaration that the chapter's page shows.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use checks::{course, run};
use inspector::call::{Stages, Variable};
use tempfile::TempDir;

use super::{output_of, reflect, slangc, vertex_shader, with_slangc};

/// For each row of the table, a `vec4` and a `float4` that use `x`. Reflection skips what is unused.
const USES: [(&str, &str, &str); 11] = [
    ("UNIFORM_BUFFER", "x.v", "x.v"),
    ("STORAGE_BUFFER", "x[0]", "x[0]"),
    ("STORAGE_BUFFER", "x[0]", "x[0]"),
    ("UNIFORM_TEXEL_BUFFER", "texelFetch(x, 0)", "x[0]"),
    ("STORAGE_TEXEL_BUFFER", "imageLoad(x, 0)", "x[0]"),
    (
        "COMBINED_IMAGE_SAMPLER",
        "texture(x, vec2(0))",
        "x.Sample(0)",
    ),
    (
        "SAMPLED_IMAGE",
        "texture(sampler2D(x, s), vec2(0))",
        "x.Sample(s, 0)",
    ),
    (
        "SAMPLER",
        "texture(sampler2D(t, x), vec2(0))",
        "t.Sample(x, 0)",
    ),
    ("STORAGE_IMAGE", "imageLoad(x, ivec2(0))", "x[uint2(0, 0)]"),
    ("INPUT_ATTACHMENT", "subpassLoad(x)", "x.SubpassLoad()"),
    ("ACCELERATION_STRUCTURE_KHR", "trace()", "trace()"),
];

const GLSL: &str = "#version 460
#extension GL_EXT_ray_query : require
layout(binding = 0) uniform texture2D t;
layout(binding = 1) uniform sampler s;
layout(set = 1, binding = 2) DECLARATION
#define trace() vec4(0); rayQueryEXT q; rayQueryInitializeEXT(q, x, 0, 255, vec3(0), 0, vec3(1), 1)
layout(location = 0) out vec4 color;
void main() { color = USE; }
";

const HLSL: &str = "struct Data { float4 v; };
Texture2D t : register(t0);
SamplerState s : register(s1);
DECLARATION
#define trace() 0; RayQuery<0> q; RayDesc ray = (RayDesc)0; q.TraceRayInline(x, 0, 255, ray)
float4 main() : SV_Target { float4 color = USE; return color; }
";

fn page() -> String {
    fs::read_to_string(course().root().join("book/src/chapters/29-slang.md")).unwrap()
}

fn example(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checks/slang");
    folder.join(name)
}

fn glslc(file: &Path, flags: &[&str]) -> Vec<u32> {
    let mut command = Command::new("glslc");
    command.args(["--target-env=vulkan1.2", "-fshader-stage=frag"]);
    output_of(command.args(flags).arg(file))
}

fn variables(code: &[u32]) -> Vec<Variable> {
    reflect(code, Stages::FRAGMENT).variables
}

#[test]
#[ignore = "downloads slangc"]
fn every_cell_of_the_table_declares_its_rows_type() {
    let (page, folder) = (page(), TempDir::new().unwrap());
    let version = run(Command::new("slangc").envs(with_slangc()).arg("-version"));
    let version = format!("`slangc` {}{}.", version.out.trim(), version.err.trim());
    assert!(page.contains(&version), "the page must name {version}");
    let (_, table) = page.split_once("| Type | GLSL | Slang | HLSL |").unwrap();
    let rows = table.lines().skip(2).take_while(|it| it.starts_with('|'));
    let rows: Vec<_> = rows.collect();
    assert_eq!(rows.len(), USES.len());
    for (row, (kind, glsl_use, hlsl_use)) in rows.into_iter().zip(USES) {
        let cells = row.split('|').map(|cell| cell.split('`').nth(1));
        let [_, name, glsl, slang, hlsl, _] = cells.collect::<Vec<_>>()[..] else {
            panic!("{row}");
        };
        assert_eq!(name, Some(kind));
        // HLSL has no type for this one.
        assert_eq!(hlsl.is_none(), kind == "COMBINED_IMAGE_SAMPLER");
        let slang = slang.map(|it| format!("[[vk::binding(2, 1)]] {it}"));
        for (file, template, declaration, usage) in [
            ("a.glsl", GLSL, Some(glsl.unwrap()), glsl_use),
            ("a.slang", HLSL, Some(&*slang.unwrap()), hlsl_use),
            ("a.hlsl", HLSL, hlsl, hlsl_use),
        ] {
            let Some(line) = declaration else { continue };
            let path = folder.path().join(file);
            let usage = if line.starts_with("cbuffer") {
                "v"
            } else {
                usage
            };
            let text = template.replace("DECLARATION", line).replace("USE", usage);
            fs::write(&path, text).unwrap();
            let code = match file {
                "a.glsl" => glslc(&path, &[]),
                _ => slangc(&path, "fragment", &[]),
            };
            let found = variables(&code).pop().unwrap();
            assert_eq!(
                (found.set, found.binding, found.count),
                (1, 2, Some(1)),
                "{line}"
            );
            assert_eq!(found.descriptor_type.to_string(), kind, "{line}");
            let is_read_only = found.glsl.starts_with("readonly");
            assert_eq!(is_read_only, row.contains("readonly"), "{line}");
        }
    }
}

/// Each comment such as `// set 1, binding 0` names the place of the variable on its line.
fn assert_comments(name: &str, flags: &[&str]) {
    assert!(page().contains(&format!("slang/{name}")));
    let found = variables(&slangc(&example(name), "fragment", flags));
    let text = fs::read_to_string(example(name)).unwrap();
    let comments: Vec<_> = text.lines().filter_map(|it| it.split_once("// ")).collect();
    assert_eq!(found.len(), comments.len(), "{name}: {found:?}");
    for variable in found {
        let place = format!("set {}, binding {}", variable.set, variable.binding);
        // The buffer for loose uniforms has a name that Slang made up.
        let name = match (&*variable.name, &variable.block) {
            ("globalParams", Some(block)) => &block.fields()[0].name,
            (name, _) => name.rsplit('.').next().unwrap(),
        };
        let line = (comments.iter()).find(|(code, _)| code.contains(&format!(" {name}")));
        assert_eq!(line.map(|it| it.1), Some(&*place), "{name}");
    }
}

#[test]
#[ignore = "downloads slangc"]
fn the_examples_get_the_numbers_in_their_comments() {
    const SHIFTS: &str = "-fvk-b-shift 0 all -fvk-t-shift 10 all -fvk-s-shift 20 all";
    assert_comments("numbered.slang", &[]);
    assert_comments("loose.slang", &[]);
    assert!(page().contains(SHIFTS));
    assert_comments("registers.hlsl", &Vec::from_iter(SHIFTS.split(' ')));
}

#[test]
#[ignore = "downloads slangc"]
fn without_shifts_the_registers_share_a_binding() {
    let file = example("registers.hlsl");
    for code in [
        slangc(&file, "fragment", &[]),
        glslc(&file, &["-x", "hlsl"]),
    ] {
        let places = variables(&code).into_iter().map(|it| (it.set, it.binding));
        assert_eq!(Vec::from_iter(places), [(1, 0); 3]);
    }
}

#[test]
#[ignore = "downloads slangc"]
fn both_forms_of_push_constants_have_the_objects_bytes_and_no_descriptor() {
    for name in ["pushed.slang", "parameter.slang"] {
        let shader = reflect(&slangc(&example(name), "fragment", &[]), Stages::FRAGMENT);
        assert!(shader.variables.is_empty(), "{name}");
        let block = shader.push_constants.unwrap();
        let fields = block.fields().iter().map(|it| (&*it.name, it.offset));
        assert_eq!(Vec::from_iter(fields), [("model", 0), ("tint", 64)]);
        assert_eq!(block.size(), 80);
    }
}

#[test]
#[ignore = "downloads slangc"]
fn only_the_instance_id_of_hlsl_needs_draw_parameters() {
    // `OpCapability DrawParameters`, from the SPIR-V specification.
    const CAPABILITY: [u32; 2] = [2 << 16 | 17, 4427];
    for (semantic, needs) in [("SV_InstanceID", true), ("SV_VulkanInstanceID", false)] {
        let code = vertex_shader(&format!(
            "float4 main(uint i : {semantic}) : SV_Position {{ return i; }}"
        ));
        assert_eq!(code.windows(2).any(|it| it == CAPABILITY), needs);
    }
}

#[test]
#[ignore = "downloads slangc"]
fn a_block_inside_a_block_takes_a_set() {
    let code = vertex_shader(
        "struct Inner { float a; };
        struct Outer { float b; ParameterBlock<Inner> inner; };
        ParameterBlock<Outer> outer;
        float4 main() : SV_Position { return outer.b + outer.inner.a; }",
    );
    let variables = reflect(&code, Stages::VERTEX).variables;
    assert_eq!(Vec::from_iter(variables.iter().map(|it| it.set)), [0, 1]);
}
