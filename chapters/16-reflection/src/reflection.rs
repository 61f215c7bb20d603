//! Reads from SPIR-V what a group of shaders expects of a pipeline layout.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use ash::vk::{self, DescriptorType as Type, ShaderStageFlags as Stages};
use common::Gpu;
use shaders::Shader;
use spirq::prelude::{DescriptorType, ExecutionModel, ReflectConfig, Variable};

/// A binding of a set layout, in a form that can be compared, and so be a key.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding {
    pub ty: Type,
    /// Reflection gives 0 for an array without a length.
    pub count: u32,
    pub stages: Stages,
}

/// A set's bindings, by their numbers.
pub type Set = BTreeMap<u32, Binding>;

/// Everything that a group of shaders declares.
#[derive(Default)]
pub struct Interface {
    pub sets: BTreeMap<u32, Set>,
    /// One range, from byte 0, for all the stages that declare push constants.
    pub push_range: Option<vk::PushConstantRange>,
    /// Which shader first declared each set and binding. An error message names it.
    declared_in: BTreeMap<(u32, u32), &'static str>,
}

impl Interface {
    pub fn of(gpu: &Gpu, shaders: &[Shader]) -> Result<Self> {
        let mut interface = Self::default();
        for shader in shaders {
            // Unused declarations count too, so that editing `main` changes no layout.
            let reflected = ReflectConfig::new()
                .spv(gpu.spirv(*shader)?)
                .ref_all_rscs(true)
                .reflect();
            for entry in reflected.with_context(|| format!("cannot reflect {}", shader.name()))? {
                let stage = stage_flag(entry.exec_model)?;
                for variable in &entry.vars {
                    interface.add(shader.name(), stage, variable)?;
                }
            }
        }
        Ok(interface)
    }

    /// Finds or adds a binding. Through this, the caller can say what a shader cannot.
    pub fn binding_mut(&mut self, set: u32, binding: u32) -> &mut Binding {
        let bindings = self.sets.entry(set).or_default();
        bindings.entry(binding).or_default()
    }

    fn add(&mut self, shader: &'static str, stage: Stages, variable: &Variable) -> Result<()> {
        match variable {
            Variable::Descriptor {
                desc_bind,
                desc_ty,
                nbind,
                ..
            } => {
                let (set, number) = desc_bind.into_inner();
                let ty = descriptor_type(desc_ty);
                let first = *self.declared_in.entry((set, number)).or_insert(shader);
                let binding = self.binding_mut(set, number);
                if binding.stages.is_empty() {
                    binding.ty = ty;
                }
                let earlier = binding.ty;
                binding.ty = merge_types(earlier, ty).with_context(|| {
                    format!(
                        "set {set}, binding {number} is {earlier:?} in {first}, but {ty:?} in \
                         {shader}; make them agree, or give one of them another number"
                    )
                })?;
                // A binding may have more descriptors than a shader declares.
                binding.count = binding.count.max(*nbind);
                binding.stages |= stage;
            }
            Variable::PushConstant { ty, .. } => {
                let range = self.push_range.get_or_insert_default();
                range.stage_flags |= stage;
                for member in ty.as_struct().iter().flat_map(|block| &block.members) {
                    let (Some(offset), Some(size)) = (member.offset, member.ty.nbyte()) else {
                        bail!("cannot tell which bytes the push constants of {shader} take");
                    };
                    // A range ends at a multiple of 4, even if its last member is smaller.
                    range.size = range.size.max((offset + size).next_multiple_of(4) as u32);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// The type of a binding that works for both declarations, if there is one.
fn merge_types(first: Type, second: Type) -> Option<Type> {
    // A shader may use only the image or only the sampler of a combined image sampler.
    let combined = Type::COMBINED_IMAGE_SAMPLER;
    let is_part = |ty| ty == combined || ty == Type::SAMPLED_IMAGE || ty == Type::SAMPLER;
    if first == second {
        Some(first)
    } else {
        (is_part(first) && is_part(second)).then_some(combined)
    }
}

fn stage_flag(model: ExecutionModel) -> Result<Stages> {
    Ok(match model {
        ExecutionModel::Vertex => Stages::VERTEX,
        ExecutionModel::Fragment => Stages::FRAGMENT,
        ExecutionModel::GLCompute => Stages::COMPUTE,
        other => bail!("{other:?} shaders are not known here; add them to `stage_flag`"),
    })
}

fn descriptor_type(reflected: &DescriptorType) -> Type {
    match reflected {
        DescriptorType::Sampler() => Type::SAMPLER,
        DescriptorType::CombinedImageSampler() => Type::COMBINED_IMAGE_SAMPLER,
        DescriptorType::SampledImage() => Type::SAMPLED_IMAGE,
        DescriptorType::StorageImage(_) => Type::STORAGE_IMAGE,
        DescriptorType::UniformTexelBuffer() => Type::UNIFORM_TEXEL_BUFFER,
        DescriptorType::StorageTexelBuffer(_) => Type::STORAGE_TEXEL_BUFFER,
        DescriptorType::UniformBuffer() => Type::UNIFORM_BUFFER,
        DescriptorType::StorageBuffer(_) => Type::STORAGE_BUFFER,
        DescriptorType::InputAttachment(_) => Type::INPUT_ATTACHMENT,
        DescriptorType::AccelStruct() => Type::ACCELERATION_STRUCTURE_KHR,
    }
}
