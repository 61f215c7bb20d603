//! Installs the packages that are missing, if the user agrees.

use std::io::{self, IsTerminal};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::{Machine, Need, System};

/// The person at the terminal, and the commands that are run for them. Tests replace it.
pub(crate) trait User {
    fn is_root(&self) -> bool;
    fn tell(&mut self, text: &str);
    /// The answer to a yes-or-no question; none if there is nobody to ask.
    fn ask(&mut self, question: &str) -> Option<bool>;
    fn run(&mut self, command: &[&str]) -> Result<()>;
}

impl Machine {
    /// Installs whichever of `required` and `wanted` are missing. If none is missing, it prints
    /// nothing.
    ///
    /// The commands are printed first. Root is not asked, and other users are. If something
    /// required is still missing afterwards, that is an error. Something wanted only gets a note.
    pub fn provide(&self, required: &[Need], wanted: &[Need]) -> Result<()> {
        self.provide_as(&mut Terminal, required, wanted)
    }

    fn provide_as(&self, user: &mut impl User, required: &[Need], wanted: &[Need]) -> Result<()> {
        let missing = self.missing(&[required, wanted].concat());
        if missing.is_empty() {
            return Ok(());
        }
        user.tell(&format!("This machine is missing {}.", list_of(&missing)));
        let Err(error) = self.install(user, &missing) else {
            return Ok(());
        };
        if self.missing(required).is_empty() {
            user.tell(&format!("note: {error:#}\nContinuing without it."));
            return Ok(());
        }
        Err(error)
    }

    fn missing(&self, needs: &[Need]) -> Vec<Need> {
        let missing = needs.iter().filter(|need| !self.has(**need));
        distinct(missing.copied())
    }

    fn install(&self, user: &mut impl User, missing: &[Need]) -> Result<()> {
        let packages = distinct(missing.iter().flat_map(|need| self.packages(*need)));
        let installer = (self.system.installer())
            .filter(|installer| !packages.is_empty() && self.program(installer[0]).is_some());
        let Some(installer) = installer else {
            bail!(self.cannot_install(missing));
        };

        let root = user.is_root();
        // Homebrew refuses to run under sudo.
        let needs_root = !root && self.system != System::MacOs;
        let can_sudo = self.program("sudo").is_some();
        let sudo = (needs_root && can_sudo).then_some("sudo");
        let sudo = sudo.as_slice();
        // A new Debian machine has no package lists, and old lists name files that are gone.
        let update =
            (self.system == System::Debian).then(|| [sudo, &["apt-get", "update"]].concat());
        let install = [sudo, installer, &packages].concat();

        user.tell("To install what is missing:");
        for command in update.iter().chain([&install]) {
            user.tell(&format!("    {}", command.join(" ")));
        }
        ensure!(
            can_sudo || !needs_root,
            "there is no sudo here. Run the commands above as root, then try again"
        );
        if !root {
            match user.ask("Run that now? [y/N] ") {
                Some(true) => {}
                Some(false) => {
                    bail!("nothing was installed. Run the commands above when you are ready")
                }
                None => bail!(
                    "cannot ask you without a terminal. Run the commands above, then try again"
                ),
            }
        }
        // One unreachable source fails the update, but the packages may come from another.
        if let Some(Err(error)) = update.map(|update| user.run(&update)) {
            user.tell(&format!("note: {error:#}"));
        }
        if let Err(error) = user.run(&install) {
            // One unknown package fails the whole command, so try each need separately.
            for need in missing {
                let own = self.packages(*need);
                if !own.is_empty() && own != packages && !self.has(*need) {
                    // A failure here is reported below.
                    let _ = user.run(&[sudo, installer, &own].concat());
                }
            }
            let left = self.missing(missing);
            if !left.is_empty() {
                let left = list_of(&left);
                let advice = "see the lines above, and book/src/setup.md";
                return Err(error.context(format!("cannot install {left}; {advice}")));
            }
        }

        let left = self.missing(missing);
        let by_hand: Vec<_> = (left.iter().copied())
            .filter(|need| self.packages(*need).is_empty())
            .collect();
        ensure!(by_hand.is_empty(), self.cannot_install(&by_hand));
        ensure!(
            left.is_empty(),
            "the packages are installed, but {} cannot be found. With VK_LOADER_DEBUG=error,warn set, \
             the loader gives its reasons; see book/src/setup.md",
            list_of(&left)
        );
        Ok(())
    }

    fn cannot_install(&self, needs: &[Need]) -> String {
        let advice = distinct(needs.iter().map(|need| self.manual_steps(*need)));
        format!(
            "cannot install {} for you. {}",
            list_of(needs),
            advice.join(" ")
        )
    }
}

pub(crate) struct Terminal;

impl User for Terminal {
    fn is_root(&self) -> bool {
        let id = Command::new("id").arg("-u").output();
        id.is_ok_and(|id| id.stdout.trim_ascii() == b"0")
    }

    fn tell(&mut self, text: &str) {
        eprintln!("{text}");
    }

    fn ask(&mut self, question: &str) -> Option<bool> {
        if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return None;
        }
        eprint!("{question}");
        let mut answer = String::new();
        io::stdin().read_line(&mut answer).ok()?;
        Some(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
    }

    fn run(&mut self, command: &[&str]) -> Result<()> {
        let mut process = Command::new(command[0]);
        run(process
            .args(&command[1..])
            .env("DEBIAN_FRONTEND", "noninteractive"))
    }
}

/// Runs a step of set-up. Its output goes to stderr: stdout is kept for what the reader asked for.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.stdout(io::stderr()).status();
    let status = status.with_context(|| format!("cannot start {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

fn list_of(needs: &[Need]) -> String {
    let names: Vec<_> = needs.iter().map(Need::to_string).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

#[cfg(all(test, unix))]
mod tests;
