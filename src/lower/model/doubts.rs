//! What is modelled, but is likely a slip, or is not the same in a simulator as in hardware.

use circuit::Edge;
use diagnostic::{Code, Diagnostic};
use itertools::Itertools;

use super::MOST_WARNINGS;
use super::logic::Logic;
use crate::{Clock, Net, Storage};

pub fn warnings(logic: &Logic) -> Vec<Diagnostic> {
    let (storage, checks) = (&logic.netlist.storage, &logic.netlist.checks);
    let of_registers =
        storage.iter().flat_map(|storage| storage.writes.iter().map(|write| (write.clock, &storage.place)));
    let of_checks =
        || checks.iter().flat_map(|check| check.clocks.iter().map(|&clock| (clock, &check.place)));
    let undriven = of_registers.chain(of_checks()).unique_by(|pair| pair.0).filter_map(|(clock, place)| {
        let Clock::Rise(net) = clock else { return None };
        let name = logic.names.wire(net).filter(|_| is_undefined(logic, net))?.0.name.as_str();
        Some(
            Code::LikelySlip
                .warning(format!("nothing drives the clock `{name}`, so it may tick at any time or never"))
                .in_place(place.as_ref()),
        )
    });
    let still = of_checks().filter(|&(clock, _)| logic.clocks.is_still(clock));
    let still = still.map(|(_, place)| {
        Code::LikelySlip.warning("the clock of this is a constant, so it never runs").in_place(place.as_ref())
    });
    let loads = storage.iter().filter(|storage| loads_at_once(logic, storage)).map(|storage| {
        let doubt = "this loads a value that can change while its asynchronous reset is active; the register \
            follows it at once, as in hardware, where a simulator would wait for an edge";
        Code::SimulatorDiffers.warning(doubt).in_place(storage.place.as_ref())
    });
    let few =
        |warnings: &mut dyn Iterator<Item = Diagnostic>| warnings.unique().take(MOST_WARNINGS).collect_vec();
    [few(&mut { undriven }), few(&mut { still }), few(&mut { loads })].concat()
}

fn loads_at_once(logic: &Logic, storage: &Storage) -> bool {
    let can_change = |net: Net| {
        !is_undefined(logic, net) && logic.built(net).is_some_and(|edge| edge.node() != Edge::FALSE.node())
    };
    storage.variable.is_some()
        && storage.shadows.is_none()
        && !storage.writes.is_empty()
        && storage.overrides.iter().any(|pair| can_change(pair.1))
}

fn is_undefined(logic: &Logic, net: Net) -> bool {
    let nets = &logic.netlist.nets;
    nets.is_undefined(nets.source(net))
}
