//! Makes images to draw into, after asking the device whether it can.

use anyhow::{Context, Result, bail, ensure};
use ash::vk::{self, Format, FormatFeatureFlags as Feature, ImageUsageFlags as Usage};

use super::Image;
use crate::device::Gpu;

/// The usages that an attachment may have, each with the format feature that it needs.
const USAGES: [(Usage, Feature); 5] = [
    (Usage::COLOR_ATTACHMENT, Feature::COLOR_ATTACHMENT),
    (
        Usage::DEPTH_STENCIL_ATTACHMENT,
        Feature::DEPTH_STENCIL_ATTACHMENT,
    ),
    (Usage::SAMPLED, Feature::SAMPLED_IMAGE),
    (Usage::TRANSFER_SRC, Feature::TRANSFER_SRC),
    (Usage::TRANSFER_DST, Feature::TRANSFER_DST),
];

impl Image {
    /// Makes an image to draw into, with one mip level, in the layout `UNDEFINED`. A pipeline for
    /// it names the same format and sample count in its
    /// [`attachments`](crate::GraphicsPipeline::attachments).
    ///
    /// `format` is an uncompressed colour or depth format of Vulkan 1.0. If it also has stencil,
    /// the view shows only the depth. `usage` has `COLOR_ATTACHMENT` or `DEPTH_STENCIL_ATTACHMENT`,
    /// whichever suits the format, and any of `SAMPLED`, `TRANSFER_SRC` and `TRANSFER_DST`.
    /// Anything else is an error, and so is an image that this device does not support.
    pub fn attachment(
        gpu: &Gpu,
        name: &str,
        format: Format,
        extent: vk::Extent2D,
        samples: vk::SampleCountFlags,
        usage: Usage,
    ) -> Result<Self> {
        let info = Self::describe(format, extent, usage).samples(samples);
        check(gpu, &info).with_context(|| format!("cannot create \"{name}\""))?;
        // SAFETY: `check` found that the usage suits the format, and that the device has both.
        unsafe { Self::create(gpu, name, &info) }
    }
}

/// The usage with which an image of `format` is drawn into.
fn attachment_usage(format: Format) -> Result<Usage> {
    let colors = Format::R4G4_UNORM_PACK8..=Format::E5B9G9R9_UFLOAT_PACK32;
    let depths = Format::D16_UNORM..=Format::D32_SFLOAT_S8_UINT;
    if colors.contains(&format) {
        Ok(Usage::COLOR_ATTACHMENT)
    } else if depths.contains(&format) && format != Format::S8_UINT {
        Ok(Usage::DEPTH_STENCIL_ATTACHMENT)
    } else {
        bail!("{format:?} is no uncompressed colour or depth format of Vulkan 1.0; choose one")
    }
}

fn check(gpu: &Gpu, info: &vk::ImageCreateInfo) -> Result<()> {
    let (format, usage, samples) = (info.format, info.usage, info.samples);
    let needed = attachment_usage(format)?;
    ensure!(
        usage.contains(needed),
        "to draw into {format:?}, add the usage {needed:?}"
    );
    let others = usage & !(needed | Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
    ensure!(
        others.is_empty(),
        "remove the usage {others:?}, or make the image with `Image::new`"
    );

    let (instance, device) = (gpu.instance(), gpu.physical_device());
    // SAFETY: the device comes from this instance, and the format needs no extension.
    let properties = unsafe { instance.get_physical_device_format_properties(device, format) };
    for (one, feature) in USAGES {
        ensure!(
            !usage.contains(one) || properties.optimal_tiling_features.contains(feature),
            "this device does not support {format:?} for {one:?}; choose another format"
        );
    }
    // SAFETY: as above, and the usage is not empty and needs no extension either.
    let allowed = unsafe {
        let (kind, tiling, flags) = (info.image_type, info.tiling, info.flags);
        instance
            .get_physical_device_image_format_properties(device, format, kind, tiling, usage, flags)
    };
    let allowed = allowed.with_context(|| format!("asking about {format:?} for {usage:?}"))?;
    let counts = allowed.sample_counts;
    ensure!(
        samples.as_raw().is_power_of_two() && counts.contains(samples),
        "choose one of this device's sample counts for {format:?}: {counts:?}"
    );
    let vk::Extent3D { width, height, .. } = info.extent;
    let widest = allowed.max_extent.width.min(gpu.largest_size().width);
    let tallest = allowed.max_extent.height.min(gpu.largest_size().height);
    ensure!(
        (1..=widest).contains(&width) && (1..=tallest).contains(&height),
        "its size is {width}x{height}; choose one from 1x1 to {widest}x{tallest}"
    );
    Ok(())
}
