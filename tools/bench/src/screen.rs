//! Somewhere to open windows: the desktop, or an X server of our own where there is none.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use machine::{Machine, Need};

/// A process that ends when this is dropped.
pub struct KillOnDrop(pub Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Screen {
    /// Our own server, and the name of its display.
    own: Option<(KillOnDrop, String)>,
}

impl Screen {
    pub fn needs(machine: &Machine) -> &'static [Need] {
        match (machine.system().is_like_linux(), machine.has_x11_display()) {
            (false, _) => &[],
            (true, true) => &[Need::X11Libraries],
            (true, false) => &[Need::X11Libraries, Need::Xvfb],
        }
    }

    pub fn open(machine: &Machine) -> Result<Self> {
        if !Self::needs(machine).contains(&Need::Xvfb) {
            return Ok(Self { own: None });
        }
        let mut xvfb = Command::new("Xvfb");
        // It picks a free number, and prints that once it is ready.
        xvfb.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"]);
        xvfb.args(["-screen", "0", "1280x800x24"]);
        xvfb.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = KillOnDrop(xvfb.spawn().context("cannot start Xvfb")?);
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().context("Xvfb has no output")?)
            .read_line(&mut number)?;
        ensure!(
            !number.is_empty(),
            "Xvfb did not start; run this on a desktop"
        );
        Ok(Self {
            own: Some((server, format!(":{}", number.trim()))),
        })
    }

    /// Runs `program` here. On Linux that is on X11, as some builds of vkcube support nothing else.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.envs(self.own.as_ref().map(|(_, name)| ("DISPLAY", name)));
        command.env_remove("WAYLAND_DISPLAY");
        command
    }
}
