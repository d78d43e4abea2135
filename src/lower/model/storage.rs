//! Registers, latches and memory bits as latches of the graph.
//!
//! Where clocks are signals, an edge takes the values of the step before it, and its effect shows in
//! the step of the edge. `ripple` has the exception.

use circuit::Edge;

use super::logic::{Logic, Next};
use crate::netlist::{Clock, Storage, Write};
use crate::nets::{Net, Node, ONE};

impl Logic<'_> {
    /// The nets that the output follows within a step.
    pub(super) fn follows(&self, storage: &Storage) -> impl Iterator<Item = Net> {
        let clocks = storage.writes.iter().filter_map(|write| self.clock_signal(write.clock));
        let taken = storage
            .writes
            .iter()
            .flat_map(|write| [write.enable, write.data].map(|net| self.seen_by(storage, write, net)));
        let overrides = storage.overrides.iter().flat_map(|&pair| <[Net; 2]>::from(pair));
        overrides.chain(clocks).chain(storage.initial).chain(taken.flatten())
    }

    fn seen_by(&self, storage: &Storage, write: &Write, net: Net) -> Option<Net> {
        self.seen_at(storage.variable.and(self.clock_signal(write.clock))?, net)
    }

    /// The value of a net as the edge of a write takes it.
    fn taken(&mut self, storage: &Storage, write: &Write, net: Net) -> Edge {
        match self.seen_by(storage, write, net) {
            Some(seen) => self.known(seen),
            None => self.past(net, false),
        }
    }

    /// The net whose rise is this clock, unless the clock ticks with every step.
    pub(super) fn clock_signal(&self, clock: Clock) -> Option<Net> {
        match clock {
            Clock::Rise(net) if self.multiclock => Some(net),
            Clock::Only(_) if self.multiclock => self.clocks.only(),
            _ => None,
        }
    }

    pub(super) fn ticks(&mut self, clock: Clock) -> Edge {
        match (self.clocks.fault(clock, self.multiclock), self.clock_signal(clock)) {
            (Some(fault), _) => self.undefined(fault),
            (None, Some(net)) => self.rises(net),
            (None, None) => Edge::TRUE ^ self.clocks.is_still(clock),
        }
    }

    pub(super) fn store(&mut self, output: Net, storage: &Storage) -> Edge {
        if let Some(fault) =
            storage.writes.iter().find_map(|write| self.clocks.fault(write.clock, self.multiclock))
        {
            return self.undefined(fault);
        }
        let is_unreset = self.unreset.contains(&output);
        let initial = storage.initial.filter(|_| !is_unreset).map(|net| self.known(net));
        let fixed = initial.filter(|edge| edge.node().index() == 0).map(|edge| edge == Edge::TRUE);
        let name = self.stand_in(output, storage);
        let mut value = self.latch(name, fixed, Next::Stored(output), storage.place.clone());
        self.untouched.extend((storage.is_monitor || is_unreset).then_some(value));
        if let (Some(initial), None) = (initial, fixed) {
            let power_on = self.power_on();
            value = self.choose(power_on, initial, value);
        }
        let mut written = Edge::FALSE;
        for write in &storage.writes {
            let Some(clock) = self.clock_signal(write.clock) else { continue };
            let mut takes = vec![self.rises(clock)];
            // A reset that was active in the step before still wins.
            takes.extend(storage.overrides.iter().map(|&(active, _)| !self.past(active, false)));
            takes.extend((write.enable != ONE).then(|| self.taken(storage, write, write.enable)));
            let (takes, data) = (self.graph.gates.all(takes), self.taken(storage, write, write.data));
            value = self.write(&mut written, takes, data, value);
        }
        self.overridden(value, storage)
    }

    /// What the latch behind this output takes at the end of the step.
    pub(super) fn next_value(&mut self, output: Net) -> Edge {
        let Node::Stored(index) = self.netlist.nets.node(output) else { unreachable!("it names storage") };
        let storage = &self.netlist.storage[index as usize];
        let (mut value, mut written) = (self.edge(output), Edge::FALSE);
        for write in &storage.writes {
            if self.clock_signal(write.clock).is_none() && !self.clocks.is_still(write.clock) {
                let (takes, data) = (self.edge(write.enable), self.edge(write.data));
                value = self.write(&mut written, takes, data, value);
            }
        }
        if written == Edge::FALSE { value } else { self.overridden(value, storage) }
    }

    /// `written` tells whether another write has taken place in the same step.
    fn write(&mut self, written: &mut Edge, takes: Edge, mut data: Edge, value: Edge) -> Edge {
        if *written != Edge::FALSE {
            let is_first = self.free();
            let loses = self.graph.gates.and(*written, is_first);
            data = self.choose(loses, value, data);
        }
        *written = self.graph.gates.or(*written, takes);
        self.choose(takes, data, value)
    }

    fn overridden(&mut self, value: Edge, storage: &Storage) -> Edge {
        storage.overrides.iter().fold(value, |value, &(active, forced)| {
            let (active, forced) = (self.known(active), self.known(forced));
            self.choose(active, forced, value)
        })
    }

    /// A name for the latch, should no wire carry it as it is.
    fn stand_in(&self, output: Net, storage: &Storage) -> String {
        let is_stepped = |write: &Write| self.clock_signal(write.clock).is_none();
        let is_whole = storage.overrides.is_empty() && storage.writes.iter().all(is_stepped);
        match &storage.writes[..] {
            _ if let Some(other) = storage.shadows => format!("$undefined({})", self.names.of_net(other)),
            _ if storage.is_monitor => {
                storage.local.map_or("$monitor".into(), |(word, bit)| format!("$local{word}[{bit}]"))
            }
            _ if is_whole
                && storage.initial.is_none_or(|net| net.constant().is_some())
                && self.names.wire(output).is_some() =>
            {
                String::new()
            }
            [] if is_whole => "$anyconst".into(),
            [write] if is_whole => format!("$past({})", self.names.of_net(write.data)),
            [write] if is_stepped(write) => format!("$held({})", self.names.of_net(output)),
            _ => format!("$past({})", self.names.of_net(output)),
        }
    }
}
