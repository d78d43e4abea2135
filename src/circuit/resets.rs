//! Latches that start as some function of the circuit's first cycle, as AIGER has had since HWMCC'25.
//!
//! Such a latch is modelled as starting at any value. The design's last constraint binds it to its function, for
//! as long as the design's last latch says that no cycle has passed. Files know of neither.

use super::{Builder, Constraint, Design, Edge, Kind, Latch, Role, Signal};

impl Design {
    /// Adds the latch and the constraint that give `resets` their force.
    pub fn with_bound_resets(self) -> Self {
        let (started, count) = (Latch { next: Edge::TRUE, reset: Some(false) }, self.aig.latches.len());
        let mut design = self.with_latches(Some(started), 0);
        let mut builder = Builder::extending(std::mem::take(&mut design.aig));
        let agrees = |&(latch, value): &(usize, Edge)| !builder.xor(builder.aig.latch(latch), value);
        let (agreements, started) =
            (Vec::from_iter(design.resets.iter().map(agrees)), builder.aig.latch(count));
        let all = builder.all(agreements);
        design.constraints.push(Constraint {
            name: "the reset functions".into(),
            holds: builder.or(started, all),
            place: None,
        });
        design.signals.push(Signal::bit("$started".into(), Role::Register, started));
        Self { aig: builder.aig, ..design }
    }

    /// The design as its file has it.
    pub fn without_bound_resets(&self) -> Self {
        let mut design = self.clone();
        design.constraints.pop();
        design.signals.retain(|signal| signal.bits != [self.aig.latch(self.stated_latches())]);
        design.with_latches(None, 1)
    }

    /// How many latches a witness has.
    pub fn stated_latches(&self) -> usize {
        self.aig.latches.len() - usize::from(!self.resets.is_empty())
    }

    /// Builds the circuit again with a latch more, or with the last few taken for true.
    fn with_latches(mut self, added: Option<Latch>, removed: usize) -> Self {
        let (aig, kept) = (std::mem::take(&mut self.aig), |count: usize| count - removed);
        let latches = aig.latches[..kept(aig.latches.len())].iter().copied().chain(added).collect();
        let (mut builder, mut edges) = (Builder::new(aig.inputs, latches), Vec::<Edge>::new());
        for node in aig.nodes() {
            edges.push(match aig.kind(node) {
                Kind::And([a, b]) => builder.and(a.through(&edges), b.through(&edges)),
                Kind::Latch(latch) if latch >= kept(aig.latches.len()) => Edge::TRUE,
                _ => node.edge(),
            });
        }
        builder.aig.latches.iter_mut().for_each(|latch| latch.next = latch.next.through(&edges));
        self.move_edges(|edge| edge.through(&edges));
        Self { aig: builder.aig, ..self }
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
