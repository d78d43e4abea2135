//! Where a change is in the source, and how to tell the user of it.

use circuit::Form;
use lower::record::{Operator, Term};
use lower::{Nets, ZERO};
use rtl::{Span, Unary};

use super::changes::{Change, Tweak};
use super::sites::{Purpose, local_name};
use super::{Candidate, Mutator};
use crate::Spot;
use crate::guide::one_line;
use crate::reading::show;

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
    fn operator_in(&self, gap: Span) -> Option<u32> {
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

    /// The text that is suspect, and the advice.
    pub(super) fn wording(&self, candidate: &Candidate) -> (String, String) {
        let (site, terms) = (&self.sites.all[candidate.site], &self.annotated.record.terms);
        let (text, term) = (one_line(self.rtl.text(site.span)), self.term(&site.copies[0]));
        let operand =
            |place: usize| term.and_then(|term| term.operands.get(place)).map(|&operand| &terms[operand]);
        let written = |place: usize| {
            operand(place).map(|operand| one_line(self.rtl.text(operand.span))).unwrap_or_default()
        };
        let name =
            |variable: usize| local_name(self.annotated, variable).rsplit('.').next().unwrap_or_default();
        let not = |is_inverted: bool| if is_inverted { "!" } else { "" };
        let tweaked = |bits: Vec<bool>, tweak: Tweak| {
            let word: Vec<_> = bits.into_iter().map(|bit| ZERO ^ bit).collect();
            show(
                &tweak.of(&word, &mut Nets::default()).into_iter().map(|bit| bit != ZERO).collect::<Vec<_>>(),
                None,
            )
        };
        let advice = match (site.purpose, candidate.change) {
            _ if candidate.mends.is_empty() => "it leads to the failure".into(),
            (Purpose::Input, Change::Term { is_and, name: other, is_inverted }) => {
                format!("assume `{}{text} || {}{}`", not(is_and), not(is_inverted == is_and), name(other))
            }
            (Purpose::Input, Change::Stuck(value)) => format!("assume `{}{text}`", not(!value)),
            (_, Change::Invert) => match term.map(|term| term.operator) {
                Some(Operator::Unary(Unary::LogicalNot | Unary::BitwiseNot)) => {
                    format!("try `{}`", written(0))
                }
                _ => "try its inverse".into(),
            },
            (_, Change::Binary(operator)) => format!("try `{}`", operator.symbol()),
            (_, Change::Unary(operator)) => format!("try `{}{}`", reduction(operator), written(0)),
            (_, Change::Keep(place)) => format!("try just `{}`", written(place)),
            (_, Change::Number(Some(place), tweak)) => {
                let bits = operand(place).and_then(|operand| self.constant(operand)).unwrap_or_default();
                format!("try {} for `{}`", tweaked(bits, tweak), written(place))
            }
            (_, Change::Number(None, tweak)) => match self.own_constant(&site.copies[0]) {
                Some(bits) => format!("try {}", tweaked(bits, tweak)),
                None => format!("try one {}", if tweak == Tweak::Add(1) { "more" } else { "less" }),
            },
            (_, Change::Index(step)) => format!("try the index {}", if step > 0 { "above" } else { "below" }),
            (_, Change::Label(_)) => "try another label".into(),
            (_, Change::Name(other)) => format!("try `{}`", name(other)),
            (_, Change::Term { is_and, name: other, is_inverted }) => {
                format!(
                    "try adding `{} {}{}`",
                    if is_and { "&&" } else { "||" },
                    not(is_inverted),
                    name(other)
                )
            }
            (_, Change::Stuck(value)) => format!("try {}", if value { "'1" } else { "0" }),
        };
        let advice =
            if site.purpose == Purpose::Assertion { format!("{advice} in the assertion") } else { advice };
        (text, advice)
    }
}

fn reduction(operator: Unary) -> &'static str {
    match operator {
        Unary::BitwiseAnd => "&",
        Unary::BitwiseOr => "|",
        Unary::BitwiseXor => "^",
        Unary::BitwiseNand => "~&",
        _ => "~|",
    }
}
