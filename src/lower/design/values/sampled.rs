//! Clocks as they are written, and the functions that look back over their ticks.

use circuit::words::Gates;
use rtl::{Edge, Event, Expr, ExprKind, Scope, Span};

use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::{Clock, ONE, Storage, Ticking, Word, ZERO};

/// What the front end puts in place of `$global_clock`, which slang takes only with `global clocking`.
pub const GLOBAL_CLOCK: &str = "$firstfail_global_clock";

pub fn is_call_of(function: &str, expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::System { name, .. } => &**name == function,
        ExprKind::Convert(_, inner) => is_call_of(function, inner),
        _ => false,
    }
}

/// Its place, if the event is `$inferred_clock`.
pub fn inferred_clock(events: &[Event]) -> Option<Span> {
    events
        .first()
        .map(|event| &event.signal)
        .filter(|signal| is_call_of("$inferred_clock", signal))
        .map(|call| call.span)
}

impl<'a> Interpreter<'a> {
    pub fn is_global_clock(&self, event: &Event) -> bool {
        match &event.signal.kind {
            ExprKind::System { name, .. } => &**name == GLOBAL_CLOCK,
            ExprKind::Signal(signal) => {
                self.design.signal(*signal).attributes.iter().any(|name| name == "gclk")
            }
            _ => false,
        }
    }

    /// The clocks of one event.
    pub fn edges(&mut self, event: &'a Event) -> Result<Vec<Clock>> {
        if self.is_global_clock(event) {
            let is_declared = matches!(event.signal.kind, ExprKind::System { .. });
            return Ok(if is_declared { self.global_clock()?.clocks } else { vec![Clock::Step] });
        }
        let word = self.unnoted(|this| this.sampled(|this| this.value(&event.signal)))?;
        match (event.edge, &word[..]) {
            _ if !self.design.is_bits(&event.signal) => {
                self.design.unsupported(event.signal.span, "waiting for this")
            }
            (Edge::Rising, [bit, ..]) => Ok(vec![Clock::Rise(*bit)]),
            (Edge::Falling, [bit, ..]) => Ok(vec![Clock::Rise(!*bit)]),
            (Edge::Both, [bit, ..]) | (Edge::Change, [bit]) => {
                Ok(vec![Clock::Rise(*bit), Clock::Rise(!*bit)])
            }
            _ => self.design.unsupported(event.signal.span, "a change of several bits as a clock"),
        }
    }

    pub fn ticking(&mut self, events: &'a [Event]) -> Result<Ticking> {
        if let Some(span) = inferred_clock(events) {
            let default = self
                .around(|scope| scope.default_clock.as_deref().filter(|own| inferred_clock(own).is_none()));
            return match (self.run.ticking.clone(), default) {
                (Some(ticking), _) => Ok(ticking),
                (None, Some(events)) => self.ticking(events),
                (None, None) => Ok(self.only_clock(span)),
            };
        }
        let mut ticking = Ticking { clocks: Vec::new(), gate: ONE };
        for event in events {
            ticking.clocks.extend(self.edges(event)?);
            match &event.condition {
                Some(gate) if events.len() > 1 => {
                    return self.design.unsupported(gate.span, "`iff` on one of several clocks");
                }
                Some(gate) => {
                    ticking.gate = self.unnoted(|this| this.sampled(|this| this.condition(gate)))?
                }
                None => {}
            }
        }
        Ok(ticking)
    }

    /// The nearest `global clocking` up the hierarchy, or else every step.
    pub fn global_clock(&mut self) -> Result<Ticking> {
        let mut at = Some((self.run.instance, self.run.scope));
        while let Some((instance, scope)) = at {
            if let Some(events) =
                self.layout.inherited(instance, scope, |scope| scope.global_clock.as_deref())
            {
                let own = std::mem::replace(&mut self.run.instance, instance);
                let ticking = self.ticking(events);
                self.run.instance = own;
                return ticking;
            }
            at = self.layout.instances[instance].parent;
        }
        Ok(Ticking::every_step())
    }

    /// The same from the scope at hand, but on through a checker to where that is instantiated.
    pub fn around<T>(&self, declared: impl Fn(&'a Scope) -> Option<T>) -> Option<T> {
        let scopes = &self.layout.module(self.run.instance).scopes;
        std::iter::successors(scopes.get(self.run.scope), |scope| scope.parent.map(|parent| &scopes[parent]))
            .find_map(declared)
    }

    /// The clock of the process or assertion, or else the default one.
    pub fn named_clock(&mut self) -> Result<Option<Ticking>> {
        if self.run.ticking.is_some() {
            return Ok(self.run.ticking.clone());
        }
        let default =
            self.layout.inherited(self.run.instance, self.run.scope, |scope| scope.default_clock.as_deref());
        default.map(|events| self.ticking(events)).transpose()
    }

    /// The clock of what names none.
    pub fn only_clock(&mut self, span: Span) -> Ticking {
        let cause =
            "this names no clock, and the design has several; add `@(posedge ...)` or a default clocking";
        self.netlist.fault(self.design.refusal(span, cause), false);
        Ticking { clocks: vec![Clock::Only(self.netlist.faults.len() as u32 - 1)], gate: ONE }
    }

    /// Evaluates on the values from before the clock's edge.
    pub fn sampled<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = std::mem::replace(&mut self.run.is_sampled, true);
        let result = evaluate(self);
        self.run.is_sampled = before;
        result
    }

    /// `None` for any other function. Before its first tick, a past value is any value, unless it is
    /// in a property and follows from the values that variables are declared with.
    pub fn sampled_function(
        &mut self,
        name: &str,
        arguments: &'a [Expr],
        call: &'a Expr,
    ) -> Result<Option<Word>> {
        let plain = name.strip_suffix("_gclk").unwrap_or(name);
        if !["$past", "$rose", "$fell", "$stable", "$changed", "$sampled"].contains(&plain) {
            return Ok(None);
        }
        if self.run.late.is_some() && name != "$sampled" {
            let cause = format!(
                "`{name}` of a local variable, of `.triggered` or of the future cannot be checked in this property"
            );
            return self.design.refuse(call.span, cause);
        }
        let given =
            |place: usize| arguments.get(place).filter(|argument| !matches!(argument.kind, ExprKind::Hole));
        let mut now = self.sampled(|this| this.value(&arguments[0]))?;
        if self.run.reads_defaults {
            return Ok(Some(if matches!(plain, "$past" | "$sampled") {
                now
            } else {
                vec![self.netlist.nets.unknown()]
            }));
        }
        let mut ticking = match arguments.last().map(|argument| &argument.kind) {
            _ if name == "$sampled" => return Ok(Some(now)),
            _ if plain != name => self.global_clock()?,
            Some(ExprKind::Clock(events)) => self.ticking(events)?,
            _ => self.named_clock()?.unwrap_or_else(|| self.only_clock(call.span)),
        };
        let mut ticks = 1;
        if name == "$past" {
            ticks = given(1).map_or(Ok(None), |ticks| self.integer(ticks))?.unwrap_or(1) as usize;
            let gate = given(2).map_or(Ok(ONE), |gate| self.sampled(|this| this.condition(gate)))?;
            ticking.gate = self.netlist.nets.and(ticking.gate, gate);
        } else if matches!(plain, "$rose" | "$fell") {
            now.truncate(1);
        }
        self.spend(ticks.saturating_mul(8 * now.len()), call.span)?;
        // A property's formula is evaluated once for each value of its variables, but has one past.
        let key = (std::ptr::from_ref(call), now.clone(), ticking.gate);
        let past = match self.run.pasts.get(&key) {
            Some(past) if self.run.in_property => past.clone(),
            _ => self.delayed(&arguments[0], now.clone(), &ticking, ticks)?,
        };
        self.run.pasts.extend(self.run.in_property.then(|| (key, past.clone())));
        self.notes.past(&ticking, ticks, plain != "$past");
        let nets = &mut self.netlist.nets;
        Ok(Some(match plain {
            "$rose" => vec![nets.choose(now[0], !past[0], ZERO)],
            "$fell" => vec![nets.choose(now[0], ZERO, past[0])],
            "$stable" | "$changed" => vec![nets.equal(&now, &past) ^ (plain == "$changed")],
            _ => past,
        }))
    }

    fn delayed(
        &mut self,
        operand: &'a Expr,
        mut word: Word,
        ticking: &Ticking,
        ticks: usize,
    ) -> Result<Word> {
        let (place, mut defaults) = (self.design.place(operand.span), Vec::new());
        if self.run.in_property {
            self.run.reads_defaults = true;
            let value = self.unnoted(|this| this.value(operand));
            self.run.reads_defaults = false;
            defaults = value?;
        }
        for _ in 0..ticks {
            for (index, bit) in word.iter_mut().enumerate() {
                let initial = defaults.get(index).copied().filter(|net| net.constant().is_some());
                let writes = ticking.writes(ticking.gate, *bit);
                *bit = self.netlist.store(Storage {
                    writes,
                    initial,
                    place: place.clone(),
                    ..Storage::default()
                });
            }
            self.pasts.extend(&word);
        }
        Ok(word)
    }
}
