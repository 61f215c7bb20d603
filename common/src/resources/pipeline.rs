//! The parts of a pipeline that have nothing to do with descriptors.

use std::ffi::CStr;

use anyhow::{Context, Result, bail};
use ash::vk;
use shaders::Shader;

use super::shader_code;
use crate::device::{Gpu, Owned, SAMPLES};

const ENTRY_POINT: &CStr = c"main";

/// Describes a pipeline that draws triangles inside [`Frame::render`](crate::Frame::render), or
/// into [attachments](Self::attachments) of your own.
///
/// Unless told otherwise it reads no vertex buffer, culls clockwise triangles, tests and writes
/// depth, and does not blend. The viewport and the scissor are dynamic.
#[derive(Clone, Copy)]
#[must_use]
pub struct GraphicsPipeline<'a> {
    name: &'a str,
    shaders: &'a [Shader],
    bindings: &'a [vk::VertexInputBindingDescription],
    attributes: &'a [vk::VertexInputAttributeDescription],
    cull_mode: vk::CullModeFlags,
    additive: bool,
    depth_bias: Option<(f32, f32)>,
    specialization: Option<&'a vk::SpecializationInfo<'a>>,
    attachments: Option<Attachments<'a>>,
    subpass: Option<Subpass>,
    flags: vk::PipelineCreateFlags,
    flags2: Option<vk::PipelineCreateFlags2KHR>,
    stage_next: Option<&'a dyn vk::ExtendsPipelineShaderStageCreateInfo>,
}

#[derive(Clone, Copy)]
struct Attachments<'a> {
    color_formats: &'a [vk::Format],
    depth_format: vk::Format,
    samples: vk::SampleCountFlags,
}

#[derive(Clone, Copy)]
struct Subpass {
    render_pass: vk::RenderPass,
    index: u32,
    color_attachments: usize,
}

impl<'a> GraphicsPipeline<'a> {
    /// Starts from one shader for each stage.
    pub fn new(name: &'a str, shaders: &'a [Shader]) -> Self {
        Self {
            name,
            shaders,
            bindings: &[],
            attributes: &[],
            cull_mode: vk::CullModeFlags::BACK,
            additive: false,
            depth_bias: None,
            specialization: None,
            attachments: None,
            subpass: None,
            flags: vk::PipelineCreateFlags::empty(),
            flags2: None,
            stage_next: None,
        }
    }

    /// Says how the vertex shader's inputs are read from vertex buffers.
    pub fn vertex_input(
        self,
        bindings: &'a [vk::VertexInputBindingDescription],
        attributes: &'a [vk::VertexInputAttributeDescription],
    ) -> Self {
        Self {
            bindings,
            attributes,
            ..self
        }
    }

    /// Says which faces are left out.
    pub fn cull_mode(self, cull_mode: vk::CullModeFlags) -> Self {
        Self { cull_mode, ..self }
    }

    /// Adds each fragment's colour to the picture, as light does, and writes no depth.
    pub fn additive(self) -> Self {
        Self {
            additive: true,
            ..self
        }
    }

    /// Adds to each fragment's depth: `constant` of the depth format's smallest steps, plus `slope`
    /// times the change in its triangle's depth from one pixel to the next.
    pub fn depth_bias(self, constant: f32, slope: f32) -> Self {
        Self {
            depth_bias: Some((constant, slope)),
            ..self
        }
    }

    /// Makes the pipeline for your own `cmd_begin_rendering`, and not for
    /// [`Frame::render`](crate::Frame::render). Set the viewport and the scissor there yourself.
    ///
    /// With no `color_formats`, the pipeline needs no fragment shader. With a `depth_format` of
    /// `UNDEFINED`, there is no depth test. [`Image::attachment`](crate::Image::attachment) makes
    /// the images. Of this and [`subpass`](Self::subpass), the later call counts.
    pub fn attachments(
        self,
        color_formats: &'a [vk::Format],
        depth_format: vk::Format,
        samples: vk::SampleCountFlags,
    ) -> Self {
        Self {
            attachments: Some(Attachments {
                color_formats,
                depth_format,
                samples,
            }),
            subpass: None,
            ..self
        }
    }

    /// Gives values to the specialization constants of every stage.
    pub fn specialization(self, info: &'a vk::SpecializationInfo<'a>) -> Self {
        Self {
            specialization: Some(info),
            ..self
        }
    }

    /// Makes the pipeline for a subpass of the chapter's own render pass, which has one sample and
    /// so many colour attachments, and not for [`Frame::render`](crate::Frame::render).
    pub fn subpass(
        self,
        render_pass: vk::RenderPass,
        index: u32,
        color_attachments: usize,
    ) -> Self {
        Self {
            subpass: Some(Subpass {
                render_pass,
                index,
                color_attachments,
            }),
            ..self
        }
    }

    /// Sets the pipeline's create flags.
    pub fn flags(self, flags: vk::PipelineCreateFlags) -> Self {
        Self { flags, ..self }
    }

    /// Sets the 64-bit create flags of `VK_KHR_maintenance5`. Vulkan then ignores
    /// [`flags`](Self::flags).
    pub fn flags2(self, flags: vk::PipelineCreateFlags2KHR) -> Self {
        let flags2 = Some(flags);
        Self { flags2, ..self }
    }

    /// Makes `next` the `p_next` of every stage. For [`create`](Self::create), it must be valid
    /// there, and so must every pointer in it.
    pub fn stage_next(self, next: &'a dyn vk::ExtendsPipelineShaderStageCreateInfo) -> Self {
        let stage_next = Some(next);
        Self { stage_next, ..self }
    }

    /// Creates the pipeline.
    ///
    /// # Safety
    ///
    /// `layout` comes from `gpu`, and has every binding and push constant that the shaders use. The
    /// vertex input has every location that the vertex shader reads. The features that the shaders
    /// and the flags need are enabled. A [`subpass`](Self::subpass) is one of a live render pass,
    /// and is as described. The device can draw into [`attachments`](Self::attachments) of that
    /// number, those formats and that one sample count, and blend them if the pipeline is
    /// [`additive`](Self::additive). The result is dropped as [`Gpu::own`] requires.
    ///
    /// A pipeline for descriptor heaps has a null `layout`, and a mapping for every binding.
    pub unsafe fn create(
        self,
        gpu: &Gpu,
        layout: vk::PipelineLayout,
    ) -> Result<Owned<vk::Pipeline>> {
        let modules = self.shaders.iter().map(|shader| Module::new(gpu, shader));
        let modules = modules.collect::<Result<Vec<_>>>()?;
        let specialized = |stage: vk::PipelineShaderStageCreateInfo<'a>| match self.specialization {
            Some(info) => stage.specialization_info(info),
            None => stage,
        };
        let stages: Vec<_> = modules
            .iter()
            .map(Module::stage_info)
            .map(specialized)
            .map(|stage| vk::PipelineShaderStageCreateInfo {
                p_next: (self.stage_next).map_or(stage.p_next, |it| std::ptr::from_ref(it).cast()),
                ..stage
            })
            .collect();
        check_reloaded(&stages, layout)?;
        let target_format = [gpu.color_format()];
        let drawn = self.attachments.unwrap_or(Attachments {
            color_formats: &target_format,
            depth_format: gpu.depth_format(),
            samples: SAMPLES,
        });
        let (samples, colors) = match self.subpass {
            Some(subpass) => (vk::SampleCountFlags::TYPE_1, subpass.color_attachments),
            None => (drawn.samples, drawn.color_formats.len()),
        };
        let (constant_bias, slope_bias) = self.depth_bias.unwrap_or_default();
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(self.bindings)
            .vertex_attribute_descriptions(self.attributes);
        let input_assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(vk::PolygonMode::FILL)
            .cull_mode(self.cull_mode)
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .depth_bias_enable(self.depth_bias.is_some())
            .depth_bias_constant_factor(constant_bias)
            .depth_bias_slope_factor(slope_bias)
            .line_width(1.0);
        let multisample =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(!self.additive)
            .depth_compare_op(vk::CompareOp::LESS);
        let attachment = vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(self.additive)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE)
            .color_write_mask(vk::ColorComponentFlags::RGBA);
        let attachments = vec![attachment; colors];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(drawn.color_formats)
            .depth_attachment_format(drawn.depth_format);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&input_assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout)
            .flags(self.flags);
        let info = match self.subpass {
            Some(subpass) => info.render_pass(subpass.render_pass).subpass(subpass.index),
            None => info.push_next(&mut rendering),
        };
        let mut flags2 = vk::PipelineCreateFlags2CreateInfoKHR::default();
        let info = match self.flags2 {
            Some(flags) => {
                flags2.flags = flags;
                info.push_next(&mut flags2)
            }
            None => info,
        };
        // SAFETY: the caller promised that the layout fits, and the modules outlive the call.
        unsafe {
            own_pipeline(
                gpu,
                self.name,
                gpu.device()
                    .create_graphics_pipelines(vk::PipelineCache::null(), &[info], None),
            )
        }
    }
}

/// Creates a pipeline that runs one compute shader.
///
/// # Safety
///
/// `layout` comes from `gpu`, and has every binding and push constant that the shader uses. The
/// features that the shader needs are enabled. The result is dropped as [`Gpu::own`] requires.
pub unsafe fn create_compute_pipeline(
    gpu: &Gpu,
    name: &str,
    shader: Shader,
    layout: vk::PipelineLayout,
) -> Result<Owned<vk::Pipeline>> {
    let module = Module::new(gpu, &shader)?;
    check_reloaded(&[module.stage_info()], layout)?;
    let info = vk::ComputePipelineCreateInfo::default()
        .stage(module.stage_info())
        .layout(layout);
    // SAFETY: the caller promised that the layout fits, and the module outlives the call.
    unsafe {
        own_pipeline(
            gpu,
            name,
            gpu.device()
                .create_compute_pipelines(vk::PipelineCache::null(), &[info], None),
        )
    }
}

/// The caller promised that its own shaders fit the layout, but `--watch` puts others in their
/// place. One that does not fit its layout could crash the driver.
fn check_reloaded(
    stages: &[vk::PipelineShaderStageCreateInfo],
    layout: vk::PipelineLayout,
) -> Result<()> {
    for stage in stages.iter().filter(|_| shader_code::is_replaced()) {
        // SAFETY: the stage was made with ash's setters, whose borrows keep its pointers valid.
        if let Some(sentence) = unsafe { inspector::record::layout_mismatch(stage, layout) } {
            bail!("{sentence}. Undo that edit, or change the layout and run the chapter again");
        }
    }
    Ok(())
}

/// # Safety
///
/// `created` is the outcome of creating one pipeline on `gpu`.
unsafe fn own_pipeline(
    gpu: &Gpu,
    name: &str,
    created: Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>,
) -> Result<Owned<vk::Pipeline>> {
    let pipelines = created
        .map_err(|(_, error)| error)
        .with_context(|| format!("cannot create \"{name}\""))?;
    // SAFETY: the pipeline is new.
    Ok(unsafe { gpu.own(name, pipelines[0]) })
}

/// A shader module, which is needed only until its pipeline exists.
struct Module {
    handle: Owned<vk::ShaderModule>,
    stage: vk::ShaderStageFlags,
}

impl Module {
    fn new(gpu: &Gpu, shader: &Shader) -> Result<Self> {
        let name = shader.name();
        let stage = match name.rsplit('.').next() {
            Some("vert") => vk::ShaderStageFlags::VERTEX,
            Some("frag") => vk::ShaderStageFlags::FRAGMENT,
            Some("comp") => vk::ShaderStageFlags::COMPUTE,
            _ => bail!(
                "{name} is no vertex, fragment or compute shader; create its pipeline with ash"
            ),
        };
        let code = gpu.spirv(*shader)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: the code is a GLSL compiler's output for Vulkan, and no command uses a module.
        let handle = unsafe { gpu.own(name, gpu.device().create_shader_module(&info, None)?) };
        Ok(Self { handle, stage })
    }

    fn stage_info<'a>(&self) -> vk::PipelineShaderStageCreateInfo<'a> {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(self.stage)
            .module(*self.handle)
            .name(ENTRY_POINT)
    }
}
