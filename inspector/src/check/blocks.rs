//! Compares a Rust type with a shader's block. Fields are matched by name, or else by offset.

use crate::call::Access;
use crate::layout::{Field, Layout};
use crate::util::count;

/// How a buffer's type differs from a block.
pub struct Mismatch {
    /// The same for every buffer, and every place in one, that has this mistake.
    pub key: String,
    /// The first difference in full, the names of the others, and the next step.
    pub text: String,
    /// If not, the difference is suspect but may be meant.
    pub is_certain: bool,
}

/// For each field that differs, its path and a sentence about it.
#[derive(Default)]
struct Differences {
    certain: Vec<(String, String)>,
    suspect: Vec<(String, String)>,
}

/// Compares a buffer of `contents`, from byte `offset` on, with `block`, of which `used` is used.
pub fn compare(
    contents: &Layout,
    offset: u64,
    block: &Layout,
    used: &[Access],
) -> Option<Mismatch> {
    let (name, size) = (contents.name(), contents.size());
    let within = offset.checked_rem(size as u64)? as usize;
    let mut found = Differences::default();
    if let Some(rust) = struct_at(contents, within, block) {
        found.compare_members(rust, block, rust.name(), 0, Some(used));
    } else if shares_a_name(contents, block) {
        return Some(Mismatch {
            key: format!("{name} offset"),
            text: format!(
                "it holds one `{name}` every {size} bytes, but the shader reads from byte {offset}, \
                 which is {within} bytes into one of them. Make the offset a multiple of the struct's size"
            ),
            is_certain: true,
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
    let is_certain = !found.certain.is_empty();
    let list = if is_certain {
        found.certain
    } else {
        found.suspect
    };
    let ((_, first), others) = list.split_first()?;
    let (key, mut text) = (first.clone(), first.clone());
    if !others.is_empty() {
        let paths: Vec<_> = others.iter().map(|(path, _)| format!("`{path}`")).collect();
        text += &format!(". Also different: {}", paths.join(", "));
    }
    text += match is_certain {
        true => ". Change, pad or reorder the Rust type until the two agree",
        false => ". Check that this is what you mean",
    };
    Some(Mismatch {
        key,
        text,
        is_certain,
    })
}

/// Whether a buffer of `rust` is meant as an array of `shader`. A buffer of bytes or of scalars is
/// raw memory, which may hold anything.
fn is_element(rust: &Layout, shader: &Layout) -> bool {
    match (rust, shader) {
        (Layout::Plain { size, .. }, Layout::Plain { size: other, .. }) => {
            *size > 4 && size >= other
        }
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

fn is_padding(field: &Field) -> bool {
    field.name.starts_with('_') || field.name.starts_with("pad")
}

/// The Rust field for a member. `light_color` matches `lightColor`, and `_padding` nothing.
fn matching_field<'a>(rust: &'a Layout, member: &Field) -> Option<&'a Field> {
    let plain = |name: &str| name.replace("r#", "").replace('_', "").to_lowercase();
    let mut named = (rust.fields().iter()).filter(|field| !is_padding(field));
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

/// The type of the components of a scalar, of a vector, or of an array of those.
fn scalar_of(layout: &Layout) -> Option<&str> {
    match layout {
        Layout::Plain { scalar, .. } => scalar.as_deref(),
        Layout::Array { element, .. } => scalar_of(element),
        Layout::Struct { .. } => None,
    }
}

fn sizes(path: &str, ours: usize, theirs: usize) -> String {
    format!(
        "`{path}` takes {} in Rust, but {theirs} in the shader",
        count(ours, "byte")
    )
}

impl Differences {
    fn add(&mut self, is_certain: bool, path: &str, text: String) {
        let list = if is_certain {
            &mut self.certain
        } else {
            &mut self.suspect
        };
        list.push((path.to_owned(), text));
    }

    /// `starts` says where the two types are in their outermost structs.
    fn compare(&mut self, rust: &Layout, shader: &Layout, path: &str, starts: (usize, usize)) {
        let (ours, theirs) = starts;
        if ours != theirs {
            let text =
                format!("`{path}` is at offset {ours} in Rust, but at {theirs} in the shader");
            return self.add(true, path, text);
        }
        match shader {
            Layout::Struct { .. } if shares_a_name(rust, shader) => {
                self.compare_members(rust, shader, path, ours, None);
            }
            Layout::Struct { .. } => {}
            Layout::Array { .. } => self.compare_array(rust, shader, path, starts),
            Layout::Plain { .. } => self.compare_scalars(rust, shader, path),
        }
    }

    /// Compares two structs that are at `start`. For a block, `used` says what the shader uses.
    fn compare_members(
        &mut self,
        rust: &Layout,
        shader: &Layout,
        path: &str,
        start: usize,
        used: Option<&[Access]>,
    ) {
        for member in shader.fields() {
            let (theirs, size) = (start + member.offset, member.layout.end());
            let is_data = |at| rust.part_at(member.offset + at, is_padding).is_some();
            let Some(field) = matching_field(rust, member) else {
                let is_used = used.map(|used| used.iter().any(|it| it.member == member.name));
                let path = format!("{path}.{}", member.name);
                let mut fields = rust.fields().iter().filter(|field| !is_padding(field));
                if is_used == Some(false) || is_padding(member) || size == 0 {
                    continue;
                } else if let Some(field) = fields.find(|field| field.offset == member.offset) {
                    self.compare(&field.layout, &member.layout, &path, (theirs, theirs));
                } else if !is_data(0) {
                    let (name, bytes) = (&member.name, theirs..theirs + size);
                    let text = format!(
                        "the shader has `{name}` at bytes {bytes:?}, but the Rust type has no field there"
                    );
                    self.add(is_used.is_some(), &path, text);
                }
                continue;
            };
            let (path, known) = (format!("{path}.{}", field.name), self.certain.len());
            self.compare(
                &field.layout,
                &member.layout,
                &path,
                (start + field.offset, theirs),
            );
            // A vector may be split over several fields, and may end in a part that nothing reads.
            let ours = field.layout.size();
            if self.certain.len() == known && matches!(member.layout, Layout::Plain { .. }) {
                let is_vec4 = (ours, size) == (12, 16) && member.offset + size <= rust.size();
                if ours < size && !is_data(size - 1) {
                    self.add(!is_vec4, &path, sizes(&path, ours, size));
                } else if ours > size && (ours, size) != (16, 12) {
                    self.add(false, &path, sizes(&path, ours, size));
                }
            }
        }
    }

    fn compare_scalars(&mut self, rust: &Layout, shader: &Layout, path: &str) {
        let (Some(ours), Some(theirs)) = (scalar_of(rust), scalar_of(shader)) else {
            return;
        };
        let ((our_kind, our_bits), (their_kind, their_bits)) =
            (ours.split_at(1), theirs.split_at(1));
        let are_integers = our_kind != "f" && their_kind != "f";
        // Integers may be packed into one of another size, and bytes or `u16` may stand for floats.
        let is_raw = are_integers || ours == "u8" || (ours, theirs) == ("u16", "f16");
        let is_packed = is_raw && (our_bits != their_bits || !are_integers);
        if ours == theirs || is_packed && rust.size() == shader.size() {
            return;
        }
        let text = match is_packed {
            true => sizes(path, rust.size(), shader.size()),
            false => format!("`{path}` holds {ours} in Rust, but {theirs} in the shader"),
        };
        // A number that is not negative has the same bytes, signed or not.
        self.add(!(are_integers && our_bits == their_bits), path, text);
    }

    fn compare_array(
        &mut self,
        rust: &Layout,
        shader: &Layout,
        path: &str,
        starts: (usize, usize),
    ) {
        let Some((their_length, their_stride, their_element)) = as_array(shader) else {
            return;
        };
        let (size, their_size) = (rust.size(), shader.size());
        let mut text = sizes(path, size, their_size);
        if let Some((length, stride, element)) = as_array(rust) {
            if stride == their_stride || their_length == Some(1) {
                if length
                    .zip(their_length)
                    .is_some_and(|(ours, theirs)| ours < theirs)
                {
                    return self.add(true, path, text);
                }
                return self.compare(element, their_element, &format!("{path}[0]"), starts);
            }
            let similar = length == their_length
                || element.size() == their_element.size()
                || shares_a_name(element, their_element);
            // `[f32; 16]` is a valid way to write a `mat4`, and `[f32; 12]` a padded `float[3]`.
            if length != their_length && their_length.is_none() && !similar {
                return;
            } else if length != their_length && size == their_size {
                return self.compare_scalars(rust, shader, path);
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
        self.add(true, path, text);
    }
}
