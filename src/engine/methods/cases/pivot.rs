//! Finds the node whose two cases are smallest, by trying many at once with three values.

use std::cmp::Reverse;

use circuit::{Edge, Kind, Node, Word};
use itertools::Itertools;

use super::subproblem::Subproblem;

const CANDIDATES: usize = 64;
/// The gates that the failure reads in the two cases may come to this many times those that it reads now.
const MOST_GROWTH: f64 = 1.6;
/// About so many gates stand for all in a count.
const SAMPLE: usize = 4096;

/// A bit for each case: two for each candidate.
type Cases = Word<2>;

/// Only nodes that the failure reads are tried: a solver does well on a premise that stays whole.
pub fn best(subproblem: &Subproblem, is_allowed: impl Fn(Node) -> bool) -> Option<Node> {
    let aig = &subproblem.aig;
    let (is_read, mut readers) = (aig.cone(&[subproblem.failure]), vec![0; aig.node_count()]);
    aig.gates.iter().flatten().for_each(|edge| readers[edge.node().index()] += 1);
    let nodes = aig
        .nodes()
        .skip(1)
        .filter(|&node| is_read[node.index()] && readers[node.index()] > 3 && is_allowed(node));
    let candidates = nodes.k_smallest_by_key(CANDIDATES, |node| Reverse(readers[node.index()])).collect_vec();
    let known = known(subproblem, &candidates);
    let [own, whole] = [&[subproblem.failure][..], &[subproblem.failure, subproblem.premise]]
        .map(|roots| sizes(subproblem, &known, roots));
    let limit = MOST_GROWTH * subproblem.failure_size() as f64;
    let worthwhile = candidates.into_iter().enumerate().filter(|&(index, _)| own[index] as f64 <= limit);
    worthwhile.min_by_key(|&(index, _)| whole[index]).map(|(_, pivot)| pivot)
}

/// By node, the cases in which it is known to be false, and to be true.
fn known(subproblem: &Subproblem, candidates: &[Node]) -> Vec<[Cases; 2]> {
    let aig = &subproblem.aig;
    let mut known = vec![[Cases::ZERO; 2]; aig.node_count()];
    known[0][0] = Cases::ONES;
    for ((index, node), value) in candidates.iter().enumerate().cartesian_product(0..2) {
        known[node.index()][value].set(2 * index + value, true);
    }
    for (index, &[a, b]) in (aig.first_gate()..).zip(&aig.gates) {
        let computed =
            [is(&known, a, false) | is(&known, b, false), is(&known, a, true) & is(&known, b, true)];
        known[index] = [known[index][0] | computed[0], known[index][1] | computed[1]];
    }
    known
}

fn is(known: &[[Cases; 2]], edge: Edge, value: bool) -> Cases {
    known[edge.node().index()][usize::from(value != edge.is_inverted())]
}

/// By candidate, about how many gates the roots read in its two cases together.
fn sizes(subproblem: &Subproblem, known: &[[Cases; 2]], roots: &[Edge]) -> [usize; CANDIDATES] {
    let aig = &subproblem.aig;
    let is_possible = !is(known, subproblem.failure, false) & !is(known, subproblem.premise, false);
    let mut is_read = vec![Cases::ZERO; aig.node_count()];
    roots.iter().for_each(|root| is_read[root.node().index()] = is_possible);
    let (mut sizes, mut random) = ([0; CANDIDATES], fastrand::Rng::with_seed(0));
    let stride = aig.gates.len().div_ceil(SAMPLE);
    for node in aig.nodes().rev() {
        let Kind::And([a, b]) = aig.kind(node) else { break };
        let is_open = is_read[node.index()] & !known[node.index()][0] & !known[node.index()][1];
        [a, b].iter().for_each(|edge| is_read[edge.node().index()] = is_read[edge.node().index()] | is_open);
        if is_open.any() && random.usize(..stride) == 0 {
            let stays = is_open & !is(known, a, true) & !is(known, b, true);
            (0..2 * CANDIDATES).for_each(|case| sizes[case / 2] += stride * usize::from(stays.get(case)));
        }
    }
    sizes
}
