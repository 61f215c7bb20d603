//! Sets, and what they take from their pool.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::Contents;
use crate::call::{DescriptorType, Id};

/// Something that a pool has a limited amount of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Sets,
    /// Descriptors of one type; bytes for inline uniform blocks.
    Descriptors(DescriptorType),
    /// Bindings of inline uniform blocks.
    InlineBindings,
}

/// A pool's use of one [`Supply`].
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// What the pool declared.
    pub capacity: u64,
    /// What its sets take now. A driver may let this exceed the capacity.
    pub used: u64,
    /// The most that they have taken at once.
    pub peak: u64,
}

/// A descriptor pool.
#[derive(Clone, Default)]
pub struct Pool {
    /// Its live sets.
    pub sets: BTreeSet<Id>,
    /// All that it declared or has been asked for.
    pub usage: BTreeMap<Supply, Usage>,
}

/// A descriptor set.
#[derive(Clone)]
pub struct Set {
    pub pool: Id,
    pub contents: Contents,
}

impl Pool {
    /// Adds to the capacity, so a type that is listed twice gets the sum.
    pub(super) fn declare(&mut self, supply: Supply, count: u32) {
        self.usage.entry(supply).or_default().capacity += u64::from(count);
    }

    /// Counts a set in with `u64::saturating_add`, or out with `u64::saturating_sub`.
    pub(super) fn count(&mut self, set: &Contents, change: fn(u64, u64) -> u64) {
        let mut apply = |supply, amount: u32| {
            let usage = self.usage.entry(supply).or_default();
            usage.used = change(usage.used, amount.into());
            usage.peak = usage.peak.max(usage.used);
        };
        apply(Supply::Sets, 1);
        for binding in &set.layout.bindings {
            let (kind, count) = (binding.descriptor_type, set.count(binding));
            if count > 0 {
                apply(Supply::Descriptors(kind), count);
                if kind == DescriptorType::InlineUniformBlock {
                    apply(Supply::InlineBindings, 1);
                }
            }
        }
    }
}
