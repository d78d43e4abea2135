//! Makes a design from a design: with a monitor, with some logic changed, or joined to another.
//!
//! Invariant: the given design's inputs and latches keep their indices, and added ones come after them. So a trace
//! passes between the two designs by being cut or padded. `evidence` does that, and carries proofs.

use rustc_hash::FxHashSet;

use super::{Aig, Builder, Constraint, Design, Edge, Expect, Kind, Latch, Node, Property, Role};

/// The most inputs and latches that will be added. Gates are numbered after those, so it must be known at the start.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Room {
    pub inputs: usize,
    pub latches: usize,
}

/// By node of one design, the edge that stands for it in another.
#[derive(Clone)]
pub struct Placement(Vec<Edge>);

impl Placement {
    pub fn edge(&self, edge: Edge) -> Edge {
        edge.through(&self.0)
    }
}

/// What has become of the given gates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Logic {
    Kept,
    Simplified,
    Rewired,
}

/// A design in the making.
#[derive(Clone)]
pub struct Derivation<'a> {
    pub given: &'a Design,
    pub gates: Builder,
    places: Placement,
    logic: Logic,
    /// The indices of the next input and latch to add.
    next: Room,
}

impl<'a> Derivation<'a> {
    /// Keeps every gate, so that proofs carry over.
    pub fn extending(given: &'a Design, room: Room) -> Self {
        let (aig, mut gates) = (&given.aig, leaves(&given.aig, room));
        let places: Vec<Edge> = aig.nodes().map(|node| shifted(aig, room, node)).collect();
        gates.aig.gates = aig.gates.iter().map(|gate| gate.map(|edge| edge.through(&places))).collect();
        Self::new(given, gates, places, Logic::Kept)
    }

    /// Hashes and simplifies the gates. Only such a derivation can be rewired.
    pub fn simplifying(given: &'a Design, room: Room) -> Self {
        let mut gates = leaves(&given.aig, room);
        let places = gates.copy(&given.aig, |node| shifted(&given.aig, room, node));
        Self::new(given, gates, places, Logic::Simplified)
    }

    fn new(given: &'a Design, gates: Builder, places: Vec<Edge>, logic: Logic) -> Self {
        let next = Room { inputs: given.aig.inputs, latches: given.aig.latches.len() };
        let mut this = Self { given, gates, places: Placement(places), logic, next };
        this.connect_given();
        this
    }

    /// What stands for an edge of the given design.
    pub fn edge(&self, given: Edge) -> Edge {
        self.places.edge(given)
    }

    /// Whether it has the given gates as they were, so that what is proved of those is true here.
    pub fn keeps_proofs(&self) -> bool {
        self.logic == Logic::Kept
    }

    /// Whether, beyond that, every node has kept its number.
    pub fn adds_only_gates(&self) -> bool {
        self.keeps_proofs() && self.gates.aig.first_gate() == self.given.aig.first_gate()
    }

    pub fn input(&mut self) -> Edge {
        assert!(self.next.inputs < self.gates.aig.inputs, "more inputs than there is room for");
        self.next.inputs += 1;
        self.gates.aig.input(self.next.inputs - 1)
    }

    /// A latch that keeps its value until `connect` says otherwise.
    pub fn latch(&mut self, reset: Option<bool>) -> Edge {
        let latch = self.gates.aig.latch(self.next.latches);
        self.gates.aig.latches[self.next.latches] = Latch { next: latch, reset };
        self.next.latches += 1;
        latch
    }

    /// Gives an added latch its next value.
    pub fn connect(&mut self, latch: Edge, next: Edge) {
        let index = latch.node().index() - 1 - self.gates.aig.inputs;
        assert!(index >= self.given.aig.latches.len(), "only rewiring changes the given design");
        self.gates.aig.latches[index].next = next;
    }

    /// Makes all that reads a given node read what `change` makes of it, which is told the node and its value.
    ///
    /// It is done once. The gates added before it go on reading the logic as it was, so no changes make a loop.
    pub fn rewire(&mut self, mut change: impl FnMut(&mut Builder, Node, Edge) -> Edge) {
        assert!(self.logic == Logic::Simplified, "only simplified logic is rewired, and only once");
        let (aig, old) = (&self.given.aig, &self.places.0);
        let mut new: Vec<Edge> = Vec::with_capacity(old.len());
        for node in aig.nodes() {
            let own = match aig.kind(node) {
                Kind::And([a, b]) if [a, b].iter().any(|edge| edge.through(&new) != edge.through(old)) => {
                    self.gates.and(a.through(&new), b.through(&new))
                }
                _ => old[node.index()],
            };
            new.push(change(&mut self.gates, node, own));
        }
        (self.places, self.logic) = (Placement(new), Logic::Rewired);
        self.connect_given();
    }

    /// A design without names, whose covers are the goals. It keeps the given constraints, and then `further` ones.
    pub fn with_goals(self, goals: impl IntoIterator<Item = Edge>, further: &[Edge]) -> Design {
        let given = self.given.constraints.iter().map(|constraint| self.places.edge(constraint.holds));
        Design::of_goals(self.gates.aig, goals, given.chain(further.iter().copied()))
    }

    /// A design with the given names, properties and assumptions, and where the given edges lie in it.
    pub fn with_names(self) -> (Design, Placement) {
        (Design { aig: self.gates.aig, ..placed(self.given, &self.places) }, self.places)
    }

    fn connect_given(&mut self) {
        for (latch, given) in self.gates.aig.latches.iter_mut().zip(&self.given.aig.latches) {
            latch.next = self.places.edge(given.next);
        }
    }
}

/// The design in which each of these bits is a new input. A constant stays as it is.
pub fn free(given: &Design, bits: &[Edge]) -> (Design, Placement) {
    let nodes: FxHashSet<Node> = bits.iter().map(|bit| bit.node()).filter(|node| node.index() > 0).collect();
    let mut freed = Derivation::simplifying(given, Room { inputs: nodes.len(), latches: 0 });
    let mut inputs = Vec::from_iter(nodes.iter().map(|_| freed.input())).into_iter();
    freed.rewire(|_, node, own| if nodes.contains(&node) { inputs.next().unwrap_or(own) } else { own });
    freed.with_names()
}

/// Both designs as one, and where the edges of each lie in it. `bound` has, by input of the other, the given edge
/// that drives it; one that has none stays free. The other's signals, properties and assumptions come last.
pub fn join(given: &Design, other: &Design, bound: &[Option<Edge>]) -> (Design, [Placement; 2]) {
    assert_eq!(bound.len(), other.aig.inputs);
    let inputs = bound.iter().filter(|edge| edge.is_none()).count();
    let mut both = Derivation::extending(given, Room { inputs, latches: other.aig.latches.len() });
    let mut leaves = vec![Edge::FALSE];
    for edge in bound {
        leaves.push(edge.map(|edge| both.edge(edge)).unwrap_or_else(|| both.input()));
    }
    leaves.extend(other.aig.latches.iter().map(|latch| both.latch(latch.reset)));
    both.gates.share_gates();
    let places = Placement(both.gates.copy(&other.aig, |node| leaves[node.index()]));
    for (index, latch) in other.aig.latches.iter().enumerate() {
        both.connect(places.edge(other.aig.latch(index)), places.edge(latch.next));
    }

    let ((mut design, own), mut added) = (both.with_names(), placed(other, &places));
    let is_bound = |bit: &Edge| matches!(other.aig.kind(bit.node()), Kind::Input(n) if bound[n].is_some());
    for (signal, before) in added.signals.iter_mut().zip(&other.signals) {
        if before.bits.iter().any(is_bound) {
            signal.role = Role::Wire;
        }
    }
    design.signals.extend(added.signals);
    design.properties.extend(added.properties);
    design.constraints.extend(added.constraints);
    design.fairness.extend(added.fairness);
    (design, [own, places])
}

impl Design {
    /// A design without names, whose covers are the goals and whose runs keep each edge of `holds` true.
    pub fn of_goals(
        aig: Aig,
        goals: impl IntoIterator<Item = Edge>,
        holds: impl IntoIterator<Item = Edge>,
    ) -> Self {
        let properties = goals.into_iter().map(|goal| Property::new(String::new(), goal, Expect::Fail));
        let constraints =
            holds.into_iter().map(|holds| Constraint { name: String::new(), holds, place: None });
        Self { aig, properties: properties.collect(), constraints: constraints.collect(), ..Self::default() }
    }
}

/// A graph without gates, whose spare latches are always false.
fn leaves(aig: &Aig, room: Room) -> Builder {
    let spare = std::iter::repeat_n(Latch { next: Edge::FALSE, reset: Some(false) }, room.latches);
    Builder::new(aig.inputs + room.inputs, aig.latches.iter().copied().chain(spare).collect())
}

fn shifted(aig: &Aig, room: Room, node: Node) -> Edge {
    let shift = match aig.kind(node) {
        Kind::False | Kind::Input(_) => 0,
        Kind::Latch(_) => room.inputs,
        Kind::And(_) => room.inputs + room.latches,
    };
    Node::new(node.index() + shift).edge()
}

/// All of a design but its graph. Reset functions live on only as the constraint that gives them their force.
fn placed(design: &Design, places: &Placement) -> Design {
    let Design { properties, constraints, fairness, signals, warnings, .. } = design;
    let mut placed = Design {
        properties: properties.clone(),
        constraints: constraints.clone(),
        fairness: fairness.clone(),
        signals: signals.clone(),
        warnings: warnings.clone(),
        ..Design::default()
    };
    placed.move_edges(|edge| places.edge(edge));
    placed
}
