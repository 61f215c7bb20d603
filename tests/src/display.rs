//! Displays of the tests' own, with no screen: Xvfb for X11, and weston for Wayland.
//!
//! Only the slow tests may use openbox, xdotool or weston: the others do not install them.

use std::os::unix::net::UnixStream;
use std::process::Command;

use tempfile::TempDir;
use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    AtomEnum, ClientMessageEvent, ConfigureWindowAux, ConnectionExt, CreateGCAux, EventMask,
    ImageFormat, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, MapState, Rectangle,
};
use x11rb::protocol::xtest;
use x11rb::rust_connection::RustConnection;

use crate::{Running, Screenshot, run, wait_for, wait_until};

/// An X server, which is stopped when this is dropped.
pub struct X11 {
    connection: RustConnection,
    name: String,
    manager: Option<Running>,
    _server: Running,
}

impl X11 {
    /// A server with no window manager, on a display number that is free.
    pub fn start() -> Self {
        // Left to choose a number, Xvfb insists on a socket file, and under WSLg their folder is
        // read-only. So it gets only an abstract socket, far from the numbers of real displays.
        let flags = "-displayfd 1 -screen 0 2048x1400x24 -nolisten tcp -nolisten unix -noreset";
        let mut failure = String::new();
        let started = (200..264).find_map(|number| {
            let name = format!(":{number}");
            let mut server = Running::start(Command::new("Xvfb").arg(&name).args(flags.split(' ')));
            // It prints its number when it is ready, and ends if the number is taken.
            wait_until("Xvfb", || {
                server.has_ended() || server.out().ends_with('\n')
            });
            failure = server.err();
            (!server.has_ended()).then_some((name, server))
        });
        let (name, server) = started.unwrap_or_else(|| panic!("Xvfb does not start:\n{failure}"));
        Self {
            connection: RustConnection::connect(Some(&name)).unwrap().0,
            name,
            manager: None,
            _server: server,
        }
    }

    /// A server with the window manager openbox.
    pub fn with_manager() -> Self {
        let mut x11 = Self::start();
        let mut openbox = Command::new("openbox");
        // It runs this command once it is ready to manage windows.
        openbox.args(["--sm-disable", "--startup", "echo ready"]);
        // It must not pick up the user's own key bindings.
        openbox.env("XDG_CONFIG_HOME", "/dev/null");
        let mut manager = Running::start(openbox.env("DISPLAY", &x11.name));
        wait_until("openbox", || {
            manager.assert_alive();
            manager.out().contains("ready")
        });
        x11.manager = Some(manager);
        x11
    }

    /// Starts a chapter on this display, and waits until its window shows.
    pub fn open(&self, command: &mut Command) -> Window<'_> {
        let mut program = Running::start(self.attach(command));
        let id = wait_for("a window", || {
            program.assert_alive();
            self.find(self.root(), program.id())
        });
        Window {
            x11: self,
            id,
            program,
        }
    }

    /// Makes `command` use this display.
    pub fn attach<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        // Xvfb cannot take images from a GPU, so Mesa's drivers have to copy them.
        command.env("MESA_VK_WSI_DEBUG", "sw");
        command.env("DISPLAY", &self.name)
    }

    fn root(&self) -> u32 {
        self.connection.setup().roots[0].root
    }

    fn atom(&self, name: &str) -> u32 {
        let request = self.connection.intern_atom(false, name.as_bytes());
        request.unwrap().reply().unwrap().atom
    }

    fn keycode(&self, key: Key) -> u8 {
        let setup = self.connection.setup();
        let has_key = |code: &u8| {
            let mapping = self.connection.get_keyboard_mapping(*code, 1).unwrap();
            mapping.reply().unwrap().keysyms.contains(&(key as u32))
        };
        (setup.min_keycode..=setup.max_keycode)
            .find(has_key)
            .unwrap()
    }

    fn is_visible(&self, window: u32) -> bool {
        let reply = self
            .connection
            .get_window_attributes(window)
            .unwrap()
            .reply();
        reply.is_ok_and(|window| window.map_state == MapState::VIEWABLE)
    }

    /// The visible window of `process`, at or under `window`.
    fn find(&self, window: u32, process: u32) -> Option<u32> {
        let (x, property) = (&self.connection, self.atom("_NET_WM_PID"));
        let owner = x.get_property(false, window, property, AtomEnum::CARDINAL, 0, 1);
        if owner.ok()?.reply().ok()?.value == process.to_ne_bytes() && self.is_visible(window) {
            return Some(window);
        }
        let children = x.query_tree(window).ok()?.reply().ok()?.children;
        (children.into_iter()).find_map(|child| self.find(child, process))
    }
}

/// A key that a chapter answers to. Its value is its X11 keysym.
#[derive(Clone, Copy)]
pub enum Key {
    /// Quits.
    Escape = 0xFF1B,
    /// Pauses.
    Space = 0x20,
}

/// A window on an [`X11`] display.
pub struct Window<'a> {
    x11: &'a X11,
    id: u32,
    /// The program that owns it.
    pub program: Running,
}

impl Window<'_> {
    /// Runs xdotool with `words`, in which `WINDOW` stands for this window.
    pub fn xdotool(&self, words: &str) {
        let words = words.replace("WINDOW", &self.id.to_string());
        let mut command = Command::new("xdotool");
        run(self.x11.attach(command.args(words.split(' ')))).assert_says(0, &[]);
    }

    /// Gives it the keyboard, and presses and releases `key`.
    pub fn press(&self, key: Key) {
        let x = &self.x11.connection;
        let focus = x.set_input_focus(InputFocus::PARENT, self.id, CURRENT_TIME);
        focus.unwrap().check().unwrap();
        let code = self.x11.keycode(key);
        for event in [KEY_PRESS_EVENT, KEY_RELEASE_EVENT] {
            let sent = xtest::fake_input(x, event, code, CURRENT_TIME, self.x11.root(), 0, 0, 0);
            sent.unwrap().check().unwrap();
        }
    }

    /// Has the window manager do what its close button does.
    pub fn close(&self) {
        let (x, request) = (&self.x11.connection, self.x11.atom("_NET_CLOSE_WINDOW"));
        let event = ClientMessageEvent::new(32, self.id, request, [0_u32, 2, 0, 0, 0]);
        let sent = x.send_event(
            false,
            self.x11.root(),
            EventMask::SUBSTRUCTURE_REDIRECT,
            event,
        );
        sent.unwrap().check().unwrap();
    }

    /// Whether it is on the screen.
    pub fn is_visible(&self) -> bool {
        self.x11.is_visible(self.id)
    }

    /// Its width and height.
    pub fn size(&self) -> (u32, u32) {
        let reply = self.x11.connection.get_geometry(self.id).unwrap().reply();
        let geometry = reply.expect("the window is gone");
        (geometry.width.into(), geometry.height.into())
    }

    /// Asks for a size, and waits until the window has it.
    pub fn resize(&self, (width, height): (u32, u32)) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        let asked = self.x11.connection.configure_window(self.id, &size);
        asked.unwrap().check().unwrap();
        wait_until("the new size", || self.size() == (width, height));
    }

    /// Paints the window over, and returns it once the chapter has presented to all of it again.
    pub fn next_frame(&mut self) -> Screenshot {
        const MAGENTA: [u8; 3] = [255, 0, 255];
        let (x, size) = (&self.x11.connection, self.size());
        let (width, height) = (size.0 as u16, size.1 as u16);
        let (paint, color) = (x.generate_id().unwrap(), 0xFF00FF);
        (x.create_gc(paint, self.id, &CreateGCAux::new().foreground(color))).unwrap();
        let whole = Rectangle {
            width,
            height,
            ..Rectangle::default()
        };
        x.poly_fill_rectangle(self.id, paint, &[whole]).unwrap();
        x.free_gc(paint).unwrap();
        wait_for("a frame", || {
            self.program.assert_alive();
            let image = x.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0);
            let bgrx = image.unwrap().reply().ok()?.data;
            let mut rgb = Vec::with_capacity(bgrx.len());
            for &[blue, green, red, _] in bgrx.as_chunks().0 {
                if [red, green, blue] == MAGENTA {
                    return None;
                }
                rgb.extend_from_slice(&[red, green, blue]);
            }
            Some(Screenshot { size, rgb })
        })
    }
}

/// A runtime folder for one weston, the Wayland compositor.
pub struct Wayland(TempDir);

impl Default for Wayland {
    fn default() -> Self {
        Self(TempDir::new().unwrap())
    }
}

impl Wayland {
    const SOCKET: &str = "wayland-checks";

    /// Starts weston with no screen and no input, and with further `flags` such as `--scale=2`.
    pub fn headless(&self, flags: &[&str]) -> Running {
        // It draws nothing. With `--use-pixman`, weston 10 crashes on a window at a scale of two.
        let mut weston = Command::new("weston");
        self.start(weston.arg("--backend=headless-backend.so").args(flags))
    }

    /// Starts weston in a window of `x11`, which gives it a keyboard and a screen of any size.
    /// A chapter's window fills that screen.
    pub fn inside<'a>(&self, x11: &'a X11) -> Window<'a> {
        let mut weston = Command::new("weston");
        weston.args(["--backend=x11-backend.so", "--use-pixman"]);
        let program = self.start(x11.attach(weston.arg("--shell=kiosk-shell.so")));
        let id = wait_for("weston's window", || {
            let log = program.err();
            let (id, _) = log.split_once("window id ")?.1.split_once('\n')?;
            id.parse().ok()
        });
        Window { x11, id, program }
    }

    fn start(&self, weston: &mut Command) -> Running {
        weston.args(["--no-config", "--idle-time=0"]);
        weston.arg(format!("--socket={}", Self::SOCKET));
        weston.env_remove("WAYLAND_DISPLAY");
        let mut compositor = Running::start(weston.env("XDG_RUNTIME_DIR", self.0.path()));
        wait_until("weston", || {
            compositor.assert_alive();
            UnixStream::connect(self.0.path().join(Self::SOCKET)).is_ok()
        });
        compositor
    }

    /// Makes `command` use this compositor.
    pub fn attach<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("XDG_RUNTIME_DIR", self.0.path());
        command.env("WAYLAND_DISPLAY", Self::SOCKET)
    }
}
