//! What a mistake is about, and the section of the book that teaches it.

use std::fmt;

use serde::Deserialize;
use serde::de::IntoDeserializer;
use serde::de::value::{Error, StrDeserializer};

/// What a mistake is about.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    /// A set layout, or the pipeline layout with its push-constant ranges.
    Layout,
    /// A pool's size, or its reset.
    Pool,
    /// A descriptor's write or copy.
    Write,
    /// Which set is bound where.
    Bind,
    /// The bytes of a block.
    Block,
    /// Push constants.
    Push,
    /// Stages, accesses and image layouts.
    Barrier,
    /// Keeping the frames in flight apart.
    Slot,
    /// A buffer, a view or a sampler.
    Resource,
    /// A view's format.
    Format,
    /// The chapter's lesson as a whole.
    Idea,
}

impl Topic {
    /// Every topic.
    pub const ALL: [Self; 11] = [
        Self::Layout,
        Self::Pool,
        Self::Write,
        Self::Bind,
        Self::Block,
        Self::Push,
        Self::Barrier,
        Self::Slot,
        Self::Resource,
        Self::Format,
        Self::Idea,
    ];

    /// The topic with this name in a chapter's report.
    pub fn named(name: &str) -> Option<Self> {
        let name: StrDeserializer<Error> = name.into_deserializer();
        Self::deserialize(name).ok()
    }

    /// The chapter and the heading that introduce it. `None` is the exercise's own chapter.
    pub(crate) fn introduced_in(self) -> (Option<&'static str>, &'static str) {
        let first = Some("01-uniform-buffer");
        match self {
            Self::Layout => (first, "The set layout"),
            Self::Pool => (first, "The pool"),
            Self::Write => (first, "The write"),
            Self::Bind => (first, "The bind"),
            Self::Slot => (first, "The buffer"),
            Self::Block => (Some("02-memory-layout"), "Where the bytes go"),
            Self::Barrier => (Some("06-storage-buffers"), "The barriers"),
            Self::Push => (Some("09-push-constants"), "The pushes"),
            Self::Format => (Some("05-texel-buffers"), "The shader"),
            Self::Resource | Self::Idea => (None, "The idea"),
        }
    }
}

/// A section of a chapter's page.
pub struct Section {
    /// The chapter's folder, which is also its page's name.
    pub page: String,
    /// As the page has it.
    pub heading: String,
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { page, heading } = self;
        let mut anchor = heading.to_lowercase().replace(' ', "-");
        anchor.retain(|c| c.is_alphanumeric() || c == '-');
        let number = page.split('-').next().unwrap_or_default();
        write!(
            f,
            "\"{heading}\" in chapter {number}: book/book/chapters/{page}.html#{anchor}"
        )
    }
}
