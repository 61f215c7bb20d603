//! Acceleration structures: how one is made and built, and a bottom level for each mesh.

use anyhow::Result;
use ash::khr::acceleration_structure;
use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, AccessFlags2 as Access, BufferUsageFlags as Usage,
    BuildAccelerationStructureFlagsKHR as BuildFlags, PipelineStageFlags2 as Stage,
};
use assets::{Prop, Vertex};
use common::{Buffer, Gpu, Owned};

use crate::aligned::{AlignedBuffer, address_of};

/// An acceleration structure, and the buffer that it lives in.
pub struct Structure {
    pub handle: Owned<vk::AccelerationStructureKHR>,
    pub address: vk::DeviceAddress,
    _buffer: Buffer<u8>,
}

/// Makes and builds structures.
pub struct Builder {
    functions: acceleration_structure::Device,
    scratch_alignment: u64,
}

impl Builder {
    pub fn new(gpu: &Gpu) -> Self {
        let mut properties = vk::PhysicalDeviceAccelerationStructurePropertiesKHR::default();
        let mut query = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
        let instance = gpu.instance();
        // SAFETY: the device has the extension that the chained struct belongs to.
        unsafe { instance.get_physical_device_properties2(gpu.physical_device(), &mut query) };
        let scratch_alignment = properties.min_acceleration_structure_scratch_offset_alignment;
        Self {
            functions: acceleration_structure::Device::new(instance, gpu.device()),
            scratch_alignment: scratch_alignment.into(),
        }
    }

    /// Builds the structure of one prop's mesh, and then compacts it.
    ///
    /// # Safety
    ///
    /// Both buffers have the usages `SHADER_DEVICE_ADDRESS` and
    /// `ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR`. The prop's indices are inside `indices`,
    /// and each is the index of a vertex in `vertices`.
    pub unsafe fn bottom_level(
        &self,
        gpu: &Gpu,
        prop: &Prop,
        vertices: &Buffer<Vertex>,
        indices: &Buffer<u32>,
    ) -> Result<Structure> {
        let vertex_size = size_of::<Vertex>() as u64;
        // SAFETY: the caller promises that both buffers have the usage for an address.
        let addresses = unsafe { [address_of(gpu, vertices), address_of(gpu, indices)] };
        let [vertex_data, index_data] = addresses.map(read_from);
        let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
            .vertex_format(vk::Format::R32G32B32_SFLOAT)
            .vertex_data(vertex_data)
            .vertex_stride(vertex_size)
            .max_vertex((vertices.size() / vertex_size - 1) as u32)
            .index_type(vk::IndexType::UINT32)
            .index_data(index_data);
        let geometries = [vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::TRIANGLES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { triangles })
            .flags(vk::GeometryFlagsKHR::OPAQUE)];
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(Level::BOTTOM_LEVEL)
            .flags(BuildFlags::PREFER_FAST_TRACE | BuildFlags::ALLOW_COMPACTION)
            .geometries(&geometries);
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default()
            .primitive_count(prop.index_count / 3)
            .primitive_offset(prop.first_index * size_of::<u32>() as u32);

        let name = format!("{} mesh", prop.name);
        let original_name = format!("uncompacted {name}");
        // SAFETY: `info` has one geometry.
        let (original, scratch) = unsafe { self.reserve(gpu, &original_name, &info, range)? };
        // SAFETY: the structure and the scratch memory have the sizes that this build asked for.
        gpu.submit_and_wait(|commands| unsafe {
            self.build(commands, info, range, &original, &scratch);
            let readers = Stage::ACCELERATION_STRUCTURE_BUILD_KHR | Stage::RAY_TRACING_SHADER_KHR;
            barrier(gpu, commands, readers);
        })?;
        self.compact(gpu, &name, original)
    }

    /// A build's size is a worst case. Only the finished structure knows how much of it was used.
    fn compacted_size(&self, gpu: &Gpu, original: &Structure) -> Result<u64> {
        let (device, functions) = (gpu.device(), &self.functions);
        let ty = vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(ty)
            .query_count(1);
        let mut size = [0_u64];
        // SAFETY: the structure was built to allow compaction, and the query is reset first.
        unsafe {
            let pool = gpu.own("compacted size", device.create_query_pool(&info, None)?);
            gpu.submit_and_wait(|commands| {
                device.cmd_reset_query_pool(commands, *pool, 0, 1);
                let built = [*original.handle];
                functions
                    .cmd_write_acceleration_structures_properties(commands, &built, ty, *pool, 0);
            })?;
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            device.get_query_pool_results(*pool, 0, &mut size, flags)?;
        }
        Ok(size[0])
    }

    /// A structure cannot shrink, so this copies it into a smaller one.
    fn compact(&self, gpu: &Gpu, name: &str, original: Structure) -> Result<Structure> {
        let size = self.compacted_size(gpu, &original)?;
        // Compaction only saves memory. If the driver gives no size, the original works as well.
        if size == 0 {
            return Ok(original);
        }
        let compact = self.create(gpu, name, Level::BOTTOM_LEVEL, size)?;
        let copy = vk::CopyAccelerationStructureInfoKHR::default()
            .src(*original.handle)
            .dst(*compact.handle)
            .mode(vk::CopyAccelerationStructureModeKHR::COMPACT);
        // SAFETY: the copy has the size that the query gave, and the original outlives the wait.
        gpu.submit_and_wait(|commands| unsafe {
            self.functions
                .cmd_copy_acceleration_structure(commands, &copy);
            let readers = Stage::ACCELERATION_STRUCTURE_BUILD_KHR | Stage::RAY_TRACING_SHADER_KHR;
            barrier(gpu, commands, readers);
        })?;
        Ok(compact)
    }

    /// Makes an empty structure and scratch memory, as large as the device says that a build needs.
    ///
    /// # Safety
    ///
    /// `info` describes a valid build with exactly one geometry.
    pub unsafe fn reserve(
        &self,
        gpu: &Gpu,
        name: &str,
        info: &vk::AccelerationStructureBuildGeometryInfoKHR,
        range: vk::AccelerationStructureBuildRangeInfoKHR,
    ) -> Result<(Structure, AlignedBuffer)> {
        let (functions, counts) = (&self.functions, [range.primitive_count]);
        let on_gpu = vk::AccelerationStructureBuildTypeKHR::DEVICE;
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        // SAFETY: there is one count for the one geometry.
        unsafe {
            functions.get_acceleration_structure_build_sizes(on_gpu, info, &counts, &mut sizes);
        }
        let structure = self.create(gpu, name, info.ty, sizes.acceleration_structure_size)?;
        let scratch =
            AlignedBuffer::scratch(gpu, name, sizes.build_scratch_size, self.scratch_alignment)?;
        Ok((structure, scratch))
    }

    fn create(&self, gpu: &Gpu, name: &str, level: Level, size: u64) -> Result<Structure> {
        let usage = Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_DEVICE_ADDRESS;
        // The zeroes only give the buffer its size: a build or a copy replaces them.
        let zeroes = vec![0; size as usize];
        let buffer = Buffer::upload(gpu, &format!("{name} storage"), usage, &zeroes)?;
        let info = vk::AccelerationStructureCreateInfoKHR::default()
            .ty(level)
            .buffer(buffer.handle())
            .size(size);
        let functions = &self.functions;
        // SAFETY: the buffer has the size and the usage, and is kept for as long as the structure.
        unsafe {
            let handle = gpu.own(name, functions.create_acceleration_structure(&info, None)?);
            let info = vk::AccelerationStructureDeviceAddressInfoKHR::default()
                .acceleration_structure(*handle);
            let address = functions.get_acceleration_structure_device_address(&info);
            Ok(Structure {
                handle,
                address,
                _buffer: buffer,
            })
        }
    }

    /// Records a build.
    ///
    /// # Safety
    ///
    /// `commands` is recording, outside a render pass. `structure` and `scratch` were reserved for
    /// this build, and nothing is using them. The addresses in `info` are valid until it has run.
    pub unsafe fn build(
        &self,
        commands: vk::CommandBuffer,
        info: vk::AccelerationStructureBuildGeometryInfoKHR,
        range: vk::AccelerationStructureBuildRangeInfoKHR,
        structure: &Structure,
        scratch: &AlignedBuffer,
    ) {
        let (functions, device_address) = (&self.functions, scratch.address);
        let info = info
            .mode(vk::BuildAccelerationStructureModeKHR::BUILD)
            .dst_acceleration_structure(*structure.handle)
            .scratch_data(vk::DeviceOrHostAddressKHR { device_address });
        // SAFETY: passed on to the caller.
        unsafe { functions.cmd_build_acceleration_structures(commands, &[info], &[&[range]]) };
    }
}

/// A build can also run on the CPU, so each of its inputs is a union of two kinds of address.
pub fn read_from(device_address: vk::DeviceAddress) -> vk::DeviceOrHostAddressConstKHR {
    vk::DeviceOrHostAddressConstKHR { device_address }
}

/// Lets `readers` see a structure that has just been built or copied.
///
/// # Safety
///
/// `commands` is recording, outside a render pass, and `readers` can read a structure.
pub unsafe fn barrier(gpu: &Gpu, commands: vk::CommandBuffer, readers: Stage) {
    let barriers = [vk::MemoryBarrier2::default()
        .src_stage_mask(Stage::ACCELERATION_STRUCTURE_BUILD_KHR)
        .src_access_mask(Access::ACCELERATION_STRUCTURE_WRITE_KHR)
        .dst_stage_mask(readers)
        .dst_access_mask(Access::ACCELERATION_STRUCTURE_READ_KHR)];
    let info = vk::DependencyInfo::default().memory_barriers(&barriers);
    // SAFETY: each access is one that its stages can make, and no render pass is under way.
    unsafe { gpu.device().cmd_pipeline_barrier2(commands, &info) };
}
