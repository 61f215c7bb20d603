//! Finds the driver's function for a call. Each device has its own functions.

use std::sync::{PoisonError, RwLock};

use ash::vk::{self, Handle};

/// Each device's [`dispatch_key`], and its function for each command that is wrapped.
static DEVICES: RwLock<Vec<(usize, Vec<vk::PFN_vkVoidFunction>)>> = RwLock::new(Vec::new());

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

pub(super) fn is_known(key: usize) -> bool {
    let devices = DEVICES.read().unwrap_or_else(PoisonError::into_inner);
    devices.iter().any(|device| device.0 == key)
}

pub(super) fn set_functions(key: usize, functions: Vec<vk::PFN_vkVoidFunction>) {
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
