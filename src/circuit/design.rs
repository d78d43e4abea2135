//! A circuit together with what is asked of it and what its parts are called.

use diagnostic::{Diagnostic, Place};

use super::{Aig, Auto, Edge, Ports, Role, Signal, Twins};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Expect {
    /// An assertion. Unless it is one of liveness or an error, every local verdict assumes it in earlier cycles.
    Hold,
    /// A cover: its failure is the state to reach, and it is never assumed.
    Fail,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Property {
    /// Identifies the property across revisions.
    pub name: String,
    /// Its hierarchical name under the top, where that is another.
    pub path: Option<String>,
    /// True in a cycle that violates the property.
    pub bad: Edge,
    pub expect: Expect,
    pub place: Option<Place>,
    /// For liveness, where `bad` is false: an endless run violates it if each of these is true again and again.
    pub justice: Option<Vec<Edge>>,
    pub trigger: Option<Trigger>,
    /// Whether `bad` shows a violation only if the inputs pick it out. Assuming it then leaves others possible.
    pub is_partial: bool,
    /// Whether SymbiYosys counts it a step after the cycle that it samples, as it does a clocked check.
    pub is_late: bool,
    /// Whether it is an automatic check, or says that a call of `$error` or `$fatal` is never reached. Such an
    /// assertion is never assumed.
    pub is_error: bool,
    pub auto: Option<Auto>,
    /// For a deadlock, the register that must always be able to change. No run alone shows that it cannot, so `bad`
    /// is a free input, which marks the cycle of a trace from which that has been proved.
    pub state: Vec<Edge>,
}

/// What must happen for an assertion to test anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Trigger {
    pub edge: Edge,
    /// False where it is only that the assertion is not disabled, which is news only if it never happens.
    pub is_stated: bool,
}

impl Property {
    pub fn new(name: String, bad: Edge, expect: Expect) -> Self {
        Self {
            name,
            path: None,
            bad,
            expect,
            place: None,
            justice: None,
            trigger: None,
            is_partial: false,
            is_late: false,
            is_error: false,
            auto: None,
            state: Vec::new(),
        }
    }

    pub fn is_liveness(&self) -> bool {
        self.justice.is_some()
    }

    pub fn is_deadlock(&self) -> bool {
        !self.state.is_empty()
    }

    /// The one edge that best shows it going wrong.
    pub fn alarm(&self) -> &Edge {
        self.justice.iter().flatten().next().unwrap_or(&self.bad)
    }

    pub fn is_safety_assertion(&self) -> bool {
        self.expect == Expect::Hold && !self.is_liveness() && !self.is_deadlock()
    }

    /// Whether local verdicts assume it in earlier cycles.
    pub fn is_assumed(&self) -> bool {
        self.is_safety_assertion() && !self.is_error
    }
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Constraint {
    pub name: String,
    /// True in every cycle of a run, the last included.
    pub holds: Edge,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Design {
    pub aig: Aig,
    pub properties: Vec<Property>,
    pub constraints: Vec<Constraint>,
    /// Each is true again and again in an endless run that counts.
    pub fairness: Vec<Constraint>,
    /// Latches that start as a function of the first cycle, each with that. See `resets.rs`.
    pub resets: Vec<(usize, Edge)>,
    pub signals: Vec<Signal>,
    /// Present in a design that was read to be compared.
    pub ports: Option<Ports>,
    /// Present in one that compares two.
    pub twins: Option<Twins>,
    /// What the reader skipped or doubted.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Design {
    /// Whether both ask the same questions of the same circuit, whatever its parts are called.
    pub fn has_same_logic(&self, other: &Self) -> bool {
        let question = |property: &Property| Property {
            name: String::new(),
            path: None,
            place: None,
            ..property.clone()
        };
        let holds = |constraints: &[Constraint]| constraints.iter().map(|c| c.holds).collect::<Vec<_>>();
        self.aig == other.aig
            && self.properties.iter().map(question).eq(other.properties.iter().map(question))
            && holds(&self.constraints) == holds(&other.constraints)
            && holds(&self.fairness) == holds(&other.fairness)
    }

    /// What is true again and again on an endless run that violates a liveness property.
    pub fn recurring(&self, property: usize) -> Vec<Edge> {
        let justice = self.properties[property].justice.iter().flatten().copied();
        justice.chain(self.fairness.iter().map(|constraint| constraint.holds)).collect()
    }

    /// The edges on which verdicts depend.
    pub fn roots(&self) -> impl Iterator<Item = Edge> {
        let own = self.properties.iter().flat_map(|property| {
            property.justice.iter().flatten().chain(&property.state).chain([&property.bad])
        });
        let own =
            own.chain(self.ports.iter().flat_map(|ports| &ports.outputs).flat_map(|output| &output.bits));
        own.copied().chain(self.constraints.iter().chain(&self.fairness).map(|constraint| constraint.holds))
    }

    /// Renumbers every edge outside the graph.
    pub fn move_edges(&mut self, moved: impl Fn(Edge) -> Edge) {
        let outputs = self.ports.iter_mut().flat_map(|ports| &mut ports.outputs);
        let bits = self.signals.iter_mut().chain(outputs).flat_map(|signal| &mut signal.bits);
        let properties =
            self.properties.iter_mut().flat_map(|Property { bad, justice, trigger, state, .. }| {
                justice
                    .iter_mut()
                    .flatten()
                    .chain(state)
                    .chain([bad])
                    .chain(trigger.as_mut().map(|trigger| &mut trigger.edge))
            });
        let constraints = self.constraints.iter_mut().chain(&mut self.fairness).map(|c| &mut c.holds);
        let resets = self.resets.iter_mut().map(|(_, function)| function);
        bits.chain(properties).chain(constraints).chain(resets).for_each(|edge| *edge = moved(*edge));
    }

    /// By node, a name for each input and latch; empty where there is none.
    pub fn leaf_names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.aig.first_gate()];
        for signal in self.signals.iter().filter(|signal| signal.role != Role::Wire) {
            for (bit, edge) in signal.bits.iter().enumerate().filter(|(_, edge)| edge.node().index() > 0) {
                if let Some(name) = names.get_mut(edge.node().index()).filter(|name| name.is_empty()) {
                    *name = signal.bit_label(bit);
                }
            }
        }
        names
    }

    /// The constraints, and then those of fairness.
    pub fn assumptions(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().chain(&self.fairness)
    }

    /// The properties that local verdicts assume, with their indices.
    pub fn assertions(&self) -> impl Iterator<Item = (usize, &Property)> {
        self.properties.iter().enumerate().filter(|(_, property)| property.is_assumed())
    }
}
