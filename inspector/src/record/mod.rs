//! Stands between a program and its driver.
//!
//! [`start`] turns the inspector on, for the whole process and one device at a time, and [`wrap`]
//! gives the `vkGetDeviceProcAddr` to load that device's functions with. Until then nothing is
//! wrapped, and the other functions here do nothing.
//!
//! A call is copied before it goes on to the driver, so that it is at hand if a validation error ends
//! the run in the middle of it. It reaches the model when it returns. No lock is held in between.

mod copy;
mod handles;
mod pipelines;
mod wrappers;
mod writes;

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use ash::vk;

use self::handles::{Handles, Output};
use crate::call::{Action, Call};
use crate::{Inspection, Layout};

struct Recorder {
    handles: Handles,
    inspection: Inspection,
}

static RECORDER: Mutex<Option<Recorder>> = Mutex::new(None);
static LOOK_UP: OnceLock<vk::PFN_vkGetDeviceProcAddr> = OnceLock::new();

thread_local! {
    /// The call that this thread is in, and where the driver will put the handles that it creates.
    static UNDER_WAY: RefCell<Option<(Call, Vec<Output>)>> = const { RefCell::new(None) };
    /// See [`creating_buffer_of`].
    static CONTENTS: RefCell<Option<Layout>> = const { RefCell::new(None) };
}

fn recorder() -> MutexGuard<'static, Option<Recorder>> {
    RECORDER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Turns the inspector on. Calls go to `inspection` until [`finish`].
pub fn start(inspection: Inspection) {
    let handles = Handles::default();
    *recorder() = Some(Recorder {
        handles,
        inspection,
    });
}

/// Turns the inspector off, and hands back what it has seen. A call that this thread is in the middle
/// of counts as [`Call::REFUSED`]: only the validation layer's callback runs there.
pub fn finish() -> Option<Inspection> {
    let mut inspection = recorder().take()?.inspection;
    if let Some((mut call, _)) = UNDER_WAY.take() {
        call.error = Some(Call::REFUSED.to_owned());
        inspection.observe(call);
    }
    Some(inspection)
}

/// Looks at what has been seen so far. `look` must make no Vulkan call.
pub fn inspect<T>(look: impl FnOnce(&mut Inspection) -> T) -> Option<T> {
    Some(look(&mut recorder().as_mut()?.inspection))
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
    if let Some(Recorder {
        handles,
        inspection,
    }) = &mut *recorder()
        && let Some(action) = handles.name(kind, handle, name)
    {
        inspection.observe(action.into());
    }
}

/// Says which Rust type the buffer holds that this thread creates while the guard lives.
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
    let recorder = recorder();
    let Recorder {
        handles,
        inspection,
    } = recorder.as_ref()?;
    // SAFETY: passed on to the caller.
    let shader = unsafe { handles.shader(stage) };
    crate::check::layout_mismatch(&inspection.model, &shader, handles.id(layout))
}

/// Copies a call that is about to be made. `describe` gives `None` for one that is of no interest.
fn enter(name: &str, describe: &mut dyn FnMut(&mut Handles) -> Option<Action>) {
    let Some(Recorder {
        handles,
        inspection,
    }) = &mut *recorder()
    else {
        return;
    };
    let action = describe(handles);
    let outputs = handles.take_outputs();
    let Some(action) = action else { return };
    // Once the driver has the call, it may give the same handles to new objects on another thread.
    let members = |pool| inspection.model.members(pool);
    match &action {
        Action::Destroy { object } => handles.forget(&[members(*object), vec![*object]].concat()),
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
    UNDER_WAY.set(Some((call, outputs)));
}

/// Completes the call that [`enter`] copied.
///
/// # Safety
///
/// That call has just returned `result`, so its output pointers are still valid.
unsafe fn leave(result: vk::Result) {
    let Some((mut call, outputs)) = UNDER_WAY.take() else {
        return;
    };
    let Some(Recorder {
        handles,
        inspection,
    }) = &mut *recorder()
    else {
        return;
    };
    if result == vk::Result::SUCCESS {
        for output in outputs {
            // SAFETY: the call succeeded, and so has written its handles.
            unsafe { handles.adopt(output) };
        }
    } else {
        handles.forget(&outputs.iter().map(Output::id).collect::<Vec<_>>());
        call.error = Some(format!("{result:?}"));
    }
    inspection.observe(call);
}

/// Notes something that is no part of the record.
fn note(change: &mut dyn FnMut(&mut Handles)) {
    if let Some(recorder) = &mut *recorder() {
        change(&mut recorder.handles);
    }
}

/// The `count` items at `pointer`. A null pointer gives none, whatever a faulty call claims.
///
/// # Safety
///
/// Unless it is null, `pointer` leads to `count` items that outlive the result.
unsafe fn items<'a, T>(pointer: *const T, count: u32) -> &'a [T] {
    if pointer.is_null() || count == 0 {
        return &[];
    }
    // SAFETY: passed on to the caller.
    unsafe { std::slice::from_raw_parts(pointer, count as usize) }
}

/// The structure of type `T` in a `pNext` chain.
///
/// # Safety
///
/// `next` is null, or the start of a valid chain that outlives the result.
unsafe fn chained<'a, T: vk::TaggedStructure>(next: *const std::ffi::c_void) -> Option<&'a T> {
    let mut next = next.cast::<vk::BaseInStructure>();
    // SAFETY: every link starts as `BaseInStructure` does, and its tag gives its type.
    unsafe {
        while next.as_ref()?.s_type != T::STRUCTURE_TYPE {
            next = (*next).p_next;
        }
        next.cast::<T>().as_ref()
    }
}
