//! From the design as written to a netlist, by running each process once on symbolic values.
//!
//! Every bit of every signal has a wire. A process reads wires, and what it has itself written; what
//! it writes becomes drivers, and the wires are joined to their drivers at the end.

mod assertion;
mod call;
mod case;
mod checks;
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
mod resolver;
mod run;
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
mod unknown;
mod wires;

use std::path::Path;
use std::sync::Arc;

use rtl::{Design, Item, Part, ProcessKind, Reference, Span};
use rustc_hash::FxHashMap;

use crate::record::Record;
use crate::{Net, Netlist, Refusal};
use checks::Found;
use drivers::Drivers;
use effects::Effects;
use hierarchy::{Layout, Omissions};
use limits::{Budget, ITERATIONS};
use notes::{Detail, Notes};
use resolver::Resolver;
use run::Run;
pub use sampled::GLOBAL_CLOCK;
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
    drivers: Drivers,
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
    notes: Notes,
}

pub fn netlist<'a>(design: &'a Design, options: Options<'a>) -> std::result::Result<Netlist, Refusal> {
    match Lowering::of(design, options, Detail::None) {
        Ok(lowering) => Ok(lowering.finish().0),
        Err(Stop::Refused(refusal) | Stop::Unsupported(refusal)) => Err(refusal),
    }
}

pub fn recorded<'a>(design: &'a Design, options: Options<'a>, has_taps: bool) -> Option<(Netlist, Record)> {
    let detail = if has_taps { Detail::Taps } else { Detail::Record };
    Lowering::of(design, options, detail).ok().map(Lowering::finish)
}

impl<'a> Lowering<'a> {
    fn of(design: &'a Design, options: Options<'a>, detail: Detail) -> Result<Self> {
        let (mut netlist, mut budget) = (Netlist::default(), Budget::new(design, options.should_stop));
        netlist.nets.tracks_unknowns = design.parts().any(unknown::asks);
        let Options { black_boxes, boxed_instances, cutpoints, .. } = options;
        let omissions = Omissions { black_boxes, boxed_instances, cutpoints };
        let layout = Layout::new(design, omissions, &mut netlist.nets, &mut budget)?;
        let mut lowering = Self {
            design,
            store: Store::new(layout.wires.len()),
            notes: Notes::new(detail, &layout),
            layout,
            budget,
            read_file: options.read_file,
            netlist,
            initial: FxHashMap::default(),
            declared: FxHashMap::default(),
            drivers: Drivers::default(),
            aliases: FxHashMap::default(),
            checks: Vec::new(),
            pasts: Vec::new(),
            may_float: Vec::new(),
            statics: Statics::default(),
            tally: Tally::default(),
            run: Run::new(0, 0),
        };
        lowering.all().map(|()| lowering)
    }

    fn slot(&self, signal: Reference) -> usize {
        self.layout.slot_from(self.run.instance, signal)
    }

    fn effects(&self, part: Part<'a>) -> Effects {
        self.layout.effects(self.run.instance, part)
    }

    /// Evaluates something that explains no value, such as a clock.
    fn unnoted<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let detail = std::mem::take(&mut self.notes.detail);
        let result = evaluate(self);
        self.notes.detail = detail;
        result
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
        self.tally.account_for_sites(&self.checks, &self.layout, &mut self.netlist)?;
        Ok(())
    }

    /// Joins the wires to their drivers, and names the signals and the checks.
    fn finish(self) -> (Netlist, Record) {
        let Self { mut layout, mut netlist, initial, drivers, notes, .. } = self;
        self.statics.resolve(&layout, &mut netlist, &initial);
        Resolver::new(&mut layout, &mut netlist, &initial).resolve_all(
            drivers.each,
            &drivers.joined,
            &self.may_float,
        );
        netlist.nets.settle();
        pasts::merge(&mut netlist, &self.pasts);
        netlist.wires = layout.named_wires(&netlist.nets);
        let serials;
        (serials, netlist.checks) = checks::list(self.checks, &layout);
        netlist.number_repeats();
        let record = notes.finish(&layout, &netlist, &serials, drivers.joined);
        (netlist, record)
    }
}
