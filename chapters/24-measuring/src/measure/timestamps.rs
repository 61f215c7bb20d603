//! The GPU's own clock, read before and after the draws.

use std::time::Duration;

use anyhow::Result;
use ash::vk::{self, PipelineStageFlags2 as Stage};
use common::{Frame, Gpu, Owned};

pub struct Timestamps {
    /// Two queries for each frame of a run. `None` if the queue has no clock.
    pool: Option<Owned<vk::QueryPool>>,
    valid_bits: u32,
    nanoseconds_per_tick: f32,
    any_missing: bool,
    any_impossible: bool,
    has_moved: bool,
}

impl Timestamps {
    pub fn new(gpu: &Gpu, frames: usize) -> Result<Self> {
        let (instance, device) = (gpu.instance(), gpu.physical_device());
        // SAFETY: the device comes from this instance.
        let families = unsafe { instance.get_physical_device_queue_family_properties(device) };
        let valid_bits = families[gpu.queue_family() as usize].timestamp_valid_bits;
        let nanoseconds_per_tick = gpu.limits().timestamp_period;
        let mut pool = None;
        if valid_bits > 0 && nanoseconds_per_tick > 0.0 {
            let info = vk::QueryPoolCreateInfo::default()
                .query_type(vk::QueryType::TIMESTAMP)
                .query_count(2 * frames as u32);
            // SAFETY: the pool has no other owner, and each frame that uses it is waited for.
            pool = Some(unsafe {
                gpu.own("timestamps", gpu.device().create_query_pool(&info, None)?)
            });
        }
        Ok(Self {
            pool,
            valid_bits,
            nanoseconds_per_tick,
            any_missing: false,
            any_impossible: false,
            has_moved: false,
        })
    }

    /// Records the first reading of the clock for the frame with this index in its run.
    ///
    /// # Safety
    ///
    /// This is called outside [`Frame::render`]. The pool has room for `index`, and no frame in
    /// flight has the same one.
    pub unsafe fn begin(&self, gpu: &Gpu, frame: &Frame, index: u32) {
        let Some(pool) = &self.pool else { return };
        let (device, commands) = (gpu.device(), frame.commands);
        // SAFETY: a query is reset before it is written, and outside rendering.
        unsafe {
            device.cmd_reset_query_pool(commands, **pool, 2 * index, 2);
            device.cmd_write_timestamp2(commands, Stage::ALL_COMMANDS, **pool, 2 * index);
        }
    }

    /// Records the second reading, which is taken when all earlier commands have finished.
    ///
    /// # Safety
    ///
    /// This is called once after each `begin`, in the same frame and with the same index.
    pub unsafe fn end(&self, gpu: &Gpu, frame: &Frame, index: u32) {
        let Some(pool) = &self.pool else { return };
        let (device, commands) = (gpu.device(), frame.commands);
        // SAFETY: `begin` has reset this query too.
        unsafe {
            device.cmd_write_timestamp2(commands, Stage::ALL_COMMANDS, **pool, 2 * index + 1)
        };
    }

    /// The time from `begin` to `end` in each frame of a run, which took `elapsed` by the CPU's
    /// clock. See [`Self::problem`] before use.
    ///
    /// # Safety
    ///
    /// The frames with the first `frames` indices recorded `begin` and `end`, and have finished.
    pub unsafe fn read(
        &mut self,
        gpu: &Gpu,
        frames: usize,
        elapsed: Duration,
    ) -> Result<Vec<Duration>> {
        let none = vec![Duration::ZERO; frames];
        let Some(pool) = &self.pool else {
            return Ok(none);
        };
        let (device, mut ticks) = (gpu.device(), vec![0_u64; 2 * frames]);
        // The device is idle, so a result that is not here will never come. `WAIT` could hang.
        let flags = vk::QueryResultFlags::TYPE_64;
        // SAFETY: the frames have reset these queries, and there are 64 bits for each.
        match unsafe { device.get_query_pool_results(**pool, 0, &mut ticks, flags) } {
            Err(vk::Result::NOT_READY) => {
                self.any_missing = true;
                return Ok(none);
            }
            result => result?,
        }
        let time = |&pair| time_between(pair, self.valid_bits, self.nanoseconds_per_tick);
        let times = Vec::from_iter(ticks.as_chunks().0.iter().map(time));
        self.has_moved |= times != none;
        self.any_impossible |= are_impossible(&times, elapsed);
        Ok(times)
    }

    /// Why the times that were read mean nothing, if they don't.
    pub fn problem(&self) -> Option<&'static str> {
        match self {
            Self { pool: None, .. } => Some("this queue has no timestamps"),
            _ if self.any_missing => Some("the timestamps were not written"),
            _ if self.any_impossible => Some("the timestamps disagree with the CPU's clock"),
            _ if !self.has_moved => Some("the device's clock did not advance"),
            _ => None,
        }
    }
}

/// No frame takes longer than its whole run. If only a few seem to, the median leaves them out.
fn are_impossible(times: &[Duration], run: Duration) -> bool {
    2 * times.iter().filter(|&&time| time > run).count() >= times.len()
}

/// The counter has only `valid_bits`, and may have wrapped to 0 between the two readings.
fn time_between([begin, end]: [u64; 2], valid_bits: u32, nanoseconds_per_tick: f32) -> Duration {
    let ticks = end.wrapping_sub(begin) & (u64::MAX >> (64 - valid_bits));
    Duration::from_nanos((ticks as f64 * f64::from(nanoseconds_per_tick)) as u64)
}

#[test]
fn a_median_longer_than_the_run_is_impossible() {
    let check =
        |times: [u64; 3]| are_impossible(&times.map(Duration::from_secs), Duration::from_secs(10));
    assert!(!check([3, 3, 3]) && !check([3, 900, 3]));
    assert!(check([0, 900, 11]));
}

#[test]
fn ticks_are_scaled_and_a_counter_may_wrap() {
    assert_eq!(time_between([500, 2_500], 64, 2.5).as_nanos(), 5_000);
    assert_eq!(
        time_between([(1 << 36) - 400, 600], 36, 1.0).as_nanos(),
        1_000
    );
    assert_eq!(time_between([u64::MAX, 999], 64, 1.0).as_nanos(), 1_000);
}
