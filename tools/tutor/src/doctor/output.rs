//! The doctor's lines: a level, a topic and a text.

use anyhow::Result;

#[derive(Default)]
pub struct Output {
    pub has_error: bool,
}

impl Output {
    pub fn ok(&self, topic: &str, text: &str) -> Result<()> {
        print("ok", topic, text)
    }

    /// Something optional is missing.
    pub fn note(&self, topic: &str, text: &str) -> Result<()> {
        print("note", topic, text)
    }

    /// A problem that stops a chapter which this machine could run.
    pub fn error(&mut self, topic: &str, text: &str) -> Result<()> {
        self.has_error = true;
        print("ERROR", topic, text)
    }
}

fn print(level: &str, topic: &str, text: &str) -> Result<()> {
    let head = format!("{level:6}{topic:11}");
    let text = (text.trim_end()).replace('\n', &format!("\n{}", " ".repeat(head.len())));
    crate::print(&format!("{head}{text}\n"))
}
