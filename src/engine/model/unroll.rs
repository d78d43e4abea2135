//! Copies of a model for successive cycles, built only as far as they are asked for.

use circuit::{Design, Edge};
use evidence::Trace;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sat::{Interrupted, Lit, Solver, Truth, Var};

use super::memories::Contents;
use super::{Model, Start, Unroll};

/// Beyond about this many bytes, a deeper unrolling costs more than it is likely to find.
const MEMORY_BUDGET: usize = 256 << 20;
const BYTES_PER_VARIABLE: usize = 160;

pub struct Unrolling<'a> {
    pub solver: Solver<'a>,
    model: &'a Model,
    start: Start,
    /// By cycle, then by the model's variable.
    copies: Vec<Vec<Option<Lit>>>,
    /// The cycle and the model's variable of each free variable.
    origins: FxHashMap<Var, (usize, Var)>,
    /// Present if inputs that the constraints leave one value are taken for constants: those so far, with their cycles.
    forced: Option<Vec<(usize, Lit)>>,
    /// Present if the words of large memories are left out.
    contents: Option<Contents<'a>>,
}

impl<'a> Unrolling<'a> {
    pub fn new(model: &'a Model, start: Start, should_stop: &'a dyn Fn() -> bool) -> Self {
        let solver = Solver::new(Default::default(), should_stop);
        Self {
            solver,
            model,
            start,
            copies: Vec::new(),
            origins: FxHashMap::default(),
            forced: None,
            contents: None,
        }
    }

    /// For a search in which every run keeps every constraint. A reset that an assumption drives is then a constant,
    /// and so is all that follows from it, such as a count of the cycles.
    pub fn of_runs(model: &'a Model, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { forced: Some(Vec::new()), ..Self::new(model, Start::Reset, should_stop) }
    }

    /// Leaves out the words of large memories. One that is asked for all the same is a copy that no read sees.
    pub fn without_words(self) -> Self {
        let contents = (!self.model.memories.reads.is_empty()).then(|| Contents::new(self.model, self.start));
        Self { contents, ..self }
    }

    pub fn is_full(&self) -> bool {
        self.is_full_with(0)
    }

    /// Whether it would be full with so many cycles, which another method may have cleared far ahead.
    pub fn is_full_with(&self, cycles: usize) -> bool {
        let tables =
            self.copies.len().max(cycles) * self.model.netlist.var_count() * size_of::<Option<Lit>>();
        tables + self.solver.netlist().var_count() * BYTES_PER_VARIABLE > MEMORY_BUDGET
    }

    /// The solver's literal for a literal of the model in one cycle.
    pub fn at(&mut self, cycle: usize, lit: Lit) -> Result<Lit, Interrupted> {
        while self.copies.len() <= cycle {
            let mut copies = vec![None; self.model.netlist.var_count()];
            copies[0] = Some(Lit::FALSE);
            self.copies.push(copies);
            while self.forced.is_some() && self.force_inputs()? {}
        }
        self.in_table(cycle, lit)
    }

    /// Makes constants of the newest cycle's inputs that its constraints plainly imply, and tells whether there are any.
    /// A run that ends sooner reads none of them.
    fn force_inputs(&mut self) -> Result<bool, Interrupted> {
        let (cycle, model) = (self.copies.len() - 1, self.model);
        let mut implied: Vec<Lit> =
            model.constraints.iter().map(|&lit| self.in_table(cycle, lit)).try_collect()?;
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(lit) = implied.pop() {
            if lit.is_constant() || !seen.insert(lit.var()) {
                continue;
            }
            let Some((truth, pins)) = self.solver.netlist().definition(lit.var()) else {
                let origin = self.origins.get(&lit.var()).filter(|origin| origin.0 == cycle);
                found.extend(origin.map(|origin| origin.1.lit() ^ lit.is_negated()));
                continue;
            };
            let never = if lit.is_negated() { Truth::TRUE } else { !Truth::TRUE };
            let needs = |(n, value): &(usize, bool)| truth.depends_on(*n) && truth.fix(*n, !value) == never;
            implied.extend(
                (0..pins.len())
                    .cartesian_product([false, true])
                    .filter(needs)
                    .map(|(n, value)| pins[n] ^ !value),
            );
        }
        if found.is_empty() {
            return Ok(false);
        }
        let table = &mut self.copies[cycle];
        (1..table.len())
            .filter(|&var| model.netlist.definition(Var::new(var)).is_some())
            .for_each(|var| table[var] = None);
        found.iter().for_each(|lit| table[lit.var().index()] = Some(Lit::TRUE ^ lit.is_negated()));
        self.forced.iter_mut().for_each(|forced| forced.extend(found.iter().map(|&lit| (cycle, lit))));
        Ok(true)
    }

    fn in_table(&mut self, cycle: usize, lit: Lit) -> Result<Lit, Interrupted> {
        let copy = self.try_unroll((cycle, lit.var()), |this| this.solver.spend(1))?;
        self.solver.spend(1).map(|()| copy ^ lit.is_negated())
    }

    /// The inputs, and latches of cycle 0, that the solver's last model needs, each with its cycle.
    pub fn choices(&self) -> impl Iterator<Item = (usize, Lit)> {
        self.origins_of(self.solver.support())
    }

    /// What those of the literals that are free stand for in the model, each with its cycle; and then the forced inputs.
    pub fn origins_of(&self, lits: impl IntoIterator<Item = Lit>) -> impl Iterator<Item = (usize, Lit)> {
        let lits = Vec::from_iter(lits);
        let words = self.contents.iter().flat_map(|own| own.first_values(self.solver.netlist(), &lits));
        let words = words.map(|word| (0, self.model.root(word))).collect_vec();
        let free = lits.into_iter().filter_map(|lit| {
            let &(cycle, var) = self.origins.get(&lit.var())?;
            Some((cycle, var.lit() ^ lit.is_negated()))
        });
        free.chain(words).chain(self.forced.iter().flatten().copied())
    }

    /// The trace that the solver's last model describes.
    pub fn trace(&self, design: &Design, cycles: usize) -> Trace {
        self.model.trace(design, cycles, self.choices())
    }

    /// The copy of a literal, or the variable that must be copied first.
    pub fn known(&self, cycle: usize, lit: Lit) -> Result<Lit, (usize, Var)> {
        self.copies[cycle][lit.var().index()].map(|copy| copy ^ lit.is_negated()).ok_or((cycle, lit.var()))
    }

    /// The same for a variable that reads a memory; `None` for any other.
    fn read(&mut self, cycle: usize, var: Var) -> Result<Option<Lit>, (usize, Var)> {
        let Some(mut needs) = self.contents.as_ref().and_then(|own| own.needs(var, cycle)) else {
            return Ok(None);
        };
        needs.try_for_each(|(cycle, edge)| self.known(cycle, self.model.root(edge)).map(drop))?;
        drop(needs);
        let Self { contents, solver, copies, model, .. } = self;
        let copy = |cycle: usize, edge: Edge| {
            let lit = model.root(edge);
            copies[cycle][lit.var().index()].expect("it is among the needs") ^ lit.is_negated()
        };
        Ok(contents.as_mut().map(|own| own.read(var, cycle, solver.netlist_mut(), copy)))
    }
}

impl Unroll<Var, Lit> for Unrolling<'_> {
    fn slot(&mut self, (cycle, var): (usize, Var)) -> &mut Option<Lit> {
        &mut self.copies[cycle][var.index()]
    }

    fn copy(&mut self, (cycle, var): (usize, Var)) -> Result<Lit, (usize, Var)> {
        if let Some(word) = self.read(cycle, var)? {
            return Ok(word);
        }
        if let Some((truth, mut pins)) = self.model.netlist.definition(var) {
            // A constant pin often makes others irrelevant, and their cones are then never built.
            let constants =
                pins.iter().enumerate().filter_map(|(n, &pin)| Some((n, self.known(cycle, pin).ok()?)));
            let truth = constants
                .filter(|(_, copy)| copy.is_constant())
                .fold(truth, |truth, (n, copy)| truth.fix(n, copy == Lit::TRUE));
            for (n, pin) in pins.iter_mut().enumerate() {
                *pin = if truth.depends_on(n) { self.known(cycle, *pin)? } else { Lit::FALSE };
            }
            return Ok(self.solver.netlist_mut().gate(truth, pins));
        }
        if let Some(register) = self.model.register(var) {
            if cycle > 0 {
                return self.known(cycle - 1, register.next);
            }
            if let Some(value) = self.start.value(register.reset) {
                return Ok(Lit::FALSE ^ value);
            }
        }
        let free = self.solver.netlist_mut().free();
        self.origins.insert(free.var(), (cycle, var));
        Ok(free)
    }
}
