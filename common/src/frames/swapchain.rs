//! The window's images: making them, copying a frame into one, and presenting it.

use std::rc::Rc;

use anyhow::{Context, Result, bail};
use ash::{khr, vk};

use super::{FRAMES_IN_FLIGHT, Target, per_frame};
use crate::device::other_layers::{self, Call};
use crate::device::{Gpu, Owned, Surface};
use crate::error::Failure;
use crate::resources::barrier::{self, Use};
use crate::resources::color_layer;

/// A hidden window may never give an image back, and the event loop must go on all the same.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 1_000_000_000;

/// Fields are dropped in order: the chain goes before its surface.
pub struct Swapchain {
    functions: khr::swapchain::Device,
    /// `None` until the window first has a size.
    chain: Option<Chain>,
    /// Set when acquiring or presenting says that the images no longer suit the window.
    stale: bool,
    /// One for each frame in flight: signalled when its image may be written.
    acquired: [Owned<vk::Semaphore>; FRAMES_IN_FLIGHT],
    surface: Rc<Surface>,
    gpu: Gpu,
}

/// The part that is made again when the window changes.
struct Chain {
    functions: khr::swapchain::Device,
    handle: vk::SwapchainKHR,
    window_size: vk::Extent2D,
    extent: vk::Extent2D,
    /// Each image, with the semaphore that its presentation waits for. That belongs to the image
    /// and not to a frame in flight: a frame's fence says nothing about its presentation, and only
    /// acquiring the same image again shows that the semaphore is free.
    images: Vec<(vk::Image, Owned<vk::Semaphore>)>,
}

/// An image that a frame copies into, with the semaphores for that frame's submission.
pub struct Acquired {
    index: u32,
    pub wait: vk::SemaphoreSubmitInfo<'static>,
    pub signal: vk::SemaphoreSubmitInfo<'static>,
}

impl Swapchain {
    pub fn new(gpu: &Gpu, surface: Rc<Surface>) -> Result<Self> {
        Ok(Self {
            functions: khr::swapchain::Device::new(gpu.instance(), gpu.device()),
            chain: None,
            stale: false,
            acquired: per_frame(|slot| create_semaphore(gpu, &format!("frame {slot} acquired")))?,
            surface,
            gpu: gpu.clone(),
        })
    }

    /// Makes new images if the window has changed. Returns their size, unless it has no area.
    pub fn fit(&mut self, window_size: vk::Extent2D) -> Result<Option<vk::Extent2D>> {
        if let Some(chain) = self
            .chain
            .as_ref()
            .filter(|chain| !self.stale && chain.window_size == window_size)
        {
            return Ok(Some(chain.extent));
        }
        // The old images and semaphores are destroyed below. This wait covers our own use of them.
        // Core Vulkan has no way to wait for a present, so it has to serve for that too.
        self.gpu.wait_idle()?;
        let capabilities = self.surface.capabilities(self.gpu.physical_device())?;
        let extent = choose_extent(&capabilities, window_size);
        if extent.width == 0 || extent.height == 0 {
            return Ok(None);
        }
        let chain = other_layers::during(Call::NotTheChapters, || {
            self.create_chain(&capabilities, window_size, extent)
        });
        self.chain = Some(chain.context("cannot make the window's images")?);
        self.stale = false;
        Ok(Some(extent))
    }

    fn create_chain(
        &self,
        capabilities: &vk::SurfaceCapabilitiesKHR,
        window_size: vk::Extent2D,
        extent: vk::Extent2D,
    ) -> Result<Chain> {
        // We only copy into the images. But overlays draw into them, and every surface allows that.
        let usage = vk::ImageUsageFlags::TRANSFER_DST | vk::ImageUsageFlags::COLOR_ATTACHMENT;
        if !capabilities.supported_usage_flags.contains(usage) {
            bail!(Failure::Unsupported(
                "this window's images cannot be copied into; use --screenshot FILE".to_owned()
            ));
        }
        let most = if capabilities.max_image_count == 0 {
            u32::MAX
        } else {
            capabilities.max_image_count
        };
        // The lowest bit that is supported. That is `OPAQUE`, if the surface offers it.
        let alpha = 1
            << capabilities
                .supported_composite_alpha
                .as_raw()
                .trailing_zeros();
        // This says how we have turned the picture, and we have not. On a rotated screen, the
        // window system then turns it for us.
        let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let transform = if capabilities.supported_transforms.contains(upright) {
            upright
        } else {
            capabilities.current_transform
        };
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.handle)
            .min_image_count((capabilities.min_image_count + 1).min(most))
            .image_format(self.surface.formats(self.gpu.physical_device())?.window)
            .image_color_space(vk::ColorSpaceKHR::SRGB_NONLINEAR)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            // The one mode that every surface has. It also holds frames to the display's rate.
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(
                self.chain
                    .as_ref()
                    .map_or(vk::SwapchainKHR::null(), |old| old.handle),
            );
        // SAFETY: every value comes from what the surface has just said that it supports.
        let handle = unsafe { self.functions.create_swapchain(&info, None)? };
        let mut chain = Chain {
            functions: self.functions.clone(),
            handle,
            window_size,
            extent,
            images: Vec::new(),
        };
        // SAFETY: the swapchain is alive.
        for (index, image) in unsafe { self.functions.get_swapchain_images(handle)? }
            .into_iter()
            .enumerate()
        {
            chain.images.push((
                image,
                create_semaphore(&self.gpu, &format!("image {index} copied"))?,
            ));
        }
        Ok(chain)
    }

    /// Acquires an image and records a copy of `target` into it. Returns `None` if no image
    /// is free; then no semaphore will be signalled, and none may be waited for.
    ///
    /// # Safety
    ///
    /// The slot's previous frame has finished. `commands` is recording, and leaves `target` ready
    /// to be copied from.
    pub unsafe fn acquire_and_copy(
        &mut self,
        slot: usize,
        commands: vk::CommandBuffer,
        target: &Target,
    ) -> Result<Option<Acquired>> {
        let Some(chain) = &self.chain else {
            return Ok(None);
        };
        assert_eq!(target.extent(), chain.extent, "`fit` gives the size");
        let acquired = *self.acquired[slot];
        // SAFETY: the frame that last waited for this semaphore has finished, so it is unsignalled
        // and has no signal or wait pending.
        let outcome = other_layers::during(Call::NotTheChapters, || unsafe {
            self.functions.acquire_next_image(
                chain.handle,
                ACQUIRE_TIMEOUT_NANOSECONDS,
                acquired,
                vk::Fence::null(),
            )
        });
        let index = match outcome {
            // A suboptimal image is still acquired, so it is used before the swapchain is rebuilt.
            Ok((index, suboptimal)) => {
                self.stale |= suboptimal;
                index
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.stale = true;
                return Ok(None);
            }
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => return Ok(None),
            Err(error) => return Err(error).context("cannot acquire an image of the window"),
        };

        let (image, copied) = &chain.images[index as usize];
        let (source, destination) = (Use::TRANSFER_READ, Use::TRANSFER_WRITE);
        let waited = Use::new(
            destination.stage,
            vk::AccessFlags2::NONE,
            vk::ImageLayout::UNDEFINED,
        );
        let presented = Use::new(
            vk::PipelineStageFlags2::ALL_COMMANDS,
            vk::AccessFlags2::NONE,
            vk::ImageLayout::PRESENT_SRC_KHR,
        );
        let regions = [vk::ImageCopy::default()
            .src_subresource(color_layer(0))
            .dst_subresource(color_layer(0))
            .extent(chain.extent.into())];
        // SAFETY: the first barrier starts from the stage at which the submission waits for the
        // image, and the second ends in the stages after which it signals. The two images are of
        // one size, with four bytes to a texel.
        unsafe {
            barrier::image(&self.gpu, commands, *image, 0, waited, destination);
            self.gpu.device().cmd_copy_image(
                commands,
                target.image().handle(),
                source.layout,
                *image,
                destination.layout,
                &regions,
            );
            barrier::image(&self.gpu, commands, *image, 0, destination, presented);
        }
        let at = |semaphore, stage| {
            vk::SemaphoreSubmitInfo::default()
                .semaphore(semaphore)
                .stage_mask(stage)
        };
        Ok(Some(Acquired {
            index,
            wait: at(acquired, waited.stage),
            signal: at(**copied, presented.stage),
        }))
    }

    /// Shows an image, once the frame that was submitted with it has finished.
    pub fn present(&mut self, image: Acquired) -> Result<()> {
        let chain = self
            .chain
            .as_ref()
            .context("there is no swapchain to present to")?;
        let (semaphores, swapchains, indices) =
            ([image.signal.semaphore], [chain.handle], [image.index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&semaphores)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image was acquired, and the work that leaves it in `PRESENT_SRC_KHR` and
        // signals the semaphore was submitted. The queue was chosen because it can present here.
        let present = || unsafe { self.functions.queue_present(self.gpu.queue(), &info) };
        match other_layers::during(Call::NotTheChapters, present) {
            Ok(suboptimal) => self.stale |= suboptimal,
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.stale = true,
            Err(error) => return Err(error).context("cannot present a frame"),
        }
        Ok(())
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.gpu.wait_before_destroying();
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // SAFETY: `Swapchain` waits for the device before it replaces or drops its chain.
        let destroy = || unsafe { self.functions.destroy_swapchain(self.handle, None) };
        other_layers::during(Call::NotTheChapters, destroy);
    }
}

fn create_semaphore(gpu: &Gpu, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: the semaphore is new, and `Swapchain` waits for the device before it drops one.
    Ok(unsafe {
        gpu.own(
            name,
            gpu.device().create_semaphore(&Default::default(), None)?,
        )
    })
}

/// Most window systems dictate the size. Wayland reports `u32::MAX`, and leaves it to the program.
fn choose_extent(
    capabilities: &vk::SurfaceCapabilitiesKHR,
    window_size: vk::Extent2D,
) -> vk::Extent2D {
    if capabilities.current_extent.width != u32::MAX {
        return capabilities.current_extent;
    }
    let (least, most) = (capabilities.min_image_extent, capabilities.max_image_extent);
    vk::Extent2D {
        width: window_size.width.max(least.width).min(most.width),
        height: window_size.height.max(least.height).min(most.height),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_decides_the_size_only_where_the_surface_does_not() {
        let size = |width, height| vk::Extent2D { width, height };
        let surface = vk::SurfaceCapabilitiesKHR::default()
            .min_image_extent(size(8, 8))
            .max_image_extent(size(1000, 1000));
        let chosen = |current| choose_extent(&surface.current_extent(current), size(2000, 2));
        assert_eq!(chosen(size(640, 480)), size(640, 480));
        assert_eq!(chosen(size(u32::MAX, u32::MAX)), size(1000, 8));
    }
}
