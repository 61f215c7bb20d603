//! The logical device, with its one queue and its memory allocator.

use std::cell::{RefCell, RefMut};
use std::ffi::{CStr, CString};
use std::rc::Rc;

use anyhow::{Context, Result, bail};
use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::instance::lists;
use super::needs::Granted;
use super::other_layers::{self, Call};
use super::selection::Candidate;
use super::{Instance, Needs, Surface};
use crate::error::Failure;

/// Every device supports four samples for colour and depth attachments.
pub const SAMPLES: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_4;

/// The size of the blocks of memory that buffers and images share.
const MEMORY_BLOCK: u64 = 16 << 20;

/// The device that a chapter runs on. A clone is another handle to the same one.
#[derive(Clone)]
pub struct Gpu(Rc<Shared>);

/// Fields are dropped in order: the allocator frees its blocks before the device goes.
struct Shared {
    allocator: RefCell<Allocator>,
    debug_utils: Option<ext::debug_utils::Device>,
    device: Device,
    physical_device: vk::PhysicalDevice,
    limits: vk::PhysicalDeviceLimits,
    largest_buffer: vk::DeviceSize,
    extensions: Vec<&'static CStr>,
    has_buffer_addresses: bool,
    queue: vk::Queue,
    queue_family: u32,
    optional: Vec<(&'static str, String)>,
    color_format: vk::Format,
    depth_format: vk::Format,
}

struct Device {
    raw: ash::Device,
    instance: Rc<Instance>,
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: whatever owns an object of the device also holds a `Gpu`, so none is left, and
        // the allocator has freed its memory.
        let destroy = || unsafe { self.raw.destroy_device(None) };
        other_layers::during(Call::DestroyDevice, destroy);
    }
}

impl Gpu {
    /// The logical device, for plain ash calls.
    pub fn device(&self) -> &ash::Device {
        &self.0.device.raw
    }

    /// The instance, for asking about the physical device and for loading an extension's functions.
    pub fn instance(&self) -> &ash::Instance {
        &self.0.device.instance.raw
    }

    /// The physical device that was chosen.
    pub fn physical_device(&self) -> vk::PhysicalDevice {
        self.0.physical_device
    }

    /// The physical device's limits and alignments.
    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.0.limits
    }

    /// The index of the family of the one queue, which does graphics and compute.
    pub fn queue_family(&self) -> u32 {
        self.0.queue_family
    }

    /// Names what the device lacks of an [optional](Needs::optional) group. `None` means that the
    /// group is enabled.
    ///
    /// # Panics
    ///
    /// If the chapter's needs have no group of this name.
    pub fn lacks(&self, group: &str) -> Option<&str> {
        let found = self.0.optional.iter().find(|(name, _)| *name == group);
        let (_, lacks) = found.unwrap_or_else(|| panic!("no optional needs are named {group:?}"));
        (!lacks.is_empty()).then_some(lacks)
    }

    /// The format of every frame's [`Target`](crate::Target): four 8-bit channels, sRGB.
    pub fn color_format(&self) -> vk::Format {
        self.0.color_format
    }

    /// A format without stencil that this device can use as a depth attachment.
    pub fn depth_format(&self) -> vk::Format {
        self.0.depth_format
    }

    /// Gives an object the name that validation messages, the inspector and debuggers show for it.
    ///
    /// # Safety
    ///
    /// `handle` is a live object of this device.
    pub unsafe fn name<T: vk::Handle>(&self, name: &str, handle: T) {
        let handle = handle.as_raw();
        // The inspector needs names even where there are no debug utils.
        inspector::record::name(T::TYPE, handle, name);
        if let (Some(debug_utils), Ok(name)) = (&self.0.debug_utils, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(T::from_raw(handle))
                .object_name(&name);
            // SAFETY: passed on to the caller. If naming fails, the object is only left nameless.
            let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
        }
    }
}

impl Gpu {
    pub(crate) fn new(
        instance: Rc<Instance>,
        chosen: &Candidate,
        queue_family: u32,
        needs: &Needs,
        surface: Option<&Surface>,
    ) -> Result<Self> {
        let physical_device = chosen.handle;
        let Granted {
            mut extensions,
            mut features,
            optional,
        } = needs.grant(|group| group.missing(&instance.raw, physical_device, &chosen.extensions));
        let asked = extensions.iter().map(|name| name.to_string_lossy().into());
        let call = Call::CreateDevice(asked.collect());
        extensions.extend(surface.map(|_| khr::swapchain::NAME));
        // A device that offers this extension, as MoltenVK's does, must be created with it.
        extensions.extend(
            Some(khr::portability_subset::NAME).filter(|name| lists(&chosen.extensions, name)),
        );
        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family)
            .queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&names);
        let has_buffer_addresses = features.has_buffer_addresses();
        let info = features.chain_to(info)?;
        // SAFETY: this device was found to have the queue family and every extension and feature.
        let raw = other_layers::during(call, || unsafe {
            instance.raw.create_device(physical_device, &info, None)
        });
        let device = Device {
            raw: raw.context("cannot create the Vulkan device")?,
            instance,
        };

        let instance = &device.instance;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: device.raw.clone(),
            physical_device,
            debug_settings: Default::default(),
            buffer_device_address: has_buffer_addresses,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK, MEMORY_BLOCK),
        })?;
        Ok(Self(Rc::new(Shared {
            allocator: RefCell::new(allocator),
            debug_utils: instance
                .has_debug_utils
                .then(|| ext::debug_utils::Device::new(&instance.raw, &device.raw)),
            physical_device,
            limits: chosen.properties.limits,
            largest_buffer: largest_buffer(&instance.raw, physical_device),
            extensions,
            has_buffer_addresses,
            // SAFETY: the device was created with one queue of this family.
            queue: unsafe { device.raw.get_device_queue(queue_family, 0) },
            queue_family,
            optional,
            color_format: match surface {
                Some(surface) => surface.formats(physical_device)?.target,
                None => vk::Format::R8G8B8A8_SRGB,
            },
            depth_format: choose_depth_format(&instance.raw, physical_device),
            device,
        })))
    }

    pub(crate) fn queue(&self) -> vk::Queue {
        self.0.queue
    }

    pub(crate) fn allocator(&self) -> RefMut<'_, Allocator> {
        self.0.allocator.borrow_mut()
    }

    pub(crate) fn has_extension(&self, name: &CStr) -> bool {
        self.0.extensions.contains(&name)
    }

    pub(crate) fn has_buffer_addresses(&self) -> bool {
        self.0.has_buffer_addresses
    }

    pub(crate) fn has_printf(&self) -> bool {
        self.0.device.instance.has_printf
    }

    /// The size of the largest buffer that this device can make and give memory to.
    pub(crate) fn largest_buffer(&self) -> vk::DeviceSize {
        self.0.largest_buffer
    }

    /// Waits until the GPU has finished all that was submitted.
    pub(crate) fn wait_idle(&self) -> Result<()> {
        // SAFETY: a `Gpu` stays on one thread, so nothing else is using the queue.
        unsafe { Ok(self.device().device_wait_idle()?) }
    }

    /// Waits before something is destroyed. A lost device fails the wait, but it is idle too.
    pub(crate) fn wait_before_destroying(&self) {
        let _ = self.wait_idle();
    }

    /// The largest picture that this device can draw.
    pub(crate) fn largest_size(&self) -> vk::Extent2D {
        let limits = self.limits();
        vk::Extent2D {
            width: limits
                .max_framebuffer_width
                .min(limits.max_image_dimension2_d),
            height: limits
                .max_framebuffer_height
                .min(limits.max_image_dimension2_d),
        }
    }

    pub(crate) fn check_size(&self, size: vk::Extent2D) -> Result<()> {
        let vk::Extent2D { width, height } = self.largest_size();
        if size.width > width || size.height > height {
            bail!(Failure::Usage(format!(
                "this device's limit is {width}x{height}; give a smaller --size"
            )));
        }
        Ok(())
    }
}

fn largest_buffer(instance: &ash::Instance, device: vk::PhysicalDevice) -> vk::DeviceSize {
    let mut memory = vk::PhysicalDeviceMaintenance3Properties::default();
    let mut buffers = vk::PhysicalDeviceMaintenance4Properties::default();
    let mut properties = vk::PhysicalDeviceProperties2::default()
        .push_next(&mut memory)
        .push_next(&mut buffers);
    // SAFETY: the device comes from this instance, and has Vulkan 1.3.
    unsafe { instance.get_physical_device_properties2(device, &mut properties) };
    (buffers.max_buffer_size).min(memory.max_memory_allocation_size)
}

/// Vulkan guarantees one of the two precise formats, but not which.
fn choose_depth_format(instance: &ash::Instance, device: vk::PhysicalDevice) -> vk::Format {
    // SAFETY: the device comes from this instance.
    let properties =
        unsafe { instance.get_physical_device_format_properties(device, vk::Format::D32_SFLOAT) };
    if properties
        .optimal_tiling_features
        .contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
    {
        vk::Format::D32_SFLOAT
    } else {
        vk::Format::X8_D24_UNORM_PACK32
    }
}
