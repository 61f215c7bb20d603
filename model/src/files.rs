//! Finds the bytes of buffers and images: in the `.glb` file, in a data URI, or in another file.

use std::cell::{Cell, OnceCell};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::json::{self, Index};
use percent_encoding::percent_decode_str;

use crate::document::Document;
use crate::limits;
use crate::messages::{CUT_OFF, EXPORT_AGAIN, printable};

/// Reads a regular file. `read_before` is how many bytes the model's other files have.
pub fn read(path: &Path, read_before: u64) -> Result<Vec<u8>> {
    // Opening a pipe would wait for ever, so the kind of file is checked first.
    let metadata = path
        .metadata()
        .map_err(|error| anyhow!("it cannot be opened ({}); check the path", error.kind()))?;
    ensure!(!metadata.is_dir(), "it is a folder; name a file in it");
    ensure!(
        metadata.is_file(),
        "it is not a regular file; save it as one first"
    );
    let length = metadata.len();
    ensure!(length > 0, "it is empty; copy or export it again");
    limits::MEGABYTES.check(read_before.saturating_add(length).div_ceil(1_000_000))?;
    let mut bytes = Vec::with_capacity(length as usize);
    File::open(path)
        .and_then(|file| file.take(length).read_to_end(&mut bytes))
        .map_err(|error| anyhow!("it cannot be read ({error}); check its permissions"))?;
    ensure!(
        !bytes.starts_with(b"version https://git-lfs"),
        "it is only a Git LFS pointer; run `git lfs pull` to get the real file"
    );
    Ok(bytes)
}

/// Reads each buffer when it is first needed, so one that only holds animation may be missing.
pub struct Files<'a> {
    pub document: &'a Document<'a>,
    folder: &'a Path,
    buffers: Vec<OnceCell<Vec<u8>>>,
    bytes_read: Cell<u64>,
}

impl<'a> Files<'a> {
    pub fn new(document: &'a Document<'a>, folder: &'a Path, bytes_read: usize) -> Self {
        Self {
            document,
            folder,
            buffers: vec![OnceCell::new(); document.buffers.items.len()],
            bytes_read: Cell::new(bytes_read as u64),
        }
    }

    pub fn view(&self, index: Index<json::buffer::View>) -> Result<&[u8]> {
        let view = self.document.views.get(index)?;
        let buffer = self.buffer(view.buffer)?;
        let offset = view.byte_offset.map_or(0, |offset| offset.0);
        range(buffer, offset, view.byte_length.0).with_context(|| {
            format!("buffer view {index} goes past the end of its buffer; {EXPORT_AGAIN}")
        })
    }

    fn buffer(&self, index: Index<json::Buffer>) -> Result<&[u8]> {
        let buffer = self.document.buffers.get(index)?;
        let label = || label("buffer", index.value(), buffer.uri.as_deref());
        let cell = &self.buffers[index.value()];
        let bytes: &[u8] = match (&buffer.uri, cell.get()) {
            (_, Some(bytes)) => bytes,
            (Some(uri), None) => {
                let bytes = self.uri(uri).with_context(label)?;
                cell.get_or_init(|| bytes)
            }
            (None, None) => (self.document.blob.as_deref())
                .filter(|_| index.value() == 0)
                .with_context(|| format!("{} has no data; {EXPORT_AGAIN}", label()))?,
        };
        let (has, needs) = (bytes.len() as u64, buffer.byte_length.0);
        ensure!(
            has >= needs,
            "{} has {has} of its {needs} bytes: {CUT_OFF}",
            label()
        );
        Ok(bytes)
    }

    pub fn uri(&self, uri: &str) -> Result<Vec<u8>> {
        if is_data(uri) {
            return decode_data(uri);
        }
        let bytes = read(&self.find(uri)?, self.bytes_read.get())?;
        self.bytes_read.update(|sum| sum + bytes.len() as u64);
        Ok(bytes)
    }

    fn find(&self, uri: &str) -> Result<PathBuf> {
        let scheme = uri.split_once("://").map(|(scheme, _)| scheme);
        ensure!(
            scheme.is_none_or(|it| it.len() == 1 || it.eq_ignore_ascii_case("file")),
            "it is a URL, and those are never fetched; download the file, and put its name in `uri`"
        );
        // Not every exporter escapes a name, so `%20` may be meant as it stands.
        let decoded = percent_decode_str(uri).decode_utf8_lossy();
        let paths = [&*decoded, uri].map(|name| self.folder.join(relative(name)));
        let missing = || {
            let path = printable(&paths[0].to_string_lossy(), 300);
            format!("the file is missing; copy it to {path}, or export the model as .glb")
        };
        let found = paths.iter().find(|path| path.exists());
        found.cloned().with_context(missing)
    }
}

/// An absolute path is from the exporter's machine, and on Windows it can name a server. Only its
/// last part is used.
fn relative(name: &str) -> PathBuf {
    let is_absolute = name.starts_with(['/', '\\']) || name.contains(':');
    let parts = name.split(['/', '\\', ':']);
    match is_absolute {
        true => parts.rev().take(1).collect(),
        false => parts.collect(),
    }
}

pub fn is_data(uri: &str) -> bool {
    uri.get(..5)
        .is_some_and(|start| start.eq_ignore_ascii_case("data:"))
}

fn decode_data(uri: &str) -> Result<Vec<u8>> {
    let damaged = || format!("its data URI is damaged; {EXPORT_AGAIN}");
    let (kind, data) = uri.split_once(',').with_context(damaged)?;
    let unescaped = || percent_decode_str(data).collect::<Vec<u8>>();
    if !kind.ends_with(";base64") {
        return Ok(unescaped());
    }
    let decode = |text: &[u8]| STANDARD_NO_PAD.decode(text).ok();
    let plain = decode(data.trim_end_matches('=').as_bytes());
    let bytes = plain.or_else(|| {
        let mut text = unescaped();
        text.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
        decode(&text)
    });
    bytes.with_context(damaged)
}

/// How an error names a buffer or an image, such as `image 2 (wood.png)`.
pub fn label(kind: &str, index: usize, uri: Option<&str>) -> String {
    match uri.filter(|uri| !is_data(uri)) {
        Some(uri) => format!("{kind} {index} ({})", printable(uri, 120)),
        None => format!("{kind} {index}"),
    }
}

pub fn range(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    let rest = bytes.get(usize::try_from(offset).ok()?..)?;
    rest.get(..usize::try_from(length).ok()?)
}
