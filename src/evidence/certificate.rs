//! A ledger as a witness circuit, the proof format of the Hardware Model Checking Competition.
//!
//! The witness is the design with one stronger property, which is inductive in a single step. For a
//! depth `k` above one it also remembers the last `k - 1` cycles, and the property says that they
//! were a piece of a run in which every fact held (Yu, Biere and Heljanko, CAV 2021).

use std::sync::Arc;

use circuit::{Builder, Constraint, Design, Edge, Expect, Latch, Node, Property};

use super::Step;

/// The ledger must prove every assertion locally. The design's inputs and latches keep their places.
pub fn witness_circuit(design: &Design, ledger: &[Arc<Step>]) -> Design {
    let aig = &design.aig;
    let remembered = ledger.iter().map(|step| deepest(step)).max().unwrap_or(0).saturating_sub(1);
    // A remembered cycle has a latch for each input and latch, and one that says it has happened.
    let width = aig.first_gate();
    let mut latches = aig.latches.clone();
    latches.resize(latches.len() + remembered * width, Latch { next: Edge::FALSE, reset: Some(false) });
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
    let invariant = Property::new("invariant".into(), !builder.all(good), Expect::Hold);
    Design { aig: builder.aig, properties: vec![invariant], constraints, resets, ..Design::default() }
}

fn deepest(step: &Step) -> usize {
    step.detour
        .iter()
        .flat_map(|detour| &detour.steps)
        .map(|inner| deepest(inner))
        .fold(step.depth, usize::max)
}

fn facts(builder: &mut Builder, ledger: &[Arc<Step>], copy: &[Edge]) -> Vec<Edge> {
    let mut claims = Vec::new();
    for step in ledger {
        if let Some(detour) = &step.detour {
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
