//! Keeps an overlay's mistakes from ending a chapter.
//!
//! An overlay or a capture tool is a layer between the program and the validation layer. It makes
//! Vulkan calls of its own, and the validation layer reports their mistakes to us. It does that
//! work inside a few calls that only this crate makes, such as `vkQueuePresentKHR`. So a message
//! counts as another layer's only if such a layer is active and the message comes from one of
//! those calls. Every call that a chapter makes is checked as strictly as ever.

use std::cell::RefCell;
use std::sync::{Mutex, Once, PoisonError};

use super::message::{Message, VALIDATION_LAYER};
use crate::output::warn;
use crate::report::{self, Value};

/// These layers only sort or hide devices. Most Linux desktops and hybrid laptops have one.
const DEVICE_SELECTORS: [&str; 3] = [
    "VK_LAYER_MESA_device_select",
    "VK_LAYER_NV_optimus",
    "VK_LAYER_AMD_switchable_graphics",
];

/// How to run without overlays, for the end of a message.
const TURN_OFF: &str = "To run without them, close the overlay or capture tool, or set the \
    environment variable VK_LOADER_LAYERS_DISABLE to ~implicit~";

/// A call of this crate's, inside which another layer may do work of its own.
pub enum Call {
    /// A call that the chapter has no part in: on the instance, or on the window's images.
    NotTheChapters,
    /// `vkCreateDevice`, with the names of the extensions that the chapter asked for.
    CreateDevice(Vec<String>),
    /// `vkDestroyDevice`, which reports the objects that were never destroyed.
    DestroyDevice,
}

impl Call {
    fn could_be_the_chapters(&self, message: &Message) -> bool {
        match self {
            Self::NotTheChapters => false,
            Self::CreateDevice(asked) => asked.iter().any(|name| message.text.contains(name)),
            // A chapter names its objects, and an overlay does not.
            Self::DestroyDevice => names_an_object(&message.text),
        }
    }
}

/// The layer writes a named object as `VkSampler 0x6a[linear]`. Recent layers list leaked objects
/// only in the message's text.
fn names_an_object(text: &str) -> bool {
    text.split("0x").skip(1).any(|rest| {
        let after_handle = rest.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        after_handle.starts_with('[') && !after_handle.starts_with("[]")
    })
}

thread_local! {
    static CURRENT_CALL: RefCell<Option<Call>> = const { RefCell::new(None) };
}

static ACTIVE: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Runs `make_call`, which makes `call`.
pub fn during<R>(call: Call, make_call: impl FnOnce() -> R) -> R {
    CURRENT_CALL.set(Some(call));
    let outcome = make_call();
    CURRENT_CALL.set(None);
    outcome
}

/// Asks the loader which layers it has put into `instance`.
pub fn find(instance: &ash::Instance) {
    // SAFETY: the instance is alive, and the device comes from it. The loader answers for any
    // device with the layers of the whole instance.
    let layers = unsafe {
        let devices = instance.enumerate_physical_devices().unwrap_or_default();
        let device = devices.first();
        device.and_then(|&device| instance.enumerate_device_layer_properties(device).ok())
    };
    let names = layers.iter().flatten();
    let names = names.filter_map(|layer| layer.layer_name_as_c_str().ok());
    let others = names
        .filter(|&name| name != VALIDATION_LAYER)
        .map(|name| name.to_string_lossy().into_owned())
        .filter(|name| !DEVICE_SELECTORS.iter().any(|known| name.starts_with(known)));
    let others: Vec<_> = others.collect();
    report::event("other-layers", &[("names", Value::List(&others))]);
    *ACTIVE.lock().unwrap_or_else(PoisonError::into_inner) = others;
}

/// The names of the other layers, if there are any.
fn active() -> Option<String> {
    let names = ACTIVE.lock().unwrap_or_else(PoisonError::into_inner);
    (!names.is_empty()).then(|| names.join(", "))
}

/// A sentence for an error that another layer can cause, if one is active.
pub fn possible_cause() -> Option<String> {
    let names = active()?;
    Some(format!(
        "An overlay or a capture tool can cause this, and these layers are active: {names}. \
         {TURN_OFF}."
    ))
}

/// Whether another layer has caused `message`. If so, the first such message becomes a warning.
pub fn takes(message: &Message) -> bool {
    let in_their_call = CURRENT_CALL.with_borrow(|call| {
        call.as_ref()
            .is_some_and(|call| !call.could_be_the_chapters(message))
    });
    let Some(names) = active().filter(|_| in_their_call) else {
        return false;
    };
    static WARNING: Once = Once::new();
    WARNING.call_once(|| {
        warn(format_args!(
            "warning: another layer caused a validation message, so the chapter goes on.\n  \
             The message is not about this chapter's code, and you have nothing to fix. Later \
             ones are not shown.\n  \
             Active layers: {names}. {TURN_OFF}.\n  \
             The message's id: {}",
            if message.id.is_empty() {
                "none"
            } else {
                &message.id
            }
        ));
    });
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_about_what_the_chapter_asked_for_stays_the_chapters() {
        let call = Call::CreateDevice(vec!["VK_KHR_acceleration_structure".to_owned()]);
        let about = |extension: &str| Message {
            id: "VUID-vkCreateDevice-ppEnabledExtensionNames-01387".to_owned(),
            text: format!("Missing extension required by {extension}"),
            is_error: true,
        };
        assert!(call.could_be_the_chapters(&about("VK_KHR_acceleration_structure")));
        assert!(!call.could_be_the_chapters(&about("VK_KHR_external_memory_win32")));
    }
}
