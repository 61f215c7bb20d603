//! Vulkan calls as plain data, which holds no handle, address or time.

mod kinds;
mod parts;

use jzon::JsonValue as Json;

pub use self::kinds::{BindPoint, DescriptorType, Id, Stages};
pub use self::parts::*;
use crate::Layout;
use crate::json::{Data, put, take};

/// One recorded call.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The Vulkan command, such as `vkAllocateDescriptorSets`.
    pub name: String,
    /// What it asks for.
    pub action: Action,
    /// The name of the `VkResult`, if the call failed. A failed call changes nothing.
    pub error: Option<String>,
}

impl Call {
    /// The [`error`](Self::error) of a call during which a validation error ended the run.
    pub const REFUSED: &str = "ERROR_VALIDATION_FAILED_EXT";
}

impl From<Action> for Call {
    /// A successful call of the commonest command that does `action`.
    fn from(action: Action) -> Self {
        Self {
            name: action.tag().to_owned(),
            action,
            error: None,
        }
    }
}

tagged! {
    /// What a call asks for. Commands that the descriptor rules treat alike share a variant.
    pub enum Action {
        /// Gives an object its debug name.
        Name = "vkSetDebugUtilsObjectNameEXT" {
            /// The object.
            object: Id,
            /// Its name.
            object_name: String,
        }
        /// Creates a buffer.
        CreateBuffer = "vkCreateBuffer" {
            /// The buffer.
            buffer: Id,
            /// Its size in bytes.
            size: u64,
            /// The Rust type of which it holds one or more, if that is known.
            contents: Option<Layout>,
        }
        /// Creates a buffer view.
        CreateBufferView = "vkCreateBufferView" {
            /// The view.
            view: Id,
            /// Its buffer.
            buffer: Id,
            /// The name of its texels' format.
            format: String,
            /// Its first byte.
            offset: u64,
            /// Its length in bytes; `None` is `VK_WHOLE_SIZE`.
            range: Option<u64>,
        }
        /// Creates an image.
        CreateImage = "vkCreateImage" {
            /// The image.
            image: Id,
            /// Its width in texels.
            width: u32,
            /// Its height in texels.
            height: u32,
        }
        /// Creates an image view.
        CreateImageView = "vkCreateImageView" {
            /// The view.
            view: Id,
            /// Its image; [`Id::NONE`] for one of a swapchain.
            image: Id,
            /// The name of its format.
            format: String,
        }
        /// Creates a sampler.
        CreateSampler = "vkCreateSampler" {
            /// The sampler.
            sampler: Id,
        }
        /// Creates an acceleration structure.
        CreateAccelerationStructure = "vkCreateAccelerationStructureKHR" {
            /// The structure.
            structure: Id,
            /// The buffer that stores it.
            buffer: Id,
            /// Whether it is a top-level structure.
            top_level: bool,
        }
        /// Creates a set layout.
        CreateSetLayout = "vkCreateDescriptorSetLayout" {
            /// The set layout.
            layout: Id,
            /// The names of its create flags, such as `PUSH_DESCRIPTOR_KHR`.
            flags: Vec<String>,
            /// Its bindings, as given.
            bindings: Vec<Binding>,
        }
        /// Creates a pipeline layout.
        CreatePipelineLayout = "vkCreatePipelineLayout" {
            /// The pipeline layout.
            layout: Id,
            /// The set layout of each set number.
            set_layouts: Vec<Id>,
            /// Its push-constant ranges.
            push_ranges: Vec<PushRange>,
        }
        /// Creates pipelines.
        CreatePipelines = "vkCreateGraphicsPipelines" | "vkCreateComputePipelines"
            | "vkCreateRayTracingPipelinesKHR" {
            /// The pipelines.
            pipelines: Vec<NewPipeline>,
        }
        /// Creates a descriptor pool.
        CreatePool = "vkCreateDescriptorPool" {
            /// The pool.
            pool: Id,
            /// The names of its create flags, such as `FREE_DESCRIPTOR_SET`.
            flags: Vec<String>,
            /// How many sets it declares.
            max_sets: u32,
            /// How many descriptors it declares.
            sizes: Vec<PoolSize>,
            /// How many bindings of inline uniform blocks it declares.
            max_inline_bindings: Option<u32>,
        }
        /// Creates an update template. Its entries show in the writes of the calls that use it.
        CreateTemplate = "vkCreateDescriptorUpdateTemplate" {
            /// The template.
            template: Id,
        }
        /// Destroys an object. A pool takes its sets or command buffers with it.
        Destroy = "vkDestroyBuffer" | "vkDestroyBufferView" | "vkDestroyImage"
            | "vkDestroyImageView" | "vkDestroySampler" | "vkDestroyAccelerationStructureKHR"
            | "vkDestroyDescriptorSetLayout" | "vkDestroyPipelineLayout" | "vkDestroyPipeline"
            | "vkDestroyDescriptorPool" | "vkDestroyDescriptorUpdateTemplate"
            | "vkDestroyCommandPool" {
            /// The object.
            object: Id,
        }
        /// Allocates sets.
        AllocateSets = "vkAllocateDescriptorSets" {
            /// The pool.
            pool: Id,
            /// The sets.
            sets: Vec<Allocation>,
        }
        /// Frees sets, or command buffers.
        Free = "vkFreeDescriptorSets" | "vkFreeCommandBuffers" {
            /// Their pool.
            pool: Id,
            /// What is freed.
            objects: Vec<Id>,
        }
        /// Frees all the sets of a pool.
        ResetPool = "vkResetDescriptorPool" {
            /// The pool.
            pool: Id,
        }
        /// Writes descriptors, and then copies descriptors.
        UpdateSets = "vkUpdateDescriptorSets" | "vkUpdateDescriptorSetWithTemplate" {
            /// The update template that the writes come from.
            template: Option<Id>,
            /// The writes.
            writes: Vec<Write>,
            /// The copies.
            copies: Vec<DescriptorCopy>,
        }
        /// Asks for a descriptor as bytes. Where the program then puts them can't be seen.
        GetDescriptor = "vkGetDescriptorEXT" {
            /// Its type.
            descriptor_type: DescriptorType,
            /// What it refers to. A texel buffer is given as a range of its buffer.
            descriptor: Descriptor,
        }
        /// Creates a command pool.
        CreateCommandPool = "vkCreateCommandPool" {
            /// The pool.
            pool: Id,
        }
        /// Allocates command buffers.
        AllocateCommands = "vkAllocateCommandBuffers" {
            /// Their command pool.
            pool: Id,
            /// The command buffers.
            command_buffers: Vec<Id>,
        }
        /// Starts a command buffer, with nothing bound.
        Begin = "vkBeginCommandBuffer" {
            /// The command buffer.
            commands: Id,
        }
        /// Binds a pipeline. This disturbs no set.
        BindPipeline = "vkCmdBindPipeline" {
            /// The command buffer.
            commands: Id,
            /// The bind point.
            bind_point: BindPoint,
            /// The pipeline.
            pipeline: Id,
        }
        /// Binds sets.
        BindSets = "vkCmdBindDescriptorSets" {
            /// The command buffer.
            commands: Id,
            /// The bind point.
            bind_point: BindPoint,
            /// The pipeline layout.
            layout: Id,
            /// The set number of the first set.
            first_set: u32,
            /// The sets.
            sets: Vec<Id>,
            /// One for each dynamic descriptor, in the order of set, binding and element.
            dynamic_offsets: Vec<u32>,
        }
        /// Pushes descriptors.
        PushDescriptors = "vkCmdPushDescriptorSetKHR" | "vkCmdPushDescriptorSetWithTemplateKHR" {
            /// The command buffer.
            commands: Id,
            /// The bind point.
            bind_point: BindPoint,
            /// The pipeline layout.
            layout: Id,
            /// The set number.
            set_number: u32,
            /// The update template that the writes come from.
            template: Option<Id>,
            /// The writes.
            writes: Vec<Write>,
        }
        /// Binds descriptor buffers.
        BindDescriptorBuffers = "vkCmdBindDescriptorBuffersEXT" {
            /// The command buffer.
            commands: Id,
            /// The buffers.
            buffers: Vec<BufferPlace>,
        }
        /// Points set numbers into the bound descriptor buffers.
        SetDescriptorOffsets = "vkCmdSetDescriptorBufferOffsetsEXT" {
            /// The command buffer.
            commands: Id,
            /// The bind point.
            bind_point: BindPoint,
            /// The pipeline layout.
            layout: Id,
            /// The set number of the first offset.
            first_set: u32,
            /// One for each set.
            offsets: Vec<SetOffset>,
        }
        /// Pushes constants.
        PushConstants = "vkCmdPushConstants" {
            /// The command buffer.
            commands: Id,
            /// The pipeline layout.
            layout: Id,
            /// The stages.
            stages: Stages,
            /// The first byte.
            offset: u32,
            /// The bytes, four to a word. The two words of a device address are given as 0.
            words: Vec<u32>,
            /// The device addresses among them.
            pointers: Vec<Pointer>,
        }
        /// Binds vertex buffers.
        BindVertexBuffers = "vkCmdBindVertexBuffers" | "vkCmdBindVertexBuffers2" {
            /// The command buffer.
            commands: Id,
            /// The vertex input binding of the first buffer.
            first_binding: u32,
            /// The buffers.
            buffers: Vec<BufferPlace>,
        }
        /// Binds an index buffer.
        BindIndexBuffer = "vkCmdBindIndexBuffer" {
            /// The command buffer.
            commands: Id,
            /// The buffer.
            indices: BufferPlace,
        }
        /// Runs the pipeline that is bound at a bind point: a draw, a dispatch or a trace of rays.
        Run = "vkCmdDraw" | "vkCmdDrawIndexed" | "vkCmdDrawIndirect" | "vkCmdDrawIndexedIndirect"
            | "vkCmdDrawIndirectCount" | "vkCmdDrawIndexedIndirectCount" | "vkCmdDispatch"
            | "vkCmdDispatchBase" | "vkCmdDispatchIndirect" | "vkCmdTraceRaysKHR" {
            /// The command buffer.
            commands: Id,
            /// The bind point.
            bind_point: BindPoint,
            /// Vertices or indices, and instances; or workgroups or rays in x, y and z. An indirect
            /// command has none.
            counts: Vec<u32>,
        }
    }
}

impl Data for Call {
    fn to_json(&self) -> Json {
        let mut json = jzon::object! { name: self.name.as_str() };
        self.action.put_fields(&mut json);
        put(&mut json, "error", self.error.to_json());
        json
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        let name: String = take(json, "name")?;
        Ok(Self {
            action: Action::take_fields(&name, json)?,
            error: take(json, "error")?,
            name,
        })
    }
}
