//! Gives each node one position, which it has at every step that shows it.

use std::collections::{HashMap, HashSet};

use super::scene::{Column, Link, Node, Scene};
use crate::util::sorted;

/// The width of the book's text.
pub const WIDTH: u32 = 800;
/// Each column with its heading, its left edge and its width.
pub const COLUMNS: [(Column, &str, u32, u32); 4] = [
    (Column::Shaders, "Shader variables", 1, 132),
    (Column::Layouts, "Layouts", 147, 242),
    (Column::Sets, "Sets and commands", 421, 184),
    (Column::Resources, "Resources", 651, 148),
];
/// The height of a row, and of a group's title.
pub const ROW: u32 = 18;
/// Under the columns' headings.
pub const TOP: u32 = 26;
/// Between a group's edge and what is in it.
const INSET: u32 = 5;

pub struct Position {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
    /// The y of its text and its arrows.
    pub middle: u32,
    /// How many groups it is in.
    pub depth: u32,
}

/// By the id of the node.
pub type Positions<'a> = HashMap<&'a str, Position>;

#[derive(Default)]
struct Plan<'a> {
    /// Every node of any step, in order.
    nodes: Vec<&'a Node>,
    /// Every link of any step, once.
    links: Vec<&'a Link>,
    /// The y that a part of a pipeline layout should move down to.
    wanted: Vec<(&'a str, u32)>,
    positions: Positions<'a>,
}

pub fn lay_out(scenes: &[Scene]) -> Positions<'_> {
    let (mut plan, mut ids, mut links) = (Plan::default(), HashSet::new(), HashSet::new());
    for scene in scenes {
        let is_new = |link: &&Link| links.insert(format!("{}\n{}", link.from, link.to));
        plan.links.extend(scene.links.iter().filter(is_new));
        let is_new = |node: &&Node| ids.insert(node.id.clone());
        plan.nodes.extend(scene.nodes.iter().filter(is_new));
    }
    plan.nodes = sorted(plan.nodes, |node| node.order);
    // The sets are placed beside the layouts, which then spread out to line up with the sets. The
    // outer columns come last.
    for (pass, index) in [1, 2, 1, 0, 3].into_iter().enumerate() {
        let (column, _, x, width) = COLUMNS[index];
        let mut roots = plan.nodes.clone();
        roots.retain(|node| node.column == column && !ids.contains(&node.parent));
        if pass == 2 && roots.len() == 1 {
            plan.spread(roots[0]);
        } else if column == Column::Resources {
            roots = sorted(roots, |node| plan.level(node));
        } else if column == Column::Sets {
            roots = sorted(roots, |node| plan.pool_order(node));
        }
        let mut y = TOP;
        for node in roots {
            y = plan.place(node, x, y, width, 0) + if node.is_group { 10 } else { 2 };
        }
    }
    plan.positions
}

impl<'a> Plan<'a> {
    fn children(&self, parent: &Node) -> Vec<&'a Node> {
        let children = self.nodes.iter().filter(|node| node.parent == parent.id);
        children.copied().collect()
    }

    fn middle(&self, id: &str) -> Option<u32> {
        Some(self.positions.get(id)?.middle)
    }

    /// Lines each part of a pipeline layout up with the first thing that it points to, unless that
    /// would push a later part too far down.
    fn spread(&mut self, layout: &Node) {
        let mut limit = u32::MAX;
        for card in self.children(layout).into_iter().rev() {
            let first_row = self.children(card).first().copied();
            let level = self.links.iter().find_map(|link| {
                let from_row = first_row.is_some_and(|row| row.id == link.from);
                let above = if from_row { ROW + 2 } else { 0 };
                let level = self.middle(&link.to)?.saturating_sub(above);
                (link.from == card.id || from_row).then_some(level)
            });
            if let Some(level) = level.filter(|&level| level < limit) {
                self.wanted.push((&card.id, level));
                limit = level;
            }
        }
    }

    /// The y at which a node's arrows would be the straightest.
    fn level(&self, node: &Node) -> Option<u32> {
        let sources = self.links.iter().filter(|link| link.to == node.id);
        let levels = sources.filter_map(|link| self.middle(&link.from));
        let levels = sorted(levels.collect(), |level| *level);
        match node.column {
            Column::Shaders => self.middle(&node.beside),
            Column::Layouts => Some(self.wanted.iter().find(|it| it.0 == node.id)?.1),
            Column::Sets => levels.first().copied(),
            // The median. A mean could fall among the resources of a set that does not use this one.
            Column::Resources => levels.get(levels.len().checked_sub(1)? / 2).copied(),
        }
    }

    /// Orders pools by the first arrow into each. One with no set drawn in full goes after the others.
    /// A box whose own order is 0 stays at the top.
    fn pool_order(&self, pool: &Node) -> (bool, u32) {
        let children = self.children(pool);
        let level = children.iter().filter_map(|child| self.level(child)).min();
        let is_folded = children.iter().all(|child| child.is_fold());
        match pool.order {
            (0, _) => (false, 0),
            _ => (is_folded, level.unwrap_or(u32::MAX)),
        }
    }

    /// Places `node` no higher than `top`, and returns its bottom.
    fn place(&mut self, node: &'a Node, x: u32, top: u32, width: u32, depth: u32) -> u32 {
        let half = ROW / 2 + if node.is_group { 2 } else { 0 };
        let children = self.children(node);
        // A pool starts just above its first set.
        let first_set = (children.first()).filter(|_| node.column == Column::Sets && depth == 0);
        let above_first_set = || Some(self.level(first_set?)?.saturating_sub(ROW + 5));
        let level = self.level(node).or_else(above_first_set);
        let y = top.max(level.unwrap_or(0).saturating_sub(half));
        let mut bottom = y + 2 * half;
        for child in &children {
            let gap = u32::from(child.is_group);
            let end = self.place(child, x + INSET, bottom + gap, width - 2 * INSET, depth + 1);
            bottom = end + 2 + 2 * gap;
        }
        bottom += if children.is_empty() { 0 } else { 2 };
        let position = Position {
            x,
            y,
            width,
            height: bottom - y,
            middle: y + half,
            depth,
        };
        self.positions.insert(&node.id, position);
        bottom
    }
}
