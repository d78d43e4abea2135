//! One run's hints, with enough of its design to carry them over to an edited one.
//!
//! Inputs, latches and properties are matched by name, else by position; gates by their operands.
//! A wrong match costs only time, since the engine checks every hint.
//!
//! The type is part of the cache's format 1. A change to it needs a new format and a migration.

use std::collections::VecDeque;
use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Design, Edge, Node};
use evidence::{Fact, Trace};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::hints::{Helpers, Hints};

/// Edges are AIGER literals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    inputs: Vec<String>,
    latches: Vec<String>,
    properties: Vec<String>,
    gates: Vec<[u32; 2]>,
    equalities: Vec<Vec<[u32; 2]>>,
    lemmas: Vec<Vec<u32>>,
    guesses: Vec<Vec<u32>>,
    /// Properties, each with the depth of its proof.
    proofs: Vec<[u32; 2]>,
    /// For each trace, the latches that start true, then the true inputs of each cycle.
    traces: Vec<(Vec<u32>, Vec<Vec<u32>>)>,
    suspects: Vec<u32>,
    /// The cache stores these after all else.
    #[serde(skip)]
    pub helpers: Vec<StoredHelpers>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredHelpers {
    /// Numbered on from the design's gates.
    gates: Vec<[u32; 2]>,
    facts: Vec<Vec<u32>>,
}

impl Snapshot {
    pub fn new(design: &Design, hints: &Hints) -> Self {
        let codes =
            |facts: &[Fact]| facts.iter().map(|fact| fact.iter().map(|edge| edge.code()).collect()).collect();
        let ones = |bits: &FixedBitSet| bits.ones().map(|index| index as u32).collect();
        let (inputs, latches) = leaf_names(design);
        Self {
            inputs,
            latches,
            properties: property_names(design),
            gates: design.aig.gates.iter().map(|gate| gate.map(Edge::code)).collect(),
            equalities: hints
                .equalities
                .iter()
                .map(|group| group.iter().map(|&(a, b)| [a.code(), b.code()]).collect())
                .collect(),
            lemmas: codes(&hints.lemmas),
            guesses: codes(&hints.guesses),
            proofs: hints.proofs.iter().map(|&(property, depth)| [property as u32, depth as u32]).collect(),
            traces: hints
                .traces
                .iter()
                .map(|trace| (ones(&trace.initial), trace.inputs.iter().map(ones).collect()))
                .collect(),
            helpers: hints
                .helpers
                .iter()
                .map(|own| StoredHelpers {
                    gates: own.gates.iter().map(|gate| gate.map(Edge::code)).collect(),
                    facts: codes(&own.facts),
                })
                .collect(),
            suspects: hints.suspects.iter().map(|&property| property as u32).collect(),
        }
    }

    /// How many properties held.
    pub fn proofs(&self) -> usize {
        self.proofs.len()
    }

    /// The hints that can be said of another design.
    pub fn hints_for(&self, design: &Design) -> Hints {
        let aig = &design.aig;
        let (input_names, latch_names) = leaf_names(design);
        let (inputs, latches) = (pair_up(&self.inputs, &input_names), pair_up(&self.latches, &latch_names));
        let properties = pair_up(&self.properties, &property_names(design));
        let mut nodes = vec![Some(Edge::FALSE)];
        nodes.extend(inputs.iter().map(|input| input.map(|input| aig.input(input))));
        nodes.extend(latches.iter().map(|latch| latch.map(|latch| aig.latch(latch))));
        let helpers =
            self.helpers.iter().map(|stored| Arc::new(self.rebuild(stored, design, nodes.clone()))).collect();
        if !self.equalities.is_empty()
            || self.lemmas.iter().flatten().any(|&code| code as usize >= 2 * nodes.len())
        {
            self.match_gates(design, &mut nodes);
        }
        let edge = |&code: &u32| translate(&nodes, code);
        let facts =
            |facts: &[Vec<u32>]| facts.iter().filter_map(|fact| fact.iter().map(edge).collect()).collect();
        let pair = |[a, b]: &[u32; 2]| Some((edge(a)?, edge(b)?));
        let proof =
            |&[property, depth]: &[u32; 2]| Some(((*properties.get(property as usize)?)?, depth as usize));
        let trace = |(initial, cycles): &(Vec<u32>, Vec<Vec<u32>>)| {
            let mut trace = Trace::quiet(aig, cycles.len());
            trace
                .initial
                .extend(partners(&latches, initial).filter(|&latch| aig.latches[latch].reset.is_none()));
            trace.inputs.iter_mut().zip(cycles).for_each(|(bits, ones)| bits.extend(partners(&inputs, ones)));
            Arc::new(trace)
        };
        Hints {
            equalities: self.equalities.iter().map(|group| group.iter().filter_map(pair).collect()).collect(),
            lemmas: facts(&self.lemmas),
            guesses: facts(&self.guesses),
            proofs: self.proofs.iter().filter_map(proof).collect(),
            helpers,
            traces: self.traces.iter().map(trace).collect(),
            suspects: partners(&properties, &self.suspects).collect(),
        }
    }

    /// Builds the gates behind the helpers on the new design's inputs and latches, which `nodes` maps to.
    fn rebuild(&self, stored: &StoredHelpers, design: &Design, mut nodes: Vec<Option<Edge>>) -> Helpers {
        let (gates, first) = ([&self.gates[..], &stored.gates].concat(), nodes.len());
        let mut is_read = vec![false; first + gates.len()];
        let mark = |is_read: &mut [bool], codes: &[u32]| {
            codes.iter().for_each(|&code| {
                is_read.get_mut(code as usize / 2).into_iter().for_each(|flag| *flag = true)
            });
        };
        stored.facts.iter().for_each(|fact| mark(&mut is_read, fact));
        for (index, gate) in gates.iter().enumerate().rev() {
            if is_read[first + index] {
                mark(&mut is_read, gate);
            }
        }
        let mut builder = Derivation::extending(design, Room::default()).gates;
        builder.share_gates();
        for (&[a, b], &is_read) in gates.iter().zip(&is_read[first..]) {
            let operands = translate(&nodes, a).zip(translate(&nodes, b)).filter(|_| is_read);
            nodes.push(operands.map(|(a, b)| builder.and(a, b)));
        }
        let facts =
            stored.facts.iter().filter_map(|fact| fact.iter().map(|&code| translate(&nodes, code)).collect());
        Helpers { gates: builder.aig.gates.split_off(design.aig.gates.len()), facts: facts.collect() }
    }

    /// Extends the map of old nodes to the gates that the new design still has.
    fn match_gates(&self, design: &Design, nodes: &mut Vec<Option<Edge>>) {
        let (aig, key) = (&design.aig, |[a, b]: [Edge; 2]| [a.min(b), a.max(b)]);
        let by_operands = std::cell::LazyCell::new(|| {
            let numbered = aig.gates.iter().enumerate().rev();
            numbered.map(|(index, &gate)| (key(gate), index)).collect::<FxHashMap<_, _>>()
        });
        // Gates mostly keep their order, so the one after the last match is tried first.
        let mut expected = 0;
        for &[a, b] in &self.gates {
            let found = translate(nodes, a).zip(translate(nodes, b)).and_then(|(a, b)| {
                let near =
                    (expected..aig.gates.len()).take(4).find(|&index| key(aig.gates[index]) == key([a, b]));
                near.or_else(|| by_operands.get(&key([a, b])).copied())
            });
            expected = found.map_or(expected, |index| index + 1);
            nodes.push(found.map(|index| Node::new(aig.first_gate() + index).edge()));
        }
    }
}

fn translate(nodes: &[Option<Edge>], code: u32) -> Option<Edge> {
    let edge = Edge::from_code(code);
    Some((*nodes.get(edge.node().index())?)? ^ edge.is_inverted())
}

fn partners<'a>(pairs: &'a [Option<usize>], old: &'a [u32]) -> impl Iterator<Item = usize> + 'a {
    old.iter().filter_map(|&index| *pairs.get(index as usize)?)
}

/// For each old name, the index of the same new one. Those left over pair up in order.
fn pair_up(old: &[String], new: &[String]) -> Vec<Option<usize>> {
    if old == new {
        return (0..new.len()).map(Some).collect();
    }
    let mut by_name: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
    new.iter().enumerate().for_each(|(index, name)| by_name.entry(name).or_default().push_back(index));
    let named: Vec<Option<usize>> =
        old.iter().map(|name| by_name.get_mut(name.as_str())?.pop_front()).collect();
    let mut left_over: Vec<usize> = by_name.into_values().flatten().collect();
    left_over.sort_unstable();
    let mut left_over = left_over.into_iter();
    named.into_iter().map(|index| index.or_else(|| left_over.next())).collect()
}

fn property_names(design: &Design) -> Vec<String> {
    design.properties.iter().map(|property| property.name.clone()).collect()
}

/// A name for each input, and for each latch.
fn leaf_names(design: &Design) -> (Vec<String>, Vec<String>) {
    let mut names = design.leaf_names().split_off(1);
    let latches = names.split_off(design.aig.inputs);
    (names, latches)
}
