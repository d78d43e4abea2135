//! The operands that mattered to an expression's value, under the names written there.

use std::ops::Range;

use lower::record::{Operator, Term};
use rtl::{Binary, Unary};

use super::guide::overlap;
use super::{Reading, Spot, Subject};

/// A name in an expression, and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub label: String,
    pub value: String,
    pub cycle: usize,
    pub subject: Subject,
    pub spot: Option<Spot>,
    /// Whether the trace chose it, so that it leads no further.
    pub is_input: bool,
}

/// Some bits of a term in one cycle.
#[derive(Clone)]
pub(super) struct Use {
    pub term: usize,
    pub bits: Range<usize>,
    pub cycle: usize,
}

/// The uses of names that force a value, and how many of them the waveform draws as don't-care.
#[derive(Default)]
struct Support {
    uses: Vec<Use>,
    dont_cares: usize,
}

pub(super) const ALL: Range<usize> = 0..usize::MAX / 2;

impl Reading<'_> {
    /// Inputs come last, since they end a trail.
    pub(super) fn reasons(&self, uses: impl IntoIterator<Item = Use>) -> Vec<Reason> {
        let (mut support, mut reasons) = (Support::default(), Vec::<Reason>::new());
        uses.into_iter().for_each(|used| self.gather(used, &mut support));
        for reason in support.uses.iter().filter_map(|used| self.reason(used)) {
            let key = |reason: &Reason| (reason.label.clone(), reason.cycle, reason.value.clone());
            if !reasons.iter().any(|other| key(other) == key(&reason)) {
                reasons.push(reason);
            }
        }
        reasons.sort_by_key(|reason| reason.is_input);
        reasons
    }

    /// The use behind conversions, if that is of a name and nothing more.
    pub(super) fn plain(&self, mut used: Use) -> Option<Subject> {
        let terms = &self.guide.record.terms;
        while let (Operator::Same, &[inner]) = (terms[used.term].operator, &terms[used.term].operands[..]) {
            used.term = inner;
        }
        self.subject(&used).filter(|_| !matches!(terms[used.term].operator, Operator::Call(_)))
    }

    fn subject(&self, used: &Use) -> Option<Subject> {
        let whole = self.locate(used.term, used.cycle)?;
        let bits = overlap(&whole, &(whole.start + used.bits.start..whole.start + used.bits.end));
        (!bits.is_empty()).then_some(Subject::Bits { bits, reader: Some(used.term) })
    }

    fn reason(&self, used: &Use) -> Option<Reason> {
        let (guide, whole) = (self.guide, self.locate(used.term, used.cycle)?);
        let (term, variable) =
            (&guide.record.terms[used.term], &guide.record.variables[guide.record.variable_of(whole.start)]);
        let (written, own) = (guide.text(term.span), variable.name.rsplit('.').next().unwrap_or_default());
        // The text of a macro, or of a port that is connected by its name alone, says less than the name.
        let is_clear = written.contains(own) && !written.starts_with(['`', '.']);
        Some(Reason {
            label: if is_clear { written } else { own.into() },
            value: self.show(&term.value, &whole, used.cycle)?,
            cycle: used.cycle,
            subject: self.subject(used)?,
            spot: guide.spot(term.span, term.instance),
            is_input: variable.is_input,
        })
    }

    fn gather(&self, used: Use, support: &mut Support) {
        let (term, cycle) = (&self.guide.record.terms[used.term], used.cycle);
        let operand = |place: usize, bits: Range<usize>| {
            term.operands.get(place).map(|&term| Use { term, bits, cycle })
        };
        let all = |bits: &Range<usize>| {
            (0..term.operands.len()).filter_map(|place| operand(place, bits.clone())).collect()
        };
        let next: Vec<Use> = match term.operator {
            Operator::Constant => Vec::new(),
            Operator::Variable(_) | Operator::Call(_) | Operator::Field(_) | Operator::Select { .. } => {
                return self.gather_name(used, support);
            }
            Operator::Unary(Unary::BitwiseNot | Unary::Plus) => all(&used.bits),
            Operator::Same if term.operands.len() == 1 => {
                let width = self.guide.record.terms[term.operands[0]].value.len();
                // Above its width come zeros, or copies of its sign.
                all(&(used.bits.start.min(width.saturating_sub(1))..used.bits.end))
            }
            Operator::Binary(operator) => match self.decisive(term, operator, &used) {
                (deciders, _) if deciders.is_empty() && operator == Binary::BinaryXor => all(&used.bits),
                (deciders, bits) if deciders.is_empty() => all(&bits),
                (deciders, bits) => {
                    return self.gather_one(
                        deciders.into_iter().filter_map(|place| operand(place, bits.clone())),
                        support,
                    );
                }
            },
            Operator::Conditional => {
                let is_second =
                    term.operands.len() == 3 && self.truth(term.operands[0], cycle) == Some(false);
                operand(1 + usize::from(is_second), used.bits).into_iter().chain(operand(0, ALL)).collect()
            }
            Operator::Concat => self.parts(term, &used),
            Operator::Past { ticking, ticks, reads_now } => {
                let bits = if reads_now { ALL } else { used.bits };
                let then = ticks
                    .checked_sub(1)
                    .map_or(Some(cycle), |skipped| self.ticks_before(ticking, cycle).nth(skipped));
                let cycles = reads_now.then_some(cycle).into_iter().chain(then);
                cycles.filter_map(|cycle| Some(Use { cycle, ..operand(0, bits.clone())? })).collect()
            }
            _ => all(&ALL),
        };
        next.into_iter().for_each(|used| self.gather(used, support));
    }

    /// A name is a reason itself, and so are those in its indices.
    fn gather_name(&self, used: Use, support: &mut Support) {
        let (record, cycle) = (&self.guide.record, used.cycle);
        let mut term = &record.terms[used.term];
        let is_constant = |edge: &Option<circuit::Edge>| edge.is_some_and(|edge| edge.node().index() == 0);
        match self.subject(&used) {
            // The counter of a loop is part of the text, as it were.
            Some(Subject::Bits { bits, .. })
                if record.variables[record.variable_of(bits.start)].is_temporary
                    && self.guide.edges[term.value.clone()].iter().all(is_constant) => {}
            Some(Subject::Bits { bits, .. }) if self.is_dont_care(&bits, cycle) => support.dont_cares += 1,
            Some(_) => support.uses.push(used),
            None => {}
        }
        while let (Operator::Field(_) | Operator::Select { .. }, [whole, indices @ ..]) =
            (term.operator, &term.operands[..])
        {
            indices.iter().for_each(|&term| self.gather(Use { term, bits: ALL, cycle }, support));
            term = &record.terms[*whole];
            if !term.value.is_empty() && !matches!(term.operator, Operator::Call(_)) {
                return self.gather(Use { term: *whole, bits: ALL, cycle }, support);
            }
        }
    }

    /// Of several operands that would each do, takes the first that the failure needs.
    fn gather_one(&self, choices: impl Iterator<Item = Use>, support: &mut Support) {
        let own = |used: Use| {
            let mut own = Support::default();
            self.gather(used, &mut own);
            own
        };
        let mut best: Option<Support> = None;
        for other in choices.map(own) {
            if best.as_ref().is_none_or(|best| other.dont_cares < best.dont_cares) {
                best = Some(other);
            }
            if best.as_ref().is_some_and(|best| best.dont_cares == 0) {
                break;
            }
        }
        let best = best.unwrap_or_default();
        support.uses.extend(best.uses);
        support.dont_cares += best.dont_cares;
    }

    /// The operands of which each decides the result alone, and which of their bits matter.
    fn decisive(&self, term: &Term, operator: Binary, used: &Use) -> (Vec<usize>, Range<usize>) {
        let places = 0..term.operands.len();
        let is = |place: usize, truth: bool| self.truth(term.operands[place], used.cycle) == Some(truth);
        let is_all = |place: usize, bit: bool| {
            let value = &self.guide.record.terms[term.operands[place]].value;
            let probes = overlap(value, &(value.start + used.bits.start..value.start + used.bits.end));
            probes.into_iter().all(|probe| self.bit(probe, used.cycle) == Some(bit))
        };
        match operator {
            Binary::LogicalAnd => (places.filter(|&place| is(place, false)).collect(), ALL),
            Binary::LogicalOr => (places.filter(|&place| is(place, true)).collect(), ALL),
            Binary::LogicalImplication => (places.filter(|&place| is(place, place == 1)).collect(), ALL),
            Binary::BinaryAnd | Binary::BinaryOr => (
                places.filter(|&place| is_all(place, operator == Binary::BinaryOr)).collect(),
                used.bits.clone(),
            ),
            _ => (Vec::new(), ALL),
        }
    }

    fn parts(&self, term: &Term, used: &Use) -> Vec<Use> {
        let (mut parts, mut offset) = (Vec::new(), 0);
        for &part in term.operands.iter().rev() {
            let width = self.guide.record.terms[part].value.len();
            let bits = overlap(&used.bits, &(offset..offset + width));
            if !bits.is_empty() {
                parts.push(Use {
                    term: part,
                    bits: bits.start - offset..bits.end - offset,
                    cycle: used.cycle,
                });
            }
            offset += width;
        }
        parts.reverse();
        parts
    }
}
