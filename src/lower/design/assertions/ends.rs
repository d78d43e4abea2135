//! The methods that tell where a sequence has matched.

use circuit::words::Gates;
use diagnostic::Code;
use rtl::{Property, Span};

use super::property::{TOO_LARGE, Translation};
use crate::design::interpreter::{Interpreter, Late};
use crate::design::stop::{Locate, Result};
use crate::temporal::Monitor;
use crate::{Net, ONE, Ticking};

impl<'a> Interpreter<'a> {
    /// The value of `sequence.triggered`.
    pub fn triggered(&mut self, sequence: &'a Property, span: Span) -> Result<Net> {
        let context = self.clock_of_method("triggered", span)?;
        let Some(late) = self.run.late.take() else {
            let own = self.clocks_of(sequence, Some(context.clone()))?;
            if own.iter().any(|own| !self.is_same_clock(own, &context)) {
                let cause = "`.triggered` of a sequence on another clock can be checked only as a property's own test";
                return self.design.refuse(span, cause);
            }
            return self.ends(sequence, context, None, span);
        };
        let ends = self.ends(sequence, context, Some(Late::on(late.base.clone())), span);
        self.run.late = Some(late);
        ends
    }

    /// The value of `sequence.matched`, which keeps a match for the next tick of the clock at hand.
    pub fn matched(&mut self, sequence: &'a Property, span: Span) -> Result<Net> {
        let (context, base) = (self.clock_of_method("matched", span)?, Ticking::every_step());
        let outer = self.run.late.take();
        let ends = self.ends(sequence, context.clone(), Some(Late::on(base.clone())), span)?;
        let (tick, matched) =
            (Late::on(base.clone()).tick(&mut self.netlist, &context), self.netlist.nets.wire());
        let before = self.netlist.store(base.monitor(matched));
        let nets = &mut self.netlist.nets;
        let kept = nets.and(before, !tick);
        let either = nets.or(ends, kept);
        nets.drive(matched, either);
        self.run.late = outer;
        Ok(self.as_late_as_needed(vec![matched])[0])
    }

    fn clock_of_method(&self, name: &str, span: Span) -> Result<Ticking> {
        let context = self.run.ticking.clone().filter(|_| self.run.in_property);
        context.map_or_else(|| self.design.unsupported(span, &format!("`.{name}` outside a property")), Ok)
    }

    fn ends(
        &mut self,
        sequence: &'a Property,
        context: Ticking,
        late: Option<Late>,
        span: Span,
    ) -> Result<Net> {
        let leading = self.leading_clock(sequence, &context, span)?;
        let mut translation = Translation::new(self, context.clone(), late, span);
        let never = translation.ending(sequence)?;
        let (enable, steps) = (translation.start(ONE, &leading), translation.steps());
        let ends = Monitor { enable, ..Monitor::new(&mut translation, steps) }.every_attempt(&never, false);
        let stop = translation.stop.take();
        self.run.ticking = Some(context);
        match stop {
            Some(stop) => Err(stop),
            None => ends.or_else(|_| self.design.refuse_as(Code::Limit, span, TOO_LARGE)),
        }
    }
}
