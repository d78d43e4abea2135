//! Answers "why?" with statements: the assignment that won, the conditions that chose it, and the
//! operands that mattered.

mod winners;

use std::collections::VecDeque;

use itertools::Itertools;
use lower::record::{Operator, Probes};
use rustc_hash::FxHashSet;

use super::operands::{ALL, Use};
use super::{Reading, Reason, Spot, Subject};
use winners::{Event, Win};

/// An answer has at most so many clauses: a loop can make any number.
const MOST_CLAUSES: usize = 40;
const MOST_LINKS: usize = 200;
/// How many ports and joined nets a value is followed through.
const MOST_PORTS: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub clauses: Vec<Clause>,
    /// The names on the far side of the ports that the value came through.
    pub through: Vec<String>,
    /// Where the value comes from, if no statement gave it.
    pub origin: Option<Origin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Input,
    /// It has kept the value that it started with.
    Start,
    /// It has kept the value that the reset gave it.
    Reset,
    Undriven,
}

/// Some code that had a part in the value.
#[derive(Clone, Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub text: String,
    pub spot: Option<Spot>,
    pub cycle: usize,
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClauseKind {
    Assignment,
    /// An assignment that gave a register the value which it had.
    Hold,
    /// A condition, a selector or a term of an assertion, and its value in words.
    Test(String),
    /// The same for one that kept another assignment from running.
    Obstacle(String),
}

/// One question on the way from a failure to its first cause.
pub struct Link {
    /// `None` for the failure itself.
    pub reason: Option<Reason>,
    pub answer: Answer,
}

impl Reading<'_> {
    /// Asks why, and then why the first reason that leads further, until none does.
    pub fn chain(&self, claim: &Subject, cycle: usize) -> Vec<Link> {
        let (mut links, mut asked) =
            (vec![Link { reason: None, answer: self.why(claim, cycle) }], FxHashSet::default());
        while let Some(last) = links.last().filter(|_| links.len() < MOST_LINKS) {
            let mut reasons = last.answer.clauses.iter().flat_map(|clause| &clause.reasons);
            let Some(next) =
                reasons.find(|own| !own.is_input && asked.insert((own.subject.clone(), own.cycle))).cloned()
            else {
                break;
            };
            links.push(Link { answer: self.why(&next.subject, next.cycle), reason: Some(next) });
        }
        links
    }

    pub fn why(&self, subject: &Subject, cycle: usize) -> Answer {
        let mut answer = match subject {
            Subject::Claim(claim) => Answer { clauses: self.why_claim(*claim, cycle), ..Answer::default() },
            Subject::Bits { bits, reader } => self.why_bits(bits.clone(), *reader, cycle),
        };
        let clauses = std::mem::take(&mut answer.clauses).into_iter();
        let key = |clause: &Clause| {
            let subjects = clause.reasons.iter().map(|reason| (reason.label.clone(), reason.value.clone()));
            (clause.text.clone(), clause.cycle, subjects.collect_vec())
        };
        answer.clauses = clauses.unique_by(key).take(MOST_CLAUSES).collect();
        answer
    }

    /// Where the statement is that gave some bits their value.
    pub fn winner(&self, subject: &Subject, cycle: usize) -> Option<Spot> {
        let first = self.why(subject, cycle).clauses.into_iter().next();
        first.filter(|clause| clause.kind == ClauseKind::Assignment)?.spot
    }

    /// Up to `most` subjects: those that a claim names, and then those behind them, nearest first.
    pub fn causes(&self, claim: &Subject, cycle: usize, most: usize) -> Vec<Subject> {
        let Subject::Claim(index) = claim else { return Vec::new() };
        let mut causes = self.named_by(*index, cycle);
        let (mut queue, mut asked) = (VecDeque::from([(claim.clone(), cycle)]), FxHashSet::default());
        while let Some((subject, cycle)) = queue.pop_front().filter(|_| asked.len() < 4 * most) {
            if asked.insert((subject.clone(), cycle)) {
                let reasons = self.why(&subject, cycle).clauses.into_iter().flat_map(|clause| clause.reasons);
                queue.extend(reasons.map(|reason| (reason.subject, reason.cycle)));
                causes.push(subject);
            }
        }
        causes
    }

    fn why_bits(&self, mut bits: Probes, mut reader: Option<usize>, cycle: usize) -> Answer {
        let (record, mut answer) = (&self.guide.record, Answer::default());
        loop {
            let event = self.event(&bits, reader, cycle);
            let beyond = self.beyond_port(&bits, &event).filter(|_| answer.through.len() < MOST_PORTS);
            let Some(Subject::Bits { bits: next, reader: next_reader }) = beyond else {
                answer.clauses = self.clauses(&bits, &event, cycle);
                answer.origin = event.wins.is_empty().then(|| self.origin(&bits));
                if let Some(reset) =
                    answer.origin.filter(|&own| own == Origin::Start).and_then(|_| self.reset_of(&bits))
                {
                    answer.clauses.insert(0, self.assignment(&reset, 0, ClauseKind::Assignment));
                    answer.origin = Some(Origin::Reset);
                }
                return answer;
            };
            let name = record.variables[record.variable_of(next.start)].name.clone();
            if answer.through.contains(&name) {
                return Answer { origin: Some(self.origin(&bits)), ..Answer::default() };
            }
            answer.through.push(name);
            (bits, reader) = (next, next_reader);
        }
    }

    /// What is on the other side, if the bits only come through a port.
    fn beyond_port(&self, bits: &Probes, event: &Event) -> Option<Subject> {
        let record = &self.guide.record;
        match &event.wins[..] {
            [win] if self.is_port(win) => self.plain(self.value_use(win, event.cycle)?),
            [] => {
                let mut pairs = record.joined.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
                let is_driven = |bit: usize| self.guide.writers(&(bit..bit + 1)).next().is_some();
                let (_, other) = pairs.find(|&(own, other)| own == bits.start && is_driven(other))?;
                let end = record.variables[record.variable_of(other)].bits.end.min(other + bits.len());
                Some(Subject::Bits { bits: other..end, reader: None })
            }
            _ => None,
        }
    }

    fn is_port(&self, win: &Win) -> bool {
        self.guide.record.assignments[win.assignment].is_port
    }

    fn origin(&self, bits: &Probes) -> Origin {
        let record = &self.guide.record;
        match record.variables[record.variable_of(bits.start)].is_input {
            true => Origin::Input,
            false if self.guide.writers(bits).next().is_some() => Origin::Start,
            false => Origin::Undriven,
        }
    }

    fn clauses(&self, bits: &Probes, event: &Event, asked: usize) -> Vec<Clause> {
        let (record, mut clauses) = (&self.guide.record, Vec::new());
        for win in &event.wins {
            clauses.push(self.assignment(win, event.cycle, ClauseKind::Assignment));
            clauses.extend(self.conditions(record.assignments[win.assignment].branch, event.cycle));
        }
        if let Some(win) = event.wins.first() {
            clauses.extend(self.obstacles(bits, Some(win.assignment), event.cycle, asked));
        }
        if let Some((cycle, holds)) = &event.held {
            for win in holds {
                let mut clause = self.assignment(win, *cycle, ClauseKind::Hold);
                clause.reasons.retain(|reason| !reason.subject.overlaps(bits));
                clauses.push(clause);
                clauses.extend(self.conditions(record.assignments[win.assignment].branch, *cycle));
            }
            clauses.extend(self.obstacles(bits, holds.first().map(|win| win.assignment), *cycle, asked));
        }
        clauses
    }

    fn assignment(&self, win: &Win, cycle: usize, kind: ClauseKind) -> Clause {
        let assignment = &self.guide.record.assignments[win.assignment];
        let indices = assignment.indices.iter().map(|&term| Use { term, bits: ALL, cycle });
        let reasons = self.reasons(self.value_use(win, cycle).into_iter().chain(indices));
        let (text, spot) =
            (self.guide.text(assignment.span), self.guide.spot(assignment.span, assignment.instance));
        Clause { kind, text, spot, cycle, reasons }
    }

    /// The tests of a branch and of those around it, innermost first.
    pub(super) fn conditions(&self, branch: Option<usize>, cycle: usize) -> Vec<Clause> {
        let tests = self.guide.record.around(branch).flat_map(|branch| &branch.tests);
        tests
            .filter_map(|&test| self.test(test, cycle, ClauseKind::Test))
            .filter(|clause| !clause.reasons.is_empty())
            .collect()
    }

    pub(super) fn test(&self, index: usize, cycle: usize, kind: fn(String) -> ClauseKind) -> Option<Clause> {
        let term = &self.guide.record.terms[index];
        let value = match (term.operator, &self.bits(&term.value, cycle)?[..]) {
            (Operator::Label { .. }, [true]) => "matches".into(),
            (Operator::Label { .. }, _) => "does not match".into(),
            (_, [truth]) => format!("is {truth}"),
            _ => format!(
                "is {}",
                self.show(&term.value, &self.locate(index, cycle).unwrap_or_default(), cycle)?
            ),
        };
        let (text, spot) = (self.guide.text(term.span), self.guide.spot(term.span, term.instance));
        let reasons = self.reasons([Use { term: index, bits: ALL, cycle }]);
        Some(Clause { kind: kind(value), text, spot, cycle, reasons })
    }

    /// Why the assignments that would have given another value did not run in a cycle.
    fn obstacles(&self, bits: &Probes, winner: Option<usize>, cycle: usize, asked: usize) -> Vec<Clause> {
        let (record, mut clauses) = (&self.guide.record, Vec::new());
        for rival in self.rivals(bits, winner, cycle, asked).take(MOST_CLAUSES) {
            let assignment = &record.assignments[rival.assignment];
            let outermost = record
                .around(assignment.branch)
                .filter(|branch| !self.is_true(branch.is_reached, cycle))
                .last();
            let tests = outermost.map_or(&assignment.indices, |branch| &branch.tests);
            clauses.extend(tests.iter().filter_map(|&test| self.test(test, cycle, ClauseKind::Obstacle)));
        }
        clauses.retain(|clause| !clause.reasons.is_empty());
        clauses
    }
}
