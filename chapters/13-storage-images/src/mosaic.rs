//! The table top's mosaic: three arrays that the shader reads through a format.

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as Usage, Format};
use common::{Block, Buffer, Gpu, Owned};

pub struct Mosaic {
    pub palette: TexelBuffer<[u8; 4]>,
    pub relief: TexelBuffer<[i8; 2]>,
    pub tiles: TexelBuffer<u8>,
}

impl Mosaic {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let data = assets::mosaic();
        // SAFETY: the formats have 4, 2 and 1 bytes in a texel, and so do the Rust types.
        Ok(unsafe {
            Self {
                palette: TexelBuffer::new(gpu, "palette", Format::R8G8B8A8_UNORM, &data.palette)?,
                relief: TexelBuffer::new(gpu, "relief", Format::R8G8_SINT, &data.relief)?,
                tiles: TexelBuffer::new(gpu, "tiles", Format::R8_UINT, &data.tiles)?,
            }
        })
    }
}

/// A buffer with a `T` for each texel, and the view that says what format a `T` is in.
pub struct TexelBuffer<T> {
    pub view: Owned<vk::BufferView>,
    _buffer: Buffer<T>,
}

impl<T: Block> TexelBuffer<T> {
    /// Uploads `texels`, and makes a view of all of them.
    ///
    /// # Safety
    ///
    /// A `T` has the size of one texel of `format`. The check of the length relies on that.
    unsafe fn new(gpu: &Gpu, name: &str, format: Format, texels: &[T]) -> Result<Self> {
        check_support(gpu, name, format, texels.len())?;
        let buffer = Buffer::upload(gpu, name, Usage::UNIFORM_TEXEL_BUFFER, texels)?;
        let info = vk::BufferViewCreateInfo::default()
            .buffer(buffer.handle())
            .format(format)
            .offset(0)
            .range(vk::WHOLE_SIZE);
        // SAFETY: the buffer has the texel usage, and the device allows this format and length.
        let view = unsafe {
            let view = gpu.device().create_buffer_view(&info, None)?;
            gpu.own(&format!("{name} view"), view)
        };
        Ok(Self {
            view,
            _buffer: buffer,
        })
    }
}

/// A device reads only some formats from buffers, and only so many texels through one view.
fn check_support(gpu: &Gpu, name: &str, format: Format, texels: usize) -> Result<()> {
    let instance = gpu.instance();
    let device = gpu.physical_device();
    // SAFETY: the physical device comes from this instance.
    let properties = unsafe { instance.get_physical_device_format_properties(device, format) };
    let needed = vk::FormatFeatureFlags::UNIFORM_TEXEL_BUFFER;
    ensure!(
        properties.buffer_features.contains(needed),
        "this device has no {format:?} texel buffers; give \"{name}\" another format"
    );
    let limit = gpu.limits().max_texel_buffer_elements as usize;
    ensure!(
        texels <= limit,
        "\"{name}\" has {texels} texels; shorten it to this device's limit of {limit}"
    );
    Ok(())
}
