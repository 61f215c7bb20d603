//! What a buffer knows about the Rust type in it.

use glam::{Mat2, Mat3, Mat4, Vec2, Vec3, Vec4};
use inspector::Layout;

/// Plain data that knows the names and offsets of its fields, and so can go in a
/// [`Buffer`](crate::Buffer).
///
/// Derive it for a `#[repr(C)]` struct, and name the fields as the shader does. Deriving it moves
/// no field: matching the shader's layout is up to the struct.
///
/// ```
/// #[repr(C)]
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable, common::Block)]
/// struct Camera {
///     view: glam::Mat4,
///     projection: glam::Mat4,
/// }
/// ```
pub trait Block: bytemuck::Pod {
    #[doc(hidden)]
    fn layout() -> Layout {
        Layout::Plain {
            size: size_of::<Self>(),
        }
    }
}

macro_rules! plain {
    ($($type:ty),*) => { $(impl Block for $type {})* };
}

plain!(
    u8,
    i8,
    u16,
    i16,
    u32,
    i32,
    u64,
    i64,
    f32,
    f64,
    assets::Vertex,
    assets::Instance
);
plain!(Vec2, Vec3, Vec4);

macro_rules! matrix {
    ($($type:ty = $columns:ty),*) => {$(
        impl Block for $type {
            fn layout() -> Layout {
                <$columns>::layout()
            }
        }
    )*};
}

matrix!(Mat2 = [Vec2; 2], Mat3 = [Vec3; 3], Mat4 = [Vec4; 4]);

impl<T: Block, const N: usize> Block for [T; N]
where
    Self: bytemuck::Pod,
{
    fn layout() -> Layout {
        Layout::Array {
            length: Some(N),
            stride: size_of::<T>(),
            element: Box::new(T::layout()),
        }
    }
}

#[cfg(test)]
mod tests {
    use inspector::Field;

    use super::*;

    #[repr(C)]
    #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable, crate::Block)]
    struct Packed {
        color: Vec3,
        turn: Mat3,
    }

    #[test]
    fn a_derived_block_reports_where_rust_put_its_fields() {
        let column = Layout::Plain { size: 12 };
        let matrix = Layout::Array {
            length: Some(3),
            stride: 12,
            element: Box::new(column.clone()),
        };
        let fields = vec![
            Field {
                name: "color".into(),
                offset: 0,
                layout: column,
            },
            Field {
                name: "turn".into(),
                offset: 12,
                layout: matrix,
            },
        ];
        assert_eq!(
            Packed::layout(),
            Layout::Struct {
                name: "Packed".into(),
                size: 48,
                fields
            }
        );
    }
}
