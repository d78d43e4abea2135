//! Clocks that are made of registers, as a divider's is.
//!
//! Such a clock rises only once the edge that moved those registers has acted, on them and on all others. So
//! a process that it runs sees their new values. Changes come in *waves*: the first is that of the registers on
//! other clocks, the second that of the registers which those clock, and so on.

use circuit::words::Gates;
use rustc_hash::FxHashMap;

use crate::{Clock, Net, Netlist, Node, Storage};

/// By clock and plain net, what a process on that clock sees of the net, unless that is its value of the step before.
pub type Seen = FxHashMap<(Net, Net), Net>;

struct Waves<'a> {
    netlist: &'a mut Netlist,
    /// By plain net; `None` for one that depends on more than registers.
    waves: FxHashMap<Net, Option<usize>>,
    copies: FxHashMap<(Net, usize), Option<Net>>,
}

/// The nets must be settled.
pub fn seen_by_processes(netlist: &mut Netlist) -> Seen {
    let registers = netlist.storage.iter().filter(|storage| storage.variable.is_some());
    let written =
        registers.flat_map(|storage| &storage.writes).map(|write| (write.clock, [write.enable, write.data]));
    let checks = netlist.checks.iter().filter(|check| check.is_immediate);
    let tested =
        checks.flat_map(|check| check.clocks.iter().map(|&clock| (clock, [check.enable, check.condition])));
    let read: Vec<_> = written.chain(tested).collect();
    let (mut waves, mut seen) =
        (Waves { netlist, waves: FxHashMap::default(), copies: FxHashMap::default() }, Seen::default());
    for (clock, nets) in read {
        let Clock::Rise(clock) = clock else { continue };
        let Some(wave @ 1..) = waves.wave(clock) else { continue };
        seen.extend(
            nets.into_iter().filter_map(|net| Some(((clock, net.plain()), waves.after(net.plain(), wave)?))),
        );
    }
    seen
}

impl Waves<'_> {
    /// The last wave in which the net can change.
    fn wave(&mut self, net: Net) -> Option<usize> {
        let net = self.netlist.nets.source(net).plain();
        if let Some(&wave) = self.waves.get(&net) {
            return wave;
        }
        // This also ends a loop.
        self.waves.insert(net, None);
        let wave = match self.netlist.nets.node(net) {
            Node::False => Some(0),
            Node::Stored(index) => {
                let writes = self.netlist.storage[index as usize].writes.clone();
                let of_clock =
                    |clock| if let Clock::Rise(net) = clock { self.wave(net).unwrap_or(0) } else { 0 };
                writes.iter().map(|write| write.clock).map(of_clock).max().map(|wave| wave + 1)
            }
            node => {
                node.operands().map(|operand| self.wave(operand)).reduce(|a, b| Some(a?.max(b?))).flatten()
            }
        };
        self.waves.insert(net, wave);
        wave
    }

    /// The net once this wave has passed, and no later one. `None` if that changes nothing in it.
    fn after(&mut self, net: Net, wave: usize) -> Option<Net> {
        let net = self.netlist.nets.source(net);
        let key = (net.plain(), wave);
        if !self.copies.contains_key(&key) {
            self.copies.insert(key, None);
            let copy = self.copy(net.plain(), wave);
            self.copies.insert(key, copy);
        }
        Some(self.copies[&key]? ^ net.is_inverted())
    }

    fn copy(&mut self, net: Net, wave: usize) -> Option<Net> {
        let node = self.netlist.nets.node(net);
        let Node::Stored(index) = node else {
            let operands = self.each_after(node.operands(), wave)?;
            return Some(self.netlist.nets.rebuilt(net, &operands));
        };
        if self.wave(net).is_some_and(|own| own <= wave) {
            return Some(net);
        }
        // A latch that is open, or a reset, passes the change on.
        let Storage { overrides, .. } = self.netlist.storage[index as usize].clone();
        let overrides = self.each_after(overrides.into_iter().flat_map(<[Net; 2]>::from), wave)?;
        let nets = &mut self.netlist.nets;
        let held = nets.shared(Node::Previous(net));
        Some(overrides.chunks(2).fold(held, |value, pair| nets.choose(pair[0], pair[1], value)))
    }

    fn each_after(&mut self, nets: impl Iterator<Item = Net>, wave: usize) -> Option<Vec<Net>> {
        let copies: Vec<_> = nets.map(|net| (net, self.after(net, wave))).collect();
        let or_previous = |&(net, copy): &(Net, Option<Net>)| match copy {
            None if net.constant().is_none() => self.netlist.nets.shared(Node::Previous(net)),
            _ => copy.unwrap_or(net),
        };
        copies.iter().any(|copy| copy.1.is_some()).then(|| copies.iter().map(or_previous).collect())
    }
}
