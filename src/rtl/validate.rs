//! Checks that each index in a tree leads somewhere, and that nothing holds itself.

use super::{Design, ExprKind, Item, Loop, Module, Part, Property, Reference, Shape, StmtKind, Type, TypeId};

impl Design {
    /// What is wrong with the tree, if anything is. slang has checked its types.
    pub fn flaw(&self) -> Option<&'static str> {
        let mut parts = self
            .modules
            .iter()
            .flat_map(parts_of)
            .chain(self.resets.iter().map(Part::Expr))
            .flat_map(Part::all);
        let flaws = [
            (self.modules.len() <= Self::TOP as usize, "it has no top module"),
            (
                !(0..).zip(&self.types).all(|(own, ty)| self.is_sound_type(own, ty)),
                "a type has unknown parts",
            ),
            (!self.modules.iter().all(|module| self.is_sound_module(module)), "a module has unknown parts"),
            (!parts.all(|part| self.is_sound_part(part)), "a statement or an expression has unknown parts"),
        ];
        flaws.into_iter().find(|flaw| flaw.0).map(|flaw| flaw.1)
    }

    /// The parts of a type come before it.
    fn is_sound_type(&self, own: u32, ty: &Type) -> bool {
        match &ty.shape {
            Shape::Array(_, part) | Shape::Enum(part, _) => part.0 < own,
            Shape::Struct(fields) | Shape::Union(fields) => fields.iter().all(|(_, part)| part.0 < own),
            Shape::Bit | Shape::Other(_) => true,
        }
    }

    fn is_sound_module(&self, module: &Module) -> bool {
        let is_scope = |scope: usize| scope < module.scopes.len();
        let has_child =
            |item: &Item| !matches!(item, Item::Child(child) if child.module as usize >= self.modules.len());
        let variables = module.subroutines.iter().flatten().flat_map(|own| {
            own.arguments.iter().map(|(_, argument)| argument).chain(&own.result).chain(&own.variables)
        });
        module.scopes.iter().enumerate().all(|(own, scope)| scope.parent.is_none_or(|parent| parent < own))
            && module.signals.iter().all(|signal| is_scope(signal.scope) && self.has_type(signal.ty))
            && module.items.iter().all(|(scope, item)| is_scope(*scope) && has_child(item))
            && { variables }.all(|variable| self.has_signal(variable))
    }

    fn is_sound_part(&self, part: Part) -> bool {
        match part {
            Part::Expr(expression) => {
                self.has_type(expression.ty)
                    && match &expression.kind {
                        ExprKind::Signal(signal) => self.has_signal(signal),
                        ExprKind::Call(called, _) => {
                            (self.modules.get(called.module as usize)).is_some_and(|module| {
                                matches!(module.subroutines.get(called.index as usize), Some(Some(_)))
                            })
                        }
                        _ => true,
                    }
            }
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::Declare(signal) => self.has_signal(signal),
                StmtKind::Assertion(assertion) => assertion.site < self.sites.len(),
                StmtKind::Loop(control, _) if let Loop::Each(variables) = &**control => {
                    variables.iter().all(|(signal, _)| self.has_signal(signal))
                }
                _ => true,
            },
            Part::Property(Property::Locals(variables, _)) => {
                variables.iter().all(|signal| self.has_signal(signal))
            }
            Part::Property(_) => true,
        }
    }

    fn has_type(&self, ty: TypeId) -> bool {
        (ty.0 as usize) < self.types.len()
    }

    fn has_signal(&self, signal: &Reference) -> bool {
        self.modules
            .get(signal.module as usize)
            .is_some_and(|module| (signal.index as usize) < module.signals.len())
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
    let bodies = module.subroutines.iter().flatten().map(|subroutine| Part::Stmt(&subroutine.body));
    let mut parts: Vec<Part> = expressions.map(Part::Expr).chain(bodies).collect();
    for (_, item) in &module.items {
        match item {
            Item::Process(_, body) => parts.push(Part::Stmt(body)),
            Item::Assign { assignment, .. } => parts.push(Part::Expr(assignment)),
            Item::Gate { terminals: all, .. } | Item::Alias(all) => parts.extend(all.iter().map(Part::Expr)),
            Item::Child(child) => parts.extend(child.connections.iter().flatten().map(Part::Expr)),
        }
    }
    parts
}
