//! What each net is called.

use circuit::Signal;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::{Netlist, Wire};
use crate::nets::Net;

pub struct Names<'a> {
    netlist: &'a Netlist,
    /// By net, the first wire that carries it, and its place there.
    wires: FxHashMap<Net, (u32, u32)>,
}

impl<'a> Names<'a> {
    pub fn of(netlist: &'a Netlist) -> Self {
        let mut wires = FxHashMap::default();
        for (index, wire) in (0..).zip(&netlist.wires) {
            for (place, &bit) in (0..).zip(&wire.bits) {
                wires.entry(netlist.nets.source(bit)).or_insert((index, place));
            }
        }
        Self { netlist, wires }
    }

    /// The wire that carries the net or its inverse, and the place there.
    pub fn wire(&self, net: Net) -> Option<(&'a Wire, usize)> {
        self.carrier(net).or_else(|| self.carrier(!net))
    }

    pub fn exactly(&self, net: Net) -> Option<String> {
        self.carrier(net).map(|(wire, bit)| wire.bit_name(bit))
    }

    pub fn of_net(&self, net: Net) -> String {
        let inverse = || self.exactly(!net).map(|name| format!("!{name}"));
        self.exactly(net).or_else(inverse).unwrap_or("...".into())
    }

    fn carrier(&self, net: Net) -> Option<(&'a Wire, usize)> {
        let net = self.netlist.nets.source(net);
        let &(wire, bit) = self.wires.get(&net).filter(|_| net.constant().is_none())?;
        Some((&self.netlist.wires[wire as usize], bit as usize))
    }
}

impl Wire {
    pub(super) fn bit_name(&self, bit: usize) -> String {
        match self.range.filter(|_| self.bits.len() > 1) {
            Some((left, right)) if left < right => format!("{}[{}]", self.name, right - bit as i64),
            Some((_, right)) => format!("{}[{}]", self.name, right + bit as i64),
            None => self.name.clone(),
        }
    }
}

/// Adds the inputs and latches that no wire carries, so that each has a name of its own.
pub fn name_the_rest(signals: &mut Vec<Signal>, leaves: Vec<Signal>) {
    let named: FxHashSet<_> =
        signals.iter().flat_map(|signal| &signal.bits).map(|edge| edge.node()).collect();
    let mut seen: FxHashMap<String, usize> = FxHashMap::default();
    for mut leaf in leaves.into_iter().filter(|leaf| !named.contains(&leaf.bits[0].node())) {
        let count = *seen.entry(leaf.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if count > 1 {
            leaf.name += &format!("#{count}");
        }
        signals.push(leaf);
    }
}
