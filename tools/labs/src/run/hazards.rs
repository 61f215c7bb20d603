//! Compares the barriers of a trace with what its shaders read and write. The layers miss some of
//! these hazards.
//!
//! It follows accesses through descriptors. Attachments, transfers and layout changes are mostly
//! left to the layer. Commands are taken to run on one queue, in the order in which they were recorded.

use std::collections::HashSet;

use ash::vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
use inspector::call::{Action, Barrier, DescriptorType, Stages};
use inspector::trace::Trace;

use super::draws::{Draw, Use};
use super::scopes::{held_back, includes, named, waited_for};

/// `common` waits for a frame's fence before it records the frame this much later.
const FRAMES_IN_FLIGHT: usize = 2;

/// One read or write by one shader.
#[derive(Clone, Copy)]
struct Event<'a> {
    draw: &'a Draw,
    used: &'a Use,
    stage: Stage,
    access: Access,
}

impl Event<'_> {
    fn is_write(self) -> bool {
        self.access == Access::SHADER_STORAGE_WRITE
    }

    fn shares_bytes_with(self, other: Self) -> bool {
        let ranges = self.used.bytes.as_ref().zip(other.used.bytes.as_ref());
        self.used.resource.0 == other.used.resource.0
            && ranges.is_none_or(|(a, b)| a.start < b.end && b.start < a.end)
    }

    fn is_covered_by(self, barrier: &Barrier) -> bool {
        let start = barrier.offset.unwrap_or(0);
        let end = barrier.range.map_or(u64::MAX, |range| start + range);
        barrier.resource.is_none_or(|it| it == self.used.resource.0)
            && (self.used.bytes.as_ref()).is_none_or(|it| start <= it.start && it.end <= end)
    }

    /// Such as "the compute shader writes it through `swarm`".
    fn words(self) -> String {
        let verb = if self.is_write() { "writes" } else { "reads" };
        let Use { stage, name, .. } = self.used;
        format!("the {stage} shader {verb} it through `{name}`")
    }
}

fn events(draws: &[Draw]) -> Vec<Event<'_>> {
    let mut events = Vec::new();
    for draw in draws.iter().filter(|draw| draw.frame.is_some()) {
        for used in &draw.uses {
            let stage = match used.stage {
                Stages::VERTEX => Stage::VERTEX_SHADER,
                Stages::FRAGMENT => Stage::FRAGMENT_SHADER,
                Stages::COMPUTE => Stage::COMPUTE_SHADER,
                // The chapters have no other stages before the fragment shader.
                _ => Stage::RAY_TRACING_SHADER_KHR,
            };
            let read = match used.variable.descriptor_type {
                DescriptorType::UniformBuffer => Access::UNIFORM_READ,
                DescriptorType::StorageBuffer
                | DescriptorType::StorageImage
                | DescriptorType::StorageTexelBuffer => Access::SHADER_STORAGE_READ,
                _ => Access::SHADER_SAMPLED_READ,
            };
            let read = (!used.variable.write_only).then_some(read);
            let write = (used.variable.written).then_some(Access::SHADER_STORAGE_WRITE);
            let event = |access| Event {
                draw,
                used,
                stage,
                access,
            };
            events.extend(read.into_iter().chain(write).map(event));
        }
    }
    events
}

/// What is missing between `first` and a later access, given each command's barriers in between.
fn missing(
    first: Event,
    commands: &[Vec<&Barrier>],
    stage: Stage,
    access: Access,
) -> Option<&'static str> {
    // The stages that wait for `first`, and those that wait until its write is available.
    let (mut after, mut after_available) = (Stage::NONE, Stage::NONE);
    let (mut is_available, mut is_visible) = (false, false);
    for barriers in commands {
        // The barriers of one command form no chain with each other.
        let before = (after, after_available);
        for barrier in barriers {
            let [source, destination] =
                [barrier.src_stages, barrier.dst_stages].map(Stage::from_raw);
            let waited = waited_for(source);
            if waited.intersects(first.stage | before.0) {
                after |= held_back(destination);
            }
            let makes_available = first.is_covered_by(barrier)
                && named(source).contains(first.stage)
                && includes(Access::from_raw(barrier.src_access), first.access);
            is_available |= makes_available;
            if makes_available || waited.intersects(before.1) {
                after_available |= held_back(destination);
                is_visible |= first.is_covered_by(barrier)
                    && named(destination).contains(stage)
                    && includes(Access::from_raw(barrier.dst_access), access);
            }
        }
    }
    Some(if after.is_empty() {
        "The first access is in no barrier's source. Look at the source stages of the barrier \
         between them."
    } else if !after.contains(stage) {
        "Nothing makes the second access wait for the first. Look at the source and destination \
         stages of the barrier between them."
    } else if !first.is_write() || is_visible {
        return None;
    } else if !is_available {
        "The second access waits for the write, but the data may stay in a cache. A barrier's \
         source must name both the stage and the access of the write."
    } else {
        "The second access waits for the write, but the data is not made visible to it. A \
         barrier's destination must name both the stage and the kind of that access."
    })
}

/// Whether the source of `barrier` has an attachment's store, or a transfer's write.
fn has_output_in_source(barrier: &Barrier) -> bool {
    let stages = named(Stage::from_raw(barrier.src_stages));
    let accesses = Access::from_raw(barrier.src_access);
    let writes = [
        (
            Stage::LATE_FRAGMENT_TESTS,
            Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
        ),
        (
            Stage::COLOR_ATTACHMENT_OUTPUT,
            Access::COLOR_ATTACHMENT_WRITE,
        ),
        (named(Stage::ALL_TRANSFER), Access::TRANSFER_WRITE),
    ];
    writes.into_iter().any(|(stage, access)| {
        stages.intersects(stage) && accesses.intersects(access | Access::MEMORY_WRITE)
    })
}

/// Describes the first hazard that the barriers leave. With `cpu_rewrites`, a buffer that a shader
/// writes and that belongs to one slot is next written by the CPU.
pub fn first_hazard(trace: &Trace, draws: &[Draw], cpu_rewrites: bool) -> Option<String> {
    let events = events(draws);
    // An answer must not rest on `common`'s barriers for the target, which differ in a window.
    let used: HashSet<_> = events.iter().map(|it| it.used.resource.0).collect();
    let between = |from: usize, to: usize| -> Vec<Vec<&Barrier>> {
        let is_own = |it: &&Barrier| it.resource.is_none_or(|id| used.contains(&id));
        let commands = trace.calls[from..to]
            .iter()
            .filter_map(|call| match &call.action {
                Action::Barriers { barriers, .. } => Some(barriers.iter().filter(is_own).collect()),
                _ => None,
            });
        commands.collect()
    };
    for (index, second) in events.iter().enumerate() {
        for first in events[..index].iter().rev() {
            let frames_apart = second.draw.frame? - first.draw.frame?;
            if first.draw.call != second.draw.call
                && frames_apart < FRAMES_IN_FLIGHT
                && (first.is_write() || second.is_write())
                && first.shares_bytes_with(*second)
                && let barriers = between(first.draw.call, second.draw.call)
                && let Some(problem) = missing(*first, &barriers, second.stage, second.access)
            {
                let when = ["in the same frame", "in the next frame"][frames_apart];
                let (label, first, second) =
                    (&first.used.resource.1, first.words(), second.words());
                return Some(format!(
                    "There is a hazard on {label}. First {first}. Then, {when}, {second}. {problem}"
                ));
            }
        }
    }
    // An image that a frame changes with a barrier, and that no shader writes, was drawn or copied.
    for read in events.iter().filter(|it| it.used.bytes.is_none()) {
        let (image, label) = &read.used.resource;
        let barriers = between(trace.frames[read.draw.frame?], read.draw.call).concat();
        let is_written = |it: &Event| it.is_write() && it.shares_bytes_with(*read);
        if barriers.iter().any(|it| it.resource == Some(*image))
            && !events.iter().any(is_written)
            && !(barriers.iter()).any(|it| read.is_covered_by(it) && has_output_in_source(it))
        {
            return Some(format!(
                "There is a hazard on {label}. First a render pass or a copy writes it. Then {}. \
                 No barrier's source names both the access of that write and its last stage.",
                read.words()
            ));
        }
    }
    // The CPU writes a slot's buffers once their frame has finished, so later barriers don't count.
    let end = *trace.frames.get(2).filter(|_| cpu_rewrites)?;
    let in_frame = |frame| events.iter().filter(move |it| it.draw.frame == Some(frame));
    let mut own = in_frame(1)
        .filter(|it| it.is_write() && in_frame(0).all(|other| !it.shares_bytes_with(*other)));
    own.find_map(|write| {
        let barriers = between(write.draw.call, end);
        let problem = missing(*write, &barriers, Stage::HOST, Access::HOST_WRITE)?;
        let (label, first) = (&write.used.resource.1, write.words());
        Some(format!(
            "There is a hazard on {label}. First {first}. Then, two frames later, the CPU writes \
             it. The frame's fence is not enough for that. {problem}"
        ))
    })
}
