//! How far one run through a process or an assignment has come.

use std::ops::Range;

use circuit::words::Gates;
use rtl::{Expr, Reference, Span, Strengths};
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::Key;
use crate::{Net, Netlist, ONE, Ticking, Word};

/// Where the process at hand has come to.
pub struct Run {
    pub instance: usize,
    pub scope: usize,
    /// The condition under which the statement at hand is reached.
    pub guard: Net,
    /// That of the statement or the assignment at hand.
    pub statement: Option<Span>,
    /// The clock of the process or the assertion.
    pub ticking: Option<Ticking>,
    pub triggers: Triggers,
    pub is_initial: bool,
    /// Whether it gives a variable the value that it is declared with, which comes before any `initial` block.
    pub is_declaring: bool,
    /// The slots that the `initial` block writes.
    pub sets: FxHashSet<usize>,
    /// Those of the drivers that it makes.
    pub strength: Option<Strengths>,
    /// Whether the statement at hand runs because an assertion has failed.
    pub is_reporting: bool,
    /// Whether it belongs to a checker that the process instantiates.
    pub in_checker: bool,
    /// Whether what is assigned only passes through a port.
    pub is_port: bool,
    /// Whether signals have the values from before the clock's edge, whatever the process has written.
    pub is_sampled: bool,
    /// Whether the expression at hand belongs to a concurrent assertion.
    pub in_property: bool,
    /// Present while expressions have their values of the step before.
    pub late: Option<Late>,
    /// Whether variables have the values that they are declared with.
    pub reads_defaults: bool,
    /// By call, operand and gate, what a sampled-value function in a property looks back on.
    pub pasts: FxHashMap<(*const Expr, Word, Net), Word>,
    /// The loops, named blocks and calls that are under way, outermost first.
    pub exits: Vec<Exit>,
    /// The slots that count the loops under way.
    pub counters: Vec<usize>,
    /// The values of `Hole`, innermost last.
    pub holes: Vec<Word>,
    pub calls: usize,
    pub iterations: usize,
    /// Whether a variable has been read where the process may not have written it.
    pub may_hold: bool,
    /// Counts the part-selects that Yosys would have to shift into place.
    pub shifted_parts: usize,
}

impl Run {
    pub fn new(instance: usize, scope: usize) -> Self {
        Self {
            instance,
            scope,
            guard: ONE,
            statement: None,
            ticking: None,
            triggers: Triggers::default(),
            is_initial: false,
            is_declaring: false,
            sets: FxHashSet::default(),
            strength: None,
            is_reporting: false,
            in_checker: false,
            is_port: false,
            is_sampled: false,
            in_property: false,
            late: None,
            reads_defaults: false,
            pasts: FxHashMap::default(),
            exits: Vec::new(),
            counters: Vec::new(),
            holes: Vec::new(),
            calls: 0,
            iterations: 0,
            may_hold: false,
            shifted_parts: 0,
        }
    }
}

/// A monitor that must know which of several clocks tick, or what comes next, learns that only in the next step. So
/// it runs a step late, on the values of the step before.
pub struct Late {
    /// The steps of the monitor.
    pub base: Ticking,
    /// The slots of the property's local variables, which the monitor holds, and which are so late already.
    pub locals: Vec<usize>,
    delayed: FxHashMap<Net, Net>,
}

impl Late {
    pub fn on(base: Ticking) -> Self {
        Self { base, locals: Vec::new(), delayed: FxHashMap::default() }
    }

    /// No attempt starts in the first step, so the value there does not matter.
    pub fn delay(&mut self, netlist: &mut Netlist, net: Net) -> Net {
        if net.constant().is_some() {
            return net;
        }
        *self.delayed.entry(net).or_insert_with(|| netlist.store(self.base.monitor(net)))
    }

    /// Whether the clock has ticked since the monitor's last step.
    pub fn tick(&mut self, netlist: &mut Netlist, clock: &Ticking) -> Net {
        // Any other base is the one clock of its property.
        if self.base != Ticking::every_step() {
            return ONE;
        }
        let edges: Word = clock.clocks.iter().map(|&edge| netlist.ticks(edge)).collect();
        let (any, gate) = (netlist.nets.any(&edges), self.delay(netlist, clock.gate));
        netlist.nets.and(any, gate)
    }
}

/// What a process waits for, as far as running it needs to know.
#[derive(Default)]
pub struct Triggers {
    /// The nets whose rise runs it, if there are several.
    pub rising: Vec<Net>,
    /// Those that it has tested, in that order. They are asynchronous resets.
    pub tested: Vec<Net>,
    /// One that is taken to be true.
    pub forced: Option<Net>,
    /// The root of the net that has just risen, if only one can have.
    pub risen: Option<Net>,
    /// Where its sensitivity is to be checked: the bits that it has read, each with whether a subroutine did.
    pub read: Option<Vec<(Range<usize>, bool)>>,
}

impl Triggers {
    /// Whether the process is run only to find what a reset does.
    pub fn is_forcing(&self) -> bool {
        self.forced.is_some()
    }

    /// Whether the process is run only to find which of its edges are resets.
    pub fn is_probing(&self) -> bool {
        self.forced == Some(ONE)
    }

    pub fn note_read(&mut self, bits: Range<usize>, in_call: bool) {
        self.read.iter_mut().for_each(|read| read.push((bits.clone(), in_call)));
    }
}

/// Something whose end a jump can go to.
pub struct Exit {
    pub kind: ExitKind,
    /// Set while a jump to it is under way.
    pub flag: Key,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExitKind {
    Loop,
    Iteration,
    Block(u32),
    /// The subroutine's label and its result.
    Call(u32, Option<Reference>),
}
