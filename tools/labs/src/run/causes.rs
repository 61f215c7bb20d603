//! Says in a reader's terms why the validation layer has refused a call.

use std::sync::LazyLock;

use inspector::call::Action;
use inspector::model::Model;
use inspector::trace::Trace;
use serde::Deserialize;

use crate::topic::Topic;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cause {
    /// Parts of validation ids.
    ids: Vec<String>,
    topic: Topic,
    text: String,
}

#[derive(Deserialize)]
struct Causes {
    cause: Vec<Cause>,
}

static CAUSES: LazyLock<Causes> =
    LazyLock::new(|| toml::from_str(include_str!("causes.toml")).expect("a test reads this file"));

/// What the message `id` means in an answer, if it is one that an exercise is likely to raise.
pub fn cause(id: &str) -> Option<(Topic, &'static str)> {
    let mut causes = CAUSES.cause.iter();
    let found = causes.find(|cause| cause.ids.iter().any(|part| id.contains(part)))?;
    Some((found.topic, found.text.trim()))
}

/// A sentence that says which call of `trace` was refused, and when.
pub fn refused_call(trace: &Trace) -> Option<String> {
    let index = trace.calls.iter().position(|call| call.is_refused())?;
    let mut model = Model::default();
    trace.calls[..index]
        .iter()
        .for_each(|call| model.apply(call));
    let call = &trace.calls[index];
    let object = match &call.action {
        Action::ResetPool { pool } | Action::Free { pool, .. } => Some(*pool),
        Action::AllocateSets { pool, .. } => Some(*pool),
        Action::Destroy { object } => Some(*object),
        Action::BindSets { sets, .. } => sets.first().copied(),
        Action::UpdateSets { writes, copies, .. } => {
            let copied = copies.first().map(|it| it.destination.set);
            writes.first().map(|it| it.set).or(copied)
        }
        _ => None,
    };
    let object = object.map_or_else(String::new, |id| format!(" for {}", model.label(id)));
    let when = trace.frame_of(index);
    let when = when.map_or("During set-up".to_owned(), |frame| {
        format!("In frame {frame}")
    });
    Some(format!(
        "{when}, your call of {}{object} was not valid.",
        call.name
    ))
}

#[test]
fn the_other_slots_pool_is_named_as_the_cause() {
    let (topic, text) = cause("VUID-vkResetDescriptorPool-descriptorPool-00313").unwrap();
    assert!(topic == Topic::Pool && text.contains("other slot"));
    assert!(cause("VUID-unknown").is_none());
}
