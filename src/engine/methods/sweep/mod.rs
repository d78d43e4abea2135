//! Builds the model that the other lanes solve, then simpler ones as it proves nodes equal.
//!
//! Each pass proves global facts, so both scopes can use them.

mod classes;
mod correspondence;
mod patterns;
mod speculation;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use circuit::Edge;
use evidence::{Scope, Step};
use sat::Interrupted;

use super::repair;
use crate::model::{Merges, Model, Reduced};
use crate::schedule::lane::Lane;
use crate::tuning;
use crate::{Hints, Method, Strategy};
use classes::Classes;
use correspondence::{Candidates, Correspondence, Hypothesis};

/// In the last passes, each counterexample must justify every gate in every cycle. So each depth has its most gates.
const DEPTHS: [(usize, usize); 3] = [(1, 36_000), (2, 10_000), (4, 5000)];

struct Sweep<'a> {
    lane: &'a Lane<'a>,
    merges: &'a mut Merges,
    reduced: Arc<Reduced>,
}

/// `merges` gains the equalities proved, for the next phase to start from.
pub fn run(lane: &Lane, reduced: Arc<Reduced>, hints: &Hints, merges: &mut Merges) {
    let _ = Sweep { lane, merges, reduced }.run(hints);
}

/// The costly hypotheses that a graph is small enough for, weakest first.
fn stronger(graph: &Reduced) -> impl Iterator<Item = Hypothesis> {
    DEPTHS
        .into_iter()
        .filter(|&(_, most)| graph.aig.gates.len() <= most)
        .map(|(depth, _)| Hypothesis::Defined(depth))
}

impl Sweep<'_> {
    fn run(&mut self, hints: &Hints) -> Result<(), Interrupted> {
        let lane = self.lane;
        self.repair(&hints.equalities)?;
        if !hints.has_proofs() {
            self.publish(self.reduced.clone())?;
            lane.may_be_shed();
        } else {
            let whole = Reduced::with_definitions(lane.board.design, self.merges, |property| {
                lane.phase.needs(property)
            });
            let model = self.publish(Arc::new(whole))?;
            lane.may_be_shed();
            repair::run(lane, &model, hints)?;
        }
        lane.phase.set_repaired();
        if lane.phase.is_early || !lane.board.options.runs("sweeping") {
            return Ok(());
        }
        self.shrink(self.reduced.clone(), Candidates::Latches, Hypothesis::Merged)?;
        // A merge takes away the gates that the last passes would assume.
        let unmerged = self.reduced.clone();
        self.shrink(unmerged.clone(), Candidates::AllNodes, Hypothesis::Merged)?;
        stronger(&unmerged)
            .try_for_each(|hypothesis| self.shrink(unmerged.clone(), Candidates::AllNodes, hypothesis))
    }

    /// Proves again the equalities of each earlier pass.
    fn repair(&mut self, groups: &[Vec<(Edge, Edge)>]) -> Result<(), Interrupted> {
        let apart = |graph: &Reduced, pairs: &[(Edge, Edge)]| {
            let images = pairs.iter().filter_map(|&(a, b)| graph.image(a).zip(graph.image(b)));
            Vec::from_iter(images.filter(|(a, b)| a != b))
        };
        let unmerged = self.reduced.clone();
        for group in groups {
            let pairs = apart(&self.reduced, group);
            if !pairs.is_empty() {
                self.pass(
                    &self.reduced.clone(),
                    Candidates::Pairs(&pairs),
                    Hypothesis::Merged,
                    Method::Repair,
                )?;
            }
        }
        // The last may have rested on the definitions of the gates that the others merge, or on nodes that they cut away.
        let is_lost = |&(a, b): &(Edge, Edge)| self.reduced.image(a) != self.reduced.image(b);
        if let Some(strongest) = stronger(&unmerged).last()
            && groups.last().is_some_and(|last| last.iter().any(is_lost))
        {
            let pairs = apart(&unmerged, &groups.concat());
            self.pass(&unmerged, Candidates::Pairs(&pairs), strongest, Method::Repair)?;
        }
        Ok(())
    }

    fn shrink(
        &mut self,
        graph: Arc<Reduced>,
        candidates: Candidates,
        hypothesis: Hypothesis,
    ) -> Result<(), Interrupted> {
        self.pass(&graph, candidates, hypothesis, Method::Sweeping)?;
        let published =
            self.lane.phase.model().map_or(usize::MAX, |(_, model)| model.reduced.aig.node_count());
        if (self.reduced.aig.node_count() as f64) < tuning::SMALLER_MODEL * published as f64 {
            self.publish(self.reduced.clone())?;
        }
        Ok(())
    }

    /// The graph is the present one or an earlier one.
    fn pass(
        &mut self,
        graph: &Reduced,
        candidates: Candidates,
        hypothesis: Hypothesis,
        method: Method,
    ) -> Result<(), Interrupted> {
        let (lane, board) = (self.lane, self.lane.board);
        let (began, before) = (lane.worked(), self.reduced.clone());
        let goals = Vec::from_iter(lane.open().into_iter().map(|property| graph.bads[property]));
        let classes =
            Correspondence::find(lane, &graph.aig, &graph.constraints, &goals, candidates, hypothesis)?;
        let step = Step { depth: hypothesis.depth(), ..self.merge(graph, &classes) };
        if !step.equalities.is_empty() {
            lane.prove_by(step, &[], method);
            self.reduced = Arc::new(lane.phase.reduce(self.merges));
        }
        let name = match candidates {
            Candidates::Latches => "equal latches",
            Candidates::AllNodes => "equal gates",
            Candidates::Pairs(_) => "hinted equalities",
        };
        let name = match hypothesis {
            Hypothesis::Merged => name.into(),
            Hypothesis::Defined(depth) => format!("{name}, depth {depth}"),
        };
        lane.phase.note_pass(&name, lane.worked() - began, [&before.aig, &self.reduced.aig]);
        if board.options.strategy == Strategy::Auto {
            let proved: Vec<usize> = lane
                .open()
                .into_iter()
                .filter(|&property| self.reduced.bads[property] == Edge::FALSE)
                .collect();
            let scope = if board.options.shuns_luck() { Scope::Local } else { Scope::Global };
            lane.prove_by(Step::new(scope, 0, Vec::new()), &proved, method);
        }
        Ok(())
    }

    /// Merges every node of the design that stands for a member, and states that as a step.
    fn merge(&mut self, graph: &Reduced, classes: &Classes) -> Step {
        let (aig, merges) = (&self.lane.board.design.aig, &mut *self.merges);
        let mut step = Step::new(Scope::Global, 1, Vec::new());
        for node in aig.nodes() {
            let Some(image) = graph.image(node.edge()) else { continue };
            let leader = graph.original(classes.leader(image.node())) ^ image.is_inverted();
            // Either may have been merged since the graph was made.
            let [a, b] = [node.edge(), leader].map(|edge| {
                let lower = |edge: &Edge| Some(edge.through(merges)).filter(|lower| lower != edge);
                std::iter::successors(Some(edge), lower).last().unwrap_or(edge)
            });
            let (low, high) = (a.min(b), a.max(b));
            if classes.leader(image.node()).node() != image.node()
                && low.node() != high.node()
                && high.node().index() > aig.inputs
            {
                merges[high.node().index()] = low ^ high.is_inverted();
                step.equalities.push((high.node(), low ^ high.is_inverted()));
            }
        }
        step.equalities.sort_unstable();
        step
    }

    fn publish(&self, reduced: Arc<Reduced>) -> Result<Arc<Model>, Interrupted> {
        let model = Arc::new(Model::new(reduced, &|| self.lane.poll())?);
        self.lane.phase.publish(model.clone());
        Ok(model)
    }
}
