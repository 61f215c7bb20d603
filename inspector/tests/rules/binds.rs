//! Binds, against a reference that follows the specification's sentences one by one.

use inspector::call::BindPoint::{Compute, Graphics};
use inspector::call::DescriptorType::{UniformBuffer, UniformBufferDynamic};
use inspector::call::*;
use inspector::model::Target;

use crate::program::*;

const SETS: usize = 4;
/// The elements of bindings 0 and 1, both dynamic, in each kind of set layout.
const KINDS: [[u32; 2]; 3] = [[1, 0], [1, 2], [2, 1]];

#[derive(Clone, Copy)]
struct Shape {
    id: Id,
    kinds: [usize; SETS],
    pushes: bool,
}

impl Shape {
    fn is_compatible(self, other: Self, set: usize) -> bool {
        self.pushes == other.pushes && self.kinds[..=set] == other.kinds[..=set]
    }
}

/// The layout of a set number, and unless it is disturbed, its set and its first dynamic offset.
type Slot = Option<(Shape, Option<(Id, u32)>)>;

fn bind(slots: &mut [Slot; SETS], shape: Shape, number: usize, set: (Id, u32)) {
    for (lower, slot) in slots[..number].iter_mut().enumerate() {
        if !slot.is_some_and(|(old, _)| old.is_compatible(shape, lower)) {
            *slot = Some((shape, None));
        }
    }
    if slots[number].is_some_and(|(old, _)| !old.is_compatible(shape, number)) {
        slots[number + 1..].fill(None);
    }
    slots[number] = Some((shape, Some(set)));
}

#[test]
fn disturbed_sets_bind_points_and_dynamic_offsets_agree_with_the_reference() {
    let (mut reached, mut disturbed) = (0, 0);
    for seed in 0..150 {
        let (mut random, mut program) = (Random(seed), Program::new());
        let (pool, buffer) = (program.pool(99, &[]), program.buffer(1000));
        // Every use makes a new set layout: being identically defined has to be enough.
        let set_layout = |program: &mut Program, kind: usize| {
            program.set_layout(
                [1, 0]
                    .map(|b| binding(b, UniformBufferDynamic, KINDS[kind][b as usize]))
                    .into(),
            )
        };
        let sets = [0, 1, 2].map(|kind| {
            let layout = set_layout(&mut program, kind);
            let set = program.set(pool, layout);
            let descriptors = vec![range_of(buffer, 100); KINDS[kind].iter().sum::<u32>() as usize];
            program.update(
                vec![write(
                    Place {
                        set,
                        binding: 0,
                        element: 0,
                    },
                    UniformBufferDynamic,
                    descriptors,
                )],
                vec![],
            );
            set
        });
        let base = [(); SETS].map(|()| random.below(3));
        let shapes = [(); 3].map(|()| {
            let (mut kinds, pushes) = (base, random.below(6) == 0);
            kinds[random.below(SETS)] = random.below(3);
            let layouts = kinds.map(|kind| set_layout(&mut program, kind)).into();
            let range = pushes.then_some(PushRange {
                stages: Stages::COMPUTE,
                offset: 0,
                size: 4,
            });
            Shape {
                id: program.layout(layouts, range.into_iter().collect()),
                kinds,
                pushes,
            }
        });

        let (mut reference, mut next_offset) = ([[None; SETS]; 2], 0);
        for _ in 0..20 {
            let (point, shape, first) =
                (random.below(2), shapes[random.below(3)], random.below(SETS));
            let (mut bound, mut offsets) = (Vec::new(), Vec::new());
            for number in first..=first + random.below(SETS - first) {
                let kind = shape.kinds[number];
                bind(
                    &mut reference[point],
                    shape,
                    number,
                    (sets[kind], next_offset),
                );
                bound.push(sets[kind]);
                let count: u32 = KINDS[kind].iter().sum();
                offsets.extend(next_offset..next_offset + count);
                next_offset += count;
            }
            program.bind(
                [Graphics, Compute][point],
                shape.id,
                first as u32,
                &bound,
                &offsets,
            );

            let (point, shape) = (random.below(2), shapes[random.below(3)]);
            let variables = (0..SETS as u32).flat_map(|set| [variable(set, 0), variable(set, 1)]);
            let targets = program.run([Graphics, Compute][point], shape.id, variables.collect());
            for (number, targets) in targets.chunks(2).enumerate() {
                let usable =
                    reference[point][number].filter(|(old, _)| old.is_compatible(shape, number));
                let expected = usable.and_then(|(_, set)| set).map(|(set, first)| {
                    let count: u32 = KINDS[shape.kinds[number]].iter().sum();
                    (first..first + count)
                        .map(|offset| (set, 100 + u64::from(offset), 900))
                        .collect()
                });
                let mut found: Option<Vec<_>> = None;
                for target in targets {
                    disturbed += usize::from(matches!(target, Target::Disturbed { .. }));
                    if let Target::Descriptors { set, elements, .. } = target {
                        let ranges = elements
                            .iter()
                            .map(|(_, d)| (set.unwrap(), d.offset.unwrap(), d.range.unwrap()));
                        found.get_or_insert_default().extend(ranges);
                    }
                }
                reached += usize::from(found.is_some());
                assert_eq!(found, expected, "seed {seed}, set {number}");
            }
        }
    }
    assert!(reached > 1000 && disturbed > 1000, "{reached} {disturbed}");
}

#[test]
fn a_reset_frees_a_bound_set_and_a_new_command_buffer_has_none() {
    let mut program = Program::new();
    let (set_layout, pool) = (
        program.set_layout(vec![binding(0, UniformBuffer, 1)]),
        program.pool(1, &[]),
    );
    let (set, layout) = (
        program.set(pool, set_layout),
        program.layout(vec![set_layout], vec![]),
    );
    program.bind(Compute, layout, 0, &[set], &[]);
    program.call(Action::ResetPool { pool });
    assert_eq!(
        program.run(Compute, layout, vec![variable(0, 0)]),
        [Target::Freed]
    );
    program.call(Action::Begin { commands: COMMANDS });
    assert_eq!(
        program.run(Compute, layout, vec![variable(0, 0)]),
        [Target::NotBound]
    );
}

#[test]
fn pushes_add_up_and_count_only_for_layouts_with_the_same_ranges() {
    let mut program = Program::new();
    let stages = Stages::COMPUTE;
    let [layout, other] = [12, 16].map(|size| {
        program.layout(
            vec![],
            vec![PushRange {
                stages,
                offset: 4,
                size,
            }],
        )
    });
    for (offset, words) in [(4, vec![1, 2]), (8, vec![3])] {
        program.call(Action::PushConstants {
            commands: COMMANDS,
            layout,
            stages,
            offset,
            words,
            pointers: vec![],
        });
    }
    for (layout, expected) in [(other, &[None; 4][..]), (layout, &[Some(1), Some(3), None])] {
        program.run(Compute, layout, vec![]);
        let reach = program
            .run
            .model
            .pipeline_inputs(COMMANDS, Compute)
            .unwrap();
        let words: Vec<_> = reach.push_ranges[0]
            .1
            .iter()
            .map(|word| word.map(|word| word.value))
            .collect();
        assert_eq!(words, expected);
    }
}
