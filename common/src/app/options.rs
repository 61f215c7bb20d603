//! The flags that every chapter has.

use std::path::PathBuf;

use anyhow::Context;
use ash::vk;
use assets::Picture;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::device::Validation;

/// The picture's size when the command line gives none.
pub const DEFAULT_SIZE: vk::Extent2D = vk::Extent2D {
    width: 960,
    height: 600,
};

pub struct Options {
    /// The program's name.
    pub name: &'static str,
    pub screenshot: Option<PathBuf>,
    pub frames: Option<u64>,
    pub size: Option<vk::Extent2D>,
    pub gpu: Option<String>,
    pub list_gpus: bool,
    pub validation: Validation,
    pub printf: bool,
    pub dump: Option<PathBuf>,
    pub watch: bool,
    pub explain: bool,
    pub trace: Option<PathBuf>,
    texture: Option<PathBuf>,
}

impl Options {
    pub fn from_matches(name: &'static str, mut matches: ArgMatches) -> Self {
        let printf = matches.get_flag("printf");
        let validation = match matches.remove_one("validation").unwrap_or(Validation::Auto) {
            Validation::Auto if printf => Validation::On,
            chosen => chosen,
        };
        Self {
            name,
            screenshot: matches.remove_one("screenshot"),
            frames: matches.remove_one("frames"),
            size: matches.remove_one("size"),
            gpu: matches.remove_one("gpu"),
            list_gpus: matches.get_flag("list-gpus"),
            validation,
            printf,
            dump: matches.remove_one("dump"),
            watch: matches.get_flag("watch"),
            explain: matches.get_flag("explain"),
            trace: matches.remove_one("trace"),
            texture: matches.remove_one("texture"),
        }
    }

    /// Reads the `--texture` file, if there is one.
    pub fn read_texture(&self) -> anyhow::Result<Option<Picture>> {
        let read = |path: &PathBuf| {
            assets::internal::read_picture(path)
                .with_context(|| format!("cannot use {} as a texture", path.display()))
        };
        self.texture.as_ref().map(read).transpose()
    }
}

pub fn command(name: &'static str) -> Command {
    let flag = |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help);
    let validation = PossibleValuesParser::new(["on", "off", "auto"]).map(|word| match &*word {
        "on" => Validation::On,
        "off" => Validation::Off,
        _ => Validation::Auto,
    });
    Command::new(name)
        .about("A chapter of Set & Binding. Drag orbits, the wheel zooms, Space pauses, Esc quits.")
        .after_help(
            "Exit status: 0 success, 1 error, 2 wrong usage, 77 no device can run this chapter.",
        )
        .args_override_self(true)
        .args([
            flag(
                "screenshot",
                "Render without a window, and save the last frame as a PNG",
            )
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf)),
            flag(
                "frames",
                "Stop after N frames [default with --screenshot: 30]",
            )
            .value_name("N")
            .value_parser(parse_frames),
            flag(
                "size",
                "The picture's size in physical pixels [default: 960x600]",
            )
            .value_name("WxH")
            .value_parser(parse_size),
            flag(
                "gpu",
                "Use this device: its number in --list-gpus, or a part of its name",
            )
            .value_name("NAME_OR_INDEX"),
            flag(
                "list-gpus",
                "List the devices, and say whether each can run this chapter",
            )
            .action(ArgAction::SetTrue),
            flag(
                "validation",
                "Load the validation layer; auto: in a debug build, if it is there",
            )
            .value_name("WHEN")
            .default_value("auto")
            .value_parser(validation),
            flag("printf", "Show what shaders print with debugPrintfEXT")
                .action(ArgAction::SetTrue),
            flag("texture", "Put this PNG or JPEG on the main material")
                .value_name("FILE")
                .value_parser(value_parser!(PathBuf)),
            flag("watch", "Reload the shaders whenever one is saved")
                .action(ArgAction::SetTrue)
                .conflicts_with("screenshot"),
            flag(
                "dump",
                "Save each buffer's bytes into this folder after the last frame",
            )
            .value_name("DIR")
            .value_parser(value_parser!(PathBuf)),
            flag(
                "explain",
                "At the end, print what each shader variable was bound to",
            )
            .action(ArgAction::SetTrue),
            flag("trace", "Save the descriptor calls as JSON")
                .value_name("FILE")
                .value_parser(value_parser!(PathBuf)),
        ])
}

fn parse_frames(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .ok()
        .filter(|&count| count > 0)
        .ok_or("give a whole number, 1 or more")
}

fn parse_size(text: &str) -> Result<vk::Extent2D, &'static str> {
    const FORM: &str = "give a width and a height in pixels, such as 800x600";
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or(FORM)?;
    let side = |text: &str| match text.trim().parse::<u32>() {
        Ok(0) => Err("the smallest size is 1x1"),
        Ok(pixels) => Ok(pixels),
        // Too large for any device: the device's own limit is the useful thing to report.
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(u32::MAX),
        Err(_) => Err(FORM),
    };
    Ok(vk::Extent2D {
        width: side(width)?,
        height: side(height)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_may_be_spelled_as_people_do() {
        for text in ["800x600", "800X600", "800×600", "800 x 600"] {
            assert_eq!(
                parse_size(text),
                Ok(vk::Extent2D {
                    width: 800,
                    height: 600
                }),
                "{text}"
            );
        }
    }

    #[test]
    fn a_bad_size_says_what_would_do() {
        assert!(parse_size("0x600").unwrap_err().contains("1x1"));
        for text in ["", "800", "800x", "-1x5", "1.5x2", "1x2x3"] {
            assert!(parse_size(text).unwrap_err().contains("800x600"), "{text}");
        }
    }

    #[test]
    fn the_last_of_a_repeated_flag_wins() {
        let words = ["chapter", "--validation", "on", "--validation", "off"];
        let options = Options::from_matches("chapter", command("chapter").get_matches_from(words));
        assert_eq!(options.validation, Validation::Off);
    }
}
