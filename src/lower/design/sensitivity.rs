//! Logic is taken as in hardware, where it follows all that it reads. This warns where a simulator would not.

use std::ops::Range;

use rtl::{Event, Expr, Part, Stmt};

use super::Lowering;
use super::stop::{Locate, Result};
use super::store::Cell;

/// The changes on which a simulator runs some logic again.
#[derive(Clone, Copy)]
pub enum Sensitivity<'a> {
    /// `always_comb`.
    All,
    /// `always @*` and `assign`, which do not look into the subroutines that they call.
    Own,
    List(&'a [Event]),
}

impl<'a> Lowering<'a> {
    /// Runs the code, as `writes` does.
    pub(super) fn sensitive_writes(
        &mut self,
        sensitivity: Sensitivity<'a>,
        code: Part<'a>,
        run: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Vec<(usize, Cell)>> {
        self.run.triggers.read = (!matches!(sensitivity, Sensitivity::All)).then(Vec::new);
        let writes = self.writes(run)?;
        let mut read = self.run.triggers.read.take().unwrap_or_default();
        let is_list = matches!(sensitivity, Sensitivity::List(_));
        read.retain(|(bits, in_call)| {
            (is_list || *in_call) && !self.layout.slot_at(bits.start).is_temporary()
        });
        if writes.is_empty() || read.is_empty() {
            return Ok(writes);
        }
        let mut covered = self.watched(sensitivity, code)?;
        covered
            .extend(self.effects(code).written.into_iter().map(|slot| self.layout.slots[slot].bits.clone()));
        let is_missed = |&bit: &usize| !covered.iter().any(|bits| bits.contains(&bit));
        let missed = read.into_iter().filter_map(|(mut bits, _)| {
            match covered.iter().any(|all| all.start <= bits.start && bits.end <= all.end) {
                true => None,
                false => bits.find(is_missed),
            }
        });
        if let Some(bit) = missed.min() {
            self.warn_of_missed(sensitivity, code, bit);
        }
        Ok(writes)
    }

    fn watched(&mut self, sensitivity: Sensitivity<'a>, code: Part<'a>) -> Result<Vec<Range<usize>>> {
        let Sensitivity::List(list) = sensitivity else {
            let named = code.expressions().filter_map(Expr::signal);
            return Ok(named.map(|signal| self.layout.slots[self.slot(signal)].bits.clone()).collect());
        };
        self.run.triggers.read = Some(Vec::new());
        self.unnoted(|this| {
            this.writes(|this| list.iter().try_for_each(|event| this.value(&event.signal).map(drop)))
        })?;
        Ok(self.run.triggers.read.take().into_iter().flatten().map(|(bits, _)| bits).collect())
    }

    fn warn_of_missed(&mut self, sensitivity: Sensitivity, code: Part, bit: usize) {
        let name = &self.layout.slot_at(bit).signal.name;
        let (span, warning) = match (sensitivity, code) {
            (Sensitivity::List([first, ..]), _) => (
                first.signal.span,
                format!("the sensitivity list leaves out `{name}`; the block is read as `always @*`"),
            ),
            (_, Part::Stmt(&Stmt { span, .. }) | Part::Expr(&Expr { span, .. })) => (
                span,
                format!(
                    "only a subroutine that this calls reads `{name}`, so a simulator would miss its changes; here they count"
                ),
            ),
            (_, Part::Property(_)) => return,
        };
        self.netlist.warn(self.design.place(span), warning);
    }
}
