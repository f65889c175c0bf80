//! From Unicode, LaTeX and the prose of other systems to plain ASCII, keeping each character's position.

use super::Reading;
use crate::runtime::limits::MAX_TEXT_BYTES;
use crate::runtime::{Error, Result, refuse};
use std::cell::RefCell;
use std::ops::Range;

#[derive(Clone)]
pub struct Source<'a> {
    original: &'a str,
    /// What is being read, as in "the curve".
    pub subject: &'static str,
    pub text: String,
    /// For each byte of the text, the offset in the original that it came from.
    offsets: Vec<usize>,
    notes: RefCell<Vec<String>>,
}

/// More than these on one text would not be read.
const MAX_NOTES: usize = 8;

/// LaTeX's commands for layout, which mean nothing here.
const LAYOUT: &str = "left right middle big Big bigl bigr Bigl Bigr bigg Bigg biggl biggr Biggl Biggr quad qquad enspace \
    thinspace allowbreak displaystyle textstyle scriptstyle mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak \
    boldsymbol Bold bm rm bf it text textrm textit textbf mbox operatorname nonumber notag phantom";

/// These name the generator of a field, as on LMFDB's pages, or a coordinate. They are read as their names.
const GREEK: &[(char, &str)] = &[
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('ρ', "rho"),
    ('τ', "tau"),
    ('φ', "phi"),
    ('ϕ', "phi"),
    ('ψ', "psi"),
    ('ω', "omega"),
];

fn stands_for_itself(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && !matches!(byte, b'\\' | b'$' | b'&' | b'~' | b'"')
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().zip("0123456789-+".chars()).find(|(raised, _)| *raised == c).map(|(_, plain)| plain)
}

fn plain(c: char) -> Option<char> {
    let offset = |start: u32| c as u32 - start;
    match c {
        '\u{2010}'..='\u{2015}' | '−' | '\u{fe63}' => Some('-'),
        '×' | '·' | '⋅' | '∗' | '∙' | '•' => Some('*'),
        '⁄' | '∕' | '÷' => Some('/'),
        'ˆ' => Some('^'),
        '∶' => Some(':'),
        'ℚ' => Some('Q'),
        'ℤ' => Some('Z'),
        'ℝ' => Some('R'),
        'ℂ' => Some('C'),
        'ℎ' => Some('h'),
        '₀'..='₉' => char::from_u32(offset(0x2080) + '0' as u32),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(offset(0xff01) + '!' as u32),
        '\u{1d400}'..='\u{1d6a3}' => {
            char::from_u32(offset(0x1d400) % 26 + if offset(0x1d400) % 52 < 26 { 'A' } else { 'a' } as u32)
        }
        '\u{1d7ce}'..='\u{1d7ff}' => char::from_u32(offset(0x1d7ce) % 10 + '0' as u32),
        '&' | '~' | '"' | '“' | '”' => Some(' '),
        _ if c.is_whitespace() => Some(' '),
        _ => c.is_ascii_graphic().then_some(c),
    }
}

impl<'a> Source<'a> {
    pub fn new(original: &'a str, subject: &'static str) -> Result<Self> {
        if original.len() > MAX_TEXT_BYTES {
            refuse!(Limit, "{subject} is {} bytes long, past the limit of {MAX_TEXT_BYTES}", original.len());
        }
        let mut source = Source {
            original,
            subject,
            text: String::with_capacity(original.len()),
            offsets: Vec::with_capacity(original.len()),
            notes: RefCell::default(),
        };
        let mut at = 0;
        while let Some(c) = original[at..].chars().next() {
            let rest = &original[at..];
            at += match c {
                _ if u8::try_from(c).is_ok_and(stands_for_itself) => {
                    let length = rest.bytes().take_while(|&byte| stands_for_itself(byte)).count();
                    source.text.push_str(&rest[..length]);
                    source.offsets.extend(at..at + length);
                    length
                }
                '\\' => source.backslash(rest, at)?,
                '$' if rest.starts_with("$.1") => source.push("x", at, 3),
                '$' if rest.starts_with("$.2") => source.push("y", at, 3),
                '$' => source.push(" ", at, 1),
                '∞' => source.push("inf ", at, c.len_utf8()),
                '₊' | '₋' => source.push(if c == '₊' { "_+" } else { "_-" }, at, c.len_utf8()),
                '√' => source.push(" sqrt ", at, c.len_utf8()),
                _ if GREEK.iter().any(|(letter, _)| *letter == c) => source.push_name(
                    GREEK.iter().find(|(letter, _)| *letter == c).map_or("", |pair| pair.1),
                    at,
                    c.len_utf8(),
                ),
                '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2062}' => c.len_utf8(),
                _ if !c.is_ascii() && superscript(c).is_some() => {
                    let exponent: String = rest.chars().map_while(superscript).collect();
                    source.push(
                        &format!("^({exponent})"),
                        at,
                        rest.chars().take(exponent.len()).map(char::len_utf8).sum(),
                    )
                }
                _ => match plain(c) {
                    Some(plain) => source.push(plain.encode_utf8(&mut [0; 4]), at, c.len_utf8()),
                    None => {
                        return Err(source.error_at(at, &format!("the character {c:?} has no meaning here; retype it")));
                    }
                },
            };
        }
        source.trim();
        Ok(source)
    }

    /// Appends text that stands for `length` bytes of the original, and returns that length.
    fn push(&mut self, text: &str, offset: usize, length: usize) -> usize {
        self.text.push_str(text);
        self.offsets.resize(self.text.len(), offset);
        length
    }

    /// A name that does not run into its neighbours. A subscript after it belongs to it.
    fn push_name(&mut self, name: &str, offset: usize, length: usize) -> usize {
        let has_subscript = self.original[offset + length..].starts_with(|c| matches!(c, '_' | '₀'..='₉'));
        self.push(&format!(" {name}{}", if has_subscript { "" } else { " " }), offset, length)
    }

    fn backslash(&mut self, rest: &str, at: usize) -> Result<usize> {
        let word = &rest[1..][..rest[1..].find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len() - 1)];
        let replacement = match word {
            // Magma breaks a long line, even inside a number, with a backslash, and may indent the next.
            "" if rest[1..].starts_with(['\n', '\r']) => return Ok(rest.len() - rest[1..].trim_start().len()),
            "" if rest[1..].starts_with([',', ';', ':', '!', ' ', '\\', '(', ')', '[', ']']) => {
                return Ok(self.push(" ", at, 2));
            }
            "" if rest[1..].starts_with(['{', '}']) => {
                return Ok(self.push(if rest[1..].starts_with('{') { "[" } else { "]" }, at, 2));
            }
            "left" | "right" if rest[1 + word.len()..].starts_with('.') => {
                return Ok(self.push(" ", at, word.len() + 2));
            }
            "cdot" | "cdotp" | "times" | "ast" => "*",
            "div" | "slash" => "/",
            "lbrack" | "lbrace" | "langle" => "[",
            "rbrack" | "rbrace" | "rangle" => "]",
            "lparen" => "(",
            "rparen" => ")",
            "coloneqq" => ":=",
            "sqrt" => " sqrt ",
            _ if GREEK.iter().any(|(_, name)| *name == word.trim_start_matches("var")) => {
                return Ok(self.push_name(word.trim_start_matches("var"), at, 1 + word.len()));
            }
            "infty" => "inf ",
            "colon" => ":",
            "O" => " O",
            "Q" => " Q",
            "Z" => " Z",
            "F" => " F",
            "frac" | "dfrac" | "tfrac" | "cfrac" => " frac ",
            "begin" | "end" | "label" | "tag" | "hspace" => {
                return Ok(self.push(" ", at, rest.find('}').map_or(rest.len(), |end| end + 1)));
            }
            _ if LAYOUT.split_whitespace().any(|command| command == word) => {
                // A font around one name, as in \mathcal{O}(11^5), gives way to the name.
                let inner = rest[1 + word.len()..]
                    .strip_prefix('{')
                    .and_then(|group| group.split_once('}'))
                    .map(|(inner, _)| inner);
                return Ok(match inner.filter(|inner| inner.chars().all(|c| c.is_ascii_alphabetic() || c == ' ')) {
                    Some(name) => self.push(&format!(" {name}"), at, word.len() + name.len() + 3),
                    None => self.push(" ", at, 1 + word.len()),
                });
            }
            _ => return Err(self.error_at(at, &format!("the LaTeX command \\{word} is not understood; write it out"))),
        };
        Ok(self.push(replacement, at, 1 + word.len()))
    }

    pub fn keep(&mut self, range: Range<usize>) {
        self.text = self.text[range.clone()].to_owned();
        self.offsets = self.offsets[range].to_vec();
        self.trim();
    }

    /// A copy that holds only the range.
    pub fn part(&self, range: Range<usize>) -> Self {
        let mut part = self.clone();
        part.keep(range);
        part
    }

    pub fn blank(&mut self, range: Range<usize>) {
        self.text.replace_range(range.clone(), &" ".repeat(range.len()));
    }

    /// Says which reading was taken, where another may have been meant.
    pub fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if notes.len() < MAX_NOTES && !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn reading<T>(&self, value: T) -> Reading<T> {
        Reading { value, notes: self.notes.take() }
    }

    /// Drops the spaces around it, and the punctuation of the sentence or statement that it came from.
    fn trim(&mut self) {
        let end = self.text.trim_end_matches([' ', ';', ',', '.']).len();
        let start = end - self.text[..end].trim_start().len();
        self.text.truncate(end);
        self.offsets.truncate(end);
        self.text.drain(..start);
        self.offsets.drain(..start);
    }

    /// Where the words stand, in any letter case and however the line was broken between them.
    pub fn find_words(&self, words: &[&str]) -> Option<Range<usize>> {
        let matches_at = |start: usize| {
            let end = words.iter().try_fold(start, |at, word| {
                let at = self.text.len() - self.text[at..].trim_start().len();
                self.text
                    .get(at..at + word.len())
                    .filter(|found| found.eq_ignore_ascii_case(word))
                    .map(|_| at + word.len())
            });
            end.map(|end| start..end)
        };
        let first = words[0].as_bytes()[0];
        self.text
            .bytes()
            .enumerate()
            .filter(|(_, byte)| byte.eq_ignore_ascii_case(&first))
            .find_map(|(start, _)| matches_at(start))
    }

    /// The first universe of a sequence of Magma's, with the bar after it.
    pub fn universe(&self) -> Option<Range<usize>> {
        let bar = self.text.find('|')?;
        Some(self.text[..bar].rfind('[')? + 1..bar + 1)
    }

    /// Drops a leading name that is being defined, as in `%3 =`, `C :`, `D_1 :=` or `f(x) =`.
    pub fn drop_label(&mut self) {
        let Some(end) = self.text.bytes().position(|byte| byte == b':' || byte == b'=') else { return };
        let (label, rest) = (self.text[..end].trim_end(), &self.text[end..]);
        let name = label
            .split_once('(')
            .filter(|(_, argument)| argument.len() == 2 && argument.ends_with(')'))
            .map_or(label, |(name, _)| name);
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '%')
            && name[1..].chars().all(|c| c.is_ascii_alphanumeric() || "_{}'".contains(c));
        if is_name && (rest.starts_with(':') || !name.starts_with(['x', 'y', 'X', 'Y']) && !rest.contains(name)) {
            self.keep(end + if rest.starts_with(":=") { 2 } else { 1 }..self.text.len());
        }
    }

    /// A syntax error at a position of the cleaned text.
    pub fn error(&self, position: usize, problem: &str) -> Error {
        self.error_at(self.offsets.get(position).copied().unwrap_or(self.original.len()), problem)
    }

    fn error_at(&self, offset: usize, problem: &str) -> Error {
        let (before, after) = self.original.split_at(offset);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let column = before.chars().count();
        let left: String = before.chars().skip(column.saturating_sub(20)).map(visible).collect();
        let right: String = after.chars().take(20).map(visible).collect();
        Error::Syntax(format!("{problem} (column {} of {}: {left}<HERE>{right})", column + 1, self.subject))
    }
}

/// The text up to the first comma or closing bracket that is outside all brackets.
pub(super) fn first_argument(text: &str) -> &str {
    let mut depth = 0;
    let is_end = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth < 0 || depth == 0 && c == ','
    };
    &text[..text.find(is_end).unwrap_or(text.len())]
}
