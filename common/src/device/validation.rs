//! Sets up the validation layer, and decides what each of its messages leads to.

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ash::vk;

use super::message::{Message, VALIDATION_LAYER};
use super::stop::stop;
use super::{other_layers, printf};
use crate::output::say;

/// Prints the first validation error, just before the process ends.
pub static BEFORE_STOP: OnceLock<fn(&Message)> = OnceLock::new();

/// Turns on synchronization validation in a layer that has no `VK_EXT_layer_settings`. It is also
/// the one way to turn on `debugPrintfEXT` that works in every version of the layer.
pub fn features(printf: bool) -> Vec<vk::ValidationFeatureEnableEXT> {
    let mut features = vec![vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
    features.extend(printf.then_some(vk::ValidationFeatureEnableEXT::DEBUG_PRINTF));
    features
}

/// Turns on synchronization validation in a layer that has `VK_EXT_layer_settings`. Without the
/// second setting, it overlooks what shaders read and write through descriptors.
pub fn settings() -> [vk::LayerSettingEXT<'static>; 2] {
    static ON: vk::Bool32 = vk::TRUE;
    [c"validate_sync", c"syncval_shader_accesses_heuristic"].map(|name| vk::LayerSettingEXT {
        // ash's setter counts bytes where Vulkan wants a count of values.
        value_count: 1,
        ..vk::LayerSettingEXT::default()
            .layer_name(VALIDATION_LAYER)
            .setting_name(name)
            .ty(vk::LayerSettingTypeEXT::BOOL32)
            .values(bytemuck::bytes_of(&ON))
    })
}

/// Asks for the layer's warnings and errors. General messages are the loader's, about the machine's
/// other drivers and layers, and say nothing of this program. What a shader prints is only `INFO`.
pub fn messenger_info(printf: bool) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    use vk::{
        DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
    };
    let mut severities = Severity::WARNING | Severity::ERROR;
    if printf {
        severities |= Severity::INFO;
    }
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(severities)
        .message_type(Type::VALIDATION | Type::PERFORMANCE)
        .pfn_user_callback(Some(on_message))
}

unsafe extern "system" fn on_message(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _: *mut c_void,
) -> vk::Bool32 {
    let owned = |text: Option<&CStr>| text.unwrap_or_default().to_string_lossy().into_owned();
    // SAFETY: `data` and its strings are valid until the callback returns.
    let message = unsafe {
        let data = &*data;
        Message {
            id: owned(data.message_id_name_as_c_str()),
            text: owned(data.message_as_c_str()),
            is_error: severity == vk::DebugUtilsMessageSeverityFlagsEXT::ERROR,
        }
    };
    if severity == vk::DebugUtilsMessageSeverityFlagsEXT::INFO {
        // The layer's other information is about itself, such as which checks are on.
        if let Some(text) = printf::text_of(&message) {
            say(format_args!("printf: {text}"));
        }
        return vk::FALSE;
    }
    if HELD.with_borrow(Option::is_some) {
        HELD.with_borrow_mut(|held| held.get_or_insert_default().push(message));
        return vk::FALSE;
    }
    if other_layers::takes(&message) {
        return vk::FALSE;
    }
    if !message.is_error {
        message.print();
        return vk::FALSE;
    }
    if CATCHING.load(Relaxed) {
        // Every draw of the frame repeats the first error, so only that one is printed.
        if !CAUGHT.swap(true, Relaxed) {
            message.print();
        }
        // This makes the layer skip the call. The specification means it for those who work on
        // layers, but it is the only way to go on running after an invalid call.
        return vk::TRUE;
    }
    BEFORE_STOP.get().copied().unwrap_or(Message::print)(&message);
    // The invalid call must not reach the driver, where it could hang the GPU.
    stop()
}

thread_local! {
    static HELD: RefCell<Option<Vec<Message>>> = const { RefCell::new(None) };
}

/// Runs `create_instance`, and returns the messages that it caused instead of acting on them.
///
/// A capture tool refuses an extension that it does not know with an error message, and the next
/// try may work. So no message may end the process here.
pub fn hold_messages<R>(create_instance: impl FnOnce() -> R) -> (R, Vec<Message>) {
    HELD.set(Some(Vec::new()));
    (create_instance(), HELD.take().unwrap_or_default())
}

/// Prints the messages that [`hold_messages`] returned, as warnings.
pub fn print_held(messages: Vec<Message>) {
    other_layers::during(other_layers::Call::NotTheChapters, || {
        for mut message in messages {
            message.is_error = false;
            if !other_layers::takes(&message) {
                message.print();
            }
        }
    });
}

static CATCHING: AtomicBool = AtomicBool::new(false);
static CAUGHT: AtomicBool = AtomicBool::new(false);

/// While one of these lives, a validation error fails its call instead of ending the process.
pub struct ErrorCatcher(());

impl ErrorCatcher {
    pub fn start() -> Self {
        CAUGHT.store(false, Relaxed);
        CATCHING.store(true, Relaxed);
        Self(())
    }

    pub fn caught(&self) -> bool {
        CAUGHT.load(Relaxed)
    }
}

impl Drop for ErrorCatcher {
    fn drop(&mut self) {
        CATCHING.store(false, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// RenderDoc refuses an extension like this: an error that has no id.
    #[test]
    fn an_error_while_the_instance_is_created_does_not_end_the_process() {
        let data = vk::DebugUtilsMessengerCallbackDataEXT::default().message(c"not supported");
        let severity = vk::DebugUtilsMessageSeverityFlagsEXT::ERROR;
        let kind = vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION;
        // SAFETY: `data` outlives the call.
        let send = || unsafe { on_message(severity, kind, &data, std::ptr::null_mut()) };
        let (skip_the_call, held) = hold_messages(send);
        assert_eq!(skip_the_call, vk::FALSE);
        let texts: Vec<_> = held.iter().map(|message| &*message.text).collect();
        assert_eq!(texts, ["not supported"]);
    }
}
