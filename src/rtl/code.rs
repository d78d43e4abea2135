//! All the code of a module or a design, wherever it stands.

use super::{Design, Item, Module, Part};

impl Design {
    /// Every statement, expression and property.
    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.modules.iter().flat_map(parts_of).chain(self.resets.iter().map(Part::Expr)).flat_map(Part::all)
    }
}

impl Module {
    /// The bodies of its processes, and of the subroutines that are called.
    pub fn code(&self) -> impl Iterator<Item = Part<'_>> {
        let processes = self.items.iter().filter_map(|(_, item)| match item {
            Item::Process(_, body) => Some(body),
            _ => None,
        });
        processes.chain(self.subroutines.iter().flatten().map(|subroutine| &subroutine.body)).map(Part::Stmt)
    }
}

/// The outermost statements and expressions.
fn parts_of(module: &Module) -> Vec<Part<'_>> {
    let clocks = module
        .scopes
        .iter()
        .flat_map(|scope| scope.default_clock.iter().chain(&scope.global_clock))
        .flatten();
    let expressions = (clocks.flat_map(|event| event.condition.iter().chain([&event.signal])))
        .chain(module.scopes.iter().flat_map(|scope| &scope.default_disable))
        .chain(module.signals.iter().flat_map(|signal| &signal.initializer))
        .chain(module.ports.iter().flat_map(|(_, port)| port));
    let mut parts: Vec<Part> = expressions.map(Part::Expr).chain(module.code()).collect();
    for (_, item) in &module.items {
        match item {
            Item::Process(..) => {}
            Item::Assign { assignment, .. } => parts.push(Part::Expr(assignment)),
            Item::Gate { terminals: all, .. } | Item::Alias(all) => parts.extend(all.iter().map(Part::Expr)),
            Item::Child(child) => parts.extend(child.connections.iter().flatten().map(Part::Expr)),
        }
    }
    parts
}
