//! One flower, drawn with any of fourteen strategies.

#[expect(dead_code, reason = "no strategy has a sampler")]
mod ext;
mod flower;
mod measure;
mod pipeline;
mod settings;
mod strategies;

use std::process::ExitCode;
use std::sync::OnceLock;

use anyhow::Result;
use common::{Chapter, CommandLine, FRAMES_IN_FLIGHT, Frame, Gpu, Needs, per_frame};

use crate::flower::{Mesh, Object};
use crate::pipeline::Pipeline;
use crate::settings::{Mode, Show};
use crate::strategies::{Strategy, mappings};

shaders::embed!();

/// `Chapter::needs` and `Chapter::new` take no arguments of ours, so they look here.
static SHOW: OnceLock<Show> = OnceLock::new();

fn main() -> ExitCode {
    let line = CommandLine::parse(env!("CARGO_PKG_NAME"), &settings::flags());
    match Mode::read(&line).unwrap_or_else(|mistake| line.refuse(&mistake)) {
        Mode::Show(show) => {
            SHOW.get_or_init(|| show);
            line.run::<Flower>()
        }
        Mode::Measure(plan) => line.run_offscreen(&plan.needs(), |frames| plan.run(frames)),
    }
}

fn show() -> &'static Show {
    SHOW.get().expect("`main` has read the command line")
}

struct Flower {
    objects: Vec<Object>,
    mesh: Mesh,
    pipeline: Pipeline,
    strategies: [Box<dyn Strategy>; FRAMES_IN_FLIGHT],
}

impl Chapter for Flower {
    fn needs() -> Needs {
        (show().kind.needs)()
    }

    fn new(gpu: &Gpu) -> Result<Self> {
        let Show { kind, count } = *show();
        mappings::check_room(gpu, kind, count)?;
        // SAFETY: `needs` above asks for what this strategy needs.
        let pipeline = unsafe { kind.create_pipeline(gpu)? };
        Ok(Self {
            objects: vec![Object::default(); count],
            mesh: Mesh::new(gpu)?,
            // SAFETY: the pipeline is this kind's, and is kept with the strategies.
            strategies: per_frame(|slot| unsafe { kind.create(gpu, &pipeline, slot, count) })?,
            pipeline,
        })
    }

    fn draw(&mut self, gpu: &Gpu, frame: &Frame) -> Result<()> {
        flower::arrange(&mut self.objects, frame);
        let strategy = &mut self.strategies[frame.slot];
        // SAFETY: the last frame that had this slot has finished.
        unsafe { strategy.update(gpu, &self.objects)? };
        frame.render(|| {
            let pass = self.pipeline.bind(gpu, frame, &self.mesh);
            // SAFETY: the strategy was made for this pipeline, and is updated for these objects.
            unsafe { strategy.record(&pass, &self.objects) };
        });
        Ok(())
    }
}
