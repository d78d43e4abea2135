//! `case` in all its kinds. The first item that matches wins, whatever hints say.

use circuit::words::Gates;
use itertools::Itertools;
use rtl::{CaseKind, Expr, ExprKind, Stmt};

use crate::design::interpreter::{Arm, Interpreter};
use crate::design::stop::Result;
use crate::design::unknown::{compared_digits, names};
use crate::{Net, ONE, ZERO};

/// How much work may go into showing that the items cover every value.
const COVER_BUDGET: usize = 1 << 20;

/// Nets that are all true where a label matches.
type Cube = Vec<Net>;

impl<'a> Interpreter<'a> {
    pub fn case(
        &mut self,
        kind: CaseKind,
        selector: &'a Expr,
        items: &'a [(Vec<Expr>, Stmt)],
        default: Option<&'a Stmt>,
    ) -> Result<()> {
        let (start, word) = (self.notes.mark(), self.value(selector)?);
        let selected = self.notes.since(start);
        let is_plain = !self.matches_unknown(kind, selector, &word, items)?;
        let (mut live, mut cubes, mut fallback) = (Vec::new(), Vec::new(), default);
        for (place, (labels, body)) in items.iter().enumerate() {
            let (first_label, mut own, mut each) = (self.notes.mark(), Vec::new(), Vec::new());
            for label in labels {
                let (mark, mut cube) = (self.notes.mark(), self.cube(kind, selector, &word, label)?);
                cube.extend(Some(is_plain).filter(|&net| net != ONE && !names(label, compared_digits(kind))));
                each.push(self.notes.label(&mut self.netlist.nets, &self.run, mark, label, &cube));
                own.push(cube);
            }
            let any = self.netlist.nets.any(&each);
            let matches = self.decided(any);
            if matches.constant().is_some() && self.is_settled(selector) {
                let settled = || labels.iter().zip(&each).filter(|(label, _)| self.is_settled(label));
                if settled().any(|(_, &matches)| matches == ONE) {
                    self.rule_out(items[place + 1..].iter().map(|item| &item.1).chain(default));
                    fallback = Some(body);
                    break;
                }
                if matches == ZERO && settled().count() == labels.len() {
                    self.rule_out([body]);
                    continue;
                }
            }
            live.push((matches, body, [&selected[..], &self.notes.since(first_label)].concat()));
            cubes.extend(own.into_iter().filter(|cube| !cube.contains(&ZERO)));
        }
        // Labels that differ in the value of the same bits exclude each other.
        let bits = |cube: &Cube| cube.iter().map(|net| net.plain()).collect_vec();
        let are_exclusive = cubes.iter().map(bits).all_equal() && cubes.iter().all_unique();
        let (mut arms, mut none_yet, all_tests) = (Vec::new(), ONE, self.notes.since(start));
        for (matches, body, tests) in live {
            let runs = if are_exclusive { matches } else { self.netlist.nets.and(none_yet, matches) };
            none_yet = self.netlist.nets.and(none_yet, !matches);
            arms.push(self.arm(matches, runs, Some(body), &tests)?);
        }
        // If the items cover every value, a variable that they all write needs no latch.
        let cause = self.netlist.nets.cause(cubes.iter().flatten().copied().filter(|_| fallback.is_some()));
        let is_full = !arms.is_empty() && covers_all(cubes, &mut { COVER_BUDGET });
        let last = self.arm(ONE, if is_full { ZERO } else { none_yet }, fallback, &all_tests)?;
        match arms.last_mut() {
            Some(arm) if is_full && cause == ZERO => arm.matches = ONE,
            // An unknown selector still merges the default with the rest.
            Some(arm) if is_full => {
                arm.matches = self.netlist.nets.doubted(ONE, cause);
                let runs = !arm.matches;
                arms.push(Arm { runs, ..last });
            }
            _ => arms.push(last),
        }
        self.store.merge(&mut self.netlist.nets, &arms);
        Ok(())
    }

    /// Whether a label with an `x` or a `z` matches. No other then does, whatever value the selector is taken for.
    fn matches_unknown(
        &mut self,
        kind: CaseKind,
        selector: &Expr,
        word: &[Net],
        items: &'a [(Vec<Expr>, Stmt)],
    ) -> Result<Net> {
        let mut any = ZERO;
        let labels =
            items.iter().flat_map(|item| &item.0).filter(|_| self.netlist.nets.tracks_unknowns).collect_vec();
        for label in labels.into_iter().filter(|label| names(label, compared_digits(kind))) {
            let cube = self.unnoted(|this| this.cube(kind, selector, word, label))?;
            let matches = self.netlist.nets.all(&cube);
            any = self.netlist.nets.or(any, matches);
        }
        Ok(any)
    }

    /// Whether a plain `case` would take the item with these labels.
    pub fn is_among(&mut self, selector: &'a Expr, labels: &'a [Expr]) -> Result<Net> {
        let mut any = ZERO;
        for label in labels {
            let word = self.value(selector)?;
            let cube = self.cube(CaseKind::Normal, selector, &word, label)?;
            let equal = self.netlist.nets.all(&cube);
            any = self.netlist.nets.or(any, equal);
        }
        Ok(any)
    }

    pub fn cube(&mut self, kind: CaseKind, selector: &Expr, word: &[Net], label: &'a Expr) -> Result<Cube> {
        if matches!(label.kind, ExprKind::Range(_))
            || self.design.word_type(label.ty) != label.ty && kind == CaseKind::Inside
        {
            return Ok(vec![self.is_inside(word, selector, label)?]);
        }
        let digits = self.value(label)?;
        Ok(self.compared(kind, [selector, label], [word, &digits]))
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
