//! What a process makes of the bits that it writes: wires, latches, registers or initial values.

use circuit::words::Gates;
use diagnostic::Code;
use itertools::Itertools;
use rtl::{Edge, Event, Loop, Part, ProcessKind, Span, Stmt, StmtKind, Timing};
use rustc_hash::FxHashMap;

use super::Items;
use super::sensitivity::{Sensitivity, sensitive_writes};
use crate::design::drivers::Source;
use crate::design::interpreter::{Cell, Detail, Triggers};
use crate::design::stop::{Locate, Result};
use crate::{Clock, Net, Node, ONE, Storage, Ticking, ZERO};

impl<'a> Items<'a> {
    pub fn process(&mut self, kind: ProcessKind, whole: &'a Stmt) -> Result<()> {
        self.spare_counters(whole);
        let mut first = whole;
        while let StmtKind::Block(_, body) = &first.kind
            && let [only] = &body[..]
        {
            first = only;
        }
        self.or_give_up(Part::Stmt(whole), |this| match (kind, &first.kind) {
            (ProcessKind::Initial, _) => this.initial(first, whole),
            (ProcessKind::Final, _) => {
                let refusal =
                    this.code.design.refusal(whole.span, "a `final` block runs only as a simulation ends");
                this.code.leave_all_unchecked(Part::Stmt(whole), &refusal)
            }
            (_, StmtKind::Timed(Timing::Any, body)) => this.combinational(body, Sensitivity::Own),
            (_, StmtKind::Timed(Timing::Events(events), body)) => {
                let is_level =
                    |event: &Event| event.edge == Edge::Change && !this.code.is_global_clock(event);
                match events.iter().filter(|event| is_level(event)).count() {
                    0 => this.clocked(events, body),
                    levels if levels == events.len() => this.combinational(body, Sensitivity::List(events)),
                    _ => this.code.design.unsupported(first.span, "waiting for both edges and changes"),
                }
            }
            _ => this.combinational(whole, Sensitivity::All),
        })
    }

    /// A counter is set before its loop shows it to be one, and must get no tap.
    fn spare_counters(&mut self, process: &'a Stmt) {
        if self.code.notes.detail != Detail::Taps {
            return;
        }
        for statement in Part::Stmt(process).statements() {
            if let StmtKind::Loop(control, _) = &statement.kind
                && let Loop::For { steps, .. } = &**control
            {
                let counters: Vec<usize> =
                    steps.iter().flat_map(|step| self.code.effects(Part::Expr(step)).written).collect();
                counters.into_iter().for_each(|slot| self.code.layout.slots[slot].is_counter = true);
            }
        }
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
        self.code.run.sets = self.code.effects(Part::Stmt(whole)).written.into_iter().collect();
        let writes = self.code.writes(|code| code.sequence(now))?;
        self.code.run.sets.clear();
        self.start_with(writes);
        let Some(wait) = later.first() else { return Ok(()) };
        // `#1` before assertions alone lets the nets settle, which here they have in cycle 0.
        if let StmtKind::Timed(Timing::Delay(Some(..=1.0)), next) = &wait.kind
            && let rest = [&**next].into_iter().chain(&later[1..]).collect_vec()
            && rest.iter().all(|&next| !waits(next) && self.code.effects(Part::Stmt(next)).written.is_empty())
        {
            return self.code.writes(|code| rest.iter().try_for_each(|next| code.statement(next))).map(drop);
        }
        let refusal =
            self.code.design.refusal(wait.span, "a delay or a wait in an `initial` block cannot be modelled");
        later
            .iter()
            .try_for_each(|statement| self.code.give_up(Part::Stmt(statement), refusal.clone()).map(drop))
    }

    pub fn start_with(&mut self, writes: Vec<(usize, Cell)>) {
        let nets = &mut self.code.netlist.nets;
        for (bit, Cell { written, value }) in writes.into_iter().filter(|write| write.1.written != ZERO) {
            let earlier = self.code.initial.get(&bit).copied();
            let earlier = if written == ONE { ZERO } else { earlier.unwrap_or_else(|| nets.unknown()) };
            self.code.initial.insert(bit, nets.choose(written, value, earlier));
        }
    }

    fn combinational(&mut self, body: &'a Stmt, sensitivity: Sensitivity<'a>) -> Result<()> {
        let is_odd = |event: &&Event| event.condition.is_some() || !self.code.design.is_bits(&event.signal);
        if let Sensitivity::List(list) = sensitivity
            && let Some(event) = list.iter().find(is_odd)
        {
            return self.code.design.unsupported(event.signal.span, "waiting for this");
        }
        let writes =
            sensitive_writes(&mut self.code, sensitivity, Part::Stmt(body), |code| code.statement(body))?;
        let place = self.code.design.place(body.span);
        for (bit, Cell { mut written, mut value }) in writes {
            if self.code.run.may_hold {
                let changed =
                    self.without_hold(value, self.code.layout.wires[bit], &mut FxHashMap::default(), 0);
                (written, value) = (self.code.netlist.nets.and(written, changed.written), changed.value);
            }
            let overrides = [(written, value)].into_iter().collect();
            let source = match written {
                ONE => Source::Value(value),
                ZERO => Source::Held,
                _ => Source::Stored(self.code.netlist.store(Storage {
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
        match self.code.netlist.nets.node(value) {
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
                    [then, otherwise] => Cell::choose(&mut self.code.netlist.nets, select, then, otherwise),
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
            let Ticking { clocks, gate } = self.code.ticking(std::slice::from_ref(event))?;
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
                .code
                .design
                .unsupported(events[0].signal.span, "`iff` on a reset, or on one of several clocks,");
        }
        let ticking = Ticking { clocks: clocks.iter().map(|clock| clock.0).collect(), gate: clocks[0].1 };
        self.code.run.ticking = Some(ticking.clone());

        let mut overrides: FxHashMap<usize, Vec<(Net, Net)>> = FxHashMap::default();
        for &reset in &resets {
            self.code.run.triggers = Triggers { forced: Some(self.code.root(reset)), ..Triggers::default() };
            let writes = self.code.writes(|code| code.statement(body))?;
            if !are_constants(&writes) {
                self.warn_of_polarity(reset, events, body)?;
            }
            for (bit, Cell { written, value }) in writes {
                let acts = self.code.netlist.nets.and(reset, written);
                overrides.entry(bit).or_default().extend((acts != ZERO).then_some((acts, value)));
            }
        }
        let risen = ticking
            .clocks
            .iter()
            .exactly_one()
            .ok()
            .and_then(|&clock| net(clock))
            .map(|net| self.code.root(net));
        self.code.run.triggers = Triggers { risen, ..Triggers::default() };
        let first_check = self.code.checks.len();
        let writes = self.code.writes(|code| code.statement(body))?;
        self.code.checks[first_check..].iter_mut().for_each(|found| found.runs_on(&resets));
        self.registers(writes, &ticking, overrides, body.span);
        Ok(())
    }

    /// For a block that loads no constants while its reset is active: it may do so while that is not.
    fn warn_of_polarity(&mut self, reset: Net, events: &'a [Event], body: &'a Stmt) -> Result<()> {
        self.code.run.triggers = Triggers { forced: Some(!self.code.root(reset)), ..Triggers::default() };
        let writes = self.code.unnoted(|code| code.writes(|code| code.statement(body)))?;
        for event in events.iter().filter(|_| !writes.is_empty() && are_constants(&writes)) {
            if self.code.edges(event)? == [Clock::Rise(reset)] {
                let name = self.code.design.text(event.signal.span);
                let (edge, level) =
                    if event.edge == Edge::Rising { ("posedge", "low") } else { ("negedge", "high") };
                let message = format!(
                    "this waits for `{edge} {name}`, but resets while `{name}` is {level}; one of the two has the wrong polarity"
                );
                self.code
                    .netlist
                    .warn(self.code.design.locate(event.signal.span, Code::ResetPolarity.warning(message)));
            }
        }
        Ok(())
    }

    fn resets(&mut self, nets: &[Net], body: &'a Stmt) -> Result<Vec<Net>> {
        // Nothing is really forced, but what this run finds besides the tests is dropped.
        let rising = nets.iter().map(|&net| self.code.root(net).plain()).collect();
        self.code.run.triggers = Triggers { rising, forced: Some(ONE), ..Triggers::default() };
        self.code.run.ticking = Some(Ticking { clocks: Vec::new(), gate: ONE });
        self.code.unnoted(|code| code.writes(|code| code.statement(body)))?;
        let Triggers { rising, mut tested, .. } = std::mem::take(&mut self.code.run.triggers);
        // In `if (reset) ... else if (clock) ...` the last is the clock.
        tested.truncate(rising.iter().unique().count() - 1);
        Ok(nets.iter().copied().filter(|&net| tested.contains(&self.code.root(net).plain())).collect())
    }

    fn registers(
        &mut self,
        writes: Vec<(usize, Cell)>,
        ticking: &Ticking,
        mut overrides: FxHashMap<usize, Vec<(Net, Net)>>,
        span: Span,
    ) {
        let place = self.code.design.place(span);
        for (bit, Cell { written, value }) in writes {
            let (enable, overrides) =
                (self.code.netlist.nets.and(written, ticking.gate), overrides.remove(&bit));
            let storage = Storage {
                writes: ticking.writes(enable, value),
                overrides: overrides.unwrap_or_default().into(),
                place: place.clone(),
                ..Storage::default()
            };
            let source =
                if written == ZERO { Source::Held } else { Source::Stored(self.code.netlist.store(storage)) };
            self.drive(bit, source, span);
        }
    }
}

fn are_constants(writes: &[(usize, Cell)]) -> bool {
    writes.iter().all(|(_, cell)| cell.written == ZERO || cell.value.constant().is_some())
}
