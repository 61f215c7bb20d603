//! Makes the Vulkan loader put the inspector's layer into one program, with variables alone.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use course::inspect::{LAYER, MANIFEST, library, manifest};
use inspector::journal::{FOLDER_VARIABLE, FRAMES_VARIABLE};

/// What the loader expects between the items of a list.
const SEPARATOR: &str = if cfg!(windows) { ";" } else { ":" };

/// The layer will write into the folder `journals`.
pub fn enable(command: &mut Command, journals: &Path, frames: Option<&str>) -> Result<()> {
    // If the first of these is set, the loader ignores the second.
    let search = match env::var_os("VK_LAYER_PATH") {
        Some(_) => "VK_LAYER_PATH",
        None => "VK_ADD_LAYER_PATH",
    };
    command.env(search, put_first(folder()?.as_os_str(), search));
    // The first layer is the nearest to the program, so it sees the program's own calls.
    let layers = "VK_INSTANCE_LAYERS";
    command.env(layers, put_first(LAYER.as_ref(), layers));
    command.env(FOLDER_VARIABLE, journals);
    command.envs(frames.map(|frames| (FRAMES_VARIABLE, frames)));
    Ok(())
}

/// `item`, followed by the list that the user has in `variable`.
fn put_first(item: &OsStr, variable: &str) -> OsString {
    let mut list = item.to_owned();
    if let Some(rest) = env::var_os(variable).filter(|rest| !rest.is_empty()) {
        list.extend([SEPARATOR.as_ref(), rest.as_os_str()]);
    }
    list
}

/// This program's folder, once it has the library and the manifest.
fn folder() -> Result<PathBuf> {
    let mut folder = env::current_exe().context("cannot find this program's folder")?;
    folder.pop();
    let (name, library) = (folder.display(), library());
    ensure!(
        folder.join(&library).is_file(),
        "the layer {library} is not in {name}. Keep it in the same folder as this program; \
         in a clone, `cargo tutor inspect` builds both"
    );
    ensure!(
        !name.to_string().contains(SEPARATOR),
        "the Vulkan loader cannot search {name}, because that path has a `{SEPARATOR}` in it. \
         Rename or move the folder"
    );
    // This writes nothing if the file is right, so an unpacked archive may be read-only.
    course::files::save(&folder.join(MANIFEST), manifest())?;
    Ok(folder)
}

#[test]
fn the_layer_reads_every_range_that_the_command_line_accepts() {
    let check = |text: &str| {
        let words = ["inspect", "--frames", text, "--", "program"];
        let matches = course::inspect::command()
            .try_get_matches_from(words)
            .ok()?;
        let checked = matches.get_one::<String>("frames").unwrap();
        Some(inspector::journal::parse_frames(checked).unwrap())
    };
    assert_eq!(check("0..1"), Some(0..1));
    assert_eq!(check("+07..4000000000"), Some(7..4_000_000_000));
    for text in ["", "3", "3..", "..3", "3..3", "4..3", "1..=2", "1..2..3"] {
        assert_eq!(check(text), None, "{text}");
    }
}
