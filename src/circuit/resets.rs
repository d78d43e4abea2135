//! Latches that start as some function of the circuit's first cycle, as AIGER has had since HWMCC'25.
//!
//! Such a latch is modelled as starting at any value. The design's last constraint binds it to its function, for
//! as long as the design's last latch says that no cycle has passed. Files know of neither.

use super::derive::{Derivation, Room};
use super::{Builder, Constraint, Design, Edge, Kind, Role, Signal};

impl Design {
    /// Adds the latch and the constraint that give `resets` their force.
    pub fn with_bound_resets(self) -> Self {
        let mut more = Derivation::simplifying(&self, Room { inputs: 0, latches: 1 });
        let started = more.latch(Some(false));
        more.connect(started, Edge::TRUE);
        let resets = Vec::from_iter(self.resets.iter().map(|&(latch, value)| (latch, more.edge(value))));
        let gates = &mut more.gates;
        let agreements = resets.iter().map(|&(latch, value)| !gates.xor(gates.aig.latch(latch), value));
        let agreements = Vec::from_iter(agreements);
        let all = gates.all(agreements);
        let (holds, (mut design, _)) = (gates.or(started, all), more.with_names());
        design.constraints.push(Constraint { name: "the reset functions".into(), holds, place: None });
        design.signals.push(Signal::bit("$started".into(), Role::Register, started));
        Self { resets, ..design }
    }

    /// The design as its file has it.
    pub fn without_bound_resets(&self) -> Self {
        let (mut design, stated) = (self.clone(), self.stated_latches());
        let started = self.aig.latch(stated);
        design.constraints.pop();
        design.signals.retain(|signal| signal.bits != [started]);
        let mut builder = Builder::new(self.aig.inputs, self.aig.latches[..stated].to_vec());
        let edges =
            builder.copy(&self.aig, |node| if node == started.node() { Edge::TRUE } else { node.edge() });
        builder.aig.latches.iter_mut().for_each(|latch| latch.next = latch.next.through(&edges));
        design.move_edges(|edge| edge.through(&edges));
        Self { aig: builder.aig, ..design }
    }

    /// How many latches a witness has.
    pub fn stated_latches(&self) -> usize {
        self.aig.latches.len() - usize::from(!self.resets.is_empty())
    }

    /// A latch of `resets` whose function leads to one that reads itself, if there is any.
    pub fn circular_reset(&self) -> Option<usize> {
        let (aig, functions) = (&self.aig, rustc_hash::FxHashMap::from_iter(self.resets.iter().copied()));
        // By node, whether all that it reads has been visited; `None` before its own visit.
        let mut is_done: Vec<Option<bool>> = vec![None; aig.node_count()];
        for &(root, _) in &self.resets {
            let mut stack = vec![aig.latch(root).node()];
            while let Some(&node) = stack.last() {
                let reads = match aig.kind(node) {
                    Kind::And(operands) => operands,
                    Kind::Latch(latch) => [*functions.get(&latch).unwrap_or(&Edge::FALSE); 2],
                    _ => [Edge::FALSE; 2],
                };
                is_done[node.index()].get_or_insert(false);
                match reads
                    .map(Edge::node)
                    .into_iter()
                    .find(|read| read.index() > 0 && is_done[read.index()] != Some(true))
                {
                    Some(read) if is_done[read.index()].is_some() => return Some(root),
                    Some(read) => stack.push(read),
                    None => {
                        is_done[node.index()] = Some(true);
                        stack.pop();
                    }
                }
            }
        }
        None
    }
}
