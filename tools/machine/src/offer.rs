//! Offers a newer software driver, when no device has what a chapter needs.

use anyhow::Result;

use crate::install::{Terminal, User};
use crate::{Driver, Environment, Machine, Need, System, mesa};

const REMEDY: &str = "Mesa 25's software driver, lavapipe, has what every chapter needs.";

impl Machine {
    /// Offers [`Driver::Mesa25`], and returns the variables that select it if the offer is taken.
    ///
    /// Root goes ahead, and anyone else is asked. Where the driver cannot be had, or there is nobody
    /// to ask, this says what would help.
    pub fn offer_newer_driver(&self) -> Result<Option<Environment>> {
        self.offer_to(&mut Terminal)
    }

    fn offer_to(&self, user: &mut impl User) -> Result<Option<Environment>> {
        user.tell(&format!("\n{REMEDY}"));
        if Driver::Mesa25.needs(self).is_err() {
            user.tell(&self.advice_on_lavapipe());
            return Ok(None);
        }
        let cache = self.cache()?;
        let manifest = mesa::backport_manifest(&cache);
        let (cache, by_hand) = (cache.display(), manifest.display());
        let by_hand = format!("set VK_DRIVER_FILES to {by_hand}");
        user.tell(&match manifest.exists() {
            true => format!("There is a copy in {cache}."),
            false => format!(
                "It can be downloaded from Debian's backports into {cache}, which leaves the \
                 system's drivers as they are."
            ),
        });
        if !user.is_root() {
            match user.ask("Run the chapter on it? [y/N] ") {
                Some(true) => {}
                Some(false) => return Ok(None),
                None => {
                    let how = match manifest.exists() {
                        true => &by_hand,
                        false => "run this command once in a terminal, and answer y",
                    };
                    user.tell(&format!(
                        "There is no terminal to ask on. To use it, {how}."
                    ));
                    return Ok(None);
                }
            }
        }
        user.tell(
            "Running the chapter on it. If it is slow, give a smaller --size or fewer --frames.",
        );
        let environment = Driver::Mesa25.set_up_on(self)?;
        user.tell(&format!("To use it with `cargo run`, {by_hand}."));
        Ok(Some(environment))
    }

    fn advice_on_lavapipe(&self) -> String {
        const DEBIAN: &str = "In a Debian 12 container, this command gets it for you.";
        if !self.system.is_like_linux() {
            let first = match self.system {
                System::MacOs => "MoltenVK lacks some of that, such as ray tracing",
                _ => "Try the current driver from your GPU's maker first",
            };
            format!("{first}. The tutor cannot get lavapipe for this system. {DEBIAN}")
        } else if self.has(Need::Lavapipe) {
            format!("Update your system's Mesa, and leave VK_DRIVER_FILES unset. {DEBIAN}")
        } else {
            let remedy = self.remedy(Need::Lavapipe);
            format!("Your system's may be that recent. {remedy} {DEBIAN}")
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::scratch::Scratch;

    const MANIFEST: &str = "/home/.cache/set-and-binding/mesa25/lavapipe.json";
    const LAVAPIPE: &str = "/usr/share/vulkan/icd.d/lvp_icd.json";

    struct Reader {
        root: bool,
        answer: Option<bool>,
        heard: String,
    }

    impl User for Reader {
        fn is_root(&self) -> bool {
            self.root
        }

        fn tell(&mut self, text: &str) {
            self.heard += text;
        }

        fn ask(&mut self, question: &str) -> Option<bool> {
            self.heard += question;
            self.answer
        }

        fn run(&mut self, command: &[&str]) -> Result<()> {
            panic!("an offer has no reason to run {command:?}")
        }
    }

    fn offer(scratch: &Scratch, root: bool, answer: Option<bool>) -> (Option<Environment>, String) {
        let heard = String::new();
        let mut reader = Reader {
            root,
            answer,
            heard,
        };
        (scratch.machine.offer_to(&mut reader).unwrap(), reader.heard)
    }

    fn debian_12() -> Scratch {
        let scratch = Scratch::new(System::Debian);
        scratch.write("/etc/os-release", "ID=debian\nVERSION_ID=12");
        scratch.load(&[Need::Loader]);
        scratch.write(LAVAPIPE, "");
        scratch
    }

    #[test]
    fn root_goes_ahead_and_anyone_else_is_asked() {
        let scratch = debian_12();
        scratch.write(MANIFEST, "");
        let variable = ("VK_DRIVER_FILES", scratch.machine.fixed(MANIFEST).into());
        for (root, answer) in [(true, None), (false, Some(true))] {
            let (driver, heard) = offer(&scratch, root, answer);
            assert!(driver.unwrap().contains(&variable));
            assert_eq!(heard.contains("[y/N]"), !root, "{heard}");
        }
        assert_eq!(offer(&scratch, false, Some(false)).0, None);
    }

    #[test]
    fn nothing_is_downloaded_without_a_yes() {
        let scratch = debian_12();
        for answer in [Some(false), None] {
            let (driver, heard) = offer(&scratch, false, answer);
            assert!(driver.is_none() && heard.contains("can be downloaded"));
            assert_eq!(heard.contains("once in a terminal"), answer.is_none());
            assert!(!scratch.machine.cache().unwrap().exists());
        }
    }

    #[test]
    fn other_systems_are_told_what_would_help() {
        let with_lavapipe = Scratch::new(System::Debian);
        with_lavapipe.write(LAVAPIPE, "");
        for (scratch, words) in [
            (with_lavapipe, "Update your system's Mesa"),
            (Scratch::new(System::Arch), "vulkan-swrast"),
            (Scratch::new(System::MacOs), "Debian 12 container"),
        ] {
            let (driver, heard) = offer(&scratch, true, None);
            assert!(driver.is_none() && heard.contains(words), "{heard}");
        }
    }
}
