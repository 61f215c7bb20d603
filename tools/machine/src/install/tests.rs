use super::*;
use crate::fake::{FakeMachine, FakeUser};

const APT: &str = "apt-get install -y --no-install-recommends";

impl FakeUser<'_> {
    fn provide(&mut self, required: &[Need], wanted: &[Need]) -> Result<(), String> {
        let outcome = self.fake.machine.provide_as(self, required, wanted);
        outcome.map_err(|error| format!("{error:#}"))
    }
}

fn with_programs(system: System) -> FakeMachine {
    let fake = FakeMachine::new(system);
    for program in ["apt-get", "dnf", "pacman", "brew", "sudo", "Xvfb"] {
        fake.write(&format!("/bin/{program}"), "");
    }
    fake
}

#[test]
fn root_sees_the_commands_first_and_only_missing_packages_are_installed() {
    let fake = with_programs(System::Debian);
    let mut user = FakeUser::root(&fake);
    for _ in 0..2 {
        user.provide(&[Need::Xvfb, Need::Glslc], &[Need::Glslc])
            .unwrap();
    }
    let expected = [
        "This machine is missing glslc.",
        "To install what is missing:",
        "apt-get update",
        &format!("{APT} glslc"),
        "run apt-get update",
        &format!("run {APT} glslc"),
    ];
    assert_eq!(user.log, expected);
}

#[test]
fn anyone_else_is_asked_and_each_system_gets_its_own_command() {
    for (system, command) in [
        (System::Debian, &*format!("sudo {APT} glslc")),
        (System::Fedora, "sudo dnf install -y glslc"),
        (System::Arch, "sudo pacman -S --needed --noconfirm shaderc"),
        (System::MacOs, "brew install shaderc"),
    ] {
        let fake = with_programs(system);
        let mut user = FakeUser::answering(&fake, Some(true));
        user.provide(&[Need::Glslc], &[]).unwrap();
        assert_eq!(user.ran().last(), Some(&command));
        let asked = user.log.iter().position(|it| it.contains("[y/N]")).unwrap();
        assert_eq!(user.log[asked - 1], command);
    }
}

#[test]
fn without_a_yes_nothing_runs_and_the_command_is_printed() {
    for (answer, reason) in [
        (Some(false), "nothing was installed"),
        (None, "without a terminal"),
    ] {
        let fake = with_programs(System::Debian);
        let mut user = FakeUser::answering(&fake, answer);
        let error = user.provide(&[Need::Loader, Need::Driver, Need::Lavapipe], &[]);
        assert!(error.unwrap_err().contains(reason));
        let command = format!("sudo {APT} libvulkan1 mesa-vulkan-drivers");
        assert!(user.log.contains(&command));
        assert!(user.ran().is_empty());
    }
}

#[test]
fn without_sudo_the_user_is_told_to_run_the_command_as_root() {
    let fake = FakeMachine::new(System::Debian);
    fake.write("/bin/apt-get", "");
    let mut user = FakeUser::answering(&fake, Some(true));
    let error = user.provide(&[Need::Glslc], &[]).unwrap_err();
    assert!(error.contains("as root"), "{error}");
    assert!(user.ran().is_empty());
}

#[test]
fn refusing_what_is_only_wanted_stops_nothing() {
    let fake = with_programs(System::Debian);
    let mut user = FakeUser::answering(&fake, Some(false));
    user.provide(&[Need::Xvfb], &[Need::ValidationLayer])
        .unwrap();
    assert!(user.log.last().unwrap().contains("Continuing"));
}

#[test]
fn a_failed_update_is_ignored_but_a_failed_install_is_not() {
    for (failing, succeeds) in [("update", true), ("install", false)] {
        let fake = with_programs(System::Debian);
        let mut user = FakeUser::root(&fake);
        user.failing = failing;
        assert_eq!(user.provide(&[Need::Glslc], &[]).is_ok(), succeeds);
    }
}

#[test]
fn an_install_that_did_not_help_is_an_error() {
    let fake = with_programs(System::Debian);
    let error = FakeUser::root(&fake).provide(&[Need::Loader, Need::Glslc], &[]);
    let error = error.unwrap_err();
    assert!(error.contains("but the Vulkan loader cannot be found"));
}

#[test]
fn with_no_package_manager_there_is_advice() {
    for (system, need, advice) in [
        (System::Windows, Need::Loader, "graphics driver"),
        (System::Windows, Need::Glslc, "Vulkan SDK"),
        (System::MacOs, Need::Driver, "Install Homebrew"),
        (System::Other, Need::Loader, "LD_LIBRARY_PATH"),
    ] {
        let fake = FakeMachine::new(system);
        let error = FakeUser::root(&fake).provide(&[need], &[]).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}

#[test]
fn an_unavailable_package_is_named_and_the_rest_installs() {
    for (release, words) in [
        ("", "cannot install glslc; see"),
        (
            "UBUNTU_CODENAME=jammy",
            "cannot install glslc for you. Ubuntu 22.04 has no glslc",
        ),
    ] {
        let fake = with_programs(System::Debian);
        fake.write("/etc/os-release", release);
        let mut user = FakeUser::root(&fake);
        user.failing = "glslc";
        let error = user.provide(&[Need::Glslc, Need::Driver], &[]).unwrap_err();
        assert!(error.contains(words), "{error}");
        assert!(fake.machine.has(Need::Driver));
    }
}

#[test]
fn nothing_is_installed_for_a_driver_that_a_variable_hides() {
    let mut fake = with_programs(System::Debian);
    fake.set_path("VK_DRIVER_FILES", "/absent.json");
    let mut user = FakeUser::root(&fake);
    let error = user.provide(&[Need::Driver], &[]).unwrap_err();
    assert!(error.contains("VK_DRIVER_FILES is set"), "{error}");
    assert!(user.ran().is_empty());
}
