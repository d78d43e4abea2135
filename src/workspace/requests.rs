//! What the reader asks of the driver, and the way back.

use std::sync::Arc;

use crossbeam_channel::Sender;
use diagnostic::Result;
use engine::Control;
use parking_lot::{Condvar, Mutex};

use super::{Message, Project, Update};

/// What to check, or why the configuration does not say.
pub type Settings = Result<Arc<Project>>;

#[derive(Clone)]
pub struct Request {
    pub revision: u64,
    /// Solve again even if the logic has not changed.
    pub forced: bool,
    pub settings: Settings,
    closed: bool,
    pub control: Arc<Control>,
}

/// The latest request, and the way back to the reader.
pub struct Requests {
    latest: Mutex<Request>,
    changed: Condvar,
    sender: Sender<Message>,
}

impl Requests {
    pub fn new(project: Project, sender: Sender<Message>) -> Self {
        let settings = Ok(Arc::new(project));
        let latest = Request { revision: 0, forced: false, settings, closed: false, control: Arc::default() };
        let requests = Self { latest: Mutex::new(latest), changed: Condvar::new(), sender };
        requests.revise(false);
        requests
    }

    /// Cancels the current revision and asks for the next.
    pub fn revise(&self, forced: bool) {
        self.ask(forced, None);
    }

    /// The same, with other settings from now on.
    pub fn reconfigure(&self, settings: Settings) {
        self.ask(false, Some(settings));
    }

    fn ask(&self, forced: bool, settings: Option<Settings>) {
        let mut latest = self.latest.lock();
        latest.control.cancel();
        *latest = Request {
            revision: latest.revision + 1,
            forced,
            settings: settings.unwrap_or_else(|| latest.settings.clone()),
            closed: latest.closed,
            control: Arc::new(latest.control.successor()),
        };
        self.send(latest.revision, Update::Loading);
        self.changed.notify_all();
    }

    pub fn close(&self) {
        let mut latest = self.latest.lock();
        latest.control.cancel();
        latest.closed = true;
        self.changed.notify_all();
    }

    pub fn set_paused(&self, paused: bool) {
        self.latest.lock().control.set_paused(paused);
    }

    pub fn prefer(&self, property: usize) {
        self.latest.lock().control.prefer(property);
    }

    pub fn send(&self, revision: u64, update: Update) {
        // A reader that has gone away needs no news.
        let _ = self.sender.send(Message { revision, update });
    }

    pub fn after(&self, revision: u64) -> Option<Request> {
        let mut latest = self.latest.lock();
        self.changed.wait_while(&mut latest, |latest| latest.revision == revision && !latest.closed);
        (!latest.closed).then(|| latest.clone())
    }
}
