//! Small changes to an expression: the slips that people make, undone.

use circuit::Edge;
use circuit::words::{Gates, extend, invert, number};
use itertools::{Itertools, iproduct};
use lower::record::{Operator, Term};
use lower::{Nets, Operators, Word, ZERO};
use rtl::{Binary, Unary};

use super::Mutator;
use super::sites::{Evaluation, Purpose, Site, word};
use crate::sketch::Sketch;

/// A constant has each of so many low bits flipped.
const FLIPPED_BITS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Invert,
    Binary(Binary),
    Unary(Unary),
    /// Leaves just this operand.
    Keep(usize),
    /// Of a constant operand, or else of the value itself.
    Number(Option<usize>, Tweak),
    /// Adds this to a constant index.
    Index(i8),
    /// Flips this bit of a label.
    Label(usize),
    /// Reads this variable instead.
    Name(usize),
    /// Adds `&& name` or `|| name`, perhaps with `!`.
    Term {
        is_and: bool,
        name: usize,
        is_inverted: bool,
    },
    Stuck(bool),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tweak {
    Add(i8),
    Flip(usize),
    Zero,
}

impl Change {
    /// Whether there is one like it for each variable in scope.
    pub fn is_broad(self) -> bool {
        matches!(self, Self::Name(_) | Self::Term { .. })
    }
}

fn family(operator: Binary) -> &'static [Binary] {
    use Binary::*;
    match operator {
        Equality | Inequality | CaseEquality | CaseInequality | LessThan | LessThanEqual | GreaterThan
        | GreaterThanEqual => &[Equality, Inequality, LessThan, LessThanEqual, GreaterThan, GreaterThanEqual],
        LogicalAnd | LogicalOr => &[LogicalAnd, LogicalOr],
        BinaryAnd | BinaryOr | BinaryXor | BinaryXnor => &[BinaryAnd, BinaryOr, BinaryXor],
        Add | Subtract | Multiply => &[Add, Subtract],
        LogicalShiftLeft | ArithmeticShiftLeft | LogicalShiftRight | ArithmeticShiftRight => {
            &[LogicalShiftLeft, LogicalShiftRight, ArithmeticShiftRight]
        }
        _ => &[],
    }
}

impl Mutator<'_> {
    pub(super) fn term(&self, copy: &Evaluation) -> Option<&Term> {
        Some(&self.annotated.record.terms[copy.term?])
    }

    pub(super) fn changes(&self, site: &Site) -> Vec<Change> {
        let (terms, width) = (&self.annotated.record.terms, site.copies[0].nodes.len());
        let names = || self.sites.in_scope(self.annotated, site, width);
        let added = iproduct!(names().filter(|_| width == 1).collect_vec(), [true, false], [false, true]);
        let added = added.map(|(name, is_and, is_inverted)| Change::Term { is_and, name, is_inverted });
        let mut changes = vec![Change::Stuck(false), Change::Stuck(true)];
        let Some(term) = self.term(&site.copies[0]) else { return added.chain(changes).collect() };
        let tweaks = |operand: Option<usize>, width: usize| {
            let flips = (0..width.min(FLIPPED_BITS)).map(Tweak::Flip);
            let others = [Tweak::Add(1), Tweak::Add(-1), Tweak::Zero].into_iter().filter(move |_| width > 1);
            others.chain(flips).map(move |tweak| Change::Number(operand, tweak))
        };
        if self.own_constant(&site.copies[0]).is_some() {
            return tweaks(None, width)
                .chain((width > 1).then_some(Change::Invert))
                .chain(names().map(Change::Name))
                .collect();
        }
        changes.push(Change::Invert);
        match term.operator {
            Operator::Binary(own) => {
                changes.extend(
                    family(own).iter().filter(|&&other| other != own).map(|&other| Change::Binary(other)),
                );
                changes.extend((0..2).filter(|_| !family(own).contains(&Binary::Equality)).map(Change::Keep));
            }
            Operator::Unary(Unary::Minus) => changes.push(Change::Keep(0)),
            Operator::Unary(own) if own != Unary::BitwiseNot && terms[term.operands[0]].value.len() > 1 => {
                let others = [
                    Unary::BitwiseAnd,
                    Unary::BitwiseOr,
                    Unary::BitwiseXor,
                    Unary::BitwiseNand,
                    Unary::BitwiseNor,
                ];
                changes.extend(others.map(Change::Unary));
            }
            Operator::Label { count, .. } => changes.extend((0..count.min(FLIPPED_BITS)).map(Change::Label)),
            Operator::Select { .. } => changes.extend([1, -1].map(Change::Index)),
            Operator::Past { reads_now: false, .. } => changes.push(Change::Keep(0)),
            _ => {}
        }
        if matches!(term.operator, Operator::Binary(_) | Operator::Conditional | Operator::Concat) {
            let constants = term
                .operands
                .iter()
                .enumerate()
                .filter_map(|(place, &operand)| Some((place, self.constant(&terms[operand])?)));
            changes.extend(constants.flat_map(|(place, bits)| tweaks(Some(place), bits.len())));
        }
        if width > 1 {
            changes.extend([1, -1].map(|step| Change::Number(None, Tweak::Add(step))));
        }
        if matches!(term.operator, Operator::Variable(_) | Operator::Field(_) | Operator::Select { .. }) {
            changes
                .extend(names().filter(|&name| term.operator != Operator::Variable(name)).map(Change::Name));
        }
        // Any assertion can be made to pass by a term more, so that says nothing.
        changes.extend(added.filter(|_| site.purpose != Purpose::Assertion));
        changes
    }

    pub(super) fn constant(&self, term: &Term) -> Option<Vec<bool>> {
        let bit = |edge: Edge| (edge.node().index() == 0).then_some(edge.is_inverted());
        word(self.annotated, &term.value)?
            .into_iter()
            .map(bit)
            .collect::<Option<_>>()
            .filter(|_| !term.value.is_empty())
    }

    /// The value of a constant that has a tap, because it is assigned.
    pub(super) fn own_constant(&self, copy: &Evaluation) -> Option<Vec<bool>> {
        let bit = |&node| match self.annotated.design.aig.kind(node) {
            circuit::Kind::And([inner, _]) if inner.node().index() == 0 => Some(inner.is_inverted()),
            _ => None,
        };
        copy.nodes.iter().map(bit).collect()
    }

    /// The new value, in the edges of the design as it is. `None` where the change does not apply.
    pub(super) fn apply(&self, change: Change, copy: &Evaluation, sketch: &mut Sketch) -> Option<Word> {
        let (annotated, width) = (self.annotated, copy.nodes.len());
        let own = sketch.word(&copy.nodes.iter().map(|node| node.edge()).collect_vec());
        let value = match change {
            Change::Invert => invert(&own),
            Change::Stuck(value) => vec![ZERO ^ value; width],
            Change::Number(None, tweak) => tweak.of(&own, &mut sketch.nets),
            Change::Name(name) => sketch.word(&self.sites.namesake(annotated, name, copy.instance)?),
            Change::Term { is_and, name, is_inverted } => {
                let other =
                    sketch.word(&self.sites.namesake(annotated, name, copy.instance)?)[0] ^ is_inverted;
                vec![sketch.nets.and(own[0] ^ !is_and, other ^ !is_and) ^ !is_and]
            }
            _ => self.rework(change, self.term(copy)?, sketch)?,
        };
        Some(extend(&value, false, width))
    }

    /// The changes that work the value out anew from the operands.
    fn rework(&self, change: Change, term: &Term, sketch: &mut Sketch) -> Option<Word> {
        let (annotated, terms) = (self.annotated, &self.annotated.record.terms);
        match (change, term.operator) {
            (Change::Label(bit), Operator::Label { first, count }) => {
                let mut cube = sketch.word(&word(annotated, &(first..first + count))?);
                *cube.get_mut(bit)? = !*cube.get(bit)?;
                return Some(vec![sketch.nets.all(&cube)]);
            }
            (Change::Index(step), Operator::Select { slice, dimension, stride }) => {
                let Operator::Variable(variable) = terms[*term.operands.first()?].operator else {
                    return None;
                };
                let index = crate::reading::integer(&self.constant(&terms[*term.operands.get(1)?])?, false);
                let (whole, width) = (&annotated.record.variables[variable].bits, term.value.len());
                let offset =
                    slice.position(dimension, index + i64::from(step), width / stride) * stride as i64;
                let start = whole.start
                    + usize::try_from(offset).ok().filter(|offset| offset + width <= whole.len())?;
                return Some(sketch.word(&word(annotated, &(start..start + width))?));
            }
            _ => {}
        }
        let operands =
            term.operands.iter().map(|&operand| Some(sketch.word(&word(annotated, &terms[operand].value)?)));
        let (mut operands, nets): (Vec<Word>, _) = (operands.collect::<Option<_>>()?, &mut sketch.nets);
        let operator = match change {
            Change::Binary(other) => Operator::Binary(other),
            Change::Unary(other) => Operator::Unary(other),
            Change::Keep(place) if term.value.len() == 1 => {
                return Some(vec![nets.any(operands.get(place)?)]);
            }
            Change::Keep(place) => return operands.get(place).cloned(),
            Change::Number(Some(place), tweak) => {
                operands[place] = tweak.of(operands.get(place)?, nets);
                term.operator
            }
            _ => return None,
        };
        let is_signed = |place: usize| self.rtl.ty(terms[term.operands[place]].ty).signed;
        match (operator, &operands[..]) {
            (Operator::Binary(Binary::Power | Binary::Divide | Binary::Mod), _) => None,
            (Operator::Binary(operator), [a, b]) => {
                Some(nets.binary(operator, (a, is_signed(0)), (b, is_signed(1))))
            }
            (Operator::Unary(operator), [a]) => Some(nets.unary(operator, a)),
            (Operator::Conditional, [condition, then, otherwise]) => {
                let select = nets.any(condition);
                Some(nets.choose_word(select, then, otherwise))
            }
            (Operator::Concat, parts) => Some(parts.iter().rev().flatten().copied().collect()),
            _ => None,
        }
    }
}

impl Tweak {
    pub fn of(self, word: &[lower::Net], nets: &mut Nets) -> Word {
        match self {
            Self::Add(step) => nets.sum(word, &number(step.into(), word.len()), ZERO).0,
            Self::Flip(place) => word.iter().enumerate().map(|(own, &bit)| bit ^ (own == place)).collect(),
            Self::Zero => vec![ZERO; word.len()],
        }
    }
}
