//! Some cycles of a design as clauses for varisat: a plain Tseitin encoding, made on demand.

use std::sync::Arc;

use circuit::{Aig, Edge, Kind, Node};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use varisat::{ExtendFormula, Lit, Solver};

/// Nodes to read as an equal, lower edge.
pub type Equal = FxHashMap<Node, Edge>;

pub struct Encoding<'a> {
    aig: &'a Aig,
    solver: Solver<'static>,
    from_reset: bool,
    equal: Arc<Equal>,
    /// By cycle and node, what the node computes from its operands.
    computed: FxHashMap<(usize, Node), Lit>,
    gates: FxHashMap<[Lit; 2], Lit>,
    pub truth: Lit,
}

impl<'a> Encoding<'a> {
    pub fn new(aig: &'a Aig, from_reset: bool, equal: Arc<Equal>) -> Self {
        let mut solver = Solver::new();
        let truth = solver.new_lit();
        solver.add_clause(&[truth]);
        Self {
            aig,
            solver,
            from_reset,
            equal,
            computed: FxHashMap::default(),
            gates: FxHashMap::default(),
            truth,
        }
    }

    pub fn lit(&mut self, cycle: usize, edge: Edge) -> Lit {
        let edge = resolve(&self.equal, edge);
        self.computed(cycle, edge.node()) ^ edge.is_inverted()
    }

    /// The node by its own definition, even where it has an equal.
    pub fn computed(&mut self, cycle: usize, node: Node) -> Lit {
        let mut stack = vec![(cycle, node)];
        while let Some(&top) = stack.last() {
            match self.computed.get(&top).copied().map_or_else(|| self.encode(top), Ok) {
                Ok(lit) => {
                    self.computed.insert(top, lit);
                    stack.pop();
                }
                Err(missing) => stack.push(missing),
            }
        }
        self.computed[&(cycle, node)]
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        if a == !self.truth || b == !self.truth || a == !b {
            return !self.truth;
        }
        if a == self.truth || a == b {
            return b;
        }
        if b == self.truth {
            return a;
        }
        *self.gates.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let gate = self.solver.new_lit();
            for clause in [&[!gate, a][..], &[!gate, b], &[gate, !a, !b]] {
                self.solver.add_clause(clause);
            }
            gate
        })
    }

    pub fn free(&mut self) -> Lit {
        self.solver.new_lit()
    }

    /// Whether what was assumed rules out that all these are true. They are assumed from then on.
    pub fn refutes(&mut self, lits: &[Lit]) -> bool {
        lits.iter().for_each(|&lit| self.solver.add_clause(&[lit]));
        matches!(self.solver.solve(), Ok(false))
    }

    pub fn clause(&mut self, cycle: usize, fact: &[Edge]) -> Vec<Lit> {
        // After a literal that is plainly true, the others are not worth their gates.
        let truth = self.truth;
        fact.iter().map(|&edge| self.lit(cycle, edge)).take_while_inclusive(|&lit| lit != truth).collect()
    }

    pub fn assume(&mut self, cycle: usize, fact: &[Edge]) {
        let clause = self.clause(cycle, fact);
        self.solver.add_clause(&clause);
    }

    pub fn assume_lits(&mut self, clause: &[Lit]) {
        self.solver.add_clause(clause);
    }

    /// Assumes that a node's own definition gives the value of the edge that it is read as.
    pub fn assume_definition(&mut self, cycle: usize, node: Node) {
        let (own, read) = (self.computed(cycle, node), self.lit(cycle, node.edge()));
        self.solver.add_clause(&[own, !read]);
        self.solver.add_clause(&[!own, read]);
    }

    /// Whether the clause follows from what was assumed.
    pub fn implies(&mut self, clause: &[Lit]) -> bool {
        if clause.contains(&self.truth) || matches!(clause, [a, b, ..] if *a == !*b) {
            return true;
        }
        let opposite: Vec<Lit> = clause.iter().map(|&lit| !lit).collect();
        self.solver.assume(&opposite);
        let implied = matches!(self.solver.solve(), Ok(false));
        if implied {
            self.solver.add_clause(clause);
        }
        implied
    }

    fn encode(&mut self, (cycle, node): (usize, Node)) -> Result<Lit, (usize, Node)> {
        let read = |cycle: usize, edge: Edge| {
            let edge = resolve(&self.equal, edge);
            self.computed
                .get(&(cycle, edge.node()))
                .map(|&lit| lit ^ edge.is_inverted())
                .ok_or((cycle, edge.node()))
        };
        Ok(match self.aig.kind(node) {
            Kind::False => !self.truth,
            Kind::And([a, b]) => {
                let (a, b) = (read(cycle, a)?, read(cycle, b)?);
                self.and(a, b)
            }
            Kind::Latch(latch) if cycle > 0 => read(cycle - 1, self.aig.latches[latch].next)?,
            Kind::Latch(latch) => match self.aig.latches[latch].reset {
                Some(value) if self.from_reset => self.truth ^ !value,
                _ => self.solver.new_lit(),
            },
            Kind::Input(_) => self.solver.new_lit(),
        })
    }
}

pub fn resolve(equal: &Equal, mut edge: Edge) -> Edge {
    while let Some(&lower) = equal.get(&edge.node()) {
        edge = lower ^ edge.is_inverted();
    }
    edge
}
