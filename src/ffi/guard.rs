//! The one guard that every function goes through, and the checks on pointers.

use super::status::{PH_OK, ph_status, report};
use crate::runtime::{Error, Result, contain, refuse};
use libc::c_char;
use std::ffi::CStr;

/// Runs the body, and turns an error or a panic into a status.
pub fn guard(body: impl FnOnce() -> Result<()>) -> ph_status {
    contain(body).map_or_else(|error| report(&error), |()| PH_OK)
}

/// Stores a new handle in `out`, or NULL on failure. `out` is NULL or writable.
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T>) -> ph_status {
    guard(|| {
        if out.is_null() {
            refuse!(Invalid, "the pointer for the result is NULL; pass the address of a handle");
        }
        // SAFETY: it is not NULL, so the caller promises that it is writable.
        unsafe { out.write(std::ptr::null_mut()) };
        let handle = Box::into_raw(Box::new(make()?));
        // SAFETY: as above.
        unsafe { out.write(handle) };
        Ok(())
    })
}

/// `handle` is NULL, or came from [`create`] and is not used again.
pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: it came from `Box::into_raw`, and the caller gives it up.
        let owned = unsafe { Box::from_raw(handle) };
        guard(move || {
            drop(owned);
            Ok(())
        });
    }
}

/// `handle` is NULL or live.
pub unsafe fn borrow<'a, T>(handle: *const T, name: &str) -> Result<&'a T> {
    // SAFETY: the caller promises that a pointer that is not NULL is live.
    unsafe { handle.as_ref() }
        .ok_or_else(|| Error::Invalid(format!("{name} is NULL; check the status of the call that made it")))
}

/// `text` is NULL or ends in a zero byte.
pub unsafe fn text<'a>(text: *const c_char, name: &str) -> Result<&'a str> {
    if text.is_null() {
        refuse!(Invalid, "{name} is NULL; pass a string");
    }
    // SAFETY: it is not NULL, so the caller promises that it ends in a zero byte.
    let bytes = unsafe { CStr::from_ptr(text) };
    bytes.to_str().map_err(|error| {
        Error::Syntax(format!("{name} is not valid UTF-8 at byte {}; convert it", error.valid_up_to() + 1))
    })
}

/// `items` is NULL or holds `count` of them.
pub unsafe fn array<'a, T>(items: *const T, count: usize) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if items.is_null() => refuse!(Invalid, "the array of inputs is NULL, but its length is not 0"),
        _ if count > crate::runtime::limits::MAX_GENERATORS => {
            refuse!(Limit, "{count} inputs are past the limit of {}", crate::runtime::limits::MAX_GENERATORS)
        }
        // SAFETY: it is not NULL, so the caller promises its length.
        _ => Ok(unsafe { std::slice::from_raw_parts(items, count) }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::status::{PH_ERROR_INTERNAL, ph_last_error};

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(guard(|| panic!("a planted fault")), PH_ERROR_INTERNAL);
        // SAFETY: the message is a live C string.
        assert!(unsafe { text(ph_last_error(), "it") }.unwrap().contains("a planted fault"));
    }
}
