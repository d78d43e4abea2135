//! Concurrent assertions: their clock, when an attempt starts, and which monitor each gets.

use circuit::words::Gates;
use diagnostic::Code;
use rtl::{Assertion, Expr, ExprKind, Modality, Part, Span};

use super::property::{TOO_LARGE, Translation, outer_disable};
use crate::design::interpreter::{Interpreter, Late};
use crate::design::stop::{Locate, Result};
use crate::design::unknown::asks;
use crate::design::values::looks_ahead;
use crate::netlist::{CLOCK_MAY_STOP, STARTS_ON_ANOTHER_CLOCK};
use crate::temporal::{Monitor, Property, TooLarge};
use crate::{Check, Clock, Flavor, Net, Node, ONE, Ticking, Trigger, ZERO};

/// Local variables of at most this many bits in all get states for each value, where delay lines will not do.
const MOST_SPLIT_BITS: usize = 4;
/// The same in an assumption, which has no other way.
const MOST_ASSUMED_BITS: usize = 10;

/// An assertion as it is written, and when its attempts start and are called off.
#[derive(Clone)]
struct Attempts<'a> {
    written: &'a rtl::Property,
    span: Span,
    /// The clock of what names none.
    context: Ticking,
    leading: Ticking,
    is_on_one_clock: bool,
    enable: Net,
    disable: Net,
}

impl<'a> Interpreter<'a> {
    pub fn concurrent(&mut self, assertion: &'a Assertion, flavor: Flavor) -> Result<Check> {
        let (span, written) = (self.design.sites[assertion.site].span, &assertion.property);
        let (process, body) = (self.run.ticking.clone(), bare(written));
        let default =
            self.layout.inherited(self.run.instance, self.run.scope, |scope| scope.default_clock.as_deref());
        let context = match default.filter(|_| self.run.in_checker) {
            Some(events) => Some(self.ticking(events)?),
            None => self.named_clock()?,
        };
        let clocks = self.clocks_of(written, context.clone())?;
        let named = match &clocks[..] {
            [] | [_] => clocks.first().cloned(),
            [first, ..] => Some(self.leading_clock(written, context.as_ref().unwrap_or(first), span)?),
        };
        let looks_ahead = Part::Property(written).expressions().any(looks_ahead);
        let looks_back = looks_ahead || Part::Property(written).expressions().any(looks_back);
        let ticking = match (named, body) {
            (Some(named), _) => Some(named),
            // Yosys's dialect has these in combinational blocks, where they read what the block writes.
            (None, rtl::Property::Expr(_)) if !looks_back => None,
            (None, rtl::Property::Unary(Modality::SEventually, None, inner))
                if !looks_back && matches!(**inner, rtl::Property::Expr(_)) =>
            {
                None
            }
            (None, _) => Some(self.only_clock(span)),
        };
        self.run.is_sampled |= ticking.is_some() && !matches!(written, rtl::Property::Expr(_));
        // There, too, `$past` starts at any value.
        self.run.in_property = !(process.is_some() && matches!(written, rtl::Property::Expr(_)));
        self.run.ticking.clone_from(&ticking);
        let mut check = self.new_check(assertion.site, flavor);
        let ticking = ticking.unwrap_or_else(Ticking::every_step);
        let mut enable = self.run.guard;
        if let Some(process) = process.filter(|process| !self.is_same_clock(process, &ticking)) {
            // An assertion that is started at every tick of its own clock has only more attempts than it should.
            let is_always = enable == ONE && process.gate == ONE;
            if !is_always && self.root(process.gate) != self.root(ticking.gate) {
                return self.design.refuse(span, STARTS_ON_ANOTHER_CLOCK);
            }
            check.started_by =
                if is_always && flavor == Flavor::Assert { Vec::new() } else { process.clocks };
        }
        if self.run.is_initial {
            let is_first = !self.netlist.store(ticking.monitor(ONE));
            enable = self.netlist.nets.and(enable, is_first);
        }
        let default =
            self.layout.inherited(self.run.instance, self.run.scope, |scope| scope.default_disable.as_ref());
        let disable =
            outer_disable(written).or(default).map_or(Ok(ZERO), |disable| self.condition(disable))?;

        let is_on_one_clock = clocks.len() < 2;
        let context = context.filter(|_| !is_on_one_clock).unwrap_or(ticking.clone());
        let attempts =
            Attempts { written, span, context, leading: ticking, is_on_one_clock, enable, disable };
        let base = match looks_ahead {
            true => Some(self.clock_of_future(&clocks, span)?),
            false => (!is_on_one_clock).then(Ticking::every_step),
        };
        let is_implication = self.monitor(&attempts, base, &mut check)?;
        if check.needs_ticks {
            self.allow_for_a_stop(&attempts, &mut check)?;
        }
        if flavor == Flavor::Cover && is_implication {
            let warning = "this cover is reached wherever its antecedent is false; to require it, write \
                `##0` or `##1` for the implication";
            self.netlist.warn(self.design.locate(span, Code::LikelySlip.warning(warning)));
        }
        Ok(check)
    }

    /// Builds the monitors, a step late on the base if there is one. Tells whether the property has an antecedent.
    fn monitor(&mut self, attempts: &Attempts<'a>, base: Option<Ticking>, check: &mut Check) -> Result<bool> {
        let &Attempts { written, span, .. } = attempts;
        if let Some(base) = &base {
            (check.clocks, check.enable, self.run.is_sampled) = (base.clocks.clone(), base.gate, true);
        }
        let mut translation = Translation::new(self, attempts.context.clone(), base.map(Late::on), span);
        translation.is_strong = check.flavor == Flavor::Cover;
        translation.is_on_one_clock = attempts.is_on_one_clock;
        let property = translation.whole(written)?;
        let outcome = translation.watch(&property, attempts, check);
        match (translation.stop.take(), outcome) {
            (Some(stop), _) => Err(stop),
            (None, Err(TooLarge)) => self.design.refuse_as(Code::Limit, span, TOO_LARGE),
            (None, Ok(())) => Ok(property.trigger().is_some()),
        }
    }

    /// A strong operator fails if its clock stops, which only a monitor that goes on can see.
    fn allow_for_a_stop(&mut self, attempts: &Attempts<'a>, check: &mut Check) -> Result<()> {
        let is_gated = check.enable != ONE;
        if !is_gated && !check.clocks.iter().any(|&clock| self.may_be_derived(clock)) {
            return Ok(());
        }
        let mut other = Check::new(check.flavor);
        let can_be_late = !Part::Property(attempts.written).expressions().any(looks_ahead);
        if can_be_late {
            let base = Some(Ticking::every_step());
            // Where this fails, the check is refused if its clock can stop.
            self.unnoted(|this| this.monitor(attempts, base, &mut other)).ok();
        }
        match other.recurs {
            None if is_gated => return self.design.refuse(attempts.span, CLOCK_MAY_STOP),
            // Its clock is still taken to tick for ever, if it is an input.
            recurs if is_gated => (check.recurs, check.needs_ticks) = (recurs, false),
            recurs => check.recurs_if_stopping = recurs,
        }
        Ok(())
    }

    /// The steps of the monitor of a property that looks ahead: the ticks of the global clock.
    fn clock_of_future(&mut self, clocks: &[Ticking], span: Span) -> Result<Ticking> {
        let global = self.global_clock()?;
        if global == Ticking::every_step() {
            // The next step is not the next cycle, so a step cannot stand for a cycle.
            self.netlist.ticks(Clock::Step);
        } else if clocks.is_empty() || clocks.iter().any(|clock| !self.is_same_clock(clock, &global)) {
            let cause =
                "a property that looks ahead can be checked only on the clock of the `global clocking`";
            return self.design.refuse(span, cause);
        }
        Ok(global)
    }
}

impl Translation<'_, '_> {
    /// Builds the monitors, and gives the check their outputs.
    fn watch(&mut self, property: &Property, attempts: &Attempts, check: &mut Check) -> IfItFits<()> {
        let &Attempts { enable, disable, .. } = attempts;
        let slots = &self.code.layout.slots;
        let bits: usize = self.variables.iter().map(|&variable| slots[variable].bits.len()).sum();
        // A state for each value of a local variable would forget whether that is known.
        let may_split = !Part::Property(attempts.written).all().any(asks);
        let bits = if may_split || bits == 0 { bits } else { usize::MAX };
        let nets = &mut self.code.netlist.nets;
        let (is_conditional, resetting) = (enable != ONE, nets.shared(Node::Resetting));
        let enable = if check.flavor == Flavor::Assume { enable } else { nets.and(enable, !resetting) };
        let awake = nets.and(enable, !disable);
        let [enable, awake] = [enable, awake].map(|net| self.start(net, &attempts.leading));
        let late_disable = (self.late.is_some() && disable != ZERO).then(|| self.abort_conditions(disable));
        let ticking = self.steps();
        check.needs_ticks = self.needs_ticks && check.flavor != Flavor::Cover;
        // Here the monitor sees it if a clock stops.
        let sees_stops = self.late.is_some() && ticking == Ticking::every_step();
        let is_liveness = property.is_liveness() || sees_stops && check.needs_ticks;
        let own_disable = if late_disable.is_some() { ZERO } else { disable };
        let mut monitor = Monitor { ticking, host: self, enable, disable: own_disable, late_disable };
        match check.flavor {
            Flavor::Assume => {
                check.condition = !exactly(&mut monitor, property, bits, MOST_ASSUMED_BITS)?;
                check.recurs = is_liveness.then(|| monitor.all_succeed(property)).transpose()?;
            }
            Flavor::Cover => {
                let opposite = !property;
                check.condition = somehow(&mut monitor, &opposite, bits)?.0;
                // Only an endless run can show such a thing as `always a`.
                if check.condition == ZERO && opposite.is_liveness() {
                    check.recurs = Some(monitor.one_attempt(&opposite)?.recurs);
                }
            }
            Flavor::Assert => {
                if is_liveness {
                    let watch = monitor.one_attempt(property)?;
                    (check.recurs, check.condition, check.is_partial) =
                        (Some(watch.recurs), !watch.fails, true);
                } else {
                    let (fails, is_partial) = somehow(&mut monitor, property, bits)?;
                    (check.condition, check.is_partial) = (!fails, is_partial);
                }
                check.trigger = match property.trigger() {
                    Some(trigger) => {
                        Some(Trigger { net: somehow(&mut monitor, &trigger, bits)?.0, is_stated: true })
                    }
                    None if is_conditional || disable != ZERO => {
                        Some(Trigger { net: awake, is_stated: is_conditional })
                    }
                    None => None,
                };
            }
        }
        check.needs_ticks |= check.recurs.is_some();
        Ok(())
    }
}

type IfItFits<T> = std::result::Result<T, TooLarge>;

fn exactly(monitor: &mut Monitor, property: &Property, bits: usize, most_bits: usize) -> IfItFits<Net> {
    match monitor.every_attempt(property, false) {
        Err(TooLarge) if (1..=most_bits).contains(&bits) => monitor.every_attempt(property, true),
        outcome => outcome,
    }
}

/// The net of a failure, and whether that is of one attempt only.
fn somehow(monitor: &mut Monitor, property: &Property, bits: usize) -> IfItFits<(Net, bool)> {
    match exactly(monitor, property, bits, MOST_SPLIT_BITS) {
        Err(TooLarge) if bits > 0 => Ok((monitor.one_attempt(property)?.fails, true)),
        outcome => Ok((outcome?, false)),
    }
}

fn looks_back(expression: &Expr) -> bool {
    let names = ["$past", "$rose", "$fell", "$stable", "$changed", "triggered", "matched"];
    matches!(&expression.kind, ExprKind::System { name, .. } if names.contains(&&**name))
}

fn bare(written: &rtl::Property) -> &rtl::Property {
    match written {
        rtl::Property::Clocked(_, inner) | rtl::Property::Disable(_, inner) => bare(inner),
        _ => written,
    }
}
