//! Builds the graph behind each net, in the order in which nets are asked for.
//!
//! The numbering therefore depends on the logic alone, not on a front end's order or on line numbers.

use std::collections::VecDeque;

use circuit::{self, Edge, Place, Role, Signal};
use diagnostic::Code;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::Clocks;
use super::graph::Graph;
use super::loops::{Cut, Loops};
use super::names::Names;
use super::ripple::Seen;
use crate::netlist::{Fault, Netlist};
use crate::nets::{Net, Node};

#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    /// It waits for an operand, at this depth of the path.
    Waiting(u32),
    Built(Edge),
}

/// Where a latch takes its next value from.
pub enum Next {
    Net(Net),
    /// Whatever the storage with this output is about to take.
    Stored(Net),
}

pub struct Logic<'a> {
    pub graph: Graph,
    pub netlist: &'a Netlist,
    pub names: &'a Names<'a>,
    pub clocks: &'a Clocks,
    pub multiclock: bool,
    pub seen: Seen,
    /// Whether a tap becomes a gate.
    pub keeps_taps: bool,
    /// By node of the netlist.
    progress: Vec<Progress>,
    /// The free values that stand for nets in a loop, while those are not yet built.
    cuts: IndexMap<Net, Edge>,
    loops: Loops,
    /// Latches whose next value may not be built yet.
    unconnected: VecDeque<(Edge, Next)>,
    /// By net and first value, the latch that holds the net's value of the step before.
    pasts: FxHashMap<(Net, bool), Edge>,
    pub first_cycle: Option<Edge>,
    power_on: Option<Edge>,
    /// True while the `reset` setting holds its input.
    pub resetting: Edge,
    /// The outputs of the storage that starts at any value.
    pub unreset: FxHashSet<Net>,
    /// The latches that the reset leaves alone: those of that storage, and of monitors.
    pub untouched: Vec<Edge>,
    /// A stand-in name for each input and latch, for those that no wire turns out to name.
    pub leaves: Vec<Signal>,
    /// The netlist's faults, and the loops found here.
    pub faults: Vec<Fault>,
    /// Each input that stands for a value that a fault leaves undefined, with that fault.
    pub undefined: Vec<(Edge, usize)>,
}

/// For the first cycle, the power-on and a count of the steps.
const SPARE_LATCHES: usize = 2 + usize::BITS as usize;

impl<'a> Logic<'a> {
    pub fn new(
        netlist: &'a Netlist,
        names: &'a Names<'a>,
        clocks: &'a Clocks,
        multiclock: bool,
        reset_cycles: u16,
    ) -> Self {
        let storage =
            netlist.storage.iter().map(|storage| 1 + 3 * storage.writes.len() + storage.overrides.len());
        let checks = netlist.checks.iter().map(|check| 6 + check.clocks.len() + check.resets.len());
        let latches = storage.chain(checks).sum::<usize>()
            + usize::from(reset_cycles)
            + netlist.ticks.len()
            + netlist
                .nets
                .each()
                .filter(|&net| multiclock && matches!(netlist.nets.node(net), Node::Previous(_)))
                .count()
            + SPARE_LATCHES;
        Self {
            graph: Graph::with_room(2 * netlist.nets.node_count() + latches, latches),
            netlist,
            names,
            clocks,
            multiclock,
            seen: Seen::default(),
            keeps_taps: false,
            progress: vec![Progress::Unseen; netlist.nets.node_count()],
            cuts: IndexMap::new(),
            loops: Loops::default(),
            unconnected: VecDeque::new(),
            pasts: FxHashMap::default(),
            first_cycle: None,
            power_on: None,
            resetting: Edge::FALSE,
            unreset: FxHashSet::default(),
            untouched: Vec::new(),
            leaves: Vec::new(),
            faults: netlist.faults.clone(),
            undefined: Vec::new(),
        }
    }

    pub fn edge(&mut self, net: Net) -> Edge {
        if let Some(edge) = self.built(net) {
            return edge;
        }
        let mut path = vec![self.netlist.nets.source(net).plain()];
        let (first_gate, mut after_cut) = (self.graph.gates.aig.node_count(), Vec::new());
        while let Some(&last) = path.last() {
            self.progress[last.index()] = Progress::Waiting(path.len() as u32 - 1);
            let Some(operand) = self.missing_operand(last) else {
                self.progress[last.index()] = Progress::Built(self.build(last));
                after_cut.extend(path.pop().filter(|_| !self.cuts.is_empty()));
                continue;
            };
            let operand = self.netlist.nets.source(operand).plain();
            match self.progress[operand.index()] {
                Progress::Waiting(depth) => self.cut(&path[depth as usize..]),
                _ => path.push(operand),
            }
        }
        if !self.cuts.is_empty() {
            self.close_loops(first_gate, &after_cut);
        }
        self.known(net)
    }

    /// Mends the cuts that have one value. Only these nets, and the gates from this node on, can read them.
    fn close_loops(&mut self, first_gate: usize, nets: &[Net]) {
        let cuts = std::mem::take(&mut self.cuts).into_iter();
        let cuts = cuts.map(|(net, input)| Cut { input, value: self.known(net) }).collect_vec();
        let gates = (first_gate..self.graph.gates.aig.node_count()).map(circuit::Node::new).collect_vec();
        let new = self.loops.close(&mut self.graph, &cuts, &gates);
        for &net in nets {
            self.progress[net.index()] = Progress::Built(new.of(self.known(net)));
        }
        self.undefined.retain(|&(input, _)| new.of(input) == input);
    }

    /// The edge of a net, if it has one yet.
    pub fn built(&self, net: Net) -> Option<Edge> {
        let net = self.netlist.nets.source(net);
        let edge = match self.progress[net.index()] {
            Progress::Built(edge) => edge,
            Progress::Waiting(_) => *self.cuts.get(&net.plain())?,
            Progress::Unseen => return None,
        };
        Some(edge ^ net.is_inverted())
    }

    pub fn known(&self, net: Net) -> Edge {
        self.built(net).expect("operands are built first")
    }

    /// A net that this one follows within a step, and that is not built yet.
    fn missing_operand(&self, net: Net) -> Option<Net> {
        let missing = |net: Net| self.built(net).is_none().then_some(net);
        match self.netlist.nets.node(net) {
            Node::Buffer(a) | Node::Tap(a) => missing(a),
            Node::And(a, _) if self.built(a) == Some(Edge::FALSE) => None,
            Node::And(a, b) | Node::Xor(a, b) => missing(a).or_else(|| missing(b)),
            Node::Choice(select, then, otherwise) => match self.built(select) {
                None => Some(select),
                Some(Edge::TRUE) => missing(then),
                Some(Edge::FALSE) => missing(otherwise),
                Some(_) => missing(then).or_else(|| missing(otherwise)),
            },
            Node::Ticks(index) => self.clock_signal(self.netlist.ticks[index as usize]).and_then(missing),
            Node::Stored(index) => self.follows(&self.netlist.storage[index as usize]).find_map(missing),
            _ => None,
        }
    }

    fn build(&mut self, net: Net) -> Edge {
        // An operand that is not built cannot affect the result.
        let operand = |net: Net| self.built(net).unwrap_or(Edge::FALSE);
        match self.netlist.nets.node(net) {
            Node::False => Edge::FALSE,
            Node::Tap(a) if self.keeps_taps => {
                let a = operand(a);
                self.graph.tap(a)
            }
            Node::Buffer(a) | Node::Tap(a) => operand(a),
            Node::And(a, b) => {
                let (a, b) = (operand(a), operand(b));
                self.graph.gates.and(a, b)
            }
            Node::Xor(a, b) => {
                let (a, b) = (operand(a), operand(b));
                self.graph.gates.xor(a, b)
            }
            Node::Choice(select, then, otherwise) => {
                let (select, then, otherwise) = (operand(select), operand(then), operand(otherwise));
                self.choose(select, then, otherwise)
            }
            Node::Input | Node::Free | Node::Unknown | Node::Floating => self.free(),
            Node::FirstCycle => self.first_cycle(),
            Node::Resetting => self.resetting,
            Node::Previous(net) => self.past(net, false),
            Node::Ticks(index) => self.ticks(self.netlist.ticks[index as usize]),
            Node::Stored(index) => self.store(net, &self.netlist.storage[index as usize]),
            Node::Faulty(fault) => self.undefined(fault as usize),
            Node::Wire(_) | Node::Doubted(..) | Node::IsUnknown(_) => unreachable!("the nets are settled"),
        }
    }

    pub fn choose(&mut self, select: Edge, then: Edge, otherwise: Edge) -> Edge {
        if then == otherwise { then } else { self.graph.gates.choose(select, then, otherwise) }
    }

    /// Lets the first net of a loop be read as a free value.
    fn cut(&mut self, nets: &[Net]) {
        let named = || nets.iter().take(1000).filter_map(|&net| self.names.wire(net));
        let names = named().map(|(wire, bit)| wire.bit_name(bit)).unique().take(6).join(", ");
        let through = if names.is_empty() { names } else { format!(" through {names}") };
        let place = named().find_map(|(wire, _)| wire.place.as_ref());
        let refusal = Code::CombinationalLoop
            .error(format!("a combinational loop{through} has no defined value"))
            .in_place(place);
        self.faults.push(Fault { refusal, is_suspect: true });
        let free = self.undefined(self.faults.len() - 1);
        self.cuts.insert(nets[0], free);
    }

    /// Builds the next-state logic of every latch made so far, and of those that this makes.
    pub fn connect_latches(&mut self) {
        while let Some((latch, next)) = self.unconnected.pop_front() {
            let next = match next {
                Next::Net(net) => self.edge(net),
                Next::Stored(output) => self.next_value(output),
            };
            self.graph.connect(latch, next);
        }
    }

    /// A net's value in the step before; `first` in the first step.
    pub fn past(&mut self, net: Net, first: bool) -> Edge {
        let net = self.netlist.nets.source(net);
        let key = (net.plain(), first != net.is_inverted());
        let latch = self.pasts.get(&key).copied().unwrap_or_else(|| {
            let name = format!("$past({})", self.names.of_net(key.0));
            self.latch(name, Some(key.1), Next::Net(key.0), None)
        });
        self.pasts.insert(key, latch);
        latch ^ net.is_inverted()
    }

    /// What a process that this clock runs sees of a net, unless that is its value of the step before.
    pub fn seen_at(&self, clock: Net, net: Net) -> Option<Net> {
        Some(*self.seen.get(&(clock, net.plain()))? ^ net.is_inverted())
    }

    /// True in a step in which the net has just risen. It must be built.
    pub fn rises(&mut self, net: Net) -> Edge {
        let (now, before) = (self.known(net), self.past(net, true));
        self.graph.gates.and(now, !before)
    }

    pub fn first_cycle(&mut self) -> Edge {
        let latch = self.first_cycle.unwrap_or_else(|| self.delay("$initstate", Edge::FALSE, true));
        *self.first_cycle.insert(latch)
    }

    /// The latches that start with cycle 0, whatever reset comes before. Since the pasts do, no edge comes in
    /// that cycle, and nothing that was sampled during the reset is taken.
    pub fn fresh_latches(&self) -> impl Iterator<Item = Edge> {
        self.untouched.iter().chain(&self.first_cycle).chain(self.pasts.values()).copied()
    }

    /// True while initial values hold: in cycle 0, unless a reset comes before that.
    pub fn power_on(&mut self) -> Edge {
        if self.netlist.start.is_empty() {
            return self.first_cycle();
        }
        let latch = self.power_on.unwrap_or_else(|| self.delay("$power_on", Edge::FALSE, true));
        *self.power_on.insert(latch)
    }

    /// A new latch that starts at `first` and then follows `next`.
    pub fn delay(&mut self, name: &str, next: Edge, first: bool) -> Edge {
        let latch = self.graph.latch(Some(first));
        self.graph.connect(latch, next);
        self.name_leaf(latch, Role::Register, name.into(), None)
    }

    pub fn latch(&mut self, name: String, initial: Option<bool>, next: Next, place: Option<Place>) -> Edge {
        let latch = self.graph.latch(initial);
        self.unconnected.push_back((latch, next));
        self.name_leaf(latch, Role::Register, name, place)
    }

    pub fn free(&mut self) -> Edge {
        let input = self.graph.input();
        self.name_leaf(input, Role::Input, "$any".into(), None)
    }

    pub fn undefined(&mut self, fault: usize) -> Edge {
        let input = self.free();
        self.undefined.push((input, fault));
        input
    }

    pub fn name_leaf(&mut self, leaf: Edge, role: Role, name: String, place: Option<Place>) -> Edge {
        self.leaves.push(Signal { place, ..Signal::bit(name, role, leaf) });
        leaf
    }
}
