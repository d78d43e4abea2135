//! An expression that the user types, over the signals of any design: `state == DONE && !ready`.
//!
//! It has Verilog's operators and literals. Values are unsigned, and sized as Verilog sizes them.

mod syntax;

use circuit::words::{Gates, extend, number};
use circuit::{Aig, Design, Edge, Node, Signal};
use evidence::Waveform;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use lower::{Net, Operators, Word, ZERO};
use rtl::{Binary, Unary};

use super::Guide;
use super::sketch::Sketch;
use syntax::Tree;

/// Bounds the gates that one line of typing can ask for.
const WIDEST: usize = 4096;
const WIDEST_PRODUCT: usize = 128;

pub struct Formula {
    sketch: Sketch,
    bits: Word,
}

struct Compiler<'a> {
    design: &'a Design,
    guide: Option<&'a Guide>,
    sketch: Sketch,
}

type Result<T> = std::result::Result<T, String>;

impl Formula {
    /// The guide knows the design's parameters. An error says what is wrong, in a line.
    pub fn parse(text: &str, design: &Design, guide: Option<&Guide>) -> Result<Self> {
        Self::compile(&syntax::parse(text)?, design, guide)
    }

    /// The same, but a bare value asks for this signal to have it.
    pub fn parse_search(
        text: &str,
        signal: Option<&Signal>,
        design: &Design,
        guide: Option<&Guide>,
    ) -> Result<Self> {
        let tree = syntax::parse(text)?;
        let is_value = |signal: &&Signal| match &tree {
            Tree::Number(_) => true,
            Tree::Name(name) => signal.value_names().iter().any(|(own, _)| own == name),
            _ => false,
        };
        match signal.filter(is_value) {
            Some(signal) => Self::compile(
                &Tree::Binary(Binary::Equality, [Tree::Name(signal.name.clone()), tree].into()),
                design,
                guide,
            ),
            None => Self::compile(&tree, design, guide),
        }
    }

    fn compile(tree: &Tree, design: &Design, guide: Option<&Guide>) -> Result<Self> {
        let mut compiler = Compiler { design, guide, sketch: Sketch::default() };
        let bits = compiler.value(tree, 0)?;
        Ok(Self { sketch: compiler.sketch, bits })
    }

    /// Adds its gates to a circuit that has the design's, and gives its bits and whether any is set.
    pub fn append_to(&mut self, aig: &mut Aig) -> (Vec<Edge>, Edge) {
        let roots = [&self.bits[..], &[self.sketch.nets.any(&self.bits)]].concat();
        let mut bits = self.sketch.fold(
            &roots,
            |edge| edge,
            |a, b| {
                aig.gates.push([a, b]);
                Node::new(aig.node_count() - 1).edge()
            },
        );
        let truth = bits.pop().unwrap_or(Edge::FALSE);
        (bits, truth)
    }

    /// The cycles in which it is other than zero.
    pub fn cycles(&self, waveform: &Waveform) -> FixedBitSet {
        let mut cycles = FixedBitSet::with_capacity(waveform.cycles());
        for first in (0..waveform.cycles()).step_by(64) {
            let bits = self.sketch.fold(&self.bits, |edge| waveform.run_of(edge, first), |a, b| a & b);
            let is_set = |cycle: &usize| bits.iter().any(|bit| bit.get(cycle - first));
            cycles.extend((first..waveform.cycles().min(first + 64)).filter(is_set));
        }
        cycles
    }
}

/// How the operands of an operator get their sizes.
enum Sizing {
    Logical,
    Comparison,
    Shift,
    Alike,
}

impl Sizing {
    fn of(operator: Binary) -> Self {
        use Binary::*;
        match operator {
            LogicalAnd | LogicalOr => Self::Logical,
            Equality | Inequality | LessThan | LessThanEqual | GreaterThan | GreaterThanEqual => {
                Self::Comparison
            }
            LogicalShiftLeft | LogicalShiftRight | ArithmeticShiftRight => Self::Shift,
            _ => Self::Alike,
        }
    }
}

fn keeps_width(operator: Unary) -> bool {
    matches!(operator, Unary::Plus | Unary::Minus | Unary::BitwiseNot)
}

impl Compiler<'_> {
    /// An operand that takes its size from around it gets at least `room` bits.
    fn value(&mut self, tree: &Tree, room: usize) -> Result<Word> {
        let word = match tree {
            Tree::Number(bits) => bits.iter().map(|&bit| ZERO ^ bit).collect(),
            Tree::Name(name) => self.name(name)?,
            Tree::Select(whole, indices) => self.select(whole, indices)?,
            Tree::Concat(parts) => {
                let words: Vec<Word> = parts.iter().rev().map(|part| self.value(part, 0)).try_collect()?;
                words.concat()
            }
            Tree::CountOnes(operand) => {
                let word = self.value(operand, 0)?;
                extend(&self.sketch.nets.count_ones(&word), false, 32)
            }
            Tree::Unary(operator, operand) => {
                let word = self.value(operand, if keeps_width(*operator) { room } else { 0 })?;
                self.sketch.nets.unary(*operator, &word)
            }
            Tree::Binary(operator, sides) => self.binary(*operator, sides, room)?,
            Tree::Choice(parts) => {
                let (select, [then, otherwise]) =
                    (self.truth(&parts[0])?, self.alike([&parts[1], &parts[2]], room)?);
                self.sketch.nets.choose_word(select, &then, &otherwise)
            }
        };
        if word.len() > WIDEST || self.sketch.nets.node_count() > 256 * WIDEST {
            return Err("the expression is too large".into());
        }
        Ok(extend(&word, false, word.len().max(room)))
    }

    fn truth(&mut self, tree: &Tree) -> Result<Net> {
        let word = self.value(tree, 0)?;
        Ok(self.sketch.nets.any(&word))
    }

    /// Two operands at one width.
    fn alike(&mut self, [a, b]: [&Tree; 2], room: usize) -> Result<[Word; 2]> {
        let room = room.max(self.width(a)?).max(self.width(b)?);
        Ok([self.value(a, room)?, self.value(b, room)?])
    }

    /// The size that an expression has by itself.
    fn width(&mut self, tree: &Tree) -> Result<usize> {
        Ok(match tree {
            Tree::Unary(operator, operand) if keeps_width(*operator) => self.width(operand)?,
            Tree::Unary(..) => 1,
            Tree::Binary(operator, sides) => match Sizing::of(*operator) {
                Sizing::Logical | Sizing::Comparison => 1,
                Sizing::Shift => self.width(&sides[0])?,
                Sizing::Alike => self.width(&sides[0])?.max(self.width(&sides[1])?),
            },
            Tree::CountOnes(_) => 32,
            Tree::Choice(parts) => self.width(&parts[1])?.max(self.width(&parts[2])?),
            Tree::Concat(parts) => parts.iter().map(|part| self.width(part)).sum::<Result<_>>()?,
            Tree::Number(_) | Tree::Name(_) | Tree::Select(..) => self.value(tree, 0)?.len(),
        })
    }

    fn binary(&mut self, operator: Binary, [left, right]: &[Tree; 2], room: usize) -> Result<Word> {
        let [a, b] = match Sizing::of(operator) {
            Sizing::Logical => [self.value(left, 0)?, self.value(right, 0)?],
            Sizing::Shift => [self.value(left, room)?, self.value(right, 0)?],
            Sizing::Comparison => self.alike([left, right], 0)?,
            Sizing::Alike => self.alike([left, right], room)?,
        };
        if matches!(operator, Binary::Multiply | Binary::Divide | Binary::Mod) && a.len() > WIDEST_PRODUCT {
            return Err(format!("`{}` takes at most {WIDEST_PRODUCT} bits", operator.symbol()));
        }
        Ok(self.sketch.nets.binary(operator, (&a, false), (&b, false)))
    }

    /// The signal of this name, or the only one whose name ends so.
    fn signal(&self, name: &str) -> Result<Option<&Signal>> {
        let (signals, ending) = (&self.design.signals, format!(".{name}"));
        if let Some(signal) = signals.iter().find(|signal| signal.name == name) {
            return Ok(Some(signal));
        }
        let mut inner =
            signals.iter().filter(|signal| signal.name.ends_with(&ending)).unique_by(|signal| &signal.bits);
        match (inner.next(), inner.next()) {
            (Some(first), Some(second)) => {
                Err(format!("`{name}` could be {} or {}", first.name, second.name))
            }
            (only, _) => Ok(only),
        }
    }

    fn name(&mut self, name: &str) -> Result<Word> {
        if let Some(bits) = self.signal(name)?.map(|signal| signal.bits.clone()) {
            return Ok(self.sketch.word(&bits));
        }
        let members = self
            .design
            .signals
            .iter()
            .flat_map(Signal::value_names)
            .map(|(name, bits)| (&**name, bits.clone()));
        let constants = members.chain(self.guide.into_iter().flat_map(Guide::constants));
        let values = constants.filter(|&(own, _)| own == name).map(|(_, bits)| bits);
        let mut values = values.unique_by(|bits| bits.iter().positions(|&bit| bit).collect_vec());
        match (values.next(), values.next()) {
            (Some(bits), None) => Ok(bits.into_iter().map(|bit| ZERO ^ bit).collect()),
            (Some(_), Some(_)) => {
                Err(format!("`{name}` has several values in this design; write the number"))
            }
            (None, _) => Err(format!("there is no signal or constant `{name}`")),
        }
    }

    fn select(&mut self, whole: &Tree, [high, low]: &[Tree; 2]) -> Result<Word> {
        let Tree::Name(name) = whole else { return Err("only a signal can be selected from".into()) };
        let [high_index, low_index] = [high, low].map(Tree::integer);
        let element = |index: i64| format!("{name}[{index}]");
        if let Some(index) = high_index.filter(|_| high_index == low_index)
            && self.signal(&element(index))?.is_some()
        {
            return self.name(&element(index));
        }
        let choices: Vec<(i64, Vec<Edge>)> = match self.signal(name)? {
            Some(signal) if signal.parts().iter().all(|part| !part.name.ends_with(']')) => {
                let (left, right) = signal.range.unwrap_or((signal.bits.len() as i64 - 1, 0));
                let index = |place: i64| if left < right { right - place } else { right + place };
                (0..).zip(&signal.bits).map(|(place, &bit)| (index(place), vec![bit])).collect()
            }
            _ => self.elements(name),
        };
        if let (Some(a), Some(b)) = (high_index, low_index) {
            let chosen =
                choices.iter().filter(|(index, _)| (a.min(b)..=a.max(b)).contains(index)).collect_vec();
            if chosen.len() as u64 != a.abs_diff(b) + 1 {
                self.name(name)?;
                return Err(format!(
                    "`{name}` has no index {}",
                    if choices.iter().any(|one| one.0 == a) { b } else { a }
                ));
            }
            return Ok(chosen.into_iter().flat_map(|(_, bits)| self.sketch.word(bits)).collect());
        }
        if high != low || choices.is_empty() {
            self.name(name)?;
            return Err("the bounds of a range must be numbers".into());
        }
        let (index, mut word) = (self.value(high, 32)?, vec![ZERO; choices[0].1.len()]);
        for (own, bits) in choices {
            let bits = extend(&self.sketch.word(&bits), false, word.len());
            let is_chosen = self.sketch.nets.equal(&index, &number(own, index.len()));
            word = self.sketch.nets.choose_word(is_chosen, &bits, &word);
        }
        Ok(word)
    }

    /// The words of an array, each with its index.
    fn elements(&self, name: &str) -> Vec<(i64, Vec<Edge>)> {
        let element = |signal: &Signal| {
            let (base, index) = circuit::split_index(&signal.name)?;
            (base == name).then(|| (index, signal.bits.clone()))
        };
        self.design.signals.iter().filter_map(element).sorted_by_key(|&(index, _)| index).collect()
    }
}
