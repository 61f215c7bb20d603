//! Turns handles and device addresses into ids.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use ash::vk::{self, Handle};

use crate::call::{Action, BindPoint, BufferPlace, Id, NewPipeline};
use crate::model::Model;
use crate::util::{QuickHash, shortened};

/// Handles of different devices, or of different types, may have the same value.
type Key = (usize, vk::ObjectType, u64);

/// Buffers may share memory. An address is looked for in this many that start before it.
const MAX_OVERLAPPING: usize = 8;

/// A device, and one of its `VkDeviceMemory`.
type MemoryKey = (usize, u64);

#[derive(Default)]
pub struct HeapMemory {
    /// Each buffer with the heap usage. Once it is bound: its memory, and its offset in that.
    pub buffers: BTreeMap<Id, Option<(MemoryKey, u64)>>,
    /// For each memory that is mapped: the address, and the offset and size of what is there.
    pub mapped: HashMap<MemoryKey, (usize, u64, u64), QuickHash>,
}

/// The live objects' ids, and what else is needed to understand later calls.
#[derive(Default)]
pub struct Handles {
    /// The dispatch key of the device that the current call is for.
    pub device: usize,
    pub presents_end_frames: bool,
    /// A driver may give objects that are alike the same handle. The first id stands for them all.
    ids: HashMap<Key, (Id, Vec<Id>), QuickHash>,
    keys: HashMap<Id, Key, QuickHash>,
    created: u64,
    outputs: Vec<Output>,
    /// The size of each buffer.
    pub sizes: HashMap<Id, u64, QuickHash>,
    /// The address of each buffer and acceleration structure whose address has been asked for.
    addresses: HashMap<Id, (usize, u64), QuickHash>,
    /// The same, in the order of device and address.
    by_address: BTreeSet<((usize, u64), Id)>,
    pub memory: HeapMemory,
    /// The offsets in push data from which any pipeline has mapped an index.
    pub index_offsets: BTreeSet<u32>,
    pub libraries: HashMap<Id, NewPipeline, QuickHash>,
    pub templates: HashMap<Id, Template, QuickHash>,
    /// Shader modules have no id: a pipeline's record holds all that is needed from them.
    pub modules: HashMap<(usize, u64), Module>,
}

pub struct Template {
    pub entries: Vec<vk::DescriptorUpdateTemplateEntry>,
    pub bind_point: Option<BindPoint>,
}

#[derive(Default)]
pub struct Module {
    pub name: String,
    pub code: Vec<u32>,
}

/// Where the current call will put a new handle.
pub struct Output {
    pub id: Id,
    device: usize,
    address: usize,
    read: unsafe fn(usize) -> (vk::ObjectType, u64),
}

impl Handles {
    pub fn id<T: Handle>(&self, handle: T) -> Id {
        self.find(T::TYPE, handle.as_raw())
    }

    pub fn ids<T: Handle + Copy>(&self, handles: &[T]) -> Vec<Id> {
        let mut ids = Vec::new();
        for &handle in handles {
            ids.push(self.id(handle));
        }
        ids
    }

    fn find(&self, kind: vk::ObjectType, handle: u64) -> Id {
        let ids = self.ids.get(&(self.device, kind, handle));
        ids.map_or(Id::NONE, |ids| ids.0)
    }

    /// The id for the handle that the driver will write to `output`.
    pub fn create<T: Handle>(&mut self, output: *mut T) -> Id {
        unsafe fn read<T: Handle>(address: usize) -> (vk::ObjectType, u64) {
            // SAFETY: passed on by the caller of `store`.
            let handle = unsafe { std::ptr::with_exposed_provenance::<T>(address).read() };
            (T::TYPE, handle.as_raw())
        }
        self.created += 1;
        let (id, address) = (Id(self.created), output.expose_provenance());
        self.outputs.push(Output {
            id,
            device: self.device,
            address,
            read: read::<T>,
        });
        id
    }

    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    /// Returns `false` if the handle is null.
    ///
    /// # Safety
    ///
    /// The driver has written the handle, and its place is still valid.
    pub unsafe fn store(&mut self, output: Output) -> bool {
        // SAFETY: passed on to the caller.
        let (kind, handle) = unsafe { (output.read)(output.address) };
        if handle != 0 {
            let key = (output.device, kind, handle);
            let known = self.ids.entry(key).and_modify(|ids| ids.1.push(output.id));
            known.or_insert((output.id, Vec::new()));
            self.keys.insert(output.id, key);
        }
        handle != 0
    }

    /// Forgets the handles that `action` is about to give back: once the driver has the call, it may
    /// give them to new objects on another thread. Returns whether `action` is worth recording.
    pub fn prepare(&mut self, model: &Model, action: &Action) -> bool {
        match action {
            Action::Destroy { object } => {
                self.forget(&model.members(*object));
                self.forget(&[*object]);
            }
            Action::ResetPool { pool } => self.forget(&model.members(*pool)),
            Action::Free { objects, .. } => self.forget(objects),
            // A chapter has named the object through `record::name` as well.
            Action::Name {
                object,
                object_name,
            } => return model.name(*object) != Some(object_name),
            _ => {}
        }
        true
    }

    pub fn forget(&mut self, ids: &[Id]) {
        for id in ids {
            if let Some(key) = self.keys.remove(id)
                && let Some((first, mut twins)) = self.ids.remove(&key)
                && !twins.is_empty()
            {
                twins.insert(0, first);
                twins.retain(|twin| twin != id);
                self.ids.insert(key, (twins.remove(0), twins));
            }
            if let Some(address) = self.addresses.remove(id) {
                self.by_address.remove(&(address, *id));
            }
            self.sizes.remove(id);
            self.memory.buffers.remove(id);
            self.templates.remove(id);
            self.libraries.remove(id);
        }
    }

    /// Forgets what the program has not destroyed before the current device.
    pub fn forget_device(&mut self) {
        let device = self.device;
        let own = self.keys.iter().filter(|(_, key)| key.0 == device);
        self.forget(&Vec::from_iter(own.map(|(id, _)| *id)));
        self.modules.retain(|key, _| key.0 != device);
        self.memory.mapped.retain(|key, _| key.0 != device);
    }

    pub fn destroy<T: Handle>(&self, handle: T) -> Option<Action> {
        let (first, twins) = self.ids.get(&(self.device, T::TYPE, handle.as_raw()))?;
        let object = *twins.last().unwrap_or(first);
        Some(Action::Destroy { object })
    }

    /// `None` for an object that has nothing to do with descriptors, such as a fence.
    pub fn name(&mut self, kind: vk::ObjectType, handle: u64, name: &str) -> Option<Action> {
        let (object, object_name) = (self.find(kind, handle), shortened(name));
        if kind == vk::ObjectType::SHADER_MODULE {
            self.modules.get_mut(&(self.device, handle))?.name = object_name;
            return None;
        }
        (object != Id::NONE).then_some(Action::Name {
            object,
            object_name,
        })
    }

    pub fn set_address(&mut self, id: Id, address: vk::DeviceAddress) {
        if id != Id::NONE && address != 0 && !self.addresses.contains_key(&id) {
            self.addresses.insert(id, (self.device, address));
            self.by_address.insert(((self.device, address), id));
        }
    }

    /// The offset of `address` from each of the last few objects that start at it or before it.
    fn before(&self, address: u64) -> impl Iterator<Item = BufferPlace> {
        let range = ((self.device, 0), Id::NONE)..=((self.device, address), Id(u64::MAX));
        let nearest = self.by_address.range(range).rev().take(MAX_OVERLAPPING);
        nearest.map(move |&((_, start), buffer)| BufferPlace {
            buffer,
            offset: address - start,
        })
    }

    /// The buffer that a device address points into. If there is none, a buffer that ends at the
    /// address counts too, and so does an acceleration structure that starts there.
    pub fn place(&self, address: u64) -> Option<BufferPlace> {
        let size = |place: &BufferPlace| self.sizes.get(&place.buffer).copied().unwrap_or(0);
        let inside = self.before(address).find(|it| it.offset < size(it));
        inside.or_else(|| self.before(address).find(|it| it.offset == size(it)))
    }

    /// The acceleration structure at a device address.
    pub fn structure_at(&self, address: u64) -> Id {
        let is_structure =
            |it: &BufferPlace| it.offset == 0 && !self.sizes.contains_key(&it.buffer);
        self.before(address)
            .find(is_structure)
            .unwrap_or_default()
            .buffer
    }
}
