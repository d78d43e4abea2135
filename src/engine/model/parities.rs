//! Finds sums over GF(2) in which many terms cancel, as the data does in the syndrome of an error-correcting code.
//!
//! A solver is very slow to see that for itself.

use circuit::{Aig, Edge, Kind, Node};
use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

/// A longer sum counts as one term of those that read it.
const MOST_TERMS: usize = 512;
/// All sums together have at most so many terms for each node of the graph.
const TERMS_PER_NODE: usize = 32;
/// With fewer pairs that cancel, the gates are worth more as they are, since they may be shared.
const LEAST_PAIRS: usize = 4;

/// The exclusive or of some nodes, or its inverse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parity {
    /// Rising.
    pub terms: Vec<Node>,
    pub is_inverted: bool,
}

/// A gate as a parity, and the pairs of terms that cancel within the gates that it is made of.
type Sum = (Parity, usize);

/// The gates that are better made from their terms. No sum reads past an opaque node.
pub fn find(aig: &Aig, is_opaque: &[bool]) -> FxHashMap<Node, Parity> {
    let (mut sums, mut found) = (FxHashMap::<Node, Sum>::default(), FxHashMap::default());
    let mut room = TERMS_PER_NODE * aig.node_count();
    for node in aig.nodes().filter(|node| !is_opaque[node.index()]) {
        let Some(operands) = operands_of_xor(aig, node, is_opaque) else { continue };
        let alone = operands.map(|edge| edge.node());
        let [(a, a_pairs, a_flip), (b, b_pairs, b_flip)] = [0, 1].map(|side| match sums.get(&alone[side]) {
            Some((own, pairs)) => (&own.terms[..], *pairs, own.is_inverted),
            None => (&alone[side..=side], 0, false),
        });
        let merged = a.iter().merge_join_by(b, Ord::cmp).filter(|term| !term.is_both());
        let terms = merged.map(EitherOrBoth::into_left).copied().collect_vec();
        let Some(left) = room.checked_sub(terms.len()) else { break };
        room = left;
        let mut pairs = a_pairs.saturating_add(b_pairs).saturating_add((a.len() + b.len() - terms.len()) / 2);
        let is_inverted = a_flip ^ b_flip ^ operands[0].is_inverted() ^ operands[1].is_inverted();
        let parity = Parity { terms, is_inverted };
        if pairs >= LEAST_PAIRS.max(parity.terms.len() / 8) {
            found.insert(node, parity.clone());
            pairs = 0;
        }
        if parity.terms.len() <= MOST_TERMS {
            sums.insert(node, (parity, pairs));
        }
    }
    found
}

/// `a` and `b`, if the node is neither `a & b` nor `!a & !b`.
fn operands_of_xor(aig: &Aig, node: Node, is_opaque: &[bool]) -> Option<[Edge; 2]> {
    let Kind::And(halves) = aig.kind(node) else { return None };
    let operands = |half: Edge| match aig.kind(half.node()) {
        Kind::And(operands) if half.is_inverted() && !is_opaque[half.node().index()] => Some(operands),
        _ => None,
    };
    let ([a, b], others) = (operands(halves[0])?, operands(halves[1])?);
    (others == [!a, !b] || others == [!b, !a]).then_some([a, b])
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use circuit::{Builder, Design, Latch, Simulator, Word};
    use sat::Var;

    use super::*;
    use crate::model::{Model, Reduced, no_merges};

    const LEAVES: usize = 12;

    /// Half of its leaves are latches. Each goal is a gate, and most gates are sums of earlier ones.
    fn tangle(seed: u64) -> Design {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut gates = Builder::new(LEAVES / 2, vec![Latch { next: Edge::FALSE, reset: None }; LEAVES / 2]);
        let mut edges = (1..=LEAVES).map(|leaf| Node::new(leaf).edge()).collect_vec();
        for _ in 0..80 {
            let [a, b] = [(); 2].map(|()| edges[random.usize(..edges.len())] ^ random.bool());
            edges.push(if random.usize(..8) == 0 { gates.and(a, b) } else { gates.xor(a, b) });
        }
        Design::of_goals(gates.aig, edges.into_iter().skip(LEAVES).step_by(3), [])
    }

    #[test]
    fn the_data_cancels_out_of_a_syndrome() {
        let mut gates = Builder::new(16, Vec::new());
        let [data, errors] =
            [0, 8].map(|first| (first..first + 8).map(|input| gates.aig.input(input)).collect_vec());
        let sent = data.iter().fold(Edge::TRUE, |sum, &bit| gates.xor(sum, bit));
        let received = data.iter().zip(&errors).rev().fold(Edge::FALSE, |sum, (&bit, &error)| {
            let flipped = gates.xor(bit, error);
            gates.xor(sum, flipped)
        });
        let syndrome = gates.xor(sent, received);
        let mut is_opaque = vec![false; gates.aig.node_count()];
        let terms = errors.iter().map(|error| error.node()).collect();
        let expected = (syndrome.node(), Parity { terms, is_inverted: !syndrome.is_inverted() });
        assert_eq!(Vec::from_iter(find(&gates.aig, &is_opaque)), [expected]);
        is_opaque[sent.node().index()] = true;
        assert!(find(&gates.aig, &is_opaque).is_empty());
    }

    #[test]
    fn a_model_with_such_sums_has_the_values_of_the_design_and_so_have_its_signals() {
        let mut sums = 0;
        for seed in 0..100 {
            let (design, mut random) = (tangle(seed), fastrand::Rng::with_seed(seed));
            let reduced = Arc::new(Reduced::new(&design, &no_merges(&design.aig), |_| true));
            let (aig, model) = (&reduced.aig, Model::new(reduced.clone(), &|| Ok(())).unwrap());
            let (vars, model) = (model.netlist.var_count(), model.with_signals());
            sums += find(aig, &vec![false; aig.node_count()]).len();
            for _ in 0..20 {
                let leaves =
                    (1..aig.first_gate()).map(|leaf| Var::new(leaf).lit() ^ random.bool()).collect_vec();
                let (values, mut simulator) = (model.netlist.evaluate(&leaves), Simulator::<1>::new(aig));
                simulator.load(|latch| Word::splat(!leaves[aig.inputs + latch].is_negated()));
                simulator.evaluate(|input| Word::splat(!leaves[input].is_negated()));
                let signals = (0..vars).map(|var| Var::new(var).lit()).filter(|&lit| model.is_signal(lit));
                let signals =
                    signals.map(|lit| (lit, reduced.image(model.fact_against(&[!lit])[0]).unwrap()));
                for (lit, edge) in model.bads.iter().copied().zip(reduced.bads.iter().copied()).chain(signals)
                {
                    assert_eq!(
                        values[lit.var().index()] != lit.is_negated(),
                        simulator.value(edge).any(),
                        "seed {seed}"
                    );
                }
            }
        }
        assert!(sums > 100, "{sums}");
    }
}
