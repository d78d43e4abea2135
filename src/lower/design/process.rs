//! What a process makes of the bits that it writes: wires, latches, registers or initial values.

use itertools::Itertools;
use rtl::{Edge, Event, Expr, Loop, Part, ProcessKind, Span, Stmt, StmtKind, Timing};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::drivers::Source;
use super::notes::Detail;
use super::run::{Run, Triggers};
use super::sensitivity::Sensitivity;
use super::statics::Runs;
use super::stop::{Locate, Result, Stop};
use super::store::Cell;
use crate::{Clock, Net, Node, ONE, Storage, Ticking, ZERO};

/// How many gates may lie between a reset and the condition that tests it.
const DEEPEST_TEST: usize = 6;

impl<'a> Lowering<'a> {
    pub(super) fn process(&mut self, kind: ProcessKind, whole: &'a Stmt) -> Result<()> {
        self.spare_counters(whole);
        let mut first = whole;
        while let StmtKind::Block(_, body) = &first.kind
            && let [only] = &body[..]
        {
            first = only;
        }
        self.or_give_up(Part::Stmt(whole), |this| match (kind, &first.kind) {
            (ProcessKind::Initial, _) => this.initial(first, whole),
            (ProcessKind::Final, _) => match this.effects(Part::Stmt(whole)).assertion {
                Some(assertion) => {
                    this.design.refuse(assertion, "an assertion in a `final` block cannot be checked")
                }
                None => Ok(()),
            },
            (_, StmtKind::Timed(Timing::Any, body)) => this.combinational(body, Sensitivity::Own),
            (_, StmtKind::Timed(Timing::Events(events), body)) => {
                let is_level = |event: &Event| event.edge == Edge::Change && !this.is_global_clock(event);
                match events.iter().filter(|event| is_level(event)).count() {
                    0 => this.clocked(events, body),
                    levels if levels == events.len() => this.combinational(body, Sensitivity::List(events)),
                    _ => this.design.unsupported(first.span, "waiting for both edges and changes"),
                }
            }
            _ => this.combinational(whole, Sensitivity::All),
        })
    }

    /// A counter is set before its loop shows it to be one, and must get no tap.
    fn spare_counters(&mut self, process: &'a Stmt) {
        if self.notes.detail != Detail::Taps {
            return;
        }
        for statement in Part::Stmt(process).statements() {
            if let StmtKind::Loop(control, _) = &statement.kind
                && let Loop::For { steps, .. } = &**control
            {
                let counters: Vec<usize> =
                    steps.iter().flat_map(|step| self.effects(Part::Expr(step)).written).collect();
                counters.into_iter().for_each(|slot| self.layout.slots[slot].is_counter = true);
            }
        }
    }

    /// Lowers something, or else leaves it out as code for simulation only.
    pub(super) fn or_give_up(
        &mut self,
        part: Part<'a>,
        lower: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (start, depth) = (
            Run { is_initial: self.run.is_initial, ..Run::new(self.run.instance, self.run.scope) },
            self.store.depth(),
        );
        let checks = self.checks.len();
        let refusal = match lower(self) {
            Err(Stop::Unsupported(refusal)) => refusal,
            outcome => return outcome,
        };
        while self.store.depth() > depth {
            self.store.undo();
        }
        self.run = start;
        self.checks.truncate(checks);
        self.notes.record.claims.truncate(checks);
        self.give_up(part, refusal).map(drop)
    }

    /// Runs code from an empty store, and returns what it leaves in each bit of a signal.
    pub(super) fn writes(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<(usize, Cell)>> {
        self.store.open();
        self.notes.begin_pass(&self.run);
        self.statics.begin_pass();
        run(self)?;
        let (mut writes, mut slot) = (self.store.finish(&mut self.netlist.nets), 0);
        let runs = match &self.run.ticking {
            _ if self.run.is_initial => Runs::Once,
            Some(ticking) if !self.run.triggers.is_forcing() => Runs::At(ticking.clone()),
            _ => Runs::Anyhow,
        };
        self.statics.end_pass(&self.layout, &mut self.netlist.nets, &runs, &writes);
        writes.retain(|&(bit, _)| {
            if !self.layout.slots[slot].bits.contains(&bit) {
                slot = self.layout.slot_of_bit(bit);
            }
            !self.layout.slots[slot].is_temporary()
        });
        Ok(writes)
    }

    /// What comes before the first wait is an initial value, whatever follows it.
    fn initial(&mut self, first: &'a Stmt, whole: &'a Stmt) -> Result<()> {
        let waits = |statement: &Stmt| {
            Part::Stmt(statement).statements().any(|inner| matches!(inner.kind, StmtKind::Timed(..)))
        };
        let (now, later) = match &first.kind {
            StmtKind::Block(_, body) if waits(first) => {
                body.split_at(body.iter().position(waits).unwrap_or(0))
            }
            StmtKind::Timed(..) => (&[][..], std::slice::from_ref(first)),
            _ => (std::slice::from_ref(whole), &[][..]),
        };
        self.run.sets = self.effects(Part::Stmt(whole)).written.into_iter().collect();
        let writes = self.writes(|this| this.sequence(now))?;
        self.run.sets.clear();
        self.start_with(writes);
        let Some(wait) = later.first() else { return Ok(()) };
        // `#1` before assertions alone lets the nets settle, which here they have in cycle 0.
        if let StmtKind::Timed(Timing::Delay(Some(..=1.0)), next) = &wait.kind
            && let rest = [&**next].into_iter().chain(&later[1..]).collect_vec()
            && rest.iter().all(|&next| !waits(next) && self.effects(Part::Stmt(next)).written.is_empty())
        {
            return self.writes(|this| rest.iter().try_for_each(|next| this.statement(next))).map(drop);
        }
        let refusal =
            self.design.refusal(wait.span, "a delay or a wait in an `initial` block cannot be modelled");
        later.iter().try_for_each(|statement| self.give_up(Part::Stmt(statement), refusal.clone()).map(drop))
    }

    pub(super) fn start_with(&mut self, writes: Vec<(usize, Cell)>) {
        let nets = &mut self.netlist.nets;
        for (bit, Cell { written, value }) in writes.into_iter().filter(|write| write.1.written != ZERO) {
            let earlier = self.initial.get(&bit).copied();
            let earlier = if written == ONE { ZERO } else { earlier.unwrap_or_else(|| nets.unknown()) };
            self.initial.insert(bit, nets.choose(written, value, earlier));
        }
    }

    fn combinational(&mut self, body: &'a Stmt, sensitivity: Sensitivity<'a>) -> Result<()> {
        let is_odd = |event: &&Event| event.condition.is_some() || !self.design.is_bits(&event.signal);
        if let Sensitivity::List(list) = sensitivity
            && let Some(event) = list.iter().find(is_odd)
        {
            return self.design.unsupported(event.signal.span, "waiting for this");
        }
        let writes = self.sensitive_writes(sensitivity, Part::Stmt(body), |this| this.statement(body))?;
        let place = self.design.place(body.span);
        for (bit, Cell { mut written, mut value }) in writes {
            if self.run.may_hold {
                let changed = self.without_hold(value, self.layout.wires[bit], &mut FxHashMap::default(), 0);
                (written, value) = (self.netlist.nets.and(written, changed.written), changed.value);
            }
            let overrides = [(written, value)].into_iter().collect();
            let source = match written {
                ONE => Source::Value(value),
                ZERO => Source::Held,
                _ => Source::Stored(self.netlist.store(Storage {
                    overrides,
                    place: place.clone(),
                    ..Storage::default()
                })),
            };
            self.drive(bit, source, body.span);
        }
        Ok(())
    }

    /// Takes `q = enable ? d : q` for the latch that it is, and not for a loop.
    fn without_hold(&mut self, value: Net, own: Net, known: &mut FxHashMap<Net, Cell>, depth: usize) -> Cell {
        match self.netlist.nets.node(value) {
            _ if value == own => Cell::EMPTY,
            Node::Tap(inner) if !value.is_inverted() => {
                let cell = self.without_hold(inner, own, known, depth);
                if cell.written == ONE { Cell::holding(value) } else { cell }
            }
            Node::Choice(select, then, otherwise) if !value.is_inverted() && depth < 64 => {
                if let Some(&cell) = known.get(&value) {
                    return cell;
                }
                let cell = match [then, otherwise].map(|arm| self.without_hold(arm, own, known, depth + 1)) {
                    [then, otherwise] if then.written == ONE && otherwise.written == ONE => {
                        Cell::holding(value)
                    }
                    [then, otherwise] => Cell::choose(&mut self.netlist.nets, select, then, otherwise),
                };
                known.insert(value, cell);
                cell
            }
            _ => Cell::holding(value),
        }
    }

    /// Of several edges, one that the block tests is an asynchronous reset, and the others are clocks.
    fn clocked(&mut self, events: &'a [Event], body: &'a Stmt) -> Result<()> {
        let mut triggers = Vec::new();
        for event in events {
            let Ticking { clocks, gate } = self.ticking(std::slice::from_ref(event))?;
            triggers.extend(clocks.into_iter().map(|clock| (clock, gate)));
        }
        let net = |clock: Clock| if let Clock::Rise(net) = clock { Some(net) } else { None };
        let nets: Vec<Net> = triggers.iter().filter_map(|trigger| net(trigger.0)).collect();
        let resets = if nets.iter().map(|net| net.plain()).all_equal() {
            Vec::new()
        } else {
            self.resets(&nets, body)?
        };
        let (gates, clocks): (Vec<_>, Vec<_>) =
            triggers.iter().partition(|trigger| net(trigger.0).is_some_and(|net| resets.contains(&net)));
        if gates.iter().any(|&&(_, gate)| gate != ONE) || !clocks.iter().map(|clock| clock.1).all_equal() {
            return self
                .design
                .unsupported(events[0].signal.span, "`iff` on a reset, or on one of several clocks,");
        }
        let ticking = Ticking { clocks: clocks.iter().map(|clock| clock.0).collect(), gate: clocks[0].1 };
        self.run.ticking = Some(ticking.clone());

        let mut overrides: FxHashMap<usize, Vec<(Net, Net)>> = FxHashMap::default();
        for &reset in &resets {
            self.run.triggers = Triggers { forced: Some(self.root(reset)), ..Triggers::default() };
            for (bit, Cell { written, value }) in self.writes(|this| this.statement(body))? {
                let acts = self.netlist.nets.and(reset, written);
                overrides.entry(bit).or_default().extend((acts != ZERO).then_some((acts, value)));
            }
        }
        let risen =
            ticking.clocks.iter().exactly_one().ok().and_then(|&clock| net(clock)).map(|net| self.root(net));
        self.run.triggers = Triggers { risen, ..Triggers::default() };
        let first_check = self.checks.len();
        let writes = self.writes(|this| this.statement(body))?;
        self.checks[first_check..].iter_mut().for_each(|found| found.runs_on(&resets));
        self.registers(writes, &ticking, overrides, body.span);
        Ok(())
    }

    fn resets(&mut self, nets: &[Net], body: &'a Stmt) -> Result<Vec<Net>> {
        // Nothing is really forced, but what this run finds besides the tests is dropped.
        let rising = nets.iter().map(|&net| self.root(net).plain()).collect();
        self.run.triggers = Triggers { rising, forced: Some(ONE), ..Triggers::default() };
        self.run.ticking = Some(Ticking { clocks: Vec::new(), gate: ONE });
        self.unnoted(|this| this.writes(|this| this.statement(body)))?;
        let Triggers { rising, mut tested, .. } = std::mem::take(&mut self.run.triggers);
        // In `if (reset) ... else if (clock) ...` the last is the clock.
        tested.truncate(rising.iter().unique().count() - 1);
        Ok(nets.iter().copied().filter(|&net| tested.contains(&self.root(net).plain())).collect())
    }

    fn registers(
        &mut self,
        writes: Vec<(usize, Cell)>,
        ticking: &Ticking,
        mut overrides: FxHashMap<usize, Vec<(Net, Net)>>,
        span: Span,
    ) {
        let place = self.design.place(span);
        for (bit, Cell { written, value }) in writes {
            let (enable, overrides) = (self.netlist.nets.and(written, ticking.gate), overrides.remove(&bit));
            let storage = Storage {
                writes: ticking.writes(enable, value),
                overrides: overrides.unwrap_or_default().into(),
                place: place.clone(),
                ..Storage::default()
            };
            let source =
                if written == ZERO { Source::Held } else { Source::Stored(self.netlist.store(storage)) };
            self.drive(bit, source, span);
        }
    }

    /// In a process that its clock runs, the clock has the value from after the edge under any name.
    pub(super) fn just_after_edge(&self, wire: Net) -> Net {
        let Some(risen) = self.run.triggers.risen else { return wire };
        let root = self.root(wire);
        if root.plain() == risen.plain() { ONE ^ (root != risen) } else { wire }
    }

    /// The net behind any other names that a wire has.
    pub(super) fn root(&self, mut net: Net) -> Net {
        for _ in 0..=2 * self.aliases.len() {
            net = match (self.aliases.get(&net.plain()), self.netlist.nets.node(net)) {
                (Some(&driver), _)
                | (_, Node::Buffer(driver) | Node::Tap(driver) | Node::Doubted(driver, _)) => {
                    driver ^ net.is_inverted()
                }
                _ => break,
            };
        }
        net
    }

    /// A condition on which the process branches.
    pub(super) fn decision(&mut self, condition: &'a Expr) -> Result<Net> {
        let net = self.condition(condition)?;
        let net = self.decided(net);
        Ok(self.netlist.nets.as_select(net))
    }

    /// Notes which triggers a condition tests, and simplifies it by the one that is forced.
    pub(super) fn decided(&mut self, condition: Net) -> Net {
        if self.run.triggers.is_forcing() { self.simplified(condition, DEEPEST_TEST) } else { condition }
    }

    fn simplified(&mut self, net: Net, depth: usize) -> Net {
        let (root, triggers) = (self.root(net), &mut self.run.triggers);
        if triggers.rising.contains(&root.plain()) && !triggers.tested.contains(&root.plain()) {
            triggers.tested.push(root.plain());
        }
        match (triggers.forced, self.netlist.nets.node(net)) {
            (Some(forced), _) if forced.plain() == root.plain() => ONE ^ (forced != root),
            (_, Node::Buffer(inner) | Node::Tap(inner) | Node::Doubted(inner, _)) => {
                self.simplified(inner, depth) ^ net.is_inverted()
            }
            (_, Node::And(a, b)) if depth > 0 => {
                let [a, b] = [a, b].map(|operand| self.simplified(operand, depth - 1));
                self.netlist.nets.and(a, b) ^ net.is_inverted()
            }
            _ => net,
        }
    }
}
