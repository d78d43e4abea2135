//! Covers an and-inverter graph with few four-input gates.
//!
//! Priority cuts ranked by area flow (Mishchenko et al., ICCAD 2007). About a third of the
//! variables remain, and a multiplexer or an exclusive or propagates as one gate.

use circuit::{Aig, Edge, Kind, Node};
use sat::{Interrupted, Lit, Netlist, Truth};

use super::parities;

const CUTS_PER_NODE: usize = 5;
/// What a pin costs, where a gate costs 1.
const PIN_COST: f32 = 0.15;

#[derive(Clone, Copy)]
struct Cut {
    /// Rising; only the first `size` count, and the others are the constant.
    leaves: [Node; 4],
    /// A bit for each leaf, by its number's remainder.
    signature: u32,
    size: u8,
    truth: Truth,
}

impl Cut {
    fn of(node: Node) -> Self {
        let mut leaves = [Node::new(0); 4];
        leaves[0] = node;
        Self { leaves, signature: 1 << (node.index() % 32), size: 1, truth: Truth::PINS[0] }
    }

    fn leaves(&self) -> &[Node] {
        &self.leaves[..usize::from(self.size)]
    }

    /// The leaves of both cuts, if four are enough. The function is left to fill in.
    fn union(&self, other: &Self) -> Option<Self> {
        let signature = self.signature | other.signature;
        // More than four bits mean more than four leaves.
        if (0..4).fold(signature, |bits, _| bits & bits.wrapping_sub(1)) != 0 {
            return None;
        }
        let mut cut = Self { leaves: [Node::new(0); 4], signature, size: 0, truth: self.truth };
        let (mut mine, mut theirs) = (self.leaves(), other.leaves());
        loop {
            let leaf = match (mine.first(), theirs.first()) {
                (Some(&a), Some(&b)) => a.min(b),
                (Some(&leaf), None) | (None, Some(&leaf)) => leaf,
                (None, None) => return Some(cut),
            };
            *cut.leaves.get_mut(usize::from(cut.size))? = leaf;
            cut.size += 1;
            mine = &mine[usize::from(mine.first() == Some(&leaf))..];
            theirs = &theirs[usize::from(theirs.first() == Some(&leaf))..];
        }
    }

    /// This cut's function over the leaves of a wider one.
    fn truth_over(&self, wider: &Self) -> Truth {
        self.leaves().iter().enumerate().rev().fold(self.truth, |truth, (from, leaf)| {
            let to = wider.leaves().iter().position(|other| other == leaf).unwrap_or(from);
            if to == from { truth } else { truth.swap_pins(from, to) }
        })
    }
}

/// The netlist, and the literal of each node that it has. Inputs and latches keep their numbers.
///
/// No gate reads past one of the `opaque` roots.
pub fn map(
    aig: &Aig,
    roots: &[Edge],
    opaque: &[Edge],
    poll: &dyn Fn() -> Result<(), Interrupted>,
) -> Result<(Netlist, Vec<Option<Lit>>), Interrupted> {
    let mut readers = vec![0.0; aig.node_count()];
    aig.gates.iter().flatten().chain(roots).for_each(|edge| readers[edge.node().index()] += 1.0);
    let mut is_opaque = vec![false; aig.node_count()];
    opaque.iter().for_each(|root| is_opaque[root.node().index()] = true);
    let sums = parities::find(aig, &is_opaque);
    sums.keys().for_each(|node| is_opaque[node.index()] = true);
    let best = best_cuts(aig, &readers, &is_opaque, poll)?;
    let sum = |node: usize| is_opaque[node].then(|| sums.get(&Node::new(node))).flatten();

    let mut used = vec![false; aig.node_count()];
    roots.iter().for_each(|root| used[root.node().index()] = true);
    for node in (aig.first_gate()..aig.node_count()).rev() {
        if used[node] {
            let leaves = sum(node).map_or(best[node].leaves(), |sum| &sum.terms);
            leaves.iter().for_each(|leaf| used[leaf.index()] = true);
        }
    }
    let mut netlist = Netlist::default();
    let mut lits = vec![None; aig.node_count()];
    lits[0] = Some(Lit::FALSE);
    for node in 1..aig.node_count() {
        if node < aig.first_gate() {
            lits[node] = Some(netlist.free());
        } else if used[node]
            && let Some(sum) = sum(node)
        {
            let terms = sum.terms.iter().map(|term| lits[term.index()].expect("terms are mapped")).collect();
            lits[node] = Some(parity(&mut netlist, terms) ^ sum.is_inverted);
        } else if used[node] {
            let pins = std::array::from_fn(|n| {
                best[node].leaves().get(n).and_then(|leaf| lits[leaf.index()]).unwrap_or(Lit::FALSE)
            });
            lits[node] = Some(netlist.gate(best[node].truth, pins));
        }
    }
    netlist.seal();
    Ok((netlist, lits))
}

/// A balanced tree of gates.
fn parity(netlist: &mut Netlist, mut terms: Vec<Lit>) -> Lit {
    while terms.len() > 1 {
        let pins = |some: &[Lit]| std::array::from_fn(|pin| some.get(pin).copied().unwrap_or(Lit::FALSE));
        terms = terms.chunks(4).map(|some| netlist.gate(Truth::PARITY, pins(some))).collect();
    }
    terms.pop().unwrap_or(Lit::FALSE)
}

fn best_cuts(
    aig: &Aig,
    readers: &[f32],
    is_opaque: &[bool],
    poll: &dyn Fn() -> Result<(), Interrupted>,
) -> Result<Vec<Cut>, Interrupted> {
    // Each node's run of `cuts` is its best ones in order, then the node itself.
    let (mut cuts, mut starts) = (Vec::<Cut>::with_capacity(4 * aig.node_count()), vec![0]);
    let mut shared_flow = vec![0.0; aig.node_count()];
    // With their flows, and the cuts that they are made of.
    let mut kept: Vec<(f32, Cut, [usize; 2])> = Vec::new();
    for node in aig.nodes() {
        if node.index() % 512 == 0 {
            poll()?;
        }
        if let Kind::And([a, b]) = aig.kind(node) {
            let run = |edge: Edge| {
                let (index, end) = (edge.node().index(), starts[edge.node().index() + 1]);
                (if is_opaque[index] { end - 1 } else { starts[index] })..end
            };
            for left in run(a) {
                for right in run(b) {
                    let Some(cut) = cuts[left].union(&cuts[right]) else { continue };
                    let flow = 1.0
                        + cut.leaves().iter().map(|leaf| PIN_COST + shared_flow[leaf.index()]).sum::<f32>();
                    let rank = kept.iter().take_while(|other| other.0 <= flow).count();
                    if rank < CUTS_PER_NODE && kept[..rank].iter().all(|other| other.1.leaves != cut.leaves) {
                        kept.truncate(CUTS_PER_NODE - 1);
                        kept.insert(rank, (flow, cut, [left, right]));
                    }
                }
            }
            shared_flow[node.index()] = kept[0].0 / readers[node.index()].max(1.0);
            for (_, cut, [left, right]) in kept.drain(..) {
                let truth = (cuts[left].truth_over(&cut) ^ a.is_inverted())
                    & (cuts[right].truth_over(&cut) ^ b.is_inverted());
                cuts.push(Cut { truth, ..cut });
            }
        }
        cuts.push(Cut::of(node));
        starts.push(cuts.len());
    }
    Ok(starts[..aig.node_count()].iter().map(|&start| cuts[start]).collect())
}
