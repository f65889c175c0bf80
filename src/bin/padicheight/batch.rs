//! `batch`: one line of output for each line of input, in order, on any number of threads.

use crate::arguments::{Arguments, json_in};
use crate::lines::{Line, Lines};
use crate::scheduler::in_order;
use crate::wording::with_flags;
use padicheight::{Error, Session};
use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::time::Duration;

struct Batch {
    defaults: Arguments,
    session: Session,
}

pub fn run(mut defaults: Arguments) -> Result<io::Result<()>, Error> {
    let mut lines = match &std::mem::take(&mut defaults.inputs)[..] {
        [] => Lines::open("-")?,
        [path] => Lines::open(path)?,
        _ => return Err(Error::Invalid("batch takes at most one file; join them with cat".into())),
    };
    // The threads go to the lines, so each line has one unless it asks for more.
    let threads = defaults.threads;
    defaults.options.set("threads", "1")?;
    defaults.command = None;
    let batch = Batch { defaults, session: Session::default() };
    let failure = OnceLock::new();
    let keep_first = |error: io::Error| _ = failure.set(error);
    let next_command = || match failure.get() {
        None => lines.next_command().map_err(keep_first).ok().flatten(),
        Some(_) => None,
    };
    let mut can_write = true;
    in_order(
        // With no further thread, the scheduler works on this one.
        if threads > 1 { threads } else { 0 },
        || (),
        std::iter::from_fn(next_command),
        |(number, line)| batch.answer(number, line),
        Duration::MAX,
        // Standard output is line-buffered, so each answer leaves at once.
        |answer| {
            if let Some(answer) = answer.filter(|_| can_write) {
                can_write = io::stdout().write_all((answer + "\n").as_bytes()).map_err(keep_first).is_ok();
            }
        },
    );
    Ok(failure.into_inner().map_or(Ok(()), Err))
}

impl Batch {
    fn answer(&self, number: usize, line: Line) -> String {
        let words = line.map_err(Error::Syntax).and_then(|line| words(&line));
        match words
            .as_ref()
            .map_err(Error::clone)
            .and_then(|words| self.defaults.clone().read(words)?.answer(&self.session))
        {
            Ok((text, notes)) => {
                notes.into_iter().for_each(|note| crate::remark("note", format!("line {number}: {note}")));
                text.replace('\n', "; ")
            }
            Err(error) => {
                let message = with_flags(&error.to_string()).replace(|c: char| c.is_control(), " ");
                if words.as_deref().ok().and_then(json_in).unwrap_or(self.defaults.json) {
                    serde_json::json!({"error": message, "line": number}).to_string()
                } else {
                    format!("error: line {number}: {message}")
                }
            }
        }
    }
}

/// The words of a line, quoted as for a shell. No shell is run, and nothing is expanded.
fn words(line: &str) -> Result<Vec<String>, Error> {
    let straight = |c: char| match c {
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    let is_plain = line.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    let mut words = shlex::split(&if is_plain { Cow::from(line) } else { line.chars().map(straight).collect() })
        .ok_or_else(|| Error::Syntax("a quotation mark is not closed; close it".into()))?;
    if words.first().is_some_and(|word| word == "padicheight") {
        words.remove(0);
    }
    Ok(words)
}
