//! Which properties are about which memories, so that each queue or RAM of a large design is taken as if it were alone.

use circuit::{Design, Edge, Kind, Signal};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::storage::{Memory, arrays, registers};

/// A property may see a memory through so many registers.
const STAGES: usize = 3;

/// A bit for each memory.
type Set = u128;

pub struct Neighbourhood {
    pub properties: Vec<usize>,
    /// The nearest that they read.
    pub memories: Vec<Memory>,
    /// The bits of all other memories.
    pub foreign: Vec<Edge>,
}

impl Neighbourhood {
    /// The modules of its memories, and those with a register that its properties read, unless they are closer kin to
    /// another memory.
    pub fn homes<'a>(
        &self,
        registers: &[&'a Signal],
        is_read: impl Fn(&Signal) -> bool,
    ) -> FxHashSet<&'a str> {
        let modules = |bits: FxHashSet<&Edge>| -> FxHashSet<&str> {
            registers.iter().filter(|own| bits.contains(&own.bits[0])).map(|own| module_of(own)).collect()
        };
        let own = modules(self.memories.iter().flat_map(Memory::bits).collect());
        let foreign = modules(self.foreign.iter().collect());
        let kinship = |module: &str, others: &FxHashSet<&str>| {
            let shared = |other: &&str| {
                module.split('.').zip(other.split('.')).take_while(|(a, b)| a == b && !a.is_empty()).count()
            };
            others.iter().map(shared).max().unwrap_or(0)
        };
        let read = registers.iter().filter(|register| is_read(register)).map(|register| module_of(register));
        read.filter(|module| kinship(module, &own) >= kinship(module, &foreign))
            .chain(own.iter().copied())
            .collect()
    }
}

pub fn module_of(signal: &Signal) -> &str {
    let name = signal.name.rsplit('(').next().unwrap_or_default();
    name.rsplit_once('.').map_or("", |(module, _)| module)
}

/// A property that has no memory near it is in none.
pub fn of(design: &Design, properties: &[usize]) -> impl Iterator<Item = Neighbourhood> + use<> {
    let (aig, mut memories) = (&design.aig, arrays(&registers(design).collect_vec()));
    memories.truncate(Set::BITS as usize);
    let mut own: Vec<Set> = vec![0; if memories.is_empty() { 0 } else { aig.node_count() }];
    for (index, memory) in memories.iter().enumerate() {
        memory
            .bits()
            .filter(|bit| bit.node().index() > 0)
            .for_each(|bit| own[bit.node().index()] = 1 << index);
    }
    let (mut seen, mut nearest) = (own.clone(), vec![0; properties.len()]);
    for _ in (0..=STAGES).filter(|_| !memories.is_empty()) {
        let before = seen.clone();
        for node in aig.nodes().filter(|node| own[node.index()] == 0) {
            seen[node.index()] = match aig.kind(node) {
                Kind::And([a, b]) => seen[a.node().index()] | seen[b.node().index()],
                Kind::Latch(latch) => before[aig.latches[latch].next.node().index()],
                Kind::False | Kind::Input(_) => 0,
            };
        }
        for (set, &property) in nearest.iter_mut().zip(properties).filter(|(set, _)| **set == 0) {
            *set = seen[design.properties[property].bad.node().index()];
        }
    }
    let groups =
        nearest.into_iter().zip(properties.iter().copied()).filter(|&(set, _)| set != 0).into_group_map();
    groups.into_iter().sorted_by_key(|(_, properties)| properties[0]).map(move |(set, properties)| {
        let (near, far): (Vec<_>, Vec<_>) =
            memories.iter().enumerate().partition(|(index, _)| set >> index & 1 == 1);
        let foreign = far.into_iter().flat_map(|(_, memory)| memory.bits().copied()).collect();
        Neighbourhood {
            properties,
            memories: near.into_iter().map(|(_, own)| own.clone()).collect(),
            foreign,
        }
    })
}
