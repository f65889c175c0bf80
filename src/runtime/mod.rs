//! What every layer needs of the process: errors, limits, cancelling and progress, threads, and caches.

mod cache;
mod error;
pub mod limits;
mod panics;
mod pipeline;
mod random;
mod scheduler;
#[allow(unsafe_code)]
mod signals;
pub mod threads;
pub mod watch;

pub use cache::{Cache, Kept, lock};
pub(crate) use error::refuse;
pub use error::{Error, Result, Step, Stop};
pub use panics::contain;
pub use pipeline::Pipeline;
pub use random::Random;
pub use watch::Callback;
