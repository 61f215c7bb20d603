//! Sits between a program and its driver.
//!
//! [`start`] turns the inspector on, for the whole process. A chapter then loads its device's
//! functions through [`wrap`]; the layer uses [`add_device`] and [`wrapper`]. Until then nothing is
//! wrapped, and the other functions here do nothing.
//!
//! A call is copied and checked before it goes on to the driver, so that it is known even if it ends
//! the run. It goes to the model when it returns. No lock is held in between.

mod barriers;
mod commands;
mod copy;
mod dispatch;
mod ext;
mod handles;
mod heaps;
mod lookup;
mod memory;
mod pipelines;
mod pointers;
mod wrappers;
mod writes;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use std::{ptr, thread};

use ash::vk::{self, Handle};

pub use self::dispatch::dispatch_key;
use self::handles::{Handles, Output};
pub use self::lookup::{add_device, wrap, wrapper};
use crate::call::{Action, Call};
use crate::inspection::Inspection;
use crate::journal::Journal;
use crate::layout::Layout;

struct Recorder {
    handles: Handles,
    inspection: Inspection,
    journal: Option<Journal>,
    /// Whether the inspector has panicked. The program goes on without it.
    has_failed: bool,
}

static RECORDER: Mutex<Option<Recorder>> = Mutex::new(None);

/// Runs in place of a call that must not reach the driver. Without it, the call goes on.
pub static STOP: OnceLock<fn() -> !> = OnceLock::new();

// Neither has a destructor, so both still work in calls that are made while a thread ends.
thread_local! {
    /// The call that this thread is in.
    static CURRENT_CALL: Cell<*const Call> = const { Cell::new(ptr::null()) };
    /// See [`creating_buffer_of`].
    static CONTENTS: Cell<Option<fn() -> Layout>> = const { Cell::new(None) };
}

fn recorder() -> MutexGuard<'static, Option<Recorder>> {
    RECORDER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `action` on the recorder's two parts, if the inspector is on. No panic gets out.
fn with<T>(action: impl FnOnce(&mut Handles, &mut Inspection) -> T) -> Option<T> {
    let mut recorder = recorder();
    let recorder = recorder.as_mut().filter(|it| !it.has_failed)?;
    let (handles, inspection) = (&mut recorder.handles, &mut recorder.inspection);
    let result = catch_unwind(AssertUnwindSafe(|| action(handles, inspection))).ok();
    if result.is_none() {
        recorder.has_failed = true;
        let text = "the inspector has stopped early, because of a bug of its own. This report \
                    covers only what came before.";
        (inspection.checks.findings).note(String::new(), text.to_owned());
    }
    if let Some(journal) = &mut recorder.journal
        && catch_unwind(AssertUnwindSafe(|| journal.update(inspection))).is_err()
    {
        // Its reader sees that it did not end.
        recorder.journal = None;
    }
    result
}

/// Turns the inspector on, for a program that marks its own frames. Calls go to `inspection` until
/// [`finish`].
pub fn start(inspection: Inspection) {
    start_with(Handles::default(), inspection, None);
}

/// Like [`start`], for a program that knows nothing of it. Each present ends a frame.
pub fn start_in_layer(inspection: Inspection, journal: Option<Journal>) {
    let mut handles = Handles::default();
    handles.presents_end_frames = true;
    start_with(handles, inspection, journal);
}

fn start_with(handles: Handles, inspection: Inspection, journal: Option<Journal>) {
    *recorder() = Some(Recorder {
        handles,
        inspection,
        journal,
        has_failed: false,
    });
}

/// Turns the inspector off, and returns what it has seen. A call that this thread is in the middle
/// of counts as [`Call::REFUSED`]: only an error ends a run there.
pub fn finish() -> Option<Inspection> {
    // While a process exits, Windows may have ended a thread that held the lock.
    let wait = |_| thread::sleep(Duration::from_millis(1));
    let mut lock = (0..2000).find_map(|_| RECORDER.try_lock().map_err(wait).ok())?;
    let mut recorder = lock.take()?;
    // SAFETY: `forward` clears the pointer before the call that it points to is dropped.
    if let Some(call) = unsafe { CURRENT_CALL.replace(ptr::null()).as_ref() } {
        let error = Some(Call::REFUSED.to_owned());
        let call = call.clone();
        recorder.inspection.after(Call { error, ..call });
    }
    if let Some(journal) = recorder.journal {
        journal.close(&recorder.inspection);
    }
    Some(recorder.inspection)
}

/// Looks at what has been seen so far. `look` must make no Vulkan call.
pub fn inspect<T>(look: impl FnOnce(&mut Inspection) -> T) -> Option<T> {
    with(|_, inspection| look(inspection))
}

/// Names an object, as `vkSetDebugUtilsObjectNameEXT` does where there are debug utils. It belongs
/// to the device of the last call.
pub fn name(kind: vk::ObjectType, handle: u64, name: &str) {
    with(|handles, inspection| {
        if let Some(action) = handles.name(kind, handle, name) {
            inspection.observe(action.into());
        }
    });
}

/// Gives the Rust type of the next buffer that this thread creates while the guard lives.
pub fn creating_buffer_of(contents: fn() -> Layout) -> BufferGuard {
    CONTENTS.set(Some(contents));
    BufferGuard(())
}

/// See [`creating_buffer_of`].
#[must_use]
pub struct BufferGuard(());

impl Drop for BufferGuard {
    fn drop(&mut self) {
        CONTENTS.take();
    }
}

/// Says in a sentence why the shader of `stage` does not fit `layout`, or its mappings if that is
/// null. `None` if it fits, or if the inspector is off.
///
/// # Safety
///
/// The pointers in `stage` are valid.
pub unsafe fn layout_mismatch(
    stage: &vk::PipelineShaderStageCreateInfo,
    layout: vk::PipelineLayout,
) -> Option<String> {
    with(|handles, inspection| {
        // SAFETY: passed on to the caller.
        let shader = unsafe { handles.shader(stage, layout.is_null()) };
        if layout.is_null() {
            return crate::check::missing_mapping(&shader);
        }
        crate::check::layout_mismatch(&inspection.model, &shader, handles.id(layout))
    })?
}

/// Records a call of the command `name` on `device`, and makes it. `describe` copies it, as one
/// action for each bind point that it changes; `make` passes it on to the driver.
///
/// # Safety
///
/// If `make` succeeds, it writes each handle that `describe` has announced with [`Handles::create`].
unsafe fn forward(
    name: &str,
    device: usize,
    describe: &mut dyn FnMut(&mut Handles) -> Vec<Action>,
    make: &mut dyn FnMut() -> vk::Result,
) {
    let entered = with(|handles, inspection| {
        handles.device = device;
        let (mut calls, mut may_go_on) = (Vec::new(), true);
        for action in describe(handles) {
            if handles.prepare(&inspection.model, &action) {
                may_go_on &= inspection.before(&action);
                let (name, error) = (name.to_owned(), None);
                calls.push(Call {
                    name,
                    action,
                    error,
                });
            }
        }
        (calls, handles.take_outputs(), may_go_on)
    });
    let Some((calls, outputs, may_go_on)) = entered.filter(|it| !it.0.is_empty()) else {
        _ = make();
        return;
    };
    let outer = CURRENT_CALL.replace(calls.as_ptr());
    if !may_go_on && let Some(stop) = STOP.get() {
        stop();
    }
    let result = make();
    CURRENT_CALL.set(outer);
    // SAFETY: passed on to the caller.
    with(|handles, inspection| unsafe { complete(handles, inspection, calls, outputs, result) });
}

/// # Safety
///
/// The command has just returned `result`, so its output pointers are still valid.
unsafe fn complete(
    handles: &mut Handles,
    inspection: &mut Inspection,
    calls: Vec<Call>,
    outputs: Vec<Output>,
    result: vk::Result,
) {
    // A deferred operation writes its handles later, when nothing here sees them.
    let failed = result.as_raw() < 0 || result == vk::Result::OPERATION_DEFERRED_KHR;
    let mut missing = Vec::new();
    for output in outputs {
        let id = output.id;
        // SAFETY: the call succeeded, and so has written its handles.
        if failed || !unsafe { handles.store(output) } {
            missing.push(id);
        }
    }
    handles.forget(&missing);
    for mut call in calls {
        // A program may ask for only those pipelines that need no compiling.
        if let (false, Action::CreatePipelines { pipelines }) = (failed, &mut call.action) {
            pipelines.retain(|new| !missing.contains(&new.pipeline));
        }
        call.error = failed.then(|| format!("{result:?}"));
        inspection.after(call);
    }
}
