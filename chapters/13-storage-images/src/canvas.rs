//! A texture that a compute shader paints, and a count of the colours in it.

use anyhow::{Result, ensure};
use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use common::{Buffer, Frame, Gpu, Image, Owned};

/// The canvas's width and height, a multiple of the compute shader's 8 by 8.
pub const SIDE: u32 = 256;
/// How many colours there are, and so how many counters.
pub const COLORS: u32 = 12;

/// Makes the image that is painted. It is UNORM, because storing to sRGB is optional.
pub fn create_canvas(gpu: &Gpu) -> Result<Image> {
    let format = vk::Format::R8G8B8A8_UNORM;
    let needed =
        vk::FormatFeatureFlags::STORAGE_IMAGE | vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR;
    let supported = properties(gpu, format)
        .optimal_tiling_features
        .contains(needed);
    ensure!(supported, "{format:?} lacks {needed:?}; choose another");
    let extent = vk::Extent2D::default().width(SIDE).height(SIDE);
    let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED;
    // SAFETY: the format has the features for both uses, and every device allows this size.
    unsafe { Image::new(gpu, "canvas", format, extent, usage) }
}

/// How many of the canvas's texels have each colour.
pub struct Histogram {
    pub view: Owned<vk::BufferView>,
    buffer: Buffer<u32>,
}

impl Histogram {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let format = vk::Format::R32_UINT;
        let needed = vk::FormatFeatureFlags::STORAGE_TEXEL_BUFFER
            | vk::FormatFeatureFlags::STORAGE_TEXEL_BUFFER_ATOMIC;
        let supported = properties(gpu, format).buffer_features.contains(needed);
        ensure!(supported, "{format:?} lacks {needed:?}; choose another");
        let usage = vk::BufferUsageFlags::STORAGE_TEXEL_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = Buffer::upload(gpu, "histogram", usage, &[0; COLORS as usize])?;
        let info = vk::BufferViewCreateInfo::default()
            .buffer(buffer.handle())
            .format(format)
            .range(vk::WHOLE_SIZE);
        // SAFETY: the buffer has the storage texel usage, and the format has the feature for it.
        let view = unsafe {
            let view = gpu.device().create_buffer_view(&info, None)?;
            gpu.own("histogram view", view)
        };
        Ok(Self { view, buffer })
    }
}

fn properties(gpu: &Gpu, format: vk::Format) -> vk::FormatProperties {
    let instance = gpu.instance();
    // SAFETY: the physical device comes from this instance.
    unsafe { instance.get_physical_device_format_properties(gpu.physical_device(), format) }
}

/// Zeroes the counters, once the last frame has finished counting and drawing them.
///
/// # Safety
///
/// The render pass has not begun.
pub unsafe fn clear_histogram(gpu: &Gpu, frame: &Frame, histogram: &Histogram) {
    let stages = Stage::COMPUTE_SHADER | Stage::VERTEX_SHADER;
    let last_frame = (stages, Access::SHADER_STORAGE_WRITE);
    let clearing = (Stage::ALL_TRANSFER, Access::TRANSFER_WRITE);
    let device = gpu.device();
    let counters = histogram.buffer.handle();
    // SAFETY: the buffer has the usage TRANSFER_DST, and the render pass has not begun.
    unsafe {
        barrier(gpu, frame, last_frame, clearing, None);
        device.cmd_fill_buffer(frame.commands, counters, 0, vk::WHOLE_SIZE, 0);
    }
}

/// Makes the dispatch wait until the counters are zero, the fireflies have moved, and the last
/// frame has finished sampling the canvas.
///
/// # Safety
///
/// The render pass has not begun. `canvas` came from `create_canvas`.
pub unsafe fn before_painting(gpu: &Gpu, frame: &Frame, canvas: &Image) {
    let earlier = (
        Stage::ALL_TRANSFER | Stage::COMPUTE_SHADER | Stage::FRAGMENT_SHADER,
        Access::TRANSFER_WRITE | Access::SHADER_STORAGE_WRITE,
    );
    let storage = Access::SHADER_STORAGE_READ | Access::SHADER_STORAGE_WRITE;
    let painting = (Stage::COMPUTE_SHADER, storage);
    // From UNDEFINED, which may discard the texels, since all of them are painted again.
    let layouts = (canvas, Layout::UNDEFINED, Layout::GENERAL);
    // SAFETY: the canvas has the usage STORAGE, and the render pass has not begun.
    unsafe { barrier(gpu, frame, earlier, painting, Some(layouts)) };
}

/// Makes the draws wait for the dispatch, and puts the canvas in the layout for sampling.
///
/// # Safety
///
/// The render pass has not begun. `before_painting` has put `canvas` in the layout `GENERAL`.
pub unsafe fn after_painting(gpu: &Gpu, frame: &Frame, canvas: &Image) {
    let painting = (Stage::COMPUTE_SHADER, Access::SHADER_STORAGE_WRITE);
    let stages = Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER;
    let drawing = (stages, Access::SHADER_READ);
    let layouts = (canvas, Layout::GENERAL, Layout::SHADER_READ_ONLY_OPTIMAL);
    // SAFETY: the canvas is in GENERAL, and has the usage SAMPLED.
    unsafe { barrier(gpu, frame, painting, drawing, Some(layouts)) };
}

/// Makes the destination wait for the source, and optionally changes an image's layout.
///
/// # Safety
///
/// The render pass has not begun. Each access is one that its stages can make. The old layout is
/// the image's own or `UNDEFINED`, and the image has the usage for the new one.
unsafe fn barrier(
    gpu: &Gpu,
    frame: &Frame,
    (src_stage, src_access): (Stage, Access),
    (dst_stage, dst_access): (Stage, Access),
    layouts: Option<(&Image, Layout, Layout)>,
) {
    let memory = [vk::MemoryBarrier2::default()
        .src_stage_mask(src_stage)
        .src_access_mask(src_access)
        .dst_stage_mask(dst_stage)
        .dst_access_mask(dst_access)];
    let whole = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(1)
        .layer_count(1);
    let image = layouts.map(|(image, old, new)| {
        vk::ImageMemoryBarrier2::default()
            .src_stage_mask(src_stage)
            .src_access_mask(src_access)
            .dst_stage_mask(dst_stage)
            .dst_access_mask(dst_access)
            .old_layout(old)
            .new_layout(new)
            .image(image.handle())
            .subresource_range(whole)
    });
    let info = vk::DependencyInfo::default()
        .memory_barriers(&memory)
        .image_memory_barriers(image.as_slice());
    // SAFETY: the caller keeps the rules above.
    unsafe { gpu.device().cmd_pipeline_barrier2(frame.commands, &info) };
}
