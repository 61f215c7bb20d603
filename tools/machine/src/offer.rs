//! Offers a newer software driver, when no device has what a chapter needs.

use anyhow::Result;

use crate::install::{Terminal, User};
use crate::{Driver, Environment, Machine, Need, System, mesa};

impl Machine {
    /// Offers [`Driver::Mesa25`], and returns the variables that select it if the user agrees.
    ///
    /// Root is not asked. If the driver is not available here, or there is no terminal, this prints
    /// advice.
    pub fn offer_newer_driver(&self) -> Result<Option<Environment>> {
        self.offer_to(&mut Terminal)
    }

    fn offer_to(&self, user: &mut impl User) -> Result<Option<Environment>> {
        user.tell("\nMesa 25's software driver, lavapipe, has what this chapter needs.");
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
                "It can be downloaded from Debian's backports into {cache}. Your system's \
                 drivers are not changed."
            ),
        });
        let how = match manifest.exists() {
            true => &by_hand,
            false => "run this command once in a terminal, and answer y",
        };
        if !agrees(user, how) {
            return Ok(None);
        }
        let environment = Driver::Mesa25.set_up_on(self)?;
        user.tell(&format!("To use it with `cargo run`, {by_hand}."));
        Ok(Some(environment))
    }

    /// Like [`Self::offer_newer_driver`], for [`Driver::Mesa26`]. Returns whether the user agrees.
    /// Variables can't select that driver: start the program with [`Driver::command`].
    pub fn offer_mesa26(&self) -> Result<bool> {
        self.offer_mesa26_to(&mut Terminal)
    }

    fn offer_mesa26_to(&self, user: &mut impl User) -> Result<bool> {
        user.tell("\nMesa 26's software driver, lavapipe, has what this chapter needs.");
        if Driver::Mesa26.needs(self).is_err() {
            user.tell(&self.advice_on_lavapipe());
            return Ok(false);
        }
        let cache = self.cache()?;
        user.tell(&match mesa::Sid::is_in(&cache) {
            true => format!("There is a copy in {}.", cache.display()),
            false => format!(
                "It can be downloaded from Debian's sid into {}, with its libraries and the latest \
                 validation layer. That is several hundred megabytes. Your system's drivers are not \
                 changed.",
                cache.display()
            ),
        });
        Ok(agrees(user, "run this command in a terminal, and answer y"))
    }

    fn advice_on_lavapipe(&self) -> String {
        const DEBIAN: &str = "In a Debian 12 container, this command gets it for you.";
        if !self.system.is_like_linux() {
            let first = match self.system {
                System::MacOs => "MoltenVK lacks some of that, such as ray tracing",
                _ => "Try the current driver from your GPU's vendor first",
            };
            format!("{first}. The tutor cannot get lavapipe for this system. {DEBIAN}")
        } else if self.has(Need::Lavapipe) {
            format!("Update your system's Mesa, and leave VK_DRIVER_FILES unset. {DEBIAN}")
        } else {
            let advice = self.how_to_get(Need::Lavapipe);
            format!("Your system's lavapipe may be new enough. {advice} {DEBIAN}")
        }
    }
}

/// Asks whether to run the chapter on the driver. With no terminal, it says `how` to do that.
fn agrees(user: &mut impl User, how: &str) -> bool {
    let answer = match user.is_root() {
        true => Some(true),
        false => user.ask("Run the chapter on it? [y/N] "),
    };
    match answer {
        Some(true) => user.tell(
            "Running the chapter on it. If it is slow, give a smaller --size or fewer --frames.",
        ),
        Some(false) => {}
        None => user.tell(&format!(
            "There is no terminal for a question. To use it, {how}."
        )),
    }
    answer == Some(true)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::fake::{FakeMachine, FakeUser};

    const MANIFEST: &str = "/home/.cache/set-and-binding/mesa25/lavapipe.json";
    const LAVAPIPE: &str = "/usr/share/vulkan/icd.d/lvp_icd.json";

    /// The driver's variables, and all that the user saw.
    fn offer(mut user: FakeUser) -> (Option<Environment>, String) {
        let driver = user.fake.machine.offer_to(&mut user).unwrap();
        assert!(user.ran().is_empty());
        (driver, user.log.concat())
    }

    fn debian_12() -> FakeMachine {
        let fake = FakeMachine::new(System::Debian);
        fake.write("/etc/os-release", "ID=debian\nVERSION_ID=12");
        fake.provides(&[Need::Loader]);
        fake.write(LAVAPIPE, "");
        fake
    }

    #[test]
    fn root_is_not_asked_and_other_users_are() {
        let fake = debian_12();
        fake.write(MANIFEST, "");
        let variable = ("VK_DRIVER_FILES", fake.machine.path(MANIFEST).into());
        let agrees = FakeUser::answering(&fake, Some(true));
        for (user, is_asked) in [(FakeUser::root(&fake), false), (agrees, true)] {
            let (driver, shown) = offer(user);
            assert!(driver.unwrap().contains(&variable));
            assert_eq!(shown.contains("[y/N]"), is_asked, "{shown}");
        }
        assert_eq!(offer(FakeUser::answering(&fake, Some(false))).0, None);
    }

    #[test]
    fn nothing_is_downloaded_without_a_yes() {
        let fake = debian_12();
        for answer in [Some(false), None] {
            let (driver, shown) = offer(FakeUser::answering(&fake, answer));
            assert!(driver.is_none() && shown.contains("can be downloaded"));
            assert_eq!(shown.contains("once in a terminal"), answer.is_none());
            assert!(!fake.machine.cache().unwrap().exists());
        }
    }

    #[test]
    fn mesa26_needs_a_yes_and_debian_12() {
        for (fake, answer, agreed, words) in [
            (debian_12(), Some(true), true, "Running the chapter"),
            (debian_12(), Some(false), false, "from Debian's sid"),
            (debian_12(), None, false, "in a terminal"),
            (
                FakeMachine::new(System::MacOs),
                Some(true),
                false,
                "Debian 12 container",
            ),
        ] {
            let mut user = FakeUser::answering(&fake, answer);
            assert_eq!(fake.machine.offer_mesa26_to(&mut user).unwrap(), agreed);
            let shown = user.log.concat();
            assert!(
                shown.contains("Mesa 26") && shown.contains(words),
                "{shown}"
            );
        }
    }

    #[test]
    fn other_systems_are_told_what_would_help() {
        let with_lavapipe = FakeMachine::new(System::Debian);
        with_lavapipe.write(LAVAPIPE, "");
        for (fake, words) in [
            (with_lavapipe, "Update your system's Mesa"),
            (FakeMachine::new(System::Arch), "vulkan-swrast"),
            (FakeMachine::new(System::MacOs), "Debian 12 container"),
        ] {
            let (driver, shown) = offer(FakeUser::root(&fake));
            assert!(driver.is_none() && shown.contains(words), "{shown}");
        }
    }
}
