use super::*;
use crate::scratch::Scratch;

const APT: &str = "apt-get install -y --no-install-recommends";

/// Keeps a log of what it is told, asked and made to run. Only glslc and a driver install.
struct Reader<'a> {
    scratch: &'a Scratch,
    root: bool,
    answer: Option<bool>,
    failing: &'static str,
    log: Vec<String>,
}

impl User for Reader<'_> {
    fn is_root(&self) -> bool {
        self.root
    }

    fn tell(&mut self, text: &str) {
        self.log.push(text.trim().to_owned());
    }

    fn ask(&mut self, _: &str) -> Option<bool> {
        self.log.push("ask".to_owned());
        self.answer
    }

    fn run(&mut self, command: &[&str]) -> Result<()> {
        self.log.push(format!("run {}", command.join(" ")));
        ensure!(!command.contains(&self.failing), "it failed");
        if command.contains(&"glslc") || command.contains(&"shaderc") {
            self.scratch.write("/bin/glslc", "");
        }
        if command.contains(&"mesa-vulkan-drivers") {
            self.scratch.load(&[Need::Driver]);
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    fn answering(scratch: &'a Scratch, answer: Option<bool>) -> Self {
        let (root, failing, log) = (false, "", Vec::new());
        Self {
            scratch,
            root,
            answer,
            failing,
            log,
        }
    }

    fn root(scratch: &'a Scratch) -> Self {
        Self {
            root: true,
            ..Self::answering(scratch, None)
        }
    }

    fn provide(&mut self, required: &[Need], wanted: &[Need]) -> Result<(), String> {
        let outcome = self.scratch.machine.provide_as(self, required, wanted);
        outcome.map_err(|error| format!("{error:#}"))
    }

    fn ran(&self) -> Vec<&str> {
        self.log
            .iter()
            .filter_map(|line| line.strip_prefix("run "))
            .collect()
    }
}

fn with_programs(system: System) -> Scratch {
    let scratch = Scratch::new(system);
    for program in ["apt-get", "dnf", "pacman", "brew", "sudo", "Xvfb"] {
        scratch.write(&format!("/bin/{program}"), "");
    }
    scratch
}

#[test]
fn root_is_shown_the_commands_first_and_only_once_and_for_what_is_missing() {
    let scratch = with_programs(System::Debian);
    let mut reader = Reader::root(&scratch);
    for _ in 0..2 {
        reader
            .provide(&[Need::Xvfb, Need::Glslc], &[Need::Glslc])
            .unwrap();
    }
    let expected = [
        "This machine lacks glslc.",
        "To install what is missing:",
        "apt-get update",
        &format!("{APT} glslc"),
        "run apt-get update",
        &format!("run {APT} glslc"),
    ];
    assert_eq!(reader.log, expected);
}

#[test]
fn anyone_else_is_asked_and_each_system_gets_its_own_command() {
    for (system, command) in [
        (System::Debian, &*format!("sudo {APT} glslc")),
        (System::Fedora, "sudo dnf install -y glslc"),
        (System::Arch, "sudo pacman -S --needed --noconfirm shaderc"),
        (System::MacOs, "brew install shaderc"),
    ] {
        let scratch = with_programs(system);
        let mut reader = Reader::answering(&scratch, Some(true));
        reader.provide(&[Need::Glslc], &[]).unwrap();
        assert_eq!(reader.ran().last(), Some(&command));
        let asked = reader.log.iter().position(|line| line == "ask").unwrap();
        assert_eq!(reader.log[asked - 1], command);
    }
}

#[test]
fn without_a_yes_nothing_runs_and_the_command_is_told() {
    for (answer, reason) in [
        (Some(false), "nothing was installed"),
        (None, "no terminal"),
    ] {
        let scratch = with_programs(System::Debian);
        let mut reader = Reader::answering(&scratch, answer);
        let error = reader.provide(&[Need::Loader, Need::Driver, Need::Lavapipe], &[]);
        assert!(error.unwrap_err().contains(reason));
        assert!(
            reader
                .log
                .contains(&format!("sudo {APT} libvulkan1 mesa-vulkan-drivers"))
        );
        assert!(reader.ran().is_empty());
    }
}

#[test]
fn without_sudo_the_command_is_left_to_root() {
    let scratch = Scratch::new(System::Debian);
    scratch.write("/bin/apt-get", "");
    let mut reader = Reader::answering(&scratch, Some(true));
    assert!(
        reader
            .provide(&[Need::Glslc], &[])
            .unwrap_err()
            .contains("as root")
    );
    assert!(reader.ran().is_empty());
}

#[test]
fn refusing_what_is_only_wanted_stops_nothing() {
    let scratch = with_programs(System::Debian);
    let mut reader = Reader::answering(&scratch, Some(false));
    reader
        .provide(&[Need::Xvfb], &[Need::ValidationLayer])
        .unwrap();
    assert!(reader.log.last().unwrap().contains("Going on"));
}

#[test]
fn a_failed_update_is_passed_over_but_a_failed_install_is_not() {
    for (failing, succeeds) in [("update", true), ("install", false)] {
        let scratch = with_programs(System::Debian);
        let mut reader = Reader {
            failing,
            ..Reader::root(&scratch)
        };
        assert_eq!(reader.provide(&[Need::Glslc], &[]).is_ok(), succeeds);
    }
}

#[test]
fn an_install_that_did_not_help_is_an_error() {
    let scratch = with_programs(System::Debian);
    let error = Reader::root(&scratch).provide(&[Need::Loader, Need::Glslc], &[]);
    assert!(
        error
            .unwrap_err()
            .contains("but the Vulkan loader cannot be found")
    );
}

#[test]
fn with_no_package_manager_there_is_advice() {
    for (system, need, advice) in [
        (System::Windows, Need::Loader, "graphics driver"),
        (System::Windows, Need::Glslc, "Vulkan SDK"),
        (System::MacOs, Need::Driver, "Install Homebrew"),
        (System::Other, Need::Loader, "LD_LIBRARY_PATH"),
    ] {
        let scratch = Scratch::new(system);
        let error = Reader::root(&scratch).provide(&[need], &[]).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}

#[test]
fn a_package_that_cannot_be_had_is_named_and_the_rest_installs() {
    for (release, words) in [
        ("", "cannot install glslc; see"),
        (
            "UBUNTU_CODENAME=jammy",
            "cannot install glslc for you. Ubuntu 22.04 has no glslc",
        ),
    ] {
        let scratch = with_programs(System::Debian);
        scratch.write("/etc/os-release", release);
        let mut reader = Reader {
            failing: "glslc",
            ..Reader::root(&scratch)
        };
        let error = reader
            .provide(&[Need::Glslc, Need::Driver], &[])
            .unwrap_err();
        assert!(error.contains(words), "{error}");
        assert!(scratch.machine.has(Need::Driver));
    }
}

#[test]
fn nothing_is_installed_for_a_driver_that_a_variable_hides() {
    let mut scratch = with_programs(System::Debian);
    scratch.point("VK_DRIVER_FILES", "/absent.json");
    let mut reader = Reader::root(&scratch);
    let error = reader.provide(&[Need::Driver], &[]).unwrap_err();
    assert!(error.contains("VK_DRIVER_FILES is set"), "{error}");
    assert!(reader.ran().is_empty());
}
