//! Decides what a run does: list the devices, save a screenshot, or open a window.

use std::path::Path;

use anyhow::{Result, bail};

use super::display::{self, NoDisplay};
use super::options::Options;
use super::{dump, exit, inspection, offscreen, vulkan, window};
use crate::device::{Needs, selection};
use crate::frames::ChapterType;
use crate::output::say;
use crate::report::{self, Value};
use crate::resources::texture;

pub fn list_gpus(options: &Options, needs: &Needs) -> Result<()> {
    let instance = vulkan::create_instance(options, &[])?;
    for candidate in selection::list_devices(&instance, needs, None)? {
        say(candidate);
    }
    Ok(())
}

pub fn run_chapter(chapter: ChapterType, options: &Options) -> Result<()> {
    let needs = (chapter.needs)();
    if options.list_gpus {
        return list_gpus(options, &needs);
    }
    texture::set_main_picture(options.read_texture()?);
    inspection::start(options, &needs, exit::after_invalid_call)?;
    if let Some(folder) = &options.dump {
        dump::prepare(folder)?;
    }
    if let Some(path) = &options.screenshot {
        return offscreen::run(chapter, options, path);
    }
    let reason = match display::connect() {
        Ok(event_loop) => return window::run(chapter, options, event_loop),
        Err(reason) => reason,
    };
    report::event("no-window", &[("reason", Value::Text(&reason.to_string()))]);
    let advice = match reason {
        NoDisplay::Absent => "",
        NoDisplay::Unusable(_) => "; `cargo tutor doctor` can find out why",
    };
    if options.watch {
        bail!("--watch needs a window, and {reason}{advice}. Run it on a desktop");
    }
    let file = format!("{}.png", options.name);
    say(format_args!(
        "No window can be opened: {reason}{advice}. The picture goes to {file}."
    ));
    offscreen::run(chapter, options, Path::new(&file))
}
