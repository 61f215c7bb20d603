//! Holds a Rust type against a shader's block. Fields are matched by name; the rest are padding.

use crate::{Field, Layout};

/// How a buffer's type differs from a block.
pub struct Mismatch {
    /// The same for every buffer, and every place in one, that has this mistake.
    pub key: String,
    /// The first difference in full, the names of the others, and the next step.
    pub text: String,
}

struct Difference {
    path: String,
    text: String,
}

/// Compares a buffer of `contents`, from byte `offset` on, with `block`.
pub fn compare(contents: &Layout, offset: u64, block: &Layout) -> Option<Mismatch> {
    let within = offset.checked_rem(contents.size() as u64)? as usize;
    let mut found = Vec::new();
    if let Some(rust) = struct_at(contents, within, block) {
        differences(rust, block, name(rust), (0, 0), &mut found);
    } else if shares_a_name(contents, block) {
        let (name, size) = (name(contents), contents.size());
        return Some(Mismatch {
            key: format!("{name} offset"),
            text: format!(
                "it holds one `{name}` every {size} bytes, but the shader reads from byte {offset}, \
                 which is {within} bytes into one of them. Make the offset a multiple of the struct's size"
            ),
        });
    } else if let ([only], 0) = (block.fields(), within) {
        compare_with_member(contents, only, &mut found);
    }
    let (first, others) = found.split_first()?;
    let mut text = first.text.clone();
    if !others.is_empty() {
        let paths: Vec<_> = others
            .iter()
            .map(|other| format!("`{}`", other.path))
            .collect();
        text += &format!(". Also different: {}", paths.join(", "));
    }
    text += ". Pad or reorder the Rust type until the two agree";
    Some(Mismatch {
        key: first.text.clone(),
        text,
    })
}

/// A block with a single member wraps the buffer's type, or an array of it.
fn compare_with_member(contents: &Layout, member: &Field, found: &mut Vec<Difference>) {
    let offsets = (0, member.offset);
    match (&member.layout, contents) {
        (Layout::Struct { .. }, _) => {
            differences(contents, &member.layout, name(contents), offsets, found)
        }
        (
            Layout::Array {
                length, element, ..
            },
            _,
        ) if is_element(contents, element) => {
            let array = Layout::Array {
                length: *length,
                stride: contents.size(),
                element: Box::new(contents.clone()),
            };
            differences(&array, &member.layout, &member.name, offsets, found);
        }
        _ => {}
    }
}

/// Whether a buffer of `rust` is meant as an array of `shader`. One of bytes or of scalars is raw
/// memory, which may hold anything.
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
            let offset = offset
                .checked_sub(field.offset)
                .filter(|at| *at < field.layout.size())?;
            struct_at(&field.layout, offset, block)
        }),
    }
}

fn name(layout: &Layout) -> &str {
    match layout {
        Layout::Struct { name, .. } => name,
        _ => "",
    }
}

/// The Rust field for a member. `light_color` matches `lightColor`, and `_padding` nothing.
fn counterpart<'a>(rust: &'a Layout, member: &Field) -> Option<&'a Field> {
    let plain = |name: &str| {
        name.trim_start_matches("r#")
            .replace('_', "")
            .to_lowercase()
    };
    let named = || {
        rust.fields()
            .iter()
            .filter(|field| !field.name.starts_with('_'))
    };
    let exact = named().find(|field| field.name == member.name);
    exact.or_else(|| named().find(|field| plain(&field.name) == plain(&member.name)))
}

fn shares_a_name(rust: &Layout, shader: &Layout) -> bool {
    shader
        .fields()
        .iter()
        .any(|member| counterpart(rust, member).is_some())
}

/// `starts` says where the two types are in their outermost structs.
fn differences(
    rust: &Layout,
    shader: &Layout,
    path: &str,
    starts: (usize, usize),
    found: &mut Vec<Difference>,
) {
    let mut differ = |text: String| {
        found.push(Difference {
            path: path.to_owned(),
            text,
        })
    };
    if starts.0 != starts.1 {
        return differ(format!(
            "`{path}` is at offset {} in Rust, but at {} in the shader",
            starts.0, starts.1
        ));
    }
    match (rust, shader) {
        (Layout::Struct { .. }, Layout::Struct { fields, .. }) => {
            for member in fields {
                if let Some(field) = counterpart(rust, member) {
                    let path = format!("{path}.{}", field.name);
                    let starts = (starts.0 + field.offset, starts.1 + member.offset);
                    differences(&field.layout, &member.layout, &path, starts, found);
                }
            }
        }
        (
            Layout::Array {
                length,
                stride,
                element,
            },
            Layout::Array {
                length: their_length,
                stride: their_stride,
                element: their_element,
            },
        ) => {
            let alike = length == their_length
                || element.size() == their_element.size()
                || shares_a_name(element, their_element);
            // `[f32; 16]` is a fair way to write a `mat4`, and `[f32; 12]` a padded `float[3]`.
            let flattened = length != their_length
                && (rust.size() == shader.size() || their_length.is_none() && !alike);
            if stride == their_stride || *their_length == Some(1) {
                differences(element, their_element, &format!("{path}[0]"), starts, found);
            } else if !flattened && alike {
                differ(format!(
                    "the elements or columns of `{path}` are {stride} bytes apart in Rust, but {their_stride} in the shader"
                ));
            } else if !flattened {
                differ(sizes(rust, shader, path));
            }
        }
        (
            Layout::Plain { size },
            Layout::Array {
                length: Some(2..), ..
            },
        ) if *size < shader.size() => {
            differ(sizes(rust, shader, path));
        }
        _ => {}
    }
}

fn sizes(rust: &Layout, shader: &Layout, path: &str) -> String {
    format!(
        "`{path}` takes {} bytes in Rust, but {} in the shader",
        rust.size(),
        shader.size()
    )
}
