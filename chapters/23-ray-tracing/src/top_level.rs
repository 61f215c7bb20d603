//! The top-level acceleration structure, which says where each mesh stands.

use anyhow::Result;
use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, BufferUsageFlags as Usage,
    BuildAccelerationStructureFlagsKHR as BuildFlags, PipelineStageFlags2 as Stage,
};
use assets::Prop;
use bytemuck::{Pod, Zeroable};
use common::{Frame, Gpu};

use crate::acceleration::{Builder, Structure, barrier, read_from};
use crate::aligned::AlignedBuffer;

/// `VkAccelerationStructureInstanceKHR`, written out so that it is plain data.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Instance {
    /// The top three rows of the model matrix.
    transform: [f32; 12],
    /// 24 bits that the hit shader reads as `gl_InstanceCustomIndexEXT`, and a mask of 8.
    index_and_mask: u32,
    /// 24 bits that choose among the table's hit records, and 8 of flags.
    record_and_flags: u32,
    bottom_level: vk::DeviceAddress,
}

/// Vulkan requires this alignment for an array of instances, on every device.
const INSTANCE_ALIGNMENT: u64 = 16;

/// The props in their places. They move, so each frame in flight builds one of its own.
pub struct TopLevel {
    pub structure: Structure,
    instances: AlignedBuffer,
    scratch: AlignedBuffer,
}

impl TopLevel {
    pub fn new(gpu: &Gpu, builder: &Builder, slot: usize, props: usize) -> Result<Self> {
        let usage = Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
        let size = (props * size_of::<Instance>()) as u64;
        let name = format!("instances {slot}");
        let instances = AlignedBuffer::mapped(gpu, &name, usage, size, INSTANCE_ALIGNMENT)?;
        let geometries = instances_at(instances.address);
        let (info, range) = top_level_build(&geometries, props);
        let name = format!("top level {slot}");
        // SAFETY: `info` has one geometry, which holds the instances.
        let (structure, scratch) = unsafe { builder.reserve(gpu, &name, &info, range)? };
        Ok(Self {
            structure,
            instances,
            scratch,
        })
    }

    /// Records a build with each prop where it is now. `meshes` has each one's bottom level.
    ///
    /// # Safety
    ///
    /// This is called outside a render pass, and the last frame that used this structure has
    /// finished. There are as many props as `new` was told. Each of `meshes` is the address of a
    /// built bottom level that outlives the frame.
    pub unsafe fn rebuild(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        builder: &Builder,
        props: &[Prop],
        meshes: &[vk::DeviceAddress],
    ) -> Result<()> {
        let mut instances = Vec::new();
        for ((index, prop), &bottom_level) in (0..).zip(props).zip(meshes) {
            let rows = prop.model(frame.time).transpose().to_cols_array();
            instances.push(Instance {
                transform: rows[..12].try_into()?,
                index_and_mask: index | (0xFF << 24),
                record_and_flags: 0,
                bottom_level,
            });
        }
        let geometries = instances_at(self.instances.address);
        let (info, range) = top_level_build(&geometries, props.len());
        // SAFETY: the caller promises that nothing is using the structure, and that it has room.
        unsafe {
            self.instances.write(0, bytemuck::cast_slice(&instances))?;
            builder.build(frame.commands, info, range, &self.structure, &self.scratch);
            barrier(gpu, frame.commands, Stage::RAY_TRACING_SHADER_KHR);
        }
        Ok(())
    }
}

fn instances_at(address: vk::DeviceAddress) -> [vk::AccelerationStructureGeometryKHR<'static>; 1] {
    let instances =
        vk::AccelerationStructureGeometryInstancesDataKHR::default().data(read_from(address));
    [vk::AccelerationStructureGeometryKHR::default()
        .geometry_type(vk::GeometryTypeKHR::INSTANCES)
        .geometry(vk::AccelerationStructureGeometryDataKHR { instances })]
}

fn top_level_build<'a>(
    geometries: &'a [vk::AccelerationStructureGeometryKHR<'a>],
    instances: usize,
) -> (
    vk::AccelerationStructureBuildGeometryInfoKHR<'a>,
    vk::AccelerationStructureBuildRangeInfoKHR,
) {
    let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
        .ty(Level::TOP_LEVEL)
        .flags(BuildFlags::PREFER_FAST_TRACE)
        .geometries(geometries);
    let range = vk::AccelerationStructureBuildRangeInfoKHR::default();
    (info, range.primitive_count(instances as u32))
}
