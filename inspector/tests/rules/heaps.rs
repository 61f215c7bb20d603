//! Heaps, mappings and push data.

use inspector::call::*;
use inspector::trace::Trace;

use crate::program::{COMMANDS, Program, shader, variable};

/// A heap that starts at byte 64 of its buffer, with room for four descriptors of 16 bytes. The
/// bound pipeline reads the one at `16 + index * 16`.
struct Scene {
    program: Program,
    heap: Id,
}

fn indexed() -> Mapping {
    Mapping {
        source: "HEAP_WITH_PUSH_INDEX".into(),
        resource: Some(HeapFormula {
            offset: 16,
            push_offset: Some(4),
            index_stride: 16,
            ..Default::default()
        }),
        ..Mapping::default()
    }
}

impl Scene {
    fn new(mapping: Option<Mapping>) -> Self {
        let (mut program, bind_point) = (Program::new(), BindPoint::Compute);
        let buffer = program.buffer(256);
        let shaders = vec![shader(vec![Variable {
            mapping,
            ..variable(0, 0)
        }])];
        let pipeline = program.create(|id| Action::CreatePipelines {
            pipelines: vec![NewPipeline {
                uses_heaps: true,
                ..NewPipeline::new(id, bind_point, Id::NONE, shaders)
            }],
        });
        program.call(Action::BindPipeline {
            commands: COMMANDS,
            bind_point,
            pipeline,
        });
        let start = BufferPlace { buffer, offset: 64 };
        let heap = Some(Heap {
            samplers: false,
            start,
            size: 128,
            reserved_offset: 64,
            reserved_size: 64,
        });
        program.call(Action::BindHeap {
            commands: COMMANDS,
            heap,
        });
        Self {
            program,
            heap: buffer,
        }
    }

    /// Writes a descriptor for a new buffer, at an offset in the heap.
    fn write(&mut self, offset: u64, descriptor_type: DescriptorType) -> Id {
        let buffer = self.program.buffer(32);
        let descriptors = vec![HeapWrite {
            place: Some(BufferPlace {
                buffer: self.heap,
                offset: 64 + offset,
            }),
            size: 16,
            descriptor_type,
            descriptor: crate::program::range_of(buffer, 0),
        }];
        self.program.call(Action::WriteDescriptors { descriptors });
        buffer
    }

    fn push(&mut self, index: u32) -> &mut Self {
        let (commands, words) = (COMMANDS, vec![9, index]);
        self.program.call(Action::PushData {
            commands,
            offset: Some(0),
            words,
            pointers: vec![],
        });
        self
    }

    fn dispatch(&mut self) -> &mut Self {
        self.program.call(Action::Run {
            commands: COMMANDS,
            bind_point: BindPoint::Compute,
            counts: vec![1],
        });
        self
    }

    /// Submits, and checks the report, which must have so many errors and notes.
    #[track_caller]
    fn assert(&mut self, counts: [usize; 2], text: &str) {
        self.program.call(Action::Submit {
            command_buffers: vec![COMMANDS],
        });
        let run = &self.program.run;
        let (report, found) = (run.report(true).unwrap(), &run.checks.findings);
        assert_eq!(
            [found.errors().len(), found.notes().len()],
            counts,
            "{report}"
        );
        assert!(report.contains(text), "{report}");
        let trace = run.trace().unwrap();
        assert!(Trace::from_json(&trace.to_json()).unwrap() == *trace);
    }
}

#[test]
fn the_pushed_index_chooses_the_descriptor() {
    let mut scene = Scene::new(Some(indexed()));
    scene.write(16, DescriptorType::StorageBuffer);
    let buffer = scene.write(48, DescriptorType::UniformBuffer);
    scene
        .push(2)
        .dispatch()
        .assert([0, 0], &format!("byte 48 -> buffer #{}", buffer.0));
}

#[test]
fn a_place_that_can_have_no_descriptor_is_an_error() {
    Scene::new(Some(indexed()))
        .push(3)
        .dispatch()
        .assert([1, 0], "reserved range 64..128");
    Scene::new(Some(indexed()))
        .push(u32::MAX)
        .dispatch()
        .assert([1, 0], "which has 128 bytes");
    Scene::new(Some(indexed()))
        .dispatch()
        .assert([1, 0], "never pushed");
    Scene::new(None).dispatch().assert([1, 0], "no mapping");
}

#[test]
fn what_is_not_seen_is_said_and_is_no_finding() {
    Scene::new(Some(indexed()))
        .push(0)
        .dispatch()
        .assert([0, 0], "no write to this place");
    let mut scene = Scene::new(Some(indexed()));
    scene.write(16, DescriptorType::StorageBuffer);
    scene.write(24, DescriptorType::StorageBuffer);
    scene
        .push(0)
        .dispatch()
        .assert([0, 0], "no write to this place");

    let source = "PUSH_ADDRESS".to_owned();
    let mut scene = Scene::new(Some(Mapping {
        source,
        ..Mapping::default()
    }));
    scene
        .dispatch()
        .assert([0, 0], "can't follow this PUSH_ADDRESS");

    let mut scene = Scene::new(Some(indexed()));
    scene.program.call(Action::BindHeap {
        commands: COMMANDS,
        heap: None,
    });
    scene
        .dispatch()
        .assert([0, 0], "can't follow vkCmdBindResourceHeapEXT");
}

#[test]
fn descriptors_are_checked_as_they_are_at_the_submit() {
    for (last, notes) in [
        (DescriptorType::UniformBuffer, 0),
        (DescriptorType::StorageBuffer, 1),
    ] {
        let mut scene = Scene::new(Some(indexed()));
        scene.write(16, DescriptorType::SampledImage);
        scene.push(0).dispatch().write(16, last);
        scene.assert([0, notes], "byte 16");
    }
    let mut scene = Scene::new(Some(indexed()));
    let object = scene.write(16, DescriptorType::UniformBuffer);
    scene.program.call(Action::Destroy { object });
    scene
        .push(0)
        .dispatch()
        .assert([0, 1], "has been destroyed");
}

#[test]
fn a_command_for_sets_invalidates_the_heaps_and_the_push_data() {
    let mut scene = Scene::new(Some(indexed()));
    scene.push(0).program.call(Action::BindDescriptorBuffers {
        commands: COMMANDS,
        buffers: vec![],
    });
    scene
        .push(0)
        .dispatch()
        .assert([0, 0], "no resource heap is bound");
}
