//! Makes drivers of the items of each instance: its declarations, assignments, gates, ports and processes.

mod process;
mod sensitivity;
mod structure;

use rtl::{Item, Part, ProcessKind, Span};

use super::drivers::{Driver, Drivers, Origin, STRONG, Source};
use super::interpreter::{Interpreter, Run};
use super::layout::TOP;
use super::stop::{Result, Stop};

pub struct Items<'a> {
    pub code: Interpreter<'a>,
    pub drivers: Drivers,
}

impl<'a> Items<'a> {
    pub fn all(&mut self) -> Result<()> {
        // Processes come last: they need to know which wires are other names for their resets.
        for instance in 0..self.code.layout.instances.len() {
            self.connect(instance)?;
        }
        self.code.declared = self.code.initial.clone();
        for instance in 0..self.code.layout.instances.len() {
            for (scope, item) in self.code.layout.items(instance) {
                if let Item::Process(kind, body) = item {
                    self.code.run =
                        Run { is_initial: *kind == ProcessKind::Initial, ..Run::new(instance, *scope) };
                    self.process(*kind, body)?;
                }
            }
        }
        for reset in &self.code.design.resets {
            self.code.run = Run::new(TOP, 0);
            let active = self.code.unnoted(|code| code.condition(reset))?;
            self.code.netlist.start.push(active);
        }
        Ok(())
    }

    pub fn drive(&mut self, bit: usize, source: Source, span: Span) {
        self.drivers.each.push(Driver {
            bit,
            source,
            strength: self.code.run.strength.unwrap_or(STRONG),
            origin: Origin {
                span,
                instance: self.code.run.instance as u32,
                scope: self.code.run.scope as u32,
            },
        });
    }

    /// Lowers something, or else leaves it out as code for simulation only.
    pub fn or_give_up(&mut self, part: Part<'a>, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (start, depth) = (
            Run {
                is_initial: self.code.run.is_initial,
                ..Run::new(self.code.run.instance, self.code.run.scope)
            },
            self.code.store.depth(),
        );
        let (checks, risks) = (self.code.checks.len(), self.code.risks.len());
        let refusal = match lower(self) {
            Err(Stop::Unsupported(refusal)) => *refusal,
            outcome => return outcome,
        };
        while self.code.store.depth() > depth {
            self.code.store.undo();
        }
        self.code.run = start;
        self.code.checks.truncate(checks);
        self.code.risks.truncate(risks);
        self.code.notes.record.claims.truncate(checks);
        self.code.give_up(part, refusal).map(drop)
    }
}
