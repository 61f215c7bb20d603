//! Runs the program, and outlives it however it ends.

use std::ffi::OsString;
use std::io;
use std::process::{Command, ExitStatus};

use anyhow::{Context, Result, anyhow};

/// The command for a program's name and its arguments.
pub fn command<'a>(mut words: impl Iterator<Item = &'a OsString>) -> Command {
    let mut command = Command::new(words.next().expect("clap requires a program"));
    // A Rust program may look for its own files in CARGO_MANIFEST_DIR.
    course::cargo::remove_package_variables(command.args(words));
    command
}

/// Runs `command` to its end. Ctrl+C stops the program, and not us.
pub fn run(command: &mut Command) -> Result<ExitStatus> {
    #[cfg(windows)]
    course::inspect::survive_ctrl_c();
    #[cfg(unix)]
    signals::catch();
    let mut child = command.spawn().map_err(|error| {
        let name = command.get_program().display();
        match error.kind() {
            io::ErrorKind::NotFound => anyhow!(
                "cannot find the program `{name}`. Give its path, such as ./my-program, or the \
                 name of a program on the PATH"
            ),
            _ => anyhow!("cannot start `{name}`: {error}. Check that it is a program you can run"),
        }
    })?;
    #[cfg(unix)]
    let _forwarding = signals::Forwarding::to(child.id());
    child.wait().context("cannot wait for the program")
}

/// The program's status. For a signal, it is the one that a shell would give.
pub fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}

#[cfg(unix)]
mod signals {
    use std::sync::atomic::AtomicI32;
    use std::sync::atomic::Ordering::SeqCst;

    use libc::{SIG_IGN, SIGHUP, SIGINT, SIGQUIT, SIGTERM, c_int, sighandler_t};

    /// The program's process id while it runs, and otherwise 0.
    static PROGRAM: AtomicI32 = AtomicI32::new(0);
    /// A signal that has yet to be passed on, or 0.
    static PENDING: AtomicI32 = AtomicI32::new(0);

    /// A handler, unlike an ignored signal, is not inherited by the program.
    pub fn catch() {
        for signal in [SIGINT, SIGQUIT, SIGTERM, SIGHUP] {
            // SAFETY: the handler uses only atomics and `kill`, which are async-signal-safe.
            unsafe {
                let old = libc::signal(signal, handle as extern "C" fn(c_int) as sighandler_t);
                // What `nohup` has turned off stays off, for the program too.
                if old == SIG_IGN {
                    libc::signal(signal, SIG_IGN);
                }
            }
        }
    }

    extern "C" fn handle(signal: c_int) {
        // The terminal sends the other two to the program as well.
        if matches!(signal, SIGTERM | SIGHUP) {
            PENDING.store(signal, SeqCst);
            pass_on();
        }
    }

    fn pass_on() {
        if let program @ 1.. = PROGRAM.load(SeqCst)
            && let signal @ 1.. = PENDING.swap(0, SeqCst)
        {
            // SAFETY: `kill` takes no pointer.
            unsafe { libc::kill(program, signal) };
        }
    }

    /// Passes signals on to the program, until it is dropped.
    pub struct Forwarding;

    impl Forwarding {
        pub fn to(program: u32) -> Self {
            PROGRAM.store(program as i32, SeqCst);
            pass_on();
            Self
        }
    }

    impl Drop for Forwarding {
        fn drop(&mut self) {
            PROGRAM.store(0, SeqCst);
        }
    }
}
