//! Compiles GLSL with shaderc: as a crate if the feature is on, else as the program `glslc`.
//! Slang is passed on to its own module.

use anyhow::{Result, anyhow};

use crate::slang;
use crate::source::Source;

pub use backend::compiler_version;

/// Compiles `source` to SPIR-V. An error gives each mistake's file and line.
pub fn compile(source: &Source) -> Result<Vec<u8>> {
    if slang::is_slang(&source.path) {
        return slang::compile(&source.path, source.stage());
    }
    backend::compile(source)?.map_err(|log| {
        let lines: Vec<String> = log
            .lines()
            .map(|line| with_full_path(source, line))
            .collect();
        anyhow!("{} does not compile:\n{}", source.name, lines.join("\n"))
    })
}

/// The compiler knows files by their short names; an editor needs the whole path to jump there.
fn with_full_path(source: &Source, line: &str) -> String {
    let line = line.replace("<stdin>", &source.name);
    let located = line
        .split_once(':')
        .map(|(file, rest)| (source.path_of(file), rest));
    match located {
        Some((path, rest)) if source.files.contains(&path) => format!("{}:{rest}", path.display()),
        _ => line,
    }
}

/// What a compiler that ran has to say: the SPIR-V, or its error log.
type Outcome = std::result::Result<Vec<u8>, String>;

#[cfg(not(feature = "shaderc"))]
mod backend {
    use std::io::Write;
    use std::process::{Command, Stdio};

    use anyhow::{Context, Result, bail};

    use super::{Outcome, Source};
    use crate::source::OPTIONS;

    const HOW_TO_GET_ONE: &str = "Install glslc: it is the package `glslc` on Debian, Ubuntu and \
        Fedora, `shaderc` on Arch and Homebrew, and part of the Vulkan SDK on Windows. Or build \
        with `--features shaderc`, which needs CMake, Python and a C++ compiler, and takes a while";

    /// Names the compiler that [`compile`](super::compile) uses, or says how to get one.
    pub fn compiler_version() -> Result<String> {
        let output = Command::new("glslc").arg("--version").output();
        let output = output.with_context(|| format!("cannot start glslc. {HOW_TO_GET_ONE}"))?;
        let text = String::from_utf8_lossy(&output.stdout);
        Ok(format!(
            "glslc ({})",
            text.lines().next().unwrap_or_default()
        ))
    }

    pub fn compile(source: &Source) -> Result<Outcome> {
        let mut child = Command::new("glslc")
            .args(OPTIONS)
            .arg(format!("-fshader-stage={}", source.stage()))
            .args(["-", "-o", "-"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .with_context(|| {
                let path = source.path.display();
                format!("{path} was edited, so it needs a GLSL compiler. {HOW_TO_GET_ONE}")
            })?;
        // glslc reads all of its input before it writes anything, so this cannot deadlock. If it
        // stops early, its own message says more than the broken pipe does.
        let sent = child
            .stdin
            .take()
            .context("glslc has no input")?
            .write_all(source.text.as_bytes());
        let output = child.wait_with_output().context("glslc did not finish")?;
        // glslc gives 1 or 2 for a shader that it refuses.
        if !matches!(output.status.code(), Some(0..=2)) {
            bail!(
                "glslc crashed ({}); update it, and try again",
                output.status
            );
        }
        if !output.status.success() {
            return Ok(Err(String::from_utf8_lossy(&output.stderr).into_owned()));
        }
        sent.context("cannot send the shader to glslc")?;
        Ok(Ok(output.stdout))
    }
}

#[cfg(feature = "shaderc")]
mod backend {
    use anyhow::{Result, bail};
    use shaderc::{CompileOptions, Compiler, EnvVersion, Error, ShaderKind, TargetEnv};

    use super::{Outcome, Source};

    /// Names the compiler that [`compile`](super::compile) uses.
    pub fn compiler_version() -> Result<String> {
        Compiler::new()?;
        Ok("the shaderc crate".to_owned())
    }

    pub fn compile(source: &Source) -> Result<Outcome> {
        let kind = match source.stage() {
            "vert" => ShaderKind::Vertex,
            "tesc" => ShaderKind::TessControl,
            "tese" => ShaderKind::TessEvaluation,
            "geom" => ShaderKind::Geometry,
            "frag" => ShaderKind::Fragment,
            "comp" => ShaderKind::Compute,
            "rgen" => ShaderKind::RayGeneration,
            "rmiss" => ShaderKind::Miss,
            "rchit" => ShaderKind::ClosestHit,
            "rahit" => ShaderKind::AnyHit,
            "rint" => ShaderKind::Intersection,
            "rcall" => ShaderKind::Callable,
            other => bail!("`.{other}` names no shader stage; rename {}", source.name),
        };
        // The same as `OPTIONS`, in the crate's terms.
        let mut options = CompileOptions::new()?;
        options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
        let compiler = Compiler::new()?;
        match compiler.compile_into_spirv(&source.text, kind, &source.name, "main", Some(&options))
        {
            Ok(artifact) => Ok(Ok(artifact.as_binary_u8().to_vec())),
            Err(Error::CompilationError(_, log)) => Ok(Err(log)),
            Err(other) => Err(other.into()),
        }
    }
}
