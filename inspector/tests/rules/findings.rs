//! What a draw uses, against what was bound and pushed.

use inspector::call::BindPoint::{Compute, Graphics};
use inspector::call::DescriptorType::*;
use inspector::call::*;
use inspector::{Field, Layout};

use crate::program::*;

fn floats(count: usize) -> Layout {
    Layout::plain(4 * count, "f32")
}

/// `{ vec4 tint; mat3 grade; vec4 lamps[4]; }`, at 0, 16 and 64.
fn block() -> Layout {
    let fields = [
        ("tint", 0, floats(4)),
        ("grade", 16, Layout::array(Some(3), 16, floats(3))),
        ("lamps", 64, Layout::array(Some(4), 16, floats(4))),
    ];
    let field = |(name, offset, layout): (&str, _, _)| Field {
        name: name.into(),
        offset,
        layout,
    };
    Layout::Struct {
        name: "Data".into(),
        size: 128,
        fields: fields.map(field).into(),
    }
}

/// The shader reads `lamps` with an index.
fn reads(members: &[&str]) -> Vec<Access> {
    let block = block();
    let read = block
        .fields()
        .iter()
        .filter(|it| members.contains(&&*it.name));
    let access = |it: &Field| Access {
        member: it.name.clone(),
        start: it.offset,
        end: it.offset + it.layout.end(),
        indexed: it.name == "lamps",
    };
    read.map(access).collect()
}

/// Fails unless the only finding is of `kind` and has `words`; or there is none, if `kind` is empty.
#[track_caller]
fn assert_finds(program: &Program, kind: &str, words: &str) {
    let findings = &program.run.checks.findings;
    let mut found = Vec::from_iter(findings.errors().into_iter().map(|text| ("error", text)));
    found.extend(findings.notes().into_iter().map(|text| ("note", text)));
    match &found[..] {
        [] if kind.is_empty() => {}
        [(found, text)] if *found == kind && text.contains(words) => {}
        _ => panic!("wanted {kind} {words:?}, and found {found:#?}"),
    }
}

/// A program with one set, whose only binding is `binding`, and that set and its layout.
fn with_set(binding: Binding) -> (Program, Id, Id) {
    let mut program = Program::new();
    let pool = program.pool(1, &[(binding.descriptor_type, binding.count)]);
    let set_layout = program.set_layout(vec![binding]);
    let (set, layout) = (
        program.set(pool, set_layout),
        program.layout(vec![set_layout], vec![]),
    );
    (program, set, layout)
}

#[test]
fn a_range_must_cover_what_the_shader_reads() {
    for (members, offset, range, kind, words) in [
        (&["tint", "grade", "lamps"][..], 0, 128, "", ""),
        (&["tint"], 0, 16, "", ""),
        (&["grade"], 0, 60, "", ""),
        (&["grade"], 0, 56, "error", "`grade`, which ends at byte 60"),
        (&["lamps"], 0, 64, "error", "`Data` needs 128 bytes"),
        (&["lamps"], 0, 96, "note", "is 96"),
        (&["tint"], 192, 128, "error", "bytes 192..320"),
    ] {
        let (mut program, set, layout) = with_set(binding(0, UniformBufferDynamic, 1));
        let buffer = program.buffer(256);
        let descriptor = Descriptor {
            range: Some(range),
            ..range_of(buffer, 0)
        };
        program.write(set, UniformBufferDynamic, vec![descriptor]);
        program.bind(Compute, layout, 0, &[set], &[offset]);
        let (block, accesses) = (Some(block()), reads(members));
        // The second pipeline has the same mistake, which is given once.
        for _ in 0..2 {
            let (block, accesses) = (block.clone(), accesses.clone());
            program.run(
                Compute,
                layout,
                vec![Variable {
                    block,
                    accesses,
                    ..variable(0, 0)
                }],
            );
        }
        assert_finds(&program, kind, words);
    }
}

#[test]
fn a_descriptor_must_be_written_and_its_resource_alive_unless_a_flag_says_otherwise() {
    for (flag, count, written, destroy, kind, words) in [
        ("", 1, 1, false, "", ""),
        ("", 1, 0, false, "error", "never written"),
        ("", 4, 0, false, "error", "4 of its 4"),
        ("", 4, 1, false, "note", "3 of its 4"),
        (
            "",
            1,
            1,
            true,
            "error",
            "\"camera\", which has been destroyed",
        ),
        ("PARTIALLY_BOUND", 4, 1, true, "", ""),
        ("UPDATE_AFTER_BIND", 1, 0, false, "", ""),
    ] {
        let flags = vec![flag.to_owned()];
        let (mut program, set, layout) = with_set(Binding {
            flags,
            ..binding(0, UniformBuffer, count)
        });
        let object = program.buffer(16);
        program.call(Action::Name {
            object,
            object_name: "camera".into(),
        });
        program.write(set, UniformBuffer, vec![range_of(object, 0); written]);
        if destroy {
            program.call(Action::Destroy { object });
        }
        program.bind(Compute, layout, 0, &[set], &[]);
        program.run(
            Compute,
            layout,
            vec![Variable {
                count: Some(count),
                ..variable(0, 0)
            }],
        );
        assert_finds(&program, kind, words);
    }
}

#[test]
fn a_missing_set_is_one_error_and_a_wrong_layout_hides_it() {
    let (mut program, _, layout) = with_set(binding(0, UniformBuffer, 1));
    program.run(Compute, layout, vec![variable(0, 0), variable(0, 0)]);
    assert_finds(&program, "error", "no set 0 is bound");

    let (mut program, _, layout) = with_set(binding(0, StorageBuffer, 1));
    program.run(Compute, layout, vec![variable(0, 0)]);
    assert_finds(&program, "error", "has STORAGE_BUFFER there");

    let (mut program, _, layout) = with_set(binding(0, UniformBuffer, 1));
    program.call(Action::NotFollowed { commands: COMMANDS });
    program.run_shader(Compute, layout, shader(vec![variable(0, 0)]), vec![]);
    assert_finds(&program, "", "");
    assert!(
        program
            .run
            .report(true)
            .unwrap()
            .contains("can't follow vkCmdBindShadersEXT")
    );
}

#[test]
fn push_constants_that_are_read_must_be_pushed_for_this_stage_and_these_ranges() {
    let (compute, vertex) = (Stages::COMPUTE, Stages::VERTEX);
    for (members, bytes, stages, range, kind, words) in [
        (&["tint"][..], 0..16, compute, 128, "", ""),
        (&["tint", "grade"], 0..60, compute, 128, "", ""),
        (&["lamps"], 64..80, compute, 128, "", ""),
        (&["lamps"], 0..64, compute, 128, "error", "64..128, `lamps`"),
        (
            &["tint", "grade"],
            16..64,
            compute,
            128,
            "error",
            "0..16, `tint`",
        ),
        (&["grade"], 16..52, compute, 128, "error", "52..60, `grade`"),
        (&["tint"], 0..16, vertex, 128, "error", "for vertex only"),
        (
            &["tint"],
            0..16,
            compute,
            64,
            "error",
            "whose ranges differ",
        ),
    ] {
        let mut program = Program::new();
        let [ours, pushed_with] =
            [128, range].map(|size| program.layout(vec![], push_range(0, size)));
        program.call(Action::PushConstants {
            commands: COMMANDS,
            layout: pushed_with,
            stages,
            offset: bytes.start,
            words: vec![0; bytes.len() / 4],
            pointers: vec![],
        });
        let (push_constants, push_accesses) = (Some(block()), reads(members));
        let shader = Shader {
            push_constants,
            push_accesses,
            ..shader(vec![])
        };
        program.run_shader(Compute, ours, shader, vec![]);
        assert_finds(&program, kind, words);
    }
}

#[test]
fn a_vertex_input_needs_an_attribute_of_its_kind_and_a_buffer() {
    for (components, location, format, binding, kind, words) in [
        (3, 0, "R32G32B32_SFLOAT", 0, "", ""),
        (4, 0, "R32G32B32_SFLOAT", 0, "", ""),
        (3, 0, "A2B10G10R10_SNORM_PACK32", 0, "", ""),
        (3, 0, "R32G32_SFLOAT", 0, "note", "only 2 of its 3"),
        (4, 0, "R8G8B8A8_UINT", 0, "error", "unsigned integers"),
        (3, 1, "R32G32B32_SFLOAT", 0, "error", "no vertex attribute"),
        (3, 0, "R32G32B32_SFLOAT", 1, "error", "no vertex buffer"),
    ] {
        let mut program = Program::new();
        let layout = program.layout(vec![], vec![]);
        program.call(Action::BindVertexBuffers {
            commands: COMMANDS,
            first_binding: 0,
            buffers: vec![BufferPlace::default()],
            strides: vec![],
        });
        let input = Input {
            name: "position".into(),
            location: 0,
            glsl: Some(format!("vec{components}")),
            columns: vec![floats(components)],
        };
        let (locations, formats) = (vec![location], vec![format.to_owned()]);
        let attributes = VertexBinding {
            binding,
            stride: 16,
            per_instance: false,
            locations,
            formats,
        };
        let shader = Shader {
            inputs: vec![input],
            ..shader(vec![])
        };
        program.run_shader(Graphics, layout, shader, vec![attributes]);
        assert_finds(&program, kind, words);
    }
}

#[test]
fn only_a_copy_whose_ranges_overlap_must_not_reach_the_driver() {
    for (from, to, count, may_go_on) in [
        (0, 2, 2, true),
        (0, 1, 2, false),
        (2, 0, 3, false),
        (1, 1, 1, false),
    ] {
        let (mut program, set, _) = with_set(binding(0, UniformBuffer, 5));
        let [source, destination] = [from, to].map(|element| Place::new(set, 0, element));
        let copies = vec![DescriptorCopy {
            source,
            destination,
            count,
        }];
        let update = Action::UpdateSets {
            template: None,
            writes: vec![],
            copies,
        };
        assert_eq!(program.run.before(&update), may_go_on);
        assert_finds(&program, if may_go_on { "" } else { "error" }, "overlap");
    }
}

#[test]
fn pools_that_run_out_share_one_finding_which_names_the_cause() {
    for (sets_in_a_frame, resets, kind, words) in [
        (1, true, "", ""),
        (1, false, "error", "is never reset"),
        (
            2,
            true,
            "error",
            "Sets: 2 instead of 1; UNIFORM_BUFFER descriptors: 2 instead of 1",
        ),
    ] {
        let mut program = Program::new();
        let layout = program.set_layout(vec![binding(0, UniformBuffer, 1)]);
        let pools = [(); 2].map(|()| program.pool(1, &[(UniformBuffer, 1)]));
        for pool in pools.repeat(4) {
            program.run.begin_frame();
            if resets {
                program.call(Action::ResetPool { pool });
            }
            (0..sets_in_a_frame).for_each(|_| _ = program.set(pool, layout));
        }
        assert_finds(&program, kind, words);
    }
}

#[test]
fn a_refused_allocation_is_no_mistake_if_the_program_goes_on_to_another_pool() {
    let mut program = Program::new();
    let layout = program.set_layout(vec![binding(0, UniformBuffer, 1)]);
    let [pool, next] = [(); 2].map(|()| program.pool(1, &[(UniformBuffer, 1)]));
    program.run.begin_frame();
    program.set(pool, layout);
    program.run.begin_frame();
    let sets = Vec::new();
    program.run.observe(Call {
        error: Some("ERROR_OUT_OF_POOL_MEMORY".to_owned()),
        ..Action::AllocateSets { pool, sets }.into()
    });
    assert_finds(&program, "error", "it holds 1 set, and has room for 1");
    program.set(next, layout);
    assert_finds(&program, "", "");
}

#[test]
fn the_report_names_the_limits_that_are_not_guaranteed() {
    let report = |sets: usize, buffers, push_bytes, offset, size| {
        let (mut program, set, _) = with_set(binding(0, UniformBuffer, 1));
        let set_layout = program.set_layout(vec![binding(0, StorageBuffer, buffers)]);
        program.layout(vec![set_layout; sets], push_range(0, push_bytes));
        let buffer = program.buffer(offset + size);
        program.write(set, UniformBuffer, vec![range_of(buffer, offset)]);
        program.run.report(true).unwrap()
    };
    assert!(!report(4, 1, 128, 256, 16_384).contains("Limits"));
    let report = report(5, 1, 132, 320, 16_388);
    for words in [
        "maxBoundDescriptorSets: 5, for layout #8.\n    This will not run on a device with 4.",
        "maxPerStageDescriptorStorageBuffers: 5",
        "maxPushConstantsSize: 132",
        "minUniformBufferOffsetAlignment: 64 or less",
        "maxUniformBufferRange: 16388",
    ] {
        assert!(report.contains(words), "no {words:?} in\n{report}");
    }
}
