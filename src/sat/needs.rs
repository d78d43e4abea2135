//! The variables that a justification needs so far.

use super::Var;

/// How far justification has come; saved with each decision.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    needed: u32,
    passed: u32,
    roots: u32,
}

#[derive(Default)]
pub struct Needs {
    pub is_needed: Vec<bool>,
    pub needed: Vec<Var>,
    pub passed: usize,
    /// How many of the query's literals have been taken on.
    pub roots: usize,
}

impl Needs {
    pub fn grow(&mut self, vars: usize) {
        self.is_needed.resize(vars, false);
    }

    pub fn progress(&self) -> Progress {
        Progress { needed: self.needed.len() as u32, passed: self.passed as u32, roots: self.roots as u32 }
    }

    pub fn rewind(&mut self, to: Progress) {
        for var in self.needed.drain(to.needed as usize..) {
            self.is_needed[var.index()] = false;
        }
        (self.passed, self.roots) = (to.passed as usize, to.roots as usize);
    }

    #[inline(always)]
    pub fn add(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_needed[var.index()], true) {
            self.needed.push(var);
        }
    }
}
