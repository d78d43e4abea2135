//! Finds nodes that are equal in every cycle of every run (van Eijk, TCAD 2000).
//!
//! Simulation proposes classes, and induction refines them until they prove themselves. Constraints
//! count only in earlier cycles, so merging the result cannot weaken a constraint.

use circuit::{Aig, Edge, Kind, Node, Simulator, Word};
use itertools::Itertools;
use sat::{Answer, Interrupted, Lit, Query};

use super::classes::Classes;
use super::patterns::Patterns;
use super::speculation::Speculation;
use crate::methods::stimulus::Stimulus;
use crate::model::Start;
use crate::schedule::lane::Lane;
use crate::tuning::{self, Pace};

/// One member that is given up can take all others with it, so a pass begins with the first limit. Each query that reaches
/// it halves it, down to the second. Latches alone get only that: the equal gates between them make their queries easy.
const CONFLICT_LIMITS: [u64; 2] = [16_000, 250];
/// A round is short if the lane has worked this many times as long.
const SHORT_ROUND: u32 = 8;
/// No search begins before the hints are checked, so they are all dropped once so many have become hard.
const MOST_HARD_HINTS: u32 = 2;
/// Neighbouring nodes share most of a cone, so it is kept for this many of them.
const NODES_PER_CONE: usize = 16;
/// Simulation from reset stops after this many cycles in a row that split next to nothing,
const QUIET_CYCLES: usize = 12;
/// which is less than one member in this many.
const NEXT_TO_NOTHING: usize = 300;
const MOST_CYCLES: usize = 512;
/// Simulation from counterexamples stops after this many cycles that split too little:
const QUIET_FOLLOWING_CYCLES: usize = 2;
/// a query for one split costs about as much as simulating so many nodes.
const NODES_PER_SPLIT: usize = 1000;

#[derive(Clone, Copy)]
pub enum Candidates<'a> {
    Latches,
    AllNodes,
    /// Only these pairs, which were equal in an earlier revision.
    Pairs(&'a [(Edge, Edge)]),
}

/// What the induction assumes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hypothesis {
    /// For one cycle, each member is read as its leader.
    Merged,
    /// For so many cycles, it also computes its leader's value. That costs several times as much.
    Defined(usize),
}

impl Hypothesis {
    pub fn depth(self) -> usize {
        match self {
            Self::Merged => 1,
            Self::Defined(depth) => depth,
        }
    }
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
    hypothesis: Hypothesis,
    conflict_limit: u64,
    /// How many more queries may reach that limit before the pass is given up.
    hard_ones_left: u32,
    /// The failures of the open properties, once a round of induction has had its say on them.
    goals: &'a [Edge],
    /// Whether its rounds have become short, so that its result and the next pass are near.
    is_ending: bool,
}

impl<'a> Correspondence<'a> {
    pub fn find(
        lane: &'a Lane<'a>,
        aig: &'a Aig,
        given: &'a [Edge],
        goals: &'a [Edge],
        candidates: Candidates,
        hypothesis: Hypothesis,
    ) -> Result<Classes, Interrupted> {
        let mut simulator = Simulator::<1>::new(aig);
        simulator.reset(|_| Word::ZERO);
        simulator.evaluate(|_| Word::ZERO);
        let (value, depth) = (|edge| simulator.value(edge).any(), hypothesis.depth());
        let (classes, count, most_share) = match candidates {
            Candidates::Latches => (
                Classes::constant(aig, aig.first_gate(), value),
                aig.latches.len(),
                Some(tuning::SWEEPING_LATCHES),
            ),
            Candidates::AllNodes => {
                let most_share = match hypothesis {
                    Hypothesis::Merged => tuning::SWEEPING_GATES,
                    Hypothesis::Defined(depth) => tuning::SWEEPING_DEFINED / depth as f64,
                };
                (Classes::constant(aig, aig.node_count(), value), aig.node_count(), Some(most_share))
            }
            Candidates::Pairs(pairs) => (Classes::joining(aig, pairs), pairs.len(), None),
        };
        let patterns = Patterns::new(aig, given, depth);
        let mut this = Self {
            lane,
            aig,
            given,
            classes,
            patterns,
            candidates: count.max(1),
            most_share,
            hypothesis,
            conflict_limit: CONFLICT_LIMITS[usize::from(matches!(candidates, Candidates::Latches))],
            hard_ones_left: if matches!(candidates, Candidates::Pairs(_)) {
                MOST_HARD_HINTS
            } else {
                u32::MAX
            },
            goals: &[],
            is_ending: false,
        };
        if !matches!(candidates, Candidates::Pairs(_)) {
            this.simulate_from_reset()?;
        }
        (0..depth).try_for_each(|last| this.converge(Start::Reset, last, &[]))?;
        this.converge(Start::Anywhere, depth, goals)?;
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
    fn converge(&mut self, start: Start, last: usize, goals: &'a [Edge]) -> Result<(), Interrupted> {
        let mut suspects: Option<Vec<Node>> = None;
        loop {
            self.set_pace();
            let before: Vec<Edge> = self.aig.nodes().map(|node| self.classes.leader(node)).collect();
            let round_began = self.lane.worked();
            let whole = suspects.is_none();
            let nodes = suspects.take().unwrap_or_else(|| self.classes.members().to_vec());
            self.check(start, last, &nodes)?;
            self.goals = goals;
            self.is_ending = start == Start::Anywhere
                && SHORT_ROUND * (self.lane.worked() - round_began) < self.lane.worked();
            let changed: Vec<bool> =
                self.aig.nodes().map(|node| self.classes.leader(node) != before[node.index()]).collect();
            if changed.contains(&true) {
                suspects = Some(self.affected_by(&changed, last));
            } else if whole {
                return Ok(());
            }
        }
    }

    /// Sweeping deserves the cores as far as it may still shrink the graph, or prove the properties.
    fn set_pace(&self) {
        let Some(most_share) = self.most_share else { return };
        let promise = self.classes.members().len() as f64 / self.candidates as f64;
        let share =
            if self.is_ending { most_share } else { (tuning::SWEEPING_PROMISE * promise).min(most_share) };
        let hopes = self
            .goals
            .iter()
            .filter(|&&bad| self.classes.leader(bad.node()) ^ bad.is_inverted() == Edge::FALSE);
        let share = share.max(tuning::SWEEPING_HOPE * hopes.count() as f64 / self.goals.len().max(1) as f64);
        self.lane.pace.set(Pace {
            share,
            patience: tuning::SWEEPING_PATIENCE,
            least: tuning::SWEEPING_LEAST,
        });
    }

    /// The members whose check reads a changed node. Only a shortcut: a whole pass has the last word.
    fn affected_by(&self, changed: &[bool], last: usize) -> Vec<Node> {
        let (mut earlier, mut own) = (vec![false; changed.len()], Vec::new());
        for _ in 0..=last {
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

    fn check(&mut self, start: Start, last: usize, nodes: &[Node]) -> Result<(), Interrupted> {
        let lane = self.lane;
        let should_stop = || lane.should_stop();
        let mut speculation = Speculation::new(self.aig, &self.classes, start, last, &should_stop);
        let leaders: Vec<Edge> = nodes.iter().map(|&node| self.classes.leader(node)).collect();
        let given = (0..last).cartesian_product(self.given);
        let mut whole: Vec<Lit> = given.map(|(cycle, &edge)| speculation.read(cycle, edge)).collect();
        let constraints = whole.len();
        if start == Start::Anywhere && self.hypothesis != Hypothesis::Merged {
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
                        conflict_limit: self.conflict_limit,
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
            match answer {
                Answer::Sat => self.patterns.add(&speculation),
                Answer::Unknown => {
                    self.conflict_limit = (self.conflict_limit / 2).max(CONFLICT_LIMITS[1]);
                    self.hard_ones_left -= 1;
                }
                Answer::Unsat => {}
            }
            if self.hard_ones_left == 0 {
                self.classes.expel(&Vec::from(self.classes.members()));
                return Ok(());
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
            quiet = if moved > self.aig.node_count() / NODES_PER_SPLIT { 0 } else { quiet + 1 };
            if quiet == QUIET_FOLLOWING_CYCLES {
                return Ok(());
            }
            self.patterns.simulate_further();
        }
    }
}
