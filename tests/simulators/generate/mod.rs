//! Writes small, well-formed programs, each on one theme.
//!
//! The standard gives each of them one answer: no race, no `x` in a condition, no two effects in one
//! expression. Every choice comes from the dice, where 0 is the simplest.

mod aggregates;
mod chance;
mod clocks;
mod constants;
mod expression;
mod hierarchy;
mod interfaces;
mod nets;
mod place;
mod processes;
mod replicas;
mod routines;
mod state;
mod statement;
mod streams;
mod types;
mod unknowns;
mod wires;

use itertools::Itertools;

use crate::choices::Dice;
use crate::gaps::Gap;
use crate::program::{Program, Timing};
use crate::tools::Simulator;
use routines::Routine;
use types::Variable;

type Theme = (&'static str, usize, fn(&mut Writer));

/// Each with its weight.
const THEMES: [Theme; 20] = [
    ("operators", 6, Writer::operators),
    ("logic", 4, Writer::logic),
    ("registers", 4, Writer::registers),
    ("memories", 2, Writer::memories),
    ("aggregates", 5, Writer::aggregates),
    ("enums", 1, Writer::enums),
    ("streams", 2, Writer::streams),
    ("functions", 3, Writer::functions),
    ("tasks", 2, Writer::tasks),
    ("state", 2, Writer::state),
    ("constants", 2, Writer::constants),
    ("ports", 3, Writer::ports),
    ("interfaces", 1, Writer::interfaces),
    ("generates", 2, Writer::generates),
    ("nets", 2, Writer::nets),
    ("latches", 1, Writer::latches),
    ("clocks", 3, Writer::clocks),
    ("ranges", 1, Writer::ranges),
    ("unknowns", 1, Writer::unknowns),
    ("sampling", 1, Writer::sampling),
];

pub fn generate(dice: Dice) -> Program {
    let mut writer = Writer {
        dice,
        program: Program::default(),
        spared: None,
        names: 0,
        units: String::new(),
        items: Vec::new(),
        scope: Scope { has_input: true, ..Scope::default() },
        shown: Vec::new(),
    };
    let (theme, _, write) =
        writer.choose(&THEMES.iter().flat_map(|theme| vec![*theme; theme.1]).collect_vec());
    let (icarus, verilator) = (Some(Simulator::Icarus), Some(Simulator::Verilator));
    writer.spared =
        writer.choose(&[None, None, None, None, None, icarus, icarus, icarus, verilator, verilator]);
    writer.some(1..=3, Writer::input);
    writer.part(theme, write);
    writer.finish(theme)
}

/// What the code being written may use.
#[derive(Clone, Default)]
struct Scope {
    readable: Vec<Variable>,
    /// Each with the operator that assigns it.
    targets: Vec<(Variable, &'static str)>,
    routines: Vec<Routine>,
    /// Variables that count from 0, each with the value that it stays below.
    counters: Vec<(String, usize)>,
    /// The named blocks around.
    blocks: Vec<String>,
    /// The statement that leaves the function or task, up to its value.
    exit: Option<Exit>,
    has_input: bool,
    is_in_loop: bool,
    /// Whether slang evaluates the code. We refuse what it is known to get wrong there.
    is_constant: bool,
    /// Whether numbers need a size, as they do in a concatenation.
    is_sized: bool,
    /// Whether values may be `x`, so that nothing may tell `x` from 0 and 1.
    has_unknowns: bool,
    /// Whether an index may be out of range.
    is_reckless: bool,
}

#[derive(Clone, Copy)]
enum Exit {
    Bare,
    WithValue,
}

/// An item of a module. One that only declares a name is left out if nothing uses the name.
struct Item {
    declares: Option<String>,
    text: String,
}

struct Writer {
    dice: Dice,
    program: Program,
    /// The simulator that need not be able to run this program.
    spared: Option<Simulator>,
    names: usize,
    /// The packages, interfaces and modules before `dut`.
    units: String,
    items: Vec<Item>,
    scope: Scope,
    /// What goes to `out`, with its width.
    shown: Vec<(String, usize)>,
}

impl Writer {
    /// Undoes what `write` does to the scope.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Whether the program may go where a simulator cannot follow. If so, it is taken to do that.
    fn may(&mut self, gap: Gap) -> bool {
        let may = self.spared == Some(gap.simulator());
        self.program.gaps.extend(may.then_some(gap));
        may
    }

    /// For a theme that one simulator cannot run at all. It must come first.
    fn needs(&mut self, gap: Gap) {
        self.spared = Some(gap.simulator());
        self.program.gaps.insert(gap);
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn add(&mut self, text: String) {
        self.items.push(Item { declares: None, text });
    }

    fn declare(&mut self, name: &str, text: String) {
        self.items.push(Item { declares: Some(name.into()), text });
    }

    /// The items that `write` adds, as the body of a module or the like. It sees nothing of the scope.
    fn body<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (String, T) {
        let outer = (std::mem::take(&mut self.items), std::mem::take(&mut self.scope));
        let written = write(self);
        let text = self.items.iter().map(|item| format!("{}\n", item.text)).join("");
        (self.items, self.scope) = outer;
        (text, written)
    }

    fn finish(mut self, theme: &'static str) -> Program {
        let mut words: Vec<(Vec<&str>, usize)> = Vec::new();
        for (text, width) in &self.shown {
            match words.last_mut().filter(|(_, used)| used + width <= 64) {
                Some((parts, used)) => {
                    (*parts, *used) = ([&[text.as_str()], &parts[..]].concat(), *used + width)
                }
                None => words.push((vec![text], *width)),
            }
        }
        let words = words.iter().map(|(parts, _)| format!("{{{}}}", parts.join(", ")));
        let mut text = format!("assign out = {};\nendmodule\n", words.format(" ^ "));
        for item in self.items.iter().rev() {
            let mut used = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            if item.declares.as_ref().is_none_or(|name| used.contains(name.as_str())) {
                text = format!("{}\n{text}", item.text.trim_end());
            }
        }
        let clock = Timing::clock_port(self.program.timing);
        self.program.text =
            format!("{}module dut({clock}, input [63:0] in, output [63:0] out);\n{text}", self.units);
        Program { theme, choices: self.dice.finish(), ..self.program }
    }
}

#[test]
fn a_program_follows_from_its_choices() {
    for seed in 0..2000 {
        let program = generate(Dice::random(seed));
        assert_eq!(generate(Dice::loaded(program.choices)).text, program.text);
    }
}
