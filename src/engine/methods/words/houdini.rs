//! Keeps the largest set of guesses that is inductive (Flanagan and Leino, FME 2001).
//!
//! One incremental solver does most of it, and never sees a large memory. What reads one is shown case by case, which
//! gives the checker its advice. Where no checker will come, `wordless` may do all of it.

use circuit::{Aig, Edge, Kind};
use evidence::{Advice, Fact, Step};
use itertools::Itertools;
use sat::{Answer, Cdcl, Interrupted, Lit, Netlist};

use super::storage::Memory;
use super::vocabulary::Vocabulary;
use super::wordless::Wordless;
use crate::methods::cases::{Decision, Splitter, Subproblem, Window};
use crate::model::{Start, map};
use crate::schedule::lane::Lane;

/// A memory with more bits than this is large.
const SMALL_MEMORY: usize = 256;
/// One with fewer words is never left out of an unrolling.
const MANY_WORDS: usize = 16;
/// For the question whether any guess fails, and for each one alone. More effort multiplies both by four.
const CONFLICTS: (u64, u64) = (2000, 20_000);
/// A false claim mostly fails in its first cases, so all get a glance before any is seen through.
const CASES: [usize; 2] = [2, 1 << 14];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// It is dropped if it depends on what a large memory holds.
    Control,
    /// The same, but a sign that the design needs helpers: several counters always keep in step.
    Sum,
    Equality,
    Data,
}

#[derive(Clone)]
pub struct Candidate {
    pub fact: Fact,
    pub sort: Sort,
}

pub struct Houdini<'a> {
    lane: &'a Lane<'a>,
    /// By input and latch, whether a large memory reads it.
    is_stored: Vec<bool>,
    /// The same for one with many words,
    is_word: Vec<bool>,
    /// and for one that has nothing to do with the goals.
    is_foreign: Vec<bool>,
    effort: u32,
    proved: Vec<Fact>,
    /// How many of the first steps were found without the words of memories, and have no advice.
    pub unadvised: usize,
    steps: usize,
    wordless: Option<Wordless<'a>>,
}

/// A candidate in one window.
struct PlacedCandidate {
    index: usize,
    holds: Edge,
    /// That it held in the cycles before.
    held: Edge,
    /// Whether it is left to be shown case by case.
    is_hard: bool,
    /// Whether it is worth that.
    may_be_hard: bool,
    advice: Option<Advice>,
}

impl<'a> Houdini<'a> {
    pub fn new(lane: &'a Lane, vocabulary: &Vocabulary, effort: u32) -> Self {
        let aig = &lane.board.design.aig;
        let marked = |bits: &mut dyn Iterator<Item = &Edge>| {
            let mut is_marked = vec![false; aig.first_gate()];
            let latches = bits.filter(|bit| matches!(aig.kind(bit.node()), Kind::Latch(_)));
            latches.for_each(|bit| is_marked[bit.node().index()] = true);
            is_marked
        };
        let memories = || vocabulary.memories.iter();
        let is_stored =
            marked(&mut memories().filter(|own| own.size() > SMALL_MEMORY).flat_map(Memory::bits));
        let is_word =
            marked(&mut memories().filter(|own| own.words.len() >= MANY_WORDS).flat_map(Memory::bits));
        let is_foreign = marked(&mut vocabulary.foreign.iter());
        Self {
            lane,
            is_stored,
            is_word,
            is_foreign,
            effort,
            proved: Vec::new(),
            unadvised: 0,
            steps: 0,
            wordless: None,
        }
    }

    /// The candidates that are inductive together at this depth, given those of earlier calls.
    ///
    /// The graph is the design's, with the gates of the guesses after its own.
    pub fn step(&mut self, aig: &Aig, depth: usize, candidates: Vec<Candidate>) -> Result<Step, Interrupted> {
        let inductive = self.without_words(aig, depth, &candidates)?;
        let will_be_checked = self.lane.board.control.is_audited() || self.lane.board.allowance.is_question;
        self.steps += 1;
        if let Some(alive) =
            inductive.as_ref().filter(|_| !will_be_checked && self.unadvised + 1 == self.steps)
        {
            let facts = alive.iter().map(|&index| candidates[index].fact.clone()).collect_vec();
            self.proved.extend_from_slice(&facts);
            self.unadvised += 1;
            return Ok(Step::new(self.lane.scope, depth, facts));
        }
        let mut alive = inductive.unwrap_or_else(|| (0..candidates.len()).collect());
        let mut advice = Vec::new();
        for cycle in 0..=depth {
            let start = if cycle < depth { Start::Reset } else { Start::Anywhere };
            let mut window = Window::new(aig, start, cycle);
            let claims = alive.iter().map(|&index| self.claim(&mut window, start, index, &candidates[index]));
            let claims = claims.try_collect()?;
            let claims = self.survivors(window, claims)?;
            alive = claims.iter().map(|claim| claim.index).collect();
            advice.extend(claims.into_iter().filter_map(|claim| Some((claim.index, cycle, claim.advice?))));
        }
        let facts = alive.iter().map(|&index| candidates[index].fact.clone()).collect_vec();
        self.proved.extend_from_slice(&facts);
        let placed = |(index, cycle, advice)| Some(((alive.binary_search(&index).ok()?, cycle), advice));
        Ok(Step {
            advice: advice.into_iter().filter_map(placed).collect(),
            ..Step::new(self.lane.scope, depth, facts)
        })
    }

    /// The positions of the inductive candidates, if there is a memory whose words can be left out.
    fn without_words(
        &mut self,
        aig: &Aig,
        depth: usize,
        candidates: &[Candidate],
    ) -> Result<Option<Vec<usize>>, Interrupted> {
        if !self.is_word.contains(&true) {
            return Ok(None);
        }
        let facts = candidates.iter().map(|own| &own.fact).chain(&self.proved).collect_vec();
        if !self.wordless.as_ref().is_some_and(|own| own.can_state(&facts)) {
            self.wordless = Wordless::new(self.lane, aig, &facts, &self.is_word)?;
        }
        let Some(wordless) = &self.wordless else { return Ok(None) };
        wordless.inductive(&facts[..candidates.len()], depth, &self.proved, CONFLICTS.1 << (2 * self.effort))
    }

    fn claim(
        &self,
        window: &mut Window,
        start: Start,
        index: usize,
        candidate: &Candidate,
    ) -> Result<PlacedCandidate, Interrupted> {
        self.lane.poll()?;
        let (last, fact) = (window.last(), &candidate.fact);
        let earlier = (0..last)
            .filter(|_| start == Start::Anywhere)
            .map(|cycle| window.clause(cycle, fact))
            .collect_vec();
        let (holds, held) = (window.clause(last, fact), window.gates.all(earlier));
        let may_be_hard = matches!(candidate.sort, Sort::Equality | Sort::Data);
        Ok(PlacedCandidate { index, holds, held, is_hard: false, may_be_hard, advice: None })
    }

    /// Those of the claims that hold in the window's last cycle.
    fn survivors(
        &self,
        mut window: Window,
        mut claims: Vec<PlacedCandidate>,
    ) -> Result<Vec<PlacedCandidate>, Interrupted> {
        let lane = self.lane;
        let mut premises = window.premises(lane, &self.proved);
        let [is_bulky, is_foreign] =
            [&self.is_stored, &self.is_foreign].map(|leaves| readers(&window, leaves));
        premises.retain(|premise| !is_foreign[premise.node().index()]);
        let is_light = |edge: Edge| !is_bulky[edge.node().index()];
        claims.iter_mut().for_each(|claim| claim.is_hard = !is_light(claim.holds));
        claims.retain(|claim| !claim.is_hard || claim.may_be_hard);

        let should_stop = || lane.should_stop();
        let edges = claims.iter().flat_map(|claim| [claim.holds, claim.held]).chain(premises.iter().copied());
        let (light, bulky): (Vec<Edge>, Vec<Edge>) = edges.partition(|&edge| is_light(edge));
        let mut solver = MemorylessSolver::new(&window.gates.aig, &light, &should_stop)?;
        premises.iter().try_for_each(|&premise| solver.assume(premise))?;
        loop {
            let (broken, answer) = solver
                .broken(&claims, (CONFLICTS.0 << (2 * self.effort), CONFLICTS.1 << (2 * self.effort)))?;
            if !broken.is_empty() {
                // A premise that the solver lacks may be just what such a claim needs.
                let may_hold = answer == Answer::Unknown || !bulky.is_empty();
                broken.iter().for_each(|&at| claims[at].is_hard = true);
                let mut positions = 0..;
                claims.retain(|claim| {
                    positions.next().is_some_and(|at| broken.binary_search(&at).is_err())
                        || (may_hold && claim.may_be_hard)
                });
                continue;
            }
            let hypothesis = claims.iter().map(|claim| claim.held).collect_vec();
            let premise = window.gates.all(premises.iter().copied().chain(hypothesis));
            match self.show_by_cases(&window, premise, &mut claims)? {
                Some(failed) => drop(claims.remove(failed)),
                None => return Ok(claims),
            }
        }
    }

    /// Gives each hard claim its advice, or else the position of one that could not be shown.
    fn show_by_cases(
        &self,
        window: &Window,
        premise: Edge,
        claims: &mut [PlacedCandidate],
    ) -> Result<Option<usize>, Interrupted> {
        let should_stop = || self.lane.should_stop();
        claims.iter_mut().for_each(|claim| claim.advice = None);
        let hard = claims.iter().positions(|claim| claim.is_hard).collect_vec();
        for (cases, at) in CASES.into_iter().cartesian_product(hard) {
            if claims[at].advice.is_some() {
                continue;
            }
            let subproblem = Subproblem::new(&window.gates.aig, !claims[at].holds, premise);
            let conflicts = CONFLICTS.1 << (2 * self.effort);
            match Splitter::new(window, cases << self.effort, conflicts, &should_stop).decide(&subproblem)? {
                Decision::Refuted(advice) => claims[at].advice = Some(advice),
                Decision::Unknown if cases < CASES[1] => {}
                _ => return Ok(Some(at)),
            }
        }
        Ok(None)
    }
}

/// By node of the window, whether it reads one of the marked inputs and latches.
fn readers(window: &Window, is_marked: &[bool]) -> Vec<bool> {
    let mut reads: Vec<bool> = Vec::new();
    for node in window.gates.aig.nodes() {
        reads.push(match window.gates.aig.kind(node) {
            Kind::And(operands) => operands.iter().any(|edge| reads[edge.node().index()]),
            _ => window.origin(node).is_some_and(|(_, leaf)| is_marked[leaf.index()]),
        });
    }
    reads
}

/// A solver for some edges of a window. It takes any other for true.
struct MemorylessSolver<'a> {
    solver: Cdcl<'a>,
    netlist: Netlist,
    lits: rustc_hash::FxHashMap<Edge, Lit>,
}

impl<'a> MemorylessSolver<'a> {
    fn new(aig: &Aig, edges: &[Edge], should_stop: &'a dyn Fn() -> bool) -> Result<Self, Interrupted> {
        let (cut, roots, _) = aig.cut(edges);
        let (netlist, lits) =
            map(&cut, &roots, &[], &|| if should_stop() { Err(Interrupted) } else { Ok(()) })?;
        let lit = |root: &Edge| lits[root.node().index()].expect("roots are mapped") ^ root.is_inverted();
        let lits = edges.iter().copied().zip(roots.iter().map(lit)).collect();
        Ok(Self { solver: Cdcl::new(should_stop), netlist, lits })
    }

    fn lit(&self, edge: Edge) -> Lit {
        self.lits.get(&edge).copied().unwrap_or(Lit::TRUE)
    }

    fn assume(&mut self, premise: Edge) -> Result<(), Interrupted> {
        self.solver.add_clause(&self.netlist, &[self.lit(premise)])
    }

    /// The positions of some claims that are not hard and can fail, or of one that is too hard to tell.
    fn broken(
        &mut self,
        claims: &[PlacedCandidate],
        limits: (u64, u64),
    ) -> Result<(Vec<usize>, Answer), Interrupted> {
        let easy = claims.iter().enumerate().filter(|(_, claim)| !claim.is_hard);
        let failures = easy
            .map(|(at, claim)| (at, !self.lit(claim.holds)))
            .filter(|pair| pair.1 != Lit::FALSE)
            .collect_vec();
        let mut goal =
            claims.iter().map(|claim| self.lit(claim.held)).filter(|&lit| lit != Lit::TRUE).collect_vec();
        let any = self.netlist.free();
        self.solver
            .add_clause(&self.netlist, &failures.iter().map(|pair| pair.1).chain([!any]).collect_vec())?;
        let alone = failures.iter().map(|&(at, failure)| (Some(at), failure, limits.1));
        let mut found = (Vec::new(), Answer::Unsat);
        for (at, failure, limit) in [(None, any, limits.0)].into_iter().chain(alone) {
            goal.push(failure);
            match (self.solver.solve(&self.netlist, &goal, limit)?, at) {
                (Answer::Sat, _) => {
                    let failed = failures.iter().filter(|pair| self.solver.is_true(pair.1));
                    found = (failed.map(|pair| pair.0).collect(), Answer::Sat);
                }
                (Answer::Unknown, Some(at)) => found = (vec![at], Answer::Unknown),
                (Answer::Unsat, None) => break,
                _ => {}
            }
            if !found.0.is_empty() {
                break;
            }
            // What has been shown helps with the claims after it.
            goal.pop();
            goal.push(!failure);
        }
        self.solver.add_clause(&self.netlist, &[!any])?;
        Ok(found)
    }
}
