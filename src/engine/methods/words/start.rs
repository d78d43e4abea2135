//! The first cycle, in which a design with a synchronous reset holds anything. A guess need not be true there.

use circuit::{Aig, Edge, Kind};
use itertools::Itertools;

use super::houdini::{Candidate, Sort};
use super::vocabulary::Vocabulary;

/// Latches that are true in the first cycle and in no other.
pub fn marks(aig: &Aig) -> Vec<Edge> {
    let mark = |index: usize| {
        let reset = aig.latches[index].reset?;
        (aig.latches[index].next == Edge::FALSE ^ !reset).then(|| aig.latch(index) ^ !reset)
    };
    (0..aig.latches.len()).filter_map(mark).collect()
}

/// Excuses from the first cycle the guesses that could be false in it, and adds what is known of that cycle.
pub fn excuse(aig: &Aig, vocabulary: &Vocabulary, candidates: &mut Vec<Candidate>) {
    let (marks, values) = (marks(aig), values_at_reset(aig));
    let Some(&is_first) = marks.first() else { return };
    let is_sure = |edge: &Edge| values[edge.node().index()] == Some(!edge.is_inverted());
    let mut doubtful =
        candidates.iter_mut().filter(|candidate| !candidate.fact.iter().any(is_sure)).peekable();
    if doubtful.peek().is_none() {
        return;
    }
    doubtful.for_each(|candidate| candidate.fact.push(is_first));
    let bits =
        vocabulary.numbers.iter().flat_map(|number| &number.bits).chain(&vocabulary.flags).chain(&marks);
    let known = bits.flat_map(|&bit| [bit, !bit]).filter(is_sure).map(|bit| [!is_first, bit]);
    let clauses = known.chain(marks.iter().map(|&mark| [is_first, !mark])).filter(|[a, b]| *a != !*b);
    candidates
        .extend(clauses.map(|clause| Candidate { fact: clause.into_iter().collect(), sort: Sort::Control }));
}

/// By node, its value in the first cycle, where that is plain.
fn values_at_reset(aig: &Aig) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::new();
    for node in aig.nodes() {
        values.push(match aig.kind(node) {
            Kind::False => Some(false),
            Kind::Input(_) => None,
            Kind::Latch(latch) => aig.latches[latch].reset,
            Kind::And(operands) => {
                let [a, b] = operands.map(|edge| Some(values[edge.node().index()]? != edge.is_inverted()));
                if [a, b].iter().contains(&Some(false)) { Some(false) } else { a.and(b) }
            }
        });
    }
    values
}
