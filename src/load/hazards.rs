//! Decides whether code that Yosys would misread can ever run into that.

use rustc_hash::FxHashSet;
use varisat::{ExtendFormula, Lit, Solver};

use crate::lower::{Hazard, Net, Netlist, Node, Refusal};

/// The first hazard that some values of the inputs and registers lead to. `memories` are the arrays that Yosys has not split.
pub fn first_real(netlist: Netlist, memories: &[String]) -> Option<Refusal> {
    let Netlist { mut nets, hazards, .. } = netlist;
    nets.settle();
    let (mut solver, mut seen) = (Solver::new(), FxHashSet::default());
    let lit = |net: Net| Lit::from_index(nets.source(net).index(), !nets.source(net).is_inverted());
    let is_real = |hazard: &Hazard| {
        let mut pending = hazard.when.to_vec();
        while let Some(own) = pending.pop().map(|net| nets.source(net).plain()) {
            // Each gate is a choice.
            let [select, then, otherwise] = match nets.node(own) {
                _ if !seen.insert(own) => continue,
                Node::False => {
                    solver.add_clause(&[!lit(own)]);
                    continue;
                }
                Node::And(a, b) => [a, b, a],
                Node::Xor(a, b) => [a, !b, b],
                Node::Choice(select, then, otherwise) => [select, then, otherwise],
                Node::Buffer(inner) => [inner; 3],
                _ => continue,
            };
            for (side, value) in [(select, then), (!select, otherwise)] {
                solver.add_clause(&[!lit(side), !lit(value), lit(own)]);
                solver.add_clause(&[!lit(side), lit(value), !lit(own)]);
            }
            pending.extend([select, then, otherwise]);
        }
        solver.assume(&hazard.when.map(lit));
        solver.solve().unwrap_or(true)
    };
    let open = hazards
        .into_iter()
        .filter(|hazard| hazard.unless_memory.as_ref().is_none_or(|array| !memories.contains(array)));
    { open }.find(is_real).map(|hazard| hazard.refusal)
}
