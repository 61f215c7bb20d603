//! The GPU's own clock, read before and after the draws.

use anyhow::Result;
use ash::vk::{self, PipelineStageFlags2 as Stage};
use common::{Frame, Gpu, Owned};

pub struct Timestamps {
    pool: Owned<vk::QueryPool>,
    valid_bits: u32,
    nanoseconds_per_tick: f32,
}

impl Timestamps {
    /// `None` if the queue has no clock.
    pub fn new(gpu: &Gpu) -> Result<Option<Self>> {
        let (instance, device) = (gpu.instance(), gpu.physical_device());
        // SAFETY: the device comes from this instance.
        let families = unsafe { instance.get_physical_device_queue_family_properties(device) };
        let valid_bits = families[gpu.queue_family() as usize].timestamp_valid_bits;
        let nanoseconds_per_tick = gpu.limits().timestamp_period;
        if valid_bits == 0 || nanoseconds_per_tick <= 0.0 {
            return Ok(None);
        }
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(2);
        // SAFETY: the pool has no other owner, and each frame that uses it is waited for.
        let pool = unsafe { gpu.own("timestamps", gpu.device().create_query_pool(&info, None)?) };
        Ok(Some(Self {
            pool,
            valid_bits,
            nanoseconds_per_tick,
        }))
    }

    /// Records the first reading of the clock.
    ///
    /// # Safety
    ///
    /// This is called outside [`Frame::render`], and no frame in flight uses these timestamps.
    pub unsafe fn begin(&self, gpu: &Gpu, frame: &Frame) {
        let (device, commands) = (gpu.device(), frame.commands);
        // SAFETY: a query is reset before it is written, and outside rendering.
        unsafe {
            device.cmd_reset_query_pool(commands, *self.pool, 0, 2);
            device.cmd_write_timestamp2(commands, Stage::ALL_COMMANDS, *self.pool, 0);
        }
    }

    /// Records the second reading, which is taken when all earlier commands have finished.
    ///
    /// # Safety
    ///
    /// This is called once after each `begin`, in the same frame.
    pub unsafe fn end(&self, gpu: &Gpu, frame: &Frame) {
        let (device, commands) = (gpu.device(), frame.commands);
        // SAFETY: `begin` has reset this query too.
        unsafe { device.cmd_write_timestamp2(commands, Stage::ALL_COMMANDS, *self.pool, 1) };
    }

    /// The time from `begin` to `end`.
    ///
    /// # Safety
    ///
    /// A frame that recorded both `begin` and `end` has been submitted.
    pub unsafe fn seconds(&self, gpu: &Gpu) -> Result<f64> {
        let mut ticks = [0_u64; 2];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: the frame writes both queries, and there are 64 bits for each.
        unsafe {
            gpu.device()
                .get_query_pool_results(*self.pool, 0, &mut ticks, flags)?
        };
        Ok(seconds_between(
            ticks,
            self.valid_bits,
            self.nanoseconds_per_tick,
        ))
    }
}

/// The counter has only `valid_bits`, and may have wrapped to 0 between the two readings.
fn seconds_between([begin, end]: [u64; 2], valid_bits: u32, nanoseconds_per_tick: f32) -> f64 {
    let ticks = end.wrapping_sub(begin) & (u64::MAX >> (64 - valid_bits));
    ticks as f64 * f64::from(nanoseconds_per_tick) / 1e9
}

#[test]
fn ticks_are_scaled_and_a_counter_may_wrap() {
    assert_eq!(seconds_between([500, 2_500], 64, 2.5), 5e-6);
    assert_eq!(seconds_between([(1 << 36) - 400, 600], 36, 1.0), 1e-6);
    assert_eq!(seconds_between([u64::MAX, 999], 64, 1.0), 1e-6);
}
