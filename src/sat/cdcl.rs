//! A full clause solver, CaDiCaL (Biere et al., CAV 2024), over the gates of a netlist.
//!
//! It costs more to set up than [`Solver`](super::Solver), and repays that on a query that takes many
//! conflicts. A gate becomes clauses when a literal that depends on it is first mentioned.

use cadical_sys::{CaDiCal, Status, Terminator};
use scoped_tls_hkt::scoped_thread_local;

use super::{Answer, Interrupted, Lit, Netlist, Var};

// The library keeps its callback for ever, and ours borrows from the lane.
scoped_thread_local!(static SHOULD_STOP: for<'a> &'a (dyn Fn() -> bool + 'a));

struct Stop;

impl Terminator for Stop {
    fn terminated(&mut self) -> bool {
        SHOULD_STOP.is_set() && SHOULD_STOP.with(|should_stop| should_stop())
    }
}

const OPTIONS: [(&str, i32); 2] = [
    // It would take variable numbers of its own.
    ("factor", 0),
    // Each call would begin with several passes over the whole formula.
    ("lucky", 0),
];
/// Variables encoded between two polls of the stop callback.
const POLL_INTERVAL: i32 = 1024;

/// Every call must be given the same netlist, which may have grown.
pub struct Cdcl<'a> {
    solver: CaDiCal,
    /// By variable, the library's number for it; 0 before it is encoded.
    numbers: Vec<i32>,
    count: i32,
    free: Vec<Var>,
    should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Cdcl<'a> {
    /// `should_stop` is asked often during a search, and may block.
    pub fn new(should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut solver = CaDiCal::new();
        for (name, value) in OPTIONS {
            solver.set(name, value);
        }
        solver.connect_terminator(Stop);
        solver.clause1(-1);
        Self { solver, numbers: vec![1], count: 1, free: Vec::new(), should_stop }
    }

    /// How many variables are encoded.
    pub fn size(&self) -> usize {
        self.count as usize
    }

    pub fn add_clause(&mut self, netlist: &Netlist, lits: &[Lit]) -> Result<(), Interrupted> {
        self.encode(netlist, lits)?;
        lits.iter().for_each(|&lit| self.solver.add(number(&self.numbers, lit)));
        self.solver.add(0);
        Ok(())
    }

    /// Unlike [`Solver`](super::Solver)'s, a model sets every variable that is encoded.
    pub fn solve(
        &mut self,
        netlist: &Netlist,
        assumptions: &[Lit],
        conflict_limit: u64,
    ) -> Result<Answer, Interrupted> {
        self.encode(netlist, assumptions)?;
        assumptions.iter().for_each(|&lit| self.solver.assume(number(&self.numbers, lit)));
        self.solver.limit("conflicts", i32::try_from(conflict_limit).unwrap_or(-1));
        crate::usage::note_query();
        let was_stopped = std::cell::Cell::new(false);
        let should_stop = || {
            was_stopped.set(was_stopped.get() || (self.should_stop)());
            was_stopped.get()
        };
        match SHOULD_STOP.set(&should_stop, || self.solver.solve()) {
            Status::SATISFIABLE => Ok(Answer::Sat),
            Status::UNSATISFIABLE => Ok(Answer::Unsat),
            Status::UNKNOWN if should_stop() => Err(Interrupted),
            Status::UNKNOWN => Ok(Answer::Unknown),
        }
    }

    /// Whether the last model sets a literal. It must be the last call's answer.
    pub fn is_true(&mut self, lit: Lit) -> bool {
        let known = self.numbers.get(lit.var().index()).copied().unwrap_or(0);
        known != 0 && (self.solver.val(known) > 0) != lit.is_negated()
    }

    /// The last model's values of the free variables.
    pub fn support(&mut self) -> Vec<Lit> {
        let value = |&var: &Var| var.lit() ^ (self.solver.val(self.numbers[var.index()]) < 0);
        self.free.iter().map(value).collect()
    }

    /// Gives the solver the gates behind `roots`.
    pub fn encode(&mut self, netlist: &Netlist, roots: &[Lit]) -> Result<(), Interrupted> {
        self.numbers.resize(netlist.var_count(), 0);
        let mut stack: Vec<Var> = roots.iter().map(|root| root.var()).collect();
        while let Some(&var) = stack.last() {
            let gate = netlist.gates[var.index()];
            if self.numbers[var.index()] != 0 {
                stack.pop();
            } else if let Some((_, pin)) = gate.used_pins().find(|pin| self.numbers[pin.1.var().index()] == 0)
            {
                stack.push(pin.var());
            } else {
                self.define(netlist, var);
                if self.count % POLL_INTERVAL == 0 && (self.should_stop)() {
                    return Err(Interrupted);
                }
            }
        }
        Ok(())
    }

    fn define(&mut self, netlist: &Netlist, var: Var) {
        let gate = netlist.gates[var.index()];
        self.count += 1;
        self.numbers[var.index()] = self.count;
        if gate.is_free() {
            self.free.push(var);
            // A variable that no clause mentions must still have a value.
            self.solver.resize(self.count);
        }
        for (cover, output) in
            netlist.shapes[gate.shape as usize].covers.iter().zip([-self.count, self.count])
        {
            for prime in cover {
                for (n, pin) in gate.used_pins().filter(|(n, _)| prime.pins() >> n & 1 == 1) {
                    self.solver.add(number(&self.numbers, pin ^ (prime.high >> n & 1 == 1)));
                }
                self.solver.add(output);
                self.solver.add(0);
            }
        }
    }
}

fn number(numbers: &[i32], lit: Lit) -> i32 {
    if lit.is_negated() { -numbers[lit.var().index()] } else { numbers[lit.var().index()] }
}
