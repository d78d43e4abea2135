//! Logic is taken as in hardware, where it follows all that it reads. This warns where a simulator would not.

use std::ops::Range;

use diagnostic::Code;
use rtl::{Event, Expr, Part, Stmt};

use crate::design::interpreter::{Cell, Interpreter};
use crate::design::stop::{Locate, Result};

/// The changes on which a simulator runs some logic again.
#[derive(Clone, Copy)]
pub enum Sensitivity<'a> {
    /// `always_comb`.
    All,
    /// `always @*` and `assign`, which do not look into the subroutines that they call.
    Own,
    List(&'a [Event]),
}

/// Runs the logic, as `writes` does.
pub fn sensitive_writes<'a>(
    code: &mut Interpreter<'a>,
    sensitivity: Sensitivity<'a>,
    logic: Part<'a>,
    run: impl FnOnce(&mut Interpreter<'a>) -> Result<()>,
) -> Result<Vec<(usize, Cell)>> {
    code.run.triggers.read = (!matches!(sensitivity, Sensitivity::All)).then(Vec::new);
    let writes = code.writes(run)?;
    let mut read = code.run.triggers.read.take().unwrap_or_default();
    let is_list = matches!(sensitivity, Sensitivity::List(_));
    read.retain(|(bits, in_call)| (is_list || *in_call) && !code.layout.slot_at(bits.start).is_temporary());
    if writes.is_empty() || read.is_empty() {
        return Ok(writes);
    }
    let mut covered = watched(code, sensitivity, logic)?;
    covered.extend(code.effects(logic).written.into_iter().map(|slot| code.layout.slots[slot].bits.clone()));
    let is_missed = |&bit: &usize| !covered.iter().any(|bits| bits.contains(&bit));
    let missed = read.into_iter().filter_map(|(mut bits, _)| {
        match covered.iter().any(|all| all.start <= bits.start && bits.end <= all.end) {
            true => None,
            false => bits.find(is_missed),
        }
    });
    if let Some(bit) = missed.min() {
        warn_of_missed(code, sensitivity, logic, bit);
    }
    Ok(writes)
}

fn watched<'a>(
    code: &mut Interpreter<'a>,
    sensitivity: Sensitivity<'a>,
    logic: Part<'a>,
) -> Result<Vec<Range<usize>>> {
    let Sensitivity::List(list) = sensitivity else {
        let named = logic.expressions().filter_map(Expr::signal);
        return Ok(named.map(|signal| code.layout.slots[code.slot(signal)].bits.clone()).collect());
    };
    code.run.triggers.read = Some(Vec::new());
    code.unnoted(|code| {
        code.writes(|code| list.iter().try_for_each(|event| code.value(&event.signal).map(drop)))
    })?;
    Ok(code.run.triggers.read.take().into_iter().flatten().map(|(bits, _)| bits).collect())
}

fn warn_of_missed<'a>(code: &mut Interpreter<'a>, sensitivity: Sensitivity, logic: Part, bit: usize) {
    let name = &code.layout.slot_at(bit).signal.name;
    let (span, warning) = match (sensitivity, logic) {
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
    code.netlist.warn(code.design.locate(span, Code::SimulatorDiffers.warning(warning)));
}
