//! The methods of a phase, each on a thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use diagnostic::Code;

use super::lane::Lane;
use super::phase::Phase;
use crate::Event;
use crate::tuning::Pace;

/// One method, to run on a thread of its own.
pub struct Task<'a> {
    pub name: &'static str,
    pace: Pace,
    /// Whether it can decide any property alone. The phase ends when none of those is left.
    complete: bool,
    work: Box<dyn FnOnce(&Lane) + Send + 'a>,
}

impl<'a> Task<'a> {
    pub fn helper(name: &'static str, pace: Pace, work: impl FnOnce(&Lane) + Send + 'a) -> Self {
        Self { name, pace, complete: false, work: Box::new(work) }
    }

    pub fn prover(name: &'static str, pace: Pace, work: impl FnOnce(&Lane) + Send + 'a) -> Self {
        Self { complete: true, ..Self::helper(name, pace, work) }
    }

    /// The same task, for a phase that is to last as long as it does.
    pub fn awaited(self) -> Self {
        Self { complete: true, ..self }
    }

    /// The same task, begun once `wait` has returned.
    pub fn after(wait: fn(&Lane), task: Self) -> Self {
        let work = move |lane: &Lane| {
            wait(lane);
            (task.work)(lane);
        };
        Self { work: Box::new(work), ..task }
    }
}

/// Runs the tasks until the scope is decided or the run is cancelled.
pub fn run(phase: &Phase, tasks: Vec<Task>) {
    let complete = &AtomicUsize::new(tasks.iter().filter(|task| task.complete).count());
    std::thread::scope(|threads| {
        for task in tasks {
            let body = move || {
                let (lane, name) =
                    (Lane::new(phase, task.pace, phase.board.options.meter.tally(task.name)), task.name);
                phase.board.say(Event::Trying { lane: name, is_on: true });
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| (task.work)(&lane))) {
                    lane.report_panic(task.name, &*panic);
                    // Without a first model, the other lanes would wait for ever.
                    if phase.version() == 0 {
                        phase.abandon();
                    }
                }
                phase.board.say(Event::Trying { lane: name, is_on: false });
                if task.complete && complete.fetch_sub(1, Relaxed) == 1 {
                    phase.abandon();
                }
                phase.wake();
            };
            if let Err(error) = std::thread::Builder::new().name(task.name.into()).spawn_scoped(threads, body)
            {
                phase.board.say(Event::Warning(
                    Code::System.warning(format!("cannot start a worker thread: {error}")),
                ));
                phase.abandon();
            }
        }
    });
}
