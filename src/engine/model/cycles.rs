//! Unrolls a graph on demand: a node is copied for a cycle only once something reads it there.

use std::convert::Infallible;

use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Reset,
    Anywhere,
}

impl Start {
    /// The value in cycle 0 of a latch with this reset value, unless it is free there.
    pub fn value(self, reset: Option<bool>) -> Option<bool> {
        reset.filter(|_| self == Self::Reset)
    }
}

/// Copies nodes of type `N`, each given with its cycle, to something of type `C`.
pub trait Unroll<N: Copy, C: Copy> {
    /// Where the copy is kept.
    fn slot(&mut self, at: (usize, N)) -> &mut Option<C>;

    /// Makes the copy, or names what must be copied first.
    fn copy(&mut self, at: (usize, N)) -> Result<C, (usize, N)>;

    /// The copy of a node, and so of all that it reads.
    fn unroll(&mut self, root: (usize, N)) -> C {
        let Ok(copy) = self.try_unroll(root, |_| Ok::<_, Infallible>(()));
        copy
    }

    /// The same, with a `poll` before each step.
    #[inline]
    fn try_unroll<E>(&mut self, root: (usize, N), poll: impl Fn(&mut Self) -> Result<(), E>) -> Result<C, E> {
        // A cone may be deeper than a thread's stack.
        let mut missing = SmallVec::<[_; 32]>::new();
        loop {
            poll(self)?;
            let at = missing.last().copied().unwrap_or(root);
            match (*self.slot(at)).map_or_else(|| self.copy(at), Ok) {
                Ok(copy) => {
                    *self.slot(at) = Some(copy);
                    if missing.pop().is_none() {
                        return Ok(copy);
                    }
                }
                Err(operand) => missing.push(operand),
            }
        }
    }
}
