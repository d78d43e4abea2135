//! Loops in the wiring that no value ever goes round: a ring of multiplexers, or a latch that gates the
//! clock of its own enable.
//!
//! A loop is first cut, by an input that stands for one of its nets. With that input unknown, the loop is
//! run in three values until nothing more becomes known (Malik, TCAD 1994). If the net is then known
//! whatever the inputs and registers are, as many rounds of the plain gates give its value.

use circuit::{Edge, Node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sat::{Answer, Cdcl, Lit, Netlist};

use super::graph::Graph;

/// Past any of these limits a loop stays cut, and so is refused.
const MOST_CONFLICTS: usize = 20_000;
const MOST_GATES: usize = 1 << 18;
/// Conflicts times variables, in one query.
const MOST_WORK: usize = 1 << 27;

pub struct Cut {
    pub input: Edge,
    /// What the net is, given that input.
    pub value: Edge,
}

/// What replaces some nodes.
#[derive(Default)]
pub struct Replacements(FxHashMap<Node, Edge>);

impl Replacements {
    pub fn of(&self, edge: Edge) -> Edge {
        self.0.get(&edge.node()).map_or(edge, |&new| new ^ edge.is_inverted())
    }
}

/// Whether a value is known to be true, and whether it is known to be false.
type Rails = [Lit; 2];

/// The gates as the solver has them, kept from one loop to the next.
#[derive(Default)]
pub struct Loops {
    formula: Netlist,
    lits: FxHashMap<Node, Lit>,
}

impl Loops {
    /// Replaces each cut that has one value, and all that reads it. Only `gates` may read the cuts.
    pub fn close(&mut self, graph: &mut Graph, cuts: &[Cut], gates: &[Node]) -> Replacements {
        let readers = readers(graph, cuts, gates);
        let ring = feeding(graph, cuts, &readers);
        let (rounds, are_closed) = self.rounds(graph, cuts, &ring);
        let closed = || cuts.iter().zip(&are_closed).filter(|(_, is_closed)| **is_closed).map(|(cut, _)| cut);
        let mut values = closed().map(|_| Edge::FALSE).collect_vec();
        let given =
            |values: Vec<Edge>| Replacements(closed().map(|cut| cut.input.node()).zip(values).collect());
        if values.is_empty() {
            return Replacements::default();
        }
        for _ in 0..rounds {
            let round = copy(graph, &ring, given(values), false);
            values = closed().map(|cut| round.of(cut.value)).collect();
        }
        copy(graph, &readers, given(values), true)
    }

    /// How many rounds make more known, and by cut whether it is always known after those.
    fn rounds(&mut self, graph: &Graph, cuts: &[Cut], ring: &[Node]) -> (usize, Vec<bool>) {
        let mut solver = Cdcl::new(&|| false);
        let (mut rounds, mut values) = (0, vec![[Lit::FALSE; 2]; cuts.len()]);
        while rounds < cuts.len() && rounds * ring.len() < MOST_GATES {
            let next = self.round(graph, cuts, ring, &values);
            // A round too many does no harm, and a query after each would take quadratic time.
            if rounds < 4 || rounds.is_power_of_two() {
                let pairs = values.iter().flatten().zip(next.iter().flatten());
                let gains = pairs.map(|(&old, &new)| self.formula.and(new, !old)).collect_vec();
                if self.can_any(&mut solver, &gains) != Answer::Sat {
                    break;
                }
            }
            (rounds, values) = (rounds + 1, next);
        }
        // By cut, when it is unknown. Each model rules out at least one.
        let unknowns = values.into_iter().map(|[one, zero]| Some(self.formula.and(!one, !zero)));
        let mut hopes = unknowns.collect_vec();
        loop {
            match self.can_any(&mut solver, &hopes.iter().flatten().copied().collect_vec()) {
                Answer::Unsat => return (rounds, hopes.iter().map(Option::is_some).collect()),
                Answer::Unknown => return (rounds, vec![false; cuts.len()]),
                Answer::Sat => {
                    hopes.iter_mut().for_each(|hope| _ = hope.take_if(|lit| solver.is_true(*lit)));
                }
            }
        }
    }

    fn can_any(&mut self, solver: &mut Cdcl, lits: &[Lit]) -> Answer {
        let none = lits.iter().fold(Lit::TRUE, |none, &lit| self.formula.and(none, !lit));
        let answer = solver.encode(&self.formula, lits).and_then(|()| {
            let conflicts = MOST_CONFLICTS.min(MOST_WORK / solver.size());
            solver.solve(&self.formula, &[!none], conflicts as u64)
        });
        answer.unwrap_or(Answer::Unknown)
    }

    fn round(&mut self, graph: &Graph, cuts: &[Cut], ring: &[Node], values: &[Rails]) -> Vec<Rails> {
        let mut rails = cuts.iter().map(|cut| cut.input.node()).zip(values.iter().copied()).collect();
        for &gate in ring {
            let [a, b] = operands(graph, gate).map(|operand| self.rails(graph, &rails, operand));
            rails.insert(gate, [self.formula.and(a[0], b[0]), !self.formula.and(!a[1], !b[1])]);
        }
        cuts.iter().map(|cut| self.rails(graph, &rails, cut.value)).collect()
    }

    fn rails(&mut self, graph: &Graph, of_ring: &FxHashMap<Node, Rails>, edge: Edge) -> Rails {
        let [one, zero] = of_ring.get(&edge.node()).copied().unwrap_or_else(|| {
            let lit = self.lit(graph, edge.node());
            [lit, !lit]
        });
        if edge.is_inverted() { [zero, one] } else { [one, zero] }
    }

    fn lit(&mut self, graph: &Graph, node: Node) -> Lit {
        if let Some(&lit) = self.lits.get(&node) {
            return lit;
        }
        let lit = match graph.operands(node) {
            Some(operands) => {
                let [a, b] = operands.map(|operand| self.lit(graph, operand.node()) ^ operand.is_inverted());
                self.formula.and(a, b)
            }
            None if node.edge() == Edge::FALSE => Lit::FALSE,
            None => self.formula.free(),
        };
        self.lits.insert(node, lit);
        lit
    }
}

fn operands(graph: &Graph, gate: Node) -> [Edge; 2] {
    graph.operands(gate).expect("it is a gate")
}

/// Those of the gates that depend on a cut.
fn readers(graph: &Graph, cuts: &[Cut], gates: &[Node]) -> Vec<Node> {
    let mut read: FxHashSet<Node> = cuts.iter().map(|cut| cut.input.node()).collect();
    let reads = |&gate: &Node| {
        operands(graph, gate).iter().any(|operand| read.contains(&operand.node())) && read.insert(gate)
    };
    gates.iter().copied().filter(reads).collect()
}

/// Those of the gates on which a cut depends.
fn feeding(graph: &Graph, cuts: &[Cut], gates: &[Node]) -> Vec<Node> {
    let (mut needed, mut ring) = (FxHashSet::from_iter(cuts.iter().map(|cut| cut.value.node())), Vec::new());
    for &gate in gates.iter().rev() {
        if needed.contains(&gate) {
            needed.extend(operands(graph, gate).map(Edge::node));
            ring.push(gate);
        }
    }
    ring.reverse();
    ring
}

/// Builds the gates again over what replaces their operands.
fn copy(graph: &mut Graph, gates: &[Node], mut new: Replacements, keeps_taps: bool) -> Replacements {
    for &gate in gates {
        let [a, b] = operands(graph, gate).map(|operand| new.of(operand));
        let is_tap = keeps_taps && graph.tapped(gate).is_some();
        new.0.insert(gate, if is_tap { graph.tap(a) } else { graph.gates.and(a, b) });
    }
    new
}
