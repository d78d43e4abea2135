//! What counts in a task of SymbiYosys: which checks, and in which steps.

use circuit::{Constraint, Design, Edge, Expect, Property, Role};
use diagnostic::{Code, Diagnostic};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::logic::Logic;
use crate::{Check, Flavor, ONE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Bmc,
    Prove,
    Cover,
    Live,
    Prep,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    pub mode: Mode,
    pub depth: usize,
    pub skip: usize,
    pub cover_assert: bool,
}

impl Rules {
    /// The step from which nothing counts, if there is one.
    pub fn bound(&self) -> Option<usize> {
        matches!(self.mode, Mode::Bmc | Mode::Cover).then_some(self.depth)
    }

    /// The steps before this one are not checked.
    pub fn start(&self) -> usize {
        if matches!(self.mode, Mode::Bmc | Mode::Prove) { self.skip } else { 0 }
    }

    pub(super) fn keeps(&self, check: &Check) -> bool {
        match (check.flavor, self.mode) {
            (Flavor::Assume, _) => true,
            (_, Mode::Prep) => false,
            (Flavor::Cover, mode) => mode == Mode::Cover,
            (Flavor::Assert, Mode::Live) => true,
            (Flavor::Assert, Mode::Cover) if !self.cover_assert => false,
            (Flavor::Assert, _) => check.recurs.is_none() || check.condition != ONE,
        }
    }

    /// Whether only a finite run can break this liveness assertion in the task.
    pub(super) fn cuts_short(&self, check: &Check) -> bool {
        check.flavor == Flavor::Assert && check.recurs.is_some() && self.mode != Mode::Live
    }

    /// Names the liveness assertions that a task for safety does not decide.
    pub(super) fn warning(&self, checks: &[Check]) -> Option<Diagnostic> {
        let is_meant = matches!(self.mode, Mode::Bmc | Mode::Prove);
        let names = checks.iter().filter(|check| is_meant && self.cuts_short(check)).map(|check| &check.name);
        let (count, names) = (names.clone().count(), names.take(3).join(", "));
        let more = if count > 3 { format!(" and {} more", count - 3) } else { String::new() };
        (count > 0).then(|| {
            Code::NotChecked
                .warning(format!("only `mode live` looks for endless runs that break {names}{more}"))
        })
    }

    pub(super) fn apply(&self, logic: &mut Logic, design: &mut Design) {
        if self.mode == Mode::Live {
            let assumed = design.properties.extract_if(.., |property| property.is_assumed());
            design.constraints.extend(assumed.map(|Property { name, bad, place, .. }| Constraint {
                name,
                holds: !bad,
                place,
            }));
        }
        let step = counter(logic, self.bound().unwrap_or(0).max(self.start()));
        for property in &mut design.properties {
            let [started, ended] = [Some(self.start()), self.bound()].map(|limit| {
                limit.map_or(Edge::FALSE, |limit| {
                    at_least(logic, &step, limit.saturating_sub(property.is_late.into()))
                })
            });
            property.bad = logic.graph.gates.all([property.bad, started, !ended]);
        }
        if self.mode == Mode::Cover && self.cover_assert {
            check_on_the_way(logic, design);
        }
        if design.properties.is_empty() {
            design.properties.push(Property::new("(nothing to check)".into(), Edge::FALSE, Expect::Hold));
            design.warnings.push(Code::NoProperty.warning("the task's mode leaves nothing to check"));
        }
    }
}

/// Makes each assertion count only on a run that comes to a cover for the first time.
fn check_on_the_way(logic: &mut Logic, design: &mut Design) {
    let mut arrives = Edge::FALSE;
    for cover in design.properties.iter().filter(|property| property.expect == Expect::Fail) {
        let before = has_been(logic, cover.bad);
        let is_first = logic.graph.gates.and(cover.bad, !before);
        arrives = logic.graph.gates.or(arrives, is_first);
    }
    for assertion in design.properties.iter_mut().filter(|property| property.is_assumed()) {
        let before = has_been(logic, assertion.bad);
        let ever = logic.graph.gates.or(before, assertion.bad);
        (assertion.bad, assertion.trigger) = (logic.graph.gates.and(ever, arrives), None);
    }
}

/// Whether the edge was true in any earlier cycle.
fn has_been(logic: &mut Logic, edge: Edge) -> Edge {
    let latch = logic.graph.latch(Some(false));
    let next = logic.graph.gates.or(latch, edge);
    logic.graph.connect(latch, next);
    logic.name_leaf(latch, Role::Register, "$seen".into(), None)
}

/// Counts the cycles, and stops at `end`.
fn counter(logic: &mut Logic, end: usize) -> Vec<Edge> {
    let bits: Vec<Edge> =
        (0..usize::BITS - end.leading_zeros()).map(|_| logic.graph.latch(Some(false))).collect();
    let mut carry = !at_least(logic, &bits, end);
    for (place, &bit) in bits.iter().enumerate() {
        let next = logic.graph.gates.xor(bit, carry);
        carry = logic.graph.gates.and(bit, carry);
        logic.graph.connect(bit, next);
        logic.name_leaf(bit, Role::Register, format!("$step[{place}]"), None);
    }
    bits
}

/// The number must fit the bits.
fn at_least(logic: &mut Logic, bits: &[Edge], number: usize) -> Edge {
    let gates = &mut logic.graph.gates;
    bits.iter().enumerate().fold(Edge::TRUE, |below, (place, &bit)| match number >> place & 1 {
        1 => gates.and(bit, below),
        _ => gates.or(bit, below),
    })
}
