//! Finds out from SPIR-V what a shader needs.

mod accesses;
mod spirv;
mod types;

use std::collections::HashSet;

use self::spirv::{Decoration, Module, Subject, op, split_text};
use self::types::MAX_DEPTH;
use crate::call::{DescriptorType, Shader, Stages, Variable};
use crate::util::sorted;

// Storage classes.
const INPUT: u32 = 1;
const PUSH_CONSTANT: u32 = 9;
const STORAGE_BUFFER: u32 = 12;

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
        None if code.is_empty() => Some("the program gave no SPIR-V for it".to_owned()),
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
        let (uses, interface) = (self.used_by(*function), split_text(rest).1);
        let used: HashSet<_> = uses.iter().map(|(id, _)| *id).chain([*function]).collect();
        let effects = self.effects(&used);
        let (paths, mut push_constants) = (self.paths(&uses), None);
        let (mut variables, mut inputs) = (Vec::new(), Vec::new());
        for &(pointer, id, class) in &self.variables {
            let (subject, name) = ((id, None), self.name((id, None)));
            let unknown = format!("the type of {name:?} is not understood");
            let Some(&(op::TYPE_POINTER, &[_, ty])) = self.types.get(&pointer) else {
                return Err(unknown);
            };
            if class == INPUT && shader.stage == Stages::VERTEX && interface.contains(&id) {
                let location = self.decoration(subject, Decoration::Location);
                let is_used = used.contains(&id);
                inputs.extend(location.map(|at| self.input(name, at, ty, is_used)));
            } else if class == PUSH_CONSTANT && used.contains(&id) {
                let block = self.layout(ty).ok_or(unknown)?;
                push_constants = Some((self.accesses(&paths, id, ty, &block), block));
            } else if self.decoration(subject, Decoration::Binding).is_some() && used.contains(&id)
            {
                let mut variable = self.variable(subject, ty, class).ok_or(unknown)?;
                if let Some(block) = &variable.block {
                    variable.accesses = self.accesses(&paths, id, ty, block);
                }
                variable.written = effects.contains(&(id, true));
                variable.write_only = variable.written && !effects.contains(&(id, false));
                variables.push(variable);
            }
        }
        if let Some((accesses, block)) = push_constants {
            (shader.push_accesses, shader.push_constants) = (accesses, Some(block));
        }
        shader.variables = sorted(variables, |each| {
            (each.set, each.binding, each.name.clone())
        });
        shader.inputs = sorted(inputs, |input| input.location);
        shader.uses_pointers = self.uses_pointers;
        shader.indexes_heaps = self.indexes_heaps;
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
                let layout = block.insert(self.layout(ty)?);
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
            accesses: Vec::new(),
            input_index: self.decoration(subject, Decoration::InputAttachmentIndex),
            written: false,
            write_only: false,
            mapping: None,
        })
    }

    /// The descriptor type that an image needs, and its type as GLSL spells it.
    fn image(&self, ty: u32, has_sampler: bool) -> Option<(DescriptorType, String)> {
        let &(_, &[scalar, dimensions, depth, arrayed, _, sampled, ..]) = self.types.get(&ty)?
        else {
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
        let shadow = if has_sampler && depth == 1 {
            "Shadow"
        } else {
            ""
        };
        Some((kind, format!("{prefix}{word}{shape}{array}{shadow}")))
    }
}
