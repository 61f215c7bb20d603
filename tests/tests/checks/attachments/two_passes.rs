// A part of a copy of chapter 04. It draws the scene into a float image, and then samples that.

use common::{GraphicsPipeline, Image, Owned};
use vk::{Format, ImageLayout as Layout, ImageUsageFlags as Usage, SampleCountFlags as Samples};

const COLOR: Format = Format::R16G16B16A16_SFLOAT;
const SIZE: vk::Extent2D = vk::Extent2D {
    width: 160,
    height: 100,
};

struct TwoPasses {
    scene: StillLife,
    /// Its first material set points to `drawn`.
    copy_sets: Descriptors,
    copy: Owned<vk::Pipeline>,
    drawn: Image,
    multisampled: Option<Image>,
    depth: Image,
}

fn make_mistake(gpu: &Gpu, case: &str) -> Result<()> {
    let (mut format, mut size) = (COLOR, SIZE);
    let (mut samples, mut usage) = (Samples::TYPE_1, Usage::COLOR_ATTACHMENT);
    match case {
        "no format" => format = Format::UNDEFINED,
        "extension's format" => format = Format::A8_UNORM_KHR,
        "only stencil" => (format, usage) = (Format::S8_UINT, Usage::DEPTH_STENCIL_ATTACHMENT),
        "unsupported format" => format = Format::R64G64B64_SFLOAT,
        "depth as colour" => format = Format::D16_UNORM,
        "storage" => usage |= Usage::STORAGE,
        "no samples" => samples = Samples::empty(),
        "two counts" => samples |= Samples::TYPE_4,
        "too many samples" => samples = Samples::TYPE_64,
        "empty" => size.height = 0,
        "too large" => size.width = u32::MAX,
        _ => {}
    }
    Image::attachment(gpu, "mine", format, size, samples, usage).map(drop)
}

impl Chapter for TwoPasses {
    fn new(gpu: &Gpu) -> Result<Self> {
        let case = std::env::var("CASE")?;
        make_mistake(gpu, &case)?;
        let samples = match &*case {
            "one sample" => Samples::TYPE_1,
            _ => Samples::TYPE_4,
        };
        let image = |name, format, samples, usage| {
            Image::attachment(gpu, name, format, SIZE, samples, usage)
        };
        let (color, depth) = (Usage::COLOR_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT);
        let drawn = image("drawn", COLOR, Samples::TYPE_1, color | Usage::SAMPLED)?;
        let multisampled =
            (samples != Samples::TYPE_1).then(|| image("many", COLOR, samples, color));

        let mut scene = StillLife::new(gpu)?;
        let copy_sets = Descriptors::new(gpu, &scene.resources)?;
        let info = [vk::DescriptorImageInfo::default()
            .sampler(*scene.resources.sampler)
            .image_view(drawn.view())
            .image_layout(Layout::GENERAL)];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(copy_sets.material_sets[0])
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&info);
        let shaders = [shader::SCENE_VERT, shader::SCENE_FRAG];
        let pipeline = GraphicsPipeline::new("test", &shaders)
            .vertex_input(&[assets::Vertex::BINDING], &assets::Vertex::ATTRIBUTES);
        let entries = [vk::SpecializationMapEntry::default().size(4)];
        let copying = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(bytemuck::bytes_of(&vk::TRUE));
        let layout = *scene.pipelines.layout;
        unsafe {
            gpu.device().update_descriptor_sets(&[write], &[]);
            let own = pipeline.attachments(&[COLOR], gpu.depth_format(), samples);
            scene.pipelines.scene = own.create(gpu, layout)?;
            // A pass with no depth: the pipeline is only made.
            let no_depth = pipeline.attachments(&[COLOR], Format::UNDEFINED, samples);
            no_depth.create(gpu, layout)?;
            Ok(Self {
                scene,
                copy_sets,
                copy: pipeline.specialization(&copying).create(gpu, layout)?,
                drawn,
                multisampled: multisampled.transpose()?,
                depth: image("own depth", gpu.depth_format(), samples, depth)?,
            })
        }
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        self.scene.resources.update(frame)?;
        let (device, commands) = (gpu.device(), frame.commands);
        let barrier = |image: &Image, aspect, old_layout| {
            let everything = vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE;
            let whole = vk::ImageSubresourceRange::default().aspect_mask(aspect);
            let barriers = [vk::ImageMemoryBarrier2::default()
                .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
                .src_access_mask(everything)
                .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
                .dst_access_mask(everything)
                .old_layout(old_layout)
                .new_layout(Layout::GENERAL)
                .image(image.handle())
                .subresource_range(whole.level_count(1).layer_count(1))];
            let info = vk::DependencyInfo::default().image_memory_barriers(&barriers);
            unsafe { device.cmd_pipeline_barrier2(commands, &info) };
        };
        let attachment = |image: &Image, aspect, float32| {
            barrier(image, aspect, Layout::UNDEFINED);
            let color = vk::ClearColorValue { float32 };
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view())
                .image_layout(Layout::GENERAL)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .clear_value(vk::ClearValue { color })
        };
        let (aspect, background) = (vk::ImageAspectFlags::COLOR, [0.012, 0.016, 0.028, 1.0]);
        let mut colors = [attachment(&self.drawn, aspect, background)];
        if let Some(image) = &self.multisampled {
            colors[0] = attachment(image, aspect, background)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(self.drawn.view())
                .resolve_image_layout(Layout::GENERAL);
        }
        let depth = attachment(
            &self.depth,
            vk::ImageAspectFlags::DEPTH,
            [1.0, 0.0, 0.0, 0.0],
        );
        let info = vk::RenderingInfo::default()
            .render_area(SIZE.into())
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth);
        let viewport = vk::Viewport::default()
            .width(SIZE.width as f32)
            .height(SIZE.height as f32)
            .max_depth(1.0);
        unsafe {
            device.cmd_begin_rendering(commands, &info);
            device.cmd_set_viewport(commands, 0, &[viewport]);
            device.cmd_set_scissor(commands, 0, &[SIZE.into()]);
            self.scene.draw_props(gpu, frame);
            device.cmd_end_rendering(commands);
        }
        barrier(&self.drawn, aspect, Layout::GENERAL);
        frame.render(|| unsafe {
            device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, *self.copy);
            let set = self.copy_sets.material_sets[0];
            self.scene.bind_set(gpu, frame, 1, set);
            device.cmd_draw(commands, 3, 1, 0, 0);
        });
        Ok(())
    }
}
