//! Runs a chapter on a chosen driver and layer.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use course::Chapter;
use machine::{Driver, Layer, Machine};
use tempfile::TempDir;

use crate::memo::Memo;
use crate::process::Launch;
use crate::{Device, Ended, Screenshot, TOLERATED_SHARE, binary, run, target_folder};

/// Flags for a quick run, where the book's picture is not the point. Five frames use each frame in
/// flight at least twice.
pub const SMALL: &[&str] = &["--size", "160x100", "--frames", "5"];

/// What a chapter runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    /// The only driver that the loader sees.
    pub driver: Driver,
    /// The validation layer that it finds.
    pub layer: Layer,
}

impl Setup {
    /// A debug build on `driver` and `layer`.
    pub const fn new(driver: Driver, layer: Layer) -> Self {
        Self { driver, layer }
    }

    /// The driver and layer that the environment names, or else the system's.
    pub fn usual() -> Self {
        static USUAL: LazyLock<Setup> = LazyLock::new(Setup::from_env);
        *USUAL
    }

    fn from_env() -> Self {
        let mut driver = Driver::from_env().unwrap();
        // Debian 12's own lavapipe has a name, and is a reference for the pictures.
        let is_lavapipe = driver == Driver::System && !driver.set_up().unwrap().is_empty();
        if is_lavapipe && Driver::Mesa22.needs(&Machine::current()).is_ok() {
            driver = Driver::Mesa22;
        }
        Self::new(driver, Layer::from_env().unwrap())
    }

    /// Runs `program` under validation, with no display. A later `--validation` overrides this one.
    pub fn command(self, program: &Path) -> Command {
        let mut command = self.driver.command(program).unwrap();
        command.envs(self.layer.set_up().unwrap());
        for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
            command.env_remove(name);
        }
        // Mesa's device-selection layer would look for the desktop's compositor, and complain
        // where there is no XDG_RUNTIME_DIR.
        command.env("NODEVICE_SELECT", "1");
        command.args(["--validation", "on"]);
        command.args(self.driver.gpu().map(|name| format!("--gpu={name}")));
        command
    }

    /// Whether the driver draws the book's pictures pixel for pixel. Vulkan promises that of none.
    pub fn is_reference(self) -> bool {
        matches!(self.driver, Driver::Mesa22 | Driver::Mesa25)
    }

    /// Whether `found`, which was drawn here, is the book's picture of `chapter`.
    pub fn draws_as_the_book(self, found: &Screenshot, chapter: &Chapter) -> bool {
        let right = Screenshot::open(&chapter.picture).unwrap();
        let (measure, value, limit) = match self.is_reference() {
            true => ("share of pixels", found.difference(&right), TOLERATED_SHARE),
            false => ("distance", found.distance(&right), 1.0),
        };
        let (name, driver) = (&chapter.package, self.driver);
        println!("{name} on {driver}: {measure} {value:.4}, limit {limit}");
        value <= limit
    }

    /// Whether two pictures that were drawn here, by different shaders, are the same. A GPU's
    /// compiler may round differently in each shader.
    pub fn draws_the_same(self, a: &Screenshot, b: &Screenshot) -> bool {
        a == b || !self.is_reference() && a.difference(b) <= TOLERATED_SHARE
    }

    /// The devices that a chapter sees.
    pub fn devices(self) -> &'static [Device] {
        Device::all(&Launch::of(&self.command(Path::new("any"))))
    }

    /// The number of the first device that a chapter with no special needs can run on.
    pub fn device_index(self) -> usize {
        let wanted = self.driver.gpu().unwrap_or_default().to_lowercase();
        let is_usable = |device: &Device| {
            let name = device.text("deviceName").unwrap().to_lowercase();
            name.contains(&wanted) && !device.confirms("Vulkan 1.3")
        };
        self.devices().iter().position(is_usable).unwrap()
    }

    /// [`Self::command`] for a chapter.
    pub fn chapter(self, chapter: &Chapter) -> Command {
        self.command(binary(chapter))
    }

    /// An off-screen run of `chapter` with `flags`. All tests that ask for it share one.
    pub fn shot(self, chapter: &Chapter, flags: &'static [&'static str]) -> &'static Shot {
        static SHOTS: Memo<(Setup, u32, &[&str]), Shot> = Memo::new();
        SHOTS.get((self, chapter.number, flags), || {
            Shot::take(self.chapter(chapter).args(flags))
        })
    }

    /// [`Self::shot`], which must be clean; or none, if the device [cannot run](Ended::lacks) it.
    #[track_caller]
    pub fn clean_shot(
        self,
        chapter: &Chapter,
        flags: &'static [&'static str],
    ) -> Option<&'static Shot> {
        let shot = self.shot(chapter, flags);
        shot.ended.clean_or_lacks().is_none().then_some(shot)
    }
}

/// An off-screen run, and the files that it wrote.
pub struct Shot {
    /// How it ended.
    pub ended: Ended,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Shot {
    /// Runs `command` in an empty folder, with `--screenshot` and `--dump`.
    pub fn take(command: &mut Command) -> Self {
        let folder = TempDir::new().unwrap();
        command.args(["--screenshot", "picture.png", "--dump", "."]);
        let ended = run(command.current_dir(&folder));
        let files = fs::read_dir(&folder).unwrap().map(|entry| {
            let entry = entry.unwrap();
            (entry.file_name().into(), fs::read(entry.path()).unwrap())
        });
        let mut files: Vec<_> = files.collect();
        files.sort();
        Self { ended, files }
    }

    /// The names of the files that it wrote.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(name, _)| name.to_str().unwrap())
    }

    /// One of those files. It fails unless the run was clean.
    #[track_caller]
    pub fn file(&self, name: &str) -> &[u8] {
        self.ended.assert_clean();
        let found = self.files.iter().find(|(path, _)| path == Path::new(name));
        &found.unwrap_or_else(|| panic!("no {name} was written")).1
    }

    /// A dumped buffer, such as `camera-0.bin`, as floats.
    #[track_caller]
    pub fn floats(&self, name: &str) -> Vec<f32> {
        let words = self.file(name).as_chunks().0.iter();
        words.map(|word| f32::from_ne_bytes(*word)).collect()
    }

    /// The last frame.
    #[track_caller]
    pub fn picture(&self) -> Screenshot {
        Screenshot::decode(self.file("picture.png")).unwrap()
    }

    /// Saves the last frame in the target folder for someone to look at, and says where.
    pub fn keep(&self, name: &str) -> PathBuf {
        let folder = target_folder().join("tmp");
        fs::create_dir_all(&folder).unwrap();
        let path = folder.join(format!("{name}.png"));
        fs::write(&path, self.file("picture.png")).unwrap();
        path
    }
}
