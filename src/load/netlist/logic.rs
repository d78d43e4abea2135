//! Builds the graph behind each net, in the order in which nets are asked for.
//!
//! The numbering therefore depends on the logic alone, not on Yosys's order or on line numbers.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::Graph;
use super::json::{Bit, Cell};
use super::nets::Nets;
use super::places::Places;
use super::storage::{Control, Storage, Timing};
use crate::circuit::{Edge, Role, Signal};
use crate::load::LoadError;

/// How many gates a script may put between a clocked assertion and its registers, as `chformal` does.
const DEEPEST_NEXT: usize = 12;

enum Next {
    Net(Bit),
    /// Whatever the register with this output is about to take.
    Register(Bit),
}

pub struct Logic<'a> {
    pub graph: Graph,
    nets: &'a Nets<'a>,
    places: &'a Places<'a>,
    pub multiclock: bool,
    edges: FxHashMap<Bit, Edge>,
    /// Latches whose next value is a net that may not be built yet.
    unconnected: VecDeque<(Edge, Next)>,
    /// By net and first value, the latch that holds the net's value of the step before.
    pasts: FxHashMap<(Bit, bool), Edge>,
    first_cycle: Option<Edge>,
    /// A stand-in name for each input and latch, for those that no wire turns out to name.
    pub leaves: Vec<Signal>,
}

impl<'a> Logic<'a> {
    pub fn new(nets: &'a Nets, places: &'a Places, multiclock: bool, room: usize) -> Self {
        let (edges, pasts) = Default::default();
        Self {
            graph: Graph::with_room(room),
            nets,
            places,
            multiclock,
            edges,
            unconnected: VecDeque::new(),
            pasts,
            first_cycle: None,
            leaves: Vec::new(),
        }
    }

    pub fn edge(&mut self, bit: Bit) -> Result<Edge, LoadError> {
        let (mut path, mut on_path) = (vec![bit], FxHashSet::default());
        while let Some(&net) = path.last() {
            if self.is_known(net) {
                path.pop();
                continue;
            }
            on_path.insert(net);
            match self.reads(net).into_iter().find(|&operand| !self.is_known(operand)) {
                Some(operand) if on_path.contains(&operand) => return Err(self.loop_error(&path, operand)),
                Some(operand) => path.push(operand),
                None => {
                    let edge = self.build(net)?;
                    self.edges.insert(net, edge);
                }
            }
        }
        Ok(self.known(bit))
    }

    /// Builds the next-state logic of every latch made so far, and of those that this makes.
    pub fn connect_latches(&mut self) -> Result<(), LoadError> {
        while let Some((latch, next)) = self.unconnected.pop_front() {
            let next = match next {
                Next::Net(bit) => self.edge(bit)?,
                Next::Register(output) => self.next_value(output)?,
            };
            self.graph.connect(latch, next);
        }
        Ok(())
    }

    /// The value that a register, or a little logic over registers, will have in the next cycle.
    pub fn next_value(&mut self, bit: Bit) -> Result<Edge, LoadError> {
        self.next_value_within(bit, DEEPEST_NEXT)
    }

    fn next_value_within(&mut self, bit: Bit, depth: usize) -> Result<Edge, LoadError> {
        let rebuilt =
            || LoadError::new("the script has rebuilt a clocked assertion, so its cycle is unknown");
        let Some((cell, _)) = self.nets.driver(bit) else { return self.edge(bit) };
        if let Some(Storage { timing: Timing::Edge(_, data) | Timing::Step(data), overrides }) =
            Storage::of(cell)
        {
            overrides
                .iter()
                .flat_map(|&(control, value)| [control.bit, value])
                .try_for_each(|bit| self.edge(bit).map(drop))?;
            let data = self.edge(data)?;
            return Ok(self.overridden(data, &overrides));
        }
        let depth = depth.checked_sub(1).ok_or_else(rebuilt)?;
        let operands: Vec<Edge> = self
            .reads(bit)
            .into_iter()
            .map(|bit| self.next_value_within(bit, depth))
            .collect::<Result<_, _>>()?;
        self.graph
            .gate(&cell.kind, &operands)
            .or((cell.kind == "$initstate").then_some(Edge::FALSE))
            .ok_or_else(rebuilt)
    }

    /// A net's value in the step before; `first` in the first step.
    pub fn past(&mut self, bit: Bit, first: bool) -> Edge {
        if let Some(&latch) = self.pasts.get(&(bit, first)) {
            return latch;
        }
        let latch = self.sample(bit, Some(first), None);
        self.pasts.insert((bit, first), latch);
        latch
    }

    /// True in a step in which the clock has just made its active edge. The net must be built.
    pub fn ticks(&mut self, clock: Control) -> Edge {
        let (now, before) = (self.known(clock.bit), self.past(clock.bit, clock.active));
        self.graph.gates.and(now ^ !clock.active, before ^ clock.active)
    }

    pub fn first_cycle(&mut self) -> Edge {
        let latch = self.first_cycle.unwrap_or_else(|| self.delay("$initstate", Edge::FALSE, true));
        *self.first_cycle.insert(latch)
    }

    /// A new latch that starts at `first` and then follows `next`.
    pub fn delay(&mut self, name: &str, next: Edge, first: bool) -> Edge {
        let latch = self.graph.latch(Some(first));
        self.graph.connect(latch, next);
        self.name_leaf(latch, Role::Register, name.into(), None)
    }

    fn is_known(&self, bit: Bit) -> bool {
        !matches!(bit, Bit::Net(_)) || self.edges.contains_key(&bit)
    }

    fn known(&mut self, bit: Bit) -> Edge {
        match bit {
            Bit::Constant(value) => Edge::FALSE ^ value,
            Bit::Unknown => self.free(None),
            Bit::Net(_) => self.edges[&bit],
        }
    }

    /// The bits that a net follows within one step.
    fn reads(&self, net: Bit) -> SmallVec<[Bit; 4]> {
        let Some((cell, _)) = self.nets.driver(net) else { return SmallVec::new() };
        let Some(storage) = Storage::of(cell) else {
            return ["S", "A", "B"].iter().flat_map(|port| cell.port(port).first()).copied().collect();
        };
        let mut reads: SmallVec<_> =
            storage.overrides.iter().flat_map(|&(control, value)| [control.bit, value]).collect();
        if let (Timing::Edge(clock, _), true) = (storage.timing, self.multiclock) {
            reads.push(clock.bit);
        }
        reads
    }

    fn build(&mut self, net: Bit) -> Result<Edge, LoadError> {
        let Some((cell, index)) = self.nets.driver(net) else {
            return Ok(self.free(None));
        };
        if let Some(storage) = Storage::of(cell) {
            return Ok(self.store(net, cell, &storage));
        }
        let operands: SmallVec<[Edge; 4]> = self.reads(net).into_iter().map(|bit| self.known(bit)).collect();
        if let Some(output) = self.graph.gate(&cell.kind, &operands) {
            return Ok(output);
        }
        Ok(match cell.kind.as_str() {
            "$anyseq" => self.free(Some(cell)),
            "$anyconst" => {
                let latch = self.graph.latch(None);
                self.name_leaf(latch, Role::Register, "$anyconst".into(), Some(cell))
            }
            "$anyinit" => {
                self.sample(cell.port("D").get(index).copied().unwrap_or(Bit::Unknown), None, Some(cell))
            }
            "$initstate" => self.first_cycle(),
            kind => {
                let cause = format!("Yosys made a {kind} cell here, which a safety check cannot model");
                return Err(LoadError::new(cause).in_place(self.places.start(&cell.attributes).as_ref()));
            }
        })
    }

    fn store(&mut self, output: Bit, cell: &Cell, storage: &Storage) -> Edge {
        let initial = self.nets.initial(output);
        let held = match storage.timing {
            Timing::Edge(clock, data) if self.multiclock => {
                let (ticks, data, kept) =
                    (self.ticks(clock), self.past(data, false), self.sample(output, initial, Some(cell)));
                // An edge samples the step before, so a reset that was active then still wins.
                let were_idle: Vec<Edge> = storage
                    .overrides
                    .iter()
                    .map(|(control, _)| self.past(control.bit, !control.active) ^ control.active)
                    .collect();
                let takes = self.graph.gates.all(were_idle.into_iter().chain([ticks]));
                self.graph.gates.choose(takes, data, kept)
            }
            Timing::Edge(_, data) | Timing::Step(data) => {
                let name = if storage.overrides.is_empty() {
                    self.past_name(data)
                } else {
                    format!("$held({})", self.name(output))
                };
                let latch = self.graph.latch(initial);
                self.unconnected.push_back((latch, Next::Register(output)));
                self.name_leaf(latch, Role::Register, name, Some(cell))
            }
            Timing::Level => self.sample(output, initial, Some(cell)),
        };
        self.overridden(held, &storage.overrides)
    }

    fn overridden(&mut self, value: Edge, overrides: &[(Control, Bit)]) -> Edge {
        overrides.iter().fold(value, |value, &(control, forced)| {
            let (active, forced) = (self.known(control.bit) ^ !control.active, self.known(forced));
            self.graph.gates.choose(active, forced, value)
        })
    }

    /// A new latch that takes the value of `bit`.
    fn sample(&mut self, bit: Bit, initial: Option<bool>, cell: Option<&Cell>) -> Edge {
        let latch = self.graph.latch(initial);
        self.unconnected.push_back((latch, Next::Net(bit)));
        self.name_leaf(latch, Role::Register, self.past_name(bit), cell)
    }

    fn past_name(&self, bit: Bit) -> String {
        format!("$past({})", self.name(bit))
    }

    fn name(&self, bit: Bit) -> String {
        self.nets.name(bit).unwrap_or("...".into())
    }

    fn free(&mut self, cell: Option<&Cell>) -> Edge {
        let input = self.graph.input();
        self.name_leaf(input, Role::Input, "$any".into(), cell)
    }

    fn name_leaf(&mut self, leaf: Edge, role: Role, name: String, cell: Option<&Cell>) -> Edge {
        let place = cell.and_then(|cell| self.places.start(&cell.attributes));
        self.leaves.push(Signal { place, ..Signal::bit(name, role, leaf) });
        leaf
    }

    fn loop_error(&self, path: &[Bit], again: Bit) -> LoadError {
        let nets = || path.iter().copied().skip_while(|&net| net != again);
        let names: Vec<String> = nets().filter_map(|net| self.nets.name(net)).take(6).collect();
        let through = if names.is_empty() { String::new() } else { format!(" through {}", names.join(", ")) };
        let place = nets().find_map(|net| self.places.start(&self.nets.driver(net)?.0.attributes));
        LoadError::new(format!("a combinational loop{through} has no defined value")).in_place(place.as_ref())
    }
}
