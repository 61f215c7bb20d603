//! A zip file with one folder at its top. Every system can open that format without extra tools.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use course::files::{read_tree, write_then_rename};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub struct Archive {
    zip: ZipWriter<File>,
    top: String,
}

impl Archive {
    /// Writes the zip file `path`, with what `fill` adds. Its top folder has the file's name.
    /// If this fails, an earlier archive stays as it was.
    pub fn write(path: &Path, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        write_then_rename(path, |draft| {
            let zip = ZipWriter::new(File::create(draft)?);
            let top = path.file_stem().unwrap_or_default().display().to_string();
            let mut archive = Self { zip, top };
            fill(&mut archive)?;
            archive.zip.finish()?;
            Ok(())
        })
    }

    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        let is_program = name.starts_with("bin/") && !name.ends_with(".json");
        let mode = if is_program { 0o755 } else { 0o644 };
        // On Windows the default is a DOS entry, which has no mode.
        let options = SimpleFileOptions::default().system(zip::System::Unix);
        let options = options.unix_permissions(mode);
        let name = format!("{}/{name}", self.top);
        self.zip.start_file(name, options)?;
        Ok(self.zip.write_all(bytes.as_ref())?)
    }

    pub fn add_file(&mut self, name: &str, path: &Path) -> Result<()> {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        self.add(name, bytes)
    }

    pub fn add_folder(&mut self, name: &str, folder: &Path) -> Result<()> {
        let mut files = read_tree(folder)?.into_iter();
        files.try_for_each(|(file, bytes)| self.add(&format!("{name}/{file}"), bytes))
    }
}

#[test]
fn an_archive_appears_only_when_it_is_complete() {
    let [source, folder] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (page, path) = (
        source.path().join("css/page"),
        folder.path().join("a.1.zip"),
    );
    let fill = |archive: &mut Archive| {
        archive.add_folder("book", source.path())?;
        archive.add_file("bin/page", &page)
    };
    assert!(Archive::write(&path, fill).is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);

    course::files::save(&page, "text").unwrap();
    Archive::write(&path, fill).unwrap();
    let mut zip = zip::ZipArchive::new(File::open(path).unwrap()).unwrap();
    let text = std::io::read_to_string(zip.by_name("a.1/book/css/page").unwrap());
    assert_eq!(text.unwrap(), "text");
    let mode = zip.by_name("a.1/bin/page").unwrap().unix_mode();
    assert_eq!(mode.unwrap() & 0o777, 0o755);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
