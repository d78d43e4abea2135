//! A set of states, given by the latch literals that they share.

use std::ops::Deref;

use sat::Lit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cube {
    /// Rising.
    lits: Box<[Lit]>,
    /// One bit for each literal, which refutes most subset tests at once.
    signature: u64,
}

impl Cube {
    pub fn new(mut lits: Vec<Lit>) -> Self {
        lits.sort_unstable();
        let signature = lits
            .iter()
            .fold(0, |signature, lit| signature | 1 << (lit.index().wrapping_mul(0x9e37_79b1) >> 16 & 63));
        Self { lits: lits.into(), signature }
    }

    /// Whether this cube has all the states of `other`.
    #[inline]
    pub fn covers(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.len() <= other.len()
            && self.iter().all(|lit| other.binary_search(lit).is_ok())
    }
}

impl Deref for Cube {
    type Target = [Lit];

    fn deref(&self) -> &[Lit] {
        &self.lits
    }
}
