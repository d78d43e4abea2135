//! Renumbers the variables of a file, which in ASCII may have gaps and come in any order.

use crate::circuit::{Aig, Edge, Node};
use crate::load::{LoadError, Position};

/// A literal as the file spells it.
#[derive(Clone, Copy)]
pub struct Mention {
    pub literal: u32,
    pub position: Position,
}

impl Mention {
    fn error(self, problem: &str) -> LoadError {
        LoadError::at(self.position, format!("literal {} {problem}", self.literal))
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
    slots: Vec<Slot>,
    leaves: usize,
    gates: Vec<[Mention; 3]>,
}

impl Numbering {
    pub fn new(max_variable: usize) -> Self {
        let mut slots = vec![Slot::Undefined; max_variable + 1];
        slots[0] = Slot::Numbered(Node::new(0));
        Self { slots, leaves: 0, gates: Vec::new() }
    }

    /// Binary files are numbered as we number graphs.
    pub fn identity(max_variable: usize) -> Self {
        let slots = (0..=max_variable).map(|index| Slot::Numbered(Node::new(index))).collect();
        Self { slots, leaves: 0, gates: Vec::new() }
    }

    /// Defines the next input or latch.
    pub fn leaf(&mut self, output: Mention) -> Result<(), LoadError> {
        self.leaves += 1;
        self.define(output, Slot::Numbered(Node::new(self.leaves)))
    }

    pub fn gate(&mut self, gate: [Mention; 3]) -> Result<(), LoadError> {
        self.gates.push(gate);
        self.define(gate[0], Slot::Waiting(self.gates.len() as u32 - 1))
    }

    /// Appends the gates to `aig`, each after its operands.
    pub fn sort_gates(&mut self, aig: &mut Aig) -> Result<(), LoadError> {
        let mut stack: Vec<Mention> = self.gates.iter().rev().map(|gate| gate[0]).collect();
        while let Some(&mention) = stack.last() {
            let variable = mention.literal as usize / 2;
            match self.slot(mention)? {
                Slot::Waiting(gate) => {
                    self.slots[variable] = Slot::Open(gate);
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
                    self.slots[variable] = Slot::Numbered(Node::new(aig.node_count()));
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

    pub fn edge(&self, mention: Mention) -> Result<Edge, LoadError> {
        match self.slot(mention)? {
            Slot::Numbered(node) => Ok(node.edge() ^ (mention.literal & 1 == 1)),
            _ => Err(mention.error("is never defined")),
        }
    }

    fn define(&mut self, output: Mention, slot: Slot) -> Result<(), LoadError> {
        if output.literal < 2 || output.literal & 1 == 1 {
            return Err(output.error("cannot be defined: it is constant or negated"));
        }
        if self.slot(output)? != Slot::Undefined {
            return Err(output.error("is defined twice"));
        }
        self.slots[output.literal as usize / 2] = slot;
        Ok(())
    }

    fn slot(&self, mention: Mention) -> Result<Slot, LoadError> {
        let beyond =
            || mention.error(&format!("is beyond the header's largest variable, {}", self.slots.len() - 1));
        self.slots.get(mention.literal as usize / 2).copied().ok_or_else(beyond)
    }
}
