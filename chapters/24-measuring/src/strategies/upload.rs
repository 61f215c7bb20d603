//! The copy of the objects into a buffer, which is the same loop in every strategy.

use std::slice;

use anyhow::Result;
use common::{Block, Buffer};

use crate::flower::Object;

/// Writes the objects `stride` values apart, one at a time.
///
/// A buffer with no padding could take them all in one copy. That would be a difference between
/// the strategies that has nothing to do with how they bind.
///
/// # Safety
///
/// No submitted work that reads the buffer is still running.
pub unsafe fn upload<T: Block>(
    buffer: &mut Buffer<T>,
    stride: usize,
    objects: &[Object],
) -> Result<()> {
    for (index, object) in objects.iter().enumerate() {
        let values = bytemuck::cast_slice(slice::from_ref(object));
        // SAFETY: passed on to the caller.
        unsafe { buffer.write_at(index * stride, values)? };
    }
    Ok(())
}
