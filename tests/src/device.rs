//! What a device says about itself, and whether that bears out a chapter's exit status 77.

use std::collections::HashMap;
use std::env;
use std::ffi::CStr;
use std::io::{self, Write};
use std::path::PathBuf;

use ash::{khr, vk};

use crate::memo::Memo;
use crate::process::Launch;
use crate::{Ended, run};

/// A Vulkan 1.3 instance that, like a chapter's, also sees drivers such as MoltenVK.
pub fn instance(layers: &[&CStr], extensions: &[&CStr]) -> (&'static ash::Entry, ash::Instance) {
    // macOS does not search the folders where the Vulkan SDK and Homebrew put the loader.
    let sdk = env::var_os("VULKAN_SDK").map(PathBuf::from);
    let prefixes = (sdk.into_iter().filter(|sdk| sdk.is_absolute()))
        .chain(["/opt/homebrew", "/usr/local"].map(PathBuf::from));
    let mut paths = prefixes.map(|prefix| prefix.join("lib/libvulkan.1.dylib"));
    let pointers = |names: &[&CStr]| Vec::from_iter(names.iter().map(|name| name.as_ptr()));
    let (layers, mut extensions) = (pointers(layers), pointers(extensions));
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    // SAFETY: the loader is never unloaded, and the names outlive the call.
    unsafe {
        let entry = (ash::Entry::load().ok())
            .or_else(|| paths.find_map(|path| ash::Entry::load_from(path).ok()));
        let entry = Box::leak(Box::new(entry.expect("cannot open the Vulkan loader")));
        let offered = entry.enumerate_instance_extension_properties(None).unwrap();
        let portability = khr::portability_enumeration::NAME;
        if (offered.iter()).any(|it| it.extension_name_as_c_str() == Ok(portability)) {
            info.flags = vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
            extensions.push(portability.as_ptr());
        }
        let info = (info.enabled_layer_names(&layers)).enabled_extension_names(&extensions);
        (entry, entry.create_instance(&info, None).unwrap())
    }
}

/// A device's extensions, features, limits and other properties, from the program `device-report`.
pub struct Device(HashMap<String, String>);

impl Device {
    /// Every device that a program sees when it is started by `launch`.
    pub(crate) fn all(launch: &Launch) -> &'static [Self] {
        static REPORTS: Memo<Launch, Vec<Device>> = Memo::new();
        REPORTS.get(launch.clone(), || {
            // Cargo builds it for the tests, and puts it above their folder `deps`.
            let name = format!("device-report{}", env::consts::EXE_SUFFIX);
            let tests = env::current_exe().unwrap();
            let program = tests.parent().unwrap().with_file_name(name);
            let ended = run(&mut launch.with_program(&program));
            let reports = ended.assert_says(0, &[]).out.split("DEVICE\n").skip(1);
            reports.map(Self::parse).collect()
        })
    }

    fn parse(report: &str) -> Self {
        let pairs = report.lines().filter_map(|line| line.split_once(": "));
        let tidy = |(name, value): (&str, &str)| (key(name), value.trim_end_matches(',').into());
        Self(pairs.map(tidy).collect())
    }

    /// A value by its name in the specification, such as `driverName`.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(String::as_str)
    }

    /// A limit such as `maxBoundDescriptorSets`. A feature is 0 or 1, and an extension none or 1.
    pub fn number(&self, name: &str) -> Option<u64> {
        self.text(name)?.parse().ok()
    }

    /// Whether the device lacks everything that `claim` names, which must be at least one thing.
    /// A limit's name is followed by the value that is needed, as in `maxBoundDescriptorSets 5`.
    pub fn confirms(&self, claim: &str) -> bool {
        if claim.starts_with("Vulkan 1.3") {
            return self.number("apiVersion") < Some(vk::API_VERSION_1_3.into());
        }
        let claim = claim.replace(',', "");
        let words = claim.split(|it: char| !it.is_alphanumeric() && it != '_');
        // Each name, with the largest number after it.
        let mut needs: Vec<(&str, u64)> = Vec::new();
        for word in words {
            let is_camel_case = word.starts_with(char::is_lowercase) && word != word.to_lowercase();
            if word.starts_with("VK_") || is_camel_case {
                needs.push((word, 1));
            } else if let (Ok(number), Some((_, needed))) = (word.parse(), needs.last_mut()) {
                *needed = u64::max(*needed, number);
            }
        }
        let is_lacking = |&(name, needed): &(&str, u64)| match self.number(name) {
            Some(value) => value < needed,
            // A feature or limit that the report leaves out is not confirmed: add its struct there.
            None => name.starts_with("VK_"),
        };
        !needs.is_empty() && needs.iter().all(is_lacking)
    }
}

/// The same for the specification's `maxImageDimension2D` and ash's `max_image_dimension2_d`.
fn key(name: &str) -> String {
    name.trim().replace('_', "").to_lowercase()
}

impl Ended {
    /// What the device lacks, if the chapter exited with 77. The tests' output then lists that.
    ///
    /// It fails unless Vulkan agrees, when it is asked by a program that is started the same way.
    #[track_caller]
    pub fn lacks(&self) -> Option<String> {
        static LISTED: Memo<String, ()> = Memo::new();
        if self.status.code() != Some(77) {
            return None;
        }
        let only_the_refusal = matches!(self.messages()[..], [line] if line.starts_with("error: "));
        self.require(only_the_refusal, "one error and no other message");
        let (devices, mut lacks) = (Device::all(&self.launch), None);
        // One line for each device, such as `  0: llvmpipe [software, Vulkan 1.3] lacks VK_KHR_…`.
        for line in self.err.lines().map(str::trim) {
            if let Some((index, rest)) = line.split_once(": ")
                && let Ok(index) = index.parse::<usize>()
                && let Some((_, claim)) = rest.split_once("] lacks ")
            {
                let confirmed = devices.get(index).is_some_and(|it| it.confirms(claim));
                self.require(
                    confirmed,
                    &format!("the device to confirm `{claim}`, in the run"),
                );
                let entry = format!("not run: {} on device {line}", self.launch.name());
                // Unlike `eprintln!`, this shows when the test passes.
                LISTED.get(entry.clone(), || _ = writeln!(io::stderr(), "{entry}"));
                lacks = Some(claim.to_owned());
            }
        }
        self.require(lacks.is_some(), "the name of what the device lacks");
        lacks
    }

    /// [`Self::lacks`]; if the device lacks nothing, the run must be clean.
    #[track_caller]
    pub fn clean_or_lacks(&self) -> Option<String> {
        let lacks = self.lacks();
        if lacks.is_none() {
            self.assert_clean();
        }
        lacks
    }
}
