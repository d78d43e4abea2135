//! Takes down the record, if one is asked for.

use rtl::{Direction, Expr, ExprKind, Span, Stmt};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Lowering;
use super::select::Piece;
use crate::record::{self, Assignment, Branch, Claim, Operator, Pass, Record, Term, Variable};
use crate::temporal::Transition;
use crate::words::Word;
use crate::{Check, Net, Nets, Node, ONE, Ticking, Wire};

/// Indices of terms.
pub type Terms = SmallVec<[usize; 2]>;

#[derive(Default)]
pub struct Notes {
    pub record: Record,
    /// Whether values get [taps](super::taps), which makes another circuit.
    pub has_taps: bool,
    /// The terms that are no operand of another, so far.
    loose: Vec<usize>,
    /// What the next `Hole` stands for.
    hole: Terms,
    /// The operator of the call at hand, if it looks back.
    past: Option<Operator>,
    branch: Option<usize>,
    moves: Option<Vec<Transition>>,
}

/// How far the loose terms had come.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Notes {
    pub fn new(has_taps: bool) -> Self {
        Self { has_taps, ..Self::default() }
    }

    fn since(&self, Mark(mark): Mark) -> &[usize] {
        self.loose.get(mark..).unwrap_or_default()
    }

    fn pass(&self) -> usize {
        self.record.passes.len().saturating_sub(1)
    }

    /// The term that was evaluated last.
    pub fn latest(&mut self) -> Option<&mut Term> {
        self.record.terms.get_mut(*self.loose.last()?)
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn mark(&self) -> Mark {
        Mark(self.notes.as_ref().map_or(0, |notes| notes.loose.len()))
    }

    /// A mark before the term that was evaluated last.
    pub(super) fn mark_of_latest(&self) -> Mark {
        Mark(self.mark().0.saturating_sub(1))
    }

    pub(super) fn terms_since(&self, mark: Mark) -> Terms {
        self.notes.as_ref().map(|notes| notes.since(mark).into()).unwrap_or_default()
    }

    /// Evaluates something that explains no value, such as a clock.
    pub(super) fn unnoted<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let notes = self.notes.take();
        let result = evaluate(self);
        self.notes = notes;
        result
    }

    pub(super) fn note_variables(&mut self) {
        let Some(mut notes) = self.notes.take() else { return };
        notes.record.probe_all(&self.layout.wires);
        notes.record.instances = self.layout.instances.iter().map(|one| one.prefixes[0].clone()).collect();
        notes.record.passes.push(Pass::Combinational);
        self.notes = Some(notes);
    }

    pub(super) fn finish_notes(&mut self) -> Option<Record> {
        let outputs = (0..self.layout.instances.len()).flat_map(|instance| {
            self.layout.module(instance).ports.iter().filter_map(move |port| match port {
                (Direction::Out, Some(Expr { kind: ExprKind::Signal(signal), .. })) => {
                    Some((instance, *signal))
                }
                _ => None,
            })
        });
        let outputs: FxHashSet<usize> =
            outputs.map(|(instance, signal)| self.layout.slot_from(instance, signal)).collect();
        let variables = self.layout.slots.iter().enumerate().map(|(index, slot)| Variable {
            name: self.layout.name(index),
            instance: slot.instance,
            ty: slot.signal.ty,
            bits: slot.bits.clone(),
            span: slot.signal.span,
            is_input: slot.is_input,
            is_output: outputs.contains(&index),
            is_temporary: slot.is_temporary() || slot.is_counter,
        });
        let variables = variables.collect();
        let bits = |wire: &Wire| {
            self.layout.wires.binary_search(wire.bits.first()?).ok().map(|bit| bit..bit + wire.bits.len())
        };
        let wires =
            self.netlist.wires.iter().filter_map(|wire| Some((wire.name.clone(), bits(wire)?))).collect();
        Some(Record { variables, wires, joined: self.joined.clone(), ..self.notes.take()?.record })
    }

    /// To be called as a run through some code begins.
    pub(super) fn note_pass(&mut self) {
        let Some(Notes { record, branch, .. }) = &mut self.notes else { return };
        let pass = match (self.run.triggers.forced(), &self.run.ticking) {
            _ if self.run.is_initial => Pass::Initial,
            (Some(reset), _) => Pass::Reset(record.probe(reset)),
            (None, Some(ticking)) => Pass::Clocked(record.ticking(ticking)),
            (None, None) => Pass::Combinational,
        };
        record.passes.push(pass);
        *branch = None;
    }

    /// The terms since the mark are its operands.
    pub(super) fn note_term(&mut self, mark: Mark, expression: &Expr, word: &[Net]) {
        let Some(past) = self.notes.as_mut().map(|notes| notes.past.take()) else { return };
        let operator = past.unwrap_or_else(|| self.operator(expression));
        self.push_term(mark, operator, expression, word);
    }

    fn push_term(&mut self, mark: Mark, operator: Operator, expression: &Expr, word: &[Net]) {
        let Some(notes) = &mut self.notes else { return };
        let mut operands: Terms = notes.since(mark).into();
        if matches!(expression.kind, ExprKind::Hole) {
            operands.append(&mut notes.hole);
        }
        notes.loose.truncate(mark.0);
        notes.loose.push(notes.record.terms.len());
        let (value, pass, instance) = (notes.record.probe_all(word), notes.pass(), self.run.instance);
        let Expr { ty, span, .. } = *expression;
        notes.record.terms.push(Term { operator, operands, value, ty, span, instance, pass });
    }

    fn operator(&self, expression: &Expr) -> Operator {
        let design = self.design;
        match &expression.kind {
            ExprKind::Constant(_) => Operator::Constant,
            ExprKind::Signal(signal) => Operator::Variable(self.slot(*signal)),
            ExprKind::Member(value, field) => Operator::Field(design.offset(value.ty, *field)),
            ExprKind::Select(slice, sides) => {
                let dimension = design.dimension(sides[0].ty);
                let stride = design.ty(sides[0].ty).width / dimension.count();
                Operator::Select { slice: *slice, dimension, stride }
            }
            ExprKind::Unary(operator, _) if !operator.writes() => Operator::Unary(*operator),
            ExprKind::Binary(operator, _) => Operator::Binary(*operator),
            ExprKind::Conditional(_) => Operator::Conditional,
            ExprKind::Concat(1, _) => Operator::Concat,
            ExprKind::Convert(..) | ExprKind::Hole => Operator::Same,
            ExprKind::Call(callee, _) => {
                design.subroutine(*callee).result.map_or(Operator::Other, |result| {
                    Operator::Call(
                        self.layout.slot_from(self.layout.owner(self.run.instance, *callee), result),
                    )
                })
            }
            _ => Operator::Other,
        }
    }

    /// The terms since the mark are what the next `Hole` stands for.
    pub(super) fn note_hole(&mut self, mark: Mark) {
        self.notes.iter_mut().for_each(|notes| notes.hole = notes.since(mark).into());
    }

    pub(super) fn note_past(&mut self, ticking: &Ticking, ticks: usize, reads_now: bool) {
        if let Some(notes) = &mut self.notes {
            notes.past = Some(Operator::Past { ticking: notes.record.ticking(ticking), ticks, reads_now });
        }
    }

    /// A label matches where all of the cube is true.
    pub(super) fn note_label(&mut self, mark: Mark, label: &Expr, cube: &[Net], matches: Net) -> Net {
        let Some(notes) = &mut self.notes else { return matches };
        let operator = Operator::Label { first: notes.record.probe_all(cube).start, count: cube.len() };
        let word = self.tapped(vec![matches]);
        self.push_term(mark, operator, label, &word);
        word[0]
    }

    /// Notes an arm while the guard is its own, and returns the branch to go back to.
    pub(super) fn note_branch(&mut self, body: Option<&Stmt>, guard: Net, tests: &[usize]) -> Option<usize> {
        let notes = self.notes.as_mut()?;
        let (parent, pass, instance) = (notes.branch, notes.pass(), self.run.instance);
        if let Some(&Stmt { span, .. }) = body {
            let (is_reached, branches) = (notes.record.probe(guard), &mut notes.record.branches);
            notes.branch = Some(branches.len());
            branches.push(Branch { parent, tests: tests.into(), is_reached, span, instance, pass });
        }
        parent
    }

    pub(super) fn leave_branch(&mut self, parent: Option<usize>) {
        self.notes.iter_mut().for_each(|notes| notes.branch = parent);
    }

    pub(super) fn note_target(&mut self, span: Span, slot: usize) {
        self.notes.iter_mut().for_each(|notes| notes.record.targets.push((span, self.run.instance, slot)));
    }

    /// The first of the terms is the value, and the others choose the target.
    pub(super) fn note_assignment(
        &mut self,
        terms: &[usize],
        pieces: &[Piece],
        is_blocking: bool,
        span: Span,
    ) {
        let Some(notes) = &mut self.notes else { return };
        let (pass, record) = (notes.pass(), &mut notes.record);
        let pieces =
            pieces.iter().filter(|piece| !self.layout.slots[piece.slot].is_cut).map(|piece| record::Piece {
                is_chosen: record.probe(piece.condition),
                bits: piece.bit..piece.bit + piece.from.len(),
                from: piece.from.start,
            });
        let assignment = Assignment {
            pieces: pieces.collect(),
            value: terms.first().copied(),
            indices: terms.get(1..).unwrap_or_default().into(),
            is_reached: record.probe(self.run.guard),
            branch: notes.branch,
            is_blocking,
            is_port: self.run.is_port,
            position: record.terms.len(),
            span,
            instance: self.run.instance,
            pass,
        };
        record.assignments.push(assignment);
    }

    /// The same where a whole variable takes the term that was evaluated last.
    pub(super) fn note_setting(&mut self, slot: usize, span: Span) {
        let (bits, value) = (&self.layout.slots[slot].bits, self.terms_since(self.mark_of_latest()));
        let whole = Piece { condition: ONE, from: 0..bits.len(), slot, bit: bits.start };
        self.note_assignment(&value, &[whole], true, span);
    }

    /// Only the first monitor of an assertion counts: the others are of its trigger.
    pub(super) fn note_moves(&mut self, moves: &mut dyn Iterator<Item = Transition>) {
        if let Some(notes) = &mut self.notes {
            notes.moves.get_or_insert_with(|| moves.collect());
        }
    }

    /// Its expressions are the terms since the mark.
    pub(super) fn note_claim(&mut self, mark: Mark, span: Span, check: &Check) {
        let Some(notes) = &mut self.notes else { return };
        let (terms, record) = (notes.since(mark).to_vec(), &mut notes.record);
        let mut truths: FxHashMap<Net, Vec<(usize, bool)>> = FxHashMap::default();
        for &term in &terms {
            for &bit in &record.probes[record.terms[term].value.clone()] {
                let inner = match self.netlist.nets.node(bit) {
                    Node::Buffer(inner) => inner ^ bit.is_inverted(),
                    _ => bit,
                };
                truths.entry(inner.plain()).or_default().push((term, !inner.is_inverted()));
            }
        }
        let moves = notes.moves.take().unwrap_or_default().into_iter().map(|step| record::Move {
            from: step.from,
            to: step.to,
            is_taken: record.probe(step.is_taken),
            tests: tests_of(&self.netlist.nets, step.when, &truths),
        });
        let (moves, name, instance) = (moves.collect(), String::new(), self.run.instance);
        let (ticking, is_liveness) =
            (Ticking { clocks: check.clocks.clone(), gate: check.enable }, check.recurs.is_some());
        let ticking = (!ticking.clocks.is_empty()).then(|| record.ticking(&ticking));
        record.claims.push(Claim {
            name,
            terms,
            branch: notes.branch,
            ticking,
            moves,
            is_liveness,
            span,
            instance,
        });
    }

    /// Notes the term, and taps it if that is asked for.
    pub(super) fn noted(&mut self, mark: Mark, expression: &Expr, word: Word) -> Word {
        let is_passed_on = matches!(
            expression.kind,
            ExprKind::Convert(..) | ExprKind::Hole | ExprKind::Assign { .. } | ExprKind::Delayed(_)
        );
        let word = if is_passed_on { word } else { self.tapped(word) };
        self.note_term(mark, expression, &word);
        word
    }
}

/// The terms that a condition is made of, each with a truth that helps it to be true. In order.
fn tests_of(nets: &Nets, condition: Net, truths: &FxHashMap<Net, Vec<(usize, bool)>>) -> Vec<(usize, bool)> {
    let (mut tests, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![condition]);
    while let Some(net) = pending.pop() {
        match (truths.get(&net.plain()), nets.node(net)) {
            _ if !seen.insert(net) => {}
            (Some(terms), _) => {
                tests.extend(terms.iter().map(|&(term, truth)| (term, truth != net.is_inverted())))
            }
            (None, Node::And(a, b)) => pending.extend([a, b].map(|operand| operand ^ net.is_inverted())),
            (None, Node::Buffer(inner)) => pending.push(inner ^ net.is_inverted()),
            _ => {}
        }
    }
    tests.sort_unstable();
    tests.dedup();
    tests
}
