//! SystemVerilog that the user types over the signals of any design: `state == DONE ##1 !ready`.
//!
//! slang reads it as a small design of its own, whose inputs are then bound to the real one's edges.

mod module;
mod operators;
#[cfg(test)]
mod tests;
mod tokens;

use std::sync::Arc;

use circuit::derive::join;
use circuit::words::Gates;
use circuit::{Aig, Builder, Design, Edge, Node, Simulator, Word};
use evidence::Waveform;
use fixedbitset::FixedBitSet;
use project::Tools;

use crate::Guide;
use module::Slang;
use tokens::Tokens;

/// An error says what is wrong, in a line.
type Result<T> = std::result::Result<T, String>;

#[derive(Default)]
pub struct ExpressionReader(Slang);

/// Each cycle is a tick. An `x` counts as 0, and so does the past of the first cycle.
pub struct Expression {
    aig: Aig,
    /// By input, the edge of the design that it stands for.
    inputs: Vec<Edge>,
    /// A sequence has one, which is set where it ends.
    bits: Vec<Edge>,
}

impl ExpressionReader {
    pub fn new(tools: Tools) -> Self {
        Self(Slang::new(tools))
    }

    /// The guide knows the design's parameters and signs.
    pub fn read(&self, text: &str, design: &Design, guide: Option<&Guide>) -> Result<Arc<Expression>> {
        let tokens = Tokens::of(text, design, guide)?;
        let read = match self.0.read(&tokens) {
            Some(Ok(expression)) => Ok(expression),
            // It also takes two things that the standard does not: a reversed range, and `$countones` with no brackets.
            Some(Err(cause)) => operators::read(&tokens).map_err(|_| cause),
            None => operators::read(&tokens),
        };
        read.map(Arc::new)
    }
}

impl Expression {
    /// Reads it without slang, which then leaves it only operators, selects and concatenations.
    pub fn of_operators(text: &str, design: &Design) -> Result<Self> {
        operators::read(&Tokens::of(text, design, None)?)
    }

    /// The bits of a text that is just a number: so many, or more if they cannot hold it.
    pub fn literal(text: &str, width: usize) -> Option<Vec<bool>> {
        let mut bits = Vec::from_iter(tokens::number(text)?.bits.iter().map(|&bit| bit == Edge::TRUE));
        bits.resize(width.max(bits.iter().rposition(|&bit| bit).map_or(0, |top| top + 1)), false);
        Some(bits)
    }

    /// Adds its bits to the design's gates. If it has a past, they only hold a place for `fill_in`.
    pub fn append_to(&self, aig: &mut Aig) -> Vec<Edge> {
        let mut gate = |operands: [Edge; 2]| {
            aig.gates.push(operands);
            Node::new(aig.node_count() - 1).edge()
        };
        if !self.aig.latches.is_empty() {
            return self.bits.iter().map(|_| gate([Edge::FALSE; 2])).collect();
        }
        let mut edges = [&[Edge::FALSE], &self.inputs[..]].concat();
        self.aig.gates.iter().for_each(|own| edges.push(gate(own.map(|edge| edge.through(&edges)))));
        self.bits.iter().map(|bit| bit.through(&edges)).collect()
    }

    /// Gives the bits from `append_to` their values.
    pub fn fill_in(&self, waveform: &mut Waveform, bits: &[Edge]) {
        if !self.aig.latches.is_empty() {
            bits.iter().zip(self.values(waveform)).for_each(|(&bit, cycles)| waveform.set(bit, &cycles));
        }
    }

    /// The cycles in which it is other than zero.
    pub fn cycles(&self, waveform: &Waveform) -> FixedBitSet {
        self.values(waveform)
            .iter()
            .fold(FixedBitSet::with_capacity(waveform.cycles()), |any, bit| &any | bit)
    }

    /// By bit, the cycles in which it is set.
    fn values(&self, waveform: &Waveform) -> Vec<FixedBitSet> {
        let mut values = vec![FixedBitSet::with_capacity(waveform.cycles()); self.bits.len()];
        let mut simulator = Simulator::<1>::new(&self.aig);
        simulator.load(|latch| Word::splat(self.aig.latches[latch].reset == Some(true)));
        for cycle in 0..waveform.cycles() {
            simulator.evaluate(|input| Word::splat(waveform.value(self.inputs[input], cycle)));
            values
                .iter_mut()
                .zip(&self.bits)
                .for_each(|(own, &bit)| own.set(cycle, simulator.value(bit).get(0)));
            simulator.advance();
        }
        values
    }

    /// The design with one goal, that this is other than zero, and where the given edges lie in it.
    pub fn as_goal(&self, design: &Design) -> (Design, circuit::derive::Placement) {
        let mut own = Builder::new(self.aig.inputs, self.aig.latches.clone());
        own.aig.gates.clone_from(&self.aig.gates);
        let (goal, bound) = (own.any(&self.bits), Vec::from_iter(self.inputs.iter().copied().map(Some)));
        let (both, [given, places]) = join(design, &Design { aig: own.aig, ..Design::default() }, &bound);
        (Design::of_goals(both.aig, [places.edge(goal)], both.constraints.iter().map(|own| own.holds)), given)
    }
}
