//! Runs expressions and statements on symbolic values. The two call each other, so they are one type.

mod notes;
mod risk;
mod run;
mod statics;
mod store;

use std::path::Path;
use std::sync::Arc;

use circuit::Auto;
use diagnostic::Code;
use rtl::{Design, Part, Reference, Span};
use rustc_hash::FxHashMap;

use super::checks::{Found, Tally};
use super::layout::{Effects, Layout, Omissions};
use super::limits::{Budget, ITERATIONS};
use super::stop::{Locate, Result};
use super::unknown::asks;
use crate::{Net, Netlist, ONE, Word};
use notes::Notes;
pub use notes::{Detail, Mark};
pub use risk::Risk;
pub use run::{Exit, ExitKind, Late, Run, Triggers};
use statics::{Runs, Statics};
use store::Store;
pub use store::{Arm, Cell, Piece};

/// Reads a file for `$readmemh`, given its name and the source that names it.
pub type ReadFile<'a> = &'a mut dyn FnMut(&str, Option<&Path>) -> std::result::Result<Arc<str>, String>;

pub struct Options<'a> {
    pub black_boxes: &'a [String],
    /// Patterns of the instances to leave out.
    pub boxed_instances: &'a [String],
    /// Patterns of the signals to free.
    pub cutpoints: &'a [String],
    pub auto: &'a [Auto],
    pub read_file: ReadFile<'a>,
    pub should_stop: &'a dyn Fn() -> bool,
}

pub struct Interpreter<'a> {
    pub design: &'a Design,
    pub layout: Layout<'a>,
    pub budget: Budget<'a>,
    pub read_file: ReadFile<'a>,
    pub netlist: Netlist,
    pub initial: FxHashMap<usize, Net>,
    /// Those of the initial values that declarations give.
    pub declared: FxHashMap<usize, Net>,
    /// The wire that drives a one-bit wire, where that is all that its assignment says.
    pub aliases: FxHashMap<Net, Net>,
    pub checks: Vec<Found>,
    pub auto: &'a [Auto],
    pub risks: Vec<Risk>,
    /// The storage behind `$past` and its kin.
    pub pasts: Vec<Net>,
    /// Nets, each with a wire that is to tell whether it is `z`.
    pub may_float: Vec<(Net, Net)>,
    pub statics: Statics,
    pub tally: Tally,
    pub store: Store,
    pub run: Run,
    pub notes: Notes,
}

impl<'a> Interpreter<'a> {
    pub fn new(design: &'a Design, options: Options<'a>, detail: Detail) -> Result<Self> {
        let (mut netlist, mut budget) = (Netlist::default(), Budget::new(design, options.should_stop));
        netlist.nets.tracks_unknowns = options.auto.contains(&Auto::Known) || design.parts().any(asks);
        let Options { black_boxes, boxed_instances, cutpoints, .. } = options;
        let omissions = Omissions { black_boxes, boxed_instances, cutpoints };
        let layout = Layout::new(design, omissions, &mut netlist.nets, &mut budget)?;
        Ok(Self {
            design,
            store: Store::new(layout.wires.len()),
            notes: Notes::new(detail, &layout),
            layout,
            budget,
            read_file: options.read_file,
            netlist,
            initial: FxHashMap::default(),
            declared: FxHashMap::default(),
            aliases: FxHashMap::default(),
            checks: Vec::new(),
            auto: options.auto,
            risks: Vec::new(),
            pasts: Vec::new(),
            may_float: Vec::new(),
            statics: Statics::default(),
            tally: Tally::default(),
            run: Run::new(0, 0),
        })
    }

    pub fn slot(&self, signal: Reference) -> usize {
        self.layout.slot_from(self.run.instance, signal)
    }

    pub fn effects(&self, part: Part<'a>) -> Effects {
        self.layout.effects(self.run.instance, part)
    }

    /// Evaluates something that explains no value, such as a clock.
    pub fn unnoted<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let detail = std::mem::take(&mut self.notes.detail);
        let result = evaluate(self);
        self.notes.detail = detail;
        result
    }

    /// The first of the terms is the value, and the others choose the target.
    pub fn note_assignment(&mut self, terms: &[usize], pieces: &[Piece], is_blocking: bool, span: Span) {
        self.notes.assignment(&self.layout, &self.run, terms, pieces, is_blocking, span);
    }

    /// The same where a whole variable takes the term that was evaluated last.
    pub fn note_setting(&mut self, slot: usize, span: Span) {
        let (bits, value) = (&self.layout.slots[slot].bits, self.notes.since(self.notes.mark_of_latest()));
        let whole = Piece { condition: ONE, from: 0..bits.len(), slot, bit: bits.start };
        self.note_assignment(&value, &[whole], true, span);
    }

    /// Gives the value that an assignment in the source writes to a slot.
    pub fn note_write(&mut self, slot: usize, span: Span, mut word: Word) -> Word {
        self.notes.write(&mut self.netlist.nets, &self.run, self.run.guard, slot, span, &mut word);
        word
    }

    /// Announces about this many gates.
    pub fn spend(&mut self, gates: usize, span: Span) -> Result<()> {
        self.budget.spend(&self.netlist.nets, gates, span)
    }

    /// Counts a round of a loop, or a call.
    pub fn iterate(&mut self, span: Span) -> Result<()> {
        self.run.iterations += 1;
        if self.run.iterations > ITERATIONS {
            let cause = format!(
                "unrolling this passes the limit of {ITERATIONS} loop iterations and calls in a process"
            );
            return self.design.refuse_as(Code::Limit, span, cause);
        }
        self.spend(32, span)
    }

    /// Runs code from an empty store, and returns what it leaves in each bit of a signal.
    pub fn writes(&mut self, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<(usize, Cell)>> {
        self.store.open();
        self.notes.begin_pass(&self.run);
        self.statics.begin_pass();
        run(self)?;
        let (mut writes, mut slot) = (self.store.finish(&mut self.netlist.nets), 0);
        let runs = match &self.run.ticking {
            _ if self.run.is_initial => Runs::Once,
            Some(ticking) if !self.run.triggers.is_forcing() => Runs::At(ticking.clone()),
            _ => Runs::Anyhow,
        };
        self.statics.end_pass(&self.layout, &mut self.netlist.nets, &runs, &writes);
        writes.retain(|&(bit, _)| {
            if !self.layout.slots[slot].bits.contains(&bit) {
                slot = self.layout.slot_of_bit(bit);
            }
            !self.layout.slots[slot].is_temporary()
        });
        Ok(writes)
    }
}
