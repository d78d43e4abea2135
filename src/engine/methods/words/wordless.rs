//! Finds the inductive guesses on an unrolling that leaves out the words of memories, as induction does.
//!
//! It is many times faster than taking a memory one address at a time, but it gives the checker no advice.

use std::ops::Range;

use circuit::{Aig, Design, Edge};
use evidence::Fact;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use sat::{Answer, Interrupted, Lit};

use crate::methods::cases::known_facts;
use crate::model::{ClausalUnrolling, Model, Reduced, Start, no_merges};
use crate::schedule::lane::Lane;

pub struct Wordless<'a> {
    lane: &'a Lane<'a>,
    model: Model,
    /// Of each edge that a fact speaks of.
    lits: FxHashMap<Edge, Lit>,
    /// What the ledger has.
    known: Vec<Fact>,
}

impl<'a> Wordless<'a> {
    /// `None` unless it can leave out all the latches that are marked as stored. The graph has the gates of the facts.
    pub fn new(
        lane: &'a Lane,
        aig: &Aig,
        facts: &[&Fact],
        is_stored: &[bool],
    ) -> Result<Option<Self>, Interrupted> {
        let design = lane.board.design;
        // A lemma about one word would be one more read of the memory.
        let mut reads = is_stored.to_vec();
        aig.gates.iter().for_each(|gate| reads.push(gate.iter().any(|edge| reads[edge.node().index()])));
        let mut known = known_facts(lane);
        known.retain(|fact| !fact.iter().any(|edge| reads[edge.node().index()]));
        let assumed = lane.phase.assumed.iter().map(|&own| !design.properties[own].bad);
        let edges =
            facts.iter().copied().chain(&known).flatten().copied().chain(assumed).unique().collect_vec();
        let holds = design.constraints.iter().map(|own| own.holds);
        let reduced =
            Reduced::new(&Design::of_goals(aig.clone(), edges.clone(), holds), &no_merges(aig), |_| true);
        let model = Model::unless_stopped(reduced, &|| lane.should_stop())?;
        let stored =
            aig.nodes().zip(is_stored).filter(|(_, is_stored)| **is_stored).map(|(node, _)| node.edge());
        let lits = edges.into_iter().zip(model.bads.iter().copied()).collect();
        Ok(model.can_leave_out(stored).then_some(Self { lane, model, lits, known }))
    }

    pub fn can_state(&self, facts: &[&Fact]) -> bool {
        facts.iter().copied().flatten().all(|edge| self.lits.contains_key(edge))
    }

    /// The positions of the facts that are inductive together at this depth; `None` if that is too hard to tell.
    pub fn inductive(
        &self,
        facts: &[&Fact],
        depth: usize,
        proved: &[Fact],
        conflict_limit: u64,
    ) -> Result<Option<Vec<usize>>, Interrupted> {
        let (should_stop, mut alive) = (|| self.lane.should_stop(), (0..facts.len()).collect_vec());
        for last in 0..=depth {
            let start = if last < depth { Start::Reset } else { Start::Anywhere };
            let mut clausal = ClausalUnrolling::new(&self.model, start, &should_stop);
            self.assume(&mut clausal, last, self.known.iter().chain(proved).filter(|_| last == depth))?;
            let mut claims = Vec::new();
            for index in alive {
                let held = self.holds(&mut clausal, facts[index], 0..if last == depth { last } else { 0 })?;
                claims.push((index, held, !self.holds(&mut clausal, facts[index], last..last + 1)?));
            }
            if !keep_inductive(&mut clausal, &mut claims, conflict_limit)? {
                return Ok(None);
            }
            alive = claims.into_iter().map(|claim| claim.0).collect();
        }
        Ok(Some(alive))
    }

    /// The constraints and the facts up to a cycle, and the assumed assertions before it.
    fn assume<'f>(
        &self,
        clausal: &mut ClausalUnrolling,
        last: usize,
        facts: impl Iterator<Item = &'f Fact>,
    ) -> Result<(), Interrupted> {
        for (fact, cycle) in iproduct!(facts, 0..=last) {
            clausal.assume(cycle, &fact.iter().map(|edge| self.lits[edge]).collect_vec())?;
        }
        iproduct!(0..=last, &self.model.constraints)
            .try_for_each(|(cycle, &lit)| clausal.assume(cycle, &[lit]))?;
        let assumed = self.lane.phase.assumed.iter().map(|&own| !self.lane.board.design.properties[own].bad);
        iproduct!(0..last, assumed).try_for_each(|(cycle, edge)| clausal.assume(cycle, &[self.lits[&edge]]))
    }

    fn holds(
        &self,
        clausal: &mut ClausalUnrolling,
        fact: &Fact,
        cycles: Range<usize>,
    ) -> Result<Lit, Interrupted> {
        let mut always = Lit::TRUE;
        for cycle in cycles {
            let mut is_false = Lit::TRUE;
            for edge in fact {
                let lit = clausal.unrolling.at(cycle, self.lits[edge])?;
                is_false = clausal.and(is_false, !lit);
            }
            always = clausal.and(always, !is_false);
        }
        Ok(always)
    }
}

/// Each claim is a position, that it held before, and that it fails now. False if one is too hard.
fn keep_inductive(
    clausal: &mut ClausalUnrolling,
    claims: &mut Vec<(usize, Lit, Lit)>,
    conflict_limit: u64,
) -> Result<bool, Interrupted> {
    /// One query for all finds most of the false claims, but is slow to show that there are none.
    const GLANCE: u64 = 1000;
    'rounds: loop {
        let mut given = claims.iter().map(|claim| claim.1).filter(|&held| held != Lit::TRUE).collect_vec();
        let failures = claims.iter().map(|claim| claim.2).filter(|&fails| fails != Lit::FALSE).collect_vec();
        let mut drop_failed =
            |own: &mut ClausalUnrolling| claims.retain(|claim| !own.solver.is_true(claim.2));
        match clausal.any_within(&failures, &given, GLANCE, &mut drop_failed)? {
            Some(Some(())) => continue,
            Some(None) => return Ok(true),
            None => {}
        }
        for fails in failures {
            given.push(fails);
            match clausal.solver.solve(clausal.unrolling.solver.netlist(), &given, conflict_limit)? {
                Answer::Sat => {
                    drop_failed(clausal);
                    continue 'rounds;
                }
                Answer::Unknown => return Ok(false),
                // What has been shown helps with the claims after it.
                Answer::Unsat => given.pop().into_iter().for_each(|fails| given.push(!fails)),
            }
        }
        return Ok(true);
    }
}
