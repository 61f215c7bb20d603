//! Vulkan calls as plain data, which holds no handle, address or time.

#![expect(missing_docs, reason = "a field whose name says it all has no comment")]

mod heaps;
mod kinds;
mod parts;
mod shaders;

pub use self::heaps::*;
pub use self::kinds::{BindPoint, DescriptorType, Id, Stages};
pub use self::parts::*;
pub use self::shaders::*;
use crate::Layout;

/// One recorded call.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The Vulkan command, such as `vkAllocateDescriptorSets`.
    pub name: String,
    pub action: Action,
    /// The name of the `VkResult`, if the call failed. A failed call changes nothing.
    pub error: Option<String>,
}

impl Call {
    /// The [`error`](Self::error) of a call during which a validation error ended the run.
    pub const REFUSED: &str = "ERROR_VALIDATION_FAILED_EXT";

    /// Whether a validation error ended the run during this call.
    pub fn is_refused(&self) -> bool {
        self.error.as_deref() == Some(Self::REFUSED)
    }
}

impl From<Action> for Call {
    /// A successful call of the most common command that does `action`.
    fn from(action: Action) -> Self {
        Self {
            name: action.tag().to_owned(),
            action,
            error: None,
        }
    }
}

tagged! {
    /// What a call asks for. Commands with the same effect on descriptors share a variant.
    pub enum Action {
        Name = "vkSetDebugUtilsObjectNameEXT" {
            object: Id,
            object_name: String,
        }
        CreateBuffer = "vkCreateBuffer" {
            buffer: Id,
            size: u64,
            /// The Rust type of its elements, if that is known.
            contents: Option<Layout>,
        }
        CreateBufferView = "vkCreateBufferView" {
            view: Id,
            buffer: Id,
            format: String,
            offset: u64,
            /// Its length in bytes; `None` is `VK_WHOLE_SIZE`.
            range: Option<u64>,
        }
        CreateImage = "vkCreateImage" {
            image: Id,
            width: u32,
            height: u32,
        }
        CreateImageView = "vkCreateImageView" {
            view: Id,
            /// Its image; [`Id::NONE`] for one of a swapchain.
            image: Id,
            format: String,
        }
        CreateSampler = "vkCreateSampler" {
            sampler: Id,
            /// Some fields of its create info, each as `name=value`.
            settings: Vec<String>,
        }
        CreateAccelerationStructure = "vkCreateAccelerationStructureKHR" {
            structure: Id,
            /// The buffer that stores it.
            buffer: Id,
            top_level: bool,
        }
        /// Creates a render pass, which gets no id.
        CreateRenderPass = "vkCreateRenderPass" {
            /// For each subpass, the numbers of its input attachments.
            inputs: Vec<Vec<u32>>,
        }
        /// Creates a framebuffer, which gets no id.
        CreateFramebuffer = "vkCreateFramebuffer" {
            /// Its image views. An imageless one has none.
            attachments: Vec<Id>,
        }
        CreateSetLayout = "vkCreateDescriptorSetLayout" {
            layout: Id,
            /// The names of its create flags, such as `PUSH_DESCRIPTOR_KHR`.
            flags: Vec<String>,
            bindings: Vec<Binding>,
        }
        CreatePipelineLayout = "vkCreatePipelineLayout" {
            layout: Id,
            set_layouts: Vec<Id>,
            push_ranges: Vec<PushRange>,
        }
        CreatePipelines = "vkCreateGraphicsPipelines" | "vkCreateComputePipelines"
            | "vkCreateRayTracingPipelinesKHR" {
            pipelines: Vec<NewPipeline>,
        }
        CreatePool = "vkCreateDescriptorPool" {
            pool: Id,
            /// The names of its create flags, such as `FREE_DESCRIPTOR_SET`.
            flags: Vec<String>,
            max_sets: u32,
            sizes: Vec<PoolSize>,
            /// How many bindings of inline uniform blocks it declares.
            max_inline_bindings: Option<u32>,
        }
        /// Creates an update template. Its entries show in the writes of the calls that use it.
        CreateTemplate = "vkCreateDescriptorUpdateTemplate" {
            template: Id,
        }
        /// Destroys an object. Destroying a pool frees its sets or command buffers.
        Destroy = "vkDestroyBuffer" | "vkDestroyBufferView" | "vkDestroyImage"
            | "vkDestroyImageView" | "vkDestroySampler" | "vkDestroyAccelerationStructureKHR"
            | "vkDestroyDescriptorSetLayout" | "vkDestroyPipelineLayout" | "vkDestroyPipeline"
            | "vkDestroyDescriptorPool" | "vkDestroyDescriptorUpdateTemplate"
            | "vkDestroyCommandPool" {
            object: Id,
        }
        AllocateSets = "vkAllocateDescriptorSets" {
            pool: Id,
            sets: Vec<Allocation>,
        }
        /// Frees sets, or command buffers.
        Free = "vkFreeDescriptorSets" | "vkFreeCommandBuffers" {
            pool: Id,
            objects: Vec<Id>,
        }
        /// Frees all the sets of a pool.
        ResetPool = "vkResetDescriptorPool" {
            pool: Id,
        }
        /// Writes descriptors, and then copies descriptors.
        UpdateSets = "vkUpdateDescriptorSets" | "vkUpdateDescriptorSetWithTemplate" {
            /// The update template that the writes come from.
            template: Option<Id>,
            writes: Vec<Write>,
            copies: Vec<DescriptorCopy>,
        }
        /// Asks for a descriptor as bytes. The inspector can't see where the program puts them.
        GetDescriptor = "vkGetDescriptorEXT" {
            descriptor_type: DescriptorType,
            /// What it refers to. A texel buffer is given as a range of its buffer.
            descriptor: Descriptor,
        }
        /// Has the driver write descriptors for a heap.
        WriteDescriptors = "vkWriteResourceDescriptorsEXT" | "vkWriteSamplerDescriptorsEXT" {
            descriptors: Vec<HeapWrite>,
        }
        CreateCommandPool = "vkCreateCommandPool" {
            pool: Id,
        }
        AllocateCommands = "vkAllocateCommandBuffers" {
            pool: Id,
            command_buffers: Vec<Id>,
        }
        /// Starts a command buffer, with nothing bound.
        Begin = "vkBeginCommandBuffer" {
            commands: Id,
        }
        /// Binds a pipeline. This disturbs no set.
        BindPipeline = "vkCmdBindPipeline" {
            commands: Id,
            bind_point: BindPoint,
            pipeline: Id,
        }
        BindSets = "vkCmdBindDescriptorSets" | "vkCmdBindDescriptorSets2" {
            commands: Id,
            bind_point: BindPoint,
            layout: Id,
            first_set: u32,
            sets: Vec<Id>,
            /// One for each dynamic descriptor, in the order of set, binding and element.
            dynamic_offsets: Vec<u32>,
        }
        PushDescriptors = "vkCmdPushDescriptorSetKHR" | "vkCmdPushDescriptorSetWithTemplateKHR"
            | "vkCmdPushDescriptorSet2" | "vkCmdPushDescriptorSetWithTemplate2" {
            commands: Id,
            bind_point: BindPoint,
            layout: Id,
            set_number: u32,
            /// The update template that the writes come from.
            template: Option<Id>,
            writes: Vec<Write>,
        }
        BindDescriptorBuffers = "vkCmdBindDescriptorBuffersEXT" {
            commands: Id,
            buffers: Vec<BufferPlace>,
        }
        /// Points set numbers into the bound descriptor buffers.
        SetDescriptorOffsets = "vkCmdSetDescriptorBufferOffsetsEXT"
            | "vkCmdSetDescriptorBufferOffsets2EXT" {
            commands: Id,
            bind_point: BindPoint,
            layout: Id,
            /// The set number of the first offset.
            first_set: u32,
            /// One for each set.
            offsets: Vec<SetOffset>,
        }
        PushConstants = "vkCmdPushConstants" | "vkCmdPushConstants2" {
            commands: Id,
            layout: Id,
            stages: Stages,
            offset: u32,
            /// The bytes, four to a word. The two words of a device address are given as 0.
            words: Vec<u32>,
            /// The device addresses among them.
            pointers: Vec<Pointer>,
        }
        BindHeap = "vkCmdBindResourceHeapEXT" | "vkCmdBindSamplerHeapEXT" {
            commands: Id,
            /// Without it, the command is [not followed](Action::NotFollowed).
            heap: Option<Heap>,
        }
        /// Like [`Action::PushConstants`], for pipelines that use heaps.
        PushData = "vkCmdPushDataEXT" {
            commands: Id,
            /// Without it, the command is [not followed](Action::NotFollowed).
            offset: Option<u32>,
            words: Vec<u32>,
            pointers: Vec<Pointer>,
        }
        BindVertexBuffers = "vkCmdBindVertexBuffers" | "vkCmdBindVertexBuffers2" {
            commands: Id,
            /// The vertex input binding of the first buffer.
            first_binding: u32,
            buffers: Vec<BufferPlace>,
            /// One for each buffer, if the strides are dynamic state.
            strides: Vec<u64>,
        }
        /// Gives the vertex input, for pipelines in which it is dynamic state.
        SetVertexInput = "vkCmdSetVertexInputEXT" {
            commands: Id,
            vertex_bindings: Vec<VertexBinding>,
        }
        BindIndexBuffer = "vkCmdBindIndexBuffer" | "vkCmdBindIndexBuffer2" {
            commands: Id,
            indices: BufferPlace,
        }
        /// Runs the pipeline that is bound at a bind point: a draw, a dispatch or a trace of rays.
        Run = "vkCmdDraw" | "vkCmdDrawIndexed" | "vkCmdDrawIndirect" | "vkCmdDrawIndexedIndirect"
            | "vkCmdDrawIndirectCount" | "vkCmdDrawIndexedIndirectCount" | "vkCmdDispatch"
            | "vkCmdDispatchBase" | "vkCmdDispatchIndirect" | "vkCmdTraceRaysKHR"
            | "vkCmdDrawMultiEXT" | "vkCmdDrawMultiIndexedEXT" | "vkCmdDrawIndirectByteCountEXT"
            | "vkCmdDrawMeshTasksEXT" | "vkCmdDrawMeshTasksIndirectEXT"
            | "vkCmdDrawMeshTasksIndirectCountEXT" | "vkCmdTraceRaysIndirectKHR"
            | "vkCmdTraceRaysIndirect2KHR" | "vkCmdDrawIndirect2KHR"
            | "vkCmdDrawIndexedIndirect2KHR" | "vkCmdDrawIndirectCount2KHR"
            | "vkCmdDrawIndexedIndirectCount2KHR" | "vkCmdDrawMeshTasksIndirect2EXT"
            | "vkCmdDrawMeshTasksIndirectCount2EXT" | "vkCmdDispatchIndirect2KHR" {
            commands: Id,
            bind_point: BindPoint,
            /// Vertices or indices, and instances; or workgroups or rays in x, y and z. An indirect
            /// command has none.
            counts: Vec<u32>,
        }
        Barriers = "vkCmdPipelineBarrier2" | "vkCmdPipelineBarrier" {
            commands: Id,
            barriers: Vec<Barrier>,
        }
        /// Runs secondary command buffers. After that, nothing is bound in the primary one.
        Execute = "vkCmdExecuteCommands" {
            commands: Id,
            command_buffers: Vec<Id>,
        }
        /// Binds something that the inspector can't follow, so the rest of the command buffer is unknown.
        NotFollowed = "vkCmdBindShadersEXT" | "vkCmdBindPipelineShaderGroupNV"
            | "vkCmdBindDescriptorBufferEmbeddedSamplersEXT"
            | "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT" | "vkCmdExecuteGeneratedCommandsNV"
            | "vkCmdExecuteGeneratedCommandsEXT" | "vkCmdBindVertexBuffers3KHR"
            | "vkCmdBindIndexBuffer3KHR" {
            commands: Id,
        }
        Submit = "vkQueueSubmit2" | "vkQueueSubmit" {
            command_buffers: Vec<Id>,
        }
    }
}

impl Action {
    /// The buffer, image, view, sampler or acceleration structure that this creates, and its kind.
    pub fn new_resource(&self) -> Option<(Id, &'static str)> {
        match *self {
            Self::CreateBuffer { buffer, .. } => Some((buffer, "buffer")),
            Self::CreateImage { image, .. } => Some((image, "image")),
            Self::CreateBufferView { view, .. } => Some((view, "view")),
            Self::CreateImageView { view, .. } => Some((view, "view")),
            Self::CreateSampler { sampler, .. } => Some((sampler, "sampler")),
            Self::CreateAccelerationStructure { structure, .. } => Some((structure, "structure")),
            _ => None,
        }
    }

    /// The objects that this creates or allocates.
    pub fn created(&self) -> Vec<Id> {
        match self {
            Self::CreateSetLayout { layout: id, .. }
            | Self::CreatePipelineLayout { layout: id, .. }
            | Self::CreatePool { pool: id, .. }
            | Self::CreateCommandPool { pool: id }
            | Self::CreateTemplate { template: id } => vec![*id],
            Self::CreatePipelines { pipelines } => pipelines.iter().map(|it| it.pipeline).collect(),
            Self::AllocateSets { sets, .. } => sets.iter().map(|it| it.set).collect(),
            Self::AllocateCommands {
                command_buffers, ..
            } => command_buffers.clone(),
            _ => Vec::from_iter(self.new_resource().map(|(id, _)| id)),
        }
    }

    /// The command buffer that this is recorded into.
    pub fn command_buffer(&self) -> Option<Id> {
        match *self {
            Self::Begin { commands }
            | Self::BindPipeline { commands, .. }
            | Self::BindSets { commands, .. }
            | Self::PushDescriptors { commands, .. }
            | Self::BindDescriptorBuffers { commands, .. }
            | Self::SetDescriptorOffsets { commands, .. }
            | Self::PushConstants { commands, .. }
            | Self::BindHeap { commands, .. }
            | Self::PushData { commands, .. }
            | Self::BindVertexBuffers { commands, .. }
            | Self::BindIndexBuffer { commands, .. }
            | Self::SetVertexInput { commands, .. }
            | Self::Barriers { commands, .. }
            | Self::Execute { commands, .. }
            | Self::NotFollowed { commands }
            | Self::Run { commands, .. } => Some(commands),
            _ => None,
        }
    }

    /// The command buffer and the bind point that this binds to, or runs at.
    pub fn bind_point(&self) -> Option<(Id, BindPoint)> {
        match *self {
            Self::BindPipeline { bind_point, .. }
            | Self::BindSets { bind_point, .. }
            | Self::PushDescriptors { bind_point, .. }
            | Self::SetDescriptorOffsets { bind_point, .. }
            | Self::Run { bind_point, .. } => Some((self.command_buffer()?, bind_point)),
            _ => None,
        }
    }

    /// The pipeline layout that this binds or pushes with.
    pub fn pipeline_layout(&self) -> Option<Id> {
        match *self {
            Self::BindSets { layout, .. }
            | Self::PushDescriptors { layout, .. }
            | Self::SetDescriptorOffsets { layout, .. }
            | Self::PushConstants { layout, .. } => Some(layout),
            _ => None,
        }
    }

    /// The set numbers that this binds or pushes descriptors to.
    pub fn set_numbers(&self) -> Vec<u32> {
        let (first, count) = match self {
            Self::BindSets {
                first_set, sets, ..
            } => (*first_set, sets.len()),
            Self::SetDescriptorOffsets {
                first_set, offsets, ..
            } => (*first_set, offsets.len()),
            Self::PushDescriptors { set_number, .. } => (*set_number, 1),
            _ => (0, 0),
        };
        (first..=u32::MAX).take(count).collect()
    }
}

json_form!(
    Call,
    |call| (call.action).write(("name", &call.name), &[("error", &call.error)]),
    |json| {
        let name: String = crate::json::member(json, "name")?;
        Ok(Self {
            action: Action::read(&name, json)?,
            error: crate::json::member(json, "error")?,
            name,
        })
    }
);
