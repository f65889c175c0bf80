//! A panic is a fault of ours, and reaches the caller as an error: never printed, and never across the C interface.

use super::Error;
use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
    /// Where the last contained panic arose, for the user's report.
    static ORIGIN: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs the work, and turns a panic into an error.
pub fn contain<T, E: From<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    install_hook();
    let outer = CONTAINING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    CONTAINING.set(outer);
    outcome.unwrap_or_else(|panic| Err(as_error(panic).into()))
}

fn install_hook() {
    // Panics elsewhere in the process still reach the hook that was there before.
    static HOOK: Once = Once::new();
    if !std::thread::panicking() {
        HOOK.call_once(|| {
            let earlier = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                if CONTAINING.get() {
                    // The slot is gone while a thread ends, and a second panic would abort.
                    _ = ORIGIN.try_with(|origin| origin.set(panic.location().map(|at| format!(" at {at}"))));
                } else {
                    earlier(panic);
                }
            }));
        });
    }
}

fn as_error(panic: Box<dyn Any + Send>) -> Error {
    if let Some(error) = panic.downcast_ref::<Error>() {
        return error.clone();
    }
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let origin = ORIGIN.try_with(Cell::take).ok().flatten().unwrap_or_default();
    Error::Internal(format!("{}{origin}", message.unwrap_or("a panic")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_says_where_it_arose() {
        let error = contain::<(), Error>(|| panic!("on purpose")).unwrap_err();
        assert!(
            matches!(&error, Error::Internal(text) if text.starts_with("on purpose at src/runtime/panics.rs:")),
            "{error}"
        );
    }
}
