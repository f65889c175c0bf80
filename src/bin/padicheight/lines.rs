//! The lines of a batch or a table, however they were saved: UTF-8 or UTF-16, with any line ending.
//!
//! Nothing is read ahead of the line's end, so that a coprocess gets its answer before it sends more.

use padicheight::Error;
use std::io::{self, BufRead, BufReader, Read};

/// Room for a curve and two divisors at their own limit.
const MAX_LINE_BYTES: usize = 1 << 24;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

pub struct Lines {
    reader: BufReader<Box<dyn Read + Send>>,
    encoding: Encoding,
    number: usize,
    after_return: bool,
}

/// A line, or what is wrong with it.
pub type Line = Result<String, String>;

impl Lines {
    /// The path `-` is standard input.
    pub fn open(path: &str) -> Result<Self, Error> {
        let file = || {
            std::fs::File::open(path)
                .map_err(|error| Error::Invalid(format!("cannot open {path}: {error}; check the path")))
        };
        Self::new(if path == "-" { Box::new(io::stdin()) } else { Box::new(file()?) })
            .map_err(|error| Error::Invalid(format!("cannot read the input: {error}; give a text file")))
    }

    fn new(source: Box<dyn Read + Send>) -> io::Result<Self> {
        let mut reader = BufReader::new(source);
        // Commands start with ASCII, so a zero byte marks UTF-16 as surely as a byte-order mark does.
        let encoding = match reader.fill_buf()? {
            [0xff, ..] | [1..=255, 0, ..] => Encoding::Utf16 { big_endian: false },
            [0xfe, ..] | [0, 1..=255, ..] => Encoding::Utf16 { big_endian: true },
            _ => Encoding::Utf8,
        };
        Ok(Lines { reader, encoding, number: 0, after_return: false })
    }

    fn unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.reader.by_ref().bytes().next().transpose()? else { return Ok(None) };
        let Encoding::Utf16 { big_endian } = self.encoding else { return Ok(Some(first.into())) };
        let pair = self.reader.by_ref().bytes().next().transpose()?.map(|second| [first, second]);
        Ok(Some(pair.map_or(0xfffd, if big_endian { u16::from_be_bytes } else { u16::from_le_bytes })))
    }

    /// The next line that is neither blank nor a comment, with its number.
    pub fn next_command(&mut self) -> io::Result<Option<(usize, Line)>> {
        while let Some(text) = self.raw_line(|bytes| String::from_utf8_lossy(bytes).into())? {
            let is_long = text.len() > MAX_LINE_BYTES;
            let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}');
            let line = match text {
                _ if text.starts_with('#') || text.is_empty() && !is_long => continue,
                _ if is_long => Err(format!("the line is past the limit of {MAX_LINE_BYTES} bytes")),
                _ if text.contains('\u{fffd}') => {
                    Err("the line is not valid UTF-8 or UTF-16; save the file as UTF-8".into())
                }
                _ => Ok(text.to_owned()),
            };
            return Ok(Some((self.number, line)));
        }
        Ok(None)
    }

    /// The next line with its number. One that is not UTF-8 is taken to be in Windows-1252, as spreadsheets save it.
    pub fn next_of_table(&mut self) -> io::Result<Option<(usize, Line)>> {
        let Some(text) = self.raw_line(|bytes| bytes.iter().map(|&byte| from_windows(byte)).collect())? else {
            return Ok(None);
        };
        let line = match text.len() > MAX_LINE_BYTES {
            true => Err(format!("the line is past the limit of {MAX_LINE_BYTES} bytes")),
            false => Ok(text.trim_matches(['\u{feff}', '\u{1a}']).to_owned()),
        };
        Ok(Some((self.number, line)))
    }

    fn raw_line(&mut self, otherwise: fn(&[u8]) -> String) -> io::Result<Option<String>> {
        let (mut bytes, mut units, is_utf8) = (Vec::new(), Vec::new(), self.encoding == Encoding::Utf8);
        self.number += 1;
        loop {
            if is_utf8 && !self.after_return {
                let waiting = self.reader.buffer();
                let run = waiting.iter().position(|byte| matches!(byte, 10 | 13)).unwrap_or(waiting.len());
                bytes.extend(&waiting[..run.min((MAX_LINE_BYTES + 1).saturating_sub(bytes.len()))]);
                self.reader.consume(run);
            }
            let unit = self.unit()?;
            let ends_pair = std::mem::replace(&mut self.after_return, unit == Some(13)) && unit == Some(10);
            match unit {
                _ if ends_pair => {}
                None if bytes.is_empty() && units.is_empty() => return Ok(None),
                None | Some(10 | 13) if is_utf8 => {
                    return Ok(Some(String::from_utf8(bytes).unwrap_or_else(|error| otherwise(error.as_bytes()))));
                }
                None | Some(10 | 13) => return Ok(Some(String::from_utf16_lossy(&units))),
                _ if bytes.len() + units.len() > MAX_LINE_BYTES => {}
                Some(unit) if is_utf8 => bytes.push(unit as u8),
                Some(unit) => units.push(unit),
            }
        }
    }
}

fn from_windows(byte: u8) -> char {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(128).and_then(|index| FROM_128.chars().nth(index.into())).unwrap_or(byte.into())
}
