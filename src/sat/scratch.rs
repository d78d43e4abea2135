//! The marks and buffers of conflict analysis, kept between conflicts.

use super::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    /// In the learnt clause, or implied by it.
    Seen,
    NotImplied,
    /// An assumption in the core.
    Blamed,
}

#[derive(Default)]
pub struct Scratch {
    pub marks: Vec<Mark>,
    marked: Vec<Var>,
    pub learnt: Vec<Lit>,
    pub antecedents: Vec<Var>,
}

impl Scratch {
    pub fn grow(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::None);
    }

    pub fn clear(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::None;
        }
    }

    pub fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }
}
