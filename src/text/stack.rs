//! Reading is recursive, and a host may call on a small stack. So deeply nested text is read on a thread of its own.

use crate::runtime::{Error, Result, contain};
use std::cell::Cell;

/// Each level takes about 2 kB.
const SHALLOW: usize = 12;
const DEEP_STACK_BYTES: usize = 4 << 20;

thread_local! {
    static IS_ROOMY: Cell<bool> = const { Cell::new(false) };
    static WANTS_ROOM: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread may go so deep. If not, the reading must fail, and [`with_room`] repeats it.
pub(super) fn allows(depth: usize) -> bool {
    depth <= SHALLOW || IS_ROOMY.get() || {
        WANTS_ROOM.set(true);
        false
    }
}

/// Runs a reading, which must keep no part of its tree.
pub fn with_room<T: Send>(read: impl Fn() -> Result<T> + Sync) -> Result<T> {
    let outcome = read();
    if !WANTS_ROOM.replace(false) {
        return outcome;
    }
    let roomy = || {
        IS_ROOMY.set(true);
        contain(&read)
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(DEEP_STACK_BYTES).spawn_scoped(scope, roomy).ok();
        let outcome = thread.and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| {
            Err(Error::Limit("deeply nested text needs a thread, and none could be started; use fewer brackets".into()))
        })
    })
}
