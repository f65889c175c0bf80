//! The handle for options.

use super::guard::{create, destroy, guard, text};
use super::status::{c_string, ph_status};
use crate::api::Options;
use crate::runtime::{Error, Result};
use libc::{c_char, c_int, c_void};

/// The prime, the precision and every other choice.
pub struct ph_options(pub(super) Options);

/// Hears the name of a stage and the fraction of it that is done. It returns 0 to go on, and anything else to
/// cancel. It must return: it may not throw or longjmp.
pub type ph_progress = Option<unsafe extern "C" fn(data: *mut c_void, stage: *const c_char, fraction: f64) -> c_int>;

/// `options` is NULL, or live and not in use on another thread.
unsafe fn edit<'a>(options: *mut ph_options) -> Result<&'a mut Options> {
    // SAFETY: as the caller promises.
    unsafe { options.as_mut() }
        .map(|options| &mut options.0)
        .ok_or_else(|| Error::Invalid("the options are NULL; make them with ph_options_new".into()))
}

/// Makes options with a prime and an absolute precision. Either may be 0, which leaves it unset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_options_new(p: u64, precision: i64, out: *mut *mut ph_options) -> ph_status {
    let given = [("p", p.to_string()), ("prec", precision.to_string())];
    let make = || {
        given
            .iter()
            .filter(|(_, value)| value != "0")
            .try_fold(Options::default(), |options, (name, value)| options.with(name, value))
    };
    // SAFETY: the header's rules on pointers.
    unsafe { create(out, || make().map(ph_options)) }
}

/// Sets an option by the command's name for it, without dashes in front: ("subspace", "algebraic").
/// A switch takes "true" or "false". On failure nothing changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_options_set(
    options: *mut ph_options,
    name: *const c_char,
    value: *const c_char,
) -> ph_status {
    // SAFETY: the header's rules on pointers.
    guard(|| unsafe { edit(options)?.set(text(name, "the option's name")?, text(value, "the option's value")?) })
}

/// Has long work call back about twenty times a second, always on the thread that called the library.
/// A NULL callback removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_options_set_progress(
    options: *mut ph_options,
    callback: ph_progress,
    data: *mut c_void,
) -> ph_status {
    let address = data.expose_provenance();
    guard(|| {
        // SAFETY: the header's rules on pointers.
        let options = unsafe { edit(options) }?;
        match callback {
            None => options.clear_progress(),
            Some(callback) => options.on_progress(move |stage, fraction| {
                let stage = c_string(stage);
                // SAFETY: the caller gave the function and its data for this use, and the stage outlives the call.
                unsafe { callback(std::ptr::with_exposed_provenance_mut(address), stage.as_ptr(), fraction) == 0 }
            }),
        }
        Ok(())
    })
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ph_options_free(options: *mut ph_options) {
    // SAFETY: the header's rules on pointers.
    unsafe { destroy(options) }
}
