//! Coleman–Gross p-adic height pairings on hyperelliptic curves, with every digit proved.
//!
//! ```
//! use padicheight::{Curve, Options, operations};
//!
//! let curve = Curve::parse("x^5 - 23*x^3 + 18*x^2 + 40*x")?;
//! let (first, second) = (curve.divisor("(-4, 24) - (1, 6)")?, curve.divisor("(5, 30) - (-2, 12)")?);
//! let height = operations::local(&curve, &first, &second, &Options::new(11, 5)?)?;
//! assert_eq!(height.value().to_string(), "6*11^-1 + 7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5)");
//! assert!(height.notes().is_empty());
//!
//! // Each of the operations also goes by its name, with its inputs as text.
//! let cup = curve.compute("cup", &[], &Options::default())?;
//! assert_eq!(cup.to_string(), "[0, 0, 0, 1/3; 0, 0, 1, 0; 0, -1, 0, -23/3; -1/3, 0, 23/3, 0]");
//! # Ok::<(), padicheight::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod algebra;
mod api;
mod cohomology;
mod coleman;
mod curve;
#[allow(unsafe_code)]
mod ffi;
mod fields;
mod height;
mod jacobian;
mod kernel;
mod points;
mod reduction;
mod runtime;
mod text;

pub use api::{
    Answer, Curve, Divisor, Input, Note, NoteKind, OPERATIONS, OPTIONS, Operation, OptionInfo, Options, Session, Value,
    operations,
};
pub use fields::Padic;
pub use rug::{Integer, Rational};
pub use runtime::Error;
