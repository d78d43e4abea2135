//! Takes down the record, if one is asked for.

use circuit::words::Gates;
use rtl::{Direction, Expr, ExprKind, Loop, Part, Span, Stmt, StmtKind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::run::Run;
use super::store::Piece;
use crate::design::layout::{Layout, Slot};
use crate::record::{self, Assignment, Branch, Claim, Operator, Pass, Record, Term, Variable, Write};
use crate::temporal::Transition;
use crate::{Check, Net, Netlist, Nets, Node, Ticking, Wire, Word, ZERO};

/// A wider value is a memory or the like, and not what one expression gets wrong.
const WIDEST_TAP: usize = 512;

/// Indices of terms.
pub type Terms = SmallVec<[usize; 2]>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Detail {
    #[default]
    None,
    Record,
    /// Also a node of its own for the value of each expression, so that the value can be changed there alone.
    ///
    /// Gates are shared and folded, so without a tap every `!reset` in the design is one net. A circuit with
    /// taps serves to rank suspects, and never to reach a verdict.
    Taps,
    /// Only the writes, each with a tap on its value.
    Writes,
}

#[derive(Default)]
pub struct Notes {
    pub detail: Detail,
    pub record: Record,
    /// The branch that the statement at hand is in.
    pub branch: Option<usize>,
    /// The terms that are no operand of another, so far.
    loose: Vec<usize>,
    /// What the next `Hole` stands for.
    hole: Terms,
    /// The operator of the call at hand, if it looks back.
    past: Option<Operator>,
    moves: Option<Vec<Transition>>,
    /// The slots that count loops. With a tap they would be no constants, and the loops would not end.
    counters: FxHashSet<usize>,
}

/// How far the loose terms had come.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Notes {
    pub fn new(detail: Detail, layout: &Layout) -> Self {
        let mut notes = Self { detail, ..Self::default() };
        if detail != Detail::None {
            notes.record.probe_all(&layout.wires);
            notes.record.instances = layout.instances.iter().map(|one| one.prefixes[0].clone()).collect();
            let instances = 0..layout.instances.len();
            notes.record.modules = instances.map(|instance| layout.module(instance).name.clone()).collect();
            notes.record.passes.extend(notes.is_on().then_some(Pass::Combinational));
        }
        if detail == Detail::Writes {
            notes.counters = counters(layout);
        }
        notes
    }

    pub fn is_on(&self) -> bool {
        matches!(self.detail, Detail::Record | Detail::Taps)
    }

    pub fn mark(&self) -> Mark {
        Mark(self.loose.len())
    }

    /// A mark before the term that was evaluated last.
    pub fn mark_of_latest(&self) -> Mark {
        Mark(self.loose.len().saturating_sub(1))
    }

    pub fn since(&self, Mark(mark): Mark) -> Terms {
        self.loose.get(mark..).unwrap_or_default().into()
    }

    fn pass(&self) -> usize {
        self.record.passes.len().saturating_sub(1)
    }

    /// The serials tell, for each check of the netlist, when it was found.
    pub fn finish(
        mut self,
        layout: &Layout,
        netlist: &Netlist,
        serials: &[usize],
        joined: Vec<(usize, usize)>,
    ) -> Record {
        if self.detail == Detail::None {
            return self.record;
        }
        for (&serial, check) in serials.iter().zip(&netlist.checks).filter(|_| self.detail != Detail::Writes)
        {
            self.record.claims[serial].name.clone_from(&check.name);
        }
        let outputs = (0..layout.instances.len()).flat_map(|instance| {
            let ports = layout.module(instance).ports.iter().filter(|port| port.0 == Direction::Out);
            ports.filter_map(move |port| Some(layout.slot_from(instance, port.1.as_ref()?.signal()?)))
        });
        let outputs: FxHashSet<usize> = outputs.collect();
        let variables = layout.slots.iter().enumerate().map(|(index, slot)| Variable {
            name: layout.name(index),
            instance: slot.instance,
            ty: slot.signal.ty,
            bits: slot.bits.clone(),
            span: slot.signal.span,
            is_input: slot.is_input,
            is_output: outputs.contains(&index),
            is_temporary: slot.is_temporary() || slot.is_counter,
        });
        let bits = |wire: &Wire| {
            layout.wires.binary_search(wire.bits.first()?).ok().map(|bit| bit..bit + wire.bits.len())
        };
        let wires = netlist.wires.iter().filter_map(|wire| Some((wire.name.clone(), bits(wire)?))).collect();
        Record { variables: variables.collect(), wires, joined, ..self.record }
    }

    /// To be called as a run through some code begins.
    pub fn begin_pass(&mut self, run: &Run) {
        if self.is_on() {
            let pass = self.kind_of_pass(run);
            self.record.passes.push(pass);
            self.branch = None;
        }
    }

    fn kind_of_pass(&mut self, run: &Run) -> Pass {
        match (run.triggers.forced, &run.ticking) {
            _ if run.is_initial => Pass::Initial,
            (Some(reset), _) => Pass::Reset(self.record.probe(reset)),
            (None, Some(ticking)) => Pass::Clocked(self.record.ticking(ticking)),
            (None, None) => Pass::Combinational,
        }
    }

    /// Notes that a value goes to a slot where the guard is true, and taps it.
    pub fn write(
        &mut self,
        nets: &mut Nets,
        run: &Run,
        guard: Net,
        slot: usize,
        span: Span,
        word: &mut [Net],
    ) {
        let is_local = run.in_property && run.calls == 0 || run.reads_defaults;
        if self.detail != Detail::Writes
            || run.is_initial
            || run.is_port
            || is_local
            || self.counters.contains(&slot)
        {
            return;
        }
        let tap = |bit: &mut Net| {
            if nets.is_undefined(*bit) {
                return ZERO;
            }
            *bit = nets.add(Node::Tap(*bit));
            *bit
        };
        let taps = self.record.probe_all(&Word::from_iter(word.iter_mut().map(tap)));
        let (is_reached, pass) = (self.record.probe(guard), self.kind_of_pass(run));
        self.record.writes.push(Write {
            taps,
            is_reached,
            variable: slot,
            span,
            instance: run.instance,
            pass,
        });
    }

    /// The terms since the mark are its operands.
    pub fn term(&mut self, layout: &Layout, run: &Run, mark: Mark, expression: &Expr, word: &[Net]) {
        if self.is_on() {
            let operator = self.past.take().unwrap_or_else(|| operator(layout, run, expression));
            self.push_term(run, mark, operator, expression, word);
        }
    }

    fn push_term(&mut self, run: &Run, mark: Mark, operator: Operator, expression: &Expr, word: &[Net]) {
        let mut operands = self.since(mark);
        if matches!(expression.kind, ExprKind::Hole) {
            operands.append(&mut self.hole);
        }
        self.loose.truncate(mark.0);
        self.loose.push(self.record.terms.len());
        let (value, pass, instance) = (self.record.probe_all(word), self.pass(), run.instance);
        let Expr { ty, span, .. } = *expression;
        self.record.terms.push(Term { operator, operands, value, ty, span, instance, pass });
    }

    /// The terms since the mark are what the next `Hole` stands for.
    pub fn hole(&mut self, mark: Mark) {
        if self.is_on() {
            self.hole = self.since(mark);
        }
    }

    pub fn past(&mut self, ticking: &Ticking, ticks: usize, reads_now: bool) {
        if self.is_on() {
            self.past = Some(Operator::Past { ticking: self.record.ticking(ticking), ticks, reads_now });
        }
    }

    /// A label matches where all of the cube is true. Returns a net for that.
    pub fn label(&mut self, nets: &mut Nets, run: &Run, mark: Mark, label: &Expr, cube: &[Net]) -> Net {
        let matches = nets.all(cube);
        if !self.is_on() {
            return matches;
        }
        let operator = Operator::Label { first: self.record.probe_all(cube).start, count: cube.len() };
        let word = self.tapped(nets, vec![matches]);
        self.push_term(run, mark, operator, label, &word);
        word[0]
    }

    /// Enters an arm whose guard this is, and returns the branch to go back to.
    pub fn enter(&mut self, run: &Run, body: Option<&Stmt>, guard: Net, tests: &[usize]) -> Option<usize> {
        let (parent, pass, instance) = (self.branch, self.pass(), run.instance);
        if let Some(&Stmt { span, .. }) = body.filter(|_| self.is_on()) {
            let (is_reached, branches) = (self.record.probe(guard), &mut self.record.branches);
            self.branch = Some(branches.len());
            branches.push(Branch { parent, tests: tests.into(), is_reached, span, instance, pass });
        }
        parent
    }

    pub fn target(&mut self, run: &Run, span: Span, slot: usize) {
        self.record.targets.extend(self.is_on().then_some((span, run.instance, slot)));
    }

    /// The first of the terms is the value, and the others choose the target.
    pub fn assignment(
        &mut self,
        layout: &Layout,
        run: &Run,
        terms: &[usize],
        pieces: &[Piece],
        is_blocking: bool,
        span: Span,
    ) {
        if !self.is_on() {
            return;
        }
        let (pass, record) = (self.pass(), &mut self.record);
        let pieces =
            pieces.iter().filter(|piece| !layout.slots[piece.slot].is_cut).map(|piece| record::Piece {
                is_chosen: record.probe(piece.condition),
                bits: piece.bit..piece.bit + piece.from.len(),
                from: piece.from.start,
            });
        let assignment = Assignment {
            pieces: pieces.collect(),
            value: terms.first().copied(),
            indices: terms.get(1..).unwrap_or_default().into(),
            is_reached: record.probe(run.guard),
            branch: self.branch,
            is_blocking,
            is_port: run.is_port,
            position: record.terms.len(),
            span,
            instance: run.instance,
            pass,
        };
        record.assignments.push(assignment);
    }

    /// Only the first monitor of an assertion counts: the others are of its trigger.
    pub fn moves(&mut self, moves: &mut dyn Iterator<Item = Transition>) {
        if self.is_on() {
            self.moves.get_or_insert_with(|| moves.collect());
        }
    }

    /// Its expressions are the terms since the mark.
    pub fn claim(&mut self, nets: &Nets, run: &Run, mark: Mark, span: Span, check: &Check) {
        // Each check needs its claim, even one in code that is not noted.
        if self.record.passes.is_empty() {
            return;
        }
        let (terms, record) = (self.since(mark).into_vec(), &mut self.record);
        let mut truths: FxHashMap<Net, Vec<(usize, bool)>> = FxHashMap::default();
        for &term in &terms {
            for &bit in &record.probes[record.terms[term].value.clone()] {
                let inner = match nets.node(bit) {
                    Node::Buffer(inner) => inner ^ bit.is_inverted(),
                    _ => bit,
                };
                truths.entry(inner.plain()).or_default().push((term, !inner.is_inverted()));
            }
        }
        let moves = self.moves.take().unwrap_or_default().into_iter().map(|step| record::Move {
            from: step.from,
            to: step.to,
            is_taken: record.probe(step.is_taken),
            tests: tests_of(nets, step.when, &truths),
        });
        let (moves, name, instance) = (moves.collect(), String::new(), run.instance);
        let (ticking, is_liveness) =
            (Ticking { clocks: check.clocks.clone(), gate: check.enable }, check.recurs.is_some());
        let ticking = (!ticking.clocks.is_empty()).then(|| record.ticking(&ticking));
        record.claims.push(Claim {
            name,
            terms,
            branch: self.branch,
            ticking,
            moves,
            is_liveness,
            span,
            instance,
        });
    }

    /// The same for an automatic check, whose terms were noted earlier.
    pub fn automatic_claim(
        &mut self,
        terms: Vec<usize>,
        branch: Option<usize>,
        span: Span,
        instance: usize,
        check: &Check,
    ) {
        if self.is_on() {
            let ticking = Ticking { clocks: check.clocks.clone(), gate: check.enable };
            let ticking = (!ticking.clocks.is_empty()).then(|| self.record.ticking(&ticking));
            let (name, moves) = Default::default();
            self.record.claims.push(Claim {
                name,
                terms,
                branch,
                ticking,
                moves,
                is_liveness: false,
                span,
                instance,
            });
        }
    }

    /// A term for a whole variable, which no expression stands for.
    pub fn variable(&mut self, layout: &Layout, slot: usize) -> Option<usize> {
        let Slot { signal, instance, bits, .. } = self.is_on().then_some(&layout.slots[slot])?;
        let (operator, operands) = (Operator::Variable(slot), SmallVec::new());
        let (ty, span, instance) = (signal.ty, signal.span, *instance);
        self.record.terms.push(Term { operator, operands, value: bits.clone(), ty, span, instance, pass: 0 });
        Some(self.record.terms.len() - 1)
    }

    /// The terms since the mark are operands of nothing that follows.
    pub fn forget(&mut self, mark: Mark) {
        self.loose.truncate(mark.0);
    }

    /// A constant stays one, since it may bound a loop or rule out a branch.
    pub fn tapped(&self, nets: &mut Nets, word: Word) -> Word {
        if self.detail == Detail::Taps && !is_constant(&word) { tap(nets, word) } else { word }
    }

    /// Taps a constant that was evaluated last, and is about to be assigned to these slots.
    pub fn tapped_constant(&mut self, nets: &mut Nets, layout: &Layout, slots: &[usize], word: Word) -> Word {
        let is_plain = |&slot: &usize| !layout.slots[slot].is_temporary() && !layout.slots[slot].is_counter;
        if self.detail != Detail::Taps || !is_constant(&word) || !slots.iter().all(is_plain) {
            return word;
        }
        let word = tap(nets, word);
        let probes = self.record.probe_all(&word);
        self.loose.last().into_iter().for_each(|&latest| self.record.terms[latest].value = probes.clone());
        word
    }
}

fn tap(nets: &mut Nets, word: Word) -> Word {
    let is_undefined = |&bit: &Net| matches!(nets.node(bit), Node::Unknown | Node::Floating);
    if word.len() > WIDEST_TAP || word.iter().any(is_undefined) {
        return word;
    }
    word.into_iter().map(|bit| nets.add(Node::Tap(bit))).collect()
}

fn is_constant(word: &[Net]) -> bool {
    word.iter().all(|bit| bit.constant().is_some())
}

fn operator(layout: &Layout, run: &Run, expression: &Expr) -> Operator {
    let design = layout.design;
    match &expression.kind {
        ExprKind::Constant(_) => Operator::Constant,
        ExprKind::Signal(signal) => Operator::Variable(layout.slot_from(run.instance, *signal)),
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
        ExprKind::Call(callee, _) => design.subroutine(*callee).result.map_or(Operator::Other, |result| {
            Operator::Call(layout.slot_from(layout.owner(run.instance, *callee), result))
        }),
        _ => Operator::Other,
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

/// The variables that the steps of loops write, and those that a `while` both tests and writes.
fn counters(layout: &Layout) -> FxHashSet<usize> {
    let mut counters = FxHashSet::default();
    for instance in 0..layout.instances.len() {
        for statement in layout.module(instance).code().flat_map(Part::statements) {
            let StmtKind::Loop(control, body) = &statement.kind else { continue };
            let effects = |part| layout.effects(instance, part);
            match &**control {
                Loop::For { steps, .. } if !steps.is_empty() => {
                    counters.extend(steps.iter().flat_map(|step| effects(Part::Expr(step)).written))
                }
                Loop::For { condition: Some(test), .. } | Loop::DoWhile(test) => {
                    let tested = effects(Part::Expr(test)).named;
                    counters.extend(
                        effects(Part::Stmt(body)).written.into_iter().filter(|slot| tested.contains(slot)),
                    );
                }
                _ => {}
            }
        }
    }
    counters
}
