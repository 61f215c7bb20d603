//! Ids, and the Vulkan enums that the descriptor rules depend on.

use std::fmt;

use ash::vk;
use jzon::JsonValue as Json;

use crate::json::Data;

/// Stands for a handle. Objects are numbered from 1 as they are created, and no number is reused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u64);

impl Id {
    /// A handle that is null, or that belongs to no live object.
    pub const NONE: Self = Self(0);
}

impl Data for Id {
    fn to_json(&self) -> Json {
        self.0.into()
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        u64::from_json(json).map(Self)
    }
}

named! {
    /// A `VkDescriptorType`.
    pub enum DescriptorType: vk::DescriptorType {
        Sampler = SAMPLER,
        CombinedImageSampler = COMBINED_IMAGE_SAMPLER,
        SampledImage = SAMPLED_IMAGE,
        StorageImage = STORAGE_IMAGE,
        UniformTexelBuffer = UNIFORM_TEXEL_BUFFER,
        StorageTexelBuffer = STORAGE_TEXEL_BUFFER,
        UniformBuffer = UNIFORM_BUFFER,
        StorageBuffer = STORAGE_BUFFER,
        UniformBufferDynamic = UNIFORM_BUFFER_DYNAMIC,
        StorageBufferDynamic = STORAGE_BUFFER_DYNAMIC,
        InputAttachment = INPUT_ATTACHMENT,
        InlineUniformBlock = INLINE_UNIFORM_BLOCK,
        AccelerationStructure = ACCELERATION_STRUCTURE_KHR,
    }
}

impl DescriptorType {
    /// Whether each descriptor of this type takes an offset when its set is bound.
    pub fn is_dynamic(self) -> bool {
        matches!(
            self,
            Self::UniformBufferDynamic | Self::StorageBufferDynamic
        )
    }

    /// Whether a binding of this type can stand behind a shader variable of the type `variable`.
    pub fn serves(self, variable: Self) -> bool {
        self == variable
            || match self {
                Self::UniformBufferDynamic | Self::InlineUniformBlock => {
                    variable == Self::UniformBuffer
                }
                Self::StorageBufferDynamic => variable == Self::StorageBuffer,
                Self::CombinedImageSampler => {
                    matches!(variable, Self::Sampler | Self::SampledImage)
                }
                _ => false,
            }
    }
}

named! {
    /// A `VkPipelineBindPoint`. Each has its own pipeline and its own bound sets.
    pub enum BindPoint: vk::PipelineBindPoint {
        Graphics = GRAPHICS,
        Compute = COMPUTE,
        RayTracing = RAY_TRACING_KHR,
    }
}

/// A set of shader stages, with the bits of `VkShaderStageFlags`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stages(pub u32);

/// In the order of their bits.
const STAGE_NAMES: [&str; 14] = [
    "vertex",
    "tessellation control",
    "tessellation evaluation",
    "geometry",
    "fragment",
    "compute",
    "task",
    "mesh",
    "ray generation",
    "any hit",
    "closest hit",
    "miss",
    "intersection",
    "callable",
];

impl Stages {
    /// The vertex stage.
    pub const VERTEX: Self = Self(vk::ShaderStageFlags::VERTEX.as_raw());
    /// The fragment stage.
    pub const FRAGMENT: Self = Self(vk::ShaderStageFlags::FRAGMENT.as_raw());
    /// The compute stage.
    pub const COMPUTE: Self = Self(vk::ShaderStageFlags::COMPUTE.as_raw());
    /// `VK_SHADER_STAGE_ALL`.
    pub const ALL: Self = Self(vk::ShaderStageFlags::ALL.as_raw());

    /// Whether every stage of `other` is one of these.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The stages' names in lower case, or only `all`.
    pub fn names(self) -> Vec<&'static str> {
        if self == Self::ALL {
            return vec!["all"];
        }
        let bits = (0..STAGE_NAMES.len()).filter(|bit| self.0 >> bit & 1 == 1);
        bits.map(|bit| STAGE_NAMES[bit]).collect()
    }
}

impl fmt::Display for Stages {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.names().as_slice() {
            [] => formatter.pad("no stage"),
            names => formatter.pad(&names.join(" + ")),
        }
    }
}

impl Data for Stages {
    fn to_json(&self) -> Json {
        self.names().into()
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        let mut stages = 0;
        for name in Vec::<String>::from_json(json)? {
            stages |= match STAGE_NAMES.iter().position(|known| *known == name) {
                Some(bit) => 1 << bit,
                None if name == "all" => Self::ALL.0,
                None => return Err(format!("{name:?} is not a shader stage")),
            };
        }
        Ok(Self(stages))
    }
}
