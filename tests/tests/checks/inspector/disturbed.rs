//! The validation layer and the model agree on which sets a pipeline can use after any binds.

use ash::vk;
use checks::Setup;
use inspector::call::BindPoint;
use inspector::model::Target;
use inspector::record;
use machine::{Driver, Layer};

use super::device::{Device, binding, errors, in_own_process, write};

const SETS: usize = 4;
const STORAGE: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER;

/// The usual layer may be as old as Debian 12's, which misses some unusable sets above set 0 in a
/// dispatch. It has to agree on set 0, and on every set that the model finds usable.
#[test]
fn the_usual_layer_agrees_on_set_0_and_on_usable_sets() {
    if in_own_process(
        "the_usual_layer_agrees_on_set_0_and_on_usable_sets",
        Setup::usual(),
    ) {
        for (case, set, target) in disagreements() {
            assert!(
                set > 0 && !matches!(target, Target::Descriptors { .. }),
                "{case}"
            );
        }
    }
}

#[test]
#[ignore = "needs Debian 12"]
fn a_recent_layer_agrees_on_every_set() {
    if in_own_process(
        "a_recent_layer_agrees_on_every_set",
        Setup::new(Driver::Mesa25, Layer::New),
    ) {
        assert_eq!(disagreements(), []);
    }
}

/// What the model says of the one variable of the pipeline that is bound.
fn target() -> Target {
    let found = record::inspect(|run| {
        let model = &run.model;
        let inputs = model
            .objects()
            .find_map(|(id, _)| model.pipeline_inputs(id, BindPoint::Compute));
        inputs.unwrap().variables.remove(0).target
    });
    found.unwrap()
}

/// Each dispatch on which the two differ: in words, with its set number and the model's answer.
fn disagreements() -> Vec<(String, u32, Target)> {
    let mut found = Vec::new();
    let device = Device::new(Default::default());
    let stages = [0, 1, 2, 3].map(|set| {
        let block = format!("layout(set = {set}, binding = 0) buffer Data {{ uint value; }};");
        device.stage(
            "use.comp",
            &format!("#version 450\n{block}\nvoid main() {{ value = 1; }}"),
        )
    });
    // Each use of a kind makes a new set layout: being identically defined has to be enough.
    let set_layout = |kind: usize| {
        let first = binding(0, STORAGE, 1);
        let kinds = [
            vec![first],
            vec![first, binding(1, STORAGE, 1)],
            vec![first.stage_flags(vk::ShaderStageFlags::COMPUTE)],
        ];
        device.set_layout(Default::default(), &kinds[kind])
    };
    let buffer = device.buffer("data", vk::BufferUsageFlags::STORAGE_BUFFER);
    let info = [vk::DescriptorBufferInfo::default().buffer(buffer).range(4)];
    let sets = [0, 1, 2].map(|kind| {
        let set = device.set(Default::default(), set_layout(kind), &[(STORAGE, 2)]);
        // SAFETY: the layer checks the call.
        unsafe {
            device
                .raw
                .update_descriptor_sets(&[write(set, 0, STORAGE).buffer_info(&info)], &[])
        };
        set
    });

    let (mut usable, mut disturbed, mut other) = (0, 0, 0);
    for seed in 0..30_u64 {
        let mut state = seed;
        let mut below = |bound: usize| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % bound
        };
        let base = [(); SETS].map(|()| below(3));
        let layouts = [(); 3].map(|()| {
            let mut kinds = base[..2 + below(SETS - 1)].to_vec();
            let changed = below(kinds.len());
            kinds[changed] = below(3);
            let set_layouts: Vec<_> = kinds.iter().map(|&kind| set_layout(kind)).collect();
            let layout = device.layout(&set_layouts, if below(6) == 0 { 4 } else { 0 });
            let pipelines = stages[..kinds.len()]
                .iter()
                .map(|&stage| device.pipeline(stage, layout, Default::default()));
            (layout, pipelines.collect::<Vec<_>>(), kinds)
        });
        for step in 0..24 {
            let (layout, _, kinds) = &layouts[below(3)];
            let first = below(kinds.len());
            let bound: Vec<_> = kinds[first..=first + below(kinds.len() - first)]
                .iter()
                .map(|&kind| sets[kind])
                .collect();
            let point = if below(6) == 0 {
                vk::PipelineBindPoint::GRAPHICS
            } else {
                vk::PipelineBindPoint::COMPUTE
            };
            // SAFETY: the layer checks every call.
            unsafe {
                if step % 6 == 0 {
                    device.raw.end_command_buffer(device.commands).unwrap();
                    device
                        .raw
                        .begin_command_buffer(device.commands, &Default::default())
                        .unwrap();
                }
                device.raw.cmd_bind_descriptor_sets(
                    device.commands,
                    point,
                    *layout,
                    first as u32,
                    &bound,
                    &[],
                );
            }
            assert_eq!(errors(), [""; 0]);
            for (set, &pipeline) in layouts
                .iter()
                .flat_map(|(_, pipelines, _)| (0..).zip(pipelines))
            {
                device.dispatch(pipeline);
                let (target, errors) = (target(), errors());
                let fine = matches!(target, Target::Descriptors { .. });
                if fine != errors.is_empty() {
                    let case = format!(
                        "seed {seed}, step {step}, set {set}: {target:?}, but the layer says {errors:?}"
                    );
                    found.push((case, set, target.clone()));
                }
                match target {
                    Target::Descriptors { .. } => usable += 1,
                    Target::Disturbed { .. } => disturbed += 1,
                    _ => other += 1,
                }
            }
        }
    }
    println!("{usable} usable sets, {disturbed} disturbed and {other} unbound or incompatible");
    assert!(usable > 300 && disturbed > 300 && other > 300);
    println!("{} disagreements", found.len());
    found
}
