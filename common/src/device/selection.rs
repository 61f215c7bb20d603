//! Chooses a physical device, and says why the others cannot be used.

use std::fmt;

use anyhow::{Result, anyhow, bail};
use ash::{khr, vk};

use super::instance::{lists, no_driver};
use super::{Instance, Needs, Surface, other_layers};
use crate::error::Failure;
use crate::output::warn;
use crate::report::{self, Value};

/// A physical device, compared with what a chapter needs.
pub struct Candidate {
    index: usize,
    pub handle: vk::PhysicalDevice,
    pub properties: vk::PhysicalDeviceProperties,
    pub extensions: Vec<vk::ExtensionProperties>,
    suitability: Suitability,
}

enum Suitability {
    /// It can run the chapter, with a queue of this family.
    Usable(u32),
    Lacks(Vec<String>),
    /// Its driver answered a question with this error.
    Failed(anyhow::Error),
}

/// Looks at every device. With a `surface`, a device must also be able to present to it.
pub fn list_devices(
    instance: &Instance,
    needs: &Needs,
    surface: Option<&Surface>,
) -> Result<Vec<Candidate>> {
    // SAFETY: the instance is alive.
    let handles = match unsafe { instance.raw.enumerate_physical_devices() } {
        // The loader says this when it has drivers, but none of them has a device.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        outcome => outcome?,
    };
    if handles.is_empty() {
        return Err(no_driver());
    }
    let examine = |(index, handle)| Candidate::new(&instance.raw, index, handle, needs, surface);
    Ok(handles.into_iter().enumerate().map(examine).collect())
}

/// Calls `start` with each usable device and its queue family, the best first, until one works.
/// `wanted` is the value of `--gpu`.
pub fn try_in_turn<T>(
    mut candidates: Vec<Candidate>,
    wanted: Option<&str>,
    mut start: impl FnMut(&Candidate, u32) -> Result<T>,
) -> Result<T> {
    if let Some(wanted) = wanted {
        let all = indented(&candidates);
        candidates.retain(|candidate| candidate.matches(wanted));
        if candidates.is_empty() {
            bail!(Failure::Usage(format!(
                "no device matches --gpu {wanted:?}. Give a number or a part of a name from these:{all}"
            )));
        }
    }
    let mut usable: Vec<_> = (candidates.iter())
        .filter_map(|candidate| match candidate.suitability {
            Suitability::Usable(family) => Some((candidate, family)),
            _ => None,
        })
        .collect();
    usable.sort_by_key(|(candidate, _)| candidate.kind().0);
    let Some(((last, last_family), better)) = usable.split_last() else {
        return Err(none_usable(&candidates, wanted.is_some()));
    };
    for (candidate, family) in better {
        match start(candidate, *family) {
            Err(error) if !matches!(error.downcast_ref(), Some(Failure::Usage(_))) => {
                let (index, name) = (candidate.index, candidate.name());
                warn(format_args!(
                    "warning: device {index}, {name}, failed to start: {error:#}. Trying the next \
                     one; --gpu chooses one yourself."
                ));
            }
            outcome => return outcome,
        }
    }
    start(last, *last_family)
}

fn none_usable(candidates: &[Candidate], named: bool) -> anyhow::Error {
    let which = if named {
        "no device that --gpu names"
    } else {
        "no device"
    };
    let mut message = format!(
        "{which} can run this chapter:{}\n\
         Update the GPU's driver, or choose another device: --list-gpus shows them all.",
        indented(candidates)
    );
    // A capture tool hides the versions and extensions that it cannot record.
    if let Some(cause) = other_layers::possible_cause() {
        message += &format!("\n{cause}");
    }
    // A device that gave no answer may have all that the chapter needs, so that is no status 77.
    let failed = |candidate: &Candidate| matches!(candidate.suitability, Suitability::Failed(_));
    if candidates.iter().any(failed) {
        anyhow!(message)
    } else {
        Failure::Unsupported(message).into()
    }
}

fn indented(candidates: &[Candidate]) -> String {
    candidates
        .iter()
        .map(|candidate| format!("\n  {candidate}"))
        .collect()
}

impl Candidate {
    /// A driver's error here rules out that one device, and not the others.
    fn new(
        instance: &ash::Instance,
        index: usize,
        handle: vk::PhysicalDevice,
        needs: &Needs,
        surface: Option<&Surface>,
    ) -> Self {
        // SAFETY: the device comes from this instance.
        let properties = unsafe { instance.get_physical_device_properties(handle) };
        let (extensions, suitability) = Self::examine(instance, handle, needs, surface)
            .unwrap_or_else(|error| (Vec::new(), Suitability::Failed(error)));
        let candidate = Self {
            index,
            handle,
            properties,
            extensions,
            suitability,
        };
        candidate.report();
        candidate
    }

    fn report(&self) {
        let (lacks, error) = match &self.suitability {
            Suitability::Usable(_) => (&[][..], String::new()),
            Suitability::Lacks(lacks) => (&lacks[..], String::new()),
            Suitability::Failed(error) => (&[][..], format!("{error:#}")),
        };
        let (name, version) = (self.name(), self.version());
        let fields = [
            ("index", Value::Number(self.index)),
            ("name", Value::Text(&name)),
            ("kind", Value::Text(self.kind().1)),
            ("version", Value::Text(&version)),
            ("lacks", Value::List(lacks)),
            ("error", Value::Text(&error)),
        ];
        report::event("device", &fields);
    }

    fn version(&self) -> String {
        let version = self.properties.api_version;
        let major = vk::api_version_major(version);
        format!("{major}.{}", vk::api_version_minor(version))
    }

    fn examine(
        instance: &ash::Instance,
        handle: vk::PhysicalDevice,
        needs: &Needs,
        surface: Option<&Surface>,
    ) -> Result<(Vec<vk::ExtensionProperties>, Suitability)> {
        // SAFETY: the device comes from this instance.
        let (properties, extensions, families) = unsafe {
            (
                instance.get_physical_device_properties(handle),
                instance.enumerate_device_extension_properties(handle)?,
                instance.get_physical_device_queue_family_properties(handle),
            )
        };
        let mut lacks = if properties.api_version < vk::API_VERSION_1_3 {
            vec!["Vulkan 1.3".to_owned()]
        } else {
            needs.missing(instance, handle, &extensions)
        };
        if surface.is_some() && !lists(&extensions, khr::swapchain::NAME) {
            lacks.push("VK_KHR_swapchain (--screenshot needs none)".to_owned());
        }

        // One queue does all the work, so no resource ever changes hands between families.
        let mut family = Err("a queue for both graphics and compute");
        for (index, properties) in (0..).zip(&families) {
            if properties
                .queue_flags
                .contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
            {
                if surface.map_or(Ok(true), |surface| surface.accepts(handle, index))? {
                    family = Ok(index);
                    break;
                }
                family = Err(
                    "a graphics queue that can present to this window (--screenshot needs none)",
                );
            }
        }
        lacks.extend(family.err().map(str::to_owned));
        let suitability = match family {
            Ok(family) if lacks.is_empty() => Suitability::Usable(family),
            _ => Suitability::Lacks(lacks),
        };
        Ok((extensions, suitability))
    }

    fn name(&self) -> String {
        self.properties
            .device_name_as_c_str()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    /// A small number is an index. A large one, such as 4090, is part of a name.
    fn matches(&self, wanted: &str) -> bool {
        match wanted.trim().parse::<usize>() {
            Ok(index @ ..100) => index == self.index,
            _ => self
                .name()
                .to_lowercase()
                .contains(&wanted.trim().to_lowercase()),
        }
    }

    /// The device's place in the order of preference, and a word for it.
    fn kind(&self) -> (u8, &'static str) {
        match self.properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => (0, "discrete GPU"),
            vk::PhysicalDeviceType::INTEGRATED_GPU => (1, "integrated GPU"),
            vk::PhysicalDeviceType::VIRTUAL_GPU => (2, "virtual GPU"),
            vk::PhysicalDeviceType::CPU => (4, "software"),
            _ => (3, "other"),
        }
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (index, name, version) = (self.index, self.name(), self.version());
        let (_, kind) = self.kind();
        write!(formatter, "{index}: {name} [{kind}, Vulkan {version}] ")?;
        match &self.suitability {
            Suitability::Usable(_) => write!(formatter, "can run this chapter"),
            Suitability::Lacks(lacks) => write!(formatter, "lacks {}", lacks.join(", ")),
            Suitability::Failed(error) => write!(formatter, "does not answer: {error:#}"),
        }
    }
}

#[cfg(test)]
mod tests;
