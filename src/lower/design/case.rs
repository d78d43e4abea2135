//! `case` in all its kinds. The first item that matches wins, whatever hints say.

use itertools::Itertools;

use super::{Lowering, Result};
use crate::lower::words::extend;
use crate::lower::{Net, Nets, ONE, ZERO};
use crate::rtl::{CaseKind, Expr, ExprKind, Stmt};

/// How much work may go into showing that the items cover every value.
const COVER_BUDGET: usize = 1 << 20;

/// Nets that are all true where a label matches.
type Cube = Vec<Net>;

impl<'a> Lowering<'a> {
    pub(super) fn case(
        &mut self,
        kind: CaseKind,
        selector: &'a Expr,
        items: &'a [(Vec<Expr>, Stmt)],
        default: Option<&'a Stmt>,
    ) -> Result<()> {
        let (start, word) = (self.mark(), self.value(selector)?);
        let selected = self.terms_since(start);
        let (mut live, mut cubes, mut fallback) = (Vec::new(), Vec::new(), default);
        for (labels, body) in items {
            let (first_label, mut own, mut each) = (self.mark(), Vec::new(), Vec::new());
            for label in labels {
                let (mark, cube) = (self.mark(), self.cube(kind, selector, &word, label)?);
                let matches = self.netlist.nets.all(&cube);
                each.push(self.note_label(mark, label, &cube, matches));
                own.push(cube);
            }
            let any = self.netlist.nets.any(&each);
            let matches = self.decided(any);
            if matches.constant().is_some() && self.is_settled(selector) {
                let settled = || labels.iter().zip(&each).filter(|(label, _)| self.is_settled(label));
                if settled().any(|(_, &matches)| matches == ONE) {
                    fallback = Some(body);
                    break;
                }
                if matches == ZERO && settled().count() == labels.len() {
                    continue;
                }
            }
            live.push((matches, body, [&selected[..], &self.terms_since(first_label)].concat()));
            cubes.extend(own.into_iter().filter(|cube| !cube.contains(&ZERO)));
        }
        // Labels that differ in the value of the same bits exclude each other.
        let bits = |cube: &Cube| cube.iter().map(|net| net.plain()).collect_vec();
        let are_exclusive = cubes.iter().map(bits).all_equal() && cubes.iter().all_unique();
        let (mut arms, mut none_yet, all_tests) = (Vec::new(), ONE, self.terms_since(start));
        for (matches, body, tests) in live {
            let runs = if are_exclusive { matches } else { self.netlist.nets.and(none_yet, matches) };
            none_yet = self.netlist.nets.and(none_yet, !matches);
            arms.push(self.arm(matches, runs, Some(body), &tests)?);
        }
        // If the items cover every value, a variable that they all write needs no latch.
        let is_full = !arms.is_empty() && covers_all(cubes, &mut { COVER_BUDGET });
        let last = self.arm(ONE, if is_full { ZERO } else { none_yet }, fallback, &all_tests)?;
        match arms.last_mut() {
            Some(arm) if is_full => arm.matches = ONE,
            _ => arms.push(last),
        }
        self.store.merge(&mut self.netlist.nets, &arms);
        Ok(())
    }

    /// Whether a plain `case` would take the item with these labels.
    pub(super) fn is_among(&mut self, selector: &'a Expr, labels: &'a [Expr]) -> Result<Net> {
        let mut any = ZERO;
        for label in labels {
            // Within a property, the front end has not given both one width.
            let (a, b) = (self.value(selector)?, self.value(label)?);
            let (signed, width) = (
                self.is_signed(selector) && labels.iter().all(|one| self.is_signed(one)),
                a.len().max(b.len()),
            );
            let equal = self.netlist.nets.equal(&extend(&a, signed, width), &extend(&b, signed, width));
            any = self.netlist.nets.or(any, equal);
        }
        Ok(any)
    }

    pub(super) fn cube(
        &mut self,
        kind: CaseKind,
        selector: &Expr,
        word: &[Net],
        label: &'a Expr,
    ) -> Result<Cube> {
        if matches!(label.kind, ExprKind::Range(_))
            || self.word_type(label.ty) != label.ty && kind == CaseKind::Inside
        {
            return Ok(vec![self.is_inside(word, selector, label)?]);
        }
        let digits = self.value(label)?;
        let Some([a, b]) = self.compared(kind, [selector, label], [word, &digits]) else {
            return Ok(vec![ZERO]);
        };
        let differences = self.netlist.nets.bitwise(&a, &b, Nets::xor);
        Ok(differences.into_iter().map(|differs| !differs).filter(|&net| net != ONE).collect())
    }
}

/// Whether one of the cubes is true whatever the nets are. Without the budget to tell, it is not.
fn covers_all(cubes: Vec<Cube>, budget: &mut usize) -> bool {
    let Some(shortest) = cubes.iter().min_by_key(|cube| cube.len()) else { return false };
    let Some(&split) = shortest.first() else { return true };
    *budget = budget.saturating_sub(cubes.iter().map(Vec::len).sum());
    let given = |net: Net| {
        let possible = cubes.iter().filter(|cube| !cube.contains(&!net));
        possible.map(|cube| cube.iter().copied().filter(|&other| other != net).collect()).collect()
    };
    *budget > 0 && covers_all(given(!split), budget) && covers_all(given(split), budget)
}
