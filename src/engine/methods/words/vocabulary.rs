//! The flags, words and memories of a design that lie nearest to some properties.

use circuit::{Aig, Design, Edge, Kind, Role, Signal, distances, join_buses};
use itertools::Itertools;

use super::neighbourhoods::{Neighbourhood, module_of};
use super::storage::{Bits, FEWEST_WORDS, Memory, WIDEST, arrays, packed, registers};

const MOST_FLAGS: usize = 40;
const MOST_NUMBERS: usize = 32;
const NEAREST_NUMBERS: usize = 16;
const MOST_MEMORIES: usize = 4;
/// In bits.
const HUGE: usize = 8192;
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Register,
    Wire,
    /// The difference of two registers, in gates that the design lacks.
    Offset,
}

pub struct Number {
    pub bits: Bits,
    pub source: Source,
    /// Whether it keeps its first value for ever.
    pub is_frozen: bool,
}

impl Number {
    pub fn is_register(&self) -> bool {
        self.source == Source::Register
    }
}

pub struct Vocabulary {
    pub flags: Vec<Edge>,
    pub numbers: Vec<Number>,
    pub memories: Vec<Memory>,
    /// The words among the inputs, as their positions.
    pub inputs: Vec<Vec<usize>>,
    /// The bits of memories that have nothing to do with the properties.
    pub foreign: Vec<Edge>,
}

impl Vocabulary {
    pub fn new(design: &Design, properties: &[usize]) -> Self {
        Self::of(design, properties, None)
    }

    /// Few words, and only of the modules that have the memories or what the properties read.
    pub fn within(design: &Design, neighbourhood: &Neighbourhood) -> Self {
        Self::of(design, &neighbourhood.properties, Some(neighbourhood))
    }

    fn of(design: &Design, properties: &[usize], neighbourhood: Option<&Neighbourhood>) -> Self {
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

        let (unnamed, mut registers): (Vec<&Signal>, Vec<&Signal>) = registers(design)
            .filter(|signal| distance(&signal.bits).is_some())
            .partition(|signal| signal.is_internal() && signal.bits.len() == 1);
        let joined = join_buses(unnamed.into_iter().map(with_index_last).collect());
        registers.extend(&joined);
        let mut memories = neighbourhood.map(|own| own.memories.clone()).unwrap_or_else(|| {
            let packed = registers.iter().filter_map(|register| packed(register, &inputs));
            arrays(&registers).into_iter().chain(packed).collect()
        });
        let foreign = neighbourhood.map_or(Vec::new(), |own| own.foreign.clone());
        memories.sort_by_cached_key(|memory| memory.words.iter().filter_map(|word| distance(word)).min());
        memories.truncate(MOST_MEMORIES);

        let is_state = state_nodes(aig, with_role(Role::Register));
        let mut is_stored = vec![false; aig.node_count()];
        let large =
            memories.iter().filter(|memory| neighbourhood.is_some() || memory.words.len() > 2 * FEWEST_WORDS);
        large.flat_map(Memory::bits).chain(&foreign).for_each(|bit| is_stored[bit.node().index()] = true);
        let homes =
            neighbourhood.map(|own| own.homes(&registers, |register| distance(&register.bits) == Some(0)));
        let wires =
            with_role(Role::Wire).filter(|wire| wire.bits.iter().all(|bit| is_state[bit.node().index()]));
        let stays = |bit: &Edge| matches!(aig.kind(bit.node()), Kind::Latch(latch) if aig.latches[latch].next == bit.node().edge());
        let is_wanted = |own: &&Signal| homes.as_ref().is_none_or(|homes| homes.contains(module_of(own)));
        let pieces = registers.iter().copied().chain(wires).filter(is_wanted).flat_map(|signal| {
            signal.bits.chunks(WIDEST).map(|bits| Number {
                bits: significant(bits),
                source: if signal.role == Role::Register { Source::Register } else { Source::Wire },
                is_frozen: bits.iter().all(stays),
            })
        });
        let (flags, mut numbers): (Vec<Number>, Vec<Number>) = pieces
            .filter(|piece| {
                distance(&piece.bits).is_some() && !piece.bits.iter().any(|bit| is_stored[bit.node().index()])
            })
            .unique_by(|piece| piece.bits.clone())
            .sorted_by_cached_key(|piece| {
                distance(&piece.bits).map(|distance| distance + u32::from(!piece.is_register()))
            })
            .partition(|piece| piece.bits.len() == 1);
        numbers.truncate(if neighbourhood.is_some() { NEAREST_NUMBERS } else { MOST_NUMBERS });
        // A narrow register is as often a set of flags as a number.
        let narrow = numbers.iter().filter(|number| number.is_register() && number.bits.len() <= 4);
        let flags = flags.iter().chain(narrow).flat_map(|flag| &flag.bits).map(|bit| bit.node().edge());
        Self { flags: flags.unique().take(MOST_FLAGS).collect(), numbers, memories, inputs, foreign }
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
