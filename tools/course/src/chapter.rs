//! One chapter, as its manifest describes it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use toml::de::{DeTable, DeValue};

/// One chapter of the course. Its paths are absolute.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chapter {
    /// Such as 5.
    pub number: u32,
    /// The name of its Rust folder and of its shader folder, such as `05-texel-buffers`.
    pub folder: String,
    /// The name of its package and of its binary, such as `chapter-05`.
    pub package: String,
    /// Such as `Texel buffers`.
    pub title: String,
    /// The package that it builds on, such as `chapter-04`. See [`crate::Course::base_of`].
    pub base: Option<String>,
    /// Whether its manifest has `driver = "mesa26"`: Mesa 25 lacks something that it needs.
    pub needs_mesa26: bool,
    /// `chapters/FOLDER`.
    pub rust_folder: PathBuf,
    /// `shaders/FOLDER`.
    pub shader_folder: PathBuf,
    /// `book/src/pictures/NN.png`.
    pub picture: PathBuf,
    /// `book/src/traces/NN.json`.
    pub trace: PathBuf,
}

impl Chapter {
    /// Reads `chapters/FOLDER`. A folder with no number in front, such as a reader's own
    /// experiment, is not a chapter.
    pub(crate) fn read(root: &Path, folder: &str) -> Result<Option<Self>> {
        let Some(number) = (folder.split_once('-')).and_then(|(n, _)| crate::parse_number(n))
        else {
            return Ok(None);
        };
        let rust_folder = root.join("chapters").join(folder);
        let path = rust_folder.join("Cargo.toml");
        let text = crate::files::read_text(&path)?;
        let manifest = DeTable::parse(&text)
            .map_err(|error| anyhow::anyhow!("{} is not valid: {error}", path.display()))?;
        let manifest = DeValue::Table(manifest.into_inner());
        let required = |key: &str| {
            string_at(&manifest, key)
                .with_context(|| format!("{} needs a string at `{key}`", path.display()))
        };
        let driver = string_at(&manifest, "package.metadata.chapter.driver");
        ensure!(
            driver.as_ref().is_none_or(|name| name == "mesa26"),
            "in {}, `driver` can only be \"mesa26\"",
            path.display()
        );
        let pictures = root.join("book").join("src").join("pictures");
        Ok(Some(Self {
            number,
            folder: folder.to_owned(),
            package: required("package.name")?,
            title: required("package.metadata.chapter.title")?,
            base: string_at(&manifest, "package.metadata.chapter.base"),
            needs_mesa26: driver.is_some(),
            rust_folder,
            shader_folder: root.join("shaders").join(folder),
            picture: pictures.join(format!("{number:02}.png")),
            trace: pictures
                .with_file_name("traces")
                .join(format!("{number:02}.json")),
        }))
    }
}

fn string_at(table: &DeValue<'_>, dotted_key: &str) -> Option<String> {
    let mut keys = dotted_key.split('.');
    let value = keys.try_fold(table, |value, key| Some(value.get(key)?.get_ref()))?;
    value.as_str().map(str::to_owned)
}
