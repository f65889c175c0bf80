//! The public interface. The command, `batch` and the C functions all go through it.

mod answer;
mod endomorphisms;
mod global;
mod handles;
mod heights;
mod methods;
mod mordell_weil;
mod operation;
pub mod operations;
mod options;
mod places;
mod points;
mod request;
mod toolbox;
mod value;

pub use answer::{Answer, Note, NoteKind};
pub use handles::{Curve, Divisor, Session};
pub use operation::Operation;
pub use operations::OPERATIONS;
pub use options::{OPTIONS, OptionInfo, Options};
pub use request::Input;
pub use value::Value;
