//! Guesses that a property will hold in the next few cycles, if the inputs then only drain the design.
//!
//! This is flushing (Burch and Dill, CAV 1994). A guess reads a memory through the design's own port, with its banks
//! and bypasses, at the address that the property watches. Each is true if the property is.

use circuit::{Aig, Builder, Edge, Kind, Node};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::Interrupted;

use super::houdini::{Candidate, Sort};
use super::vocabulary::Vocabulary;
use crate::methods::cases::Window;
use crate::model::Start;
use crate::schedule::lane::Lane;

/// A pipeline is flushed in so many cycles, and a queue of up to so many words by as many more.
const PIPELINE: usize = 3;
const LONGEST_QUEUE: usize = 32;
const MOST_CONTROLS: usize = 12;
/// With no address watched, each of up to so many is tried.
const MOST_ADDRESSES: usize = 256;
/// The most gates in all cycles together.
const MOST_GATES: usize = 1 << 21;

/// By input, what it is held at, where that is not false.
type Held = FxHashMap<usize, Edge>;

/// The property's failure in each of some cycles, given any state and inputs.
struct Lookahead<'a> {
    design: &'a Aig,
    aig: Aig,
    failures: Vec<Edge>,
    /// By input of `aig`, the design's input or latch.
    leaves: Vec<Node>,
}

pub fn guess(
    lane: &Lane,
    vocabulary: &Vocabulary,
    property: usize,
    gates: &mut Builder,
) -> Result<Vec<Candidate>, Interrupted> {
    let aig = &lane.board.design.aig;
    let Some(memory) = vocabulary.memories.first().filter(|_| PIPELINE * aig.node_count() < MOST_GATES)
    else {
        return Ok(Vec::new());
    };
    let words = memory.words.len();
    let is_queue = words <= LONGEST_QUEUE && (PIPELINE + words) * aig.node_count() < MOST_GATES;
    let lookahead = Lookahead::new(lane, property, PIPELINE + if is_queue { words } else { 0 })?;
    let inputs = |width: usize| vocabulary.inputs.iter().filter(move |word| word.len() == width);
    let frozen = vocabulary
        .numbers
        .iter()
        .filter(|number| number.is_frozen && number.bits.len() >= memory.address_width());
    let watched: Held = frozen
        .flat_map(|number| {
            inputs(number.bits.len()).flat_map(|word| word.iter().copied().zip(number.bits.iter().copied()))
        })
        .collect();
    let held = lookahead.draining(lane, vocabulary, watched.clone())?;
    let ports = inputs(memory.address_width()).collect_vec();
    let tries_each = watched.is_empty() && !ports.is_empty() && words <= MOST_ADDRESSES;
    let mut failures = Vec::new();
    for address in 0..if tries_each { words } else { 1 } {
        lane.poll()?;
        let digits = ports.iter().filter(|_| tries_each).flat_map(|port| port.iter().enumerate());
        let ones =
            digits.filter(|(place, _)| address >> place & 1 == 1).map(|(_, &input)| (input, Edge::TRUE));
        failures.extend(lookahead.under(&held.clone().into_iter().chain(ones).collect(), gates));
    }
    let telling = failures.into_iter().filter(|&failure| failure != Edge::FALSE).unique();
    Ok(telling
        .map(|failure| Candidate { fact: [!failure].into_iter().collect(), sort: Sort::Data })
        .collect())
}

impl<'a> Lookahead<'a> {
    fn new(lane: &'a Lane, property: usize, last: usize) -> Result<Self, Interrupted> {
        let design = lane.board.design;
        let (mut window, mut failures, mut kept) =
            (Window::new(&design.aig, Start::Anywhere, last), Vec::new(), Vec::new());
        for cycle in 0..=last {
            lane.poll()?;
            kept.extend(design.constraints.iter().map(|constraint| window.at(cycle, constraint.holds)));
            let (is_run, bad) =
                (window.gates.all(kept.drain(..)), window.at(cycle, design.properties[property].bad));
            failures.push(window.gates.and(is_run, bad));
            kept.push(is_run);
        }
        let (aig, failures, names) = window.gates.aig.cut(&failures);
        let leaves = names[1..=aig.inputs].iter().filter_map(|&name| Some(window.origin(name)?.1)).collect();
        Ok(Self { design: &design.aig, aig, failures, leaves })
    }

    /// Raises each control that lets the property see further: a read enable, or an inactive reset.
    fn draining(&self, lane: &Lane, vocabulary: &Vocabulary, mut held: Held) -> Result<Held, Interrupted> {
        let reach = |held: &Held| {
            let mut scratch = Builder::new(self.design.inputs, self.design.latches.clone());
            self.under(held, &mut scratch)
                .into_iter()
                .filter(|&failure| failure != Edge::FALSE)
                .unique()
                .count()
        };
        let input =
            |&leaf: &Node| if let Kind::Input(input) = self.design.kind(leaf) { Some(input) } else { None };
        let is_control = |input: &usize| !vocabulary.inputs.iter().any(|word| word.contains(input));
        let controls = self
            .leaves
            .iter()
            .filter_map(input)
            .unique()
            .filter(is_control)
            .take(MOST_CONTROLS)
            .collect_vec();
        let mut best = reach(&held);
        // A property that sees nothing may need two at once.
        let pairs = controls.iter().copied().array_combinations().filter({
            let is_blind = best == 0;
            move |_| is_blind
        });
        for raised in controls.iter().map(|&control| [control; 2]).chain(pairs) {
            lane.poll()?;
            let tried = held.clone().into_iter().chain(raised.map(|control| (control, Edge::TRUE))).collect();
            let further = reach(&tried);
            if further > best {
                (best, held) = (further, tried);
            }
        }
        Ok(held)
    }

    /// The failures as gates over the design's latches.
    fn under(&self, held: &Held, gates: &mut Builder) -> Vec<Edge> {
        let copies = gates.copy(&self.aig, |node| {
            let leaf = self.leaves[node.index() - 1];
            let Kind::Input(input) = self.design.kind(leaf) else { return leaf.edge() };
            held.get(&input).copied().unwrap_or(Edge::FALSE)
        });
        self.failures.iter().map(|failure| failure.through(&copies)).collect()
    }
}
