//! A thread that interrupts Z3's query in progress.
//!
//! Z3's own time limit starts a thread too, but aborts the process if it cannot.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

const POLL: Duration = Duration::from_millis(10);
const STACK: usize = 256 << 10;

#[derive(Default)]
pub struct Watchdog(Mutex<Query>);

#[derive(Default)]
struct Query {
    /// `None` between queries, when an interrupt would make Z3 drop assertions.
    deadline: Option<Instant>,
    was_interrupted: bool,
}

impl Watchdog {
    /// Runs `work`, and calls `interrupt` whenever one of its queries is late or `must_stop` holds.
    pub fn during<T>(
        interrupt: &(dyn Fn() + Sync),
        must_stop: &(dyn Fn() -> bool + Sync),
        work: impl FnOnce(&Watchdog) -> T,
    ) -> io::Result<T> {
        let watchdog = &Watchdog::default();
        thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    let mut query = watchdog.query();
                    if query.deadline.is_some_and(|deadline| deadline <= Instant::now() || must_stop()) {
                        query.was_interrupted = true;
                        interrupt();
                    }
                }
            })?;
            Ok(work(watchdog))
        })
    }

    /// The result of the query, unless it was interrupted.
    pub fn within<T>(&self, time: Duration, query: impl FnOnce() -> T) -> Option<T> {
        *self.query() = Query { deadline: Some(Instant::now() + time), was_interrupted: false };
        let result = query();
        if std::mem::take(&mut *self.query()).was_interrupted { None } else { Some(result) }
    }

    fn query(&self) -> MutexGuard<'_, Query> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
