//! How the shaders find the resources: set layouts, a pool, and the sets that come from it.

use anyhow::Result;
use ash::vk;
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::materials::Material;
use crate::resources::{Object, Resources};

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    pub object_layout: Owned<vk::DescriptorSetLayout>,
    pub frame_sets: [vk::DescriptorSet; FRAMES_IN_FLIGHT],
    /// A material never changes, so the frames in flight can share its set.
    pub material_sets: Vec<vk::DescriptorSet>,
    pub object_sets: [Vec<vk::DescriptorSet>; FRAMES_IN_FLIGHT],
    /// Destroying a pool frees its sets, so they need no guards of their own.
    _pool: Owned<vk::DescriptorPool>,
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let frame_layout = create_frame_layout(gpu)?;
        let material_layout = create_material_layout(gpu)?;
        let object_layout = create_object_layout(gpu)?;
        let pool = create_pool(gpu, resources)?;
        let frame_sets = per_frame(|slot| {
            let set = allocate_set(gpu, &format!("frame set {slot}"), *pool, *frame_layout)?;
            write_frame_set(gpu, set, resources, slot);
            Ok(set)
        })?;
        let mut material_sets = Vec::new();
        for material in &resources.materials {
            let name = format!("{} set", material.name);
            let set = allocate_set(gpu, &name, *pool, *material_layout)?;
            write_material_set(gpu, set, resources, material);
            material_sets.push(set);
        }
        let object_sets = per_frame(|slot| {
            let mut sets = Vec::new();
            for (index, object) in resources.objects[slot].iter().enumerate() {
                let name = format!("object set {slot}.{index}");
                let set = allocate_set(gpu, &name, *pool, *object_layout)?;
                write_object_set(gpu, set, object);
                sets.push(set);
            }
            Ok(sets)
        })?;
        Ok(Self {
            frame_layout,
            material_layout,
            object_layout,
            frame_sets,
            material_sets,
            object_sets,
            _pool: pool,
        })
    }
}

/// Says what the shaders expect in set 0. It names no buffer: that comes with the write.
fn create_frame_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 0, binding = 0) uniform Camera { ... } camera;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::VERTEX),
        // layout(set = 0, binding = 2) uniform Lights { ... } lights;
        vk::DescriptorSetLayoutBinding::default()
            .binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    create_set_layout(gpu, "frame layout", &bindings)
}

/// Says what the shaders expect in set 1, which changes from one material to the next.
fn create_material_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform sampler2D albedo_map;
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 1, binding = 1) uniform Finish { ... } finish;
        vk::DescriptorSetLayoutBinding::default()
            .binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
    ];
    create_set_layout(gpu, "material layout", &bindings)
}

/// Says what the shaders expect in set 2, which changes with every draw.
fn create_object_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // TODO: a binding for the block `Object`. Look in both shaders.
    ];
    create_set_layout(gpu, "object layout", &bindings)
}

fn create_set_layout(
    gpu: &Gpu,
    name: &str,
    bindings: &[vk::DescriptorSetLayoutBinding],
) -> Result<Owned<vk::DescriptorSetLayout>> {
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(bindings);
    // SAFETY: no two bindings share a number, and the new layout has no other owner.
    unsafe {
        let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
        Ok(gpu.own(name, layout))
    }
}

/// Reserves room for the sets. Each count is a total over all of them, not a count for one.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    // TODO: the totals over all the sets. `resources.materials` and `resources.scene.props` say how
    // many there are of each.
    let (sets, uniform_buffers, image_samplers) = (1, 1, 1);
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(uniform_buffers),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(image_samplers),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(sets)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    Ok(unsafe { gpu.own("pool", gpu.device().create_descriptor_pool(&info, None)?) })
}

/// Takes a set in the shape of `layout` from `pool`. Its descriptors point at nothing yet.
fn allocate_set(
    gpu: &Gpu,
    name: &str,
    pool: vk::DescriptorPool,
    layout: vk::DescriptorSetLayout,
) -> Result<vk::DescriptorSet> {
    let layouts = [layout];
    let info = vk::DescriptorSetAllocateInfo::default()
        .descriptor_pool(pool)
        .set_layouts(&layouts);
    // SAFETY: the pool and the layout are alive, and no other thread is using the pool.
    unsafe {
        let set = gpu.device().allocate_descriptor_sets(&info)?[0];
        gpu.name(name, set);
        Ok(set)
    }
}

/// Points a frame set at the resources of one frame in flight.
fn write_frame_set(gpu: &Gpu, set: vk::DescriptorSet, resources: &Resources, slot: usize) {
    let camera = whole(&resources.cameras[slot]);
    let lights = whole(&resources.lights[slot]);
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&camera),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(2)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&lights),
    ];
    // SAFETY: each write has its binding's type, and no command buffer has bound the set yet.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}

fn write_material_set(
    gpu: &Gpu,
    set: vk::DescriptorSet,
    resources: &Resources,
    material: &Material,
) {
    let texture = [vk::DescriptorImageInfo::default()
        .sampler(*resources.sampler)
        .image_view(material.texture.view())
        // Not a request for a change: the layout that the image will be in when it is read.
        .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)];
    let finish = whole(&material.finish);
    let writes = [
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(0)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&texture),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&finish),
    ];
    // SAFETY: each write has its binding's type, and no command buffer has bound the set yet.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}

fn write_object_set(gpu: &Gpu, set: vk::DescriptorSet, object: &Buffer<Object>) {
    let object = whole(object);
    let writes = [vk::WriteDescriptorSet::default()
        .dst_set(set)
        .dst_binding(0)
        .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
        .buffer_info(&object)];
    // SAFETY: each write has its binding's type, and no command buffer has bound the set yet.
    unsafe { gpu.device().update_descriptor_sets(&writes, &[]) };
}

/// The contents of one descriptor that covers all of `buffer`.
fn whole<T: Block>(buffer: &Buffer<T>) -> [vk::DescriptorBufferInfo; 1] {
    [vk::DescriptorBufferInfo::default()
        .buffer(buffer.handle())
        .offset(0)
        .range(buffer.size())]
}
