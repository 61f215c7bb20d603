//! Compares binds with a reference that follows the specification's sentences one by one.

use fastrand::Rng;
use inspector::call::BindPoint::{Compute, Graphics};
use inspector::call::DescriptorType::{UniformBuffer, UniformBufferDynamic};
use inspector::call::*;
use inspector::model::Target;

use crate::program::*;

const SETS: usize = 4;
/// The elements of bindings 0 and 1, both dynamic, in each kind of set layout.
const KINDS: [[u32; 2]; 3] = [[1, 0], [1, 2], [2, 1]];

#[derive(Clone, Copy)]
struct TestLayout {
    id: Id,
    kinds: [usize; SETS],
    pushes: bool,
}

impl TestLayout {
    fn is_compatible(self, other: Self, set: usize) -> bool {
        self.pushes == other.pushes && self.kinds[..=set] == other.kinds[..=set]
    }
}

/// The layout of a set number, and unless it is disturbed, its set and its first dynamic offset.
type Slot = Option<(TestLayout, Option<(Id, u32)>)>;

fn bind(slots: &mut [Slot; SETS], layout: TestLayout, number: usize, set: (Id, u32)) {
    for (lower, slot) in slots[..number].iter_mut().enumerate() {
        if !slot.is_some_and(|(old, _)| old.is_compatible(layout, lower)) {
            *slot = Some((layout, None));
        }
    }
    if slots[number].is_some_and(|(old, _)| !old.is_compatible(layout, number)) {
        slots[number + 1..].fill(None);
    }
    slots[number] = Some((layout, Some(set)));
}

#[test]
fn disturbed_sets_bind_points_and_dynamic_offsets_agree_with_the_reference() {
    let (mut usable_sets, mut disturbed) = (0, 0);
    for seed in 0..150 {
        let (mut random, mut program) = (Rng::with_seed(seed), Program::new());
        let (pool, buffer) = (program.pool(99, &[]), program.buffer(1000));
        // Every use makes a new set layout: being identically defined has to be enough.
        let set_layout = |program: &mut Program, kind: usize| {
            let dynamic =
                |number| binding(number, UniformBufferDynamic, KINDS[kind][number as usize]);
            program.set_layout(vec![dynamic(1), dynamic(0)])
        };
        let sets = [0, 1, 2].map(|kind| {
            let layout = set_layout(&mut program, kind);
            let set = program.set(pool, layout);
            let descriptors = vec![range_of(buffer, 100); KINDS[kind].iter().sum::<u32>() as usize];
            program.write(set, UniformBufferDynamic, descriptors);
            set
        });
        let base = [(); SETS].map(|()| random.usize(..3));
        let layouts = [(); 3].map(|()| {
            let (mut kinds, pushes) = (base, random.usize(..6) == 0);
            kinds[random.usize(..SETS)] = random.usize(..3);
            let set_layouts = kinds.map(|kind| set_layout(&mut program, kind)).into();
            let ranges = if pushes { push_range(0, 4) } else { vec![] };
            let id = program.layout(set_layouts, ranges);
            TestLayout { id, kinds, pushes }
        });

        let (mut reference, mut next_offset) = ([[None; SETS]; 2], 0);
        for _ in 0..20 {
            let (point, layout) = (random.usize(..2), layouts[random.usize(..3)]);
            let first = random.usize(..SETS);
            let (mut bound, mut offsets) = (Vec::new(), Vec::new());
            for number in first..=first + random.usize(..SETS - first) {
                let kind = layout.kinds[number];
                let set = (sets[kind], next_offset);
                bind(&mut reference[point], layout, number, set);
                bound.push(sets[kind]);
                let count: u32 = KINDS[kind].iter().sum();
                offsets.extend(next_offset..next_offset + count);
                next_offset += count;
            }
            let point = [Graphics, Compute][point];
            program.bind(point, layout.id, first as u32, &bound, &offsets);

            let (point, layout) = (random.usize(..2), layouts[random.usize(..3)]);
            let variables = (0..SETS as u32).flat_map(|set| [variable(set, 0), variable(set, 1)]);
            let targets = program.run([Graphics, Compute][point], layout.id, variables.collect());
            for (number, targets) in targets.chunks(2).enumerate() {
                let usable =
                    reference[point][number].filter(|(old, _)| old.is_compatible(layout, number));
                let expected = usable.and_then(|(_, set)| set).map(|(set, first)| {
                    let count: u32 = KINDS[layout.kinds[number]].iter().sum();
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
                usable_sets += usize::from(found.is_some());
                assert_eq!(found, expected, "seed {seed}, set {number}");
            }
        }
    }
    assert!(
        usable_sets > 1000 && disturbed > 1000,
        "{usable_sets} {disturbed}"
    );
}

#[test]
fn a_reset_frees_a_bound_set_and_a_new_command_buffer_has_none() {
    let mut program = Program::new();
    let set_layout = program.set_layout(vec![binding(0, UniformBuffer, 1)]);
    let pool = program.pool(1, &[]);
    let set = program.set(pool, set_layout);
    let layout = program.layout(vec![set_layout], vec![]);
    program.bind(Compute, layout, 0, &[set], &[]);
    for (action, expected) in [
        (Action::ResetPool { pool }, Target::Freed),
        (Action::Begin { commands: COMMANDS }, Target::NotBound),
    ] {
        program.call(action);
        let targets = program.run(Compute, layout, vec![variable(0, 0)]);
        assert_eq!(targets, [expected]);
    }
}

#[test]
fn pushes_add_up_and_count_only_for_layouts_with_the_same_ranges() {
    let mut program = Program::new();
    let stages = Stages::COMPUTE;
    let [layout, other] = [12, 16].map(|size| program.layout(vec![], push_range(4, size)));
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
        let inputs = program.run.model.bound_pipeline(COMMANDS, Compute);
        let inputs = inputs.unwrap();
        let words = inputs.pushed(&inputs.pipeline.layout.push_ranges[0]);
        let values = words.iter().map(|word| word.map(|word| word.value));
        assert_eq!(values.collect::<Vec<_>>(), expected);
    }
}
