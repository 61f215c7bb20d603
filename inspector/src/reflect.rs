//! Finds out from SPIR-V what a shader needs.

use std::collections::{HashMap, HashSet};

use spirq::prelude::{ConstantValue, DescriptorType as Kind, ReflectConfig, Type, Variable as Var};
use spirq::spirv::{Capability, Decoration, Dim, Op, StorageClass};
use spirq::ty::{AccessType, MatrixAxisOrder, ScalarType};

use crate::call::{DescriptorType, Input, Shader, Stages, Variable};
use crate::{Field, Layout};

/// Describes the entry point `entry` of `code`, given the bytes of its specialization constants.
pub fn shader(
    name: &str,
    stage: Stages,
    code: &[u32],
    entry: &str,
    constants: &[(u32, &[u8])],
) -> Shader {
    let mut shader = Shader {
        name: name.to_owned(),
        stage,
        ..Shader::default()
    };
    // spirq panics on some input, and a panic must not unwind into a Vulkan call.
    let declared = std::panic::catch_unwind(|| {
        let mut config = ReflectConfig::new();
        for &(id, bytes) in constants {
            config.specialize(id, ConstantValue::from(bytes));
        }
        let entries = config.spv(code).ref_all_rscs(true).reflect();
        let entries = entries.map_err(|error| error.to_string())?;
        let found = entries.into_iter().find(|found| found.name == entry);
        found.ok_or_else(|| format!("it has no entry point {entry:?}"))
    });
    match declared.unwrap_or_else(|_| Err("spirq failed on it".to_owned())) {
        Ok(entry) => fill(&mut shader, entry.vars, &Uses::of(code)),
        Err(reason) => shader.unreadable = Some(reason),
    }
    shader
}

fn fill(shader: &mut Shader, declared: Vec<Var>, uses: &Uses) {
    shader.uses_pointers = uses.pointers;
    for variable in declared {
        match variable {
            Var::Descriptor {
                name,
                desc_bind,
                desc_ty,
                ty,
                nbind,
            } if uses.bindings.contains(&desc_bind.into_inner()) => {
                let block = ty
                    .as_struct()
                    .map(|block| block.name.clone().unwrap_or_default());
                let name = name.filter(|name| !name.is_empty()).or(block.clone());
                let (descriptor_type, glsl) = describe(&desc_ty, &ty);
                let new = Variable {
                    name: name.unwrap_or_default(),
                    glsl,
                    set: desc_bind.set(),
                    binding: desc_bind.bind(),
                    descriptor_type,
                    count: (nbind > 0).then_some(nbind),
                    block: block.map(|_| layout(&ty)),
                };
                let key = (new.set, new.binding, &new.name);
                let at = shader
                    .variables
                    .partition_point(|v| (v.set, v.binding, &v.name) < key);
                shader.variables.insert(at, new);
            }
            Var::PushConstant { ty, .. } if uses.push_constants => {
                shader.push_constants = Some(layout(&ty));
            }
            Var::Input { name, location, .. } if shader.stage == Stages::VERTEX => {
                let (name, location) = (name.unwrap_or_default(), location.loc());
                let at = shader
                    .inputs
                    .partition_point(|input| input.location < location);
                shader.inputs.insert(at, Input { name, location });
            }
            _ => {}
        }
    }
}

/// What a module's code refers to. spirq's own answer leaves out an image that only atomics touch,
/// and a buffer of which only the length is asked.
#[derive(Default)]
struct Uses {
    bindings: HashSet<(u32, u32)>,
    push_constants: bool,
    pointers: bool,
}

impl Uses {
    fn of(code: &[u32]) -> Self {
        const HEADER: usize = 5;
        let mut uses = Self::default();
        let (mut places, mut push_blocks) = (HashMap::<u32, (u32, u32)>::new(), Vec::new());
        let mut rest = code.get(HEADER..).unwrap_or_default();
        while let Some(first) = rest.first() {
            let Some((words, after)) = rest.split_at_checked((first >> 16).max(1) as usize) else {
                break;
            };
            rest = after;
            let mut referred: &[u32] = &[];
            match (Op::from_u32(first & 0xffff), &words[1..]) {
                (Some(Op::Capability), &[capability]) => {
                    uses.pointers |=
                        capability == Capability::PhysicalStorageBufferAddresses as u32;
                }
                (Some(Op::Decorate), &[id, what, set])
                    if what == Decoration::DescriptorSet as u32 =>
                {
                    places.entry(id).or_default().0 = set;
                }
                (Some(Op::Decorate), &[id, what, binding])
                    if what == Decoration::Binding as u32 =>
                {
                    places.entry(id).or_default().1 = binding;
                }
                (Some(Op::Variable), &[_, id, class, ..])
                    if class == StorageClass::PushConstant as u32 =>
                {
                    push_blocks.push(id);
                }
                (
                    Some(
                        Op::Load
                        | Op::AccessChain
                        | Op::InBoundsAccessChain
                        | Op::ImageTexelPointer
                        | Op::ArrayLength
                        | Op::CopyObject,
                    ),
                    [_, _, pointer, ..],
                )
                | (Some(Op::Store), [pointer, ..]) => referred = std::slice::from_ref(pointer),
                (Some(Op::FunctionCall), [_, _, _, arguments @ ..]) => referred = arguments,
                _ => {}
            }
            for id in referred {
                uses.bindings.extend(places.get(id));
                uses.push_constants |= push_blocks.contains(id);
            }
        }
        uses
    }
}

/// The descriptor type that a variable needs, and its type as GLSL spells it.
fn describe(kind: &Kind, ty: &Type) -> (DescriptorType, String) {
    let image = |word: &str, scalar: Option<&ScalarType>, dim, array: bool| {
        let prefix = match scalar {
            Some(ScalarType::Integer {
                is_signed: true, ..
            }) => "i",
            Some(ScalarType::Integer { .. }) => "u",
            _ => "",
        };
        let shape = match dim {
            Dim::Dim1D => "1D",
            Dim::Dim3D => "3D",
            Dim::DimCube => "Cube",
            Dim::DimBuffer => "Buffer",
            _ => "2D",
        };
        format!("{prefix}{word}{shape}{}", if array { "Array" } else { "" })
    };
    let glsl = match ty {
        Type::Struct(block) => {
            let qualifier = match kind {
                Kind::StorageBuffer(AccessType::ReadOnly) => "readonly buffer",
                Kind::StorageBuffer(_) => "buffer",
                _ => "uniform",
            };
            format!("{qualifier} {}", block.name.as_deref().unwrap_or("block"))
        }
        Type::CombinedImageSampler(combined) => {
            let ty = &combined.sampled_image_ty;
            image("sampler", Some(&ty.scalar_ty), ty.dim, ty.is_array)
        }
        Type::SampledImage(ty) => {
            // glslang compiles `samplerBuffer` and `textureBuffer` alike. The first is more usual.
            let word = if ty.dim == Dim::DimBuffer {
                "sampler"
            } else {
                "texture"
            };
            image(word, Some(&ty.scalar_ty), ty.dim, ty.is_array)
        }
        Type::StorageImage(ty) => {
            // spirq drops a storage image's scalar type, but the format's name ends with it.
            let format = format!("{:?}", ty.fmt);
            let integer = ScalarType::Integer {
                bits: 32,
                is_signed: !format.ends_with("ui"),
            };
            image(
                "image",
                format.ends_with('i').then_some(&integer),
                ty.dim,
                ty.is_array,
            )
        }
        Type::SubpassData(_) => "subpassInput".to_owned(),
        Type::AccelStruct(_) => "accelerationStructureEXT".to_owned(),
        _ => "sampler".to_owned(),
    };
    let descriptor_type = match kind {
        Kind::Sampler() => DescriptorType::Sampler,
        Kind::CombinedImageSampler() => DescriptorType::CombinedImageSampler,
        Kind::SampledImage() => DescriptorType::SampledImage,
        Kind::StorageImage(_) => DescriptorType::StorageImage,
        Kind::UniformTexelBuffer() => DescriptorType::UniformTexelBuffer,
        Kind::StorageTexelBuffer(_) => DescriptorType::StorageTexelBuffer,
        Kind::UniformBuffer() => DescriptorType::UniformBuffer,
        Kind::StorageBuffer(_) => DescriptorType::StorageBuffer,
        Kind::InputAttachment(_) => DescriptorType::InputAttachment,
        Kind::AccelStruct() => DescriptorType::AccelerationStructure,
    };
    (descriptor_type, glsl)
}

fn layout(ty: &Type) -> Layout {
    match ty {
        Type::Struct(ty) => {
            let (mut fields, mut size) = (Vec::new(), 0);
            for member in &ty.members {
                let (offset, layout) = (member.offset.unwrap_or(0), layout(&member.ty));
                size = size.max(offset + layout.size());
                let name = member.name.clone().unwrap_or_default();
                fields.push(Field {
                    name,
                    offset,
                    layout,
                });
            }
            let name = ty.name.clone().unwrap_or_default();
            Layout::Struct { name, size, fields }
        }
        Type::Array(ty) => Layout::Array {
            length: ty.nelement.map(|length| length as usize),
            stride: ty.stride.unwrap_or(0),
            element: Box::new(layout(&ty.element_ty)),
        },
        Type::Matrix(ty) => {
            let (mut length, mut scalars) = (ty.nvector as usize, ty.vector_ty.nscalar as usize);
            if ty.axis_order == Some(MatrixAxisOrder::RowMajor) {
                (length, scalars) = (scalars, length);
            }
            let scalar = Type::Scalar(ty.vector_ty.scalar_ty.clone());
            let size = scalars * scalar.nbyte().unwrap_or(4);
            Layout::Array {
                length: Some(length),
                stride: ty.stride.unwrap_or(size),
                element: Box::new(Layout::Plain { size }),
            }
        }
        Type::DeviceAddress(_) | Type::DevicePointer(_) => Layout::Plain { size: 8 },
        _ => Layout::Plain {
            size: ty.nbyte().unwrap_or(0),
        },
    }
}
