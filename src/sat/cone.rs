//! Which gates read a variable: all of them, or only those in the cone of the current queries.
//!
//! Invariant: the cone is closed under fan-in. Its lists hold exactly its own gates, so
//! propagation never looks at a gate outside it, however many read the same signal.

use super::{Netlist, Var};

/// How many times the largest query the cone may grow to.
const PILE: usize = 6;

/// One pin of one gate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reader(u32);

impl Reader {
    /// Variable 0 is no gate, so it can end a list.
    pub const END: Self = Self(0);

    pub fn gate(self) -> Var {
        Var::new(self.0 as usize >> 2)
    }
}

/// For each variable, a linked list of its readers, newest first.
#[derive(Default)]
pub struct Fanout {
    first: Vec<Reader>,
    next: Vec<Reader>,
}

impl Fanout {
    pub fn grow(&mut self, vars: usize) {
        self.first.resize(vars, Reader::END);
        self.next.resize(4 * vars, Reader::END);
    }

    #[inline(always)]
    pub fn first(&self, var: Var) -> Reader {
        self.first[var.index()]
    }

    #[inline(always)]
    pub fn next(&self, reader: Reader) -> Reader {
        self.next[reader.0 as usize]
    }

    #[inline(always)]
    pub fn link(&mut self, gate: Var, pin: usize, source: Var) {
        let reader = 4 * gate.index() + pin;
        self.next[reader] = std::mem::replace(&mut self.first[source.index()], Reader(reader as u32));
    }
}

#[derive(Default)]
pub struct Cone {
    pub fanout: Fanout,
    inside: Vec<bool>,
    members: Vec<Var>,
    /// How many members survive `shrink`.
    kept: usize,
    /// Each variable's list when only the kept members were linked.
    kept_first: Vec<Reader>,
    /// The most members that one query has added since the last `shrink`.
    largest: usize,
}

impl Cone {
    pub fn grow(&mut self, vars: usize) {
        self.fanout.grow(vars);
        self.inside.resize(vars, false);
        self.kept_first.resize(vars, Reader::END);
    }

    #[inline(always)]
    pub fn contains(&self, var: Var) -> bool {
        self.inside[var.index()]
    }

    pub fn members(&self) -> &[Var] {
        &self.members
    }

    /// Adds the fan-in of a query's roots, and returns how many variables were new.
    ///
    /// Related queries share most of a cone. Unrelated ones would pile up, so those start afresh.
    pub fn cover(&mut self, netlist: &Netlist, roots: impl Iterator<Item = Var>) -> usize {
        if self.members.len() - self.kept > PILE * self.largest {
            self.shrink(netlist);
        }
        let added = roots.map(|root| if self.contains(root) { 0 } else { self.include(netlist, root) }).sum();
        self.largest = self.largest.max(added);
        added
    }

    /// Adds the fan-in of `root`, and returns how many variables were new.
    fn include(&mut self, netlist: &Netlist, root: Var) -> usize {
        let start = self.members.len();
        self.enter(root);
        let mut done = start;
        while let Some(&var) = self.members.get(done) {
            done += 1;
            for (pin, source) in netlist.gates[var.index()].used_pins() {
                self.fanout.link(var, pin, source.var());
                self.enter(source.var());
            }
        }
        done - start
    }

    /// Makes the cone that of `roots`, and lets that much survive `shrink`.
    pub fn keep(&mut self, netlist: &Netlist, roots: impl Iterator<Item = Var>) {
        self.for_each_source(netlist, |cone, source| cone.kept_first[source.index()] = Reader::END);
        self.kept = 0;
        self.shrink(netlist);
        for root in roots {
            self.include(netlist, root);
        }
        self.for_each_source(netlist, |cone, source| {
            cone.kept_first[source.index()] = cone.fanout.first(source)
        });
        self.kept = self.members.len();
    }

    fn for_each_source(&mut self, netlist: &Netlist, visit: impl Fn(&mut Self, Var)) {
        for at in 0..self.members.len() {
            netlist.gates[self.members[at].index()]
                .used_pins()
                .for_each(|(_, source)| visit(self, source.var()));
        }
    }

    /// Drops every member that was not kept.
    pub fn shrink(&mut self, netlist: &Netlist) {
        self.largest = 0;
        for var in self.members.drain(self.kept..) {
            self.inside[var.index()] = false;
            for source in netlist.gates[var.index()].pins {
                self.fanout.first[source.var().index()] = self.kept_first[source.var().index()];
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, var: Var) {
        if !std::mem::replace(&mut self.inside[var.index()], true) {
            self.members.push(var);
        }
    }
}
