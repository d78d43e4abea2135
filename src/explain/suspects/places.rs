//! Where a change is in the source.

use circuit::Form;
use lower::record::{Operator, Term};
use rtl::Span;

use super::changes::Change;
use super::{Candidate, Mutator};
use crate::Spot;

impl Mutator<'_> {
    /// The extent is the whole expression, and the line that of the token which changes.
    pub(super) fn spot(&self, candidate: &Candidate) -> Option<Spot> {
        let (site, terms) = (&self.sites.all[candidate.site], &self.annotated.record.terms);
        let mut spot = Spot::new(self.rtl, site.span, site.copies[0].instance)?;
        let Some(term) = self.term(&site.copies[0]).filter(|_| spot.extent.end.0 > spot.extent.start.0)
        else {
            return Some(spot);
        };
        let operand = |place: usize| {
            term.operands
                .get(place)
                .map(|&operand| terms[operand].span)
                .filter(|span| span.file == site.span.file)
        };
        let token = match (candidate.change, term.operator) {
            (Change::Number(Some(place), _), _) => operand(place).map(|span| span.start),
            (Change::Keep(0), Operator::Binary(_)) => operand(1).map(|span| span.start),
            (Change::Term { .. }, _) => Some(site.span.end - 1),
            (Change::Binary(_), _) | (Change::Invert, Operator::Binary(_)) => {
                operand(0).zip(operand(1)).and_then(|(left, right)| {
                    self.operator_in(Span { start: left.end, end: right.start, ..left })
                })
            }
            _ => None,
        };
        if let Some(token) = token.filter(|token| (site.span.start..site.span.end).contains(token)) {
            spot.place.line = self.rtl.files[site.span.file as usize].position(token).0;
        }
        Some(spot)
    }

    /// Where the operator is, among the parentheses and comments between two operands.
    pub(super) fn operator_in(&self, gap: Span) -> Option<u32> {
        let mut offset = gap.start as usize;
        self.rtl.text(gap).split_inclusive('\n').find_map(|line| {
            let found =
                line.split("//").next()?.find(|c: char| !c.is_whitespace() && c != ')').map(|at| offset + at);
            offset += line.len();
            found.map(|at| at as u32)
        })
    }

    /// The names of a term's values, if it reads a signal that has any.
    pub(super) fn form(&self, term: &Term) -> Option<&Form> {
        let Operator::Variable(variable) = term.operator else { return None };
        let name = &self.annotated.record.variables[variable].name;
        self.annotated.design.signals.iter().find(|signal| signal.name == *name)?.form.as_deref()
    }
}
