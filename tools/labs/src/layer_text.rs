//! Makes the validation layer's messages easier to read. No result depends on their wording.

use course::report::Message;

/// How the layer begins its quotation from the specification.
pub const RULE: &str = "The Vulkan spec states";

/// The id, the cause, the objects and the specification's rule, each in a paragraph of its own.
/// Older layers put these on one line, with the cause in the middle.
pub fn in_paragraphs(Message { id, text, .. }: &Message) -> String {
    let old_form = || {
        let (_, rest) = text.split_once(&format!("[ {id} ]"))?;
        let (objects, rest) = rest.split_once("| MessageID = ")?;
        Some((objects.trim(), rest.split_once(" | ")?.1))
    };
    let (objects, words) = old_form().unwrap_or(("", text));
    let (cause, rule) = words.split_at(words.find(RULE).unwrap_or(words.len()));
    let objects = objects.replace("; Object ", ";\nObject ");
    let mut parts = vec![id, cause.trim(), &objects, rule];
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}

/// `message` without what changes from run to run: handles and addresses become `0x…`.
/// Shorter numbers are flags and sizes, and stay, unless an object's name follows them.
pub fn without_handles(message: &str) -> String {
    let mut pieces = message.trim().split("0x");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |text, piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        match piece.len() - rest.len() > 8 || rest.starts_with('[') {
            true => text + "0x…" + rest,
            false => text + "0x" + piece,
        }
    })
}

#[test]
fn handles_go_and_flags_stay() {
    let message = "VkBuffer 0x170000000017[camera 0] at 0x55d0c0ffee10 has 0x80, 0x1f[pool]\n";
    let expected = "VkBuffer 0x…[camera 0] at 0x… has 0x80, 0x…[pool]";
    assert_eq!(without_handles(message), expected);
}

#[test]
fn the_cause_comes_first_from_either_layer() {
    let old = "Error: [ A ] Object 0: a; Object 1: b; | MessageID = 0x12 | x | y.";
    let new = "f(): x\n  is wrong.";
    for (text, middle) in [(old, "x | y.\n\nObject 0: a;\nObject 1: b;"), (new, new)] {
        let message = Message {
            id: "A".into(),
            text: format!("{text} {RULE}: z"),
            ..Message::default()
        };
        assert_eq!(
            in_paragraphs(&message),
            format!("A\n\n{middle}\n\n{RULE}: z")
        );
    }
}
