//! The inspector as a Vulkan layer, `VK_LAYER_SET_AND_BINDING_inspector`.
//!
//! This file has the loader's side: see `docs/LoaderLayerInterface.md` in Vulkan-Loader. The commands
//! that are recorded are the inspector's wrappers. For any other, a program gets the next layer's own
//! function, so that this layer is not even called.

mod session;

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ash::vk::{self, PFN_vkGetDeviceProcAddr, PFN_vkGetInstanceProcAddr, PFN_vkVoidFunction};
use inspector::record::{self, dispatch_key};

/// How to find the functions of the next layer down, by the [`dispatch_key`] of each object.
static INSTANCES: Mutex<Vec<(usize, Instance)>> = Mutex::new(Vec::new());
static DEVICES: Mutex<Vec<(usize, PFN_vkGetDeviceProcAddr)>> = Mutex::new(Vec::new());

#[derive(Clone, Copy)]
struct Instance {
    handle: vk::Instance,
    get: PFN_vkGetInstanceProcAddr,
    /// This is looked up while the instance is made. Later the loader, if it is next in the chain,
    /// answers with the function of the first layer, and the call would go round in a circle.
    destroy: PFN_vkVoidFunction,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn instance_of(key: usize) -> Option<Instance> {
    let instances = lock(&INSTANCES);
    instances.iter().find(|it| it.0 == key).map(|it| it.1)
}

/// `VkNegotiateLayerInterface`.
#[repr(C)]
pub struct Interface {
    s_type: i32,
    p_next: *mut c_void,
    version: u32,
    get_instance_proc_addr: Option<PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<PFN_vkGetDeviceProcAddr>,
    get_physical_device_proc_addr: PFN_vkVoidFunction,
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
    get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    get_device_proc_addr: Option<PFN_vkGetDeviceProcAddr>,
}

/// The loader calls this first, and finds the layer's other functions through it.
#[unsafe(no_mangle)]
pub extern "system" fn vkNegotiateLoaderLayerInterfaceVersion(
    interface: &mut Interface,
) -> vk::Result {
    if interface.version < 2 {
        return vk::Result::ERROR_INITIALIZATION_FAILED;
    }
    interface.version = 2;
    interface.get_instance_proc_addr = Some(get_instance_proc_addr);
    interface.get_device_proc_addr = Some(get_device_proc_addr);
    interface.get_physical_device_proc_addr = None;
    vk::Result::SUCCESS
}

/// Takes this layer's link out of a create info's chain, so that the next layer finds its own.
///
/// # Safety
///
/// `chain` comes from the loader.
unsafe fn take_link(chain: *const c_void, s_type: vk::StructureType) -> Option<Link> {
    let mut info = chain.cast::<LoaderInfo>().cast_mut();
    // SAFETY: every struct of a chain starts with the first two fields, and one of the type `s_type`
    // has all four. The loader expects a layer to write to it.
    unsafe {
        while !info.is_null() && ((*info).s_type != s_type || (*info).function != LINK_INFO) {
            info = (*info).p_next;
        }
        let link = *info.as_ref()?.link.as_ref()?;
        (*info).link = link.next;
        Some(link)
    }
}

unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    instance: *mut vk::Instance,
) -> vk::Result {
    // SAFETY: the arguments are the loader's, and each function has the type that its name gives.
    let create = || unsafe {
        let link = take_link(
            (*info).p_next,
            vk::StructureType::LOADER_INSTANCE_CREATE_INFO,
        )?;
        let get = link.get_instance_proc_addr;
        let create = get(vk::Instance::null(), c"vkCreateInstance".as_ptr());
        let create = transmute::<PFN_vkVoidFunction, Option<vk::PFN_vkCreateInstance>>(create)?;
        let result = create(info, allocator, instance);
        if result == vk::Result::SUCCESS {
            let (handle, destroy) = (*instance, get(*instance, c"vkDestroyInstance".as_ptr()));
            let mut instances = lock(&INSTANCES);
            if instances.is_empty() {
                session::start();
            }
            instances.push((
                dispatch_key(handle),
                Instance {
                    handle,
                    get,
                    destroy,
                },
            ));
        }
        Some(result)
    };
    create().unwrap_or(vk::Result::ERROR_INITIALIZATION_FAILED)
}

unsafe extern "system" fn destroy_instance(
    instance: vk::Instance,
    allocator: *const vk::AllocationCallbacks,
) {
    // SAFETY: as in `create_instance`.
    unsafe {
        let key = dispatch_key(instance);
        let Some(Instance { destroy, .. }) = instance_of(key) else {
            return;
        };
        let mut instances = lock(&INSTANCES);
        instances.retain(|it| it.0 != key);
        // The loader may unload this library next.
        if instances.is_empty() {
            session::finish();
        }
        drop(instances);
        if let Some(destroy) =
            transmute::<PFN_vkVoidFunction, Option<vk::PFN_vkDestroyInstance>>(destroy)
        {
            destroy(instance, allocator);
        }
    }
}

unsafe extern "system" fn create_device(
    physical_device: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    device: *mut vk::Device,
) -> vk::Result {
    // SAFETY: as in `create_instance`.
    let create = || unsafe {
        let link = take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO)?;
        let (from_instance, from_device) =
            (link.get_instance_proc_addr, link.get_device_proc_addr?);
        let instance = instance_of(dispatch_key(physical_device))?.handle;
        let create = from_instance(instance, c"vkCreateDevice".as_ptr());
        let create = transmute::<PFN_vkVoidFunction, Option<vk::PFN_vkCreateDevice>>(create)?;
        let result = create(physical_device, info, allocator, device);
        if result == vk::Result::SUCCESS {
            let key = dispatch_key(*device);
            record::add_device(key, &|name| {
                let of_instance = || from_instance(instance, name.as_ptr());
                from_device(*device, name.as_ptr())
                    .or_else(|| (name == NAME_OBJECT).then(of_instance)?)
            });
            // A destroyed device's entry stays until its key is used again.
            let mut devices = lock(&DEVICES);
            devices.retain(|it| it.0 != key);
            devices.push((key, from_device));
        }
        Some(result)
    };
    create().unwrap_or(vk::Result::ERROR_INITIALIZATION_FAILED)
}

/// A device's command from an instance's extension, so the loader looks it up through the instance.
const NAME_OBJECT: &CStr = c"vkSetDebugUtilsObjectNameEXT";

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> PFN_vkVoidFunction {
    // SAFETY: the caller keeps the command's rules, and casts the result to the type that `name` gives.
    unsafe {
        let text = CStr::from_ptr(name);
        let own = match text.to_bytes() {
            b"vkGetInstanceProcAddr" => get_instance_proc_addr as *const (),
            b"vkGetDeviceProcAddr" => get_device_proc_addr as _,
            b"vkCreateInstance" => create_instance as _,
            b"vkDestroyInstance" => destroy_instance as _,
            b"vkCreateDevice" => create_device as _,
            _ => {
                let next = (instance_of(dispatch_key(instance))?.get)(instance, name)?;
                return record::wrapper(text)
                    .filter(|_| text == NAME_OBJECT)
                    .or(Some(next));
            }
        };
        transmute::<*const (), PFN_vkVoidFunction>(own)
    }
}

unsafe extern "system" fn get_device_proc_addr(
    device: vk::Device,
    name: *const c_char,
) -> PFN_vkVoidFunction {
    // SAFETY: as in `get_instance_proc_addr`.
    unsafe {
        let (key, text) = (dispatch_key(device), CStr::from_ptr(name));
        if text == c"vkGetDeviceProcAddr" {
            return transmute::<*const (), PFN_vkVoidFunction>(get_device_proc_addr as _);
        }
        let get = lock(&DEVICES).iter().find(|it| it.0 == key)?.1;
        // A command that the device lacks must stay null.
        let next = get(device, name)?;
        record::wrapper(text).or(Some(next))
    }
}
