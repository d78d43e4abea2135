//! In a report, the chain of causes of a failure.

use circuit::Design;
use evidence::{Explainer, Waveform};
use explain::{ClauseKind, Link, Origin};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::source::Source;

const MOST_STEPS: usize = 200;

/// The answer to one "why?". The next step is about one of its reasons.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub subject: Value,
    /// The assignment that gave it, and the conditions that chose that. The gates give one, with only reasons.
    pub because: Vec<Cause>,
    /// `input`, `start`, `reset` or `undriven`, where no statement gave it within the trace.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Value {
    pub signal: String,
    pub value: String,
    pub cycle: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    pub reasons: Vec<Value>,
}

fn failure(design: &Design, property: usize, cycle: usize) -> Value {
    Value { signal: design.properties[property].name.clone(), value: "fails".into(), cycle }
}

pub fn of_statements(design: &Design, property: usize, cycle: usize, links: Vec<Link>) -> Vec<Step> {
    let value = |own: &explain::Reason| Value {
        signal: own.label.clone(),
        value: own.value.clone(),
        cycle: own.cycle,
    };
    let cause = |clause: &explain::Clause| Cause {
        text: Some(match &clause.kind {
            ClauseKind::Assignment => clause.text.clone(),
            ClauseKind::Hold => format!("kept by {}", clause.text),
            ClauseKind::Test(value) => format!("{} {value}", clause.text),
            ClauseKind::Obstacle(value) => format!("and {} {value}", clause.text),
        }),
        source: clause.spot.as_ref().map(|spot| (&spot.place).into()),
        reasons: clause.reasons.iter().map(value).collect(),
    };
    let origin = |origin| match origin {
        Origin::Input => "input",
        Origin::Start => "start",
        Origin::Reset => "reset",
        Origin::Undriven => "undriven",
    };
    let step = |Link { reason, answer }| Step {
        subject: reason.as_ref().map_or_else(|| failure(design, property, cycle), value),
        because: answer.clauses.iter().map(cause).collect(),
        origin: answer.origin.map(|own| origin(own).into()),
    };
    links.into_iter().map(step).collect()
}

pub fn of_gates(waveform: &Waveform, property: usize, cycle: usize) -> Vec<Step> {
    let (design, explainer) = (&waveform.design, Explainer::new(&waveform.design));
    let value = |own: &evidence::Reason| {
        let signal = &design.signals[own.signal];
        let digits = signal.bits.iter().rev().map(|&bit| u8::from(waveform.value(bit, own.cycle))).join("");
        Value {
            signal: signal.name.clone(),
            value: if digits.len() > 1 { format!("'b{digits}") } else { digits },
            cycle: own.cycle,
        }
    };
    let (mut steps, mut subject) = (Vec::<Step>::new(), failure(design, property, cycle));
    let mut reasons = explainer.why_unnamed(waveform, *design.properties[property].alarm(), cycle);
    loop {
        steps.push(Step {
            subject,
            because: vec![Cause { text: None, source: None, reasons: reasons.iter().map(value).collect() }],
            origin: None,
        });
        let leads_on = |own: &&evidence::Reason| {
            design.signals[own.signal].role != circuit::Role::Input
                && steps.iter().all(|step| step.subject != value(own))
        };
        let Some(next) = reasons.iter().find(leads_on).filter(|_| steps.len() < MOST_STEPS) else {
            return steps;
        };
        let edges = next.bits.iter().map(|&bit| design.signals[next.signal].bits[bit]).collect_vec();
        (subject, reasons) = (value(next), explainer.why(waveform, &edges, next.cycle));
    }
}

pub(super) fn rows(steps: &[Step]) -> Vec<String> {
    let mut rows = Vec::new();
    for (place, Step { subject: Value { signal, value, cycle }, because, origin }) in steps.iter().enumerate()
    {
        let origin = origin.as_ref().map(|own| format!(", from the {own}")).unwrap_or_default();
        rows.push(format!(
            "{signal} {}{value} in cycle {cycle}{origin}",
            if place == 0 { "" } else { "is " }
        ));
        for Cause { text, source, reasons } in because {
            let when =
                |own: &Value| if own.cycle == *cycle { String::new() } else { format!(" @{}", own.cycle) };
            let reasons = Some(
                reasons.iter().map(|own| format!("{} = {}{}", own.signal, own.value, when(own))).join(", "),
            )
            .filter(|own| !own.is_empty());
            let parts =
                [source.as_ref().map(Source::to_string), text.clone(), reasons.map(|own| format!("({own})"))];
            rows.extend(
                Some(format!("  {}", parts.into_iter().flatten().join("  ")))
                    .filter(|row| !row.trim().is_empty()),
            );
        }
    }
    rows
}
