//! Decides whether one step of the model may stand for one clock cycle.
//!
//! That is sound only when a single edge of a single input clocks everything. Otherwise clocks are
//! modelled as signals, and a step is any moment at which one may change.

use std::collections::BTreeSet;

use super::json::{Bit, Cell, Direction, Module};
use super::storage::{Control, Storage, Timing};

pub struct Clocks {
    pub edges: BTreeSet<Control>,
    /// Whether treating every edge as one step could prove something false.
    pub several: bool,
}

impl Clocks {
    /// With `shared_step`, logic on the global clock is taken to step with the one real clock.
    pub fn of(module: &Module, shared_step: bool) -> Self {
        let (mut edges, mut has_global_clock) = (BTreeSet::new(), false);
        for (cell, storage) in module.cells.values().filter_map(|cell| Some((cell, Storage::of(cell)?))) {
            match storage.timing {
                Timing::Edge(clock, _) => drop(edges.insert(clock)),
                // One that only keeps its value, such as a word of a ROM, has no timing.
                Timing::Step(data) => has_global_clock |= data != cell.pin("Q"),
                Timing::Level => {}
            }
        }
        // An assertion with several triggers is in a block with an asynchronous reset.
        let triggers: Vec<Vec<Control>> = module.cells.values().map(triggers).collect();
        edges.extend(triggers.iter().filter(|triggers| triggers.len() == 1).flatten());
        for triggers in &triggers {
            if !triggers.iter().any(|trigger| edges.contains(trigger)) {
                edges.extend(triggers.first());
            }
        }
        let is_input = |bit: Bit| {
            module.ports.values().any(|port| port.direction == Direction::Input && port.bits.contains(&bit))
        };
        let is_data = |bit: Bit| {
            let mut ports =
                module.cells.values().flat_map(|cell| cell.connections.iter().map(move |port| (cell, port)));
            ports.any(|(cell, (port, bits))| {
                bits.contains(&bit)
                    && port != "TRG"
                    && port != "ARGS"
                    && !(port == "C" && Storage::of(cell).is_some())
            })
        };
        let is_plain = |clock: &Control| {
            is_input(clock.bit) && (shared_step || !(has_global_clock || is_data(clock.bit)))
        };
        let several = edges.len() > 1 || !edges.iter().all(is_plain);
        Self { edges, several }
    }
}

/// The edges on which a `$check` cell is evaluated.
pub fn triggers(cell: &Cell) -> Vec<Control> {
    let polarities = cell.parameter("TRG_POLARITY").bytes().rev();
    cell.port("TRG")
        .iter()
        .zip(polarities)
        .map(|(&bit, polarity)| Control { bit, active: polarity == b'1' })
        .collect()
}
