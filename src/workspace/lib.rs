//! Revisions of a design: loading, solving, cancelling, watching, and carrying work over.
//!
//! Invariant: every message carries its revision, and a reader never sees one from a revision
//! after it has seen one from a later.

mod audit;
mod cache;
mod certifier;
mod driver;
mod history;
mod limit;
mod memory;
mod opening;
mod project;
mod requests;
mod resets;
mod shard;
#[cfg(test)]
mod tests;
mod view;
mod watch;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use diagnostic::Result;

pub use self::project::{Project, Watch};
pub use audit::audit;
pub use cache::Cache;
pub use cache::fuzz as fuzz_cache;
pub use history::{Change, History};
pub use opening::{ASSERTION, Opened, Waived};
use requests::Requests;
pub use shard::Shard;
pub use view::{Message, Results, Update, View, internal_error};
pub use watch::Watcher;

pub struct Workspace {
    pub messages: Receiver<Message>,
    requests: Arc<Requests>,
    driver: JoinHandle<()>,
}

impl Workspace {
    /// Starts on the first revision at once.
    pub fn open(project: Project) -> std::io::Result<Self> {
        let (sender, messages) = crossbeam_channel::unbounded();
        let requests = Arc::new(Requests::new(project, sender));
        let shared = requests.clone();
        let driver = std::thread::Builder::new().name("driver".into()).spawn(move || driver::run(&shared))?;
        Ok(Self { messages, requests, driver })
    }

    /// Solves the design again, even if it has not changed.
    pub fn rerun(&self) {
        self.requests.revise(true);
    }

    /// Goes on with other settings, or shows why there are none.
    pub fn reconfigure(&self, project: Result<Project>) {
        self.requests.reconfigure(project.map(Arc::new));
    }

    pub fn set_paused(&self, paused: bool) {
        self.requests.set_paused(paused);
    }

    /// Asks the engine to put this property first.
    pub fn prefer(&self, property: usize) {
        self.requests.prefer(property);
    }

    /// Cancels the run. Its work so far goes to the cache.
    pub fn stop(&self) {
        self.requests.close();
    }

    /// Stops, and waits a little for the cache to be written and child processes to end.
    pub fn close(self, patience: Duration) {
        self.stop();
        let deadline = Instant::now() + patience;
        while !self.driver.is_finished() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}
