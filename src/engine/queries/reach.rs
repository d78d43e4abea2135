//! A run in which an edge is true, found by the whole engine.

use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Edge, Expect, Property};
use evidence::Trace;

use crate::{Control, Findings, Hints, Options, Verdict, run};

const POLL: Duration = Duration::from_millis(5);

pub enum Route {
    /// It ends in the first cycle in which the edge is true.
    Found(Trace),
    Unreachable,
}

/// The run keeps the design's constraints. `None` if stopped.
pub fn route_to(design: &Design, goal: Edge, should_stop: &dyn Fn() -> bool) -> Option<Route> {
    let asked = Design {
        aig: design.aig.clone(),
        properties: vec![Property::new(String::new(), goal, Expect::Fail)],
        constraints: design.constraints.clone(),
        ..Design::default()
    };
    let (start, control) = (Findings::new(Arc::new(asked)), Control::default());
    let (mut findings, _) = std::thread::scope(|threads| {
        let engine = threads.spawn(|| run(start, Hints::default(), &Options::default(), &control, &drop));
        while !engine.is_finished() && !should_stop() {
            std::thread::sleep(POLL);
        }
        control.cancel();
        engine.join().ok()
    })?;
    let finding = findings.properties.pop().filter(|_| findings.fault.is_none())?;
    match finding.failure {
        Some(run) => Some(Route::Found(run.trace.resized(run.cycle + 1))),
        None => (finding.local == Verdict::Holds).then_some(Route::Unreachable),
    }
}
