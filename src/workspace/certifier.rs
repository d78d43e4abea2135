//! The thread that has each result checked independently, behind the engine.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, unbounded};
use engine::{Control, Event, Findings, cause_of};
use evidence::Rejection;

use super::Update;
use super::audit::audit;
use super::requests::Requests;

struct Job {
    revision: u64,
    findings: Findings,
    events: Receiver<Event>,
    control: Arc<Control>,
}

pub struct Certifier(Sender<Job>);

impl Certifier {
    pub fn start(requests: Arc<Requests>) -> Self {
        let (sender, jobs) = unbounded::<Job>();
        std::thread::spawn(move || {
            for Job { revision, findings, events, control } in jobs {
                let certify = std::panic::AssertUnwindSafe(|| {
                    audit(findings, &events, &|| control.wait_while_paused(), &|update| {
                        requests.send(revision, update)
                    })
                });
                match std::panic::catch_unwind(certify) {
                    Ok(Err(rejection)) if rejection != Rejection::Stopped => {
                        requests.send(revision, Update::Rejected(rejection))
                    }
                    Err(panic) => requests
                        .send(revision, Update::Rejected(Rejection::Crashed(cause_of(&*panic).into()))),
                    _ => requests.send(revision, Update::CertifierDone),
                }
            }
        });
        Self(sender)
    }

    /// Whether an event bears on what is to be checked.
    pub fn reads(event: &Event) -> bool {
        !matches!(event, Event::Trying { .. } | Event::Began(_) | Event::Warning(_))
    }

    /// Checks the results in `findings`, then those sent to the returned channel until it closes.
    pub fn begin(&self, revision: u64, findings: &Findings, control: Arc<Control>) -> Sender<Event> {
        control.set_audited();
        let (sender, events) = unbounded();
        let _ = self.0.send(Job { revision, findings: findings.clone(), events, control });
        sender
    }
}
