//! Reads the instructions of a SPIR-V module into tables.
//!
//! A crate such as spirq could do this, but it and its dependencies take longer to compile than the
//! whole inspector. The numbers are those of the SPIR-V specification.

use std::collections::{HashMap, HashSet};

use crate::util::shortened;

/// The opcodes that are read.
pub mod op {
    pub const NAME: u32 = 5;
    pub const MEMBER_NAME: u32 = 6;
    pub const EXTENSION: u32 = 10;
    pub const ENTRY_POINT: u32 = 15;
    pub const CAPABILITY: u32 = 17;
    pub const TYPE_INT: u32 = 21;
    pub const TYPE_FLOAT: u32 = 22;
    pub const TYPE_VECTOR: u32 = 23;
    pub const TYPE_MATRIX: u32 = 24;
    pub const TYPE_IMAGE: u32 = 25;
    pub const TYPE_SAMPLER: u32 = 26;
    pub const TYPE_SAMPLED_IMAGE: u32 = 27;
    pub const TYPE_ARRAY: u32 = 28;
    pub const TYPE_RUNTIME_ARRAY: u32 = 29;
    pub const TYPE_STRUCT: u32 = 30;
    pub const TYPE_POINTER: u32 = 32;
    pub const CONSTANT: u32 = 43;
    pub const SPEC_CONSTANT: u32 = 50;
    pub const SPEC_CONSTANT_OP: u32 = 52;
    pub const FUNCTION: u32 = 54;
    pub const VARIABLE: u32 = 59;
    pub const ACCESS_CHAIN: u32 = 65;
    pub const IN_BOUNDS_ACCESS_CHAIN: u32 = 66;
    pub const DECORATE: u32 = 71;
    pub const MEMBER_DECORATE: u32 = 72;
    pub const TYPE_ACCELERATION_STRUCTURE: u32 = 5341;
}

#[derive(Clone, Copy)]
pub enum Decoration {
    SpecId = 1,
    BufferBlock = 3,
    RowMajor = 4,
    ArrayStride = 6,
    MatrixStride = 7,
    NonWritable = 24,
    Location = 30,
    Binding = 33,
    DescriptorSet = 34,
    Offset = 35,
    InputAttachmentIndex = 43,
}

const MAGIC: u32 = 0x0723_0203;
const PHYSICAL_STORAGE_BUFFER_ADDRESSES: u32 = 5347;

/// What a name or a decoration is attached to: an id, or one member of a struct.
pub type Subject = (u32, Option<u32>);

#[derive(Default)]
pub struct Module<'a> {
    /// The execution model and the function of each entry point, then its name and its interface.
    pub entry_points: Vec<(u32, u32, &'a [u32])>,
    /// The pointer type, the id and the storage class of each variable.
    pub variables: Vec<(u32, u32, u32)>,
    /// The opcode and the operands of each type.
    pub types: HashMap<u32, (u32, &'a [u32])>,
    /// The first word of each constant whose value is known, after specialization.
    pub constants: HashMap<u32, u32>,
    pub uses_pointers: bool,
    pub indexes_heaps: bool,
    /// The operands of each decoration, by its number. A name has no number.
    annotations: HashMap<(Subject, Option<u32>), &'a [u32]>,
    /// For each access chain, the pointer that it starts from and its indices.
    pub chains: HashMap<u32, (u32, &'a [u32])>,
    /// For each loaded value, and each pointer to a texel, the pointer that it comes from.
    sources: HashMap<u32, u32>,
    /// Each function, a pointer or an image that it accesses, and whether that is a write.
    effects: Vec<(u32, u32, bool)>,
    /// For each function, the functions and the pointers that it refers to, and how.
    references: HashMap<u32, Vec<(u32, Use)>>,
}

/// What an instruction does with a pointer.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Reads or writes all that it points to.
    Whole,
    /// Passes it on, so any part may be used.
    PassedOn,
    /// Only starts an access chain from it, or asks for a length.
    NoBytes,
}

impl<'a> Module<'a> {
    /// `None` if `code` is not SPIR-V. `specialization` has the bytes for each `constant_id`.
    pub fn parse(code: &'a [u32], specialization: &[(u32, &[u8])]) -> Option<Self> {
        let mut rest = code.strip_prefix(&[MAGIC])?.get(4..)?;
        let (mut module, mut function) = (Self::default(), 0);
        while let Some(first) = rest.first() {
            let (opcode, length) = (first & 0xffff, (first >> 16) as usize);
            let operands = rest.get(1..length)?;
            rest = &rest[length..];
            if opcode == op::FUNCTION {
                function = *operands.get(1)?;
            } else if function == 0 {
                module.declare(opcode, operands, specialization);
            } else {
                if let (op::ACCESS_CHAIN | op::IN_BOUNDS_ACCESS_CHAIN, [_, id, base, path @ ..]) =
                    (opcode, operands)
                {
                    module.chains.insert(*id, (*base, path));
                }
                module.note_effects(function, opcode, operands);
                let (ids, how) = referred_to(opcode, operands);
                let references = module.references.entry(function).or_default();
                references.extend(ids.iter().map(|id| (*id, how)));
            }
        }
        Some(module)
    }

    fn note_effects(&mut self, function: u32, opcode: u32, operands: &[u32]) {
        let mut note = |id, is_write| self.effects.push((function, id, is_write));
        match (opcode, operands) {
            // Load and ImageTexelPointer. Loading an image reads none of its texels.
            (60 | 61, &[ty, id, pointer, ..]) => {
                if opcode == 61 && !matches!(self.types.get(&ty), Some((op::TYPE_IMAGE, _))) {
                    note(pointer, false);
                }
                self.sources.insert(id, pointer);
            }
            // ImageRead and AtomicLoad.
            (98 | 227, &[_, _, id, ..]) => note(id, false),
            // Store, ImageWrite and AtomicStore.
            (62 | 99 | 228, &[id, ..]) => note(id, true),
            // CopyMemory.
            (63, &[to, from, ..]) => _ = (note(to, true), note(from, false)),
            // The other atomics.
            (229..=242 | 5614 | 5615 | 6035, &[_, _, id, ..]) => {
                _ = (note(id, true), note(id, false));
            }
            _ => {}
        }
    }

    /// Each variable that one of `functions` reads (`false`) or writes (`true`).
    pub fn effects(&self, functions: &HashSet<u32>) -> HashSet<(u32, bool)> {
        let mut found = HashSet::new();
        for &(function, mut id, is_write) in &self.effects {
            // An image in an array is a load from an access chain, and chains can nest.
            for _ in 0..16 {
                let base = self.chains.get(&id).map(|chain| &chain.0);
                id = *base.or(self.sources.get(&id)).unwrap_or(&id);
            }
            found.extend(functions.contains(&function).then_some((id, is_write)));
        }
        found
    }

    fn declare(&mut self, opcode: u32, operands: &'a [u32], specialization: &[(u32, &[u8])]) {
        let mut annotate = |subject, what, rest| _ = self.annotations.insert((subject, what), rest);
        match (opcode, operands) {
            (op::NAME, [id, text @ ..]) => annotate((*id, None), None, text),
            (op::MEMBER_NAME, [id, at, text @ ..]) => annotate((*id, Some(*at)), None, text),
            (op::DECORATE, [id, what, rest @ ..]) => annotate((*id, None), Some(*what), rest),
            (op::MEMBER_DECORATE, [id, at, what, rest @ ..]) => {
                annotate((*id, Some(*at)), Some(*what), rest);
            }
            (op::CAPABILITY, [PHYSICAL_STORAGE_BUFFER_ADDRESSES]) => self.uses_pointers = true,
            (op::EXTENSION, name) => {
                self.indexes_heaps |= split_text(name).0 == "SPV_EXT_descriptor_heap";
            }
            (op::ENTRY_POINT, [model, id, rest @ ..]) => {
                self.entry_points.push((*model, *id, rest))
            }
            (op::VARIABLE, &[pointer, id, class, ..]) => self.variables.push((pointer, id, class)),
            (
                op::TYPE_INT..=op::TYPE_POINTER | op::TYPE_ACCELERATION_STRUCTURE,
                [id, rest @ ..],
            ) => {
                self.types.insert(*id, (opcode, rest));
            }
            (op::CONSTANT | op::SPEC_CONSTANT, &[_, id, default, ..]) => {
                let number = self.decoration((id, None), Decoration::SpecId);
                let given = specialization.iter().find(|given| Some(given.0) == number);
                let value = given.and_then(|(_, bytes)| bytes.first_chunk().copied());
                self.constants
                    .insert(id, value.map_or(default, u32::from_ne_bytes));
            }
            (op::SPEC_CONSTANT_OP, [_, id, operation, arguments @ ..]) => {
                if let Some(value) = self.evaluate(*operation, arguments) {
                    self.constants.insert(*id, value);
                }
            }
            _ => {}
        }
    }

    /// The integer operations that an array's length is computed with. `None` for any other.
    fn evaluate(&self, operation: u32, arguments: &[u32]) -> Option<u32> {
        let a = *self.constants.get(arguments.first()?)?;
        let b = *self.constants.get(arguments.last()?)?;
        let (signed_a, signed_b) = (a.cast_signed(), b.cast_signed());
        Some(match operation {
            113 | 114 => a,                                // UConvert, SConvert
            126 => a.wrapping_neg(),                       // SNegate
            128 => a.wrapping_add(b),                      // IAdd
            130 => a.wrapping_sub(b),                      // ISub
            132 => a.wrapping_mul(b),                      // IMul
            134 => a.checked_div(b)?,                      // UDiv
            135 => signed_a.checked_div(signed_b)? as u32, // SDiv
            137 => a.checked_rem(b)?,                      // UMod
            // SRem and SMod, which agree for operands that are not negative.
            138 | 139 if signed_a >= 0 && signed_b > 0 => a % b,
            194 => a.checked_shr(b)?,               // ShiftRightLogical
            195 => signed_a.checked_shr(b)? as u32, // ShiftRightArithmetic
            196 => a.checked_shl(b)?,               // ShiftLeftLogical
            197 => a | b,                           // BitwiseOr
            198 => a ^ b,                           // BitwiseXor
            199 => a & b,                           // BitwiseAnd
            200 => !a,                              // Not
            _ => return None,
        })
    }

    /// The debug name, which is empty if there is none.
    pub fn name(&self, subject: Subject) -> String {
        shortened(&split_text(self.annotations.get(&(subject, None)).unwrap_or(&&[][..])).0)
    }

    /// A decoration's value, which is 0 for a decoration that takes none.
    pub fn decoration(&self, subject: Subject, decoration: Decoration) -> Option<u32> {
        let operands = self.annotations.get(&(subject, Some(decoration as u32)))?;
        Some(operands.first().copied().unwrap_or(0))
    }

    /// What `function`, and all that it calls, refer to. Vulkan calls this being "statically used".
    pub fn used_by(&self, function: u32) -> Vec<(u32, Use)> {
        let (mut used, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![function]);
        while let Some(id) = pending.pop() {
            if let Some(references) = self.references.get(&id).filter(|_| seen.insert(id)) {
                used.extend_from_slice(references);
                pending.extend(references.iter().map(|(id, _)| *id));
            }
        }
        used
    }
}

/// The operands of an instruction that may be a pointer or a function.
fn referred_to(opcode: u32, operands: &[u32]) -> (&[u32], Use) {
    let (range, how) = match opcode {
        // Load, and the atomics that have a result.
        61 | 227 | 229..=242 | 5614 | 5615 | 6035 => (2..3, Use::Whole),
        // Store and AtomicStore.
        62 | 228 => (0..1, Use::Whole),
        // CopyMemory.
        63 => (0..2, Use::Whole),
        // ImageTexelPointer, the two plain access chains, and ArrayLength.
        60 | 65 | 66 | 68 => (2..3, Use::NoBytes),
        // The two access chains on pointers, and CopyObject.
        67 | 70 | 83 => (2..3, Use::PassedOn),
        // FunctionCall, Select and Phi.
        57 | 169 | 245 => (2..operands.len(), Use::PassedOn),
        _ => (0..0, Use::NoBytes),
    };
    (operands.get(range).unwrap_or_default(), how)
}

/// The string that `words` start with, and the words after it.
pub fn split_text(words: &[u32]) -> (String, &[u32]) {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let bytes: Vec<_> = bytes.take_while(|&byte| byte != 0).collect();
    let rest = words.get(bytes.len() / 4 + 1..).unwrap_or_default();
    (String::from_utf8_lossy(&bytes).into_owned(), rest)
}
