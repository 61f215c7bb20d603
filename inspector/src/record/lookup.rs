//! Hands out the wrappers in place of a device's own functions.

use std::ffi::{CStr, CString, c_char};
use std::sync::OnceLock;

use ash::vk;

use super::dispatch::{self, dispatch_key};
use super::wrappers::{self, NAMES};

static LOOK_UP: OnceLock<vk::PFN_vkGetDeviceProcAddr> = OnceLock::new();

/// Says which functions the wrappers pass the calls of a device on to.
pub fn add_device(key: usize, look_up: &dyn Fn(&CStr) -> vk::PFN_vkVoidFunction) {
    let look_up = |name: &&str| look_up(&CString::new(*name).ok()?);
    dispatch::set_functions(key, NAMES.iter().map(look_up).collect());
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
        if !dispatch::is_known(key) {
            add_device(key, &|name| real(device, name.as_ptr()));
        }
        wrapper(CStr::from_ptr(name)).or(Some(found))
    }
}
