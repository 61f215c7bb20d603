//! A render pass in two steps: the first stores each pixel's surface, and the second lights it.

use anyhow::Result;
use ash::vk::{self, AccessFlags as Access, ImageLayout, PipelineStageFlags as Stage};
use common::{Gpu, Owned};

/// The formats of the G-buffer's albedo, normal and finish. Every device can draw into these.
pub const SURFACE_FORMATS: [vk::Format; 3] = [
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::R16G16B16A16_SFLOAT,
    vk::Format::R16G16B16A16_SFLOAT,
];

// The attachments' numbers: their indices in the render pass, and in each framebuffer.
const ALBEDO: u32 = 0;
const NORMAL: u32 = 1;
const FINISH: u32 = 2;
const DEPTH: u32 = 3;
const PICTURE: u32 = 4;

pub fn create_render_pass(gpu: &Gpu) -> Result<Owned<vk::RenderPass>> {
    // Nothing needs the G-buffer after the pass, so a tiled GPU need not write it to memory.
    let temporary = |format| {
        vk::AttachmentDescription::default()
            .format(format)
            .samples(vk::SampleCountFlags::TYPE_1)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .store_op(vk::AttachmentStoreOp::DONT_CARE)
            .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
            .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
            .initial_layout(ImageLayout::UNDEFINED)
            .final_layout(ImageLayout::SHADER_READ_ONLY_OPTIMAL)
    };
    let picture = temporary(gpu.color_format())
        .store_op(vk::AttachmentStoreOp::STORE)
        .initial_layout(ImageLayout::COLOR_ATTACHMENT_OPTIMAL)
        .final_layout(ImageLayout::COLOR_ATTACHMENT_OPTIMAL);
    let [albedo, normal, finish] = SURFACE_FORMATS.map(temporary);
    let attachments = [
        albedo,
        normal,
        finish,
        temporary(gpu.depth_format()),
        picture,
    ];

    let reference = |attachment, layout| vk::AttachmentReference { attachment, layout };
    let written = |attachment| reference(attachment, ImageLayout::COLOR_ATTACHMENT_OPTIMAL);
    let read = |attachment| reference(attachment, ImageLayout::SHADER_READ_ONLY_OPTIMAL);
    let surface = [ALBEDO, NORMAL, FINISH].map(written);
    let depth = reference(DEPTH, ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    // An index into this list is an `input_attachment_index` in the shader.
    let inputs = [ALBEDO, NORMAL, FINISH, DEPTH].map(read);
    let output = [written(PICTURE)];
    let subpasses = [
        vk::SubpassDescription::default()
            .color_attachments(&surface)
            .depth_stencil_attachment(&depth),
        vk::SubpassDescription::default()
            .input_attachments(&inputs)
            .color_attachments(&output),
    ];

    let dependencies = dependencies();
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: each reference names an attachment above, in a layout that is valid for its use.
    unsafe {
        let render_pass = gpu.device().create_render_pass(&info, None)?;
        Ok(gpu.own("deferred pass", render_pass))
    }
}

fn dependencies() -> [vk::SubpassDependency; 2] {
    let drawing =
        Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT;
    let writes = Access::DEPTH_STENCIL_ATTACHMENT_WRITE | Access::COLOR_ATTACHMENT_WRITE;
    [
        // The frames in flight share the G-buffer, so each waits for the one before it.
        vk::SubpassDependency::default()
            .src_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(drawing | Stage::FRAGMENT_SHADER)
            .src_access_mask(writes)
            .dst_subpass(0)
            .dst_stage_mask(drawing)
            .dst_access_mask(writes | Access::DEPTH_STENCIL_ATTACHMENT_READ),
        // Lighting reads what was stored, and the store operations that end the pass count as
        // writes. Each pixel needs only itself, which is what BY_REGION says.
        vk::SubpassDependency::default()
            .src_subpass(0)
            .src_stage_mask(drawing)
            .src_access_mask(writes)
            .dst_subpass(1)
            .dst_stage_mask(Stage::FRAGMENT_SHADER | drawing)
            .dst_access_mask(Access::INPUT_ATTACHMENT_READ | writes)
            .dependency_flags(vk::DependencyFlags::BY_REGION),
    ]
}
