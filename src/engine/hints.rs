//! What an earlier run suggests trying first. Nothing here is trusted.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Findings, Verdict};
use crate::circuit::{Edge, Kind};
use crate::evidence::{Fact, Trace};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hints {
    /// Edges that were equal in every run.
    pub equalities: Vec<(Edge, Edge)>,
    /// Clauses over latches that were invariant.
    pub lemmas: Vec<Fact>,
    /// Clauses over latches that held for some cycles, from searches that did not finish.
    pub guesses: Vec<Fact>,
    pub traces: Vec<Arc<Trace>>,
    /// The properties that failed.
    pub suspects: Vec<usize>,
}

impl Hints {
    /// What these findings suggest for a similar design.
    pub fn from_findings(findings: &Findings) -> Self {
        let is_latch = |edge: &Edge| matches!(findings.design.aig.kind(edge.node()), Kind::Latch(_));
        let steps = || findings.ledger.iter();
        let failures = || findings.properties.iter().filter_map(|finding| finding.failure.as_ref());
        let mut suspects: Vec<usize> = failures().map(|failure| failure.property).collect();
        suspects.sort_by_key(|&property| findings.properties[property].local != Verdict::Fails);
        Self {
            equalities: steps()
                .flat_map(|step| &step.equalities)
                .map(|&(node, edge)| (node.edge(), edge))
                .collect(),
            lemmas: steps()
                .flat_map(|step| &step.facts)
                .filter(|fact| fact.iter().all(is_latch))
                .cloned()
                .collect(),
            guesses: Vec::new(),
            traces: distinct(
                failures().map(|failure| failure.trace.clone()).collect(),
                Vec::new(),
                Arc::as_ptr,
            ),
            suspects,
        }
    }

    /// The hints of both, each once.
    pub fn joined(self, other: Self) -> Self {
        Self {
            equalities: distinct(self.equalities, other.equalities, |&pair| pair),
            lemmas: distinct(self.lemmas, other.lemmas, Fact::clone),
            guesses: distinct(self.guesses, other.guesses, Fact::clone),
            traces: distinct(self.traces, other.traces, Arc::clone),
            suspects: distinct(self.suspects, other.suspects, |&property| property),
        }
    }
}

fn distinct<T, K: Eq + std::hash::Hash>(first: Vec<T>, second: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen = FxHashSet::default();
    first.into_iter().chain(second).filter(|item| seen.insert(key(item))).collect()
}
