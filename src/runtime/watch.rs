//! What the caller allows the running request: its threads, its memory, and whether to go on.
//!
//! It is held per thread, so that the mathematics needs only to call [`poll`] in its long loops.

use super::{Error, Result, refuse};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Takes the name of a stage and the fraction of it that is done; returns whether to go on.
pub type Callback = Arc<dyn Fn(&str, f64) -> bool + Send + Sync>;

pub(super) const CALLBACK_INTERVAL: Duration = Duration::from_millis(50);

struct Watch {
    callback: Option<Callback>,
    cancelled: Arc<AtomicBool>,
    last_call: Instant,
    stage: (&'static str, f64),
    /// While items are being counted, the stages inside one item are not reported.
    counting: bool,
    threads: usize,
    memory: u64,
}

thread_local! {
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// Puts the earlier watch back when it is dropped.
pub(super) struct Restore(Option<Watch>);

impl Drop for Restore {
    fn drop(&mut self) {
        WATCH.set(self.0.take());
    }
}

fn install(callback: Option<Callback>, cancelled: Arc<AtomicBool>, threads: usize, memory: u64) -> Restore {
    let (last_call, stage) = (Instant::now(), ("starting", 0.0));
    Restore(WATCH.replace(Some(Watch { callback, cancelled, last_call, stage, counting: false, threads, memory })))
}

pub fn run<T>(callback: Option<Callback>, threads: usize, memory: u64, work: impl FnOnce() -> T) -> T {
    let _restore = install(callback, Arc::default(), threads, memory);
    work()
}

/// What a worker calls on its own thread to come under this thread's watch. It shares the cancelling and the memory
/// cap, starts no threads, and never runs the callback.
pub(super) fn for_workers() -> impl Fn() -> Restore + Sync {
    let cancelled = with(|watch| watch.cancelled.clone()).unwrap_or_default();
    let memory = memory_cap();
    move || install(None, cancelled.clone(), 1, memory)
}

/// Runs the work, which reports the fraction done through its argument. Stages within it are not reported.
pub(super) fn counting<T>(stage: &'static str, work: impl FnOnce(&dyn Fn(f64) -> Result<()>) -> T) -> T {
    let is_nested = set_counting(true);
    let result = work(&|fraction| report_count(stage, fraction, is_nested));
    set_counting(is_nested);
    result
}

/// Returns what it was before.
fn set_counting(counting: bool) -> bool {
    with(|watch| std::mem::replace(&mut watch.counting, counting)).unwrap_or(true)
}

fn report_count(stage: &'static str, fraction: f64, is_nested: bool) -> Result<()> {
    if !is_nested {
        with(|watch| watch.stage = (stage, fraction));
    }
    poll()
}

fn with<T>(action: impl FnOnce(&mut Watch) -> T) -> Option<T> {
    WATCH.with_borrow_mut(|watch| watch.as_mut().map(action))
}

/// Fails once the caller has asked to stop.
pub fn poll() -> Result<()> {
    let due = with(|watch| {
        let callback = watch.callback.as_ref().filter(|_| watch.last_call.elapsed() >= CALLBACK_INTERVAL)?.clone();
        watch.last_call = Instant::now();
        Some((callback, watch.stage))
    });
    // The borrow has ended here, as the callback may itself call the library.
    let stop = due.flatten().is_some_and(|(callback, (stage, done))| !callback(stage, done));
    if stop {
        with(|watch| watch.cancelled.store(true, Relaxed));
    }
    if with(|watch| watch.cancelled.load(Relaxed)) == Some(true) { Err(Error::Cancelled) } else { Ok(()) }
}

/// [`poll`], for arithmetic on large numbers, which has no way to fail. It unwinds to [`contain`](super::contain).
pub fn checkpoint() {
    if cfg!(panic = "unwind")
        && let Err(error) = poll()
    {
        std::panic::resume_unwind(Box::new(error));
    }
}

/// A [`checkpoint`] in a loop whose steps are too short to pay for one each.
#[inline(always)]
pub fn checkpoint_in_loop(step: usize) {
    if step % 256 == 255 {
        checkpoint();
    }
}

pub fn report(stage: &'static str, done: usize, total: usize) -> Result<()> {
    with(|watch| {
        if !watch.counting {
            watch.stage = (stage, done as f64 / total.max(1) as f64);
        }
    });
    poll()
}

pub fn threads() -> usize {
    with(|watch| watch.threads).unwrap_or(1)
}

/// How many threads the memory cap allows, if each needs so many bytes. Refusals count one thread, so that the
/// number allowed does not change them.
pub fn threads_within_memory(bytes: f64) -> usize {
    ((memory_cap() as f64 / bytes) as usize).max(1)
}

/// Runs the work on at most so many of the threads allowed.
pub fn with_threads<T>(most: usize, work: impl FnOnce() -> T) -> T {
    let allowed = threads();
    with(|watch| watch.threads = allowed.min(most));
    let result = work();
    with(|watch| watch.threads = allowed);
    result
}

pub fn memory_cap() -> u64 {
    with(|watch| watch.memory).unwrap_or(super::limits::DEFAULT_MEMORY)
}

/// Refuses work whose estimated size is past the caps. GMP aborts when memory runs out, so this comes first.
pub fn afford(what: &str, bytes: f64, word_products: f64) -> Result<()> {
    let megabytes = |bytes: f64| (bytes / f64::from(1 << 20)).ceil();
    if bytes > memory_cap() as f64 {
        refuse!(
            Limit,
            "{what} needs about {} MB, past the memory limit of {} MB; ask for fewer digits, or raise the option max-memory",
            megabytes(bytes),
            megabytes(memory_cap() as f64)
        );
    }
    if word_products > super::limits::MAX_WORK {
        refuse!(
            Limit,
            "{what} needs about {word_products:.0e} multiplications, past the limit of {:.0e}; ask for fewer digits, \
             a smaller p or a smaller genus",
            super::limits::MAX_WORK
        );
    }
    Ok(())
}
