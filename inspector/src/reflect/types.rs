//! Turns SPIR-V's types into layouts.

use std::cell::Cell;

use super::spirv::{Decoration, Module, Subject, op};
use crate::call::Input;
use crate::layout::{Field, Layout};

/// Types are followed to this depth. It stops at a damaged type that contains itself, and keeps a
/// trace within the nesting that its readers allow.
pub const MAX_DEPTH: u32 = 32;
/// A struct that holds another twice, and so on, would have more parts than fit in memory.
const MAX_PARTS: u32 = 20_000;
/// No device has more vertex attributes.
const MAX_LOCATIONS: u32 = 64;

impl Module<'_> {
    /// The element type of an array, and its length if that is known.
    pub(super) fn array(&self, ty: u32) -> Option<(u32, Option<u32>)> {
        match *self.types.get(&ty)? {
            (op::TYPE_ARRAY, [element, length]) => {
                Some((*element, self.constants.get(length).copied()))
            }
            (op::TYPE_RUNTIME_ARRAY, [element]) => Some((*element, None)),
            _ => None,
        }
    }

    /// What `ty` holds, if it is a struct that Slang has put around an array or a matrix.
    pub(super) fn wrapped(&self, ty: u32) -> Option<u32> {
        let &(op::TYPE_STRUCT, &[inner]) = self.types.get(&ty)? else {
            return None;
        };
        let name = self.name((ty, None));
        (name.starts_with("_Array_") || name.starts_with("_MatrixStorage_")).then_some(inner)
    }

    /// A struct's name as in the source. Slang adds the layout rules to it.
    fn struct_name(&self, ty: u32) -> String {
        let name = self.name((ty, None));
        let endings = ["_std140", "_std430", "_natural"];
        let plain = endings.iter().find_map(|ending| name.strip_suffix(ending));
        plain.unwrap_or(&name).to_owned()
    }

    /// The size and the Rust name of a scalar type.
    fn scalar(&self, ty: u32) -> Option<(usize, String)> {
        let (letter, bits) = match *self.types.get(&ty)? {
            (op::TYPE_FLOAT, &[bits, ..]) => ('f', bits),
            (op::TYPE_INT, &[bits, 1]) => ('i', bits),
            (op::TYPE_INT, &[bits, _]) => ('u', bits),
            _ => return None,
        };
        Some((bits as usize / 8, format!("{letter}{bits}")))
    }

    fn vector(&self, scalar: u32, count: u32) -> Option<Layout> {
        let (size, name) = self.scalar(scalar)?;
        Some(Layout::plain(size.checked_mul(count as usize)?, &name))
    }

    pub(super) fn layout(&self, ty: u32) -> Option<Layout> {
        self.part(ty, (ty, None), MAX_DEPTH, &Cell::new(MAX_PARTS))
    }

    /// `member` is the struct member that holds this type. A matrix has its decorations there.
    fn part(&self, ty: u32, member: Subject, depth: u32, parts: &Cell<u32>) -> Option<Layout> {
        parts.set(parts.get().checked_sub(1)?);
        let inner = |ty, member| self.part(ty, member, depth.checked_sub(1)?, parts);
        let number = |subject, what| self.decoration(subject, what).map(|value| value as usize);
        if let Some(wrapped) = self.wrapped(ty) {
            return inner(wrapped, (ty, Some(0)));
        }
        if let Some((element, length)) = self.array(ty) {
            let stride = number((ty, None), Decoration::ArrayStride).unwrap_or(0);
            let length = length.map(|length| length as usize);
            return Some(Layout::array(length, stride, inner(element, member)?));
        }
        match *self.types.get(&ty)? {
            (op::TYPE_VECTOR, &[scalar, count]) => self.vector(scalar, count),
            (op::TYPE_POINTER, _) => Some(Layout::plain(8, "u64")),
            (op::TYPE_MATRIX, &[column, columns]) => {
                let &(_, &[scalar, rows]) = self.types.get(&column)? else {
                    return None;
                };
                let (length, element) = match number(member, Decoration::RowMajor) {
                    Some(_) => (rows, self.vector(scalar, columns)?),
                    None => (columns, self.vector(scalar, rows)?),
                };
                let stride = number(member, Decoration::MatrixStride).unwrap_or(element.size());
                Some(Layout::array(Some(length as usize), stride, element))
            }
            (op::TYPE_STRUCT, members) => {
                let (name, mut size, mut fields) = (self.struct_name(ty), 0, Vec::new());
                for (index, &member_type) in (0..).zip(members) {
                    let member = (ty, Some(index));
                    let (name, layout) = (self.name(member), inner(member_type, member)?);
                    let offset = number(member, Decoration::Offset).unwrap_or(0);
                    size = size.max(offset.checked_add(layout.size())?);
                    fields.push(Field {
                        name: or_else(name, "member", index),
                        offset,
                        layout,
                    });
                }
                Some(Layout::Struct { name, size, fields })
            }
            _ => self.vector(ty, 1),
        }
    }

    pub(super) fn input(&self, name: String, location: u32, ty: u32, is_used: bool) -> Input {
        let mut input = Input {
            name: or_else(name, "location", location),
            location,
            glsl: None,
            columns: Vec::new(),
        };
        let (columns, column) = match self.layout(ty) {
            Some(Layout::Array {
                length: Some(length),
                element,
                ..
            }) => (length.min(MAX_LOCATIONS as usize), *element),
            Some(plain) => (1, plain),
            None => return input,
        };
        // Larger types take two locations, which the checks don't follow.
        if let Layout::Plain {
            size: size @ ..=16,
            scalar: Some(scalar),
        } = &column
        {
            let (one, prefix) = match scalar.as_str() {
                "f32" => ("float", ""),
                "i32" => ("int", "i"),
                "u32" => ("uint", "u"),
                _ => return input,
            };
            let (rows, is_matrix) = (size / 4, self.array(ty).is_none());
            let vector = match rows {
                1 => one.to_owned(),
                _ => format!("{prefix}vec{rows}"),
            };
            input.glsl = Some(match columns {
                1 => vector,
                _ if is_matrix && columns == rows => format!("mat{columns}"),
                _ if is_matrix => format!("mat{columns}x{rows}"),
                _ => format!("{vector}[{columns}]"),
            });
            input.columns = vec![column; if is_used { columns } else { 0 }];
        }
        input
    }
}

/// `name`, or what to say in its place if the SPIR-V is stripped.
fn or_else(name: String, noun: &str, number: u32) -> String {
    match name.is_empty() {
        true => format!("{noun} {number}"),
        false => name,
    }
}
