//! Compares a Rust type with a shader's block. Fields are matched by name; the rest are padding.

use crate::layout::{Field, Layout};

/// How a buffer's type differs from a block.
pub struct Mismatch {
    /// The same for every buffer, and every place in one, that has this mistake.
    pub key: String,
    /// The first difference in full, the names of the others, and the next step.
    pub text: String,
}

/// For each field that differs, its path and a sentence about it.
#[derive(Default)]
struct Differences(Vec<(String, String)>);

/// Compares a buffer of `contents`, from byte `offset` on, with `block`.
pub fn compare(contents: &Layout, offset: u64, block: &Layout) -> Option<Mismatch> {
    let (name, size) = (contents.name(), contents.size());
    let within = offset.checked_rem(size as u64)? as usize;
    let mut found = Differences::default();
    if let Some(rust) = struct_at(contents, within, block) {
        found.compare(rust, block, rust.name(), (0, 0));
    } else if shares_a_name(contents, block) {
        return Some(Mismatch {
            key: format!("{name} offset"),
            text: format!(
                "it holds one `{name}` every {size} bytes, but the shader reads from byte {offset}, \
                 which is {within} bytes into one of them. Make the offset a multiple of the struct's size"
            ),
        });
    } else if let ([only], 0) = (block.fields(), within) {
        // A block with a single member wraps the buffer's type, or an array of it.
        let starts = (0, only.offset);
        match &only.layout {
            Layout::Struct { .. } => found.compare(contents, &only.layout, name, starts),
            Layout::Array {
                length, element, ..
            } if is_element(contents, element) => {
                let array = Layout::array(*length, size, contents.clone());
                found.compare(&array, &only.layout, &only.name, starts);
            }
            _ => {}
        }
    }
    let ((_, first), others) = found.0.split_first()?;
    let (key, mut text) = (first.clone(), first.clone());
    if !others.is_empty() {
        let paths: Vec<_> = others.iter().map(|(path, _)| format!("`{path}`")).collect();
        text += &format!(". Also different: {}", paths.join(", "));
    }
    text += ". Pad or reorder the Rust type until the two agree";
    Some(Mismatch { key, text })
}

/// Whether a buffer of `rust` is meant as an array of `shader`. A buffer of bytes or of scalars is
/// raw memory, which may hold anything.
fn is_element(rust: &Layout, shader: &Layout) -> bool {
    match (rust, shader) {
        (Layout::Plain { size }, Layout::Plain { size: other }) => size == other && *size > 4,
        (Layout::Array { length, .. }, Layout::Array { length: other, .. }) => length == other,
        _ => shares_a_name(rust, shader),
    }
}

/// The outermost struct that starts `offset` bytes into `rust`, and has a field of `block`.
fn struct_at<'a>(rust: &'a Layout, offset: usize, block: &Layout) -> Option<&'a Layout> {
    match rust {
        _ if offset == 0 && shares_a_name(rust, block) => Some(rust),
        Layout::Array {
            stride, element, ..
        } => struct_at(element, offset.checked_rem(*stride)?, block),
        _ => rust.fields().iter().find_map(|field| {
            let offset = offset.checked_sub(field.offset)?;
            struct_at(&field.layout, offset, block).filter(|_| offset < field.layout.size())
        }),
    }
}

/// The Rust field for a member. `light_color` matches `lightColor`, and `_padding` nothing.
fn matching_field<'a>(rust: &'a Layout, member: &Field) -> Option<&'a Field> {
    let plain = |name: &str| name.replace("r#", "").replace('_', "").to_lowercase();
    let mut named = (rust.fields().iter()).filter(|field| !field.name.starts_with('_'));
    let exact = named.clone().find(|field| field.name == member.name);
    exact.or_else(|| named.find(|field| plain(&field.name) == plain(&member.name)))
}

fn shares_a_name(rust: &Layout, shader: &Layout) -> bool {
    let mut members = shader.fields().iter();
    members.any(|member| matching_field(rust, member).is_some())
}

/// The length, the stride and the element of an array.
fn as_array(layout: &Layout) -> Option<(Option<usize>, usize, &Layout)> {
    match layout {
        Layout::Array {
            length,
            stride,
            element,
        } => Some((*length, *stride, element)),
        _ => None,
    }
}

impl Differences {
    /// `starts` says where the two types are in their outermost structs.
    fn compare(&mut self, rust: &Layout, shader: &Layout, path: &str, starts: (usize, usize)) {
        if starts.0 != starts.1 {
            let (ours, theirs) = starts;
            let text =
                format!("`{path}` is at offset {ours} in Rust, but at {theirs} in the shader");
            return self.0.push((path.to_owned(), text));
        }
        for member in shader.fields() {
            if let Some(field) = matching_field(rust, member) {
                let path = format!("{path}.{}", field.name);
                let starts = (starts.0 + field.offset, starts.1 + member.offset);
                self.compare(&field.layout, &member.layout, &path, starts);
            }
        }
        let Some((their_length, their_stride, their_element)) = as_array(shader) else {
            return;
        };
        let (size, their_size) = (rust.size(), shader.size());
        let mut text =
            format!("`{path}` takes {size} bytes in Rust, but {their_size} in the shader");
        if let Some((length, stride, element)) = as_array(rust) {
            if stride == their_stride || their_length == Some(1) {
                return self.compare(element, their_element, &format!("{path}[0]"), starts);
            }
            let similar = length == their_length
                || element.size() == their_element.size()
                || shares_a_name(element, their_element);
            // `[f32; 16]` is a valid way to write a `mat4`, and `[f32; 12]` a padded `float[3]`.
            if length != their_length && (size == their_size || their_length.is_none() && !similar)
            {
                return;
            } else if similar {
                text = format!(
                    "the elements or columns of `{path}` are {stride} bytes apart in Rust, but {their_stride} in the shader"
                );
            }
        } else if !matches!((rust, their_length), (Layout::Plain { .. }, Some(2..)))
            || size >= their_size
        {
            return;
        }
        self.0.push((path.to_owned(), text));
    }
}
