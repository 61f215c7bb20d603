//! Compares what the answer's draws use with what the solution's use.

use std::collections::BTreeMap;

use inspector::Layout;

use super::draws::{Draw, Use, in_frame};
use crate::topic::Topic;

/// The draws of a run, and the bytes of its buffers at its end, by the names of their files.
pub type Side<'a> = (&'a [Draw], &'a BTreeMap<String, Vec<u8>>);

/// Describes a block in which the last frame reads exactly the values of the frame before it. A
/// picture hardly shows that, if the values change slowly.
pub fn stale_data(answer: Side, solution: Side) -> Option<String> {
    let last = solution.0.last()?.frame?;
    let first_use = |side: Side<'_>, frame, name: &str| {
        let used = in_frame(side.0, frame).find(|it| it.name == name)?;
        bytes(used, side).map(<[u8]>::to_vec)
    };
    in_frame(answer.0, last).find_map(|used| {
        let (name, block) = (&used.name, used.variable.block.as_ref()?);
        let (own, right) = (
            first_use(answer, last, name)?,
            first_use(solution, last, name)?,
        );
        let older = first_use(solution, last.checked_sub(1)?, name)?;
        wrong_member(block, &own, &right)?;
        wrong_member(block, &own, &older).is_none().then(|| {
            format!(
                "In frame {last}, `{name}` has the values of the frame before. It reads {}, which \
                 was not filled for this frame. Compare the slot that is filled, the set that is \
                 bound, and the buffer that this set points to.",
                used.resource.1
            )
        })
    })
}

/// The difference that most likely explains a wrong picture. It tells what the answer does, and not
/// what is right. A right answer may differ too, so this never decides a check.
pub fn first_difference(answer: Side, solution: Side) -> Option<(Topic, String)> {
    let last_frame = solution.0.last()?.frame?;
    let mut pairs = Vec::new();
    for frame in 0..=last_frame {
        let [own, right] = [answer.0, solution.0]
            .map(|all| Vec::from_iter(all.iter().filter(|it| it.frame == Some(frame))));
        if own.len() != right.len() {
            let (own, right) = (own.len(), right.len());
            let text = format!("Frame {frame} has {own} draws and dispatches, and needs {right}.");
            return Some((Topic::Idea, text));
        }
        let place = |number| {
            format!(
                "In frame {frame}, at draw or dispatch {number} of {}",
                own.len()
            )
        };
        pairs.extend(
            (1..)
                .zip(own.iter().zip(right))
                .map(|(number, (own, right))| (place(number), *own, right)),
        );
    }
    let in_uses = |compare: &dyn Fn(&Draw, &Use, &Use) -> Option<(Topic, String)>| {
        pairs.iter().find_map(|(place, own, right)| {
            let (topic, text) = own.uses.iter().find_map(|used| {
                let right = right.uses.iter().find(|it| it.name == used.name)?;
                compare(own, used, right)
            })?;
            Some((topic, format!("{place}, {text}")))
        })
    };
    // A reader may give a resource any name, so only one that the solution has too can be judged.
    let is_known = |label: &str| {
        solution
            .0
            .iter()
            .flat_map(|it| &it.uses)
            .any(|it| it.resource.1 == label)
    };
    let resource = |_: &Draw, own: &Use, right: &Use| {
        let (name, label) = (&own.name, &own.resource.1);
        let text = format!(
            "`{name}` leads to {label}, which is not the resource that it needs there. Check what \
             is bound at that point, and what was written or copied to that descriptor."
        );
        (*label != right.resource.1 && is_known(label)).then_some((Topic::Write, text))
    };
    let setting = |_: &Draw, own: &Use, right: &Use| {
        let mut settings = own.settings.iter();
        let (key, value) = settings
            .find(|(key, value)| right.settings.get(*key).is_some_and(|it| it != *value))?;
        let owner = if key == "format" { "view" } else { "sampler" };
        let text = format!(
            "`{}` is read through a {owner} whose `{key}` is {value}. That doesn't give what the \
             task describes.",
            own.name
        );
        Some((Topic::Resource, text))
    };
    // Each slot's buffers still hold what its last frame read.
    let contents = |draw: &Draw, own: &Use, right: &Use| {
        let block = own
            .variable
            .block
            .as_ref()
            .filter(|_| draw.frame >= Some(last_frame.saturating_sub(1)))?;
        let member = wrong_member(block, bytes(own, answer)?, bytes(right, solution)?)?;
        let (name, label, range) = (&own.name, &own.resource.1, own.bytes.as_ref()?);
        let text = format!(
            "the member `{member}` of `{name}` has the wrong value. The block is read from bytes \
             {range:?} of {label}. Check that offset, and what is written there for this frame."
        );
        Some((Topic::Block, text))
    };
    let range = |_: &Draw, own: &Use, right: &Use| {
        let (name, label, range) = (&own.name, &own.resource.1, own.bytes.as_ref()?);
        let text = format!(
            "`{name}` gets bytes {range:?} of {label}, which are not the bytes that it needs. \
             Check the offset and the range."
        );
        (own.bytes != right.bytes).then_some((Topic::Resource, text))
    };
    let command = || {
        pairs.iter().find_map(|(place, own, right)| {
            let mut pushed = own.pushed.iter();
            let wrong = pushed.find(|(name, words)| right.pushed.get(*name).is_some_and(|it| it != *words));
            if let Some((name, _)) = wrong {
                let text = format!(
                    "{place}, the push constant `{name}` has the wrong value. Check the offset of \
                     each push, and which pushes come before that command."
                );
                return Some((Topic::Push, text));
            }
            let (pipeline, counts) = (&own.pipeline, &own.counts);
            let text = format!("{place}, {pipeline} runs with the counts {counts:?}, which is not the work that is needed there.");
            (own.counts != right.counts).then_some((Topic::Idea, text))
        })
    };
    (command().or_else(|| in_uses(&resource)))
        .or_else(|| in_uses(&setting))
        .or_else(|| in_uses(&contents))
        .or_else(|| in_uses(&range))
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
