//! Turns handles and device addresses into ids.

use std::collections::{BTreeMap, HashMap};

use ash::vk::{self, Handle};

use crate::call::{Action, BindPoint, BufferPlace, Id};

/// Handles of different types may have the same value.
type Key = (vk::ObjectType, u64);

/// The live objects' ids, and what else is needed to understand later calls.
#[derive(Default)]
pub struct Handles {
    ids: HashMap<Key, Id>,
    keys: HashMap<Id, Key>,
    created: u64,
    outputs: Vec<Output>,
    /// The size of each buffer.
    pub sizes: HashMap<Id, u64>,
    /// The address of each buffer and acceleration structure whose address has been asked for.
    pub addresses: BTreeMap<Id, u64>,
    pub templates: HashMap<Id, Template>,
    /// Shader modules have no id: a pipeline's record holds all that is needed from them.
    pub modules: HashMap<u64, Module>,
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
    address: usize,
    read: unsafe fn(usize) -> Key,
}

impl Handles {
    pub fn id<T: Handle>(&self, handle: T) -> Id {
        self.find((T::TYPE, handle.as_raw()))
    }

    pub fn ids<T: Handle + Copy>(&self, handles: &[T]) -> Vec<Id> {
        let mut ids = Vec::new();
        for &handle in handles {
            ids.push(self.id(handle));
        }
        ids
    }

    fn find(&self, key: Key) -> Id {
        self.ids.get(&key).copied().unwrap_or(Id::NONE)
    }

    /// The id for the handle that the driver will write to `output`.
    pub fn create<T: Handle>(&mut self, output: *mut T) -> Id {
        unsafe fn read<T: Handle>(address: usize) -> Key {
            // SAFETY: passed on by the caller of `store`.
            let handle = unsafe { std::ptr::with_exposed_provenance::<T>(address).read() };
            (T::TYPE, handle.as_raw())
        }
        self.created += 1;
        let (id, address) = (Id(self.created), output.expose_provenance());
        self.outputs.push(Output {
            id,
            address,
            read: read::<T>,
        });
        id
    }

    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    /// # Safety
    ///
    /// The driver has written the handle, and its place is still valid.
    pub unsafe fn store(&mut self, output: Output) {
        // SAFETY: passed on to the caller.
        let key = unsafe { (output.read)(output.address) };
        self.ids.insert(key, output.id);
        self.keys.insert(output.id, key);
    }

    pub fn forget(&mut self, ids: &[Id]) {
        for id in ids {
            if let Some(key) = self.keys.remove(id) {
                self.ids.remove(&key);
            }
            self.sizes.remove(id);
            self.addresses.remove(id);
            self.templates.remove(id);
        }
    }

    pub fn destroy<T: Handle>(&self, handle: T) -> Option<Action> {
        let object = self.id(handle);
        (object != Id::NONE).then_some(Action::Destroy { object })
    }

    /// `None` for an object that has nothing to do with descriptors, such as a fence.
    pub fn name(&mut self, kind: vk::ObjectType, handle: u64, name: &str) -> Option<Action> {
        if kind == vk::ObjectType::SHADER_MODULE {
            self.modules.get_mut(&handle)?.name = name.to_owned();
        }
        let (object, object_name) = (self.find((kind, handle)), name.to_owned());
        (object != Id::NONE).then_some(Action::Name {
            object,
            object_name,
        })
    }

    /// The buffer that a device address points into. If there is none, a buffer that ends at the
    /// address counts too, and so does an acceleration structure that starts there.
    pub fn place(&self, address: u64) -> Option<BufferPlace> {
        let mut at_an_end = None;
        for (&buffer, &start) in &self.addresses {
            let size = self.sizes.get(&buffer).copied().unwrap_or(0);
            match address.checked_sub(start) {
                Some(offset) if offset < size => return Some(BufferPlace { buffer, offset }),
                Some(offset) if offset == size => at_an_end = Some(BufferPlace { buffer, offset }),
                _ => {}
            }
        }
        at_an_end
    }

    /// The acceleration structure at a device address.
    pub fn structure_at(&self, address: u64) -> Id {
        let mut known = self.addresses.iter();
        let found = known.find(|&(id, &start)| start == address && !self.sizes.contains_key(id));
        found.map_or(Id::NONE, |(&id, _)| id)
    }
}
