//! Tells a tool what happens in a run, so that no tool has to read messages meant for people.
//!
//! If `SET_AND_BINDING_REPORT` names a file, each event is added to it at once, as one line of
//! JSON. So the file is complete even after a crash. `tools/course/src/report.rs` reads it.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::sync::OnceLock;
use std::{env, panic};

use anyhow::{Context, Result};

const VARIABLE: &str = "SET_AND_BINDING_REPORT";

static FILE: OnceLock<File> = OnceLock::new();

/// The value of one of an event's fields.
pub enum Value<'a> {
    Text(&'a str),
    List(&'a [String]),
    Number(usize),
    Flag(bool),
}

/// Opens the file, if a tool has asked for a report.
pub fn start() -> Result<()> {
    let Some(path) = env::var_os(VARIABLE).filter(|path| !path.is_empty()) else {
        return Ok(());
    };
    let file = File::create(&path)
        .with_context(|| format!("cannot write {}; unset {VARIABLE}", path.display()))?;
    FILE.get_or_init(|| file);
    let print_panic = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let payload = panic.payload();
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or(payload.downcast_ref().copied());
        let place = panic.location().map(ToString::to_string);
        let fields = [("text", text), ("place", place.as_deref())];
        event(
            "panic",
            &fields.map(|(name, text)| (name, Value::Text(text.unwrap_or_default()))),
        );
        print_panic(panic);
    }));
    Ok(())
}

/// Adds an event to the report, if there is one.
pub fn event(name: &str, fields: &[(&str, Value)]) {
    if let Some(mut file) = FILE.get() {
        // If the disk is full, the tool finds no end in the report, and says so.
        let _ = file.write_all(line(name, fields).as_bytes());
    }
}

fn line(name: &str, fields: &[(&str, Value)]) -> String {
    let mut line = format!("{{\"event\":{}", quoted(name));
    for (name, value) in fields {
        let value = match value {
            Value::Text(text) => quoted(text),
            Value::List(texts) => {
                let texts: Vec<_> = texts.iter().map(|text| quoted(text)).collect();
                format!("[{}]", texts.join(","))
            }
            Value::Number(number) => number.to_string(),
            Value::Flag(flag) => flag.to_string(),
        };
        let _ = write!(line, ",{}:{value}", quoted(name));
    }
    line + "}\n"
}

fn quoted(text: &str) -> String {
    let mut json = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\0'..' ' => drop(write!(json, "\\u{:04x}", u32::from(c))),
            _ => json.push(c),
        }
    }
    json + "\""
}

#[test]
fn any_text_stays_one_json_string_on_one_line() {
    let fields = [("text", Value::Text("a\"b\\\né")), ("n", Value::Number(2))];
    assert_eq!(
        line("x", &fields),
        "{\"event\":\"x\",\"text\":\"a\\u0022b\\u005c\\u000aé\",\"n\":2}\n"
    );
}
