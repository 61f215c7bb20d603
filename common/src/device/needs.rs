//! What a chapter asks of a device.

use std::ffi::CStr;

use ash::vk;

use super::features::Features;
use super::instance::lists;

/// The extensions and features that a chapter needs beyond Vulkan 1.3.
///
/// A device that lacks one is passed over. If all do, the chapter names it and exits with 77.
///
/// ```
/// # use ash::{khr, vk};
/// common::Needs::default()
///     .extension(khr::push_descriptor::NAME)
///     .core_feature("samplerAnisotropy", |features| &mut features.sampler_anisotropy)
///     .feature("bufferDeviceAddress", |features: &mut vk::PhysicalDeviceVulkan12Features| {
///         &mut features.buffer_device_address
///     });
/// ```
pub struct Needs {
    extensions: Vec<&'static CStr>,
    features: Vec<Feature>,
    optional: Vec<(&'static str, Needs)>,
    pub(crate) outgrows_pools: bool,
}

struct Feature {
    name: &'static str,
    is_supported: Box<IsSupported>,
    enable: Box<dyn Fn(&mut Features)>,
}

type IsSupported = dyn Fn(&ash::Instance, vk::PhysicalDevice) -> bool;

impl Default for Needs {
    /// Dynamic rendering and synchronization2, which Vulkan 1.3 requires of every device.
    fn default() -> Self {
        type Vulkan13 = vk::PhysicalDeviceVulkan13Features<'static>;
        Self {
            extensions: Vec::new(),
            features: Vec::new(),
            optional: Vec::new(),
            outgrows_pools: false,
        }
        .feature("dynamicRendering", |features: &mut Vulkan13| {
            &mut features.dynamic_rendering
        })
        .feature("synchronization2", |features: &mut Vulkan13| {
            &mut features.synchronization2
        })
    }
}

impl Needs {
    /// Adds a device extension. Add the extensions that it depends on too: only the validation
    /// layer checks that.
    #[must_use]
    pub fn extension(mut self, name: &'static CStr) -> Self {
        self.extensions.push(name);
        self
    }

    /// Adds the extensions and features of `group`, to be enabled if the device has all of them.
    /// They play no part in choosing a device. [`Gpu::lacks`](crate::Gpu::lacks) takes `name`, and
    /// says how it went. A group's own optional groups stand alone, as if they were added here.
    #[must_use]
    pub fn optional(mut self, name: &'static str, mut group: Needs) -> Self {
        self.optional.append(&mut group.optional);
        self.optional.push((name, group));
        self
    }

    /// Says that the chapter asks its descriptor pools for more than they declare on purpose, and
    /// handles the error. The inspector then does not count that as a mistake.
    #[must_use]
    pub fn outgrows_pools(mut self) -> Self {
        self.outgrows_pools = true;
        self
    }

    /// Adds a feature of Vulkan 1.0. `name` is for messages, and `field` picks the feature.
    #[must_use]
    pub fn core_feature(
        mut self,
        name: &'static str,
        field: fn(&mut vk::PhysicalDeviceFeatures) -> &mut vk::Bool32,
    ) -> Self {
        self.features.push(Feature {
            name,
            is_supported: Box::new(move |instance, device| {
                // SAFETY: the device comes from this instance.
                *field(&mut unsafe { instance.get_physical_device_features(device) }) == vk::TRUE
            }),
            enable: Box::new(move |enabled| *field(&mut enabled.core) = vk::TRUE),
        });
        self
    }

    /// Adds a feature of a later version or of an extension; add the extension too.
    ///
    /// Take a feature that is part of Vulkan 1.1, 1.2 or 1.3 from that version's struct, such as
    /// [`vk::PhysicalDeviceVulkan13Features`]: Vulkan forbids mixing those with the older ones,
    /// so that is an error when the device is created.
    #[must_use]
    pub fn feature<T>(mut self, name: &'static str, field: fn(&mut T) -> &mut vk::Bool32) -> Self
    where
        T: vk::ExtendsPhysicalDeviceFeatures2 + vk::ExtendsDeviceCreateInfo + Default + 'static,
    {
        self.features.push(Feature {
            name,
            is_supported: Box::new(move |instance, device| {
                let mut features = T::default();
                let mut query = vk::PhysicalDeviceFeatures2::default().push_next(&mut features);
                // SAFETY: `missing` asks only a 1.3 device that has all the needed extensions.
                unsafe { instance.get_physical_device_features2(device, &mut query) };
                *field(&mut features) == vk::TRUE
            }),
            enable: Box::new(move |enabled| *field(enabled.entry()) = vk::TRUE),
        });
        self
    }

    /// Names what a Vulkan 1.3 device with the `offered` extensions lacks.
    pub(crate) fn missing(
        &self,
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        offered: &[vk::ExtensionProperties],
    ) -> Vec<String> {
        let extensions = self.extensions.iter().filter(|name| !lists(offered, name));
        let extensions: Vec<_> = extensions
            .map(|name| name.to_string_lossy().into_owned())
            .collect();
        if !extensions.is_empty() {
            return extensions;
        }
        let features = self
            .features
            .iter()
            .filter(|feature| !(feature.is_supported)(instance, device));
        features
            .map(|feature| format!("the feature {}", feature.name))
            .collect()
    }

    /// What to create a device with: all that is required, and each optional group of which nothing
    /// is `missing`.
    pub(crate) fn grant(&self, missing: impl Fn(&Self) -> Vec<String>) -> Granted {
        let mut granted = Granted {
            extensions: self.extensions.clone(),
            features: self.enabled(),
            optional: Vec::new(),
        };
        for (name, group) in &self.optional {
            let lacks = missing(group);
            if lacks.is_empty() {
                granted.extensions.extend(&group.extensions);
                for feature in &group.features {
                    (feature.enable)(&mut granted.features);
                }
            }
            granted.optional.push((name, lacks.join(", ")));
        }
        granted.extensions.sort_unstable();
        granted.extensions.dedup();
        granted
    }

    /// Whether a fragment shader may write to a buffer or a storage image.
    pub(crate) fn has_fragment_stores(&self) -> bool {
        self.enabled().core.fragment_stores_and_atomics == vk::TRUE
    }

    /// The feature structs of what is required.
    fn enabled(&self) -> Features {
        let mut enabled = Features::default();
        for feature in &self.features {
            (feature.enable)(&mut enabled);
        }
        enabled
    }
}

/// What one device gives of a chapter's needs.
pub(crate) struct Granted {
    pub extensions: Vec<&'static CStr>,
    pub features: Features,
    /// Each optional group's name, and what the device lacks of it: nothing, if it is enabled.
    pub optional: Vec<(&'static str, String)>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_optional_group_is_enabled_whole_or_not_at_all() {
        let whole = Needs::default()
            .extension(c"a")
            .core_feature("wideLines", |f| &mut f.wide_lines);
        let partial = Needs::default()
            .extension(c"b")
            .extension(c"absent")
            .core_feature("logicOp", |f| &mut f.logic_op);
        let needs = Needs::default()
            .optional("whole", whole)
            .optional("partial", partial);
        let granted = needs.grant(|group| {
            let absent = group.extensions.iter().filter(|name| **name == c"absent");
            absent.map(|name| name.to_string_lossy().into()).collect()
        });
        let core = granted.features.core;
        assert_eq!(granted.extensions, [c"a"]);
        assert_eq!([core.wide_lines, core.logic_op], [1, 0]);
        assert_eq!(
            granted.optional,
            [("whole", String::new()), ("partial", "absent".into())]
        );
    }

    #[test]
    fn features_of_one_struct_share_it_and_no_other_is_enabled() {
        type Vulkan13 = vk::PhysicalDeviceVulkan13Features<'static>;
        let needs = Needs::default().feature("inlineUniformBlock", |f: &mut Vulkan13| {
            &mut f.inline_uniform_block
        });
        let mut enabled = needs.enabled();
        assert!(!enabled.has_buffer_addresses());
        let features = enabled.entry::<Vulkan13>();
        assert_eq!(
            [
                features.dynamic_rendering,
                features.inline_uniform_block,
                features.maintenance4
            ],
            [1, 1, 0]
        );
    }
}
