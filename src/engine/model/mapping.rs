//! Covers an and-inverter graph with few four-input gates.
//!
//! Priority cuts ranked by area flow (Mishchenko et al., ICCAD 2007). About a third of the
//! variables remain, and a multiplexer or an exclusive or propagates as one gate.

use smallvec::SmallVec;

use crate::circuit::{Aig, Edge, Kind, Node};
use crate::sat::{Interrupted, Lit, Netlist, Truth};

const CUTS_PER_NODE: usize = 5;
/// What a pin costs, where a gate costs 1.
const PIN_COST: f32 = 0.15;

#[derive(Clone, Copy)]
struct Cut {
    /// Rising; only the first `size` count.
    leaves: [Node; 4],
    size: u8,
    truth: Truth,
    flow: f32,
}

impl Cut {
    fn of(node: Node) -> Self {
        Self { leaves: [node; 4], size: 1, truth: Truth::PINS[0], flow: 0.0 }
    }

    fn leaves(&self) -> &[Node] {
        &self.leaves[..usize::from(self.size)]
    }

    /// The leaves of both cuts, if four are enough. The function is left to fill in.
    fn union(&self, other: &Self) -> Option<Self> {
        let mut cut = *self;
        for &leaf in other.leaves() {
            if !cut.leaves().contains(&leaf) {
                *cut.leaves.get_mut(usize::from(cut.size))? = leaf;
                cut.size += 1;
            }
        }
        cut.leaves[..usize::from(cut.size)].sort_unstable();
        Some(cut)
    }

    /// This cut's function over the leaves of a wider one.
    fn truth_over(&self, wider: &Self) -> Truth {
        self.leaves().iter().enumerate().rev().fold(self.truth, |truth, (from, leaf)| {
            let to = wider.leaves().iter().position(|other| other == leaf).unwrap_or(from);
            if to == from { truth } else { truth.rename(from, to) }
        })
    }
}

/// The netlist, and the literal of each node that it has. Inputs and latches keep their numbers.
pub fn map(
    aig: &Aig,
    roots: &[Edge],
    poll: &dyn Fn() -> Result<(), Interrupted>,
) -> Result<(Netlist, Vec<Option<Lit>>), Interrupted> {
    let mut readers = vec![0.0; aig.node_count()];
    aig.gates.iter().flatten().chain(roots).for_each(|edge| readers[edge.node().index()] += 1.0);
    let best = best_cuts(aig, &readers, poll)?;

    let mut used = vec![false; aig.node_count()];
    roots.iter().for_each(|root| used[root.node().index()] = true);
    for node in (aig.first_gate()..aig.node_count()).rev() {
        if used[node] {
            best[node].leaves().iter().for_each(|leaf| used[leaf.index()] = true);
        }
    }
    let mut netlist = Netlist::default();
    let mut lits = vec![None; aig.node_count()];
    lits[0] = Some(Lit::FALSE);
    for node in 1..aig.node_count() {
        if node < aig.first_gate() {
            lits[node] = Some(netlist.free());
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

fn best_cuts(
    aig: &Aig,
    readers: &[f32],
    poll: &dyn Fn() -> Result<(), Interrupted>,
) -> Result<Vec<Cut>, Interrupted> {
    // Each node's list is its best cuts in order, then the node itself.
    let mut cuts: Vec<SmallVec<[Cut; CUTS_PER_NODE + 1]>> = Vec::with_capacity(aig.node_count());
    let mut shared_flow = vec![0.0; aig.node_count()];
    for node in aig.nodes() {
        if node.index() % 512 == 0 {
            poll()?;
        }
        let mut kept = SmallVec::<[Cut; CUTS_PER_NODE + 1]>::new();
        if let Kind::And([a, b]) = aig.kind(node) {
            for left in &cuts[a.node().index()] {
                for right in &cuts[b.node().index()] {
                    let Some(mut cut) = left.union(right) else { continue };
                    cut.flow = 1.0
                        + cut.leaves().iter().map(|leaf| PIN_COST + shared_flow[leaf.index()]).sum::<f32>();
                    let rank = kept.partition_point(|other| other.flow <= cut.flow);
                    if rank < CUTS_PER_NODE && kept[..rank].iter().all(|other| other.leaves() != cut.leaves())
                    {
                        cut.truth = (left.truth_over(&cut) ^ a.is_inverted())
                            & (right.truth_over(&cut) ^ b.is_inverted());
                        kept.insert(rank, cut);
                        kept.truncate(CUTS_PER_NODE);
                    }
                }
            }
            shared_flow[node.index()] = kept[0].flow / readers[node.index()].max(1.0);
        }
        kept.push(Cut::of(node));
        cuts.push(kept);
    }
    Ok(cuts.iter().map(|cuts| cuts[0]).collect())
}
