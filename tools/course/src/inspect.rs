//! What the program `inspect` shares with the tutor, which starts it, and `dist`, which packs it.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{MAIN_SEPARATOR, PathBuf};

use clap::{Arg, ArgAction, Command, value_parser};

/// Cargo's flags that select the program and the layer.
pub const PACKAGES: [&str; 4] = ["--package", "inspect", "--package", "inspector-layer"];
/// The layer's name in Vulkan.
pub const LAYER: &str = "VK_LAYER_SET_AND_BINDING_inspector";
/// The file name of the layer's [`manifest`].
pub const MANIFEST: &str = "inspector_layer.json";

/// The file name of the layer's library on this system.
pub fn library() -> String {
    format!("{DLL_PREFIX}inspector_layer{DLL_SUFFIX}")
}

/// The text that tells the Vulkan loader about a [`library`] in the same folder.
pub fn manifest() -> String {
    let manifest = serde_json::json!({
        "file_format_version": "1.1.0",
        "layer": {
            "name": LAYER,
            "type": "GLOBAL",
            // With no separator in it, the loader would search the system's folders instead.
            "library_path": format!(".{MAIN_SEPARATOR}{}", library()),
            "api_version": "1.4.0",
            "implementation_version": "1",
            "description": "The inspector of Set & Binding",
        },
    });
    format!("{manifest:#}\n")
}

/// The command line. The tutor checks it too, so that nobody waits for a build to learn of a typo.
pub fn command() -> Command {
    let option = |name, value| Arg::new(name).long(name).value_name(value);
    let file = |name| option(name, "FILE").value_parser(value_parser!(PathBuf));
    Command::new("inspect")
        .about("Run any Vulkan program, and report how it binds its data")
        .args([
            file("trace").help("Save the calls as JSON, for the book's trace viewer"),
            file("html").help("Save the findings, the drawing and the report as one web page"),
            option("frames", "A..B")
                .help("The frames to record, counted from 0 and without B [default: 0..5]")
                .value_parser(frames),
            Arg::new("strict")
                .long("strict")
                .help("Exit with 1 if the inspector finds an error")
                .action(ArgAction::SetTrue),
            Arg::new("program")
                .value_name("PROGRAM")
                .help("The program and its arguments")
                .value_parser(value_parser!(OsString))
                .num_args(1..)
                .required(true)
                .last(true),
        ])
}

/// Checks the value of `--frames`, and writes it in the plain form that the layer reads.
fn frames(text: &str) -> Result<String, &'static str> {
    let ends = text.split_once("..");
    match ends.map(|(start, end)| (start.parse::<usize>(), end.parse::<usize>())) {
        Some((Ok(start), Ok(end))) if start < end => Ok(format!("{start}..{end}")),
        Some((Ok(_), Ok(_))) => Err("B must be greater than A: 3..4 is frame 3 alone"),
        _ => Err("give two frame numbers, such as 100..105"),
    }
}

/// Keeps this process running after Ctrl+C. The programs that it starts still get the key.
#[cfg(windows)]
pub fn survive_ctrl_c() {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }
    extern "system" fn handled(_event: u32) -> i32 {
        1
    }
    // SAFETY: the handler has the signature that Windows calls, and touches nothing.
    unsafe { SetConsoleCtrlHandler(handled, 1) };
}
