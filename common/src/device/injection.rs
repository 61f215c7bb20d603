//! Makes chosen Vulkan calls fail, so that tests can reach what no driver here does on demand.
//!
//! `SET_AND_BINDING_INJECT=vkQueueSubmit2:3:ERROR_DEVICE_LOST` fails the third call of that
//! function. `3+` fails every call from the third on, and commas separate rules. Each call that a
//! rule matches is printed, and the result `SUCCESS` leaves the call alone, so that calls can be
//! counted.

use std::ffi::{CStr, c_char};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use anyhow::{Context, Result};
use ash::vk;

use crate::output::warn;

const VARIABLE: &str = "SET_AND_BINDING_INJECT";

const RESULTS: [vk::Result; 11] = [
    vk::Result::SUCCESS,
    vk::Result::NOT_READY,
    vk::Result::TIMEOUT,
    vk::Result::SUBOPTIMAL_KHR,
    vk::Result::ERROR_OUT_OF_DATE_KHR,
    vk::Result::ERROR_SURFACE_LOST_KHR,
    vk::Result::ERROR_OUT_OF_HOST_MEMORY,
    vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
    vk::Result::ERROR_DEVICE_LOST,
    vk::Result::ERROR_OUT_OF_POOL_MEMORY,
    vk::Result::ERROR_FRAGMENTED_POOL,
];

struct Rule {
    function: &'static CStr,
    calls: RangeInclusive<u64>,
    result: vk::Result,
}

static PLAN: OnceLock<(vk::PFN_vkGetDeviceProcAddr, Vec<Rule>)> = OnceLock::new();

/// A lookup that applies the rules in the environment, or `real` itself if there are none.
pub fn wrap(real: vk::PFN_vkGetDeviceProcAddr) -> Result<vk::PFN_vkGetDeviceProcAddr> {
    let Some(text) = std::env::var(VARIABLE).ok().filter(|text| !text.is_empty()) else {
        return Ok(real);
    };
    let rules = text.split(',').map(parse).collect::<Option<_>>();
    let rules = rules
        .with_context(|| format!("{VARIABLE} is no list of FUNCTION:CALL:RESULT; unset it"))?;
    PLAN.get_or_init(|| (real, rules));
    Ok(look_up)
}

fn parse(rule: &str) -> Option<Rule> {
    let [function, calls, result] = rule.split(':').collect::<Vec<_>>().try_into().ok()?;
    let first = calls.trim_end_matches('+').parse().ok()?;
    Some(Rule {
        function: FUNCTIONS
            .iter()
            .find(|known| known.to_bytes() == function.as_bytes())?,
        calls: first..=if calls.ends_with('+') {
            u64::MAX
        } else {
            first
        },
        result: RESULTS
            .into_iter()
            .find(|known| format!("{known:?}") == result)?,
    })
}

/// What call number `call` of `function` returns. `real` makes the call, if it is to be made.
fn outcome(function: &CStr, call: u64, real: impl FnOnce() -> vk::Result) -> vk::Result {
    let mut rules = PLAN.get().into_iter().flat_map(|(_, rules)| rules);
    let Some(rule) = rules.find(|rule| rule.function == function && rule.calls.contains(&call))
    else {
        return real();
    };
    let name = function.to_string_lossy();
    warn(format_args!("injected: {name}:{call}:{:?}", rule.result));
    match rule.result {
        vk::Result::SUCCESS => real(),
        // A suboptimal call has done its work, and even a refused present waits for its semaphores.
        result if result == vk::Result::SUBOPTIMAL_KHR || function == c"vkQueuePresentKHR" => {
            real().result().err().unwrap_or(result)
        }
        result => result,
    }
}

macro_rules! injectable {
    ($($name:literal($($argument:ident: $type:ty),*);)*) => {
        const FUNCTIONS: &[&CStr] = &[$($name),*];

        unsafe extern "system" fn look_up(
            device: vk::Device,
            name: *const c_char,
        ) -> vk::PFN_vkVoidFunction {
            // SAFETY: the caller keeps the rules of `vkGetDeviceProcAddr`, so `name` is a C string.
            let (found, name) = unsafe { ((PLAN.get()?.0)(device, name)?, CStr::from_ptr(name)) };
            $(if name == $name {
                type Function = unsafe extern "system" fn($($type),*) -> vk::Result;
                /// The latest device's. A device that fails to start is replaced by the next.
                static REAL: Mutex<Option<Function>> = Mutex::new(None);
                static CALLS: AtomicU64 = AtomicU64::new(1);
                unsafe extern "system" fn wrapper($($argument: $type),*) -> vk::Result {
                    let function = REAL.lock().unwrap().expect("it was looked up");
                    // SAFETY: the arguments go on as they came.
                    let real = || unsafe { function($($argument),*) };
                    outcome($name, CALLS.fetch_add(1, Ordering::Relaxed), real)
                }
                // SAFETY: `Function` is this command's signature, which its caller casts back to.
                unsafe {
                    *REAL.lock().unwrap() = Some(std::mem::transmute::<Erased, Function>(found));
                    return Some(std::mem::transmute::<Function, Erased>(wrapper));
                }
            })*
            Some(found)
        }
    };
}

type Erased = unsafe extern "system" fn();
/// Any pointer argument: the wrappers never look behind one.
type Pointer = *const ();

injectable! {
    c"vkAcquireNextImageKHR"(device: vk::Device, swapchain: vk::SwapchainKHR, timeout: u64,
        semaphore: vk::Semaphore, fence: vk::Fence, index: Pointer);
    c"vkAllocateDescriptorSets"(device: vk::Device, info: Pointer, sets: Pointer);
    c"vkAllocateMemory"(device: vk::Device, info: Pointer, allocator: Pointer, memory: Pointer);
    c"vkCreateBuffer"(device: vk::Device, info: Pointer, allocator: Pointer, buffer: Pointer);
    c"vkCreateDescriptorPool"(device: vk::Device, info: Pointer, allocator: Pointer, pool: Pointer);
    c"vkCreateSwapchainKHR"(device: vk::Device, info: Pointer, allocator: Pointer, chain: Pointer);
    c"vkDeviceWaitIdle"(device: vk::Device);
    c"vkQueuePresentKHR"(queue: vk::Queue, info: Pointer);
    c"vkQueueSubmit2"(queue: vk::Queue, count: u32, submits: Pointer, fence: vk::Fence);
    c"vkQueueWaitIdle"(queue: vk::Queue);
    c"vkWaitForFences"(device: vk::Device, count: u32, fences: Pointer, all: u32, timeout: u64);
}
