//! BMC over thousands of cycles in which nearly everything is constant.
//!
//! The cycles are folded into one graph without latches, and the solver gets only the cones of what is left. If some
//! assertion fails on every run, no local run is longer than that, and the search is a proof.

use circuit::{Builder, Edge, Kind, Node};
use evidence::{Basis, Scope, Step, Trace};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::{Answer, Interrupted, Lit, Query, Solver, Var};

use crate::model::{Model, Reduced, Unroll};
use crate::schedule::lane::Lane;
use crate::{Method, tuning};

/// Each may take 200 bytes.
const MOST_GATES: usize = 1 << 20;
const FIRST_CONFLICTS: u64 = 1000;

/// A signal's edges in the folded graph, each with the first cycle in which it has that edge. False is left out.
type Course = Vec<(usize, Edge)>;

struct Folded {
    /// Its inputs are the model's latches in the first cycle, and then its inputs in each.
    graph: Builder,
    /// By property.
    failures: Vec<Course>,
    /// By cycle, that the constraints are kept in it.
    constraints: Vec<Edge>,
    /// Whether an assumed assertion fails in the last cycle, whatever the inputs.
    ends: bool,
}

impl Folded {
    fn new(lane: &Lane, reduced: &Reduced, most: usize) -> Result<Self, Interrupted> {
        let (aig, latches) = (&reduced.aig, reduced.aig.latches.len());
        let mut graph = Builder::new(latches + most * aig.inputs, Vec::new());
        let resets = aig.latches.iter().map(|latch| latch.reset).enumerate();
        let mut state = resets
            .map(|(index, reset)| reset.map_or(graph.aig.input(index), |value| Edge::FALSE ^ value))
            .collect_vec();
        let (mut failures, mut constraints, mut ends) =
            (vec![Course::new(); reduced.bads.len()], Vec::new(), false);
        for cycle in 0..most {
            lane.poll()?;
            let edges = graph.copy(aig, |node| match aig.kind(node) {
                Kind::Latch(latch) => state[latch],
                _ => Node::new(latches + cycle * aig.inputs + node.index()).edge(),
            });
            state = aig.latches.iter().map(|latch| latch.next.through(&edges)).collect();
            constraints.push(graph.all(reduced.constraints.iter().map(|holds| holds.through(&edges))));
            for (property, bad) in reduced.bads.iter().enumerate() {
                let (edge, course) = (bad.through(&edges), &mut failures[property]);
                if edge != Edge::FALSE && course.last().is_none_or(|last| last.1 != edge) {
                    course.push((cycle, edge));
                    ends |= edge == Edge::TRUE && lane.phase.assumes(property);
                }
            }
            if ends || graph.aig.gates.len() > MOST_GATES {
                break;
            }
        }
        Ok(Self { graph, failures, constraints, ends })
    }
}

/// Looks at no more than `most` cycles.
pub fn search(lane: &Lane, model: &Model, most: usize) -> Result<(), Interrupted> {
    let _usual = lane.keep_pace();
    lane.pace.set(tuning::TERNARY_FOLDING);
    let (folded, should_stop) = (&Folded::new(lane, &model.reduced, most)?, || lane.should_stop());
    let (solver, cycles) = (Solver::new(Default::default(), &should_stop), folded.constraints.len());
    let (assumed, lits, origins) = Default::default();
    let mut search = Search { lane, model, folded, solver, assumed, lits, origins };
    // A failure that a trace shows for several properties is then known to be the shortest of each.
    let first = |&property: &usize| folded.failures[property].first().map_or(cycles, |own| own.0);
    lane.open()
        .into_iter()
        .into_group_map_by(first)
        .into_iter()
        .for_each(|(cycles, clear)| lane.clear(clear, cycles));
    // If the constraints ended the runs first, every assertion could hold by a proof that no certificate can state.
    let is_complete = folded.ends && search.ask(cycles - 1, Edge::TRUE, FIRST_CONFLICTS)? == Answer::Sat;
    lane.pace.set(if is_complete { tuning::TERNARY_COMPLETE } else { tuning::TERNARY });
    for conflict_limit in std::iter::successors(Some(FIRST_CONFLICTS), |limit| limit.checked_mul(4)) {
        let open =
            lane.open_with_cleared().into_iter().filter(|&(_, cleared)| is_complete || cleared < cycles);
        let open = open.sorted_by_key(|&(property, _)| folded.failures[property].len()).collect_vec();
        if open.is_empty() {
            break;
        }
        let effort = |property: usize| folded.failures[property].len().checked_ilog2();
        for alike in open.chunk_by(|a, b| effort(a.0) == effort(b.0)) {
            let mut clear = Vec::new();
            for &(property, cleared) in alike {
                if lane.working_on(property, || search.is_clear(property, cleared, conflict_limit))?
                    == Some(true)
                {
                    clear.push(property);
                }
            }
            if is_complete {
                lane.prove_by(
                    Step { basis: Basis::Exhaustion, ..Step::new(Scope::Local, cycles, Vec::new()) },
                    &clear,
                    Method::Bmc,
                );
            } else {
                lane.clear(clear, cycles);
            }
        }
    }
    Ok(())
}

struct Search<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    folded: &'a Folded,
    solver: Solver<'a>,
    /// The assertions that a candidate trace has broken. No others are assumed.
    assumed: Vec<usize>,
    lits: FxHashMap<Node, Option<Lit>>,
    origins: FxHashMap<Var, Node>,
}

impl Search<'_> {
    /// Whether the property has no failure in the cycles that are not cleared yet. Reports one that it finds.
    fn is_clear(
        &mut self,
        property: usize,
        cleared: usize,
        conflict_limit: u64,
    ) -> Result<bool, Interrupted> {
        let lane = self.lane;
        // An edge that no run makes true in one cycle is false on the longer runs too.
        for &(cycle, bad) in self.folded.failures[property].iter().filter(|own| own.0 >= cleared) {
            loop {
                let answer = self.ask(cycle, bad, conflict_limit)?;
                if answer == Answer::Unsat {
                    break;
                }
                lane.clear(vec![property], cycle);
                if answer == Answer::Unknown {
                    return Ok(false);
                }
                let broken = lane.test_candidate(lane.scope, self.trace(cycle), property, Method::Bmc);
                if broken.is_empty() {
                    return Ok(false);
                }
                self.assumed.extend(broken);
            }
        }
        Ok(true)
    }

    /// Looks for a run that makes the edge true and comes to the cycle.
    fn ask(&mut self, cycle: usize, edge: Edge, conflict_limit: u64) -> Result<Answer, Interrupted> {
        let Folded { failures, constraints, .. } = self.folded;
        let failures = self
            .assumed
            .iter()
            .flat_map(|&assertion| failures[assertion].iter().take_while(|own| own.0 < cycle));
        let edges =
            [edge].into_iter().chain(constraints[..=cycle].iter().copied()).chain(failures.map(|own| !own.1));
        let mut goal = Vec::new();
        for edge in edges.filter(|&edge| edge != Edge::TRUE).collect_vec() {
            goal.push(self.try_unroll((0, edge.node()), |this| this.solver.spend(1))? ^ edge.is_inverted());
        }
        self.solver.spend(cycle as u64 / 8)?;
        self.solver.refocus();
        self.solver.solve(&Query { conflict_limit, ..Query::new(&goal) })
    }

    fn trace(&self, last: usize) -> Trace {
        let aig = &self.model.reduced.aig;
        let choices = self.solver.support().map(|lit| {
            let index = self.origins[&lit.var()].index() - 1;
            let (cycle, leaf) = match index.checked_sub(aig.latches.len()) {
                Some(input) => (input / aig.inputs, input % aig.inputs),
                None => (0, aig.inputs + index),
            };
            (cycle, Var::new(1 + leaf).lit() ^ lit.is_negated())
        });
        self.model.trace(self.lane.board.design, last + 1, choices)
    }
}

impl Unroll<Node, Lit> for Search<'_> {
    fn slot(&mut self, (_, node): (usize, Node)) -> &mut Option<Lit> {
        self.lits.entry(node).or_default()
    }

    fn copy(&mut self, (_, node): (usize, Node)) -> Result<Lit, (usize, Node)> {
        let known = |edge: Edge| {
            Ok(self.lits.get(&edge.node()).copied().flatten().ok_or((0, edge.node()))? ^ edge.is_inverted())
        };
        Ok(match self.folded.graph.aig.kind(node) {
            Kind::False => Lit::FALSE,
            Kind::And([a, b]) => {
                let (a, b) = (known(a)?, known(b)?);
                self.solver.netlist_mut().and(a, b)
            }
            Kind::Input(_) | Kind::Latch(_) => {
                let free = self.solver.netlist_mut().free();
                self.origins.insert(free.var(), node);
                free
            }
        })
    }
}
