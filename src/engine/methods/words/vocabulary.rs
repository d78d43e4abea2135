//! The flags, words and memories of a design that lie nearest to some properties.

use std::collections::BTreeMap;

use circuit::{Aig, Design, Edge, Kind, Role, Signal, distances, join_buses, split_index};
use itertools::Itertools;

const MOST_FLAGS: usize = 40;
const MOST_NUMBERS: usize = 32;
const MOST_MEMORIES: usize = 4;
const FEWEST_WORDS: usize = 4;
/// In bits.
const HUGE: usize = 8192;
/// A wider signal is taken in pieces.
const WIDEST: usize = 64;

/// Least significant first.
pub type Bits = Vec<Edge>;

pub struct Number {
    pub bits: Bits,
    pub is_register: bool,
    /// Whether it keeps its first value for ever.
    pub is_frozen: bool,
}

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

pub struct Vocabulary {
    pub flags: Vec<Edge>,
    pub numbers: Vec<Number>,
    pub memories: Vec<Memory>,
    /// The words among the inputs, as their positions.
    pub inputs: Vec<Vec<usize>>,
}

impl Vocabulary {
    pub fn new(design: &Design, properties: &[usize]) -> Self {
        let aig = &design.aig;
        let roots = properties.iter().map(|&property| design.properties[property].bad);
        let distances = distances(aig, roots, design.constraints.iter().map(|constraint| constraint.holds));
        let distance = |bits: &[Edge]| bits.iter().filter_map(|bit| distances[bit.node().index()]).min();
        let with_role = |role: Role| design.signals.iter().filter(move |signal| signal.role == role);
        let input =
            |bit: &Edge| if let Kind::Input(input) = aig.kind(bit.node()) { Some(input) } else { None };
        let inputs: Vec<Vec<usize>> = with_role(Role::Input)
            .filter_map(|signal| signal.bits.iter().map(input).collect())
            .filter(|word: &Vec<usize>| word.len() > 1)
            .collect();

        let (unnamed, mut registers): (Vec<&Signal>, Vec<&Signal>) = with_role(Role::Register)
            .filter(|signal| distance(&signal.bits).is_some())
            .partition(|signal| signal.is_internal() && signal.bits.len() == 1);
        let joined = join_buses(unnamed.into_iter().map(with_index_last).collect());
        registers.extend(&joined);
        let mut memories = arrays(&registers);
        memories.extend(registers.iter().filter_map(|register| packed(register, &inputs)));
        memories.sort_by_cached_key(|memory| memory.words.iter().filter_map(|word| distance(word)).min());
        memories.truncate(MOST_MEMORIES);

        let is_state = state_nodes(aig, with_role(Role::Register));
        let mut is_stored = vec![false; aig.node_count()];
        let large = memories.iter().filter(|memory| memory.words.len() > 2 * FEWEST_WORDS);
        large.flat_map(Memory::bits).for_each(|bit| is_stored[bit.node().index()] = true);
        let wires =
            with_role(Role::Wire).filter(|wire| wire.bits.iter().all(|bit| is_state[bit.node().index()]));
        let stays = |bit: &Edge| matches!(aig.kind(bit.node()), Kind::Latch(latch) if aig.latches[latch].next == bit.node().edge());
        let pieces = registers.iter().copied().chain(wires).flat_map(|signal| {
            signal.bits.chunks(WIDEST).map(|bits| Number {
                bits: significant(bits),
                is_register: signal.role == Role::Register,
                is_frozen: bits.iter().all(stays),
            })
        });
        let (flags, mut numbers): (Vec<Number>, Vec<Number>) = pieces
            .filter(|piece| {
                distance(&piece.bits).is_some() && !piece.bits.iter().any(|bit| is_stored[bit.node().index()])
            })
            .unique_by(|piece| piece.bits.clone())
            .sorted_by_cached_key(|piece| {
                distance(&piece.bits).map(|distance| distance + u32::from(!piece.is_register))
            })
            .partition(|piece| piece.bits.len() == 1);
        numbers.truncate(MOST_NUMBERS);
        // A narrow register is as often a set of flags as a number.
        let narrow = numbers.iter().filter(|number| number.is_register && number.bits.len() <= 4);
        let flags = flags.iter().chain(narrow).flat_map(|flag| &flag.bits).map(|bit| bit.node().edge());
        Self { flags: flags.unique().take(MOST_FLAGS).collect(), numbers, memories, inputs }
    }

    /// Whether one is too large for the other methods.
    pub fn has_huge_memory(&self) -> bool {
        self.memories.iter().any(|memory| memory.size() >= HUGE)
    }
}

/// Renames `$past(word[3])` as `$past(word)[3]`.
fn with_index_last(bit: &Signal) -> Signal {
    let inner = bit.name.trim_end_matches(')');
    let (word, index) =
        inner.split_at(inner.rfind('[').filter(|_| inner.ends_with(']')).unwrap_or(inner.len()));
    Signal { name: format!("{word}{}{index}", &bit.name[inner.len()..]), ..bit.clone() }
}

fn significant(bits: &[Edge]) -> Bits {
    bits[..bits.iter().rposition(|&bit| bit != Edge::FALSE).map_or(0, |last| last + 1)].to_vec()
}

/// Registers named `name[0]`, `name[1]` and so on, of one width.
fn arrays(registers: &[&Signal]) -> Vec<Memory> {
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
fn packed(register: &Signal, inputs: &[Vec<usize>]) -> Option<Memory> {
    let size = register.bits.len();
    let fits = |&width: &usize| {
        (4..=WIDEST).contains(&width) && size.is_multiple_of(width) && size >= FEWEST_WORDS * width
    };
    let width = inputs.iter().map(Vec::len).filter(fits).max().filter(|_| !register.name.ends_with(']'))?;
    Some(Memory { words: register.bits.chunks(width).map(<[Edge]>::to_vec).collect() })
}

/// By node, whether it follows from the registers alone. An asynchronous reset makes a register's bits gates.
fn state_nodes<'a>(aig: &Aig, registers: impl Iterator<Item = &'a Signal>) -> Vec<bool> {
    let mut is_state = vec![false; aig.node_count()];
    registers.flat_map(|register| &register.bits).for_each(|bit| is_state[bit.node().index()] = true);
    for node in aig.nodes() {
        is_state[node.index()] |= match aig.kind(node) {
            Kind::And(operands) => operands.iter().all(|edge| is_state[edge.node().index()]),
            Kind::Input(_) => false,
            Kind::False | Kind::Latch(_) => true,
        };
    }
    is_state
}
