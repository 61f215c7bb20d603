//! Asks the system's dynamic linker and Vulkan loader what they have. Only they know where they
//! look: in Windows's registry, in NixOS's store, or wherever a variable says.

use std::env;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use crate::Need;
use crate::system::HOMEBREW_PREFIXES;

/// What winit opens at run time. Their packages depend on libX11, libxcb and libxkbcommon.
const X11_LIBRARIES: [&str; 4] = [
    "libX11-xcb.so.1",
    "libXcursor.so.1",
    "libXi.so.6",
    "libxkbcommon-x11.so.0",
];

/// Whether a chapter started now would find `need`, which is one of the libraries that it loads.
pub fn finds(need: Need) -> bool {
    if need == Need::X11Libraries {
        // SAFETY: these libraries' initialisers are harmless, and they are never unloaded.
        let open = |name| unsafe { libloading::Library::new(name) }.map(ManuallyDrop::new);
        return X11_LIBRARIES.iter().all(|name| open(name).is_ok());
    }
    // The loader keeps the drivers loaded, and not every driver survives being unloaded.
    let Some(entry) = load().map(ManuallyDrop::new) else {
        return false;
    };
    match need {
        Need::Driver => {
            // SAFETY: the query takes no handle.
            let extensions = unsafe { entry.enumerate_instance_extension_properties(None) };
            // Drivers offer this extension, and the loader itself does not.
            let name = ash::khr::get_physical_device_properties2::NAME;
            (extensions.iter().flatten()).any(|it| it.extension_name_as_c_str() == Ok(name))
        }
        Need::ValidationLayer => {
            // SAFETY: the query takes no handle.
            let layers = unsafe { entry.enumerate_instance_layer_properties() };
            let name = c"VK_LAYER_KHRONOS_validation";
            (layers.iter().flatten()).any(|it| it.layer_name_as_c_str() == Ok(name))
        }
        _ => true,
    }
}

/// Opens the loader from the same places as a chapter does.
fn load() -> Option<ash::Entry> {
    let sdk = env::var_os("VULKAN_SDK").map(PathBuf::from);
    let sdk = sdk.into_iter().filter(|sdk| sdk.is_absolute());
    let prefixes = sdk.chain(HOMEBREW_PREFIXES.map(PathBuf::from));
    let mut on_macos = prefixes.map(|prefix| prefix.join("lib/libvulkan.1.dylib"));
    // SAFETY: opening a library runs its initialisers, and the Vulkan loader's are harmless.
    unsafe {
        let entry = ash::Entry::load().ok();
        entry.or_else(|| on_macos.find_map(|path| ash::Entry::load_from(path).ok()))
    }
}
