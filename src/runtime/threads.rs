//! Sharing work among the threads that the caller allows.

use super::scheduler::in_order;
use super::signals::Blocked;
use super::{Error, contain, lock, watch};
use std::result::Result;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// `work(0), …, work(count - 1)`. The first failure in order is returned.
pub fn map<T: Send, E: Send + From<Error>>(
    stage: &'static str,
    count: usize,
    work: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    if count == 1 {
        // The stages within it tell more.
        return Ok(vec![work(0)?]);
    }
    watch::counting(stage, |report| map_reporting(count, &work, &|done| report(done as f64 / count as f64)))
}

/// [`map`], for one round of a stage that has done so much of its total.
pub fn map_part<T: Send, E: Send + From<Error>>(
    stage: &'static str,
    (done, total): (usize, usize),
    count: usize,
    work: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    watch::counting(stage, |report| map_reporting(count, &work, &|_| report(done as f64 / total as f64)))
}

fn map_reporting<T: Send, E: Send + From<Error>>(
    count: usize,
    work: &(dyn Fn(usize) -> Result<T, E> + Sync),
    report: &dyn Fn(usize) -> Result<(), Error>,
) -> Result<Vec<T>, E> {
    let workers = watch::threads().min(count);
    if workers < 2 {
        return (0..count).map(|index| report(index).map_err(E::from).and_then(|()| work(index))).collect();
    }
    let results: Vec<Mutex<Option<Result<T, E>>>> = (0..count).map(|_| Mutex::new(None)).collect();
    let succeeds = |index: usize| {
        let result = watch::poll().map_err(E::from).and_then(|()| contain(|| work(index)));
        lock(&results[index]).insert(result).is_ok()
    };
    until_one_fails(workers, count, &succeeds, report);
    results.iter().map_while(|result| lock(result).take()).collect()
}

/// Starts the indices in order. The closures are dynamic so that the scheduler is compiled once.
fn until_one_fails(
    workers: usize,
    count: usize,
    succeeds: &(dyn Fn(usize) -> bool + Sync),
    report: &dyn Fn(usize) -> Result<(), Error>,
) {
    let (come_under_watch, has_failed, mut done) = (watch::for_workers(), AtomicBool::new(false), 0);
    let indices = (0..count).take_while(|_| !has_failed.load(Relaxed));
    let watched_work = |index: usize| {
        let _watch = come_under_watch();
        has_failed.fetch_or(!succeeds(index), Relaxed);
    };
    in_order(workers, Blocked::new, indices, watched_work, watch::CALLBACK_INTERVAL, |finished| {
        done += usize::from(finished.is_some());
        // The workers see the callback's verdict when they next poll.
        let _ = report(done);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_the_first_failure_wins_on_any_number_of_threads() {
        for threads in [1, 2, 9] {
            let failing_from = |first: usize| {
                let work = |i: usize| if i < first { Ok(i * i) } else { Err(Error::Limit(i.to_string())) };
                watch::run(None, threads, 1 << 20, || map("test", 3000, work))
            };
            assert_eq!(failing_from(3000), Ok((0..3000).map(|i| i * i).collect()));
            assert_eq!(failing_from(1500), Err(Error::Limit("1500".into())));
        }
    }
}
