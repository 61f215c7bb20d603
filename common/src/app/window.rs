//! Runs a chapter in a window.

use std::rc::Rc;
use std::time::{Duration, Instant};
use std::{env, panic};

use anyhow::{Context, Result};
use ash::vk;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::raw_window_handle::HasDisplayHandle;
use winit::window::{Window, WindowId};

use super::camera::projection;
use super::controls::Controls;
use super::options::{DEFAULT_SIZE, Options};
use super::watch::Watch;
use crate::device::{Instance, Surface, selection};
use crate::frames::{Moment, Renderer, Swapchain};
use crate::{Chapter, Gpu};

/// How often a hidden window looks whether it is back. Not every window system says so.
const HIDDEN_POLL: Duration = Duration::from_millis(100);
/// After a longer gap between two frames, the scene goes on as if no more than this had passed.
const LONGEST_STEP: f32 = 0.1;

/// Connects to the window system, or says why that cannot be done.
pub fn connect() -> Result<EventLoop<()>, String> {
    // winit panics when a keyboard library is missing. That is caught here, and not printed.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(EventLoop::new);
    panic::set_hook(hook);
    let named = |variable| env::var_os(variable).is_some_and(|value| !value.is_empty());
    let cause = match outcome {
        Ok(Ok(event_loop)) => return Ok(event_loop),
        _ if !named("DISPLAY") && !named("WAYLAND_DISPLAY") => {
            return Err("there is no display".to_owned());
        }
        // Its errors begin with the place in winit's source that raised them.
        Ok(Err(error)) => error
            .to_string()
            .splitn(2, ": ")
            .last()
            .unwrap_or_default()
            .to_owned(),
        Err(payload) => payload
            .downcast::<String>()
            .map_or_else(|_| "a library is missing".to_owned(), |text| *text),
    };
    Err(format!(
        "the display cannot be used ({cause}); `cargo tutor doctor` looks into why"
    ))
}

pub fn run<C: Chapter>(options: &Options, event_loop: EventLoop<()>) -> Result<()> {
    let mut app = App::<C> {
        options,
        view: None,
        outcome: Ok(()),
    };
    let ended = run_app(event_loop, &mut app);
    app.outcome?;
    ended.context("the window system stopped; run again, or use --screenshot FILE")
}

/// Not generic, so that winit's large event loop is compiled once here and not in every chapter.
fn run_app(event_loop: EventLoop<()>, mut app: &mut dyn ApplicationHandler) -> Result<()> {
    Ok(event_loop.run_app(&mut app)?)
}

struct App<'a, C> {
    options: &'a Options,
    view: Option<View<C>>,
    outcome: Result<()>,
}

impl<C: Chapter> ApplicationHandler for App<'_, C> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.view.is_none() {
            self.outcome = View::open(self.options, event_loop).map(|view| self.view = Some(view));
        }
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        // Events that were already queued still arrive after `exit`.
        let Some(view) = self.view.as_mut().filter(|_| !event_loop.exiting()) else {
            return;
        };
        match event {
            WindowEvent::RedrawRequested => self.outcome = view.draw(),
            // --size is in physical pixels, and Wayland tells the scale only once the window shows.
            WindowEvent::ScaleFactorChanged {
                mut inner_size_writer,
                ..
            } if self.options.size.is_some() => {
                let vk::Extent2D { width, height } = view.renderer.target().extent();
                // If this is refused, the window takes the size that its system suggests.
                let _ = inner_size_writer.request_inner_size(PhysicalSize::new(width, height));
            }
            event => view.controls.handle(event, view.window.inner_size()),
        }
        let finished = Some(view.renderer.frames_drawn()) == self.options.frames;
        if finished || view.controls.quit || self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        match &self.view {
            Some(view) if view.visible_size().is_some() => {
                event_loop.set_control_flow(ControlFlow::Wait);
                view.window.request_redraw();
            }
            _ => event_loop.set_control_flow(ControlFlow::wait_duration(HIDDEN_POLL)),
        }
    }

    /// The surface needs the connection to the display, so it goes before the event loop does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let (Some(view), Some(folder), Ok(())) =
            (self.view.take(), &self.options.dump, &self.outcome)
        {
            self.outcome = super::dump::save_buffers(&view.gpu, folder);
        }
    }
}

/// An open window and all that draws into it. Fields are dropped in order: the window goes last.
struct View<C> {
    renderer: Renderer<C>,
    watch: Option<Watch<C>>,
    swapchain: Swapchain,
    gpu: Gpu,
    window: Window,
    controls: Controls,
    time: f32,
    last_frame: Instant,
}

impl<C: Chapter> View<C> {
    fn open(options: &Options, event_loop: &ActiveEventLoop) -> Result<Self> {
        let display = event_loop.display_handle()?.as_raw();
        let instance = Instance::new(options, ash_window::enumerate_required_extensions(display)?)?;
        let size: Size = match options.size {
            // A window system may choke on a size that `check_size` is about to refuse.
            Some(size) => {
                PhysicalSize::new(size.width.min(1 << 14), size.height.min(1 << 14)).into()
            }
            None => LogicalSize::new(DEFAULT_SIZE.width, DEFAULT_SIZE.height).into(),
        };
        let attributes = Window::default_attributes()
            .with_title(format!("{} - Set & Binding", options.name))
            .with_inner_size(size);
        let window = event_loop.create_window(attributes);
        let window = window.context("cannot open a window; use --screenshot FILE instead")?;
        // SAFETY: `View` drops the swapchain, which keeps the surface, before the window. So does an
        // early return from here, since locals are dropped in reverse order.
        let surface = Rc::new(unsafe { Surface::new(instance.clone(), &window)? });
        let (needs, extent) = (C::needs(), options.size.unwrap_or(DEFAULT_SIZE));
        let candidates = selection::survey(&instance, &needs, Some(&surface))?;
        // A laptop's discrete GPU can say that it presents here, and then fail to make a swapchain.
        let start = |chosen: &_, family| {
            let instance = instance.clone();
            let gpu = Gpu::new(instance, chosen, family, &needs, Some(&surface), options)?;
            gpu.check_size(extent)?;
            let mut swapchain = Swapchain::new(&gpu, surface.clone())?;
            let PhysicalSize { width, height } = window.inner_size();
            swapchain.fit(vk::Extent2D { width, height })?;
            Ok((gpu, swapchain))
        };
        let (gpu, swapchain) = selection::try_in_turn(candidates, options.gpu.as_deref(), start)?;
        Ok(Self {
            renderer: Renderer::new(&gpu, extent)?,
            watch: options.watch.then(|| Watch::new(&gpu)).transpose()?,
            swapchain,
            gpu,
            window,
            controls: Controls::default(),
            time: 0.0,
            last_frame: Instant::now(),
        })
    }

    /// The window's size, unless it is minimised.
    fn visible_size(&self) -> Option<vk::Extent2D> {
        let PhysicalSize { width, height } = self.window.inner_size();
        let hidden = width == 0 || height == 0 || self.window.is_minimized() == Some(true);
        (!hidden).then_some(vk::Extent2D { width, height })
    }

    fn draw(&mut self) -> Result<()> {
        let Some(size) = self.visible_size() else {
            return Ok(());
        };
        let Some(extent) = self.swapchain.fit(size)? else {
            return Ok(());
        };
        self.renderer.resize(extent)?;
        if let Some(watch) = &mut self.watch {
            watch.before_frame(&self.gpu, &mut self.renderer);
        }

        let now = Instant::now();
        let elapsed = (now - std::mem::replace(&mut self.last_frame, now)).as_secs_f32();
        let delta = if self.controls.paused {
            0.0
        } else {
            elapsed.min(LONGEST_STEP)
        };
        self.time += delta;
        let view = self.controls.orbit.view(self.time);
        let moment = Moment {
            time: self.time,
            delta,
            view,
            projection: projection(extent),
        };
        if let Some(image) = self.renderer.draw(moment, Some(&mut self.swapchain))? {
            // On Wayland this holds back the next redraw until the compositor wants a frame.
            self.window.pre_present_notify();
            self.swapchain.present(image)?;
        }
        if let Some(watch) = &mut self.watch {
            watch.after_frame(&self.gpu, &mut self.renderer);
        }
        Ok(())
    }
}
