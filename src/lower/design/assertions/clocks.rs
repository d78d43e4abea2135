//! The clocks of a property.

use rtl::{Connective, ExprKind, Modality, Part, Property, Span};

use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::design::values::inferred_clock;
use crate::{Clock, Node, Ticking};

impl<'a> Interpreter<'a> {
    /// The different clocks of all that samples or waits in a property, where any names one. Attempts start on the first.
    pub fn clocks_of(&mut self, written: &'a Property, context: Option<Ticking>) -> Result<Vec<Ticking>> {
        let (mut found, mut pending) = (Vec::new(), vec![(written, context)]);
        while let Some((part, mut clock)) = pending.pop() {
            if let Property::Clocked(events, _) = part
                && (inferred_clock(events).is_none() || clock.is_none())
            {
                clock = Some(self.ticking(events)?);
            }
            if let Some(clock) = clock.as_ref().filter(|_| uses_clock(part))
                && !found.iter().any(|other| self.is_same_clock(other, clock))
            {
                found.push(clock.clone());
            }
            let (mut inner, mut named) = (Vec::new(), Vec::new());
            for child in Part::Property(part).children() {
                match child {
                    Part::Property(own) => inner.push(own),
                    _ => named.extend(triggered_in(child)),
                }
            }
            pending.extend(inner.into_iter().chain(named).rev().map(|own| (own, clock.clone())));
        }
        Ok(found)
    }

    /// The clock on which its attempts start.
    pub fn leading_clock(&mut self, written: &'a Property, context: &Ticking, span: Span) -> Result<Ticking> {
        use Connective::*;
        match written {
            Property::Clocked(events, inner) if inferred_clock(events).is_none() => {
                let own = self.ticking(events)?;
                self.leading_clock(inner, &own, span)
            }
            Property::Binary(And | Or | Iff | Implies, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.leading_clock(side, context, span));
                let (left, right) = (left?, right?);
                match self.is_same_clock(&left, &right) {
                    true => Ok(left),
                    false => self.design.refuse(span, "this property starts on two clocks at once"),
                }
            }
            _ => {
                let first = Part::Property(written).children().into_iter().find_map(|child| match child {
                    Part::Property(inner) if !starts_on_own_clock(written) => Some(inner),
                    _ => None,
                });
                first.map_or(Ok(context.clone()), |inner| self.leading_clock(inner, context, span))
            }
        }
    }

    pub fn is_same_clock(&self, a: &Ticking, b: &Ticking) -> bool {
        let root =
            |&clock: &Clock| if let Clock::Rise(net) = clock { Clock::Rise(self.root(net)) } else { clock };
        self.root(a.gate) == self.root(b.gate) && a.clocks.iter().map(root).eq(b.clocks.iter().map(root))
    }

    /// False where it is known by now to be an input.
    pub fn may_be_derived(&self, clock: Clock) -> bool {
        let nets = &self.netlist.nets;
        matches!(clock, Clock::Rise(net) if nets.node(nets.source(self.root(net))) != Node::Input)
    }
}

fn starts_on_own_clock(part: &Property) -> bool {
    use Connective::*;
    match part {
        Property::Concat(parts) => parts[0].0.max != Some(0),
        Property::Unary(modality, ..) => *modality != Modality::Not,
        Property::Binary(connective, _) => matches!(connective, Until | SUntil | UntilWith | SUntilWith),
        Property::Abort { is_synchronous, .. } => *is_synchronous,
        _ => matches!(part, Property::Expr(_) | Property::If(..) | Property::Case { .. }),
    }
}

fn uses_clock(part: &Property) -> bool {
    let waits = |(range, _): &(rtl::Range, Property)| range.max.is_none_or(|max| max > 1);
    starts_on_own_clock(part) || matches!(part, Property::Concat(parts) if parts.iter().any(waits))
}

fn triggered_in(part: Part<'_>) -> impl Iterator<Item = &Property> {
    part.expressions().filter_map(|expression| match &expression.kind {
        ExprKind::System { name, arguments, .. } if &**name == "triggered" => {
            match &arguments.first()?.kind {
                ExprKind::Sequence(sequence) => Some(&**sequence),
                _ => None,
            }
        }
        _ => None,
    })
}
