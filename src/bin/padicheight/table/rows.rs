//! The rows of a file in any of the formats. The format is told from its first lines, and the rest are read one by one.

use super::columns::{Columns, Role, plain_name};
use super::delimited::{self, DELIMITERS};
use super::lists::{self, SHAPES, Shape};
use crate::lines::{Line, Lines};
use padicheight::Error;
use serde_json::value::RawValue;
use serde_json::{Map, Value as Json};
use std::collections::{HashMap, VecDeque};
use std::io;

/// The lines that are read to tell the format, and the most that one quoted cell may span.
const PREVIEW: usize = 200;
const CELL_LINES: usize = 50;

pub struct Cell {
    pub name: String,
    pub text: String,
    /// Whether the text is JSON for something other than a string.
    pub is_json: bool,
}

pub struct Row {
    pub line: usize,
    pub cells: Vec<Cell>,
    /// Why it could not be read whole.
    pub fault: Option<String>,
}

enum Format {
    JsonLines,
    Delimited(u8, Vec<String>),
    Download(Vec<String>),
    /// One of the lists, by its name.
    List(&'static str, Shape),
}

pub struct Rows {
    lines: Lines,
    ahead: VecDeque<(usize, Line)>,
    format: Format,
    /// The lists have columns that a command may have no use for, and those are not copied.
    unused: Vec<&'static str>,
    has_ended: bool,
}

fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

fn is_comment(text: &str) -> bool {
    ["#", "//", "\\\\", "```"].iter().any(|sign| text.trim_start().starts_with(sign))
}

/// A long integer keeps its digits, as the text is taken as it stands.
fn json_cells(text: &str) -> Result<Vec<Cell>, serde_json::Error> {
    let (object, raw): (Map<String, Json>, HashMap<String, &RawValue>) =
        (serde_json::from_str(text)?, serde_json::from_str(text)?);
    let cell = |(name, value): (String, Json)| match value {
        Json::String(text) => Cell { name, text, is_json: false },
        Json::Null => Cell { name, text: String::new(), is_json: false },
        _ => Cell { text: raw[&name].get().to_owned(), name, is_json: true },
    };
    Ok(object.into_iter().map(cell).collect())
}

fn named(names: impl IntoIterator<Item = impl Into<String>>, texts: Vec<String>) -> Vec<Cell> {
    names.into_iter().zip(texts).map(|(name, text)| Cell { name: name.into(), text, is_json: false }).collect()
}

/// The LMFDB's names for a label, and its second way to write a curve that has a-invariants.
fn download_names(mut names: Vec<String>) -> Vec<String> {
    let (has_label, has_ainvs) = ["label", "ainvs"].map(|wanted| names.iter().any(|name| name == wanted)).into();
    for name in &mut names {
        match name.as_str() {
            "lmfdb_label" if !has_label => *name = "label".into(),
            "equation" if has_ainvs => *name = "printed_equation".into(),
            _ => {}
        }
    }
    names
}

/// With the index of the first line of its rows.
fn format_of(lines: &[&str], columns: &Columns) -> Option<(Format, usize)> {
    let data = || lines.iter().enumerate().filter(|(_, line)| !is_blank(line) && !is_comment(line));
    if data().next().is_some_and(|(_, line)| line.trim_start().starts_with('{')) {
        return Some((Format::JsonLines, 0));
    } else if let Some(names) = lines.iter().find_map(|line| lists::entries(lists::assigned(line, "columns")?)) {
        let start = lines.iter().position(|line| lists::assigned(line, "data").is_some())?;
        return Some((Format::Download(download_names(names)), start + 1));
    }
    let headers = lines.iter().enumerate().flat_map(|(index, line)| {
        DELIMITERS.into_iter().filter_map(move |delimiter| {
            Some((index, delimiter, delimited::cells(line.trim_start_matches(['#', ' ']), delimiter)?))
        })
    });
    let header = headers
        .filter(|(.., names)| columns.score(names) > 0)
        .min_by_key(|(.., names)| usize::MAX - columns.score(names));
    if let Some((index, delimiter, mut names)) = header {
        names.iter_mut().for_each(|name| *name = name.trim().to_owned());
        names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
        return Some((Format::Delimited(delimiter, names), index + 1));
    }
    // A title may stand above a list, but a line that starts as its rows do is a row.
    let first = data()
        .find(|(_, line)| {
            line.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-') && line.contains(['[', ','])
        })?
        .0;
    let fits = |(_, shape): &&(&str, Shape)| data().any(|(_, line)| shape(line).is_some());
    SHAPES.iter().find(fits).map(|&(name, shape)| (Format::List(name, shape), first))
}

impl Rows {
    pub fn new(lines: Lines, columns: &Columns) -> Result<Self, Error> {
        let unused = ["rank", "generators"].into_iter().filter(|name| columns.role(name) == Role::Copied).collect();
        let mut rows = Rows { lines, ahead: VecDeque::new(), format: Format::JsonLines, unused, has_ended: false };
        let mut count = 0;
        while count < PREVIEW
            && rows.look_ahead().map_err(|error| Error::Invalid(format!("cannot read the table: {error}")))?
        {
            count += usize::from(
                rows.ahead.back().is_some_and(|(_, line)| !line.as_deref().is_ok_and(is_blank))
                    || rows.ahead.len() > 50 * PREVIEW,
            );
        }
        let texts = Vec::from_iter(rows.ahead.iter().map(|(_, line)| line.as_deref().unwrap_or("?")));
        let cause = match format_of(&texts, columns) {
            Some((format, start)) => {
                rows.ahead.drain(..start);
                return Ok(Rows { format, ..rows });
            }
            None if count == 0 => "the table is empty; check the path",
            None if texts[0].starts_with("PK\u{3}") => "the table is a workbook or an archive; save it as CSV",
            None if texts.concat().split_whitespace().collect::<String>().starts_with("[{") => {
                "the table is one JSON array; write an object on each line, as jq -c '.[]' does"
            }
            None if texts[0].starts_with('\u{1f}') => {
                "the table is compressed; pipe it through zcat, and give - as the file"
            }
            None => {
                "the table has no header with a column curve, ainvs, eqn or equation, and is not JSON lines or a file of Cremona, the \
                 LMFDB or Sutherland; add a header"
            }
        };
        Err(Error::Invalid(cause.into()))
    }

    fn look_ahead(&mut self) -> io::Result<bool> {
        Ok(self.lines.next_of_table()?.map(|line| self.ahead.push_back(line)).is_some())
    }

    /// The names of the columns: one list, or in JSON lines those of each of the first rows.
    pub fn headers(&self) -> Vec<Vec<String>> {
        let texts = self.ahead.iter().filter_map(|(_, line)| line.as_deref().ok());
        match &self.format {
            Format::Delimited(_, names) | Format::Download(names) => vec![names.clone()],
            Format::List(..) => vec![vec!["label".into()]],
            Format::JsonLines => texts
                .filter_map(|text| Some(json_cells(text).ok()?.into_iter().map(|cell| cell.name).collect()))
                .collect(),
        }
    }

    /// A quoted cell may go on over the next lines. If it never closes, or leaves too many cells, only this line is spoilt.
    fn record(&mut self, mut text: String, delimiter: u8, count: usize) -> io::Result<Option<Vec<String>>> {
        for further in 0..CELL_LINES {
            if let Some(cells) = delimited::cells(&text, delimiter) {
                let is_sound = further == 0
                    || cells.len() <= count
                        && cells.iter().all(|cell| delimited::depth(cell) == 0 || !cell.contains('\n'));
                self.ahead.drain(..if is_sound { further } else { 0 });
                return Ok(is_sound.then(|| delimited::fitted(cells, count, delimiter)));
            } else if self.ahead.len() <= further && !self.look_ahead()? {
                break;
            }
            text = format!("{text}\n{}", self.ahead[further].1.as_deref().unwrap_or_default());
        }
        Ok(None)
    }

    /// None for a line that holds no row.
    fn row(&mut self, line: usize, text: String) -> io::Result<Option<Row>> {
        let faulty = |cells, fault: String| Some(Row { line, cells, fault: Some(fault) });
        let whole = |cells| Some(Row { line, cells, fault: None });
        let counted = |names: &[String], texts: Vec<String>| match texts.len() {
            count if count == names.len() => whole(named(names, texts)),
            count => faulty(
                named(names, texts),
                format!(
                    "the row has {count} cells, and the header {}; quote a cell that holds the separator",
                    names.len()
                ),
            ),
        };
        Ok(match &self.format {
            _ if is_blank(&text) => None,
            Format::Delimited(delimiter, _) if is_comment(&text) && !text.contains(char::from(*delimiter)) => None,
            Format::Delimited(delimiter, names) => {
                let (delimiter, names) = (*delimiter, names.clone());
                let start = vec![text.split(char::from(delimiter)).next().unwrap_or_default().to_owned()];
                match self.record(text, delimiter, names.len())? {
                    Some(texts)
                        if texts.iter().map(|text| plain_name(text)).eq(names.iter().map(|name| plain_name(name))) =>
                    {
                        None
                    }
                    Some(texts) => counted(&names, texts.iter().map(|text| text.trim().to_owned()).collect()),
                    None => faulty(named(&names, start), "a quotation mark is not closed; close it".into()),
                }
            }
            _ if is_comment(&text) => None,
            Format::JsonLines => json_cells(text.trim().trim_end_matches(','))
                .map_or_else(|error| faulty(Vec::new(), format!("the line is no JSON object: {error}")), whole),
            Format::Download(_) if text.trim_start().starts_with([']', '*']) => {
                self.has_ended = true;
                None
            }
            Format::Download(names) => {
                // The last row may close the whole list.
                self.has_ended = delimited::depth(&text) < 0 && text.trim_end().ends_with([']', ';', '}']);
                let own = if self.has_ended {
                    text.rsplit_once(']').map_or("", |(own, _)| own.trim_end_matches('*'))
                } else {
                    &text
                };
                lists::entries(own).map_or_else(
                    || faulty(Vec::new(), "the line is not one row in brackets".into()),
                    |texts| counted(names, texts),
                )
            }
            Format::List(name, shape) => match shape(&text) {
                Some(cells) => {
                    let (names, texts): (Vec<_>, _) =
                        cells.into_iter().filter(|(name, _)| !self.unused.contains(name)).unzip();
                    whole(named(names, texts))
                }
                None => faulty(Vec::new(), format!("'{text:.60}' has not the shape of a row of {name}")),
            },
        })
    }

    fn next_row(&mut self) -> io::Result<Option<Row>> {
        while !self.has_ended && (!self.ahead.is_empty() || self.look_ahead()?) {
            let row = match self.ahead.pop_front() {
                Some((line, Ok(text))) => self.row(line, text)?,
                other => other.map(|(line, fault)| Row { line, cells: Vec::new(), fault: fault.err() }),
            };
            if row.is_some() {
                return Ok(row);
            }
        }
        Ok(None)
    }
}

impl Iterator for Rows {
    type Item = io::Result<Row>;

    fn next(&mut self) -> Option<io::Result<Row>> {
        self.next_row().transpose()
    }
}
