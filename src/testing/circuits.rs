//! Random small circuits, and random edits to them.

use std::sync::Arc;

use circuit::{Aig, Constraint, Design, Edge, Expect, Latch, Node, Property, Role, Signal, Trigger};
use proptest::collection::vec;
use proptest::prelude::*;

/// Any number stands for some edge, so every sketch is a circuit, and stays one when it is edited.
type Pick = u16;

#[derive(Clone, Debug)]
pub struct Sketch {
    /// Each input, latch and property has a number for a name.
    inputs: Vec<u8>,
    latches: Vec<(u8, Pick, Option<bool>)>,
    /// Three operands, and how they combine.
    gates: Vec<([Pick; 3], u8)>,
    /// The conjunction of the picks is bad, which makes deep failures likelier than one pick would.
    properties: Vec<(u8, Vec<Pick>, bool)>,
    constraints: Vec<[Pick; 2]>,
}

#[derive(Clone, Debug)]
pub struct Edit {
    kind: u8,
    place: usize,
    picks: [Pick; 3],
}

pub fn sketch() -> impl Strategy<Value = Sketch> {
    let reset = prop_oneof![6 => Just(Some(false)), 2 => Just(Some(true)), 1 => Just(None)];
    let constraints = prop_oneof![3 => Just(Vec::new()), 2 => vec(any::<[Pick; 2]>(), 1..3)];
    let properties = vec((vec(any::<Pick>(), 1..5), prop::bool::weighted(0.2)), 1..6);
    (0..4u8, vec((any::<Pick>(), reset), 0..9), vec(any::<([Pick; 3], u8)>(), 0..16), properties, constraints)
        .prop_map(|(inputs, latches, gates, properties, constraints)| Sketch {
            inputs: (0..inputs).collect(),
            latches: (0..).zip(latches).map(|(name, (next, reset))| (name, next, reset)).collect(),
            gates,
            properties: (0..).zip(properties).map(|(name, (picks, cover))| (name, picks, cover)).collect(),
            constraints,
        })
}

/// A circuit that also has triggers, liveness properties and fairness.
pub fn temporal() -> impl Strategy<Value = Arc<Design>> {
    let picks = |most| vec(any::<Pick>(), 0..most);
    (sketch(), picks(8), vec(picks(3), 0..3), picks(3)).prop_map(|(sketch, triggers, justice, fairness)| {
        let mut design = Design::clone(&sketch.design());
        let nodes = design.aig.node_count();
        let edge = |pick: Pick| Node::new(usize::from(pick / 2) % nodes).edge() ^ (pick % 2 == 1);
        design.properties.extend(justice.into_iter().map(|picks| Property {
            justice: Some(picks.into_iter().map(edge).collect()),
            ..Property::new(String::new(), Edge::FALSE, Expect::Hold)
        }));
        for (property, pick) in design.properties.iter_mut().zip(triggers) {
            property.trigger = Some(Trigger { edge: edge(pick), is_stated: true });
        }
        let fair = |pick| Constraint { name: String::new(), holds: edge(pick), place: None };
        Arc::new(Design { fairness: fairness.into_iter().map(fair).collect(), ..design })
    })
}

pub fn edit() -> impl Strategy<Value = Edit> {
    (0..16u8, 0..1000usize, any::<[Pick; 3]>()).prop_map(|(kind, place, picks)| Edit { kind, place, picks })
}

impl Sketch {
    /// The graph is not hashed or simplified, so it has the redundancy that real files have.
    pub fn design(&self) -> Arc<Design> {
        let latches = self.latches.iter().map(|&(_, _, reset)| Latch { next: Edge::FALSE, reset }).collect();
        let mut aig = Aig { inputs: self.inputs.len(), latches, gates: Vec::new() };
        let mut signals: Vec<Signal> = Vec::new();
        signals.extend(
            self.inputs
                .iter()
                .enumerate()
                .map(|(n, name)| Signal::bit(format!("in{name}"), Role::Input, aig.input(n))),
        );
        signals.extend(
            self.latches
                .iter()
                .enumerate()
                .map(|(n, latch)| Signal::bit(format!("reg{}", latch.0), Role::Register, aig.latch(n))),
        );
        let mut pool: Vec<Edge> = aig.nodes().map(Node::edge).collect();
        let from = |pool: &[Edge], pick: Pick| pool[usize::from(pick / 2) % pool.len()] ^ (pick % 2 == 1);
        let state = [&pool[..1], &pool[1 + aig.inputs..]].concat();
        for (n, &(picks, kind)) in self.gates.iter().enumerate() {
            let [a, b, c] = picks.map(|pick| from(&pool, pick));
            let mut choose = |then, otherwise| {
                let (then, otherwise) = (and(&mut aig, a, then), and(&mut aig, !a, otherwise));
                !and(&mut aig, !then, !otherwise)
            };
            pool.push(match kind % 4 {
                0 => choose(!b, b),
                1 => choose(b, c),
                _ => and(&mut aig, a, b),
            });
            signals.extend(
                (kind / 4 % 3 == 0)
                    .then(|| Signal::bit(format!("wire{n}"), Role::Wire, pool[pool.len() - 1])),
            );
        }
        aig.latches
            .iter_mut()
            .zip(&self.latches)
            .for_each(|(latch, &(_, next, _))| latch.next = from(&pool, next));
        let mut design = Design { signals, ..Design::default() };
        for (name, picks, cover) in &self.properties {
            let edges = picks.iter().map(|&pick| from(if pick % 5 < 3 { &state } else { &pool }, pick));
            let bad = edges.reduce(|a, b| and(&mut aig, a, b)).unwrap();
            let expect = if *cover { Expect::Fail } else { Expect::Hold };
            let is_error = !cover && picks[0] % 11 == 0;
            design.properties.push(Property { is_error, ..Property::new(format!("p{name}"), bad, expect) });
        }
        for (n, &[a, b]) in self.constraints.iter().enumerate() {
            // Some tie an input to one value, as a reset does.
            let is_tie = b % 4 == 0 && aig.inputs > 0;
            design.constraints.push(Constraint {
                name: format!("c{n}"),
                holds: if is_tie {
                    from(&pool[1..=aig.inputs], a)
                } else {
                    !and(&mut aig, from(&pool, a), from(&pool, b))
                },
                place: None,
            });
        }
        Arc::new(Design { aig, ..design })
    }

    /// Changes, adds, removes, renames or reorders one part.
    pub fn apply(&mut self, &Edit { kind, place, picks: [a, b, c] }: &Edit) {
        fn at<T>(items: &mut [T], place: usize) -> Option<&mut T> {
            items.get_mut(place % items.len().max(1))
        }
        fn remove<T>(items: &mut Vec<T>, place: usize, fewest: usize) {
            if items.len() > fewest {
                items.remove(place % items.len());
            }
        }
        let name = 100 + (c % 100) as u8;
        match kind {
            0 => at(&mut self.latches, place).into_iter().for_each(|latch| latch.1 = a),
            1 => at(&mut self.latches, place)
                .into_iter()
                .for_each(|latch| latch.2 = (a % 3 > 0).then_some(a % 3 == 1)),
            2 => at(&mut self.gates, place).into_iter().for_each(|gate| gate.0[0] = a),
            3 => at(&mut self.properties, place).into_iter().for_each(|property| property.1.push(a)),
            4 => at(&mut self.properties, place).into_iter().for_each(|property| property.2 ^= true),
            5 => remove(&mut self.properties, place, 1),
            6 => self.properties.insert(0, (name, vec![a, b], false)),
            7 => remove(&mut self.constraints, place, 0),
            8 => self.constraints.push([a, b]),
            9 => remove(&mut self.latches, place, 0),
            10 if self.latches.len() < 9 => self.latches.insert(0, (name, a, Some(false))),
            11 => remove(&mut self.inputs, place, 0),
            12 if self.inputs.len() < 4 => self.inputs.insert(0, name),
            13 => at(&mut self.latches, place).into_iter().for_each(|latch| latch.0 = name),
            14 => self.latches.reverse(),
            _ => self.properties.reverse(),
        }
    }
}

fn and(aig: &mut Aig, a: Edge, b: Edge) -> Edge {
    aig.gates.push([a, b]);
    Node::new(aig.node_count() - 1).edge()
}
