//! Reads the elements of an accessor, of any component type, interleaved or sparse.

use anyhow::{Context, Result, bail, ensure};
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use crate::files::{Files, range};
use crate::messages::EXPORT_AGAIN;

/// An accessor whose elements all lie inside their buffers.
pub struct Accessor<'a> {
    pub count: usize,
    component: ComponentType,
    normalized: bool,
    /// With no buffer view, every element is zero.
    base: Option<Elements<'a>>,
    /// The elements that differ from the base: their indices in rising order, and their values.
    sparse: Option<(Vec<u32>, Elements<'a>)>,
}

struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    size: usize,
}

impl<'a> Accessor<'a> {
    /// `widths` lists how many components an element may have.
    pub fn new(files: &'a Files, index: Index<json::Accessor>, widths: &[usize]) -> Result<Self> {
        let accessor = files.document.accessors.get(index)?;
        Self::check(files, accessor, widths).with_context(|| format!("accessor {index}"))
    }

    fn check(files: &'a Files, accessor: &json::Accessor, widths: &[usize]) -> Result<Self> {
        let (Valid(GenericComponentType(component)), Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            bail!("its type is unknown; {EXPORT_AGAIN}");
        };
        ensure!(
            widths.contains(&shape.multiplicity()),
            "{shape:?} is the wrong type for what it holds; {EXPORT_AGAIN}"
        );
        let (count, size) = (accessor.count.0, component.size() * shape.multiplicity());
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let base = |view| Elements::new(files, view, offset, count, size);
        let sparse = |sparse| read_sparse(files, sparse, count, size);
        Ok(Self {
            count: usize::try_from(count)?,
            component,
            normalized: accessor.normalized,
            base: accessor.buffer_view.map(base).transpose()?,
            sparse: accessor.sparse.as_ref().map(sparse).transpose()?,
        })
    }

    /// Colours are always fractions, even where an exporter forgets to say so.
    pub fn normalized(self) -> Self {
        Self {
            normalized: true,
            ..self
        }
    }

    /// The element at `index`, over `values`. Components that it lacks stay as they are.
    pub fn floats<const N: usize>(&self, index: usize, mut values: [f32; N]) -> [f32; N] {
        let components = self.element(index).chunks_exact(self.component.size());
        for (value, bytes) in values.iter_mut().zip(components) {
            let bits = unsigned(bytes);
            let (number, one) = match self.component {
                ComponentType::F32 => {
                    *value = f32::from_bits(bits);
                    continue;
                }
                ComponentType::I8 => (f32::from(bits as i8), 127.0),
                ComponentType::U8 => (bits as f32, 255.0),
                ComponentType::I16 => (f32::from(bits as i16), 32_767.0),
                ComponentType::U16 => (bits as f32, 65_535.0),
                ComponentType::U32 => (bits as f32, u32::MAX as f32),
            };
            *value = match self.normalized {
                true => (number / one).max(-1.0),
                false => number,
            };
        }
        values
    }

    pub fn integers(&self) -> Result<Vec<u32>> {
        ensure!(
            self.component != ComponentType::F32,
            "its indices are not integers; {EXPORT_AGAIN}"
        );
        let integer = |index| unsigned(self.element(index));
        Ok((0..self.count).map(integer).collect())
    }

    fn element(&self, index: usize) -> &[u8] {
        if let Some((indices, values)) = &self.sparse
            && let Ok(place) = indices.binary_search(&(index as u32))
        {
            return values.get(place);
        }
        self.base.as_ref().map_or(&[], |base| base.get(index))
    }
}

fn read_sparse<'a>(
    files: &'a Files,
    sparse: &json::accessor::sparse::Sparse,
    total: u64,
    size: usize,
) -> Result<(Vec<u32>, Elements<'a>)> {
    let (count, indices, values) = (sparse.count.0, &sparse.indices, &sparse.values);
    let Valid(IndexComponentType(component)) = indices.component_type else {
        bail!("the type of its sparse indices is unknown; {EXPORT_AGAIN}");
    };
    let elements = |view, offset, size| Elements::new(files, view, offset, count, size);
    let values = elements(values.buffer_view, values.byte_offset.0, size)?;
    let indices = elements(indices.buffer_view, indices.byte_offset.0, component.size())?;
    let indices = Vec::from_iter((0..count as usize).map(|place| unsigned(indices.get(place))));
    ensure!(
        indices.is_sorted() && indices.last().is_none_or(|&last| u64::from(last) < total),
        "its sparse indices are out of range or out of order; {EXPORT_AGAIN}"
    );
    Ok((indices, values))
}

impl<'a> Elements<'a> {
    fn new(
        files: &'a Files,
        view: Index<json::buffer::View>,
        offset: u64,
        count: u64,
        size: usize,
    ) -> Result<Self> {
        let stride = files.document.views.get(view)?.byte_stride;
        let stride = stride.map_or(size, |stride| stride.0.max(size));
        // The last element needs no padding after it.
        let last = count
            .checked_sub(1)
            .map(|last| last.saturating_mul(stride as u64));
        let length = last.map_or(0, |last| last.saturating_add(size as u64));
        let bytes = range(files.view(view)?, offset, length).with_context(|| {
            format!("its {count} elements go past the end of buffer view {view}; {EXPORT_AGAIN}")
        })?;
        Ok(Self {
            bytes,
            stride,
            size,
        })
    }

    fn get(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..][..self.size]
    }
}

fn unsigned(bytes: &[u8]) -> u32 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        _ => 0,
    }
}
