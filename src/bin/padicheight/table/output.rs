//! The rows that `table` writes, as CSV or JSON lines, and going on from a file of them.

use super::columns::{Columns, Role};
use super::rows::{Cell, Row, Rows};
use crate::arguments::Arguments;
use crate::wording::with_flags;
use padicheight::{Answer, Error, Value};
use serde_json::{Map, Value as Json, json};
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};

const SCHNEIDER: &str = "at a split multiplicative prime this is Schneider's regulator, as Sage and PARI print it and p-adic BSD wants; \
                         for that of Mazur and Tate, pass --subspace unit-root";

pub struct Done {
    pub answer: Answer,
    /// One that comes from the row.
    pub assumption: Option<&'static str>,
    pub is_schneiders: bool,
}

pub type Outcome = Result<Done, String>;

pub struct Layout {
    columns: Columns,
    copied: Vec<String>,
    /// The columns that follow those, before the note and the error.
    own: Vec<&'static str>,
    is_json: bool,
}

/// A spreadsheet runs a cell that starts so, unless it is a number. An apostrophe keeps it text.
fn as_text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
        && cell.parse::<f64>().ok().is_none_or(|number| !number.is_finite());
    format!("{}{cell}", if is_formula || cell.starts_with(['\t', '\r']) { "'" } else { "" })
}

fn csv_line(cells: impl IntoIterator<Item = String>) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells);
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

impl Layout {
    pub fn new(rows: &Rows, columns: &Columns, defaults: &Arguments) -> Result<Self, Error> {
        let (mut copied, headers) = (Vec::new(), rows.headers());
        for names in &headers {
            // Among rows with names of their own, one that is ambiguous gets its own error.
            let roles = columns
                .roles_of(names.iter().map(String::as_str))
                .or_else(|error| if headers.len() > 1 { Ok(Vec::new()) } else { Err(error) })?;
            let seen = copied.clone();
            copied.extend(
                names
                    .iter()
                    .zip(roles)
                    .filter(|(name, role)| *role == Role::Copied && !seen.contains(*name))
                    .map(|(name, _)| name.clone()),
            );
        }
        let mut own =
            if columns.operation.fields.is_empty() { vec!["result"] } else { columns.operation.fields.to_vec() };
        own.extend(defaults.options.is_set("explain").then_some("details"));
        Ok(Layout { columns: Columns { ..*columns }, copied, own, is_json: defaults.json })
    }

    /// A copied column makes way for one of ours with its name.
    fn shown(&self, name: &str) -> String {
        let is_taken = self
            .own
            .iter()
            .chain(&["note", "error", "value", "details", "assumptions"])
            .any(|own| own.eq_ignore_ascii_case(name));
        format!("{}{name}", if is_taken { "input_" } else { "" })
    }

    fn header(&self) -> String {
        let own = self.own.iter().chain(&["note", "error"]).map(|name| name.to_string());
        if self.is_json {
            String::new()
        } else {
            csv_line(self.copied.iter().map(|name| as_text(&self.shown(name))).chain(own))
        }
    }

    fn copied_cells<'a>(&self, row: &'a Row) -> Vec<&'a Cell> {
        let roles = self
            .columns
            .roles(row)
            .unwrap_or_else(|_| row.cells.iter().map(|cell| self.columns.role(&cell.name)).collect());
        row.cells.iter().zip(roles).filter(|(_, role)| *role == Role::Copied).map(|(cell, _)| cell).collect()
    }

    /// The line of a row as far as its copied cells go, and the names of those that the header lacks.
    fn start(&self, row: &Row) -> (String, Vec<String>) {
        let mut cells = self.copied_cells(row);
        if self.is_json {
            let pair = |cell: &Cell| {
                format!(
                    "{}:{},",
                    json!(self.shown(&cell.name)),
                    if cell.is_json { cell.text.clone() } else { json!(cell.text).to_string() }
                )
            };
            return (format!("{{{}", String::from_iter(cells.into_iter().map(pair))), Vec::new());
        }
        let take = |name: &String| {
            cells
                .iter()
                .position(|cell| cell.name == *name)
                .map_or_else(String::new, |index| as_text(&cells.remove(index).text))
        };
        let start = csv_line(self.copied.iter().map(take).chain(["x".into()]));
        (start.strip_suffix("x\n").unwrap_or_default().to_owned(), cells.iter().map(|cell| cell.name.clone()).collect())
    }

    pub fn line(&self, row: &Row, outcome: &Outcome) -> String {
        let (start, left_out) = self.start(row);
        let mut notes = Vec::from_iter(left_out.iter().map(|name| {
            format!("the key '{name:.40}' is not in the first rows, and is not copied; --json copies all")
        }));
        let (done, error) = (outcome.as_ref().ok(), outcome.as_ref().err().cloned().unwrap_or_default());
        let (answer, assumed) = (done.map(|done| &done.answer), done.and_then(|done| done.assumption));
        notes.extend(answer.iter().flat_map(|answer| answer.notes()).map(|note| with_flags(&note.text)));
        notes.extend(
            assumed.into_iter().chain(done.filter(|done| done.is_schneiders).map(|_| SCHNEIDER)).map(str::to_owned),
        );
        if self.is_json {
            let mut object = answer.map_or_else(Map::new, |answer| self.json(answer));
            if let Some((Json::Array(list), assumed)) = object.get_mut("assumptions").zip(assumed) {
                list.push(assumed.into());
            }
            object.extend(
                [("note", notes.join("\n")), ("error", error)]
                    .map(|(name, text)| (name.into(), json!(Some(text).filter(|text| !text.is_empty())))),
            );
            return format!("{start}{}\n", &Json::Object(object).to_string()[1..]);
        }
        let cell = |name: &&str| {
            let answer = answer?;
            match (*name, answer.value().get(name)) {
                ("result", _) => Some(answer.value().text()),
                ("details", _) => Some(
                    Vec::from_iter(answer.details().iter().map(|(name, value)| format!("{name} = {value}"))).join("; "),
                ),
                ("assumptions", Some(Value::List(list))) => Some(
                    Value::List(list.iter().cloned().chain(assumed.map(|text| Value::Text(text.into()))).collect())
                        .text(),
                ),
                (_, field) => field.map(Value::text),
            }
        };
        start
            + &csv_line(
                self.own.iter().map(|name| cell(name).unwrap_or_default()).chain([as_text(&notes.join("; ")), error]),
            )
    }

    /// The fields of a record; or else the text as `result`, and what `--json` gives for the command alone as `value`.
    fn json(&self, answer: &Answer) -> Map<String, Json> {
        let mut alone: Map<String, Json> = serde_json::from_str(&answer.to_json()).unwrap_or_default();
        alone.shift_remove("note");
        if !self.columns.operation.fields.is_empty() {
            return alone;
        }
        let further =
            Vec::from_iter(["details", "assumptions"].into_iter().filter_map(|name| alone.shift_remove_entry(name)));
        let value = alone.shift_remove("value").unwrap_or(Json::Object(alone));
        [("result".into(), json!(answer.value().text())), ("value".into(), value)].into_iter().chain(further).collect()
    }
}

pub struct Output(Box<dyn Write>);

fn cannot_use(path: &str, error: &io::Error) -> Error {
    Error::Invalid(match error.kind() {
        io::ErrorKind::AlreadyExists => format!("{path} exists already; remove it, or pass --resume to go on with it"),
        _ => format!("cannot write {path}: {error}; check the path"),
    })
}

impl Output {
    /// With no path, standard output.
    pub fn new(path: Option<&str>, layout: &Layout) -> Result<Self, Error> {
        let mut output = Output(match path {
            Some(path) => Box::new(File::create_new(path).map_err(|error| cannot_use(path, &error))?),
            None => Box::new(io::stdout()),
        });
        // A failure shows again at the first row.
        let _ = output.write(&layout.header());
        Ok(output)
    }

    /// Passes over the rows that the file has, and cuts off one that it has in part. Their copied cells must agree, and the
    /// first that has no error is computed again, which shows whether the options were the same.
    pub fn resumed(
        path: &str,
        layout: &Layout,
        rows: &mut impl Iterator<Item = Row>,
        line: impl Fn(&Row) -> String,
    ) -> Result<Self, Error> {
        let fail = |error: io::Error| cannot_use(path, &error);
        let file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(fail)?;
        let foreign = |what: &str| {
            Error::Invalid(format!(
                "{path} is not the output of this table with these options: {what}; give another --output"
            ))
        };
        let (mut reader, header, mut length, mut is_compared) = (BufReader::new(&file), layout.header(), 0, false);
        loop {
            let mut record = Vec::new();
            let is_whole = |record: &[u8]| {
                record.ends_with(b"\n")
                    && (layout.is_json || record.iter().filter(|&&byte| byte == b'"').count() % 2 == 0)
            };
            while !is_whole(&record) && reader.read_until(b'\n', &mut record).map_err(fail)? > 0 {}
            let opening = if layout.is_json { "{" } else { &header };
            if length == 0 && !record.iter().zip(opening.bytes()).all(|(a, b)| *a == b) {
                return Err(foreign("it starts otherwise"));
            } else if !is_whole(&record) {
                break;
            } else if length > 0 || layout.is_json {
                let row = rows.next().ok_or_else(|| foreign("it has more rows"))?;
                let compares = !is_compared && (record.ends_with(b",\n") || record.ends_with(b"\"error\":null}\n"));
                if !record.starts_with(if compares { line(&row) } else { layout.start(&row).0 }.as_bytes()) {
                    return Err(foreign(&format!("its row for line {} differs", row.line)));
                }
                is_compared |= compares;
            }
            length += record.len() as u64;
        }
        file.set_len(length).map_err(fail)?;
        let mut output = Output(Box::new(file));
        output.write(if length == 0 { &header } else { "" }).map_err(fail)?;
        Ok(output)
    }

    /// Each line leaves at once, so that an interrupted run loses none.
    pub fn write(&mut self, line: &str) -> io::Result<()> {
        self.0.write_all(line.as_bytes()).and_then(|()| self.0.flush())
    }
}
