//! Finds the driver's function for a call. Each device has its own functions.

use std::ffi::{CStr, CString, c_char};
use std::sync::{OnceLock, PoisonError, RwLock};

use ash::vk::{self, Handle};

use super::wrappers::{self, NAMES};

/// Each device's [`dispatch_key`], and its function for each of [`NAMES`].
static DEVICES: RwLock<Vec<(usize, Vec<vk::PFN_vkVoidFunction>)>> = RwLock::new(Vec::new());
static LOOK_UP: OnceLock<vk::PFN_vkGetDeviceProcAddr> = OnceLock::new();

/// A number that a device shares with its queues and command buffers, and an instance with its
/// physical devices. It is the address of the loader's table of functions for them.
///
/// # Safety
///
/// `handle` is null, or a live object of one of those five types.
pub unsafe fn dispatch_key(handle: impl Handle) -> usize {
    let pointer = std::ptr::with_exposed_provenance::<usize>(handle.as_raw() as usize);
    // SAFETY: the loader's interface makes such a handle a pointer to that address.
    unsafe { pointer.as_ref() }.copied().unwrap_or(0)
}

/// Says which functions the wrappers pass the calls of a device on to.
pub fn add_device(key: usize, look_up: &dyn Fn(&CStr) -> vk::PFN_vkVoidFunction) {
    let look_up = |name: &&str| look_up(&CString::new(*name).ok()?);
    let functions = NAMES.iter().map(look_up).collect();
    remove_device(key);
    (DEVICES.write().unwrap_or_else(PoisonError::into_inner)).push((key, functions));
}

pub(super) fn remove_device(key: usize) {
    (DEVICES.write().unwrap_or_else(PoisonError::into_inner)).retain(|device| device.0 != key);
}

/// The device's function for `NAMES[index]`.
pub(super) fn function(key: usize, index: usize) -> vk::PFN_vkVoidFunction {
    let devices = DEVICES.read().unwrap_or_else(PoisonError::into_inner);
    // Without the Khronos loader, as under Wine, a command buffer may not have its device's key.
    let device = devices.iter().find(|device| device.0 == key);
    device.or(devices.last())?.1[index]
}

/// The function that records the command `name` and passes it on, if there is one.
pub fn wrapper(name: &CStr) -> vk::PFN_vkVoidFunction {
    wrappers::find(name.to_str().ok()?)
}

/// A lookup whose functions record their calls; or `real` itself, if the inspector is off.
pub fn wrap(real: vk::PFN_vkGetDeviceProcAddr) -> vk::PFN_vkGetDeviceProcAddr {
    if super::recorder().is_none() {
        return real;
    }
    LOOK_UP.get_or_init(|| real);
    look_up
}

unsafe extern "system" fn look_up(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    let real = LOOK_UP.get()?;
    // SAFETY: the caller keeps the rules of `vkGetDeviceProcAddr`.
    unsafe {
        let (key, found) = (dispatch_key(device), real(device, name)?);
        let devices = DEVICES.read().unwrap_or_else(PoisonError::into_inner);
        let is_known = devices.iter().any(|device| device.0 == key);
        drop(devices);
        if !is_known {
            add_device(key, &|name| real(device, name.as_ptr()));
        }
        wrapper(CStr::from_ptr(name)).or(Some(found))
    }
}
