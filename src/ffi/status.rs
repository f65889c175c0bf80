//! Status codes, and the message that goes with the last failure.

use crate::runtime::Error;
use libc::{c_char, c_int};
use std::cell::RefCell;
use std::ffi::CString;

/// PH_OK, or the kind of failure. Later releases may add kinds.
pub type ph_status = c_int;

/// Success.
pub const PH_OK: ph_status = 0;
/// The text could not be read, is not UTF-8, or has more than one reading.
pub const PH_ERROR_SYNTAX: ph_status = 1;
/// The request has no answer, or a pointer is NULL.
pub const PH_ERROR_INVALID: ph_status = 2;
/// The request is outside what the library or the chosen method covers.
pub const PH_ERROR_UNSUPPORTED: ph_status = 3;
/// The request is past a limit on size, memory or work.
pub const PH_ERROR_LIMIT: ph_status = 4;
/// The p-adic input is too coarse for any digit to be proved.
pub const PH_ERROR_PRECISION: ph_status = 5;
/// The progress callback asked to stop.
pub const PH_ERROR_CANCELLED: ph_status = 6;
/// A fault in the library. Its handles remain usable.
pub const PH_ERROR_INTERNAL: ph_status = 7;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

pub fn report(error: &Error) -> ph_status {
    // A thread that is being torn down has nowhere to keep a message, and still gets the code.
    let _ = MESSAGE.try_with(|message| message.replace(c_string(&error.to_string())));
    match error {
        Error::Syntax(_) => PH_ERROR_SYNTAX,
        Error::Invalid(_) => PH_ERROR_INVALID,
        Error::Unsupported(_) => PH_ERROR_UNSUPPORTED,
        Error::Limit(_) => PH_ERROR_LIMIT,
        Error::Precision(_) => PH_ERROR_PRECISION,
        Error::Cancelled => PH_ERROR_CANCELLED,
        Error::Internal(_) => PH_ERROR_INTERNAL,
    }
}

/// The version of the library, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn ph_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The cause and remedy of the last failure on this thread, or "". It lasts until this thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn ph_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
