//! `--watch`: swaps in shaders as they are saved.
//!
//! A pipeline cannot change its shaders, so the whole chapter is made again. The old one is kept
//! until the new one has drawn a frame without a validation error.

use anyhow::{Context, Result, ensure};
use shaders::internal::{compiler_version, is_slang, slangc_version};

use super::shader_watcher::ShaderWatcher;
use crate::device::ErrorCatcher;
use crate::frames::{DynChapter, Renderer};
use crate::output::{say, warn};
use crate::report;
use crate::resources::shader_code::{self, ShaderCode};

pub struct Watch<'c> {
    watcher: ShaderWatcher,
    fallback: Option<Fallback<'c>>,
}

/// What to go back to if a reloaded chapter's first frame has a validation error.
struct Fallback<'c> {
    chapter: Box<dyn DynChapter + 'c>,
    shaders: Vec<ShaderCode>,
    errors: ErrorCatcher,
}

impl<'c> Watch<'c> {
    /// Starts to watch the shaders that the chapter has used.
    pub fn new() -> Result<Self> {
        let shaders = shader_code::in_use();
        for path in shaders.iter().map(|code| code.shader.path()) {
            let path_text = path.display();
            ensure!(
                path.is_file(),
                "--watch needs the source, but {path_text} is gone; run the chapter from its checkout"
            );
        }
        let languages = || shaders.iter().map(|code| is_slang(code.shader.path()));
        if languages().any(|is_slang| !is_slang) {
            compiler_version().context("--watch needs a GLSL compiler")?;
        }
        if languages().any(|is_slang| is_slang) {
            slangc_version().context("--watch needs the Slang compiler")?;
        }
        let names: Vec<_> = shaders.iter().map(|code| code.shader.name()).collect();
        say(format_args!("Watching {}.", names.join(", ")));
        report::event("watching", &[]);
        Ok(Self {
            watcher: ShaderWatcher::start(shaders),
            fallback: None,
        })
    }

    /// Sets up the chapter again if its shaders have changed.
    pub fn before_frame(&mut self, renderer: &mut Renderer<'c>) {
        let running = shader_code::in_use();
        let Some(compiled) = self.watcher.take_change(&running) else {
            return;
        };
        let errors = ErrorCatcher::start();
        let reloaded = compiled.and_then(|shaders| {
            shader_code::replace(shaders);
            let chapter = renderer.make_chapter()?;
            Ok(renderer.swap_chapter(chapter))
        });
        match reloaded {
            Ok(chapter) => {
                self.fallback = Some(Fallback {
                    chapter,
                    shaders: running,
                    errors,
                })
            }
            Err(error) => {
                // The layer has already said more than the status that it made the call return.
                if !errors.caught() {
                    warn(format_args!("error: {error:#}"));
                }
                keep(running);
            }
        }
    }

    /// Keeps a reloaded chapter if its first frame went well, and otherwise goes back.
    pub fn after_frame(&mut self, renderer: &mut Renderer<'c>) {
        match self.fallback.take() {
            Some(Fallback {
                chapter,
                shaders,
                errors,
            }) if errors.caught() => {
                renderer.swap_chapter(chapter);
                keep(shaders);
            }
            Some(_) => {
                say("Reloaded the shaders.");
                report::event("reloaded", &[]);
            }
            None => {}
        }
    }
}

fn keep(shaders: Vec<ShaderCode>) {
    shader_code::replace(shaders);
    warn("The last good shaders are still running. Save again to retry.");
}
