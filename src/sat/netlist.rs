//! Free variables and the gates defined over them.
//!
//! Invariant: a gate reads only lower variables, each at most once, and depends on every one that
//! it reads. Unused pins come last and carry the constant false.

use rustc_hash::FxHashMap;

use super::shape::Shape;
use super::{Lit, Truth, Var};

type FxIndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// A reason packs a variable and a set of pins into 32 bits.
const MAX_VARS: usize = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    pub pins: [Lit; 4],
    /// Index into `shapes`; 0 for a free variable.
    pub shape: u32,
}

impl Gate {
    const FREE: Self = Self { pins: [Lit::FALSE; 4], shape: 0 };

    pub fn is_free(&self) -> bool {
        self.shape == 0
    }

    pub fn used_pins(&self) -> impl Iterator<Item = (usize, Lit)> + use<> {
        self.pins.into_iter().enumerate().take_while(|(_, lit)| !lit.is_constant())
    }
}

/// How to express a function by a shape that differs from it only in negations.
#[derive(Clone, Copy)]
struct Fit {
    shape: u32,
    negated_pins: u8,
    negated_output: bool,
}

#[derive(Clone)]
pub struct Netlist {
    pub(super) gates: Vec<Gate>,
    pub(super) shapes: Vec<Shape>,
    fits: FxHashMap<Truth, Fit>,
    known: FxHashMap<Gate, Var>,
}

impl Default for Netlist {
    fn default() -> Self {
        Self {
            gates: vec![Gate::FREE],
            shapes: vec![Shape::free()],
            fits: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }
}

impl Netlist {
    pub fn var_count(&self) -> usize {
        self.gates.len()
    }

    pub fn free(&mut self) -> Lit {
        self.push(Gate::FREE).lit()
    }

    /// A literal equal to `truth` of `pins`. Constants are folded and equal gates are shared.
    pub fn gate(&mut self, truth: Truth, pins: [Lit; 4]) -> Lit {
        let (truth, mut pins) = normalise(truth, pins);
        if pins[1].is_constant() {
            return pins[0] ^ (truth.0 & 1 == 1);
        }
        let fit = self.fit(truth);
        for (n, pin) in pins.iter_mut().enumerate() {
            *pin = *pin ^ (fit.negated_pins >> n & 1 == 1);
        }
        let gate = Gate { pins, shape: fit.shape };
        let fresh = Var::new(self.gates.len());
        let var = *self.known.entry(gate).or_insert(fresh);
        if var == fresh {
            self.push(gate);
        }
        var.lit() ^ fit.negated_output
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.gate(Truth::AND, [a.min(b), a.max(b), Lit::FALSE, Lit::FALSE])
    }

    pub fn choose(&mut self, select: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise { then } else { self.gate(Truth::CHOICE, [select, then, otherwise, Lit::FALSE]) }
    }

    /// By variable, its value where these free literals are true, and every other free variable is false.
    pub fn evaluate(&self, chosen: &[Lit]) -> Vec<bool> {
        let mut values = vec![false; self.gates.len()];
        chosen.iter().for_each(|lit| values[lit.var().index()] = !lit.is_negated());
        for (index, gate) in self.gates.iter().enumerate().filter(|(_, gate)| !gate.is_free()) {
            let is_high = |pin: &Lit| u16::from(values[pin.var().index()] != pin.is_negated());
            let row = gate.pins.iter().rev().fold(0, |row, pin| row << 1 | is_high(pin));
            values[index] = self.shapes[gate.shape as usize].truth.0 >> row & 1 == 1;
        }
        values
    }

    /// The function and pins of a gate, or `None` for a free variable.
    pub fn definition(&self, var: Var) -> Option<(Truth, [Lit; 4])> {
        let gate = &self.gates[var.index()];
        (!gate.is_free()).then(|| (self.shapes[gate.shape as usize].truth, gate.pins))
    }

    /// The free variables behind `root`, unless more than `most` variables lie behind it.
    pub fn leaves(&self, root: Var, most: usize) -> Option<Vec<Var>> {
        let (mut cone, mut done) = (FxIndexSet::from_iter([root]), 0);
        while let Some(var) = cone.get_index(done).filter(|_| cone.len() <= most) {
            cone.extend(self.gates[var.index()].used_pins().map(|(_, pin)| pin.var()));
            done += 1;
        }
        (cone.len() <= most)
            .then(|| cone.into_iter().filter(|var| self.gates[var.index()].is_free()).collect())
    }

    /// By variable, whether it is one of `sources` or a gate that reads one, however indirectly.
    pub fn reached_from(&self, sources: impl Iterator<Item = Var>) -> Vec<bool> {
        let mut reached = vec![false; self.gates.len()];
        sources.for_each(|source| reached[source.index()] = true);
        for (index, gate) in self.gates.iter().enumerate() {
            reached[index] |= gate.pins.iter().any(|pin| reached[pin.var().index()]);
        }
        reached
    }

    /// Gives up sharing with the gates made so far, which makes the netlist cheap to clone.
    pub fn seal(&mut self) {
        self.known = FxHashMap::default();
    }

    fn push(&mut self, gate: Gate) -> Var {
        assert!(self.gates.len() < MAX_VARS, "the netlist has outgrown the solver");
        self.gates.push(gate);
        Var::new(self.gates.len() - 1)
    }

    /// Few shapes keep the rule tables in the first-level cache.
    fn fit(&mut self, truth: Truth) -> Fit {
        if let Some(&fit) = self.fits.get(&truth) {
            return fit;
        }
        let variants = (0..16u8).map(|negated_pins| {
            let pins = (0..4).filter(|pin| negated_pins >> pin & 1 == 1);
            let variant = pins.fold(truth, Truth::negate_pin);
            let negated_output = variant.0 & 1 == 1;
            (variant ^ negated_output, negated_pins, negated_output)
        });
        let (least, negated_pins, negated_output) = variants.min().expect("sixteen variants");
        let shape = self.shapes.iter().position(|shape| shape.truth == least).unwrap_or_else(|| {
            self.shapes.push(Shape::new(least));
            self.shapes.len() - 1
        });
        let fit = Fit { shape: shape as u32, negated_pins, negated_output };
        self.fits.insert(truth, fit);
        fit
    }
}

/// Rewrites a function over distinct, positive, needed pins in rising order.
#[inline]
fn normalise(mut truth: Truth, pins: [Lit; 4]) -> (Truth, [Lit; 4]) {
    const UNUSED: u32 = u32::MAX;
    let mut vars = [UNUSED; 4];
    for (n, pin) in pins.into_iter().enumerate() {
        let var = pin.var().index() as u32;
        if pin.is_constant() {
            truth = truth.fix(n, pin == Lit::TRUE);
        } else if let Some(twin) = vars[..n].iter().position(|&other| other == var) {
            truth = truth.substitute(n, Truth::PINS[twin] ^ pin.is_negated());
        } else {
            vars[n] = var;
            truth = if pin.is_negated() { truth.negate_pin(n) } else { truth };
        }
    }
    for (n, var) in vars.iter_mut().enumerate() {
        *var = if truth.depends_on(n) { *var } else { UNUSED };
    }
    // A sorting network, which the truth table follows.
    for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        if vars[low] > vars[high] {
            vars.swap(low, high);
            truth = truth.swap_pins(low, high);
        }
    }
    (truth, vars.map(|var| if var == UNUSED { Lit::FALSE } else { Var::new(var as usize).lit() }))
}
