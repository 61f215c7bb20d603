//! What a buffer knows about the Rust type in it.

use glam::{
    Affine3, Affine3A, IVec2, IVec3, IVec4, Mat2, Mat3, Mat3A, Mat4, Quat, UVec2, UVec3, UVec4,
    Vec2, Vec3, Vec3A, Vec4,
};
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
        Layout::plain(size_of::<Self>(), "")
    }
}

impl Block for assets::Vertex {}
impl Block for assets::Instance {}

/// Each scalar type, then the vectors of it.
macro_rules! plain {
    ($($scalar:ident: $($type:ty),*;)*) => {$($(
        impl Block for $type {
            fn layout() -> Layout {
                Layout::plain(size_of::<Self>(), stringify!($scalar))
            }
        }
    )*)*};
}

plain! {
    u8: u8;
    i8: i8;
    u16: u16;
    i16: i16;
    u32: u32, UVec2, UVec3, UVec4;
    i32: i32, IVec2, IVec3, IVec4;
    u64: u64;
    i64: i64;
    f32: f32, Vec2, Vec3, Vec3A, Vec4, Quat;
    f64: f64;
}

macro_rules! matrix {
    ($($type:ty = $columns:ty),*) => {$(
        impl Block for $type {
            fn layout() -> Layout {
                <$columns>::layout()
            }
        }
    )*};
}

matrix!(
    Mat2 = [Vec2; 2],
    Mat3 = [Vec3; 3],
    Mat3A = [Vec3A; 3],
    Mat4 = [Vec4; 4]
);
matrix!(Affine3 = [Vec3; 4], Affine3A = [Vec3A; 4]);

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
        let column = Layout::plain(12, "f32");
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
