//! What is in the heaps, and how a mapping leads a variable to it.

use super::commands::Commands;
use super::objects::Model;
use crate::call::{BufferPlace, Heap, HeapFormula, HeapWrite, Id, Mapping, Variable};

/// Only this many elements of an array are followed.
pub const MAX_HEAP_ELEMENTS: u32 = 8;

/// One descriptor that a variable takes from a heap.
#[derive(Clone, Debug, PartialEq)]
pub struct HeapRead {
    /// Whether it is from the sampler heap.
    pub samplers: bool,
    /// The element of the variable's array.
    pub element: u32,
    pub slot: Slot,
}

/// Where in a heap a descriptor is read.
#[derive(Clone, Debug, PartialEq)]
pub enum Slot {
    At {
        /// The bytes from the start of the heap.
        offset: u64,
        place: BufferPlace,
        /// The last write that went there. The program may have copied other bytes over it.
        written: Option<HeapWrite>,
    },
    /// It can't be worked out, for this reason. That is no mistake.
    Unknown(String),
    /// It is certainly no place for a descriptor, for this reason.
    Invalid(String),
}

impl HeapRead {
    /// The write that it reads, if that is known.
    pub fn written(&self) -> Option<&HeapWrite> {
        match &self.slot {
            Slot::At { written, .. } => written.as_ref(),
            _ => None,
        }
    }
}

impl Model {
    /// The last write to each place in a buffer that can be a heap.
    pub fn heap_writes(&self) -> &std::collections::BTreeMap<BufferPlace, HeapWrite> {
        &self.heap_writes
    }

    pub(super) fn write_to_heap(&mut self, write: &HeapWrite) -> Option<()> {
        let place = write
            .place
            .filter(|it| self.resource(it.buffer).is_some())?;
        let offset = place.offset.saturating_add(write.size);
        let end = BufferPlace { offset, ..place };
        // A descriptor that is partly overwritten is no longer known.
        while let Some((&at, old)) = self.heap_writes.range(..end).next_back()
            && at.buffer == place.buffer
            && at.offset.saturating_add(old.size) > place.offset
        {
            self.heap_writes.remove(&at);
        }
        self.heap_writes.insert(place, write.clone());
        Some(())
    }

    pub(super) fn forget_heap(&mut self, buffer: Id) {
        let [first, last] = [0, u64::MAX].map(|offset| BufferPlace { buffer, offset });
        while let Some((&at, _)) = self.heap_writes.range(first..=last).next() {
            self.heap_writes.remove(&at);
        }
    }

    /// What `variable` reads through `mapping`, element by element.
    pub(super) fn heap_reads(
        &self,
        commands: &Commands,
        variable: &Variable,
        mapping: &Mapping,
    ) -> Vec<HeapRead> {
        let mut reads = Vec::new();
        for element in 0..variable.count.unwrap_or(u32::MAX).min(MAX_HEAP_ELEMENTS) {
            for (samplers, formula) in mapping.formulas() {
                let slot = match offset(commands, samplers, formula, element) {
                    Ok(offset) => self.slot(commands, samplers, offset),
                    Err(slot) => *slot,
                };
                reads.push(HeapRead {
                    samplers,
                    element,
                    slot,
                });
            }
        }
        reads
    }

    fn slot(&self, commands: &Commands, samplers: bool, offset: u64) -> Slot {
        let noun = Heap::noun(samplers);
        let Some(heap) = commands.heaps[usize::from(samplers)] else {
            // That is a mistake, unless a secondary command buffer shares its primary's heaps.
            return Slot::Unknown(format!("no {noun} is bound here, unless it is inherited"));
        };
        let reserved =
            heap.reserved_offset..heap.reserved_offset.saturating_add(heap.reserved_size);
        if offset >= heap.size {
            let size = heap.size;
            Slot::Invalid(format!(
                "its mapping leads to byte {offset} of the {noun}, which has {size} bytes"
            ))
        } else if reserved.contains(&offset) {
            Slot::Invalid(format!(
                "its mapping leads to byte {offset} of the {noun}, in the reserved range {reserved:?}"
            ))
        } else {
            let place = BufferPlace {
                offset: heap.start.offset.saturating_add(offset),
                ..heap.start
            };
            let written = self.heap_writes.get(&place).cloned();
            Slot::At {
                offset,
                place,
                written,
            }
        }
    }
}

/// The offset in the heap that `formula` gives, or why there is none.
fn offset(
    commands: &Commands,
    samplers: bool,
    formula: HeapFormula,
    element: u32,
) -> Result<u64, Box<Slot>> {
    let mut index = 0;
    if let Some(at) = formula.push_offset {
        let word = |at| {
            commands
                .push_constants
                .get(&at)
                .filter(|_| commands.uses_heaps)
        };
        let Some(pushed) = word(at) else {
            let why = format!("its index, at byte {at} of the push data, was never pushed");
            return Err(Slot::Invalid(why).into());
        };
        if word(at / 8 * 8).is_some_and(|it| it.pointer.is_some()) {
            let why = format!("byte {at} of the push data was recorded as an address");
            return Err(Slot::Unknown(why).into());
        }
        index = match (formula.combined_index, samplers) {
            (false, _) => pushed.value,
            (true, false) => pushed.value & 0xf_ffff,
            (true, true) => pushed.value >> 20,
        };
    }
    let times = |count: u32, stride: u32| u64::from(count) * u64::from(stride);
    let offset = formula
        .offset
        .saturating_add(times(index, formula.index_stride));
    Ok(offset.saturating_add(times(element, formula.array_stride)))
}
