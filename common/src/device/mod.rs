//! From the loader to a logical device.

mod dispatch;
mod gpu;
mod injection;
mod instance;
mod needs;
pub(crate) mod other_layers;
mod owned;
pub(crate) mod selection;
mod stop;
mod surface;
pub(crate) mod validation;

pub use gpu::Gpu;
pub(crate) use instance::Instance;
pub use needs::Needs;
pub use owned::{Destroy, Owned};
pub(crate) use surface::Surface;
