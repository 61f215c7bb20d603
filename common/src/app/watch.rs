//! `--watch`: swaps in shaders as they are saved.
//!
//! A pipeline cannot change its shaders, so the whole chapter is made again. The old one is kept
//! until the new one has drawn a frame without a validation error.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use shaders::internal::{Source, compile, compiler_version};

use crate::device::ErrorCatcher;
use crate::frames::{DynChapter, Renderer};
use crate::output::{say, warn};
use crate::report;
use crate::resources::shader_code::{self, ShaderCode};

const POLL: Duration = Duration::from_millis(80);
/// How long a changed file must stay as it is. An editor may save in several steps.
const SETTLE: Duration = Duration::from_millis(50);

/// What each shader's files hold, as the name of its SPIR-V, or why they cannot be read.
///
/// Comparing contents works however an editor saves, which waiting for a file event does not.
type Contents = Vec<Result<String, String>>;

pub struct Watch<'c> {
    last_poll: Instant,
    last_tried: Contents,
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
                "--watch needs the GLSL, but {path_text} is gone; run the chapter from its checkout"
            );
        }
        compiler_version().context("--watch needs a GLSL compiler")?;
        let names: Vec<_> = shaders.iter().map(|code| code.shader.name()).collect();
        say(format_args!("Watching {}.", names.join(", ")));
        report::event("watching", &[]);
        let running: Contents = shaders.into_iter().map(|code| Ok(code.key)).collect();
        Ok(Self {
            last_poll: Instant::now(),
            last_tried: running,
            fallback: None,
        })
    }

    /// Reloads the chapter if its shaders have changed, and have then stayed the same for a inputs.
    pub fn before_frame(&mut self, renderer: &mut Renderer<'c>) {
        if self.last_poll.elapsed() < POLL {
            return;
        }
        self.last_poll = Instant::now();
        let running = shader_code::in_use();
        let seen = contents(&running);
        if seen == self.last_tried {
            return;
        }
        // Looking again at the next frame would do, but on a software driver that is a long wait.
        thread::sleep(SETTLE);
        if contents(&running) != seen {
            return;
        }
        self.last_tried = seen;

        let errors = ErrorCatcher::start();
        let reloaded = running
            .iter()
            .map(recompile)
            .collect::<Result<_>>()
            .and_then(|shaders| {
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

fn contents(shaders: &[ShaderCode]) -> Contents {
    let key = |code: &ShaderCode| match Source::read(code.shader.path()) {
        Ok(source) => Ok(source.spirv_name()),
        Err(error) => Err(error.to_string()),
    };
    shaders.iter().map(key).collect()
}

fn recompile(code: &ShaderCode) -> Result<ShaderCode> {
    let source = Source::read(code.shader.path())?;
    let key = source.spirv_name();
    let spirv = if key == code.key {
        code.spirv.clone()
    } else {
        compile(&source)?.into()
    };
    Ok(ShaderCode {
        shader: code.shader,
        key,
        spirv,
    })
}

fn keep(shaders: Vec<ShaderCode>) {
    shader_code::replace(shaders);
    warn("The last good shaders are still running. Save again to retry.");
}
