//! For a chapter that has flags of its own, or that draws frames under its own control.

use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::options::{Options, command};
use super::{Offscreen, exit, inspection, start};
use crate::device::{Needs, Validation};
use crate::frames::{Chapter, ChapterType};

/// Runs a chapter as its command line asks. `name` is the program's, such as `chapter-05`.
///
/// The exit status is 0 on success, 1 after any error, 2 after wrong usage, and 77 if no device has
/// what the chapter needs. The first validation error ends the process at once, with status 1.
pub fn run<C: Chapter>(name: &'static str) -> ExitCode {
    CommandLine::parse(name, &[]).run::<C>()
}

/// A flag that one chapter adds to those that all have. Names are given without their dashes.
#[derive(Clone, Debug)]
pub struct Flag(Arg);

impl Flag {
    /// A flag that is either there or not.
    pub fn switch(name: &'static str, help: &str) -> Self {
        let flag = Arg::new(name).long(name).help(help.to_owned());
        Self(flag.action(ArgAction::SetTrue))
    }

    /// A flag that is followed by text, which `--help` shows as `placeholder`.
    pub fn with_value(name: &'static str, placeholder: &'static str, help: &str) -> Self {
        let flag = Arg::new(name).long(name).help(help.to_owned());
        Self(flag.value_name(placeholder).allow_negative_numbers(true))
    }
}

/// The program's command line. [`run`] is the short form for a chapter that adds no
/// flag.
///
/// ```no_run
/// # fn example<C: common::Chapter>() -> std::process::ExitCode {
/// let flags = [common::Flag::with_value("shape", "NAME", "What to draw")];
/// let line = common::CommandLine::parse("shapes", &flags);
/// if line.value("shape").is_some_and(|shape| shape != "torus") {
///     line.refuse("give --shape torus");
/// }
/// line.run::<C>()
/// # }
/// ```
pub struct CommandLine {
    command: Command,
    matches: ArgMatches,
    options: Options,
}

impl CommandLine {
    /// Reads the usual flags and `flags`. Ends the process after `--help`, and with status 2 after
    /// a mistake. `name` is the program's.
    pub fn parse(name: &'static str, flags: &[Flag]) -> Self {
        let own = command(name).next_help_heading("This chapter's own options");
        let mut command = own.args(flags.iter().map(|flag| flag.0.clone()));
        let matches = command.get_matches_mut();
        Self {
            command,
            options: Options::from_matches(name, matches.clone()),
            matches,
        }
    }

    /// Whether the flag of this name was given. It may be one of the usual ones.
    pub fn has(&self, name: &str) -> bool {
        self.matches.ids().any(|id| id == name)
            && self.matches.value_source(name) == Some(ValueSource::CommandLine)
    }

    /// The text after the flag of this name, if it was given.
    pub fn value(&self, name: &str) -> Option<&str> {
        let mut values = self.has(name).then(|| self.matches.get_raw(name))??;
        values.next_back()?.to_str()
    }

    /// Prints `mistake` as wrong usage, and ends the process with status 2.
    pub fn refuse(&self, mistake: &str) -> ! {
        let mut command = self.command.clone();
        command.error(ErrorKind::InvalidValue, mistake).exit()
    }

    /// Runs a chapter, as [`run`] does.
    pub fn run<C: Chapter>(self) -> ExitCode {
        self.run_chapter(ChapterType::of::<C>())
    }

    /// Not generic, so that a chapter does not compile it again.
    fn run_chapter(self, chapter: ChapterType) -> ExitCode {
        exit::run_and_report(|| start::run_chapter(chapter, &self.options))
    }

    /// Starts Vulkan without a window and lets `program` draw frames, as a benchmark does. The exit
    /// status is that of [`run`].
    ///
    /// The frames are 160x100 unless there is a `--size`, and only `--validation on` loads the
    /// layer. `program` has to handle `--frames` itself. `--screenshot`, `--watch`, `--dump` and
    /// `--texture` are refused.
    pub fn run_offscreen(
        mut self,
        needs: &Needs,
        program: impl FnOnce(&mut Offscreen) -> Result<()>,
    ) -> ExitCode {
        for flag in ["screenshot", "watch", "dump", "texture"] {
            if self.has(flag) {
                self.refuse(&format!("this run shows no picture; leave out --{flag}"));
            }
        }
        let options = &mut self.options;
        if options.validation == Validation::Auto {
            options.validation = Validation::Off;
        }
        exit::run_and_report(|| {
            if options.list_gpus {
                return start::list_gpus(options, needs);
            }
            inspection::start(options, needs, exit::after_invalid_call)?;
            program(&mut Offscreen::new(options, needs)?)
        })
    }
}
