//! Compares what the answer's draws use with what the solution's use.

use std::collections::{BTreeMap, BTreeSet};

use inspector::Layout;
use inspector::call::Stages;

use super::draws::{Draw, Use, in_frame};
use crate::topic::Topic;

/// The draws of a run, and the bytes of its buffers at its end, by the names of their files.
pub type Side<'a> = (&'a [Draw], &'a BTreeMap<String, Vec<u8>>);

type Cause = (Topic, String);
type Comparison<'a> = &'a dyn Fn(&Draw, &Draw) -> Option<Cause>;

/// Describes a block that holds exactly the values of the other frame in flight. A picture hardly
/// shows that, if the values change slowly or the two writes race.
pub fn other_slots_data(answer: Side, solution: Side) -> Option<Cause> {
    let last = solution.0.last()?.frame?;
    let before = last.checked_sub(1)?;
    let find = |frame, other| {
        let mut counts = BTreeMap::new();
        in_frame(answer.0, frame).find(|used| {
            let nth = *counts
                .entry(&used.name)
                .and_modify(|it| *it += 1)
                .or_insert(0);
            let is_like = |frame| {
                let right = in_frame(solution.0, frame)
                    .filter(|it| it.name == used.name)
                    .nth(nth)?;
                let (own, right) = (bytes(used, answer)?, bytes(right, solution)?);
                Some(wrong_member(used.variable.block.as_ref()?, own, right).is_none())
            };
            is_like(frame) == Some(false) && is_like(other) == Some(true)
        })
    };
    let text = if let Some(Use { name, resource, .. }) = find(last, before) {
        format!(
            "In frame {last}, `{name}` has the values of the frame before. It reads {}, which was \
             not filled for this frame. Compare the slot that is filled, the set that is bound, \
             and the buffer that this set points to.",
            resource.1
        )
    } else {
        let Use { name, resource, .. } = find(before, last)?;
        format!(
            "Frame {before} reads {} through `{name}`, and frame {last} writes its own values into \
             that buffer. The GPU may still be reading it then, even if the picture looks right.",
            resource.1
        )
    };
    Some((Topic::Slot, text))
}

/// Describes a view whose format is not the solution's. The answer's run may have ended early.
pub fn wrong_format(answer: &[Draw], solution: &[Draw]) -> Option<Cause> {
    let mut pairs = answer.iter().zip(solution);
    let format = |a: &Use, b: &Use| wrong_setting(a, b).filter(|it| it.0 == Topic::Format);
    pairs.find_map(|(own, right)| in_uses(own, right, format))
}

/// The difference that most likely explains a wrong picture. It tells what the answer does, and not
/// what is right. A right answer may differ too, so this never decides a check.
pub fn first_difference(answer: Side, solution: Side) -> Option<Cause> {
    let last_frame = solution.0.last()?.frame?;
    let mut pairs = Vec::new();
    for frame in 0..=last_frame {
        let is_in_frame = |it: &&Draw| it.frame == Some(frame);
        let [own, right] =
            [answer, solution].map(|it| Vec::from_iter(it.0.iter().filter(is_in_frame)));
        let (count, needed) = (own.len(), right.len());
        if count != needed {
            let text =
                format!("Frame {frame} has {count} draws and dispatches, and needs {needed}.");
            return Some((Topic::Idea, text));
        }
        let computes = in_frame(solution.0, frame).any(|it| it.stage == Stages::COMPUTE);
        let noun = if computes { "draw or dispatch" } else { "draw" };
        for (number, (own, right)) in (1..).zip(own.into_iter().zip(right)) {
            let place = format!("In frame {frame}, at {noun} {number} of {count}");
            pairs.push((place, own, right));
        }
    }
    // A reader may give a resource any name, so only one that the solution has too can be judged.
    let labels = solution
        .0
        .iter()
        .flat_map(|it| &it.uses)
        .map(|it| &it.resource.1);
    let labels = BTreeSet::from_iter(labels);
    let is_known = |used: &Use| labels.contains(&used.resource.1);
    // Each slot's buffers still hold what its last frame read.
    let is_recent = |draw: &Draw| draw.frame >= Some(last_frame.saturating_sub(1));
    let comparisons: [Comparison; 5] = [
        &wrong_command,
        &|a, b| in_uses(a, b, |a, b| wrong_resource(a, b).filter(|_| is_known(a))),
        &|a, b| in_uses(a, b, wrong_setting),
        &|a, b| {
            let contents =
                |a: &Use, b: &Use| wrong_contents(a, bytes(a, answer)?, bytes(b, solution)?);
            is_recent(a).then(|| in_uses(a, b, contents))?
        },
        &|a, b| in_uses(a, b, wrong_range),
    ];
    comparisons.into_iter().find_map(|compare| {
        pairs.iter().find_map(|(place, own, right)| {
            compare(own, right).map(|(topic, text)| (topic, format!("{place}, {text}")))
        })
    })
}

/// Compares the variables that have the same name in both draws.
fn in_uses(
    own: &Draw,
    right: &Draw,
    compare: impl Fn(&Use, &Use) -> Option<Cause>,
) -> Option<Cause> {
    let mut uses = own.uses.iter();
    uses.find_map(|used| compare(used, right.uses.iter().find(|it| it.name == used.name)?))
}

fn wrong_command(own: &Draw, right: &Draw) -> Option<Cause> {
    let differs =
        |(name, words): &(&String, &Vec<_>)| right.pushed.get(*name).is_some_and(|it| it != *words);
    if let Some((name, _)) = own.pushed.iter().find(differs) {
        let text = format!(
            "the push constant `{name}` has the wrong value. Check the offset of each push, and \
             which pushes come before that command."
        );
        return Some((Topic::Push, text));
    }
    let (pipeline, counts) = (&own.pipeline, &own.counts);
    let text = format!("{pipeline} runs with the counts {counts:?}, which are not the right ones.");
    (own.counts != right.counts).then_some((Topic::Idea, text))
}

fn wrong_resource(own: &Use, right: &Use) -> Option<Cause> {
    let (name, label) = (&own.name, &own.resource.1);
    let text = format!(
        "`{name}` leads to {label}, which is not the resource that it needs there. Check what is \
         bound at that point, and what was written or copied to that descriptor."
    );
    (*label != right.resource.1).then_some((Topic::Write, text))
}

fn wrong_setting(own: &Use, right: &Use) -> Option<Cause> {
    let differs =
        |(key, value): &(&String, &String)| right.settings.get(*key).is_some_and(|it| it != *value);
    let (key, value) = own.settings.iter().find(differs)?;
    let name = &own.name;
    let (topic, owner) = match key.as_str() {
        "format" => (Topic::Format, "view"),
        _ => (Topic::Resource, "sampler"),
    };
    let text = format!(
        "`{name}` is read through a {owner} whose `{key}` is {value}. That doesn't give what the \
         task describes."
    );
    Some((topic, text))
}

fn wrong_contents(own: &Use, bytes: &[u8], right_bytes: &[u8]) -> Option<Cause> {
    let member = wrong_member(own.variable.block.as_ref()?, bytes, right_bytes)?;
    let (name, label, range) = (&own.name, &own.resource.1, own.bytes.as_ref()?);
    let text = format!(
        "the member `{member}` of `{name}` has the wrong value. The block is read from bytes \
         {range:?} of {label}. Check what you put into that member, and where it goes."
    );
    Some((Topic::Block, text))
}

fn wrong_range(own: &Use, right: &Use) -> Option<Cause> {
    let (name, label, range) = (&own.name, &own.resource.1, own.bytes.as_ref()?);
    let text = format!(
        "`{name}` gets bytes {range:?} of {label}, which are not the bytes that it needs. Check \
         the offset and the range."
    );
    (own.bytes != right.bytes).then_some((Topic::Resource, text))
}

/// What a descriptor covered at the end of the run. `--dump` names a file after its buffer.
fn bytes<'a>(used: &Use, (_, buffers): Side<'a>) -> Option<&'a [u8]> {
    let words = used.resource.1.split(|c: char| !c.is_alphanumeric());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let all = buffers.get(&format!("{}.bin", words.join("-").to_lowercase()))?;
    let range = used.bytes.as_ref()?;
    all.get(range.start as usize..range.end as usize)
}

/// The first member of `block` whose bytes differ. Padding may hold anything.
fn wrong_member<'a>(block: &'a Layout, own: &[u8], right: &[u8]) -> Option<&'a str> {
    let is_wrong = |at: &usize| own[*at] != right[*at] && block.part_at(*at, |_| false).is_some();
    let first = (0..own.len().min(right.len())).find(is_wrong)?;
    let field = block.fields().iter().rfind(|field| field.offset <= first)?;
    Some(&field.name)
}
