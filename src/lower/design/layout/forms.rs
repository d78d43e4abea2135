//! The names that a signal's values and parts have in the source.
//!
//! Verilog has no enums, so a state is told by its use: a variable that is only ever given parameters,
//! or other such variables, takes its names from them.

use std::sync::Arc;

use circuit::{self, Form};
use itertools::Itertools;
use rtl::{Design, Expr, ExprKind, Item, Module, Part, Reference, Shape, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A packed array with more elements than this is shown as one bus.
const MOST_ELEMENTS: usize = 256;

pub struct Forms<'a> {
    design: &'a Design,
    of_types: FxHashMap<u32, Option<Arc<Form>>>,
    of_states: FxHashMap<Reference, Arc<Form>>,
}

/// What is assigned to the variables of a module.
#[derive(Default)]
struct Uses<'a> {
    names: Vec<(Reference, &'a str, &'a str)>,
    /// Pairs of which one is assigned to the other.
    links: Vec<(Reference, Reference)>,
    computed: FxHashSet<Reference>,
}

impl<'a> Forms<'a> {
    pub fn new(design: &'a Design) -> Self {
        let of_states = design.modules.iter().flat_map(|module| Uses::of(design, module).states(design));
        Self { design, of_types: FxHashMap::default(), of_states: of_states.collect() }
    }

    pub fn of_state(&self, signal: Reference) -> Option<Arc<Form>> {
        self.of_states.get(&signal).cloned()
    }

    pub fn of_type(&mut self, id: TypeId) -> Option<Arc<Form>> {
        if let Some(form) = self.of_types.get(&id.0) {
            return form.clone();
        }
        let design = self.design;
        let mut part = |suffix: String, offset: usize, ty: TypeId| circuit::Member {
            suffix,
            bits: offset..offset + design.ty(ty).width,
            form: self.of_type(ty),
        };
        let form = match &design.ty(id).shape {
            Shape::Enum(_, members) => {
                let known = members.iter().filter_map(|(name, digits)| Some((name.clone(), bits(digits)?)));
                Some(Form::Named(known.collect()))
            }
            Shape::Struct(fields) | Shape::Union(fields) => {
                let field = |(place, (name, ty)): (usize, &(String, TypeId))| {
                    part(format!(".{name}"), design.offset(id, place), *ty)
                };
                Some(Form::Parts(fields.iter().enumerate().map(field).collect()))
            }
            &Shape::Array(dimension, element)
                if !matches!(design.ty(element).shape, Shape::Bit) && dimension.count() <= MOST_ELEMENTS =>
            {
                let width = design.ty(element).width;
                let indices = (0..dimension.count()).map(|steps| dimension.index(steps));
                let elements = indices.map(|index| {
                    part(format!("[{index}]"), dimension.position(index) as usize * width, element)
                });
                Some(Form::Parts(elements.collect()))
            }
            _ => None,
        };
        self.of_types.entry(id.0).or_insert(form.map(Arc::new)).clone()
    }
}

impl<'a> Uses<'a> {
    fn of(design: &'a Design, module: &'a Module) -> Self {
        let mut uses = Self::default();
        let code = module.items.iter().filter_map(|(_, item)| match item {
            Item::Process(_, body) => Some(Part::Stmt(body)),
            Item::Assign { assignment, .. } => Some(Part::Expr(assignment)),
            _ => None,
        });
        for expression in code.flat_map(Part::expressions) {
            if let ExprKind::Assign { sides, .. } = &expression.kind
                && let ExprKind::Signal(target) = sides[0].kind
                && design.ty(sides[0].ty).width > 1
            {
                uses.take(design, target, &sides[1]);
            }
        }
        uses
    }

    fn take(&mut self, design: &'a Design, target: Reference, value: &'a Expr) {
        match &value.kind {
            ExprKind::Convert(_, inner) => self.take(design, target, inner),
            ExprKind::Conditional(parts) => parts[1..].iter().for_each(|arm| self.take(design, target, arm)),
            ExprKind::Signal(other) => self.links.push((target, *other)),
            ExprKind::Constant(digits) => {
                self.names.extend(design.constant_name(value.span).map(|name| (target, name, &**digits)));
            }
            _ => drop(self.computed.insert(target)),
        }
    }

    fn states(self, design: &Design) -> Vec<(Reference, Arc<Form>)> {
        let width = |signal: Reference| design.ty(design.signal(signal).ty).width;
        let alike = self.links.iter().filter(|&&(a, b)| width(a) == width(b));
        let neighbours = alike.flat_map(|&(a, b)| [(a, b), (b, a)]).into_group_map();
        let names =
            self.names.iter().map(|&(signal, name, digits)| (signal, (name, digits))).into_group_map();
        let (mut seen, mut states) = (FxHashSet::default(), Vec::new());
        for &(first, ..) in &self.names {
            let (mut family, mut pending) = (Vec::new(), vec![first]);
            while let Some(signal) = pending.pop() {
                if seen.insert(signal) {
                    family.push(signal);
                    pending.extend(neighbours.get(&signal).into_iter().flatten());
                }
            }
            let sized = |&(name, digits): &(&str, &str)| {
                let mut bits = bits(digits)?;
                bits.resize(width(first), false);
                Some((name.to_owned(), bits))
            };
            let own = family.iter().filter_map(|signal| names.get(signal)).flatten();
            let own = own.filter_map(sized).unique_by(|(_, bits)| bits.clone()).collect_vec();
            if own.len() > 1 && family.iter().all(|signal| !self.computed.contains(signal)) {
                let form = Arc::new(Form::Named(own));
                states.extend(family.into_iter().map(|signal| (signal, form.clone())));
            }
        }
        states
    }
}

/// `None` for digits with an `x` or a `z`.
fn bits(digits: &str) -> Option<Vec<bool>> {
    digits.bytes().rev().map(|digit| matches!(digit, b'0' | b'1').then_some(digit == b'1')).collect()
}
