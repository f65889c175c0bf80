//! `table`: one command on every row of a file, with a row of output for each, in order.

mod columns;
mod delimited;
mod lists;
mod output;
mod rows;

use crate::arguments::{Arguments, switch};
use crate::lines::Lines;
use crate::scheduler::in_order;
use crate::wording::with_flags;
use columns::{Columns, Role};
use output::{Done, Layout, Outcome, Output};
use padicheight::{Error, NoteKind, Operation, Session};
use rows::{Row, Rows};
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

const DEFAULT_SECONDS: f64 = 600.0;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(300);

/// The options that only `table` has.
struct Settings {
    output: Option<String>,
    resumes: bool,
    seconds: f64,
    /// The first row to take, from 0, and the step.
    shard: (usize, usize),
}

impl Settings {
    fn read(given: Vec<(String, String)>) -> Result<Self, Error> {
        let mut settings = Settings { output: None, resumes: false, seconds: DEFAULT_SECONDS, shard: (0, 1) };
        for (name, value) in given {
            let needs = |what: &str| Error::Invalid(format!("--{name} needs {what}, not '{value:.40}'"));
            match name.as_str() {
                "output" => settings.output = Some(value),
                "resume" => settings.resumes = switch(&name, &value)?,
                "row-seconds" => {
                    settings.seconds =
                        value.parse().ok().filter(|s| *s >= 0.0).ok_or_else(|| needs("a number of seconds"))?
                }
                _ => {
                    let parts = value
                        .split_once('/')
                        .and_then(|(i, n)| Some((i.parse::<usize>().ok()?.checked_sub(1)?, n.parse().ok()?)));
                    settings.shard =
                        parts.filter(|(i, n)| i < n).ok_or_else(|| needs("I/N with I from 1 to N, as in 3/8"))?;
                }
            }
        }
        if settings.resumes && settings.output.is_none() {
            return Err(Error::Invalid("--resume needs the file to go on with; pass --output FILE".into()));
        }
        Ok(settings)
    }
}

struct Table {
    defaults: Arguments,
    columns: Columns,
    session: Session,
    seconds: f64,
}

impl Table {
    /// The arguments of a row, and any note on how it was read.
    fn arguments(&self, row: &Row) -> Result<(Arguments, Option<&'static str>), Error> {
        let (mut arguments, mut note) = (self.defaults.clone(), None);
        if let Some(fault) = &row.fault {
            return Err(Error::Syntax(format!("line {}: {fault}", row.line)));
        }
        for (cell, role) in
            row.cells.iter().zip(self.columns.roles(row)?).filter(|(cell, _)| !cell.text.trim().is_empty())
        {
            match role {
                Role::Copied => {}
                Role::Curve => arguments.curve = Some(lists::curve(&cell.text, row, &mut arguments.options)?),
                Role::Option(name) => arguments.options.set(name, columns::without_zero_fraction(&cell.text))?,
                Role::AnalyticRank => {
                    arguments.options.set("rank", columns::without_zero_fraction(&cell.text))?;
                    note = Some("the rank is assumed to be the analytic rank");
                }
                Role::Input(index) => {
                    arguments.inputs.resize(arguments.inputs.len().max(index + 1), String::new());
                    arguments.inputs[index] = cell.text.clone();
                }
            }
        }
        if self.seconds > 0.0 {
            let (start, seconds) = (Instant::now(), self.seconds);
            arguments.options.on_progress(move |_, _| start.elapsed().as_secs_f64() < seconds);
        }
        Ok((arguments, note))
    }

    /// A table of regulators is one for p-adic BSD. So where the default height comes with a note, Schneider's is tried.
    fn answer(&self, mut arguments: Arguments, note: Option<&'static str>) -> Result<Done, Error> {
        let mut done = Done { answer: arguments.compute(&self.session)?, assumption: note, is_schneiders: false };
        let is_noted = done.answer.notes().iter().any(|note| note.kind == NoteKind::Reading);
        if is_noted
            && ["regulator", "sweep"].contains(&self.columns.operation.name)
            && !arguments.options.is_set("subspace")
        {
            arguments.options.set("subspace", "schneider")?;
            match arguments.compute(&self.session) {
                Ok(answer) if answer.notes() != done.answer.notes() => {
                    (done.answer, done.is_schneiders) = (answer, true)
                }
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                _ => {}
            }
        }
        Ok(done)
    }

    fn outcome(&self, row: &Row) -> Outcome {
        let answer = self.arguments(row).and_then(|(arguments, note)| self.answer(arguments, note));
        answer.map_err(|error| match error {
            Error::Cancelled => format!("it took over {} s; raise --row-seconds", self.seconds),
            error => with_flags(&error.to_string()),
        })
    }
}

/// The count of rows, on a terminal.
struct Progress {
    start: Instant,
    shown: Option<Instant>,
    is_wanted: bool,
    rows: usize,
    failures: usize,
}

impl Progress {
    fn show(&mut self) {
        if self.is_wanted && self.shown.unwrap_or(self.start).elapsed() >= PROGRESS_INTERVAL {
            let _ = write!(
                io::stderr(),
                "\r\x1b[K{} rows, {} with an error, {} s",
                self.rows,
                self.failures,
                self.start.elapsed().as_secs()
            );
            self.shown = Some(Instant::now());
        }
    }

    fn clear(&mut self) {
        if self.shown.take().is_some() {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}

pub fn run(mut defaults: Arguments) -> Result<io::Result<()>, Error> {
    let settings = Settings::read(std::mem::take(&mut defaults.of_table))?;
    if defaults.inputs.len() < 2 {
        return Err(Error::Invalid(
            "table needs a command and a file, as in: table regulator curves.csv; - is standard input".into(),
        ));
    }
    let operation = Operation::named(&defaults.inputs.remove(0))?;
    let lines = Lines::open(&defaults.inputs.remove(0))?;
    let columns = Columns { operation, has_curve: defaults.curve.is_some() };
    let rows = Rows::new(lines, &columns)?;
    let layout = Layout::new(&rows, &columns, &defaults)?;
    // The threads go to the rows.
    let threads = defaults.threads.max(1);
    defaults.options.set("threads", "1")?;
    defaults.command = Some(operation.name.into());
    let table = Table { defaults, columns, session: Session::default(), seconds: settings.seconds };
    let failure = OnceLock::new();
    let rows = rows.map_while(|row| row.map_err(|error| failure.set(error)).ok().filter(|_| failure.get().is_none()));
    let mut rows = rows.skip(settings.shard.0).step_by(settings.shard.1);
    let mut output = match &settings.output {
        Some(path) if settings.resumes => {
            Output::resumed(path, &layout, &mut rows, |row| layout.line(row, &table.outcome(row)))?
        }
        path => Output::new(path.as_deref(), &layout)?,
    };
    let mut progress =
        Progress { start: Instant::now(), shown: None, is_wanted: io::stderr().is_terminal(), rows: 0, failures: 0 };
    let shares_terminal = settings.output.is_none() && io::stdout().is_terminal();
    let work = |row: Row| {
        let outcome = table.outcome(&row);
        (layout.line(&row, &outcome), outcome.is_err())
    };
    in_order(
        threads,
        || (),
        rows,
        work,
        PROGRESS_INTERVAL,
        |done| {
            if let Some((line, has_failed)) = done.filter(|_| failure.get().is_none()) {
                if shares_terminal {
                    progress.clear();
                }
                output.write(&line).unwrap_or_else(|error| _ = failure.set(error));
                progress.rows += 1;
                progress.failures += usize::from(has_failed);
            }
            progress.show();
        },
    );
    progress.clear();
    if progress.failures > 0 {
        crate::remark("note", format!("{} of {} rows have an error", progress.failures, progress.rows));
    }
    Ok(failure.into_inner().map_or(Ok(()), Err))
}
