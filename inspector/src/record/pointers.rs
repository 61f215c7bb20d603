//! Reads what the pointers in Vulkan's structures point to.

use ash::vk;

/// The `count` items at `pointer`. A null pointer gives none, whatever an invalid call says.
///
/// # Safety
///
/// Unless it is null, `pointer` leads to `count` items that outlive the result.
pub unsafe fn items<'a, T>(pointer: *const T, count: u32) -> &'a [T] {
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
pub unsafe fn chained<'a, T: vk::TaggedStructure>(next: *const std::ffi::c_void) -> Option<&'a T> {
    let mut next = next.cast::<vk::BaseInStructure>();
    // SAFETY: every link starts as `BaseInStructure` does, and its tag gives its type.
    unsafe {
        while next.as_ref()?.s_type != T::STRUCTURE_TYPE {
            next = (*next).p_next;
        }
        next.cast::<T>().as_ref()
    }
}

/// `None` for `VK_WHOLE_SIZE`.
pub fn range(range: vk::DeviceSize) -> Option<u64> {
    (range != vk::WHOLE_SIZE).then_some(range)
}
