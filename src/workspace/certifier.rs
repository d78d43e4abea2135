//! The thread that has each proof checked independently, behind the engine.

use std::cell::OnceCell;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::Update;
use super::requests::Requests;
use crate::engine::{Control, Event, Findings, cause_of};
use crate::evidence::{Checker, Reduction, Rejection, Scope};

struct Job {
    revision: u64,
    findings: Findings,
    proofs: Receiver<Event>,
    control: Arc<Control>,
}

pub struct Certifier(Sender<Job>);

impl Certifier {
    pub fn start(requests: Arc<Requests>) -> Self {
        let (sender, jobs) = unbounded::<Job>();
        std::thread::spawn(move || {
            for job in jobs {
                let revision = job.revision;
                let certify = std::panic::AssertUnwindSafe(|| {
                    certify(job, &|properties| requests.send(revision, Update::Certified(properties)))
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
        matches!(event, Event::Proved { .. } | Event::Lives { .. })
    }

    /// Checks the proofs in `findings`, then those sent to the returned channel until it closes.
    pub fn begin(&self, revision: u64, findings: &Findings, control: Arc<Control>) -> Sender<Event> {
        let (sender, proofs) = unbounded();
        let _ = self.0.send(Job { revision, findings: findings.clone(), proofs, control });
        sender
    }
}

fn certify(
    Job { mut findings, proofs, control, .. }: Job,
    report: &dyn Fn(Vec<usize>),
) -> Result<(), Rejection> {
    let design = findings.design.clone();
    let should_stop = || control.wait_while_paused();
    let mut checker = Checker::new(&design, &should_stop);
    let mut accepted = 0;
    // A run asks one question about liveness in each scope. Each has a checker, with the steps that it has accepted.
    let reductions: [OnceCell<Reduction>; 2] = Default::default();
    let mut of_liveness: [Option<(Checker, usize)>; 2] = Default::default();
    let mut pending: Vec<usize> = (0..findings.properties.len())
        .filter(|&property| findings.properties[property].proof.is_some())
        .collect();
    loop {
        // Steps are checked only once a verdict rests on them.
        if !pending.is_empty() {
            findings.ledger[accepted..].iter().try_for_each(|step| checker.accept(step))?;
            accepted = findings.ledger.len();
            checker.confirm(pending.iter().filter_map(|&property| {
                Some((property, findings.ledger[findings.properties[property].proof?].scope))
            }))?;
            report(std::mem::take(&mut pending));
        }
        let Ok(event) = proofs.recv() else {
            return checker.confirm(findings.claims());
        };
        findings.apply(&event);
        match event {
            Event::Proved { properties, .. } => pending = properties,
            Event::Lives { property, argument, .. } => {
                let (question, scope) = (&argument.question, argument.question.scope as usize);
                findings.ledger[accepted..].iter().try_for_each(|step| checker.accept(step))?;
                accepted = findings.ledger.len();
                let reduction =
                    reductions[scope].get_or_init(|| Reduction::new(&design, question, &findings.ledger));
                let (checker, accepted) = of_liveness[scope].get_or_insert_with(|| {
                    (Checker::after(&reduction.design, &reduction.premises, &should_stop), 0)
                });
                argument.steps.iter().skip(*accepted).try_for_each(|step| checker.accept(step))?;
                *accepted = argument.steps.len().max(*accepted);
                let is_own = reduction.owners.get(argument.goal) == Some(&property);
                if !is_own || checker.confirm([(argument.goal, Scope::Local)]).is_err() {
                    return Err(Rejection::Unproved(property));
                }
                report(vec![property]);
            }
            _ => {}
        }
    }
}
