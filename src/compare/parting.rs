//! Where two versions part on a run: the signal that differs first, and the line of each that makes it so.

use circuit::{Design, Edge, Kind, Node, Place, Role};
use evidence::{Sampler, Waveform};
use explain::{Guides, Reading, Side};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug)]
pub struct Parting {
    /// Of the registers and outputs that both have, the one that parts first and leads to the failure: the new
    /// signal, and the old.
    pub signal: [usize; 2],
    pub cycle: usize,
    /// Where the new one took its value.
    pub place: Option<Place>,
    /// The same of all signals, wires too. Nothing that it reads differs, so its own lines do.
    pub cause: [usize; 2],
    pub lines: [Option<Place>; 2],
}

impl Parting {
    /// For a property that fails in this cycle. The waveform is on the circuit of the guides.
    pub fn find(guides: &Guides, waveform: &Waveform, property: usize, cycle: usize) -> Option<Self> {
        let design = &waveform.design;
        let is_comparison = design.twins.is_some() && design.properties[property].auto.is_none();
        let output = design.properties[property].name.strip_prefix("same.").filter(|_| is_comparison)?;
        let differing =
            differences_behind(design, &Sampler::new(waveform), design.properties[property].bad, cycle);
        let is_output = |name: &str| {
            name.strip_prefix(output).is_some_and(|rest| rest.is_empty() || rest.starts_with(['[', '.']))
        };
        let is_register = |pair: &[usize; 2]| design.signals[pair[0]].role == Role::Register;
        let counts = |own: &&(usize, Node, [usize; 2])| {
            is_register(&own.2) || is_output(&design.signals[own.2[0]].name)
        };
        // Within a cycle, what is read comes before its reader. Of a register's names, the innermost is where it is written.
        let rank = |&&(cycle, node, pair): &&(usize, Node, [usize; 2])| {
            (cycle, node, std::cmp::Reverse(design.signals[pair[0]].name.matches('.').count()), pair)
        };
        let &(first, _, signal) = differing.iter().filter(counts).min_by_key(rank)?;
        let &(earliest, _, cause) = differing.iter().min_by_key(rank)?;
        let line = |side: Side, signal: usize, cycle: usize| {
            let winner = guides.of(side).and_then(|guide| {
                Reading::new(guide, waveform, None)
                    .winner(&guide.bits_of(signal, 0..design.signals[signal].bits.len())?, cycle)
            });
            winner.map(|spot| spot.place).or(design.signals[signal].place.clone())
        };
        let lines = [line(Side::New, cause[0], earliest), line(Side::Old, cause[1], earliest)];
        Some(Self { signal, cycle: first, place: line(Side::New, signal[0], first), cause, lines })
    }
}

/// The pairs of signals that differ on the way to an edge, each with its cycle and a node of the new one. The way is
/// that by which the values came, so a difference that is masked is not on it.
fn differences_behind(
    design: &Design,
    values: &Sampler,
    root: Edge,
    cycle: usize,
) -> Vec<(usize, Node, [usize; 2])> {
    let mut twins = FxHashMap::<Node, Vec<([usize; 2], [Edge; 2])>>::default();
    for &pair in design.twins.iter().flat_map(|twins| &twins.pairs) {
        for (&a, &b) in design.signals[pair[0]].bits.iter().zip(&design.signals[pair[1]].bits) {
            [a, b]
                .into_iter()
                .filter(|own| own.node().index() > 0)
                .for_each(|own| twins.entry(own.node()).or_default().push((pair, [a, b])));
        }
    }
    let (mut stack, mut seen, mut found) = (vec![(root.node(), cycle)], FxHashSet::default(), Vec::new());
    while let Some((node, cycle)) = stack.pop() {
        if !seen.insert((node, cycle)) {
            continue;
        }
        if let Some(pairs) = twins.get(&node) {
            let differing =
                pairs.iter().filter(|(_, [a, b])| values.value(*a, cycle) != values.value(*b, cycle));
            if differing.clone().next().is_none() {
                continue;
            }
            for &(pair, bits) in differing {
                found.extend((!design.signals[pair[0]].is_internal()).then_some((
                    cycle,
                    bits[0].node(),
                    pair,
                )));
                stack.extend(bits.map(|bit| (bit.node(), cycle)));
            }
        }
        match design.aig.kind(node) {
            Kind::And(operands) => {
                let value = values.value(node.edge(), cycle);
                stack.extend(
                    operands
                        .iter()
                        .filter(|&&own| values.value(own, cycle) == value)
                        .map(|own| (own.node(), cycle)),
                );
            }
            Kind::Latch(latch) if cycle > 0 => stack.push((design.aig.latches[latch].next.node(), cycle - 1)),
            _ => {}
        }
    }
    found
}
