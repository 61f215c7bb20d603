//! Where the parts of a Rust type, or of a shader's block, are in memory.

#![expect(missing_docs, reason = "a field whose name says it all has no comment")]

tagged! {
    /// Where the parts of a type are. All figures are bytes.
    pub enum Layout {
        /// A scalar, a vector or a pointer.
        Plain = "plain" {
            size: usize,
        }
        /// An array, or a matrix as the array of its columns.
        Array = "array" {
            /// The number of elements; `None` for a shader's runtime array.
            length: Option<usize>,
            /// From the start of one element to the start of the next.
            stride: usize,
            element: Box<Layout>,
        }
        /// A struct or a block.
        Struct = "struct" {
            name: String,
            /// A shader's struct ends with its last member, and a runtime array counts as empty.
            size: usize,
            fields: Vec<Field>,
        }
    }
}

structs! {
    /// One field of a struct.
    pub struct Field {
        pub name: String,
        /// Bytes from the start of the struct.
        pub offset: usize,
        pub layout: Layout,
    }
}

json_form!(
    Layout,
    |layout| layout.write(("kind", &layout.tag()), &[]),
    |json| Self::read(&crate::json::member::<String>(json, "kind")?, json)
);

impl Layout {
    /// An array of `element`.
    pub fn array(length: Option<usize>, stride: usize, element: Self) -> Self {
        Self::Array {
            length,
            stride,
            element: Box::new(element),
        }
    }

    /// The size in bytes. A runtime array counts as empty.
    pub fn size(&self) -> usize {
        match self {
            Self::Plain { size } | Self::Struct { size, .. } => *size,
            Self::Array { length, stride, .. } => length.unwrap_or(0).saturating_mul(*stride),
        }
    }

    /// A struct's name. Other types have none.
    pub fn name(&self) -> &str {
        match self {
            Self::Struct { name, .. } => name,
            _ => "",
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
