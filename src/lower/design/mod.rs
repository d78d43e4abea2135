//! From the design as written to a netlist, by running each process once on symbolic values.
//!
//! Every bit of every signal has a wire. A process reads wires, and what it has itself written; what
//! it writes becomes drivers, and the wires are joined to their drivers at the end.

mod assertion;
mod call;
mod case;
mod compare;
mod concurrent;
mod drivers;
mod effects;
mod expression;
mod floating;
mod forms;
mod give_up;
mod hazards;
mod hierarchy;
pub mod limits;
mod memory_file;
mod notes;
mod pasts;
mod process;
mod property;
mod sampled;
mod select;
mod sensitivity;
mod statement;
mod statics;
mod stop;
mod store;
mod structure;
mod system;
mod tally;
mod taps;
mod unknown;
mod wires;

use std::path::Path;
use std::sync::Arc;

use rtl::{Design, Expr, Item, Part, ProcessKind, Reference, Span, Strengths};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::record::Record;
use crate::words::Word;
use crate::{Net, Netlist, ONE, Refusal, Ticking};
use assertion::Found;
use drivers::Driver;
use effects::Effects;
use hierarchy::{Layout, Omissions};
use limits::{Budget, ITERATIONS};
use notes::Notes;
use process::Triggers;
pub use sampled::GLOBAL_CLOCK;
use statement::Exit;
use statics::Statics;
use stop::{Locate, Result, Stop};
use store::Store;
use tally::Tally;

/// Reads a file for `$readmemh`, given its name and the source that names it.
pub type ReadFile<'a> = &'a mut dyn FnMut(&str, Option<&Path>) -> std::result::Result<Arc<str>, String>;

pub struct Options<'a> {
    pub black_boxes: &'a [String],
    /// Patterns of the instances to leave out.
    pub boxed_instances: &'a [String],
    /// Patterns of the signals to free.
    pub cutpoints: &'a [String],
    pub read_file: ReadFile<'a>,
    pub should_stop: &'a dyn Fn() -> bool,
}

struct Lowering<'a> {
    design: &'a Design,
    layout: Layout<'a>,
    budget: Budget<'a>,
    read_file: ReadFile<'a>,
    netlist: Netlist,
    initial: FxHashMap<usize, Net>,
    /// Those of the initial values that declarations give.
    declared: FxHashMap<usize, Net>,
    drivers: Vec<Driver>,
    /// Pairs of bits that are one net.
    joined: Vec<(usize, usize)>,
    /// The wire that drives a one-bit wire, where that is all that its assignment says.
    aliases: FxHashMap<Net, Net>,
    checks: Vec<Found>,
    /// The storage behind `$past` and its kin.
    pasts: Vec<Net>,
    /// Nets, each with a wire that is to tell whether it is `z`.
    may_float: Vec<(Net, Net)>,
    statics: Statics,
    tally: Tally,
    store: Store,
    run: Run,
    notes: Option<Notes>,
}

/// Where the process at hand has come to.
struct Run {
    instance: usize,
    scope: usize,
    /// The condition under which the statement at hand is reached.
    guard: Net,
    /// The clock of the process or the assertion.
    ticking: Option<Ticking>,
    triggers: Triggers,
    is_initial: bool,
    /// Whether it gives a variable the value that it is declared with, which comes before any `initial` block.
    is_declaring: bool,
    /// The slots that the `initial` block writes.
    sets: FxHashSet<usize>,
    /// Those of the drivers that it makes.
    strength: Option<Strengths>,
    /// Whether the statement at hand runs because an assertion has failed.
    is_reporting: bool,
    /// Whether it belongs to a checker that the process instantiates.
    in_checker: bool,
    /// Whether what is assigned only passes through a port.
    is_port: bool,
    /// Whether signals have the values from before the clock's edge, whatever the process has written.
    is_sampled: bool,
    /// Whether the expression at hand belongs to a concurrent assertion.
    in_property: bool,
    /// Whether variables have the values that they are declared with.
    reads_defaults: bool,
    /// By call, operand and gate, what a sampled-value function in a property looks back on.
    pasts: FxHashMap<(*const Expr, Word, Net), Word>,
    /// The loops, named blocks and calls that are under way, outermost first.
    exits: Vec<Exit>,
    /// The slots that count the loops under way.
    counters: Vec<usize>,
    /// The values of `Hole`, innermost last.
    holes: Vec<Word>,
    calls: usize,
    iterations: usize,
    /// Whether a variable has been read where the process may not have written it.
    may_hold: bool,
    /// Counts the part-selects that Yosys would have to shift into place.
    shifted_parts: usize,
}

impl Run {
    fn new(instance: usize, scope: usize) -> Self {
        Self {
            instance,
            scope,
            guard: ONE,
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

pub fn netlist<'a>(design: &'a Design, options: Options<'a>) -> std::result::Result<Netlist, Refusal> {
    match Lowering::of(design, options, None) {
        Ok(lowering) => Ok(lowering.netlist),
        Err(Stop::Refused(refusal) | Stop::Unsupported(refusal)) => Err(refusal),
    }
}

pub fn recorded<'a>(design: &'a Design, options: Options<'a>, has_taps: bool) -> Option<(Netlist, Record)> {
    let mut lowering = Lowering::of(design, options, Some(Notes::new(has_taps))).ok()?;
    let record = lowering.finish_notes()?;
    Some((lowering.netlist, record))
}

impl<'a> Lowering<'a> {
    fn of(design: &'a Design, options: Options<'a>, notes: Option<Notes>) -> Result<Self> {
        let (mut netlist, mut budget) = (Netlist::default(), Budget::new(design, options.should_stop));
        netlist.nets.tracks_unknowns = design.parts().any(unknown::asks);
        let Options { black_boxes, boxed_instances, cutpoints, .. } = options;
        let omissions = Omissions { black_boxes, boxed_instances, cutpoints };
        let layout = Layout::new(design, omissions, &mut netlist.nets, &mut budget)?;
        let mut lowering = Self {
            design,
            store: Store::new(layout.wires.len()),
            layout,
            budget,
            read_file: options.read_file,
            netlist,
            initial: FxHashMap::default(),
            declared: FxHashMap::default(),
            drivers: Vec::new(),
            joined: Vec::new(),
            aliases: FxHashMap::default(),
            checks: Vec::new(),
            pasts: Vec::new(),
            may_float: Vec::new(),
            statics: Statics::default(),
            tally: Tally::default(),
            run: Run::new(0, 0),
            notes,
        };
        lowering.all().map(|()| lowering)
    }

    fn slot(&self, signal: Reference) -> usize {
        self.layout.slot_from(self.run.instance, signal)
    }

    fn effects(&self, part: Part<'a>) -> Effects {
        self.layout.effects(self.run.instance, part)
    }

    /// Announces about this many gates.
    fn spend(&mut self, gates: usize, span: Span) -> Result<()> {
        self.budget.spend(&self.netlist.nets, gates, span)
    }

    /// Counts a round of a loop, or a call.
    fn iterate(&mut self, span: Span) -> Result<()> {
        self.run.iterations += 1;
        if self.run.iterations > ITERATIONS {
            let cause = format!(
                "unrolling this passes the limit of {ITERATIONS} loop iterations and calls in a process"
            );
            return self.design.refuse(span, cause);
        }
        self.spend(32, span)
    }

    fn all(&mut self) -> Result<()> {
        self.note_variables();
        // Processes come last: they need to know which wires are other names for their resets.
        for instance in 0..self.layout.instances.len() {
            self.connect(instance)?;
        }
        self.declared = self.initial.clone();
        for instance in 0..self.layout.instances.len() {
            for (scope, item) in self.layout.items(instance) {
                if let Item::Process(kind, body) = item {
                    self.run =
                        Run { is_initial: *kind == ProcessKind::Initial, ..Run::new(instance, *scope) };
                    self.process(*kind, body)?;
                }
            }
        }
        for reset in &self.design.resets {
            self.run = Run::new(hierarchy::TOP, 0);
            let active = self.unnoted(|this| this.condition(reset))?;
            self.netlist.start.push(active);
        }
        self.account_for_sites()?;
        self.resolve_statics();
        self.resolve_drivers();
        self.netlist.nets.settle();
        pasts::merge(&mut self.netlist, &self.pasts);
        self.netlist.wires = self.layout.named_wires(&self.netlist.nets);
        self.list_checks();
        Ok(())
    }
}
