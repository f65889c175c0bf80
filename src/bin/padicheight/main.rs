//! The `padicheight` command.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod help;
mod lines;
mod progress;
#[path = "../../runtime/scheduler.rs"]
mod scheduler;
mod table;
mod wording;

use arguments::Arguments;
use padicheight::{Error, Session};
use std::io::Write;
use std::process::ExitCode;

/// A refusal. A fault of the program or of its output exits with 1.
const REFUSED: u8 = 2;

/// Prints to standard error, which may be closed.
fn remark(kind: &str, message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{kind}: {message}");
}

fn run() -> Result<std::io::Result<()>, Error> {
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.into_string().map_err(|_| Error::Syntax("an argument is not valid UTF-8; convert it".into())));
    let mut arguments = Arguments::default().read(&words.collect::<Result<Vec<_>, _>>()?)?;
    let print = |text: String| writeln!(std::io::stdout(), "{text}");
    if arguments.version {
        return Ok(print(format!("padicheight {}", env!("CARGO_PKG_VERSION"))));
    }
    match arguments.command.as_deref() {
        Some("help") => help::page(arguments.inputs.first().map(String::as_str)).map(print),
        command if arguments.help => help::page(command).map(print),
        Some("batch") => batch::run(arguments),
        Some("table") => table::run(arguments),
        _ => {
            let bar = progress::Bar::attach(&mut arguments.options);
            let answer = arguments.answer(&Session::default());
            drop(bar);
            let (text, notes) = answer?;
            notes.into_iter().for_each(|note| remark("note", note));
            Ok(print(text))
        }
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(Err(error)) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            remark("error", format!("cannot read the input or write the output: {error}"));
            ExitCode::FAILURE
        }
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => {
            remark("error", wording::with_flags(&error.to_string()));
            if matches!(error, Error::Internal(_)) { ExitCode::FAILURE } else { REFUSED.into() }
        }
    }
}
