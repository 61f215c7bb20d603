//! Makes set layouts from reflection, and each different one only once.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use ash::vk;
use common::{Gpu, Owned};
use shaders::Shader;

use crate::reflection::{Interface, Set};

pub struct Layouts {
    /// The interface of all the program's shaders. Pipelines that share a set then agree on its
    /// bindings and stages, and all have the same push range. That keeps their layouts compatible.
    interface: Interface,
    cache: BTreeMap<Set, Owned<vk::DescriptorSetLayout>>,
}

impl Layouts {
    /// # Safety
    ///
    /// Each set in `interface` describes a set layout that is valid on the device.
    pub unsafe fn new(interface: Interface) -> Self {
        let cache = BTreeMap::new();
        Self { interface, cache }
    }

    pub fn push_ranges(&self) -> &[vk::PushConstantRange] {
        self.interface.push_range.as_slice()
    }

    /// The layout of the set at `number`. A new one gets `name`. It lives as long as `self` does.
    pub fn get(&mut self, gpu: &Gpu, name: &str, number: u32) -> Result<vk::DescriptorSetLayout> {
        let set = self.interface.sets.get(&number).cloned();
        self.find_or_create(gpu, name, set.unwrap_or_default())
    }

    /// The list for a pipeline layout: the sets that `shaders` use, and empty ones in the gaps.
    pub fn list(&mut self, gpu: &Gpu, shaders: &[Shader]) -> Result<Vec<vk::DescriptorSetLayout>> {
        let mut set_layouts = Vec::new();
        for number in Interface::of(gpu, shaders)?.sets.into_keys() {
            while set_layouts.len() < number as usize {
                set_layouts.push(self.find_or_create(gpu, "empty layout", Set::new())?);
            }
            set_layouts.push(self.get(gpu, &format!("set {number} layout"), number)?);
        }
        Ok(set_layouts)
    }

    fn find_or_create(
        &mut self,
        gpu: &Gpu,
        name: &str,
        set: Set,
    ) -> Result<vk::DescriptorSetLayout> {
        if let Some(layout) = self.cache.get(&set) {
            return Ok(**layout);
        }
        let mut bindings = Vec::new();
        for (&number, binding) in &set {
            ensure!(
                binding.count > 0 || binding.stages.is_empty(),
                "binding {number} of \"{name}\" is an array with no length; set its `count`"
            );
            let info = vk::DescriptorSetLayoutBinding::default()
                .binding(number)
                .descriptor_type(binding.ty)
                .descriptor_count(binding.count)
                .stage_flags(binding.stages);
            bindings.push(info);
        }
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the caller of `new` promised valid sets, and the new layout has no other owner.
        unsafe {
            let layout = gpu.device().create_descriptor_set_layout(&info, None)?;
            self.cache.insert(set, gpu.own(name, layout));
            Ok(layout)
        }
    }
}
