//! What code may write, found without running it.

use rtl::{Direction, Expr, ExprKind, Part, Reference, Span, StmtKind};
use rustc_hash::FxHashSet;

use super::Layout;

/// Tasks of simulators and waveform tools, which write no signal.
const OBSERVERS: [&str; 6] = ["$fsdb", "$vcd", "$shm", "$record", "$wlf", "$stacktrace"];
const ORDERING_METHODS: [&str; 4] = ["sort", "rsort", "reverse", "shuffle"];

#[derive(Default)]
pub struct Effects {
    /// Slots, but for the variables of the subroutines that it calls.
    pub written: Vec<usize>,
    pub named: FxHashSet<usize>,
    /// The first that it would run.
    pub assertion: Option<Span>,
    pub has_error: bool,
    /// Each subroutine with the instance that holds it.
    pub called: FxHashSet<(usize, Reference)>,
}

impl<'a> Layout<'a> {
    pub fn effects(&self, instance: usize, part: Part<'a>) -> Effects {
        let mut effects = Effects::default();
        let mut pending = vec![(instance, part, true)];
        while let Some((instance, part, is_own)) = pending.pop() {
            let slot = |root: &Expr| Some(self.slot_from(instance, root.signal()?));
            for part in part.all() {
                let expression = match part {
                    Part::Stmt(statement) => {
                        if let StmtKind::Assertion(assertion) = &statement.kind {
                            effects.assertion.get_or_insert(self.design.sites[assertion.site].span);
                        }
                        effects.has_error |= matches!(statement.kind, StmtKind::Error(..));
                        continue;
                    }
                    Part::Expr(expression) => expression,
                    Part::Property(_) => continue,
                };
                effects.named.extend(slot(expression));
                if let ExprKind::Call(callee, _) = expression.kind {
                    let owner = self.owner(instance, callee);
                    if effects.called.insert((owner, callee)) {
                        pending.push((owner, Part::Stmt(&self.design.subroutine(callee).body), false));
                    }
                }
                let written = self.written_by(expression).into_iter().flat_map(Expr::roots).filter_map(slot);
                effects.written.extend(written.filter(|&slot| is_own || !self.slots[slot].is_temporary()));
            }
        }
        effects
    }

    /// The operands that an expression itself may write.
    fn written_by(&self, expression: &'a Expr) -> Vec<&'a Expr> {
        match &expression.kind {
            ExprKind::Assign { sides, .. } => vec![&sides[0]],
            ExprKind::Unary(operator, operand) if operator.writes() => vec![operand],
            ExprKind::Call(callee, arguments) => {
                let formals = self.design.subroutine(*callee).arguments.iter().zip(arguments);
                formals.filter(|(formal, _)| formal.0 == Direction::Ref).map(|pair| pair.1).collect()
            }
            ExprKind::System { name, is_standard, arguments } => {
                let is_foreign = !is_standard && !OBSERVERS.iter().any(|start| name.starts_with(start));
                let may_write = is_foreign || ORDERING_METHODS.contains(&&**name);
                let is_seeded = name.starts_with("$dist_") || ["$random", "$urandom"].contains(&&**name);
                arguments.iter().take(if may_write { usize::MAX } else { is_seeded.into() }).collect()
            }
            _ => Vec::new(),
        }
    }
}
