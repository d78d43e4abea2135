//! The cycle to which a check belongs.

use circuit::{Edge, Kind, Trigger};
use diagnostic::Code;

use super::logic::Logic;
use crate::netlist::{CLOCK_MAY_STOP, Check, Clock, Fault, Flavor, STARTS_ON_ANOTHER_CLOCK};
use crate::nets::Net;

impl Logic<'_> {
    /// True in a cycle that violates an assertion or assumption, or reaches a cover.
    ///
    /// With one clock, a clocked check belongs to the cycle that it samples. A cycle later, a cause
    /// and its effect would seem to fail together.
    pub fn fires(&mut self, check: &Check) -> Edge {
        let [enable, condition] =
            check.sampled.filter(|_| !self.multiclock).unwrap_or([check.enable, check.condition]);
        self.happens(check, enable, condition ^ (check.flavor != Flavor::Cover))
    }

    /// `None` for an assertion that runs in every tick.
    pub fn trigger(&mut self, check: &Check) -> Option<Trigger> {
        let trigger = check.trigger.filter(|_| check.flavor == Flavor::Assert)?;
        let [enable, net] = check.sampled.map_or([check.enable, trigger.net], |[enable, _]| [enable; 2]);
        if self.edge(net) == Edge::TRUE && net == enable {
            return None;
        }
        let [enable, net] = if self.multiclock { [check.enable, trigger.net] } else { [enable, net] };
        let happens = self.happens(check, enable, net);
        Some(Trigger { edge: self.graph.gates.and(happens, !self.resetting), is_stated: trigger.is_stated })
    }

    /// A fault's value, if the check cannot run on its clock.
    pub fn stall(&mut self, check: &Check) -> Option<Edge> {
        let is_started = !check.started_by.is_empty();
        let cause = if is_started && self.clock_edges(&check.started_by) != self.clock_edges(&check.clocks) {
            STARTS_ON_ANOTHER_CLOCK
        } else if check.needs_ticks && self.may_stop(check) {
            CLOCK_MAY_STOP
        } else {
            return None;
        };
        let refusal = Code::Unsupported.error(cause).in_place(check.place.as_ref());
        self.faults.push(Fault { refusal, is_suspect: false });
        Some(self.undefined(self.faults.len() - 1))
    }

    /// An input is taken to tick for ever.
    pub fn may_stop(&mut self, check: &Check) -> bool {
        let edges = self.clock_edges(&check.clocks);
        edges.iter().any(|edge| !matches!(self.graph.gates.aig.kind(edge.node()), Kind::Input(_)))
    }

    fn clock_edges(&mut self, clocks: &[Clock]) -> Vec<Edge> {
        let nets: Vec<Net> = clocks.iter().filter_map(|&clock| self.clock_signal(clock)).collect();
        nets.into_iter().map(|net| self.edge(net)).collect()
    }

    fn happens(&mut self, check: &Check, enable: Net, condition: Net) -> Edge {
        if let Some(fault) = check.clocks.iter().find_map(|&clock| self.clocks.fault(clock, self.multiclock))
        {
            return self.undefined(fault);
        }
        let clocks: Option<Vec<_>> = check.clocks.iter().map(|&clock| self.clock_signal(clock)).collect();
        let Some(clocks) = clocks.filter(|clocks| !clocks.is_empty()) else {
            let (enable, condition) = (self.edge(enable), self.edge(condition));
            return self.graph.gates.and(enable, condition);
        };
        let sampled = clocks.iter().fold(Edge::FALSE, |any, &clock| {
            let rises = self.any_rises(&[clock]);
            let [enable, condition] = [enable, condition].map(|net| match self.seen_at(clock, net) {
                Some(seen) if check.is_immediate => self.edge(seen),
                _ => self.past(net, false),
            });
            let happens = self.graph.gates.all([rises, enable, condition]);
            self.graph.gates.or(any, happens)
        });
        if check.resets.is_empty() {
            return sampled;
        }
        // The rise of a reset runs the block at once, and keeps an edge from its other branch.
        let (resets, enabled, now) = (self.any_rises(&check.resets), self.edge(enable), self.edge(condition));
        let either = self.graph.gates.or(now, sampled);
        let at_reset = self.graph.gates.and(enabled, either);
        self.choose(resets, at_reset, sampled)
    }

    fn any_rises(&mut self, nets: &[Net]) -> Edge {
        nets.iter().fold(Edge::FALSE, |any, &net| {
            self.edge(net);
            let rises = self.rises(net);
            self.graph.gates.or(any, rises)
        })
    }
}
