//! Where the parts of a Rust type, or of a shader's block, are in memory.

#![expect(missing_docs, reason = "a field whose name says it all has no comment")]

tagged! {
    /// Where the parts of a type are. All figures are bytes.
    pub enum Layout {
        /// A scalar, a vector or a pointer.
        Plain = "plain" {
            size: usize,
            /// The type of each component, by its name in Rust, such as `f32`.
            scalar: Option<String>,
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
    /// A scalar or a vector of `size` bytes. `scalar` is empty if its type is not known.
    pub fn plain(size: usize, scalar: &str) -> Self {
        let scalar = (!scalar.is_empty()).then(|| scalar.to_owned());
        Self::Plain { size, scalar }
    }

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
            Self::Plain { size, .. } | Self::Struct { size, .. } => *size,
            Self::Array { length, stride, .. } => length.unwrap_or(0).saturating_mul(*stride),
        }
    }

    /// The size without the padding after an array's last element. A `mat3` ends after 44 bytes.
    pub fn end(&self) -> usize {
        match self {
            Self::Plain { size, .. } => *size,
            Self::Array {
                length: Some(length @ 1..),
                stride,
                element,
            } => ((length - 1).saturating_mul(*stride)).saturating_add(element.end()),
            _ => {
                let end = |field: &Field| field.offset.saturating_add(field.layout.end());
                self.fields().iter().map(end).max().unwrap_or(0)
            }
        }
    }

    /// The scalar or vector that has the byte at `offset`. `None` for padding, which includes a
    /// field for which `is_padding` holds.
    pub fn part_at(&self, offset: usize, is_padding: fn(&Field) -> bool) -> Option<&Self> {
        match self {
            Self::Plain { size, .. } => (offset < *size).then_some(self),
            Self::Array {
                length,
                stride,
                element,
            } => {
                let is_inside = offset.checked_div(*stride)? < length.unwrap_or(usize::MAX);
                (element.part_at(offset % stride, is_padding)).filter(|_| is_inside)
            }
            Self::Struct { fields, .. } => fields.iter().find_map(|field| {
                let offset = offset.checked_sub(field.offset)?;
                (field.layout.part_at(offset, is_padding)).filter(|_| !is_padding(field))
            }),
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
