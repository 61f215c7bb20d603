//! What the stage masks and the access masks of a barrier include, by the specification's rules.

use ash::vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};

/// The stages of each kind of pipeline, in their logical order.
const ORDERS: [&[Stage]; 4] = [
    GRAPHICS,
    &[Stage::DRAW_INDIRECT, Stage::COMPUTE_SHADER],
    &[Stage::DRAW_INDIRECT, Stage::RAY_TRACING_SHADER_KHR],
    &[Stage::ACCELERATION_STRUCTURE_BUILD_KHR],
];

const GRAPHICS: &[Stage] = &[
    Stage::DRAW_INDIRECT,
    Stage::INDEX_INPUT,
    Stage::VERTEX_ATTRIBUTE_INPUT,
    Stage::VERTEX_SHADER,
    Stage::TESSELLATION_CONTROL_SHADER,
    Stage::TESSELLATION_EVALUATION_SHADER,
    Stage::GEOMETRY_SHADER,
    Stage::EARLY_FRAGMENT_TESTS,
    Stage::FRAGMENT_SHADER,
    Stage::LATE_FRAGMENT_TESTS,
    Stage::COLOR_ATTACHMENT_OUTPUT,
];

const TRANSFERS: &[Stage] = &[Stage::COPY, Stage::BLIT, Stage::RESOLVE, Stage::CLEAR];

fn union(stages: &[Stage]) -> Stage {
    stages.iter().fold(Stage::NONE, |all, it| all | *it)
}

/// The single stages that `mask` names. Only their accesses count. `HOST` is in no group.
pub fn named(mask: Stage) -> Stage {
    let groups = [
        (
            Stage::ALL_COMMANDS,
            union(&ORDERS.concat()) | union(TRANSFERS),
        ),
        (Stage::ALL_GRAPHICS, union(GRAPHICS)),
        (Stage::VERTEX_INPUT, union(&GRAPHICS[1..3])),
        (Stage::PRE_RASTERIZATION_SHADERS, union(&GRAPHICS[3..7])),
        (Stage::ALL_TRANSFER, union(TRANSFERS)),
    ];
    let groups = groups.iter().filter(|(group, _)| mask.contains(*group));
    groups.fold(mask, |all, (group, stages)| all & !*group | *stages) & !ENDS
}

const ENDS: Stage = Stage::from_raw(Stage::TOP_OF_PIPE.as_raw() | Stage::BOTTOM_OF_PIPE.as_raw());

/// The stages that a barrier waits for: those of its source mask, and all that come before them.
pub fn waited_for(source: Stage) -> Stage {
    widen(source, Stage::BOTTOM_OF_PIPE, |order, at| &order[..=at])
}

/// The stages that a barrier holds back: those of its destination mask, and all after them.
pub fn held_back(destination: Stage) -> Stage {
    widen(destination, Stage::TOP_OF_PIPE, |order, at| &order[at..])
}

fn widen(mask: Stage, everything: Stage, side: fn(&[Stage], usize) -> &[Stage]) -> Stage {
    let mut all = named(mask);
    if mask.contains(everything) {
        all |= named(Stage::ALL_COMMANDS);
    }
    let own = all;
    for order in ORDERS {
        for at in (0..order.len()).filter(|at| own.contains(order[*at])) {
            all |= union(side(order, at));
        }
    }
    all
}

/// Whether `mask` includes the single access `access`.
pub fn includes(mask: Access, access: Access) -> bool {
    let groups = match access {
        Access::SHADER_STORAGE_WRITE => Access::SHADER_WRITE | Access::MEMORY_WRITE,
        Access::HOST_WRITE => Access::MEMORY_WRITE,
        Access::SHADER_STORAGE_READ | Access::SHADER_SAMPLED_READ => {
            Access::SHADER_READ | Access::MEMORY_READ
        }
        _ => Access::MEMORY_READ,
    };
    mask.intersects(access | groups)
}

#[test]
fn a_mask_orders_more_stages_than_it_names() {
    let (vertex, fragment) = (Stage::VERTEX_SHADER, Stage::FRAGMENT_SHADER);
    assert!(waited_for(fragment).contains(vertex) && !waited_for(vertex).contains(fragment));
    assert!(held_back(vertex).contains(fragment) && !named(vertex).contains(fragment));
    assert!(!held_back(vertex).intersects(waited_for(Stage::COMPUTE_SHADER)));
    assert!(held_back(Stage::TOP_OF_PIPE).contains(Stage::COMPUTE_SHADER));
    assert!((waited_for(Stage::TOP_OF_PIPE) | named(Stage::BOTTOM_OF_PIPE)).is_empty());
    assert!(!named(Stage::ALL_COMMANDS).contains(Stage::HOST));
    assert!(!includes(Access::SHADER_READ, Access::UNIFORM_READ));
}
