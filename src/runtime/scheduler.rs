//! The one scheduler. The command's `batch` compiles this file too, so it uses the standard library alone.
//!
//! A host rules out a standing pool: no thread may outlive a call, as the host may fork or unload us, and the
//! progress callback must run on the caller's thread. `batch` also needs results in order while the items still arrive.

use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

/// The results that may wait behind a slow item, which bounds the memory.
const BACKLOG: usize = 1024;

/// Works on the items with so many new threads, and hands the results to `deliver` on this thread, in order.
///
/// `deliver` is also called with none whenever `patience` passes without a result. What `while_starting` returns is
/// dropped once the threads have started. To stop early, let the items end.
pub fn in_order<I: Send, T: Send, G>(
    threads: usize,
    while_starting: impl FnOnce() -> G,
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(I) -> T + Sync,
    patience: Duration,
    mut deliver: impl FnMut(Option<T>),
) {
    let items = Mutex::new(items.fuse());
    let take_items = || items.lock().unwrap_or_else(PoisonError::into_inner);
    std::thread::scope(|scope| {
        // Each item has a channel for its result, and those channels queue in the order of the items.
        let (queue, in_turn) = mpsc::sync_channel(BACKLOG);
        let guard = while_starting();
        for _ in 0..threads {
            let (queue, work) = (queue.clone(), &work);
            let next = move || {
                let mut items = take_items();
                let item = items.next()?;
                let (sender, receiver) = mpsc::sync_channel(1);
                queue.send(receiver).ok().map(|()| (item, sender))
            };
            // A thread that the system refuses leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                std::iter::from_fn(next).for_each(|(item, sender)| _ = sender.send(work(item)));
            });
        }
        drop((guard, queue));
        for receiver in in_turn {
            loop {
                match receiver.recv_timeout(patience) {
                    Ok(result) => break deliver(Some(result)),
                    Err(RecvTimeoutError::Timeout) => deliver(None),
                    // The worker has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        }
    });
    // Items are left only if no thread started.
    take_items().by_ref().for_each(|item| deliver(Some(work(item))));
}
