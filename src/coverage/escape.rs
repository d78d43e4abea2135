//! A subject in which a mutant is caught where an output differs from that of the design.

use circuit::derive::{Derivation, Room};
use circuit::{Constraint, Design, Edge, Expect, Kind, Property, Signal};
use itertools::Itertools;

use crate::subject::{Change, Subject, plain_and};

/// Its mutants invert what they write, and it has a catcher for each output. `signals` are all of the design's.
pub fn miter(subject: &Subject, outputs: &[(String, Vec<Edge>)], signals: &[Signal]) -> Subject {
    let given = Design { signals: signals.to_vec(), ..subject.design.clone() };
    let aig = &given.aig;
    let mut both = Derivation::extending(&given, Room { inputs: 0, latches: aig.latches.len() + 1 });
    let is_first = both.latch(Some(true));
    both.connect(is_first, Edge::FALSE);
    let copies = aig.latches.iter().map(|latch| both.latch(Some(latch.reset == Some(true)))).collect_vec();
    let mut leaves = vec![Edge::FALSE];
    for node in aig.nodes().take(aig.first_gate()).skip(1) {
        let own = both.edge(node.edge());
        leaves.push(match aig.kind(node) {
            // What may start at any value starts alike on both sides.
            Kind::Latch(latch) if aig.latches[latch].reset.is_none() => {
                both.gates.choose(is_first, own, copies[latch])
            }
            Kind::Latch(latch) => copies[latch],
            _ => own,
        });
    }
    // The copy loses its taps as it is built.
    let right = both.gates.copy(aig, |node| leaves[node.index()]);
    copies.iter().zip(&aig.latches).for_each(|(&copy, latch)| both.connect(copy, latch.next.through(&right)));

    let differences = outputs.iter().map(|(name, bits)| {
        let differs = bits.iter().fold(Edge::FALSE, |any, &bit| {
            let (wrong, right, aig) = (both.edge(bit), bit.through(&right), &mut both.gates.aig);
            let ways = [plain_and(aig, wrong, !right), plain_and(aig, !wrong, right)];
            ways.into_iter().fold(any, |any, way| !plain_and(aig, !any, !way))
        });
        Property::new(name.clone(), differs, Expect::Hold)
    });
    let properties = differences.collect();
    let (mut design, places) = both.with_names();
    let copied =
        given.constraints.iter().map(|own| Constraint { holds: own.holds.through(&right), ..own.clone() });
    design.constraints.extend(copied);
    Subject {
        design: Design { properties, fairness: Vec::new(), ..design },
        start: subject.start.as_ref().map(|start| start.moved(|edge| places.edge(edge))),
        units: subject.units.iter().map(|unit| unit.moved(&places)).collect(),
        change: Change::Invert,
        depth: subject.depth,
    }
}
