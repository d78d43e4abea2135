//! What asks whether a bit is known.

use rtl::{Binary, CaseKind, Expr, ExprKind, Part, StmtKind};

/// Whether one of these digits is written in it.
pub fn names(expression: &Expr, digits: &[char]) -> bool {
    let has_one = |part: &Expr| matches!(&part.kind, ExprKind::Constant(own) if own.contains(digits));
    has_one(expression)
        || !matches!(expression.kind, ExprKind::Constant(_) | ExprKind::Signal(_))
            && Part::Expr(expression).expressions().any(has_one)
}

/// The digits that this kind of comparison takes for themselves, and not for any.
pub fn compared_digits(kind: CaseKind) -> &'static [char] {
    match kind {
        CaseKind::Normal => &['x', 'z'],
        CaseKind::WildcardJustZ => &['x'],
        CaseKind::WildcardXOrZ | CaseKind::Inside => &[],
    }
}

/// Whether the part itself asks whether something is known.
pub fn asks(part: Part) -> bool {
    match part {
        Part::Expr(Expr { kind: ExprKind::System { name, .. }, .. }) => {
            matches!(&**name, "$isunknown" | "$countbits")
        }
        Part::Expr(Expr {
            kind: ExprKind::Binary(Binary::CaseEquality | Binary::CaseInequality, sides),
            ..
        }) => sides.iter().any(|side| names(side, compared_digits(CaseKind::Normal))),
        Part::Stmt(statement) if let StmtKind::Case { kind, items, .. } = &statement.kind => {
            items.iter().flat_map(|item| &item.0).any(|label| names(label, compared_digits(*kind)))
        }
        Part::Property(rtl::Property::Case { items, .. }) => {
            items.iter().flat_map(|item| &item.0).any(|label| names(label, compared_digits(CaseKind::Normal)))
        }
        _ => false,
    }
}
