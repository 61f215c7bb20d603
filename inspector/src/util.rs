//! Small helpers for lists, tables and sentences.

use std::hash::{BuildHasherDefault, Hasher};

/// For keys that are handles and ids. They are looked up in every call, and the standard hash is slow.
pub type QuickHash = BuildHasherDefault<NumberHasher>;

#[derive(Default)]
pub struct NumberHasher(u64);

impl Hasher for NumberHasher {
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            // The factor is 2^64 divided by the golden ratio. It mixes best into the high bits.
            let product = (self.0 ^ u64::from_ne_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            self.0 = product.rotate_left(26);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A stable sort for short lists. The standard library's is slow to compile, once for each key.
pub fn sorted<T, K: Ord>(items: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut sorted = Vec::new();
    for item in items {
        let at = sorted.partition_point(|other| key(other) <= key(&item));
        sorted.insert(at, item);
    }
    sorted
}

/// `noun`, in the plural unless `number` is 1.
pub fn plural(number: usize, noun: &str) -> String {
    match number {
        1 => noun.to_owned(),
        _ if noun.ends_with("sh") || noun.ends_with("ch") => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

/// "no sets", "1 set", "2 sets".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {}", plural(number, noun)),
        _ => format!("{number} {}", plural(number, noun)),
    }
}

/// "a", "a and b", "a, b and c", or "a, b, c and 4 more".
pub fn list(items: &[String]) -> String {
    match items {
        [] => "nothing".to_owned(),
        [one] => one.clone(),
        [first @ .., last] if items.len() <= 4 => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {} more", items[..3].join(", "), items.len() - 3),
    }
}

/// `text` if `condition` holds, and otherwise no text.
pub fn text_if(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

/// `name` without the characters that would move a terminal's cursor, or reverse its text.
pub fn printable(name: &str) -> String {
    let reorders = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    name.replace(|c: char| c.is_control() || reorders(c), "?")
}

/// The start of a name from a program, which may be of any length.
pub fn shortened(name: &str) -> String {
    name.chars().take(200).collect()
}
