//! Where the parts of a Rust type, or of a shader's block, are in memory.

use jzon::JsonValue as Json;

use crate::json::{Data, take};

tagged! {
    /// Where the parts of a type are. All figures are bytes.
    pub enum Layout {
        /// A scalar, a vector or a pointer.
        Plain = "plain" {
            /// Its size.
            size: usize,
        }
        /// An array, or a matrix as the array of its columns.
        Array = "array" {
            /// The number of elements; `None` for a shader's runtime array.
            length: Option<usize>,
            /// From the start of one element to the start of the next.
            stride: usize,
            /// One element.
            element: Box<Layout>,
        }
        /// A struct or a block.
        Struct = "struct" {
            /// The type's name.
            name: String,
            /// Its size. A shader's ends with its last member, and counts no runtime array.
            size: usize,
            /// Its fields, as declared.
            fields: Vec<Field>,
        }
    }
}

structs! {
    /// One field of a struct.
    pub struct Field {
        /// The field's name.
        pub name: String,
        /// Bytes from the start of the struct.
        pub offset: usize,
        /// The field's own parts.
        pub layout: Layout,
    }
}

impl Layout {
    /// The size in bytes, where a runtime array counts as empty.
    pub fn size(&self) -> usize {
        match self {
            Self::Plain { size } | Self::Struct { size, .. } => *size,
            Self::Array { length, stride, .. } => length.unwrap_or(0).saturating_mul(*stride),
        }
    }

    /// A struct's fields. Other types have none.
    pub fn fields(&self) -> &[Field] {
        match self {
            Self::Struct { fields, .. } => fields,
            _ => &[],
        }
    }
}

impl Data for Layout {
    fn to_json(&self) -> Json {
        let mut json = jzon::object! { kind: self.tag() };
        self.put_fields(&mut json);
        json
    }

    fn from_json(json: &Json) -> Result<Self, String> {
        Self::take_fields(&take::<String>(json, "kind")?, json)
    }
}
