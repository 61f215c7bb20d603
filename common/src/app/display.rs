//! Connects to the window system.

use std::{env, fmt, panic};

use winit::event_loop::EventLoop;

/// Why no window can be opened.
pub enum NoDisplay {
    Absent,
    /// With winit's error.
    Unusable(String),
}

impl fmt::Display for NoDisplay {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absent => write!(formatter, "there is no display"),
            Self::Unusable(cause) => write!(formatter, "the display cannot be used ({cause})"),
        }
    }
}

/// Connects to the window system, or says why that cannot be done.
pub fn connect() -> Result<EventLoop<()>, NoDisplay> {
    // winit panics when a keyboard library is missing. That is caught here, and not printed.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(EventLoop::new);
    panic::set_hook(hook);
    let named = |variable| env::var_os(variable).is_some_and(|value| !value.is_empty());
    let cause = match outcome {
        Ok(Ok(event_loop)) => return Ok(event_loop),
        _ if !named("DISPLAY") && !named("WAYLAND_DISPLAY") => {
            return Err(NoDisplay::Absent);
        }
        // Its errors begin with the place in winit's source that raised them.
        Ok(Err(error)) => error
            .to_string()
            .splitn(2, ": ")
            .last()
            .unwrap_or_default()
            .to_owned(),
        Err(payload) => payload
            .downcast::<String>()
            .map_or_else(|_| "a library is missing".to_owned(), |text| *text),
    };
    Err(NoDisplay::Unusable(cause))
}
