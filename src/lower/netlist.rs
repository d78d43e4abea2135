//! Where the front ends meet: a flat design of gates, storage and checks.

use std::sync::Arc;

use circuit::{Auto, Form, Place, Role};
use diagnostic::Diagnostic;
use smallvec::SmallVec;

use super::nets::{Net, Nets, Node, ONE, ZERO};
use crate::Word;

const MOST_WARNINGS: usize = 10;

pub const CLOCK_MAY_STOP: &str =
    "this strong or liveness property cannot be checked on a clock that may stop";

pub const STARTS_ON_ANOTHER_CLOCK: &str =
    "a property that its process starts on another clock cannot be checked";

/// Adds that an assertion cannot be checked for this reason.
pub fn with_consequence(refusal: &Diagnostic, assertion: Option<&Place>) -> Diagnostic {
    let at = assertion.map(|place| format!(" at {place}")).unwrap_or_default();
    Diagnostic {
        message: format!("{}, so the assertion{at} cannot be checked", refusal.message),
        ..refusal.clone()
    }
}

#[derive(Default)]
pub struct Netlist {
    /// The name of the top module.
    pub top: String,
    pub nets: Nets,
    pub storage: Vec<Storage>,
    /// Counts the words of it that hold local variables of properties.
    pub locals: u32,
    /// The clocks whose ticks a monitor reads as values.
    pub ticks: Vec<Clock>,
    pub faults: Vec<Fault>,
    /// In the order of the report.
    pub checks: Vec<Check>,
    /// In the order of the waveform: inputs first.
    pub wires: Vec<Wire>,
    /// Those of the top module, each as one wire.
    pub outputs: Vec<Wire>,
    /// What `--reset` gives: each is true until the design has reached its start state, and false from then on.
    pub start: Vec<Net>,
    pub warnings: Vec<Diagnostic>,
    pub hazards: Vec<Hazard>,
}

/// Code that Yosys would misread.
pub struct Hazard {
    pub refusal: Diagnostic,
    /// It is misread where both are true.
    pub when: [Net; 2],
    /// All is well if Yosys has kept this array as a memory.
    pub unless_memory: Option<String>,
}

/// Something that cannot be modelled. It refuses the design only if it can affect a property.
#[derive(Clone)]
pub struct Fault {
    pub refusal: Diagnostic,
    /// Whether to tell of it even if it can affect none.
    pub is_suspect: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clock {
    /// A falling edge is the rise of the inverse.
    Rise(Net),
    /// Every step of the model.
    Step,
    /// The design's only clock. If it has several, that is the netlist's fault with this index.
    Only(u32),
}

#[derive(Clone, Copy)]
pub struct Write {
    pub clock: Clock,
    pub enable: Net,
    pub data: Net,
}

impl Write {
    pub fn always(clock: Clock, data: Net) -> Self {
        Self { clock, enable: ONE, data }
    }
}

/// When something is clocked: at each of these, if the gate is true.
#[derive(Clone, PartialEq, Eq)]
pub struct Ticking {
    pub clocks: Vec<Clock>,
    pub gate: Net,
}

impl Ticking {
    pub fn every_step() -> Self {
        Self { clocks: vec![Clock::Step], gate: ONE }
    }

    pub fn writes(&self, enable: Net, data: Net) -> SmallVec<[Write; 1]> {
        self.clocks.iter().map(|&clock| Write { clock, enable, data }).collect()
    }

    pub fn monitor(&self, next: Net) -> Storage {
        Storage {
            writes: self.writes(self.gate, next),
            initial: Some(ZERO),
            is_monitor: true,
            ..Storage::default()
        }
    }
}

/// One bit of a register, a latch or a memory.
#[derive(Clone, Default)]
pub struct Storage {
    /// Two that write different values at once leave `x`.
    pub writes: SmallVec<[Write; 1]>,
    /// While the first net is true, the output is the second, at once. Later ones win.
    pub overrides: SmallVec<[(Net, Net); 1]>,
    /// `None` starts at either value.
    pub initial: Option<Net>,
    /// Whether it belongs to a property's monitor, which starts in cycle 0 whatever reset comes before.
    pub is_monitor: bool,
    /// For a bit of a property's local variable: a number for the word, and the bit's place in it.
    pub local: Option<(u32, u32)>,
    /// Present for a bit of a variable that slang has read.
    pub variable: Option<States>,
    /// The output of other storage, if this tells whether that is unknown or floats.
    pub shadows: Option<Net>,
    pub place: Option<Place>,
}

/// How many values a bit of a variable can have in a simulator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum States {
    Two,
    Four,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Assert,
    Assume,
    Cover,
}

pub struct Check {
    pub name: String,
    /// Its hierarchical name under the top, where that is another.
    pub path: Option<String>,
    pub flavor: Flavor,
    pub place: Option<Place>,
    /// With none, it is checked in every step.
    pub clocks: Vec<Clock>,
    /// The asynchronous resets of its block, whose rise also runs it.
    pub resets: Vec<Net>,
    pub enable: Net,
    pub condition: Net,
    /// For one that older Yosys has put behind registers: the enable and condition that they sample.
    pub sampled: Option<[Net; 2]>,
    pub trigger: Option<Trigger>,
    /// For liveness: true again and again where an assertion fails, an assumption is kept or a cover is reached.
    /// The condition then tells of the failures that a finite run shows.
    pub recurs: Option<Net>,
    /// Whether it means what it says only if its clock never stops.
    pub needs_ticks: bool,
    /// What takes the place of `recurs` if the clock turns out to be one that may stop.
    pub recurs_if_stopping: Option<Net>,
    /// Whether its monitor follows just one attempt.
    pub is_partial: bool,
    /// Whether it reads values as its process does, and not as they were sampled.
    pub is_immediate: bool,
    /// Whether it is automatic, or stands for a call of `$error` or `$fatal`.
    pub is_error: bool,
    pub auto: Option<Auto>,
    /// The register of a check for deadlock.
    pub state: Word,
    /// Whether that is declared as a state, and not just taken for one.
    pub is_enum: bool,
    /// For one whose attempts its process starts: the clocks of that, which must be its own.
    pub started_by: Vec<Clock>,
    /// Why it cannot be checked, for one that has nothing but a name and a place.
    pub refusal: Option<Box<Diagnostic>>,
}

#[derive(Clone, Copy)]
pub struct Trigger {
    pub net: Net,
    /// False where it is only that the property is not disabled.
    pub is_stated: bool,
}

impl Check {
    /// One without a name or a clock, whose condition is true.
    pub fn new(flavor: Flavor) -> Self {
        let (name, place, clocks, resets, sampled, trigger, recurs, needs_ticks, is_partial, is_immediate) =
            Default::default();
        let (enable, condition, is_error, started_by) = (ONE, ONE, false, Vec::new());
        Self {
            name,
            path: None,
            flavor,
            place,
            clocks,
            resets,
            enable,
            condition,
            sampled,
            trigger,
            recurs,
            needs_ticks,
            recurs_if_stopping: None,
            is_partial,
            is_immediate,
            is_error,
            auto: None,
            state: Word::new(),
            is_enum: false,
            started_by,
            refusal: None,
        }
    }
}

/// A named signal.
#[derive(Clone)]
pub struct Wire {
    pub name: String,
    pub role: Role,
    pub bits: Word,
    pub range: Option<(i64, i64)>,
    pub place: Option<Place>,
    pub form: Option<Arc<Form>>,
}

impl Netlist {
    pub fn store(&mut self, storage: Storage) -> Net {
        self.storage.push(storage);
        self.nets.add(Node::Stored(self.storage.len() as u32 - 1))
    }

    pub fn ticks(&mut self, clock: Clock) -> Net {
        let index = self.ticks.iter().position(|&own| own == clock).unwrap_or_else(|| {
            self.ticks.push(clock);
            self.ticks.len() - 1
        });
        self.nets.shared(Node::Ticks(index as u32))
    }

    /// The node of the values that the fault leaves undefined.
    pub fn fault(&mut self, refusal: Diagnostic, is_suspect: bool) -> Node {
        self.faults.push(Fault { refusal, is_suspect });
        Node::Faulty(self.faults.len() as u32 - 1)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        let is_same = |own: &Diagnostic| own.message == warning.message && own.place() == warning.place();
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.iter().any(is_same) {
            self.warnings.push(warning);
        }
    }

    /// Tells checks of one name apart, as `name`, `name #2` and so on.
    pub fn number_repeats(&mut self) {
        let mut seen = rustc_hash::FxHashMap::default();
        for check in &mut self.checks {
            let count = *seen.entry(check.name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if count > 1 {
                check.name += &format!(" #{count}");
            }
        }
    }
}
