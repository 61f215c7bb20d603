//! One message of the validation layer, and how it is printed.

use std::ffi::CStr;

use crate::output::warn;
use crate::report::{self, Value};

pub const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub struct Message {
    /// Such as `VUID-vkCmdDraw-None-08114`.
    pub id: String,
    pub text: String,
    pub is_error: bool,
}

impl Message {
    pub fn print(&self) {
        let severity = if self.is_error { "error" } else { "warning" };
        let (id, text) = (&self.id, self.text.trim_end());
        warn(format_args!("validation {severity}: {id}\n{text}\n"));
        let help = self.help().unwrap_or_default();
        if !help.is_empty() {
            warn(format_args!("{help}\n"));
        }
        let fields = [
            ("id", Value::Text(id)),
            ("text", Value::Text(text)),
            ("is_error", Value::Flag(self.is_error)),
            ("help", Value::Text(&help)),
        ];
        report::event("message", &fields);
    }

    /// Says where the book explains this message, if it does.
    fn help(&self) -> Option<String> {
        let mut explained = include_str!("explained_ids.txt").lines();
        explained.any(|line| line == self.id).then(|| {
            format!(
                "help: the book (`cargo tutor book`) explains this message at \
                 book/book/reference/validation-messages.html#{}",
                self.id.to_lowercase()
            )
        })
    }
}
