//! The variables met in the current query's conflicts, most active first (VSIDS).
//!
//! The heap starts each query empty, so an easy query pays nothing for it. Activities last.

use super::Var;

const DECAY: f32 = 0.95;
const RESCALE_AT: f32 = 1e30;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    activity: f32,
    position: u32,
}

pub struct Order {
    entries: Vec<Entry>,
    is_candidate: Vec<bool>,
    candidates: Vec<Var>,
    heap: Vec<Var>,
    increment: f32,
}

impl Default for Order {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            is_candidate: Vec::new(),
            candidates: Vec::new(),
            heap: Vec::new(),
            increment: 1.0,
        }
    }
}

impl Order {
    pub fn grow(&mut self, vars: usize) {
        self.entries.resize(vars, Entry { activity: 0.0, position: ABSENT });
        self.is_candidate.resize(vars, false);
    }

    pub fn activity(&self, var: Var) -> f32 {
        self.entries[var.index()].activity
    }

    pub fn clear(&mut self) {
        self.heap.clear();
        for var in self.candidates.drain(..) {
            self.is_candidate[var.index()] = false;
            self.entries[var.index()].position = ABSENT;
        }
    }

    pub fn bump(&mut self, var: Var) {
        let entry = &mut self.entries[var.index()];
        entry.activity += self.increment;
        if entry.position != ABSENT {
            let position = entry.position as usize;
            self.sift_up(position, var);
        } else if !std::mem::replace(&mut self.is_candidate[var.index()], true) {
            self.candidates.push(var);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_AT {
            self.increment /= RESCALE_AT;
            self.entries.iter_mut().for_each(|entry| entry.activity /= RESCALE_AT);
        }
    }

    /// Offers a variable that has lost its value for decisions again.
    #[inline(always)]
    pub fn release(&mut self, var: Var) {
        if self.is_candidate[var.index()] && self.entries[var.index()].position == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        if !self.heap.is_empty() {
            self.sift_down(last);
        }
        self.entries[top.index()].position = ABSENT;
        Some(top)
    }

    fn sift_up(&mut self, mut position: usize, var: Var) {
        while position > 0 && self.activity(self.heap[(position - 1) / 2]) < self.activity(var) {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, var);
    }

    fn sift_down(&mut self, var: Var) {
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2);
            let child = 2 * position
                + 1
                + usize::from(right.is_some_and(|&right| self.activity(right) > self.activity(left)));
            if self.activity(self.heap[child]) <= self.activity(var) {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, var);
    }

    fn place(&mut self, position: usize, var: Var) {
        self.heap[position] = var;
        self.entries[var.index()].position = position as u32;
    }
}
