//! One design that has both versions, and an assertion for each output that they agree on it.

use circuit::derive::{Derivation, Room};
use circuit::words::Gates;
use circuit::{Constraint, Design, Edge, Expect, Property, Role, Signal, Twins, join_buses};
use diagnostic::{Code, Diagnostic, Result};
use engine::Hints;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::pairing::Pairing;

const NAMED_PORTS: usize = 8;

/// `is_waived` hears of each port that the versions do not share, and tells whether to go on without it.
pub fn build(new: &Design, old: &Design, is_waived: &mut dyn FnMut(&Signal) -> bool) -> Result<Design> {
    let outputs = [new, old].map(outputs);
    let mut faults = unshared("input", [&inputs(new, old), &inputs(old, new)], is_waived);
    faults.extend(unshared("output", [&outputs[0], &outputs[1]], is_waived));
    if let Some((first, others)) = faults.split_first() {
        let notes = others.iter().take(NAMED_PORTS).map(|own| own.message.clone());
        let notes =
            notes.chain(["--waive-port NAME leaves out an output, and lets an input do anything".into()]);
        return Err(Diagnostic { notes: notes.collect(), ..first.clone() });
    }

    let Pairing { signals, inputs, latches } = Pairing::new(new, old);
    let room = Room {
        inputs: inputs.iter().filter(|own| own.is_none()).count(),
        latches: old.aig.latches.len() + 1,
    };
    let mut both = Derivation::extending(new, room);
    let mut leaves =
        inputs.iter().map(|own| own.map(|own| both.edge(own)).unwrap_or_else(|| both.input())).collect_vec();
    let is_first = both.latch(Some(true));
    both.connect(is_first, Edge::FALSE);
    let mut copies = Vec::new();
    for (latch, twin) in old.aig.latches.iter().zip(latches) {
        let is_open = |twin: &Edge| new.aig.latches[twin.node().index() - 1 - new.aig.inputs].reset.is_none();
        let alike = twin.filter(|twin| latch.reset.is_none() && is_open(twin)).map(|twin| both.edge(twin));
        let copy = both.latch(latch.reset.or(alike.map(|_| false)));
        leaves.push(alike.map_or(copy, |twin| both.gates.choose(is_first, twin, copy)));
        copies.push(copy);
    }
    let places = both.gates.copy(&old.aig, |node| leaves[node.index() - 1]);
    copies
        .into_iter()
        .zip(&old.aig.latches)
        .for_each(|(copy, latch)| both.connect(copy, latch.next.through(&places)));

    let by_name: FxHashMap<&str, &Signal> = outputs[1].iter().map(|own| (&*own.name, own)).collect();
    let mut properties = Vec::new();
    for output in &outputs[0] {
        let Some(other) = by_name.get(&*output.name).filter(|other| other.bits.len() == output.bits.len())
        else {
            continue;
        };
        let sides = [
            output.bits.iter().map(|&bit| both.edge(bit)).collect_vec(),
            other.bits.iter().map(|bit| bit.through(&places)).collect(),
        ];
        let differs = !both.gates.equal(&sides[0], &sides[1]);
        properties.push(Property {
            place: output.place.clone(),
            ..Property::new(format!("same.{}", output.name), differs, Expect::Hold)
        });
    }
    if properties.is_empty() {
        return Err(Code::NoProperty.error("no property to check: the two versions share no output"));
    }

    let (mut design, _) = both.with_names();
    let mut prefix = String::from("old.");
    while new.signals.iter().any(|own| own.name.starts_with(&prefix)) {
        prefix.insert(0, '_');
    }
    let renamed = |name: &str| {
        name.strip_prefix('$').map_or(format!("{prefix}{name}"), |name| format!("${prefix}{name}"))
    };
    design.signals.extend(old.signals.iter().map(|own| Signal {
        name: renamed(&own.name),
        role: if own.role == Role::Input
            && own.bits.iter().all(|bit| bit.through(&places).node().index() <= new.aig.inputs)
        {
            Role::Wire
        } else {
            own.role
        },
        bits: own.bits.iter().map(|bit| bit.through(&places)).collect(),
        ..own.clone()
    }));
    let moved = |own: &Constraint| Constraint {
        name: renamed(&own.name),
        holds: own.holds.through(&places),
        place: own.place.clone(),
    };
    design.constraints.extend(old.constraints.iter().map(moved));
    design.properties.retain(|own| own.auto.is_some());
    design.properties.splice(..0, properties);
    design.fairness.clear();
    let pairs = signals.into_iter().map(|[own, other]| [own, new.signals.len() + other]).collect();
    Ok(Design { twins: Some(Twins { prefix, leaves, pairs }), ..design })
}

/// That the signals which have one name are equal. The engine keeps the largest set of those that proves itself, and merges
/// them, so that logic which has not changed is not looked at again.
pub fn hints(design: &Design) -> Hints {
    let pairs = design
        .twins
        .iter()
        .flat_map(|twins| &twins.pairs)
        .map(|pair| pair.map(|own| &design.signals[own].bits));
    let equalities = pairs
        .flat_map(|[a, b]| a.iter().copied().zip(b.iter().copied()))
        .filter(|(a, b)| a != b)
        .unique()
        .collect_vec();
    Hints { equalities: Vec::from_iter(Some(equalities).filter(|own| !own.is_empty())), ..Hints::default() }
}

/// Those of an AIGER file are its outputs and its bad states.
fn outputs(design: &Design) -> Vec<Signal> {
    design.ports.as_ref().map(|ports| ports.outputs.clone()).unwrap_or_else(|| {
        let bads = design
            .properties
            .iter()
            .filter(|own| !own.is_liveness())
            .map(|own| Signal::bit(own.name.clone(), Role::Wire, own.bad));
        design
            .signals
            .iter()
            .filter(|own| own.role == Role::Wire)
            .cloned()
            .chain(join_buses(bads.collect()))
            .collect()
    })
}

/// The clock is no signal where each cycle is a tick, so it is left out of both.
fn inputs(design: &Design, other: &Design) -> Vec<Signal> {
    let clocks =
        [design, other].map(|own| own.ports.as_ref().and_then(|ports| Some(&ports.clock.as_ref()?.0)));
    let is_port =
        |own: &&Signal| own.role == Role::Input && !own.is_internal() && !clocks.contains(&Some(&own.name));
    design.signals.iter().filter(is_port).cloned().collect()
}

fn unshared(
    kind: &str,
    sides: [&[Signal]; 2],
    is_waived: &mut dyn FnMut(&Signal) -> bool,
) -> Vec<Diagnostic> {
    let widths =
        sides.map(|ports| ports.iter().map(|own| (&own.name, own.bits.len())).collect::<FxHashMap<_, _>>());
    let ports = sides.into_iter().flatten().unique_by(|own| &own.name);
    let faults = ports.filter_map(|port| {
        let cause = match [0, 1].map(|side| widths[side].get(&port.name)) {
            [Some(new), Some(old)] if new == old => return None,
            [Some(new), Some(old)] => format!("has {new} bits, and had {old}"),
            [Some(_), None] => "is only in the new version".into(),
            [None, _] => "is only in the old version".into(),
        };
        let error = Code::PortsDiffer
            .error(format!("the {kind} `{}` {cause}", port.name))
            .in_place(port.place.as_ref());
        (!is_waived(port)).then_some(error)
    });
    faults.collect()
}
