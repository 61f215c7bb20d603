//! A new descriptor for every draw, written straight into a heap. Each draw pushes its index.

use std::array;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as Usage};
use common::{Buffer, Gpu, Needs};

use super::sets::BATCH;
use super::uniforms::Uniforms;
use super::{Kind, Setup, Strategy};
use crate::flower::Object;
use crate::pipeline::{Pass, Route, heap_properties};
use crate::{ext, shader};

pub const KIND: Kind = Kind {
    name: "descriptor-heap",
    needs,
    route: Route::Heap,
    shader: shader::UNIFORM_VERT,
    sets_per_draw: 0,
    new,
};

fn needs() -> Needs {
    type Features = ext::PhysicalDeviceDescriptorHeapFeaturesEXT;
    super::device_addresses::needs()
        .extension(ext::NAME)
        .extension(ash::khr::maintenance5::NAME)
        .feature("descriptorHeap", |f: &mut Features| &mut f.descriptor_heap)
}

struct DescriptorHeap {
    functions: ext::Functions,
    uniforms: Uniforms,
    uniforms_address: vk::DeviceAddress,
    buffer: Buffer<u8>,
    bind_info: ext::BindHeapInfoEXT,
    /// Where the heap starts in `buffer`.
    start: usize,
    /// The bytes of one descriptor.
    stride: usize,
}

fn new(setup: &Setup) -> Result<Box<dyn Strategy>> {
    let gpu = setup.gpu;
    // SAFETY: the device has the extension.
    let properties = unsafe { heap_properties(gpu) };
    let stride = properties.buffer_descriptor_size;
    // Every device's heap has room for `MOST_OBJECTS` descriptors.
    let room =
        (setup.count as u64 * stride).next_multiple_of(properties.image_descriptor_alignment);
    let (reserved, alignment) = (
        properties.min_resource_heap_reserved_range,
        properties.resource_heap_alignment,
    );
    let usage = ext::BUFFER_USAGE_DESCRIPTOR_HEAP | Usage::SHADER_DEVICE_ADDRESS;
    let size = room + reserved;
    let buffer = Buffer::mapped(gpu, &setup.name("heap"), usage, (size + alignment) as usize)?;
    let uniforms = Uniforms::new(setup, Usage::SHADER_DEVICE_ADDRESS)?;
    let buffers = [buffer.handle(), uniforms.info(0).buffer];
    // SAFETY: both buffers have the usage for that.
    let [first, uniforms_address] = buffers.map(|buffer| unsafe { setup.address(buffer) });
    let address = first.next_multiple_of(alignment);
    Ok(Box::new(DescriptorHeap {
        functions: ext::Functions::load(gpu.instance(), gpu.device())?,
        uniforms,
        uniforms_address,
        buffer,
        bind_info: ext::BindHeapInfoEXT {
            heap_range: ext::DeviceAddressRangeEXT { address, size },
            reserved_range_offset: room,
            reserved_range_size: reserved,
            ..Default::default()
        },
        start: (address - first) as usize,
        stride: stride as usize,
    }))
}

impl Strategy for DescriptorHeap {
    unsafe fn update(&mut self, gpu: &Gpu, objects: &[Object]) -> Result<()> {
        // SAFETY: the last frame that read the buffer has finished.
        unsafe { self.uniforms.write(objects)? };
        let heap = self.buffer.as_mut_ptr()?.wrapping_add(self.start);
        let (device, write) = (
            gpu.device().handle(),
            self.functions.write_resource_descriptors,
        );
        for first in (0..objects.len()).step_by(BATCH) {
            let ranges: [_; BATCH] = array::from_fn(|place| {
                let object = self.uniforms.info(first + place);
                ext::DeviceAddressRangeEXT {
                    address: self.uniforms_address + object.offset,
                    size: object.range,
                }
            });
            let infos = ranges
                .each_ref()
                .map(|range| ext::ResourceDescriptorInfoEXT {
                    ty: vk::DescriptorType::UNIFORM_BUFFER,
                    data: ext::ResourceDescriptorDataEXT {
                        p_address_range: range,
                    },
                    ..Default::default()
                });
            let places: [_; BATCH] = array::from_fn(|place| ext::HostAddressRangeEXT {
                address: heap.wrapping_add((first + place) * self.stride).cast(),
                size: self.stride,
            });
            let count = BATCH.min(objects.len() - first) as u32;
            // SAFETY: the first `count` places are in the heap, and no frame is reading it.
            unsafe { write(device, count, infos.as_ptr(), places.as_ptr()).result()? };
        }
        Ok(())
    }

    unsafe fn record(&self, pass: &Pass, objects: &[Object]) {
        // SAFETY: the heap is aligned, and includes its reserved range.
        unsafe { (self.functions.cmd_bind_resource_heap)(pass.commands, &self.bind_info) };
        for index in 0..objects.len() as u32 {
            let info = ext::PushDataInfoEXT {
                data: ext::HostAddressRangeConstEXT {
                    address: (&raw const index).cast(),
                    size: size_of::<u32>(),
                },
                ..Default::default()
            };
            // SAFETY: `update` has written a descriptor at this index.
            unsafe {
                (self.functions.cmd_push_data)(pass.commands, &info);
                pass.draw(0);
            }
        }
    }
}
