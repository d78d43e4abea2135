//! Checks that each index in a tree leads somewhere, and that nothing holds itself.

use super::{
    Design, ExprKind, Item, Loop, Module, Part, Property, Reference, Scope, ScopeName, Shape, Stmt, StmtKind,
    Type, TypeId,
};

impl Design {
    /// What is wrong with the tree, if anything is. slang has checked its types.
    pub fn flaw(&self) -> Option<&'static str> {
        let mut parts = self.parts();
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
        let is_module = |&module: &u32| (module as usize) < self.modules.len();
        let has_child = |item: &Item| match item {
            Item::Child(child) => child.interfaces.iter().chain([&child.module]).all(is_module),
            _ => true,
        };
        let is_sound_scope = |(own, scope): (usize, &Scope)| {
            let home = if let ScopeName::Checker { home, .. } = scope.name { home } else { None };
            scope.parent.into_iter().chain(home).all(|outer| outer < own)
        };
        let has_scope =
            |statement: &Stmt| !matches!(statement.kind, StmtKind::Checker(scope, _) if !is_scope(scope));
        let variables = module.subroutines.iter().flatten().flat_map(|own| {
            own.arguments.iter().map(|(_, argument)| argument).chain(&own.result).chain(&own.variables)
        });
        module.scopes.iter().enumerate().all(is_sound_scope)
            && module.code().flat_map(Part::statements).all(has_scope)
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
                StmtKind::Error(site, _) => *site < self.sites.len(),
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
