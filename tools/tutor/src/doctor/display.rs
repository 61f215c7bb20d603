//! Looks for a window system, without opening a window.

use std::env;

use anyhow::Result;
use machine::{Machine, Need};

use super::output::Output;

/// Reports on the display, and returns whether opening a window could work.
pub fn check(machine: &Machine, out: &mut Output) -> Result<bool> {
    const TOPIC: &str = "Display";
    if !machine.system().is_like_linux() {
        out.ok(TOPIC, "the system's own")?;
        return Ok(true);
    }
    let variable = |name| env::var(name).ok().filter(|value| !value.is_empty());
    // winit prefers Wayland.
    match (variable("WAYLAND_DISPLAY"), variable("DISPLAY")) {
        (Some(name), _) => out.ok(TOPIC, &format!("Wayland, WAYLAND_DISPLAY={name}"))?,
        (None, Some(name)) if machine.has(Need::X11Libraries) => {
            out.ok(TOPIC, &format!("X11, DISPLAY={name}"))?;
        }
        (None, Some(_)) => {
            let advice = machine.how_to_get(Need::X11Libraries);
            let text = format!("X11, but a library for opening a window is missing.\n{advice}");
            return out.note(TOPIC, &text).map(|()| false);
        }
        (None, None) => {
            let text = "none, so a chapter saves its picture to a file.";
            return out.note(TOPIC, text).map(|()| false);
        }
    }
    Ok(true)
}
