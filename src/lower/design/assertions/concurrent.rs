//! Concurrent assertions: their clock, when an attempt starts, and which monitor each gets.

use circuit::words::Gates;
use diagnostic::Code;
use rtl::{Assertion, Expr, ExprKind, Modality, Part, Span};

use super::property::{Translation, outer_disable};
use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::design::unknown::asks;
use crate::design::values::inferred_clock;
use crate::netlist::{CLOCK_MAY_STOP, STARTS_ON_ANOTHER_CLOCK};
use crate::temporal::{Monitor, Property, TooLarge};
use crate::{Check, Clock, Flavor, Net, Node, ONE, Ticking, Trigger, ZERO};

/// Local variables of at most this many bits in all get states for each value, where delay lines will not do.
const MOST_SPLIT_BITS: usize = 4;
/// The same in an assumption, which has no other way.
const MOST_ASSUMED_BITS: usize = 10;

const TOO_LARGE: &str = "the monitor for this property would be too large: its attempts can be in too many \
    different states, or hold too many values of local variables";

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
        let named = self.clock_of(written, context, span)?;
        let looks_back = Part::Property(written).expressions().any(looks_back);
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
        let ticking = ticking.unwrap_or(Ticking { clocks: vec![Clock::Step], gate: ONE });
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

        let mut translation = Translation::new(self, ticking, span);
        translation.is_strong = flavor == Flavor::Cover;
        let property = translation.whole(written)?;
        // A state for each value of a local variable would forget whether that is known.
        let may_split = !Part::Property(written).all().any(asks);
        let outcome = translation.watch(&property, [enable, disable], may_split, &mut check);
        let (stop, gate) = (translation.stop.take(), translation.ticking.gate);
        match (stop, outcome) {
            (Some(stop), _) => Err(stop),
            (None, Err(TooLarge)) => self.design.refuse_as(Code::Limit, span, TOO_LARGE),
            _ if check.needs_ticks && gate != ONE => self.design.refuse(span, CLOCK_MAY_STOP),
            _ => {
                if flavor == Flavor::Cover && property.trigger().is_some() {
                    let warning = "this cover is reached wherever its antecedent is false; to require it, write \
                        `##0` or `##1` for the implication";
                    self.netlist.warn(self.design.locate(span, Code::LikelySlip.warning(warning)));
                }
                Ok(check)
            }
        }
    }

    /// The value of `sequence.triggered`.
    pub fn triggered(&mut self, sequence: &'a rtl::Property, span: Span) -> Result<Net> {
        let context = self.run.ticking.clone().filter(|_| self.run.in_property);
        let Some(ticking) = context else {
            return self.design.unsupported(span, "`.triggered` outside a property");
        };
        let own = self.clock_of(sequence, Some(ticking.clone()), span)?;
        if own.is_some_and(|own| !self.is_same_clock(&own, &ticking)) {
            return self.design.refuse(span, "`.triggered` of a sequence on another clock cannot be checked");
        }
        let mut translation = Translation::new(self, ticking.clone(), span);
        let never = translation.ending(sequence)?;
        let mut monitor = Monitor { host: &mut translation, ticking, enable: ONE, disable: ZERO };
        let ends = monitor.every_attempt(&never, false);
        match translation.stop.take() {
            Some(stop) => Err(stop),
            None => ends.or_else(|_| self.design.refuse_as(Code::Limit, span, TOO_LARGE)),
        }
    }

    /// The one clock of all that samples or waits in a property, where any names one.
    fn clock_of(
        &mut self,
        written: &'a rtl::Property,
        context: Option<Ticking>,
        span: Span,
    ) -> Result<Option<Ticking>> {
        use rtl::Property::*;
        let (mut found, mut pending) = (None::<Ticking>, vec![(written, context)]);
        while let Some((part, mut clock)) = pending.pop() {
            let uses_clock = match part {
                Clocked(events, _) if inferred_clock(events).is_some() && clock.is_some() => false,
                Clocked(events, _) => {
                    clock = Some(self.ticking(events)?);
                    false
                }
                Concat(parts) => parts[0].0.max != Some(0),
                Unary(modality, ..) => *modality != Modality::Not,
                _ => matches!(part, Expr(_) | If(..) | Case { .. }),
            };
            if let Some(clock) = clock.as_ref().filter(|_| uses_clock) {
                let first = found.get_or_insert(clock.clone());
                if !self.is_same_clock(first, clock) {
                    return self.design.refuse(span, "a property that changes clock cannot be checked");
                }
            }
            let inner = Part::Property(part).children().into_iter().filter_map(|child| match child {
                Part::Property(inner) => Some((inner, clock.clone())),
                _ => None,
            });
            pending.extend(inner);
        }
        Ok(found)
    }

    fn is_same_clock(&self, a: &Ticking, b: &Ticking) -> bool {
        let root =
            |&clock: &Clock| if let Clock::Rise(net) = clock { Clock::Rise(self.root(net)) } else { clock };
        self.root(a.gate) == self.root(b.gate) && a.clocks.iter().map(root).eq(b.clocks.iter().map(root))
    }
}

impl Translation<'_, '_> {
    /// Builds the monitors, and gives the check their outputs.
    fn watch(
        &mut self,
        property: &Property,
        [enable, disable]: [Net; 2],
        may_split: bool,
        check: &mut Check,
    ) -> IfItFits<()> {
        let slots = &self.code.layout.slots;
        let bits: usize = self.variables.iter().map(|&variable| slots[variable].bits.len()).sum();
        let bits = if may_split || bits == 0 { bits } else { usize::MAX };
        let nets = &mut self.code.netlist.nets;
        let (is_conditional, resetting) = (enable != ONE, nets.shared(Node::Resetting));
        let enable = if check.flavor == Flavor::Assume { enable } else { nets.and(enable, !resetting) };
        let awake = nets.and(enable, !disable);
        check.needs_ticks = self.needs_ticks && check.flavor != Flavor::Cover;
        let mut monitor = Monitor { ticking: self.ticking.clone(), host: self, enable, disable };
        match check.flavor {
            Flavor::Assume => {
                check.condition = !exactly(&mut monitor, property, bits, MOST_ASSUMED_BITS)?;
                check.recurs = property.is_liveness().then(|| monitor.all_succeed(property)).transpose()?;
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
                if property.is_liveness() {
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
    let names = ["$past", "$rose", "$fell", "$stable", "$changed", "triggered"];
    matches!(&expression.kind, ExprKind::System { name, .. } if names.contains(&&**name))
}

fn bare(written: &rtl::Property) -> &rtl::Property {
    match written {
        rtl::Property::Clocked(_, inner) | rtl::Property::Disable(_, inner) => bare(inner),
        _ => written,
    }
}
