//! How the shaders find the resources: set layouts, a pool, and the sets that come from it.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::Result;
use ash::vk;
use assets::Prop;
use common::{Block, Buffer, FRAMES_IN_FLIGHT, Gpu, Owned, per_frame};

use crate::materials::Material;
use crate::resources::Resources;

// The elements of the shader's `albedo_maps`.
const BODY: u32 = 0;
const FOOT: u32 = 1;
const RIM: u32 = 2;

pub struct Descriptors {
    pub frame_layout: Owned<vk::DescriptorSetLayout>,
    pub material_layout: Owned<vk::DescriptorSetLayout>,
    /// A material never changes, so the frames in flight can share its set.
    material_sets: Vec<vk::DescriptorSet>,
    /// For each prop that has a trim, by its name.
    variant_sets: HashMap<&'static str, vk::DescriptorSet>,
    /// Destroying a pool frees its sets, so they need no guards of their own.
    _pool: Owned<vk::DescriptorPool>,
    frame_pools: [Owned<vk::DescriptorPool>; FRAMES_IN_FLIGHT],
}

impl Descriptors {
    pub fn new(gpu: &Gpu, resources: &Resources) -> Result<Self> {
        let frame_layout = create_frame_layout(gpu)?;
        let material_layout = create_material_layout(gpu)?;
        let pool = create_pool(gpu, resources)?;
        let frame_pools = per_frame(|slot| create_frame_pool(gpu, slot))?;
        let mut material_sets = Vec::new();
        for material in &resources.materials {
            let name = format!("{} set", material.name);
            let set = allocate_set(gpu, &name, *pool, *material_layout)?;
            write_material_set(gpu, set, resources, material);
            material_sets.push(set);
        }
        let mut variant_sets = HashMap::new();
        for prop in &resources.scene.props {
            if let Some(trim) = prop.trim {
                let set =
                    allocate_set(gpu, &format!("{} set", prop.name), *pool, *material_layout)?;
                let master = material_sets[prop.material as usize];
                copy_variant(gpu, set, master, material_sets[trim as usize]);
                variant_sets.insert(prop.name, set);
            }
        }
        Ok(Self {
            frame_layout,
            material_layout,
            material_sets,
            variant_sets,
            _pool: pool,
            frame_pools,
        })
    }

    /// Frees the set that this slot had last time, and makes one that lasts until its next turn.
    pub fn begin_frame(
        &self,
        gpu: &Gpu,
        resources: &Resources,
        slot: usize,
    ) -> Result<vk::DescriptorSet> {
        let pool = *self.frame_pools[slot];
        let flags = vk::DescriptorPoolResetFlags::empty();
        // SAFETY: only this slot's last frame used the pool's sets, and its fence has signalled.
        unsafe { gpu.device().reset_descriptor_pool(pool, flags)? };

        let frame = allocate_set(gpu, &format!("frame set {slot}"), pool, *self.frame_layout)?;
        write_frame_set(gpu, frame, resources, slot);
        Ok(frame)
    }

    /// The prop's own variant if it has one, and otherwise its material's set.
    pub fn material_set(&self, prop: &Prop) -> vk::DescriptorSet {
        let master = self.material_sets[prop.material as usize];
        self.variant_sets.get(prop.name).copied().unwrap_or(master)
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
        // layout(set = 0, binding = 3) uniform samplerBuffer palette;
        vk::DescriptorSetLayoutBinding::default()
            .binding(3)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 0, binding = 4) uniform isamplerBuffer relief;
        vk::DescriptorSetLayoutBinding::default()
            .binding(4)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 0, binding = 5) uniform usamplerBuffer tiles;
        vk::DescriptorSetLayoutBinding::default()
            .binding(5)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT),
        // layout(set = 0, binding = 6, std430) buffer Fireflies { Firefly fireflies[]; };
        vk::DescriptorSetLayoutBinding::default()
            .binding(6)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::COMPUTE | vk::ShaderStageFlags::VERTEX),
        // layout(set = 0, binding = 7, std430) buffer Swarm { ... } swarm;
        vk::DescriptorSetLayoutBinding::default()
            .binding(7)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::COMPUTE | vk::ShaderStageFlags::FRAGMENT),
    ];
    create_set_layout(gpu, "frame layout", &bindings)
}

/// Says what the shaders expect in set 1, which changes from one material to the next.
fn create_material_layout(gpu: &Gpu) -> Result<Owned<vk::DescriptorSetLayout>> {
    let bindings = [
        // layout(set = 1, binding = 0) uniform sampler2D albedo_maps[3];
        vk::DescriptorSetLayoutBinding::default()
            .binding(0)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(3)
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

/// Reserves room for the sets that last. Each count is a total over all of them.
fn create_pool(gpu: &Gpu, resources: &Resources) -> Result<Owned<vk::DescriptorPool>> {
    let variants = resources.scene.props.iter().filter_map(|prop| prop.trim);
    let materials = (resources.materials.len() + variants.count()) as u32;
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(materials),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .descriptor_count(3 * materials),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(materials)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    Ok(unsafe { gpu.own("pool", gpu.device().create_descriptor_pool(&info, None)?) })
}

/// Reserves room for the set of one frame. A reset needs no flag on the pool.
fn create_frame_pool(gpu: &Gpu, slot: usize) -> Result<Owned<vk::DescriptorPool>> {
    let sizes = [
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_BUFFER)
            .descriptor_count(2),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .descriptor_count(3),
        vk::DescriptorPoolSize::default()
            .ty(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(2),
    ];
    let info = vk::DescriptorPoolCreateInfo::default()
        .max_sets(1)
        .pool_sizes(&sizes);
    // SAFETY: no count is 0, and the pool is kept for as long as its sets are used.
    unsafe {
        let pool = gpu.device().create_descriptor_pool(&info, None)?;
        Ok(gpu.own(&format!("frame pool {slot}"), pool))
    }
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
    let palette = [*resources.mosaic.palette.view];
    let relief = [*resources.mosaic.relief.view];
    let tiles = [*resources.mosaic.tiles.view];
    let fireflies = whole(&resources.fireflies);
    let swarm = whole(&resources.swarms[slot]);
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
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(3)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .texel_buffer_view(&palette),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(4)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .texel_buffer_view(&relief),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(5)
            .descriptor_type(vk::DescriptorType::UNIFORM_TEXEL_BUFFER)
            .texel_buffer_view(&tiles),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(6)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&fireflies),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(7)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&swarm),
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
            .dst_array_element(BODY)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&texture),
        vk::WriteDescriptorSet::default()
            .dst_set(set)
            .dst_binding(1)
            .descriptor_type(vk::DescriptorType::UNIFORM_BUFFER)
            .buffer_info(&finish),
    ];
    // A call does all its writes before any of its copies, so these find the body filled in.
    let copies = [FOOT, RIM].map(|element| {
        vk::CopyDescriptorSet::default()
            .src_set(set)
            .src_binding(0)
            .src_array_element(BODY)
            .dst_set(set)
            .dst_binding(0)
            .dst_array_element(element)
            .descriptor_count(1)
    });
    // SAFETY: each write has its binding's type, and no command buffer has bound the set yet.
    // A copy within one set must not overlap itself, and these do not.
    unsafe { gpu.device().update_descriptor_sets(&writes, &copies) };
}

/// Makes `set` a variant of `master`, with the foot and rim of `trim`. It needs no image or
/// buffer: a copy takes the reference that a descriptor holds, and never the data behind it.
fn copy_variant(
    gpu: &Gpu,
    set: vk::DescriptorSet,
    master: vk::DescriptorSet,
    trim: vk::DescriptorSet,
) {
    let copy = |source, binding, elements: Range<u32>| {
        vk::CopyDescriptorSet::default()
            .src_set(source)
            .src_binding(binding)
            .src_array_element(elements.start)
            .dst_set(set)
            .dst_binding(binding)
            .dst_array_element(elements.start)
            .descriptor_count(elements.end - elements.start)
    };
    let body = copy(master, 0, BODY..BODY + 1);
    let foot_and_rim = copy(trim, 0, FOOT..RIM + 1);
    let finish = copy(master, 1, 0..1);
    let copies = [body, foot_and_rim, finish];
    // SAFETY: the three sets have one layout, so each copy is between descriptors of one type.
    // No command buffer has bound the new set yet.
    unsafe { gpu.device().update_descriptor_sets(&[], &copies) };
}

/// The contents of one descriptor that covers all of `buffer`.
fn whole<T: Block>(buffer: &Buffer<T>) -> [vk::DescriptorBufferInfo; 1] {
    [vk::DescriptorBufferInfo::default()
        .buffer(buffer.handle())
        .offset(0)
        .range(buffer.size())]
}
