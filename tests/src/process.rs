//! Runs programs, and waits for conditions and never for a length of time.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

/// Only a hang takes this long. The slowest run, chapter 23 at full size on lavapipe, needs two
/// minutes of processor time, and may share two cores with a build.
const PATIENCE: Duration = Duration::from_secs(900);

/// Asks `probe` until it has a value. `what` completes "waiting for".
#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Asks `holds` until it is true.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

/// Runs `command` to its end.
#[track_caller]
pub fn run(command: &mut Command) -> Ended {
    Running::start(command).finish()
}

/// A process that is killed when this is dropped. A failing test shows what it had printed.
pub struct Running {
    command: String,
    launch: Launch,
    child: Child,
    // Unlike a pipe, a file never fills up and can be read at any time.
    out: NamedTempFile,
    err: NamedTempFile,
}

impl Running {
    /// Starts `command`.
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let [out, err] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command.stdin(Stdio::null());
        command.stdout(out.reopen().unwrap());
        command.stderr(err.reopen().unwrap());
        let child = command.spawn().unwrap_or_else(|error| {
            panic!("cannot start {command:?}: {error}. `cargo tutor test` sets up what it needs")
        });
        Self {
            command: format!("{command:?}"),
            launch: Launch::of(command),
            child,
            out,
            err,
        }
    }

    /// The process's id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// What it has printed to standard output so far.
    pub fn out(&self) -> String {
        text_of(&self.out)
    }

    /// What it has printed to standard error so far.
    pub fn err(&self) -> String {
        text_of(&self.err)
    }

    /// Whether it has ended.
    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Fails if it has ended.
    #[track_caller]
    pub fn assert_alive(&mut self) {
        let status = self.child.try_wait().unwrap();
        assert_eq!(status, None, "{} ended too soon", self.command);
    }

    /// Waits for its end.
    #[track_caller]
    pub fn finish(mut self) -> Ended {
        let what = format!("the end of {}", self.command);
        Ended {
            status: wait_for(&what, || self.child.try_wait().unwrap()),
            command: self.command.clone(),
            launch: self.launch.clone(),
            out: self.out(),
            err: self.err(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("{} printed:\n{}{}", self.command, self.out(), self.err());
        }
        // These fail only if the process has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn text_of(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

/// The words and variables of a command that `Setup::command` made.
#[derive(Clone, PartialEq)]
pub(crate) struct Launch {
    /// Up to the first flag of the chapter. The last is the program; any others start it.
    words: Vec<OsString>,
    variables: Vec<(OsString, Option<OsString>)>,
}

impl Launch {
    pub fn of(command: &Command) -> Self {
        let words = command
            .get_args()
            .take_while(|word| *word != "--validation");
        let words = [command.get_program()].into_iter().chain(words);
        let variables = command.get_envs();
        Self {
            words: words.map(OsString::from).collect(),
            variables: (variables.map(|(name, value)| (name.into(), value.map(Into::into))))
                .collect(),
        }
    }

    /// The program's name, such as `chapter-05`.
    pub fn name(&self) -> String {
        let program = Path::new(self.words.last().unwrap());
        program.file_stem().unwrap().display().to_string()
    }

    /// Starts `program` in the same way.
    pub fn with_program(&self, program: &Path) -> Command {
        let mut words = self.words.clone();
        *words.last_mut().unwrap() = program.into();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        command
    }
}

/// The first line of each message that a chapter wrote into `log`, its standard error.
///
/// Drivers, the loader and overlays write there too, in forms of their own. A chapter's notice
/// about another layer is left out with them.
pub fn messages(log: &str) -> Vec<&str> {
    const OWN: &str = "validation |error:|warning:|note:|help:|injected:|thread '";
    // The second is libwayland's, which some drivers call.
    const OTHERS: [&str; 2] = ["warning: another layer", "error: XDG_RUNTIME_DIR"];
    let is_own = |line: &&str| {
        OWN.split('|').any(|start| line.starts_with(start))
            && !OTHERS.iter().any(|start| line.starts_with(start))
    };
    log.lines().filter(is_own).collect()
}

/// What a process left behind.
pub struct Ended {
    command: String,
    pub(crate) launch: Launch,
    /// How it ended.
    pub status: ExitStatus,
    /// Its standard output.
    pub out: String,
    /// Its standard error.
    pub err: String,
}

impl Ended {
    /// Its own [`messages`].
    pub fn messages(&self) -> Vec<&str> {
        messages(&self.err)
    }

    /// Fails unless the status is 0, with no validation message and no message of the chapter's.
    #[track_caller]
    pub fn assert_clean(&self) -> &Self {
        let clean = self.status.success() && self.messages().is_empty();
        self.require(clean, "a clean run").assert_valid()
    }

    /// Fails if the validation layer had anything to say about the chapter.
    #[track_caller]
    pub fn assert_valid(&self) -> &Self {
        let reported = (self.messages().iter()).any(|line| line.starts_with("validation "));
        // With no messenger to call, the layer prints its messages to standard output.
        let printed = ["Validation Error", "Validation Warning"].map(|it| self.out.contains(it));
        self.require(!reported && printed == [false; 2], "no validation message")
    }

    /// Fails unless the status is `status`, and standard error has all of `words` and no panic.
    #[track_caller]
    pub fn assert_says(&self, status: i32, words: &[&str]) -> &Self {
        let said = words.iter().all(|word| self.err.contains(word));
        let holds = self.status.code() == Some(status) && said && !self.err.contains("panicked");
        self.require(holds, &format!("status {status} and {words:?}"))
    }

    #[track_caller]
    pub(crate) fn require(&self, holds: bool, expected: &str) -> &Self {
        assert!(
            holds,
            "expected {expected} of {}\nbut it ended with {}:\n{}{}",
            self.command, self.status, self.out, self.err
        );
        self
    }
}
