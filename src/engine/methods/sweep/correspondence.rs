//! Finds nodes that are equal in every cycle of every run (van Eijk, TCAD 2000).
//!
//! Simulation proposes classes, and induction refines them until they prove themselves. Constraints
//! count only in earlier cycles, so merging the result cannot weaken a constraint.

use circuit::{Aig, Edge, Kind, Node, Simulator, Word};
use sat::{Answer, Interrupted, Lit, Query};

use super::classes::Classes;
use super::patterns::Patterns;
use super::speculation::Speculation;
use crate::methods::stimulus::Stimulus;
use crate::model::Start;
use crate::schedule::lane::Lane;
use crate::tuning::{self, Pace};

const CONFLICT_LIMIT: u64 = 500;
/// Neighbouring nodes share most of a cone, so it is kept for this many of them.
const NODES_PER_CONE: usize = 16;
/// Simulation from reset stops after this many cycles in a row that split next to nothing,
const QUIET_CYCLES: usize = 12;
/// which is less than one member in this many.
const NEXT_TO_NOTHING: usize = 300;
const MOST_CYCLES: usize = 512;
/// Simulation from counterexamples stops after this many cycles that split nothing.
const QUIET_FOLLOWING_CYCLES: usize = 2;

#[derive(Clone, Copy)]
pub enum Candidates<'a> {
    Latches,
    AllNodes,
    /// The same, with a stronger hypothesis that costs several times as much: each gate also computes its leader's value.
    DefinedNodes,
    /// Only these pairs, which were equal in an earlier revision.
    Pairs(&'a [(Edge, Edge)]),
    DefinedPairs(&'a [(Edge, Edge)]),
}

pub struct Correspondence<'a> {
    lane: &'a Lane<'a>,
    aig: &'a Aig,
    /// Edges that are true in every earlier cycle.
    given: &'a [Edge],
    classes: Classes,
    patterns: Patterns<'a>,
    /// How many nodes could have been members.
    candidates: usize,
    /// `None` leaves the pace to the caller.
    most_share: Option<f64>,
    is_defined: bool,
}

impl<'a> Correspondence<'a> {
    pub fn find(
        lane: &'a Lane<'a>,
        aig: &'a Aig,
        given: &'a [Edge],
        candidates: Candidates,
    ) -> Result<Classes, Interrupted> {
        let mut simulator = Simulator::<1>::new(aig);
        simulator.reset(|_| Word::ZERO);
        simulator.evaluate(|_| Word::ZERO);
        let value = |edge| simulator.value(edge).any();
        let (classes, count, most_share) = match candidates {
            Candidates::Latches => {
                (Classes::constant(aig, aig.first_gate(), value), aig.latches.len(), Some(4.0))
            }
            Candidates::AllNodes | Candidates::DefinedNodes => {
                (Classes::constant(aig, aig.node_count(), value), aig.node_count(), Some(1.5))
            }
            Candidates::Pairs(pairs) | Candidates::DefinedPairs(pairs) => {
                (Classes::joining(aig, pairs), pairs.len(), None)
            }
        };
        let patterns = Patterns::new(aig, given);
        let is_defined = matches!(candidates, Candidates::DefinedNodes | Candidates::DefinedPairs(_));
        let mut this =
            Self { lane, aig, given, classes, patterns, candidates: count.max(1), most_share, is_defined };
        if !matches!(candidates, Candidates::Pairs(_) | Candidates::DefinedPairs(_)) {
            this.simulate_from_reset()?;
        }
        for start in [Start::Reset, Start::Anywhere] {
            this.converge(start)?;
        }
        Ok(this.classes)
    }

    fn simulate_from_reset(&mut self) -> Result<(), Interrupted> {
        let (mut simulator, stimulus) = (Simulator::<2>::new(self.aig), Stimulus { seed: 0 });
        simulator.reset(|latch| stimulus.initial(latch));
        let mut last_split = 0;
        for step in 0..MOST_CYCLES {
            self.lane.poll()?;
            self.set_pace();
            simulator.evaluate(|input| stimulus.input(input, step));
            let moved = self.classes.refine(Word::ONES, |edge| simulator.value(edge));
            let members = self.classes.members().len();
            // While most nodes have never moved, the design is probably still starting up.
            let patience = if 2 * members > self.candidates { 4 * QUIET_CYCLES } else { QUIET_CYCLES };
            if moved > members / NEXT_TO_NOTHING {
                last_split = step;
            } else if step > last_split + patience {
                break;
            }
            simulator.advance_only(simulator.all(self.given));
        }
        Ok(())
    }

    /// Refines until one pass over all members finds nothing to split.
    fn converge(&mut self, start: Start) -> Result<(), Interrupted> {
        let mut suspects: Option<Vec<Node>> = None;
        loop {
            self.set_pace();
            let before: Vec<Edge> = self.aig.nodes().map(|node| self.classes.leader(node)).collect();
            let whole = suspects.is_none();
            let nodes = suspects.take().unwrap_or_else(|| self.classes.members().to_vec());
            self.check(start, &nodes)?;
            let changed: Vec<bool> =
                self.aig.nodes().map(|node| self.classes.leader(node) != before[node.index()]).collect();
            if changed.contains(&true) {
                suspects = Some(self.affected_by(&changed, start));
            } else if whole {
                return Ok(());
            }
        }
    }

    /// Sweeping deserves the cores as far as it may still shrink the graph.
    fn set_pace(&self) {
        let Some(most_share) = self.most_share else { return };
        let promise = self.classes.members().len() as f64 / self.candidates as f64;
        let share = (tuning::SWEEPING_PROMISE * promise).clamp(tuning::SWEEPING_LEAST, most_share);
        self.lane.pace.set(Pace { share, patience: 1.0, least: tuning::SWEEPING_LEAST });
    }

    /// The members whose check reads a changed node. Only a shortcut: a whole pass has the last word.
    fn affected_by(&self, changed: &[bool], start: Start) -> Vec<Node> {
        let (mut earlier, mut own) = (vec![false; changed.len()], Vec::new());
        for _ in 0..=usize::from(start == Start::Anywhere) {
            let mut seen = vec![false; changed.len()];
            own = seen.clone();
            for node in self.aig.nodes() {
                own[node.index()] = match self.aig.kind(node) {
                    Kind::And(operands) => operands.iter().any(|edge| seen[edge.node().index()]),
                    Kind::Latch(latch) => earlier[self.aig.latches[latch].next.node().index()],
                    Kind::False | Kind::Input(_) => false,
                };
                seen[node.index()] = changed[node.index()] || own[self.classes.leader(node).node().index()];
                own[node.index()] |= self.classes.leader(node).node() != node && seen[node.index()];
            }
            earlier = seen;
        }
        self.classes.members().iter().copied().filter(|node| own[node.index()]).collect()
    }

    fn check(&mut self, start: Start, nodes: &[Node]) -> Result<(), Interrupted> {
        let lane = self.lane;
        let should_stop = || lane.should_stop();
        let mut speculation = Speculation::new(self.aig, &self.classes, start, &should_stop);
        let leaders: Vec<Edge> = nodes.iter().map(|&node| self.classes.leader(node)).collect();
        let given = self.given.iter().filter(|_| start == Start::Anywhere);
        let mut whole: Vec<Lit> = given.map(|&edge| speculation.read(0, edge)).collect();
        let constraints = whole.len();
        if start == Start::Anywhere && self.is_defined {
            whole.extend(speculation.definitions());
        }
        whole.iter().for_each(|&unit| speculation.solver.add_clause([unit]));
        speculation.solver.keep_in_cone(whole[..constraints].iter().copied());
        let mut unproved = Vec::new();
        for (n, (&node, &leader)) in nodes.iter().zip(&leaders).enumerate() {
            if n % 256 == 0 {
                lane.poll()?;
            }
            if self.classes.leader(node) != leader {
                continue;
            }
            let [own, wanted] = speculation.difference(node);
            if own == wanted {
                continue;
            }
            if n % NODES_PER_CONE == 0 {
                speculation.solver.refocus();
            }
            let mut answer = Answer::Unsat;
            for goal in [[own, !wanted], [!own, wanted]] {
                let mut solve = |background| {
                    speculation.solver.solve(&Query {
                        background,
                        conflict_limit: CONFLICT_LIMIT,
                        ..Query::new(&goal)
                    })
                };
                if answer == Answer::Unsat {
                    answer = solve(&whole[..constraints])?;
                    if answer == Answer::Sat && whole.len() > constraints {
                        answer = solve(&whole)?;
                    }
                }
            }
            if answer == Answer::Sat {
                self.patterns.add(&speculation);
            }
            if answer != Answer::Unsat {
                unproved.push((node, leader, answer));
            }
            if self.patterns.is_full() {
                self.simulate_patterns(&speculation)?;
            }
        }
        self.simulate_patterns(&speculation)?;
        // A real difference may lie in a lower node, whose split then gives this one another chance.
        let progress = unproved.iter().any(|&(node, leader, _)| self.classes.leader(node) != leader);
        unproved.retain(|&(node, leader, answer)| {
            self.classes.leader(node) == leader && (answer == Answer::Unknown || !progress)
        });
        self.classes.expel(&unproved.iter().map(|&(node, ..)| node).collect::<Vec<_>>());
        Ok(())
    }

    /// Splits classes by the waiting counterexamples, and by random cycles that follow them.
    fn simulate_patterns(&mut self, speculation: &Speculation) -> Result<(), Interrupted> {
        if self.patterns.count == 0 {
            return Ok(());
        }
        let (valid, mut quiet) = (self.patterns.simulate(speculation), 0);
        loop {
            self.lane.poll()?;
            let moved = self.classes.refine(valid, |edge| self.patterns.simulator.value(edge));
            quiet = if moved > 0 { 0 } else { quiet + 1 };
            if quiet == QUIET_FOLLOWING_CYCLES {
                return Ok(());
            }
            self.patterns.simulate_further();
        }
    }
}
