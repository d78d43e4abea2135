//! How an assertion came to fail: where the attempt began, and which term let it down.

use itertools::Itertools;
use lower::record::{Claim, Move, Operator};

use super::{Clause, ClauseKind, Reading, Spot, Subject};

/// How many ticks of an attempt are explained, at each of its ends.
const TICKS_SHOWN: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    pub began: usize,
    /// The term that failed, as it is written, and what it was.
    pub term: String,
    pub truth: bool,
    pub cycle: usize,
    pub spot: Option<Spot>,
}

impl Reading<'_> {
    /// The attempt of a concurrent assertion that fails in this cycle, or for liveness is waiting in it.
    pub fn attempt(&self, subject: &Subject, cycle: usize) -> Option<Attempt> {
        let Subject::Claim(claim) = subject else { return None };
        let path = self.path(&self.guide.record.claims[*claim], cycle);
        let (cycle, (term, truth)) =
            path.iter().find_map(|&(step, cycle)| Some((cycle, self.culprit(step, cycle)?)))?;
        let term = &self.guide.record.terms[term];
        let spot = self.guide.spot(term.span, term.instance);
        Some(Attempt { began: path.last()?.1, term: self.guide.text(term.span), truth, cycle, spot })
    }

    pub(super) fn why_claim(&self, claim: usize, cycle: usize) -> Vec<Clause> {
        let claim = &self.guide.record.claims[claim];
        let (path, mut tests) = (self.path(claim, cycle), Vec::new());
        for (place, &(step, cycle)) in path.iter().enumerate() {
            if place < TICKS_SHOWN || place + TICKS_SHOWN >= path.len() {
                let culprit = self.culprit(step, cycle).filter(|_| place == 0);
                tests.extend(
                    culprit.into_iter().chain(self.met(step, cycle).rev()).map(|(term, _)| (term, cycle)),
                );
            }
        }
        let cycle = path.last().map_or(self.sampled_in(claim, cycle), |&(_, began)| began);
        if tests.is_empty() {
            tests.extend(claim.terms.iter().rev().map(|&term| (term, cycle)));
        }
        let clauses = tests.into_iter().filter_map(|(term, cycle)| self.test(term, cycle, ClauseKind::Test));
        clauses.chain(self.conditions(claim.branch, cycle)).collect()
    }

    /// Every name in a claim, and then in the conditions around it.
    pub(super) fn named_by(&self, claim: usize, cycle: usize) -> Vec<Subject> {
        let (record, mut named) = (&self.guide.record, Vec::new());
        let (claim, cycle) = (&record.claims[claim], self.sampled_in(&record.claims[claim], cycle));
        let around = record.around(claim.branch).flat_map(|branch| &branch.tests);
        let mut pending = claim.terms.iter().chain(around).copied().collect_vec();
        pending.reverse();
        while let Some(index) = pending.pop() {
            let term = &record.terms[index];
            if !term.value.is_empty() && !matches!(term.operator, Operator::Call(_)) {
                named.extend(self.locate(index, cycle).map(|bits| Subject::Bits { bits, reader: None }));
            }
            pending.extend(term.operands.iter().rev());
        }
        named
    }

    /// Where clocks are signals, a claim is judged in the step of the edge, on the values of the step before.
    fn sampled_in(&self, claim: &Claim, cycle: usize) -> usize {
        cycle.saturating_sub(usize::from(
            claim.ticking.is_some_and(|one| !self.guide.beats[one].clocks.is_empty()),
        ))
    }

    /// The moves of the attempt, last first, each with its cycle.
    fn path<'c>(&self, claim: &'c Claim, cycle: usize) -> Vec<(&'c Move, usize)> {
        let (last, into) =
            (self.sampled_in(claim, cycle), claim.moves.iter().into_group_map_by(|step| step.to));
        let taken = |to: Option<usize>, cycle: usize| {
            into.get(&to)?.iter().find(|step| self.is_true(step.is_taken, cycle)).map(|&step| (step, cycle))
        };
        let ticks = |cycle: usize| {
            (0..cycle).rev().filter(|&cycle| claim.ticking.is_none_or(|one| self.ticks(one, cycle)))
        };
        let end = match claim.is_liveness {
            false => taken(None, last),
            true => ticks(last + 1).find_map(|cycle| into.keys().sorted().find_map(|&to| taken(to, cycle))),
        };
        std::iter::successors(end, |&(step, cycle)| taken(Some(step.from?), ticks(cycle).next()?)).collect()
    }

    /// The terms that were as the move asks, each with its truth.
    fn met(&self, step: &Move, cycle: usize) -> impl DoubleEndedIterator<Item = (usize, bool)> {
        step.tests.iter().copied().filter(move |&(term, truth)| self.truth(term, cycle) == Some(truth))
    }

    /// A property asks for its terms to be true, unless it is negated.
    fn culprit(&self, step: &Move, cycle: usize) -> Option<(usize, bool)> {
        self.met(step, cycle).max_by_key(|&(term, truth)| (!truth, term))
    }
}
