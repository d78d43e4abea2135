//! Taps: a node of its own for the value of each expression, so that the value can be changed there alone.
//!
//! Gates are shared and folded, so without a tap every `!reset` in the design is one net. A circuit with
//! taps serves to rank suspects, and never to reach a verdict.

use rtl::{Expr, Loop, Part, Stmt, StmtKind};

use super::Lowering;
use crate::words::Word;
use crate::{Net, Node};

/// A wider value is a memory or the like, and not what one expression gets wrong.
const WIDEST: usize = 512;

impl<'a> Lowering<'a> {
    fn has_taps(&self) -> bool {
        self.notes.as_ref().is_some_and(|notes| notes.has_taps)
    }

    /// A constant stays one, since it may bound a loop or rule out a branch.
    pub(super) fn tapped(&mut self, word: Word) -> Word {
        if self.has_taps() && !is_constant(&word) { self.tap(word) } else { word }
    }

    /// Taps a constant that was evaluated last, and is about to be assigned.
    pub(super) fn tapped_constant(&mut self, mut slots: impl Iterator<Item = usize>, word: Word) -> Word {
        let is_plain =
            |slot: usize| !self.layout.slots[slot].is_temporary() && !self.layout.slots[slot].is_counter;
        if !self.has_taps() || !is_constant(&word) || !slots.all(is_plain) {
            return word;
        }
        let word = self.tap(word);
        if let Some(notes) = &mut self.notes {
            let probes = notes.record.probe_all(&word);
            notes.latest().into_iter().for_each(|term| term.value = probes.clone());
        }
        word
    }

    /// The same for the target of an assignment.
    pub(super) fn tapped_for(&mut self, target: &'a Expr, word: Word) -> Word {
        if !self.has_taps() {
            return word;
        }
        let slots = self.layout.slots_of(self.run.instance, target);
        self.tapped_constant(slots.into_iter(), word)
    }

    /// A counter is set before its loop shows it to be one.
    pub(super) fn spare_counters(&mut self, process: &'a Stmt) {
        if !self.has_taps() {
            return;
        }
        for statement in Part::Stmt(process).statements() {
            if let StmtKind::Loop(control, _) = &statement.kind
                && let Loop::For { steps, .. } = &**control
            {
                let counters: Vec<usize> =
                    steps.iter().flat_map(|step| self.effects(Part::Expr(step)).written).collect();
                counters.into_iter().for_each(|slot| self.layout.slots[slot].is_counter = true);
            }
        }
    }

    fn tap(&mut self, word: Word) -> Word {
        let nets = &mut self.netlist.nets;
        let is_undefined = |&bit: &Net| matches!(nets.node(bit), Node::Unknown | Node::Floating);
        if word.len() > WIDEST || word.iter().any(is_undefined) {
            return word;
        }
        word.into_iter().map(|bit| nets.add(Node::Tap(bit))).collect()
    }
}

fn is_constant(word: &[Net]) -> bool {
    word.iter().all(|bit| bit.constant().is_some())
}
