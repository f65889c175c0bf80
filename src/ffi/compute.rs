//! The operations.

use super::curve::{ph_curve, ph_divisor};
use super::guard::{array, borrow, create, text};
use super::options::ph_options;
use super::result::ph_result;
use super::status::ph_status;
use crate::api::Input;
use crate::runtime::Result;
use libc::{c_char, size_t};

/// The pointers follow the header's rules.
unsafe fn run(
    curve: *const ph_curve,
    operation: &str,
    inputs: &[Input],
    options: *const ph_options,
) -> Result<ph_result> {
    // SAFETY: as the caller promises.
    let (curve, options) = unsafe { (borrow(curve, "the curve")?, borrow(options, "the options")?) };
    curve.0.compute(operation, inputs, &options.0).map(ph_result::new)
}

/// The pointers follow the header's rules.
unsafe fn on_divisors(
    curve: *const ph_curve,
    operation: &str,
    divisors: &[*const ph_divisor],
    options: *const ph_options,
) -> Result<ph_result> {
    // SAFETY: as the caller promises.
    unsafe {
        let inputs = divisors.iter().map(|&divisor| Ok(Input::Divisor(&borrow(divisor, "a divisor")?.0)));
        run(curve, operation, &inputs.collect::<Result<Vec<_>>>()?, options)
    }
}

/// The Coleman-Gross local height at p.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_local_height(
    curve: *const ph_curve,
    first: *const ph_divisor,
    second: *const ph_divisor,
    options: *const ph_options,
    out: *mut *mut ph_result,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || on_divisors(curve, "local", &[first, second], options)) }
}

/// The global p-adic height. The supports may meet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_global_height(
    curve: *const ph_curve,
    first: *const ph_divisor,
    second: *const ph_divisor,
    options: *const ph_options,
    out: *mut *mut ph_result,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || on_divisors(curve, "global", &[first, second], options)) }
}

/// The determinant of the global heights of `count` divisors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_regulator(
    curve: *const ph_curve,
    divisors: *const *const ph_divisor,
    count: size_t,
    options: *const ph_options,
    out: *mut *mut ph_result,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || on_divisors(curve, "regulator", array(divisors, count)?, options)) }
}

/// Any operation of the command, by its name, such as "frobenius" or "points", with its `count` inputs as text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_compute(
    curve: *const ph_curve,
    operation: *const c_char,
    inputs: *const *const c_char,
    count: size_t,
    options: *const ph_options,
    out: *mut *mut ph_result,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    unsafe {
        create(out, || {
            let inputs = array(inputs, count)?.iter().map(|&input| text(input, "an input").map(Input::Text));
            run(curve, text(operation, "the operation")?, &inputs.collect::<Result<Vec<_>>>()?, options)
        })
    }
}

/// 1 if the option bears on the operation, both by their names. Otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_operation_takes(operation: *const c_char, option: *const c_char) -> libc::c_int {
    // SAFETY: the header's rules on pointers.
    let [operation, option] = [operation, option].map(|name| unsafe { text(name, "a name") }.unwrap_or_default());
    crate::api::Operation::named(operation).is_ok_and(|operation| operation.takes(option)).into()
}
