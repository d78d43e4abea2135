//! Checks the arguments that answer one question.
//!
//! Of the question's design only the graph is read. Its constraints and premises are derived here, from the given one.

use std::sync::Arc;

use circuit::{Constraint, Design, Edge, Property};

use super::embedding::Embedding;
use super::monitor::is_watchful;
use super::{Checker, Rejection};
use crate::{Argument, Fact, Question, Scope, Step};

/// The larger graph of a question, and all that may be assumed of it.
pub struct QuestionSetting {
    given: Arc<Design>,
    design: Design,
    premises: Vec<Arc<Step>>,
}

impl QuestionSetting {
    /// The checker is that of the given design, and has accepted the steps that the question inherits.
    pub fn new(given: &Arc<Design>, checker: &Checker, question: &Question) -> Result<Self, Rejection> {
        let embedding = Embedding::new(&given.aig, &question.watched.aig).ok_or(Rejection::Question)?;
        let inherited = checker.accepted.get(..question.inherited).ok_or(Rejection::Question)?;
        let may_be_kept = |assertion: &&Property| assertion.is_assumed() && question.scope == Scope::Local;
        let mut holds: Vec<Edge> = given.constraints.iter().map(|constraint| constraint.holds).collect();
        for &kept in &question.kept {
            holds.push(!given.properties.get(kept).filter(may_be_kept).ok_or(Rejection::Question)?.bad);
        }
        let constraint =
            |holds| Constraint { name: String::new(), holds: embedding.edge(holds), place: None };
        let constraints = holds.into_iter().map(constraint).collect();
        let serving = inherited.iter().filter(|step| step.scope.serves(question.scope));
        Ok(Self {
            given: given.clone(),
            design: Design { aig: embedding.outer.clone(), constraints, ..Design::default() },
            premises: serving.map(|step| Arc::new(embedding.premise(step))).collect(),
        })
    }

    /// All that is true in each cycle of its runs.
    fn facts(&self) -> impl Iterator<Item = Fact> {
        let constraints = self.design.constraints.iter().map(|own| Fact::from_slice(&[own.holds]));
        constraints.chain(self.premises.iter().flat_map(|step| step.clauses()))
    }
}

/// What it confirms is true of the runs in the question's scope.
pub struct ArgumentChecker<'a> {
    setting: &'a QuestionSetting,
    embedding: Embedding<'a>,
    checker: Checker<'a>,
    /// How many steps of the arguments have been accepted. A later argument goes on from an earlier one.
    steps: usize,
}

impl<'a> ArgumentChecker<'a> {
    pub fn new(setting: &'a QuestionSetting, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            setting,
            embedding: Embedding { inner: &setting.given.aig, outer: &setting.design.aig },
            checker: Checker::after(&setting.design, &setting.premises, should_stop),
            steps: 0,
        }
    }

    /// Whether the argument shows that an edge of the given design is never true.
    pub fn shows_never(&mut self, argument: &Argument, edge: Edge) -> Result<bool, Rejection> {
        self.shows_false(argument, self.embedding.edge(edge))
    }

    /// Whether it shows that no endless run has each of these edges true again and again.
    pub fn shows_no_recurrence(
        &mut self,
        argument: &Argument,
        recurring: &[Edge],
    ) -> Result<bool, Rejection> {
        let is_watched =
            |monitor| is_watchful(&self.embedding, monitor, argument.goal, recurring, self.setting.facts());
        Ok(argument.monitor.as_ref().is_some_and(is_watched) && self.shows_false(argument, argument.goal)?)
    }

    fn shows_false(&mut self, argument: &Argument, edge: Edge) -> Result<bool, Rejection> {
        for step in argument.steps.iter().skip(self.steps) {
            self.checker.accept(step)?;
            self.steps += 1;
        }
        // The design has no assertion, so its scopes are the same.
        Ok(self.checker.proved[Scope::Local as usize].contains(&!edge))
    }
}
