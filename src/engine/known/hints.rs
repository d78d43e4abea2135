//! What an earlier run suggests trying first. Nothing here is trusted.

use std::sync::Arc;

use circuit::{Edge, Kind};
use evidence::{Basis, Detour, Fact, Trace};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::{Findings, Verdict};

/// Each group of equalities or of helpers costs a pass over the design, and every revision may add some.
const MOST_GROUPS: usize = 4;

/// Facts about words that led to a proof.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Helpers {
    /// Numbered on from the design's last node.
    pub gates: Vec<[Edge; 2]>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hints {
    /// Edges that were equal in every run, in groups that were each proved with the earlier ones merged.
    pub equalities: Vec<Vec<(Edge, Edge)>>,
    /// Clauses over the state that were invariant.
    pub lemmas: Vec<Fact>,
    /// Clauses over latches that held for some cycles, from searches that did not finish.
    pub guesses: Vec<Fact>,
    /// The properties that held, in the order proved, each with the depth of its induction.
    pub proofs: Vec<(usize, usize)>,
    pub helpers: Vec<Arc<Helpers>>,
    pub traces: Vec<Arc<Trace>>,
    /// The properties that failed.
    pub suspects: Vec<usize>,
}

impl Hints {
    /// What these findings suggest for a similar design.
    pub fn from_findings(findings: &Findings) -> Self {
        let is_latch = |edge: &Edge| matches!(findings.design.aig.kind(edge.node()), Kind::Latch(_));
        let claims: FxHashSet<Edge> =
            findings.design.properties.iter().map(|property| !property.bad).collect();
        let is_lemma =
            |fact: &&Fact| fact.iter().all(is_latch) || !matches!(fact[..], [only] if claims.contains(&only));
        let steps = || findings.ledger.iter();
        let failures = || findings.properties.iter().filter_map(|finding| finding.failure.as_ref());
        let mut suspects: Vec<usize> = failures().map(|failure| failure.property).collect();
        suspects.sort_by_key(|&property| findings.properties[property].local != Verdict::Fails);
        let proofs = findings
            .properties
            .iter()
            .enumerate()
            .filter_map(|(property, finding)| Some((finding.proof?, property)))
            .filter(|&(step, _)| matches!(findings.ledger[step].basis, Basis::Induction | Basis::Detour(_)));
        Self {
            equalities: few_groups(
                steps()
                    .filter(|step| step.basis == Basis::Induction)
                    .map(|step| step.equalities.iter().map(|&(node, edge)| (node.edge(), edge)).collect()),
            ),
            lemmas: steps().flat_map(|step| &step.facts).filter(is_lemma).cloned().collect(),
            guesses: Vec::new(),
            proofs: proofs.sorted().map(|(step, property)| (property, findings.ledger[step].depth)).collect(),
            helpers: steps().rev().filter_map(|step| step.detour()).take(MOST_GROUPS).map(helpers).collect(),
            traces: failures().map(|failure| failure.trace.clone()).unique_by(Arc::as_ptr).collect(),
            suspects,
        }
    }

    /// What the proofs so far suggest for another scope.
    pub(crate) fn of_proofs(findings: &Findings) -> Self {
        let Self { lemmas, proofs, helpers, .. } = Self::from_findings(findings);
        Self { lemmas, proofs, helpers, ..Self::default() }
    }

    /// Whether there is anything to prove again.
    pub(crate) fn has_proofs(&self) -> bool {
        !self.lemmas.is_empty() || !self.proofs.is_empty()
    }

    /// These hints and those of an earlier run, each once.
    pub fn joined(self, other: Self) -> Self {
        Self {
            // What is left of a group seldom proves the rest of it, so the whole group goes first.
            equalities: few_groups(other.equalities.into_iter().chain(self.equalities)),
            lemmas: distinct(self.lemmas, other.lemmas, Fact::clone),
            guesses: distinct(self.guesses, other.guesses, Fact::clone),
            proofs: distinct(self.proofs, other.proofs, |&(property, _)| property),
            helpers: distinct(self.helpers, other.helpers, Arc::clone)
                .into_iter()
                .take(MOST_GROUPS)
                .collect(),
            traces: distinct(self.traces, other.traces, Arc::clone),
            suspects: distinct(self.suspects, other.suspects, |&property| property),
        }
    }
}

fn helpers(detour: &Detour) -> Arc<Helpers> {
    let facts = detour.steps.iter().flat_map(|step| &step.facts).cloned().collect();
    Arc::new(Helpers { gates: detour.gates.clone(), facts })
}

/// The groups that are not empty. Those beyond the limit join the last.
fn few_groups(groups: impl Iterator<Item = Vec<(Edge, Edge)>>) -> Vec<Vec<(Edge, Edge)>> {
    let mut groups = groups.filter(|group| !group.is_empty());
    let mut few = groups.by_ref().take(MOST_GROUPS - 1).collect_vec();
    few.extend(Some(groups.flatten().unique().collect_vec()).filter(|last| !last.is_empty()));
    few
}

fn distinct<T, K: Eq + std::hash::Hash>(first: Vec<T>, second: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    first.into_iter().chain(second).unique_by(key).collect()
}
