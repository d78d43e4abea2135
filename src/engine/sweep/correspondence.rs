//! Finds nodes that are equal in every cycle of every run (van Eijk, TCAD 2000).
//!
//! Simulation proposes classes, and induction refines them until they prove themselves. Constraints
//! count only in earlier cycles, so merging the result cannot weaken a constraint.

use super::classes::Classes;
use super::speculation::{Case, Speculation};
use crate::circuit::{Aig, Edge, Kind, Node, Simulator, Word};
use crate::engine::lane::{Lane, Pace};
use crate::engine::stimulus::Stimulus;
use crate::sat::{Answer, Interrupted, Lit, Query};

const CONFLICT_LIMIT: u64 = 500;
/// Simulation stops after this many cycles in a row that split next to nothing.
const QUIET_CYCLES: usize = 12;
const MOST_CYCLES: usize = 512;

#[derive(Clone, Copy)]
pub enum Candidates<'a> {
    Latches,
    AllNodes,
    /// Only these pairs, which were equal in an earlier revision.
    Pairs(&'a [(Edge, Edge)]),
}

pub struct Correspondence<'a> {
    lane: &'a Lane<'a>,
    aig: &'a Aig,
    /// Edges that are true in every earlier cycle.
    given: &'a [Edge],
    pub classes: Classes,
    simulator: Simulator<'a>,
    /// By cycle and node, the values of up to 64 counterexamples that wait to be simulated.
    patterns: [Vec<Word>; 2],
    pending: usize,
    /// How many nodes could have been members.
    candidates: usize,
    /// `None` leaves the pace to the caller.
    most_share: Option<f64>,
    random: fastrand::Rng,
}

impl<'a> Correspondence<'a> {
    pub fn find(
        lane: &'a Lane<'a>,
        aig: &'a Aig,
        given: &'a [Edge],
        candidates: Candidates,
    ) -> Result<Classes, Interrupted> {
        let mut simulator = Simulator::new(aig);
        simulator.reset(|_| Word::ZERO);
        simulator.evaluate(|_| Word::ZERO);
        let value = |edge| simulator.value(edge).any();
        let classes = match candidates {
            Candidates::Latches => Classes::constant(aig, aig.first_gate(), value),
            Candidates::AllNodes => Classes::constant(aig, aig.node_count(), value),
            Candidates::Pairs(pairs) => Classes::joining(aig, pairs),
        };
        let patterns = [vec![Word::ZERO; aig.node_count()], vec![Word::ZERO; aig.first_gate()]];
        let mut this = Self {
            lane,
            aig,
            given,
            classes,
            simulator,
            patterns,
            pending: 0,
            most_share: match candidates {
                Candidates::Latches => Some(4.0),
                Candidates::AllNodes => Some(1.5),
                Candidates::Pairs(_) => None,
            },
            candidates: if matches!(candidates, Candidates::Latches) {
                aig.latches.len() + 1
            } else {
                aig.node_count()
            },
            random: fastrand::Rng::with_seed(1),
        };
        if !matches!(candidates, Candidates::Pairs(_)) {
            this.simulate_from_reset()?;
        }
        for case in [Case::Base, Case::Step] {
            this.converge(case)?;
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
            if moved > members / 300 {
                last_split = step;
            } else if step > last_split + patience {
                break;
            }
            simulator.advance_only(simulator.all(self.given));
        }
        Ok(())
    }

    /// Refines until one pass over all members finds nothing to split.
    fn converge(&mut self, case: Case) -> Result<(), Interrupted> {
        let mut suspects: Option<Vec<Node>> = None;
        loop {
            self.set_pace();
            let before: Vec<Edge> = self.aig.nodes().map(|node| self.classes.leader(node)).collect();
            let whole = suspects.is_none();
            let nodes = suspects.take().unwrap_or_else(|| self.classes.members().to_vec());
            self.check(case, &nodes)?;
            let changed: Vec<bool> =
                self.aig.nodes().map(|node| self.classes.leader(node) != before[node.index()]).collect();
            if changed.contains(&true) {
                suspects = Some(self.affected_by(&changed, case));
            } else if whole {
                return Ok(());
            }
        }
    }

    /// Sweeping deserves the cores as far as it may still shrink the graph.
    fn set_pace(&self) {
        let Some(most_share) = self.most_share else { return };
        let promise = self.classes.members().len() as f64 / self.candidates as f64;
        let share = (12.0 * promise).clamp(0.2, most_share);
        self.lane.pace.set(Pace { share, patience: 1.0, least: 0.2 });
    }

    /// The members whose check reads a changed node. Only a shortcut: a whole pass has the last word.
    fn affected_by(&self, changed: &[bool], case: Case) -> Vec<Node> {
        let (mut earlier, mut own) = (vec![false; changed.len()], Vec::new());
        for _ in 0..=case.last_cycle() {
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

    fn check(&mut self, case: Case, nodes: &[Node]) -> Result<(), Interrupted> {
        let lane = self.lane;
        let should_stop = || lane.should_stop();
        let mut speculation = Speculation::new(self.aig, &self.classes, case, &should_stop);
        let leaders: Vec<Edge> = nodes.iter().map(|&node| self.classes.leader(node)).collect();
        let given = self.given.iter().filter(|_| case == Case::Step);
        let background: Vec<Lit> = given.map(|&edge| speculation.read(0, edge)).collect();
        background.iter().for_each(|&unit| speculation.solver.add_clause([unit]));
        speculation.solver.keep_in_cone(background.iter().copied());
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
            if n % 16 == 0 {
                speculation.solver.refocus();
            }
            let mut answer = Answer::Unsat;
            for goal in [[own, !wanted], [!own, wanted]] {
                if answer == Answer::Unsat {
                    answer = speculation.solver.solve(&Query {
                        background: &background,
                        conflict_limit: CONFLICT_LIMIT,
                        ..Query::new(&goal)
                    })?;
                }
            }
            if answer == Answer::Sat {
                self.keep_pattern(speculation.choices());
            }
            if answer != Answer::Unsat {
                unproved.push((node, leader, answer));
            }
            if self.pending == 64 {
                self.simulate_patterns(case, &speculation)?;
            }
        }
        self.simulate_patterns(case, &speculation)?;
        // A real difference may lie in a lower node, whose split then gives this one another chance.
        let progress = unproved.iter().any(|&(node, leader, _)| self.classes.leader(node) != leader);
        unproved.retain(|&(node, leader, answer)| {
            self.classes.leader(node) == leader && (answer == Answer::Unknown || !progress)
        });
        self.classes.expel(&unproved.iter().map(|&(node, ..)| node).collect::<Vec<_>>());
        Ok(())
    }

    fn keep_pattern(&mut self, choices: impl Iterator<Item = (usize, Edge)>) {
        if self.pending == 0 {
            for pattern in &mut self.patterns {
                pattern[1..self.aig.first_gate()].fill_with(|| Word([self.random.u64(..)]));
            }
        }
        for (cycle, edge) in choices {
            self.patterns[cycle][edge.node().index()].set(self.pending, !edge.is_inverted());
        }
        self.pending += 1;
    }

    /// Splits classes by the waiting counterexamples, and by random cycles that follow them.
    fn simulate_patterns(&mut self, case: Case, speculation: &Speculation) -> Result<(), Interrupted> {
        let count = std::mem::take(&mut self.pending);
        if count == 0 {
            return Ok(());
        }
        let (aig, [first, second]) = (self.aig, &mut self.patterns);
        let mut valid = Word::ONES;
        if case == Case::Step {
            for node in aig.nodes() {
                let leader = speculation.leader(node);
                first[node.index()] = match aig.kind(node) {
                    _ if leader.node() != node => leader.through(first),
                    Kind::And([a, b]) => a.through(first) & b.through(first),
                    _ => first[node.index()],
                };
            }
            valid = self.given.iter().fold(valid, |valid, edge| valid & edge.through(first));
            self.simulator.load(|latch| aig.latches[latch].next.through(first));
            self.simulator.evaluate(|input| second[1 + input]);
        } else {
            self.simulator.reset(|latch| aig.latch(latch).through(first));
            self.simulator.evaluate(|input| first[1 + input]);
        }
        let mut quiet = 0;
        while quiet < 2 {
            self.lane.poll()?;
            quiet =
                if self.classes.refine(valid, |edge| self.simulator.value(edge)) > 0 { 0 } else { quiet + 1 };
            self.simulator.advance_only(self.simulator.all(self.given));
            self.simulator.evaluate(|_| Word([self.random.u64(..)]));
        }
        Ok(())
    }
}
