//! A zip file with one folder at its top. Every system can open that format unaided.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;
use walkdir::WalkDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const DRAFT: &str = "draft.zip";

/// It gets its name only once it is whole, so a failed run leaves an earlier archive as it was.
pub struct Archive {
    zip: ZipWriter<File>,
    drafts: TempDir,
    top: String,
    path: PathBuf,
}

impl Archive {
    /// Starts `folder/name.zip`.
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        let drafts = TempDir::new_in(folder)?;
        Ok(Self {
            zip: ZipWriter::new(File::create(drafts.path().join(DRAFT))?),
            drafts,
            top: name.to_owned(),
            path: folder.join(format!("{name}.zip")),
        })
    }

    pub fn add_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.add(name, 0o644, text.as_bytes())
    }

    pub fn add_file(&mut self, name: &str, path: &Path) -> Result<()> {
        self.add(name, 0o644, open(path)?)
    }

    /// Adds an executable file to `bin`.
    pub fn add_program(&mut self, path: &Path) -> Result<()> {
        let file = path.file_name().unwrap_or_default().display();
        self.add(&format!("bin/{file}"), 0o755, open(path)?)
    }

    pub fn add_folder(&mut self, name: &str, folder: &Path) -> Result<()> {
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                // A zip file separates folders with `/`, on Windows too.
                let parts = entry.path().strip_prefix(folder)?.iter();
                let parts: Vec<_> = parts.map(|part| part.to_string_lossy()).collect();
                self.add_file(&format!("{name}/{}", parts.join("/")), entry.path())?;
            }
        }
        Ok(())
    }

    /// Returns the finished archive's path.
    pub fn finish(self) -> Result<PathBuf> {
        drop(self.zip.finish()?);
        fs::rename(self.drafts.path().join(DRAFT), &self.path)
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(self.path)
    }

    fn add(&mut self, name: &str, mode: u32, mut contents: impl Read) -> Result<()> {
        // On Windows the default is an entry of DOS's kind, which has no mode.
        let options = SimpleFileOptions::default().system(zip::System::Unix);
        let options = options.unix_permissions(mode);
        self.zip
            .start_file(format!("{}/{name}", self.top), options)?;
        io::copy(&mut contents, &mut self.zip).with_context(|| format!("cannot pack {name}"))?;
        Ok(())
    }
}

fn open(path: &Path) -> Result<File> {
    File::open(path).with_context(|| format!("cannot read {}", path.display()))
}

#[test]
fn an_archive_appears_only_when_it_is_whole() {
    let (source, folder) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let page = source.path().join("css").join("page");
    fs::create_dir(page.parent().unwrap()).unwrap();
    fs::write(&page, "text").unwrap();

    let mut failed = Archive::create(folder.path(), "a").unwrap();
    assert!(failed.add_file("x", &source.path().join("absent")).is_err());
    drop(failed);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);

    let mut archive = Archive::create(folder.path(), "a").unwrap();
    archive.add_folder("book", source.path()).unwrap();
    archive.add_program(&page).unwrap();
    let mut zip = zip::ZipArchive::new(open(&archive.finish().unwrap()).unwrap()).unwrap();
    let text = io::read_to_string(zip.by_name("a/book/css/page").unwrap());
    assert_eq!(text.unwrap(), "text");
    let mode = zip.by_name("a/bin/page").unwrap().unix_mode();
    assert_eq!(mode.unwrap() & 0o777, 0o755);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
