//! Renumbers the variables of a file, which in ASCII may have gaps and come in any order.

use circuit::{Aig, Edge, Node};
use diagnostic::{Code, Diagnostic, Position, Result};
use rustc_hash::FxHashMap;

use super::header::Header;

/// A literal as the file spells it.
#[derive(Clone, Copy)]
pub struct Mention {
    pub literal: u32,
    pub position: Position,
}

impl Mention {
    fn error(self, problem: &str) -> Diagnostic {
        Code::BadAiger.error(format!("literal {} {problem}", self.literal)).at(self.position)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    Undefined,
    /// A gate, by its place in the file, that has no number yet.
    Waiting(u32),
    /// A gate whose operands are being numbered.
    Open(u32),
    Numbered(Node),
}

pub struct Numbering {
    max_variable: usize,
    /// By variable. `None` for a binary file, which is numbered as we number graphs.
    slots: Option<FxHashMap<u32, Slot>>,
    leaves: usize,
    gates: Vec<[Mention; 3]>,
}

impl Numbering {
    pub fn new(header: &Header) -> Self {
        let slots = (!header.binary).then(|| FxHashMap::from_iter([(0, Slot::Numbered(Node::new(0)))]));
        Self { max_variable: header.max_variable, slots, leaves: 0, gates: Vec::new() }
    }

    /// Defines the next input or latch.
    pub fn leaf(&mut self, output: Mention) -> Result<()> {
        self.leaves += 1;
        self.define(output, Slot::Numbered(Node::new(self.leaves)))
    }

    pub fn gate(&mut self, gate: [Mention; 3]) -> Result<()> {
        self.gates.push(gate);
        self.define(gate[0], Slot::Waiting(self.gates.len() as u32 - 1))
    }

    /// Appends the gates to `aig`, each after its operands.
    pub fn sort_gates(&mut self, aig: &mut Aig) -> Result<()> {
        let mut stack: Vec<Mention> = self.gates.iter().rev().map(|gate| gate[0]).collect();
        while let Some(&mention) = stack.last() {
            match self.slot(mention)? {
                Slot::Waiting(gate) => {
                    self.set(mention, Slot::Open(gate));
                    for &operand in &self.gates[gate as usize][1..] {
                        if let Slot::Open(_) = self.slot(operand)? {
                            return Err(operand.error("depends on itself: the gates form a cycle"));
                        }
                        stack.push(operand);
                    }
                }
                Slot::Open(gate) => {
                    let [_, left, right] = self.gates[gate as usize];
                    let operands = [self.edge(left)?, self.edge(right)?];
                    self.set(mention, Slot::Numbered(Node::new(aig.node_count())));
                    aig.gates.push(operands);
                }
                Slot::Undefined | Slot::Numbered(_) => {
                    self.edge(mention)?;
                    stack.pop();
                }
            }
        }
        Ok(())
    }

    pub fn edge(&self, mention: Mention) -> Result<Edge> {
        match self.slot(mention)? {
            Slot::Numbered(node) => Ok(node.edge() ^ (mention.literal & 1 == 1)),
            _ => Err(mention.error("is never defined")),
        }
    }

    fn define(&mut self, output: Mention, slot: Slot) -> Result<()> {
        if output.literal < 2 || output.literal & 1 == 1 {
            return Err(output.error("cannot be defined: it is constant or negated"));
        }
        if self.slot(output)? != Slot::Undefined {
            return Err(output.error("is defined twice"));
        }
        self.set(output, slot);
        Ok(())
    }

    fn set(&mut self, mention: Mention, slot: Slot) {
        if let Some(slots) = &mut self.slots {
            slots.insert(mention.literal / 2, slot);
        }
    }

    fn slot(&self, mention: Mention) -> Result<Slot> {
        let variable = mention.literal / 2;
        match &self.slots {
            _ if variable as usize > self.max_variable => {
                Err(mention.error(&format!("is beyond the header's largest variable, {}", self.max_variable)))
            }
            Some(slots) => Ok(slots.get(&variable).copied().unwrap_or(Slot::Undefined)),
            None => Ok(Slot::Numbered(Node::new(variable as usize))),
        }
    }
}
