//! Runs a chapter in a window.

use std::rc::Rc;
use std::time::{Duration, Instant};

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
use super::vulkan;
use super::watch::Watch;
use crate::device::{Gpu, Surface, selection};
use crate::frames::{ChapterType, FrameInputs, Renderer, Swapchain};

/// How often a hidden window looks whether it is back. Not every window system says so.
const HIDDEN_POLL: Duration = Duration::from_millis(100);
/// After a longer gap between two frames, the scene goes on as if no more than this had passed.
const LONGEST_STEP: f32 = 0.1;

pub fn run(chapter: ChapterType, options: &Options, event_loop: EventLoop<()>) -> Result<()> {
    let mut app = App {
        chapter,
        options,
        view: None,
        outcome: Ok(()),
    };
    let ended = event_loop.run_app(&mut app);
    app.outcome?;
    ended.context("the window system stopped; run again, or use --screenshot FILE")
}

struct App<'a, 'c> {
    chapter: ChapterType<'c>,
    options: &'a Options,
    view: Option<View<'c>>,
    outcome: Result<()>,
}

impl ApplicationHandler for App<'_, '_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.view.is_none() {
            self.outcome = View::open(self.chapter, self.options, event_loop)
                .map(|view| self.view = Some(view));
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
struct View<'c> {
    renderer: Renderer<'c>,
    watch: Option<Watch<'c>>,
    swapchain: Swapchain,
    gpu: Gpu,
    window: Window,
    controls: Controls,
    time: f32,
    last_frame: Instant,
}

impl<'c> View<'c> {
    fn open(
        chapter: ChapterType<'c>,
        options: &Options,
        event_loop: &ActiveEventLoop,
    ) -> Result<Self> {
        let display = event_loop.display_handle()?.as_raw();
        let instance =
            vulkan::create_instance(options, ash_window::enumerate_required_extensions(display)?)?;
        let size: Size = match options.size {
            // A window system may fail on a size that `check_size` is about to refuse.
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
        let (needs, extent) = ((chapter.needs)(), options.size.unwrap_or(DEFAULT_SIZE));
        let candidates = selection::list_devices(&instance, &needs, Some(&surface))?;
        // A laptop's discrete GPU can say that it presents here, and then fail to make a swapchain.
        let start = |chosen: &_, family| {
            let instance = instance.clone();
            let gpu = Gpu::new(instance, chosen, family, &needs, Some(&surface))?;
            gpu.check_size(extent)?;
            let mut swapchain = Swapchain::new(&gpu, surface.clone())?;
            let PhysicalSize { width, height } = window.inner_size();
            swapchain.fit(vk::Extent2D { width, height })?;
            Ok((gpu, swapchain))
        };
        let (gpu, swapchain) = selection::try_in_turn(candidates, options.gpu.as_deref(), start)?;
        Ok(Self {
            renderer: vulkan::create_renderer(&gpu, chapter, extent)?,
            watch: options.watch.then(Watch::new).transpose()?,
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
            watch.before_frame(&mut self.renderer);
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
        let inputs = FrameInputs {
            time: self.time,
            delta,
            view,
            projection: projection(extent),
        };
        if let Some(image) = self.renderer.draw(inputs, Some(&mut self.swapchain))? {
            // On Wayland this holds back the next redraw until the compositor wants a frame.
            self.window.pre_present_notify();
            self.swapchain.present(image)?;
        }
        if let Some(watch) = &mut self.watch {
            watch.after_frame(&mut self.renderer);
        }
        Ok(())
    }
}
