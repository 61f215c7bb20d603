//! From the loader to a logical device. This is the lowest layer: it uses no other.

mod commands;
mod dispatch;
mod features;
mod gpu;
mod injection;
mod instance;
mod message;
mod needs;
pub(crate) mod other_layers;
mod owned;
pub(crate) mod printf;
pub(crate) mod selection;
mod stop;
mod surface;
mod validation;

pub use gpu::Gpu;
pub(crate) use gpu::SAMPLES;
pub(crate) use instance::{Instance, InstanceSettings, Validation};
pub(crate) use message::Message;
pub use needs::Needs;
pub use owned::Owned;
pub(crate) use stop::stop;
pub(crate) use surface::Surface;
pub(crate) use validation::ErrorCatcher;
