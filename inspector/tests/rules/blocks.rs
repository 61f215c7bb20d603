//! Compares Rust types with shader blocks, and shaders with pipeline layouts.

use inspector::call::DescriptorType::*;
use inspector::call::*;
use inspector::{Field, Layout, check};

use crate::program::*;

fn plain(size: usize) -> Layout {
    Layout::plain(size, "")
}

fn array(length: usize, stride: usize, element: Layout) -> Layout {
    Layout::array((length > 0).then_some(length), stride, element)
}

fn of<const N: usize>(fields: [(&str, usize, Layout); N]) -> Layout {
    let fields = fields.map(|(name, offset, layout)| Field {
        name: name.into(),
        offset,
        layout,
    });
    let size = fields[N - 1].offset + fields[N - 1].layout.size();
    Layout::Struct {
        name: "T".into(),
        size,
        fields: fields.into(),
    }
}

/// What the check says of a buffer of `rust` that `block` reads at a dynamic `offset`.
fn finding(rust: Layout, offset: u32, block: Layout) -> String {
    let mut program = Program::new();
    let buffer = program.create(|buffer| Action::CreateBuffer {
        buffer,
        size: 4096,
        contents: Some(rust),
    });
    let set_layout = program.set_layout(vec![binding(0, UniformBufferDynamic, 1)]);
    let pool = program.pool(1, &[(UniformBufferDynamic, 1)]);
    let set = program.set(pool, set_layout);
    let layout = program.layout(vec![set_layout], vec![]);
    program.write(
        set,
        UniformBufferDynamic,
        vec![Descriptor {
            range: Some(1024),
            ..range_of(buffer, 0)
        }],
    );
    program.bind(BindPoint::Compute, layout, 0, &[set], &[offset]);
    let mut variable = variable(0, 0);
    let access = |field: &Field| Access {
        member: field.name.clone(),
        start: field.offset,
        end: field.offset + field.layout.end(),
        indexed: false,
    };
    variable.accesses = block.fields().iter().map(access).collect();
    variable.block = Some(block);
    program.run(BindPoint::Compute, layout, vec![variable]);
    let findings = &program.run.checks.findings;
    let notes = findings
        .notes()
        .into_iter()
        .map(|text| format!("note: {text}"));
    findings.errors().into_iter().chain(notes).collect()
}

fn pair(second: usize) -> Layout {
    of([("a", 0, plain(12)), ("b", second, plain(12))])
}

fn one(layout: Layout) -> Layout {
    of([("m", 0, layout)])
}

#[test]
fn a_type_that_differs_is_reported_with_both_figures() {
    let columns = |stride| one(array(3, stride, plain(12)));
    let runtime = |stride, element| of([("all", 0, array(0, stride, element))]);
    let outer = of([("first", 0, plain(16)), ("inner", 16, pair(12))]);
    let says = |found: String, words| assert!(found.contains(words), "no {words:?} in {found:?}");

    let found = finding(pair(12), 0, pair(16));
    says(
        found,
        "`T.b` is at offset 12 in Rust, but at 16 in the shader",
    );
    says(finding(pair(12), 48, pair(16)), "`T.b` is at offset 12");
    let found = finding(pair(16), 32, pair(16));
    says(found, "from byte 32, which is 4 bytes into one");
    says(finding(outer, 16, pair(16)), "`T.b` is at offset 12");
    let found = finding(one(pair(12)), 0, one(pair(16)));
    says(found, "`T.m.b` is at offset 12");
    says(finding(pair(12), 0, one(pair(16))), "`T.b` is at offset 12");
    let [snake, camel] = [("x_y", 4), ("xY", 0)].map(|(name, at)| of([(name, at, plain(4))]));
    says(finding(snake, 0, camel), "`T.x_y` is at offset 4");

    let found = finding(columns(12), 0, columns(16));
    says(found, "`T.m` are 12 bytes apart in Rust, but 16");
    let found = finding(one(array(9, 4, plain(4))), 0, columns(16));
    says(found, "`T.m` takes 36 bytes in Rust, but 48");
    let found = finding(one(plain(16)), 0, one(array(4, 16, plain(4))));
    says(found, "takes 16 bytes in Rust, but 64");

    let found = finding(pair(16), 0, runtime(32, pair(16)));
    says(found, "`all` are 28 bytes apart in Rust, but 32");
    let found = finding(pair(20), 0, runtime(32, pair(16)));
    says(found, "`all[0].b` is at offset 20");
    let found = finding(plain(12), 0, runtime(16, plain(12)));
    says(found, "12 bytes apart in Rust, but 16");
}

#[test]
fn other_ways_to_spell_the_same_bytes_pass() {
    let padded = of([
        ("a", 0, plain(12)),
        ("_b", 12, plain(4)),
        ("b", 16, plain(12)),
        ("tail", 28, plain(228)),
    ]);
    let floats = || one(array(3, 16, plain(4)));
    for (rust, offset, block) in [
        (padded, 512, pair(16)),
        (one(array(3, 16, plain(16))), 0, floats()),
        (one(array(12, 4, plain(4))), 0, floats()),
        (one(array(3, 4, plain(4))), 0, one(plain(12))),
        (plain(1), 256, pair(16)),
        (plain(4), 0, one(array(0, 32, pair(16)))),
        (pair(16), 28, one(array(0, 28, pair(16)))),
    ] {
        assert_eq!(finding(rust, offset, block), "");
    }
}

#[test]
fn sizes_and_scalar_types_are_compared() {
    let typed = |size, scalar| one(Layout::plain(size, scalar));
    let then = |size, scalar, name| {
        of([
            ("m", 0, Layout::plain(size, scalar)),
            (name, size, Layout::plain(16 - size, scalar)),
        ])
    };
    let vec4s = |length| one(array(length, 16, Layout::plain(16, "f32")));
    let (uint, float, vec4) = (|| typed(4, "u32"), || typed(4, "f32"), || typed(16, "f32"));
    let named = |name| of([("m", 0, plain(4)), (name, 4, Layout::plain(4, "u32"))]);
    let two = || of([("m", 0, plain(4)), ("n", 4, Layout::plain(4, "f32"))]);
    for (rust, block, is_note, words) in [
        (
            then(1, "u8", "_padding"),
            uint(),
            false,
            "takes 1 byte in Rust, but 4",
        ),
        (
            then(2, "u16", "next"),
            uint(),
            false,
            "takes 2 bytes in Rust, but 4",
        ),
        (uint(), float(), false, "holds u32 in Rust, but f32"),
        (
            typed(8, "f64"),
            float(),
            false,
            "holds f64 in Rust, but f32",
        ),
        (
            then(8, "f32", "_padding"),
            typed(12, "f32"),
            false,
            "takes 8 bytes in Rust, but 12",
        ),
        (
            typed(12, "f32"),
            vec4(),
            false,
            "takes 12 bytes in Rust, but 16",
        ),
        (vec4s(3), vec4s(4), false, "takes 48 bytes in Rust, but 64"),
        (
            one(array(4, 16, Layout::plain(16, "u32"))),
            vec4s(4),
            false,
            "holds u32",
        ),
        (named("_padding"), two(), false, "`n` at bytes 4..8"),
        (named("renamed"), two(), false, "`T.n` holds u32"),
        (typed(4, "i32"), uint(), true, "holds i32 in Rust, but u32"),
        (then(12, "f32", "_padding"), vec4(), true, "takes 12 bytes"),
        (vec4(), float(), true, "takes 16 bytes"),
        (then(12, "f32", "power"), vec4(), false, ""),
        (vec4(), typed(12, "f32"), false, ""),
        (one(array(4, 1, Layout::plain(1, "u8"))), uint(), false, ""),
        (typed(8, "u64"), typed(8, "u32"), false, ""),
    ] {
        let found = finding(rust, 0, block);
        assert!(found.contains(words), "no {words:?} in {found:?}");
        assert_eq!(
            (found.is_empty(), found.starts_with("note")),
            (words.is_empty(), is_note),
            "{found}"
        );
    }
}

#[test]
fn a_shader_that_does_not_fit_its_layout_gets_a_sentence() {
    let mut program = Program::new();
    let set_layout = program.set_layout(vec![
        binding(0, UniformBufferDynamic, 2),
        binding(1, StorageBuffer, 1),
        binding(2, UniformBuffer, 0),
        Binding {
            stages: Stages::VERTEX,
            ..binding(3, UniformBuffer, 1)
        },
    ]);
    let layout = program.layout(vec![set_layout], push_range(16, 16));
    let mismatch = |shader| check::layout_mismatch(&program.run.model, &shader, layout);
    let counted = |count| {
        shader(vec![Variable {
            count,
            ..variable(0, 0)
        }])
    };
    let pushing = |offset| Shader {
        push_constants: Some(of([("tint", offset, plain(16))])),
        push_accesses: vec![Access {
            member: "tint".into(),
            start: offset,
            end: offset + 16,
            indexed: false,
        }],
        ..shader(vec![])
    };
    let mut vertex = pushing(16);
    vertex.stage = Stages::VERTEX;
    for fitting in [counted(Some(2)), counted(None), pushing(16)] {
        assert_eq!(mismatch(fitting), None);
    }
    for (shader, words) in [
        (counted(Some(3)), "only 2 of its 3 elements"),
        (shader(vec![variable(0, 1)]), "has STORAGE_BUFFER there"),
        (shader(vec![variable(0, 2)]), "has no descriptor there"),
        (shader(vec![variable(1, 0)]), "has no descriptor there"),
        (
            shader(vec![variable(0, 3)]),
            "for vertex, and not for compute",
        ),
        (pushing(0), "`tint` needs bytes 0..16"),
        (pushing(20), "only bytes 16..32"),
        (vertex, "no range for the vertex stage"),
    ] {
        let found = mismatch(shader).unwrap_or_default();
        assert!(found.contains(words), "{words:?} is not in {found:?}");
    }
}
