//! Finds out from SPIR-V what a shader needs.

mod spirv;

use self::spirv::{Decoration, Module, Subject, op, split_text};
use crate::call::{DescriptorType, Input, Shader, Stages, Variable};
use crate::layout::{Field, Layout};
use crate::util::sorted;

// Storage classes.
const INPUT: u32 = 1;
const PUSH_CONSTANT: u32 = 9;
const STORAGE_BUFFER: u32 = 12;

/// Types are followed to this depth. It stops at a damaged type that contains itself.
const MAX_DEPTH: u32 = 64;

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
    shader.unreadable = match Module::parse(code, constants) {
        Some(module) => module.fill(&mut shader, entry).err(),
        None => Some("it is not valid SPIR-V".to_owned()),
    };
    shader
}

impl Module<'_> {
    fn fill(&self, shader: &mut Shader, entry: &str) -> Result<(), String> {
        let mut named = (self.entry_points.iter()).filter(|point| split_text(point.2).0 == entry);
        // Stages may share a name. Up to compute, an execution model is the number of the stage's bit.
        let exact = (named.clone()).find(|point| point.0 == shader.stage.0.trailing_zeros());
        let found = exact.or(named.next());
        let (_, function, rest) = found.ok_or(format!("it has no entry point {entry:?}"))?;
        let (used, interface) = (self.used_by(*function), split_text(rest).1);
        let (mut variables, mut inputs) = (Vec::new(), Vec::new());
        for &(pointer, id, class) in &self.variables {
            let (subject, name) = ((id, None), self.name((id, None)));
            let unknown = format!("the type of {name:?} is not understood");
            let Some(&(op::TYPE_POINTER, &[_, ty])) = self.types.get(&pointer) else {
                return Err(unknown);
            };
            if class == INPUT && shader.stage == Stages::VERTEX && interface.contains(&id) {
                let location = self.decoration(subject, Decoration::Location);
                inputs.extend(location.map(|location| Input { name, location }));
            } else if class == PUSH_CONSTANT && used.contains(&id) {
                shader.push_constants = Some(self.layout(ty, subject, 0).ok_or(unknown)?);
            } else if self.decoration(subject, Decoration::Binding).is_some() && used.contains(&id)
            {
                variables.push(self.variable(subject, ty, class).ok_or(unknown)?);
            }
        }
        shader.variables = sorted(variables, |each| {
            (each.set, each.binding, each.name.clone())
        });
        shader.inputs = sorted(inputs, |input| input.location);
        shader.uses_pointers = self.uses_pointers;
        Ok(())
    }

    fn variable(&self, subject: Subject, mut ty: u32, class: u32) -> Option<Variable> {
        let mut count = Some(1_u32);
        for _ in 0..MAX_DEPTH {
            let Some((element, length)) = self.array(ty) else {
                break;
            };
            (ty, count) = (
                element,
                length.and_then(|length| count?.checked_mul(length)),
            );
        }
        let (mut name, mut block) = (self.name(subject), None);
        let (descriptor_type, glsl) = match *self.types.get(&ty)? {
            (op::TYPE_STRUCT, members) => {
                let layout = block.insert(self.layout(ty, subject, 0)?);
                if name.is_empty() {
                    name = layout.name().to_owned();
                }
                let has = |subject, what| self.decoration(subject, what).is_some();
                let is_storage =
                    class == STORAGE_BUFFER || has((ty, None), Decoration::BufferBlock);
                let is_read_only = has(subject, Decoration::NonWritable)
                    || (0..members.len() as u32)
                        .all(|at| has((ty, Some(at)), Decoration::NonWritable));
                let (kind, qualifier) = match is_storage {
                    true if is_read_only => (DescriptorType::StorageBuffer, "readonly buffer"),
                    true => (DescriptorType::StorageBuffer, "buffer"),
                    false => (DescriptorType::UniformBuffer, "uniform"),
                };
                let name = Some(layout.name()).filter(|name| !name.is_empty());
                (kind, format!("{qualifier} {}", name.unwrap_or("block")))
            }
            (op::TYPE_IMAGE, _) => self.image(ty, false)?,
            (op::TYPE_SAMPLED_IMAGE, &[image]) => self.image(image, true)?,
            (op::TYPE_SAMPLER, _) => (DescriptorType::Sampler, "sampler".to_owned()),
            (op::TYPE_ACCELERATION_STRUCTURE, _) => {
                let glsl = "accelerationStructureEXT".to_owned();
                (DescriptorType::AccelerationStructure, glsl)
            }
            _ => return None,
        };
        Some(Variable {
            name,
            glsl,
            set: (self.decoration(subject, Decoration::DescriptorSet)).unwrap_or(0),
            binding: self.decoration(subject, Decoration::Binding)?,
            descriptor_type,
            count,
            block,
        })
    }

    /// The descriptor type that an image needs, and its type as GLSL spells it.
    fn image(&self, ty: u32, has_sampler: bool) -> Option<(DescriptorType, String)> {
        let &(_, &[scalar, dimensions, _, arrayed, _, sampled, ..]) = self.types.get(&ty)? else {
            return None;
        };
        let prefix = match self.types.get(&scalar)? {
            (op::TYPE_INT, [_, 1]) => "i",
            (op::TYPE_INT, _) => "u",
            _ => "",
        };
        let shape = match dimensions {
            0 => "1D",
            2 => "3D",
            3 => "Cube",
            5 => "Buffer",
            6 => return Some((DescriptorType::InputAttachment, "subpassInput".to_owned())),
            _ => "2D",
        };
        let is_storage = sampled == 2;
        let (kind, word) = match shape {
            "Buffer" if is_storage => (DescriptorType::StorageTexelBuffer, "image"),
            // glslang compiles `samplerBuffer` and `textureBuffer` alike. The first is more usual.
            "Buffer" => (DescriptorType::UniformTexelBuffer, "sampler"),
            _ if is_storage => (DescriptorType::StorageImage, "image"),
            _ if has_sampler => (DescriptorType::CombinedImageSampler, "sampler"),
            _ => (DescriptorType::SampledImage, "texture"),
        };
        let array = if arrayed == 1 { "Array" } else { "" };
        Some((kind, format!("{prefix}{word}{shape}{array}")))
    }

    /// The element type of an array, and its length if that is known.
    fn array(&self, ty: u32) -> Option<(u32, Option<u32>)> {
        match *self.types.get(&ty)? {
            (op::TYPE_ARRAY, [element, length]) => {
                Some((*element, self.constants.get(length).copied()))
            }
            (op::TYPE_RUNTIME_ARRAY, [element]) => Some((*element, None)),
            _ => None,
        }
    }

    /// `member` is the struct member that holds this type. A matrix has its decorations there.
    fn layout(&self, ty: u32, member: Subject, depth: u32) -> Option<Layout> {
        let depth = Some(depth + 1).filter(|depth| *depth < MAX_DEPTH)?;
        let inner = |ty, member| self.layout(ty, member, depth);
        let number = |subject, what| self.decoration(subject, what).map(|value| value as usize);
        if let Some((element, length)) = self.array(ty) {
            let stride = number((ty, None), Decoration::ArrayStride).unwrap_or(0);
            let length = length.map(|length| length as usize);
            return Some(Layout::array(length, stride, inner(element, member)?));
        }
        let size = match *self.types.get(&ty)? {
            (op::TYPE_INT | op::TYPE_FLOAT, &[bits, ..]) => bits as usize / 8,
            (op::TYPE_VECTOR, &[scalar, count]) => {
                inner(scalar, member)?.size().checked_mul(count as usize)?
            }
            (op::TYPE_POINTER, _) => 8,
            (op::TYPE_MATRIX, &[column, columns]) => {
                let &(_, &[scalar, rows]) = self.types.get(&column)? else {
                    return None;
                };
                let (length, scalars) = match number(member, Decoration::RowMajor) {
                    Some(_) => (rows as usize, columns as usize),
                    None => (columns as usize, rows as usize),
                };
                let size = inner(scalar, member)?.size().checked_mul(scalars)?;
                let stride = number(member, Decoration::MatrixStride).unwrap_or(size);
                return Some(Layout::array(Some(length), stride, Layout::Plain { size }));
            }
            (op::TYPE_STRUCT, members) => {
                let (name, mut size, mut fields) = (self.name((ty, None)), 0, Vec::new());
                for (index, &member_type) in (0..).zip(members) {
                    let member = (ty, Some(index));
                    let (name, layout) = (self.name(member), inner(member_type, member)?);
                    let offset = number(member, Decoration::Offset).unwrap_or(0);
                    size = size.max(offset.checked_add(layout.size())?);
                    fields.push(Field {
                        name,
                        offset,
                        layout,
                    });
                }
                return Some(Layout::Struct { name, size, fields });
            }
            _ => return None,
        };
        Some(Layout::Plain { size })
    }
}
