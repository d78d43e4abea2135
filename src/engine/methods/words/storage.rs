//! The memories that a design's names show.

use std::collections::BTreeMap;

use circuit::{Design, Edge, Role, Signal, split_index};
use itertools::Itertools;

pub const FEWEST_WORDS: usize = 4;
/// A wider signal is taken in pieces.
pub const WIDEST: usize = 64;

/// Least significant first.
pub type Bits = Vec<Edge>;

#[derive(Clone)]
pub struct Memory {
    /// By address.
    pub words: Vec<Bits>,
}

impl Memory {
    pub fn width(&self) -> usize {
        self.words[0].len()
    }

    pub fn address_width(&self) -> usize {
        self.words.len().next_power_of_two().ilog2() as usize
    }

    /// In bits.
    pub fn size(&self) -> usize {
        self.words.len() * self.width()
    }

    pub fn bits(&self) -> impl Iterator<Item = &Edge> {
        self.words.iter().flatten()
    }
}

/// Registers named `name[0]`, `name[1]` and so on, of one width.
pub fn arrays(registers: &[&Signal]) -> Vec<Memory> {
    let mut families: BTreeMap<_, BTreeMap<i64, &Bits>> = BTreeMap::new();
    for register in registers.iter().filter(|register| register.bits.len() > 1) {
        if let Some((name, index)) = split_index(&register.name) {
            families.entry((name, register.bits.len())).or_default().insert(index, &register.bits);
        }
    }
    let families = families.into_iter().filter(|(_, words)| words.len() >= FEWEST_WORDS);
    families
        .flat_map(|((_, width), words)| {
            let piece = move |low: usize| Memory {
                words: words.values().map(|bits| bits[low..width.min(low + WIDEST)].to_vec()).collect(),
            };
            (0..width).step_by(WIDEST).map(piece)
        })
        .collect()
}

/// One register that has room for several of the widest input that divides it.
pub fn packed(register: &Signal, inputs: &[Vec<usize>]) -> Option<Memory> {
    let size = register.bits.len();
    let fits = |&width: &usize| {
        (4..=WIDEST).contains(&width) && size.is_multiple_of(width) && size >= FEWEST_WORDS * width
    };
    let width = inputs.iter().map(Vec::len).filter(fits).max().filter(|_| !register.name.ends_with(']'))?;
    Some(Memory { words: register.bits.chunks(width).map(<[Edge]>::to_vec).collect() })
}

/// With several clocks, a register chooses between latches for its last value and its last input. Those are left out.
pub fn registers(design: &Design) -> impl Iterator<Item = &Signal> {
    let all = design.signals.iter().filter(|signal| signal.role == Role::Register);
    let named = all.clone().filter(|own| !own.is_internal()).flat_map(|own| &own.bits).copied().collect_vec();
    let is_part = design.aig.cone(&named);
    all.filter(move |own| !own.is_internal() || !own.bits.iter().all(|bit| is_part[bit.node().index()]))
}
