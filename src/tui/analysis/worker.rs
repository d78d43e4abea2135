//! A thread for which only the latest job counts.

use crossbeam_channel::{Receiver, Sender, unbounded};

/// A job and its outcomes carry the same number.
pub type Ticketed<T> = (u64, T);

/// What a job may do while it runs.
pub struct Errand<'a, O> {
    /// True once a later job is waiting.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub reply: &'a mut dyn FnMut(O),
}

pub struct Worker<J, O> {
    pub jobs: Sender<Ticketed<J>>,
    pub outcomes: Receiver<Ticketed<O>>,
}

impl<J: Send + 'static, O: Send + 'static> Worker<J, O> {
    /// A job that panics gives the outcome that `lost` makes, so that nothing waits for it.
    pub fn start(mut work: impl FnMut(J, Errand<O>) + Send + 'static, lost: fn() -> O) -> Self {
        let ((jobs, waiting), (replies, outcomes)) = (unbounded::<Ticketed<J>>(), unbounded());
        std::thread::spawn(move || {
            while let Ok(first) = waiting.recv() {
                let (ticket, job) = waiting.try_iter().last().unwrap_or(first);
                let reply = &mut |outcome| drop(replies.send((ticket, outcome)));
                let attempt = || work(job, Errand { should_stop: &|| !waiting.is_empty(), reply });
                if std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt)).is_err() {
                    reply(lost());
                }
            }
        });
        Self { jobs, outcomes }
    }
}
