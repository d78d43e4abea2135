//! The named wires of a module, as signals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::json::{Bit, Direction, Module, Wire};
use super::logic::Logic;
use super::nets::Nets;
use super::places::Places;
use super::storage::Storage;
use crate::circuit::{Role, Signal};
use crate::load::LoadError;

/// Inputs in the order declared, then the other wires by name, outermost first.
pub fn named(
    module: &Module,
    nets: &Nets,
    places: &Places,
    logic: &mut Logic,
    hidden: &[Bit],
) -> Result<Vec<Signal>, LoadError> {
    let input_rank = |name: &str| {
        module
            .ports
            .get_full(name)
            .filter(|(_, _, port)| port.direction != Direction::Output)
            .map(|(rank, ..)| rank)
    };
    // Newer Yosys names the enable wire of a labelled assertion after the label.
    let is_enable =
        |name: &str| name.strip_suffix("_EN").is_some_and(|label| module.cells.contains_key(label));
    let is_shown = |(name, wire): &(&String, &Wire)| {
        wire.hide_name == 0
            && !name.contains('$')
            && !is_enable(name)
            && !wire.bits.iter().all(|bit| hidden.contains(bit))
    };
    let mut wires: Vec<_> = module.netnames.iter().filter(is_shown).collect();
    wires.sort_by_cached_key(|(name, _)| (input_rank(name).unwrap_or(usize::MAX), name.matches('.').count()));
    let mut signals = Vec::new();
    for (name, wire) in wires {
        let drivers = || wire.bits.iter().filter_map(|&bit| Some(nets.driver(bit)?.0));
        let is_state = |cell: &super::json::Cell| Storage::of(cell).is_some() || cell.kind == "$anyconst";
        let role = match drivers().next() {
            _ if input_rank(name).is_some() => Role::Input,
            Some(_) if drivers().all(is_state) => Role::Register,
            _ => Role::Wire,
        };
        let driven_at = drivers().next().and_then(|cell| places.of_assignment(&cell.attributes, name));
        let (low, high) = (wire.offset, wire.offset + wire.bits.len() as i64 - 1);
        signals.push(Signal {
            name: name.clone(),
            role,
            bits: wire.bits.iter().map(|&bit| logic.edge(bit)).collect::<Result<_, _>>()?,
            range: ((low, high) != (0, 0)).then_some(if wire.upto == 0 { (high, low) } else { (low, high) }),
            place: driven_at.or_else(|| places.start(&wire.attributes)),
        });
    }
    Ok(signals)
}

/// Adds the inputs and latches that no wire carries, so that each has a name of its own.
pub fn name_the_rest(signals: &mut Vec<Signal>, leaves: Vec<Signal>) {
    let named: FxHashSet<_> =
        signals.iter().flat_map(|signal| &signal.bits).map(|edge| edge.node()).collect();
    let mut seen: FxHashMap<String, usize> = FxHashMap::default();
    for mut leaf in leaves.into_iter().filter(|leaf| !named.contains(&leaf.bits[0].node())) {
        let count = *seen.entry(leaf.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 {
            leaf.name += &format!("#{count}");
        }
        signals.push(leaf);
    }
}
