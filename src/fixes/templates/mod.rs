//! Edits for the slips that no change of an expression's value stands for. Nothing here knows whether one helps.

mod constants;
mod missing;
mod wiring;

use explain::{Lead, Purpose};
use itertools::Itertools;
use project::lexer::tokens;
use rtl::{Design, Expr, ExprKind, Item, Part, Reference, Span, Splice, Stmt};
use rustc_hash::{FxHashMap, FxHashSet};

/// What each cycle between a variable and the symptoms adds to the cost of an edit, up to so many.
const REMOTENESS: (f64, u32) = (0.15, 10);

struct Maker<'a> {
    rtl: &'a Design,
    distances: &'a FxHashMap<Span, u32>,
    /// The variables of the module at hand that no output depends on.
    of_checks: FxHashSet<Reference>,
    leads: Vec<Lead>,
}

/// An assignment in the source.
#[derive(Clone, Copy)]
struct Write<'a> {
    target: &'a Expr,
    value: &'a Expr,
    variable: Reference,
    is_blocking: bool,
}

/// `distances` are by the declarations of the variables that matter.
pub fn all(rtl: &Design, distances: &FxHashMap<Span, u32>) -> Vec<Lead> {
    let mut maker = Maker { rtl, distances, of_checks: FxHashSet::default(), leads: Vec::new() };
    for (index, module) in (0..).zip(&rtl.modules) {
        let variables = (0..module.signals.len() as u32).map(|own| Reference { module: index, index: own });
        let variables = variables.filter(|&own| maker.cost(own).is_some()).collect_vec();
        if variables.is_empty() {
            continue;
        }
        maker.of_checks = of_checks(module, &variables);
        variables.iter().for_each(|&variable| maker.declaration(variable, module));
        for (_, item) in &module.items {
            match item {
                Item::Process(_, body) => {
                    maker.missing(body, &variables);
                    maker.process(body);
                    writes(Part::Stmt(body)).for_each(|write| maker.assignment(write, &variables));
                }
                Item::Assign { assignment, .. } => {
                    writes(Part::Expr(assignment)).for_each(|write| maker.assignment(write, &[]))
                }
                Item::Child(child) => maker.connections(child, &variables),
                Item::Gate { .. } | Item::Alias(_) => {}
            }
        }
    }
    maker.parameters();
    maker.leads
}

/// At the end of the top module.
pub fn assumption(rtl: &Design, condition: &str) -> Option<Lead> {
    let declared = rtl.modules[Design::TOP as usize].signals.first()?.span;
    let file = rtl.files.get(declared.file as usize)?;
    let all = tokens(&file.text);
    let end =
        all.iter().find(|token| token.text == "endmodule" && token.offset > file.offset(declared.start))?;
    let splice = Splice::before(
        file.span(declared.file, end.offset..end.end())?,
        format!("  always @* assume ({condition});\n"),
    );
    Some(Lead { splices: vec![splice], purpose: Purpose::Input, cost: 2.0 })
}

fn writes(code: Part<'_>) -> impl Iterator<Item = Write<'_>> {
    code.expressions().filter_map(|own| {
        let ExprKind::Assign { blocking, sides } = &own.kind else { return None };
        Some(Write {
            target: &sides[0],
            value: &sides[1],
            variable: own.roots().next()?.signal()?,
            is_blocking: *blocking,
        })
    })
}

fn writes_to(statement: &Stmt, variable: Reference) -> bool {
    writes(Part::Stmt(statement)).any(|own| own.variable == variable)
}

/// It follows whole processes, so it takes some for the design's that are not.
fn of_checks(module: &rtl::Module, variables: &[Reference]) -> FxHashSet<Reference> {
    let signals = |code: Part| code.expressions().filter_map(Expr::signal).collect_vec();
    let outer =
        module.ports.iter().filter(|port| port.0 != rtl::Direction::In).filter_map(|port| port.1.as_ref());
    let mut serving: FxHashSet<Reference> = outer.flat_map(|own| signals(Part::Expr(own))).collect();
    let mut links = Vec::new();
    for (_, item) in &module.items {
        match item {
            Item::Process(_, body) => links.push((
                writes(Part::Stmt(body)).map(|own| own.variable).collect_vec(),
                signals(Part::Stmt(body)),
            )),
            Item::Assign { assignment: own, .. } => {
                links.push((own.roots().filter_map(Expr::signal).collect(), signals(Part::Expr(own))))
            }
            Item::Child(child) => {
                serving.extend(child.connections.iter().flatten().flat_map(|own| signals(Part::Expr(own))))
            }
            Item::Gate { terminals: all, .. } | Item::Alias(all) => {
                serving.extend(all.iter().flat_map(|own| signals(Part::Expr(own))))
            }
        }
    }
    let declared = variables.iter().filter_map(|&own| {
        Some((vec![own], signals(Part::Expr(module.signals[own.index as usize].initializer.as_ref()?))))
    });
    links.extend(declared);
    // A module with nothing to show for it is all there is to mend.
    let is_closed = serving.is_empty();
    while let Some(at) = links.iter().position(|(written, _)| written.iter().any(|own| serving.contains(own)))
    {
        serving.extend(links.swap_remove(at).1);
    }
    variables.iter().copied().filter(|own| !is_closed && !serving.contains(own)).collect()
}

impl Maker<'_> {
    /// `None` for a variable that cannot affect the symptoms.
    fn cost(&self, variable: Reference) -> Option<f64> {
        Some(
            REMOTENESS.0 * f64::from(REMOTENESS.1.min(*self.distances.get(&self.rtl.signal(variable).span)?)),
        )
    }

    /// An edit that changes what a variable gets.
    fn offer(&mut self, variable: Reference, cost: f64, splices: impl Into<Vec<Splice>>) {
        let (purpose, more) =
            if self.of_checks.contains(&variable) { (Purpose::Checker, 1.5) } else { (Purpose::Design, 0.0) };
        self.leads.extend(self.cost(variable).map(|remoteness| Lead {
            splices: splices.into(),
            purpose,
            cost: cost + more + remoteness,
        }));
    }

    fn width(&self, variable: Reference) -> usize {
        self.rtl.ty(self.rtl.signal(variable).ty).width
    }
}
