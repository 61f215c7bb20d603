//! Loads Vulkan and creates the instance.

use std::ffi::{CStr, CString, c_char};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, anyhow, bail};
use ash::{ext, khr, vk};

use super::message::{Message, VALIDATION_LAYER};
use super::other_layers::{self, Call};
use super::{dispatch, validation};
use crate::error::Failure;
use crate::output::warn;

const SET_UP: &str =
    "the book's set-up page says how to install it, and so does `cargo tutor doctor`";

/// Whether to load the validation layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Validation {
    /// It must load.
    On,
    Off,
    /// Use it if it loads, in a debug build.
    Auto,
}

/// What an [`Instance`] is made from.
pub struct InstanceSettings<'a> {
    /// The program's name.
    pub name: &'a str,
    pub validation: Validation,
    /// Whether the validation layer is to run `debugPrintfEXT`.
    pub printf: bool,
    /// The extensions that a surface will need, if there is to be one.
    pub window_extensions: &'a [*const c_char],
    /// Prints the first validation error, just before the process ends.
    pub before_stop: fn(&Message),
}

/// The loader, the instance, and the messenger that hears from the validation layer.
pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    /// Whether objects can be given names.
    pub has_debug_utils: bool,
    /// Whether what shaders print is shown.
    pub has_printf: bool,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

impl Instance {
    pub fn new(settings: &InstanceSettings) -> Result<Rc<Self>> {
        validation::BEFORE_STOP.get_or_init(|| settings.before_stop);
        let entry = load()?;
        let create = |validate| Self::create(&entry, settings, validate);
        let wanted = match settings.validation {
            Validation::On => true,
            Validation::Off => false,
            Validation::Auto => cfg!(debug_assertions),
        };
        // A layer can be listed and still fail to load, so the only real test is to try it.
        let instance = match create(wanted) {
            Err(error) if error.downcast_ref() == Some(&vk::Result::ERROR_LAYER_NOT_PRESENT) => {
                let problem = "the Vulkan validation layer is not installed, or does not load";
                if settings.printf {
                    bail!("--printf cannot work, because {problem}: {SET_UP}");
                }
                if settings.validation == Validation::On {
                    bail!("{problem}: {SET_UP}. Or run with --validation off");
                }
                warn(format_args!(
                    "warning: {problem}, so mistakes will go unreported: {SET_UP}."
                ));
                create(false)?
            }
            outcome => outcome?,
        };
        Ok(Rc::new(instance))
    }

    fn create(entry: &ash::Entry, wanted: &InstanceSettings, validate: bool) -> Result<Self> {
        let printf = validate && wanted.printf;
        // SAFETY: these queries take no handle, and asking about an absent layer is allowed.
        let (offered, layer_offers) = unsafe {
            let layer = validate
                .then(|| entry.enumerate_instance_extension_properties(Some(VALIDATION_LAYER)));
            (
                entry.enumerate_instance_extension_properties(None)?,
                layer.transpose()?.unwrap_or_default(),
            )
        };
        let mut extensions = wanted.window_extensions.to_vec();
        let mut enable_if_offered = |name: &'static CStr| {
            let found = lists(&offered, name) || lists(&layer_offers, name);
            extensions.extend(found.then_some(name.as_ptr()));
            found
        };
        let has_debug_utils = enable_if_offered(ext::debug_utils::NAME);
        // The loader hides drivers such as MoltenVK from a program that does not ask for them.
        let mut flags = vk::InstanceCreateFlags::empty();
        if enable_if_offered(khr::portability_enumeration::NAME) {
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        // Newer layers take settings by name; older ones have a list of features instead.
        let has_settings = lists(&offered, ext::layer_settings::NAME)
            || lists(&layer_offers, ext::layer_settings::NAME);
        let use_features = validate
            && (printf || !has_settings)
            && enable_if_offered(ext::validation_features::NAME);
        let use_settings = validate && enable_if_offered(ext::layer_settings::NAME);

        let name = CString::new(wanted.name)?;
        let application = vk::ApplicationInfo::default()
            .application_name(&name)
            .api_version(vk::API_VERSION_1_3);
        let layers = [VALIDATION_LAYER.as_ptr()];
        let settings = validation::settings();
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
        let features = validation::features(printf);
        let mut features =
            vk::ValidationFeaturesEXT::default().enabled_validation_features(&features);
        let mut messages = validation::messenger_info(printf);
        let mut info = vk::InstanceCreateInfo::default()
            .flags(flags)
            .application_info(&application)
            .enabled_extension_names(&extensions);
        if validate {
            // Chained here, the messenger also covers the creation and destruction of the instance.
            info = info.enabled_layer_names(&layers).push_next(&mut messages);
        }
        if use_settings {
            info = info.push_next(&mut settings);
        }
        if use_features {
            info = info.push_next(&mut features);
        }
        // SAFETY: every name in `info` is a C string that outlives the call, and each chained
        // struct has its extension enabled, with the one exception below.
        let (raw, held) = validation::hold_messages(|| unsafe {
            match entry.create_instance(&info, None) {
                // A capture tool, or a loader that is older than the layer, refuses the name of the
                // settings extension, the last in the list. The specification asks for that name
                // beside the settings, but only the layer reads them, and it does so without it.
                Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT) if use_settings => {
                    let known = &extensions[..extensions.len() - 1];
                    entry.create_instance(&info.enabled_extension_names(known), None)
                }
                outcome => outcome,
            }
        });
        if let Ok(raw) = &raw {
            other_layers::find(raw);
        }
        validation::print_held(held);
        let raw = raw.map_err(|result| explain(entry, result))?;

        let mut instance = Self {
            entry: entry.clone(),
            raw,
            has_debug_utils,
            has_printf: printf,
            messenger: None,
        };
        instance.raw = dispatch::route(&instance.raw)?;
        if validate {
            let debug_utils = ext::debug_utils::Instance::new(entry, &instance.raw);
            // SAFETY: the validation layer provides debug utils, and the callback is a plain
            // function.
            let messenger = unsafe {
                debug_utils
                    .create_debug_utils_messenger(&validation::messenger_info(printf), None)?
            };
            instance.messenger = Some(messenger);
        }
        Ok(instance)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces hold an `Rc` of this instance, so none of them is left.
        other_layers::during(Call::NotTheChapters, || unsafe {
            if let Some(messenger) = self.messenger {
                ext::debug_utils::Instance::new(&self.entry, &self.raw)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        });
    }
}

/// Whether `extensions` has one of this name.
pub fn lists(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions
        .iter()
        .any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

/// The error for a loader that finds no driver, or only drivers that find no device.
pub fn no_driver() -> anyhow::Error {
    anyhow!(
        "the Vulkan loader found no working driver. You need your GPU's, or a software one: {SET_UP}"
    )
}

/// Opens the loader, the library that finds drivers and layers.
fn load() -> Result<ash::Entry> {
    // macOS looks for libraries in none of the places where Homebrew and the Vulkan SDK put this
    // one.
    // An empty `VULKAN_SDK` must not load a library from whatever folder the chapter is run in.
    let sdk = std::env::var_os("VULKAN_SDK")
        .map(PathBuf::from)
        .filter(|sdk| sdk.is_absolute());
    let prefixes = sdk
        .into_iter()
        .chain(["/opt/homebrew", "/usr/local"].map(PathBuf::from));
    let mut elsewhere = prefixes.map(|prefix| prefix.join("lib/libvulkan.1.dylib"));
    // SAFETY: opening a library runs its initialisers, and the Vulkan loader's are harmless.
    let entry = unsafe {
        ash::Entry::load().or_else(|error| {
            elsewhere
                .find_map(|path| ash::Entry::load_from(path).ok())
                .ok_or(error)
        })
    };
    entry.map_err(|error| anyhow!("cannot open the Vulkan loader ({error}): {SET_UP}"))
}

fn explain(entry: &ash::Entry, result: vk::Result) -> anyhow::Error {
    match result {
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => no_driver(),
        // Surface extensions come from drivers, so with no driver at all they are missing too.
        vk::Result::ERROR_EXTENSION_NOT_PRESENT if !has_driver(entry) => no_driver(),
        vk::Result::ERROR_EXTENSION_NOT_PRESENT => {
            let message =
                "no Vulkan driver here can draw into this window system; use --screenshot FILE";
            Failure::Unsupported(message.to_owned()).into()
        }
        _ => anyhow::Error::new(result).context("cannot create a Vulkan instance"),
    }
}

fn has_driver(entry: &ash::Entry) -> bool {
    // SAFETY: the instance is destroyed at once, and nothing is made from it.
    unsafe {
        let instance = entry.create_instance(&vk::InstanceCreateInfo::default(), None);
        instance
            .map(|instance| instance.destroy_instance(None))
            .is_ok()
    }
}
