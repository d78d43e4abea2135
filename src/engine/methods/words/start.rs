//! The first cycle, in which a design with a synchronous reset holds anything. A guess need not be true there.

use circuit::{Aig, Edge, Kind, Node, Ternary, Trits};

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
    let marks = marks(aig);
    let Some(&is_first) = marks.first() else { return };
    let reset =
        |node: Node| if let Kind::Latch(latch) = aig.kind(node) { aig.latches[latch].reset } else { None };
    let values = Ternary::evaluate(aig, |node| Trits::splat(reset(node)));
    let is_sure = |edge: &Edge| values.value(*edge).get(0) == Some(true);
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
