//! Notices saved shaders and compiles them, on a thread of its own while frames are drawn.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use shaders::internal::{Source, compile};

use crate::resources::shader_code::ShaderCode;

const POLL: Duration = Duration::from_millis(25);
/// How long a changed file must stay as it is. An editor may save in several steps.
const QUIET_TIME: Duration = Duration::from_millis(50);

/// What each shader's files hold, as the name of its SPIR-V, or why they cannot be read.
///
/// Comparing contents works however an editor saves, which waiting for a file event does not.
type Contents = Vec<Result<String, String>>;

/// The thread ends when this is dropped.
pub struct ShaderWatcher(Arc<Mutex<Shared>>);

struct Shared {
    running: Vec<ShaderCode>,
    compiled: Option<Result<Vec<ShaderCode>>>,
}

impl ShaderWatcher {
    pub fn start(running: Vec<ShaderCode>) -> Self {
        let contents = running.iter().map(|code| Ok(code.key.clone())).collect();
        let compiled = None;
        let shared = Arc::new(Mutex::new(Shared { running, compiled }));
        let weak = Arc::downgrade(&shared);
        thread::spawn(move || watch(&weak, contents));
        Self(shared)
    }

    /// The new code for `running`, or the compiler's error, if a file has changed. If the compiler
    /// is at work, this waits for it: one more frame with the old shaders would only delay it.
    pub fn take_change(&self, running: &[ShaderCode]) -> Option<Result<Vec<ShaderCode>>> {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        running.clone_into(&mut shared.running);
        shared.compiled.take()
    }
}

fn watch(shared: &Weak<Mutex<Shared>>, mut last_tried: Contents) {
    while let Some(shared) = shared.upgrade() {
        thread::sleep(POLL);
        let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
        let (seen, seen_at) = (contents(&shared.running), Instant::now());
        if seen == last_tried {
            continue;
        }
        let compiled = shared.running.iter().map(recompile).collect();
        thread::sleep(QUIET_TIME.saturating_sub(seen_at.elapsed()));
        if contents(&shared.running) == seen {
            (shared.compiled, last_tried) = (Some(compiled), seen);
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
