//! Finds the bytes of a block that a shader uses.

use std::collections::HashMap;

use super::spirv::{Module, Use, op};
use super::types::MAX_DEPTH;
use crate::call::Access;
use crate::layout::Layout;

/// For each variable, the indices that lead to each part of it that is used. An index is `None` if
/// it is not a constant. The flag says whether all of that part is used.
pub type Paths = HashMap<u32, Vec<(Vec<Option<u32>>, bool)>>;

impl Module<'_> {
    pub(super) fn paths(&self, uses: &[(u32, Use)]) -> Paths {
        let mut paths = Paths::new();
        for &(mut id, how) in uses.iter().filter(|(_, how)| *how != Use::NoBytes) {
            let mut path = Vec::new();
            for _ in 0..MAX_DEPTH {
                let Some(&(base, indices)) = self.chains.get(&id) else {
                    break;
                };
                let values = indices.iter().map(|id| self.constants.get(id).copied());
                path.splice(0..0, values);
                id = base;
            }
            paths.entry(id).or_default().push((path, how == Use::Whole));
        }
        paths
    }

    /// What is used of the variable `id`. Its type `ty` is `block`, or an array of that.
    pub(super) fn accesses(&self, paths: &Paths, id: u32, ty: u32, block: &Layout) -> Vec<Access> {
        let (mut ty, mut dimensions) = (ty, 0);
        while let Some((element, _)) = self.array(ty).filter(|_| dimensions < MAX_DEPTH) {
            (ty, dimensions) = (element, dimensions + 1);
        }
        // For each member, the bytes that are certainly used, and those that may be.
        let mut spans = vec![[None::<(usize, usize)>; 2]; block.fields().len()];
        let mut add = |member: usize, (start, end): (usize, usize), indexed: bool| {
            if let Some(spans) = spans.get_mut(member).filter(|_| start < end) {
                let span = spans[usize::from(indexed)].get_or_insert((start, end));
                *span = (span.0.min(start), span.1.max(end));
            }
        };
        for (path, is_whole) in paths.get(&id).into_iter().flatten() {
            let path = path.get(dimensions as usize..).unwrap_or_default();
            if let Some(Some(member)) = path.first() {
                let (span, is_exact) = self.follow(ty, block, path);
                add(*member as usize, span, !(is_exact && *is_whole));
                continue;
            }
            // Some compilers load a whole block, and then pick members out of the value.
            for (member, field) in block.fields().iter().enumerate() {
                let end = field.offset.saturating_add(field.layout.end());
                add(member, (field.offset, end), true);
            }
        }
        let mut accesses = Vec::new();
        for (field, spans) in block.fields().iter().zip(spans) {
            for (span, indexed) in spans.into_iter().zip([false, true]) {
                accesses.extend(span.map(|(start, end)| Access {
                    member: field.name.clone(),
                    start,
                    end,
                    indexed,
                }));
            }
        }
        accesses
    }

    /// The bytes that `path` leads to, and whether it could be followed to its end.
    fn follow(&self, ty: u32, block: &Layout, path: &[Option<u32>]) -> ((usize, usize), bool) {
        let (mut ty, mut layout, mut start) = (ty, block, 0_usize);
        let span = |start: usize, length| (start, start.saturating_add(length));
        for index in path {
            if let Some(wrapped) = self.wrapped(ty) {
                // This index only chooses the wrapper's one member, which `layout` already is.
                ty = wrapped;
                continue;
            }
            let index = index.map(|index| index as usize);
            let step = match (self.types.get(&ty), layout, index) {
                (Some((op::TYPE_STRUCT, members)), _, Some(index)) => {
                    let both = members.get(index).zip(layout.fields().get(index));
                    both.map(|(ty, field)| (*ty, &field.layout, field.offset))
                }
                (
                    Some((op::TYPE_ARRAY, [ty, _])),
                    Layout::Array {
                        stride, element, ..
                    },
                    Some(index),
                ) => Some((*ty, &**element, index.saturating_mul(*stride))),
                (Some((op::TYPE_VECTOR, [_, count @ 1..=16])), _, Some(index)) => {
                    let size = layout.size() / *count as usize;
                    let start = start.saturating_add(index.saturating_mul(size));
                    return (span(start, size), true);
                }
                // A shader can ask for a runtime array's length, so it needs none of its elements.
                _ => None,
            };
            let Some((inner_type, inner, offset)) = step else {
                return (span(start, layout.end()), false);
            };
            (ty, layout, start) = (inner_type, inner, start.saturating_add(offset));
        }
        (span(start, layout.end()), true)
    }
}
