//! Handles for curves, divisors and sessions.

use super::guard::{borrow, create, destroy, text};
use super::options::ph_options;
use super::status::ph_status;
use crate::api::{Curve, Divisor, Session};
use libc::{c_char, size_t};

/// A curve. It keeps its Frobenius data for the 16 primes last used, so later work on it is cheap.
pub struct ph_curve(pub(super) Curve);

/// A divisor of degree zero. It may outlive its curve, and serves any handle with the same equation.
pub struct ph_divisor(pub(super) Divisor);

/// The 16 curves last used, by their text: for hosts that cannot own a handle.
pub struct ph_session(Session);

/// Reads a curve, such as "y^2 + y = x^3 - x".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_curve_new(equation: *const c_char, out: *mut *mut ph_curve) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || Curve::parse(text(equation, "the curve's text")?).map(ph_curve)) }
}

/// The genus, or 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_curve_genus(curve: *const ph_curve) -> size_t {
    // SAFETY: the header's rules on pointers.
    unsafe { curve.as_ref() }.map_or(0, |curve| curve.0.genus())
}

/// Frees a curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_curve_free(curve: *mut ph_curve) {
    // SAFETY: the header's rules on pointers.
    unsafe { destroy(curve) }
}

/// Reads a divisor, such as "(0, 0) - inf", and checks that it lies on the curve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_divisor_new(
    curve: *const ph_curve,
    terms: *const c_char,
    out: *mut *mut ph_divisor,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || borrow(curve, "the curve")?.0.divisor(text(terms, "the divisor's text")?).map(ph_divisor)) }
}

/// Frees a divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_divisor_free(divisor: *mut ph_divisor) {
    // SAFETY: the header's rules on pointers.
    unsafe { destroy(divisor) }
}

/// Makes an empty session.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_session_new(out: *mut *mut ph_session) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || Ok(ph_session(Session::default()))) }
}

/// Like ph_curve_new, but the new handle shares its data with the last one made from the same text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_session_curve(
    session: *const ph_session,
    equation: *const c_char,
    out: *mut *mut ph_curve,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe {
        create(out, || borrow(session, "the session")?.0.curve(text(equation, "the curve's text")?).map(ph_curve))
    }
}

/// Like ph_session_curve, over the number field that the option "field" gives, whose variable the text may use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_session_curve_for(
    session: *const ph_session,
    equation: *const c_char,
    options: *const ph_options,
    out: *mut *mut ph_curve,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe {
        create(out, || {
            let (equation, options) = (text(equation, "the curve's text")?, borrow(options, "the options")?);
            borrow(session, "the session")?.0.curve_for(equation, &options.0).map(ph_curve)
        })
    }
}

/// Frees a session. Its curves stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_session_free(session: *mut ph_session) {
    // SAFETY: the header's rules on pointers.
    unsafe { destroy(session) }
}
