//! Every released signature of `common`, `shaders` and `assets`. Readers' programs use them, so this
//! file must compile for good. Add to it, and never change a line.

#![expect(
    clippy::type_complexity,
    reason = "the signatures are written out in full"
)]

use std::ffi::CStr;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Deref;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use ash::vk;
use assets::{Material, Mosaic, Picture, Prop, Scene, Vertex};
use bytemuck::{Pod, Zeroable};
use common::{
    Block, Buffer, Chapter, CommandLine, Flag, Frame, Gpu, GraphicsPipeline, Image, Needs,
    Offscreen, Owned, Target,
};
use glam::{Mat2, Mat3, Mat4, Vec2, Vec3, Vec4};
use shaders::Shader;

/// Each function must fit a pointer of the given type. A safe one that became `unsafe` would not.
macro_rules! signatures {
    ($($function:expr => $signature:ty;)*) => { $(let _: $signature = $function;)* };
}

/// Each field must be public, and have exactly the given type.
macro_rules! fields {
    ($owner:ty: $($field:ident: $type:ty),*) => {
        $(let _: for<'a> fn(&'a $owner) -> &'a $type = |owner| &owner.$field;)*
    };
}

/// Each type must have the traits in the brackets.
macro_rules! implement {
    ([$($bounds:tt)*] $($type:ty),*) => {{
        fn check<T: $($bounds)*>() {}
        $(check::<$type>();)*
    }};
}

/// A chapter with only the methods that it must have.
struct Smallest;

impl Chapter for Smallest {
    fn new(_: &Gpu) -> Result<Self> {
        Ok(Self)
    }

    fn draw(&mut self, _: &Gpu, _: &Frame) -> Result<()> {
        Ok(())
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable, Block)]
struct Derived {
    matrix: Mat4,
    numbers: [u32; 4],
}

/// `C`, `T` and `R` have only the released bounds, so a new bound would not compile.
fn generic<C: Chapter, T: Block, R, F>()
where
    F: vk::ExtendsPhysicalDeviceFeatures2 + vk::ExtendsDeviceCreateInfo + Default + 'static,
{
    type Usage = vk::BufferUsageFlags;
    type Field<F> = fn(&mut F) -> &mut vk::Bool32;
    // A boxed `FnOnce` is neither `Fn`, `Copy` nor `Send`: the least that a closure could be.
    type Record<R> = Box<dyn FnOnce(&Frame) -> Result<R>>;
    type Program = Box<dyn FnOnce(&mut Offscreen) -> Result<()>>;
    type Make<R> = Box<dyn FnMut(usize) -> Result<R>>;
    type Commands = Box<dyn FnOnce(vk::CommandBuffer)>;
    type Draw<R> = Box<dyn FnOnce() -> R>;
    signatures! {
        common::run::<C> => fn(&'static str) -> ExitCode;
        common::per_frame => fn(Make<R>) -> Result<[R; 2]>;
        C::needs => fn() -> Needs;
        C::new => fn(&Gpu) -> Result<C>;
        C::resize => fn(&mut C, &Gpu, &Target) -> Result<()>;
        C::draw => fn(&mut C, &Gpu, &Frame) -> Result<()>;
        CommandLine::run::<C> => fn(CommandLine) -> ExitCode;
        CommandLine::run_offscreen => fn(CommandLine, &Needs, Program) -> ExitCode;
        Offscreen::draw => fn(&mut Offscreen, Record<R>) -> Result<R>;
        Gpu::submit_and_wait => fn(&Gpu, Commands) -> Result<()>;
        |frame, draw| frame.render(draw) => fn(&Frame, Draw<R>) -> R;
        Needs::core_feature => fn(Needs, &'static str, Field<vk::PhysicalDeviceFeatures>) -> Needs;
        Needs::feature::<F> => fn(Needs, &'static str, Field<F>) -> Needs;
        Buffer::upload => fn(&Gpu, &str, Usage, &[T]) -> Result<Buffer<T>>;
        Buffer::mapped => fn(&Gpu, &str, Usage, usize) -> Result<Buffer<T>>;
        Buffer::write => unsafe fn(&mut Buffer<T>, &[T]) -> Result<()>;
        Buffer::write_at => unsafe fn(&mut Buffer<T>, usize, &[T]) -> Result<()>;
        Buffer::handle => fn(&Buffer<T>) -> vk::Buffer;
        Buffer::size => fn(&Buffer<T>) -> vk::DeviceSize;
    }
}

fn pipelines<'a>(_: &'a ()) {
    type Pipeline<'a> = GraphicsPipeline<'a>;
    type Created = Result<Owned<vk::Pipeline>>;
    type Bindings<'a> = &'a [vk::VertexInputBindingDescription];
    type Attributes<'a> = &'a [vk::VertexInputAttributeDescription];
    signatures! {
        Pipeline::new => fn(&'a str, &'a [Shader]) -> Pipeline<'a>;
        Pipeline::vertex_input => fn(Pipeline<'a>, Bindings<'a>, Attributes<'a>) -> Pipeline<'a>;
        Pipeline::cull_mode => fn(Pipeline<'a>, vk::CullModeFlags) -> Pipeline<'a>;
        Pipeline::additive => fn(Pipeline<'a>) -> Pipeline<'a>;
        Pipeline::specialization => fn(Pipeline<'a>, &'a vk::SpecializationInfo<'a>) -> Pipeline<'a>;
        Pipeline::subpass => fn(Pipeline<'a>, vk::RenderPass, u32, usize) -> Pipeline<'a>;
        Pipeline::flags => fn(Pipeline<'a>, vk::PipelineCreateFlags) -> Pipeline<'a>;
        Pipeline::create => unsafe fn(Pipeline<'a>, &Gpu, vk::PipelineLayout) -> Created;
        common::create_compute_pipeline => unsafe fn(&Gpu, &str, Shader, vk::PipelineLayout) -> Created;
    }
}

#[test]
fn common() {
    generic::<Smallest, Derived, (), vk::PhysicalDeviceVulkan12Features>();
    pipelines(&());
    signatures! {
        Flag::switch => fn(&'static str, &str) -> Flag;
        Flag::with_value => fn(&'static str, &'static str, &str) -> Flag;
        CommandLine::parse => fn(&'static str, &[Flag]) -> CommandLine;
        CommandLine::has => fn(&CommandLine, &str) -> bool;
        CommandLine::value => for<'a> fn(&'a CommandLine, &str) -> Option<&'a str>;
        CommandLine::refuse => fn(&CommandLine, &str) -> !;
        Offscreen::gpu => fn(&Offscreen) -> &Gpu;
        Gpu::device => fn(&Gpu) -> &ash::Device;
        Gpu::instance => fn(&Gpu) -> &ash::Instance;
        Gpu::physical_device => fn(&Gpu) -> vk::PhysicalDevice;
        Gpu::limits => fn(&Gpu) -> &vk::PhysicalDeviceLimits;
        Gpu::queue_family => fn(&Gpu) -> u32;
        Gpu::lacks => for<'a> fn(&'a Gpu, &str) -> Option<&'a str>;
        Gpu::color_format => fn(&Gpu) -> vk::Format;
        Gpu::depth_format => fn(&Gpu) -> vk::Format;
        Gpu::spirv => fn(&Gpu, Shader) -> Result<Vec<u32>>;
        Gpu::name::<vk::DescriptorSet> => unsafe fn(&Gpu, &str, vk::DescriptorSet);
        Needs::default => fn() -> Needs;
        Needs::extension => fn(Needs, &'static CStr) -> Needs;
        Needs::optional => fn(Needs, &'static str, Needs) -> Needs;
        Needs::outgrows_pools => fn(Needs) -> Needs;
        Target::image => fn(&Target) -> &Image;
        Target::extent => fn(&Target) -> vk::Extent2D;
        Image::new => unsafe fn(&Gpu, &str, vk::Format, vk::Extent2D, vk::ImageUsageFlags) -> Result<Image>;
        Image::handle => fn(&Image) -> vk::Image;
        Image::view => fn(&Image) -> vk::ImageView;
        Image::main_texture => fn(&Gpu) -> Result<Image>;
        Image::texture => fn(&Gpu, &str, &Picture) -> Result<Image>;
    }
    macro_rules! owned {
        ($($handle:ident)*) => {$(
            signatures! { Gpu::own => unsafe fn(&Gpu, &str, vk::$handle) -> Owned<vk::$handle>; }
            implement!([Deref<Target = vk::$handle>] Owned<vk::$handle>);
        )*};
    }
    owned! {
        AccelerationStructureKHR Buffer BufferView CommandPool DescriptorPool DescriptorSetLayout
        DescriptorUpdateTemplate Fence Framebuffer Image ImageView Pipeline PipelineLayout QueryPool
        RenderPass Sampler Semaphore ShaderModule
    }
    fields!(Frame<'static>: commands: vk::CommandBuffer, slot: usize, number: u64, time: f32);
    fields!(Frame<'static>: delta: f32, view: Mat4, projection: Mat4, target: &'static Target);
    implement!([Clone] Gpu);
    implement!([Clone + Debug] Flag);
    implement!([Copy] GraphicsPipeline);
    implement!([Block] u8, i8, u16, i16, u32, i32, u64, i64, f32, f64, Vertex, [Derived; 3]);
    implement!([Block] Vec2, Vec3, Vec4, Mat2, Mat3, Mat4);
    assert_eq!(common::FRAMES_IN_FLIGHT, 2_usize);
}

/// `embed!` needs a build script, so the released exercise in `tests/released` covers it.
#[test]
fn shaders() {
    signatures! {
        shaders::build => fn();
        Shader::name => fn(&Shader) -> &'static str;
        Shader::path => fn(&Shader) -> &'static Path;
        Shader::spirv => fn(&Shader) -> &'static [u8];
    }
    implement!([Copy + Debug + Send + Sync] Shader);
}

#[test]
fn assets() {
    signatures! {
        assets::mosaic => fn() -> Mosaic;
        assets::still_life => fn() -> Scene;
        assets::three_vases => fn() -> Scene;
        assets::brass => fn() -> Picture;
        assets::glaze => fn() -> Picture;
        assets::marble => fn() -> Picture;
        assets::wood => fn() -> Picture;
        Picture::new => fn(u32, u32, Vec<u8>) -> Option<Picture>;
        Picture::width => fn(&Picture) -> u32;
        Picture::height => fn(&Picture) -> u32;
        Picture::rgba => fn(&Picture) -> &[u8];
        Prop::model => fn(&Prop, f32) -> Mat4;
        Scene::beads => fn(&Scene, f32) -> Vec<Prop>;
        |position, normal, uv, openness| Vertex { position, normal, uv, openness }
            => fn(Vec3, Vec3, Vec2, f32) -> Vertex;
    }
    fields!(Mosaic: palette: Vec<[u8; 4]>, relief: Vec<[i8; 2]>, tiles: Vec<u8>);
    fields!(Scene: vertices: Vec<Vertex>, indices: Vec<u32>, props: Vec<Prop>);
    fields!(Prop: name: &'static str, first_index: u32, index_count: u32, tint: Vec4);
    fields!(Prop: material: Material, trim: Option<Material>);
    implement!([Pod + Debug] Vertex);
    implement!([Copy + Debug] Prop);
    implement!([Copy + Debug + Eq + Hash] Material);
    implement!([Clone] Picture);
    implement!([Send + Sync] Mosaic, Picture, Prop, Scene);

    // Programs index arrays with a material, and match on it with no wildcard.
    let index = |material| match material {
        Material::Glaze => 0,
        Material::Wood => 1,
        Material::Marble => 2,
        Material::Brass => 3,
    };
    for material in [
        Material::Glaze,
        Material::Wood,
        Material::Marble,
        Material::Brass,
    ] {
        assert_eq!(material as usize, index(material));
    }
    assert_eq!((assets::MAX_BEADS, size_of::<Vertex>()), (36_usize, 36));
}
