//! Finds what two versions have in common: signals by name, and unknown values by where they arise.

use circuit::{Design, Edge, Kind, Node, Role};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Pairing {
    /// The signals that both have at one width: the new one, and the old.
    pub signals: Vec<[usize; 2]>,
    /// By input and latch of the old version, the edge of the new that it answers to.
    pub inputs: Vec<Option<Edge>>,
    pub latches: Vec<Option<Edge>>,
}

impl Pairing {
    pub fn new(new: &Design, old: &Design) -> Self {
        let by_name: FxHashMap<&str, usize> =
            old.signals.iter().enumerate().rev().map(|(index, own)| (&*own.name, index)).collect();
        let named = new
            .signals
            .iter()
            .enumerate()
            .filter_map(|(index, own)| Some([index, *by_name.get(&*own.name)?]));
        // The number in the name of an unknown value only tells how many come before it.
        let named = named
            .filter(|&[own, _]| !(new.signals[own].is_internal() && new.signals[own].role == Role::Input))
            .collect_vec();
        let mut this = Self {
            signals: Vec::new(),
            inputs: vec![None; old.aig.inputs],
            latches: vec![None; old.aig.latches.len()],
        };
        let mut is_taken = vec![false; new.aig.first_gate()];
        let bits = |&[a, b]: &[usize; 2]| {
            new.signals[a].bits.iter().copied().zip(old.signals[b].bits.iter().copied())
        };
        let is_port =
            |&&[a, b]: &&[usize; 2]| new.signals[a].role == Role::Input && old.signals[b].role == Role::Input;
        for (a, b) in named.iter().filter(is_port).flat_map(bits) {
            this.pair([new, old], [a, b], &mut is_taken);
        }
        // From here on a port is paired with nothing else, even if only one version has it.
        let mut is_seen = [new, old].map(|design| {
            let mut is_port = vec![false; design.aig.node_count()];
            let ports = design.signals.iter().filter(|own| own.role == Role::Input && !own.is_internal());
            let leaves = ports
                .flat_map(|own| &own.bits)
                .filter(|bit| matches!(design.aig.kind(bit.node()), Kind::Input(_)));
            leaves.for_each(|bit| is_port[bit.node().index()] = true);
            is_port
        });
        this.signals = named
            .into_iter()
            .filter(|&[a, b]| new.signals[a].bits.len() == old.signals[b].bits.len())
            .collect();
        let mut roots = this.signals.iter().flat_map(bits).collect_vec();
        for &(a, b) in roots.iter().filter(|(a, _)| matches!(new.aig.kind(a.node()), Kind::Latch(_))) {
            this.pair([new, old], [a, b], &mut is_taken);
        }

        // Each unknown value goes with the first name that it reaches, so an edit elsewhere does not move it.
        let nexts = old.aig.latches.iter().zip(&this.latches).filter_map(|(own, &twin)| {
            match new.aig.kind(twin?.node()) {
                Kind::Latch(latch) => Some((new.aig.latches[latch].next, own.next)),
                _ => None,
            }
        });
        roots.extend(nexts);
        let outputs =
            [new, old].map(|design| design.ports.iter().flat_map(|ports| &ports.outputs).collect_vec());
        let outputs = outputs[0].iter().cartesian_product(&outputs[1]).filter(|(a, b)| a.name == b.name);
        roots.extend(outputs.flat_map(|(a, b)| a.bits.iter().copied().zip(b.bits.iter().copied())));
        roots.sort_by_key(|(own, _)| own.node());
        for (a, b) in roots {
            let [own, other] = [(new, a, 0), (old, b, 1)]
                .map(|(design, root, side)| fresh_inputs(design, root, &mut is_seen[side]));
            own.into_iter()
                .zip(other)
                .for_each(|(a, b)| this.pair([new, old], [a.edge(), b.edge()], &mut is_taken));
        }
        this
    }

    /// Pairs two inputs or two latches, unless either has a partner.
    fn pair(&mut self, [new, old]: [&Design; 2], [a, b]: [Edge; 2], is_taken: &mut [bool]) {
        let partner = match (new.aig.kind(a.node()), old.aig.kind(b.node())) {
            (Kind::Input(_), Kind::Input(input)) => &mut self.inputs[input],
            (Kind::Latch(_), Kind::Latch(latch)) => &mut self.latches[latch],
            _ => return,
        };
        if partner.is_none() && !std::mem::replace(&mut is_taken[a.node().index()], true) {
            *partner = Some(a ^ b.is_inverted());
        }
    }
}

/// The inputs that an edge reads within a cycle and that have not been seen yet, in the order in which they were made.
fn fresh_inputs(design: &Design, root: Edge, is_seen: &mut [bool]) -> Vec<Node> {
    let (mut stack, mut inputs) = (vec![root.node()], Vec::new());
    while let Some(node) = stack.pop() {
        match design.aig.kind(node) {
            _ if std::mem::replace(&mut is_seen[node.index()], true) => {}
            Kind::And(operands) => stack.extend(operands.map(Edge::node)),
            Kind::Input(_) => inputs.push(node),
            Kind::Latch(_) | Kind::False => {}
        }
    }
    inputs.into_iter().sorted().collect()
}
