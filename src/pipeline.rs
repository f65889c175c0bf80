//! One producer of a sequence of vectors, and consumers that each read all of it in order, on the caller's threads.
//!
//! The work is cut into tasks, one for each lane and chunk. They are started in an order in which each waits only
//! for earlier ones, so any number of threads completes them.

use crate::error::{Step, Stop};
use crate::watch::{self, lock};
use std::ops::Range;
use std::sync::{Condvar, Mutex, PoisonError, RwLock};
use std::time::Duration;

/// Measured: a chunk that costs this many products of words outweighs the handing over.
const CHUNK_COST: f64 = 3e6;
/// How many chunks the producer may be ahead.
const BUFFERS: usize = 4;

/// How many chunks each lane has finished, and the first task that failed. Lane 0 is the producer.
struct Board {
    state: Mutex<(Vec<usize>, usize)>,
    changed: Condvar,
}

impl Board {
    /// Does the task once the lanes are ready for it, unless an earlier one has failed.
    fn take_turn(&self, task: usize, is_ready: impl Fn(&[usize]) -> bool, work: impl FnOnce() -> Step<()>) -> Step<()> {
        let outcome = crate::panics::contain(|| self.wait(task, is_ready).and_then(|()| work()));
        let (finished, failed) = &mut *lock(&self.state);
        let lane = task % finished.len();
        match outcome {
            Ok(()) => finished[lane] += 1,
            Err(_) => *failed = task.min(*failed),
        }
        self.changed.notify_all();
        outcome
    }

    /// A cancelled task may never start, so this polls.
    fn wait(&self, task: usize, is_ready: impl Fn(&[usize]) -> bool) -> Step<()> {
        loop {
            watch::poll()?;
            let state = lock(&self.state);
            if state.1 < task {
                return Err(Stop::Imprecise);
            } else if is_ready(&state.0) {
                return Ok(());
            }
            drop(self.changed.wait_timeout(state, Duration::from_millis(20)));
        }
    }
}

pub struct Pipeline {
    count: usize,
    /// The vectors in a chunk, if threads pay.
    chunk: Option<usize>,
}

impl Pipeline {
    /// For `count` vectors, on each of which the consumers together spend `cost` products of words.
    pub fn new(count: usize, cost: f64) -> Self {
        let chunk = (CHUNK_COST / cost).ceil() as usize;
        Pipeline { count, chunk: (watch::threads() > 1 && 2 * chunk < count).then_some(chunk) }
    }

    /// A partition of 0..`width`, with a range for each consumer.
    pub fn shares(&self, width: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.chunk.map_or(1, |_| width.min(2 * watch::threads()));
        (0..count).map(move |i| i * width / count..(i + 1) * width / count)
    }

    /// `produce` shows the vectors of one range of indices after another.
    pub fn run<T: Clone + Send + Sync, C: Send>(
        &self,
        stage: &'static str,
        mut produce: impl FnMut(Range<usize>, &mut dyn FnMut(&[T]) -> Step<()>) -> Step<()> + Send,
        consumers: &mut [C],
        consume: impl Fn(&mut C, usize, &[T]) -> Step<()> + Sync,
    ) -> Step<()> {
        let Some(chunk) = self.chunk else {
            let mut index = 0;
            return produce(0..self.count, &mut |vector| {
                watch::report(stage, index, self.count)?;
                index += 1;
                consumers.iter_mut().try_for_each(|consumer| consume(consumer, index - 1, vector))
            });
        };
        let (lanes, chunks) = (1 + consumers.len(), self.count.div_ceil(chunk));
        let (producer, consumers) = (Mutex::new(produce), consumers.iter_mut().map(Mutex::new).collect::<Vec<_>>());
        let buffers: [_; BUFFERS] = std::array::from_fn(|_| RwLock::new(vec![Vec::new(); chunk]));
        let indices = |n: usize| n * chunk..self.count.min((n + 1) * chunk);
        let write = |n: usize| {
            let mut buffer = buffers[n % BUFFERS].write().unwrap_or_else(PoisonError::into_inner);
            let mut filled = 0;
            lock(&producer)(indices(n), &mut |vector| {
                vector.clone_into(&mut buffer[filled]);
                filled += 1;
                Ok(())
            })
        };
        let read = |n: usize, lane: usize| {
            let (buffer, mut consumer) =
                (buffers[n % BUFFERS].read().unwrap_or_else(PoisonError::into_inner), lock(&consumers[lane - 1]));
            indices(n).zip(&*buffer).try_for_each(|(index, vector)| consume(&mut consumer, index, vector))
        };
        // In round r the producer writes chunk r, and each consumer reads the one before.
        let board = Board { state: Mutex::new((vec![0; lanes], usize::MAX)), changed: Condvar::new() };
        watch::map(stage, lanes * (chunks + 1), |task| match (task / lanes, task % lanes) {
            (r, 0) if r < chunks => {
                let is_ready = |done: &[usize]| done[0] == r && done[1..].iter().all(|&read| read + BUFFERS > r);
                board.take_turn(task, is_ready, || write(r))
            }
            (0, _) | (_, 0) => Ok(()),
            (r, lane) => board.take_turn(task, |done| done[0] >= r && done[lane] == r - 1, || read(r - 1, lane)),
        })
        .map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    /// What each consumer saw of the vectors [i, 2i, …, 5i], when the one of index `fault` fails.
    fn seen(count: usize, threads: usize, fault: usize) -> Step<Vec<(Range<usize>, Vec<usize>)>> {
        watch::run(None, threads, 1 << 20, || {
            let pipeline = Pipeline::new(count, CHUNK_COST / 4.0);
            let mut consumers: Vec<_> = pipeline.shares(5).map(|columns| (columns, Vec::new())).collect();
            pipeline.run(
                "test",
                |mut range, visit| range.try_for_each(|i| visit(&[1, 2, 3, 4, 5].map(|c| c * i))),
                &mut consumers,
                |(columns, seen), index, vector| {
                    assert_eq!(index, vector[0]);
                    seen.extend(&vector[columns.clone()]);
                    if index == fault { Err(Error::Limit("fault".into()).into()) } else { Ok(()) }
                },
            )?;
            Ok(consumers)
        })
    }

    #[test]
    fn each_consumer_reads_its_columns_of_every_vector_in_order() {
        for (count, threads) in (1..50).flat_map(|count| [1, 2, 7].map(|threads| (count, threads))) {
            let consumers = seen(count, threads, count).unwrap();
            assert_eq!(consumers.len(), if threads > 1 && count > 8 { 5.min(2 * threads) } else { 1 });
            assert!(consumers.iter().flat_map(|(columns, _)| columns.clone()).eq(0..5));
            for (columns, seen) in consumers {
                assert!(seen.into_iter().eq((0..count).flat_map(|i| columns.clone().map(move |c| (c + 1) * i))));
            }
            for fault in [0, count / 2, count - 1] {
                assert!(matches!(seen(count, threads, fault), Err(Stop::Refused(Error::Limit(_)))));
            }
        }
    }

    #[test]
    fn cancelling_releases_the_tasks_that_wait() {
        let outcome = watch::run(Some(std::sync::Arc::new(|_, _| false)), 4, 1 << 20, || {
            let endless = |_: Range<usize>, _: &mut dyn FnMut(&[u8]) -> Step<()>| loop {
                watch::poll()?;
            };
            Pipeline::new(100, CHUNK_COST).run("test", endless, &mut [(); 3], |_, _, _| Ok(()))
        });
        assert!(matches!(outcome, Err(Stop::Refused(Error::Cancelled))));
    }
}
