//! Decides whether code that Yosys would misread can ever run into that.

use diagnostic::{Code, Diagnostic, Result};
use lower::{Hazard, Net, Netlist, Node, Settings};
use rustc_hash::FxHashSet;
use varisat::{ExtendFormula, Lit, Solver};

/// Refuses what Yosys would misread, and warns of what it leaves out. `memories` are the arrays that it has not split.
pub fn judge(mut netlist: Netlist, settings: &Settings, memories: &[String]) -> Result<Vec<Diagnostic>> {
    netlist.settle_unknowns(!netlist.start.is_empty() || settings.reset.is_some());
    let errors = netlist
        .checks
        .iter()
        .filter(|check| check.is_error && settings.rules.is_none() && !settings.compares);
    let warning = errors.filter_map(|check| check.place.as_ref()).next();
    let warning = warning.map(|place| {
        Code::NotChecked.warning("through Yosys, `$error` and `$fatal` are not checked").in_place(Some(place))
    });
    first_real(netlist, memories).map_or(Ok(Vec::from_iter(warning)), Err)
}

/// The first hazard that some values of the inputs and registers lead to.
fn first_real(Netlist { nets, hazards, .. }: Netlist, memories: &[String]) -> Option<Diagnostic> {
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
