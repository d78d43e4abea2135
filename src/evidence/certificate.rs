//! A ledger as a witness circuit, the proof format of the Hardware Model Checking Competition.
//!
//! The witness is the design with one stronger property, which is inductive in a single step. For a
//! depth `k` above one it also remembers the last `k - 1` cycles, and the property says that they
//! were a piece of a run in which every fact held (Yu, Biere and Heljanko, CAV 2021). For a proof in
//! strides it also counts the cycles of a stride, and each whole stride that it remembers has that proof's facts.

use std::sync::Arc;

use circuit::{Builder, Constraint, Design, Edge, Expect, Kind, Latch, Node, Property};

use itertools::Itertools;

use super::{Basis, Step, in_strides};

/// The ledger must prove every assertion locally. The design's inputs and latches keep their places.
pub fn witness_circuit(design: &Design, ledger: &[Arc<Step>]) -> Design {
    let aig = &design.aig;
    let remembered = ledger.iter().map(|step| deepest(step)).max().unwrap_or(0).saturating_sub(1);
    // A remembered cycle has a latch for each input and latch, and one that says it has happened.
    let width = aig.first_gate();
    let mut latches = aig.latches.clone();
    latches.resize(latches.len() + remembered * width, Latch { next: Edge::FALSE, reset: Some(false) });
    let strides = ledger
        .iter()
        .filter_map(|step| step.strides())
        .into_group_map()
        .into_iter()
        .sorted_by_key(|own| own.0)
        .collect_vec();
    let mut ring = latches.len();
    for &(cycles, _) in &strides {
        let first = 1 + aig.inputs + latches.len();
        latches.extend((0..cycles).map(|n| Latch {
            next: Node::new(first + (n + cycles - 1) % cycles).edge(),
            reset: Some(n == 0),
        }));
    }
    let mut builder = Builder::new(aig.inputs, latches);
    let leaf = |age: usize, index: usize| Node::new(age * width + index).edge();
    let happened = |age: usize| if age == 0 { Edge::TRUE } else { leaf(age, 0) };

    let (mut good, mut constraints, mut resets) = (Vec::new(), Vec::new(), Vec::new());
    for age in 0..=remembered {
        let copy = builder.copy(aig, |node| leaf(age, node.index()));
        let mut claims = facts(&mut builder, ledger, &copy);
        let copied = |constraint: &Constraint| Constraint {
            holds: constraint.holds.through(&copy),
            ..constraint.clone()
        };
        if age == 0 {
            constraints = design.constraints.iter().map(copied).collect();
            // The witness has the reset functions themselves, so that they are kept is a fact.
            resets =
                design.resets.iter().map(|&(latch, function)| (latch, function.through(&copy))).collect();
            claims.extend(constraints.pop_if(|_| !resets.is_empty()).map(|bound: Constraint| bound.holds));
            builder.aig.latches[..aig.latches.len()]
                .iter_mut()
                .for_each(|latch| latch.next = latch.next.through(&copy));
        } else {
            let first = aig.latches.len() + (age - 1) * width;
            for (index, latch) in builder.aig.latches[first..][..width].iter_mut().enumerate() {
                latch.next = if index == 0 { happened(age - 1) } else { leaf(age - 1, index) };
            }
            claims.push(happened(age - 1));
            claims.extend(design.constraints.iter().map(|constraint| constraint.holds.through(&copy)));
            for (n, latch) in aig.latches.iter().enumerate() {
                claims.push(
                    !builder.xor(latch.next.through(&copy), leaf(age - 1, aig.latch(n).node().index())),
                );
            }
        }
        if age < remembered {
            let resets = aig
                .latches
                .iter()
                .enumerate()
                .filter_map(|(n, latch)| Some(aig.latch(n).through(&copy) ^ !latch.reset?));
            let in_reset = builder.all(resets);
            claims.push(builder.or(happened(age + 1), in_reset));
        }
        let all = builder.all(claims);
        good.push(builder.or(!happened(age), all));
    }
    for (cycles, steps) in strides {
        let (strided, steps) = (in_strides(design, cycles).aig, steps.concat());
        // One of these is true: the one for the age at which the present stride began.
        let begins = (ring..ring + cycles).map(|latch| builder.aig.latch(latch)).collect_vec();
        ring += cycles;
        good.push(!builder.all(begins.iter().map(|&own| !own)));
        good.extend(begins.iter().array_combinations().map(|[&a, &b]| !builder.and(a, b)));
        for age in 0..=remembered {
            if age < remembered {
                good.push(!builder.all([happened(age), !happened(age + 1), !begins[age % cycles]]));
            }
            if age + 1 >= cycles {
                let copy = builder.copy(&strided, |node| match strided.kind(node) {
                    Kind::Input(input) => leaf(age - input / aig.inputs, 1 + input % aig.inputs),
                    Kind::Latch(latch) if latch < aig.latches.len() => leaf(age, 1 + aig.inputs + latch),
                    _ => Edge::FALSE,
                });
                let claims = facts(&mut builder, &steps, &copy);
                let holds = builder.all(claims);
                good.push(!builder.all([happened(age), begins[age % cycles], !holds]));
            }
        }
    }
    let invariant = Property::new("invariant".into(), !builder.all(good), Expect::Hold);
    Design { aig: builder.aig, properties: vec![invariant], constraints, resets, ..Design::default() }
}

fn deepest(step: &Step) -> usize {
    let within = |steps: &[Arc<Step>]| steps.iter().map(|inner| deepest(inner)).max().unwrap_or(0);
    match &step.basis {
        Basis::Induction | Basis::Constraints => step.depth,
        Basis::Detour(detour) => step.depth.max(within(&detour.steps)),
        Basis::Strides(cycles, steps) => cycles * (1 + within(steps).max(1)),
        Basis::Exhaustion => unreachable!("only a failure that ends every run makes a search exhaustive"),
    }
}

fn facts(builder: &mut Builder, ledger: &[Arc<Step>], copy: &[Edge]) -> Vec<Edge> {
    let mut claims = Vec::new();
    for step in ledger {
        if let Some(detour) = step.detour() {
            let mut copy = copy.to_vec();
            for [a, b] in &detour.gates {
                copy.push(builder.and(a.through(&copy), b.through(&copy)));
            }
            claims.extend(facts(builder, &detour.steps, &copy));
        }
        claims
            .extend(step.facts.iter().map(|fact| !builder.all(fact.iter().map(|edge| !edge.through(copy)))));
        claims.extend(
            step.equalities.iter().map(|&(node, edge)| !builder.xor(copy[node.index()], edge.through(copy))),
        );
    }
    claims
}
