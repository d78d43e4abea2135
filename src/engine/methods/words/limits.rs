//! The constants that a design compares its registers with. Simulation seldom counts up to them.

use circuit::{Aig, Edge, Node, Simulator, Word};
use itertools::Itertools;

use super::arithmetic::mask;
use super::vocabulary::Number;

const MOST_LIMITS: usize = 6;
/// A narrower register soon has had every value.
const NARROWEST: usize = 5;

/// By number, the values at which some gate that reads nothing else changes.
pub fn of(aig: &Aig, numbers: &[Number]) -> Vec<Vec<u64>> {
    // By node, the number that it is a function of, and the bits of it that it reads.
    let mut reads: Vec<Option<(usize, u64)>> = vec![None; aig.node_count()];
    let registers = numbers
        .iter()
        .enumerate()
        .filter(|(_, number)| number.is_register() && number.bits.len() >= NARROWEST);
    for (index, number) in registers {
        number
            .bits
            .iter()
            .enumerate()
            .for_each(|(place, bit)| reads[bit.node().index()] = Some((index, 1 << place)));
    }
    reads[0] = None;
    let mut outermost: Vec<Edge> = aig.latches.iter().map(|latch| latch.next).collect();
    for (gate, operands) in (aig.first_gate()..).zip(&aig.gates) {
        match operands.map(|operand| reads[operand.node().index()]) {
            _ if reads[gate].is_some() => {}
            [Some(a), Some(b)] if a.0 == b.0 => reads[gate] = Some((a.0, a.1 | b.1)),
            [None, None] => {}
            _ => outermost.extend(operands),
        }
    }
    let mut limits = vec![Vec::new(); numbers.len()];
    for node in outermost.into_iter().map(Edge::node).unique() {
        let Some((number, read)) = reads[node.index()].filter(|pair| pair.1.count_ones() > 2) else {
            continue;
        };
        let (bits, limits) = (&numbers[number].bits, &mut limits[number]);
        if read >> (bits.len() - 1) == 1 && limits.len() < MOST_LIMITS {
            let limit = equal_to(aig, node, bits).or_else(|| threshold(aig, node, bits));
            limits.extend(
                limit.filter(|limit| (2..mask(bits.len())).contains(limit) && !limits.contains(limit)),
            );
        }
    }
    limits
}

/// The one value that makes a gate true, if it is a conjunction of all the bits.
fn equal_to(aig: &Aig, node: Node, bits: &[Edge]) -> Option<u64> {
    let parts = aig.conjuncts(node.edge());
    let digit = |&bit: &Edge| [false, true].into_iter().find(|&is_one| parts.contains(&(bit ^ !is_one)));
    bits.iter().rev().try_fold(0, |value, bit| Some(value << 1 | u64::from(digit(bit)?)))
}

/// A value at which a gate comes to be what it is at the greatest, if it is not so at zero.
fn threshold(aig: &Aig, node: Node, bits: &[Edge]) -> Option<u64> {
    let (cut, roots, names) = aig.cut(&[node.edge()]);
    let mut simulator = Simulator::<1>::new(&cut);
    let mut at = |value: u64| {
        simulator.evaluate(|input| {
            let place = bits.iter().position(|bit| bit.node() == names[1 + input]);
            Word::splat(place.is_some_and(|place| (value >> place & 1 == 1) != bits[place].is_inverted()))
        });
        simulator.value(roots[0]).any()
    };
    let (mut low, mut high, first) = (0, mask(bits.len()), at(0));
    if at(high) == first {
        return None;
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if at(middle) == first { &mut low } else { &mut high }) = middle;
    }
    Some(high)
}
