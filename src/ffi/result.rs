//! The handle for results: a tree whose strings are made when first asked for.

use super::guard::{destroy, guard};
use super::status::c_string;
use crate::api::{Answer, NoteKind, Value};
use crate::fields::Padic;
use libc::{c_char, c_int, size_t};
use std::ffi::CString;
use std::ptr::null;
use std::sync::OnceLock;

/// What a result is. Later releases may add kinds; ph_result_text serves them all.
pub type ph_kind = c_int;

/// The kind of NULL.
pub const PH_KIND_NONE: ph_kind = 0;
/// unit * prime^valuation + O(prime^precision).
pub const PH_KIND_PADIC: ph_kind = 1;
/// An exact rational, whose text is like "-2" or "3/4".
pub const PH_KIND_RATIONAL: ph_kind = 2;
/// Its text is "true" or "false".
pub const PH_KIND_BOOLEAN: ph_kind = 3;
/// Words or a formula.
pub const PH_KIND_TEXT: ph_kind = 4;
/// A vector of results.
pub const PH_KIND_LIST: ph_kind = 5;
/// A matrix, whose items are its rows.
pub const PH_KIND_MATRIX: ph_kind = 6;
/// Items with names.
pub const PH_KIND_RECORD: ph_kind = 7;
/// An element of a number field or of its completions. Its items are the coefficients of the powers of the generator,
/// from the constant term up, and each has the generator as its name.
pub const PH_KIND_POLYNOMIAL: ph_kind = 8;

/// What a note is about. Later releases may add kinds.
pub type ph_note_kind = c_int;

/// There is no such note.
pub const PH_NOTE_NONE: ph_note_kind = 0;
/// A text or a default may have been meant otherwise than it was read.
pub const PH_NOTE_READING: ph_note_kind = 1;
/// Coarse input gave fewer digits than were asked for.
pub const PH_NOTE_PRECISION: ph_note_kind = 2;
/// A list or a group is not proved complete.
pub const PH_NOTE_INCOMPLETE: ph_note_kind = 3;
/// The value rests on something that was not proved.
pub const PH_NOTE_ASSUMPTION: ph_note_kind = 4;
/// An option had no bearing on the operation.
pub const PH_NOTE_UNUSED_OPTION: ph_note_kind = 5;

/// A result, or a part of one. Its parts and strings belong to it, and last until it is freed.
pub struct ph_result {
    value: Value,
    name: Option<CString>,
    /// Only a whole result has one.
    answer: Option<Answer>,
    items: OnceLock<Vec<ph_result>>,
    details: OnceLock<Box<ph_result>>,
    strings: [OnceLock<Option<CString>>; 4],
}

impl ph_result {
    pub(super) fn new(answer: Answer) -> Self {
        ph_result { answer: Some(answer.clone()), ..Self::part(answer.value(), None) }
    }

    fn part(value: &Value, name: Option<&str>) -> Self {
        ph_result {
            value: value.clone(),
            name: name.map(c_string),
            answer: None,
            items: OnceLock::new(),
            details: OnceLock::new(),
            strings: Default::default(),
        }
    }

    fn items(&self) -> &[ph_result] {
        self.items.get_or_init(|| match &self.value {
            Value::Record(fields) => fields.iter().map(|(name, value)| Self::part(value, Some(name))).collect(),
            Value::Polynomial(name, items) => items.iter().map(|value| Self::part(value, Some(name))).collect(),
            other => other.items().into_iter().map(|value| Self::part(value, None)).collect(),
        })
    }

    fn padic(&self) -> Option<&Padic> {
        if let Value::Padic(number) = &self.value { Some(number) } else { None }
    }

    fn string(&self, slot: usize, make: impl FnOnce() -> Option<String>) -> Option<*const c_char> {
        self.strings[slot].get_or_init(|| make().as_deref().map(c_string)).as_ref().map(|string| string.as_ptr())
    }
}

/// A part of a result, or `missing` if it has no such part. `result` is NULL or live.
unsafe fn read<T>(result: *const ph_result, missing: T, part: impl FnOnce(&ph_result) -> Option<T>) -> T {
    let mut found = None;
    guard(|| {
        // SAFETY: as the caller promises.
        found = unsafe { result.as_ref() }.and_then(part);
        Ok(())
    });
    found.unwrap_or(missing)
}

/// Its kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_kind(result: *const ph_result) -> ph_kind {
    let kind = |result: &ph_result| match result.value {
        Value::Padic(_) => PH_KIND_PADIC,
        Value::Rational(_) => PH_KIND_RATIONAL,
        Value::Boolean(_) => PH_KIND_BOOLEAN,
        Value::Text(_) => PH_KIND_TEXT,
        Value::List(_) => PH_KIND_LIST,
        Value::Matrix(_) => PH_KIND_MATRIX,
        Value::Record(_) => PH_KIND_RECORD,
        Value::Polynomial(..) => PH_KIND_POLYNOMIAL,
    };
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, PH_KIND_NONE, |result| Some(kind(result))) }
}

/// Its value in GP's syntax, on one line: "6*11^-1 + 7 + O(11)". Words come without quotes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_text(result: *const ph_result) -> *const c_char {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.string(0, || Some(result.value.text()))) }
}

/// A whole result as the command prints it with --json; NULL for a part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_json(result: *const ph_result) -> *const c_char {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.string(1, || result.answer.as_ref().map(Answer::to_json))) }
}

/// Whatever qualifies a whole result, one note to a line, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_note(result: *const ph_result) -> *const c_char {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.string(2, || result.answer.as_ref()?.note().map(str::to_owned))) }
}

/// The kind of a line of ph_result_note, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_note_kind(result: *const ph_result, index: size_t) -> ph_note_kind {
    let kind = |result: &ph_result| {
        Some(match result.answer.as_ref()?.notes().get(index)?.kind {
            NoteKind::Reading => PH_NOTE_READING,
            NoteKind::Precision => PH_NOTE_PRECISION,
            NoteKind::Incomplete => PH_NOTE_INCOMPLETE,
            NoteKind::Assumption => PH_NOTE_ASSUMPTION,
            NoteKind::UnusedOption => PH_NOTE_UNUSED_OPTION,
        })
    };
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, PH_NOTE_NONE, kind) }
}

/// The unit of a p-adic number, in decimal; NULL for other kinds. It is "0" if no digit is nonzero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_unit(result: *const ph_result) -> *const c_char {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.string(3, || result.padic().map(Padic::unit))) }
}

/// The prime of a p-adic number; 0 for other kinds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_prime(result: *const ph_result) -> u64 {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, 0, |result| result.padic().map(Padic::prime)) }
}

/// The valuation of a p-adic number, or its precision if no digit is nonzero; 0 for other kinds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_valuation(result: *const ph_result) -> i64 {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, 0, |result| result.padic().map(Padic::valuation)) }
}

/// The absolute precision of a p-adic number; 0 for other kinds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_precision(result: *const ph_result) -> i64 {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, 0, |result| result.padic().map(Padic::precision)) }
}

/// The number of items in a list, matrix or record; 0 for other kinds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_length(result: *const ph_result) -> size_t {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, 0, |result| Some(result.items().len())) }
}

/// An item, counted from 0, or NULL past the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_item(result: *const ph_result, index: size_t) -> *const ph_result {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.items().get(index).map(std::ptr::from_ref)) }
}

/// The name of an item of a record; NULL for any other result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_name(result: *const ph_result) -> *const c_char {
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), |result| result.name.as_ref().map(|name| name.as_ptr())) }
}

/// The record of quantities that the option "explain" asked for, or NULL if there are none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_details(result: *const ph_result) -> *const ph_result {
    let details = |result: &ph_result| {
        let fields = Some(result.answer.as_ref()?.details()).filter(|fields| !fields.is_empty())?;
        Some(std::ptr::from_ref(
            &**result.details.get_or_init(|| Box::new(ph_result::part(&Value::Record(fields.to_vec()), None))),
        ))
    };
    // SAFETY: the header's rules on pointers.
    unsafe { read(result, null(), details) }
}

/// Frees a whole result. A part is left alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_result_free(result: *mut ph_result) {
    // SAFETY: the header's rules on pointers. Only a whole result was boxed by `create`.
    unsafe {
        if read(result, false, |result| Some(result.answer.is_some())) {
            destroy(result);
        }
    }
}
