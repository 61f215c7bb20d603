//! Reads a shader's file and its includes into one text, whatever editor saved them.

use std::fmt::Write;
use std::fs;
use std::hash::Hasher;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::slang::{self, is_slang};

/// How every GLSL shader is compiled, which is part of its hash.
/// There is no `-O`: it would strip the names that tools show.
/// The target is Vulkan 1.2, whose SPIR-V every 1.3 device takes. For 1.3, a compute shader's size
/// would be written in a way that needs the feature `maintenance4`.
pub const OPTIONS: [&str; 1] = ["--target-env=vulkan1.2"];

/// The extensions that name a stage, alone or before `.slang`. Any other file in a folder is there
/// to be included or imported.
const STAGES: [&str; 12] = [
    "vert", "tesc", "tese", "geom", "frag", "comp", "rgen", "rmiss", "rchit", "rahit", "rint",
    "rcall",
];

/// A shader's whole text, ready to be hashed or compiled.
#[derive(Debug)]
pub struct Source {
    /// The shader's own file.
    pub path: PathBuf,
    /// That file's name without any `.slang`, such as `scene.vert`.
    pub name: String,
    /// The GLSL with its includes filled in, and `#line` marks that keep errors in their place.
    /// For Slang it also has the imported files, and is only hashed.
    pub text: String,
    /// Every file that was read, the shader's own first.
    pub files: Vec<PathBuf>,
}

/// Reads every shader in `folder`, in the order of their names.
pub fn sources_in(folder: &Path) -> Result<Vec<Source>> {
    let entries = fs::read_dir(folder)
        .with_context(|| format!("cannot read the shader folder {}", folder.display()))?;
    let mut paths = Vec::new();
    for entry in entries {
        let path = entry?.path();
        // Editors keep lock files and backups, such as `.#scene.vert`, beside the real one.
        let name = shader_name(&path);
        let stage = name.rsplit_once('.').map(|(_, stage)| stage);
        if !name.starts_with('.') && stage.is_some_and(|stage| STAGES.contains(&stage)) {
            paths.push(path);
        }
    }
    paths.sort();
    for path in paths.iter().filter(|path| is_slang(path)) {
        let glsl = path.with_extension("");
        if paths.contains(&glsl) {
            let (glsl, slang) = (glsl.display(), path.display());
            bail!("{glsl} and {slang} would be the same shader; rename or remove one");
        }
    }
    paths.iter().map(|path| Source::read(path)).collect()
}

fn shader_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.strip_suffix(".slang").unwrap_or(&name).to_owned()
}

impl Source {
    /// Reads the shader at `path`. An `#include` is looked for beside the file that has it.
    pub fn read(path: &Path) -> Result<Self> {
        let mut source = Self {
            path: path.to_owned(),
            name: shader_name(path),
            text: String::new(),
            files: Vec::new(),
        };
        let file = Path::new(path.file_name().unwrap_or_default());
        source.append(file, &mut Vec::new())?;
        Ok(source)
    }

    /// The folder that the file names in [`Self::text`] are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The path of `file` in that folder, with the system's own separator throughout.
    pub(crate) fn path_of(&self, file: impl AsRef<Path>) -> PathBuf {
        self.folder().join(file).components().collect()
    }

    /// The stage, as the file's extension spells it.
    pub fn stage(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    /// The name of this shader's SPIR-V. It changes with the text and with the compile options.
    pub fn spirv_name(&self) -> String {
        let mut hasher = fnv::FnvHasher::default();
        let options = match is_slang(&self.path) {
            true => slang::OPTIONS.join(" "),
            false => OPTIONS.join(" "),
        };
        hasher.write(options.as_bytes());
        hasher.write(self.text.as_bytes());
        format!("{}.{:016x}.spv", self.name, hasher.finish())
    }

    /// Adds `file` to the text. `open` holds the files whose `#include` led here.
    fn append(&mut self, file: &Path, open: &mut Vec<PathBuf>) -> Result<()> {
        let path = self.path_of(file);
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        // On Windows, some RAM disks and shared drives cannot resolve links.
        let identity = fs::canonicalize(&path).or_else(|_| path::absolute(&path))?;
        if open.contains(&identity) && is_slang(&self.path) {
            // The text is there already, and slangc decides whether the circle is a mistake.
            return Ok(());
        } else if open.contains(&identity) {
            bail!(
                "{} includes itself; remove one #include of the circle",
                path.display()
            );
        }
        open.push(identity);
        self.files.push(path.clone());

        let label = file.to_string_lossy().replace('\\', "/");
        if open.len() > 1 {
            writeln!(self.text, "#line 1 \"{label}\"")?;
        }
        let (text, mut in_comment) = (decode(&bytes), false);
        for (number, line) in (1..).zip(text.trim_end().lines()) {
            match included_name(line).filter(|_| !in_comment) {
                Some(name) => {
                    self.append(&file.with_file_name(name), open)
                        .with_context(|| {
                            format!("{}:{number}: this #include failed", path.display())
                        })?;
                    writeln!(self.text, "#line {} \"{label}\"", number + 1)?;
                }
                None => {
                    in_comment = ends_in_block_comment(line, in_comment);
                    writeln!(self.text, "{}", line.trim_end())?;
                }
            }
        }
        if is_slang(&self.path) {
            for name in slang::imported_files(&text) {
                let imported = file.with_file_name(name);
                let path = self.path_of(&imported);
                if path.is_file() && !self.files.contains(&path) {
                    self.append(&imported, open)?;
                }
            }
        }
        open.pop();
        Ok(())
    }
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with a line feed.
///
/// GLSL is ASCII outside its comments, so bytes of some other code page can be replaced unharmed.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|b| unit([b[0], b[1]])).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The file that `line` includes, if it is an `#include "file"`.
fn included_name(line: &str) -> Option<&str> {
    let directive = line.trim_start().strip_prefix('#')?.trim_start();
    let quoted = directive
        .strip_prefix("include")?
        .trim_start()
        .strip_prefix('"')?;
    Some(quoted.split_once('"')?.0)
}

/// Whether a `/* */` comment is open after `line`, given whether one was open before it.
fn ends_in_block_comment(line: &str, open: bool) -> bool {
    let next = if open {
        line.split_once("*/")
    } else {
        line.split_once("/*")
            .filter(|(before, _)| !before.contains("//"))
    };
    next.map_or(open, |(_, rest)| ends_in_block_comment(rest, !open))
}
