//! The text that would make a change in the source. It need not mean just the same, since it is checked as it is written.

use lower::record::{Operator, Term};
use lower::{Nets, ZERO};
use rtl::{Binary, Literal, Span, Splice, Unary, bracketed};

use super::changes::{Change, Tweak};
use super::sites::{Purpose, local_name};
use super::{Candidate, Mutator};
use crate::reading::integer;

/// How many names are tried for one value.
const NAMES: usize = 2;

impl Mutator<'_> {
    /// Each is a way to write the change, the plainest first.
    pub(super) fn edits(&self, candidate: &Candidate) -> Vec<Splice> {
        let site = &self.sites.all[candidate.site];
        match self.term(&site.copies[0]) {
            Some(term) => self.spellings(candidate, term).unwrap_or_default(),
            None => Vec::new(),
        }
    }

    /// For an input, what to assume of it.
    pub(super) fn assumption(&self, candidate: &Candidate) -> Option<String> {
        let site = Some(&self.sites.all[candidate.site]).filter(|site| site.purpose == Purpose::Input)?;
        let (own, not) = (self.rtl.text(site.span), |is_inverted| if is_inverted { "!" } else { "" });
        match candidate.change {
            Change::Term { is_and, name, is_inverted } if self.name(name) != own => {
                Some(format!("{}{own} || {}{}", not(is_and), not(is_inverted == is_and), self.name(name)))
            }
            _ => None,
        }
    }

    fn name(&self, variable: usize) -> &str {
        local_name(self.annotated, variable).rsplit('.').next().unwrap_or_default()
    }

    fn spellings(&self, candidate: &Candidate, term: &Term) -> Option<Vec<Splice>> {
        let (site, terms) = (&self.sites.all[candidate.site], &self.annotated.record.terms);
        let (text, is_flag) = (self.rtl.text(site.span), site.copies[0].nodes.len() == 1);
        let operand = |place: usize| term.operands.get(place).map(|&operand| &terms[operand]);
        let written = |place: usize| Some(self.rtl.text(operand(place)?.span));
        let whole = |text: String| Splice::new(site.span, text);
        // A looser operator may have to be bracketed where it stands.
        let either = |text: String| vec![whole(text.clone()), whole(format!("({text})"))];
        Some(match (candidate.change, term.operator) {
            (Change::Invert, Operator::Unary(Unary::LogicalNot | Unary::BitwiseNot)) => {
                vec![whole(written(0)?.into())]
            }
            (Change::Invert, Operator::Binary(Binary::Equality | Binary::Inequality))
            | (Change::Stuck(_), _) => Vec::new(),
            (Change::Invert, _) => {
                vec![whole(format!("{}{}", if is_flag { '!' } else { '~' }, bracketed(text)))]
            }
            (Change::Binary(new), Operator::Binary(old)) => {
                let (left, right) = (operand(0)?.span, operand(1)?.span);
                let start = self.operator_in(Span { start: left.end, end: right.start, ..left })?;
                let token = Span { start, end: start + old.symbol().len() as u32, ..left };
                let [before, after] =
                    [Span { end: token.start, ..site.span }, Span { start: token.end, ..site.span }]
                        .map(|own| self.rtl.text(own));
                let both = vec![
                    Splice::new(token, new.symbol()),
                    whole(format!("({before}{}{after})", new.symbol())),
                ];
                Some(both).filter(|_| self.rtl.text(token) == old.symbol())?
            }
            (Change::Unary(operator), _) => vec![whole(format!("{}{}", reduction(operator), written(0)?))],
            (Change::Keep(place), _) => vec![whole(written(place)?.into())],
            (Change::Number(Some(place), tweak), _) => {
                self.numbers(operand(place)?.span, &self.constant(operand(place)?)?, tweak)
            }
            (Change::Number(None, tweak), _) => match self.own_constant(&site.copies[0]) {
                Some(bits) => self.numbers(site.span, &bits, tweak),
                None => either(format!(
                    "{} {} 1",
                    bracketed(text),
                    if tweak == Tweak::Add(1) { '+' } else { '-' }
                )),
            },
            (Change::Index(step), _) => {
                self.numbers(operand(1)?.span, &self.constant(operand(1)?)?, Tweak::Add(step))
            }
            (Change::Label(bit), _) => match Literal::read(text) {
                Some(literal) => vec![whole(literal.with_value(literal.value ^ 1 << bit)?)],
                None => self
                    .rtl
                    .kin_of(site.span)
                    .into_iter()
                    .skip(bit * NAMES)
                    .take(NAMES)
                    .map(|(name, _)| whole(name.into()))
                    .collect(),
            },
            (Change::Name(other), _) => vec![whole(self.name(other).into())],
            (Change::Term { is_and, name, is_inverted }, _) => {
                let (operator, not) = (
                    if is_and { Binary::LogicalAnd } else { Binary::LogicalOr },
                    if is_inverted { "!" } else { "" },
                );
                let is_looser = text.contains('?') || is_and && text.contains("||");
                let own = if is_looser { bracketed(text) } else { text.into() };
                either(format!("{own} {} {not}{}", operator.symbol(), self.name(name)))
            }
            (Change::Binary(_), _) => Vec::new(),
        })
    }

    /// A literal stays a literal, and a name a name, or else it gets a term more.
    fn numbers(&self, span: Span, bits: &[bool], tweak: Tweak) -> Vec<Splice> {
        let word = Vec::from_iter(bits.iter().map(|&bit| ZERO ^ bit));
        let new = Vec::from_iter(tweak.of(&word, &mut Nets::default()).into_iter().map(|bit| bit != ZERO));
        let (text, value) = (self.rtl.text(span), integer(&new, false) as u128);
        let mut texts = Vec::new();
        match (Literal::read(text), text) {
            (Some(literal), _) => texts.extend(literal.with_value(value)),
            (_, "'0" | "'1") => texts.push(value.to_string()),
            _ => {
                let kin = self.rtl.kin_of(span).into_iter().filter(|own| own.1 == value);
                texts.extend(kin.take(NAMES).map(|(name, _)| name.to_owned()));
                if let Tweak::Add(step) = tweak {
                    let (sign, opposite) = if step > 0 { ('+', '-') } else { ('-', '+') };
                    let shorter =
                        text.strip_suffix('1').and_then(|rest| rest.trim_end().strip_suffix(opposite));
                    texts.extend(
                        shorter
                            .map_or(vec![format!("{text} {sign} 1"), format!("({text} {sign} 1)")], |own| {
                                vec![own.trim_end().into()]
                            }),
                    );
                }
            }
        }
        texts.into_iter().map(|text| Splice::new(span, text)).collect()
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
