//! What there is to see at one step: boxes within boxes, and links between them. Nothing here has a
//! position.

use std::collections::{BTreeSet, HashSet};

use crate::call::{Id, Stages};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Column {
    #[default]
    Shaders,
    Layouts,
    Sets,
    Resources,
}

/// In [`Node::order`], after all others.
pub const LAST: usize = usize::MAX;

/// A box with a line of text.
#[derive(Clone, Default)]
pub struct Node {
    /// The same at every step.
    pub id: String,
    /// The id of the box that it is in, if any.
    pub parent: String,
    pub column: Column,
    /// Sorts it among its siblings.
    pub order: (usize, usize),
    /// The id of a node, in an earlier column, that it should be level with.
    pub beside: String,
    /// See [`Shape::key`](super::Shape::key).
    pub key: String,
    pub class: &'static str,
    /// Whether it holds other boxes, under a title.
    pub is_group: bool,
    /// At the left.
    pub text: String,
    /// At the right.
    pub note: String,
    /// In place of the note: which words of push constants are filled.
    pub cells: Vec<bool>,
}

impl Node {
    pub fn group(column: Column, class: &'static str, id: &str, text: &str) -> Self {
        Self {
            id: id.to_owned(),
            column,
            class,
            is_group: true,
            text: text.to_owned(),
            ..Self::default()
        }
    }

    /// A group inside this one.
    pub fn card(&self, class: &'static str, id: &str, text: &str) -> Self {
        let mut card = Self::group(self.column, class, id, text);
        card.parent.clone_from(&self.id);
        card
    }

    /// A row inside this one.
    pub fn row(&self, class: &'static str, id: &str, text: &str) -> Self {
        let mut row = self.card(class, id, text);
        row.is_group = false;
        row
    }

    pub fn order(mut self, first: usize, second: usize) -> Self {
        self.order = (first, second);
        self
    }

    pub fn key(mut self, key: &str) -> Self {
        key.clone_into(&mut self.key);
        self
    }

    pub fn note(mut self, note: &str) -> Self {
        note.clone_into(&mut self.note);
        self
    }

    /// Whether this is a row that counts things that are not drawn.
    pub fn is_fold(&self) -> bool {
        self.class.contains("fold")
    }
}

pub struct Link {
    pub from: String,
    pub to: String,
    pub dashed: bool,
}

#[derive(Default)]
pub struct Scene {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The ids of the nodes that the step is about. A link between two of them is highlighted too.
    pub highlighted: HashSet<String>,
    /// The resources that a link leads to.
    pub resources: BTreeSet<Id>,
    /// The id of each row for descriptors that are not drawn, with the resources of those.
    pub folds: Vec<(String, BTreeSet<Id>)>,
    /// The stages that the rows of the layouts abbreviate, for the legend.
    pub stages: Stages,
}

pub fn resource_id(resource: Id) -> String {
    format!("resource {}", resource.0)
}

impl Scene {
    pub fn add(&mut self, node: Node) {
        self.nodes.push(node);
    }

    pub fn node(&self, id: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.id == id)
    }

    pub fn link(&mut self, from: &str, to: &str, dashed: bool) {
        let (from, to) = (from.to_owned(), to.to_owned());
        self.links.push(Link { from, to, dashed });
    }

    pub fn link_resource(&mut self, from: &str, resource: Id) {
        self.resources.insert(resource);
        self.link(from, &resource_id(resource), false);
    }

    pub fn highlight(&mut self, id: &str, condition: bool) {
        if condition {
            self.highlighted.insert(id.to_owned());
        }
    }

    /// The abbreviations of `stages`, which the legend will explain.
    pub fn abbreviate(&mut self, stages: Stages) -> String {
        if stages != Stages::ALL {
            self.stages.0 |= stages.0;
        }
        let short: Vec<_> = stages.labels().iter().map(|(_, short)| *short).collect();
        short.join(" ")
    }
}
