//! Compiles Slang with the program `slangc`, and finds the files that a Slang file imports.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// How every Slang shader is compiled, which is part of its hash.
/// SPIR-V 1.5 is Vulkan 1.2's, as for GLSL. glam stores a matrix column by column.
/// Without `-O0`, slangc loads an optimiser that not every copy of it comes with.
pub const OPTIONS: [&str; 6] = [
    "-target",
    "spirv",
    "-profile",
    "spirv_1_5",
    "-matrix-layout-column-major",
    "-O0",
];

/// Makes slangc label its SPIR-V's source language as unknown. Validation layers that are older
/// than the label for Slang, such as Debian 12's, refuse a module that has it.
pub const VARIABLE: (&str, &str) = ("SLANG_USE_SPV_SOURCE_LANGUAGE_UNKNOWN", "1");

const HOW_TO_GET_IT: &str = "Install LunarG's Vulkan SDK, which has slangc, or unpack a release of \
    Slang and add its `bin` folder to the PATH. Then open a new terminal";

/// Whether `path` names a Slang file.
pub fn is_slang(path: impl AsRef<Path>) -> bool {
    path.as_ref().extension().is_some_and(|end| end == "slang")
}

/// Names the `slangc` on the `PATH`, or says how to get one.
pub fn slangc_version() -> Result<String> {
    let output = Command::new("slangc").arg("-version").output();
    let output = output.with_context(|| format!("cannot start slangc. {HOW_TO_GET_IT}"))?;
    let text = [output.stdout, output.stderr].concat();
    let text = String::from_utf8_lossy(&text);
    let line = text.lines().next().unwrap_or_default();
    ensure!(output.status.success(), "slangc does not work: {line}");
    Ok(format!("slangc ({line})"))
}

/// Compiles the function `main` in the file at `path`. slangc reads the files itself, so its
/// errors have their paths and lines.
pub fn compile(path: &Path, stage: &str) -> Result<Vec<u8>> {
    let stage = match stage {
        "vert" => "vertex",
        "tesc" => "hull",
        "tese" => "domain",
        "geom" => "geometry",
        "frag" => "fragment",
        "comp" => "compute",
        "rgen" => "raygeneration",
        "rmiss" => "miss",
        "rchit" => "closesthit",
        "rahit" => "anyhit",
        "rint" => "intersection",
        "rcall" => "callable",
        other => other,
    };
    let (folder, shown) = (OutputFolder::new()?, path.display());
    let spirv = folder.0.join("shader.spv");
    let mut slangc = Command::new("slangc");
    slangc.envs([VARIABLE]).arg(path).args(OPTIONS);
    slangc.args(["-entry", "main", "-stage", stage, "-o"]);
    let output = slangc.arg(&spirv).output().with_context(|| {
        format!(
            "{shown}, or a file that it imports, was edited, so it needs the Slang compiler, \
             slangc. {HOW_TO_GET_IT}. Or undo the edit"
        )
    })?;
    // A signal leaves no code, and Windows gives a crash a large negative one.
    let has_ended = matches!(output.status.code(), Some(-1..=255));
    ensure!(
        has_ended,
        "slangc crashed ({}); update it, and try again",
        output.status
    );
    ensure!(
        output.status.success(),
        "{shown} does not compile ({}):\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    fs::read(spirv).with_context(|| format!("slangc wrote no SPIR-V for {shown}"))
}

/// A temporary folder. slangc writes binary SPIR-V only to a file.
struct OutputFolder(PathBuf);

impl OutputFolder {
    fn new() -> Result<Self> {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        loop {
            let number = NEXT.fetch_add(1, Ordering::Relaxed);
            let path = env::temp_dir().join(format!("slangc-{}-{number}", process::id()));
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Self(path)),
                Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
                Err(error) => Err(error).context(format!("cannot make {}", path.display()))?,
            }
        }
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// The files that the `import` and `__include` statements of `text` may mean, relative to its own
/// folder. Some don't exist: slangc tries two spellings, and has modules of its own.
pub fn imported_files(text: &str) -> Vec<String> {
    let code = text.lines().filter_map(|line| line.split("//").next());
    let code = code.collect::<Vec<_>>().join("\n").replace('"', " \"");
    let mut files = Vec::new();
    for statement in code.split(';') {
        let mut words = statement.split_whitespace();
        if !words.any(|word| ["import", "__import", "__include"].contains(&word)) {
            continue;
        }
        let name = words.collect::<Vec<_>>().join(" ");
        let path = match name.strip_prefix('"') {
            Some(quoted) => quoted.trim_end_matches(['"', ' ']).to_owned(),
            None => name.replace('.', "/"),
        };
        let stem = path.strip_suffix(".slang").unwrap_or(&path);
        files.extend([stem, &stem.replace('_', "-")].map(|stem| format!("{stem}.slang")));
    }
    files
}
