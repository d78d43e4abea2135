//! Finds the clocks, and what else only their logic tells of them.

use circuit::{Constraint, Design, Edge, Kind, Role};
use itertools::Itertools;

use super::clocks::Clocks;
use super::logic::Logic;
use super::names::Names;
use crate::netlist::{Clock, Netlist};
use crate::nets::{Net, Node};

impl Clocks {
    /// With `shared_step`, logic on the global clock is taken to step with the one real clock.
    pub fn of(netlist: &Netlist, names: &Names, shared_step: bool) -> Self {
        let writes = || netlist.storage.iter().flat_map(|storage| &storage.writes).map(|write| write.clock);
        let all = writes().chain(netlist.ticks.iter().copied()).chain(
            netlist.checks.iter().flat_map(|check| check.clocks.iter().chain(&check.started_by).copied()),
        );
        let nets =
            all.dedup().filter_map(|clock| if let Clock::Rise(net) = clock { Some(net) } else { None });
        // Only their logic tells which nets are one clock.
        let (none, mut clocks) = (Self::default(), Self::default());
        let (mut logic, mut edges) = (Logic::new(netlist, names, &none, false, 0), Vec::new());
        for net in nets.unique() {
            let edge = logic.edge(net);
            clocks.still.extend((edge.node().index() == 0).then_some(net));
            let fault = logic.undefined.iter().find(|(leaf, _)| leaf.node() == edge.node());
            match fault.filter(|&&(_, fault)| fault < netlist.faults.len()) {
                Some(&(_, fault)) => drop(clocks.faulty.insert(net, fault)),
                None => edges.push((edge, net)),
            }
        }
        let edges: Vec<_> = edges.into_iter().unique_by(|&(edge, _)| edge).collect();
        if let [(edge, _)] = edges[..] {
            let inputs = netlist.wires.iter().filter(|wire| wire.role == Role::Input);
            clocks.falls = edge.is_inverted();
            clocks.input =
                inputs.flat_map(|wire| &wire.bits).map(|&bit| netlist.nets.source(bit)).find(|&bit| {
                    netlist.nets.node(bit) == Node::Input
                        && logic.built(bit).map(Edge::node) == Some(edge.node())
                });
        }
        let own =
            netlist.storage.iter().filter(|storage| !storage.is_monitor).flat_map(|storage| &storage.writes);
        let has_global_clock =
            !shared_step && own.map(|write| &write.clock).chain(&netlist.ticks).contains(&Clock::Step);
        clocks.several = !edges.is_empty() && (clocks.input.is_none() || has_global_clock);
        clocks.edges = edges.into_iter().map(|(_, net)| net).collect();
        clocks
    }

    /// For each edge of an input, that it comes again and again.
    pub fn fairness(&self, logic: &mut Logic) -> Vec<Constraint> {
        let ticks = |&net: &Net| {
            let Kind::Input(_) = logic.graph.gates.aig.kind(logic.built(net)?.node()) else { return None };
            let name = format!("the ticking of {}", logic.names.of_net(net));
            Some(Constraint { name, holds: logic.rises(net), place: None })
        };
        self.edges.iter().filter_map(ticks).collect()
    }

    /// The edges of those that are built.
    pub fn signals(&self, logic: &Logic) -> Vec<Edge> {
        self.edges.iter().filter_map(|&net| logic.built(net)).collect()
    }

    /// Whether any gate, latch or check reads the one clock.
    pub fn is_data(&self, logic: &Logic, design: &Design) -> bool {
        let Some(clock) = self.input.and_then(|input| logic.built(input)) else { return false };
        let aig = &logic.graph.gates.aig;
        let mut read = (aig.gates.iter().flatten().copied())
            .chain(aig.latches.iter().map(|latch| latch.next))
            .chain(design.roots());
        read.any(|edge| edge.node() == clock.node())
            || design.signals.iter().any(|signal| signal.bits.contains(&!clock))
    }
}

/// Gives the checks on derived clocks the monitors that allow for a clock's stopping.
pub fn allow_for_stops(netlist: &mut Netlist) {
    let candidates =
        netlist.checks.iter().positions(|check| check.recurs_if_stopping.is_some()).collect_vec();
    if candidates.is_empty() {
        return;
    }
    let (names, none) = (Names::of(netlist), Clocks::default());
    let mut logic = Logic::new(netlist, &names, &none, true, 0);
    let stopping =
        candidates.into_iter().filter(|&index| logic.may_stop(&netlist.checks[index])).collect_vec();
    for index in stopping {
        let check = &mut netlist.checks[index];
        (check.recurs, check.needs_ticks) = (check.recurs_if_stopping, false);
    }
}
