//! The list of what the checks have found, with each cause once.

use crate::util::printable;

/// Further errors, and further notes, are left out. These are enough to start with.
const MAX_OF_A_KIND: usize = 12;

/// Errors, which are certainly wrong, and notes about what is legal but suspect.
#[derive(Default)]
pub struct Findings {
    errors: Vec<Finding>,
    notes: Vec<Finding>,
    /// Goes up whenever an error or a note is added, replaced or removed.
    pub(crate) changes: usize,
}

/// What an error is about. `cargo tutor check` chooses a section of the book by its name.
#[derive(Clone, Copy, Debug)]
pub(super) enum Topic {
    Layout,
    Pool,
    Write,
    Bind,
    Block,
    Push,
}

struct Finding {
    /// A note has none.
    topic: Option<Topic>,
    /// One mistake can show in many calls and many buffers. They all get the same key.
    key: String,
    /// Of the findings with one key, the first with the largest amount is kept.
    amount: u64,
    text: String,
}

impl Findings {
    /// A few sentences for each error, in the order in which they were found.
    pub fn errors(&self) -> Vec<String> {
        self.errors.iter().map(|it| it.text.clone()).collect()
    }

    /// What the first error is about, in one word, such as `pool`.
    pub fn first_topic(&self) -> Option<String> {
        Some(format!("{:?}", self.errors.first()?.topic?).to_lowercase())
    }

    /// A few sentences for each note.
    pub fn notes(&self) -> Vec<String> {
        self.notes.iter().map(|it| it.text.clone()).collect()
    }

    pub(super) fn error(&mut self, topic: Topic, key: String, text: String) {
        self.error_up_to(topic, key, 0, text);
    }

    pub(super) fn error_up_to(&mut self, topic: Topic, key: String, amount: u64, text: String) {
        let topic = Some(topic);
        self.changes += add(
            &mut self.errors,
            Finding {
                topic,
                key,
                amount,
                text,
            },
        );
    }

    pub(super) fn has_error(&self, key: &str) -> bool {
        self.errors.iter().any(|it| it.key == key)
    }

    pub(super) fn remove_error(&mut self, key: &str) {
        self.errors.retain(|it| it.key != key);
        self.changes += 1;
    }

    pub(crate) fn note(&mut self, key: String, text: String) {
        let (topic, amount) = (None, 0);
        self.changes += add(
            &mut self.notes,
            Finding {
                topic,
                key,
                amount,
                text,
            },
        );
    }
}

/// Returns how many findings have changed.
fn add(list: &mut Vec<Finding>, mut new: Finding) -> usize {
    let has_room = list.len() < MAX_OF_A_KIND;
    let known = list.iter().position(|known| known.key == new.key);
    if known.map_or(!has_room, |index| list[index].amount >= new.amount) {
        return 0;
    }
    new.text = printable(&new.text);
    match known {
        Some(index) => list[index] = new,
        None => list.push(new),
    }
    1
}
