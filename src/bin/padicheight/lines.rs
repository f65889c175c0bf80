//! The lines of a batch, however they were saved: UTF-8 or UTF-16, with any line ending.
//!
//! Nothing is read ahead of the line's end, so that a coprocess gets its answer before it sends more.

use std::io::{self, BufRead, BufReader, Bytes, Read};

/// Room for a curve and two divisors at their own limit.
const MAX_LINE_BYTES: usize = 1 << 24;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

pub struct Lines<R: Read> {
    bytes: Bytes<BufReader<R>>,
    encoding: Encoding,
    number: usize,
    after_return: bool,
}

/// A line, or what is wrong with it.
pub type Line = Result<String, String>;

impl<R: Read> Lines<R> {
    pub fn new(source: R) -> io::Result<Self> {
        let mut reader = BufReader::new(source);
        // Commands start with ASCII, so a zero byte marks UTF-16 as surely as a byte-order mark does.
        let encoding = match reader.fill_buf()? {
            [0xff, ..] | [1..=255, 0, ..] => Encoding::Utf16 { big_endian: false },
            [0xfe, ..] | [0, 1..=255, ..] => Encoding::Utf16 { big_endian: true },
            _ => Encoding::Utf8,
        };
        Ok(Lines { bytes: reader.bytes(), encoding, number: 0, after_return: false })
    }

    fn unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.bytes.next().transpose()? else { return Ok(None) };
        let Encoding::Utf16 { big_endian } = self.encoding else { return Ok(Some(first.into())) };
        let pair = self.bytes.next().transpose()?.map(|second| [first, second]);
        Ok(Some(pair.map_or(0xfffd, if big_endian { u16::from_be_bytes } else { u16::from_le_bytes })))
    }

    /// The next line that is neither blank nor a comment, with its number.
    pub fn next_command(&mut self) -> io::Result<Option<(usize, Line)>> {
        while let Some(units) = self.raw_line()? {
            let text = match self.encoding {
                Encoding::Utf8 => {
                    String::from_utf8_lossy(&units.iter().map(|&unit| unit as u8).collect::<Vec<_>>()).into_owned()
                }
                Encoding::Utf16 { .. } => String::from_utf16_lossy(&units),
            };
            let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}');
            let line = match text {
                _ if text.starts_with('#') || text.is_empty() && units.len() <= MAX_LINE_BYTES => continue,
                _ if units.len() > MAX_LINE_BYTES => {
                    Err(format!("the line is past the limit of {MAX_LINE_BYTES} bytes"))
                }
                _ if text.contains('\u{fffd}') => {
                    Err("the line is not valid UTF-8 or UTF-16; save the file as UTF-8".into())
                }
                _ => Ok(text.to_owned()),
            };
            return Ok(Some((self.number, line)));
        }
        Ok(None)
    }

    fn raw_line(&mut self) -> io::Result<Option<Vec<u16>>> {
        let mut units = Vec::new();
        self.number += 1;
        while let Some(unit) = self.unit()? {
            let ends_pair = std::mem::replace(&mut self.after_return, unit == 13) && unit == 10;
            match unit {
                _ if ends_pair => {}
                10 | 13 => return Ok(Some(units)),
                _ if units.len() <= MAX_LINE_BYTES => units.push(unit),
                _ => {}
            }
        }
        Ok((!units.is_empty()).then_some(units))
    }
}
