//! A window, as Vulkan sees it.

use std::rc::Rc;

use anyhow::{Context, Result};
use ash::{khr, vk};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::Instance;
use crate::error::Failure;

/// The formats that a window may have, each beside the sRGB format with the same bytes.
///
/// A frame is drawn in the sRGB format and then copied, bit for bit, so the colours come out the
/// same whether or not the window's own format is an sRGB one. UNORM comes first because some
/// overlays add `STORAGE` usage to the window's images, which most GPUs refuse for an sRGB format.
const FORMATS: [Formats; 4] = [
    Formats {
        window: vk::Format::B8G8R8A8_UNORM,
        target: vk::Format::B8G8R8A8_SRGB,
    },
    Formats {
        window: vk::Format::R8G8B8A8_UNORM,
        target: vk::Format::R8G8B8A8_SRGB,
    },
    Formats {
        window: vk::Format::B8G8R8A8_SRGB,
        target: vk::Format::B8G8R8A8_SRGB,
    },
    Formats {
        window: vk::Format::R8G8B8A8_SRGB,
        target: vk::Format::R8G8B8A8_SRGB,
    },
];

#[derive(Clone, Copy)]
pub struct Formats {
    /// Of the swapchain's images.
    pub window: vk::Format,
    /// Of the image that the chapter draws into.
    pub target: vk::Format,
}

pub struct Surface {
    pub handle: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    _instance: Rc<Instance>,
}

impl Surface {
    /// # Safety
    ///
    /// The window must outlive the surface.
    pub unsafe fn new(instance: Rc<Instance>, window: &Window) -> Result<Self> {
        let (display, window) = (
            window.display_handle()?.as_raw(),
            window.window_handle()?.as_raw(),
        );
        // SAFETY: the instance has this display's extensions, and the caller keeps the window.
        let handle = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, window, None)
        };
        Ok(Self {
            handle: handle.context("cannot draw into the window")?,
            functions: khr::surface::Instance::new(&instance.entry, &instance.raw),
            _instance: instance,
        })
    }

    /// Whether a queue family can present here.
    pub fn accepts(&self, device: vk::PhysicalDevice, family: u32) -> Result<bool> {
        // SAFETY: the device and the surface share an instance, and the family is the device's.
        Ok(unsafe {
            self.functions
                .get_physical_device_surface_support(device, family, self.handle)?
        })
    }

    pub fn capabilities(&self, device: vk::PhysicalDevice) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the device was chosen because it can present here.
        Ok(unsafe {
            self.functions
                .get_physical_device_surface_capabilities(device, self.handle)?
        })
    }

    pub fn formats(&self, device: vk::PhysicalDevice) -> Result<Formats> {
        // SAFETY: the device was chosen because it can present here.
        let offered = unsafe {
            self.functions
                .get_physical_device_surface_formats(device, self.handle)?
        };
        choose_formats(&offered).ok_or_else(|| {
            let message = "this window offers no 8-bit RGBA format; use --screenshot FILE";
            Failure::Unsupported(message.to_owned()).into()
        })
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: a `Swapchain` holds an `Rc` of its surface, and drops its chain first.
        unsafe { self.functions.destroy_surface(self.handle, None) };
    }
}

fn choose_formats(offered: &[vk::SurfaceFormatKHR]) -> Option<Formats> {
    let color_space = vk::ColorSpaceKHR::SRGB_NONLINEAR;
    FORMATS.into_iter().find(|formats| {
        offered.contains(&vk::SurfaceFormatKHR {
            format: formats.window,
            color_space,
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unorm_window_is_preferred_and_gets_srgb_bytes_in_its_own_order() {
        let offered = [
            vk::Format::A2B10G10R10_UNORM_PACK32,
            vk::Format::R8G8B8A8_SRGB,
            vk::Format::B8G8R8A8_UNORM,
        ]
        .map(|format| vk::SurfaceFormatKHR::default().format(format));
        let formats = choose_formats(&offered).unwrap();
        assert_eq!(formats.window, vk::Format::B8G8R8A8_UNORM);
        assert_eq!(formats.target, vk::Format::B8G8R8A8_SRGB);
        let only_srgb = choose_formats(&offered[..2]).unwrap();
        assert_eq!(only_srgb.window, vk::Format::R8G8B8A8_SRGB);
        assert!(choose_formats(&offered[..1]).is_none());
    }
}
