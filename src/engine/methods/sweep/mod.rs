//! Builds the model that the other lanes solve, then simpler ones as it proves nodes equal.
//!
//! Each pass proves global facts, so both scopes can use them.

mod classes;
mod correspondence;
mod patterns;
mod speculation;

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
use correspondence::{Candidates, Correspondence};

struct Sweep<'a> {
    lane: &'a Lane<'a>,
    merges: &'a mut Merges,
    reduced: Arc<Reduced>,
}

/// `merges` gains the equalities proved, for the next phase to start from.
pub fn run(lane: &Lane, reduced: Arc<Reduced>, hints: &Hints, merges: &mut Merges) {
    let _ = Sweep { lane, merges, reduced }.run(hints);
}

impl Sweep<'_> {
    fn run(&mut self, hints: &Hints) -> Result<(), Interrupted> {
        let lane = self.lane;
        for group in &hints.equalities {
            let images = group.iter().filter_map(|&(a, b)| self.reduced.image(a).zip(self.reduced.image(b)));
            let pairs: Vec<(Edge, Edge)> = images.filter(|(a, b)| a != b).collect();
            if !pairs.is_empty() {
                self.pass(Candidates::Pairs(&pairs), Method::Repair)?;
            }
        }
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
        for candidates in [Candidates::Latches, Candidates::AllNodes]
            .into_iter()
            .filter(|_| !lane.phase.is_early && lane.board.options.runs("sweeping"))
        {
            self.pass(candidates, Method::Sweeping)?;
            let published =
                lane.phase.model().map_or(usize::MAX, |(_, model)| model.reduced.aig.node_count());
            if (self.reduced.aig.node_count() as f64) < tuning::SMALLER_MODEL * published as f64 {
                self.publish(self.reduced.clone())?;
            }
        }
        Ok(())
    }

    fn pass(&mut self, candidates: Candidates, method: Method) -> Result<(), Interrupted> {
        let (lane, board) = (self.lane, self.lane.board);
        let (began, before) = (lane.worked(), self.reduced.clone());
        let classes = Correspondence::find(lane, &self.reduced.aig, &self.reduced.constraints, candidates)?;
        if !classes.members().is_empty() {
            let step = self.merge(&classes);
            lane.prove_by(step, &[], method);
            self.reduced = Arc::new(lane.phase.reduce(self.merges));
        }
        let name = match candidates {
            Candidates::Latches => "equal latches",
            Candidates::AllNodes => "equal gates",
            Candidates::Pairs(_) => "hinted equalities",
        };
        lane.phase.note_pass(name, lane.worked() - began, [&before.aig, &self.reduced.aig]);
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
    fn merge(&mut self, classes: &Classes) -> Step {
        let mut step = Step::new(Scope::Global, 1, Vec::new());
        for node in
            self.lane.board.design.aig.nodes().filter(|&node| self.merges[node.index()].node() == node)
        {
            let Some(image) = self.reduced.image(node.edge()) else { continue };
            let leader = classes.leader(image.node());
            if leader.node() != image.node() {
                step.equalities.push((node, self.reduced.original(leader) ^ image.is_inverted()));
            }
        }
        step.equalities.iter().for_each(|&(node, edge)| self.merges[node.index()] = edge);
        step
    }

    fn publish(&self, reduced: Arc<Reduced>) -> Result<Arc<Model>, Interrupted> {
        let model = Arc::new(Model::new(reduced, &|| self.lane.poll())?);
        self.lane.phase.publish(model.clone());
        Ok(model)
    }
}
