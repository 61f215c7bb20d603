//! The descriptors of one set, and the rule by which an update runs over into the next binding.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::layouts::SetLayout;
use crate::call::{Binding, Descriptor, DescriptorType, Write};

/// No device has a binding this long. It limits the work for a damaged trace.
const MAX_UPDATE_LENGTH: usize = 1 << 20;

/// The descriptors of a set, or those pushed for one set number.
#[derive(Clone)]
pub struct Contents {
    pub layout: Arc<SetLayout>,
    variable_count: u32,
    written: BTreeMap<(u32, u32), Descriptor>,
}

impl Contents {
    pub(super) fn new(layout: Arc<SetLayout>, variable_count: u32) -> Self {
        Self {
            layout,
            variable_count,
            written: BTreeMap::new(),
        }
    }

    /// How many descriptors `binding` has in this set, which may be fewer than in its layout.
    pub fn count(&self, binding: &Binding) -> u32 {
        if binding.has_flag("VARIABLE_DESCRIPTOR_COUNT") {
            self.variable_count
        } else {
            binding.count
        }
    }

    /// The elements of a binding that hold a descriptor, in order, with immutable samplers in place.
    pub fn descriptors(&self, number: u32) -> Vec<(u32, Descriptor)> {
        let get = |element| Some((element, self.get((number, element))?));
        if let Some(binding) = self.layout.binding(number)
            && binding.descriptor_type == DescriptorType::Sampler
            && !binding.immutable_samplers.is_empty()
        {
            let elements = (0..self.count(binding)).take(binding.immutable_samplers.len());
            return elements.filter_map(get).collect();
        }
        let written = self.written.range((number, 0)..=(number, u32::MAX));
        written.filter_map(|(place, _)| get(place.1)).collect()
    }

    /// The `(binding, element)` of each of `count` descriptors, from the given one on. When a binding
    /// runs out, the update goes on at element 0 of the next that has any descriptors. The list is
    /// short if the set ends, or the type changes, first.
    pub fn span(&self, binding: u32, element: u32, count: usize) -> Vec<(u32, u32)> {
        let mut places = Vec::new();
        let Some(first) = self.layout.binding(binding) else {
            return places;
        };
        let (mut skip, count) = (element, count.min(MAX_UPDATE_LENGTH));
        for next in &self.layout.bindings {
            let length = self.count(next);
            if next.binding < binding || length == 0 {
                continue;
            }
            if next.descriptor_type != first.descriptor_type {
                break;
            }
            let elements = (skip..length).take(count - places.len());
            places.extend(elements.map(|element| (next.binding, element)));
            skip = skip.saturating_sub(length);
        }
        places
    }

    pub(super) fn type_at(&self, binding: u32) -> Option<DescriptorType> {
        Some(self.layout.binding(binding)?.descriptor_type)
    }

    /// A write of the wrong type is invalid, and is ignored. A mutable binding takes many types.
    pub(super) fn write(&mut self, write: &Write) {
        let kind = self.type_at(write.binding);
        if kind != Some(write.descriptor_type) && kind != Some(DescriptorType::Other) {
            return;
        }
        let bytes = write.inline_bytes.map(|bytes| bytes as usize);
        let count = bytes.unwrap_or(write.descriptors.len());
        let places = self.span(write.binding, write.element, count);
        for (index, place) in places.into_iter().enumerate() {
            let descriptor = write.descriptors.get(index).cloned();
            self.written.insert(place, descriptor.unwrap_or_default());
        }
    }

    /// The descriptor at a `(binding, element)`, with its immutable sampler if it has one.
    pub(crate) fn get(&self, place: (u32, u32)) -> Option<Descriptor> {
        let binding = self.layout.binding(place.0)?;
        let fixed = binding.immutable_samplers.get(place.1 as usize).copied();
        let mut descriptor = match self.written.get(&place) {
            Some(descriptor) => descriptor.clone(),
            None if fixed.is_some() && binding.descriptor_type == DescriptorType::Sampler => {
                Descriptor::default()
            }
            None => return None,
        };
        descriptor.sampler = fixed.or(descriptor.sampler);
        Some(descriptor)
    }

    pub(super) fn set(&mut self, place: (u32, u32), descriptor: Option<Descriptor>) {
        match descriptor {
            Some(descriptor) => self.written.insert(place, descriptor),
            None => self.written.remove(&place),
        };
    }

    /// The `(binding, element)` of each descriptor that takes a dynamic offset, in their order.
    pub(super) fn dynamic_places(&self) -> impl Iterator<Item = (u32, u32)> {
        let bindings = self.layout.bindings.iter();
        let dynamic = bindings.filter(|binding| binding.descriptor_type.is_dynamic());
        dynamic.flat_map(|binding| (0..binding.count).map(|element| (binding.binding, element)))
    }
}
