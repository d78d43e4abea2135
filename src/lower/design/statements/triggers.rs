//! What the edges that a process waits for tell about its conditions.

use circuit::words::Gates;
use rtl::Expr;

use crate::design::interpreter::Interpreter;
use crate::design::stop::Result;
use crate::{Net, Node, ONE};

/// How many gates may lie between a reset and the condition that tests it.
const DEEPEST_TEST: usize = 6;

impl<'a> Interpreter<'a> {
    /// In a process that its clock runs, the clock has the value from after the edge under any name.
    pub fn just_after_edge(&self, wire: Net) -> Net {
        let Some(risen) = self.run.triggers.risen else { return wire };
        let root = self.root(wire);
        if root.plain() == risen.plain() { ONE ^ (root != risen) } else { wire }
    }

    /// The net behind any other names that a wire has.
    pub fn root(&self, mut net: Net) -> Net {
        for _ in 0..=2 * self.aliases.len() {
            net = match (self.aliases.get(&net.plain()), self.netlist.nets.node(net)) {
                (Some(&driver), _)
                | (_, Node::Buffer(driver) | Node::Tap(driver) | Node::Doubted(driver, _)) => {
                    driver ^ net.is_inverted()
                }
                _ => break,
            };
        }
        net
    }

    /// A condition on which the process branches.
    pub fn decision(&mut self, condition: &'a Expr) -> Result<Net> {
        let net = self.condition(condition)?;
        let net = self.decided(net);
        Ok(self.netlist.nets.as_select(net))
    }

    /// Notes which triggers a condition tests, and simplifies it by the one that is forced.
    pub fn decided(&mut self, condition: Net) -> Net {
        if self.run.triggers.is_forcing() { self.simplified(condition, DEEPEST_TEST) } else { condition }
    }

    fn simplified(&mut self, net: Net, depth: usize) -> Net {
        let (root, triggers) = (self.root(net), &mut self.run.triggers);
        if triggers.rising.contains(&root.plain()) && !triggers.tested.contains(&root.plain()) {
            triggers.tested.push(root.plain());
        }
        match (triggers.forced, self.netlist.nets.node(net)) {
            (Some(forced), _) if forced.plain() == root.plain() => ONE ^ (forced != root),
            (_, Node::Buffer(inner) | Node::Tap(inner) | Node::Doubted(inner, _)) => {
                self.simplified(inner, depth) ^ net.is_inverted()
            }
            (_, Node::And(a, b)) if depth > 0 => {
                let [a, b] = [a, b].map(|operand| self.simplified(operand, depth - 1));
                self.netlist.nets.and(a, b) ^ net.is_inverted()
            }
            _ => net,
        }
    }
}
