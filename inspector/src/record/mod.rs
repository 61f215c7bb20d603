//! Sits between a program and its driver.
//!
//! [`start`] turns the inspector on, for the whole process and one device at a time, and [`wrap`]
//! gives the `vkGetDeviceProcAddr` to load that device's functions with. Until then nothing is
//! wrapped, and the other functions here do nothing.
//!
//! A call is copied before it goes on to the driver, so that it is known even if a validation error ends
//! the run in the middle of it. It goes to the model when it returns. No lock is held in between.

mod copy;
mod handles;
mod pipelines;
mod pointers;
mod wrappers;
mod writes;

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use ash::vk;

use self::handles::{Handles, Output};
use crate::call::{Action, Call};
use crate::inspection::Inspection;
use crate::layout::Layout;

struct Recorder {
    handles: Handles,
    inspection: Inspection,
}

static RECORDER: Mutex<Option<Recorder>> = Mutex::new(None);
static LOOK_UP: OnceLock<vk::PFN_vkGetDeviceProcAddr> = OnceLock::new();

thread_local! {
    /// The call that this thread is in, and where the driver will put the handles that it creates.
    static CURRENT_CALL: RefCell<Option<(Call, Vec<Output>)>> = const { RefCell::new(None) };
    /// See [`creating_buffer_of`].
    static CONTENTS: RefCell<Option<Layout>> = const { RefCell::new(None) };
}

fn recorder() -> MutexGuard<'static, Option<Recorder>> {
    RECORDER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `action` on the recorder's two parts, if the inspector is on.
fn with<T>(action: impl FnOnce(&mut Handles, &mut Inspection) -> T) -> Option<T> {
    let mut recorder = recorder();
    let recorder = recorder.as_mut()?;
    Some(action(&mut recorder.handles, &mut recorder.inspection))
}

/// Turns the inspector on. Calls go to `inspection` until [`finish`].
pub fn start(inspection: Inspection) {
    let handles = Handles::default();
    *recorder() = Some(Recorder {
        handles,
        inspection,
    });
}

/// Turns the inspector off, and returns what it has seen. A call that this thread is in the middle
/// of counts as [`Call::REFUSED`]: only the validation layer's callback runs there.
pub fn finish() -> Option<Inspection> {
    let mut inspection = recorder().take()?.inspection;
    if let Some((mut call, _)) = CURRENT_CALL.take() {
        call.error = Some(Call::REFUSED.to_owned());
        inspection.observe(call);
    }
    Some(inspection)
}

/// Looks at what has been seen so far. `look` must make no Vulkan call.
pub fn inspect<T>(look: impl FnOnce(&mut Inspection) -> T) -> Option<T> {
    with(|_, inspection| look(inspection))
}

/// A lookup whose functions record their calls; or `real` itself, if the inspector is off.
pub fn wrap(real: vk::PFN_vkGetDeviceProcAddr) -> vk::PFN_vkGetDeviceProcAddr {
    if recorder().is_none() {
        return real;
    }
    LOOK_UP.get_or_init(|| real);
    wrappers::look_up
}

/// Names an object, as `vkSetDebugUtilsObjectNameEXT` does where there are debug utils.
pub fn name(kind: vk::ObjectType, handle: u64, name: &str) {
    with(|handles, inspection| {
        if let Some(action) = handles.name(kind, handle, name) {
            inspection.observe(action.into());
        }
    });
}

/// Gives the Rust type of the next buffer that this thread creates while the guard lives.
pub fn creating_buffer_of(contents: fn() -> Layout) -> BufferGuard {
    CONTENTS.set(recorder().is_some().then(contents));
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

/// Says in a sentence why the shader of `stage` does not fit `layout`. `None` if it fits, or if the
/// inspector is off.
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
        let shader = unsafe { handles.shader(stage) };
        crate::check::layout_mismatch(&inspection.model, &shader, handles.id(layout))
    })?
}

/// Copies a call that is about to be made. `describe` gives `None` for one that is of no interest.
fn enter(name: &str, describe: &mut dyn FnMut(&mut Handles) -> Option<Action>) {
    with(|handles, inspection| {
        let action = describe(handles);
        let outputs = handles.take_outputs();
        let Some(action) = action else { return };
        // Once the driver has the call, it may give the same handles to new objects on another thread.
        let members = |pool| inspection.model.members(pool);
        match &action {
            Action::Destroy { object } => {
                handles.forget(&[members(*object), vec![*object]].concat())
            }
            Action::ResetPool { pool } => handles.forget(&members(*pool)),
            Action::Free { objects, .. } => handles.forget(objects),
            // The program has called `name` as well.
            Action::Name {
                object,
                object_name,
            } if inspection.model.name(*object) == Some(object_name) => return,
            _ => {}
        }
        let call = Call {
            name: name.to_owned(),
            action,
            error: None,
        };
        CURRENT_CALL.set(Some((call, outputs)));
    });
}

/// Completes the call that [`enter`] copied.
///
/// # Safety
///
/// That call has just returned `result`, so its output pointers are still valid.
unsafe fn leave(result: vk::Result) {
    let Some((mut call, outputs)) = CURRENT_CALL.take() else {
        return;
    };
    with(|handles, inspection| {
        let failed = result != vk::Result::SUCCESS;
        for output in outputs {
            match failed {
                true => handles.forget(&[output.id]),
                // SAFETY: the call succeeded, and so has written its handles.
                false => unsafe { handles.store(output) },
            }
        }
        call.error = failed.then(|| format!("{result:?}"));
        inspection.observe(call);
    });
}

/// Stores something that later calls need, but that is not part of the record.
fn note(change: &mut dyn FnMut(&mut Handles)) {
    with(|handles, _| change(handles));
}
