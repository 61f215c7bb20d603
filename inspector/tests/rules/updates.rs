//! Compares writes, copies, frees and resets with a reference in which a set is one flat list.

use fastrand::Rng;
use inspector::call::DescriptorType::{CombinedImageSampler, StorageBuffer, UniformBuffer};
use inspector::call::*;
use inspector::model::Supply;

use crate::program::*;

#[derive(Clone)]
struct Slot {
    place: Place,
    kind: DescriptorType,
    value: Option<u64>,
}

/// A random run of slots of one type in one set, as `(set, first, length)`.
fn run_of(random: &mut Rng, sets: &[Vec<Slot>]) -> (usize, usize, usize) {
    let set = random.usize(..sets.len());
    let first = random.usize(..sets[set].len());
    let alike = sets[set][first..]
        .iter()
        .take_while(|slot| slot.kind == sets[set][first].kind);
    (set, first, 1 + random.usize(..alike.count()))
}

fn new_set(random: &mut Rng, program: &mut Program, pool: Id) -> Vec<Slot> {
    let mut bindings = vec![binding(0, UniformBuffer, 1)];
    for number in 1..7 {
        let kind = [UniformBuffer, UniformBuffer, StorageBuffer][random.usize(..3)];
        if random.usize(..4) > 0 {
            bindings.push(binding(number, kind, random.usize(..4) as u32));
        }
    }
    // The order of the list means nothing.
    let mut given = bindings.clone();
    given.rotate_left(random.usize(..bindings.len()));
    let layout = program.set_layout(given);
    let set = program.set(pool, layout);
    let slots = bindings.iter().flat_map(|b| {
        (0..b.count).map(move |element| Slot {
            place: Place::new(set, b.binding, element),
            kind: b.descriptor_type,
            value: None,
        })
    });
    slots.collect()
}

#[test]
fn updates_and_pools_agree_with_the_reference() {
    let (mut crossings, mut overruns) = (0, 0);
    for seed in 0..300 {
        let (mut random, mut program) = (Rng::with_seed(seed), Program::new());
        let sizes = [
            (UniformBuffer, 15),
            (StorageBuffer, 999),
            (UniformBuffer, 10),
        ];
        let pool = program.pool(99, &sizes);
        let buffer = program.buffer(1 << 20);
        let (mut sets, mut stamp, mut peak) = (Vec::<Vec<Slot>>::new(), 0, 0);
        for _ in 0..30 {
            match random.usize(..16) {
                step if step < 3 || sets.is_empty() => {
                    sets.push(new_set(&mut random, &mut program, pool))
                }
                3 => {
                    let objects = vec![sets.remove(random.usize(..sets.len()))[0].place.set];
                    program.call(Action::Free { pool, objects });
                }
                4 => {
                    program.call(Action::ResetPool { pool });
                    sets.clear();
                }
                _ => {
                    let (mut writes, mut copies) = (Vec::new(), Vec::new());
                    for _ in 0..random.usize(..3) {
                        let (set, first, length) = run_of(&mut random, &sets);
                        let slots = &mut sets[set][first..first + length];
                        crossings +=
                            usize::from(slots[0].place.binding != slots[length - 1].place.binding);
                        let descriptors = slots.iter_mut().map(|slot| {
                            stamp += 1;
                            range_of(buffer, *slot.value.insert(stamp))
                        });
                        let descriptors = descriptors.collect();
                        writes.push(write(slots[0].place, slots[0].kind, descriptors));
                    }
                    for _ in 0..random.usize(..4) {
                        let (from, to) = (run_of(&mut random, &sets), run_of(&mut random, &sets));
                        let count = from.2.min(to.2);
                        let taken = sets[from.0][from.1..][..count].to_vec();
                        let overlaps = from.0 == to.0 && from.1.abs_diff(to.1) < count;
                        let slots = &mut sets[to.0][to.1..];
                        if !overlaps && taken[0].kind == slots[0].kind {
                            copies.push(DescriptorCopy {
                                source: taken[0].place,
                                destination: slots[0].place,
                                count: count as u32,
                            });
                            for (slot, source) in slots.iter_mut().zip(taken) {
                                slot.value = source.value;
                            }
                        }
                    }
                    program.update(writes, copies);
                }
            }

            let model = &program.run.model;
            for Slot { place, value, .. } in sets.iter().flatten() {
                let contents = &model.set(place.set).unwrap().contents;
                let found = contents.descriptors(place.binding);
                let found = found.iter().find(|(element, _)| *element == place.element);
                let offset = found.and_then(|(_, found)| found.offset);
                assert_eq!(offset, *value, "seed {seed}, {place:?}");
            }
            let slots = sets.iter().flatten();
            let used = slots.filter(|slot| slot.kind == UniformBuffer).count() as u64;
            peak = peak.max(used);
            let usage = model.pool(pool).unwrap().usage[&Supply::Descriptors(UniformBuffer)];
            let figures = (usage.capacity, usage.used, usage.peak);
            assert_eq!(figures, (25, used, peak), "seed {seed}");
            assert_eq!(model.members(pool).len(), sets.len(), "seed {seed}");
        }
        let findings = program.run.checks.findings.errors();
        assert_eq!(findings.len(), usize::from(peak > 25), "seed {seed}");
        let figures = format!("{peak} instead of 25");
        assert!(findings.iter().all(|text| text.contains(&figures)));
        overruns += findings.len();
    }
    assert!(crossings > 500, "{crossings}");
    assert!((30..270).contains(&overruns), "{overruns}");
}

#[test]
fn an_immutable_sampler_overrides_a_written_one_and_goes_along_with_a_copy() {
    let mut program = Program::new();
    let [fixed, other] = [(); 2].map(|()| {
        program.create(|sampler| Action::CreateSampler {
            sampler,
            settings: Vec::new(),
        })
    });
    let plain = binding(1, CombinedImageSampler, 1);
    let immutable = Binding {
        binding: 0,
        immutable_samplers: vec![fixed],
        ..plain.clone()
    };
    let layout = program.set_layout(vec![immutable, plain]);
    let pool = program.pool(1, &[]);
    let set = program.set(pool, layout);
    let [source, destination] = [0, 1].map(|binding| Place::new(set, binding, 0));
    let descriptor = Descriptor {
        sampler: Some(other),
        ..Descriptor::default()
    };
    program.update(
        vec![write(source, CombinedImageSampler, vec![descriptor])],
        vec![DescriptorCopy {
            source,
            destination,
            count: 1,
        }],
    );
    let contents = &program.run.model.set(set).unwrap().contents;
    let samplers = [0, 1].map(|binding| contents.descriptors(binding)[0].1.sampler);
    assert_eq!(samplers, [Some(fixed); 2]);
}

#[test]
fn a_failed_allocation_takes_nothing_and_a_deliberate_overrun_is_not_reported() {
    let mut program = Program::new();
    let layout = program.set_layout(vec![binding(0, UniformBuffer, 2)]);
    let pool = program.pool(1, &[]);
    let sets = vec![Allocation {
        set: Id(99),
        layout,
        variable_count: None,
    }];
    let error = Some("ERROR_OUT_OF_POOL_MEMORY".to_owned());
    program.run.observe(Call {
        error,
        ..Action::AllocateSets { pool, sets }.into()
    });
    assert_eq!(program.run.model.members(pool), []);
    program.run.checks.outgrows_pools = true;
    program.set(pool, layout);
    assert!(program.run.checks.findings.errors().is_empty());
    program.run.checks.outgrows_pools = false;
    program.set(pool, layout);
    let findings = program.run.checks.findings.errors().join("\n");
    assert!(findings.contains("Sets: 2 instead of 1"));
    assert!(findings.contains("UNIFORM_BUFFER descriptors: 4 instead of 0"));
}
