//! Shows what shaders print with `debugPrintfEXT`.
//!
//! The validation layer rewrites such a shader to store its values in a buffer. When the GPU has
//! finished, the layer formats them and sends each as a message of severity `INFO`.

use super::message::Message;

/// What a shader printed, if `message` carries that.
pub fn text_of(message: &Message) -> Option<&str> {
    // The start of the id differs between versions of the layer.
    if !message.id.ends_with("-DEBUG-PRINTF") {
        return None;
    }
    // Recent layers put a line of their own first. Older ones put two fields that end in a bar.
    let after_heading = message.text.split_once("DebugPrintf:\n");
    let after_fields = || message.text.split_once("MessageID = ")?.1.split_once("| ");
    let split = after_heading.or_else(after_fields);
    Some(split.map_or(&*message.text, |(_, text)| text).trim_end())
}

/// Whether this SPIR-V imports the instruction behind `debugPrintfEXT`.
pub fn is_called_in(spirv: &[u8]) -> bool {
    const NAME: &[u8] = b"NonSemantic.DebugPrintf\0";
    // A string starts at a word.
    (0..spirv.len())
        .step_by(4)
        .any(|start| spirv[start..].starts_with(NAME))
}
