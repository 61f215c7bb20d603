//! `--dump`: saves the bytes of every buffer.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::device::Gpu;
use crate::output::{check_writable, save};
use crate::resources::read_back_all;

/// Makes the folder before the run, so that a bad one is reported at once.
pub fn prepare(folder: &Path) -> Result<()> {
    let outcome = fs::create_dir_all(folder).and_then(|()| check_writable(&folder.join("any.bin")));
    outcome.with_context(|| {
        format!(
            "cannot write into {}; give --dump another folder",
            folder.display()
        )
    })
}

/// Saves each live buffer under its name: "camera 0" becomes `camera-0.bin`.
pub fn save_buffers(gpu: &Gpu, folder: &Path) -> Result<()> {
    let mut taken = HashSet::new();
    // SAFETY: a run has one device.
    for (name, bytes) in unsafe { read_back_all(gpu)? } {
        let path = folder.join(file_name(&name, &mut taken));
        save(&path, &bytes).with_context(|| {
            format!(
                "cannot write {}; give --dump another folder",
                path.display()
            )
        })?;
    }
    Ok(())
}

/// A name that stays inside the folder and that no other buffer has, on any file system.
fn file_name(buffer: &str, taken: &mut HashSet<String>) -> String {
    let words = buffer
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let stem = words.collect::<Vec<_>>().join("-").to_lowercase();
    let stem = if stem.is_empty() { "buffer" } else { &stem };
    let mut name = format!("{stem}.bin");
    for copy in 2.. {
        if taken.insert(name.clone()) {
            break;
        }
        name = format!("{stem}.{copy}.bin");
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_plain_and_distinct() {
        let mut taken = HashSet::new();
        let names = ["camera 0", "Camera/0", "../up", ""].map(|name| file_name(name, &mut taken));
        assert_eq!(
            names,
            ["camera-0.bin", "camera-0.2.bin", "up.bin", "buffer.bin"]
        );
    }
}
