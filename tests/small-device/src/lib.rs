//! A Vulkan layer that makes every device report less than it has. The variable `SMALL_DEVICE`
//! says which device to imitate: `older-mac` or `minimum`.
//!
//! It only changes answers, and checks nothing. Put it below the validation layer, which then
//! compares the program's calls with those answers.
//!
//! This file has the loader's side: see `docs/LoaderLayerInterface.md` in Vulkan-Loader. The layer
//! serves one instance and one device at a time, which is all that a chapter has.

mod answers;
mod buffers;
mod limits;

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::sync::RwLock;

use ash::vk;

/// The functions of the next layer down, or of the driver.
static INSTANCE: RwLock<Option<(vk::PFN_vkGetInstanceProcAddr, ash::Instance)>> = RwLock::new(None);
static DEVICE: RwLock<Option<(vk::PFN_vkGetDeviceProcAddr, ash::Device)>> = RwLock::new(None);

fn next_instance() -> (vk::PFN_vkGetInstanceProcAddr, ash::Instance) {
    let next = INSTANCE.read().unwrap().clone();
    next.expect("an instance has been created")
}

fn next_device() -> (vk::PFN_vkGetDeviceProcAddr, ash::Device) {
    let next = DEVICE.read().unwrap().clone();
    next.expect("a device has been created")
}

/// The start of `VkLayerInstanceCreateInfo` and of `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct LoaderInfo {
    s_type: vk::StructureType,
    p_next: *mut LoaderInfo,
    function: i32,
    link: *const Link,
}

/// The `function` of the [`LoaderInfo`] that has a `link`.
const LINK_INFO: i32 = 0;

/// `VkLayerInstanceLink` or `VkLayerDeviceLink`. Only in the second is the last field what it says.
#[repr(C)]
#[derive(Clone, Copy)]
struct Link {
    next: *const Link,
    get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

/// Takes this layer's link out of a create info's chain, so that the next layer finds its own.
///
/// # Safety
///
/// `chain` comes from the loader, which puts a link in a struct of the type `s_type`.
unsafe fn take_link(chain: *const c_void, s_type: vk::StructureType) -> Link {
    let mut info = chain.cast::<LoaderInfo>().cast_mut();
    // SAFETY: every struct of a chain starts with the first two fields, and the search ends at one
    // that has all four. The loader expects a layer to write to it.
    unsafe {
        while (*info).s_type != s_type || (*info).function != LINK_INFO {
            info = (*info).p_next;
        }
        let link = *(*info).link;
        (*info).link = link.next;
        link
    }
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    instance: *mut vk::Instance,
) -> vk::Result {
    let s_type = vk::StructureType::LOADER_INSTANCE_CREATE_INFO;
    // SAFETY: the arguments are the loader's, and each function has the type that its name gives.
    unsafe {
        let get_instance_proc_addr = take_link((*info).p_next, s_type).get_instance_proc_addr;
        let create = get_instance_proc_addr(vk::Instance::null(), c"vkCreateInstance".as_ptr());
        let create = transmute::<vk::PFN_vkVoidFunction, vk::PFN_vkCreateInstance>(create);
        let result = create(info, allocator, instance);
        if result == vk::Result::SUCCESS {
            let functions = ash::StaticFn {
                get_instance_proc_addr,
            };
            let next = ash::Instance::load(&functions, *instance);
            *INSTANCE.write().unwrap() = Some((get_instance_proc_addr, next));
        }
        result
    }
}

unsafe extern "system" fn create_device(
    physical_device: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    device: *mut vk::Device,
) -> vk::Result {
    let s_type = vk::StructureType::LOADER_DEVICE_CREATE_INFO;
    // SAFETY: the arguments are the loader's.
    unsafe {
        let get = take_link((*info).p_next, s_type).get_device_proc_addr;
        let get = get.expect("a device's link has vkGetDeviceProcAddr");
        let create = next_instance().1.fp_v1_0().create_device;
        let result = create(physical_device, info, allocator, device);
        if result == vk::Result::SUCCESS {
            let load =
                |name: &CStr| get(*device, name.as_ptr()).map_or(std::ptr::null(), |f| f as _);
            *DEVICE.write().unwrap() = Some((get, ash::Device::load_with(load, *device)));
        }
        result
    }
}

/// This layer's function of that name, if it has one.
fn own_function(name: &CStr) -> vk::PFN_vkVoidFunction {
    let name = name.to_bytes();
    let function = match name.strip_suffix(b"KHR").unwrap_or(name) {
        b"vkGetInstanceProcAddr" => vkGetInstanceProcAddr as *const (),
        b"vkGetDeviceProcAddr" => vkGetDeviceProcAddr as _,
        b"vkCreateInstance" => create_instance as _,
        b"vkCreateDevice" => create_device as _,
        b"vkGetPhysicalDeviceProperties" => answers::properties as _,
        b"vkGetPhysicalDeviceProperties2" => answers::properties2 as _,
        b"vkGetPhysicalDeviceFeatures2" => answers::features2 as _,
        b"vkEnumerateDeviceExtensionProperties" => answers::extensions as _,
        b"vkGetDescriptorSetLayoutSupport" => answers::layout_support as _,
        b"vkCreateBuffer" => buffers::create as _,
        b"vkGetBufferMemoryRequirements" => buffers::requirements as _,
        b"vkGetBufferMemoryRequirements2" => buffers::requirements2 as _,
        _ => return None,
    };
    // SAFETY: it is a function, and the caller casts it back to the type that the name gives.
    unsafe { transmute::<*const (), vk::PFN_vkVoidFunction>(function) }
}

/// The loader finds the layer's functions through this one.
///
/// # Safety
///
/// As for the Vulkan command.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: passed on to the caller.
    unsafe {
        own_function(CStr::from_ptr(name)).or_else(|| {
            let get = INSTANCE.read().unwrap().as_ref()?.0;
            get(instance, name)
        })
    }
}

/// The loader finds the layer's functions for a device through this one.
///
/// # Safety
///
/// As for the Vulkan command.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vkGetDeviceProcAddr(
    device: vk::Device,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    // SAFETY: passed on to the caller.
    unsafe {
        let next = next_device().0(device, name)?;
        own_function(CStr::from_ptr(name)).or(Some(next))
    }
}
