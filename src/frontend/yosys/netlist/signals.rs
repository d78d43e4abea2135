//! The named wires of a module, as signals.

use circuit::Role;

use super::cells::Import;
use super::drivers::Drivers;
use super::json::{Cell, Direction, Module, Wire};
use super::places::Places;

/// Inputs in the order declared, then the other wires by name, outermost first.
pub fn named(module: &Module, nets: &Drivers, places: &Places, import: &mut Import) -> Vec<lower::Wire> {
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
    let is_shown =
        |(name, wire): &(&String, &Wire)| wire.hide_name == 0 && !name.contains('$') && !is_enable(name);
    let mut wires: Vec<_> = module.netnames.iter().filter(is_shown).collect();
    wires.sort_by_cached_key(|(name, _)| (input_rank(name).unwrap_or(usize::MAX), name.matches('.').count()));
    let mut signals = Vec::new();
    for (name, wire) in wires {
        let drivers = || wire.bits.iter().filter_map(|&bit| Some(nets.driver(bit)?.0));
        let is_state = |cell: &Cell| !cell.port("Q").is_empty() || cell.kind == "$anyconst";
        let role = match drivers().next() {
            _ if input_rank(name).is_some() => Role::Input,
            Some(_) if drivers().all(is_state) => Role::Register,
            _ => Role::Wire,
        };
        let driven_at = drivers().next().and_then(|cell| places.of_assignment(&cell.attributes, name));
        let (low, high) = (wire.offset, wire.offset + wire.bits.len() as i64 - 1);
        signals.push(lower::Wire {
            name: name.clone(),
            role,
            bits: import.word(&wire.bits),
            range: ((low, high) != (0, 0)).then_some(if wire.upto == 0 { (high, low) } else { (low, high) }),
            place: driven_at.or_else(|| places.start(&wire.attributes)),
            form: None,
        });
    }
    signals
}

/// The ports that the module drives, among its named wires.
pub fn outputs(module: &Module, wires: &[lower::Wire]) -> Vec<lower::Wire> {
    let is_output = |wire: &&lower::Wire| {
        module.ports.get(&wire.name).is_some_and(|port| port.direction != Direction::Input)
    };
    wires.iter().filter(is_output).cloned().collect()
}
