//! Gives each node one place, which it has at every step that shows it.

use std::collections::{BTreeMap, BTreeSet};

use super::scene::{Column, Node, Scene};

/// The width of the book's column.
pub const WIDTH: u32 = 800;
/// Each column with its left edge and its width.
pub const COLUMNS: [(Column, u32, u32); 4] = [
    (Column::Shaders, 1, 132),
    (Column::Layouts, 147, 242),
    (Column::Sets, 421, 184),
    (Column::Resources, 651, 148),
];
/// The height of a row, and of a group's title.
pub const ROW: u32 = 18;
/// Under the columns' headings.
pub const TOP: u32 = 26;
/// Between a group's edge and what is in it.
const INSET: u32 = 5;

#[derive(Clone, Copy)]
pub struct Place {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
    /// Where its text and its arrows are.
    pub middle: u32,
    /// How many groups it is in.
    pub depth: u32,
}

pub type Places<'a> = BTreeMap<&'a str, Place>;

struct Plan<'a> {
    /// Every node of any step, in order.
    nodes: Vec<&'a Node>,
    /// For each node, those that ever point to it.
    sources: BTreeMap<&'a str, BTreeSet<&'a str>>,
    /// The height that a row of the layouts should move down to.
    wanted: BTreeMap<&'a str, u32>,
    places: Places<'a>,
}

pub fn all(scenes: &[Scene]) -> Places<'_> {
    let mut plan = Plan {
        nodes: Vec::new(),
        sources: BTreeMap::new(),
        wanted: BTreeMap::new(),
        places: Places::new(),
    };
    let mut known = BTreeSet::new();
    for scene in scenes {
        plan.nodes
            .extend(scene.nodes.iter().filter(|node| known.insert(&node.id)));
        for link in &scene.links {
            plan.sources.entry(&link.to).or_default().insert(&link.from);
        }
    }
    plan.nodes.sort_by_key(|node| node.order);
    // The sets follow the layouts, which then spread out to face them. The outer columns come last.
    for (pass, index) in [1, 2, 1, 0, 3].into_iter().enumerate() {
        let (column, x, width) = COLUMNS[index];
        let mut roots = plan.nodes.clone();
        roots.retain(|node| node.column == column && !known.contains(&node.parent));
        let mut y = TOP;
        if pass == 2 && roots.len() == 1 {
            plan.spread(roots[0], scenes);
        } else if column == Column::Resources {
            roots.sort_by_key(|node| plan.level(node));
        } else if column == Column::Sets {
            roots.sort_by_key(|node| plan.first_level(node));
        }
        for node in roots {
            y = plan.put(node, x, y, width, 0) + if node.group { 10 } else { 2 };
        }
    }
    plan.places
}

impl<'a> Plan<'a> {
    fn children(&self, parent: &Node) -> Vec<&'a Node> {
        self.nodes
            .iter()
            .copied()
            .filter(|node| node.parent == parent.id)
            .collect()
    }

    /// Levels each part of a pipeline layout with the first thing that it points to, unless that
    /// would push a later part past its own.
    fn spread(&mut self, layout: &Node, scenes: &[Scene]) {
        let mut limit = u32::MAX;
        for card in self.children(layout).into_iter().rev() {
            let first_row = self.children(card).first().copied();
            let mut links = scenes.iter().flat_map(|scene| &scene.links);
            let level = links.find_map(|link| {
                let level = self.places.get(link.to.as_str())?.middle;
                let from_row = first_row.is_some_and(|row| row.id == link.from);
                let above = if from_row { ROW + 2 } else { 0 };
                (link.from == card.id || from_row).then_some(level.saturating_sub(above))
            });
            if let Some(level) = level.filter(|&level| level < limit) {
                self.wanted.insert(&card.id, level);
                limit = level;
            }
        }
    }

    /// The height at which a node's arrows would be the straightest.
    fn level(&self, node: &Node) -> Option<u32> {
        if node.column == Column::Layouts {
            return self.wanted.get(node.id.as_str()).copied();
        }
        if let Some(place) = self.places.get(node.beside.as_str()) {
            return Some(place.middle);
        }
        let sources = self.sources.get(node.id.as_str())?.iter();
        let mut levels: Vec<_> = sources
            .filter_map(|id| Some(self.places.get(id)?.middle))
            .collect();
        levels.sort_unstable();
        match node.column {
            // A mean could fall among the resources of a set that does not use this one.
            Column::Resources => levels.get(levels.len().checked_sub(1)? / 2).copied(),
            Column::Sets => levels.first().copied(),
            _ => None,
        }
    }

    /// Orders pools by the first arrow into each. One with no set drawn in full goes after the others.
    fn first_level(&self, root: &Node) -> (bool, u32) {
        let children = self.children(root);
        let level = children.iter().filter_map(|child| self.level(child)).min();
        let folded = children.iter().all(|child| child.class.contains("fold"));
        (folded, level.unwrap_or(u32::MAX))
    }

    /// Places `node` no higher than `top`, and returns its bottom.
    fn put(&mut self, node: &'a Node, x: u32, top: u32, width: u32, depth: u32) -> u32 {
        let half = ROW / 2 + if node.group { 2 } else { 0 };
        let children = self.children(node);
        // A pool starts just above its first set.
        let inner = children
            .first()
            .filter(|_| node.column == Column::Sets)
            .and_then(|first| self.level(first));
        let level = self.level(node).or(inner
            .filter(|_| depth == 0)
            .map(|level| level.saturating_sub(ROW + 5)));
        let y = top.max(level.unwrap_or(0).saturating_sub(half));
        let mut bottom = y + 2 * half;
        for child in &children {
            let gap = u32::from(child.group);
            let end = self.put(child, x + INSET, bottom + gap, width - 2 * INSET, depth + 1);
            bottom = end + 2 + 2 * gap;
        }
        bottom += if children.is_empty() { 0 } else { 2 };
        self.places.insert(
            &node.id,
            Place {
                x,
                y,
                width,
                height: bottom - y,
                middle: y + half,
                depth,
            },
        );
        bottom
    }
}
