//! The cycle to which a check belongs.

use super::logic::Logic;
use crate::circuit::Edge;
use crate::lower::netlist::{Check, Flavor};
use crate::lower::nets::Net;

impl Logic<'_> {
    /// True in a cycle that violates an assertion or assumption, or reaches a cover.
    ///
    /// With one clock, a clocked check belongs to the cycle that it samples. A cycle later, a cause
    /// and its effect would seem to fail together.
    pub fn fires(&mut self, check: &Check) -> Edge {
        if let Some(fault) = check.clocks.iter().find_map(|&clock| self.clocks.fault(clock, self.multiclock))
        {
            return self.undefined(fault);
        }
        let [enable, condition] =
            check.sampled.filter(|_| !self.multiclock).unwrap_or([check.enable, check.condition]);
        let condition = condition ^ (check.flavor != Flavor::Cover);
        let clocks: Option<Vec<_>> = check.clocks.iter().map(|&clock| self.clock_signal(clock)).collect();
        let Some(clocks) = clocks.filter(|clocks| !clocks.is_empty()) else {
            let (enable, condition) = (self.edge(enable), self.edge(condition));
            return self.graph.gates.and(enable, condition);
        };
        let sampled = [self.any_rises(&clocks), self.past(enable, false), self.past(condition, false)];
        let sampled = self.graph.gates.all(sampled);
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
