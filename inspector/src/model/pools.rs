//! Allocating, freeing and updating sets.

use std::collections::{BTreeMap, BTreeSet};

use super::{Contents, Model, Pool, Set, State, Supply, Usage};
use crate::call::{Allocation, DescriptorCopy, Id, PoolSize, Write};

impl Pool {
    pub(super) fn new(
        flags: &[String],
        sets: u32,
        sizes: &[PoolSize],
        inline: Option<u32>,
    ) -> Self {
        let mut usage = BTreeMap::<Supply, Usage>::new();
        let mut declare = |supply, count: u32| {
            usage.entry(supply).or_default().capacity += u64::from(count);
        };
        declare(Supply::Sets, sets);
        // A type that is listed twice gets the sum.
        for size in sizes {
            declare(Supply::Descriptors(size.descriptor_type), size.count);
        }
        if let Some(bindings) = inline {
            declare(Supply::InlineBindings, bindings);
        }
        Self {
            flags: flags.to_vec(),
            sets: BTreeSet::new(),
            usage,
        }
    }
}

impl Model {
    pub(super) fn allocate(&mut self, pool: Id, allocation: &Allocation) -> Option<()> {
        let layout = self.set_layout(allocation.layout)?.clone();
        let contents = Contents::new(layout, allocation.variable_count.unwrap_or(0));
        let owner = self.pool_mut(pool)?;
        owner.sets.insert(allocation.set);
        for (supply, amount) in contents.cost() {
            let usage = owner.usage.entry(supply).or_default();
            usage.used += amount;
            usage.peak = usage.peak.max(usage.used);
        }
        self.create(allocation.set, State::Set(Set { pool, contents }));
        Some(())
    }

    /// Frees a set or a command buffer, if it belongs to `pool`.
    pub(super) fn free(&mut self, pool: Id, object: Id) -> Option<()> {
        let members = match self.state_mut(pool)? {
            State::Pool(pool) => &mut pool.sets,
            State::CommandPool(members) => members,
            _ => return None,
        };
        members.take(&object)?;
        if let State::Set(set) = self.objects.remove(&object)?.state {
            for (supply, amount) in set.contents.cost() {
                let usage = self.pool_mut(pool)?.usage.get_mut(&supply)?;
                usage.used = usage.used.saturating_sub(amount);
            }
        }
        Some(())
    }

    pub(super) fn empty(&mut self, pool: Id) {
        for object in self.members(pool) {
            self.free(pool, object);
        }
    }

    /// The sets of a descriptor pool, or the command buffers of a command pool.
    pub fn members(&self, pool: Id) -> Vec<Id> {
        match self.state(pool) {
            Some(State::Pool(Pool { sets: members, .. }) | State::CommandPool(members)) => {
                members.iter().copied().collect()
            }
            _ => Vec::new(),
        }
    }

    /// All writes come before all copies, whatever sets they touch.
    pub(super) fn update(&mut self, writes: &[Write], copies: &[DescriptorCopy]) {
        for write in writes {
            if let Some(contents) = self.contents_mut(write.set) {
                contents.write(write);
            }
        }
        for copy in copies {
            self.copy(copy);
        }
    }

    /// Copying a descriptor that was never written leaves the destination unwritten too.
    fn copy(&mut self, copy: &DescriptorCopy) -> Option<()> {
        let (from, to, count) = (copy.source, copy.destination, copy.count as usize);
        let source = &self.set(from.set)?.contents;
        let kind = source.type_at(from.binding)?;
        let places = source.span(from.binding, from.element, count);
        let taken: Vec<_> = places.into_iter().map(|place| source.get(place)).collect();
        let destination = self.contents_mut(to.set)?;
        if destination.type_at(to.binding)? == kind {
            let places = destination.span(to.binding, to.element, count);
            for (place, descriptor) in places.into_iter().zip(taken) {
                destination.set(place, descriptor);
            }
        }
        Some(())
    }

    fn pool_mut(&mut self, id: Id) -> Option<&mut Pool> {
        match self.state_mut(id)? {
            State::Pool(pool) => Some(pool),
            _ => None,
        }
    }

    fn contents_mut(&mut self, id: Id) -> Option<&mut Contents> {
        match self.state_mut(id)? {
            State::Set(set) => Some(&mut set.contents),
            _ => None,
        }
    }
}
