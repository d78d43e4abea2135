//! Whether a bit is known: a second circuit beside the first, for the cones of what asks.
//!
//! Each net that can be unknown gets a *shadow*, which is true where it is. A gate is known where its known operands
//! decide it, as in the standard's tables, and lowering has marked the operators that are stricter than their gates.
//!
//! Invariant: a bit whose shadow is false has the same value whatever is chosen for each `x`.

use circuit::words::Gates;
use rustc_hash::FxHashMap;

use super::{Clock, Net, Netlist, Nets, Node, ONE, States, Storage, Write, ZERO};

impl Netlist {
    /// Answers each `IsUnknown`, and leaves settled nets in which nothing else speaks of it. With a reset, a
    /// variable is unknown until it is written.
    pub fn settle_unknowns(&mut self, has_reset: bool) {
        self.nets.settle();
        let marked = self
            .nets
            .each()
            .filter(|&net| matches!(self.nets.node(net), Node::IsUnknown(_) | Node::Doubted(..)));
        let marked: Vec<(Net, Node)> = marked.map(|net| (net, self.nets.node(net))).collect();
        let asked = marked
            .iter()
            .filter_map(|&(_, node)| if let Node::IsUnknown(net) = node { Some(net) } else { None });
        let doubtful = self.doubtful(asked, has_reset);
        let shadows = Shadows(doubtful.iter().map(|&net| (net, self.nets.wire())).collect());
        for net in doubtful {
            let shadow = shadows.build(self, net, has_reset);
            self.nets.drive(shadows.of(net), shadow);
        }
        for &(net, node) in &marked {
            match node {
                Node::IsUnknown(asked) => self.nets.replace(net, Node::Wire(Some(shadows.of(asked)))),
                Node::Doubted(value, _) => self.nets.replace(net, Node::Wire(Some(value))),
                _ => {}
            }
        }
        for storage in &mut self.storage {
            storage.initial.take_if(|net| self.nets.is_undefined(*net));
        }
        if !marked.is_empty() {
            self.nets.settle();
        }
    }

    /// The plain nets behind these that something can make unknown.
    fn doubtful(&self, asked: impl Iterator<Item = Net>, has_reset: bool) -> Vec<Net> {
        let (mut readers, mut doubtful) = (FxHashMap::<Net, Vec<Net>>::default(), Vec::new());
        let mut pending: Vec<(Net, Option<Net>)> = asked.map(|net| (net, None)).collect();
        while let Some((net, reader)) = pending.pop() {
            let (net, is_new) = (net.plain(), !readers.contains_key(&net.plain()));
            readers.entry(net).or_default().extend(reader);
            if is_new {
                let (is_source, causes) = self.causes(net, has_reset);
                doubtful.extend(is_source.then_some(net));
                pending.extend(causes.into_iter().map(|cause| (cause, Some(net))));
            }
        }
        let mut found = Vec::new();
        while let Some(net) = doubtful.pop() {
            if let Some(own) = readers.remove(&net) {
                found.push(net);
                doubtful.extend(own);
            }
        }
        found
    }

    /// Whether a net can be unknown by itself, and the nets that can make it so.
    fn causes(&self, net: Net, has_reset: bool) -> (bool, Vec<Net>) {
        match self.nets.node(net) {
            Node::Unknown | Node::Floating | Node::Faulty(_) => (true, Vec::new()),
            Node::Wire(Some(cause)) | Node::Doubted(_, cause) => (false, vec![cause]),
            Node::IsUnknown(_) => (false, Vec::new()),
            Node::Stored(index) => match &self.storage[index as usize] {
                Storage { variable: Some(States::Two), .. } => (false, Vec::new()),
                storage => {
                    let written =
                        storage.writes.iter().flat_map(|write| [write.enable, write.data, clock_net(write)]);
                    let overrides = storage.overrides.iter().flat_map(|&pair| <[Net; 2]>::from(pair));
                    (is_blank(storage, has_reset), written.chain(overrides).chain(storage.initial).collect())
                }
            },
            gate => (false, gate.operands().collect()),
        }
    }
}

/// By plain net.
struct Shadows(FxHashMap<Net, Net>);

impl Shadows {
    fn of(&self, net: Net) -> Net {
        self.0.get(&net.plain()).copied().unwrap_or(ZERO)
    }

    fn build(&self, netlist: &mut Netlist, net: Net, has_reset: bool) -> Net {
        let nets = &mut netlist.nets;
        match nets.node(net) {
            Node::And(a, b) => {
                let [a_may_be_one, b_may_be_one] = [a, b].map(|operand| nets.or(operand, self.of(operand)));
                let either = nets.or(self.of(a), self.of(b));
                nets.all(&[a_may_be_one, b_may_be_one, either])
            }
            Node::Xor(a, b) => nets.or(self.of(a), self.of(b)),
            Node::Choice(select, then, otherwise) => {
                let chosen = nets.choose(select, self.of(then), self.of(otherwise));
                self.merged(nets, self.of(select), [then, otherwise], chosen)
            }
            Node::Wire(Some(cause)) | Node::Buffer(cause) | Node::Tap(cause) | Node::Doubted(_, cause) => {
                self.of(cause)
            }
            Node::Stored(index) => {
                let shadow = self.storage(nets, net, &netlist.storage[index as usize], has_reset);
                netlist.store(shadow)
            }
            fault @ Node::Faulty(_) => nets.add(fault),
            _ => ONE,
        }
    }

    /// Under an unknown condition, two values give a known one only where they are known and equal.
    fn merged(&self, nets: &mut Nets, is_unsure: Net, [a, b]: [Net; 2], otherwise: Net) -> Net {
        if is_unsure == ZERO {
            return otherwise;
        }
        let differ = nets.xor(a, b);
        let merged = nets.any(&[self.of(a), self.of(b), differ]);
        nets.choose(is_unsure, merged, otherwise)
    }

    fn storage(&self, nets: &mut Nets, output: Net, storage: &Storage, has_reset: bool) -> Storage {
        let write = |write: &Write| {
            let is_unsure = nets.or(self.of(write.enable), self.of(clock_net(write)));
            let data = self.merged(nets, is_unsure, [write.data, output], self.of(write.data));
            Write { clock: write.clock, enable: nets.or(write.enable, self.of(write.enable)), data }
        };
        let writes = storage.writes.iter().map(write).collect();
        let overrides = storage.overrides.iter().map(|&(active, value)| {
            (nets.or(active, self.of(active)), nets.or(self.of(value), self.of(active)))
        });
        Storage {
            writes,
            overrides: overrides.collect(),
            initial: Some(
                storage.initial.map_or(ZERO ^ is_blank(storage, has_reset), |first| self.of(first)),
            ),
            variable: storage.variable.map(|_| States::Two),
            local: None,
            shadows: Some(output),
            ..storage.clone()
        }
    }
}

fn is_blank(storage: &Storage, has_reset: bool) -> bool {
    has_reset && storage.variable == Some(States::Four) && storage.initial.is_none()
}

fn clock_net(write: &Write) -> Net {
    if let Clock::Rise(net) = write.clock { net } else { ZERO }
}
