//! A pointer to the object, pushed for every draw: no descriptor.

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as Usage};
use common::{Buffer, Gpu, Needs};

use super::upload::upload;
use super::{Kind, Setup, Strategy};
use crate::flower::Object;
use crate::pipeline::{Pass, Route, VERTEX};
use crate::shader;

pub const KIND: Kind = Kind {
    name: "device-addresses",
    needs,
    route: Route::Push(size_of::<vk::DeviceAddress>()),
    shader: shader::POINTER_VERT,
    sets_per_draw: 0,
    new,
};

pub fn needs() -> Needs {
    type Features = vk::PhysicalDeviceVulkan12Features<'static>;
    Needs::default().feature("bufferDeviceAddress", |f: &mut Features| {
        &mut f.buffer_device_address
    })
}

struct DeviceAddresses {
    buffer: Buffer<Object>,
    address: vk::DeviceAddress,
}

fn new(setup: &Setup) -> Result<Box<dyn Strategy>> {
    let usage = Usage::STORAGE_BUFFER | Usage::SHADER_DEVICE_ADDRESS;
    let buffer = Buffer::mapped(setup.gpu, &setup.name("objects"), usage, setup.count)?;
    // SAFETY: the buffer has the usage for that.
    let address = unsafe { setup.address(buffer.handle()) };
    // The shader promises this alignment, and Vulkan does not.
    ensure!(
        address % 16 == 0,
        "the buffer of objects is not aligned to 16 bytes; try another --strategy"
    );
    Ok(Box::new(DeviceAddresses { buffer, address }))
}

impl Strategy for DeviceAddresses {
    unsafe fn update(&mut self, _: &Gpu, objects: &[Object]) -> Result<()> {
        // SAFETY: the last frame that read the buffer has finished.
        unsafe { upload(&mut self.buffer, 1, objects) }
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        let (device, commands, layout) = (pass.device, pass.commands, pass.layout);
        for index in 0..objects.len() {
            let address = self.address + (index * size_of::<Object>()) as u64;
            // SAFETY: the address fills the layout's one range, and an object lies there.
            unsafe {
                device.cmd_push_constants(commands, layout, VERTEX, 0, &address.to_ne_bytes());
                pass.draw(0);
            }
        }
    }
}
