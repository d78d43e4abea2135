//! What the source did to make the circuit: each expression evaluated, each branch and each assignment,
//! with the bits that tell what it comes to in any cycle.
//!
//! Invariant: making a record adds no net, so the circuit is the same with it and without.

use std::ops::Range;

use rtl::{Binary, Dimension, Slice, Span, TypeId, Unary};
use smallvec::SmallVec;

use super::{Net, Ticking};

/// An index into [`Record::probes`].
pub type Probe = usize;
pub type Probes = Range<Probe>;

#[derive(Default)]
pub struct Record {
    /// Starts with the bits of all variables, so that a bit's number is its probe.
    pub probes: Vec<Net>,
    pub variables: Vec<Variable>,
    /// The name and the bits of each signal that a waveform shows.
    pub wires: Vec<(String, Probes)>,
    /// By instance, the start of the names in it.
    pub instances: Vec<String>,
    /// By instance, the name of its module.
    pub modules: Vec<String>,
    /// Pairs of bits that are one net.
    pub joined: Vec<(Probe, Probe)>,
    /// In the order of evaluation, so each comes after its operands.
    pub terms: Vec<Term>,
    pub passes: Vec<Pass>,
    pub branches: Vec<Branch>,
    pub assignments: Vec<Assignment>,
    /// Where a variable is named as a target: the place, the instance and the variable.
    pub targets: Vec<(Span, usize, usize)>,
    pub claims: Vec<Claim>,
    /// Only where they are tapped.
    pub writes: Vec<Write>,
    pub tickings: Vec<Ticking>,
}

pub struct Variable {
    /// With the path of its instance.
    pub name: String,
    pub instance: usize,
    pub ty: TypeId,
    pub bits: Probes,
    pub span: Span,
    /// Of the top module.
    pub is_input: bool,
    /// Of its own module.
    pub is_output: bool,
    /// Whether it has a value only while its block or subroutine runs.
    pub is_temporary: bool,
}

/// One evaluation of an expression. A loop or an instance makes another.
pub struct Term {
    pub operator: Operator,
    pub operands: SmallVec<[usize; 2]>,
    /// Empty for what is only selected from, which may be a whole memory.
    pub value: Probes,
    pub ty: TypeId,
    pub span: Span,
    pub instance: usize,
    pub pass: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Constant,
    Variable(usize),
    /// The bits that lie below the field.
    Field(usize),
    /// Of the first operand by the second. The stride is the bits of an element.
    Select {
        slice: Slice,
        dimension: Dimension,
        stride: usize,
    },
    Unary(Unary),
    /// A logical operator has no right operand where the left decides it for good.
    Binary(Binary),
    /// Has only the chosen value where the condition is constant.
    Conditional,
    Concat,
    /// A conversion, or the value that comes out of a port.
    Same,
    /// The variable of the result. The operands are the arguments, and what the body evaluates.
    Call(usize),
    /// The first operand, so many ticks ago. `$stable` and the like also read it now.
    Past {
        ticking: usize,
        ticks: usize,
        reads_now: bool,
    },
    /// Whether a label of a `case` matches: whether these are all true.
    Label {
        first: Probe,
        count: usize,
    },
    Other,
}

/// One run through a process or a continuous assignment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Combinational,
    /// By its index among the tickings.
    Clocked(usize),
    /// What a clocked process does while this asynchronous reset is true.
    Reset(Probe),
    Initial,
}

/// An arm of an `if` or a `case`.
pub struct Branch {
    pub parent: Option<usize>,
    /// The terms that decide whether it is taken.
    pub tests: SmallVec<[usize; 2]>,
    pub is_reached: Probe,
    pub span: Span,
    pub instance: usize,
    pub pass: usize,
}

pub struct Assignment {
    /// The term of the value. Everything up to it has been evaluated before.
    pub value: Option<usize>,
    /// The terms that choose the target.
    pub indices: SmallVec<[usize; 2]>,
    pub pieces: Vec<Piece>,
    pub is_reached: Probe,
    pub branch: Option<usize>,
    pub is_blocking: bool,
    pub is_port: bool,
    /// How many terms come before it.
    pub position: usize,
    pub span: Span,
    pub instance: usize,
    pub pass: usize,
}

/// One evaluation of an assignment in the source, or one that a constant has ruled out. Initial values, connections
/// of ports and the counters of loops have none.
pub struct Write {
    /// By bit of the value, its tap. A written `x` or `z` has a constant in place of one.
    pub taps: Probes,
    pub is_reached: Probe,
    /// The first variable that it writes.
    pub variable: usize,
    pub span: Span,
    pub instance: usize,
    pub pass: Pass,
}

/// If it is chosen, these bits take the value's, from `from` up.
pub struct Piece {
    pub is_chosen: Probe,
    pub bits: Probes,
    pub from: usize,
}

/// An assertion, an assumption or a cover.
pub struct Claim {
    pub name: String,
    /// Its outermost expressions.
    pub terms: Vec<usize>,
    pub branch: Option<usize>,
    pub ticking: Option<usize>,
    /// Those of its monitor, if it has one.
    pub moves: Vec<Move>,
    pub is_liveness: bool,
    pub span: Span,
    pub instance: usize,
}

/// A step of an attempt.
pub struct Move {
    /// `None` starts the attempt.
    pub from: Option<usize>,
    /// `None` fails it.
    pub to: Option<usize>,
    pub is_taken: Probe,
    /// The terms that it looks at, each with the truth that it asks for.
    pub tests: Vec<(usize, bool)>,
}

impl Record {
    pub fn variable_of(&self, bit: Probe) -> usize {
        self.variables.partition_point(|variable| variable.bits.end <= bit)
    }

    /// A branch and those around it, innermost first.
    pub fn around(&self, branch: Option<usize>) -> impl Iterator<Item = &Branch> {
        let branches = &self.branches;
        std::iter::successors(branch.map(|own| &branches[own]), |own| {
            own.parent.map(|parent| &branches[parent])
        })
    }

    pub(super) fn probe(&mut self, net: Net) -> Probe {
        self.probe_all(&[net]).start
    }

    pub(super) fn probe_all(&mut self, word: &[Net]) -> Probes {
        self.probes.extend(word);
        self.probes.len() - word.len()..self.probes.len()
    }

    pub(super) fn ticking(&mut self, ticking: &Ticking) -> usize {
        if self.tickings.last() != Some(ticking) {
            self.tickings.push(ticking.clone());
        }
        self.tickings.len() - 1
    }
}
