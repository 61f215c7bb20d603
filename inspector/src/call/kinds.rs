//! Ids, and the Vulkan enums that the descriptor rules depend on.

use std::fmt;

use ash::vk;

/// Replaces a handle. Objects are numbered from 1 as they are created, and no number is reused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u64);

impl Id {
    /// A handle that is null, or that belongs to no live object.
    pub const NONE: Self = Self(0);
}

json_form!(Id, |id| id.0.to_json(), |json| u64::from_json(json)
    .map(Self));

named! {
    /// A `VkDescriptorType`. `Other` stands for those that are not followed, such as mutable ones.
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
        ; Other = "OTHER",
    }
}

impl DescriptorType {
    pub fn of(raw: vk::DescriptorType) -> Self {
        Self::from_vulkan(raw).unwrap_or(Self::Other)
    }

    /// Whether each descriptor of this type takes an offset when its set is bound.
    pub fn is_dynamic(self) -> bool {
        matches!(
            self,
            Self::UniformBufferDynamic | Self::StorageBufferDynamic
        )
    }

    /// Whether a binding of this type can be used by a shader variable of the type `variable`.
    pub fn suits(self, variable: Self) -> bool {
        self == variable
            || match self {
                Self::UniformBufferDynamic | Self::InlineUniformBlock => {
                    variable == Self::UniformBuffer
                }
                Self::StorageBufferDynamic => variable == Self::StorageBuffer,
                Self::CombinedImageSampler => {
                    matches!(variable, Self::Sampler | Self::SampledImage)
                }
                _ => self == Self::Other,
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

/// The name and the abbreviation of each stage, in the order of their bits.
const STAGES: [(&str, &str); 14] = [
    ("vertex", "V"),
    ("tessellation control", "Tc"),
    ("tessellation evaluation", "Te"),
    ("geometry", "G"),
    ("fragment", "F"),
    ("compute", "C"),
    ("task", "T"),
    ("mesh", "M"),
    ("ray generation", "R"),
    ("any hit", "A"),
    ("closest hit", "H"),
    ("miss", "Mi"),
    ("intersection", "I"),
    ("callable", "Ca"),
];

impl Stages {
    pub const VERTEX: Self = Self(vk::ShaderStageFlags::VERTEX.as_raw());
    pub const FRAGMENT: Self = Self(vk::ShaderStageFlags::FRAGMENT.as_raw());
    pub const COMPUTE: Self = Self(vk::ShaderStageFlags::COMPUTE.as_raw());
    pub const ALL: Self = Self(vk::ShaderStageFlags::ALL.as_raw());

    /// Whether every stage of `other` is one of these.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The name and the abbreviation of each stage, or only `all`.
    pub fn labels(self) -> Vec<(&'static str, &'static str)> {
        if self == Self::ALL {
            return vec![("all", "all")];
        }
        let bits = (0..STAGES.len()).filter(|bit| self.0 >> bit & 1 == 1);
        bits.map(|bit| STAGES[bit]).collect()
    }

    /// The stages' names in lower case, or only `all`.
    pub fn names(self) -> Vec<&'static str> {
        self.labels().iter().map(|(name, _)| *name).collect()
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

json_form!(Stages, |stages| stages.names().to_json(), |json| {
    let mut stages = 0;
    for name in Vec::<String>::from_json(json)? {
        stages |= match STAGES.iter().position(|(known, _)| *known == name) {
            Some(bit) => 1 << bit,
            None if name == "all" => Self::ALL.0,
            None => return Err(format!("{name:?} is not a shader stage")),
        };
    }
    Ok(Self(stages))
});
