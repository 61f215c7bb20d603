//! Small helpers for lists and sentences.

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
