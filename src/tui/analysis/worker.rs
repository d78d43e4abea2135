//! A thread for which only the latest job counts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, unbounded};

/// A job and its outcomes carry the same number.
pub type Ticketed<T> = (u64, T);

/// What a job may do while it runs.
pub struct Errand<'a, O> {
    /// True once a later job is waiting, or the worker is closed.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub reply: &'a mut dyn FnMut(O),
}

pub struct Worker<J, O> {
    pub jobs: Sender<Ticketed<J>>,
    pub outcomes: Receiver<Ticketed<O>>,
    is_closed: Arc<AtomicBool>,
}

impl<J: Send + 'static, O: Send + 'static> Worker<J, O> {
    /// A job that panics gives the outcome that `lost` makes, so that nothing waits for it.
    pub fn start(mut work: impl FnMut(J, Errand<O>) + Send + 'static, lost: fn() -> O) -> Self {
        let ((jobs, waiting), (replies, outcomes)) = (unbounded::<Ticketed<J>>(), unbounded());
        let is_closed = Arc::new(AtomicBool::new(false));
        let closed = is_closed.clone();
        std::thread::spawn(move || {
            let should_stop = &|| !waiting.is_empty() || closed.load(Relaxed);
            while let Ok(first) = waiting.recv() {
                let (ticket, job) = waiting.try_iter().last().unwrap_or(first);
                let reply = &mut |outcome| drop(replies.send((ticket, outcome)));
                let attempt = || work(job, Errand { should_stop, reply });
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt)).is_err() {
                    reply(lost());
                }
            }
        });
        Self { jobs, outcomes, is_closed }
    }

    /// Stops the job, and gives it until the deadline to clear up.
    pub fn close(self, deadline: Instant) {
        self.is_closed.store(true, Relaxed);
        drop(self.jobs);
        while self.outcomes.recv_deadline(deadline).is_ok() {}
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn closing_stops_the_job_and_waits_for_it() {
        let work = |has_ended: Arc<AtomicBool>, errand: Errand<()>| {
            (errand.reply)(());
            while !(errand.should_stop)() {
                std::thread::yield_now();
            }
            has_ended.store(true, Relaxed);
        };
        let (worker, has_ended) = (Worker::start(work, || ()), Arc::new(AtomicBool::new(false)));
        worker.jobs.send((0, has_ended.clone())).unwrap();
        worker.outcomes.recv().unwrap();
        worker.close(Instant::now() + Duration::from_secs(60));
        assert!(has_ended.load(Relaxed));
    }
}
